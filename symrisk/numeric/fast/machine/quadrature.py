"""Integrals for many parameter sets at once.

The trapezoid rule on double-exponential nodes, which all rows share, settles most. A row with a narrow
peak, a cliff or a kink gets Clenshaw–Curtis panels of its own.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from symrisk.numeric.fast.machine.numbers import ONE, ZERO, Number, add, multiply, unshifted, with_spread
from symrisk.numeric.fast.machine.operations import Frame, Operation
from symrisk.numeric.fast.machine.ranges import Batch, BoundVariable, OverRange
from symrisk.numeric.fast.machine.separable import Separable
from symrisk.special.float64 import ROUNDING, TINY, Floats, least

_REACH = 14
# An inner integral costs the most where it is too faint to matter, so those nodes are scanned only at need.
_NESTED_REACH = 2.5
_AT_THE_ENDS = np.array([-_REACH, _REACH, 1.0 - _REACH, _REACH - 1])
_PACE, _GAUSSIAN_PACE = 3.0, 5.0
_SHORT_ORDER = 20
_STEPS = (1 / 13, 1 / 19, 1 / 30, 1 / 52)
_SCAN_STEP = 1 / 6
_PILOT_ROWS = 16
_VALUES_AT_ONCE = 1 << 15
_NEGLIGIBLE = 1e-16
_PANEL_ORDER = 32
_PANEL_TOLERANCE = 2e-13
_MOST_PANELS = 600
_MOST_SPLITS, _MOST_NESTED_SPLITS = 48, 7
_BESIDE_UNKNOWN = 30
# With fewer digits than this, an integral may have missed most of its mass, so its error has no bound.
_LEAST_ACCURACY = 1e-4


class Quadrature(OverRange):
    def __init__(
        self,
        bound: BoundVariable,
        body: Operation,
        *ends: Operation,
        gaussian: bool,
        smooth: bool,
        nested: bool,
    ) -> None:
        super().__init__(bound, body, *ends)
        self.gaussian = gaussian
        self.smooth = smooth
        self.nested = nested
        # A separable body makes few arrays, and most of its work is the same for every chunk.
        self.at_once = _VALUES_AT_ONCE * (3 if isinstance(body, Separable) else 1)

    def evaluate(self, frame: Frame) -> Number:
        low, high, _ = (frame[end] for end in self.ends)
        empty = (low.value == high.value) & (low.error == 0) & (high.error == 0)
        if not np.any(empty):
            return super().evaluate(frame)
        mask = np.broadcast_to(~empty, frame.shape(self))
        return ZERO.patched(mask, frame.where(mask, self)) if mask.any() else ZERO

    def over(self, batch: Batch) -> Number:
        total, spread, unit = np.full(batch.count, np.nan), np.zeros(batch.count), np.zeros(batch.count)
        pending = np.arange(batch.count)
        if self.smooth and batch.width is not None and self.ends[2].symbols:
            left = []
            for rows in _chunks(pending, _SHORT_ORDER):
                settled, total[rows], spread[rows], unit[rows] = self._short(batch.rows(rows))
                left.append(rows[~settled])
            pending = np.concatenate(left)
        if len(pending):
            diverges = np.concatenate([self._diverges(batch.rows(rows)) for rows in _chunks(pending, 4)])
            total[pending[diverges]], pending = np.nan, pending[~diverges]
        steps = list(_STEPS) if self.smooth else []
        while steps and len(pending):
            pilot = batch.rows(pending[:: -(-len(pending) // _PILOT_ROWS)])
            if (window := self._window(pilot)) is None:
                break
            while steps:
                step = steps.pop(0)
                t = step * np.arange(np.floor(window[0] / step), np.ceil(window[1] / step) + 1)
                outcome = self._trapezoid(pilot, t, step)
                if outcome[0].mean() >= 0.8:
                    break
            left = []
            for rows in _chunks(pending, len(t), self.at_once):
                if pilot.count < len(pending):
                    outcome = self._trapezoid(batch.rows(rows), t, step)
                settled, total[rows], spread[rows], unit[rows] = outcome
                left.append(rows[~settled])
            pending = np.concatenate(left)
        result = _in_units(total, spread, unit)
        for rows in _chunks(pending, 4 * _PANEL_ORDER):
            mask = np.zeros(batch.count, dtype=bool)
            mask[rows] = True
            result = result.patched(mask, self._adaptively(batch.rows(rows)))
        return result

    def _diverges(self, batch: Batch) -> Floats:
        """The rows whose integrand is still rising at an end, however small it is or was on the way there."""
        number = self._integrand(batch, _AT_THE_ENDS)
        sizes = np.broadcast_to(number.log_size(), (batch.count, len(_AT_THE_ENDS)))
        # The error of an exponential is that of its exponent, which may itself be beyond float64.
        explodes = (sizes > 1e100) & (number.error < 1e-6 * sizes)
        known = np.where(number.error < 0.1, sizes, np.nan)
        return (explodes[:, :2] | (known[:, :2] > known[:, 2:] + 0.2)).any(axis=1)

    def _adaptively(self, batch: Batch) -> Number:
        if batch.low is not None or batch.high is not None:
            return _in_units(*self._panels(batch))
        # A zero at the origin can hide a narrow peak beside it. On half lines, every scale has its nodes.
        below, above = replace(batch, high=ZERO), replace(batch, low=ZERO)
        return add(self._adaptively(below), self._adaptively(above))

    def _integrand(self, batch: Batch, t: Floats) -> Number:
        """The integrand in t."""
        pace = _GAUSSIAN_PACE if self.gaussian else _PACE
        frame, slope = batch.at(pace * np.sinh(t), linear=self.gaussian)
        return multiply(frame[self.body], multiply(slope, Number(pace * np.cosh(t))))

    def _sampled(self, batch: Batch, t: Floats) -> tuple[Floats, Floats, Floats]:
        return _in_row_units(self._integrand(batch, t), (batch.count, t.shape[-1]))

    def _short(self, batch: Batch) -> tuple[Floats, Floats, Floats, Floats]:
        """One panel over the range itself, which is all that a thin layer needs."""
        points, fine, coarse = _clenshaw_curtis(_SHORT_ORDER)
        s = np.clip(2 * np.arctanh(points), -40, 40)
        values, errors, unit = self._sampled(batch, np.arcsinh(s / _PACE))
        stretching = 2 * np.cosh(s / 2) ** 2 / np.hypot(_PACE, s)
        weights = np.stack([fine, fine - coarse], 1) * stretching[:, None]
        (total, gap), noise = (values @ weights).T, (errors @ weights)[:, 0]
        # More nodes would not lessen the rounding error, so it is judged apart from the rule's.
        settled = (np.abs(gap) < 1e-12 * np.abs(total)) & (noise < 1e-10 * np.abs(total))
        return settled, total, np.abs(gap) + noise, unit

    def _window(self, pilot: Batch) -> tuple[float, float] | None:
        """The range of t in which the pilot's integrands matter."""
        near = tuple(_NESTED_REACH + (end is not None) for end in (pilot.low, pilot.high))
        for below, above in (near, (_REACH, _REACH))[not self.nested :]:
            t = np.arange(-below, above + 0.01, _SCAN_STEP)
            sizes = np.abs(self._sampled(pilot, t)[0])
            matters = np.flatnonzero((sizes > _NEGLIGIBLE * sizes.max(axis=1, keepdims=True)).any(axis=0))
            if len(matters) and matters[0] > 0 and matters[-1] < len(t) - 1:
                break
        return (t[matters[0]] - _SCAN_STEP, t[matters[-1]] + _SCAN_STEP) if len(matters) else None

    def _trapezoid(self, batch: Batch, t: Floats, step: float) -> tuple[Floats, Floats, Floats, Floats]:
        """Whether each row converged, its sum, the absolute error, and the logarithm of their unit."""
        # The sums against these waves are the errors of the rules with twice and three times the step.
        k = np.arange(len(t))
        waves = [np.ones(len(t)), (-1.0) ** k, np.cos(2 * np.pi * k / 3), np.sin(2 * np.pi * k / 3)]
        weights = np.stack([*waves, k == 0, k == len(t) // 2, k == len(t) - 1], 1)
        sums, noise, unit = _weighted_sums(self._integrand(batch, t), batch.count, weights)
        total, doubled, cosine, sine, first, middle, last = sums
        size, ends = np.abs(total), np.abs(first) + np.abs(last)
        settled = (np.abs(doubled) < 2e-11 * size + noise) & (np.hypot(cosine, sine) < 3e-7 * size + noise)
        settled &= (ends < 1e-14 * size + 0.1 * noise) & (noise < 1e-7 * (size + np.abs(middle)))
        return settled, step * total, step * (noise + 10 * ends + 0.05 * np.abs(doubled)), unit

    def _panels(self, batch: Batch) -> tuple[Floats, Floats, Floats]:
        """Closed rules, so that a peak just past the edge of a panel shows on both sides of it."""
        count = batch.count
        window = self._window(batch) if self.nested and self.smooth else None
        low, high = np.clip(window or (-_REACH, _REACH), -_REACH, _REACH)
        edges = np.linspace(low, high, int(np.ceil((high - low) / 2)) + 1)
        reach = np.diff(edges) / 2
        spans = np.tile([edges[:-1] + reach, reach], count)
        panels = self._measured(batch, np.vstack([np.repeat(np.arange(count), len(reach)), spans]))
        for _ in range(_MOST_NESTED_SPLITS if self.nested and self.smooth else _MOST_SPLITS):
            row, unit, (value, gap, noise, *_) = _in_common_units(panels, count)
            total, size = np.bincount(row, value, count), np.bincount(row, np.abs(value), count)
            allowed = np.maximum(_PANEL_TOLERANCE * np.abs(total), 8 * ROUNDING * size)
            split = (gap > allowed[row] / 2) & ((gap > 2 * noise) | (gap > 1e-4 * size[row]))
            split &= np.bincount(row, minlength=count)[row] < _MOST_PANELS
            if not split.any():
                break
            row, centre, radius = panels[:3, split]
            halves = [np.stack([row, centre + side * radius / 2, radius / 2]) for side in (-1, 1)]
            panels = np.hstack([panels[:, ~split], self._measured(batch, np.hstack(halves))])
        panels = panels[:, np.lexsort((panels[1], panels[0]))]
        row, unit, (value, gap, noise, first, last) = _in_common_units(panels, count)
        # A panel that is unknown throughout does no harm only if the integrand has died away beside it.
        is_unknown, is_same_row = np.isnan(panels[3]), row[1:] == row[:-1]
        noise[1:] += first[1:] * (is_unknown[:-1] & is_same_row)
        noise[:-1] += last[:-1] * (is_unknown[1:] & is_same_row)
        total, size, spread = (np.bincount(row, part, count) for part in (value, np.abs(value), gap + noise))
        is_lost = np.isnan(unit) | (spread > _LEAST_ACCURACY * size) | (self.smooth & (size == 0))
        return np.where(is_lost, np.nan, total), spread, np.nan_to_num(unit)

    def _measured(self, batch: Batch, panels: Floats) -> Floats:
        """To each panel's row, centre and radius, add its unit, integral, two errors and two end values."""
        points, fine, coarse = _clenshaw_curtis(_PANEL_ORDER)
        results = []
        for index in _chunks(np.arange(panels.shape[1]), len(points)):
            row, centre, radius = panels[:, index]
            t = centre[:, None] + radius[:, None] * points
            values, errors, unit = self._sampled(batch.rows(row.astype(int)), t)
            # What lies past an end, or past the last known value, does not shrink with the panel.
            is_last = (np.abs(t) >= _REACH) | (errors >= _BESIDE_UNKNOWN * np.abs(values))
            cut_off = (np.abs(values) * is_last).sum(axis=1)
            noise = radius * (errors * fine).sum(axis=1) + cut_off
            area = radius * (values * fine).sum(axis=1)
            gap = radius * np.abs((values * (fine - coarse)).sum(axis=1))
            results.append([unit, area, gap, noise, *np.abs(values[:, [0, -1]].T)])
        return np.vstack([panels, np.hstack(results)])


def _in_units(total: Floats, spread: Floats, unit: Floats) -> Number:
    result = with_spread(total, spread)
    return Number(result.value, result.error, unit if unit.any() else None)


def _in_row_units(number: Number, shape: tuple[int, int]) -> tuple[Floats, Floats, Floats]:
    """The values and their absolute errors, in a unit for each row, and that unit's logarithm."""
    unit = np.zeros(shape[0])
    if (plain := unshifted(number)) is not None:
        values = np.broadcast_to(plain.value, shape)
        errors = np.abs(values) * number.error
    else:
        sizes = np.broadcast_to(number.log_size(), shape)
        unit, roughly = (
            np.max(sizes, axis=1, where=(sizes == sizes) & (number.error < most), initial=-np.inf)
            for most in (1, np.inf)
        )
        unit = np.where(unit == -np.inf, roughly, unit)
        unit = np.where(np.isfinite(unit), unit, 0.0)
        values = np.copysign(np.exp(sizes - unit[:, None]), number.value)
        errors = np.abs(values) * (number.error + 2 * ROUNDING * np.abs(unit[:, None]))
    if not errors.max() < np.inf:
        # An unknown value does no harm beyond the point where the integrand has died away.
        unknown = ~(errors < np.inf)
        values, errors = np.where(unknown, 0.0, values), np.where(unknown, 0.0, errors)
        beside = np.zeros(shape, dtype=bool)
        beside[:, 1:] |= unknown[:, :-1]
        beside[:, :-1] |= unknown[:, 1:]
        errors = errors + _BESIDE_UNKNOWN * np.abs(values) * beside
        unit = np.where(unknown.all(axis=1), np.nan, unit)
    return values, errors, unit


def _weighted_sums(number: Number, count: int, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """For each row: its sum against each column of weights, the sum of its errors, and their unit."""
    shape = (count, len(weights))
    if (
        getattr(number.shift, "shape", ()) == shape
        and np.ndim(number.value) < 2
        and np.ndim(number.error) < 2
    ):
        # Only the exponent depends on the row, so the other factor and the errors join the weights.
        value = np.broadcast_to(number.value, shape[1:])
        if (powers := unshifted(Number(ONE.value, 0.0, number.shift))) is not None:
            columns = np.column_stack([weights * value[:, None], np.abs(value) * number.error])
            sums = columns.T @ powers.value.T
            if np.isfinite(sums).all() and least(sums[-1]) > TINY and least(np.abs(value)) > TINY:
                return sums[:-1], sums[-1], np.zeros(count)
    values, errors, unit = _in_row_units(number, shape)
    return (values @ weights).T, errors @ np.ones(shape[1]), unit


def _in_common_units(panels: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    row, own_unit = panels[0].astype(int), panels[3]
    sizes = own_unit + np.log(np.abs(panels[4:]).sum(axis=0))
    unit = np.full(count, np.nan)
    np.fmax.at(unit, row, sizes)
    unit = np.where(np.isinf(unit) | (np.abs(unit) < 500), 0.0, unit)
    root = np.exp(np.clip(np.nan_to_num(own_unit - unit[row], nan=-1500), -1500, 1400) / 2)
    return row, unit, panels[4:] * root * root


def _chunks(rows: Floats, nodes: int, at_once: int = _VALUES_AT_ONCE) -> list[Floats]:
    size = max(1, at_once // nodes)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


@cache
def _clenshaw_curtis(order: int) -> tuple[Floats, Floats, Floats]:
    """Points on [−1, 1], their weights, and those of the rule on every other point."""

    def weights(points: Floats) -> Floats:
        moments = [0 if degree % 2 else 2 / (1 - degree**2) for degree in range(len(points))]
        return np.linalg.solve(np.polynomial.chebyshev.chebvander(points, len(points) - 1).T, moments)

    points = np.cos(np.pi * np.arange(order, -1, -1) / order)
    coarse = np.zeros(len(points))
    coarse[::2] = weights(points[::2])
    return points, weights(points), coarse
