"""Running a piece of work once for each case that it turns out to depend on."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import starmap
from typing import Generic, TypeVar

from sympy import And, Eq, Expr, Lambda, Or, Piecewise, S, Symbol
from sympy.logic.boolalg import Boolean

from symrisk.signs.facts import Facts, Fork
from symrisk.signs.logic import all_of, any_of, literals, negation, normal
from symrisk.special.numbers import substitute

Value = TypeVar("Value")


class TooManyCases(Exception):
    """The work splits into more cases than the limit allows."""


@dataclass(frozen=True)
class Case(Generic[Value]):
    path: Boolean
    """The decisions that led here."""
    facts: Facts
    value: Value
    start: Facts
    """The facts that the work started from."""

    @property
    def condition(self) -> Boolean:
        """Where the case applies, within the facts that the work started from."""
        return self.start.reduce(self.path)


def cases(work: Callable[[Facts], Value], facts: Facts, limit: int = 64) -> list[Case[Value]]:
    """Run `work`, and whenever it raises `Fork`, run it again on each side. The cases do not overlap."""
    return list(each_case(work, facts, limit))


def each_case(work: Callable[[Facts], Value], facts: Facts, limit: int) -> Iterator[Case[Value]]:
    """The same, one at a time, for a caller that may not need them all."""
    pending: list[tuple[Facts, Boolean]] = [(facts, S.true)]
    found = forks = 0
    while pending:
        current, path = pending.pop()
        try:
            value = work(current)
        except Fork as fork:
            forks += 1
            for side in (negation(normal(fork.condition)), normal(fork.condition)):
                plain = current.reduce(side)
                narrowed = current if plain.has(Or) else current.given(plain)
                if narrowed.holds(side) is not True or plain.has(Or):
                    narrowed = narrowed.given(side)
                if not narrowed.empty():
                    pending.append((narrowed, all_of(path, normal(plain))))
            if found + len(pending) > limit or forks > 4 * limit:
                raise TooManyCases(f"more than {limit} cases") from None
        else:
            found += 1
            yield Case(path, current, value, facts)


def piecewise(found: Sequence[Case[Expr]]) -> Expr:
    """One expression for cases that cover their facts. Equal values share a branch; special cases lead."""
    if not found:
        return S.NaN
    if all(case.value == found[0].value for case in found):
        return S(found[0].value)
    groups: dict[Expr, list[Boolean]] = {}
    for case in sorted(found, key=lambda case: len(case.facts.equalities)):
        groups.setdefault(_shared_value(case, list(groups), found), []).append(normal(case.condition))
    remaining = found[0].start
    joined = [(value, remaining.reduce(any_of(*conditions))) for value, conditions in groups.items()]
    joined.sort(key=lambda branch: not _is_special(branch[1]))
    branches = []
    for value, condition in joined[:-1]:
        shorter = remaining.reduce(condition)
        branches.append((value, min(condition, shorter, key=lambda option: len(list(literals(option))))))
        remaining = remaining.given(negation(normal(condition)))
    return Piecewise(*branches, (joined[-1][0], True))


def branchwise(change: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """The same change made to each value of an expression that may be a `Piecewise`."""
    if not isinstance(expr, Piecewise):
        return change(expr)
    return Piecewise(*((branchwise(change, value), condition) for value, condition in expr.args))


def where_value(expr: Expr, accepted: Callable[[Expr], bool], within: Boolean = S.true) -> Boolean:
    """The condition under which an expression that may be a `Piecewise` takes an accepted value."""
    if not isinstance(expr, Piecewise):
        return within if accepted(expr) else S.false
    chosen = []
    for value, condition in expr.args:
        chosen.append(And(within, condition, where_value(value, accepted)))
        within = And(within, ~condition)
    return Or(*chosen)


def _shared_value(case: Case[Expr], values: Sequence[Expr], found: Sequence[Case[Expr]]) -> Expr:
    """An earlier value that this case's equalities turn into its own, or else its own."""
    equalities = case.facts.equalities
    for value in values if equalities else ():
        # SymPy would solve a named root, at length, as soon as it held only numbers.
        if not value.has(Piecewise, Lambda) and substitute(value, equalities) == case.value:
            # Another case may hold a pole of that value, and leave its own corner with this one uncovered.
            poles = (
                other for other in found if other is not case and _has_pole(value, other.facts.equalities)
            )
            if all(case.facts.given(*starmap(Eq, other.facts.equalities.items())).empty() for other in poles):
                return value
    return case.value


def _has_pole(value: Expr, equalities: Mapping[Symbol, Expr]) -> bool:
    return bool(equalities) and substitute(value, equalities).has(S.NaN, S.ComplexInfinity)


def _is_special(condition: Boolean) -> bool:
    if isinstance(condition, And):
        return any(map(_is_special, condition.args))
    return all(map(_is_special, condition.args)) if isinstance(condition, Or) else isinstance(condition, Eq)
