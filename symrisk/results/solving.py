"""The value of one symbol at which a formula meets a target."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING

import mpmath
from sympy import (
    And,
    Dummy,
    Eq,
    Expr,
    Integral,
    Lambda,
    Mul,
    Ne,
    Or,
    Piecewise,
    Rational,
    S,
    Sum,
    Symbol,
    ceiling,
    false,
    floor,
    oo,
    true,
)
from sympy.logic.boolalg import Boolean

from symrisk.balls import NotConverged, Undefined, evaluate
from symrisk.balls.evaluation import cheap_digits, float_digits
from symrisk.budget import OutOfSteps, budget
from symrisk.calculus.ends import end_value, has_value
from symrisk.calculus.inverse import invert
from symrisk.calculus.tidy import tidy
from symrisk.errors import SymriskError
from symrisk.printing.text import pretty
from symrisk.results.interval_ends import allows, truth, with_ends
from symrisk.results.monotone_intervals import Interval, jumps_at, monotone_intervals
from symrisk.results.step import Step
from symrisk.results.values import assumed
from symrisk.signs.cases import TooManyCases, cases, piecewise
from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, Root, Special
from symrisk.special.numbers import parameters_of, pin, release, substitute

if TYPE_CHECKING:
    from symrisk.results.formula import Formula

_MOST_CASES = 12
_STEPS = 600_000


class NoSolution(SymriskError):
    """The formula never meets the target."""


@dataclass(frozen=True)
class _Solution:
    value: Expr
    exists_if: Boolean
    interval: Interval


def solve(
    formula: Formula,
    symbol: Symbol,
    target: Formula,
    direction: int | None = None,
    if_level: Expr | None = None,
) -> Formula:
    """The solution, on the domain where there is exactly one.

    `direction` is 1 or -1 if the caller knows that the formula less the target is continuous and only rises,
    or only falls. `if_level` is the answer to give where the formula stays at the target on a whole range.
    """
    try:
        with budget(_STEPS):
            return _solved(formula, symbol, target, direction, if_level)
    except OutOfSteps:
        raise SymriskError(
            f"the solution for {symbol} is undecided: it takes too many steps; "
            "give numbers for other symbols with at()"
        ) from None


def _solved(
    formula: Formula, symbol: Symbol, target: Formula, direction: int | None, if_level: Expr | None
) -> Formula:
    gap = formula - target
    symbol = gap.symbols[symbol.name]
    if gap.finite_if == false:
        raise NoSolution(f"there is no solution for {symbol}: the formula or the target is never finite")
    conditions = And.make_args(pin(And(gap.domain, gap._finite)))
    if symbol.is_integer or any(condition.has(floor(symbol)) for condition in conditions):
        raise SymriskError(
            f"{symbol} is a whole number, so it cannot be solved for; evaluate the formula over its values"
        )
    unknown = Symbol(symbol.name)
    allowed = And(*(c for c in conditions if c.has(symbol)), assumed(symbol, unknown))
    equation = _Equation(
        pin(gap.expr).xreplace({symbol: unknown}),
        unknown,
        allowed.xreplace({symbol: unknown}),
        direction,
        None if if_level is None else pin(if_level),
    )
    facts = Facts(And(*(condition for condition in conditions if not condition.has(symbol))))
    try:
        found = [case for case in cases(equation.solutions, facts, _MOST_CASES) if case.value]
    except TooManyCases:
        raise SymriskError(
            f"solving for {symbol} splits into too many cases; give numbers for other symbols with at()"
        ) from None
    if not found:
        raise NoSolution(
            f"there is no solution for {symbol}: the formula never equals the target{_on(equation.allowed)}"
        )
    expr = release(piecewise([replace(case, value=_joined(case.value)) for case in found]))
    solvable = facts.reduce(
        Or(*(And(case.condition, Or(*(s.exists_if for s in case.value))) for case in found))
    )
    aim = target.title or pretty(target.expr)
    sampled = any(not solution.interval.proved for case in found for solution in case.value)
    text = f"Solve for {symbol}." + (
        " That the solution is the only one was checked on a grid, not proved." if sampled else ""
    )
    return type(formula)(
        expr,
        release(And(Facts().reduce(facts.condition), solvable)),
        None if gap.finite_if is None else true,
        steps=(*gap.steps, Step("solve", text, symbol, expr)),
        title=f"The {symbol} at which {formula.title or 'the formula'} equals {aim}",
        parameters=tuple(other for other in gap.symbols.values() if other != symbol),
    )


@dataclass(frozen=True)
class _Equation:
    """gap = 0 in the symbol, where that is `allowed`."""

    gap: Expr
    symbol: Symbol
    allowed: Boolean
    direction: int | None
    if_level: Expr | None

    def solutions(self, facts: Facts) -> list[_Solution]:
        """One for each interval that can hold a solution. No two of them exist at once."""
        found = monotone_intervals(self.gap, self.symbol, self.allowed, facts, self.direction)
        if any(interval.direction is None for interval in found):
            raise self._several("may have several solutions: the formula both rises and falls")
        found = with_ends(found, self.gap, self.symbol, self.allowed, facts, self.direction is not None)
        solutions, unique = [], true
        for interval in (interval for interval in found if not interval.direction and not interval.is_point):
            stays = truth(Eq(interval.expr, 0), facts)
            if self.if_level is not None and stays != false:
                solutions.append(_Solution(self.if_level, stays, interval))
                if stays == true:
                    return solutions[-1:]
            elif stays == true:
                low, high = pretty(release(interval.low)), pretty(release(interval.high))
                raise SymriskError(
                    f"every {self.symbol} from {low} to {high} is a solution: the formula is constant there"
                )
            unique = And(unique, Ne(interval.expr, 0))
        for interval in found:
            if interval.is_point:
                solution: _Solution | None = _Solution(interval.low, Eq(interval.expr, 0), interval)
            else:
                solution = self._on_interval(interval, facts) if interval.direction else None
            if solution is not None and (exists_if := truth(And(solution.exists_if, unique), facts)) != false:
                solutions.append(replace(solution, exists_if=exists_if))
        self._require_one(solutions, facts)
        return solutions

    def _on_interval(self, interval: Interval, facts: Facts) -> _Solution | None:
        assert interval.direction is not None
        rest, moving = self._separated(interval.expr, facts)
        conditions, bounded = [], True
        for at_high, (end, closed) in enumerate(
            ((interval.low, interval.has_low), (interval.high, interval.has_high))
        ):
            value = end_value(moving, self.symbol, interval.low, interval.high, bool(at_high), facts)
            if value is None and (closed or allows(self.allowed, self.symbol, end, facts)):
                there = {self.symbol: end}
                value = substitute(moving, there) if has_value(moving, there, facts) else None
            if value is None or value.has(S.NaN, S.ComplexInfinity):
                bounded = False
                continue
            # At a turn the root is double, and a search for a change of sign would not find it.
            if closed and value not in (oo, -oo) and truth(Eq(value + rest, 0), facts) == true:
                return _Solution(end, true, interval)
            small, large = (-rest, value) if (interval.direction > 0) == at_high else (value, -rest)
            if value in (oo, -oo):
                conditions.append(S(large == oo or small == -oo))
            else:
                conditions.append(small <= large if closed else small < large)
        exists_if = truth(And(*conditions), facts)
        if exists_if == false:
            return None
        variable = Dummy(self.symbol.name, real=True)
        root = Root(
            Lambda(variable, substitute(moving, {self.symbol: variable}) + rest), interval.low, interval.high
        )
        numeric = not parameters_of(root)
        if numeric and not bounded and not _has_value(root):
            return None
        if numeric and self.direction is None and root.has(IntegerRoot, floor, ceiling) and _is_jump(root):
            raise SymriskError(
                f"the formula moves in steps as {self.symbol} changes, and one of them passes over the target"
            )
        # Without the range of the formula, an inverse could give a value where there is no solution.
        inside = facts.given(exists_if)
        explicit = (
            invert(moving, self.symbol, -rest, interval.low, interval.high, inside)
            if (bounded or numeric) and _may_invert(moving, self.symbol)
            else None
        )
        return _Solution(root if explicit is None else tidy(explicit, inside), exists_if, interval)

    def _separated(self, gap: Expr, facts: Facts) -> tuple[Expr, Expr]:
        """The part without the symbol and the part with it, both less any positive factor of the latter."""
        rest, moving = gap.as_independent(self.symbol, as_Add=True)
        factors = Mul.make_args(moving.as_independent(self.symbol, as_Add=False)[0])
        common = [factor for factor in factors if parameters_of(factor) and facts.positive(factor)]
        if not common:
            return rest, moving
        return tidy(rest / Mul(*common), facts), Mul(*(f for f in Mul.make_args(moving) if f not in common))

    def _require_one(self, solutions: list[_Solution], facts: Facts) -> None:
        if len(solutions) < 2:
            return
        if not any(
            parameters_of(solution.value) or parameters_of(solution.exists_if) for solution in solutions
        ):
            digits = min(10, *(float_digits(solution.value) for solution in solutions))
            found = (evaluate(s.value, digits=min(15, float_digits(s.value))) for s in solutions)
            values = ", ".join(mpmath.nstr(value, digits) for value in sorted(found))
            raise SymriskError(f"there are {len(solutions)} solutions for {self.symbol}: {values}")
        if self.direction is not None:
            return
        for first, second in combinations(solutions, 2):
            both = facts.given(first.exists_if, second.exists_if)
            opposed = {first.interval.direction, second.interval.direction} == {1, -1}
            # Intervals that run the same way overlap only across a pole or a jump against them.
            if not both.empty() and (opposed or both.points(1)):
                raise self._several("has several solutions for some values: the formula both rises and falls")

    def _several(self, finding: str) -> SymriskError:
        return SymriskError(
            f"the equation for {self.symbol} {finding}; give numbers for the other symbols with at()"
        )


def _may_invert(expr: Expr, symbol: Symbol) -> bool:
    """It is hopeless where the symbol is in an integral, or both in a special function and outside it."""
    if any(part.has(symbol) for part in expr.atoms(Integral, Sum, Lambda, floor, ceiling)):
        return False
    inner = [part for part in expr.atoms(Special) if part.has(symbol)]
    return not inner or not expr.xreplace(dict.fromkeys(inner, Dummy())).has(symbol)


def _has_value(root: Expr) -> bool:
    try:
        evaluate(root, digits=5)
    except Undefined:
        return False
    except NotConverged as error:
        raise SymriskError(f"no solution was found, and there may be none: {error}") from None
    return True


def _is_jump(root: Root) -> bool:
    place = evaluate(root, digits=5 * cheap_digits(root, 30) // 6)
    return jumps_at(root.body, root.variable, Rational(mpmath.nstr(place, 25)), {})


def _joined(solutions: list[_Solution]) -> Expr:
    return Piecewise(*((s.value, s.exists_if) for s in solutions[:-1]), (solutions[-1].value, True))


def _on(allowed: Boolean) -> str:
    return "" if allowed == true else f" for {pretty(Facts().reduce(release(allowed)), greek=False)}"
