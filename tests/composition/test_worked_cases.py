"""Textbook problems and inputs from public bug reports."""

import pytest

import symrisk as sr
from tests.reference import load


@pytest.mark.parametrize("case", load("worked_cases"), ids=lambda case: case["id"])
def test_worked_case(case):
    value = float(sr.derive(case["measure"], case["law"]))
    assert value == pytest.approx(float(case["value"]), rel=1e-12, abs=0, nan_ok=True)
