"""One column as numbers: which decimal mark it uses, and whether it keeps to one currency."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from symrisk.errors import SymriskError
from symrisk.samples.reading.numerals import NumberColumn, numeral
from symrisk.samples.reading.table import Table

_OTHER = {".": ",", ",": "."}
_MONTH = re.compile(r"[01]?\d\.(?:19|20)\d\d|(?:19|20)\d\d\.[01]\d")
_SAME_CURRENCY = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}


def read_column(table: Table, column: int, decimal: str | None, notes: list[str]) -> NDArray[np.float64]:
    """NaN stands for a cell that is not a number."""
    cells = table.cells(column)
    numbers = NumberColumn(cells)

    def shown(index: int) -> str:
        return f"{cells.text(index)!r} on {table.place(index)}"

    currencies = {_SAME_CURRENCY.get(n.currency, n.currency): at for at, n in numbers.examples if n.currency}
    if len(currencies) > 1:
        one, other = sorted(currencies.values())[:2]
        raise SymriskError(
            f"{shown(one)} and {shown(other)} are in different currencies; convert them to one"
        )
    if decimal is not None:
        return numbers.values(decimal)
    marks = {n.only_mark: at for at, n in numbers.examples if n.only_mark}
    if len(marks) > 1:
        raise SymriskError(
            f"{shown(marks['.'])} has a decimal point, but {shown(marks[','])} has a decimal comma; "
            "write the column in one way"
        )
    doubtful = [(at, n) for at, n in numbers.examples if n.ambiguous]
    if marks or not doubtful:
        return numbers.values(next(iter(marks), "."))
    at, example = doubtful[0]
    written = {max(n.decimals, key=n.decimals.__getitem__) for _, n in doubtful}
    mark = max(example.decimals, key=example.decimals.__getitem__)
    if len(written) == 1:
        if numbers.has_leading_zero():
            return numbers.values(mark)
        if (elsewhere := _mark_of_other_columns(table)) is not None:
            # The other columns may hold codes such as 4.1, so only a plain CSV file needs no warning.
            if not (elsewhere == mark == "." and table.grid.separator == ","):
                meaning = "decimals" if elsewhere == mark else "thousands"
                notes.append(
                    f"Took the {mark!r} in {shown(at)} to mark {meaning}, as other columns suggest; "
                    "give decimal= (--decimal) to settle it."
                )
            return numbers.values(elsewhere)
        if mark == "," and example.currency in ("$", "£"):
            return numbers.values(".")
        if mark == "." and table.grid.separator == "," and not example.currency:
            return numbers.values(".")
    raise SymriskError(
        f"the {mark!r} in {shown(at)} may mark decimals or thousands; give decimal={mark!r} "
        f"(--decimal {mark}) for decimals, or decimal={_OTHER[mark]!r} (--decimal {_OTHER[mark]}) "
        "for thousands"
    )


def _mark_of_other_columns(table: Table) -> str | None:
    cells = (cell for row in table.head for cell in row if not _MONTH.fullmatch(cell))
    marks = {number.only_mark for cell in cells if (number := numeral(cell))} - {None}
    return marks.pop() if len(marks) == 1 else None
