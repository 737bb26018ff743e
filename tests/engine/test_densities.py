"""A curved distortion of a density with no antiderivative: one integral inside another."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import symrisk as sr

RICE = 'Law.from_density("x*exp(-(x^2 + v^2)/2)*besseli(0, x*v)")'
# Their lower tails die faster than any precision can follow in 1 − S.
STEEP = 'Law.from_density("exp(-x - 1/x)/(2*besselk(1, 2))")'
TWO_SIDED = 'Law.from_density("exp(-cosh(x))/(2*besselk(0, 1))", support=("-oo", "oo"))'


def wang(cdf, survival, low, middle, high):
    """With λ = ½, from each tail's own probability."""
    above = integrate.quad(lambda x: special.ndtr(special.ndtri(survival(x)) + 0.5), middle, high)[0]
    below = integrate.quad(lambda x: special.ndtr(special.ndtri(cdf(x)) - 0.5), low, middle)[0]
    return middle + above - below


def tails(density, low, high):
    def mass(start, end):
        return integrate.quad(density, start, end, epsabs=0, epsrel=1e-12)[0]

    return lambda x: mass(low, x), lambda x: mass(x, high)


def test_it_is_checked_and_its_inner_integral_has_a_name():
    formula = sr.derive("Wang(lam=l)", RICE)
    assert formula.checked
    assert "Integral(Φ(l + Φ⁻¹(M(x))), (x, 0, ∞))" in str(formula)
    assert "where M(x) = Integral(" in str(formula)


@pytest.mark.slow
def test_a_root_of_the_probability_below():
    formula, law = sr.derive("DualPower(1.5)", RICE), stats.rice(2)
    expected = integrate.quad(lambda x: 1 - law.cdf(x) ** 1.5, 0, 15)[0]
    assert formula.checked and formula.compile()(v=2) == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "values", "functions", "places"),
    [
        (
            RICE,
            {"v": 2},
            tails(lambda x: x * np.exp(-(x * x + 4) / 2) * special.i0(2 * x), 0, 20),
            (0, 2, 15),
        ),
        (STEEP, {}, tails(lambda x: np.exp(-x - 1 / x) / (2 * special.k1(2)), 0, 90), (0, 2, 70)),
        (TWO_SIDED, {}, tails(lambda x: np.exp(-np.cosh(x)) / (2 * special.k0(1)), -6, 6), (-5, 0, 5)),
    ],
)
def test_its_value(law, values, functions, places):
    formula, expected = sr.derive("Wang(lam=0.5)", law), wang(*functions, *places)
    assert float(formula.evalf(10, **values)) == pytest.approx(expected, rel=1e-9)
    assert formula.compile()(**values) == pytest.approx(expected, rel=1e-9)
