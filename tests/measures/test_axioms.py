"""The table of premium principles and their properties, with each counterexample recomputed in floats."""

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import symrisk as sr

COLUMNS = ("Cap", "Load", "Const", "Add", "Ind", "Com", "Hom", "T", "Sub", "M")


def variance(x, p):
    return p @ x**2 - (p @ x) ** 2


def log_utility(x, p):
    return brentq(lambda premium: p @ np.log(10 + premium - x) - np.log(10), x.max() - 10 + 1e-9, x.max() + 1)


def distorted(g):
    def measure(x, p):
        amounts = np.unique(x)
        return amounts[0] + np.diff(amounts) @ [g(p[x > amount].sum()) for amount in amounts[:-1]]

    return measure


def cte(x, p):
    var = min(amount for amount in x if p[x <= amount].sum() >= 0.9 - 1e-12)
    return p[x > var] @ x[x > var] / p[x > var].sum() if (x > var).any() else np.nan


TABLE = {
    "Mean": ("yyyyyyyyyy", None),
    "ExpectedValuePremium(0.2)": ("nnnyyyynyy", lambda x, p: 1.2 * p @ x),
    "VariancePremium(0.001)": ("nyynynnynn", lambda x, p: p @ x + 0.001 * variance(x, p)),
    "StandardDeviationPremium(0.05)": ("nyynnnyyyn", lambda x, p: p @ x + 0.05 * np.sqrt(variance(x, p))),
    "UtilityPremium(log(x), 10)": ("yyynnnnyny", log_utility),
    "ExponentialPremium(1)": ("yyynynnyny", lambda x, p: np.log(p @ np.exp(x))),
    "EsscherPremium(1)": ("yyynynnynn", lambda x, p: p @ (x * np.exp(x)) / (p @ np.exp(x))),
    "PH(r=0.5)": ("yyynnyyyyy", distorted(np.sqrt)),
    "PH(r=2)": ("ynynnyyyny", distorted(np.square)),
    "VaR(0.995)": ("ynynnyyyny", distorted(lambda u: u > 0.005 + 1e-15)),
    "ConstantCostOfCapital(r=0.1)": ("yyynyyyyyy", distorted(lambda u: (u + 0.1) / 1.1)),
    "Variance": ("nnnnynnnnn", variance),
    "CTE(0.9)": ("yynnnnyynn", cte),
}


def is_broken(column, risks, values, p):
    x, rho = risks["X"], values["X"]
    if column in ("Add", "Ind", "Com", "Sub"):
        assert np.array_equal(x + risks["Y"], risks["X + Y"])
        gap = values["X + Y"] - rho - values["Y"]
        return gap > 1e-12 if column == "Sub" else abs(gap) > 1e-12
    return {
        "Cap": lambda: rho > x.max(),
        "Load": lambda: rho < p @ x,
        "Const": lambda: len(set(x)) == 1 and rho != x[0],
        "Hom": lambda: abs(values["2X"] - 2 * rho) > 1e-12,
        "T": lambda: abs(values["X + 1"] - rho - 1) > 1e-12,
        "M": lambda: (x <= risks["Y"]).all() and rho > values["Y"],
    }[column]()


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * n.startswith("CTE")) for n in TABLE]
)
def test_table(name):
    row, peer = TABLE[name]
    verdicts = sr.axioms(name)
    assert "".join("y" if verdicts[column] else "n" for column in COLUMNS) == row
    for column in (column for column in COLUMNS if not verdicts[column]):
        found = verdicts[column].counterexample
        p = np.array(found.probabilities, float)
        risks = {key: np.array(losses, float) for key, losses in found.risks.items()}
        values = {key: peer(losses, p) for key, losses in risks.items()}
        assert values == pytest.approx(
            {key: float(value) for key, value in found.values.items()}, nan_ok=True
        )
        assert is_broken(column, risks, values, p)
        x, y = risks["X"], risks.get("Y")
        if column == "Com":
            assert (np.subtract.outer(x, x) * np.subtract.outer(y, y) >= 0).all()
        if column == "Ind":
            assert all(
                p[(x == i) & (y == j)].sum() == pytest.approx(p[x == i].sum() * p[y == j].sum())
                for i in x
                for j in y
            )


def test_symbolic_parameters():
    assert sr.axioms("Wang")["coherent"].condition == (sp.Symbol("lam") >= 0)
    assert sr.axioms("Wang", where="lam > 0")["coherent"]
    assert sr.axioms("ExponentialPremium")["convex"]
    assert "theta" in sr.axioms("VariancePremium")["monotonicity"].witness


def test_an_exponential_utility_adds_over_independent_risks():
    assert sr.axioms(sr.UtilityPremium("-exp(-x/5)", wealth=0))["Ind"]


@pytest.mark.parametrize("name", ["monotonicity", "subadditivity", "convexity"])
def test_values_shared_between_laws_of_one_shape_are_those_of_each_law(name):
    verdict = sr.axioms("CTE(1/2)")[name]
    chances = verdict.counterexample.probabilities
    for risk, value in verdict.counterexample.values.items():
        states = list(zip(verdict.counterexample.risks[risk], chances, strict=True))
        median = min(x for x, _ in states if 2 * sum(p for y, p in states if y <= x) >= 1)
        beyond = [(x, p) for x, p in states if x > median]
        assert value == sum(x * p for x, p in beyond) / sum(p for _, p in beyond)
