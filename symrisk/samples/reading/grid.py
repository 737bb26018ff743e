"""Delimited text as a grid of cells, found with array operations and never copied cell by cell."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from symrisk.errors import SymriskError

Indices = NDArray[np.intp]

WIDEST_CELL = 64
"""Bytes. A longer cell is not a number or a date."""

_NEWLINE, _QUOTE, _SPACE = b'\n" '


@dataclass(frozen=True)
class Cells:
    """One column: the cells are `data[start:end]`, with their quotes and padding."""

    data: bytes
    starts: Indices
    ends: Indices

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, selection: slice | Indices) -> Cells:
        return Cells(self.data, self.starts[selection], self.ends[selection])

    def text(self, index: int | np.integer) -> str:
        return unquoted(self.data[self.starts[index] : self.ends[index]])

    def matrix(self) -> NDArray[np.uint8]:
        """A row of bytes for each cell, cut at `WIDEST_CELL` and filled with zeros to a multiple of 8."""
        lengths = np.minimum(self.ends - self.starts, WIDEST_CELL)
        width = max(8, -(-int(lengths.max(initial=0)) // 8) * 8)
        windows = np.ndarray(len(self.data) - width + 1, f"V{width}", self.data, strides=(1,))
        masks = (np.tri(width + 1, width, -1, dtype=np.uint8) * 255).view(f"V{width}").ravel()
        return (windows[self.starts].view(np.uint8) & masks[lengths].view(np.uint8)).reshape(-1, width)


def unquoted(cell: bytes) -> str:
    text = cell.decode("utf-8", "replace").strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1].replace('""', '"').strip()
    return text


def distinct_rows(matrix: NDArray[np.uint8]) -> tuple[Indices, Indices]:
    """Group equal rows. Return one row number for each group, and the group of each row."""
    words = matrix.view(np.uint64)
    keys = np.zeros(len(words), np.uint64)
    for column in words.T:
        keys += column
        keys ^= keys >> np.uint64(29)
        keys *= np.uint64(0x9E3779B97F4A7C15)
    # Hashing into a table is quicker than sorting, and only the rows that share a slot need sorting.
    slots = (keys >> np.uint64(48)).view(np.intp)
    table = np.full(1 << 16, -1)
    table[slots] = np.arange(len(slots))
    used = np.flatnonzero(table >= 0)
    examples = table[used]
    table[used] = np.arange(len(used))
    groups = table.take(slots)
    strays = np.unique(np.flatnonzero(words[examples].take(groups, axis=0) != words) // words.shape[1])
    if strays.size:
        _, firsts, others = np.unique(matrix[strays].view(f"V{matrix.shape[1]}").ravel(), True, True)
        groups[strays] = len(examples) + others
        examples = np.append(examples, strays[firsts])
    return examples, groups


class Grid:
    """The rows of a UTF-8 text whose lines end in "\\n". Rows may differ in length."""

    def __init__(self, text: bytes, separator: str | None, *, sheet: str | None = None) -> None:
        self.separator = separator
        self.sheet = sheet
        # The first newline opens the first row, and the padding lets a window start at any cell.
        self.data = b"".join((b"\n", text, b"" if text.endswith(b"\n") else b"\n", bytes(WIDEST_CELL)))
        codes = np.frombuffer(self.data, np.uint8)
        breaks = codes == _NEWLINE
        if separator:
            breaks |= codes == ord(separator)
        self._has_quotes = b'"' in text
        if self._has_quotes:
            breaks &= ~self._quoted(codes)
        self._breaks = np.flatnonzero(breaks)
        # A cell lies between two of these, and a row's first cell follows the row's first one.
        self._firsts = np.flatnonzero(codes.take(self._breaks) == _NEWLINE)
        self.widths = np.diff(self._firsts)

    def __len__(self) -> int:
        return len(self.widths)

    def row(self, index: int) -> list[str]:
        breaks = self._breaks[self._firsts[index] : self._firsts[index + 1] + 1].tolist()
        return [unquoted(self.data[before + 1 : end]) for before, end in pairwise(breaks)]

    def column(self, index: int, rows: slice | Indices) -> Cells:
        """A row that is too short gives an empty cell."""
        cells = self._firsts[:-1][rows] + index
        starts, ends = self._breaks.take(cells, mode="clip"), self._breaks[1:].take(cells, mode="clip")
        starts += 1
        short = self.widths[rows] <= index
        starts[short] = ends[short] = 0
        return Cells(self.data, starts, ends)

    def place(self, row: int) -> str:
        """The row as an editor or a spreadsheet numbers it."""
        if self.sheet is not None:
            return f"row {row + 1} of sheet {self.sheet!r}"
        return self._line(int(self._breaks[self._firsts[row]]) + 1) if self._has_quotes else f"line {row + 1}"

    def rows_containing(self, fragment: bytes) -> Indices:
        # Looking for one byte is many times as fast, and in a file of numbers it leaves only the heading.
        end = self.data.rfind(fragment[:1]) + len(fragment)
        positions, position = [], 0
        while (position := self.data.find(fragment, position, end)) >= 0:
            positions.append(position)
            position += len(fragment)
        return np.unique(np.searchsorted(self._firsts, np.searchsorted(self._breaks, positions)) - 1)

    def _line(self, position: int) -> str:
        return f"line {self.data.count(_NEWLINE, 0, position)}"

    def _quoted(self, codes: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """Mark the bytes inside quotes. A quote in mid-cell, as in `5" pipe`, is ordinary text."""
        toggles = codes == _QUOTE
        quotes = np.flatnonzero(toggles)
        edges = [_NEWLINE, ord(self.separator or "\n")]
        opens = np.isin(codes[quotes[::2] - 1], [*edges, _QUOTE])
        closes = np.isin(codes[quotes[1::2] + 1], [*edges, _QUOTE])
        if len(quotes) % 2 or not (opens.all() and closes.all()):
            toggles[:] = False
            toggles[self._enclosing_quotes(quotes.tolist(), edges)] = True
        inside = np.logical_xor.accumulate(toggles)
        if self.separator and self.sheet is None:
            self._refuse_swallowed_rows(codes, inside)
        return inside

    def _enclosing_quotes(self, quotes: list[int], edges: list[int]) -> list[int]:
        def at_edge(position: int, step: int) -> bool:
            position += step
            while self.data[position] == _SPACE:
                position += step
            return self.data[position] in edges

        enclosing: list[int] = []
        remaining = iter(quotes)
        for opening in remaining:
            if not at_edge(opening, -1):
                continue
            closing = next(remaining, None)
            while closing is not None and self.data[closing + 1] == _QUOTE:
                next(remaining)
                closing = next(remaining, None)
            if closing is None or (not at_edge(closing, 1) and _NEWLINE in self.data[opening:closing]):
                raise self._unclosed(opening)
            enclosing += (opening, closing)
        return enclosing

    def _refuse_swallowed_rows(self, codes: NDArray[np.uint8], inside: NDArray[np.bool_]) -> None:
        """Two stray quotes on different lines make one valid cell of all the rows between them."""
        newlines = np.flatnonzero(codes == _NEWLINE)
        hidden = np.flatnonzero(inside[newlines])
        if not hidden.size:
            return
        separators = np.flatnonzero(codes == ord(self.separator or "\n"))
        counts = np.diff(np.searchsorted(separators, newlines), prepend=0)
        usual = np.bincount(counts).argmax()
        whole = hidden[(counts[hidden] == usual) & (counts[hidden + 1] == usual)]
        if usual and whole.size:
            raise self._unclosed(int(newlines[whole[0]]))

    def _unclosed(self, position: int) -> SymriskError:
        return SymriskError(
            f"a quote opens on {self._line(position)} and does not close there, which would hide the rows "
            "below it; close or remove the quote"
        )
