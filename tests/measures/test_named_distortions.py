"""Each named distortion against its published formula, written here in floating point."""

import math

import pytest
import sympy as sp
from scipy import integrate, special, stats

import symrisk as sr
from symrisk.engine.text import as_distortion
from symrisk.measures.catalogue import MEASURES
from tests.composition import oracle


def tvar(u, level):
    return 1.0 if level == 1 else min(u / (1 - level), 1)


def leverage_equivalent(u, r0=0.03, r=0.5):
    d, delta = r0 / (1 + r0), r / (1 + r)
    return min(1, d + (1 - d) * u + (delta - d) * math.sqrt(u * (1 - u)))


PUBLISHED = {
    "Mean()": lambda u: u,
    "MaxLoss()": lambda u: 1,
    "VaR(0.75)": lambda u: float(u > 0.25),
    "TVaR(0.75)": lambda u: tvar(u, 0.75),
    "RVaR(alpha=0.5, beta=0.75)": lambda u: 2 * tvar(u, 0.5) - tvar(u, 0.75),
    "GlueVaR(0.5, 0.75, w1=-0.2, w2=0.9)": lambda u: (
        0.9 * tvar(u, 0.5) - 0.2 * tvar(u, 0.75) + 0.3 * (u > 0.5)
    ),
    "BiTVaR(0.5, 1, weight=0.2)": lambda u: 0.8 * tvar(u, 0.5) + 0.2,
    "WeightedTVaR([0, 0.5, 0.75], [0.2, 0.3, 0.5])": lambda u: (
        0.2 * u + 0.3 * tvar(u, 0.5) + 0.5 * tvar(u, 0.75)
    ),
    "ConcaveEnvelope([0.25, 0.1, 0.5], [0.5, 0.1, 0.8])": lambda u: min(2 * u, 0.2 + 1.2 * u, 0.6 + 0.4 * u),
    "PH(r=0.8)": lambda u: u**0.8,
    "DualPower(2.5)": lambda u: 1 - (1 - u) ** 2.5,
    "Wang(lam=0.3)": lambda u: special.ndtr(special.ndtri(u) + 0.3),
    "Gini(0.4)": lambda u: u + 0.4 * u * (1 - u),
    "Lookback(0.7)": lambda u: u**0.7 * (1 - 0.7 * math.log(u)),
    "BetaDistortion(0.8, 2.5)": lambda u: stats.beta.cdf(u, 0.8, 2.5),
    "TwoFactorWang(lam=0.3, nu=5)": lambda u: special.stdtr(5, special.ndtri(u) + 0.3),
    "StudentWang(lam=0.3, nu=5)": lambda u: special.stdtr(5, special.stdtrit(5, u) + 0.3),
    "ExponentialSpectral(3)": lambda u: math.expm1(-3 * u) / math.expm1(-3),
    "ProportionalOdds(theta=2.5)": lambda u: 1 / (1 + (1 - u) / (2.5 * u)),
    "Prelec(0.65, 1.2)": lambda u: math.exp(-1.2 * (-math.log(u)) ** 0.65),
    "MinMaxVar(0.25)": lambda u: 1 - (1 - u**0.8) ** 1.25,
    "MaxMinVar(0.25)": lambda u: (1 - (1 - u) ** 1.25) ** 0.8,
    "Tsallis(3)": lambda u: integrate.quad(lambda t: min(u / t, 1) * 3 * t**2, 0, 1, points=[u])[0],
    "PowerDistortion(alpha=2.5, x0=1, x1=4)": lambda u: (1 - (1 + 3 * u) ** -1.5) / (1 - 4**-1.5),
    "ConstantCostOfCapital(0.25)": lambda u: 0.2 + 0.8 * u,
    "CappedLinear(r0=0.1, slope=1.8)": lambda u: min(1, 0.1 + 1.8 * u),
    "CappedLogLinear(r0=0.1, slope=0.8)": lambda u: min(1, math.exp(0.1 + 0.8 * math.log(u))),
    "LinearYield(r0=0.03, r=1.5)": lambda u: (0.03 + 2.5 * u) / (1.03 + 1.5 * u),
    "LeverageEquivalent(r0=0.03, r=0.5)": leverage_equivalent,
}


def test_every_named_distortion_is_listed_here():
    named = {name for name, kind in MEASURES.items() if issubclass(kind, sr.Distortion)}
    assert {text.partition("(")[0] for text in PUBLISHED} == named - {"TailDistortion"}


@pytest.mark.parametrize("text", PUBLISHED)
def test_g_and_its_area(text):
    distortion, g = as_distortion(text), PUBLISHED[text]
    points = [0.01, 0.25, 0.4, 0.5, 0.95]
    assert [float(distortion.g(u)) for u in [0, *points, 1]] == pytest.approx(
        [0, *map(g, points), 1], rel=1e-12
    )
    assert float(distortion.quotient(0.4)) == pytest.approx(g(0.4) / 0.4)
    area = integrate.quad(g, 0, 1, points=[0.25, 0.5], epsabs=1e-12, epsrel=1e-12, limit=200)[0]
    assert float(distortion.area()) == pytest.approx(area, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("text", PUBLISHED)
def test_value_on_a_layer(text):
    expected = oracle.Shape(PUBLISHED[text], (0.25, 0.5)).of(oracle.lomax(3, 10).layer(1, 20))
    assert float(sr.derive(text, "Lomax(3, 10).layer(attachment=1, limit=20)")) == pytest.approx(
        expected, rel=1e-8
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("VaR(0.9)", math.log(10)),
        ("TVaR(0.9)", 1 + math.log(10)),
        ("GlueVaR(0.9, 0.99, w1=0.2, w2=0.3)", 0.2 * (1 + math.log(10)) + 0.3 + math.log(10)),
        ("Lookback(0.5)", 4),
        ("ConstantCostOfCapital(0.1)", math.inf),
        ("TwoFactorWang(lam=0, nu=2)", math.inf),
    ],
)
def test_quotient_area(text, value):
    assert float(as_distortion(text).quotient_area()) == pytest.approx(value)


def test_a_minimum_rate_on_line_prices_an_unbounded_loss_only_when_it_is_zero():
    formula = sr.derive(sr.ConstantCostOfCapital(), "Exponential(scale=2)")
    assert [float(formula.evalf(r=r)) for r in (0, 0.1)] == [2, math.inf]


def test_a_tail_stays_itself():
    t = sp.Symbol("t")
    assert sr.derive(sr.TVaR(tail=t), "Exponential(scale=1)").expr == 1 - sp.log(t)
    assert float(sr.derive(sr.VaR(return_period=10**30), "Exponential(scale=1)")) == pytest.approx(
        30 * math.log(10)
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("RVaR(alpha=0, beta=1)", 0.5),
        ("RVaR(alpha=0, beta=0.5)", 0.25),
        ("RVaR(alpha=0.5, beta=1)", 0.75),
        ("TVaR(0)", 0.5),
        ("GlueVaR(0.5, 0.5, w1=0.6, w2=-0.2)", 0.4 * 0.75 + 0.6 * 0.5),
    ],
)
def test_numbers_may_take_the_ends(text, value):
    assert float(sr.derive(text, "Uniform(0, 1)")) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("VaR(99.5)", r"alpha = 99.5 is outside \(0, 1\); did you mean 0.995"),
        ("TVaR(1)", r"outside \[0, 1\)"),
        ("VaR(0.9, tail=0.1)", "alternatives"),
        ("VaR(return_period=1)", "return_period = 1 is outside"),
        ("RVaR(alpha=0.9, beta=0.9)", "alpha < beta"),
        ("RVaR(0.9, 0.95)", "keyword only"),
        ("GlueVaR(0.9, 0.95, h1=0.6, h2=0.5)", "h1 <= h2"),
        ("GlueVaR(0.9, 0.9, h1=0.1, h2=0.5)", "alpha < beta"),
        ("GlueVaR(0.9, 0.95, w1=-0.5, w2=0)", r"w1 \+ w2\*"),
        ("GlueVaR(0.9, 0.95, w1=0.5, w2=0.6)", r"w1 \+ w2 <= 1"),
        ("Gini(2)", r"outside \[-1, 1\]"),
        ("CappedLinear(r0=0.1, slope=0.5)", r"r0 \+ slope >= 1"),
        ("WeightedTVaR([0.5, 0.9], [0.5])", "2 levels but 1 weights"),
        ("WeightedTVaR([0.5, 0.9], [0.5, 0.6])", "add up to 1.1"),
    ],
)
def test_bad_parameters(text, message):
    with pytest.raises(sr.SymriskError, match=message):
        as_distortion(text)
