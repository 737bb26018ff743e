"""Student's t distribution, for any positive degrees of freedom."""

from __future__ import annotations

import numpy as np
from scipy import special

from symrisk.special.float64.gammas import log_gamma_ratio
from symrisk.special.float64.routine import Floats, greatest

_FAR = 15


def log_density(x: Floats, nu: Floats) -> Floats:
    return _log_peak(nu) - (nu + 1) / 2 * np.log1p(x * x / nu)


def density(x: Floats, nu: Floats) -> Floats:
    return np.exp(log_density(x, nu))


def cdf(x: Floats, nu: Floats) -> Floats:
    return special.stdtr(nu, x)


def quantile(p: Floats, nu: Floats) -> Floats:
    value = special.stdtrit(nu, p)
    offset = p - 0.5
    # Near the median SciPy's error is absolute, and at the ends it has no sign.
    awkward = (abs(offset) < 0.01) | (p == 0) | (p == 1)
    if awkward is False or not np.any(awkward):
        return value
    value, offset, nu, awkward = map(np.array, np.broadcast_arrays(value, offset, nu, awkward))
    offset, nu = offset[awkward], nu[awkward]
    share = special.betaincinv(0.5, nu / 2, 2 * np.abs(offset))
    central = np.copysign(np.sqrt(nu * share / (1 - share)), offset)
    value[awkward] = np.where((share < 0.5) | (np.abs(offset) == 0.5), central, value[awkward])
    return value[()]


def far_density(log_x: Floats, x: Floats, nu: Floats) -> tuple[Floats, Floats]:
    return 1.0, _log_peak(nu) - (nu + 1) / 2 * np.logaddexp(0, 2 * log_x - np.log(nu))


def far_cdf(log_x: Floats, x: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """Where x² overflows SciPy gives 0 or 1, though with a small nu much of the tail is left."""
    tail = _log_tail(log_x, nu)[0]
    return 1.0, np.where(x < -_FAR, tail, np.where(x > _FAR, np.log(-np.expm1(tail)), np.nan))


def far_quantile(log_p: Floats, p: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """Newton's method on ln S against ln x, which is concave, from the power law that bounds it."""
    log_tail = np.where(p > 0.5, np.log1p(-p), log_p)
    log_x = (_log_peak(nu) + (nu - 1) / 2 * np.log(nu) - log_tail) / nu
    for _ in range(60):
        reached, slope = _log_tail(log_x, nu)
        step = (log_tail - reached) / slope
        log_x = log_x + step
        if not np.any(np.abs(step) > 1e-10 * np.abs(log_x)):
            break
    return np.sign(p - 0.5), np.where(log_x > np.log(_FAR), log_x, np.nan)


def _log_tail(log_x: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """ln S(x) and its slope against ln x, from S = f·(nu + x²)/(nu·x)·₂F₁(½, 1; nu/2 + 1; −nu/x²)."""
    log_ratio = 2 * log_x - np.log(nu)
    inverse_ratio = np.exp(-log_ratio)
    series = 1.0
    for k in reversed(range(14)):
        series = 1 - series * inverse_ratio * (k + 0.5) / (nu / 2 + 1 + k)
    log_tail = _log_peak(nu) - nu / 2 * np.logaddexp(0, log_ratio) + np.log(series)
    log_tail = log_tail + (np.logaddexp(0, -log_ratio) - np.log(nu)) / 2
    return log_tail, -nu / (1 + inverse_ratio) / series


def _log_peak(nu: Floats) -> Floats:
    half = nu / 2
    if greatest(nu) < 60:
        return special.gammaln(half + 0.5) - special.gammaln(half) - 0.5 * np.log(np.pi * nu)
    return log_gamma_ratio(half, 0.5) - 0.5 * np.log(np.pi * nu)
