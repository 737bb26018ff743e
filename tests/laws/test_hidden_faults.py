"""Typed functions that fail only beside a pole, or on a set that a grid steps over."""

import math

import pytest

import symrisk as sr
from symrisk.validation import laws

DENSITY, SURVIVAL, QUANTILE = sr.Law.from_density, sr.Law.from_survival, sr.Law.from_quantile


@pytest.mark.parametrize(
    ("make", "text", "complaint"),
    [
        # cos x = x at 0.739085, and x³ − x = 5 at 1.90416.
        (DENSITY, "exp(-x) + 1e-30/(x^3 - x - 5)^2", "infinity, not 1: it diverges near x = 1.90416"),
        (DENSITY, "exp(-x)*(1 + 1e-30/(x - cos(x))^2)", "diverges near x = 0.739085"),
        (DENSITY, "exp(-x)*(1 + 1e-30*a/(x - cos(x))^2)", "diverges near x = 0.739085 when a ="),
        (DENSITY, "exp(-x)*(1 + 1e-30/(1 + sin(x)))", "diverges near x = 4.71239"),
        (DENSITY, "exp(-x)*(1 + 1e-20*tan(x)^2)", "diverges near x = 1.5708"),
        (DENSITY, "exp(-x)*(1 + 1e-20*gamma(3 - x)^2)", "diverges near x = 3"),
        (DENSITY, "exp(-x)*(1 - 2*exp(-1e30*(x - 7)^2))", "negative at x = 7"),
        (DENSITY, "exp(-x)*(1 - 2*exp(-(x - 900)^2))", "negative at x = (899|900)"),
        (SURVIVAL, "exp(-x)*(1 + 1e-25*tan(x))", "rises near x = 1.5708"),
        (SURVIVAL, "exp(-x - 1.0001*sin(x))", "rises at"),
        (DENSITY, "exp(-x) + 1e-20*(2 + sin(x))/(1 + x)", "diverges as x tends to oo"),
        (SURVIVAL, "(1 - 1e-13)*exp(-x) + 1e-13", "not 0, as x tends to oo"),
        (sr.Distortion, "Piecewise((2, Eq(u, 1/2)), (u, True))", "is 2 at u = 0.5, but 0.5 on both sides"),
        (QUANTILE, "p + 1e-20*tan(3*p)", "decreases near p = 0.523599"),
        (sr.Distortion, "u + 1e-20*u*(1 - u)*tan(2*u)", "decreases near u = 0.785398"),
    ],
)
def test_a_hidden_fault_is_found(make, text, complaint):
    with pytest.raises(sr.SymriskError, match=complaint):
        make(text)


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (SURVIVAL, "exp(-x - sin(x))"),
        (QUANTILE, "p*(p^2 - cos(p)^2)/(p - cos(p))"),
        (sr.Distortion, "tan(u)/tan(1)"),
    ],
)
def test_a_slope_that_touches_zero_or_a_pole_that_cancels_is_no_fault(make, text):
    assert make(text).domain


def test_an_end_is_sampled_once_its_limit_takes_too_many_steps(monkeypatch):
    monkeypatch.setattr(laws, "_STEPS_FOR_A_QUESTION", 0)
    assert "sampled" in SURVIVAL("(1 + x^1.37/(1 + log(1 + x)))^(-3)").doubt
    with pytest.raises(sr.SymriskError, match=r"is 0\.25, not 0, as x tends to oo"):
        SURVIVAL("1/4 + 3/4*(1 + x^1.39/(1 + log(1 + x)))^(-3)")


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ("F(x) = 0.3*(1 - exp(-x)) + 0.6999999999999999*(1 - exp(-2*x))", 0.65),
        ("F(x) = 0.3*(1 - exp(-x)) + 0.7000000000000002*(1 - (1 + x)^(-3))", 0.65),
        ('Law.from_survival("0.9999999999999999/(1 + exp(x - 2))", support=("-oo", "oo"))', 2),
    ],
)
def test_rounded_weights_leave_no_probability_at_infinity(law, mean):
    assert float(sr.derive("Mean", law)) == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize("weight", ["1", "1e-20"])
def test_a_waving_tail_of_index_one_has_no_mean(weight):
    law = SURVIVAL(f"(1 - {weight})*exp(-x) + {weight}*(1 + sin(log(1 + x))/2)/(1 + x)")
    assert float(sr.derive("Mean", law)) == math.inf
