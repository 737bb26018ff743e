"""The entry points: a value to so many digits, and the truth of a condition."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from math import ceil, inf, log2
from numbers import Integral, Real
from typing import Any, NamedTuple

import mpmath
from flint import fmpq
from mpmath.libmp import from_man_exp
from sympy import Basic, Float, Sum, Symbol, sympify

from symrisk.balls.scope import GUARD, Compiled, Effort, Scope, constant
from symrisk.balls.sums import LONG_TABLE
from symrisk.balls.tree import binary, compiled
from symrisk.errors import SymriskError
from symrisk.special import Opaque, Root
from symrisk.special.arb.ball import INFINITY, ZERO, Ball, working
from symrisk.special.arb.failures import Imprecise, LiteralNaN, NotConverged, OutOfRange, Undefined
from symrisk.special.entry import Entry

MOST_DIGITS = 1000
FLOAT64_DIGITS = 9
"""What can be vouched for when a function is known only in float64."""

STEPS_FOR_A_VALUE = 400_000
"""What all the attempts at one value of up to 17 digits may take together."""

_SPARE_BITS = 6
_MOST_DIGITS_IN_FLOATS = 12
_VERY_LONG_TABLE = 2500
_POINTS_PER_BIT = 2500


class Reading(NamedTuple):
    value: mpmath.mpf
    zero_within: Any = 0
    """If the value is 0 only because it cannot be told from 0, a bound on its size."""


def evaluate(expr: Any, values: Mapping[Any, Any] | None = None, digits: int = 15) -> mpmath.mpf:
    """The value, right to `digits` digits, or ±inf or nan where the expression says so.

    `values` maps symbols, or their names, to numbers. A float means its shortest decimal; pass a `Fraction`
    or an `mpf` for the binary value. An expression that holds an `Opaque` function is right to
    `FLOAT64_DIGITS` at best. Raises `NotConverged` where no value can be vouched for.
    """
    return reading(expr, values, digits).value


def most_digits(expr: Basic) -> int:
    """How many digits of it can be vouched for."""
    return FLOAT64_DIGITS if is_coarse(expr) else MOST_DIGITS


def float_digits(expr: Basic) -> int:
    """How many digits to vouch for in a float. Very long tables, and searches over long ones, use float64."""
    if is_coarse(expr) or any(map(_has_long_table, expr.atoms(Root))):
        return FLOAT64_DIGITS
    return _MOST_DIGITS_IN_FLOATS if _has_long_table(expr, _VERY_LONG_TABLE) else 17


def cheap_digits(expr: Basic, wanted: int) -> int:
    """As many of the digits wanted as can be had without taking each row of a long table exactly."""
    return min(wanted, _MOST_DIGITS_IN_FLOATS - 2) if _has_long_table(expr) else wanted


def _has_long_table(expr: Basic, rows: int = LONG_TABLE) -> bool:
    counts = (part.limits[0][2] - part.limits[0][1] for part in expr.atoms(Sum) if part.has(Entry))
    return any(count >= rows if count.is_Integer else rows == LONG_TABLE for count in counts)


def reading(expr: Any, values: Mapping[Any, Any] | None, digits: int) -> Reading:
    """As `evaluate`, but it tells an exact 0 from terms that cancel."""
    if isinstance(digits, bool) or not isinstance(digits, Integral) or not 1 <= int(digits) <= MOST_DIGITS:
        raise SymriskError(f"digits = {digits!r} must be a whole number from 1 to {MOST_DIGITS}")
    expr = sympify(expr, strict=True)
    if digits > 17 and is_coarse(expr):
        raise NotConverged("this law is known only in float64; ask for fewer digits, and trust nine")
    return _reading(expr, values, _bits(digits))


def to_bits(expr: Basic, values: Mapping[Any, Any] | None, bits: int) -> mpmath.mpf:
    """As `evaluate`, to so many bits, or to as many as a float64 function allows."""
    return _reading(expr, values, bits).value


def _reading(expr: Basic, values: Mapping[Any, Any] | None, bits: int) -> Reading:
    coarse = is_coarse(expr)
    bits = min(bits, _bits(FLOAT64_DIGITS)) if coarse else bits
    try:
        with _session(expr, values, bits, coarse, bits <= _bits(_MOST_DIGITS_IN_FLOATS)) as (scope, node):
            ball = scope.settled(node, bits - 3 * coarse, bits + GUARD)
            if ball.infinite:
                return Reading(mpmath.inf if ball is INFINITY else mpmath.ninf)
            if ball is ZERO:
                tries = (found.radius for (part, _), found in scope.known.items() if part is node)
                radius = min(tries, default=-inf)
                return Reading(mpmath.mp.zero, mpmath.ldexp(1, int(radius) + 2) if radius > -inf else 0)
            mantissa, exponent = ball.value.mid().man_exp()
    except LiteralNaN:
        return Reading(mpmath.mp.nan)
    rounded = from_man_exp(int(mantissa), int(exponent), max(bits + GUARD // 2, 53), "n")
    return Reading(mpmath.mp.make_mpf(rounded))


def holds(condition: Any, values: Mapping[Any, Any] | None = None) -> bool:
    """Whether the condition is true. Rationals compare exactly, and others at a precision raised to suit."""
    condition = sympify(condition, strict=True)
    bits = _bits(15)
    try:
        with _session(condition, values, bits, is_coarse(condition), True) as (scope, node):
            return bool(scope.value(node, bits + GUARD))
    except LiteralNaN:
        raise Undefined("a condition compares a value that is not a number") from None


def is_coarse(expr: Basic) -> bool:
    """Whether it holds a function that is known only in float64."""
    return any(not isinstance(part, Entry) for part in expr.atoms(Opaque))


def _bits(digits: int) -> int:
    return ceil(digits * log2(10)) + _SPARE_BITS


@contextmanager
def _session(
    expr: Basic, values: Mapping[Any, Any] | None, bits: int, coarse: bool, in_floats: bool
) -> Iterator[tuple[Scope, Compiled]]:
    node, values = compiled(expr), values or {}
    missing = sorted(
        symbol.name for symbol in node.free if symbol not in values and symbol.name not in values
    )
    if missing:
        raise SymriskError(f"give a value for {', '.join(missing)}")
    variables = {
        symbol: (_number(symbol, values[symbol if symbol in values else symbol.name]), ZERO)
        for symbol in node.free
    }
    try:
        with working(bits + GUARD):
            effort = Effort(_POINTS_PER_BIT * bits, coarse, in_floats=in_floats * (bits + GUARD))
            yield Scope(variables, None, effort), node
    except OutOfRange:
        raise NotConverged("a number in this expression is too large to compute") from None
    except Imprecise:
        raise NotConverged("the expression is singular at these values, or very nearly") from None


def _number(symbol: Symbol, value: Any) -> Compiled:
    if isinstance(value, Fraction):
        return constant(Ball(fmpq(int(value.numerator), int(value.denominator))))
    if not isinstance(value, Basic) and hasattr(value, "_mpf_") and mpmath.isfinite(value):
        return constant(binary(value))
    if not isinstance(value, Basic) and isinstance(value, Real):
        value = int(value) if isinstance(value, Integral) else Float(float(value))
    node = compiled(sympify(value, strict=True)) if isinstance(value, (Basic, int)) else None
    if node is None or node.free:
        raise SymriskError(f"{symbol.name} = {value!r} is not a number")
    return node
