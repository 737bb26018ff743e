"""The incomplete gamma functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy import Dummy, Expr, Ge, Integral, Min, S, exp, factorial, gamma, log, lowergamma, oo, uppergamma
from sympy.core.function import ArgumentIndexError

from symrisk.special import float64
from symrisk.special.arb.calls import roughly
from symrisk.special.families import gamma_tails
from symrisk.special.families.beta import stirling_remainder
from symrisk.special.families.gamma import gamma_identity
from symrisk.special.families.normal import normal_cdf_identity
from symrisk.special.float64 import ROUNDING, TINY, Floats, Routine, log_size, where_tested
from symrisk.special.functions import Special, StableFunction
from symrisk.special.identities import HALF, same, shift, walk
from symrisk.special.lazy import np, sc
from symrisk.special.masks import POSITIVE
from symrisk.special.monotone import HALF_LINE, Layer
from symrisk.special.numbers import build
from symrisk.special.record import Fraction, NormalForm, Record, Series, defined
from symrisk.special.series import Coefficients, gamma_tail, taylor, tends_to, vanishing
from symrisk.special.spellings import NEGLIGIBLE, Builtin, Code, Facts, Gloss, TameIntegral, by_sign
from symrisk.special.variables import bound_variable


class gammainv(Special):
    """gammainv(p, a): the quantile of the gamma law with shape a and scale 1."""

    nargs = 2

    @classmethod
    def eval(cls, p: Expr, a: Expr) -> Expr | None:
        if p is S.Zero:
            return S.Zero
        if p is S.One:
            return oo
        return -log(1 - p) if a is S.One else None

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        a = self.args[1]
        return gamma(a) * exp(self) * self ** (1 - a)

    def _eval_is_extended_nonnegative(self) -> bool:
        return True


class uppergamma_regularized(StableFunction):
    """Γ(a, x)/Γ(a), with a positive."""


class lowergamma_regularized(StableFunction):
    """γ(a, x)/Γ(a), with a positive."""


def _upper_integral(a: Expr, x: Expr) -> Expr:
    t = bound_variable("t", a, x)
    return Integral(t ** (a - 1) * exp(-t), (t, x, oo))


class E1(Builtin):
    """uppergamma(0, x)."""

    code = Code("special.exp1", otherwise=lambda facts, x: _tame_integral(S.Zero, x))


def _tame_integral(a: Expr, x: Expr) -> Expr:
    v = Dummy("v", real=True)
    integrand = exp(v + (a - 1) * log(x + exp(v)) - x - exp(v))
    return TameIntegral(integrand, (v, log(Min(x, 1, evaluate=False)) - NEGLIGIBLE - 4, 4))


def _exported_upper(facts: Facts, a: Expr, x: Expr) -> Expr:
    if a == 0:
        return E1(x)
    regular = gamma(a, evaluate=False) * uppergamma_regularized(a, x)
    return by_sign(facts, (a,), regular, lambda: _tame_integral(a, x))


def _exported_lower(facts: Facts, a: Expr, x: Expr) -> Expr:
    regular = gamma(a, evaluate=False) * lowergamma_regularized(a, x)
    return by_sign(facts, (a,), regular, lambda: defined(lowergamma(a, x, evaluate=False)))


# Beyond this shape SciPy is right only within CENTRAL standard deviations of the mean.
LARGE_SHAPE = 8e4
CENTRAL = 4


def _regularised_error(value: Floats, a: Floats, x: Floats) -> Floats:
    """For SciPy's regularised incomplete gamma functions."""
    tested = (a > 1e-100) & ((a < LARGE_SHAPE) | (np.abs(x - a) < CENTRAL * np.sqrt(a)) | (value == 1))
    tested = tested & ((value > TINY) | (x == 0) | (x == np.inf))
    # Away from the mean it forms x^a·exp(−x)/Γ(a) from three large logarithms.
    spread = np.where((np.abs(x - a) > 0.4 * a) & (value < 0.5), a * np.log1p(a), 0.0)
    return where_tested(tested, ROUNDING * (30 + 4 * log_size(value) + 4 * spread))


def log_gamma_prefactor(log_x: Floats, a: Floats, x: Floats) -> Floats:
    """ln(x^a·exp(−x)/Γ(a)), without the cancellation of its three parts."""
    exponent = a * float64.log_less_linear((x - a) / a, log_x - np.log(a))
    return exponent + 0.5 * np.log(a / (2 * np.pi)) - stirling_remainder(a)


def _far_upper_regularised(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    above, tail = log_gamma_tail(log_x, a, x)
    return 1.0, np.where(above, tail, np.log(-np.expm1(np.where(tail < -1e-9, tail, np.nan))))


def _far_upper_regularised_error(logarithm: Floats, a: Floats, x: Floats) -> Floats:
    """For a small shape and a small x, it is the complement of a probability near 1."""
    return np.where((a > 0) & (a < 1) & (x <= a + 1), 4 * ROUNDING * log_size(a) * np.exp(-logarithm), 0.0)


def _far_upper_error(logarithm: Floats, a: Floats, x: Floats) -> Floats:
    return _far_upper_regularised_error(logarithm - sc.gammaln(a), a, x)


def _far_lower_regularised(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    above, tail = log_gamma_tail(log_x, a, x)
    return 1.0, np.where(above, np.log(-np.expm1(tail)), tail)


def _far_upper(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Γ(a, x) for any real a."""
    logarithm = a * log_x - x - np.log(_upper_fraction(a, np.where((a <= 0) & (x > 0.7), x, np.nan)))
    return 1.0, np.where(a > 0, _far_upper_regularised(log_x, a, x)[1] + sc.gammaln(a), logarithm)


def log_gamma_tail(log_x: Floats, a: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Whether x is above the mean, and the logarithm of the probability on its far side."""
    above = x > a + 1
    apart = (a > 0) & ((a < LARGE_SHAPE) | (np.abs(x - a) > 2 * np.sqrt(a)))
    below = np.where(apart & ~above, x, np.nan)
    lower = float64.continued_fraction(a - below, lambda k: (k * below, a - below + k))
    upper = _upper_fraction(a, np.where(apart & above, x, np.nan))
    # For x near 0 or above a, the lower fraction starts from a difference that cancels; the series does not.
    series = a / sc.hyp1f1(1, a + 1, np.where(below < 2, below, np.nan))
    return above, log_gamma_prefactor(log_x, a, x) - np.log(
        np.where(above, upper, np.where(x < 2, series, lower))
    )


def _upper_fraction(a: Floats, x: Floats) -> Floats:
    return float64.continued_fraction(x - a + 1, lambda k: (k * (a - k), x - a + 1 + 2 * k))


def _times_gamma(regularised: Callable[..., Floats]) -> Callable[..., Floats]:
    return lambda a, x: regularised(a, x) * sc.gamma(a)


def _unregularised_error(value: Floats, a: Floats, x: Floats) -> Floats:
    return where_tested((a > 0) & (a < 170), _regularised_error(value / sc.gamma(a), a, x))


def _layer(rising: bool, a: Expr, x: Expr) -> Layer:
    whole = gamma(a)

    def inverse(y: Expr) -> Expr:
        return gammainv(y / whole if rising else 1 - y / whole, a)

    return Layer(x, rising, HALF_LINE, (S.Zero, whole), inverse, None, (a,), 1)


def gamma_slope_in_shape(a: Expr, low: Expr, high: Expr, centre: Expr = S.Zero) -> Expr:
    t = bound_variable("t", a, low, high)
    return Integral(t ** (a - 1) * exp(-t) * (log(t) - centre), (t, low, high))


def _lower_derivative(facts: Facts, index: int, a: Expr, x: Expr) -> Expr | None:
    if index:
        return None
    # For a negative shape the integral from 0 diverges.
    if facts.negative(a):
        return gamma(a) * sp.polygamma(0, a) - gamma_slope_in_shape(a, x, oo)
    return gamma_slope_in_shape(a, 0, x)


def gamma_head(a: Expr) -> Coefficients:
    return lambda n: S.NegativeOne**n * a / (factorial(n) * (a + n))


def upper_gamma_series(z: Series, a: Expr) -> Series:
    scale = z.scale
    if z.limit().infinite > 0:
        return z ** (a - 1) * (-z).exp() * (z**-1).into(gamma_tail(a))
    if not tends_to(z, 0):
        return taylor(lambda at: uppergamma(a, at), z.limit())
    z = vanishing(z)
    if scale.sign(a) > 0:
        return -_lower_series(z, a) + gamma(a)
    if scale.sign(a) == 0:
        return z * z.into(lambda n: S.NegativeOne**n / ((n + 1) * factorial(n + 1))) - z.log() - sp.EulerGamma
    # Each step of the recurrence asks the sign of a + 1, so it is taken only if a later term is needed.
    coefficient, monomial, rest = (z**a * (-z).exp() * (-1 / a)).nonzero()
    return scale.starting(coefficient, monomial, lambda: rest + upper_gamma_series(z, a + 1) * (1 / a))


def _lower_series(z: Series, a: Expr) -> Series:
    if z.limit().infinite > 0:
        return z.scale.tending_to(gamma(a), lambda: -upper_gamma_series(z, a))
    if tends_to(z, 0):
        return vanishing(z) ** a * vanishing(z).into(gamma_head(a)) * (1 / a)
    return taylor(lambda at: lowergamma(a, at), z.limit())


def upper_gamma_identity(form: NormalForm, a: Fraction, z: Fraction) -> Fraction:
    if z.is_zero():
        return gamma_identity(form, a)
    known = [(old, value) for (old, other), value in form.met(uppergamma) if same(other, z)]
    if (shift(a, 0) or 0) > 0:
        known = [(form.number(1), form.exp(-z))]
    elif shift(a, HALF) is not None:
        half = form.number(HALF)
        known = [(half, gamma_identity(form, half) * 2 * normal_cdf_identity(form, -form.power(z * 2, half)))]
    for old, value in known:
        if (steps := shift(a, old)) is not None:
            return walk(value, old, steps, lambda at: (at, form.power(z, at) * form.exp(-z)))
    for (p, shape), value in list(form.met(gammainv)):
        if same(z, value) and (steps := shift(a, shape)) is not None:
            start = gamma_identity(form, shape) * (1 - p)
            return walk(start, shape, steps, lambda at: (at, form.power(z, at) * form.exp(-z)))
    return form.generator(uppergamma, a, z)


def lower_gamma_identity(form: NormalForm, a: Fraction, z: Fraction) -> Fraction:
    return gamma_identity(form, a) - upper_gamma_identity(form, a, z)


Record(
    uppergamma,
    rough=roughly(lambda a, x: x.gamma_upper(a)),
    definition=_upper_integral,
    aliases={"Γ": lambda *args: build(gamma if len(args) == 1 else uppergamma, *args)},
    unicode="Γ",
    latex=r"\Gamma",
    gloss=Gloss(
        "Γ(a, x) = ∫ t^(a − 1)·exp(−t) dt over t > x",
        r"\Gamma(a, x) = \textstyle\int_{x}^{\infty} t^{a-1}\mathrm{e}^{-t}\,\mathrm{d}t",
        6,
    ),
    code=Code(otherwise=_exported_upper),
    float64=lambda *_: Routine(
        _times_gamma(sc.gammaincc),
        _unregularised_error,
        far=_far_upper,
        far_error=_far_upper_error,
        variable=1,
    ),
    expands=(0,),
    variable=1,
    primitive=True,
    smooth=lambda facts, x: facts.positive(x),
    sign=lambda sign, a, x: POSITIVE if sign(x) == POSITIVE else None,
    domain=lambda facts, a, x: [Ge(x, 0)],
    monotone=partial(_layer, False),
    other_tail=lambda a, x: (build(lowergamma, a, x), gamma(a)),
    derivative=lambda facts, index, a, x: None if index else gamma_slope_in_shape(a, x, oo),
    series=upper_gamma_series,
    identity=upper_gamma_identity,
    tidy=lambda facts, a, x: gamma(a) if x == 0 and facts.positive(a) else None,
    examples=[(2.3, 1.5), (-1.3, 0.7)],
    ball=gamma_tails.upper,
    ball_regularized=(lambda a, x: gamma(a, evaluate=False), gamma_tails.upper_share),
)
Record(
    lowergamma,
    rough=roughly(lambda a, x: x.gamma_lower(a)),
    definition=lambda a, x: gamma(a, evaluate=False) - uppergamma(a, x, evaluate=False),
    aliases={"γ": lambda *args: build(gamma if len(args) == 1 else lowergamma, *args)},
    unicode="γ",
    latex=r"\gamma",
    gloss=Gloss(
        "γ(a, x) = ∫ t^(a − 1)·exp(−t) dt over 0 < t < x",
        r"\gamma(a, x) = \textstyle\int_{0}^{x} t^{a-1}\mathrm{e}^{-t}\,\mathrm{d}t",
        6,
    ),
    code=Code(otherwise=_exported_lower),
    float64=lambda *_: Routine(_times_gamma(sc.gammainc), _unregularised_error, variable=1),
    stable_definition=lambda a, x: sp.Piecewise((lowergamma_regularized(a, x) * gamma(a), a > 0)),
    expands=(0,),
    variable=1,
    primitive=True,
    smooth=lambda facts, x: facts.positive(x),
    domain=lambda facts, a, x: [Ge(x, 0)],
    monotone=partial(_layer, True),
    other_tail=lambda a, x: (build(uppergamma, a, x), gamma(a)),
    derivative=_lower_derivative,
    series=_lower_series,
    identity=lower_gamma_identity,
    examples=[(2.3, 1.5), (-1.3, 0.7)],
    ball=gamma_tails.lower,
    ball_regularized=(lambda a, x: gamma(a, evaluate=False), lambda a, x: 1 - gamma_tails.upper_share(a, x)),
)
Record(
    uppergamma_regularized,
    definition=lambda a, x: uppergamma(a, x, evaluate=False) / gamma(a, evaluate=False),
    code=Code(
        "special.gammaincc({0}, {1})",
        "pgamma({1}, {0}, lower.tail = FALSE)",
        otherwise=lambda facts, a, x: 1 - lowergamma_regularized(a, x),
    ),
    float64=lambda *_: Routine(
        sc.gammaincc,
        _regularised_error,
        far=_far_upper_regularised,
        far_error=_far_upper_regularised_error,
        variable=1,
    ),
    complement=lowergamma_regularized,
    variable=1,
    examples=[(2.3, 1.5)],
)
Record(
    lowergamma_regularized,
    definition=lambda a, x: lowergamma(a, x, evaluate=False) / gamma(a, evaluate=False),
    code=Code("special.gammainc({0}, {1})", "pgamma({1}, {0})", "GAMMADIST({1},{0},1,TRUE)"),
    float64=lambda *_: Routine(sc.gammainc, _regularised_error, far=_far_lower_regularised, variable=1),
    complement=uppergamma_regularized,
    variable=1,
    examples=[(2.3, 1.5)],
)
