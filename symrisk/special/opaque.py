"""A function known only by its float64 values, such as the quantile of a frozen SciPy law."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Atom, Expr, Float, sympify


class _Wrapped(Atom):
    """A callable, as a leaf of an expression."""

    __slots__ = ("function",)

    def __new__(cls, function: Callable[[Any], Any]) -> _Wrapped:
        leaf = Atom.__new__(cls)
        leaf.function = function
        return leaf

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.function,)

    def _hashable_content(self) -> tuple[Any, ...]:
        # The text comes first so that SymPy can order two leaves without comparing callables.
        return (repr(self.function), _Unordered(self.function))

    def _sympystr(self, printer: Any) -> str:
        return str(getattr(self.function, "__name__", "f"))


class _Unordered:
    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Unordered) and self.value == other.value

    def __hash__(self) -> int:
        return hash(self.value)

    def __lt__(self, other: object) -> bool:
        return False


class Opaque(Expr):
    """Opaque(function, argument). The callable is hashable and picklable, and takes floats and arrays."""

    is_commutative = True
    is_extended_real = True

    def __new__(cls, function: Callable[[Any], Any] | _Wrapped, argument: Any) -> Opaque:
        leaf = function if isinstance(function, _Wrapped) else _Wrapped(function)
        return Expr.__new__(cls, leaf, sympify(argument, strict=True))

    @property
    def function(self) -> Callable[[Any], Any]:
        return self.args[0].function

    @property
    def argument(self) -> Expr:
        return self.args[1]

    @property
    def name(self) -> str:
        """The callable's `__name__`, under which it prints."""
        return str(self.args[0])

    @property
    def is_number(self) -> bool:
        return bool(self.argument.is_number)

    def _eval_evalf(self, prec: int) -> Expr | None:
        return Float(float(self.function(float(self.argument)))) if self.is_number else None

    def _sympystr(self, printer: Any) -> str:
        return f"{self.name}({printer._print(self.argument)})"

    def _latex(self, printer: Any) -> str:
        name = "".join(letter if letter.isalnum() else "." for letter in self.name)
        return rf"\operatorname{{{name}}}\left({printer._print(self.argument)}\right)"
