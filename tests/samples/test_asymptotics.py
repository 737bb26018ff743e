from fractions import Fraction

import pytest
from scipy import stats

import symrisk as sr
from tests.reference import load


@pytest.fixture(scope="module")
def formulas():
    laws = {"exponential": sr.Exponential(scale=1), "pareto": sr.ParetoI("1/gamma", 1)}
    measures = {"var": sr.VaR(), "tvar": sr.TVaR(), "ph": sr.PH()}
    return {
        (m, name): sr.asymptotic_variance(measures[m], law) for m in measures for name, law in laws.items()
    }


@pytest.mark.parametrize("row", load("estimation_values")["classical_asymptotic_variance"])
def test_symbolic_variances_match_the_reference(row, formulas):
    formula = formulas[row["family"], row["law"].partition("(")[0]]
    values = {"gamma": 0.2, "alpha": row.get("alpha"), "r": 1 / Fraction(row.get("xi", 1))}
    assert formula.closed
    found = formula.evalf(**{name: values[name] for name in formula.symbols})
    assert float(found) == pytest.approx(float(row["sigma2"]), rel=1e-12)


def test_the_mean_has_the_variance_of_the_law():
    assert float(sr.asymptotic_variance("Mean", "Gamma(3, scale=2)")) == pytest.approx(12)
    assert float(sr.asymptotic_variance("Mean", "Discrete([0, 10], [0.8, 0.2])")) == pytest.approx(16)


def test_gluevar_joins_its_step_to_its_slopes():
    law, w1, w2 = stats.norm(), 0.25, 0.5
    low, high = law.ppf([0.9, 0.99])

    def influence(x):
        return w1 * max(x - high, 0) / 0.01 + w2 * (x - low) / 0.1 + (1 - w1 - w2) * 1 / law.pdf(low)

    first, second = (
        sum(law.expect(lambda x, k=k: influence(x) ** k, lb=a, ub=b) for a, b in ((low, high), (high, 12)))
        for k in (1, 2)
    )
    found = sr.asymptotic_variance(sr.GlueVaR(0.9, 0.99, w1=w1, w2=w2), sr.Normal(0, 1))
    assert float(found) == pytest.approx(second - first**2, rel=1e-8)


def test_a_quantile_at_a_gap_is_not_asymptotically_normal():
    with pytest.raises(sr.SymriskError, match="not asymptotically normal"):
        sr.asymptotic_variance("VaR(0.8)", "Discrete([0, 10], [0.8, 0.2])")
