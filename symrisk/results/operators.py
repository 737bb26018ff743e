"""Arithmetic on formulas: the operators, and what the result keeps of its operands."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

from sympy import Expr, SympifyError

from symrisk.results.arithmetic import combined, shared_symbols
from symrisk.results.naming import Naming
from symrisk.results.restriction import combined_source, with_values
from symrisk.syntax.expressions import as_expression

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
        own = cast("Formula", self)
        return value if isinstance(value, type(own)) else type(own)(as_expression(value, own.symbols))

    def _combined(self, function: Callable[..., Expr], others: Any, divides: bool = False) -> Formula:
        operands = [self._lifted(operand) for operand in (self, *others)]
        renaming = shared_symbols(symbol for operand in operands for symbol in operand.symbols.values())
        if renaming:
            operands = [with_values(operand, renaming) for operand in operands]
        steps = tuple(step for operand in operands for step in operand.steps)
        naming = Naming(letters=tuple(pair for operand in operands for pair in operand._naming.letters))
        source = combined_source(function, operands, divides)
        fields = combined(function, operands, divides)
        return type(operands[0])(**fields, steps=steps, _naming=naming, _source=source)
