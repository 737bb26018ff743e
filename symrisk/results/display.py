"""A formula and its steps, in text and in LaTeX."""

from __future__ import annotations

import dataclasses
import textwrap
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import mpmath
from sympy import Or, false, true
from sympy.core.relational import Relational

from symrisk.balls.evaluation import float_digits
from symrisk.calculus.tidy import with_known_values
from symrisk.errors import SymriskError, SymriskWarning
from symrisk.printing.cases import formula_cases
from symrisk.printing.latex_layout import displayed, is_tall, latex_rows, stacked
from symrisk.printing.letters import conventional, own_notation
from symrisk.printing.notation import Notation
from symrisk.printing.printer import decimal_of, number_of
from symrisk.printing.rounding import with_few_digits
from symrisk.printing.statement import Statement
from symrisk.printing.text import pretty
from symrisk.printing.text_layout import text_lines, wrapped
from symrisk.results.estimates import estimated
from symrisk.results.evidence import SIMPLIFICATION
from symrisk.results.naming import in_probabilities
from symrisk.results.step import DOUBT, SAMPLED, Step
from symrisk.results.values import find_symbol
from symrisk.signs.cases import branchwise
from symrisk.signs.facts import Facts
from symrisk.special.numbers import release
from symrisk.special.sums import TermwiseSeries

if TYPE_CHECKING:
    from symrisk.results.formula import Formula

UNDECIDED = "Finiteness is not proved: this holds wherever the value is finite."
ON_THE_TAILS = "It holds wherever each term is finite and defined, which depends on the law's tails."
ROUNDED = "Long numbers in the formula are shown rounded."

_SHOWN_DIGITS = (15, 6)
_MOST_COMPARISONS, _LONGEST_CONDITION = 12, 120


def statement_of(formula: Formula, remark: str = "", named: bool = False) -> Statement:
    """With `named`, LaTeX sets the measure as the left side."""
    finite_if, order = formula._finite, tuple(formula.symbols.values())
    facts = Facts(formula.domain)
    expr = branchwise(lambda value: with_known_values(value, facts), formula.expr)
    expr, defined = in_probabilities(expr, formula._naming, facts)
    statement = Statement(
        formula_cases(expr, finite_if, formula.otherwise, formula.domain, order),
        domain=formula.domain,
        order=order,
        glossary=[expr, *(each.value for each in defined), finite_if, formula.domain],
        subject=formula._naming.subject if named else None,
        key=order if named else (),
        defined=defined,
    )
    doubt = ON_THE_TAILS if formula.is_general else UNDECIDED
    sampled = dict.fromkeys(step.text for step in formula.steps if step.name in (SAMPLED, DOUBT))
    remarks = (*sampled, doubt * (formula.finite_if is None), ROUNDED * statement.is_rounded, remark)
    return dataclasses.replace(statement, remark=" ".join(filter(None, remarks)))


def formula_latex(
    formula: Formula,
    notation: Notation | str | None = None,
    name: str | bool | None = None,
    lettered: bool = False,
) -> str:
    """With `lettered`, the words that `notation` leaves out get their conventional letters."""
    return stacked(_rows(formula, notation, name, lettered))


def _rows(
    formula: Formula, notation: Notation | str | None, name: str | bool | None, lettered: bool
) -> list[str]:
    if name is True and formula._naming.subject is None:
        raise SymriskError(
            "this formula is not the value of one measure; give its left side as LaTeX, in name="
        )
    if isinstance(notation, str):
        notation, lettered = own_notation(notation), True
    statement = _with_value(statement_of(formula, named=name is True), formula, None)
    statement = dataclasses.replace(statement, key=statement.order if lettered else ())
    notation = letters_for(formula, notation) if lettered else notation
    return latex_rows(statement, notation, name if isinstance(name, str) else None)


def letters_for(formula: Formula, own: Notation | None = None) -> dict[str, str]:
    """The user's own notation, with conventional letters for the other words."""
    return conventional(formula.symbols, dict(formula._naming.letters), own)


def fragment(
    formula: Formula, notation: Notation | None = None, name: str | bool | None = None, lettered: bool = False
) -> str:
    """The formula as a display, and its steps as a list, for LaTeX's text mode."""
    rows = _rows(formula, notation, name, lettered)
    lines = [displayed(rows)] if is_tall(stacked(rows)) else [r"\[", stacked(rows), r"\]"]
    notation = letters_for(formula, notation) if lettered else notation
    if formula.steps:
        items = (rf"\item {step.latex(notation)}" for step in formula.steps)
        lines += [r"\begin{enumerate}", *items, r"\end{enumerate}"]
    return "\n".join(lines)


def require_shown(formula: Formula, name: str) -> None:
    """Refuse a notation for a name that neither the formula nor its named parts use."""
    parts = statement_of(formula).parts()
    if name not in (*parts.names.values(), *(part.name for part in parts.named.values())):
        find_symbol(name, formula.symbols)


def decimal_text(value: mpmath.mpf, digits: int) -> str:
    """A value to so many significant digits, or "inf", "-inf" or "nan"."""
    if not mpmath.isfinite(value):
        return str(float(value))
    return (
        mpmath.nstr(value, digits, strip_zeros=False, min_fixed=-6, max_fixed=digits + 1)
        .replace(".e", "e")
        .rstrip(".")
    )


def formula_text(formula: Formula, digits: int | None = None) -> str:
    """The formula under its title. One with no symbol left leads with its value, to `digits` if given."""
    lines = text_lines(_with_value(statement_of(formula, provenance(formula)), formula, digits))
    if not formula.title:
        return textwrap.dedent("\n".join(lines)) if len(lines) == 1 else "\n".join(lines)
    return "\n".join([*wrapped(with_few_digits(formula.title)), "", *lines])


def _with_value(statement: Statement, formula: Formula, digits: int | None) -> Statement:
    if not formula.is_number or formula.finite_if == false:
        return statement
    number, is_long = number_of(formula.expr), statement.is_rounded
    if number is not None and not is_long and (number.q == 1 or decimal_of(abs(number), alone=True)):
        return statement
    decimal = decimal_text(formula.evalf(digits), digits) if digits else _quiet_value(formula)
    if not decimal[-1:].isdigit():
        return statement
    if (number is not None and is_long) or formula.form == "numeric":
        remark = statement.remark.replace(ROUNDED, "").strip()
        statement = dataclasses.replace(statement, cases=(), remark=remark)
    return dataclasses.replace(statement, decimal=decimal)


def _quiet_value(formula: Formula) -> str:
    """As many digits as are sure, or none: printing neither raises nor warns."""
    # The remark under the formula says so if finiteness is not proved.
    decided = dataclasses.replace(formula, finite_if=formula._finite)
    for digits in dict.fromkeys(min(shown, float_digits(formula.expr)) for shown in _SHOWN_DIGITS):
        with warnings.catch_warnings(), suppress(SymriskError, SymriskWarning):
            warnings.simplefilter("error", SymriskWarning)
            return decimal_text(decided.evalf(digits), digits)
    return ""


def provenance(formula: Formula) -> str:
    """A sentence on how far the formula has been taken and tested."""
    if formula.is_general:
        return ""
    if formula.form == "numeric":
        return _numeric_remark(formula)
    if formula.closed or (formula.checked and formula.expr.has(TermwiseSeries)):
        return "Checked against the defining integral." if formula.checked else _unchecked_remark(formula)
    hint = "series(), or --series, may help." if formula.form == "integral" else ""
    sentences = ("No closed form was found; this form is exact.", _unchecked_remark(formula), hint)
    return " ".join(filter(None, sentences))


def _unchecked_remark(formula: Formula) -> str:
    """Which branches the check did not reach. Nothing if it reached all, or was never made."""
    if formula.checked or formula.finite_if == false or not formula.evidence:
        return ""
    if not any(row.points for row in formula.evidence if row.part != SIMPLIFICATION):
        return "Not checked against the defining integral."
    opening = "Only partly checked against the defining integral"
    parts = dict.fromkeys(row.part for row in formula.evidence if not row.points)
    return f"{opening}: {'; '.join(_missed(formula, part) for part in parts)}." if parts else f"{opening}."


def _missed(formula: Formula, part: str) -> str:
    """Where one part, or a formula that has none, was not compared."""
    rows = [row for row in formula.evidence if row.part == part]
    missed, subject = [row.branch for row in rows if not row.points], f"not {part}".strip()
    if len(missed) == len(rows) or true in missed:
        return subject if part else "not in one of its terms"
    if sum(len(branch.atoms(Relational)) for branch in missed) <= _MOST_COMPARISONS:
        facts = Facts(formula.domain).given(formula._finite)
        where = facts.reduce(Or(*missed))
        if where not in (true, false) and len(text := pretty(release(where))) <= _LONGEST_CONDITION:
            return f"{subject} where {text}"
    return f"{subject} in {len(missed)} of its {len(rows)} branches, which evidence lists"


def _numeric_remark(formula: Formula) -> str:
    if formula.is_number:
        with suppress(SymriskError):
            return (
                f"Computed numerically, with an estimated error of {estimated(formula.expr, {}).error:.0e}."
            )
    return "No closed form was found; this is computed numerically for given values."


def steps_text(steps: Sequence[Step]) -> str:
    return "\n".join(
        textwrap.indent("\n".join(step._lines()), "    ").replace("    ", f"{number}.".ljust(4), 1)
        for number, step in enumerate(steps, 1)
    )
