"""Calibration, orness and the discrete Choquet integral."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import stats

import symrisk as sr
from tests.reference import load

PARETO = 518 / (519 - np.arange(1, 519))

pytestmark = pytest.mark.filterwarnings("ignore::symrisk.SymriskWarning")


def rows(name):
    return [row for row in load("gluevar_values")["values"] if row["id"] == name]


def glue(inputs):
    return sr.GlueVaR(inputs["alpha"], inputs["beta"], w1=inputs["w1"], w2=inputs["w2"])


@pytest.mark.parametrize(("row", "factor"), list(zip(rows("calib.algorithm"), (1, 10), strict=True)))
def test_the_grid_matches_the_reference(row, factor):
    expected = row["recomputed"]
    found = sr.calibrate_gluevar(PARETO * np.where(PARETO > 200, factor, 1), rank_by="area")
    assert (found.target, len(found.solutions)) == (
        pytest.approx(float(expected["target"])),
        expected["feasible"],
    )
    lowest = {name: float(value) for name, value in found.lowest.parameters.items()}
    lowest["area"] = float(found.lowest.area())
    assert lowest == pytest.approx(
        {name: float(value) for name, value in expected["lowest"].items()}, rel=1e-12
    )
    assert float(found.highest.area()) == pytest.approx(float(expected["highest_area"]), rel=1e-12)
    assert {found.lowest, found.highest} <= set(found.solutions)


def test_both_ends_of_every_segment_meet_the_target_and_have_their_orness():
    losses = np.random.default_rng(2).lognormal(1, 1, 700).round(1)
    found = sr.calibrate_gluevar(losses, "TVaR(0.97)", d=4)
    assert len(found.segments) > 3
    for segment in found.segments:
        for measure, score in zip((segment.lowest, segment.highest), segment.scores, strict=True):
            assert sr.estimate(measure, losses).value == pytest.approx(found.target, rel=1e-12)
            assert sr.orness(measure, losses) == pytest.approx(score, rel=1e-12)


def test_a_law_is_calibrated():
    found = sr.calibrate_gluevar(sr.Exponential(scale=2), rank_by="quotient-area", d=6)
    assert found.target == pytest.approx(stats.expon(scale=2).ppf(0.995))
    # The quotient area is the value on a unit exponential, so all the solutions share it.
    assert [score for s in found.segments for score in s.scores] == pytest.approx(
        [found.target / 2] * 2 * len(found.segments)
    )
    assert float(sr.derive(found.lowest, "Exponential(scale=2)")) == pytest.approx(found.target)


def test_with_an_infinite_mean_only_var_can_match():
    found = sr.calibrate_gluevar("Lomax(0.8, 1)", "VaR(0.95)", 0.9, 0.99, 10)
    assert {(m.alpha, m.parameters["w1"], m.parameters["w2"]) for m in found.solutions} == {
        (sympy.Rational(19, 20), 0, 0)
    }


def test_a_target_beyond_the_data_draws_a_warning():
    with pytest.warns(sr.SymriskWarning, match="50 losses are too few"):
        assert sr.calibrate_gluevar(np.arange(50)).target == 49


def test_no_solution_is_a_plain_answer():
    found = sr.calibrate_gluevar(PARETO, 1000)
    assert (found.solutions, found.lowest, found.highest) == ((), None, None)
    assert "No GlueVaR on the grid equals 1000" in str(found)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alpha_min": 90}, "did you mean 0.9"),
        ({"alpha_min": 0.9999}, "swap"),
        ({"d": 1}, "from 2 to"),
        ({"rank_by": "size"}, "not known"),
        ({"target": "VaR"}, "no value for alpha"),
    ],
)
def test_bad_input_gets_a_message(options, words):
    with pytest.raises(sr.SymriskError, match=words):
        sr.calibrate_gluevar(PARETO, **options)


@pytest.mark.parametrize("row", rows("table1.orness"))
def test_orness_of_the_published_solutions(row):
    assert sr.orness(glue(row["inputs"]), PARETO) == pytest.approx(float(row["recomputed"]), rel=1e-13)


@pytest.mark.parametrize("row", rows("table1.quotient-area"))
def test_quotient_area_of_the_published_solutions(row):
    assert float(glue(row["inputs"]).quotient_area()) == pytest.approx(float(row["recomputed"]), rel=1e-13)


def test_indicators_match_the_reference():
    found = sr.indicators(sr.TVaR(0.5), [5, 1, 4, 2, 3])
    assert found.weights == pytest.approx((0, 0, 0.2, 0.4, 0.4))
    for name, value in rows("orness.other")[0]["recomputed"].items():
        assert getattr(found, name) == pytest.approx(float(value))
    counts = np.arange(101)
    assert sr.orness(sr.Mean(), counts, stats.binom(100, 0.1).pmf(counts)) == pytest.approx(0.1)
    assert sr.orness(sr.Mean(), [1, 1, 1, 7]) == 0.25


def test_the_choquet_integral_takes_any_capacity():
    table = {"a": Fraction(1, 2), "b": Fraction(1, 4), ("a", "b"): 2}
    assert sr.choquet_integral({"a": 3, "b": -1}, table) == 0
    assert sr.choquet_weights({"a": -1, "b": 3}, table) == {"a": Fraction(7, 4), "b": Fraction(1, 4)}
    assert sr.choquet_integral([4, 1, 4], {(0, 2): 0.5, (0, 1, 2): 1}) == 2.5
    assert sr.choquet_integral([2, 9, 4], lambda event: min(len(event), 1)) == 9
    assert sr.choquet_integral([0, 100, 100, 300], sr.TVaR(0.5)) == 200
    m = sympy.Symbol("m")
    assert sympy.expand(sr.choquet_integral([5, 2], {0: m, (0, 1): 1})) == 3 * m + 2


@pytest.mark.parametrize(
    ("capacity", "words"),
    [
        ({0: 2, 1: 0, (0, 1): 1}, "monotone"),
        ({(0, 1): 1}, "no value for {1}"),
        (lambda event: 1, "empty set"),
    ],
)
def test_a_set_function_that_is_no_capacity_is_refused(capacity, words):
    with pytest.raises(sr.SymriskError, match=words):
        sr.choquet_integral([1, 2], capacity)
