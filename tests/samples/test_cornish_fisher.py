"""The Cornish–Fisher law, and the comparison table that uses it."""

import math
from functools import cache

import numpy as np
import pytest
from scipy import stats

import symrisk as sr
from tests.reference import load

pytestmark = pytest.mark.filterwarnings("ignore::symrisk.SymriskWarning")

COLUMNS = ["VaR95", "TVaR95", "TVaR99.5", "Glue(11/30,2/3)", "Glue(0,1)", "Glue(1/20,1/8)"]
MODELS = {"normal": 1, "lognormal": 2, "student": 3, "gpd": 4}


def rows(name):
    return [row for row in load("gluevar_values")["values"] if row["id"] == name]


def measure_of(column):
    if column.startswith("Glue"):
        h1, h2 = column[5:-1].split(",")
        return sr.GlueVaR(0.95, 0.995, h1=h1, h2=h2)
    return (sr.TVaR if column.startswith("T") else sr.VaR)(0.995 if column.endswith(".5") else 0.95)


@cache
def formula(column, cubic):
    return sr.derive(measure_of(column), sr.CornishFisher().cubic() if cubic else sr.CornishFisher())


@pytest.mark.parametrize(("name", "measure"), [("cf.var", sr.VaR), ("cf.tvar", sr.TVaR)])
def test_the_corrected_form_is_the_default(name, measure):
    law = sr.CornishFisher(1, 1, 2)
    general = sr.derive(measure, sr.CornishFisher)
    assert general.closed
    for row in rows(name):
        alpha, expected = row["inputs"]["alpha"], float(row["recomputed"])
        assert general.evalf(alpha=alpha, mu=1, sigma=1, skewness=2) == pytest.approx(expected, rel=1e-13)
        cubic = float(row.get("printed_formula_gives", expected))
        assert float(sr.derive(measure(alpha), law.cubic())) == pytest.approx(cubic, rel=1e-13)


@pytest.mark.slow
def test_the_published_cornish_fisher_cells_come_from_the_cubic():
    for row in rows("table42.cornish-fisher"):
        inputs = row["inputs"]
        values = {"mu": inputs["mu"], "sigma": inputs["sigma"], "skewness": inputs["gamma"]}
        for cubic, key in ((True, "recomputed"), (False, "corrected_formula_gives")):
            assert formula(inputs["column"], cubic).evalf(**values) == pytest.approx(
                float(row[key]), rel=1e-13
            )


def test_levels_where_the_quantile_falls_are_outside_the_domain():
    with pytest.raises(sr.SymriskError, match=r"only at levels above 0\.0668"):
        sr.derive("VaR(0.05)", "CornishFisher(0, 1, 2)")
    with pytest.raises(sr.SymriskError, match="only at levels below"):
        sr.derive("TVaR(0.9)", "CornishFisher(0, 1, -2)")
    with pytest.raises(sr.SymriskError):
        sr.derive("VaR", "CornishFisher").evalf(alpha=0.99, mu=0, sigma=1, skewness=-2)
    with pytest.warns(sr.SymriskWarning, match="only formal"):
        sr.derive("PH(r=0.9)", "CornishFisher(0, 1, 3)")


@pytest.mark.parametrize("skewness", [-0.5, 0, 2])
def test_it_is_a_law_with_that_quantile(skewness):
    law, z = sr.CornishFisher(1, 2, skewness), stats.norm.ppf(0.9)
    amount = 1 + 2 * (z + skewness * (z * z - 1) / 6)
    assert (float(law.quantile(0.9)), float(law.survival(amount))) == pytest.approx((amount, 0.1))


@pytest.mark.slow
@pytest.mark.parametrize("variable", ["X1", "X2", "X3", "Z"])
def test_the_comparison_gives_the_published_parametric_rows(variable):
    cells = [row for row in rows("table42.parametric") if row["inputs"]["variable"] == variable]
    shape = np.random.default_rng(1).lognormal(0, 2, 350)
    losses = float(cells[0]["inputs"]["mean"]) + float(cells[0]["inputs"]["sd"]) * stats.zscore(shape, ddof=1)
    table = sr.compare(losses, without_largest=0)
    for cell in cells:
        found = table.rows[MODELS[cell["inputs"]["model"]]][1][COLUMNS.index(cell["inputs"]["column"])]
        assert found == pytest.approx(float(cell["recomputed"]), rel=1e-9)


def test_the_comparison_trims_and_explains_its_gaps():
    losses = np.random.default_rng(2).gamma(2, size=100)
    table = sr.compare(losses, ["VaR(0.9)", "VaR(0.999)"], families=["Exponential"])
    found, rest, z = dict(table.rows), np.sort(losses)[:-2], stats.norm.ppf(0.9)
    skewness = np.mean(stats.zscore(rest, ddof=1) ** 3)
    expected = rest.mean() + rest.std(ddof=1) * (z + skewness * (z * z - 1) / 6)
    assert found["Cornish–Fisher without the 2 largest"][0] == pytest.approx(expected)
    assert found["Exponential(scale)"][0] == pytest.approx(losses.mean() * math.log(10))
    assert math.isnan(found["Empirical"][1])
    assert "too few" in table.notes[0]
