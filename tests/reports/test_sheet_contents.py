"""What an audit sheet shows of composed laws, fitted laws and the user's notation."""

import re

import numpy as np
import pytest
from scipy import stats

import symrisk as sr
from tests.reports.test_audit import row

pytestmark = pytest.mark.filterwarnings("ignore::symrisk.SymriskWarning")


def listed(folder, sheet):
    losses = stats.lomax(3, scale=200).ppf((np.arange(400) + 0.5) / 400)
    np.savetxt(folder / "claims.csv", losses, header="Loss", comments="")
    (folder / "a.toml").write_text(f'format_version = 1\n[data]\nfile = "claims.csv"\n[[sheet]]\n{sheet}\n')
    return sr.report(folder / "a.toml"), losses


def test_a_layer_has_a_sensitivity_to_each_of_its_numbers():
    report = sr.report("Mean", "Lomax(2.2, 80000).layer(attachment=250000, limit=750000)")
    assert float(row(report, "limit")[2]) == pytest.approx(stats.lomax(2.2, scale=8e4).sf(1e6), rel=1e-5)


@pytest.mark.slow
def test_the_sample_and_the_fitted_tail_add_up_to_the_estimate(tmp_path):
    report, losses = listed(tmp_path, 'measure = "Mean"\nfit = "GPD"\nthreshold = 100')
    text = " ".join(str(report).split())
    body, tail = (
        float(re.search(rf"{words} (\S+)", text)[1]) for words in ("threshold adds", "The value is")
    )
    assert body == pytest.approx(np.minimum(losses, 100).mean() - 100, rel=1e-5)
    assert body + tail == pytest.approx(float(row(report, "Fitted law")[0]), rel=1e-5)
    assert row(report, "ξ")[0] == "fitted"


@pytest.mark.slow
def test_a_sheet_on_capped_losses_says_that_its_estimates_differ_in_kind(tmp_path):
    report, _ = listed(tmp_path, 'measure = "TVaR(0.9)"\nfit = "Exponential"\nlimit = 500')
    assert "the two rows measure different losses" in str(report)


def test_a_notation_never_makes_two_symbols_look_alike():
    formula = sr.derive("TVaR", "Lomax")
    assert r"(1 - \tilde{\alpha})" in formula.latex({"shape": r"\alpha"})
    assert r"\tilde" not in formula.latex({"shape": r"\alpha", "alpha": "p"})
    with pytest.raises(sr.SymriskError, match="both have the notation"):
        formula.latex({"shape": "a", "scale": "{a}"})


def test_a_document_has_a_key_to_its_notation_and_refuses_a_mistyped_name():
    assert row(sr.table("VaR", "Lomax", notation={"alpha": "q"}), "α")[0].endswith("{q}$")
    with pytest.raises(sr.SymriskError, match="did you mean alpha"):
        sr.table("VaR", "Lomax", notation={"alpah": "q"})
