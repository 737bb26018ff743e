"""Signs of expressions with no variable in them."""

from functools import lru_cache

from sympy import Dummy, Expr, Pow, Rational, S, exp, expand, expand_log, gammasimp, powdenest

from symrisk.balls.enclosures import NotEnclosed, enclose, exact_ends
from symrisk.special.masks import ANY, NEGATIVE, POSITIVE, ZERO
from symrisk.special.numbers import Held, Pinned, release
from symrisk.special.record import record_of


@lru_cache(maxsize=1 << 12)
def constant_sign(expr: Expr) -> int:
    """A tie is reported only when algebra shows it: digits alone never prove a zero."""
    for bits in (80, 300, 1500):
        try:
            value = enclose(expr, bits=bits)
        except NotEnclosed:
            pass
        else:
            if value.low > 0 or value.high < 0:
                return POSITIVE if value.low > 0 else NEGATIVE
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
    exponents = [power.as_base_exp()[1] for power in expr.atoms(Pow, exp)]
    if expr.count_ops() > 80 or _largest(expr) > 10**30 or any(_largest(e) > 200 for e in exponents):
        return expr.count_ops() <= 80 and _largest(expr) <= 10**30 and release(expr) is S.Zero
    exact = release(expr)
    if exact is S.Zero or _largest(exact) > 10**12 or any(n.value > 200 for n in exact.atoms(Held)):
        return exact is S.Zero
    exact = exact.replace(lambda call: _elementary(call) is not None, _elementary)
    spread = expand(expand_log(_denested(exact), factor=True))
    return spread == 0 or expand(spread.as_numer_denom()[0]) == 0 or gammasimp(spread) == 0


def _denested(expr: Expr) -> Expr:
    """SymPy would seek the minimal polynomial of each sum that is raised to a power."""
    names = {power.base: Dummy() for power in expr.atoms(Pow) if power.base.is_Add}
    return powdenest(expr.xreplace(names)).xreplace({name: base for base, name in names.items()})


def _elementary(call: Expr) -> Expr | None:
    rule = record_of(call).exact
    arguments = [getattr(argument, "value", argument) for argument in call.args]
    return rule(*arguments) if rule and all(argument.is_Rational for argument in arguments) else None


def _largest(expr: Expr) -> int:
    """The largest numerator or denominator in it."""
    numbers = (getattr(atom, "value", atom) for atom in expr.atoms(Rational, Pinned, Held))
    return max((max(abs(number.p), number.q) for number in numbers), default=0)
