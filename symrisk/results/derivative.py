"""The partial derivative of a formula."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from sympy import (
    And,
    Dummy,
    Eq,
    Expr,
    Ge,
    Le,
    Limit,
    Piecewise,
    S,
    Symbol,
    false,
    nan,
    oo,
    true,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.budget import OutOfSteps, budget
from symrisk.calculus.differentiate import STEPS_TO_A_LIMIT, differentiate
from symrisk.calculus.ends import has_value
from symrisk.calculus.inverse import invert
from symrisk.calculus.one_sided import one_sided, switches
from symrisk.calculus.pieces import beside
from symrisk.calculus.tails.questions import decided_limit
from symrisk.calculus.tidy import tidy
from symrisk.results.arithmetic import overridden
from symrisk.results.edges import joined, reaches
from symrisk.results.restriction import restricted
from symrisk.results.step import Step
from symrisk.results.values import domain_at
from symrisk.signs.cases import cases, piecewise
from symrisk.signs.facts import Facts
from symrisk.signs.special_values import SpecialValue, closed_edges
from symrisk.special import Root
from symrisk.special.numbers import pin, release, substitute

if TYPE_CHECKING:
    from symrisk.results.formula import Formula

_WHY = "The general slope is not claimed on this edge."


def derivative(formula: Formula, symbol: Symbol) -> Formula:
    """The derivative where the formula is finite, and nan elsewhere. At a closed edge it is one-sided."""
    general = _inside(formula, symbol)
    edges = (e for e in closed_edges(formula.domain) if _turns(general, symbol, e) or not reaches(general, e))
    found = ((edge, _on_edge(formula, general, symbol, edge)) for edge in edges)
    whole = joined(general, [(edge, own) for edge, own in found if own is not None], formula.domain, _WHY)
    return whole.replace(_source=partial(_at_pole, formula, symbol))


def _turns(slope: Formula, symbol: Symbol, edge: SpecialValue) -> bool:
    """Whether the slope may change its branch at the edge, and so be that of the side outside the domain."""
    if not edge.relation.has(symbol):
        return False
    facts = Facts(pin(And(slope.domain, edge.condition)))
    return any(
        not isinstance(node, Relational) or not facts.nonzero(pin(node.lhs - node.rhs))
        for node in switches(slope.expr, symbol)
    )


def _inside(formula: Formula, symbol: Symbol) -> Formula:
    finite_if = formula.finite_if
    facts = Facts(pin(formula.domain))
    if finite_if is not None and finite_if.has(symbol):
        finite_if = release(facts.reduce(_interior(pin(finite_if), symbol)))
    inside = facts if finite_if is None else facts.given(pin(finite_if))
    expr = nan
    if finite_if != false:
        expr = release(one_sided(differentiate(pin(formula.expr), symbol, inside), symbol, inside))
    return type(formula)(
        expr,
        formula.domain,
        finite_if,
        otherwise=nan,
        steps=(*formula.steps, Step("differentiate", f"Differentiate in {symbol}.", right=expr)),
        title=f"Derivative in {symbol} of {formula.title}" if formula.title else "",
        parameters=tuple(formula.symbols.values()),
        _naming=formula._naming._replace(subject=None),
    )


def _on_edge(formula: Formula, slope: Formula, symbol: Symbol, edge: SpecialValue) -> Formula | None:
    gap = edge.relation.gts - edge.relation.lts
    if not gap.has(symbol):
        return derivative(restricted(formula, edge.values), symbol)
    facts, rate = Facts(pin(And(slope.domain, slope._finite))), pin(gap.diff(symbol))
    if rate.has(symbol) or not (facts.positive(rate) or facts.negative(rate)):
        return None
    found = _limit(slope, symbol, substitute(symbol - gap / release(rate), {symbol: 0}), facts.positive(rate))
    others = {s: value for s, value in edge.values.items() if s != symbol}
    return restricted(found, others) if others else found


def _at_pole(formula: Formula, symbol: Symbol, mapping: Mapping[Symbol, Expr]) -> Formula:
    """The other values go in first, so that only a pole in the symbol itself needs a limit."""
    others = {s: value for s, value in mapping.items() if s != symbol}
    slope = derivative(restricted(formula, others), symbol).replace(_source=None)
    if symbol not in mapping or has_value(slope.expr, {symbol: mapping[symbol]}):
        return restricted(slope, mapping)
    point = mapping[symbol]
    return _limit(slope, symbol, point, not Facts(pin(slope.domain)).nonpositive(pin(symbol - point)))


def _limit(slope: Formula, symbol: Symbol, point: Expr, from_above: bool) -> Formula:
    """By the mean value theorem, the limit of the slope is the derivative from that side."""
    domain = domain_at(slope.domain, {symbol: point})
    side, place = 1 if from_above else -1, pin(point)
    expr = Piecewise((slope.expr, slope._finite), (nan, True))

    def work(facts: Facts) -> Expr:
        branch = beside(pin(expr), symbol, place, side, facts)
        found = None if branch is nan else _closed_limit(branch, symbol, place, side, facts)
        if found is not None:
            return found if found in (oo, -oo) else tidy(found, facts)
        near = Dummy(symbol.name, real=True)
        return (
            nan if branch is nan else Limit(substitute(branch, {symbol: near}), near, place, "+-"[side < 0])
        )

    value = release(piecewise(cases(work, Facts(pin(domain)))))
    step = Step("limit", f"Take the limit of the slope in {symbol}.", right=value)
    return overridden(type(slope)(0, domain, steps=(step,)), true, value)


def _closed_limit(slope: Expr, symbol: Symbol, place: Expr, side: int, facts: Facts) -> Expr | None:
    roots = [root for root in slope.atoms(Root) if root.has(symbol)]
    if len(roots) > 1:
        return None
    with suppress(OutOfSteps), budget(STEPS_TO_A_LIMIT):
        if not roots:
            return decided_limit(slope, symbol, place, side, facts)
        # A root has only a short series, so it becomes the variable, and the symbol a function of it.
        (root,) = roots
        end = decided_limit(root, symbol, place, side, facts)
        level = invert(root.body, symbol, S.Zero, -oo, oo, facts) if end in (root.low, root.high) else None
        if level is not None and not level.has(Root):
            along = substitute(slope, {root: root.variable, symbol: level})
            return decided_limit(along, root.variable, end, 1 if end == root.low else -1, facts)
    return None


def _interior(condition: Boolean, symbol: Symbol) -> Boolean:
    """Where the condition survives a small change in the symbol: GlueVaR may be finite only at h1 = 0."""
    tests = (test for test in condition.atoms(Relational) if test.has(symbol))
    return condition.xreplace(
        {
            test: false if isinstance(test, Eq) else test.strict if isinstance(test, Le | Ge) else test
            for test in tests
        }
    )
