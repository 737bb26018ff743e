"""Probabilities near 1 have no digits left for their distance from 1. These rules compute it."""

from __future__ import annotations

from sympy import Expr, S, betainc, betainc_regularized, erf, erfc, pi, tan

from symrisk.numeric.fast.stable.functions import (
    betainv_upper,
    gammainv_upper,
    lowergamma_regularized,
    owen_sum,
    uppergamma_regularized,
)
from symrisk.special import Phi, Phiinv, betainv, gammainv, tcdf, tinv


def complement(expr: Expr) -> Expr | None:
    """1 − expr as a single function, if there is one."""
    arguments = expr.args
    if isinstance(expr, (Phi, tcdf)):
        return expr.func(-arguments[0], *arguments[1:])
    if isinstance(expr, owen_sum):
        return owen_sum(-arguments[0], -arguments[1])
    if isinstance(expr, uppergamma_regularized):
        return lowergamma_regularized(*arguments)
    if isinstance(expr, lowergamma_regularized):
        return uppergamma_regularized(*arguments)
    if isinstance(expr, (erf, erfc)):
        return (erfc if isinstance(expr, erf) else erf)(*arguments)
    if isinstance(expr, betainc_regularized):
        a, b, low, high = arguments
        if low is S.Zero:
            return betainc_regularized(a, b, high, 1)
        if high is S.One:
            return betainc_regularized(a, b, 0, low)
    if isinstance(expr, betainv):
        return betainv_upper(arguments[0], arguments[2], arguments[1])
    if isinstance(expr, betainv_upper):
        return betainv(arguments[0], arguments[2], arguments[1])
    return None


def cotangent_of(expr: Expr) -> Expr | None:
    """For tan(π·p/2), the angle π·(1 − p)/2, which keeps its digits beside the pole."""
    if not isinstance(expr, tan) or (share := 2 * expr.args[0] / pi).has(pi):
        return None
    return pi / 2 * (1 - share)


def mirrored(expr: Expr) -> tuple[Expr, tuple[int, ...]] | None:
    """The same value from the complements of its probabilities, and which arguments those are."""
    if isinstance(expr, (Phiinv, tinv)):
        return -expr.func(1 - expr.args[0], *expr.args[1:]), (0,)
    if expr.func in _OTHER_TAIL:
        return _OTHER_TAIL[expr.func](1 - expr.args[0], *expr.args[1:]), (0,)
    if isinstance(expr, (betainc, betainc_regularized)):
        a, b, low, high = expr.args
        return expr.func(b, a, 1 - high, 1 - low), (2, 3)
    return None


_OTHER_TAIL = {
    gammainv: gammainv_upper,
    gammainv_upper: gammainv,
    betainv: betainv_upper,
    betainv_upper: betainv,
}
