"""Series and continued fractions on arrays."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from symrisk.special.float64.routine import ROUNDING, Floats

_MOST_TERMS = 300


def log_less_linear(x: Floats, logarithm: Floats) -> Floats:
    """ln(1 + x) − x. The `logarithm` ln(1 + x) is used where x is not small."""
    ratio = x / (2 + x)
    series = ratio * (2 * ratio * ratio * np.polyval(1 / np.arange(37.0, 2, -2), ratio * ratio) - x)
    return np.where(np.abs(x) < 0.5, series, logarithm - x)


def continued_fraction(first: Floats, terms: Callable[[int], tuple[Floats, Floats]]) -> Floats:
    """b₀ + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method, or NaN where it has not settled."""
    value, upper, lower = first, first, 0.0
    for k in range(1, _MOST_TERMS):
        numerator, denominator = terms(k)
        upper = denominator + numerator / upper
        lower = 1 / (denominator + numerator * lower)
        factor = upper * lower
        value = value * factor
        unsettled = np.abs(factor - 1) > 4 * ROUNDING
        if k % 2 and not np.any(unsettled):
            break
    return np.where(unsettled, np.nan, value)
