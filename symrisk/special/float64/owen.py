"""Φ(−z) + 2·T(z, a), with Owen's T. Its two terms cancel all but entirely where a·z is far below 0."""

from __future__ import annotations

import numpy as np
from scipy import special

from symrisk.special.float64.routine import ROUNDING, TINY, Floats, log_size, where_tested

_LEGENDRE = special.roots_legendre(20)
_LAGUERRE = special.roots_laguerre(48)
# Beyond this |a·z| the integral is taken from a outward, and nearer in from 0 to a.
_FAR = 2.0


def owen_sum(z: Floats, a: Floats) -> Floats:
    upper = np.exp(_log_upper(np.abs(z), np.where(z < 0, -a, a)))
    return np.where(z < 0, 1 - upper, upper)[()]


def owen_sum_error(value: Floats, z: Floats, a: Floats) -> Floats:
    lost = np.where(z < 0, 1 / np.maximum(value, TINY), 1.0)
    return where_tested(np.asarray(value > TINY), ROUNDING * (500 + 8 * log_size(value)) * lost)


def far_owen_sum(log_z: Floats, z: Floats, a: Floats) -> tuple[Floats, Floats]:
    return 1.0, _log_upper(np.where(z > 0, z, np.nan), a)


def _log_upper(h: Floats, a: Floats) -> Floats:
    """The logarithm of ∫ exp(−h²(1 + t²)/2)/(1 + t²) dt/π from −a to ∞, for h ≥ 0."""
    h, a = np.broadcast_arrays(h, a)
    size, thin = np.abs(a), np.empty(h.shape)
    far = size * h > _FAR
    steep = ~far & (size > 1)
    # Each is the logarithm of the integral from |a|, without its factor exp(−h²/2).
    for mask, method in ((far, _from_afar), (steep, _by_reflection), (~far & ~steep, _by_difference)):
        thin[mask] = method(h[mask], size[mask])
    return np.where(a < 0, thin, np.log(special.erfcx(h / np.sqrt(2)) - np.exp(thin))) - h * h / 2


def _from_afar(h: Floats, a: Floats) -> Floats:
    """In s = h²(t² − a²)/2."""
    s, weights = _LAGUERRE
    growth = 1 + 2 * s / (a * h)[:, None] ** 2
    total = (1 / (np.sqrt(growth) * (1 + (a * a)[:, None] * growth))) @ weights
    return np.log(total / np.pi) - np.log(a * h) - np.log(h) - (a * h) ** 2 / 2


def _by_reflection(h: Floats, a: Floats) -> Floats:
    """Owen's identity between T(h, a) and T(a·h, 1/a)."""
    near = np.exp(-((a * h) ** 2) / 2) * _from_zero(a * h, 1 / a)
    return np.log(near - special.ndtr(-a * h) * special.erf(h / np.sqrt(2))) + h * h / 2


def _by_difference(h: Floats, a: Floats) -> Floats:
    return np.log(special.erfcx(h / np.sqrt(2)) / 2 - _from_zero(h, a))


def _from_zero(h: Floats, a: Floats) -> Floats:
    """∫ exp(−h²t²/2)/(1 + t²) dt/π from 0 to a ≤ 1."""
    nodes, weights = _LEGENDRE
    t = a[:, None] * (nodes + 1) / 2
    return (np.exp(-((h[:, None] * t) ** 2) / 2) / (1 + t * t)) @ weights * a / (2 * np.pi)
