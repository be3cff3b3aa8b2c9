"""A document as HTML or Markdown, and a table as plain text."""

import base64
import html
import re
from collections.abc import Callable, Sequence

import jinja2

from graphcodec.bench.report.document import Document, Plot, Table
from graphcodec.bench.text import printable

# What would start markup, a formula, a mention or a link of its own accord.
MARKUP = re.compile(r"[\\`*_\[\]|~#$@]|:(?=//)|(?<=www)\.")


def as_html(document: Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.get_template("report.html").render(document=document)


def escape(text: str) -> str:
    return MARKUP.sub(r"\\\g<0>", html.escape(printable(text), quote=False))


def as_markdown(document: Document) -> str:
    """Plots are linked, and close-ups are left to the HTML."""
    parts = [f"# {escape(document.title)}", escape(document.description), escape(document.verdict)]
    for section in document.sections:
        parts.append(f"{'#' * section.level} {escape(section.title)}")
        for block in section.blocks:
            if isinstance(block, str):
                parts.append(escape(block))
            elif isinstance(block, Plot):
                parts.append(f"![{escape(block.description)}]({block.name})")
            elif isinstance(block, Table) and not block.folded_as:
                parts.append(markdown_table(block))
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown_table(table: Table) -> str:
    header, *rows = _aligned(table, escape)
    rule = ["-" * len(cell) + ("-" if index < table.text_columns else ":") for index, cell in enumerate(header)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def as_text(table: Table) -> str:
    return "\n".join("  ".join(row).rstrip() for row in _aligned(table, printable))


def _aligned(table: Table, shown: Callable[[str], str]) -> Sequence[Sequence[str]]:
    rows = [[shown(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust if index < table.text_columns else str.rjust for index in range(len(widths))]
    return [[pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)] for row in rows]
