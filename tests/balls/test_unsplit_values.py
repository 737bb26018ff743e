"""Integrands with many rows and steps, as the unsplit integral has, and the steps that one value may take."""

import math

import pytest
from sympy import Integral, Piecewise, Rational, Symbol, exp, floor, log, oo, sin, sqrt

import symrisk as sr
from symrisk import budget
from symrisk.balls import NotConverged, evaluate, scope
from symrisk.balls.evaluation import STEPS_FOR_A_VALUE
from tests.differential.problems import problem

x, t = Symbol("x", real=True), Symbol("t", real=True)


def test_a_condition_is_not_searched_where_its_row_is_not_taken():
    survival = Integral(t * exp(-t), (t, x, oo))
    body = Piecewise(
        (0, x < 0), (Piecewise((survival, survival < 2 / exp(1)), (0, True), evaluate=False), True)
    )
    with budget.budget(100_000):
        assert float(evaluate(Integral(body, (x, -oo, oo)), digits=10)) == pytest.approx(
            3 / math.e, rel=1e-10
        )


def test_terms_that_cancel_on_a_half_line():
    share = 1 - exp(-6)
    one = Piecewise((share, x < 0), (exp(-x), True)) / share
    value = evaluate(Integral(1 - sqrt(one), (x, -oo, 0)) + 1)
    assert float(value) == pytest.approx(1, rel=1e-14)


def test_a_condition_on_a_count_is_not_searched_between_its_atoms():
    survival = 2 ** -floor(x)
    body = Piecewise(*((k * survival, log(survival) < k - 20) for k in range(1, 20)), (0, True))
    expected = sum(next((k for k in range(1, 20) if -n * math.log(2) < k - 20), 0) / 2**n for n in range(99))
    with budget.budget(60_000):
        assert float(evaluate(Integral(body, (x, 0, oo)), digits=10)) == pytest.approx(expected, rel=1e-10)


def test_a_step_that_passes_an_integer_is_still_searched():
    body = Piecewise((1, exp(floor(x)) > 2), (0, True))
    assert float(evaluate(Integral(body, (x, Rational(1, 3), Rational(3, 2))))) == pytest.approx(
        0.5, rel=1e-14
    )


def test_one_value_gives_up_within_its_steps(monkeypatch):
    charges = []
    monkeypatch.setattr(scope, "spend", lambda _: (charges.append(1000), budget.spend(1000)))
    waves = Integral(sin(x**3), (x, 0, 50))
    with pytest.raises(NotConverged, match="too many steps"):
        sr.Formula(waves).evalf()
    assert sum(charges) <= STEPS_FOR_A_VALUE + 5_000


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::symrisk.SymriskWarning")
@pytest.mark.parametrize(
    ("index", "point", "expected"),
    [
        (31, {"a": 0.5, "b": 0.75, "c": 2}, 4.215686655273398),
        (178, {"a": 0, "b": 0, "c": 0.99}, 18.9692728255242),
        (451, {"a": 3, "b": 2, "c": 0.75}, 4.331112306305569),
        (931, {"a": 0.5, "b": 1}, 13.245427853308744),
    ],
)
def test_composed_problems(index, point, expected):
    formula = sr.derive(*tuple(problem(30, index))[:2])
    assert float(formula.evalf(10, **point)) == pytest.approx(expected, rel=1e-10)
    assert formula.compile()(**point) == pytest.approx(expected, rel=1e-10)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::symrisk.SymriskWarning")
def test_tails_that_are_undecided_in_symbols_are_decided_with_numbers():
    # The survival function falls like x^(−3/2), so its square root has no integral.
    measure = 'TailDistortion(Distortion("0.75*sqrt(u) + 0.25*u"), 0.25)'
    assert sr.derive(measure, "InverseGamma(1.5, 3).excess(a).maximum(3)").evalf(10, a=0.5) == math.inf
