"""Levels at which a value all but jumps, and integrals that only seem to converge."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import symrisk as sr
from symrisk.numeric.fast import vectorise
from symrisk.syntax.expressions import parse_expression


@pytest.mark.parametrize(
    ("law", "level", "expected"),
    [
        ("Mixture([Normal(100, 10), Normal(1000, 50)], [0.99, 0.01])", 0.99, 252.524794523121),
        ("Mixture([Normal(0, 1), Normal(40, 1)], [0.5, 0.5])", 0.5, 20),
        ("Mixture([Kumaraswamy(1, 6), Lomax(2, 1) + 5], [0.99, 0.01])", 0.99, 1),
        ("Mixture([Kumaraswamy(1, 6), Lomax(2, 1) + 5], [0.9, 0.1])", 0.9, 1),
        ("Mixture([Exponential(scale=1), Lomax(2, 1) + 500], [0.9, 0.1])", 0.9, 500),
    ],
)
def test_a_level_between_two_parts_goes_by_its_decimal(law, level, expected):
    evaluator = sr.derive("VaR", law).compile()
    assert evaluator(alpha=level) == pytest.approx(expected, rel=1e-11)
    assert evaluator(alpha=np.full(200, level)) == pytest.approx(expected, rel=1e-11)


def test_a_count_near_level_one_is_not_half_decimal_and_half_binary():
    """The decimal lies on the atom 13, where the tail is 1e-14, and the binary level past it."""
    evaluator = sr.derive("TVaR", "Geometric(p=0.9)").compile()
    assert evaluator(alpha=0.99999999999999) == pytest.approx(14 + 1 / 9, rel=1e-11)


def test_a_count_near_level_one_goes_by_the_decimal_off_the_atoms_too():
    tails = np.array([1e-14, 0.5, 1e-13, 2e-16, 1e-9])
    expected = np.minimum(stats.poisson.sf(np.arange(80), 3) / tails[:, None], 1).sum(axis=1)
    evaluator = sr.derive("TVaR", "Poisson(3)").compile()
    assert evaluator(alpha=1 - tails) == pytest.approx(expected, rel=1e-11)
    assert evaluator(alpha=0.99999999999999) == pytest.approx(expected[0], rel=1e-11)


def test_a_rare_atom_is_weighed_by_the_decimal_of_the_level():
    evaluator = sr.derive("TVaR", "Discrete([0, loss], [1 - p, p])").compile()
    assert evaluator(alpha=0.9999999999999, p=1e-14, loss=50) == pytest.approx(5, rel=1e-11)
    assert evaluator(alpha=0.9999999999999, p=1e-14, loss=[50, 70]) == pytest.approx([5, 7], rel=1e-11)


def test_a_pole_with_no_branch_gives_no_number():
    with pytest.warns(sr.SymriskWarning, match="could not be computed"):
        values = sr.Formula("-1/(cos(a) - 1) - 1/(2 - cos(a))").compile()(a=[0, math.pi / 2])
    assert values == pytest.approx([math.nan, 0.5], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "converges", "diverges"),
    [
        ("Integral(exp(a*x - log(x)^2), (x, 0, oo))", math.sqrt(math.pi) * math.exp(0.25), 1e-9),
        ("Integral(exp(-x) + a/(1 + x), (x, 0, oo))", 1, 1e-25),
        ("Integral(1 + a/x, (x, 0, 1))", 1, 1e-14),
    ],
)
def test_quadrature_does_not_settle_on_a_divergent_row(text, converges, diverges):
    integral = parse_expression(text)
    rows = np.zeros(200)
    rows[1] = diverges
    values = vectorise(integral, list(integral.free_symbols))(rows)
    assert values[:3] == pytest.approx([converges, math.nan, converges], rel=1e-11, nan_ok=True)


def test_a_tangent_keeps_its_digits_beside_its_pole():
    def quantile(z):
        return -mpmath.sign(z) * mpmath.log(mpmath.tan(mpmath.pi * mpmath.ncdf(-abs(z)) / 2))

    def weighed(z):
        return quantile(z) * 8 / (3 * mpmath.pi * mpmath.sqrt(5)) / (1 + (z - 0.3) ** 2 / 5) ** 3

    expected = mpmath.quad(weighed, [-1e13, -1e6, -1000, -10, 0, 10, 1000, 1e6, 1e13])
    value = sr.derive("TwoFactorWang", "HyperbolicSecant").evalf(lam=0.3, nu=5, mu=0, sigma=1)
    assert value == pytest.approx(expected, rel=1e-10)


def test_rounding_does_not_choose_a_branch_over_a_stretch_of_an_integral():
    """In float64, Phi(x) is 1 from about 8.3 on."""
    formula = sr.Formula("Integral(Piecewise((0, Phi(x) >= 1), (1, True)), (x, 0, a))")
    assert formula.compile()(a=12) == pytest.approx(12, rel=1e-11)
