"""Logarithms of gamma ratios, accurate where the two logarithms nearly cancel."""

from __future__ import annotations

import numpy as np
from scipy import special

from symrisk.special.float64.routine import ROUNDING, Floats

# B(2k)/(2k(2k − 1)): the coefficients of Stirling's series, which reaches float64 from _STIRLING_FROM on.
_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156, -3617 / 122400)
_STIRLING_FROM = 10


def log_gamma_ratio(a: Floats, d: Floats) -> Floats:
    """ln Γ(a + d) − ln Γ(a), with an error proportional to d."""
    b = a + d
    lifted: Floats = 0.0
    steps = np.clip(np.ceil(_STIRLING_FROM - np.minimum(a, b)), 0, _STIRLING_FROM)
    for k in range(int(np.max(np.nan_to_num(steps), initial=0))):
        lifted = lifted + np.where(k < steps, _log_quotient(a + k, b + k, d), 0.0)
    a, b = a + steps, b + steps
    return (a - 0.5) * _log_quotient(a, b, d) + d * (np.log(b) - 1) + _series_difference(a, b, d) - lifted


def log_gamma_ratio_error(value: Floats, a: Floats, d: Floats) -> Floats:
    nearest = np.minimum(a, a + d)
    size = np.abs(d) * (3 + np.log(1 + a + np.abs(d))) + np.log1p(np.abs(d) / nearest)
    return np.where(nearest > 0, 4 * ROUNDING * size / np.maximum(np.abs(value), 1e-320), np.inf)


def log_beta(a: Floats, b: Floats) -> Floats:
    """ln B(a, b) for positive arguments, however unequal."""
    small, large = np.minimum(a, b), np.maximum(a, b)
    return special.gammaln(small) - log_gamma_ratio(large, small)


def stirling_remainder(a: Floats) -> Floats:
    """ln Γ(a) − ((a − ½) ln a − a + ½ ln 2π)."""
    direct = special.gammaln(a) - ((a - 0.5) * np.log(a) - a + 0.5 * np.log(2 * np.pi))
    return np.where(a < _STIRLING_FROM, direct, np.polyval(_STIRLING[::-1], 1 / (a * a)) / a)


def _log_quotient(a: Floats, b: Floats, d: Floats) -> Floats:
    """ln(b/a), where d = b − a."""
    return np.copysign(np.log1p(np.abs(d) / np.minimum(a, b)), d)


def _series_difference(a: Floats, b: Floats, d: Floats) -> Floats:
    """Stirling's series at b less that at a, as a divided difference so that nothing cancels."""
    x, y = 1 / a, 1 / b
    square = x * x
    at_x, slope = 0.0, 0.0
    for coefficient in reversed(_STIRLING):
        slope = slope * (y * y) + at_x
        at_x = at_x * square + coefficient
    return -d * x * y * (at_x + y * (x + y) * slope)
