"""Premium principles, moments and the measures beyond VaR."""

import math
from math import inf, nan

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

import symrisk as sr
from symrisk.syntax.expressions import parse_condition, parse_expression

PRINCIPLES = {
    "B": "ExpectedValuePremium(1)",
    "C": "VariancePremium(1)",
    "D": "StandardDeviationPremium(1)",
    "E": 'UtilityPremium("log(x)", 1)',
    "F": "ExponentialPremium(1)",
    "G": "EsscherPremium(1)",
    "H": "PH(r=0.5)",
}
# Equally likely states, with the premiums printed in the study of Court's table.
PRINTED = [
    ([0, 1], {"C": 0.75, "D": 1, "E": 0.6180, "F": 0.6201, "G": 0.7311, "H": 0.7071}),
    ([0, 2], {"C": 2, "D": 2, "E": 1.4142, "F": 1.4338, "G": 1.7616, "H": 1.4142}),
    ([0, 1, 1, 2], {"C": 1.5, "D": 1.7071, "E": 1.2720, "F": 1.2402, "G": 1.4621, "H": 1.3660}),
    ([1], {"B": 2, "C": 1, "D": 1, "E": 1, "F": 1, "G": 1, "H": 1}),
    ([0, 4, 4, 4], {"B": 6, "C": 6, "D": 4.7321}),
    ([0, 1, 2], {"D": 1.8165}),
    ([0, 1, 1], {"D": 1.1381}),
    ([0, 0, 1], {"D": 0.8047}),
    ([0, 3], {"G": 2.8577}),
    ([1, 3], {"G": 2.7616}),
]


@pytest.mark.parametrize(("states", "premiums"), PRINTED, ids=str)
def test_the_table_of_counterexamples(states, premiums):
    found = {key: float(sr.derive(PRINCIPLES[key], sr.Empirical(states))) for key in premiums}
    assert found == pytest.approx(premiums, abs=5e-5)


@pytest.mark.parametrize(
    ("measure", "law", "expected", "finite_if"),
    [
        ("Variance", "Lomax(a, s)", "a*s^2/((a - 1)^2*(a - 2))", "a > 2"),
        ("Variance", "NegativeBinomial(r=r, beta=b)", "r*b*(1 + b)", "True"),
        ("VariancePremium(t)", "Binomial(n, p)", "n*p*(1 + t*(1 - p))", "True"),
        ("Skewness", "Poisson(m)", "1/sqrt(m)", "True"),
        ("Moment(k)", "Weibull(c, s)", "s^k*gamma(1 + k/c)", "k + c > 0"),
        ("MGF(t)", "Exponential(scale=s)", "1/(1 - s*t)", "s*t < 1"),
        ("ExponentialPremium(b)", "Gamma(a, scale=s)", "-a*log(1 - b*s)/b", "b*s < 1"),
        ("ExponentialPremium(b)", "Poisson(m)", "m*(exp(b) - 1)/b", "True"),
        ("EsscherPremium(h)", "Normal(m, s)", "m + h*s^2", "True"),
        ("EsscherPremium(h)", "Poisson(m)", "m*exp(h)", "True"),
        ('UtilityPremium("-exp(-b*x)")', "Gamma(a, scale=s)", "-a*log(1 - b*s)/b", "b*s < 1"),
        ('UtilityPremium("x", 5)', "Lomax(a, s)", "s/(a - 1)", "a > 1"),
        ("CTE(q)", "Exponential(scale=s)", "s*(1 - log(1 - q))", "True"),
        ("MeanExcess(q)", "Exponential(scale=s)", "s", "True"),
        ("StopLossPremium(tail=t)", "ParetoI(a, 1)", "t^(1 - 1/a)/(a - 1)", "a > 1"),
    ],
)
def test_textbook_forms(measure, law, expected, finite_if):
    formula = sr.derive(measure, law)
    difference = sp.expand_log(formula.expr - parse_expression(expected), force=True)
    assert sp.simplify(difference) == 0
    assert formula.finite_if == parse_condition(finite_if)


@pytest.mark.parametrize(
    ("measure", "law", "value"),
    [
        ("ExponentialPremium(0.001)", "Lognormal(0, 1)", inf),
        ("ExponentialPremium(0.5)", "Gamma(2, scale=2)", inf),
        ("ExponentialPremium(log(2))", "Geometric(p=0.5)", inf),
        ("EsscherPremium(0.1)", "Lomax(3, 1)", nan),
        ("EsscherPremium(0.5)", "InverseGaussian(1, 1)", inf),
        ("ExponentialPremium(0.5)", "InverseGaussian(1, 1)", 2),
        ("Variance", "Lomax(0.5, 1)", inf),
        ("Variance", "StudentT(2, 0, 1)", inf),
        ("Variance", "StudentT(1, 0, 1)", nan),
        ("VariancePremium(1)", "-Lomax(1.5, 1)", inf),
        ("VariancePremium(1)", "-Lomax(0.5, 1)", nan),
        ("ExpectedValuePremium(1)", "-Lomax(0.5, 1)", -inf),
        ("Skewness", "Lomax(2.5, 1)", inf),
        ("Skewness", "Lomax(1.5, 1)", nan),
        ("Skewness", "Discrete([3], [1])", nan),
        ("Moment(-1)", "Exponential(scale=1)", inf),
        ("Moment(3)", "Normal(1, 2)", 13),
        ('UtilityPremium("log(x)", 100)', "Exponential(scale=1)", inf),
        ('UtilityPremium("log(x)", 100)', "Poisson(1)", inf),
        ('UtilityPremium("-exp(-x)", 1)', "Lomax(3, 1)", inf),
        ('UtilityPremium("sqrt(x)", 1)', "Uniform(0, 10)", 9),
        ("CTE(0.8)", "Empirical([0, 1, 1, 5])", nan),
        ("CTE(0.99)", "Lomax(2, 1).layer(attachment=0, limit=9)", nan),
        ("StopLossPremium(0.8)", "Empirical([0, 1, 1, 5])", 0),
        ("CTE(0.9)", "Lomax(1, 1)", inf),
    ],
)
def test_the_edges_of_finiteness(measure, law, value):
    assert float(sr.derive(measure, law)) == pytest.approx(value, nan_ok=True)


def central(mean, power):
    centre = mean(lambda x: x)
    return mean(lambda x: (x - centre) ** power)


def fair(u, wealth):
    return lambda mean: optimize.brentq(
        lambda p: mean(lambda x: u(wealth + p - x)) - u(wealth), 0, 30, xtol=1e-13
    )


# Each takes the function that gives the expectation of a payoff.
DEFINITIONS = {
    "ExpectedValuePremium(0.2)": lambda mean: 1.2 * mean(lambda x: x),
    "VariancePremium(0.2)": lambda mean: mean(lambda x: x) + 0.2 * central(mean, 2),
    "StandardDeviationPremium(0.2)": lambda mean: mean(lambda x: x) + 0.2 * central(mean, 2) ** 0.5,
    "Skewness": lambda mean: central(mean, 3) / central(mean, 2) ** 1.5,
    "Moment(0.5)": lambda mean: mean(np.sqrt),
    "ExponentialPremium(0.1)": lambda mean: 10 * math.log(mean(lambda x: np.exp(x / 10))),
    "EsscherPremium(0.1)": lambda mean: mean(lambda x: x * np.exp(x / 10)) / mean(lambda x: np.exp(x / 10)),
    'UtilityPremium("log(x)", 50)': fair(np.log, 50),
    'UtilityPremium("-exp(-x/10)", 50)': fair(lambda w: -np.exp(-w / 10), 50),
    'UtilityPremium("Min(x, 2*x)", 0)': fair(lambda w: np.minimum(w, 2 * w), 0),
}


def on_layer(payoff):
    law = stats.lomax(1.5, scale=10)
    inside = integrate.quad(lambda x: payoff(x) * law.pdf(x + 2), 0, 20, epsabs=1e-12, limit=200)[0]
    return payoff(0) * law.cdf(2) + inside + payoff(20) * law.sf(22)


SMALL, LARGE = (np.random.default_rng(3).uniform(0, 30, size) for size in (40, 5000))
COUNTS = np.arange(21)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        pytest.param(
            sr.Lomax(1.5, 10).layer(attachment=2, limit=20), on_layer, id="layer", marks=pytest.mark.slow
        ),
        pytest.param(sr.Empirical(SMALL), lambda payoff: payoff(SMALL).mean(), id="small sample"),
        pytest.param(
            sr.Empirical(LARGE), lambda payoff: payoff(LARGE).mean(), id="large", marks=pytest.mark.slow
        ),
        pytest.param(
            sr.Binomial(20, 0.3),
            lambda payoff: payoff(COUNTS) @ stats.binom.pmf(COUNTS, 20, 0.3),
            id="counts",
            marks=pytest.mark.slow,
        ),
    ],
)
@pytest.mark.parametrize("measure", DEFINITIONS)
def test_principles_against_their_definitions(measure, law, mean):
    assert float(sr.derive(measure, law)) == pytest.approx(DEFINITIONS[measure](mean), rel=1e-9)


def test_the_variance_of_a_large_sample_survives_a_large_mean():
    sample = 1e9 + np.arange(4001) / 8
    assert float(sr.derive("Variance", sr.Empirical(sample))) == pytest.approx(
        np.var(sample - 1e9), rel=1e-13
    )


def test_an_exponential_premium_beyond_the_range_of_floats():
    premium = sr.derive("ExponentialPremium(1)", sr.Empirical(np.arange(3000)))
    assert float(premium) == pytest.approx(2999 - math.log(3000 * (1 - 1 / math.e)), rel=1e-13)


def test_four_tail_measures_differ_on_an_atom():
    law = sr.Empirical([0, 1, 1, 5])
    measures = (sr.VaR, sr.CTE, sr.MeanExcess, sr.StopLossPremium, sr.TVaR)
    assert [sr.derive(measure(0.5), law).expr for measure in measures] == [1, 5, 4, 1, 3]


@pytest.mark.parametrize("level", [0.05, 0.25, 0.3, 0.5, 0.55])
def test_cte_of_a_layered_sample(level):
    sample = np.arange(40) // 2
    paid = np.clip(sample - 3, 0, 12)
    var = np.sort(paid)[math.ceil(round(40 * level, 9)) - 1]
    law = sr.Empirical(sample).layer(attachment=3, limit=12)
    assert float(sr.derive(sr.CTE(level), law)) == pytest.approx(paid[paid > var].mean())
    assert float(sr.derive(sr.CTE(), law).evalf(alpha=level)) == pytest.approx(paid[paid > var].mean())


@pytest.mark.parametrize(
    ("measure", "law", "message"),
    [
        ('UtilityPremium("-x", 1)', "Normal", "utility decreases"),
        ('UtilityPremium("x - x^2/200", 1)', "Normal", "utility decreases"),
        ('UtilityPremium("Min(x, 5)", 6)', "Normal", "does not increase at wealth = 6"),
        ('UtilityPremium("3", 1)', "Normal", "does not depend on x"),
        ('UtilityPremium("log(x)", 0)', "Normal", "outside the utility's domain"),
        ("ExponentialPremium(0)", "Normal", "must be positive"),
        ("Moment(0.5)", "Normal", "needs a positive loss"),
        ("Moment(-1)", "Poisson(1)", "needs a positive loss"),
    ],
)
def test_bad_input(measure, law, message):
    with pytest.raises(sr.SymriskError, match=message):
        sr.derive(measure, law)


def test_a_wealth_on_a_plateau_of_the_utility_is_refused_as_a_number_or_a_symbol():
    utility = "Min(x, 2) + Max(x - 5, 0)"
    with pytest.raises(sr.SymriskError, match=r"does not increase at wealth = 4\.5"):
        sr.UtilityPremium(utility, 4.5)
    formula = sr.derive(sr.UtilityPremium(utility, "w"), sr.Discrete([0, 1], [0.5, 0.5]))
    assert formula.evalf(w=9) == pytest.approx(0.5)
    with pytest.raises(sr.SymriskError, match="outside"):
        formula.evalf(w=3)


def test_a_symbolic_wealth_stays_below_the_peak_of_the_utility():
    formula = sr.derive(sr.UtilityPremium("Min(x, 100) - Min(x, 100)^2/200", "w"), sr.Uniform(0, 10))
    with pytest.raises(sr.SymriskError, match="w < 100"):
        formula.evalf(w=120)
