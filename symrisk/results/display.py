"""A formula and its steps, in text and in LaTeX."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from sympy import true

from symrisk.printing.latex_layout import latex_rows, stacked
from symrisk.printing.notation import Notation
from symrisk.printing.statement import Statement, formula_cases
from symrisk.printing.text_layout import WIDTH, text_lines

if TYPE_CHECKING:
    from symrisk.results.formula import Formula

UNDECIDED = "Finiteness is not proved: this holds wherever the value is finite."


def statement_of(formula: Formula, remark: str = "") -> Statement:
    finite_if = true if formula.finite_if is None else formula.finite_if
    return Statement(
        formula_cases(formula.expr, finite_if, formula.otherwise, formula.domain),
        domain=formula.domain,
        order=tuple(formula.symbols.values()),
        remark=f"{UNDECIDED} {remark}".strip() if formula.finite_if is None else remark,
        glossary=True,
    )


def formula_latex(formula: Formula, notation: Notation | None = None, name: str | None = None) -> str:
    return stacked(latex_rows(statement_of(formula), notation, name))


def formula_text(formula: Formula) -> str:
    lines = text_lines(statement_of(formula, provenance(formula)))
    if not formula.title:
        return textwrap.dedent("\n".join(lines)) if len(lines) == 1 else "\n".join(lines)
    return "\n".join([*textwrap.wrap(formula.title, WIDTH, break_on_hyphens=False), "", *lines])


def provenance(formula: Formula) -> str:
    """A sentence on how far the formula has been taken and tested."""
    if not formula.closed:
        return "No closed form was found; this form is exact."
    return "Checked against the defining integral." if formula.checked else ""


def steps_text(formula: Formula) -> str:
    return "\n".join(
        textwrap.indent(str(step), "    ").replace("    ", f"{number}.".ljust(4), 1)
        for number, step in enumerate(formula.steps, 1)
    )
