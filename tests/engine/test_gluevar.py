"""GlueVaR against the corrected closed forms of Belles-Sampera, Guillén and Santolino (2017), Table 4.1."""

import pytest
from sympy import Rational, exp, log, symbols

import symrisk as sr
from symrisk.special import Phi, Phiinv, phi, tinv, tpdf
from tests.engine.cells import derived
from tests.reference import load

alpha, beta, h1, h2, mu, sigma, nu, k = symbols("alpha beta h1 h2 mu sigma nu k")
a, b, s = 1 - alpha, 1 - beta, (h2 - h1) / (beta - alpha)
c = h1 / b - s
qa, qb = Phiinv(alpha), Phiinv(beta)


def student_tail(level):
    return tpdf(tinv(level, nu), nu) * (nu + tinv(level, nu) ** 2) / (nu - 1)


BOOK = {
    "normal": ("Normal", None, mu + sigma * ((1 - h2) * qa + s * (phi(qa) - phi(qb)) + h1 / b * phi(qb))),
    "lognormal": (
        "Lognormal",
        None,
        (1 - h2) * exp(mu + sigma * qa)
        + exp(mu + sigma**2 / 2) * (s * (Phi(sigma - qa) - Phi(sigma - qb)) + h1 / b * Phi(sigma - qb)),
    ),
    "student": (
        "StudentT",
        "nu > 1",
        mu + sigma * (c * student_tail(beta) + s * student_tail(alpha) + (1 - h2) * tinv(alpha, nu)),
    ),
    "exponential": ("Exponential(scale=sigma)", None, sigma * (h2 - log(a) + c * b * log(a / b))),
    "gpd": (
        "GPD(k=k, mu=0)",
        "k > -1, k != 0",
        sigma / k * (1 - a**k + c * a**k * b + s * k * a ** (k + 1) / (k + 1) - c * b ** (k + 1) / (k + 1)),
    ),
    "gpd with k = -1": (
        "GPD(k=-1, mu=0)",
        "h1 = 0",
        sigma * (1 / a - 1) - s * b * sigma * (1 / b - 1 / a) + s * sigma * log(a / b),
    ),
    "gpd with k < -1": (
        "GPD(k=k, mu=0)",
        "k < -1, h1 = 0",
        sigma / k * (1 - a**k + s * b * (b**k - a**k)) + s * sigma * (a ** (k + 1) - b ** (k + 1)) / (k + 1),
    ),
}
LAW_OF_ID = {
    "glue.normal": "Normal",
    "glue.lognormal": "Lognormal",
    "glue.student": "StudentT",
    "glue.exponential": "GPD(k=k, mu=0)",
    "glue.gpd": "GPD(k=k, mu=0)",
    "glue.gpd-heavy": "GPD(k=k, mu=0)",
}


@pytest.mark.parametrize("row", BOOK)
def test_equals_the_corrected_table(row):
    law, where, form = BOOK[row]
    assert sr.verify(derived("GlueVaR", law), form, where=where).status == "proved"


@pytest.mark.parametrize(
    "case", [case for case in load("gluevar_values")["values"] if case["id"] in LAW_OF_ID]
)
def test_reference_value(case):
    found = derived("GlueVaR", LAW_OF_ID[case["id"]]).evalf(
        **{n: Rational(v) for n, v in case["inputs"].items()}
    )
    assert float(found) == pytest.approx(float(case["recomputed"]), rel=1e-13)
