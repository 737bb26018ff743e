"""Lambert's W, the inverse of w·exp(w), on its two real branches."""

from __future__ import annotations

from sympy import Expr, Ge, Gt, Lambda, LambertW, Mul, S, exp, expand_mul, factorial, oo

from symrisk.special.arb.ball import Ball
from symrisk.special.arb.calls import by_arb
from symrisk.special.arb.failures import Undefined
from symrisk.special.float64 import ROUNDING, Floats, Routine
from symrisk.special.lazy import np, sc
from symrisk.special.monotone import ORIGIN, Layer
from symrisk.special.record import Record, Series
from symrisk.special.roots import Root
from symrisk.special.series import Undecided, fixed_point, taylor, tends_to
from symrisk.special.spellings import Code, Facts, Gloss
from symrisk.special.variables import bound_variable


def _is_real(call: LambertW) -> bool | None:
    """SymPy calls the lower branch non-real wherever it cannot prove x > −1/e, and refuses to compare it."""
    x, *branch = call.args
    if branch == [-1] and not (x.is_positive or (x + exp(-1)).is_negative):
        return True if x.is_negative and (x + exp(-1)).is_nonnegative else None
    return LambertW._eval_is_extended_real(call)


LambertW._prop_handler["extended_real"] = _is_real


def _root(x: Expr, branch: Expr = S.Zero) -> Expr:
    w = bound_variable("w", x)
    return Root(Lambda(w, w * exp(w) - x), *((-1, oo) if branch == 0 else (-oo, -1)))


def _float_lambert(x: Floats, branch: Floats = 0.0) -> Floats:
    value = sc.lambertw(x, np.asarray(branch, dtype=int), tol=1e-13)
    return np.where(value.imag == 0, value.real, np.nan)[()]


def _lambert_condition(w: Floats, x: Floats, branch: Floats = 0.0) -> Floats:
    return 1 / abs(1 + w)


def _far_lambert(log_x: Floats, x: Floats, branch: Floats = 0.0) -> tuple[Floats, Floats]:
    """Iterates w = ln|x| − ln|w|, which contracts by 1/|w|."""
    applies = np.where(branch == 0, (x > 0) & (log_x > 100), (branch == -1) & (x < 0) & (log_x < -100))
    w = log_x
    for _ in range(9):
        w = log_x - np.log(np.abs(w))
    near_zero = np.where((branch == 0) & (log_x < -100), log_x, np.nan)
    return np.sign(x), np.where(applies, np.log(np.abs(w)), near_zero)


def _layer(x: Expr, branch: Expr = S.Zero) -> Layer | None:
    if branch == 0:
        return Layer(x, True, (-exp(-1), oo), (S.NegativeOne, oo), lambda y: y * exp(y), ORIGIN)
    if branch == -1:
        return Layer(x, False, (-exp(-1), S.Zero), (-oo, S.NegativeOne), lambda y: y * exp(y))
    return None


def _tidy(facts: Facts, x: Expr, branch: Expr = S.Zero) -> Expr | None:
    """W undoes y·exp(y), on the branch that holds y."""
    for growth in (factor for factor in x.args if x.is_Mul and isinstance(factor, exp)):
        y = growth.args[0]
        is_on_branch = branch in (0, -1) and facts.nonnegative((y + 1) * (1 if branch == 0 else -1))
        if is_on_branch and expand_mul(Mul(*(other for other in x.args if other != growth)) - y) == 0:
            return y
    return None


def _series(z: Series, branch: Expr = S.Zero) -> Series:
    limit, scale = z.limit(), z.scale
    if limit.infinite > 0 and branch == 0:
        return fixed_point(z.log(), lambda w: z.log() - w.log())
    if limit.infinite or branch not in (0, -1):
        raise Undecided
    if tends_to(z, 0):
        if branch == 0:
            return limit.rest * limit.rest.into(lambda n: S(-n - 1) ** n / factorial(n + 1))
        level = -(-z).log()
        return -fixed_point(level, lambda w: level + w.log())

    def rest() -> Series:
        if tends_to(z, -exp(-1)):
            return ((limit.rest * (2 * S.Exp1)) ** S.Half * (1 if branch == 0 else -1)).leading_only()
        return taylor(lambda at: LambertW(at, branch), limit).limit().rest

    return scale.tending_to(LambertW(limit.value, branch), rest)


def _ball(x: Ball, branch: Ball | None = None) -> Ball:
    index = branch.whole if branch else 0
    if index not in (0, -1):
        raise Undefined("Lambert's W is real only on the branches 0 and −1")
    gap = x * Ball(1).exp() + 1
    if gap.sign is None and gap.radius < -8:
        # At the branch point, W + 1 is about ±√(2·gap).
        return Ball(-1).widened(2 * gap.value.abs_upper().sqrt())
    return by_arb(lambda x: x.lambertw(index))(x)


Record(
    LambertW,
    definition=_root,
    latex=lambda x, *branch: "W_{#2}(#1)" if branch else "W_{0}",
    also_latex=("W(#1)",),
    gloss=Gloss("", r"W_{k} \text{ is branch } k \text{ of Lambert's function}", 12),
    # SciPy has no value at the branch point.
    code=Code("np.where({0} == -np.exp(-1), -1.0, special.lambertw({0}, {1}, 1e-15).real)", omitted=0),
    float64=lambda *_: Routine(
        _float_lambert,
        lambda w, x, branch=0.0: ROUNDING * (16 + 8 / (1 + w) ** 2),
        (_lambert_condition,),
        far=_far_lambert,
    ),
    domain=lambda facts, x, branch=0: [Ge(x, -exp(-1)), *([Gt(0, x)] if branch == -1 else [])],
    monotone=_layer,
    series=_series,
    tidy=_tidy,
    examples=[(2.3,), (-0.2, -1)],
    ball=_ball,
)
