from fractions import Fraction

import pytest

import symrisk as sr


@pytest.fixture(scope="session")
def reference_measure():
    """The measure that a row of estimation_values.json describes."""

    def build(row):
        def number(key):
            return Fraction(row[key])

        return {
            "ph": lambda: sr.PH(r=1 / number("xi")),
            "var": lambda: sr.VaR(number("alpha")),
            "tvar": lambda: sr.TVaR(number("alpha")),
            "dual_power": lambda: sr.DualPower(number("xi")),
            "beta": lambda: sr.BetaDistortion(number("a"), number("b")),
            "gini": lambda: sr.Gini(number("theta")),
            "lookback": lambda: sr.Lookback(number("a")),
            "wang": lambda: sr.Wang(lam=number("lambda")),
        }[row.get("family", "ph")]()

    return build
