"""Exported code, run in a fresh Python, in R and in LibreOffice, against the reference values."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy as sp
from openpyxl import load_workbook
from scipy import special, stats

import symrisk as sr
from tests.export.runners import in_calc, in_python, in_r, live_result, recalculated
from tests.reference import load

derive = cache(sr.derive)
a, b, x = sp.symbols("a b x")

CLOSED_CELLS = [
    ("GlueVaR", "Lognormal"),
    ("GlueVaR", "StudentT"),
    ("GlueVaR", "GPD"),
    ("TVaR", "Gamma"),
    ("TVaR", "Gumbel"),
    ("RVaR", "BurrXII"),
    ("DualPower", "Exponential"),
    ("BetaDistortion", "Lomax"),
]
OPEN_CELLS = [("Wang", "Weibull"), ("PH", "Lognormal"), ("PH", "Normal"), ("TVaR", "InverseGaussian")]


def catalogue_jobs(cells):
    catalogue = load("catalogue")
    for measure, law in cells:
        entry = catalogue["laws"][law]
        values = {
            name: float(Fraction(value))
            for name, value in (entry["at"] | catalogue["measures"][measure]).items()
        }
        yield derive(measure, law), values, float(entry["values"][measure])


def hard_jobs(*kinds):
    for point in load("hard_points"):
        if (point["measure"], point["law"]) in kinds:
            yield (
                derive(point["measure"], point["law"]),
                point["measure_at"] | point["law_at"],
                float(point["value"]),
            )


def jobs_for_every_language():
    yield from catalogue_jobs(CLOSED_CELLS)
    yield from hard_jobs(("TVaR", "GPD"), ("GlueVaR", "GPD"), ("RVaR", "Frechet"), ("RVaR", "LogLogistic"))
    yield derive("PH", "Lomax"), {"r": 0.1, "shape": 10.0, "scale": 1.0}, math.inf
    yield derive("TVaR", "Normal"), {"alpha": 0.0, "mu": 3.0, "sigma": 2.0}, 3.0
    yield derive("VaR", "Discrete([0, 10, 100], [0.7, 0.1, 0.2])"), {"alpha": 0.8}, 10.0
    for level, atom in ((0.99, 1.0), (0.999, 2.0), (0.9999, 3.0)):
        yield sr.Formula(sp.ceiling(sp.log(1 - a) / sp.log(1 - b)) - 1), {"a": level, "b": 0.9}, atom
    yield derive("VaR", "StudentT(nu, 0, 1)"), {"alpha": 0.99, "nu": 2.5}, stats.t.ppf(0.99, 2.5)
    yield sr.Formula(-(a**2) + 2 ** (-a) - a ** (b**2), parameters=(a, b)), {"a": 3.0, "b": 2.0}, -89.875
    yield (
        sr.Formula(sp.polygamma(1, a) + sp.gamma(-a)),
        {"a": 2.5},
        special.polygamma(1, 2.5) + special.gamma(-2.5),
    )
    yield sr.Formula(sp.hyper((a, 1), (3,), -5)), {"a": 0.3}, special.hyp2f1(0.3, 1, 3, -5)
    names = [
        "h1",
        "r",
        "C",
        "L",
        "l",
        "lambda",
        "if",
        "np",
        "pi",
        "value",
        "α",
        "a b",
        '")+evil("',
        "R1C1",
        "rate",
    ]
    awkward = sr.Formula(sum(3**power * sp.Symbol(name) for power, name in enumerate(names)))
    values = {name: float(index + 1) for index, name in enumerate(names)}
    yield awkward, values, sum(3**power * (power + 1) for power in range(len(names)))


def jobs_for_python_and_r():
    yield from jobs_for_every_language()
    yield from catalogue_jobs(OPEN_CELLS)
    yield from hard_jobs(("DualPower", "Lomax"), ("TVaR", "Lognormal"), ("Wang", "Lomax"))
    yield derive("TVaR", "Poisson"), {"alpha": 0.95, "lam": 3.0}, 7.0140522848172621212
    yield derive("PH", "Poisson"), {"r": 0.5, "lam": 3.0}, (stats.poisson.sf(range(80), 3) ** 0.5).sum()
    many = stats.poisson(164)
    counts = np.arange(600)
    yield derive("PH", "Poisson"), {"r": 0.5, "lam": 164.0}, (many.sf(counts) ** 0.5).sum()
    beyond = many.ppf(0.995) + many.sf(counts[counts >= many.ppf(0.995)]).sum() / 0.005
    yield derive("TVaR", "Poisson"), {"alpha": 0.995, "lam": 164.0}, beyond
    few = (-np.expm1(4 * np.log1p(-stats.poisson.sf(counts, 0.1)))) ** 0.25
    yield derive("MaxMinVar", "Poisson"), {"gamma": 3.0, "lam": 0.1}, few.sum()
    yield sr.Formula(sp.Integral(sp.exp(a * x), (x, 0, -sp.oo))), {"a": 4.0}, -0.25
    yield derive("CTE", "Beta"), {"alpha": 0.958, "a": 1.78, "b": 0.0474}, 1.0
    yield derive("VaR", "Binomial"), {"alpha": 0.5, "n": 3.0, "p": 0.5}, 1.0
    yield derive("Mean", "StudentT"), {"nu": 1.0, "mu": 0.0, "sigma": 1.0}, math.nan
    yield sr.Formula(sp.LambertW(-a, -1)), {"a": 0.1}, special.lambertw(-0.1, -1).real
    shapes = {"alpha": 0.99, "xi": [0.0, 1.5, math.nan], "sigma": 2.0, "mu": 0.0}
    yield derive("TVaR", "GPD"), shapes, [11.210340371976181, math.inf, math.nan]
    yield (
        derive("Wang", "Weibull"),
        {"lam": [0.5, 0.0], "shape": [0.7, 1.0], "scale": 2.0},
        [4.42664815687801, 2.0],
    )
    yield (
        derive("TVaR", "GPD"),
        shapes | {"alpha": 99.5},
        "outside the domain: the formula needs 0 <= alpha < 1",
    )
    lost = "rounding has cost this value most of its digits"
    yield derive("TVaR", "Gumbel"), {"alpha": 1 - 1e-12, "mu": 0.0, "sigma": 1.0}, lost
    yield derive("VaR", "Mixture([Normal(100, 10), Normal(1000, 50)], [0.99, 0.01])"), {"alpha": 0.99}, lost
    yield sr.Formula(sp.sqrt(a**2 + 1) - a), {"a": 1e9}, lost
    yield sr.Formula(a + sp.sqrt(b)), {"a": -2.0, "b": 4.0}, 0.0
    yield derive("VaR", "Uniform"), {"alpha": 0.5, "low": -3.0, "high": 3.0}, 0.0
    # The shortfall share 0.1^k is met on the atom k, and so is the level 1 − 0.1^(k + 1).
    by_share = sr.capital(sr.Geometric(), shortfall_share="s").level
    yield (
        by_share,
        {"p": [0.9, 0.9, 0.7, 0.5], "s": [0.01, 0.001, 0.027, 0.25]},
        [0.999, 0.9999, 0.9919, 0.875],
    )
    yield derive("VaR", "Geometric"), {"alpha": [0.9999999999, 0.9990000001], "p": 0.9}, [9.0, 3.0]
    yield sr.Formula(sp.Sum(x**-a, (x, 1, sp.oo))), {"a": [1.5, 9.0]}, special.zeta([1.5, 9]).tolist()
    just_past = 1 - 0.995 * stats.poisson.sf(23, 3)
    yield derive("VaR", "Poisson"), {"alpha": just_past, "lam": 3.0}, 24.0
    far = np.minimum(stats.poisson.sf(counts, 3) / 1e-14, 1).sum()
    yield derive("TVaR", "Poisson"), {"alpha": 0.99999999999999, "lam": 3.0}, far
    rare = derive("TVaR", "Discrete([0, 10, 1000], [0.9, 0.09999999999999, 1e-14])")
    yield rare, {"alpha": 0.99999999999995}, 0.8 * 10 + 0.2 * 1000
    kummer = sr.Formula(sp.hyper((1,), (2,), a))
    yield kummer, {"a": [-800.0, -2.0, 0.5, 300.0]}, special.exprel([-800, -2, 0.5, 300]).tolist()
    # At these edges a factor of the stable form is 0, a range is empty, and log-odds are infinite.
    yield sr.Formula("3*sqrt(a) - 2*a", a >= 0), {"a": [0.0, 4.0]}, [0.0, -2.0]
    yield sr.Formula(1 + sp.betainc(0, 2, a, b)), {"a": 0.5, "b": [0.5, 1.0]}, [1.0, math.log(2) + 0.5]
    continued = sr.Formula(sp.betainc(a, 2, 0, b), (a > -1) & (a < 0) & (b > 0) & (b < 1))
    yield continued, {"a": -0.5, "b": 0.25}, 0.25**-0.5 / -0.5 - 0.25**0.5 / 0.5
    for divergent in (sp.Integral(x / (a + x**2), (x, -sp.oo, sp.oo)), sp.Integral(1 + a / x, (x, 0, 1))):
        yield sr.Formula(divergent), {"a": 1e-14}, "a finite value could not be computed"
    # Most of this integral lies below the smallest float.
    yield (
        sr.Formula(sp.Integral(x**-a, (x, 0, b))),
        {"a": 0.999, "b": 0.5},
        "a finite value could not be computed",
    )


def jobs_with_rough_integrands():
    """Atoms, kinks, an integral within an integral, and tails that cancel. They hold to nine digits."""

    def integral(text):
        return sr.Formula(f"Integral({text}, (x, 0, oo))")

    steps = "Piecewise((1, x < a), (1/2, x < 3), (0, True))"
    yield integral(steps), {"a": [0.5, 2.0, 7.0]}, [1.75, 2.5, 7.0]
    yield integral("Piecewise((1, (x > 1000) & (x < 1000 + a)), (0, True))"), {"a": 0.01}, 0.01
    yield integral("Min(1, exp(-x^2)/a)"), {"a": math.exp(-1)}, 1 + math.e * math.pi**0.5 / 2 * math.erfc(1)
    yield integral("a^floor(x)"), {"a": 0.5}, 2.0
    yield integral("Max(exp(-x) - a, 0)"), {"a": 2.0}, 0.0
    yield integral("Min(1, Integral(exp(-t), (t, x, oo))/a)"), {"a": 0.1}, 1 + math.log(10)
    yield integral("1 - (1 - 1/(a + x)^2)^2"), {"a": 1.0}, 2 - 1 / 3
    yield integral("1 - sqrt(2)*sqrt(2 - a*exp(-x))/2"), {"a": 2.0}, 2 - 2 * math.log(2)
    # The Poisson tail is 0.264 from 1 on and 0.080 from 2 on. Its two gamma functions overflow from 171 on.
    yield (
        integral("Piecewise((0, lowergamma(floor(x) + 1, 1)/gamma(floor(x) + 1) <= a), (1, True))"),
        {"a": 0.1},
        2.0,
    )
    overflowing = sr.Formula("Integral(Piecewise((0, sinh(x)/cosh(x) > a), (1, True)), (x, 0, 1000))")
    yield overflowing, {"a": -1.0}, 0.0
    rare = "Max(exp(-x), Piecewise((a, x < 10^12), (0, True)))"
    yield integral(rare), {"a": 1e-12}, 2.0
    for divergent in ("Min(1, a/x)", "Max(exp(-x), a/(1 + x))"):
        yield integral(divergent), {"a": 1e-20}, "a finite value could not be computed"
    # What is left of so heavy a tail, once it has cancelled, is too little to go by.
    yield integral("1 - (1 - (a + x)^(-11/10))^2"), {"a": 1.0}, "a finite value could not be computed"


def assert_results(results, jobs, rel=1e-11):
    for result, (formula, values, expected) in zip(results, jobs, strict=True):
        if isinstance(expected, str):
            assert str(result).startswith(expected), (formula.title, values)
        else:
            assert result == pytest.approx(expected, rel=rel, abs=0, nan_ok=True), (formula.title, values)


@pytest.mark.slow
def test_python_runs_without_symrisk(tmp_path):
    jobs = list(jobs_for_python_and_r())
    assert_results(in_python([job[:2] for job in jobs], tmp_path), jobs)


@pytest.mark.slow
def test_digits_survive_beside_a_removable_case(tmp_path):
    ((formula, values, expected),) = hard_jobs(("TVaR", "GEV"))
    results = in_python([(formula, values), (formula, values | {"xi": -1e-17})], tmp_path)
    assert results == pytest.approx([expected, expected], rel=1e-10)


@pytest.mark.slow
def test_r_runs(tmp_path, program):
    jobs = list(jobs_for_python_and_r())
    assert_results(in_r([job[:2] for job in jobs], tmp_path, program("Rscript")), jobs)


@pytest.mark.slow
@pytest.mark.parametrize("language", ["python", "r"])
def test_rough_integrands(language, tmp_path, program):
    jobs = list(jobs_with_rough_integrands())
    calls = [job[:2] for job in jobs]
    results = in_r(calls, tmp_path, program("Rscript")) if language == "r" else in_python(calls, tmp_path)
    assert_results(results, jobs, rel=1e-9)


@pytest.mark.slow
def test_sheets_recalculate(tmp_path, program):
    jobs = [
        (f, values, "#DIV/0!" if expected == math.inf else expected)
        for f, values, expected in jobs_for_every_language()
    ]
    jobs.append((derive("Mean", "StudentT"), {"nu": 1.0, "mu": 0.0, "sigma": 1.0}, "#N/A"))
    jobs.append((derive("TVaR", "GPD"), {"alpha": 99.5, "xi": 0.0, "sigma": 2.0, "mu": 0.0}, "#VALUE!"))
    assert_results(in_calc([job[:2] for job in jobs], tmp_path, program("soffice")), jobs)


@pytest.mark.slow
def test_a_long_formula_is_spread_over_cells_and_follows_its_inputs(tmp_path, program):
    expr, expected = a, 0.25
    for _ in range(9):
        expr, expected = sp.sin(expr) + sp.cos(expr), math.sin(expected) + math.cos(expected)
    formula, path = sr.Formula(expr), tmp_path / "long.xlsx"
    formula = formula.replace(expr=expr.xreplace({a: sp.Symbol("starting_point")}))
    with pytest.raises(sr.SymriskError, match="workbook"):
        formula.code("excel")
    formula.workbook(path, starting_point=2)
    book = load_workbook(path)
    ((_, cell),) = book.defined_names["starting_point"].destinations
    book.active[cell] = 0.25
    book.save(path)
    assert live_result(recalculated(path, program("soffice")).active) == pytest.approx(expected, rel=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize(("start", "verdict"), [(2, "ok"), (10**6, "rounding has cost this value most")])
def test_a_workbook_says_when_it_has_lost_its_digits(start, verdict, tmp_path, program):
    sr.Formula(sp.sqrt(a**2 + 1) - a).workbook(tmp_path / "book.xlsx", a=start)
    rows = recalculated(tmp_path / "book.xlsx", program("soffice")).active.iter_rows(values_only=True)
    assert next(row[1] for row in rows if row[0] == "digits").startswith(verdict)


def test_python_has_one_public_function_of_keywords():
    space = {}
    exec(derive("TVaR", "Exponential(rate=lambda)").code("python", "tvar"), space)  # noqa: S102
    assert [name for name, value in space.items() if callable(value) and name[0] != "_"] == ["tvar"]
    assert space["tvar"](alpha=0.99, lambda_=1 / 5000) == pytest.approx(28025.850929940456840, rel=1e-13)


def test_python_has_lamberts_function_at_its_branch_point():
    space = {}
    exec(derive("TVaR", "f(x) = x*exp(-x)").code("python"), space)  # noqa: S102
    assert space["risk_measure"](alpha=0) == pytest.approx(2, rel=1e-13)


def test_a_description_stays_text(tmp_path):
    formula = sr.Formula(a + 1, title='=1+1 """\nraise SystemExit\n\\')
    space = {}
    exec(formula.code("python"), space)  # noqa: S102
    assert space["risk_measure"](1) == 2
    assert formula.code("r").splitlines()[1].startswith("risk_measure <- function(a)")
    formula.workbook(tmp_path / "book.xlsx", a=1)
    sheet = load_workbook(tmp_path / "book.xlsx").active
    assert sheet["A1"].data_type == "s"
    assert next(row[2] for row in sheet.iter_rows(values_only=True) if row[0] == "result") == 2


@pytest.mark.parametrize(
    ("language", "name", "message"),
    [
        ("pyhton", None, "did you mean python"),
        ("python", "f(): pass #", "cannot name a function"),
        ("r", "function", "cannot name a function"),
        ("r", "exp", "another name"),
        ("excel", None, "Excel cannot compute an integral"),
    ],
)
def test_refusals_give_the_reason(language, name, message):
    with pytest.raises(sr.SymriskError, match=message):
        sr.Formula(sp.Integral(sp.exp(-(x**a)), (x, 0, a))).code(language, name)


def test_a_refused_workbook_leaves_the_old_file(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_text("old")
    with pytest.raises(sr.SymriskError, match="needs a number for b"):
        sr.Formula(a + b).workbook(path, a=1)
    assert path.read_text() == "old"
