"""Composed problems that lead SymPy astray, or into many cases. Values are from SciPy or the oracle."""

import math
import pickle
from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats
from sympy import LambertW, Piecewise, Rational, S, Symbol, betainc_regularized, exp, log, oo

import symrisk as sr
from symrisk.balls import holds
from symrisk.calculus.algebra import integral
from symrisk.calculus.ends import has_value
from symrisk.laws.composition import transforms
from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, Phiinv, X, phi, substitute, tcdf
from symrisk.syntax.expressions import as_expression
from symrisk.validation.maps import direction_everywhere
from tests.differential.problems import problem
from tests.differential.routes import findings

ERLANG = 'Law.from_density("x*exp(-x)")'


@pytest.mark.parametrize("attachment", [1, 6])
def test_a_quantile_on_the_lower_branch_of_lambert_can_be_compared(attachment):
    formula = sr.derive("Mean", f"{ERLANG}.distort(TVaR(0.9)).layer(attachment=d)")
    bend = max(stats.gamma(2).ppf(0.9), attachment)
    expected = bend - attachment + integrate.quad(lambda x: 10 * stats.gamma(2).sf(x), bend, 80)[0]
    assert float(formula.evalf(d=attachment)) == pytest.approx(expected, rel=1e-9)


def test_the_lower_branch_of_lambert_is_real_only_on_its_interval():
    x = Symbol("x", positive=True)
    found = [LambertW(at, -1).is_extended_real for at in (-x, x, Rational(-1, 5), -1)]
    assert found == [None, False, True, False]


def test_a_level_that_ties_with_a_beta_probability_is_one_case():
    assert stats.beta(1, 2).ppf(0.75) == pytest.approx(0.5)
    formula = sr.derive("RVaR(alpha=0.5, beta=0.75)", 'Beta(1, 2).transform("Max(x, 0.5)")')
    assert formula.expr == Rational(1, 2)


def test_a_tie_that_sympy_cannot_decide_stays_a_condition():
    a, x = Symbol("a"), Symbol("x")
    share = betainc_regularized(2, 1, 0, Rational(1, 2))
    found = substitute(Piecewise((x, a < share * x), (0, True)), {a: Rational(1, 4), x: 1})
    assert found.args[0].cond.gts == share


def test_an_inner_function_that_holds_itself_is_not_unfolded_for_ever():
    def survival(x):
        return stats.triang(0.6, -2, 5).sf(x) / 2 + (1 - x / (1 + x / 2)) / 2 * (0 < x < 2) + (x <= 0) / 2

    def g(u):
        return u / (1 - (1 - u) / 4)

    law = 'Mixture([Triangular(low=-2, mode=1, high=3), Law.from_quantile("p/(1 - p/2)")], [0.5, 0.5])'
    expected = integrate.quad(lambda x: g(survival(x)), -2, 3, points=[0, 1, 2])[0] - 2
    assert float(sr.derive('Distortion("u/(1 - (1 - u)/4)")', law)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("function", "direction"),
    [
        ("Max(x, 2)", 1),
        ("x^3 + x", 1),
        ("exp(-x)", -1),
        ("Piecewise((0, x <= 1), (x, True))", 1),
        ("Piecewise((2, x <= 1), (x, True))", 0),
        ("Piecewise((x, x < 1), (5, x <= 1), (x + 1, True))", 0),
        ("Piecewise((7, Eq(x, 1)), (x, True))", 0),
        ("x^2", 0),
        ("log(x)", 0),
        ("-1/x", 0),
    ],
)
def test_a_map_that_is_monotone_everywhere_needs_no_law(function, direction):
    h = substitute(expression := as_expression(function), dict.fromkeys(expression.free_symbols, X))
    assert direction_everywhere(h, Facts()) == direction


def test_a_map_that_needs_too_many_cases_is_refused(monkeypatch):
    monkeypatch.setattr(transforms, "_STEPS", 100)
    with pytest.raises(sr.SymriskError, match="give some of them values"):
        sr.Discrete(["a", "b", "c"], [0.5, 0.25, 0.25]).transform("Min(x, 2)^2")


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_an_integral_with_many_branches_is_pickled_as_it_stands(protocol):
    x = Symbol("x")
    whole = integral(sum(Piecewise((k, x < k), (0, True)) for k in range(1, 5)) ** 2, x, 0, 9)
    back = pickle.loads(pickle.dumps(sr.Formula(whole), protocol))
    assert back.expr == whole and back.expr.is_commutative
    assert float(back) == pytest.approx(10**2 + 9**2 + 7**2 + 4**2)


def test_sympy_can_put_in_a_level_that_ties_with_a_probability():
    formula = sr.derive("RVaR(alpha=b, beta=0.5)", "StudentT(1, 1, 1).layer(attachment=0)")
    assert not formula.expr.has(tcdf(1, 1))
    value = formula.expr.subs(formula.symbols["b"], Rational(1, 4))
    assert float(value) == pytest.approx(4 * integrate.quad(stats.cauchy(1).ppf, 0.25, 0.5)[0], rel=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "index"), [(30, 11), (30, 106), (32, 270), (32, 624), (32, 710), (33, 3), (33, 56), (33, 304)]
)
def test_random_problems_with_awkward_roots_and_ranges(seed, index):
    found = findings(problem(seed, index), 60)
    assert [str(finding) for finding in found if finding.kind in ("wrong", "crashed")] == []


def test_a_sum_ends_where_its_terms_have_underflowed():
    beyond = -np.expm1(-stats.poisson(0.5).sf(np.arange(60)) / 2)
    formula = sr.derive("MinMaxVar(1)", "Poisson(0.5).maximum(0.5)")
    assert formula.compile()() == pytest.approx(np.sum(1 - (1 - np.sqrt(beyond)) ** 2), rel=1e-12)


@pytest.mark.slow
def test_an_unsplit_integral_that_does_not_converge_is_derived_again():
    formula = sr.derive("TVaR(c)", "GEV(xi=a, sigma=1, mu=b).maximum(3)")
    largest = integrate.quad(lambda x: -np.expm1(-3 * stats.genextreme(-0.5).sf(x)), 0, np.inf)[0]
    below = integrate.quad(lambda x: np.exp(-3 * stats.genextreme(-0.5).sf(x)) - np.exp(-3), -2, 0)[0]
    assert float(formula.evalf(10, a=0.5, b=0, c=0)) == pytest.approx(largest - below, rel=1e-8)


@pytest.mark.slow
def test_a_condition_with_many_cases_is_stated_as_it_is_defined():
    law = sr.Binomial(3, 0.25).distort(sr.RVaR(alpha="a", beta=0.9)).truncate(high="b")
    assert not law.domain.has(IntegerRoot)
    a, b = sorted(law.symbols, key=str)
    for level, top in product((0.25, 0.5, 0.875), (-1, 0, 1, 2, 3)):
        is_valid = holds(law.domain, {a: Rational(level), b: Rational(top)})
        assert is_valid == (stats.binom(3, 0.25).cdf(top) > level)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_compiled_range_whose_ends_meet_at_infinity_is_empty(side):
    x, p = Symbol("x"), Symbol("p")
    ends = (Phiinv(1 / p), oo) if side > 0 else (-oo, -Phiinv(1 / p))
    tail = sr.Formula(1 + integral(phi(x), x, *ends), p >= 1).compile()
    assert tail(p=np.array([1.0, 4.0])) == pytest.approx([1, 1.75], rel=1e-12)


def test_an_end_of_an_integral_that_has_no_value_is_seen():
    x, a, b = Symbol("x"), Symbol("a"), Symbol("b")
    assert has_value(integral(exp(x), x, log(a), 0), {a: S.Zero})
    assert not has_value(integral(exp(x), x, log(a) ** 3 + b * log(a) ** 2, 0), {a: S.Zero})


def test_a_bound_that_is_a_ratio_of_logarithms_is_put_plainly():
    b = Symbol("b")
    assert Facts(b > 0).reduce(2**-b > Rational(1, 4)) == (b < 2)


def test_a_value_that_is_never_finite_may_be_undefined_at_an_edge():
    formula = sr.derive('Distortion("Min(b*u, 1)", where="b >= 1")', "StudentT(1, a, 1)")
    for route in (formula.evalf, formula.compile()):
        assert route(a=0, b=4) == math.inf and math.isnan(route(a=0, b=1))
