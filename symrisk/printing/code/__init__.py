"""Formulas as stand-alone Python, R and Excel, guards included."""

from symrisk.printing.code.export import code
from symrisk.printing.code.sheets import fill_sheet, workbook

__all__ = ["code", "fill_sheet", "workbook"]
