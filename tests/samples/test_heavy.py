import math

import numpy as np
import pytest
from scipy import integrate

import symrisk as sr
from symrisk.samples.hill import hill_path
from tests.reference import load

VALUES = load("estimation_values")
SAMPLE = VALUES["sample"]

pytestmark = pytest.mark.filterwarnings("ignore::symrisk.SymriskWarning")


def heavy(measure, k=5, sample=SAMPLE, **options):
    return sr.estimate(measure, sample, "heavy-tail", k, **options)


@pytest.mark.parametrize("row", VALUES["hill_weissman"], ids=lambda row: row["k"])
def test_hill_and_weissman_match_the_reference(row):
    index = sr.hill(SAMPLE, row["k"])
    expected = (row["gamma"], *row["gamma_ci95"])
    assert index.threshold == row["threshold"]
    assert (index.gamma, *index.interval) == pytest.approx(expected, rel=1e-12)
    assert [column[row["k"] - 1] for column in hill_path(SAMPLE)[1:]] == pytest.approx(expected, rel=1e-12)
    assert index.quantile(0.99) == pytest.approx(row["var_99"], rel=1e-12)
    assert heavy(sr.VaR(0.99), row["k"]).value == pytest.approx(row["var_99"], rel=1e-12)


@pytest.mark.parametrize("row", VALUES["heavy_tail"], ids=lambda row: row["family"])
def test_the_general_estimator_matches_the_reference(row, reference_measure):
    measure = reference_measure(row)
    found = heavy(measure, row["k"])
    assert found.regime == row["regime"]
    assert found.value == pytest.approx(float(row["estimate"]), rel=1e-12)
    if row["regime"] == "infinite":
        assert math.isnan(found.stderr)
        assert "undecided" in found.notes[0]
        return
    assert (found.stderr, *found.interval) == pytest.approx((row["se"], *map(float, row["ci95"])), rel=1e-11)
    assert sr.tail_factor(measure).evalf(gamma=found.tail.gamma, p=0.25) == pytest.approx(row["H"], rel=1e-12)


@pytest.mark.parametrize("row", VALUES["reinsurance"], ids=lambda row: row["xi"])
def test_the_reinsurance_premium_matches_the_reference(row, reference_measure):
    realised, quantile, higher = (heavy(reference_measure(row), retention=r) for r in (2.9, "threshold", 10))
    assert [realised.value, quantile.value] == pytest.approx([float(row["estimate"])] * 2, rel=1e-12)
    assert higher.value == pytest.approx(row.get("estimate_at_retention_10", math.inf), rel=1e-12)
    if "se_realised_retention" in row:
        assert realised.stderr == pytest.approx(row["se_realised_retention"], rel=1e-11)
        assert quantile.stderr == pytest.approx(row["se_quantile_retention"], rel=1e-11)


def test_a_retention_below_the_threshold_adds_the_empirical_layer():
    edges = np.array([2, 2.2, 2.6, 2.9])
    layer = np.diff(edges) @ (np.array([8, 7, 6]) / 20) ** 0.8
    expected = VALUES["reinsurance"][1]["estimate"] + layer
    assert heavy(sr.PH(r=0.8), retention=2).value == pytest.approx(expected, rel=1e-12)


def test_k_is_chosen_as_in_the_reference():
    (row,) = VALUES["automatic_k"]
    found = heavy(sr.Mean(), None, (201 / np.arange(1, 201) - 1) ** 0.6)
    assert (found.tail.k, found.tail.gamma) == (row["k"], pytest.approx(row["gamma"], rel=1e-12))
    assert [k for k, _ in found.sensitivity] == [11, 46]


@pytest.mark.slow
def test_gluevar_with_its_jump_in_the_body_and_its_slopes_in_the_tail():
    gamma, falling = VALUES["hill_weissman"][1]["gamma"], sorted(SAMPLE)[::-1]
    tail = integrate.quad(lambda u: 2.9 * (0.25 / u) ** gamma, 0.1, 0.25)[0]
    expected = 0.5 * falling[10] + 0.5 * (tail + sum(falling[5:10]) / 20) / 0.4
    assert heavy(sr.GlueVaR(0.5, 0.9, h1=0, h2=0.5)).value == pytest.approx(expected, rel=1e-10)


@pytest.mark.slow
def test_a_premium_principle_takes_the_pareto_tail_too():
    mean = VALUES["heavy_tail"][0]
    found = heavy(sr.ExpectedValuePremium(0.1))
    assert (found.value, found.stderr) == (
        pytest.approx(1.1 * mean["estimate"]),
        pytest.approx(1.1 * mean["se"], rel=0.05),
    )
    assert heavy(sr.Variance()).value == math.inf


@pytest.mark.parametrize(
    ("sample", "k", "words"),
    [
        (SAMPLE, None, "too few to choose k"),
        (SAMPLE, 20, "from 1 to 19"),
        (SAMPLE, 2.5, "not a count"),
        ([-3, -1, 0, 2, 5], 2, "positive"),
        ([1, 5, 5, 5], 2, "all 5"),
    ],
)
def test_bad_input_gets_a_message(sample, k, words):
    with pytest.raises(sr.SymriskError, match=words):
        heavy(sr.Mean(), k, sample)


def test_an_automatic_k_at_its_cap_gets_a_note():
    levels = np.arange(1, 401) / 401
    pareto, lomax = levels**-0.3, levels**-0.3 - 1
    with pytest.warns(sr.SymriskWarning, match="k = 200 is the rule's cap"):
        sr.hill(pareto)
    assert "cap" in heavy(sr.Mean(), None, pareto).notes[0]
    assert heavy(sr.Mean(), 200, pareto).notes == sr.hill(lomax).notes == ()
