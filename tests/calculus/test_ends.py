"""The limit at an end of an interval, where plain substitution would be wrong."""

import pytest
import sympy as sp
from sympy import Rational, S, exp, oo

from symrisk.calculus.ends import end_value
from symrisk.signs.facts import Facts

y = sp.Symbol("y")
TINY = exp(-1 / y)


@pytest.mark.parametrize(
    ("expr", "limit"),
    [
        (y * sp.expint(1, TINY), 1),  # E₁(x) is about −ln x.
        (y * sp.beta(y, sp.pi), 1),  # B(a, b) is about 1/a.
    ],
)
def test_zero_times_a_pole_is_expanded(expr, limit):
    assert end_value(expr, y, S.Zero, oo, False, Facts()) == limit


@pytest.mark.parametrize(
    ("expr", "limit"),
    [
        (y * sp.lowergamma(y, 2), 1),  # γ(a, x) and B(x; a, b) are about x^a/a.
        (y * sp.lowergamma(y, TINY), exp(-1)),
        (y * sp.betainc(y, Rational(3, 2), 0, TINY), exp(-1)),
        (sp.betainc_regularized(y, Rational(3, 2), 0, TINY), exp(-1)),
        (y * sp.polylog(S.Half, 1 - y) ** 2, sp.pi),  # Li_½(1 − y) is about √(π/y).
    ],
)
def test_a_limit_at_a_pole_is_right_or_not_given(expr, limit):
    assert end_value(expr, y, S.Zero, oo, False, Facts()) in (limit, None)
