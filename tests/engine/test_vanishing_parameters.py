"""Typed laws at values of a parameter where their general forms divide by zero."""

import math

import pytest
from scipy import integrate, optimize
from sympy import LambertW, Symbol, exp, lambdify, log, nan, sympify

import symrisk as sr
from symrisk.special import substitute

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in exp")

LAWS = [
    ("x**(-a)*exp(b*(1 - x))", 1, "a >= 0, b > 0", {"a": 0, "b": 2}),
    ("exp(-a*x)/(1 + x)**b", 0, "a > 0, b >= 0", {"a": 2, "b": 0}),
    ("x**(-a)/(1 + log(x))**b", 1, "a > 0, b >= 0", {"a": 2, "b": 0}),
    ("exp(-a*x - b*(exp(x) - 1))", 0, "a >= 0, b > 0", {"a": 0, "b": 2}),
    ("(1 + x)**(-a)/(1 + b*log(1 + x))", 0, "a > 0, b >= 0", {"a": 3, "b": 0}),
    ("w*exp(-x) + (1 - w)*Max(0, 1 - x)", 0, "0 <= w <= 1", {"w": 0}),
]


@pytest.mark.parametrize(("text", "low", "where", "point"), LAWS)
def test_the_value_is_that_of_the_simpler_law(text, low, where, point):
    law = sr.Law.from_survival(text, (low, "oo"), where=where)
    survival = lambdify("x", sympify(text).subs(point))
    var = optimize.brentq(lambda x: survival(x) - 0.25, low, low + 5, xtol=1e-14)
    tvar = var + 4 * sum(
        integrate.quad(survival, *ends)[0] for ends in ((var, low + 1), (low + 1, float("inf")))
    )
    for measure, expected in (("VaR(0.75)", var), ("TVaR(0.75)", tvar)):
        formula = sr.derive(measure, law)
        assert formula.evalf(**point) == pytest.approx(expected, rel=1e-9)
        assert formula.compile()(**point) == pytest.approx(expected, rel=1e-9)


def test_a_zero_does_not_swallow_what_has_no_value():
    a, b = Symbol("a"), Symbol("b")
    for expr in (a * LambertW(exp(1 / a)), LambertW(exp(1 / a)) ** a, a * (b + 1 / a), a * (b + log(a))):
        assert substitute(expr, {a: 0}) is nan


def test_the_pole_of_a_tangent_at_level_0():
    formula = sr.derive("TVaR", sr.Law.from_survival("2*atan(x^(-a))/pi"))
    assert formula.evalf(alpha=0, a=3) == pytest.approx(2 / math.sqrt(3), rel=1e-14)


@pytest.mark.slow
def test_a_divisor_that_holds_the_variable_and_vanishes_throughout():
    # At b = 1, Bernegger's MBBEFD curve has S(x) = 1/(1 + (g − 1)·x).
    curve = "Piecewise(((1 - b)/((g - 1)*b^(1 - x) + 1 - g*b), x < 1), (0, True))"
    law = sr.Law.from_survival(curve, (0, 1), where="g > 1")
    for measure, expected in (
        ("VaR(0.75)", 1 / 3),
        ("Mean", math.log(10) / 9),
        ("PH(r=1/2)", (10**0.5 - 1) / 4.5),
    ):
        assert sr.derive(measure, law).evalf(b=1, g=10) == pytest.approx(expected, rel=1e-14)


@pytest.mark.slow
def test_a_tiny_value_is_not_lost_where_an_integral_cancels():
    formula = sr.derive("PH", sr.Law.from_cdf("(x*(2 - x))^a", (0, 1)))
    # Over t = −ln x, the survival function 1 − F keeps its digits.
    power, _ = integrate.quad(
        lambda t: (-1e6 * math.expm1(1e-6 * (math.log(2 - math.exp(-t)) - t))) ** 20 * math.exp(-t), 0, 200
    )
    assert formula.evalf(r=20, a=1e-6) == pytest.approx(power * 1e-120, rel=1e-8, abs=0)


def test_a_distortion_is_continued_where_a_logarithm_vanishes():
    formula = sr.derive(sr.Distortion("log(1 + a*u)/log(1 + a)", where="a >= 0"), sr.Exponential(scale=2))
    assert formula.evalf(a=0) == 2


def test_a_distortion_is_continued_where_its_divisor_changes_sign():
    spectral = sr.Distortion("(1 - exp(-a*u))/(1 - exp(-a))", where="a real")
    assert sr.derive(spectral, "Uniform(0, 3)").evalf(a=0) == pytest.approx(1.5)


def test_a_density_is_continued_where_it_becomes_flat():
    tilted = sr.Law.from_density("a*exp(a*x)/(exp(a) - 1)", (0, 1), "a real")
    assert sr.derive("VaR(0.25)", tilted).evalf(a=0) == pytest.approx(0.25)


def test_a_law_with_an_atom_at_its_end_is_continued():
    law = sr.Law.from_survival("Piecewise((1, x < 0), (q*(1 + k*x)^(-1/k), True))", where="0 < q < 1, k >= 0")
    assert sr.derive("TVaR(0.9)", law).evalf(q=0.5, k=0) == pytest.approx(1 + math.log(5), rel=1e-14)


def test_a_named_root_with_no_solution_at_an_edge_is_not_solved_there():
    formula, none = sr.derive(sr.TVaR(tail="t"), -sr.Poisson(2)), math.exp(-2)
    assert formula.evalf(t=1) == -2
    assert formula.evalf(t=0.3) == pytest.approx(-(0.3 - none) / 0.3, rel=1e-14)
