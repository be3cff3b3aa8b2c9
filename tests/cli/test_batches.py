import errno
import os
import threading
from pathlib import Path

import pytest

from graphcodec.batch import open_executor
from graphcodec.batch.executor import JOBS_PER_WORKER


def files_under(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_folders_keep_their_layout_and_threads_do_not_change_bytes(cli, frames):
    frames("1.png", "deep/er/2.v1.PNG", "notes.txt")
    result = cli("encode frames -o one -j 1")
    assert result.status == 0 and result.err.startswith("2 files written")
    assert set(files_under("one")) == {"1.gfc", "deep/er/2.v1.gfc"}
    assert f"{sum(map(len, files_under('one').values())):,} bytes" in result.err
    cli("encode frames/ -o three -j 3")
    assert files_under("three") == files_under("one")
    assert cli("decode one three -o back --format pgm").status == 0
    assert set(files_under("back")) == {"one/1.pgm", "one/deep/er/2.v1.pgm", "three/1.pgm", "three/deep/er/2.v1.pgm"}


def test_two_images_are_two_inputs(cli, frames):
    frames("b.png")
    assert cli("encode a.png frames/b.png -f").status == 0
    assert Path("frames/b.png").read_bytes() == Path("a.png").read_bytes()
    assert Path("frames/b.gfc").read_bytes() == Path("a.gfc").read_bytes()


def test_a_bad_file_does_not_stop_the_rest_and_a_batch_resumes(cli, frames):
    frames("1.png", "3.png")
    Path("frames/2.png").write_text("not an image")
    result = cli("encode frames -o out --json")
    statuses = {record["input"]: record["status"] for record in result.records}
    assert statuses == {"frames/1.png": "done", "frames/2.png": "failed", "frames/3.png": "done"}
    assert result.status == 1 and "frames/2.png: not a PNG" in result.err and "1 failed" in result.err
    frames("2.png")
    result = cli("encode frames -o out --skip-existing")
    assert result.status == 0 and "1 file written" in result.err and "2 skipped" in result.err


def test_a_named_pipe_in_a_folder_is_passed_over_with_a_note(cli, frames):
    frames("1.png")
    os.mkfifo("frames/x.png")
    result = cli("encode frames --json")
    assert result.status == 0 and sorted(record["status"] for record in result.records) == ["done", "skipped"]
    assert "note: frames/x.png: passed over" in result.err
    os.mkfifo("frames/y.gfc")
    for line in ("decode frames -o back", "info frames", "bench --images frames --codec png -j 1"):
        result = cli(line)
        assert result.status == 0 and "not a regular file" in result.err


def test_any_number_of_threads_may_be_asked_for(cli):
    assert cli("encode a.png -j", "9" * 400).status == 0


def test_clashing_names_are_caught_before_any_work(cli, frames):
    frames("1.png", "2.png", "2.tif")
    result = cli("encode frames -o out -f")
    assert result.status == 2 and "frames/2.png and frames/2.tif" in result.err and not Path("out").exists()


def test_an_input_is_not_overwritten_through_a_link(cli):
    os.symlink("a.png", "a.gfc")
    assert cli("encode a.png -f").status == 2


def test_an_empty_folder_is_a_failure(cli):
    os.mkdir("empty")
    result = cli("encode empty")
    assert result.status == 1 and "empty: no images" in result.err


@pytest.mark.parametrize(("code", "failures"), [(errno.ENOSPC, 1), (errno.EROFS, 3)])
def test_only_a_full_disk_stops_a_batch(cli, frames, monkeypatch, code, failures):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    frames("1.png", "2.png", "3.png")
    monkeypatch.setattr("graphcodec.images.files.fill", refuse)
    result = cli("encode frames -o out")
    assert result.status == 1 and result.err.lower().count(os.strerror(code).lower()) == failures
    assert not files_under("out") and ("--skip-existing" in result.err) == (code == errno.ENOSPC)


def test_the_executor_runs_jobs_together_and_draws_few_ahead():
    drawn, together = [], threading.Barrier(3, timeout=30)

    def jobs():
        for job in range(30):
            drawn.append(job)
            yield job

    def work(job):
        together.wait()
        return -job

    with open_executor(3) as executor:
        for taken, (job, outcome) in enumerate(executor.map_unordered(work, jobs())):
            assert outcome == -job and len(drawn) <= taken + 3 * JOBS_PER_WORKER
    assert taken == 29


def test_the_executor_raises_a_jobs_error():
    with open_executor(2) as executor, pytest.raises(ZeroDivisionError):
        list(executor.map_unordered(lambda job: 1 / job, [1, 0]))
