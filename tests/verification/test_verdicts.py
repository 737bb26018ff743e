"""No verdict is stronger than its grounds: undefined sides, divergence, jumps, and searches over laws."""

import pytest
import sympy
from sympy import Rational

import symrisk as sr

x = sympy.Symbol("x")


def test_undefined_equals_nothing():
    assert sr.verify(sr.derive("Mean", "Cauchy(0, 1)"), sr.derive("Mean", "Cauchy(5, 1)")).status == "refuted"
    mean = sr.derive("Mean", "StudentT(nu, 0, 1)")
    assert str(sr.verify(mean, mean).condition) == "nu > 1"


@pytest.mark.parametrize(
    ("statement", "status"),
    [
        ("Sum(1/k, (k, 1, oo)) - Sum(1/k, (k, 1, oo)) == 0", "supported"),
        ("Sum(1/k^2, (k, 1, oo)) - Sum(1/k^2, (k, 1, oo)) == 0", "proved"),
        ("Sum(1/k, (k, 1, oo)) == oo", "undecided"),
    ],
)
def test_a_series_is_finite_only_if_it_converges(statement, status):
    assert sr.verify(statement).status == status


def test_a_divergent_beta_integral_is_no_number():
    with pytest.raises(sr.SymriskError, match="undefined"):
        sr.verify("Mean() == betainc(0, 2, 0, 1/2)", law="Lomax(1, 1)")
    verdict = sr.verify("Mean() == betainc(a, 2, 0, 1/2)", law="Lomax(1, 1)", where="a = 0")
    assert (verdict.status, "finite" in verdict.explanation) == ("refuted", False)


@pytest.mark.parametrize(
    ("call", "inside", "outside"),
    [
        ("hyper((1, 1), (2,), z)", "z < 1", "z >= 1"),
        ("hyper((1, 1), (3,), z)", "z <= 1", "z > 1"),
        ("hyper((1,), (z,), 2)", "z > 0", "z = -2"),
        ("besseli(1/2, z)", "z >= 0", "z < 0"),
        ("betainc(1/2, 3/2, 0, z)", "0 <= z <= 1", "z > 1"),
        ("betainc_regularized(1/2, 3/2, 0, z)", "0 <= z <= 1", "z < 0"),
    ],
)
def test_a_special_function_must_be_real(call, inside, outside):
    statuses = [sr.verify(f"{call} - {call} == 0", where=where).status for where in (inside, outside)]
    assert statuses == ["proved", "refuted"]


def test_a_terminating_series_is_real_everywhere():
    assert sr.verify("hyper((-2, 1), (3,), z) - hyper((-2, 1), (3,), z) == 0").status == "proved"


def test_what_a_sympy_operand_still_shows_is_checked():
    assert sr.verify(sympy.Mul(x, 1 / x, evaluate=False), 1).condition == sympy.Ne(x, 0)
    assert sr.verify(sympy.exp(sympy.log(x), evaluate=False), x).condition == (x > 0)


@pytest.mark.parametrize(
    ("law", "formula", "levels"),
    [
        ("Empirical([1, 2, 3, 4])", "floor(4*q) + 1", {Rational(k, 4) for k in (1, 2, 3)}),
        ("Geometric(p=1/2)", "floor(log(1 - q)/log(1/2))", {1 - Rational(1, 2**k) for k in range(1, 9)}),
    ],
)
def test_a_step_function_is_tried_exactly_where_it_jumps(law, formula, levels):
    verdict = sr.verify(sr.derive("VaR(q)", law), formula)
    assert (verdict.status, verdict.witness["q"] in levels) == ("conditional", True)


@pytest.mark.slow
def test_the_probabilities_of_small_laws_are_searched():
    assert sr.verify("StandardDeviationPremium(1) <= MaxLoss()").status == "refuted"
    # On a loss of 0 or 1, p + √(p·(1 − p))/100 passes 1 only once p passes 0.9999.
    verdict = sr.verify("StandardDeviationPremium(1/100) <= MaxLoss()")
    assert (verdict.status, verdict.witness) == ("refuted", {})
    assert verdict.explanation.startswith("On Discrete([0, 1], [")


@pytest.mark.slow
def test_no_proof_rests_on_a_grid():
    lesser = sr.Wang(lam=1).minimum(sr.PH(r=0.5))
    assert sr.verify(f"distorted({lesser!r}, 1/2) <= 1").status == "supported"
    assert lesser.is_concave().status == "proved"


def test_a_function_at_or_beside_its_pole_gets_a_verdict():
    assert sr.verify("Mean() == expint(1, 0)", law="Lomax(2, 1)").status == "refuted"
    # The polylogarithm is 1000, though its argument rounds to the pole.
    assert sr.PH(r="900/polylog(1, 1 - exp(-1000))").is_concave().status == "proved"
