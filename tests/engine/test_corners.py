"""Points at which two special cases meet, and amounts that the atoms of a law only tend to."""

import math

import pytest

import symrisk as sr


def test_the_printed_form_has_a_value_where_a_constant_law_meets_a_pole():
    formula = sr.derive("ProportionalOdds(theta=a)", "c*Exponential(scale=3) + 0.5")
    printed = sr.Formula(formula.expr)
    assert [printed.evalf(a=a, c=c) for a, c in ((1, 0), (2, 0), (1, 1))] == [0.5, 0.5, 3.5]


@pytest.mark.parametrize(
    ("maps", "expected"),
    [
        (("exp(-x)", "Piecewise((0, x <= 1), (x, True))"), 0),
        (("exp(-x)", "Max(x, 1/2)"), 0.5 + math.exp(-2) / 2),
        (("1 - exp(-x)", "Max(x, 1/2)"), 1 - math.exp(2 / math.e - 2) + math.exp(-2) / 2),
    ],
)
def test_a_map_of_atoms_that_crowd_toward_an_amount(maps, expected):
    law = sr.Poisson(2).transform(maps[0]).transform(maps[1])
    assert float(sr.derive("Mean", law)) == pytest.approx(expected, rel=1e-12)
