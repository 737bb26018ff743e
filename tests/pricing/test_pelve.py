"""PELVE, against its definition."""

import math

import pytest
from scipy import optimize, stats

import symrisk as sr


@pytest.mark.parametrize(
    ("law", "tail", "expected"),
    [
        ("Exponential", 0.01, math.e),
        ("Uniform", 0.05, 2),
        ("Lomax(shape=3)", 0.01, 1.5**3),
        ("Discrete([0, 1, 5], [0.5, 0.4, 0.1])", 0.2, 4.5),
        ("Discrete([0, 1, 5], [0.5, 0.4, 0.1])", 0.05, 1),
    ],
)
def test_exact_values(law, tail, expected):
    assert float(sr.pelve(law, tail)) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("law", "frozen"),
    [
        ("Normal", stats.norm()),
        ("Lognormal(0, 1)", stats.lognorm(1)),
        ("Gamma(2.5, scale=1)", stats.gamma(2.5)),
    ],
)
def test_it_agrees_with_scipy(law, frozen):
    def excess(c):
        return frozen.expect(lb=frozen.isf(0.01 * c), epsabs=1e-12) / (0.01 * c) - frozen.isf(0.01)

    assert float(sr.pelve(law, 0.01)) == pytest.approx(optimize.brentq(excess, 2, 4), rel=1e-8)


def test_the_domain_says_where_it_exists():
    formula = sr.pelve("Exponential", "t")
    assert float(formula.evalf(t=0.36)) == pytest.approx(math.e)
    with pytest.raises(sr.SymriskError, match="outside"):
        formula.evalf(t=0.37)


@pytest.mark.parametrize(("law", "tail"), [("Lomax(0.5, 1)", 0.01), ("Exponential(scale=1)", 0.5)])
def test_a_mean_above_the_var_leaves_none(law, tail):
    with pytest.raises(sr.SymriskError, match="no PELVE"):
        sr.pelve(law, tail)
