"""Integrals over a law that is known only in float64."""

import math

import pytest
from scipy import stats

import symrisk as sr

pytestmark = pytest.mark.filterwarnings("ignore:finiteness is not proved")
# Under another name, no family is matched to it.
KAPPA = type(stats.kappa3)(a=0.0, name="kappa")


@pytest.mark.parametrize(
    "law", [stats.foldcauchy(1), stats.skewcauchy(0.3), KAPPA(0.9), stats.crystalball(1, 1.9)]
)
def test_a_tail_that_outlasts_float64_is_refused(law):
    with pytest.raises(sr.SymriskError, match="may be infinite: the law's tail still has weight"):
        float(sr.derive(sr.Mean(), sr.Law.from_scipy(law)))


@pytest.mark.parametrize(
    "law", [stats.skewcauchy(0.3), KAPPA(0.9), pytest.param(stats.yulesimon(1), marks=pytest.mark.slow)]
)
def test_an_evaluator_gives_no_number_for_such_a_tail(law):
    with pytest.warns(sr.SymriskWarning, match="could not be computed"):
        assert math.isnan(sr.derive(sr.Mean(), sr.Law.from_scipy(law)).compile()())


def test_a_quantile_that_scipy_cannot_reach_spoils_no_other():
    law = stats.ncf(3, 12, 1)
    assert sr.derive(sr.Mean(), sr.Law.from_scipy(law)).compile()() == pytest.approx(law.mean(), rel=1e-9)


@pytest.mark.parametrize("law", [stats.foldnorm(1), stats.mielke(2, 1.3), KAPPA(1.2)])
def test_a_finite_mean_is_found(law):
    assert float(sr.derive(sr.Mean(), sr.Law.from_scipy(law))) == pytest.approx(law.mean(), rel=1e-9)


@pytest.mark.parametrize("shape", [0.9, 1, 1.01, 2.5])
def test_kappa3_is_a_dagum_law_and_so_its_tail_is_decided(shape):
    frozen = stats.kappa3(shape, 1, 2)
    law = sr.Law.from_scipy(frozen)
    assert float(sr.derive(sr.VaR(0.9), law)) == pytest.approx(frozen.ppf(0.9), rel=1e-12)
    assert math.isinf(float(sr.derive(sr.Mean(), law))) == (shape <= 1)
