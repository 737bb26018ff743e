"""Signs of expressions with no variable in them."""

from functools import lru_cache

from sympy import Expr, Rational, S, expand, expand_log, gammasimp, powdenest

from symrisk.calculus.enclosures import NotEnclosed, enclose, exact_ends
from symrisk.calculus.signs.masks import ANY, NEGATIVE, POSITIVE, ZERO
from symrisk.special.numbers import Held, release


@lru_cache(maxsize=1 << 12)
def constant_sign(expr: Expr) -> int:
    """A tie is reported only when algebra shows it: digits alone never prove a zero."""
    for bits in (80, 300, 1500):
        try:
            value = enclose(expr, bits=bits)
        except NotEnclosed:
            pass
        else:
            if value > 0 or value < 0:
                return POSITIVE if value > 0 else NEGATIVE
        if bits == 80 and _vanishes(expr):
            return ZERO
    return ANY


def rational_bounds(expr: Expr) -> tuple[Expr, Expr] | None:
    """Two rationals that the constant lies between, ends included."""
    try:
        low, high = exact_ends(enclose(expr))
    except NotEnclosed:
        return None
    return (low, high) if low.is_Rational and high.is_Rational else None


def _vanishes(expr: Expr) -> bool:
    exact = release(expr)
    if exact is S.Zero:
        return True
    if exact.count_ops() > 60 or any(max(abs(n.p), n.q) > 10**12 for n in exact.atoms(Rational)):
        return False
    if any(held.value.q == 1 and held.value > 200 for held in exact.atoms(Held)):
        return False
    spread = expand(expand_log(powdenest(exact), factor=True))
    return spread == 0 or expand(spread.as_numer_denom()[0]) == 0 or gammasimp(spread) == 0
