"""A formula on a part of its domain: under a condition, or where its main case applies."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

from sympy import And, Expr, Piecewise, false, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.calculus.algebra import shortest
from symrisk.calculus.ends import is_clean
from symrisk.calculus.tidy import tidy
from symrisk.errors import SymriskError
from symrisk.printing.cases import finite_cases, main_case, regions
from symrisk.printing.text import pretty
from symrisk.results.step import Step
from symrisk.results.values import find_symbol
from symrisk.signs.facts import BRANCHING, Facts
from symrisk.special.numbers import pin, release
from symrisk.syntax.expressions import parse_where

if TYPE_CHECKING:
    from symrisk.results.formula import Formula


def general(formula: Formula) -> Formula:
    """The main case, on the domain where it applies. A formula that is nowhere finite has no other."""
    if formula.finite_if == false or (formula._finite == true and not isinstance(formula.expr, Piecewise)):
        return formula
    facts = Facts(formula.domain)
    _, exact = regions(finite_cases(formula.expr, formula._finite), facts)
    if not exact:
        return formula
    main = main_case(exact, facts, tuple(formula.symbols.values()))
    finite_if = None if formula.finite_if is None else true
    return _narrowed(formula, main.condition, main.value, finite_if, oo)


def assuming(formula: Formula, where: object) -> Formula:
    """The formula where a condition holds, without the branches and conditions that this rules out."""
    condition, mentioned = parse_where(where, formula.symbols)
    condition = condition.xreplace({old: find_symbol(old, formula.symbols) for old in mentioned})
    if condition == true:
        return formula
    facts = Facts(formula.domain).given(condition)
    if facts.empty():
        raise SymriskError(
            f"{where if isinstance(where, str) else pretty(condition, greek=False)} holds nowhere in the "
            f"domain, which is {pretty(formula.domain, greek=False)}; give a condition that can hold there"
        )
    finite_if = None if formula.finite_if is None else facts.reduce(formula.finite_if)
    otherwise = oo if finite_if == true else _pruned(formula.otherwise, facts)
    inside = facts if finite_if is None else facts.given(finite_if)
    expr = otherwise if finite_if == false else _pruned(formula.expr, inside)
    return _narrowed(formula, condition, expr, finite_if, otherwise)


def _narrowed(
    formula: Formula, condition: Boolean, expr: Expr, finite_if: Boolean | None, otherwise: Expr
) -> Formula:
    step = Step("assume", f"Keep to where {pretty(condition)}.", right=expr)
    # It is the same function, so the definition and the check still hold.
    return dataclasses.replace(
        formula,
        expr=expr,
        domain=Facts().reduce(And(formula.domain, condition)),
        finite_if=finite_if,
        otherwise=otherwise,
        steps=(*formula.steps, step),
        _described=None,
        parameters=tuple(formula.symbols.values()),
    )


def _pruned(expr: Expr, facts: Facts) -> Expr:
    """Without the branches, minima and absolute values that the facts decide."""
    if not isinstance(expr, Piecewise):
        if not expr.has(*BRANCHING):
            return expr
        tidied = release(tidy(pin(expr), facts))
        return shortest(expr, tidied) if is_clean(tidied) else expr
    branches = []
    for value, condition in expr.args:
        condition = facts.reduce(condition)
        if condition != false:
            branches.append((_pruned(value, facts.given(condition)), condition))
        if condition == true:
            break
        facts = facts.given(~condition)
    return Piecewise(*branches)
