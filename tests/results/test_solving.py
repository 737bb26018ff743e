"""Solving and differentiating formulas, against SciPy and textbook algebra."""

import math

import pytest
from scipy import integrate, optimize, special, stats

import symrisk as sr
from symrisk.special import Root


def test_an_explicit_solution_and_where_it_exists():
    level = sr.derive("TVaR", "Lomax(shape=3, scale=s)").solve("alpha", "v")
    assert not level.expr.has(Root)
    assert float(level.evalf(s=2, v=28)) == pytest.approx(0.999, rel=1e-14)
    assert level.evalf(s=2, v=1) == 0
    with pytest.raises(sr.SymriskError, match="outside the domain"):
        level.evalf(s=2, v=0.9)


def test_the_wang_parameter_that_gives_a_price():
    lam = sr.derive("Wang", "Lognormal").solve("lam", "price")
    assert float(lam.evalf(mu=1, sigma=2, price=100)) == pytest.approx((math.log(100) - 3) / 2, rel=1e-14)


def test_the_tvar_level_that_matches_a_var():
    level = sr.derive("TVaR", "Normal").solve("alpha", sr.derive("VaR(0.995)", "Normal"))
    norm = stats.norm
    expected = optimize.brentq(
        lambda p: norm.pdf(norm.ppf(p)) / (1 - p) - norm.ppf(0.995), 0.9, 0.995, xtol=1e-15
    )
    assert float(level) == pytest.approx(expected, rel=1e-13)


@pytest.mark.slow
def test_a_root_of_an_integral():
    lam = float(sr.derive("Wang", "Lomax(3, 1000)").solve("lam", 700))
    price = integrate.quad(
        lambda x: special.ndtr(special.ndtri((1 + x) ** -3) + lam), 0, math.inf, epsabs=1e-12
    )[0]
    assert 1000 * price == pytest.approx(700, rel=1e-8)


def test_a_solution_follows_the_branches_of_a_layer():
    tvar = sr.derive("TVaR", "Exponential(scale=1).layer(attachment=1, limit=3)")
    level = tvar.solve("alpha", "v")
    assert float(level.evalf(v=0.5)) == pytest.approx(1 - 2 * (math.exp(-1) - math.exp(-4)), rel=1e-13)
    assert float(level.evalf(v=2 - math.exp(-2))) == pytest.approx(1 - math.exp(-2), rel=1e-13)


@pytest.mark.parametrize(
    ("measure", "law", "name", "target", "message"),
    [
        ("TVaR", "Exponential(scale=1)", "alpha", 0.5, "no solution"),
        ("TVaR", "Lomax(0.5, 1)", "alpha", 9, "never finite"),
        ("Mean", "Weibull(scale=1)", "shape", 0.9, "2 solutions for shape: 1.540294.*3.518563"),
        ("Mean", "Weibull", "shape", "m", "both rises and falls"),
        ("TVaR", "Lomax(2, 1).layer(attachment=1, limit=5)", "alpha", 5, "every alpha from 48/49 to 1"),
        ("VaR", "Discrete([1, 3], [0.5, 0.5])", "alpha", 2, "no solution"),
        ("VaR", "Poisson(3)", "alpha", 4, "moves in steps"),
        ("Mean", "Binomial", "n", 4, "whole number"),
    ],
)
def test_no_solution_or_several_is_said_plainly(measure, law, name, target, message):
    with pytest.raises(sr.SymriskError, match=message):
        sr.derive(measure, law).solve(name, target)


def test_the_sensitivity_to_the_shape_at_zero_is_not_zero():
    slope = sr.derive("VaR(0.99)", "GPD(sigma=1, mu=0)").diff("xi")
    assert float(slope.evalf(xi=0)) == pytest.approx(math.log(100) ** 2 / 2, rel=1e-14)


def test_there_is_no_derivative_where_any_change_makes_the_value_infinite():
    formula = sr.derive("GlueVaR(0.9, 0.99, h2=0.5)", "Lomax(0.5, 1)")
    assert math.isfinite(formula.evalf(h1=0))
    assert math.isnan(formula.diff("h1").evalf(h1=0))
