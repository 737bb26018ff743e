"""A formula is returned only after the declared functions have confirmed it, whichever stage goes wrong."""

import dataclasses
import gc
import math
import pickle

import pytest
import sympy
from scipy import stats

import symrisk as sr
from symrisk.balls import evaluate
from symrisk.calculus import integration
from symrisk.choquet import combining, definition, layout, solving
from symrisk.choquet.check import Reference, check, comparison
from symrisk.choquet.derivation import NOT_CONFIRMED
from symrisk.engine.text import as_law, as_measure
from symrisk.laws.composition import reweighing
from symrisk.special import U

SLIGHTLY = sympy.Rational(1_000_001, 1_000_000)


@pytest.fixture
def broken(monkeypatch):
    """Wraps a function of the engine. The caches that could hold its results are emptied before and after."""
    caches = [
        item
        for item in gc.get_objects()
        if type(item).__name__ == "_lru_cache_wrapper"
        and item.__module__.startswith(("symrisk.laws", "symrisk.choquet"))
    ]

    def wrap(module, name, change):
        right = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments: change(right(*arguments)))
        for cache in caches:
            cache.cache_clear()

    yield wrap
    for cache in caches:
        cache.cache_clear()


def moved_knot(split):
    first, second = split.arcs
    arcs = dataclasses.replace(first, high=first.high / 2), dataclasses.replace(second, low=second.low / 2)
    jumps = tuple(dataclasses.replace(jump, at=jump.at / 2) for jump in split.jumps)
    return dataclasses.replace(split, arcs=arcs, jumps=jumps)


STAGES = {
    "inverse": (definition, "inverse_or_root", lambda inverse: 2 * inverse),
    "split": (layout, "split", moved_knot),
    "rule": (solving, "integrate", lambda found: found._replace(value=found.value * SLIGHTLY)),
    "tidying": (solving, "_total", lambda total: total * SLIGHTLY),
}
LOMAX = {"q": 0.9, "a": 3, "s": 2}
VAR = 2 * (10 ** (1 / 3) - 1)
BY_SURVIVAL, BY_DENSITY = "S(x) = (1 + x/s)^(-a)", "f(x) = a/s*(1 + x/s)^(-a - 1)"


@pytest.mark.parametrize(
    ("stage", "measure", "law"),
    [
        *((stage, "TVaR(q)", "Lomax(a, s)") for stage in STAGES),
        *((stage, "VaR(q)", BY_SURVIVAL) for stage in ("inverse", "split", "tidying")),
        pytest.param("inverse", "TVaR(q)", BY_DENSITY, marks=pytest.mark.slow),
    ],
)
def test_a_broken_stage_gives_the_integral_and_not_a_wrong_formula(broken, stage, measure, law):
    broken(*STAGES[stage])
    formula = sr.derive(measure, law)
    assert not formula.closed and NOT_CONFIRMED in formula.steps
    expected = VAR if measure == "VaR(q)" else VAR + (VAR + 2) / 2
    assert float(formula.evalf(8, **LOMAX)) == pytest.approx(expected, rel=1e-8)
    if measure == "TVaR(q)":
        assert formula.evalf(q=0.9, a=1, s=2) == math.inf


@pytest.mark.parametrize(
    ("distortion", "expected"),
    [
        ("VaR(0.9)", math.log(10)),
        # Weight 0.2 on TVaR at 0.99, and 0.8 on VaR at 0.9.
        ("GlueVaR(alpha=0.9, beta=0.99, h1=0.2, h2=0.2)", 0.2 * (1 + math.log(100)) + 0.8 * math.log(10)),
    ],
)
def test_a_misplaced_jump_of_a_distorted_law_is_caught(broken, distortion, expected):
    law = f"Exponential(scale=1).distort({distortion})"
    assert sr.derive("Mean", law).checked
    broken(reweighing, "amount_at", lambda amount: amount * SLIGHTLY)
    formula = sr.Mean().formula(as_law(law))
    assert NOT_CONFIRMED in formula.steps
    assert float(formula) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("relation", [">", ">="])
def test_the_atom_of_a_jump_is_counted_on_its_own_side(relation):
    law = sr.Uniform(0, 1).distort(f"Piecewise((1, u {relation} 1/4), (0, True))")
    found = [evaluate(law.survival_expression(sympy.Rational(3, 4), closed)) for closed in (False, True)]
    assert found == [0, 1]


@pytest.mark.parametrize("measure", ["PH(r=0.5)", "VaR(0.9)"])
def test_a_wrong_antiderivative_of_a_density_is_caught(broken, measure):
    broken(definition, "mass_above", lambda mass: mass**SLIGHTLY)
    formula = sr.derive(measure, "f(x) = 2*x*exp(-x^2)")
    assert NOT_CONFIRMED in formula.steps
    expected = math.sqrt(math.pi / 2 if measure.startswith("PH") else math.log(10))
    assert float(formula.evalf(9)) == pytest.approx(expected, rel=1e-9)


def test_the_check_of_a_density_asks_no_rule(monkeypatch):
    reference = Reference(sr.PH(r=0.5).expression, as_law("f(x) = 2*x*exp(-x^2)"))
    monkeypatch.setattr(integration, "integrate", None)
    assert check(sr.Formula(sympy.sqrt(sympy.pi / 2)), reference).checked


def test_a_wrong_formula_for_counts_is_caught(broken):
    broken(*STAGES["tidying"])
    formula = sr.derive("TVaR(0.9)", "Poisson(3)")
    assert NOT_CONFIRMED in formula.steps
    assert float(formula) == pytest.approx(
        5 + stats.poisson(3).expect(lambda k: k - 5, lb=5) / 0.1, rel=1e-12
    )


def test_a_wrong_combination_of_right_parts_is_caught(broken):
    broken(combining, "tidy", lambda tidied: tidied * SLIGHTLY)
    assert float(sr.derive("Variance", "Gamma(shape=a, scale=s)").evalf(a=3, s=2)) == pytest.approx(
        12, rel=1e-14
    )


@pytest.mark.slow
def test_every_branch_is_compared_at_points_of_its_own():
    formula = sr.derive("TVaR", "GEV")
    assert formula.checked and len(formula.evidence) == len(formula.expr.args) > 1
    for row in formula.evidence:
        assert row.points and max(row.differences) < 1e-9
        assert all(row.branch.subs(point) for point in row.points)


@pytest.mark.slow
@pytest.mark.parametrize("place", [0, -1])
def test_a_fault_in_one_branch_is_caught(place):
    measure, law = sr.TVaR(), sr.GEV()
    formula, reference = sr.derive(measure, law), Reference(measure.expression, law)
    rows = [row.args for row in formula.expr.args]
    rows[place] = (rows[place][0] * SLIGHTLY, rows[place][1])
    assert check(formula, reference).checked
    assert check(formula.replace(expr=sympy.Piecewise(*rows)), reference) is None


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ('Normal(-1, 3).transform("x^3")', -28),
        ('Poisson(2).transform("exp(x/4)")', math.exp(2 * math.expm1(0.25))),
        ('2 - 3*Law.from_quantile("p^(1/3)").transform("x^3")', 0.5),
    ],
)
def test_a_map_is_checked_without_a_root_at_each_point(monkeypatch, law, expected):
    monkeypatch.setattr(comparison, "_STEPS", 10_000)
    reference = Reference(U, as_law(law))
    assert check(sr.Formula(expected), reference).checked
    assert check(sr.Formula(expected * SLIGHTLY), reference) is None


def test_var_on_the_wrong_side_of_an_atom_is_caught():
    reference = Reference(sr.VaR(0.5).expression, sr.Empirical(range(1000)))
    assert check(sr.Formula(499), reference).checked
    assert check(sr.Formula(500), reference) is None


@pytest.mark.parametrize(
    ("measure", "law"),
    [
        ("TVaR", "Poisson"),
        ("VaR", "NegativeBinomial"),
        ("TVaR(0.9)", "1 - Poisson(3)"),
        ("TVaR(0.9)", "Poisson(5000)"),
        ("TVaR(0.9)", "Mixture([Poisson(3), Exponential(scale=1)], [0.5, 0.5])"),
        ("PH", "f(x) = 2*x*exp(-(x/s)^2)/s^2"),
        ("VaR", "f(x) = 2*x*exp(-(x/s)^2)/s^2"),
        ("TVaR", "Q(p) = p^a - (1 - p)^b"),
        ("PH", "Discrete([a, b, 3], [0.2, 0.3, 0.5])"),
        pytest.param("ExponentialPremium", "NegativeBinomial", marks=pytest.mark.slow),
        pytest.param("MaxMinVar", "NegativeBinomial", marks=pytest.mark.slow),
        ("Moment(-1)", "Gamma"),
        ("CTE", "Exponential"),
        ("MaxLoss", "GAndH"),
        ("Mean", "Normal(0, 1)"),
    ],
)
def test_what_is_checked(measure, law):
    formula = sr.derive(measure, law)
    assert formula.checked and all(row.points for row in formula.evidence)


def test_a_branch_that_cannot_be_compared_is_not_called_checked():
    a = sympy.Symbol("a")
    # No rational point lies on the first branch.
    formula = sr.Formula(sympy.Piecewise((7, sympy.Eq(a + sympy.exp(a), 3)), (a, True)), a > 0)
    found = check(formula, Reference(U, sr.Exponential(scale=a)))
    assert not found.checked and [len(row.points) for row in found.evidence] == [0, 2]
    assert "not where a + exp(a) = 3" in " ".join(str(found).split())


def test_an_unchecked_branch_is_named_beside_an_open_one():
    a, t = sympy.symbols("a t")
    rows = (7, sympy.Eq(a + sympy.exp(a), 3)), (sympy.Integral(sympy.exp(-t / a), (t, 0, sympy.oo)), True)
    found = check(sr.Formula(sympy.Piecewise(*rows), a > 0), Reference(U, sr.Exponential(scale=a)))
    assert "not where a + exp(a) = 3" in " ".join(str(found).split())


@pytest.mark.parametrize(
    ("measure", "is_hard", "told"),
    [
        ("VariancePremium", lambda reference: reference.payoff.is_Pow, "integral: not E[X²]."),
        ("TVaR(q) - Mean()", lambda reference: reference.g == U, "integral: not Mean()."),
        ("BPOE", lambda reference: reference.g != U, "integral: not TVaR."),
        ("Variance", lambda reference: True, "Not checked"),
    ],
)
def test_an_unchecked_part_is_named(broken, monkeypatch, measure, is_hard, told):
    terms = Reference.terms
    broken(Reference, "terms", lambda found: found)
    monkeypatch.setattr(
        Reference, "terms", lambda self, *at: [math.inf] if is_hard(self) else terms(self, *at)
    )
    formula = as_measure(measure).formula(sr.Lomax())
    assert not formula.checked and told in " ".join(str(formula).split())


@pytest.mark.parametrize(("least", "is_right"), [(1, True), (20, False)])
def test_a_value_that_is_wrongly_called_infinite_is_doubted(least, is_right):
    a = sympy.Symbol("a")
    found = check(sr.Formula(1 / (a - 1), a > 0, a > least), Reference(U, sr.Lomax(a, 1)))
    assert found.checked == is_right
    assert ("quadrature of the defining integral settles" in " ".join(str(found).split())) != is_right


@pytest.mark.slow
def test_a_constant_ratio_is_no_change_of_variable():
    # The survival function holds √x and 1/√x. Their ratio as the variable once made every term 0.
    assert NOT_CONFIRMED not in sr.derive("Gini", "InverseGaussian").steps


def test_the_check_does_not_outlive_a_change():
    formula = sr.derive("TVaR", "Lomax")
    replaced = [
        change(formula, expr=sympy.Integer(42)) for change in (sr.Formula.replace, dataclasses.replace)
    ]
    for changed in (*replaced, 2 * formula, formula.diff("scale")):
        assert not changed.checked and not changed.evidence and "hecked" not in str(changed)
    for same in (formula.replace(title="T"), formula.at(scale=2), pickle.loads(pickle.dumps(formula))):
        assert same.checked and same.evidence == formula.evidence


def test_the_steps_name_each_stage():
    names = [step.name for step in sr.derive("TVaR", "Weibull").steps]
    assert names[:6] == ["definition", "survival", "quantile", "quantile", "tails", "split"]
    assert {"substitution", "gamma kernel"} <= set(names)
    assert names[-2:] == ["sum", "check"]
