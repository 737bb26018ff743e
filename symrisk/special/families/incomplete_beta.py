"""The incomplete beta functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sympy as sp
from sympy import Expr, Integral, S, beta, betainc, betainc_regularized, log, polygamma
from sympy.core.function import ArgumentIndexError
from sympy.logic.boolalg import Boolean

from symrisk.special.families import beta_tails
from symrisk.special.families.beta import by_gammas
from symrisk.special.families.beta_code import exported_integral, exported_share
from symrisk.special.families.beta_floats import INTEGRAL, MASS
from symrisk.special.families.gamma import beta_identity
from symrisk.special.functions import Special
from symrisk.special.identities import Unprovable, same, shift, walk
from symrisk.special.masks import NONNEGATIVE, Sign, within
from symrisk.special.monotone import UNIT, Layer
from symrisk.special.record import Fraction, NormalForm, Record, Series
from symrisk.special.roots import IntegerRoot
from symrisk.special.series import Coefficients, Undecided, ending, rising, taylor, tends_to, vanishing
from symrisk.special.spellings import Code, Facts, Gloss
from symrisk.special.variables import bound_variable

_MOST_TRIALS = 200


class betainv(Special):
    """betainv(p, a, b): the quantile of the beta law."""

    nargs = 3

    @classmethod
    def eval(cls, p: Expr, a: Expr, b: Expr) -> Expr | None:
        if p is S.Zero or p is S.One or (p is S.Half and a == b):
            return p
        if isinstance(p, betainc_regularized) and p.args[:3] == (a, b, 0):
            return p.args[3]
        return None

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        _, a, b = self.args
        return beta(a, b) * self ** (1 - a) * (1 - self) ** (1 - b)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return self._sympy_latex("I^{-1}_{#2, #3}(#1)", printer, exp)

    def _eval_is_extended_nonnegative(self) -> bool:
        return True


def _integral(a: Expr, b: Expr, low: Expr, high: Expr) -> Expr:
    t = bound_variable("t", a, b, low, high)
    return Integral(t ** (a - 1) * (1 - t) ** (b - 1), (t, low, high))


def _latex_integral(low: Expr) -> str:
    ends, start = ("y", "0") if low == 0 else ("x, y", "x")
    return rf"({ends}; a, b) = \textstyle\int_{{{start}}}^{{y}} t^{{a-1}}(1-t)^{{b-1}}\,\mathrm{{d}}t"


def _other_tail(a: Expr, b: Expr, low: Expr, high: Expr) -> Expr | None:
    if low is S.Zero:
        return betainc_regularized(a, b, high, 1)
    return betainc_regularized(a, b, 0, low) if high is S.One else None


def _layer(whole: Expr, a: Expr, b: Expr, low: Expr, high: Expr) -> Layer | None:
    if low == 0:
        return Layer(high, True, UNIT, (S.Zero, whole), lambda y: betainv(y / whole, a, b), None, (a, b), 3)
    if high == 1:
        return Layer(
            low, False, UNIT, (S.Zero, whole), lambda y: betainv(1 - y / whole, a, b), None, (a, b), 2
        )
    return None


def _area_sign(sign: Sign, a: Expr, b: Expr, low: Expr, high: Expr) -> int | None:
    return sign(high - low) if all(within(sign(e * (1 - e)), NONNEGATIVE) for e in (low, high)) else None


def _tidy(kind: type, facts: Facts, a: Expr, b: Expr, low: Expr, high: Expr) -> Expr | None:
    if (low, high) == (0, 1):
        return by_gammas(a, b) if kind is betainc else S.One
    for quantile, shapes, is_mirrored in ((high, (a, b), False), (1 - high, (b, a), True)):
        if low == 0 and isinstance(quantile, betainv) and quantile.args[1:] == shapes:
            level = quantile.args[0]
            return (1 - level if is_mirrored else level) * (by_gammas(a, b) if kind is betainc else 1)
    return S.Zero if low == high else None


def _binomial_tails(a: Expr, b: Expr, low: Expr, high: Expr) -> Expr | None:
    """With whole shapes, I(x; a, b) is the chance of at least a successes in a + b − 1 trials."""
    if not (a.is_Integer and b.is_Integer and min(a, b) > 0 and a + b <= _MOST_TRIALS):
        return None
    n = a + b - 1
    return sum(
        sp.binomial(n, k) * (high**k * (1 - high) ** (n - k) - low**k * (1 - low) ** (n - k))
        for k in range(a, n + 1)
    )


def beta_slope_in_shape(a: Expr, b: Expr, low: Expr, high: Expr, index: int, regularized: bool) -> Expr:
    t = bound_variable("t", a, b, low, high)
    score = log(1 - t if index else t)
    if regularized:
        score += polygamma(0, a + b) - polygamma(0, b if index else a)
    integral = Integral(t ** (a - 1) * (1 - t) ** (b - 1) * score, (t, low, high))
    return integral / beta(a, b) if regularized else integral


def _derivative(
    regularized: bool, facts: Facts, index: int, a: Expr, b: Expr, low: Expr, high: Expr
) -> Expr | None:
    return beta_slope_in_shape(a, b, low, high, index, regularized) if index < 2 else None


def _from_zero(kind: Any, near: Any, a: Expr, b: Expr, low: Expr, high: Expr) -> Expr:
    if high == 1:
        return kind(b, a, 0, 1 - low)
    return kind(a, b, 0, high) - (0 if low == 0 else kind(a, b, 0, low))


def beta_head(a: Expr, b: Expr) -> Coefficients:
    return ending(lambda n: rising(1 - b, n) * a / (sp.factorial(n) * (a + n)))


def _area_series(z: Series, a: Expr, b: Expr) -> Series:
    """∫_0^z t^(a−1) (1 − t)^(b−1) dt, for a > 0."""
    scale = z.scale
    if scale.sign(a) <= 0 or z.limit().infinite:
        raise Undecided
    if tends_to(z, 0):
        return vanishing(z) ** a * vanishing(z).into(beta_head(a, b)) * (1 / a)
    if not tends_to(z, 1):
        return taylor(lambda at: betainc(a, b, 0, at), z.limit())
    gap = -vanishing(z)
    if scale.sign(b) > 0:
        return scale.tending_to(by_gammas(a, b), lambda: -_area_series(gap, b, a))
    return (-gap.log() if scale.sign(b) == 0 else gap**b * (-1 / b)).leading_only()


def beta_cdf_series(z: Series, a: Expr, b: Expr) -> Series:
    return _area_series(z, a, b) * (1 / by_gammas(a, b))


def beta_antiderivative(form: NormalForm, a: Fraction, b: Fraction, z: Fraction) -> Fraction:
    """z^a/a · ₂F₁(a, 1 − b; a + 1; z), an antiderivative of z^(a−1) (1 − z)^(b−1) on (0, 1)."""
    if z.is_zero():
        return z
    if same(z, 1):
        return beta_identity(form, a, b)
    if (shift(a, 0) or 1) < 0 or a.is_zero():
        # That series has a pole here, but differences of any antiderivative are the same.
        if (shift(b, 0) or 1) < 0 or b.is_zero():
            raise Unprovable
        return -beta_antiderivative(form, b, a, 1 - z)

    def edge(p: Fraction, q: Fraction) -> Fraction:
        return form.power(z, p) * form.power(1 - z, q)

    for old_a, old_b, value in _beta_starts(form, a, b, z):
        up, across = shift(a, old_a), shift(b, old_b)
        if up is not None and across is not None:
            value = walk(value(), old_a, up, lambda p, q=old_b: (p / (p + q), -edge(p, q) / (p + q)))  # type: ignore[misc]
            return walk(value, old_b, across, lambda q: (q / (a + q), edge(a, q) / (a + q)))
    return form.generator(betainc, a, b, form.number(0), z)


def _beta_starts(
    form: NormalForm, a: Fraction, b: Fraction, z: Fraction
) -> Iterator[tuple[Fraction, Fraction, Any]]:
    """Parameters at which the incomplete beta function of z is known, each with a way to get the value."""
    one = form.number(1)
    if (shift(b, 0) or 0) > 0:
        yield a, one, lambda: form.power(z, a) / a
    if (shift(a, 0) or 0) > 0 and shift(b, 0) is None:
        yield one, b, lambda: (1 - form.power(1 - z, b)) / b
    for (p, first, second), value in form.met(betainv):
        if same(z, value):
            yield first, second, lambda p=p, m=first, n=second: p * beta_identity(form, m, n)
        if same(1 - z, value):
            yield second, first, lambda p=p, m=first, n=second: (1 - p) * beta_identity(form, m, n)
    for (first, second, _, old), value in form.met(betainc):
        if same(z, old):
            yield first, second, lambda v=value: v
        if same(1 - z, old):
            yield second, first, lambda v=value, m=first, n=second: beta_identity(form, m, n) - v


def _area_identity(form: NormalForm, a: Fraction, b: Fraction, low: Fraction, high: Fraction) -> Fraction:
    inside = all(form.facts.nonnegative((end * (1 - end)).meaning()) for end in (low, high))
    if not inside or all((steps := shift(p, 0)) is not None and steps <= 0 for p in (a, b)):
        return form.generator(_segment, a, b, low, high)
    return beta_antiderivative(form, a, b, high) - beta_antiderivative(form, a, b, low)


def _segment(*arguments: Expr) -> Expr:
    """An incomplete beta integral that is kept whole."""
    return betainc(*arguments)


def _template(letter: str, a: Expr, b: Expr, low: Expr, high: Expr) -> str:
    return f"{letter}(#4; #1, #2)" if low == 0 else f"{letter}(#3, #4; #1, #2)"


def _limits_first(letter: str, kind: Any) -> dict[str, Any]:
    return {
        f"{letter}(;,)": lambda x, a, b: kind(a, b, 0, x),
        f"{letter}(,;,)": lambda x, y, a, b: kind(a, b, x, y),
    }


def _is_singular(is_positive: Callable[[Expr], bool], a: Expr, b: Expr, low: Expr, high: Expr) -> bool:
    """From an end at which it diverges, the integral is continued, but not to a whole shape or no width."""
    ends = ((a, low == 0), (b, high == 1))
    return any(
        is_at and (shape.is_Integer or low == high) and not is_positive(shape) for shape, is_at in ends
    )


def _domain(facts: Facts, a: Expr, b: Expr, *ends: Expr) -> list[Boolean]:
    """At 0 or 1 the integral converges or is continued, but for poles. Only a whole power lets it pass."""
    return [
        (gap > 0)
        | ((gap >= 0) & ((shape > 0) | sp.Ne(shape, sp.floor(shape))))
        | ((shape > 0) & sp.Eq(shape, sp.floor(shape)))
        for end in ends
        for gap, shape in ((end, a), (1 - end, b))
    ]


Record(
    betainc,
    singular=_is_singular,
    domain=_domain,
    definition=_integral,
    aliases=_limits_first("B", betainc),
    unicode=partial(_template, "B"),
    latex=partial(_template, r"\mathrm{B}"),
    also_latex=("B_{#4}(#1, #2)",),
    gloss=lambda a, b, low, high: Gloss(
        "B(x; a, b) = ∫ t^(a − 1)·(1 − t)^(b − 1) dt over 0 < t < x"
        if low == 0
        else "B(x, y; a, b) = ∫ t^(a − 1)·(1 − t)^(b − 1) dt over x < t < y",
        r"\mathrm{B}" + _latex_integral(low),
        8,
    ),
    code=Code(otherwise=exported_integral),
    float64=lambda *_: INTEGRAL,
    mirrored=lambda a, b, low, high: (betainc(b, a, 1 - high, 1 - low), (2, 3)),
    variable=3,
    primitive=True,
    sign=_area_sign,
    monotone=lambda a, b, *ends: _layer(beta(a, b), a, b, *ends),
    derivative=partial(_derivative, False),
    series=lambda z, a, b, zero: _area_series(z, a, b),
    near=partial(_from_zero, betainc),
    identity=_area_identity,
    tidy=partial(_tidy, betainc),
    examples=[(1.3, 2.5, 0, 0.4), (1.3, -0.6, 0, 0.4), (-1.3, 2.5, 0.2, 0.7)],
    ball=beta_tails.integral,
    ball_regularized=(lambda a, b, *ends: beta(a, b, evaluate=False), beta_tails.share),
)
Record(
    betainc_regularized,
    domain=lambda facts, a, b, *ends: [a >= 0, b >= 0, *((end >= 0) & (end <= 1) for end in ends)],
    definition=lambda a, b, low, high: _integral(a, b, low, high) / beta(a, b),
    aliases=_limits_first("I", betainc_regularized),
    unicode=partial(_template, "I"),
    latex=partial(_template, "I"),
    also_latex=("I_{#4}(#1, #2)",),
    gloss=lambda a, b, low, high: Gloss(
        "I(x; a, b) is the regularised incomplete beta function"
        if low == 0
        else "I(x, y; a, b) is the probability of (x, y) under the beta law",
        rf"I{_latex_integral(low)} / \mathrm{{B}}(a, b)",
        8,
    ),
    code=Code(otherwise=exported_share),
    float64=lambda *_: MASS,
    complement=_other_tail,
    mirrored=lambda a, b, low, high: (betainc_regularized(b, a, 1 - high, 1 - low), (2, 3)),
    variable=3,
    primitive=True,
    monotone=partial(_layer, S.One),
    # A count of the trials that are left may be 0, and then only the tail from 0 has a value.
    other_tail=lambda a, b, *ends: (
        None if b.has(IntegerRoot, sp.floor, sp.ceiling) else _other_tail(a, b, *ends),
        S.One,
    ),
    derivative=partial(_derivative, True),
    series=lambda z, a, b, zero: beta_cdf_series(z, a, b),
    near=partial(_from_zero, betainc_regularized),
    identity=lambda form, a, b, *ends: _area_identity(form, a, b, *ends) / beta_identity(form, a, b),
    exact=_binomial_tails,
    tidy=partial(_tidy, betainc_regularized),
    examples=[(1.3, 2.5, 0, 0.4), (1.3, 2.5, 0.2, 1), (1.3, 2.5, 0.2, 0.7)],
    ball=beta_tails.regularized,
    rough=beta_tails.rough_regularized,
)
