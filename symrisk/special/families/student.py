"""The density, distribution function and quantile of Student's t."""

from typing import Any

from flint import arb
from sympy import Expr, Gt, Integral, S, atan, beta, gamma, log, oo, pi, polygamma, sqrt, tan
from sympy.core.function import ArgumentIndexError

from symrisk.special.arb.ball import INFINITY, Ball, extra, log_bits, size
from symrisk.special.arb.failures import Imprecise
from symrisk.special.arb.tails import require_positive
from symrisk.special.families import beta_tails
from symrisk.special.families.beta import log_gamma_difference
from symrisk.special.families.beta_quantile import beta_quantile_series
from symrisk.special.families.incomplete_beta import beta_cdf_series
from symrisk.special.families.normal import normal_quantile_condition
from symrisk.special.families.trigonometric import arctangent_identity, cosine_identity, sine_identity
from symrisk.special.float64 import ROUNDING, TINY, Floats, Routine, greatest, log_size, smaller, where_tested
from symrisk.special.functions import Positive, Special, symmetric_cdf_at, symmetric_quantile_at
from symrisk.special.identities import HALF, same, symmetric_cdf, symmetric_quantile
from symrisk.special.lazy import np, sc
from symrisk.special.masks import POSITIVE
from symrisk.special.monotone import LINE, UNIT, Layer
from symrisk.special.record import Facts, Fraction, NormalForm, Record, Series
from symrisk.special.series import taylor, tends_to, vanishing
from symrisk.special.spellings import Code, named
from symrisk.special.variables import bound_variable


class tpdf(Positive):
    """tpdf(x, nu): the density of Student's t."""

    nargs = 2

    @classmethod
    def eval(cls, x: Expr, nu: Expr) -> Expr | None:
        return S.Zero if x in (oo, -oo) else None

    def fdiff(self, argindex: int = 1) -> Expr:
        x, nu = self.args
        if argindex == 1:
            return -(nu + 1) * x / (nu + x**2) * self
        digammas = polygamma(0, (nu + 1) / 2) - polygamma(0, nu / 2)
        return self * (digammas - log(1 + x**2 / nu) + (x**2 - 1) / (nu + x**2)) / 2

    def _eval_rewrite_as_gamma(self, x: Expr, nu: Expr, **hints: Any) -> Expr:
        return gamma((nu + 1) / 2) / (sqrt(nu * pi) * gamma(nu / 2)) * (1 + x**2 / nu) ** (-(nu + 1) / 2)


class tcdf(Positive):
    """tcdf(x, nu): the distribution function of Student's t."""

    nargs = 2

    @classmethod
    def eval(cls, x: Expr, nu: Expr) -> Expr | None:
        if isinstance(x, tinv) and x.args[1] == nu:
            return x.args[0]
        if x.is_Mul and isinstance(-x, tinv) and (-x).args[1] == nu:
            return 1 - (-x).args[0]
        return symmetric_cdf_at(x)

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        return tpdf(*self.args)


class tinv(Special):
    """tinv(p, nu): the quantile of Student's t."""

    nargs = 2

    @classmethod
    def eval(cls, p: Expr, nu: Expr) -> Expr | None:
        if isinstance(p, tcdf) and p.args[1] == nu:
            return p.args[0]
        if p.is_Add and isinstance(1 - p, tcdf) and (1 - p).args[1] == nu:
            return -(1 - p).args[0]
        return symmetric_quantile_at(p)

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        return 1 / tpdf(self, self.args[1])


_FAR = 15


def _float_density(x: Floats, nu: Floats) -> Floats:
    return np.exp(_log_peak(nu) - (nu + 1) / 2 * np.log1p(x * x / nu))


def _float_quantile(p: Floats, nu: Floats) -> Floats:
    value = sc.stdtrit(nu, p)
    offset = p - 0.5
    # Near the median SciPy's error is absolute, and at the ends it has no sign.
    awkward = (abs(offset) < 0.01) | (p == 0) | (p == 1)
    if awkward is False or not np.any(awkward):
        return value
    value, offset, nu, awkward = map(np.array, np.broadcast_arrays(value, offset, nu, awkward))
    offset, nu = offset[awkward], nu[awkward]
    share = sc.betaincinv(0.5, nu / 2, 2 * np.abs(offset))
    central = np.copysign(np.sqrt(nu * share / (1 - share)), offset)
    value[awkward] = np.where((share < 0.5) | (np.abs(offset) == 0.5), central, value[awkward])
    return value[()]


def _far_density(log_x: Floats, x: Floats, nu: Floats) -> tuple[Floats, Floats]:
    return 1.0, _log_peak(nu) - (nu + 1) / 2 * np.logaddexp(0, 2 * log_x - np.log(nu))


def _far_cdf(log_x: Floats, x: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """Where x² overflows SciPy gives 0 or 1, though with a small nu much of the tail is left."""
    tail = _log_survival(log_x, nu)[0]
    return 1.0, np.where(x < -_FAR, tail, np.where(x > _FAR, np.log(-np.expm1(tail)), np.nan))


def _far_quantile(log_p: Floats, p: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """Newton's method on ln S against ln x, which is concave, from the power law that bounds it."""
    log_tail = np.where(p > 0.5, np.log1p(-p), log_p)
    log_x = (_log_peak(nu) + (nu - 1) / 2 * np.log(nu) - log_tail) / nu
    for _ in range(60):
        reached, slope = _log_survival(log_x, nu)
        step = (log_tail - reached) / slope
        log_x = log_x + step
        if not np.any(np.abs(step) > 1e-10 * np.abs(log_x)):
            break
    return np.sign(p - 0.5), np.where(log_x > np.log(_FAR), log_x, np.nan)


def _log_survival(log_x: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """ln S(x) and its slope against ln x, from S = f·(nu + x²)/(nu·x)·₂F₁(½, 1; nu/2 + 1; −nu/x²)."""
    log_ratio = 2 * log_x - np.log(nu)
    inverse_ratio = np.exp(-log_ratio)
    series = 1.0
    for k in reversed(range(14)):
        series = 1 - series * inverse_ratio * (k + 0.5) / (nu / 2 + 1 + k)
    log_tail = _log_peak(nu) - nu / 2 * np.logaddexp(0, log_ratio) + np.log(series)
    log_tail = log_tail + (np.logaddexp(0, -log_ratio) - np.log(nu)) / 2
    return log_tail, -nu / (1 + inverse_ratio) / series


def _log_peak(nu: Floats) -> Floats:
    half = nu / 2
    if greatest(nu) < 60:
        return sc.gammaln(half + 0.5) - sc.gammaln(half) - 0.5 * np.log(np.pi * nu)
    return log_gamma_difference(half, 0.5) - 0.5 * np.log(np.pi * nu)


def _student_quantile_condition(x: Floats, p: Floats, nu: Floats) -> Floats:
    return normal_quantile_condition(smaller(abs(x), 1.0), p) * (2 + 2 / nu)


def _student_quantile_error(x: Floats, p: Floats, nu: Floats) -> Floats:
    tested = ((p > 1e-50) & (abs(x) < 1e100)) | (p == 0) | (p == 1)
    return where_tested(tested, ROUNDING * (20 + 8 / nu + 1 / (abs(p - 0.5) + 0.01)))


def _student_error(value: Floats, x: Floats, nu: Floats) -> Floats:
    return where_tested((value > 1e-250) & (abs(x) < 1e100), ROUNDING * (40 + 6 * log_size(value)))


def _student_density_error(value: Floats, x: Floats, nu: Floats) -> Floats:
    # Below 60 degrees of freedom the peak is a difference of two log-gammas.
    return where_tested(value > TINY, ROUNDING * (4 * log_size(value) + 8 + (nu < 60) * 5 * nu))


def _slope_in_degrees(x: Expr, nu: Expr) -> Expr:
    t = bound_variable("t", x, nu)
    return Integral(tpdf(t, nu).fdiff(2), (t, -oo, x))


def _quantile_derivative(facts: Facts, index: int, p: Expr, nu: Expr) -> Expr | None:
    return -_slope_in_degrees(tinv(p, nu), nu) / tpdf(tinv(p, nu), nu) if index else None


def _cdf_series(z: Series, nu: Expr) -> Series:
    limit = z.limit()
    if not limit.infinite:
        return taylor(lambda at: tcdf(at, nu), limit)
    tail = beta_cdf_series((z**2 + nu) ** -1 * nu, nu / 2, S.Half) * S.Half
    return tail if limit.infinite < 0 else z.scale.tending_to(S.One, lambda: -tail)


def _quantile_series(p: Series, nu: Expr) -> Series:
    if tends_to(p, 0):
        return -(((beta_quantile_series(p * 2, nu / 2, S.Half) ** -1 - 1) * nu) ** S.Half)
    if tends_to(p, 1):
        return -_quantile_series(-vanishing(p), nu)
    return taylor(lambda at: tinv(at, nu), p.limit())


def _cdf_identity(form: NormalForm, z: Fraction, nu: Fraction) -> Fraction:
    if same(nu, 1):
        return arctangent_identity(form, z) / form(pi) + HALF
    if same(nu, 2):
        return z / (form.power(z * z + 2, form.number(HALF)) * 2) + HALF
    return symmetric_cdf(form, tcdf, tinv, z, nu)


def _quantile_identity(form: NormalForm, p: Fraction, nu: Fraction) -> Fraction:
    if same(nu, 1):
        return -cosine_identity(form, form(pi) * p) / sine_identity(form, form(pi) * p)
    if same(nu, 2):
        return (p * 2 - 1) / form.power(p * (1 - p) * 2, form.number(HALF))
    return symmetric_quantile(form, tcdf, tinv, p, nu)


def _ball_density(x: Ball, nu: Ball) -> Ball:
    require_positive(nu)
    with extra(size(nu) + log_bits(nu) + 4):
        half = nu.value / 2
        peak = ((half + 0.5).lgamma() - half.lgamma()).exp() / (nu.value * arb.pi()).sqrt()
    return Ball.of(peak) * (1 + x * x / nu) ** ((nu + 1) / -2)


def _ball_cdf(x: Ball, nu: Ball) -> Ball:
    require_positive(nu)
    half = Ball(1) / 2
    if not x.sign:
        return half.widened(x.value)
    tail = beta_tails.tails(nu / 2, half, 1 / (1 + x * x / nu))[0] / 2
    return tail if x.sign < 0 else 1 - tail


def _ball_quantile(p: Ball, nu: Ball) -> Ball:
    require_positive(nu)
    gap = p - Ball(1) / 2
    if not gap.sign:
        # Up to 1, the density is at least its value there.
        bound = gap / _ball_density(Ball(1), nu)
        if not abs(bound.value) < 1:
            raise Imprecise
        return bound
    tail = 1 - p if gap.sign > 0 else p
    require_positive(tail, or_zero=True)
    if not tail.sign:
        return gap.sign * INFINITY
    return gap.sign * (nu / beta_tails.quantile_odds(2 * tail, nu / 2, Ball(1) / 2)) ** (Ball(1) / 2)


def _elementary_density(facts: Facts, x: Expr, nu: Expr) -> Expr | None:
    return 1 / (pi * (1 + x**2)) if nu == 1 else (2 + x**2) ** (-S(3) / 2) if nu == 2 else None


def _elementary_quantile(facts: Facts, p: Expr, nu: Expr) -> Expr | None:
    return tan(pi * (p - S.Half)) if nu == 1 else (2 * p - 1) / sqrt(2 * p * (1 - p)) if nu == 2 else None


def _rough_cdf(x: float, nu: float) -> float:
    inner = nu / (nu + x * x)
    tail = beta_tails.rough_lower(nu / 2, 0.5, inner, x * x / (nu + x * x) if inner else 1.0) / 2
    return tail if x < 0 else 1 - tail


Record(
    tpdf,
    definition=lambda z, nu: (1 + z**2 / nu) ** (-(nu + 1) / 2) / (sqrt(nu) * beta(nu / 2, S.Half)),
    latex="f_{#2}(#1)",
    gloss=named("tpdf(x, ν)", r"f_{\nu}", "Student's t density", 2),
    code=Code(
        "stats.t.pdf({0}, {1})",
        "dt({0}, {1})",
        "(EXP(GAMMALN(({1}+1)/2)-GAMMALN({1}/2)-({1}+1)/2*LN(1+{0}^2/{1}))/SQRT({1}*PI()))",
    ),
    float64=lambda *_: Routine(
        _float_density,
        _student_density_error,
        (lambda v, x, nu: (nu + 1) / (1 + nu / (x * x + 1e-300)), lambda v, x, nu: 2 * log_size(v)),
        far=_far_density,
    ),
    abbreviation=True,
    symmetry="even",
    tidy=_elementary_density,
    sign=lambda sign, x, nu: POSITIVE,
    domain=lambda facts, x, nu: [Gt(nu, 0)],
    examples=[(-1.3, 2.5)],
    ball=_ball_density,
    peaked=True,
)
Record(
    tcdf,
    rough=_rough_cdf,
    exact=lambda x, nu: {1: S.Half + atan(x) / pi, 2: (1 + x / sqrt(2 + x**2)) / 2}.get(nu),
    latex="T_{#2}(#1)",
    gloss=named("tcdf(x, ν)", r"T_{\nu}", "Student's t cdf", 2),
    code=Code(
        "special.stdtr({1}, {0})",
        "pt({0}, {1})",
        "(IF({0}>0,1,0)-IF({0}>0,1,-1)*BETADIST({1}/({1}+{0}^2),{1}/2,0.5)/2)",
    ),
    float64=lambda *_: Routine(
        lambda x, nu: sc.stdtr(nu, x),
        _student_error,
        (
            lambda v, x, nu: np.where(x > 0, 1 - v, 1.0) * np.minimum(nu, 1 + x * x),
            lambda v, x, nu: 2 * log_size(v),
        ),
        far=_far_cdf,
    ),
    primitive=True,
    symmetry="cdf",
    domain=lambda facts, x, nu: [Gt(nu, 0)],
    monotone=lambda x, nu: Layer(x, True, LINE, UNIT, lambda y: tinv(y, nu), (S.Zero, S.Half), (nu,)),
    derivative=lambda facts, index, x, nu: _slope_in_degrees(x, nu) if index else None,
    series=_cdf_series,
    identity=_cdf_identity,
    examples=[(-1.3, 2.5), (0.7, 4.5)],
    ball=_ball_cdf,
)
Record(
    tinv,
    latex="T^{-1}_{#2}(#1)",
    also_latex=("t^{-1}_{#2}(#1)",),
    gloss=named("tinv(p, ν)", r"T^{-1}_{\nu}", "Student's t quantile", 2),
    letters=("tsv",),
    code=Code(
        "special.stdtrit({1}, {0})",
        "qt({0}, {1})",
        # Excel's BETAINV refuses the probability 1, which the median would ask for.
        "IF({0}=0.5,0,SIGN({0}-0.5)*SQRT({1}*(1/BETAINV(2*MIN({0},1-{0}),{1}/2,0.5)-1)))",
    ),
    float64=lambda *_: Routine(
        _float_quantile,
        _student_quantile_error,
        (_student_quantile_condition, lambda x, p, nu: 2 * log_size(1 + abs(x)) + 1 / nu),
        far=_far_quantile,
    ),
    symmetry="quantile",
    tidy=_elementary_quantile,
    domain=lambda facts, p, nu: [Gt(p, 0) & Gt(1, p), Gt(nu, 0)],
    monotone=lambda p, nu: Layer(p, True, UNIT, LINE, lambda y: tcdf(y, nu), (S.Half, S.Zero), (nu,)),
    derivative=_quantile_derivative,
    series=_quantile_series,
    identity=_quantile_identity,
    examples=[(0.3, 2.5), (0.99, 4.5)],
    law=lambda x, nu: (tcdf(x, nu), tcdf(-x, nu), tpdf(x, nu)),
    slow=True,
    ball=_ball_quantile,
)
