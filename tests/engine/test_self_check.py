"""A closed form is returned only after quadrature of the definition has confirmed it."""

import pytest

import symrisk as sr
from symrisk.choquet import solving


def test_a_wrong_rule_gives_the_integral_not_a_wrong_formula(monkeypatch):
    right = solving.integrate

    def slightly_wrong(*arguments):
        solution = right(*arguments)
        return solution._replace(value=solution.value * 1000001 / 1000000)

    monkeypatch.setattr(solving, "integrate", slightly_wrong)
    monkeypatch.setattr(solving, "_closed", solving._closed.__wrapped__)
    formula = sr.derive("PH(r=q)", "Exponential(scale=c)")
    assert not formula.closed
    assert any("did not confirm" in step.text for step in formula.steps)
    assert float(formula.evalf(q=0.8, c=2)) == pytest.approx(2.5, rel=1e-14)


def test_the_steps_name_each_stage():
    names = [step.name for step in sr.derive("TVaR", "Weibull").steps]
    assert names[:3] == ["definition", "split", "tails"]
    assert {"substitution", "gamma kernel"} <= set(names)
    assert names[-2:] == ["tidy", "check"]
