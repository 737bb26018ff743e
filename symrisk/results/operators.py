"""The arithmetic operators of a formula."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sympy import Expr, SympifyError

if TYPE_CHECKING:
    from symrisk.results.formula import Formula


class Operators:
    """`+ - * /` of a `Formula` with another, a number, an expression or text."""

    # NumPy scalars then leave `2.0 * formula` to __rmul__.
    __array_ufunc__ = None

    def _sympy_(self) -> Expr:
        # Without this, SymPy would call float() on the right operand of `symbol * formula`.
        raise SympifyError("a formula has conditions that an expression would lose; use its .expr")

    def __add__(self, other: object) -> Formula:
        return self._combined(operator.add, [other])

    def __sub__(self, other: object) -> Formula:
        return self._combined(operator.sub, [other])

    def __mul__(self, other: object) -> Formula:
        return self._combined(operator.mul, [other])

    def __truediv__(self, other: object) -> Formula:
        return self._combined(operator.truediv, [other], divides=True)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: object) -> Formula:
        return self._lifted(other) - self

    def __rtruediv__(self, other: object) -> Formula:
        return self._lifted(other) / self

    def __neg__(self) -> Formula:
        return self._combined(operator.neg, [])

    def _lifted(self, value: object) -> Formula:
        raise NotImplementedError

    def _combined(self, function: Callable[..., Expr], others: Any, divides: bool = False) -> Formula:
        raise NotImplementedError
