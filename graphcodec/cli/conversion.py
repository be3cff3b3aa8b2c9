"""What encode and decode share: reading their arguments, and running one file or a batch."""

import errno
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import click

from graphcodec.batch import open_executor
from graphcodec.batch.jobs import Conversion, Product
from graphcodec.batch.plan import PIPE, SPECIAL, Plan, Task, is_folder
from graphcodec.cli import common
from graphcodec.cli.report import Report
from graphcodec.core import require_build
from graphcodec.core.workers import default_threads
from graphcodec.errors import OptionError
from graphcodec.images.files import (
    EXISTS,
    FileError,
    cause_of,
    descriptor_of,
    is_device,
    is_terminal,
    suffix_of,
    write_whole,
)
from graphcodec.images.formats import IMAGE_SUFFIXES
from graphcodec.images.gfc import SUFFIX

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)


@dataclass(frozen=True)
class RunOptions:
    threads: int | None
    scheduler: str | None
    force: bool
    skip_existing: bool
    quiet: bool
    as_json: bool


def conversion_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options of RunOptions, and --strip and --max-pixels."""
    options = [
        common.threads_option,
        common.scheduler_option,
        common.force_option,
        click.option("--skip-existing", is_flag=True, help="Pass over inputs whose output exists, to resume a batch."),
        click.option("--strip", is_flag=True, help="Drop metadata: ICC profile, gamma, EXIF, XMP and text."),
        common.max_pixels_option,
        click.option("--quiet", is_flag=True, help="Say nothing but errors."),
        common.json_option,
    ]
    for option in reversed(options):
        command = option(command)
    return command


def split_output(
    paths: Sequence[str], output: str | None, sources: Collection[str], targets: Collection[str]
) -> tuple[Sequence[str], str | None]:
    """The inputs and the output. Of two paths, the second is the output unless it looks like an input."""
    if output is not None or len(paths) != 2:
        return paths, output
    first, second = paths
    if is_folder(second) or suffix_of(second) in sources:
        return paths, None
    if second != PIPE and os.path.isfile(second) and suffix_of(second) not in targets:
        return paths, None
    if is_folder(first):
        raise OptionError(f"to write a folder's files to {second}, put -o before it")
    return [first], second


def check_usage(plan: Plan, run: RunOptions) -> None:
    if run.force and run.skip_existing:
        raise OptionError("--force and --skip-existing contradict each other: give one")
    if "" in (*plan.inputs, plan.output):
        raise OptionError("a path is empty")
    if PIPE in plan.inputs and (plan.is_batch or plan.output_is_folder):
        raise OptionError("- has no name: give it as the only input, and a file or - as the output")
    if plan.is_batch and plan.output is not None and not is_folder(plan.output):
        if plan.output == PIPE or os.path.exists(plan.output) or suffix_of(plan.output) in {SUFFIX, *IMAGE_SUFFIXES}:
            raise OptionError(f"several inputs need a folder for their outputs, not {plan.output}")
    if not plan.is_batch and ((target := next(plan.tasks()).target) == PIPE or descriptor_of(target) == 1):
        if common.stdout() is None or is_terminal(common.stdout()):
            raise OptionError("binary data is not written to a terminal: name an output file, or use a pipe")
        if run.as_json:
            raise OptionError("--json and the image cannot both go to stdout: name an output file")


def convert(plan: Plan, conversion: Conversion, run: RunOptions) -> int:
    """Do every task of the plan, and give the exit status."""
    check_usage(plan, run)
    require_build()
    count = plan.check()
    piped = common.resolve_source(PIPE) if PIPE in plan.inputs else None
    threads = run.threads or default_threads()
    # A cluster has a thread for each job; here, files come first and tiles get the threads left over.
    conversion = replace(conversion, threads=(run.threads or 1) if run.scheduler else max(threads // count, 1))
    with ExitStack() as stack:
        executor = stack.enter_context(open_executor(threads, run.scheduler))
        report = stack.enter_context(Report(count, plan.is_batch, run.quiet, run.as_json))
        if count == 1 and not run.scheduler:
            conversion = replace(conversion, progress=report.bar.show_pass)
        work = partial(run_task, conversion, piped, os.getcwd() if run.scheduler else "")
        for task, outcome in executor.map_unordered(work, ready_tasks(plan, run, report), explain):
            if isinstance(outcome, str):
                report.failed(task, outcome)
            elif not deliver(task, outcome, run.force, report):
                break
    return common.FAILED if report.failures else 0


def run_task(conversion: Conversion, piped: str | bytes | None, folder: str, task: Task) -> Product:
    return conversion(os.path.join(folder, task.source) if piped is None else piped)


def explain(task: Task, error: Exception) -> Product | str:
    return f"{common.label_of(task.source)}: {cause_of(error)}"


def ready_tasks(plan: Plan, run: RunOptions, report: Report) -> Iterator[Task]:
    """The tasks worth starting. The others are reported on the way."""
    for task in plan.tasks():
        if task.problem:
            report.failed(task, task.problem)
        elif task.is_special:
            report.skipped(task, f"{task.source}: {SPECIAL}")
        elif task.source != PIPE and not os.path.lexists(task.source):
            report.failed(task, f"{task.source}: no such file or directory")
        elif task.target == PIPE or not os.path.exists(task.target) or is_device(task.target):
            yield task
        elif os.path.isdir(task.target):
            report.failed(task, f"{task.target}: is a directory")
        elif run.force:
            yield task
        elif run.skip_existing:
            report.skipped(task)
        else:
            report.failed(task, f"{task.target}: {EXISTS}")


def deliver(task: Task, product: Product, force: bool, report: Report) -> bool:
    """Write an output. False if the disk is full, which would fail every file after it."""
    try:
        if task.target == PIPE:
            common.write_stdout(product.data)
        else:
            write_whole(task.target, product.data, force, product.access)
    except FileError as error:
        report.failed(task, str(error))
        return getattr(error.__cause__, "errno", None) not in DISK_FULL
    report.done(task, product)
    return True
