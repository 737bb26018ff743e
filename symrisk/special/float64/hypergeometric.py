"""The hypergeometric series, summed directly: SciPy's ₂F₁ has errors that nothing in its result reveals."""

from __future__ import annotations

from functools import cache

import numpy as np

from symrisk.special.float64.routine import ROUNDING, Floats, Routine

_MOST_TERMS = 600


@cache
def series_routine(above: int) -> Routine:
    """For arguments in the order: `above` upper parameters, the lower parameters, z."""

    def value(*arguments: Floats) -> Floats:
        return _series(arguments[:above], arguments[above:-1], arguments[-1])[0]

    def error(total: Floats, *arguments: Floats) -> Floats:
        bound = _series(arguments[:above], arguments[above:-1], arguments[-1])[1]
        return np.where(np.abs(total) < 1e300, bound / np.abs(total), np.inf)

    return Routine(value, error)


def _series(upper: tuple[Floats, ...], lower: tuple[Floats, ...], z: Floats) -> tuple[Floats, Floats]:
    """The sum and a bound on its absolute error."""
    if len(upper) > len(lower):
        z = np.where(np.abs(z) < 0.93, z, np.nan)
    # A negative lower parameter can make the terms grow again after they have become tiny.
    calm_from = -min((np.min(b, initial=0.0) for b in lower), default=0.0)
    term, total, bound = 1.0, 1.0, 1.0
    for k in range(_MOST_TERMS):
        ratio = z / (k + 1)
        for a in upper:
            ratio = ratio * (a + k)
        for b in lower:
            ratio = ratio / (b + k)
        term = term * ratio
        total = total + term
        bound = bound + np.abs(term) * (k + 2) * (1 + len(upper) + len(lower))
        unsettled = (np.abs(term) > 1e-19 * np.abs(total)) | ((np.abs(ratio) > 0.98) & (term != 0))
        if k > calm_from and not np.any(unsettled):
            break
    return total, np.where(unsettled | (k <= calm_from), np.inf, ROUNDING * bound)
