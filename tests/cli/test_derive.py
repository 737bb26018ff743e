import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from symrisk.cli.app import app
from symrisk.syntax.expressions import parse_condition, parse_expression


def run(*arguments):
    return CliRunner().invoke(app, arguments)


def fields(*arguments):
    return json.loads(run(*arguments, "--format", "json").stdout)


def test_a_formula_reads_as_in_a_textbook():
    assert run("derive", "TVaR", "Lomax").stdout == (
        "TVaR(α) of Lomax(shape, scale), with S(x) = (1 + x/scale)^(−shape)\n\n"
        "    scale · (shape/(shape − 1) · (1 − α)^(−1/shape) − 1)      if shape > 1\n"
        "    +∞                                                        otherwise\n\n"
        "for 0 ≤ α < 1, shape > 0, scale > 0. Checked against the defining integral.\n"
    )


def test_json_holds_text_that_parses_back():
    found = fields("derive", "TVaR", "Lomax", "--steps")
    point = {"alpha": parse_expression("3/4"), "shape": parse_expression("2"), "scale": parse_expression("1")}
    assert parse_expression(found["expr"], point) == 3
    assert parse_condition(found["finite_if"]) == parse_condition("shape > 1")
    assert parse_condition(found["domain"], point)
    assert (found["format_version"], found["closed"], "value" in found) == (1, True, False)
    assert found["steps"][0]["name"] == "definition"


@pytest.mark.parametrize(
    ("measure", "law", "value", "decimal"),
    [
        ("VaR(0.5)", "Exponential(scale=1)", 0.6931471805599453, "0.69314718055994530942"),
        ("Mean", "Lomax(0.5, s)", "inf", "inf"),
        ("Mean", "-Lomax(0.5, 1)", "-inf", "-inf"),
        ("Mean", "StudentT(1, 0, 1)", "nan", "nan"),
        ("Mean", "Exponential(scale=1e400)", "1.0000000000000000000e+400", "1.0000000000000000000e+400"),
    ],
)
def test_a_number_comes_with_its_digits(measure, law, value, decimal):
    found = fields("derive", measure, f" {law}", "--digits", "20")
    assert (found["value"], found["decimal"]) == (value, decimal)


@pytest.mark.parametrize(
    "arguments",
    [
        ("TVaR(99.5)", "Lomax"),
        ("TVaR", "Lomax", "--at", "alpha=99.5"),
        ("GlueVaR", "Normal", "--at", "h1=0.6", "--at", "h2=0.5"),
        ("TVaR", "Lomax(2, -1)"),
        ("TVaR", "Pareto"),
        ("TVaR", "Lomax", "--at", "alpha="),
        ("TVaR", "Lomax", "--at", "alpha=0.9", "--at", "alpha=0.8"),
        ("TVaR", "Lomax", "--notation", "shap=a"),
        ("TVaR(", "Lomax"),
        ("TVaR", "Lomax(9^9^9, 1)"),
    ],
    ids=" ".join,
)
def test_bad_input_gets_one_line_and_status_two(arguments):
    result = run("derive", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("error: ")
    assert result.stderr.count("\n") == 1


def test_list_finds_aliases_and_suggests_names():
    assert [entry["name"] for entry in fields("list", "singh-maddala")["laws"]] == ["BurrXII"]
    assert "Lomax(shape, scale)" in run("list").stdout
    assert "did you mean Weibull" in run("list", "Wiebull").stderr


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"sympy", "numpy", "rich"}),
        (["derive", "TVaR", "-Lomax"], {"numpy", "scipy", "rich", "matplotlib", "jinja2", "openpyxl"}),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "symrisk", *arguments]
    result = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.decode().splitlines()}
    assert "typer" in imported
    assert not imported & absent
