import json

import pytest
from typer.testing import CliRunner

from symrisk.cli.app import app


def check(*arguments):
    return CliRunner().invoke(app, ["check", *arguments])


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["TVaR(0.99)"], 0, "0.995"),
        (["VaR(0.99)"], 1, "so ρ(X + Y) > ρ(X) + ρ(Y)"),
        (["g(u) = u^r"], 1, "holds iff r ≤ 1"),
        (["PH", "--where", "r <= 1", "--axioms"], 0, "comonotone additivity"),
        (["VariancePremium(0.1)"], 1, "independent additivity"),
        (["g(u) = 4*u*(1 - u) + u"], 2, "distortion"),
    ],
)
def test_exit_status_and_text(arguments, status, words):
    result = check(*arguments)
    assert result.exit_code == status
    assert words in result.output


def test_json():
    found = json.loads(check("VaR(0.6)", "--format", "json").stdout)
    assert found["format_version"] == 1
    assert found["coherent"]["status"] == "refuted"
    assert found["area"]["value"] == pytest.approx(0.6)
    assert found["quotient_area"]["value"] == pytest.approx(0.916290731874155)
    assert found["attitudes"]["global tolerant"]["status"] == "proved"
