"""The incomplete beta functions in exported code, where only positive shapes are built in."""

from __future__ import annotations

import sympy as sp
from sympy import Abs, Dummy, Expr, S, betainc_regularized, cosh, exp, log

from symrisk.special.families.beta import PositiveBeta
from symrisk.special.families.elementary import log1p
from symrisk.special.spellings import NEGLIGIBLE, Builtin, Code, Facts, TameIntegral, by_sign


class BetaCdf(Builtin):
    """BetaCdf(a, b, x), for positive a and b."""

    code = Code("special.betainc({0}, {1}, {2})", "pbeta({2}, {0}, {1})", "BETADIST({2},{0},{1})")
    meaning = staticmethod(lambda a, b, x: betainc_regularized(a, b, 0, x))


class BetaSurvival(Builtin):
    """1 − BetaCdf(a, b, x)."""

    code = Code(
        "special.betaincc({0}, {1}, {2})",
        "pbeta({2}, {0}, {1}, lower.tail = FALSE)",
        otherwise=lambda facts, a, b, x: BetaCdf(b, a, 1 - x),
    )


def exported_share(facts: Facts, a: Expr, b: Expr, low: Expr, high: Expr) -> Expr:
    if high == 1:
        return BetaSurvival(a, b, low)
    share = BetaCdf(a, b, high) - (BetaCdf(a, b, low) if low != 0 else 0)
    # A binomial count never exceeds its number of trials.
    return (
        share if facts.positive(b) or not b.has(sp.floor, Dummy) else sp.Piecewise((share, b > 0), (0, True))
    )


def exported_integral(facts: Facts, a: Expr, b: Expr, low: Expr, high: Expr) -> Expr:
    if high == 1 and low != 0:
        return exported_integral(facts, b, a, S.Zero, 1 - low)

    if low == 0 and facts.nonpositive(a) and facts.positive(a + 1):
        # One step of the recurrence reaches the continuation just below 0.
        return (high**a * (1 - high) ** b + (a + b) * exported_integral(facts, a + 1, b, low, high)) / a

    def in_log_odds() -> Expr:
        v, top = Dummy("v", real=True), log(high) - log1p(-high)
        if low == 0:
            t, slope, last = top - exp(v), exp(v), log(Abs(top) + (NEGLIGIBLE + 4) / a)
        else:
            length = top - log(low) + log1p(-low)
            t, slope, last = top - length / (1 + exp(v)), length / (2 + 2 * cosh(v)), S(NEGLIGIBLE)
        return TameIntegral(slope * exp(a * t) / (1 + exp(t)) ** (a + b), (v, -NEGLIGIBLE, last))

    regular = PositiveBeta(a, b) * exported_share(facts.given(b > 0), a, b, low, high)
    value = by_sign(facts, (b,) if low == 0 else (a, b), regular, in_log_odds)
    if low != 0 and not facts.positive(a) and not facts.positive(1 - high):
        # The log-odds of 1 are infinite.
        to_one = by_sign(facts, (b,), exported_integral(facts.given(b > 0), a, b, low, S.One), lambda: S.NaN)
        value = sp.Piecewise((to_one, high >= 1), (value, True))
    # From 0 with a negative a, the function is a continuation that no integral here gives.
    return by_sign(facts, (a,), value, lambda: S.NaN) if low == 0 else value
