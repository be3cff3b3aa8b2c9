"""What encode and compare say of the samples that changed."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import graphcodec

NOISE = np.random.default_rng(0).integers(0, 256, (24, 32, 4), np.uint8)


def decoded(path="a.gfc"):
    return graphcodec.decode(Path(path).read_bytes()).astype(int)


def test_a_lossy_file_is_reported_with_its_largest_errors(cli, depth):
    (record,) = cli("encode a.png --step 60 --json").records
    errors = abs(decoded() - depth)[depth > 0]
    share = (errors / depth[depth > 0]).max()
    assert (record["lossless"], record["max_error"], record["max_relative_error"]) == (False, errors.max(), share)
    line = f"lossy: largest error {errors.max()}, largest relative error {100 * share:.3g} %\n"
    assert cli("encode a.png --step 60 -f").err.endswith(line)
    assert cli("compare a.png a.gfc --json").records[0]["max_relative_error"] == share


@pytest.mark.parametrize("options", ["--lossless", "--max-error 0", "--step 0.02"])
def test_a_file_is_called_lossless_whether_or_not_that_was_asked(cli, options):
    assert cli(f"encode a.png {options}").err.endswith(" bpp, lossless\n")
    (record,) = cli(f"encode a.png {options} --json -f").records
    assert (record["lossless"], record["max_error"], record["max_relative_error"]) == (True, 0, 0)


def test_alpha_counts_and_a_picture_has_no_relative_error(cli):
    samples = NOISE.copy()
    samples[:, :, :3] = 128
    Image.fromarray(samples).save("a.png")
    (record,) = cli("encode a.png --step 40 --lossy-alpha --json").records
    assert (record["max_error"], record["max_relative_error"]) == (abs(decoded() - samples).max(), None)
    assert record["max_error"] > 20


def test_a_batch_gives_its_worst_and_counts_the_lossy_files(cli, frames, depth):
    frames("1.png")
    Image.fromarray(NOISE[:, :, 0]).save("frames/2.png")
    Image.new("L", (4, 4)).save("frames/3.png")
    result = cli("encode frames --step 60 --json")
    worst = max(record["max_error"] for record in result.records)
    assert f", 2 lossy: largest error {worst}, largest relative error " in result.err
    assert cli("encode frames --lossless -f").err.endswith(", lossless\n")
    assert "loss" not in cli("decode frames -o back").err


def test_holes_that_a_mode_of_the_papers_changes_are_counted(cli, depth):
    (record,) = cli("encode a.png --mode dct --step 30 --json").records
    changed = np.count_nonzero((decoded() == 0) != (depth == 0))
    assert record["changed_holes"] == cli("compare a.png a.gfc --json").records[0]["changed_holes"] == changed > 0


def test_a_psnr_against_a_peak_far_above_the_data_gets_a_note(cli):
    Image.fromarray(NOISE[:, :, 0].astype(np.uint16) * 4).save("ten.png")
    (note,) = cli("encode ten.png --psnr 44 -e 1 --json").records[0]["notes"]
    assert "RMSE of 413.5" in note and "--rmse" in note
    Image.fromarray(NOISE[:, :, 0]).save("full.png")
    assert cli("encode full.png --psnr 44 -e 1 --json").records[0]["notes"] == []


def test_the_view_is_written_once(cli):
    cli("encode a.png --step 60")
    assert cli("compare a.png a.gfc --view view.png").status == 0
    with Image.open("view.png") as picture:
        assert picture.mode == "RGB" and picture.width > 3 * 32
    assert cli("compare a.png a.gfc --view view.png").status == 1


def test_compare_and_bench_take_the_no_data_value_from_a_tag(cli, depth):
    marked = np.where(depth, depth, 9999)
    tifffile.imwrite("dem.tif", marked, extratags=[(42113, "s", 0, "9999", True)])
    Path("untagged.gfc").write_bytes(graphcodec.encode(np.where(depth, depth, 9990), lossless=True))
    cli("decode untagged.gfc")
    for other in ("untagged.gfc", "untagged.png"):
        (figures,) = cli(f"compare dem.tif {other} --json").records
        assert (figures["nodata"], figures["changed_holes"], figures["max_error"]) == (9999, 15, 0)
    assert cli("bench --images dem.tif --codec png -j 1 --json").records[0]["images"]["dem"]["nodata"] == 9999
