"""Joins a general formula to those that were derived apart, at special values of its symbols."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from sympy import (
    Abs,
    And,
    Eq,
    Expr,
    Integral,
    Lambda,
    Limit,
    Max,
    Min,
    Ne,
    Not,
    Or,
    Piecewise,
    S,
    Sum,
    ceiling,
    false,
    floor,
    true,
)
from sympy.logic.boolalg import Boolean

from symrisk.balls import NotConverged, evaluate
from symrisk.budget import OutOfSteps, charged, reserved
from symrisk.calculus.ends import has_value
from symrisk.results.arithmetic import NOT_FINITE, disjoint
from symrisk.results.step import Step
from symrisk.results.values import condition_at, specialised
from symrisk.signs.facts import Facts
from symrisk.signs.special_values import SpecialValue, closed_edges
from symrisk.special import Opaque
from symrisk.special.numbers import parameters_of, pin, release, substitute

if TYPE_CHECKING:
    from symrisk.results.formula import Formula

Special = tuple[SpecialValue, "Formula"]

# Two forms that hold one of these may differ on a thin set, or be slow to compare.
_NOT_ANALYTIC = (Integral, Sum, Limit, Lambda, Opaque, Piecewise, floor, ceiling, Min, Max, Abs)
_MOST_COMPARISONS = 36
_DIGITS = 20
_STEPS_TO_REACH = 30_000


def reaches(formula: Formula, at: SpecialValue) -> bool:
    """Whether the formula is seen to have a value on this set, be it infinite."""
    values, facts = at.values, Facts(pin(And(formula.domain, at.condition)))
    with suppress(OutOfSteps), reserved(_STEPS_TO_REACH):
        if has_value(formula._finite, values, facts):
            facts = facts.given(pin(condition_at(formula._finite, values)))
            return facts.empty() or has_value(formula.expr, values, facts)
    return False


def joined(general: Formula, specials: Sequence[Special], domain: Boolean, why: str) -> Formula:
    """One formula on `domain`. A special value gets a branch unless the general form is shown right on it."""
    facts = Facts(pin(domain))
    general = general.replace(domain=domain)
    moved = _needed(specials, lambda at, own, _: _is_finite_alike(general, at, own))
    apart = _needed(specials, partial(_is_covered, general))
    if not moved and not apart:
        return general
    # The general derivation's own row for a set gives way to a new one, or goes if nothing is finite there.
    replaced = [*apart, *((at, own) for at, own in moved if own.finite_if == false)]
    stale = {kind(*at.relation.args): kind is Ne for at, _ in replaced for kind in (Eq, Ne)}
    expr = _branched([(own.expr, at) for at, own in apart], substitute(general.expr, stale))
    if general.finite_if == false and apart:
        expr = _branched([(own.expr, at) for at, own in apart[:-1]], apart[-1][1].expr)
    finite, otherwise = general._finite, general.otherwise
    if moved:
        elsewhere = And(*(Not(at.condition) for at, _ in moved), finite)
        finite = Or(elsewhere, *(And(at.condition, own._finite) for at, own in moved))
        finite = release(facts.reduce(pin(finite)))
        rows = [(own.otherwise, at) for at, own in moved if own._finite != true]
        rest = rows[-1][0] if rows and general._finite == true else otherwise
        otherwise = _branched([row for row in rows if row[0] != rest], rest)
    if finite == false:
        expr = otherwise
    is_decided = all(part.finite_if is not None for part in (general, *(own for _, own in specials)))
    if not is_decided and finite != true:
        expr = Piecewise((expr, finite), (otherwise, True))
    shown = [special for special in specials if special in moved or special in apart]
    definitions = [(own.definition, at) for at, own in apart]
    is_defined = general.definition is not None and all(value is not None for value, _ in definitions)
    return general.replace(
        expr=expr,
        finite_if=finite if is_decided else None,
        otherwise=otherwise,
        definition=_branched(definitions, general.definition) if is_defined else None,
        steps=(*general.steps, *(step for at, own in shown for step in _steps(at, own, general, why))),
        checked=all(
            part.checked or part.finite_if == false for part in (general, *(own for _, own in apart))
        ),
        evidence=(*(row.on(at.condition) for at, own in apart for row in own.evidence), *general.evidence),
    )


def _needed(
    specials: Sequence[Special], is_right: Callable[[SpecialValue, Formula, list[SpecialValue]], bool]
) -> list[Special]:
    """Those on which the general form fails a test, other than at corners that one of the rest covers."""

    def passes(special: Special, covering: list[Special]) -> bool:
        at, own = special
        rest = And(own.domain, *(Not(condition_at(other.condition, at.values)) for other, _ in covering))
        corners = [each[0] for each in specials if each is not special and each not in covering]
        with suppress(OutOfSteps), charged():
            return is_right(at, own.replace(domain=rest), corners)
        return False

    kept = [special for special in specials if not passes(special, [])]
    for special in reversed(kept[:]):
        others = [other for other in kept if other is not special]
        if others and passes(special, others):
            kept = others
    return kept


def _branched(rows: Sequence[tuple[Expr, SpecialValue]], rest: Expr) -> Expr:
    """One flat list of branches, with the special ones first."""
    branches = [
        (value, And(at.condition, where))
        for expr, at in rows
        for value, where in (expr.args if isinstance(expr, Piecewise) else [(expr, true)])
    ]
    return Piecewise(*branches, *(rest.args if isinstance(rest, Piecewise) else [(rest, true)]))


def _steps(at: SpecialValue, own: Formula, general: Formula, why: str) -> list[Step]:
    new = (step for step in own.steps if step not in general.steps)
    return [Step("special case", why, right=at.condition), *new]


def _is_finite_alike(general: Formula, at: SpecialValue, own: Formula) -> bool:
    if not (has_value(general._finite, at.values) and has_value(_conditions(general.otherwise), at.values)):
        return False
    facts, ours = Facts(pin(own.domain)), pin(own._finite)
    theirs = pin(condition_at(general._finite, at.values))
    if not (_implies(ours, theirs, facts) and _implies(theirs, ours, facts)):
        return False
    outside = facts.given(Not(ours))
    return ours == true or specialised(general.otherwise, at.values, outside) == own.otherwise


def _conditions(expr: Expr) -> Expr:
    return expr.xreplace(dict.fromkeys(NOT_FINITE, S.One))


def _implies(first: Boolean, second: Boolean, facts: Facts) -> bool:
    return first in (second, false) or bool(facts.given(first).holds(second))


def _is_covered(general: Formula, at: SpecialValue, own: Formula, places: Sequence[SpecialValue]) -> bool:
    """Whether the general form has the special one's value, wherever that is finite."""
    if own.finite_if == false:
        return True
    if len(disjoint(own.expr, true)) ** 2 > _MOST_COMPARISONS or not reaches(general, at):
        return False
    facts = Facts(pin(And(own.domain, own._finite)))
    if not _implies(true, pin(condition_at(general._finite, at.values)), facts):
        return False
    # It may have a value along each of two edges, and none where they meet.
    for other in (*places, *closed_edges(own.domain)):
        corner = Facts(pin(And(general.domain, general._finite, at.condition, other.condition)))
        values = {symbol: release(value) for symbol, value in corner.equalities.items()}
        if not corner.empty() and not has_value(general.expr, values, corner):
            return False
    there = specialised(general.expr, at.values, facts)
    if there == own.expr:
        return True
    pairs = list(product(disjoint(there, true), disjoint(own.expr, true)))
    return len(pairs) <= _MOST_COMPARISONS and all(
        _are_equal(first, second, facts.given(pin(here), pin(also)))
        for (first, here), (second, also) in pairs
    )


def _are_equal(first: Expr, second: Expr, facts: Facts) -> bool:
    """A doubt counts as no, which costs only a branch."""
    if first == second or facts.empty():
        return True
    if first.has(*_NOT_ANALYTIC) or second.has(*_NOT_ANALYTIC):
        return False
    points = facts.points(2, {*parameters_of(first), *parameters_of(second)})
    try:
        values = [(evaluate(first, point, _DIGITS), evaluate(second, point, _DIGITS)) for point in points]
    except NotConverged:
        return False
    return bool(values) and all(abs(ours - theirs) <= abs(ours) / 10**18 for ours, theirs in values)
