"""The values that one parameter may take."""

from dataclasses import dataclass
from typing import Literal

from sympy import And, Eq, Expr, Function, Ge, Gt, Le, Lt, S, false, floor, oo, zoo
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.balls import holds
from symrisk.errors import SymriskError
from symrisk.parameters.spelling import spell

Ends = Literal["neither", "low", "high", "both"]


@dataclass(frozen=True)
class Range:
    """An interval of real numbers, or the whole numbers in it."""

    low: Expr = -oo
    high: Expr = oo
    closed: Ends = "neither"
    closed_for_numbers: Ends = "neither"
    """Ends that a number may take, although the domain of a symbol leaves them out."""
    whole: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "low", S.One * self.low)
        object.__setattr__(self, "high", S.One * self.high)

    def includes(self, end: Ends, as_number: bool = False) -> bool:
        """Whether the "low" or the "high" end belongs to the range."""
        return self.closed in (end, "both") or (as_number and self.closed_for_numbers in (end, "both"))

    def condition(self, value: Expr) -> Boolean:
        """The condition under which `value` lies in the range."""
        # Floats settle a number well inside the range far sooner than SymPy's comparisons do.
        is_plain = value.is_Rational and self.low.is_Number and self.high.is_Number and not self.whole
        if is_plain and float(self.low) < float(value) < float(self.high):
            return S.true
        is_number = not value.free_symbols
        if value.has(S.NaN, zoo) or value.is_extended_real is False:
            return false
        if value.is_infinite:
            end: Ends = "high" if value == oo else "low"
            return S.true if value == getattr(self, end) and self.includes(end, True) else false
        parts = []
        if self.low != -oo:
            parts.append(_compared(Ge if self.includes("low", is_number) else Gt, value, self.low))
        if self.high != oo:
            parts.append(_compared(Le if self.includes("high", is_number) else Lt, value, self.high))
        if self.whole:
            parts.append(Eq(value, floor(value)))
        return And(*parts)

    def require(self, name: str, value: Expr) -> Boolean:
        """Return `condition(value)`, or raise if it can never hold."""
        condition = self.condition(value)
        if condition is false:
            raise SymriskError(self._complaint(name, value))
        return condition

    def _complaint(self, name: str, value: Expr) -> str:
        stated = f"{name} = {spell(value)}"
        if value.has(S.NaN):
            return f"{name} is NaN, a missing value; give a number, or omit it to keep a symbol"
        if value.is_real is False:
            return f"{stated} is not a finite real number; give one in {self}"
        if self.whole:
            return f"{stated} is not a whole number in {self}"
        if (self.low, self.high) == (0, 1) and value.is_Rational and 1 < value < 100:
            return f"{stated} is outside {self}; did you mean {spell(value / 100)}?"
        if (self.low, self.high) == (0, oo):
            wanted = "zero or more" if self.includes("low", True) else "positive"
            return f"{stated} is outside {self}; it must be {wanted}"
        return f"{stated} is outside {self}; give a value in that range"

    def __str__(self) -> str:
        left = "[" if self.includes("low", True) else "("
        right = "]" if self.includes("high", True) else ")"
        return f"{left}{self.low}, {self.high}{right}"


def _compared(kind: type[Relational], value: Expr, end: Expr) -> Boolean:
    """SymPy compares numbers at a low precision, at which a function's argument may round to its pole."""
    if value.has(Function) and not (value.free_symbols or end.free_symbols):
        return S(holds(kind(value, end, evaluate=False)))
    return kind(value, end)


real = Range()
positive = Range(0)
nonnegative = Range(0, closed="low")
level = Range(0, 1)
probability = Range(0, 1, closed="both")
integer = Range(1, closed="low", whole=True)
"""1, 2, 3, …"""
