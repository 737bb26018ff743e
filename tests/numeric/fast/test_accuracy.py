"""Derived formulas, compiled, against values computed without symrisk."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy import special, stats

import symrisk as sr
from symrisk.numeric.fast import exact
from tests.numeric.fast.edges.comparing import keywords
from tests.reference import load


@cache
def compiled(measure, law):
    return sr.derive(measure, law).compile()


def named(point):
    return f"{point['measure']}-{point['law']}"


@pytest.fixture
def without_high_precision(monkeypatch):
    """The last resort costs milliseconds an element, so these cases must not need it."""
    monkeypatch.setattr(exact, "precise_value", lambda *_: pytest.fail("fell back on high precision"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("point", load("hard_points"), ids=named)
def test_hard_point_alone_and_inside_a_large_array(point):
    evaluator, catalogue = compiled(point["measure"], point["law"]), load("catalogue")
    hard, expected = keywords(point["measure_at"], point["law_at"]), float(point["value"])
    assert evaluator(**hard) == pytest.approx(expected, rel=1e-11, abs=0)

    law = catalogue["laws"][point["law"]]
    easy = keywords(catalogue["measures"][point["measure"]], law["at"])
    count = (
        70_000 if point["measure"] in law["closed"] and point["law"] in ("GPD", "Normal", "Lomax") else 500
    )
    arrays = {name: np.full(count, float(Fraction(value))) for name, value in easy.items()}
    for name, value in hard.items():
        arrays[name][-3] = value
    values = evaluator(**arrays)
    assert values[-3] == pytest.approx(expected, rel=1e-11, abs=0)
    np.testing.assert_allclose(np.delete(values, -3), float(law["values"][point["measure"]]), rtol=1e-12)


@pytest.mark.usefixtures("without_high_precision")
class TestStaysVectorised:
    def test_near_a_removable_singularity(self):
        xi = np.geomspace(1e-300, 1e-7, 3000) * np.resize([1, -1], 3000)
        low, high = -np.log(0.05), -np.log(0.005)
        first, second = (
            (0.05 * (low + 1) - 0.005 * (high + 1)),
            (0.05 * (low**2 + 2 * low + 2) - 0.005 * (high**2 + 2 * high + 2)),
        )
        values = compiled("RVaR", "GPD")(alpha=0.95, beta=0.995, xi=xi, sigma=1, mu=0)
        np.testing.assert_allclose(values, (first + xi * second / 2) / 0.045, rtol=1e-11)

    def test_on_narrow_ranges(self):
        alpha = np.linspace(0.6, 0.99, 500)
        values = compiled("RVaR", "Normal")(alpha=alpha, beta=alpha + 1e-10, mu=0, sigma=1)
        np.testing.assert_allclose(values, special.ndtri(alpha + 5e-11), rtol=1e-11)

    @pytest.mark.parametrize(
        ("law", "peer"),
        [
            ("Normal(0, 1)", stats.norm()),
            ("Lognormal(0, 2)", stats.lognorm(2)),
            ("Gamma(2.5, scale=1)", stats.gamma(2.5)),
            ("GEV(xi=0.25, sigma=1, mu=0)", stats.genextreme(-0.25)),
            ("Gumbel(0, 1)", stats.gumbel_r()),
        ],
    )
    def test_at_tails_down_to_1e_300(self, law, peer):
        t = np.geomspace(1e-300, 0.1, 60)
        np.testing.assert_allclose(compiled("VaR(tail=t)", law)(t=t), peer.isf(t), rtol=1e-11)

    def test_a_typed_law_with_a_named_root(self):
        law = sr.Law.from_survival("(exp(-x) + exp(-x^2/k))/2")
        x, k = np.geomspace(1e-3, 200, 50), np.linspace(0.5, 40, 50)
        tail = (np.exp(-x) + np.exp(-(x**2) / k)) / 2
        np.testing.assert_allclose(sr.derive("VaR(tail=t)", law).compile()(t=tail, k=k), x, rtol=1e-11)

    def test_beside_the_edge_of_finiteness(self):
        shape = 4 + np.arange(1, 50) * 2.0**-44
        values = compiled("PH", "ParetoI")(r=0.25, shape=shape, scale=1)
        np.testing.assert_allclose(values, shape / (shape - 4), rtol=1e-11)
