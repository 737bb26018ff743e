"""Finding points that satisfy a set of relations."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from random import Random

from sympy import Expr, Symbol

from symrisk.calculus.signs.floats import Point
from symrisk.calculus.signs.masks import ANY, NONNEGATIVE, NONZERO, ZERO, within
from symrisk.calculus.signs.polynomials import TooLarge, polynomial, variables

Relation = tuple[Expr, int]
"""An expression and the signs that it may have."""


def admissible_points(
    relations: Sequence[Relation],
    symbols: Sequence[Symbol],
    integers: frozenset[Symbol],
    *,
    seed: int,
    attempts: int,
    moderate: bool,
    exact: bool,
) -> Iterator[dict[Symbol, float]]:
    """Draw each symbol between the bounds that those before it set, and keep the draws that fit.

    Moderate points keep away from the edges; the others reach for the corners. Exact points are short
    decimals at which every relation could be evaluated.
    """
    random, order, misses = Random(seed), list(symbols), 0
    for _ in range(attempts):
        values: dict[Symbol, float] = {}
        point = Point({}, thorough=exact)
        spread = min(1 + misses / 12, 6) if moderate else 4 + min(misses / 8, 6)
        for symbol in order:
            ready = [item for item in relations if variables(item[0]) - values.keys() == {symbol}]
            low, high = _bounds(symbol, ready, point)
            if not low <= high:
                break
            value = _draw(low, high, spread, random)
            if symbol in integers:
                value = float(math.ceil(value) if value + 1 < high else math.floor(value))
            elif exact:
                value = _shortened(value, low, high)
            values[symbol] = point.values[symbol] = value
            if not all(_fits(point.sign(expr), mask, exact) for expr, mask in ready):
                break
        else:
            misses //= 2
            yield values
            if not moderate:
                random.shuffle(order)
            continue
        misses += 1
        random.shuffle(order)


def _fits(sign: int, mask: int, certain: bool) -> bool:
    return not certain if sign == ANY else within(sign, mask)


def _bounds(symbol: Symbol, relations: Sequence[Relation], point: Point) -> tuple[float, float]:
    low, high = -math.inf, math.inf
    for expr, mask in relations:
        line = _line(expr, symbol)
        if line is None or mask == NONZERO:
            continue
        slope, intercept = map(point.value, line)
        if slope and math.isfinite(edge := -intercept / slope):
            if mask == ZERO:
                return edge, edge
            if within(mask, NONNEGATIVE) == (slope > 0):
                low = max(low, edge)
            else:
                high = min(high, edge)
    return low, high


@lru_cache(maxsize=1 << 12)
def _line(expr: Expr, symbol: Symbol) -> tuple[Expr, Expr] | None:
    try:
        parts = polynomial(expr).linear_in(symbol)
    except TooLarge:
        return None
    if parts is None:
        return None
    slope, intercept = (part.as_expr() for part in parts)
    return None if symbol in variables(slope) | variables(intercept) else (slope, intercept)


def _draw(low: float, high: float, spread: float, random: Random) -> float:
    size = math.exp(spread * random.uniform(-1, 1))
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) / (1 + size**1.3)
    if math.isfinite(low):
        return low + 1.4 * size * max(1, abs(low) / 4)
    if math.isfinite(high):
        return high - 0.7 * size * max(1, abs(high) / 4)
    return 0.7 * random.choice((size, size, -size))


def _shortened(value: float, low: float, high: float) -> float:
    """A short decimal nearby, but no multiple of 1/20: special cases sit at such values."""
    room = min(value - low, high - value, 1)
    if not room > 0:
        return value
    places = 2 - math.floor(math.log10(min(3 * room, 1)))
    units = round(value * 10**places)
    return float(Fraction(units + (units % 5 == 0), 10**places))
