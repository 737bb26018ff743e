"""Integrals over a law that is known only in float64."""

import pytest
from scipy import stats

import symrisk as sr

pytestmark = pytest.mark.filterwarnings("ignore:finiteness is not proved")


@pytest.mark.parametrize("law", [stats.foldcauchy(1), stats.skewcauchy(0.3)])
def test_a_tail_that_outlasts_float64_is_refused(law):
    with pytest.raises(sr.SymriskError, match="may be infinite: the law's tail still has weight"):
        float(sr.derive(sr.Mean(), sr.Law.from_scipy(law)))


@pytest.mark.parametrize("law", [stats.foldnorm(1), stats.mielke(2, 1.3)])
def test_a_finite_mean_is_found(law):
    assert float(sr.derive(sr.Mean(), sr.Law.from_scipy(law))) == pytest.approx(law.mean(), rel=1e-9)
