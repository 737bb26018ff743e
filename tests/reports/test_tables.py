import json

import pytest
from typer.testing import CliRunner

import symrisk as sr
from symrisk.cli.app import app
from symrisk.syntax.expressions import parse_expression


def test_the_default_table_has_the_corrected_generalised_pareto_row():
    result = CliRunner().invoke(app, ["table", "GPD(k=k, sigma=sigma, mu=0)", "--format", "json"])
    cells = json.loads(result.stdout)["results"]
    assert [cell["measure"] for cell in cells] == ["VaR()", "TVaR()", "GlueVaR()"]
    # Uniform on (0, 1), where the book's printed row gives 0.940833.
    point = {"k": "1", "sigma": "1", "alpha": "0.95", "beta": "0.995", "h1": "11/30", "h2": "2/3"}
    value = parse_expression(cells[2]["expr"], {name: parse_expression(text) for name, text in point.items()})
    assert float(value) == pytest.approx(0.974167, abs=5e-7)


def test_a_table_holds_numbers_and_formulas_in_every_format():
    table = sr.table(["VaR(0.5)", "Mean"], ["Uniform(0, 5)", "Lomax(a, 1)"])
    assert all(rule in table.latex(fragment=True) for rule in (r"\toprule", r"\midrule", r"\bottomrule"))
    assert "documentclass" not in table.latex(fragment=True)
    assert "| VaR(0.5) | 2.5 |" in table.markdown()
    assert "<mfrac>" in table._repr_html_()
    assert "1/(a − 1)      if a > 1" in str(table)


def test_a_table_needs_a_law():
    with pytest.raises(sr.SymriskError, match="at least one"):
        sr.table("VaR", [])
