"""Incomplete beta functions: the library's where it is right, continued fractions in the tails."""

from __future__ import annotations

import numpy as np
from scipy import special

from symrisk.special.float64.gammas import log_beta, stirling_remainder
from symrisk.special.float64.routine import ROUNDING, Floats, log_size, where_tested
from symrisk.special.float64.series import continued_fraction, log_less_linear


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
    error = (
        ROUNDING
        * (20 + 8 * log_size(size) + 6 * np.sqrt(np.minimum(a, b) * log_size(size)))
        * size
        / np.abs(value)
    )
    tested = (a > 0) & (b > 0) & (np.minimum(a, b) < 1e9) & (np.abs(value) > 1e-250)
    return np.where((low == high) | (b == 0) | (a == 0), 0.0, where_tested(tested, error))


def _beta_survival(a: Floats, b: Floats, x: Floats) -> Floats:
    """SciPy's own complement is ten times slower, so it serves only where 1 − x would round too much."""
    a, b, x = np.broadcast_arrays(a, b, x)
    value = np.array(special.betainc(b, a, 1 - x))
    rounded = (x < 0.05) | ((x < 0.5) & (b > 20))
    value[rounded] = special.betaincc(a[rounded], b[rounded], x[rounded])
    return value[()]


def far_beta_mass(log_x: Floats, a: Floats, b: Floats, low: Floats, x: Floats) -> tuple[Floats, Floats]:
    """From 0 to a small x, or from `low` near 1 up to x = 1, or nearly all the mass."""
    a, b = np.where(a > 0, a, np.nan), np.where(b > 0, b, np.nan)
    lower = _log_kernel(log_x, a, b, x) - np.log(_fraction(a, b, np.where(low == 0, x, np.nan)))
    rest = np.where((low > 0) & (x == 1), 1 - low, np.nan)
    upper = _log_kernel(np.log(low), a, b, low) - np.log(_fraction(b, a, rest))
    return 1.0, np.where(low == 0, lower, upper)


def far_mass_error(logarithm: Floats, a: Floats, b: Floats, low: Floats, x: Floats) -> Floats:
    """The distance of x from the mean is rounded, and so is each term of the fraction near 1."""
    nearness = np.where(low == 0, 1 / (1 - x), 1 / low)
    return 8 * ROUNDING * (np.sqrt(np.abs(np.minimum(a, b) * logarithm)) + nearness)


def far_beta(log_x: Floats, a: Floats, b: Floats, low: Floats, x: Floats) -> tuple[Floats, Floats]:
    """∫ t^(a − 1)·(1 − t)^(b − 1) dt from 0 to a small x, for any real b."""
    fraction = _fraction(a, b, np.where((low == 0) & (a > 0), x, np.nan))
    return 1.0, a * log_x + b * np.log1p(-x) - np.log(fraction)


def _fraction(a: Floats, b: Floats, x: Floats) -> Floats:
    """x^a·(1 − x)^b over the integral from 0 to x, if x is below the mean."""
    x = np.where(x * (a + np.abs(b) + 2) < a + 1, x, np.nan)

    def terms(k: int) -> tuple[Floats, Floats]:
        m = k // 2
        top = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        return top * x / ((a + k - 1) * (a + k)), 1.0

    return a * continued_fraction(1 + 0 * x, terms)


def _log_kernel(log_x: Floats, a: Floats, b: Floats, x: Floats) -> Floats:
    """ln(x^a·(1 − x)^b/B(a, b)), without the cancellation of its three parts."""
    excess = b * x - a * (1 - x)
    exponent = a * log_less_linear(excess / a, log_x + np.log1p(b / a))
    exponent = exponent + b * log_less_linear(-excess / b, np.log1p(-x) + np.log1p(a / b))
    remainder = stirling_remainder(a + b) - stirling_remainder(a) - stirling_remainder(b)
    return exponent + 0.5 * np.log(a * b / (a + b) / (2 * np.pi)) + remainder


def quantile_error(x: Floats, p: Floats, a: Floats, b: Floats, upper: bool = False) -> Floats:
    """A quantile counts only if the distribution function brackets it.

    Even for ordinary shapes, SciPy finds some small quantiles as 1 less a large one.
    """
    error = ROUNDING * (40 + 4 * log_size(x) + 4 / np.minimum(a, b))
    x, p, a, b, error = np.broadcast_arrays(x, p, a, b, error)
    usable = (x > 1e-250) & (p > 1e-250)
    tested = (np.minimum(a, b) > 1e-4) & (np.maximum(a, b) < 1e4) & (p > 1e-60)
    sure = np.zeros(usable.shape, dtype=bool)
    if usable.any():
        # Where SciPy was tested the bracket is wider, lest the distribution function's own error spoil it.
        ends = np.minimum(x[usable] * (1 + np.outer([-1, 1], np.where(tested, 8 * error, error)[usable])), 1)
        a, b, level = a[usable], b[usable], p[usable]
        lower_tail = (level < 0.5) != upper
        reached = np.where(lower_tail, special.betainc(a, b, ends), _beta_survival(a, b, ends))
        below, above = reached - np.minimum(level, 1 - level)
        sure[usable] = np.sign(below) * np.sign(above) <= 0
    return np.where((p == 0) | (p == 1), 0.0, np.where(sure, error, np.inf))[()]


def far_quantile(log_p: Floats, p: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Near 0 the distribution function is x^a/(a·B(a, b)), and likewise near 1."""
    return 1.0, _log_quantile(log_p, np.log1p(-p), a, b)


def far_upper_quantile(log_q: Floats, q: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    return 1.0, _log_quantile(np.log1p(-q), log_q, a, b)


def _log_quantile(log_p: Floats, log_q: Floats, a: Floats, b: Floats) -> Floats:
    whole = log_beta(a, b)
    log_x, log_rest = (log_p + np.log(a) + whole) / a, (log_q + np.log(b) + whole) / b
    near_one = np.where(log_rest + np.log1p(a) < -40, 0.0, np.nan)
    return np.where((log_x + np.log1p(b) < -40) & (a > 0.01), log_x, near_one)
