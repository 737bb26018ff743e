"""A document as plain text, for the terminal."""

import textwrap
from collections.abc import Iterator
from itertools import zip_longest

from symrisk.printing.statement import Statement
from symrisk.printing.text_layout import WIDTH, text_lines, wrapped
from symrisk.reports.blocks import Cell, Code, Document, Grid, Heading, Paragraph, Steps
from symrisk.results.display import steps_text


def plain_text(document: Document) -> str:
    return "\n\n".join(_blocks(document))


def cell_lines(cell: Cell, width: int = WIDTH) -> list[str]:
    if isinstance(cell, Statement):
        return [line.removeprefix("    ") for line in text_lines(cell, width + 4) if line]
    return wrapped(str(cell), width) or [""]


def _blocks(document: Document) -> Iterator[str]:
    for block in document.blocks:
        match block:
            case Heading(text, level):
                yield f"{text}\n{'=-'[min(level, 2) - 1] * min(len(text), WIDTH)}"
            case Paragraph(text):
                yield "\n".join(cell_lines(text))
            case Code(text):
                yield textwrap.indent(text, "    ")
            case Statement():
                yield "\n".join(text_lines(block))
            case Steps(steps):
                yield steps_text(steps)
            case Grid():
                yield "\n".join(_grid(block))


def _grid(grid: Grid) -> Iterator[str]:
    room = [max(12, int(WIDTH * share / sum(grid.shares))) for share in grid.shares]
    rows = [list(map(cell_lines, row, room)) for row in (grid.header, *grid.rows)]
    widths = [max(len(line) for cell in column for line in cell) for column in zip(*rows, strict=True)]
    is_tall = any(len(cell) > 1 for row in rows for cell in row)
    for index, row in enumerate(rows):
        if is_tall and index > 1:
            yield ""
        for line in zip_longest(*row, fillvalue=""):
            padded = (
                t.rjust(widths[i]) if grid.is_numeric(i) else t.ljust(widths[i]) for i, t in enumerate(line)
            )
            yield "  ".join(padded).rstrip()
