"""The sheets of an xlsx workbook as grids."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from typing import Any

from symrisk.errors import SymriskError, did_you_mean
from symrisk.samples.reading.grid import Grid

LARGEST_UNPACKED = 1 << 30
MOST_CELLS = 50_000_000
_MOST_ROWS = 1 << 20


def workbook_grids(content: bytes, sheet: str | None) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never yields more than a member's declared size, so the sum is a true bound.
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > LARGEST_UNPACKED:
            raise SymriskError(
                f"the workbook unpacks to {unpacked / 2**30:.1f} GiB, past the limit of "
                f"{LARGEST_UNPACKED / 2**30:g} GiB; save the losses alone as CSV"
            )
        sheets = _read(content, sheet, results=False)
        if any(_is_formula(cell) for rows in sheets.values() for row in rows for cell in row):
            # A formula that was never calculated has no result, and must not pass for an empty cell.
            for name, results in _read(content, sheet, results=True).items():
                sheets[name] = [
                    tuple(cell if result is None else result for cell, result in zip(*pair, strict=True))
                    for pair in zip(sheets[name], results, strict=True)
                ]
    except SymriskError:
        raise
    except Exception as error:  # openpyxl reports a damaged file with whatever its parsers raise
        raise SymriskError(
            f"the file is not a readable xlsx workbook ({error}); save it again as xlsx or CSV"
        ) from None
    return [
        Grid("\n".join("\t".join(map(_as_text, row)) for row in rows).encode(), "\t", sheet=name)
        for name, rows in sheets.items()
    ]


def _read(content: bytes, sheet: str | None, *, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=results)
        chosen = [
            page for page in book.worksheets if sheet is None or page.title.casefold() == sheet.casefold()
        ]
        if sheet is not None and not chosen:
            raise SymriskError(
                f"there is no sheet {sheet!r} among {', '.join(book.sheetnames)}"
                + did_you_mean(sheet, book.sheetnames)
            )
        sheets: dict[str, list[tuple[Any, ...]]] = {}
        cells = 0
        for page in chosen:
            # Some programs declare too small a range, which would cut rows off.
            page.reset_dimensions()
            rows = sheets[page.title] = []
            for row in page.iter_rows(values_only=True):
                rows.append(row)
                cells += len(row)
                if cells > MOST_CELLS or len(rows) > _MOST_ROWS:
                    raise SymriskError(
                        f"the workbook is past the limit of {MOST_CELLS:,} cells, or of {_MOST_ROWS:,} rows "
                        "a sheet; save the losses alone as CSV"
                    )
    return sheets


def _is_formula(cell: object) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else hasattr(cell, "ref")


def _as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        # A fourth decimal keeps a stored 1.234 from looking like a thousand and more.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
    return re.sub(r'[\t\n\r"]', " ", str(cell))
