"""Ordinary amounts beside symbols, on which SymPy's exact arithmetic can run without end."""

import pytest
from scipy import integrate, stats

import symrisk as sr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "peer"),
    [
        ("Lomax(2.2, 80000)", stats.lomax(2.2, scale=80000)),
        ("ParetoI(1.9, 50000)", stats.pareto(1.9, scale=50000)),
        ("BurrXII(a=1.8, c=1.3, scale=25000)", stats.burr12(1.3, 1.8, scale=25000)),
    ],
)
def test_a_layer_with_a_symbolic_attachment(law, peer):
    formula = sr.derive("TVaR(0.99)", f"{law}.layer(attachment=d, limit=750000)")
    kinks = [peer.isf(0.01)]
    expected = integrate.quad(lambda x: min(peer.sf(x) / 0.01, 1), 60000, 810000, points=kinks, epsrel=1e-12)
    assert formula.evalf(d=60000) == pytest.approx(expected[0], rel=1e-10)
