"""Cells to numbers, in whatever style they were written.

A column has few layouts once its digits are masked: "$9,999.99", "(99.9)". Each layout is read once, by a
regular expression, and the digits of all the cells are then combined with array operations.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from symrisk.errors import SymriskError
from symrisk.samples.reading.grid import WIDEST_CELL, Cells, Indices, distinct_rows, unquoted

CURRENCY = (
    r"(?:[A-Z]{0,2}[$¢£¤¥₠-⃀฿]|USD|EUR|GBP|CHF|JPY|CNY|RMB|CAD|AUD|NZD|DKK|NOK|SEK|ISK|PLN|CZK|HUF|RON"
    r"|RUB|TRY|INR|BRL|MXN|ARS|CLP|COP|PEN|ZAR|SGD|HKD|KRW|ILS|AED|SAR"
    r"|[Kk]r\.?|S?Fr\.|Rs\.?|zł|Kč|Ft|円|元)"
)
_NUMBER = re.compile(
    rf"(?P<open>\()? *(?P<sign>[-+])? *(?P<before>{CURRENCY})? *(?P<late_open>\()? *(?P<late_sign>[-+])?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' _]*[0-9])?(?:[.,]-|\.)?)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    rf" *(?P<percent>%)? *(?P<early_close>\))? *(?P<after>{CURRENCY})? *(?P<last_sign>-)? *(?P<close>\))?"
)
# Groups of three, or the Indian 12,34,567.
_WHOLE_PART = re.compile(r"\d*|\d{1,3}([.,' _])\d{3}(?:\1\d{3})*|\d{1,2}(?:,\d\d)+,\d{3}")
_MISSING = re.compile(r"|-+|\.|\?|#?n/?a|n\.a\.|nan|null|none|missing|<na>", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans("−–‐‑’٫٬", "----'.,", "\u200b\u200e\u200f\ufeff\0")
_BLOCK = 1 << 14
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


@dataclass(frozen=True)
class Numeral:
    """What a cell says, if it is a number."""

    negative: bool
    digits: str
    decimals: dict[str, int]
    """For each decimal mark under which the cell is a number, how many of its digits are decimals."""
    exponent: str
    percent: bool
    currency: str

    def value(self, mark: str) -> float:
        power = int(self.exponent or 0) - self.decimals[mark] - 2 * self.percent
        return float(f"{'-' * self.negative}{self.digits}e{power}")

    @property
    def only_mark(self) -> str | None:
        return next(iter(self.decimals)) if len(self.decimals) == 1 else None

    @property
    def ambiguous(self) -> bool:
        return len(set(self.decimals.values())) > 1


@lru_cache(maxsize=4096)
def numeral(cell: str) -> Numeral | None:
    if len(cell) >= WIDEST_CELL:
        return None
    cell = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).strip()
    match = _NUMBER.fullmatch(cell.removeprefix("'"))
    if not match:
        return None
    opened = bool(match["open"]) + bool(match["late_open"])
    closed = bool(match["close"]) + bool(match["early_close"])
    signs = [sign for sign in match.group("sign", "late_sign", "last_sign") if sign] + ["-"] * opened
    if opened != closed or len(signs) > 1:
        return None
    decimals = {}
    for mark in ".,":
        whole, _, fraction = match["digits"].removesuffix("-").partition(mark)
        grouped = whole and not whole.isdigit()
        if not _WHOLE_PART.fullmatch(whole) or (fraction and not fraction.isdigit()):
            continue
        if not (grouped and (match["exponent"] or whole.startswith("0"))):
            decimals[mark] = len(fraction)
    if not decimals:
        return None
    digits = re.sub(r"\D", "", match["digits"])
    currency = match["before"] or match["after"] or ""
    return Numeral(
        signs == ["-"], digits, decimals, match["exponent"] or "", bool(match["percent"]), currency
    )


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


@dataclass(frozen=True)
class _Block:
    cells: Cells
    layouts: list[Numeral | None]
    examples: Indices
    groups: Indices
    mantissas: NDArray[np.uint64]
    exponents: NDArray[np.int64]
    fits: NDArray[np.bool_]
    """Whether `mantissas` and `exponents` hold the cell's digits."""


class NumberColumn:
    """The cells of one column, scanned but not yet committed to a decimal mark."""

    def __init__(self, cells: Cells) -> None:
        self._blocks = [_scan(cells[start : start + _BLOCK]) for start in range(0, len(cells), _BLOCK)]
        self.examples = [
            (number * _BLOCK + int(example), layout)
            for number, block in enumerate(self._blocks)
            for example, layout in zip(block.examples, block.layouts, strict=True)
            if layout is not None
        ]
        """The position of one cell of each layout."""

    def has_leading_zero(self) -> bool:
        """Whether a cell such as 0.125 shows that the mark in the ambiguous layouts is a decimal one."""
        for block in self._blocks:
            least = [10 ** (len(n.digits) - 1) if n and n.ambiguous else 0 for n in block.layouts]
            if (block.fits & (block.mantissas < np.array(least, np.uint64)[block.groups])).any():
                return True
        return False

    def values(self, mark: str) -> NDArray[np.float64]:
        """NaN stands for a cell that is not a number."""
        return np.concatenate([np.empty(0), *(_values(block, mark) for block in self._blocks)])


def _scan(cells: Cells) -> _Block:
    matrix = cells.matrix()
    digits = matrix - np.uint8(ord("0"))
    is_digit = digits < 10
    masked = matrix + (np.uint8(9) - digits) * is_digit
    examples, groups = distinct_rows(masked)
    raw = [masked[example].tobytes().rstrip(b"\0") for example in examples]
    layouts = [numeral(unquoted(cell)) if len(cell) < WIDEST_CELL else None for cell in raw]
    fits = np.zeros(len(layouts), bool)
    in_exponent = np.zeros((len(layouts), matrix.shape[1]), bool)
    for index, layout in enumerate(layouts):
        if layout is not None:
            places = np.flatnonzero(is_digit[examples[index]])
            # Digits of other scripts are not masked, and 20 digits overflow.
            fits[index] = len(places) == len(layout.digits + layout.exponent.lstrip("+-"))
            fits[index] &= len(layout.digits) < 20
            in_exponent[index, places[len(layout.digits) :]] = True
    exponents = np.zeros(len(cells), np.int64)
    if in_exponent.any():
        chosen = in_exponent.take(groups, axis=0)
        exponents = _whole_numbers(digits, chosen).astype(np.int64)
        is_digit &= ~chosen
    return _Block(cells, layouts, examples, groups, _whole_numbers(digits, is_digit), exponents, fits[groups])


def _whole_numbers(digits: NDArray[np.uint8], chosen: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """Horner's rule on the chosen digits of each row, joining neighbours while the sums fit narrow types."""
    values: NDArray = digits * chosen
    scales: NDArray = chosen * np.uint8(9) + np.uint8(1)
    for size in (2, 4, 8):
        values, scales = values.view(f"<u{size}"), scales.view(f"<u{size}")
        half, low = 4 * size, (1 << 4 * size) - 1
        later = scales >> half
        tail = values >> half
        values &= low
        values *= later
        values += tail
        scales &= low
        scales *= later
    total = values[:, 0].copy()
    for value, scale in zip(values.T[1:], scales.T[1:], strict=True):
        total *= scale
        total += value
    return total


def _values(block: _Block, mark: str) -> NDArray[np.float64]:
    def by_cell(read: Callable[[Numeral], int]) -> NDArray[np.int64]:
        return np.array([read(n) if n and mark in n.decimals else 0 for n in block.layouts])[block.groups]

    signs = by_cell(lambda n: -1 if n.negative else 1)
    shifts = by_cell(lambda n: n.decimals[mark] + 2 * n.percent)
    if block.exponents.any():
        shifts += block.exponents * by_cell(lambda n: 1 if n.exponent.startswith("-") else -1)
    values = signs * _quotients(block.mantissas, _POWERS_OF_TEN.take(shifts, mode="clip"))
    values[signs == 0] = np.nan
    for index in np.flatnonzero((signs != 0) & (~block.fits | (shifts < 0) | (shifts > 20))):
        cell = numeral(block.cells.text(index))
        values[index] = cell.value(mark) if cell and mark in cell.decimals else np.nan
    return values


def _quotients(mantissas: NDArray[np.uint64], powers: NDArray[np.float64]) -> NDArray[np.float64]:
    """Divide with one rounding, so that the result is the float that `float(text)` gives."""
    if mantissas.max() < 1 << 53:
        return mantissas / powers
    small = mantissas & np.uint64(2047)
    large = (mantissas - small).astype(float)
    quotients = mantissas / powers
    # Dekker's product gives quotients * powers exactly, and with it the remainder.
    (a, b), (c, d) = _halves(quotients), _halves(powers)
    product = quotients * powers
    remainders = ((large - product) + small) - (((a * c - product) + a * d + b * c) + b * d)
    return quotients + remainders / powers


def _halves(values: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    spread = values * (2.0**27 + 1)
    high = spread - (spread - values)
    return high, values - high


def check_mark(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise SymriskError(f'decimal = {decimal!r} is not a decimal mark; use "." or ","')
