"""Solving, differentiating and compiling on composed and typed laws, against SciPy."""

import math

import pytest
import sympy as sp
from scipy import integrate, optimize, stats

import symrisk as sr
from symrisk.signs.facts import Facts
from symrisk.special import Root
from symrisk.special.numbers import build


def test_solving_where_a_shape_and_an_end_vanish_together():
    def distorted(x):
        tail = -math.expm1(-3 * stats.loguniform(1, 1.5).sf(x))
        return min(1, math.e * tail**0.75)

    price = 1 + integrate.quad(distorted, 1, 1.5, epsabs=1e-11, limit=200)[0]
    formula = sr.derive("CappedLogLinear(r0=1, slope=s)", "LogUniform(1, 1.5).maximum(3)")
    assert float(formula.solve("s", price)) == pytest.approx(0.75, rel=1e-6)


@pytest.mark.parametrize(
    ("law", "frozen", "target"),
    [("Beta(a, 2)", lambda a: stats.beta(a, 2), 0.3), ("Gamma(a, scale=1)", stats.gamma, 2)],
)
def test_the_shape_that_gives_a_quantile(law, frozen, target):
    shape = float(sr.derive("VaR(0.75)", law).solve("a", target))
    assert frozen(shape).ppf(0.75) == pytest.approx(target, rel=1e-10)


@pytest.mark.parametrize("tau", [0.1, 0.99])
def test_the_slope_of_a_root_whose_equation_has_branches(tau):
    law = stats.triang(1 / 3, scale=3)

    def excess(e):
        return integrate.quad(law.sf, e, 3, points=[1])[0]

    e = optimize.brentq(lambda e: (2 * tau - 1) * excess(e) - (1 - tau) * (e - 4 / 3), 0, 3)
    right = (2 * excess(e) + e - 4 / 3) / ((2 * tau - 1) * law.sf(e) + 1 - tau)
    slope = sr.derive("Expectile(tau)", "Triangular(low=0, mode=1, high=3)").diff("tau")
    assert float(slope.evalf(tau=tau)) == pytest.approx(right, rel=1e-8)
    assert slope.compile()(tau=tau) == pytest.approx(right, rel=1e-8)


def test_a_compiled_condition_on_a_root_at_the_end_of_its_range():
    x, a = sp.symbols("x a")
    one = Root(sp.Lambda(x, sp.exp(-a * x**2) - sp.exp(-a) + sp.cos(sp.pi * x / 2)), 0, 1)
    formula = sr.Formula(sp.Piecewise((1, one > a), (0, True)), a > 0)
    assert formula.compile()(a=[0.5, 2]).tolist() == [1, 0]


def test_the_check_skips_a_boundary_that_the_region_leaves_out():
    formula = sr.derive("CTE(0.9)", "BenktanderII(a, 0.25).layer(limit=3)")
    assert formula.checked and formula.finite_if is not None

    def survival(x):
        return x**-0.75 * math.exp(8 * (1 - x**0.25))

    var = optimize.brentq(lambda x: survival(x) - 0.1, 1, 3)
    assert float(formula.evalf(a=2)) == pytest.approx(var + 10 * integrate.quad(survival, var, 3)[0])
    assert math.isnan(formula.evalf(a=0.5))


def test_a_sign_at_a_value_where_another_branch_has_a_pole():
    x, a = sp.symbols("x a")
    expr = sp.Piecewise((2, sp.Eq(a, 0)), (sp.Piecewise((-1, x < 1 / a), (x, True)), a > 0), (-3, True))
    assert Facts(sp.Eq(a, 0)).positive(expr)


def test_a_large_base_is_not_multiplied_out(monkeypatch):
    x, r = sp.symbols("x r")
    base = 1 - sp.exp(-3 * (1 + x) ** 7 / (2 + x**5) ** 5)
    monkeypatch.setattr(sp.Add, "as_real_imag", None)
    assert build(sp.Pow, base, 1 / (1 + r)).args == (base, 1 / (1 + r))


@pytest.mark.slow
def test_solving_beside_a_special_value_where_the_general_form_has_none():
    def survival(x):
        return 3 / ((1 + x + 2 * (x >= 3)) ** 5 + 2)

    def moment(k):
        return sum(
            integrate.quad(lambda x: k * x ** (k - 1) * survival(x), *ends)[0]
            for ends in ((0, 3), (3, math.inf))
        )

    law = sr.Law.from_survival("a/((1 + x)^5 - 1 + a)").net(attachment=3, limit=2)
    assert float(sr.derive("Variance", law).solve("a", moment(2) - moment(1) ** 2)) == pytest.approx(
        3, rel=1e-6
    )
