"""The 275 reference cells: each law and measure with symbols, and the point at which it has a known value."""

from functools import cache

from sympy import Rational

import symrisk as sr
from tests.reference import load

CATALOGUE = load("catalogue")
LAWS = CATALOGUE["laws"]
MEASURES = CATALOGUE["measures"]
CELLS = [(law, measure) for law in LAWS for measure in MEASURES]


@cache
def derived(measure, law):
    return sr.derive(measure, law)


def point(measure_values, law_values):
    """Keywords for a formula. A measure's name gains `_g` where the law has it too."""
    renamed = {f"{name}_g" if name in law_values else name: value for name, value in measure_values.items()}
    return {name: Rational(value) for name, value in (renamed | law_values).items()}


def typed(given, expr, support=None, where=None):
    build = getattr(sr.Law, f"from_{given}")
    return (
        build(expr, where=where) if given == "quantile" else build(expr, support=tuple(support), where=where)
    )
