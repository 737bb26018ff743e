"""Compares each branch of a formula with a reference, at points where that branch applies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from mpmath import isfinite, mpf
from sympy import And, Basic, Eq, Expr, Integral, Lambda, Not, Piecewise, S, Sum, Symbol, Tuple
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.logic.boolalg import Boolean

from symrisk.balls import evaluate, holds
from symrisk.balls.evaluation import is_coarse
from symrisk.budget import OutOfSteps, at_most, reserved
from symrisk.choquet.check.cuts import DIGITS, WORKING_DIGITS, Mismatch
from symrisk.choquet.check.divergence import doubted_divergence
from symrisk.choquet.check.reference import Reference
from symrisk.choquet.check.rough import rough_value
from symrisk.results.evidence import Evidence
from symrisk.results.formula import Formula
from symrisk.results.step import Step
from symrisk.signs.cases import TooManyCases
from symrisk.signs.facts import Facts
from symrisk.signs.points import NO_VALUE, Point
from symrisk.special import parameters_of

_Path = tuple[Boolean, ...]

_STEPS, _STEPS_IF_OPEN = 100_000, 25_000
_STEPS_AT_A_POINT = 50_000
_FIRST_DRAW, _LARGEST_DRAW = 4, 24
_SPARE_POINTS = 2
# A longer table of cases has one point in each row, and so has a special value.
_MOST_BRANCHES_WITH_TWO_POINTS = 2


def check(formula: Formula, reference: Reference | Expr, against: str = "its definition") -> Formula | None:
    """The formula with `checked`, `evidence` and a step that tells them. None if it differs anywhere.

    The reference is a distortion on a law, or any expression in the formula's symbols, which `against`
    names. A branch at which it cannot be computed is left unchecked.
    """
    doubt = doubted_divergence(formula, reference) if isinstance(reference, Reference) else None
    if doubt is not None:
        formula = formula.replace(steps=(*formula.steps, doubt))
    if formula.finite_if == S.false:
        return formula
    values = dict(_branches(formula.expr, ())) or {(): formula.expr}
    branches = list(values)
    wanted = 2 if formula.closed and len(branches) <= _MOST_BRANCHES_WITH_TWO_POINTS else 1
    found: dict[_Path, list[tuple[Point, float]]] = {branch: [] for branch in branches}
    # A rule can have gone wrong in any branch that is closed, though another is open.
    parts = formula.expr.args if isinstance(formula.expr, Piecewise) else ()
    has_closed = formula.closed or any(not row.expr.has(Integral, Sum) for row in parts)
    closed_first = sorted(branches, key=lambda branch: values[branch].has(Integral, Sum))
    try:
        with suppress(OutOfSteps, TooManyCases), reserved(_STEPS if has_closed else _STEPS_IF_OPEN):
            if formula.finite_if is not None and not is_coarse(formula.expr):
                comparison = _Comparison(formula, reference)
                # Every branch has one point before any has two, in case the steps run out.
                for count in range(1, wanted + 1):
                    comparison.fill(found, closed_first, count)
    except Mismatch:
        return None
    evidence = tuple(
        Evidence(
            And(*branch),
            tuple({symbol.name: value for symbol, value in point.items()} for point, _ in rows),
            tuple(difference for _, difference in rows),
            against,
        )
        for branch, rows in found.items()
    )
    steps = (*formula.steps, Step("check", _told(evidence, against)))
    is_checked = bool(found) and all(found.values()) and doubt is None
    return formula.replace(checked=is_checked, evidence=evidence, steps=steps)


class _Comparison:
    def __init__(self, formula: Formula, reference: Reference | Expr) -> None:
        self.formula, self.reference = formula, reference
        self.region = And(formula.domain, formula._finite)
        own = reference.symbols if isinstance(reference, Reference) else parameters_of(reference)
        self.symbols: set[Symbol] = {*own, *parameters_of(Tuple(formula.expr, self.region))}
        self.differences: dict[frozenset, float | None] = {}

    def fill(self, found: dict[_Path, list[tuple[Point, float]]], order: list[_Path], wanted: int) -> None:
        """Give each branch so many points and differences, and drop those that never apply."""
        for branch in (branch for branch in order if branch in found):
            rows, tried = found[branch], 0
            if wanted > 1 and (not rows or (branch and isinstance(branch[-1], Eq))):
                continue
            for point in islice(self._points(branch), wanted + _SPARE_POINTS):
                tried += 1
                key = frozenset(point.items())
                if key not in self.differences:
                    self.differences[key] = self._difference(point)
                if (difference := self.differences[key]) is not None and (point, difference) not in rows:
                    rows.append((point, difference))
                if len(rows) == wanted:
                    break
            if not tried and (not self.symbols or Facts(self.region).given(*branch).empty()):
                del found[branch]

    def _points(self, branch: Sequence[Boolean]) -> Iterator[Point]:
        """Points of the whole region serve most branches; the rest are sought within their own conditions."""
        if not self.symbols:
            yield from [{}] if _all_hold(branch, {}) else []
            return
        whole, seen = Facts(self.region), []
        draws = (
            ((), _FIRST_DRAW),
            (branch[-1:], _FIRST_DRAW),
            (branch, _FIRST_DRAW),
            (branch, _LARGEST_DRAW),
        )
        for conditions, count in dict.fromkeys(draws):
            drawn = whole.given(*conditions).points(count, self.symbols)
            for point in self._telling_first([p for p in drawn if p not in seen and _all_hold(branch, p)]):
                seen.append(point)
                yield point

    def _telling_first(self, points: list[Point]) -> list[Point]:
        """Where a value is finite because a weight is 0, that term escapes. Such a point comes second."""
        equations = self.formula._finite.atoms(Eq)
        special = [point for point in points if any(_all_hold([each], point) for each in equations)]
        general = [point for point in points if point not in special]
        return [*general[:1], *special[:1], *general[1:], *special[1:]]

    def _difference(self, point: Point) -> float | None:
        """None if the two cannot be compared here."""
        # Quadrature gives about twice the digits that it vouches for, and chance does not make nine agree.
        for digits in (WORKING_DIGITS // 2, WORKING_DIGITS):
            try:
                with at_most(_STEPS_AT_A_POINT):
                    terms = self._terms(point, digits)
                    value = self._value(point, digits)
            except (OutOfSteps, *NO_VALUE):
                return None
            if not isfinite(scale := sum(map(abs, terms))):
                return None
            if (difference := abs(value - sum(terms))) <= scale / 10**DIGITS:
                return float(difference / scale) if difference else 0.0
        # Points are drawn in floats, so one may lie on a boundary that the region leaves out.
        with suppress(*NO_VALUE):
            if not holds(self.region, point):
                return None
        raise Mismatch

    def _terms(self, point: Point, digits: int) -> list[mpf]:
        if isinstance(self.reference, Reference):
            return self.reference.terms(point, digits)
        return [evaluate(self.reference, point, digits)]

    def _value(self, point: Point, digits: int) -> mpf:
        if not self.formula.closed:
            return (rough_value if digits < DIGITS else evaluate)(self.formula.expr, point, digits)
        try:
            return evaluate(self.formula.expr, point, WORKING_DIGITS)
        except NO_VALUE:
            # An integral may be too hard, but a closed form must have a value wherever its definition has.
            raise Mismatch from None


def _branches(expr: Basic, path: _Path) -> Iterator[tuple[_Path, Basic]]:
    """Each row of each `Piecewise` outside integrals and roots, after the conditions that lead to it."""
    if isinstance(expr, Piecewise):
        for value, condition in expr.args:
            here = path if condition is S.true else (*path, condition)
            if value is not S.NaN:
                yield from list(_branches(value, here)) or [(here, value)]
            path = (*path, Not(condition))
    elif not isinstance(expr, (Lambda, ExprWithLimits)):
        for argument in expr.args:
            yield from _branches(argument, path)


def _all_hold(conditions: Sequence[Boolean], point: Point) -> bool:
    try:
        return all(holds(condition, point) for condition in reversed(conditions))
    except NO_VALUE:
        return False


def _told(evidence: Sequence[Evidence], against: str) -> str:
    count = len({frozenset(point.items()) for row in evidence for point in row.points})
    missed = sum(not row.points for row in evidence)
    if not count:
        return f"This could not be compared with {against}."
    text = f"This agrees with {against} to {DIGITS} digits at {count} point{'s' * (count > 1)}"
    if missed:
        return f"{text}, but {missed} of its {len(evidence)} branches could not be compared."
    return f"{text}, which cover its {len(evidence)} branches." if len(evidence) > 1 else f"{text}."
