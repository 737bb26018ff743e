"""Cuts a function of one variable at its corners, by numbers alone, at one point of the parameters."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from mpmath import isinf, mpf
from sympy import Basic, Expr, Lambda, Limit, Max, Min, Piecewise, S, Symbol
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from symrisk.balls import evaluate, holds
from symrisk.balls.integrands import corners_of, straight_line
from symrisk.signs.points import NO_VALUE
from symrisk.special.numbers import build, substitute

Values = Mapping[Symbol, Any]

DIGITS, WORKING_DIGITS, PLACE_DIGITS = 9, 10, 30
_SAME = mpf(10) ** (4 - PLACE_DIGITS)


class Mismatch(Exception):
    """A formula and its definition differ."""


class Cut(NamedTuple):
    place: mpf
    exact: Expr | None = None
    """None where it is known only as a number."""

    @property
    def value(self) -> Any:
        return self.place if self.exact is None else self.exact


BOTTOM, TOP = Cut(mpf("-inf"), S.NegativeInfinity), Cut(mpf("inf"), S.Infinity)


def corners(expr: Expr, variable: Symbol, point: Values) -> list[Cut]:
    """Where the conditions that are linear in the variable change."""
    found = []
    for corner in _corners(expr, variable):
        try:
            found.append(Cut(evaluate(corner, point, PLACE_DIGITS), substitute(corner, point)))
        except NO_VALUE:  # It belongs to a branch that does not apply here.
            continue
    return found


_corners = lru_cache(maxsize=64)(corners_of)


def in_order(cuts: Iterable[Cut], low: Cut, high: Cut) -> list[Cut]:
    """The two ends, and between them the distinct cuts in rising order."""
    kept = [low]
    for cut in sorted((cut for cut in cuts if cut.place == cut.place), key=lambda cut: cut.place):
        if is_below(kept[-1].place, cut.place) and is_below(cut.place, high.place):
            kept.append(cut)
    return [*kept, high]


def is_below(first: mpf, second: mpf) -> bool:
    """Whether the first is the less by more than rounding."""
    return bool(first < second and (isinf(first) or second - first > _SAME * abs(first)))


def inside(low: Cut, high: Cut) -> Any:
    """A number between two cuts."""
    if isinf(low.place) or isinf(high.place):
        end, side = (high.place, -1) if isinf(low.place) else (low.place, 1)
        return mpf(0) if isinf(end) else end + side * (1 + abs(end))
    if low.exact is None or high.exact is None:
        return (low.place + high.place) / 2
    return (low.exact + high.exact) / 2


def branch(expr: Basic, variable: Symbol, values: Values) -> Any:
    """The expression between two corners, where `values` lie. Curved conditions stay in it."""
    if not _has_branches(expr) or isinstance(expr, (Lambda, Limit, ExprWithLimits)):
        return expr
    if isinstance(expr, Piecewise):
        rows = []
        for value, condition in expr.args:
            if _is_straight(condition, variable):
                condition = S(holds(condition, values))
            if condition is not S.false:
                rows.append((branch(value, variable, values), condition))
            if condition is S.true:
                break
        return Piecewise(*rows) if rows else S.NaN
    parts = [branch(part, variable, values) for part in expr.args]
    if isinstance(expr, (Min, Max)) and all(straight_line(part, variable) for part in parts):
        choose = min if isinstance(expr, Min) else max
        return choose(parts, key=lambda part: evaluate(part, values, PLACE_DIGITS))
    return build(expr.func, *parts)


@lru_cache(maxsize=2048)
def _has_branches(expr: Basic) -> bool:
    return bool(expr.has(Piecewise, Min, Max))


@lru_cache(maxsize=512)
def _is_straight(condition: Basic, variable: Symbol) -> bool:
    return all(
        straight_line(side, variable) for relation in condition.atoms(Relational) for side in relation.args
    )
