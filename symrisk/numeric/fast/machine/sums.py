"""Sums for many parameter sets at once. A long sum stops where its terms have died away geometrically."""

import numpy as np

from symrisk.numeric.fast.machine.numbers import UNKNOWN, Number, with_spread
from symrisk.numeric.fast.machine.operations import Operation
from symrisk.numeric.fast.machine.ranges import Batch, BoundVariable, OverRange
from symrisk.special.float64 import ROUNDING

_MOST_TERMS = 1 << 22
_MOST_COSTLY_TERMS = 1 << 11
_ALWAYS_IN_FULL = 1 << 12
_VALUES_AT_ONCE = 1 << 16
_LEAST_ACCURACY = 1e-3
_UNDERFLOWED = 1e-100


class Summation(OverRange):
    """Terms that are not `smooth` may vanish for a while and come back, so they are summed in full."""

    def __init__(
        self, bound: BoundVariable, body: Operation, *ends: Operation, smooth: bool, costly: bool
    ) -> None:
        super().__init__(bound, body, *ends)
        self.smooth = smooth
        # Past so many integrals, roots or terms of an expansion, another way to the value is the quicker.
        self.most_terms = _MOST_COSTLY_TERMS if costly else _MOST_TERMS

    def over(self, batch: Batch) -> Number:
        if batch.low is None:
            return UNKNOWN
        first = np.broadcast_to(batch.low.floats(), (batch.count, 1))
        last = np.broadcast_to(np.inf if batch.high is None else batch.high.floats(), (batch.count, 1))
        total, spread = np.zeros(batch.count), np.zeros(batch.count)
        is_lost = np.zeros(batch.count, dtype=bool)
        rows, done = np.flatnonzero(last >= first), 0
        while len(rows) and done < self.most_terms:
            width = max(8, min(max(32, done), _VALUES_AT_ONCE // len(rows)))
            shared = np.all(first == first[0])
            k = (first[0] if shared else first[rows]) + done + np.arange(width)
            number = batch.rows(rows).frame.binding({self.bound.variable: Number(k)})[self.body]
            inside = k <= last[rows]
            terms = np.where(inside, number.floats(), 0.0)
            total[rows] += terms.sum(axis=1)
            spread[rows] += np.where(terms == 0, 0.0, np.abs(terms) * (number.error + 4 * ROUNDING)).sum(
                axis=1
            )
            spread[rows] += 1e-320 * (inside & (terms == 0) & (number.value != 0)).any(axis=1)
            done += width
            before, end = np.abs(terms[:, -4:-2]).sum(axis=1), np.abs(terms[:, -2:]).sum(axis=1)
            rest = np.where(end == 0, 0.0, np.where(end < before, end * before / (before - end), np.inf))
            # Terms that rest on the floor of underflow have died too, though they fall no further.
            rest = np.where((end <= before) & (end < _UNDERFLOWED * np.abs(total[rows])), 0.0, rest)
            died = (rest < 1e-17 * np.abs(total[rows])) & ((last - first)[rows, 0] > _ALWAYS_IN_FULL)
            if not self.smooth:
                died &= np.isinf(last[rows, 0]) & ((end > 0) | (done > _ALWAYS_IN_FULL))
            is_lost[rows] = end * done > _LEAST_ACCURACY * np.abs(total[rows])
            rows = rows[inside[:, -1] & ~died & np.isfinite(total[rows])]
        # While the terms still have weight, the sum so far may be that of a divergent series.
        spread[rows], total[rows] = np.inf, np.where(is_lost[rows], np.nan, total[rows])
        # The terms were plain floats, so a sum near the ends of their range is not to be trusted.
        spread[(np.abs(total) < 1e-290) & (last >= first)[:, 0] & (spread > 0)] = np.inf
        return with_spread(total, np.where(np.isfinite(total), spread, np.nan))
