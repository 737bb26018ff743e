"""The integrals that the rest of symrisk asks for, and the ranked table of routes to them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from sympy import And, Expr, Integral, Piecewise, S, Sum, Symbol
from sympy.logic.boolalg import Boolean

from symrisk.budget import OutOfSteps, at_most, charged, one_derivation, spend
from symrisk.calculus.unknown_integrals import with_factor_outside
from symrisk.choquet.assembly import MOST_CASES, assemble, for_users
from symrisk.choquet.check import Reference, check
from symrisk.choquet.combining import weighted_sum
from symrisk.choquet.definite import lay_out_definite
from symrisk.choquet.general import in_names
from symrisk.choquet.layout import lay_out, over_atoms
from symrisk.choquet.levels import average_over, levels_of
from symrisk.choquet.narration import definition_step, law_steps
from symrisk.choquet.parts import Form
from symrisk.choquet.shapes import Atom, Loss, unmixed
from symrisk.choquet.unsplit import unsplit
from symrisk.results.formula import Formula
from symrisk.results.restriction import with_values
from symrisk.results.step import OUT_OF_STEPS, Step
from symrisk.signs.cases import TooManyCases, each_case
from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, U, Unknown, X, pin, release, substitute

# A law of atoms reads best as a table by level while that table is short.
_LONGEST_TABLE = 6
_TAIL = Symbol("ε")
# Each part of a mixture, or level of a measure, is a small problem that adds this to the budget.
_STEPS_FOR_A_PART = 10_000
_PARTS_INCLUDED = 3

TOO_LARGE = Step(OUT_OF_STEPS, "Working this out case by case would take too long.")
NOT_CONFIRMED = Step("check", "A formula was found, but the check did not confirm it, so it is not used.")


@dataclass(frozen=True)
class Task:
    """∫ payoff(Q(1 − u)) dg(u) for one law. `given` is what the measure asks of its symbols."""

    g: Expr
    loss: Loss
    payoff: Expr
    given: Boolean

    @property
    def domain(self) -> Boolean:
        return And(self.given, self.loss.domain)

    def opening(self) -> list[Step]:
        """The first steps. Those that introduce the law are not worth the loss of a formula."""
        steps = [definition_step(self.g, self.payoff)]
        with suppress(TooManyCases, OutOfSteps), at_most(_STEPS_FOR_A_PART):
            steps += law_steps(self.loss, self.g, self.payoff, MOST_CASES)
        return steps

    def unsplit(self, reason: Step) -> Formula:
        return unsplit(self.g, self.loss, self.payoff, self.domain, reason)

    def has_unknowns(self) -> bool:
        return self.g.has(Unknown) or bool(self.loss.unknowns)

    def has_only_atoms(self) -> bool:
        facts = Facts(self.domain)
        found = (case for part in unmixed(self.loss) for case in each_case(part.pieces, facts, MOST_CASES))
        return all(isinstance(piece, Atom) for case in found for piece in case.value)


def _by_linearity(task: Task) -> Formula | None:
    components = task.loss.components
    spend(-_STEPS_FOR_A_PART * max(len(components) - _PARTS_INCLUDED, 0))
    terms = [(weight, expectation(task.payoff, part, task.given)) for weight, part in components]
    text = "An expectation is linear in the law, so add up the parts."
    return weighted_sum(terms, release(task.domain), text)


def _by_levels(task: Task) -> Formula | None:
    levels, facts = levels_of(task.g), Facts(task.domain)
    # A weight of 0 must not hide a term that is infinite where the others are not.
    if not levels or not all(
        facts.positive(weight) or (facts.nonnegative(weight) and facts.positive(tail * (1 - tail)))
        for weight, tail in levels
    ):
        return None
    spend(-_STEPS_FOR_A_PART * len(levels))
    general = distorted(average_over(_TAIL), task.loss, And(task.given, _TAIL > 0, _TAIL < 1))
    # Atoms are found sooner, and named better, at a level that is known.
    is_shared = not general.expr.has(IntegerRoot, Sum) and TOO_LARGE not in general.steps

    def at(tail: Expr) -> Formula:
        if is_shared and facts.positive(tail) and facts.positive(1 - tail):
            placed = with_values(general, {_TAIL: release(tail)})
            known = general.definition
            return placed.replace(
                definition=None if known is None else substitute(known, {_TAIL: release(tail)})
            )
        g = Piecewise((0, U <= 0), (1, True)) if tail == 0 else U if tail == 1 else average_over(tail)
        return distorted(g, task.loss, task.given)

    terms = [(release(weight), at(tail)) for weight, tail in levels]
    total = weighted_sum(terms, release(task.domain), "The measure is a sum of TVaRs, so add them up.")
    return total and total.replace(checked=False, evidence=(), parameters=())


def _by_pieces(task: Task, most_cases: int = MOST_CASES) -> Formula:
    layout = partial(lay_out, task.g, task.loss, task.payoff, Facts(task.domain))
    return assemble(layout, task.domain, task.opening, most_cases)


def _by_atoms(task: Task) -> Formula:
    with suppress(TooManyCases):
        return _by_pieces(task, _LONGEST_TABLE)
    return assemble(partial(over_atoms, task.g, task.loss, task.payoff), task.domain, task.opening)


ROUTES: tuple[tuple[Callable[[Task], bool], Callable[[Task], Formula | None]], ...] = (
    (Task.has_unknowns, lambda task: in_names(task.g, task.loss, task.payoff, task.domain)),
    (lambda task: True, lambda task: task.loss.own_formula(task.g, task.payoff, task.given)),
    (lambda task: task.g == U and bool(task.loss.components), _by_linearity),
    (lambda task: task.payoff == X, _by_levels),
    (Task.has_only_atoms, _by_atoms),
    (lambda task: True, _by_pieces),
)
"""Guards and routes, the best first. A route passes by returning None, or by needing too much work."""


def distorted(g: Expr, loss: Loss, domain: Boolean = S.true, payoff: Expr = X) -> Formula:
    """∫ payoff(Q(1 − u)) dg(u). With the amount itself as the payoff, this is the distortion risk measure."""
    return _routed(Task(pin(g), loss, pin(payoff), domain), _confirmed)


def unchecked(g: Expr, loss: Loss, domain: Boolean, payoff: Expr) -> Formula:
    """The same without the check, for a caller that reads only where it is finite."""
    return _routed(Task(pin(g), loss, pin(payoff), domain), lambda formula, _: formula)


def _routed(task: Task, finish: Callable[[Formula, Task], Formula]) -> Formula:
    with one_derivation():
        for applies, route in ROUTES:
            formula = None
            with suppress(TooManyCases, OutOfSteps), charged():
                formula = route(task) if applies(task) else None
            if formula is not None:
                return finish(formula, task)
        return task.unsplit(TOO_LARGE)


def expectation(payoff: Expr, loss: Loss, domain: Boolean = S.true) -> Formula:
    """E[payoff(X)]."""
    return distorted(U, loss, domain, payoff)


def definite(integrand: Expr, variable: Symbol, low: Expr, high: Expr, domain: Boolean = S.true) -> Formula:
    """An integral over low ≤ high that can diverge only at its limits and at the breaks of its integrand."""
    if any(part.has(Unknown) for part in (integrand, low, high)):
        return Formula(with_factor_outside(integrand, variable, low, high), domain, None, S.NaN)
    form = Form("Integrate.", pin(integrand), variable, pin(low), pin(high))
    exact = for_users(form.expr)
    try:
        with charged():
            formula = assemble(partial(lay_out_definite, form), domain, list)
    except (TooManyCases, OutOfSteps):
        return Formula(exact, release(domain), None, steps=(TOO_LARGE,), definition=exact)
    if not formula.closed:
        return formula
    return check(formula, exact) or formula.replace(expr=exact, definition=exact, steps=(NOT_CONFIRMED,))


def _confirmed(formula: Formula, task: Task) -> Formula:
    """The formula with its evidence, or an exact integral if it fails the check."""
    # A sum of parts that have been checked needs no more. A part of a composed law is checked in its sum.
    if formula.checked or task.has_unknowns() or not task.loss.is_declared or task.loss.open_totals:
        return formula
    reference = Reference(task.g, task.loss, task.payoff)
    checked = check(formula, reference)
    if checked is not None and (checked.checked or not _rules_failed(formula)):
        return checked
    if formula.definition in (None, formula.expr):
        return task.unsplit(NOT_CONFIRMED)
    # The split integrals are quicker and know where they are finite, so they serve if they are right.
    split = formula.replace(expr=formula.definition, definition=formula.definition, steps=(NOT_CONFIRMED,))
    confirmed = check(split, reference)
    if confirmed is not None and confirmed.checked and split.expr.has(Integral):
        return confirmed
    exact = task.unsplit(NOT_CONFIRMED)
    if confirmed is None or exact.finite_if is not None:
        return exact
    return confirmed if confirmed.checked or checked is not None else exact


def _rules_failed(formula: Formula) -> bool:
    """Where the definition cannot be computed, the split integrals can still expose a wrong rule."""
    split = formula.definition
    return formula.closed and split is not None and split.has(Integral) and check(formula, split) is None
