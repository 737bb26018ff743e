"""Incomplete gamma functions: the library's where it is right, continued fractions in the tails."""

from __future__ import annotations

import numpy as np
from scipy import special

from symrisk.special.float64.gammas import log_gamma_ratio, stirling_remainder
from symrisk.special.float64.routine import ROUNDING, TINY, Floats, log_size, where_tested
from symrisk.special.float64.series import continued_fraction, log_less_linear

# Beyond this shape SciPy is right only within _CENTRAL standard deviations of the mean.
_LARGE_SHAPE = 8e4
_CENTRAL = 4


def gamma_error(value: Floats, a: Floats, x: Floats) -> Floats:
    """For SciPy's regularised incomplete gamma functions."""
    tested = (a > 1e-100) & ((a < _LARGE_SHAPE) | (np.abs(x - a) < _CENTRAL * np.sqrt(a)) | (value == 1))
    tested = tested & ((value > TINY) | (x == 0) | (x == np.inf))
    # Away from the mean it forms x^a·exp(−x)/Γ(a) from three large logarithms.
    spread = np.where((np.abs(x - a) > 0.4 * a) & (value < 0.5), a * np.log1p(a), 0.0)
    return where_tested(tested, ROUNDING * (30 + 4 * log_size(value) + 4 * spread))


def quantile(p: Floats, a: Floats, upper: bool = False) -> Floats:
    """SciPy's value, and Newton's method from there where SciPy inverts a function that is itself wrong."""
    x = (special.gammainccinv if upper else special.gammaincinv)(a, p)
    doubtful = (a >= _LARGE_SHAPE) & (np.abs(x - a) > _CENTRAL * np.sqrt(a)) & (p > 0) & (p < 1)
    if not np.any(doubtful):
        return x
    x, p, a = map(np.array, np.broadcast_arrays(x, p, a))
    root, shape, target = x[doubtful], a[doubtful], np.log(np.minimum(p, 1 - p)[doubtful])
    for _ in range(8):
        above, tail = _gamma_tail(np.log(root), shape, root)
        step = (tail - target) * np.exp(tail - log_gamma_kernel(np.log(root), shape, root))
        root = root + root * np.where(above, step, -step)
        if not np.any(np.abs(step) > 1e-13):
            break
    x[doubtful] = np.where(np.abs(step) > 1e-13, np.nan, root)
    return x[()]


def gamma_quantile_error(x: Floats, p: Floats, a: Floats) -> Floats:
    tested = ((a > 1e-100) & (x > TINY) & (p > TINY)) | (p == 0) | (p == 1)
    away = np.abs(x - a) > 0.3 * a
    return where_tested(
        tested, ROUNDING * (6 + np.where(away | (a < 30), 50 + 6 / a + 6 * log_size(x / (1 + x)), 0.0))
    )


def log_gamma_kernel(log_x: Floats, a: Floats, x: Floats) -> Floats:
    """ln(x^a·exp(−x)/Γ(a)), without the cancellation of its three parts."""
    exponent = a * log_less_linear((x - a) / a, log_x - np.log(a))
    return exponent + 0.5 * np.log(a / (2 * np.pi)) - stirling_remainder(a)


def far_upper_regularised(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    above, tail = _gamma_tail(log_x, a, x)
    return 1.0, np.where(above, tail, np.log(-np.expm1(np.where(tail < -1e-9, tail, np.nan))))


def far_upper_regularised_error(logarithm: Floats, a: Floats, x: Floats) -> Floats:
    """For a small shape and a small x, it is the complement of a probability near 1."""
    return np.where((a > 0) & (a < 1) & (x <= a + 1), 4 * ROUNDING * log_size(a) * np.exp(-logarithm), 0.0)


def far_upper_error(logarithm: Floats, a: Floats, x: Floats) -> Floats:
    return far_upper_regularised_error(logarithm - special.gammaln(a), a, x)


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
    lower = continued_fraction(a - below, lambda k: (k * below, a - below + k))
    upper = _upper_fraction(a, np.where(apart & above, x, np.nan))
    # For x near 0 or above a, the lower fraction starts from a difference that cancels; the series does not.
    series = a / special.hyp1f1(1, a + 1, np.where(below < 2, below, np.nan))
    return above, log_gamma_kernel(log_x, a, x) - np.log(
        np.where(above, upper, np.where(x < 2, series, lower))
    )


def _upper_fraction(a: Floats, x: Floats) -> Floats:
    return continued_fraction(x - a + 1, lambda k: (k * (a - k), x - a + 1 + 2 * k))


def far_quantile(log_p: Floats, p: Floats, a: Floats) -> tuple[Floats, Floats]:
    """Near 0 the distribution function is x^a/Γ(a + 1)."""
    log_x = (log_p + log_gamma_ratio(1.0, a)) / a
    return 1.0, np.where((log_x < -45) & (a > 0) & (p > 0), log_x, np.nan)


def far_upper_quantile(log_q: Floats, q: Floats, a: Floats) -> tuple[Floats, Floats]:
    return far_quantile(np.log1p(-q), 1 - q, a)
