"""Hypothesis strategies that draw parameters from their declared ranges."""

from hypothesis import assume
from hypothesis import strategies as st
from sympy import Rational, oo

import symrisk as sr

REACH = 6
GRID = 40


def values_in(allowed):
    low = allowed.low if allowed.low != -oo else min(allowed.high, 0) - REACH
    high = allowed.high if allowed.high != oo else max(allowed.low, 0) + REACH
    steps = st.integers(0 if allowed.includes("low") else 1, GRID if allowed.includes("high") else GRID - 1)
    return steps.map(lambda step: low + (high - low) * Rational(step, GRID))


@st.composite
def parameters(draw, family):
    """Valid values for every parameter of a law or a measure."""
    values = {name: draw(values_in(allowed)) for name, allowed in family().ranges.items()}
    for first, second in (("alpha", "beta"), ("h1", "h2"), ("low", "high")):
        if first in values and second in values:
            values[first], values[second] = sorted((values[first], values[second]))
    try:
        family(**values)
    except sr.SymriskError:
        assume(False)
    return values
