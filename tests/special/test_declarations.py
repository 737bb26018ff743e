"""The special functions under SymPy's own operations, and the safe handling of numbers."""

import pickle

import pytest
import sympy as sp
from scipy import special, stats
from sympy import Integral, Lambda, Piecewise, exp, oo
from sympy import Rational as R

from symrisk.special import (
    Held,
    IntegerRoot,
    Phi,
    Phiinv,
    Root,
    X,
    betainv,
    gammainv,
    owens_t,
    parameters_of,
    phi,
    pin,
    release,
    standard_form,
    substitute,
    tcdf,
    tinv,
    tpdf,
)

a, k, x = sp.symbols("a k x")


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (phi(a) + Phi(-a), stats.norm.pdf(0.3) + stats.norm.sf(0.3)),
        (Phiinv(1 - a**400), stats.norm.isf(0.3**400)),
        (tpdf(a, 2.5) + tcdf(a, 2.5), stats.t.pdf(0.3, 2.5) + stats.t.cdf(0.3, 2.5)),
        (tinv(a, R(5, 2)), stats.t.ppf(0.3, 2.5)),
        (gammainv(a, 7), stats.gamma.ppf(0.3, 7)),
        (betainv(a, 2, a), stats.beta.ppf(0.3, 2, 0.3)),
        (owens_t(2, 1 / a), special.owens_t(2, 1 / 0.3)),
        (2 * Root(Lambda(x, x * exp(x) - a), 0, oo), 2 * special.lambertw(0.3).real),
        (
            IntegerRoot(Lambda(k, sp.lowergamma(k + 1, 9) / sp.gamma(k + 1) - a), 0, oo),
            stats.poisson.isf(0.3, 9),
        ),
    ],
    ids=str,
)
def test_subs_and_evalf_agree_with_scipy(expr, expected):
    assert float(expr.subs(a, R(3, 10)).evalf()) == pytest.approx(expected, rel=1e-13)


def test_pinning_keeps_simple_numbers_and_is_undone():
    expr = x ** R(5000, 11009) / 3 - R(199, 200) * a + R(5, 2)
    pinned = pickle.loads(pickle.dumps(pin(expr)))
    assert pinned.atoms(sp.Rational) == {R(1, 3), R(5, 2), -1}
    assert parameters_of(pinned) == [a, x]
    assert release(pinned) == expr


@pytest.mark.parametrize(
    "expr", [sp.uppergamma(a, x), x**a, exp(a * sp.log(x)), sp.gamma(a), (x * k) ** a], ids=str
)
def test_a_number_that_would_explode_is_held(expr):
    placed = substitute(expr, {a: 10**12, x: R(1, 100)})
    assert placed.atoms(Held) == {Held(sp.Integer(10**12))}
    assert pickle.loads(pickle.dumps(placed)) == placed


def test_substitution_respects_bound_variables():
    placed = substitute(Integral(a * x, (x, 0, x)), {a: x, x: 2})
    assert placed.doit() == 2 * x


def test_a_branch_that_does_not_apply_is_never_built():
    assert substitute(Piecewise((1, sp.Eq(a, 0)), (sp.Max(1 / a, x), True)), {a: 0}) == 1


def test_a_root_does_not_depend_on_the_name_of_its_variable():
    root = Root(Lambda(X, exp(X) + X - a), -oo, oo)
    assert root == Root(Lambda(k, exp(k) + k - a), -oo, oo) == root.xreplace({X: 1})
    nested = Root(Lambda(a, root - 1), -oo, oo)
    assert float(nested.evalf(5)) == pytest.approx(float(exp(1) + 1), rel=1e-4)


def test_standard_form():
    assert standard_form(0.995 * sp.erfc(x / sp.sqrt(2))) == R(199, 100) * Phi(-x)
