"""Recomputes the elements that lost digits, by ever slower means."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cached_property, reduce
from typing import Any

import numpy as np
from sympy import (
    Add,
    And,
    Basic,
    Expr,
    Integral,
    Limit,
    Mul,
    Piecewise,
    Pow,
    Rational,
    Sum,
    Symbol,
    expand_mul,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.numeric.fast import exact
from symrisk.numeric.fast.interpolation import Singularity, interpolated, singularities
from symrisk.numeric.fast.machine.decisions import as_decimals, at_each_point, doubt_near_one
from symrisk.numeric.fast.machine.lowering import Lowering
from symrisk.numeric.fast.machine.numbers import UNKNOWN, Number
from symrisk.numeric.fast.machine.operations import Frame, Operation, improved
from symrisk.numeric.fast.stable import stable_alternatives
from symrisk.numeric.fast.stable.levels import LEAST_BINARY_TAIL, stepped_levels
from symrisk.numeric.fast.stable.location import LOCATION_SHARE, location_of
from symrisk.signs.facts import Facts
from symrisk.special import Opaque, Root, parameters_of, substitute
from symrisk.special.float64 import ROUNDING, Floats

Values = Mapping[Symbol, Floats]

TOLERANCE = 1e-11
"""The relative error that an evaluator promises."""

STRICT = 1e-12
"""The bound that the formula as written must meet in a small call, where more digits cost nothing."""

BESIDE_LOCATION = TOLERANCE * LOCATION_SHARE
"""A relative error of the rest of the formula that is small enough whatever the location."""

_MANY = 8
_STEEP, _STEEP_IF_EXPLICIT = 1e-8, 1e-6
_SLOW = (Integral, Sum, Root)
_decimal_tail = np.vectorize(lambda level: float(1 - Decimal(repr(float(level)))), otypes=[float])


class Repair:
    """The forms of one expression, from the quickest to the surest. Each is built when first needed."""

    def __init__(self, expr: Expr, domain: Boolean, finite_if: Boolean, definition: Expr | None) -> None:
        self.expr = expr
        self.domain = domain
        self.finite_if = finite_if
        self.definition = definition
        self._in_tails: dict[tuple[Symbol, ...], Repair] = {}

    @cached_property
    def facts(self) -> Facts:
        return Facts(self.domain).given(self.finite_if)

    @cached_property
    def slow_symbols(self) -> set[Symbol]:
        """Those that an integral, a sum or a root depends on."""
        return {symbol for part in self.expr.atoms(*_SLOW) for symbol in part.free_symbols}

    @cached_property
    def quick(self) -> Operation:
        """The first attempt. It leaves out the location, which then needs no error analysis."""
        expr = self.expr if self.location is None else substitute(self.expr, {self.location: 0})
        if expr.has(*_SLOW):
            return Lowering(careful=True)(stable_alternatives(expr, self.facts))
        return Lowering(powers=expr.atoms(Pow))(expr)

    @cached_property
    def stable(self) -> Operation:
        return Lowering(careful=True)(stable_alternatives(self.expr, self.facts))

    @cached_property
    def location(self) -> Symbol | None:
        return location_of(self.expr, self.facts)

    @cached_property
    def scale(self) -> Symbol | None:
        """The parameter that multiplies all the rest, in location + scale·(an integral of both signs)."""
        if self.location is None or not self.expr.is_Add or not self.expr.has(Integral):
            return None
        rest = self.expr.xreplace({self.location: 0})
        # In scale·(integral − 1), the spread of the law may be far smaller than that parameter.
        if any(factor.is_Add and factor.as_coeff_Add()[0] for factor in Mul.make_args(rest)):
            return None
        factors = [factor for factor in Mul.make_args(rest) if factor.is_Symbol and rest.count(factor) == 1]
        return factors[0] if len(factors) == 1 and factors[0] in parameters_of(rest) else None

    def lacking(self, number: Number, values: Values, tolerance: float) -> Floats:
        """Which elements may be further from the truth than the tolerance."""
        poor = number.short_of(tolerance)
        if poor.any() and self.location is not None:
            size = sum(np.abs(values[symbol]) for symbol in (self.location, self.scale) if symbol is not None)
            poor = poor & ~(np.abs(number.floats()) * number.error < tolerance * LOCATION_SHARE * size)
        if (infinite := np.isinf(number.value)).any():
            # The value is known to be finite, so from finite inputs this is one half of ∞ − ∞.
            poor = poor | reduce(np.logical_and, map(np.isfinite, values.values()), infinite)
        return poor

    def __call__(self, first: Number, values: Values, count: int, aim: float) -> Number:
        """Improve on a first attempt at `count` points, whose values are scalars or rows.

        The stable form is cheap, so it is tried wherever the first attempt falls short of `aim`.
        """
        result, settled = first, np.zeros(count, dtype=bool)
        near = self.near_one(values)
        while near and (left := reduce(np.logical_or, near.values()) & ~settled).any():
            # The elements at which the same levels are near 1 share one formula in their tails.
            near = {level: np.broadcast_to(mask, count) for level, mask in near.items()}
            levels = tuple(level for level, mask in near.items() if mask[np.argmax(left)])
            alike = np.all([mask == (level in levels) for level, mask in near.items()], axis=0)
            rows = {symbol: x[alike] if np.ndim(x) else x for symbol, x in values.items()}
            result = result.patched(alike, self._by_tails(levels, rows, int(alike.sum()), aim))
            settled |= alike
        if (on_edge := self._on_the_edge(values, count) & ~settled).any():
            rows = {symbol: x[on_edge] if np.ndim(x) else x for symbol, x in values.items()}
            result = result.patched(on_edge, self._precisely(rows, int(on_edge.sum())))
        for attempt in (
            self._stably,
            self._interpolated,
            self._by_definition,
            self._with_precise_constants,
            self._precisely,
        ):
            tolerance = aim if attempt == self._stably else TOLERANCE
            mask = np.broadcast_to(self.lacking(result, values, tolerance), (count,)) & ~settled
            if not mask.any():
                break
            rows = {symbol: x[mask] if np.ndim(x) else x for symbol, x in values.items()}
            other = attempt(rows, int(mask.sum()))
            if attempt == self._interpolated:
                other = _if_compatible(other, result.where(mask))
            result = improved(result, mask, other)
        return result

    @cached_property
    def levels(self) -> dict[Symbol, list[Operation]]:
        """Those that choose an atom or a piece, each with its distances from where a piece ends."""
        stepped = stepped_levels(self.expr, self.facts)
        return {level: [Lowering()(t.lhs - t.rhs) for t in tests] for level, tests in stepped.items()}

    @cached_property
    def far_from_one(self) -> Boolean:
        """Where a short cut may take the levels as they are."""
        return And(*(level <= 1 - Rational(repr(LEAST_BINARY_TAIL)) for level in self.levels))

    def near_one(self, values: Values) -> dict[Symbol, Floats]:
        """For each such level, where it is so near 1 that its decimal must serve the whole formula."""
        found = {}
        for level, margins in self.levels.items():
            near = (values[level] > 1 - LEAST_BINARY_TAIL) & (values[level] < 1)
            if near.any() and margins:
                frame = Frame.of(values)
                close = (np.abs(frame[margin].floats()) < LEAST_BINARY_TAIL for margin in margins)
                near = near & reduce(np.logical_or, close)
            if near.any():
                found[level] = near
        return found

    def _by_tails(self, levels: tuple[Symbol, ...], values: Values, count: int, aim: float) -> Number:
        """A short decimal such as 1e-14 is as good as its float, though 1 − 1e-14 is not."""
        if levels not in self._in_tails:
            parts, mirror = (self.expr, self.domain, self.finite_if), {level: 1 - level for level in levels}
            definition = None if self.definition is None else substitute(self.definition, mirror)
            expr, domain, finite_if = (substitute(part, mirror) for part in parts)
            self._in_tails[levels] = Repair(expr, domain, finite_if, definition)
        repair = self._in_tails[levels]
        values = {**values, **{level: _decimal_tail(values[level])[()] for level in levels}}
        return repair(Frame.of(values)[repair.stable], values, count, aim)

    @cached_property
    def _margins(self) -> list[Operation]:
        relations = sorted(self.finite_if.atoms(Relational), key=str)
        compound = [r for r in relations if not (r.lhs.is_Symbol and exact.is_decimal(r.rhs))]
        return [Lowering()(r.lhs - r.rhs) for r in compound if r.rel_op not in ("==", "!=")]

    def _on_the_edge(self, values: Values, count: int) -> Floats:
        """Where the decimals found the value finite, but the binary values may lie just past the edge."""
        frame, close = Frame.of(values), np.zeros(count, dtype=bool)
        for margin in self._margins:
            close |= as_decimals(frame, margin)[margin].error > 0.25
        return close

    def _stably(self, values: Values, count: int) -> Number:
        return UNKNOWN if self.expr.has(*_SLOW) else Frame.of(values)[self.stable]

    @cached_property
    def _singularities(self) -> list[Singularity]:
        """None are tried for a limit, or an integral at each point of another: high precision is quicker."""
        integrals = self.expr.atoms(Integral)
        if self.expr.has(Limit) or any(
            inner.has(*outer.variables) for outer in integrals for inner in outer.function.atoms(Integral)
        ):
            return []
        return singularities(self.expr, self.facts)

    @cached_property
    def _finite(self) -> Operation:
        return Lowering()(self.finite_if)

    def _interpolated(self, values: Values, count: int) -> Number:
        return interpolated(self.stable, self._finite, self._singularities, values, count)

    @cached_property
    def _defined(self) -> Operation | None:
        if self.definition is None or self.definition == self.expr:
            return None
        return Lowering(careful=True)(stable_alternatives(self.definition, self.facts))

    def _by_definition(self, values: Values, count: int) -> Number:
        if self._defined is None or not self._defined.symbols <= set(values):
            return UNKNOWN
        return Frame.of(values)[self._defined]

    def _with_precise_constants(self, values: Values, count: int) -> Number:
        """If the trouble is in the scalar arguments, one precise evaluation serves every element."""
        scalars = {symbol: float(x) for symbol, x in values.items() if not np.ndim(x)}
        if count < _MANY or not scalars or len(scalars) == len(values):
            return UNKNOWN
        binary = exact.binaries(scalars)

        def number(part: Expr) -> Expr:
            value = exact.precise_value(part, binary)
            return part if value is None or not 1e-300 < abs(value) < 1e300 else Rational(str(value))

        folded = _folded(exact.with_steps_taken(self.expr, scalars), set(scalars), number)
        return Frame.of(values)[Lowering()(folded)]

    def _precisely(self, values: Values, count: int) -> Number:
        if any(type(part) is Opaque for part in self.expr.atoms(Opaque)):
            return UNKNOWN
        value, shift = at_each_point(self._at, values, count).T
        return Number(value, np.where(np.isnan(value), np.inf, ROUNDING), shift if shift.any() else None)

    def _at(self, point: exact.Point) -> tuple[float, float]:
        """The value and its shift."""
        binaries, decimals = exact.binaries(point), exact.decimals(point)
        value = None
        if exact.exactly_holds(self.domain & self.finite_if, binaries) and exact.same_atoms(self.expr, point):
            value = self._value(point, binaries)
        levels = {symbol: (decimals if 0 < x < 1 else binaries)[symbol] for symbol, x in point.items()}
        if value is None or levels != binaries:
            by_decimals = self._value(point, decimals if value is None else levels)
            if value is None or (by_decimals is not None and self._parted(point, value, by_decimals)):
                value = by_decimals
        if value is None:
            return np.nan, 0.0
        # A finite value past float64 must not pass for an infinite one.
        overflows = np.isinf(float(value)) and value != float(value)
        return (1.0 if value > 0 else -1.0, 1000.0) if overflows else (float(value), 0.0)

    def _value(self, point: exact.Point, values: Mapping[Symbol, Expr]) -> Any:
        value = exact.precise_value(exact.with_steps_taken(self.expr, point), values)
        if value is None and self._defined is not None and self._defined.symbols <= set(point):
            return exact.precise_value(exact.with_steps_taken(self.definition, point), values)
        return value

    def _parted(self, point: exact.Point, by_binaries: Any, by_decimals: Any) -> bool:
        """Whether the value all but jumps here, as a quantile does between two parts of a mixture.

        Close to 1 or to the edge of finiteness, the two readings of an input differ for a plain reason.
        """
        frame = Frame.of({symbol: np.float64(x) for symbol, x in point.items()})
        doubts = [float(as_decimals(frame, margin)[margin].error) for margin in self._margins]
        doubts += [float(doubt_near_one(np.float64(x))) for x in point.values()]
        steep = _STEEP if self.expr.has(Root, Piecewise) else _STEEP_IF_EXPLICIT
        return bool(abs(by_binaries - by_decimals) > (steep + 100 * max(doubts)) * abs(by_decimals))


def _if_compatible(attempt: Number, earlier: Number) -> Number:
    """Interpolation cannot see a narrow feature between its points, but a direct evaluation can."""
    value, before = attempt.floats(), earlier.floats()
    apart = np.abs(value - before) > 2 * (np.abs(value) * attempt.error + np.abs(before) * earlier.error)
    return Number(np.where(apart, np.nan, attempt.value), attempt.error, attempt.shift)


def _folded(expr: Basic, scalars: set[Symbol], number: Callable[[Expr], Expr]) -> Basic:
    """Replace each largest part that depends only on scalars by its value."""
    if not expr.args or not isinstance(expr, Expr):
        return expr
    moving = [symbol for symbol in parameters_of(expr) if symbol not in scalars]
    if not moving:
        return number(expr)
    if expr.is_Add:
        by_factor: dict[Expr, Expr] = {}
        for term in Add.make_args(expand_mul(expr, deep=False)):
            fixed, factor = term.as_independent(*moving, as_Add=False)
            by_factor[factor] = by_factor.get(factor, 0) + fixed
        return Add(*(number(fixed) * _folded(factor, scalars, number) for factor, fixed in by_factor.items()))
    if expr.is_Mul:
        fixed, factors = expr.as_independent(*moving, as_Add=False)
        return Mul(number(fixed), *(_folded(factor, scalars, number) for factor in Mul.make_args(factors)))
    return substitute(expr, {part: _folded(part, scalars, number) for part in expr.args if part.args})
