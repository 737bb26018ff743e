"""Sets of possible signs, held as bit masks, and the relations that they stand for."""

from collections.abc import Callable, Iterable

from sympy import Eq, Expr, Ge, Gt, Le, Lt, Ne, S
from sympy.logic.boolalg import Boolean

NEGATIVE, ZERO, POSITIVE = 1, 2, 4
NONPOSITIVE, NONZERO, NONNEGATIVE, ANY = 3, 5, 6, 7

Sign = Callable[[Expr], int]
Bound = tuple[Expr, int]
"""A value, and the signs that a function minus that value may have."""

RELATION = {NEGATIVE: Lt, ZERO: Eq, POSITIVE: Gt, NONPOSITIVE: Le, NONZERO: Ne, NONNEGATIVE: Ge}
MASK = {relation: mask for mask, relation in RELATION.items()}


def within(mask: int, allowed: int) -> bool:
    return not mask & ~allowed


def is_strict(mask: int) -> bool:
    return mask in (NEGATIVE, POSITIVE)


def flipped(mask: int) -> int:
    return (mask & ZERO) | (mask & NEGATIVE) << 2 | (mask & POSITIVE) >> 2


def times(first: int, second: int) -> int:
    return (
        (second if first & POSITIVE else 0)
        | (flipped(second) if first & NEGATIVE else 0)
        | (ZERO if first & ZERO else 0)
    )


def power(mask: int, exponent: int) -> int:
    if exponent < 0:
        mask = mask & NONZERO or ANY
    if exponent % 2:
        return mask
    return (mask & ZERO) | (POSITIVE if mask & NONZERO else 0)


def total(masks: Iterable[int]) -> int:
    result = ZERO
    for mask in masks:
        either = (result | mask) & NONZERO
        if either == NONZERO and ZERO not in (result, mask):
            return ANY
        result = either | (result & mask & ZERO)
    return result


def relation(left: Expr, mask: int, right: Expr = S.Zero) -> Boolean:
    """The condition that `left - right` has one of these signs."""
    if mask in (0, ANY):
        return S.true if mask else S.false
    return oriented(RELATION[mask](left, right, evaluate=False))


def oriented(condition: Boolean) -> Boolean:
    """With a rational on the right of another constant. On the left, `Piecewise` divides by 0 without end."""
    if (
        type(condition) in MASK
        and condition.lhs.is_Rational
        and condition.rhs.args
        and condition.rhs.is_number
    ):
        return RELATION[flipped(MASK[type(condition)])](condition.rhs, condition.lhs, evaluate=False)
    return condition
