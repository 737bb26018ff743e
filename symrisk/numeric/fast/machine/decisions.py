"""Comparisons, floors and ceilings. Where rounding could change the outcome, the inputs' decimals decide."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from sympy import Basic, Expr, Integral, Sum, Symbol

from symrisk.numeric.fast.exact import COMPARISONS, decimal_holds, decimal_value
from symrisk.numeric.fast.machine.numbers import Number, aligned, unshifted
from symrisk.numeric.fast.machine.operations import Frame, Operation
from symrisk.special import Root
from symrisk.special.float64 import ROUNDING, Floats

_VISIBLE = 1e-9


def all_of(*masks: Floats) -> Floats:
    return reduce(np.logical_and, masks)


def any_of(*masks: Floats) -> Floats:
    return reduce(np.logical_or, masks)


class _Decimal(Number):
    """An exact input, with the gap between it and its shortest decimal counted as an error."""

    __slots__ = ()


def as_decimals(frame: Frame, node: Operation) -> Frame:
    values = {symbol: frame.values[symbol] for symbol in node.symbols}
    return Frame(
        {symbol: _Decimal(x.value, ROUNDING, x.shift) if x.is_exact else x for symbol, x in values.items()}
    )


def at_each_point(function: Callable[[dict], Any], values: Mapping[Symbol, Floats], count: int) -> Floats:
    """The function at `count` points, called once for each distinct one."""
    points = np.empty((count, len(values)))
    for column, x in enumerate(values.values()):
        points[:, column] = x
    distinct, index = np.unique(points, axis=0, return_inverse=True) if values else (points, [0])
    return np.array([function(dict(zip(values, row, strict=True))) for row in distinct.tolist()])[
        np.ravel(index)
    ]


def _has_decimals(frame: Frame, node: Operation) -> bool:
    """A variable of integration has none."""
    numbers = (frame.values[symbol] for symbol in node.symbols)
    return all(number.is_exact or isinstance(number, _Decimal) for number in numbers)


def decided(
    frame: Frame, node: Operation, close: Floats, guess: Floats, decide: Callable[[dict], Any]
) -> Floats:
    """Replace the guess at the close elements by an exact decision."""
    symbols = sorted(node.symbols, key=lambda symbol: symbol.sort_key())
    numbers = [frame.values[symbol] for symbol in symbols]
    if not _has_decimals(frame, node) or not np.any(close):
        return guess
    shape = frame.shape(node)
    close = np.broadcast_to(close, shape)
    rows = {symbol: number.where(close).value for symbol, number in zip(symbols, numbers, strict=True)}
    result = np.array(np.broadcast_to(guess, shape))
    result[close] = at_each_point(decide, rows, int(np.count_nonzero(close)))
    return result[()]


def doubt_near_one(x: Floats) -> Floats:
    """The relative gap between 1 − x and 1 less the decimal of x."""
    return np.where(x == 1, 0.0, ROUNDING * np.abs(x / (1 - x)))[()]


def doubt_of_atom(frame: Frame, node: Operation, close: Floats) -> Floats:
    """An error for a whole number that the decimals decided, where the rest must then go by them too."""
    inputs = [x.value for symbol in node.symbols if (x := frame.values[symbol]).is_exact]
    if not inputs or not np.any(close):
        return 0.0
    doubtful = close & (reduce(np.maximum, map(doubt_near_one, inputs)) > _VISIBLE)
    return np.where(doubtful, _VISIBLE, 0.0)[()] if doubtful.any() else 0.0


class Comparison(Operation):
    def __init__(self, condition: Basic, left: Operation, right: Operation, order_is_exact: bool) -> None:
        super().__init__(left, right)
        self.condition = condition
        self.compare = COMPARISONS[condition.rel_op]
        self.order_is_exact = order_is_exact
        self.may_give_up = condition.has(Root, Integral, Sum)

    def evaluate(self, frame: Frame) -> Floats:
        inputs = frame if self.order_is_exact else as_decimals(frame, self)
        sides = [inputs[child] for child in self.children]
        left, right = map(unshifted, sides)
        if left is None or right is None:
            (left, right), _ = aligned(sides)
        guess = np.asarray(self.compare(left.value, right.value))[()]
        if self.order_is_exact:
            return guess
        gap = np.abs(left.value - right.value)
        close = ~(gap > np.abs(left.value) * (4 * left.error) + np.abs(right.value) * (4 * right.error))
        if not close.any():
            return guess
        # A search or a quadrature that gave up leaves a NaN, where there is still a value to compare.
        close = close & (np.isfinite(gap) | (np.isnan(gap) & self.may_give_up))
        if not _has_decimals(frame, self):
            frame.undecided[self] = close & (
                np.abs(left.value) * left.error + np.abs(right.value) * right.error > 0
            )
        return decided(frame, self, close, guess, lambda point: decimal_holds(self.condition, point))


class Rounded(Operation):
    """floor or ceiling."""

    def __init__(self, expr: Expr, rounding: np.ufunc, argument: Operation) -> None:
        super().__init__(argument)
        self.expr = expr
        self.rounding = rounding

    def evaluate(self, frame: Frame) -> Number:
        if self.expr.args[0].is_Symbol:
            return Number(self.rounding(frame[self.children[0]].floats()))
        argument = as_decimals(frame, self)[self.children[0]]
        value = argument.floats()
        close = np.isfinite(value) & ~(np.abs(value - np.rint(value)) > 4 * np.abs(value) * argument.error)
        huge = np.abs(value) * ROUNDING > 1
        whole = decided(
            frame, self, close & ~huge, self.rounding(value), lambda p: decimal_value(self.expr, p)
        )
        doubt = doubt_of_atom(frame, self, close)
        return Number(whole, np.where(huge, argument.error, doubt) if np.any(huge) else doubt)
