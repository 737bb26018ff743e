"""A derivative at an edge is taken from inside, and at a kink every term takes the same side."""

import math

import pytest
from scipy import special, stats
from sympy import Symbol

import symrisk as sr


def slopes(formula, name, **point):
    slope, exported = formula.diff(name), {}
    exec(slope.code("python", name="value"), exported)  # noqa: S102
    routes = (slope.evalf, slope.at, slope.compile(), exported["value"])
    return [float(route(**point)) for route in routes]


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ("Logistic(0, 1)", math.inf),
        ("Gumbel(0, 1)", math.inf),
        ("HyperbolicSecant(0, 1)", math.inf),
        pytest.param("StudentT(4, 0, 1)", math.inf, marks=pytest.mark.slow),
        pytest.param("InverseGaussian(3, 2)", 3, marks=pytest.mark.slow),
        pytest.param("JohnsonSB(0, 2, 1, 4)", 2, marks=pytest.mark.slow),
    ],
)
def test_tvar_leaves_level_0_at_the_mean_less_the_least_loss(law, expected):
    assert slopes(sr.derive("TVaR(q)", law), "q", q=0) == pytest.approx([expected] * 4)


@pytest.mark.slow
def test_a_slope_at_an_edge_may_be_finite_for_only_some_parameters():
    # At a = 0 it is −∫ x·(1 + x)^−b dx.
    mean = sr.derive("Mean", sr.Law.from_survival("exp(-a*x)*(1 + x)^(-b)", where="a >= 0"))
    assert slopes(mean, "a", a=0, b=4) == pytest.approx([-special.beta(2, 2)] * 4)
    assert slopes(mean, "a", a=0, b=2) == [-math.inf] * 4


def test_a_layer_of_counts_has_the_slope_of_one_side_at_a_whole_attachment():
    layer = sr.derive("Mean", "Poisson(3).layer(attachment=d, limit=2)")
    first, second = (-stats.poisson.pmf([k, k + 1], 3).sum() for k in (1, 2))
    assert slopes(layer, "d", d=0) == pytest.approx([first] * 4)
    assert slopes(layer, "d", d=1) in (pytest.approx([first] * 4), pytest.approx([second] * 4))


@pytest.mark.parametrize(
    ("text", "sides"),
    [
        ("Min(x, 1) + Max(x, 1)", [1]),
        ("Abs(x - 1)", [-1, 1]),
        ("x*floor(x) + x*floor(-x)", [-1]),
        ("Min(a*x, a) + Max(a*x, a)", [-2]),
    ],
)
def test_kinks_that_meet_take_the_same_side(text, sides):
    slope = sr.Formula(text).diff("x")
    assert slope.evalf(x=1, **{"a": -2} if "a" in slope.symbols else {}) in sides


def test_a_kink_at_an_edge_takes_the_side_inside_the_domain():
    x = Symbol("x")
    assert [sr.Formula("Abs(x)", domain).diff("x").evalf(x=0) for domain in (x <= 0, x >= 0)] == [-1, 1]


def test_a_rounding_has_a_limit_on_each_side():
    stairs = sr.Formula("floor(x) + 10*ceiling(x)")
    assert [stairs.limit("x", 2, side).evalf() for side in (-1, 1)] == [21, 32]
    assert stairs.limit("x", 2.3).evalf() == 32
