"""The generalised hypergeometric function, with Gauss's ₂F₁ as its main case."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product

import sympy as sp
from flint import acb, arb
from sympy import Abs, Expr, Mul, Piecewise, S, Tuple, asinh, beta, exp, gamma, hyper, log, oo, polygamma, rf
from sympy.logic.boolalg import Boolean

from symrisk.special.arb.ball import INFINITY, Ball
from symrisk.special.arb.calls import ball_gamma, by_arb
from symrisk.special.arb.failures import Singular
from symrisk.special.families import higher_hypergeometric as higher
from symrisk.special.families.beta import PositiveBeta
from symrisk.special.families.gamma import gamma_identity
from symrisk.special.families.incomplete_beta import beta_antiderivative
from symrisk.special.families.incomplete_gamma import lower_gamma_identity
from symrisk.special.float64 import ROUNDING, Either, Floats, Routine
from symrisk.special.identities import same
from symrisk.special.lazy import np
from symrisk.special.record import Fraction, NormalForm, Record, Series
from symrisk.special.series import Undecided, ending, rising, taylor, tends_to
from symrisk.special.spellings import NEGLIGIBLE, Builtin, Code, Facts, TameIntegral
from symrisk.special.variables import bound_variable


def _euler_integral(upper: Tuple, lower: Tuple, z: Expr) -> Expr | None:
    """For ₂F₁, with whichever upper parameter lets the integral converge."""
    if (len(upper), len(lower)) != (2, 1):
        return higher.as_integral(upper, lower, z)
    t, (c,) = bound_variable("t", upper, lower, z), lower

    def branch(a: Expr, b: Expr) -> tuple[Expr, Expr]:
        integral = sp.Integral(t ** (b - 1) * (1 - t) ** (c - b - 1) * (1 - z * t) ** -a, (t, 0, 1))
        return integral / beta(b, c - b), (b > 0) & (c > b) & (z <= 1)

    return Piecewise(branch(*upper), branch(*upper[::-1]))


def _tame_euler_integral(facts: Facts, a: Expr, b: Expr, c: Expr, z: Expr) -> Expr | None:
    """Euler's integral, in the log-odds of its variable."""
    for first, second in ((a, b), (b, a)):
        if facts.positive(second) and facts.positive(c - second):
            v = sp.Dummy("v", real=True)
            t = sp.sinh(v)
            small = exp(-Abs(t))
            share = exp((t - Abs(t)) / 2) / (1 + small)
            weight = exp(second * t - c * (t + Abs(t)) / 2) / (1 + small) ** c
            low = -asinh((NEGLIGIBLE + 4) / second + log(1 + Abs(z)))
            high = asinh((NEGLIGIBLE + 4) / (c - second) + NEGLIGIBLE)
            integral = TameIntegral(sp.cosh(v) * weight / (1 - z * share) ** first, (v, low, high))
            return integral / PositiveBeta(second, c - second)
    return None


class Gauss(Builtin):
    """Gauss(a, b, c, z) is ₂F₁(a, b; c; z)."""

    code = Code("special.hyp2f1({0}, {1}, {2}, {3})", otherwise=_tame_euler_integral)


_R_KUMMER = """\
# Kummer's function 1F1, by its series at |z|. It is NaN where that keeps fewer than nine digits.
.kummer <- function(a, b, z) {
  a <- .where(z < 0, b - a, a)
  term <- total <- size <- 1
  exponent <- pmin(z, 0)
  for (k in 0:1e5) {
    ratio <- (a + k) / (b + k) * abs(z) / (k + 1)
    term <- term * ratio
    # Whole powers of e move to the exponent, so that the sum cannot overflow.
    shift <- 100 * (size > 1e100)
    exponent <- exponent + shift
    total <- (total + term) * exp(-shift)
    size <- (size + abs(term)) * exp(-shift)
    term <- term * exp(-shift)
    done <- term == 0 | abs(term) < 1e-18 * size & abs(ratio) < 1 & k > pmax(-a, -b, abs(z))
    if (all(done | !is.finite(size), na.rm = TRUE)) break
  }
  .where(done & size < 1e6 * abs(total), sign(total) * exp(log(abs(total)) + exponent), NaN)
}"""


class Kummer(Builtin):
    """Kummer(a, b, z) is ₁F₁(a; b; z)."""

    code = Code("special.hyp1f1({0}, {1}, {2})", ".kummer({0}, {1}, {2})", helpers={"r": _R_KUMMER})


def _exported(facts: Facts, upper: Tuple, lower: Tuple, z: Expr) -> Expr | None:
    builtin = {(2, 1): Gauss, (1, 1): Kummer}.get((len(upper), len(lower)))
    return builtin(*upper, *lower, z) if builtin else higher.as_integral(upper, lower, z)


_MOST_FLOAT_TERMS = 600


def _series_routine(above: int) -> Routine:
    """The series, summed directly: SciPy's ₂F₁ has errors that nothing in its result reveals.

    The arguments come in the order: `above` upper parameters, the lower parameters, z.
    """

    def value(*arguments: Floats) -> Floats:
        return _float_series(arguments[:above], arguments[above:-1], arguments[-1])[0]

    def error(total: Floats, *arguments: Floats) -> Floats:
        bound = _float_series(arguments[:above], arguments[above:-1], arguments[-1])[1]
        return np.where(np.abs(total) < 1e300, bound / np.abs(total), np.inf)

    return Routine(value, error)


def _routine(upper: Tuple, lower: Tuple, z: Expr) -> Routine:
    is_at_one = higher.is_unit_series(upper, lower, z)
    return higher.routine_at_one(upper.index(1)) if is_at_one else _series_routine(len(upper))


def _float_series(upper: tuple[Floats, ...], lower: tuple[Floats, ...], z: Floats) -> tuple[Floats, Floats]:
    """The sum and a bound on its absolute error."""
    if len(upper) > len(lower):
        z = np.where(np.abs(z) < 0.93, z, np.nan)
    # A negative lower parameter can make the terms grow again after they have become tiny.
    calm_from = -min((np.min(b, initial=0.0) for b in lower), default=0.0)
    term, total, bound = 1.0, 1.0, 1.0
    for k in range(_MOST_FLOAT_TERMS):
        ratio = z / (k + 1)
        for a in upper:
            ratio = ratio * (a + k)
        for b in lower:
            ratio = ratio / (b + k)
        term = term * ratio
        total = total + term
        bound = bound + np.abs(term) * (k + 2) * (1 + len(upper) + len(lower))
        unsettled = (np.abs(term) > 1e-19 * np.abs(total)) | ((np.abs(ratio) > 0.98) & (term != 0))
        if k > calm_from and not np.any(unsettled):
            break
    return total, np.where(unsettled | (k <= calm_from), np.inf, ROUNDING * bound)


def _transformed(upper: Tuple, lower: Tuple, z: Expr) -> Expr | None:
    """Kummer's or Pfaff's transformation for a negative z, and for ₂F₁ then Euler's integral."""
    match (*upper,), (*lower,):
        case (a,), (b,):
            return Piecewise((exp(z) * hyper((b - a,), (b,), -z), z < 0))
        case (a, b), (c,):
            pfaff = (1 - z) ** -a * hyper((a, c - b), (c,), z / (z - 1))
            return Either(Piecewise((pfaff, (z < 0) & (z > -9))), _euler_integral(upper, lower, z))
    return None


def _derivative(facts: Facts, index: int, upper: Tuple, lower: Tuple, z: Expr) -> Expr | None:
    """The position counts through the upper parameters and then the lower ones."""
    if index == len(upper) + len(lower):
        return hyper(upper, lower, z).fdiff(3)
    if (len(upper), len(lower)) != (2, 1):
        return _series_slope(upper, lower, z, index)
    (a, b), (c,) = upper, lower
    for first, second, position in ((a, b, index), (b, a, (1, 0, 2)[index])):
        if facts.positive(second) and facts.positive(c - second):
            return _euler_slope(first, second, c, z, position)
    # Pfaff's transformation brings a negative argument inside the circle of convergence.
    w = z / (z - 1)
    mapped = [_series_slope([a, c - b], [c], w, position) for position in range(3)]
    slopes = (mapped[0], -mapped[1], mapped[1] + mapped[2])
    transformed = slopes[index] / (1 - z) ** a - (log(1 - z) * hyper(upper, lower, z) if index == 0 else 0)
    return Piecewise((_series_slope(upper, lower, z, index), z >= 0), (transformed, True))


def _euler_slope(a: Expr, b: Expr, c: Expr, z: Expr, index: int) -> Expr:
    t = bound_variable("t", a, b, c, z)
    scores = (
        -log(1 - z * t),
        log(t / (1 - t)) - polygamma(0, b) + polygamma(0, c - b),
        log(1 - t) - polygamma(0, c - b) + polygamma(0, c),
    )
    return sp.Integral(
        t ** (b - 1) * (1 - t) ** (c - b - 1) / (1 - z * t) ** a * scores[index], (t, 0, 1)
    ) / beta(b, c - b)


def _series_slope(upper: Sequence[Expr], lower: Sequence[Expr], z: Expr, index: int) -> Expr:
    k = bound_variable("k", *upper, *lower, z)
    term = Mul(*(rf(a, k) for a in upper)) / Mul(*(rf(b, k) for b in lower)) * z**k / gamma(k + 1)
    parameter = (*upper, *lower)[index]
    score = sp.Add(polygamma(0, parameter + k), -polygamma(0, parameter))
    return (1 if index < len(upper) else -1) * sp.Sum(term * score, (k, 1, oo))


def _series(z: Series, upper: tuple[Expr, ...], lower: tuple[Expr, ...]) -> Series:
    limit, scale = z.limit(), z.scale
    if tends_to(z, 0):
        return limit.rest.into(
            ending(
                lambda n: Mul(*(rising(a, n) for a in upper), *(1 / rising(b, n) for b in (*lower, S.One)))
            )
        )
    if not limit.infinite and (len(upper) <= len(lower) or scale.sign(1 - limit.value) > 0):
        return taylor(lambda at: hyper(upper, lower, at), limit)
    if (len(upper), len(lower)) != (2, 1):
        raise Undecided
    (a, b), (c,) = upper, lower
    if limit.infinite < 0:
        # Pfaff's transformation moves the argument to 1.
        gap = -z + 1
        return gap**-a * _series(-(gap**-1) + 1, (a, c - b), (c,))
    if not tends_to(z, 1):
        raise Undecided
    gap, excess = -limit.rest, c - a - b
    side = scale.sign(excess)
    # 1/Γ vanishes at its poles, and the leading term is then another.
    poles = (c - a, c - b) if side > 0 else (a, b)
    if any(scale.sign(value) <= 0 and value.is_integer is not False for value in poles):
        raise Undecided
    size = gamma(c) / (gamma(poles[0]) * gamma(poles[1]))
    if side > 0:
        return scale.tending_to(size * gamma(excess), scale.unknown)
    return (gap.log() * -size if side == 0 else gap**excess * (size * gamma(-excess))).leading_only()


def _identity(form: NormalForm, upper: list[Fraction], lower: list[Fraction], z: Fraction) -> Fraction:
    if (len(upper), len(lower)) == (1, 1):
        return _confluent(form, upper[0], lower[0], z)
    if (len(upper), len(lower)) != (2, 1) or not form.facts.nonpositive((z - 1).meaning()):
        size = len(upper)
        return form.generator(_HYPER[size, len(lower)], *upper, *lower, z)
    (a, b), (c,) = upper, lower
    if same(z, 1):
        return (
            gamma_identity(form, c)
            * gamma_identity(form, c - a - b)
            / (gamma_identity(form, c - a) * gamma_identity(form, c - b))
        )
    # Euler's and Pfaff's transformations: the value is (1 − z)^e · ₂F₁(p, q; c; w).
    moved, zero = z / (z - 1), form.number(0)
    forms = [(zero, a, b, z), (c - a - b, c - a, c - b, z), (-a, a, c - b, moved), (-b, c - a, b, moved)]
    for e, p, q, w in forms + [(e, q, p, w) for e, p, q, w in forms]:
        value = None
        if q.is_zero():
            value = form.number(1)
        elif same(c, p + 1) and form.facts.nonnegative(w.meaning()):
            value = p * form.power(w, -p) * beta_antiderivative(form, p, 1 - q, w)
        for old, generator in form.met(_HYPER[2, 1]):
            if value is None and all(map(same, old, (p, q, c, w))):
                value = generator
        if value is not None:
            return form.power(1 - z, e) * value
    return form.generator(_HYPER[2, 1], a, b, c, z)


class _Hypers(dict[tuple[int, int], Callable[..., Expr]]):
    """`hyper` with its arguments in one flat list, for each number of upper and lower parameters."""

    def __missing__(self, sizes: tuple[int, int]) -> Callable[..., Expr]:
        return self.setdefault(sizes, lambda *flat: hyper(flat[: sizes[0]], flat[sizes[0] : -1], flat[-1]))


_HYPER = _Hypers()


def _confluent(form: NormalForm, a: Fraction, c: Fraction, z: Fraction) -> Fraction:
    for e, p, w in ((form.number(0), a, z), (z, c - a, -z)):
        if same(c, p + 1) and form.facts.nonpositive(w.meaning()):
            return form.exp(e) * p * form.power(-w, -p) * lower_gamma_identity(form, p, -w)
        for old, generator in form.met(_HYPER[1, 1]):
            if all(map(same, old, (p, c, w))):
                return form.exp(e) * generator
    return form.generator(_HYPER[1, 1], a, c, z)


def _ball_arguments(upper: Tuple, lower: Tuple, z: Expr) -> list[Expr]:
    """SymPy sees that a difference of parameters is whole where balls cannot, and Arb must be told."""
    is_gauss = (len(upper), len(lower)) == (2, 1)
    gaps = (upper[0] - upper[1], lower[0] - sum(upper)) if is_gauss else (S.Zero, S.Zero)
    return [z, *gaps, S(len(upper)), *upper, *lower]


def _ball(z: Ball, difference: Ball, excess: Ball, count: Ball, *shapes: Ball) -> Ball:
    upper, lower, rest = shapes[: count.whole], shapes[count.whole :], 1 - z
    ends = any(a.whole is not None and a.whole <= 0 for a in upper)
    if (len(upper), len(lower)) == (2, 1) and not ends:
        a, b, c = shapes
        if rest.sign == 0 and excess.sign in (-1, 0):
            return ball_gamma(c) / (ball_gamma(a) * ball_gamma(b)) * INFINITY
        if rest.sign == 1 and rest.magnitude < -4:
            # Pfaff's transformation. Arb can take minutes so near to 1, and would need every digit of z.
            return rest**-a * _ball(-z / rest, excess, difference, count, a, c - b, c)
        whole = {"ab": difference.whole is not None, "abc": excess.whole is not None}
        return by_arb(lambda z, *abc: _real_below_one(z, acb(z).hypgeom_2f1(*abc, **whole)))(z, *shapes)
    if higher.is_unit_series([a.whole for a in upper], lower, z.whole) and not ends:
        place = [a.whole for a in upper].index(1)
        return higher.ball_at_one(*shapes[:place], *shapes[place + 1 :])
    is_beyond_series = len(upper) == len(lower) + 1 > 2 and abs(z.value) > 0.9 and not ends
    if is_beyond_series or (
        [x.whole for x in shapes] == [1, 1, 2, 2] and len(upper) == 2 and abs(z.value) > 50
    ):
        raise Singular("symrisk cannot evaluate this hypergeometric function so far from 0")
    series = by_arb(lambda z, *x: z.hypgeom(list(x[: len(upper)]), list(x[len(upper) :])), zeros=ends)
    return series(z, *shapes)


def _real_below_one(z: arb, value: acb) -> acb | arb:
    return value.real if z < 1 else value


def _beyond_series(upper: Tuple, lower: Tuple, z: Expr) -> Expr | None:
    """Arb sums the plain series of all but the commonest functions. Euler's integral reaches further."""
    if (upper, lower) == ((1, 1), (2, 2)):
        return (sp.Ei(z) - log(Abs(z)) - S.EulerGamma) / z
    if not len(upper) == len(lower) + 1 > 2:
        return None
    if (simpler := higher.as_integral(upper, lower, z)) is not None:
        return simpler
    t, branches = bound_variable("t", upper, lower, z), []
    for (i, a), (j, c) in product(enumerate(upper), enumerate(lower)):
        inner = hyper(upper[:i] + upper[i + 1 :], lower[:j] + lower[j + 1 :], z * t)
        integral = sp.Integral(t ** (a - 1) * (1 - t) ** (c - a - 1) * inner, (t, 0, 1))
        branches.append((integral / beta(a, c - a, evaluate=False), (a > 0) & (c > a) & (z <= 1)))
    return Piecewise(*branches, (S.ComplexInfinity, True))


def _domain(facts: Facts, upper: Sequence[Expr], lower: Sequence[Expr], z: Expr) -> list[Boolean]:
    """The series ends before any pole, or else it has no pole and z is short of its branch cut."""

    def stops(a: Expr) -> Boolean:
        return sp.And(a <= 0, sp.Eq(a, sp.floor(a)))

    ends = [sp.And(stops(a), *(~stops(b) | (b <= a) for b in lower)) for a in upper]
    reach = [sp.Eq(z, 0)] if len(upper) > len(lower) + 1 else []
    if len(upper) == len(lower) + 1:
        reach = [(z < 1) | ((z <= 1) & (sp.Add(*lower) > sp.Add(*upper)))]
    return [sp.Or(condition, *ends) for condition in (*(~stops(b) for b in lower), *reach)]


Record(
    hyper,
    domain=_domain,
    definition=_euler_integral,
    latex=lambda upper, lower, z: f"{{}}_{{{len(upper)}}}F_{{{len(lower)}}}(#1; #2; #3)",
    code=Code(otherwise=_exported),
    float64=_routine,
    stable_definition=_transformed,
    variable=2,
    derivative=_derivative,
    series=_series,
    identity=_identity,
    examples=[((0.3, 1.2), (2.6,), -4.5), ((0.3,), (2.6,), 0.7), ((1, 0.3, 1.2), (2.6, 1.7), 1)],
    ball=_ball,
    ball_arguments=_ball_arguments,
    beyond_ball=_beyond_series,
)
