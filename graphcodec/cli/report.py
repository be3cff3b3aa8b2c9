"""What encode and decode say: progress, a line of JSON for each file, the failures and the closing line."""

import time
from collections import Counter
from dataclasses import asdict
from typing import Any

from graphcodec.batch.jobs import Product
from graphcodec.batch.loss import Loss
from graphcodec.batch.plan import PIPE, Task
from graphcodec.cli.common import amount, complain, counted, label_of, percent, print_json, say
from graphcodec.cli.progress import Bar
from graphcodec.codec.container import MAGIC


class Report:
    def __init__(self, total: int, is_batch: bool, quiet: bool, as_json: bool) -> None:
        self.total = total
        self.is_batch = is_batch
        self.quiet = quiet
        self.as_json = as_json
        self.written = self.passed_over = self.input_bytes = self.output_bytes = 0
        self.loss: Loss | None = None  # the worst so far, when encoding
        self.lossy = 0
        self.failures: list[str] = []
        self.notes: Counter[str] = Counter()
        self.started = time.monotonic()
        self.bar = Bar(quiet) if total == 1 else Bar(quiet, total, "files")  # of one file, it shows the passes

    def __enter__(self) -> "Report":
        return self

    def __exit__(self, *exception: object) -> None:
        self.bar.close()
        for failure in self.failures:
            complain(failure)
        if self.quiet:
            return
        for note, count in self.notes.items():
            say(f"note: {note}" + (f" ({counted(count, 'file')})" if self.is_batch else ""))
        if self.is_batch:
            say(self.closing_line())

    def done(self, task: Task, product: Product) -> None:
        size = len(product.data)
        self.written += 1
        self.input_bytes += product.input_bytes
        self.output_bytes += size
        self.notes.update(product.notes)
        coded_bytes = size if product.data.startswith(MAGIC) else product.input_bytes
        bpp = 8 * coded_bytes / (product.width * product.height)
        figures = {"input_bytes": product.input_bytes, "output_bytes": size, "bpp": bpp}
        if loss := product.loss:
            self.loss = loss | (self.loss or Loss())
            self.lossy += not loss.lossless
            figures |= asdict(loss)
        self.record(task, "done", width=product.width, height=product.height, **figures, notes=product.notes)
        if self.is_batch or self.quiet or self.as_json or (task.target == PIPE and not self.lossy):
            return
        target = "stdout" if task.target == PIPE else task.target
        say(f"{label_of(task.source)} -> {target}: {self.sizes()}, {bpp:.3g} bpp{self.fidelity()}")

    def skipped(self, task: Task, *notes: str) -> None:
        self.passed_over += 1
        self.notes.update(notes)
        self.record(task, "skipped", notes=notes)
        if not (self.is_batch or self.quiet or self.as_json):
            say(f"{task.target} exists: skipped")

    def failed(self, task: Task, message: str) -> None:
        self.failures.append(message)
        self.record(task, "failed", error=message)
        self.bar.remark = f"{len(self.failures):,} failed"

    def record(self, task: Task, status: str, **details: Any) -> None:
        if self.total == 1:
            self.bar.close()
        if self.as_json:
            with self.bar.hidden():
                print_json({"input": task.source, "output": task.target or None, "status": status, **details})
        if status == "skipped":
            self.bar.total -= 1  # counted as done, they would spoil the estimate of the time left
        else:
            self.bar.done += 1

    def sizes(self) -> str:
        before, after = self.input_bytes, self.output_bytes
        ratio = f"{before / after:.1f}:1" if before >= after else f"1:{after / before:.1f}"
        return f"{before:,} -> {after:,} bytes ({ratio})"

    def fidelity(self) -> str:
        """The end of a line about encoding."""
        if self.loss is None:
            return ""
        if self.loss.lossless:
            return ", lossless"
        some = f"{self.lossy:,} " * (self.lossy < self.written)
        text = f", {some}lossy: largest error {amount(self.loss.max_error)}"
        if self.loss.max_relative_error is not None:
            text += f", largest relative error {percent(self.loss.max_relative_error)}"
        return text + f", {counted(self.loss.changed_holes, 'changed hole')}" * bool(self.loss.changed_holes)

    def closing_line(self) -> str:
        line = f"{counted(self.written, 'file')} written in {time.monotonic() - self.started:.1f} s"
        if self.written:
            line += f": {self.sizes()}{self.fidelity()}"
        if self.passed_over:
            line += f"; {self.passed_over:,} skipped"
        if self.failures:
            line += f"; {len(self.failures):,} failed"
        if (left := self.total - self.written - self.passed_over - len(self.failures)) > 0:
            line += f"; stopped with {left:,} to do, which --skip-existing resumes"
        return line
