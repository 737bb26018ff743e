"""Signs of expressions with no variable in them."""

from functools import lru_cache

from sympy import Expr, Float, Rational, S, expand, expand_log, gammasimp, powdenest

from symrisk.calculus.signs.masks import ANY, NEGATIVE, POSITIVE, ZERO
from symrisk.special.numbers import Pinned, release


@lru_cache(maxsize=1 << 12)
def constant_sign(expr: Expr) -> int:
    """A tie is reported only when algebra shows it: digits alone never prove a zero."""
    for digits in (20, 120):
        value = approximate(expr, digits)
        if value is not None:
            return POSITIVE if value > 0 else NEGATIVE
        if digits == 20 and _vanishes(expr):
            return ZERO
    return ANY


@lru_cache(maxsize=1 << 12)
def approximate(expr: Expr, digits: int) -> Float | None:
    """A nonzero real value on which two working precisions agree to half of these digits."""
    try:
        rough, fine = (_value(expr, n) for n in (digits, 2 * digits))
    except (ArithmeticError, ValueError, TypeError):
        return None
    if rough.is_Float and fine.is_Float and abs(rough - fine) < abs(fine) / 10 ** (digits // 2):
        return fine
    return None


def _value(expr: Expr, digits: int) -> Expr:
    values = {pinned: Float(pinned.value, digits + 10) for pinned in expr.atoms(Pinned)}
    return expr.xreplace(values).evalf(digits)


def _vanishes(expr: Expr) -> bool:
    exact = release(expr)
    if exact is S.Zero:
        return True
    if exact.count_ops() > 60 or any(max(abs(n.p), n.q) > 10**12 for n in exact.atoms(Rational)):
        return False
    spread = expand(expand_log(powdenest(exact), factor=True))
    return spread == 0 or expand(spread.as_numer_denom()[0]) == 0 or gammasimp(spread) == 0
