"""Incomplete gamma and beta functions: the library's where it is right, continued fractions in the tails."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import special

from symrisk.special.float64.gammas import log_beta, stirling_remainder
from symrisk.special.float64.routine import ROUNDING, TINY, Floats, log_size, where_tested

_MOST_TERMS = 400
# Beyond this shape SciPy is right only within _CENTRAL standard deviations of the mean.
_LARGE_SHAPE = 1e4
_CENTRAL = 4


def gamma_error(value: Floats, a: Floats, x: Floats) -> Floats:
    """For SciPy's regularised incomplete gamma functions."""
    tested = (a > 1e-100) & ((a < _LARGE_SHAPE) | (np.abs(x - a) < _CENTRAL * np.sqrt(a)) | (value == 1))
    tested = tested & ((value > TINY) | (x == 0) | (x == np.inf))
    # Away from the mean it forms x^a·exp(−x)/Γ(a) from three large logarithms.
    spread = np.where((np.abs(x - a) > 0.4 * a) & (value < 0.5), a * np.log1p(a), 0.0)
    return where_tested(tested, ROUNDING * (30 + 4 * log_size(value) + 4 * spread))


def gamma_quantile_error(x: Floats, p: Floats, a: Floats) -> Floats:
    tested = (a > 1e-100) & ((a < _LARGE_SHAPE) | (np.abs(x - a) < _CENTRAL * np.sqrt(a)))
    tested = (tested & (x > TINY) & (p > TINY)) | (p == 0) | (p == 1)
    away = np.abs(x - a) > 0.3 * a
    return where_tested(
        tested, ROUNDING * (6 + np.where(away | (a < 30), 50 + 5 * log_size(x / (1 + x)), 0.0))
    )


def log_gamma_kernel(log_x: Floats, a: Floats, x: Floats) -> Floats:
    """ln(x^a·exp(−x)/Γ(a)), without the cancellation of its three parts."""
    excess = (x - a) / a
    ratio = excess / (2 + excess)
    series = ratio * (2 * ratio * ratio * np.polyval(1 / np.arange(37.0, 2, -2), ratio * ratio) - excess)
    exponent = np.where(np.abs(excess) < 0.5, a * series, a * (log_x - np.log(a)) - (x - a))
    return exponent + 0.5 * np.log(a / (2 * np.pi)) - stirling_remainder(a)


def far_upper_regularised(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    above, tail = _gamma_tail(log_x, a, x)
    return 1.0, np.where(above, tail, np.log(-np.expm1(tail)))


def far_lower_regularised(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    above, tail = _gamma_tail(log_x, a, x)
    return 1.0, np.where(above, np.log(-np.expm1(tail)), tail)


def far_upper(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Γ(a, x) for any real a."""
    logarithm = a * log_x - x - np.log(_upper_fraction(a, np.where((a <= 0) & (x > 0.7), x, np.nan)))
    return 1.0, np.where(a > 0, far_upper_regularised(log_x, a, x)[1] + special.gammaln(a), logarithm)


def _gamma_tail(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Whether x is above the mean, and the logarithm of the probability on its far side."""
    above = x > a + 1
    apart = (a > 0) & ((a < _LARGE_SHAPE) | (np.abs(x - a) > 2 * np.sqrt(a)))
    below = np.where(apart & ~above, x, np.nan)
    lower = _fraction(a - below, lambda k: (k * below, a - below + k))
    upper = _upper_fraction(a, np.where(apart & above, x, np.nan))
    # For x near 0 or above a, the lower fraction starts from a difference that cancels; the series does not.
    series = a / special.hyp1f1(1, a + 1, np.where(below < 2, below, np.nan))
    return above, log_gamma_kernel(log_x, a, x) - np.log(
        np.where(above, upper, np.where(x < 2, series, lower))
    )


def _upper_fraction(a: Floats, x: Floats) -> Floats:
    return _fraction(x - a + 1, lambda k: (k * (a - k), x - a + 1 + 2 * k))


def _fraction(first: Floats, terms: Callable[[int], tuple[Floats, Floats]]) -> Floats:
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


def beta_mass(a: Floats, b: Floats, low: Floats, high: Floats) -> Floats:
    """The probability that a Beta(a, b) variable lies between low and high."""
    if np.all(low == 0):
        return special.betainc(a, b, high) + 0 * low
    if np.all(high == 1):
        return _beta_survival(a, b, low) * high
    from_below = special.betainc(a, b, high) - special.betainc(a, b, low)
    from_above = _beta_survival(a, b, low) - _beta_survival(a, b, high)
    return np.where(low < a / (a + b), from_below, from_above)


def beta_mass_error(value: Floats, a: Floats, b: Floats, low: Floats, high: Floats) -> Floats:
    size = np.abs(value)
    if not (np.all(low == 0) or np.all(high == 1)):
        size = size + 2 * np.where(low < a / (a + b), special.betainc(a, b, low), _beta_survival(a, b, high))
    error = ROUNDING * (20 + 8 * log_size(size) + 2 * np.minimum(a, b)) * size / np.abs(value)
    tested = (a > 0) & (b > 0) & (np.minimum(a, b) < 1e4) & (np.abs(value) > 1e-250)
    return np.where((low == high) | (b == 0) | (a == 0), 0.0, where_tested(tested, error))


def _beta_survival(a: Floats, b: Floats, x: Floats) -> Floats:
    """SciPy's own complement is ten times slower, so it serves only where 1 − x would round too much."""
    a, b, x = np.broadcast_arrays(a, b, x)
    value = np.array(special.betainc(b, a, 1 - x))
    rounded = (x < 0.05) | ((x < 0.5) & (b > 20))
    value[rounded] = special.betaincc(a[rounded], b[rounded], x[rounded])
    return value[()]


def far_beta_mass(log_x: Floats, a: Floats, b: Floats, low: Floats, x: Floats) -> tuple[Floats, Floats]:
    return 1.0, np.where((a > 0) & (b > 0), far_beta(log_x, a, b, low, x)[1] - log_beta(a, b), np.nan)


def far_beta(log_x: Floats, a: Floats, b: Floats, low: Floats, x: Floats) -> tuple[Floats, Floats]:
    """∫ t^(a − 1)·(1 − t)^(b − 1) dt from 0 to an x below the mean, for any real b."""
    x = np.where((low == 0) & (a > 0) & (x * (a + np.abs(b) + 2) < a + 1) & (x < 0.95), x, np.nan)

    def terms(k: int) -> tuple[Floats, Floats]:
        m = k // 2
        top = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        return top * x / ((a + k - 1) * (a + k)), 1.0

    return 1.0, a * log_x + b * np.log1p(-x) - np.log(a * _fraction(1 + 0 * x, terms))


def beta_quantile_error(x: Floats, p: Floats, a: Floats, b: Floats) -> Floats:
    tested = (np.minimum(a, b) > 1e-4) & (np.minimum(a, b) < 1e4) & (x > 1e-250) & (p > 1e-80)
    error = ROUNDING * (40 + 4 * log_size(x) + 4 / np.minimum(a, b))
    return np.where((p == 0) | (p == 1), 0.0, where_tested(tested, error))
