"""Past its budget of steps, work gives an exact integral or says that it is undecided."""

import contextlib
import math

import pytest
from scipy import integrate, optimize, stats

import symrisk as sr
from symrisk import budget
from symrisk.choquet.derivation import TOO_LARGE
from symrisk.laws import law
from symrisk.results import solving
from symrisk.signs.facts import Facts
from symrisk.signs.knowledge import MOST_ANSWERS
from symrisk.special import Root
from symrisk.verification import comparison
from tests.differential.problems import problem


@pytest.fixture
def no_steps(monkeypatch):
    monkeypatch.setattr(budget, "DERIVATION_STEPS", 0)
    monkeypatch.setattr(law, "_STEPS_FOR_A_VALUE", 0)


def test_without_steps_a_measure_is_its_integral_and_finiteness_is_still_decided(no_steps):
    formula = sr.derive("PH(r=r0)", "Lomax(a0, 2)")
    assert TOO_LARGE in formula.steps and not formula.closed and not formula.checked
    assert float(formula.evalf(r0=0.5, a0=3)) == pytest.approx(4, rel=1e-14)
    assert formula.evalf(r0=0.5, a0=2) == math.inf


def test_what_ran_out_of_steps_beside_other_work_is_derived_afresh(no_steps, monkeypatch):
    assert not sr.derive("Mean", "Lomax(a1, 7)").closed
    monkeypatch.undo()
    assert sr.derive("Mean", "Lomax(a1, 7)").closed


@pytest.mark.filterwarnings("ignore:finiteness is not proved")
@pytest.mark.parametrize(
    ("measure", "loss", "expected"),
    [
        ("Variance", "Normal(1.25, 3.25)", 3.25**2),
        pytest.param("Moment(-1)", "Lomax(1, 1) + 1", 0.5, marks=pytest.mark.slow),
        pytest.param(
            "CTE(0.85)", "Exponential(scale=1.25)", 1.25 - 1.25 * math.log(0.15), marks=pytest.mark.slow
        ),
        ("Mean", "Poisson(1.25)", 1.25),
    ],
)
def test_no_measure_is_refused_for_size(no_steps, measure, loss, expected):
    formula = sr.derive(measure, loss)
    assert TOO_LARGE in formula.steps
    assert float(formula.evalf(6)) == pytest.approx(expected, rel=1e-6)


def test_the_unsplit_integral_has_a_formula_for_the_inverse_of_a_map(no_steps):
    formula = sr.derive("Mean", 'Exponential(scale=s3).transform("exp(x/4)")')
    assert TOO_LARGE in formula.steps and not formula.expr.has(Root)
    assert float(formula.evalf(8, s3=1)) == pytest.approx(4 / 3, rel=1e-8)
    assert formula.evalf(s3=4) == math.inf


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:finiteness is not proved")
@pytest.mark.parametrize(("seed", "index"), [(4, 14), (4, 34), (4, 210), (5, 20)])
def test_an_unsplit_integral_may_have_many_rows_and_some_without_a_value(no_steps, seed, index):
    drawn = problem(seed, index)
    point, right = drawn.points[0]
    formula = sr.derive(drawn.measure, drawn.law)
    assert float(formula.evalf(7, **point)) == pytest.approx(right, rel=1e-6)
    assert formula.compile()(**point) == pytest.approx(right, rel=1e-6)


@pytest.mark.filterwarnings("ignore:finiteness is not proved")
def test_the_unsplit_integral_of_a_sample_is_cut_at_its_atoms(no_steps):
    formula = sr.derive("PH(r=r4)", "Empirical([1, 2, 3, 5, 8, 13, 21, 34, 55])")
    expected = sum(gap * (1 - k / 9) ** 0.5 for k, gap in enumerate([1, 1, 1, 2, 3, 5, 8, 13, 21]))
    assert TOO_LARGE in formula.steps
    assert float(formula.evalf(r4=0.5)) == pytest.approx(expected, rel=1e-13)


@pytest.mark.slow
def test_values_at_which_a_condition_of_the_definition_has_a_pole():
    loss = sr.Law.from_quantile("p/(1 - a*p)", where="0 <= a <= 1").transform(
        "Piecewise((0, x <= b), (x, True))"
    )
    assert sr.derive("Mean", loss).at(a=1, b=4).evalf() == math.inf


def test_an_atom_at_the_end_of_an_arc_that_is_real_on_one_side_only():
    formula = sr.derive("TailDistortion(MinMaxVar(b), c)", "Discrete([0, 1], [0.3, 0.7])")
    assert formula.evalf(b=0.25, c=0.5) == 1
    assert float(formula.evalf(b=0.25, c=0.125)) == pytest.approx(1 - (1 - 0.8**0.8) ** 1.25, rel=1e-13)


def test_checks_and_special_values_share_one_reserve():
    with budget.one_derivation():
        spent = 0
        for _ in range(5):
            with contextlib.suppress(budget.OutOfSteps), budget.reserved(100_000):
                while True:
                    budget.spend(1000)
                    spent += 1000
    assert budget.DERIVATION_STEPS < spent < budget.DERIVATION_STEPS + 1.5 * budget.RESERVED_STEPS


def test_a_spent_budget_lends_steps_but_not_for_ever():
    spent = budget.Budget(0)
    loans = [spent.take(10_000) for _ in range(20)]
    assert loans[0] > 0 and loans[-1] == 0


def test_work_that_cannot_be_stopped_is_still_counted():
    with budget.one_derivation() as shared:
        budget.spend(2 * budget.DERIVATION_STEPS)
    assert shared.left == -budget.DERIVATION_STEPS


def test_optional_work_is_given_up_and_charged():
    with budget.one_derivation() as shared:
        with budget.optional(5_000):
            for _ in range(10):
                budget.spend(1_000)
        assert shared.left == budget.DERIVATION_STEPS - 6_000


def test_solve_and_verify_say_that_they_are_undecided(monkeypatch):
    formula = sr.derive("TVaR(q)", "Lomax(a, s)")
    monkeypatch.setattr(solving, "_STEPS", 1)
    monkeypatch.setattr(comparison, "_STEPS", 1)
    with pytest.raises(sr.SymriskError, match="undecided"):
        formula.solve("s", 100)
    assert sr.verify(formula, "s*a").status == "undecided"


@pytest.mark.parametrize("measure", ["WeightedTVaR", "ConcaveEnvelope"])
def test_many_levels_share_one_derivation(measure):
    tails, weights = [0.9, 0.7, 0.5, 0.3, 0.1, 0.05], [0.1, 0.2, 0.1, 0.3, 0.2, 0.1]
    terms = list(zip(weights, tails, strict=True))
    prices = [round(sum(w * min(u / t, 1) for w, t in terms), 12) for u in tails]
    levels = [round(1 - tail, 2) for tail in tails]
    distortion = getattr(sr, measure)(*((levels, weights) if measure == "WeightedTVaR" else (tails, prices)))
    formula = sr.derive(distortion, "Lomax(a, 1)")
    assert formula.checked and sum(step.name == "split" for step in formula.steps) == 1
    expected = sum(w * (1.5 * t ** (-1 / 3) - 1) for w, t in terms)
    assert float(formula.evalf(a=3)) == pytest.approx(expected, rel=1e-10)
    assert formula.evalf(a=1) == math.inf


@pytest.mark.slow
def test_var_of_five_parts_that_start_at_five_symbols():
    formula = sr.derive("VaR", sr.Mixture([sr.ParetoI(f"a{i}", f"s{i}") for i in range(5)], ["1/5"] * 5))
    values = {f"a{i}": i + 2 for i in range(5)} | {f"s{i}": 5 - i for i in range(5)}
    expected = optimize.brentq(lambda x: sum(min((5 - i) / x, 1) ** (i + 2) for i in range(5)) - 2.5, 1, 50)
    assert formula.finite_if is not None
    assert float(formula.evalf(alpha=0.5, **values)) == pytest.approx(expected, rel=1e-10)


@pytest.mark.slow
def test_a_density_takes_one_integral_beyond_its_quantile():
    rice = sr.Law.from_density("x/s^2*exp(-(x^2 + v^2)/(2*s^2))*besseli(0, x*v/s^2)")
    peer = stats.rice(2)
    expected = 20 * integrate.quad(lambda x: x * peer.pdf(x), peer.ppf(0.95), 20)[0]
    assert float(sr.derive("TVaR(0.95)", rice).evalf(s=1, v=2)) == pytest.approx(expected, rel=1e-9)


def test_long_lived_facts_forget_old_answers():
    facts = Facts()
    for number in range(MOST_ANSWERS + 2):
        facts.positive(sr.Formula(number).expr)
    assert len(facts._signs) <= MOST_ANSWERS
