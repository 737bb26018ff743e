import re

import pytest

import symrisk as sr
from symrisk.reports.atlases import building, cell

SMALL = {"measures": ["Mean", "VaR"], "laws": ["Lomax", "Cauchy"], "jobs": 1}


def test_the_overview_links_each_cell_and_says_how_it_came_out(tmp_path):
    statuses = sr.atlas(tmp_path, measures=["Mean", "wang"], laws=["Lomax", "Cauchy"], jobs=2)
    assert statuses == {
        ("Mean", "Lomax"): "closed",
        ("Wang", "Lomax"): "integral",
        ("Mean", "Cauchy"): "infinite",
        ("Wang", "Cauchy"): "infinite",
    }
    links = re.findall(
        r'href="(cells/[^"]+)" class="(\w+)"', (tmp_path / "index.html").read_text(encoding="utf-8")
    )
    assert [status for _, status in links] == list(statuses.values())
    page = (tmp_path / links[0][0]).read_text(encoding="utf-8")
    assert "At shape = 2.5, scale = 1.5 the value is 1.000000000, and quadrature" in page


def test_an_interrupted_build_goes_on_where_it_stopped(tmp_path):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sr.atlas(tmp_path, progress=interrupt, **SMALL)
    with (tmp_path / building.RECORD).open("a") as record:
        record.write('["VaR", "Cau')
    (tmp_path / "cells" / "Mean-Lomax.html").unlink()
    seen = []
    assert len(sr.atlas(tmp_path, progress=lambda done, total: seen.append(done), **SMALL)) == 4
    assert seen == [2, 3, 4]


def test_pages_of_other_code_are_not_kept(tmp_path, monkeypatch):
    sr.atlas(tmp_path, **SMALL)
    monkeypatch.setattr(building, "_fingerprint", lambda: "newer")
    seen = []
    sr.atlas(tmp_path, progress=lambda done, total: seen.append(done), **SMALL)
    assert seen[0] == 0


def test_a_formula_that_fails_its_check_is_not_published(tmp_path, monkeypatch):
    right = sr.derive("Mean", "Lomax")
    monkeypatch.setattr(
        cell, "derive", lambda *_: right.replace(expr=2 * right.expr, definition=right.definition)
    )
    with pytest.warns(sr.SymriskWarning, match="Mean of Lomax"):
        assert sr.atlas(tmp_path, measures="Mean", laws="Lomax") == {("Mean", "Lomax"): "failed"}
    assert "<math" not in (tmp_path / "cells" / "Mean-Lomax.html").read_text(encoding="utf-8")


def test_a_law_with_no_single_equation_is_defined_in_words():
    assert "exp(−lam)·lam^k/k!" in cell.cell_page("Mean", "Poisson")[1]


def test_another_site_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(sr.SymriskError, match="would be lost"):
        sr.atlas(tmp_path, **SMALL)
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]
