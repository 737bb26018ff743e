"""Calls a special function: the library first, then its far tails, then its definition."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from sympy import Symbol

from symrisk.numeric.fast.machine.nodes import Frame, Node, improved
from symrisk.numeric.fast.machine.numbers import Number, clamped, linear_error, select
from symrisk.special.float64.routine import ROUNDING, Floats, Routine, greatest

Definition = Callable[[], tuple[Sequence[Symbol], Node] | None]

# A routine whose own error is beyond this hands the element on.
_OWN_ERROR = 2e-12
_FIRST_ORDER = 1e-3


class Call(Node):
    def __init__(self, routine: Routine, arguments: Sequence[Node], definition: Definition) -> None:
        super().__init__(*arguments)
        self.routine = routine
        self.definition = definition

    def evaluate(self, frame: Frame) -> Number:
        routine = self.routine
        arguments = [frame[child] for child in self.children]
        plain, moved = zip(*map(clamped, arguments), strict=True)
        values = [argument.value for argument in plain]
        value = routine.value(*values)
        own = routine.error(value, *values) if callable(routine.error) else routine.error
        result = Number(value, own + _inherited(routine, value, plain))
        if all(mask is None for mask in moved) and greatest(own) < _OWN_ERROR:
            return result
        open_ = ~(np.asarray(own) < _OWN_ERROR)
        for place, mask in enumerate(moved):
            if mask is not None:
                tiny = mask & (np.abs(values[place]) < 1)
                if routine.like_identity:
                    result = select(tiny, arguments[place], result)
                harmless = _unmoved_by(routine, value, values, place) | (tiny & routine.like_identity)
                open_ = open_ | (mask & ~harmless)
                result.error = np.where(mask & ~harmless, np.inf, result.error)[()]
        shape = np.broadcast_shapes(result.shape, *(argument.shape for argument in arguments))
        for attempt in (self._far, self._defined):
            open_ = np.broadcast_to(open_ & ~np.isnan(sum(np.abs(v) for v in values)), shape)
            if open_.any() and (other := attempt([a.where(open_) for a in arguments])) is not None:
                result = improved(result, open_, other)
                open_ = open_.copy()
                open_[open_] = other.short_of(np.inf)
        return result

    def _far(self, arguments: list[Number]) -> Number | None:
        far, main = self.routine.far, self.routine.variable
        if far is None:
            return None
        values = [clamped(argument)[0].value for argument in arguments]
        log_x = arguments[main].log_size()
        sign, size = far(log_x, *values)
        error = 16 * ROUNDING * (1 + np.abs(size))
        for place, argument in enumerate(arguments):
            if not argument.is_exact:
                step = np.maximum(linear_error(argument.error), 4 * ROUNDING)
                nudged = [*values[:place], values[place] * (1 - step), *values[place + 1 :]]
                error = error + np.abs(far(log_x - step * (place == main), *nudged)[1] - size)
        return Number(np.where(np.isnan(size), np.nan, sign), np.where(np.isinf(size), 0.0, error), size)

    def _defined(self, arguments: list[Number]) -> Number | None:
        if (definition := self.definition()) is None:
            return None
        symbols, node = definition
        return Frame(dict(zip(symbols, arguments, strict=True)))[node]


def _inherited(routine: Routine, value: Floats, arguments: Sequence[Number]) -> Floats:
    """The relative error that the errors of the arguments cause."""
    values = [argument.value for argument in arguments]
    total: Floats = 0.0
    for place, argument in enumerate(arguments):
        if argument.is_exact:
            continue
        condition = routine.conditions[place] if place < len(routine.conditions) else None
        if condition is None:
            part = _measured(routine, value, values, place, argument.error)
        else:
            part = argument.error * (condition(value, *values) if callable(condition) else condition)
            if not greatest(argument.error) < _FIRST_ORDER:
                measured = _measured(routine, value, values, place, argument.error)
                part = np.where(argument.error < _FIRST_ORDER, part, measured)[()]
        if not greatest(part) < np.inf:
            certain = (values[place] == 0) | np.isinf(values[place]) | (argument.error == 0)
            part = np.where(certain & (argument.error < 1), 0.0, np.where(np.isnan(part), np.inf, part))[()]
        total = total + part
    return total


def _measured(routine: Routine, value: Floats, values: list[Floats], place: int, error: Floats) -> Floats:
    """The relative change when one argument moves by its error."""
    step = np.maximum(error, 4 * ROUNDING)

    def change(factor: Floats) -> Floats:
        moved = routine.value(*values[:place], values[place] * factor, *values[place + 1 :])
        return np.where(moved == value, 0.0, np.abs(moved / value - 1) * (error / step))[()]

    inward = change(1 - step)
    return inward if greatest(error) < _FIRST_ORDER else np.fmax(inward, change(1 + step))


def _unmoved_by(routine: Routine, value: Floats, values: list[Floats], place: int) -> Floats:
    """Where the function has reached its limit, so that it does not matter how far out the argument is."""
    nearer = values[place] * np.where(np.abs(values[place]) < 1, 1e30, 1e-30)
    return (
        (routine.value(*values[:place], nearer, *values[place + 1 :]) == value)
        & (value != 0)
        & np.isfinite(value)
    )
