"""The three ways to state a level: alpha, tail = 1 − alpha, and return_period = 1/(1 − alpha)."""

from sympy import Expr

from symrisk.parameters import Alternative, Range
from symrisk.special.numbers import pin, release

level_or_zero = Range(0, 1, closed="low")


def level_alternatives(allowed: Range) -> tuple[Alternative, Alternative]:
    """`tail=` and `return_period=` for a parameter `alpha` that has this range."""
    from_zero = allowed.includes("low")
    tail = Range(0, 1, closed="high" if from_zero else "neither")
    period = Range(1, closed="low" if from_zero else "neither")
    return (
        Alternative({"tail": tail}, alpha=lambda tail: 1 - tail),
        Alternative({"return_period": period}, alpha=lambda return_period: 1 - 1 / return_period),
    )


def tail_of(level: Expr) -> Expr:
    """1 − level. A number is subtracted exactly and then pinned, so a tail of 1e-17 stays itself."""
    return pin(1 - release(level))
