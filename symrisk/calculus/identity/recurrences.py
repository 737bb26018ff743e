"""Arguments that differ by a whole number, and the steps from one value of a function to another."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import QQ

from symrisk.calculus.identity.fractions import Fraction

MAX_SHIFT = 24
HALF = QQ(1, 2)


def same(first: Fraction, second: Any) -> bool:
    return (first - second).is_zero()


def shift(new: Fraction, old: Any) -> int | None:
    steps = (new - old).integer()
    return steps if steps is not None and abs(steps) <= MAX_SHIFT else None


def walk(value: Fraction, at: Fraction, steps: int, step: Callable[[Fraction], tuple[Any, Any]]) -> Fraction:
    """f(at + steps) from f(at), where `step(z)` is (m, c) with f(z + 1) = m·f(z) + c."""
    for n in range(steps):
        factor, term = step(at + n)
        value = value * factor + term
    for n in range(-1, steps - 1, -1):
        factor, term = step(at + n)
        value = (value - term) / factor
    return value
