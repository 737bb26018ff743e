"""Multiprecision evaluation, against values known in closed form and computed by plain mpmath."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from scipy import stats
from sympy import Abs, Integral, Lambda, Max, Min, Piecewise, Sum, exp, gamma, log, oo, pi, sqrt
from sympy import Rational as R

from symrisk.balls import NotConverged, Undefined, evaluate, holds
from symrisk.errors import SymriskError
from symrisk.special import (
    IntegerRoot,
    Opaque,
    Phi,
    Phiinv,
    Root,
    betainv,
    gammainv,
    owens_t,
    phi,
    pin,
    tcdf,
    tinv,
    tpdf,
)

a, b, k, u, x, y = sp.symbols("a b k u x y")
TINY = R(1, 10**300)
Q = sp.uppergamma(a, x) / gamma(a)
POISSON = exp(-a) * a**k / sp.factorial(k)
POISSON_TAIL = sp.lowergamma(k + 1, a) / gamma(k + 1)


def unit(integrand):
    return Integral(integrand, (u, 0, 1))


def half_line(integrand):
    return Integral(integrand, (x, 0, oo))


def line(integrand):
    return Integral(integrand, (x, -oo, oo))


# name: (expression, values, the same number in elementary terms)
CASES = {
    "shape near zero": ((100**a - 1) / a, {a: TINY}, log(100)),
    "second-order cancellation": ((exp(a) - 1 - a) / a**2, {a: TINY}, R(1, 2)),
    "fourth-order cancellation": ((sp.cos(a) - 1 + a**2 / 2) * 10**1200, {a: TINY}, R(1, 24)),
    "level near one": (Phi(-Phiinv(1 - a) + b), {a: TINY, b: 0}, TINY),
    "exact zero": (log(a * b) - log(a) - log(b), {a: 2, b: 3}, 0),
    "zero of gammas": (gamma(a + 1) - a * gamma(a), {a: R(2, 7)}, 0),
    "infinite argument": (1 + phi(Phiinv(a)) + tpdf(tinv(a, 3), 3), {a: 0}, 1),
    "huge power": (a**b * 10**20, {a: 1 + R(1, 10**200), b: 10**200}, exp(1) * 10**20),
    "t with one degree": (tinv(1 - a, b), {a: TINY, b: 1}, 1 / (pi * TINY)),
    "t round trip": (tcdf(tinv(a, b), y), {a: R(1, 40), b: 10**12, y: 10**12}, R(1, 40)),
    "gamma round trip": (Q.subs(x, gammainv(1 - b, a)), {a: 10**6, b: R(1, 10**30)}, R(1, 10**30)),
    "tiny gamma shape": (Q.subs(x, gammainv(1 - b, a)), {a: R(1, 10**9), b: R(1, 3)}, R(1, 3)),
    "beta quantile": (betainv(u, a, b), {u: R(1, 5), a: R(1, 7), b: 1}, R(1, 5**7)),
    "negative beta": (sp.betainc(a, b, R(1, 4), R(1, 2)), {a: 0, b: -1}, log(3) + R(2, 3)),
    "negative gamma": (
        sp.uppergamma(a, 2),
        {a: -R(1, 2)},
        sqrt(2) * exp(-2) - 2 * sqrt(pi) * sp.erfc(sqrt(2)),
    ),
    "gamma at a pole": (sp.uppergamma(a, b), {a: -1, b: 5}, exp(-5) / 5 + sp.Ei(-5)),
    "gamma at a tiny argument": (sp.uppergamma(a, exp(-b)), {a: 0, b: 10**7}, 10**7 - sp.EulerGamma),
    "Owen": (owens_t(a, b), {a: 2, b: 1}, (1 - sp.erf(sqrt(2)) ** 2) / 8),
    "hypergeometric": (sp.hyper((1, 1), (2,), -a), {a: R(22, 7)}, log(R(29, 7)) * 7 / 22),
    "small Hurwitz zeta": (sp.zeta(a, b) - sp.zeta(a, b + 1), {a: 16, b: 97}, R(1, 97**16)),
    "small polygamma": (sp.polygamma(15, b) - sp.polygamma(15, b + 1), {b: 97}, sp.factorial(15) / 97**16),
    "beside a pole": (sp.tan(pi * (R(1, 2) - a)), {a: TINY}, 1 / (pi * TINY)),
    "barely integrable at 0": (unit(u**-a), {a: R(99, 100)}, 100),
    "barely integrable at 1": (unit((1 - u) ** -a), {a: 1 - R(1, 10**12)}, 10**12),
    "slow power tail": (half_line((1 + x) ** -a), {a: R(105, 100)}, 20),
    "logarithmic tail": (Integral(1 / (x * log(x) ** 2), (x, 2, oo)), {}, 1 / log(2)),
    "wide lognormal": (unit(exp(a * Phiinv(1 - u))), {a: 10}, exp(50)),
    "Wang weight": (unit(Phiinv(u) * exp(a * Phiinv(u))), {a: -2}, -2 * exp(2)),
    "dual power": (half_line(1 - (1 - (1 + x) ** -a) ** 2), {a: R(11, 10)}, 20 - R(5, 6)),
    "far normal": (line(x * phi((x - a) / b) / b), {a: 10**9, b: 10**3}, 10**9),
    "far cliff": (half_line(Phi((a - x) / b)), {a: 10**9, b: 10**4}, 10**9),
    "gamma peak": (half_line(x**a * exp(-x) / gamma(a)), {a: 10**6}, 10**6),
    "gamma survival": (half_line(Q), {a: R(5, 2)}, R(5, 2)),
    "tiny scale": (half_line(exp(1 - exp(x / a)) * exp(x / a)), {a: TINY}, TINY),
    "hidden peak": (half_line(x * (exp(-x) + phi(x - a))), {a: 10**6}, 10**6 + 1),
    "two cliffs": (half_line(Phi(a - x) + Phi(b - x)), {a: 20, b: 300}, 320),
    "heavy t": (Integral(tinv(1 - u, a), (u, 0, R(1, 2))), {a: 2}, sqrt(2) / 2),
    "zero integral": (unit(log(u / (1 - u))), {}, 0),
    "narrow range": (Integral(u**2, (u, a, a + b)), {a: 1, b: TINY}, TINY),
    "irrational end": (Integral((a - x) ** -R(1, 2), (x, 0, a)), {a: sqrt(2)}, 2 * 2 ** R(1, 4)),
    "reversed": (Integral(x, (x, a, b)), {a: 3, b: 1}, -4),
    "kink": (half_line(Min(1, exp(-x) / a)), {a: R(1, 100)}, log(100) + 1),
    "narrow window": (
        unit(Piecewise((1, Abs(u - a) < b), (0, True))),
        {a: R(3, 10), b: R(1, 10**9)},
        R(2, 10**9),
    ),
    "jump": (half_line(Piecewise((1, exp(-x) > a), (0, True))), {a: R(1, 10**20)}, 20 * log(10)),
    "inner singularity": (unit(Abs(u - a) ** -R(1, 2)), {a: R(9, 25)}, R(14, 5)),
    "root": (Root(Lambda(x, x * exp(x) - a), 0, oo), {a: 3}, sp.LambertW(3)),
    "root in a far tail": (Root(Lambda(x, 1 - exp(-x) - (1 - a)), 0, oo), {a: TINY}, -log(TINY)),
    "root near an end": (1 - Root(Lambda(x, sqrt(1 - x) - a), 0, 1), {a: TINY}, TINY**2),
    "root at zero": (Root(Lambda(x, Phi(x) - a), -oo, oo), {a: R(1, 2)}, 0),
    "root at an end": (1 + Root(Lambda(x, exp(-x) - a), 0, oo), {a: 1}, 1),
    "integral of a root": (unit(Root(Lambda(x, (1 + x) * exp(-x) - u), 0, oo)), {}, 2),
    "root of an integral": (Root(Lambda(y, Integral(exp(-x), (x, y, oo)) - a), 0, oo), {a: R(1, 7)}, log(7)),
    "integer root": (IntegerRoot(Lambda(k, POISSON_TAIL - b), 0, oo), {a: 10**6, b: R(1, 2)}, 10**6),
    "tie": (
        IntegerRoot(Lambda(k, sp.betainc_regularized(k + 1, a - k, 0, R(1, 2)) - b), 0, a),
        {a: 101, b: R(1, 2)},
        50,
    ),
    "just short of a tie": (
        IntegerRoot(Lambda(k, exp(-k * log(a)) - b), 0, oo),
        {a: 2, b: R(1, 8) - TINY},
        4,
    ),
    "Poisson mean": (Sum(k * POISSON, (k, 0, oo)), {a: 3}, 3),
    "far Poisson mean": (Sum(k * POISSON, (k, 0, oo)), {a: 10**6}, 10**6),
    "Poisson tails": (Sum(POISSON_TAIL, (k, 0, oo)), {a: 150}, 150),
    "two humps": (Sum(POISSON + POISSON.subs(a, b), (k, 0, oo)), {a: 1, b: 5000}, 2),
    "stop loss": (Sum(Max(k - b, 0) * a**k, (k, 0, oo)), {a: R(1, 2), b: 900}, R(2, 2**900)),
    "power series": (Sum(k**-a, (k, 1, oo)), {a: 2}, pi**2 / 6),
    "slow geometric": (Sum(a**k, (k, 0, oo)), {a: 1 - R(1, 10**7)}, 10**7),
    "long finite sum": (Sum(k**2, (k, 1, a)), {a: 10**6}, R(10**6 * (10**6 + 1) * (2 * 10**6 + 1), 6)),
}


def assert_digits(value, expected, digits):
    with mpmath.workdps(digits + 20):
        expected = mpmath.mpf(sp.N(expected, digits + 20)._to_mpmath(4 * digits + 60))
        assert abs(value - expected) <= abs(expected) * mpmath.mpf(10) ** -digits


COSTLY = {
    "two cliffs",
    "hidden peak",
    "far cliff",
    "wide lognormal",
    "logarithmic tail",
    "integral of a root",
}


@pytest.mark.parametrize("name", CASES)
def test_value_is_right_to_sixteen_digits(name):
    expr, values, expected = CASES[name]
    assert_digits(evaluate(expr, values, 16), expected, 16)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES if name not in COSTLY])
def test_value_is_right_to_a_hundred_digits(name):
    expr, values, expected = CASES[name]
    assert_digits(evaluate(expr, values, 100), expected, 100)


@pytest.mark.parametrize(
    "expr",
    [
        unit(1 / u),
        unit(u ** -R(101, 100)),
        half_line(1 / ((2 + x) * log(2 + x))),
        half_line(sp.sin(x)),
        unit(1 / (u - R(1, 3)) ** 2),
        Sum(1 / k, (k, 1, oo)),
        exp(exp(exp(a * 1000))),
    ],
    ids=str,
)
def test_what_does_not_converge_is_refused(expr):
    with pytest.raises(NotConverged):
        evaluate(expr, {a: 1})


def test_a_difference_too_small_to_resolve_is_not_called_zero():
    with pytest.raises(NotConverged):
        evaluate(gamma(a) - sp.uppergamma(a, 1), {a: R(200001, 2)})


@pytest.mark.parametrize(
    "expr",
    [log(a - 2), (a - 1) / log(a), 1 / (a - 1), Phiinv(2 * a), Root(Lambda(x, exp(x) + a), -oo, oo)],
    ids=str,
)
def test_what_has_no_real_value_is_refused(expr):
    with pytest.raises(Undefined):
        evaluate(expr, {a: 1})


def test_branches_give_infinity_and_nan():
    expr = Piecewise((1 / (a - 1), a > 1), (oo, a > 0), (sp.nan, True))
    assert evaluate(expr, {a: 1}) == mpmath.inf
    assert mpmath.isnan(evaluate(expr, {a: 0}))


def test_conditions_are_decided_exactly():
    assert holds(sp.Eq(a + b, R(4, 5)), {a: 0.7, b: 0.1})
    assert not holds(sp.Eq(a + b, R(4, 5)), {a: Fraction(0.7), b: Fraction(0.1)})
    assert holds(sp.Eq(log(a * b), log(a) + log(b)), {a: 2, b: 3})
    assert holds(exp(a) > 1 + a, {"a": TINY})
    assert not holds((a > 0) & (log(a) > 1), {a: -1})


def test_pinned_numbers_need_no_values():
    assert_digits(evaluate(pin(R(199, 200) * a), {"a": 200}), 199, 15)


def test_a_float64_function_gives_what_digits_it_can():
    mean = unit(Opaque(stats.gamma(3).isf, u))
    assert math.isclose(evaluate(mean), 3, rel_tol=1e-9)
    with pytest.raises(NotConverged, match="float64"):
        evaluate(mean, digits=30)


@pytest.mark.parametrize(
    ("values", "digits", "message"),
    [
        ({}, 15, "give a value for a"),
        ({a: "1"}, 15, "not a number"),
        ({a: 1}, 0, "digits"),
        ({a: 1}, 10**6, "digits"),
    ],
)
def test_bad_input_is_named(values, digits, message):
    with pytest.raises(SymriskError, match=message):
        evaluate(a + 1, values, digits)


def test_threads_share_no_precision_and_results_pickle():
    wanted = [15, 90, 30, 120] * 3
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda digits: evaluate(gamma(a) ** 2, {a: R(1, 2)}, digits), wanted))
    assert mpmath.mp.dps == 15
    for value, digits in zip(values, wanted, strict=True):
        assert_digits(pickle.loads(pickle.dumps(value)), pi, digits)


def test_an_integrand_that_cancels_throughout_an_endless_range_adds_nothing():
    t, s = sp.symbols("t s")
    flat = exp(-s) - exp(-Piecewise((1, t < 0), (t, True)))
    assert evaluate(s + Integral(flat, (t, -oo, 0)), {s: 1}) == 1


def test_an_empty_integral_whose_condition_ties_at_an_end_is_zero():
    t, s = sp.symbols("t s")
    beyond = Integral(2 * s, (s, t + R(1, 2), 1))
    assert evaluate(Integral(Piecewise((0, beyond <= R(3, 4)), (1, True)), (t, 0, R(1, 2))), digits=5) == 0
