"""Combines formulas derived on one law, as a variance combines two moments, and tidies the result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Add, And, Expr, Not, Or, Piecewise, false, nan, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.budget import OutOfSteps, charged
from symrisk.calculus.algebra import shortest
from symrisk.calculus.tidy import tidy
from symrisk.choquet.check import check
from symrisk.choquet.finiteness import value_elsewhere
from symrisk.results.evidence import SIMPLIFICATION
from symrisk.results.formula import Formula
from symrisk.results.step import Step
from symrisk.signs.cases import TooManyCases, cases, piecewise, where_value
from symrisk.signs.factoring import factored
from symrisk.signs.facts import Facts
from symrisk.special.numbers import parameters_of, pin, release
from symrisk.special.opaque import Approximate
from symrisk.special.unknown import Unknown

# With more symbols or parts than this, tidying is slow and the terms read best as they are.
_MOST_TIDIED = 10
_LINEAR = "An expectation is linear in the law, so add up the parts."


def function_of(
    combine: Callable[..., Expr], parts: Sequence[Formula], otherwise: Expr, text: str
) -> Formula:
    """`combine` of the values where all of them are finite, and `otherwise` elsewhere."""
    domain = And(*(part.domain for part in parts))
    facts = Facts(domain)
    conditions = [part.finite_if for part in parts]
    finite = None if None in conditions else release(facts.reduce(And(*conditions)))
    steps = tuple(dict.fromkeys(step for part in parts for step in part.steps))
    if finite not in (None, true) and isinstance(otherwise, Piecewise):
        otherwise = _by_case(lambda known: known.resolve(otherwise), facts.given(~finite))
    if false in (finite, *conditions):
        return Formula(otherwise, domain, false, otherwise, steps)
    values = [pin(part.expr) for part in parts]

    def value(known: Facts) -> Expr:
        tidied = tidy(pin(combine(*map(known.resolve, values))), known)
        return shortest(tidied, factored(tidied))

    expr = release(combine(*values))
    plain = expr
    if max(len(parameters_of(expr)), len(parts)) <= _MOST_TIDIED and not expr.has(Unknown, Approximate):
        with suppress(TooManyCases, OutOfSteps), charged():
            expr = _by_case(value, facts if finite is None else facts.given(finite))
    definitions = [part.definition for part in parts]
    evidence = tuple(dict.fromkeys(row for part in parts for row in part.evidence))

    def stated(expr: Expr) -> Formula:
        return Formula(
            expr,
            domain,
            finite,
            otherwise if finite not in (None, true) else oo,
            (*steps, Step("combine", text, None if plain == expr or plain.has(Piecewise) else plain, expr)),
            definition=None if None in definitions else release(combine(*definitions)),
            checked=all(part.checked for part in parts),
            evidence=evidence,
        )

    return confirmed_rewrite(stated(expr), plain) or stated(plain)


def confirmed_rewrite(formula: Formula, before: Expr) -> Formula | None:
    """A formula that carries the check of `before`, once it is seen to equal it. None if it does not."""
    if formula.expr == before:
        return formula
    if (found := check(formula, before, "the form that it was simplified from")) is None:
        return None
    evidence = (*formula.evidence, *as_part(SIMPLIFICATION, found).evidence)
    return found.replace(checked=formula.checked and found.checked, evidence=evidence)


def as_part(name: str, formula: Formula) -> Formula:
    """The formula with a name on its evidence, so that a measure made from it can say what is unchecked."""
    return formula.replace(evidence=tuple(replace(row, part=row.part or name) for row in formula.evidence))


def weighted_sum(terms: Sequence[tuple[Expr, Formula]], domain: Boolean, text: str) -> Formula | None:
    """Σ weight·formula, where only a finite term may have weight 0. None if ∞ may meet an undecided term."""
    formulas = [formula for _, formula in terms]
    unbounded = [formula for formula in formulas if formula.finite_if not in (None, true)]
    if unbounded and any(formula.finite_if is None for formula in formulas):
        return None
    otherwise = oo
    if any(formula.otherwise != oo for formula in unbounded):
        outside = Facts(domain).given(~And(*(formula.finite_if for formula in unbounded)))
        rises, falls = (Or(*(_reaches(formula, end) for formula in unbounded)) for end in (oo, -oo))
        otherwise = release(value_elsewhere(rises, falls, outside))
    parts = [
        formula.replace(
            expr=formula.expr if formula.finite_if == false else weight * formula.expr,
            definition=None if formula.definition is None else weight * formula.definition,
            domain=domain,
            checked=formula.checked,
            evidence=formula.evidence,
        )
        for weight, formula in terms
    ]
    return function_of(Add, parts, otherwise, text)


def where_not_finite(formula: Formula, outcomes: dict[Expr, Expr], finite: Expr) -> Expr:
    """`finite` where the formula is finite; elsewhere, what `outcomes` makes of its oo, -oo or nan."""
    if formula.finite_if is None:
        return finite
    elsewhere = formula.otherwise
    branches = elsewhere.args if isinstance(elsewhere, Piecewise) else [(elsewhere, true)]
    return Piecewise((finite, formula.finite_if), *((outcomes[value], where) for value, where in branches))


def _reaches(formula: Formula, end: Expr) -> Boolean:
    """Where a formula is this infinity, or is undefined because it has both."""
    return where_value(formula.otherwise, lambda value: value in (end, nan), Not(formula.finite_if))


def _by_case(work: Callable[[Facts], Expr], facts: Facts) -> Expr:
    return release(piecewise(cases(work, facts)))
