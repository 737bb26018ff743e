"""Maps the real line onto the range of an integral or a root, keeping the distance from each end exact."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sympy import Symbol

from symrisk.numeric.fast.machine.numbers import UNKNOWN, Number, add, multiply, select
from symrisk.numeric.fast.machine.operations import Frame, Operation
from symrisk.special.float64 import ROUNDING, Floats


@dataclass(frozen=True)
class BoundVariable:
    """A bound variable, and symbols for its distance above the low end and below the high end."""

    variable: Symbol
    above_low: Symbol
    below_high: Symbol


@dataclass(frozen=True)
class Batch:
    """Some elements of a frame, one to a row, whose ranges are all of one kind."""

    frame: Frame
    bound: BoundVariable
    count: int
    low: Number | None
    high: Number | None
    width: Number | None

    def rows(self, index: Any) -> Batch:
        def take(number: Any) -> Any:
            return None if number is None else number.mapped(lambda part: part[index])

        count = len(range(self.count)[index]) if isinstance(index, slice) else len(index)
        frame = self.frame.changed(self.frame.values, take)
        return Batch(frame, self.bound, count, take(self.low), take(self.high), take(self.width))

    def at(self, s: Floats, linear: bool = False) -> tuple[Frame, Number]:
        """The frame with the variable at s, and the derivative of the variable in s.

        Toward a finite end the variable closes in like exp(−|s|). Toward an infinite end it grows like
        exp(|s|), or is s itself on the whole line if `linear`.
        """
        above = below = Number(np.float64(np.inf))
        if self.low is not None and self.high is not None and self.width is not None:
            share = 1 / (1 + np.exp(-np.abs(s)))
            near, far = _grown(share, np.minimum(s, 0)), _grown(share, np.minimum(-s, 0))
            above, below = multiply(self.width, near), multiply(self.width, far)
            variable, slope = _offset(self.low, above), multiply(above, far)
            if np.any(self.high.value * self.low.value < 0) or np.any(self.high.value <= 0):
                from_high = _offset(self.high, -below)
                variable = select(s > 0, from_high, variable)
        elif self.low is not None:
            above = slope = _grown(1.0, s)
            variable = _offset(self.low, above)
        elif self.high is not None:
            below = slope = _grown(1.0, -s)
            variable = _offset(self.high, -below)
        elif linear:
            variable, slope = Number(s, ROUNDING), Number(np.float64(1.0))
        else:
            variable = _grown(np.copysign(-np.expm1(-2 * np.abs(s)), s) / 2, np.abs(s))
            slope = _grown((1 + np.exp(-2 * np.abs(s))) / 2, np.abs(s))
        bound = self.bound
        values = {bound.variable: variable, bound.above_low: above, bound.below_high: below}
        return self.frame.binding(values), slope


def _grown(value: Floats, shift: Floats) -> Number:
    if np.max(np.abs(shift), initial=0.0) < 200:
        return Number(value * np.exp(shift), 3 * ROUNDING)
    inside = np.abs(shift) < 200
    return Number(value * np.exp(shift * inside), 3 * ROUNDING, shift * ~inside)


def _column(mask: Floats, number: Number) -> Number:
    return number.where(mask).mapped(lambda part: part[:, None])


def _offset(end: Number, distance: Number) -> Number:
    return distance if np.all(end.value == 0) and np.all(end.error < 1) else add(end, distance)


class OverRange(Operation):
    """An operation on a body whose variable runs between two ends."""

    def __init__(
        self, bound: BoundVariable, body: Operation, low: Operation, high: Operation, width: Operation
    ) -> None:
        super().__init__(body, binds=(bound.variable, bound.above_low, bound.below_high))
        self.symbols |= low.symbols | high.symbols
        self.bound, self.body, self.ends = bound, body, (low, high, width)

    def over(self, batch: Batch) -> Number:
        """The result for each row."""
        raise NotImplementedError

    def evaluate(self, frame: Frame) -> Number:
        shape = frame.shape(self)
        result = UNKNOWN
        for mask, batch in self._batches(frame, shape):
            result = result.patched(mask, self.over(batch))
        return result

    def _batches(self, frame: Frame, shape: tuple[int, ...]) -> Iterator[tuple[Floats, Batch]]:
        low, high, width = (frame[end] for end in self.ends)
        # An end that is NaN, or infinite on the wrong side, opens no half-line. Such a row stays unknown.
        is_range = (low.value < np.inf) & (high.value > -np.inf)
        kinds = np.where(is_range, np.isfinite(low.value) + 2 * np.isfinite(high.value), -1)
        kinds = np.broadcast_to(kinds, shape)
        for kind in np.unique(kinds[kinds >= 0]):
            mask = np.asarray(kinds == kind)
            column = partial(_column, mask)
            ends = [
                column(end) if kind & bits == bits else None
                for end, bits in ((low, 1), (high, 2), (width, 3))
            ]
            yield mask, Batch(frame.changed(self.symbols, column), self.bound, int(mask.sum()), *ends)
