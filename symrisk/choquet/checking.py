"""Compares a closed form with its defining integral by quadrature. Nothing here knows the rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sympy import Expr, Rational, Symbol

from symrisk.calculus.facts import Facts
from symrisk.choquet.parts import Part
from symrisk.errors import SymriskError
from symrisk.numeric.precise import evaluate
from symrisk.special import parameters_of

POINTS = 2
DIGITS = 9
_SPARE_POINTS = 2
_GUARD_DIGITS = 1


class Check(NamedTuple):
    agrees: bool
    points: int


def check(value: Expr, parts: Sequence[Part], generic: Facts, finite: Facts) -> Check:
    """The value agrees if it does wherever both sides could be computed, and there is such a point.

    Every part converges within `generic`. In the rest of `finite` some part has no weight, and the value may
    be undefined: such a set gets a branch of its own later.
    """
    forms = [(part.weight, list(part.definitions(finite))) for part in parts]
    symbols = {s for weight, found in forms for expr in (weight, value, *found) for s in parameters_of(expr)}
    points = generic.points(POINTS + _SPARE_POINTS, symbols)
    others = [] if generic == finite else finite.points(POINTS, symbols, seed=1)
    agreed = 0
    for point in [*points[:1], *others[:1], *points[1:], *others[1:]]:
        try:
            terms = [_term(weight, found, point) for weight, found in forms]
        except SymriskError:
            continue
        try:
            closed = evaluate(value, point, DIGITS + _GUARD_DIGITS)
        except SymriskError:
            if point in points:
                return Check(False, agreed)
            continue
        scale = sum(map(abs, terms))
        if not (abs(closed - sum(terms)) <= scale / 10**DIGITS or (closed == 0 and scale < 10**-DIGITS)):
            return Check(False, agreed)
        agreed += 1
        if agreed == POINTS:
            break
    return Check(agreed > 0, agreed)


def _term(weight: Expr, definitions: list[Expr], point: Mapping[Symbol, Rational]) -> Any:
    factor = evaluate(weight, point, DIGITS + _GUARD_DIGITS)
    for definition in definitions[:-1] if factor != 0 else ():
        try:
            return factor * evaluate(definition, point, DIGITS + _GUARD_DIGITS)
        except SymriskError:
            continue
    return factor and factor * evaluate(definitions[-1], point, DIGITS + _GUARD_DIGITS)
