"""The branch of a formula in which some numbers fall, and the steps that lead to it."""

import dataclasses

from sympy import And, Basic, Eq, Not, Or, Piecewise, Symbol, false, oo, true
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.budget import one_derivation
from symrisk.engine.derive import derive
from symrisk.errors import SymriskError
from symrisk.laws import Law
from symrisk.measures import Measure
from symrisk.reports.audit.named_values import Values, within
from symrisk.results.formula import Formula
from symrisk.results.step import Step
from symrisk.results.values import condition_at
from symrisk.signs.facts import Facts
from symrisk.special import parameters_of

_ROUNDS = 2


class _Judge:
    """Decides conditions at some values, and keeps the comparisons on which its answers rest."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.grounds: list[Boolean] = []

    def holds(self, condition: Boolean) -> bool | None:
        if not set(parameters_of(condition)) <= self.values.keys():
            return None
        try:
            verdict = condition_at(condition, self.values)
        except SymriskError:
            return None
        return bool(verdict) if verdict in (true, false) else None

    def decides(self, condition: Boolean) -> bool | None:
        verdict = self.holds(condition)
        if verdict is not None:
            self._record(condition, verdict)
        return verdict

    def _record(self, condition: Boolean, verdict: bool) -> None:
        if not isinstance(condition, And | Or):
            self.grounds.append(condition if verdict else Not(condition))
        elif isinstance(condition, And) == verdict:
            for part in condition.args:
                self._record(part, verdict)
        elif parts := [part for part in condition.args if self.holds(part) == verdict]:
            if not any((part if verdict else Not(part)) in self.grounds for part in parts):
                self._record(min(parts, key=lambda part: part.count_ops()), verdict)
        else:
            self.grounds.append(condition if verdict else Not(condition))

    def chosen(self, expr: Basic) -> Basic:
        """With each choice among branches made, if the values make it."""
        if not expr.has(Piecewise):
            return expr
        if not isinstance(expr, Piecewise):
            inner = {node: self.chosen(node) for node in expr.atoms(Piecewise)}
            return expr.xreplace(inner)
        for place, (value, condition) in enumerate(expr.args):
            verdict = self.holds(condition)
            if verdict is None:
                break
            if verdict:
                for _, earlier in (expr.args[place], *expr.args[:place]):
                    self.decides(earlier)
                return self.chosen(value)
        return expr


def special_symbols(formula: Formula, values: Values) -> set[Symbol]:
    """The symbols that are at a special value, such as a shape of 1, for which the steps differ."""
    judge = _Judge(values)
    equations = {test for part in (formula.expr, *_cases(formula)) for test in part.atoms(Eq)}
    return {symbol for test in equations if judge.holds(test) for symbol in parameters_of(test)}


def is_on_a_border(formula: Formula, values: Values) -> bool:
    """Whether the values lie on the edge of the domain, where a branch's slope may not be the whole's."""
    judge = _Judge(values)
    return any(judge.holds(Eq(test.lhs, test.rhs)) for test in formula.domain.atoms(Relational))


def applying(formula: Formula, measure: Measure, law: Law, values: Values) -> Formula:
    """The formula on a region around the values in which it has one branch, with that branch's steps.

    It is the formula itself if the values choose nothing.
    """
    judge = _Judge(values)
    is_finite = judge.decides(formula._finite)
    if is_finite is None:
        return formula
    expr = judge.chosen(formula.expr if is_finite else formula.otherwise)
    if isinstance(expr, Piecewise) or not (set(judge.grounds) - {true, false} or _cases(formula)):
        return formula
    # It is the same function there, so the definition and the check still hold.
    narrowed = dataclasses.replace(
        formula,
        expr=expr,
        domain=Facts().reduce(And(formula.domain, *judge.grounds)),
        finite_if=None if formula.finite_if is None else true if is_finite else false,
        otherwise=oo if is_finite else expr,
        parameters=tuple(formula.symbols.values()),
        _described=None,
    )
    if is_finite and expr == formula.expr and not _cases(formula):
        return narrowed
    if (found := _derived_there(formula, measure, law, judge)) is not None and found.form == narrowed.form:
        own = {"title": formula.title, "parameters": formula.parameters, "_naming": formula._naming}
        return found.replace(domain=Facts().reduce(found.domain), **own)
    numeric = derive(measure.substituted(values), law.substituted(values))
    opening = Step("substitute", "These steps have the numbers in place of the symbols.")
    return dataclasses.replace(narrowed, steps=(opening, *numeric.steps))


def _derived_there(formula: Formula, measure: Measure, law: Law, judge: _Judge) -> Formula | None:
    """Steps that are derived on the region tell of no other case, however the measure combines its parts."""
    cases = [condition for condition in _cases(formula) if judge.holds(condition)]
    for _ in range(_ROUNDS):
        for condition in cases:
            judge.decides(condition)
        try:
            with one_derivation():
                found = law.measured_by(within(measure, And(formula.domain, *judge.grounds)))
        except SymriskError:
            return None
        if not (cases := _cases(found)) and judge.chosen(found.expr) == found.expr:
            return found
    return None


def _cases(formula: Formula) -> list[Boolean]:
    return [
        step.right
        for step in formula.steps
        if step.name in ("case", "special case") and step.right is not None
    ]
