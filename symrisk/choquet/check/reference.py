"""The value of a measure at one point of its parameters, straight from the declared functions.

For any amount c, ∫ h(Q(1 − u)) dg(u) = h(c) + ∫ g(S) dh above c − ∫ (1 − g(S)) dh below it. So nothing is
inverted, and g is never differentiated or split into jumps. Where g(S) is level, as between atoms, the
integral is a product; for VaR it is 1 and then 0, and c is the least amount with S ≤ 1 − α.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from mpmath import isfinite, isinf, mpf
from sympy import Dummy, Expr, Integral, Lambda, Piecewise, S, Symbol, Tuple

from symrisk.balls import NotConverged, Undefined, evaluate
from symrisk.balls.integrands import straight_line
from symrisk.calculus.algebra import derivative, integral
from symrisk.calculus.pieces import may_jump
from symrisk.choquet.check.cuts import (
    BOTTOM,
    DIGITS,
    PLACE_DIGITS,
    TOP,
    WORKING_DIGITS,
    Cut,
    Values,
    branch,
    corners,
    in_order,
    inside,
    is_below,
)
from symrisk.choquet.check.rough import rough_crossing, rough_integral
from symrisk.choquet.check.stairs import beyond_atoms, frozen, in_arrays, staircases
from symrisk.choquet.check.unwinding import unwound
from symrisk.choquet.check.weights import Weights
from symrisk.choquet.shapes import Loss
from symrisk.signs.points import NO_VALUE
from symrisk.special import Root, U, X, parameters_of, substitute

_LOW, _HIGH, _LEVEL, _ANCHOR = (Dummy(name) for name in ("low", "high", "level", "anchor"))
_INWARD = 3e-12
_MOST_ATOMS_ONE_BY_ONE = 130


@dataclass(frozen=True)
class Reference:
    """∫ payoff(Q(1 − u)) dg(u) on a law, with g in U and the payoff in X."""

    g: Expr
    loss: Loss
    payoff: Expr = X

    @cached_property
    def functions(self) -> tuple[Expr, Expr]:
        """The survival function and the payoff. A law given by its quantile is a payoff of a uniform one."""
        if (quantile := self.loss.declared_quantile) is None:
            return self.loss.survival_expression(X), self.payoff
        uniform = Piecewise((1, X <= -1), (-X, X < 0), (0, True))
        return uniform, substitute(self.payoff, {X: substitute(quantile, {U: -X})})

    @property
    def symbols(self) -> list[Symbol]:
        return [symbol for symbol in parameters_of(Tuple(self.g, *self.functions)) if symbol not in (U, X)]

    def terms(self, point: Values, digits: int) -> list[mpf]:
        """Numbers that add up to the value. It raises `NotConverged` or `Undefined` if there are none."""
        # A parameter of 0 removes its term, which at an end of the support would be 0·∞.
        zeros = {symbol: value for symbol, value in point.items() if value == 0}
        survival, payoff = (substitute(function, zeros) for function in self.functions)
        for halved in (False, True):
            stretches = list(_Layout(survival, payoff, Weights(self.g, point, halved), digits).stretches())
            middle = next((i for i, each in enumerate(stretches) if each.is_light), len(stretches))
            # Terms cancel least if c is near the distorted median. The payoff may have a pole there.
            places = sorted(range(1, len(stretches)), key=lambda i: abs(i - middle)) if halved else [middle]
            for place in (place for place in places if 0 < place < len(stretches)):
                if (start := _paid(payoff, stretches[place].low, point)) is not None:
                    return [start, *(each.term(i >= place, digits) for i, each in enumerate(stretches))]
        raise NotConverged("the payoff is nowhere finite")


def _paid(payoff: Expr, amount: Cut, point: Values) -> mpf | None:
    with suppress(*NO_VALUE):
        if isfinite(paid := evaluate(payoff, {**point, X: amount.value}, WORKING_DIGITS)):
            return paid
    return None


@dataclass(frozen=True)
class _Stretch:
    """Amounts over which g(S), the `weight`, and the payoff are each one formula."""

    low: Cut
    high: Cut
    weight: Expr
    payoff: Expr
    values: Values
    is_level: bool
    sums: tuple[float, float] | None = None
    """∫ g(S) dh and ∫ (1 − g(S)) dh, if they are known already."""

    @property
    def is_light(self) -> bool:
        if isinf(self.low.place) or isinf(self.high.place):
            return bool(isfinite(self.low.place))
        return bool(self._at(self.weight, inside(self.low, self.high), 2) <= 0.5)

    def term(self, is_above: bool, digits: int) -> mpf:
        if self.sums is not None:
            return mpf(self.sums[0] if is_above else -self.sums[1])
        weight = self.weight if is_above else self.weight - 1
        if not self.is_level and weight.has(X):
            return self._integral(weight, is_above, digits)
        height = self._at(weight, inside(self.low, self.high))
        if height == 0:
            return mpf(0)
        return height * evaluate(_rise(self.payoff), self._with_ends(), WORKING_DIGITS)

    def _integral(self, weight: Expr, is_above: bool, digits: int) -> mpf:
        values, density = dict(self.values), _fall(weight)
        # A rounded end may lie just outside the range in which the formula is real.
        low, high = (
            Cut(end.place + inward * abs(end.place) * _INWARD) if end.exact is None else end
            for end, inward in ((self.low, 1), (self.high, -1))
        )
        if density is None:
            return _quadrature(derivative(self.payoff, X) * weight, values, low, high, digits)
        # By parts, so that the integral of a density does not stand inside another.
        near, far = (self.low, self.high) if is_above else (self.high, self.low)
        gain = self.payoff - substitute(self.payoff, {X: _ANCHOR})
        values[_ANCHOR] = near.value
        edge = 0 if isinf(far.place) else evaluate(gain * weight, {**values, X: far.value}, digits)
        return _quadrature(gain * density, values, low, high, digits) + (edge if is_above else -edge)

    def _with_ends(self) -> dict[Symbol, Any]:
        return {**self.values, _LOW: self.low.value, _HIGH: self.high.value}

    def _at(self, expr: Expr, amount: object, digits: int = WORKING_DIGITS) -> mpf:
        return evaluate(expr, {**self.values, X: amount}, digits)


@dataclass(frozen=True)
class _Layout:
    """Cuts the amounts at the corners of S and of the payoff, at atoms, and where S passes a knot of g."""

    survival: Expr
    payoff: Expr
    weights: Weights
    digits: int

    def stretches(self) -> Iterator[_Stretch]:
        point = self.weights.point
        cuts = in_order([*corners(self.survival, X, point), *corners(self.payoff, X, point)], BOTTOM, TOP)
        for low, high in pairwise(cuts):
            values = {**point, X: inside(low, high)}
            tail, payoff = (branch(function, X, values) for function in (self.survival, self.payoff))
            if may_jump(self.payoff, X):
                self._require_continuous(payoff, low, high)
            whole = _Stretch(low, high, tail, payoff, point, False)
            yield from self._between_atoms(whole) if frozen(tail)[1] else self._weighed(whole, self.survival)

    def _require_continuous(self, payoff: Expr, *ends: Cut) -> None:
        for values in ({**self.weights.point, X: end.value} for end in ends if isfinite(end.place)):
            if may_jump(payoff, X) or evaluate(self.payoff - payoff, values, 2) != 0:
                raise NotConverged("the payoff may jump")

    def _between_atoms(self, whole: _Stretch) -> Iterator[_Stretch]:
        tail, point = frozen(whole.weight)[0], whole.values
        found = staircases(whole.weight, whole.low, whole.high, self.weights, whole.payoff)
        if sum(stairs.length for stairs in found) > _MOST_ATOMS_ONE_BY_ONE and not tail.has(X):
            for low, high, held in in_arrays(tail, found, whole.low, whole.high, self.weights, whole.payoff):
                run = replace(
                    whole,
                    low=Cut(mpf(low)) if isfinite(low) else whole.low,
                    high=Cut(mpf(high)) if isfinite(high) else whole.high,
                )
                if isinstance(held, tuple):
                    yield replace(run, weight=S(float(held[0])), is_level=True, sums=held[1:])
                else:
                    yield from self._weighed(replace(run, weight=tail, values=held), tail)
            return
        atoms = {stairs: stairs.atoms(point) for stairs in found}
        cuts = in_order((Cut(atom) for each in atoms.values() for atom in each), whole.low, whole.high)
        for start, end in pairwise(cuts):
            x = inside(start, end)
            x = x if isinstance(x, mpf) else evaluate(S(x), {}, PLACE_DIGITS)
            numbers = {stairs.symbol: stairs.value(bisect_right(each, x)) for stairs, each in atoms.items()}
            yield from self._weighed(
                _Stretch(start, end, tail, whole.payoff, {**point, **numbers}, False), tail
            )

    def _weighed(self, part: _Stretch, survival: Expr) -> Iterator[_Stretch]:
        """The part, which holds S as its weight, with g(S) in its place."""
        tail, weights = part.weight, self.weights
        if isinf(part.high.place - part.low.place) and (
            counters := part.values.keys() - weights.point.keys()
        ):
            tail = beyond_atoms(tail, counters, part.values)
            part = replace(part, weight=tail)
        first = last = 0
        if tail.has(X) and len(weights.knots) > 2:
            first, on_knot = self._arc_at(part.low, part.values, survival, tail)
            first, last = first - on_knot, self._arc_at(part.high, part.values, tail, survival)[0]
        if not tail.has(X) or first < last:
            weight, values = weights.of(tail, {**part.values, X: inside(part.low, part.high)})
            yield replace(part, weight=weight, values=values, is_level=True)
            return
        low = part.low
        for index in range(first, last - 1, -1):
            high = part.high if index == last else self._crossing(part, weights.knots[index])
            weight, values = weights.on(index, tail, part.values)
            if is_below(low.place, high.place):
                yield _Stretch(low, high, weight, part.payoff, values, False)
                low = high

    def _arc_at(self, end: Cut, values: Values, tail: Expr, otherwise: Expr) -> tuple[int, bool]:
        if isinf(end.place):
            return 0 if end.place > 0 else len(self.weights.knots) - 2, False
        with suppress(*NO_VALUE):
            return self.weights.locate(tail, {**values, X: end.value})
        return self.weights.locate(otherwise, {**values, X: end.value})

    def _crossing(self, part: _Stretch, knot: Cut) -> Cut:
        """Where S falls to a knot."""
        values = {**part.values, _LOW: part.low.value, _HIGH: part.high.value, _LEVEL: knot.exact}
        if (line := straight_line(part.weight, X)) is not None:
            exact = substitute((_LEVEL - line[0]) / line[1], {**part.values, _LEVEL: knot.exact})
            return Cut(evaluate(exact, {}, PLACE_DIGITS), exact)
        ends = float(part.low.place), float(part.high.place)
        rough = rough_crossing(part.weight - _LEVEL, values, *ends) if self.digits < DIGITS else None
        if rough is not None:
            return part.low if rough <= ends[0] else part.high if rough >= ends[1] else Cut(mpf(rough))
        try:
            return Cut(evaluate(_root(part.weight), values, self.digits + 2))
        except Undefined:
            if part.weight.has(Piecewise):  # It jumps past the knot at the very end.
                return part.high
            raise


@lru_cache(maxsize=256)
def _root(tail: Expr) -> Expr:
    return Root(Lambda(X, tail - _LEVEL), _LOW, _HIGH)


@lru_cache(maxsize=256)
def _rise(payoff: Expr) -> Expr:
    return substitute(payoff, {X: _HIGH}) - substitute(payoff, {X: _LOW})


def _quadrature(integrand: Expr, values: Values, low: Cut, high: Cut, digits: int) -> mpf:
    """The first comparison, which asks for few digits, may be made in floats."""
    total = mpf(0)
    for part, start, end in unwound(integrand, values, low, high):
        value = (
            rough_integral(part, values, float(start.place), float(end.place)) if digits < DIGITS else None
        )
        if value is None:
            ends = {_LOW: start.value, _HIGH: end.value}
            value = evaluate(integral(part, X, _LOW, _HIGH), {**values, **ends}, digits)
        total += value
    return total


@lru_cache(maxsize=256)
def _fall(weight: Expr) -> Expr | None:
    """−d/dx of a weight that is linear in the integrals of densities. None of any other."""
    nodes = [node for node in weight.atoms(Integral) if node.has(X)]
    if not nodes or may_jump(weight, X) or weight.has(Root) or any(node.function.has(X) for node in nodes):
        return None
    names = {node: Dummy() for node in nodes}
    plain = weight.xreplace(names)
    slope = derivative(plain, X)
    for node, name in names.items():
        ((variable, *ends),) = node.limits
        for side, end in zip((-1, 1), ends, strict=True):
            if end.has(X):
                rate = derivative(end, X) * substitute(node.function, {variable: end})
                slope += side * derivative(plain, name) * rate
    return None if slope.has(*names.values()) else -slope
