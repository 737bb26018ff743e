"""The shortest form of a condition, given the facts."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations, count
from typing import TYPE_CHECKING

from sympy import And, Or, Pow, S
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.budget import optional
from symrisk.signs.logic import all_of, any_of, literals, negation, parts_of
from symrisk.signs.polynomials import is_rational
from symrisk.signs.restating import restated
from symrisk.special import masks
from symrisk.special.masks import ANY, MASK, NONZERO, ZERO, is_strict, relation

if TYPE_CHECKING:
    from symrisk.signs.facts import Facts

Conjunction = list[Boolean]
"""Relations that hold together."""

_MAX_TERMS = 24
_MAX_TRIALS = 60
_STEPS = 25_000


def reduced(condition: Boolean, facts: Facts) -> Boolean:
    plain = _reworded(condition, facts)
    if isinstance(plain, And | Or):
        with optional(_STEPS):
            plain = _shortest(plain, facts)
    return _public(plain)


@lru_cache(maxsize=1 << 11)
def _shortest(condition: Boolean, facts: Facts) -> Boolean:
    terms = _terms(condition, facts)
    shortest = condition if terms is None else _factored(_minimal(terms, facts))
    return min(shortest, condition, key=lambda option: len(list(literals(option))))


@lru_cache(maxsize=1 << 11)
def _public(condition: Boolean) -> Boolean:
    """The same condition as SymPy's own constructors build it."""
    if isinstance(condition, And | Or):
        return condition.func(*map(_public, condition.args))
    return condition


@lru_cache(maxsize=1 << 12)
def _reworded(condition: Boolean, facts: Facts) -> Boolean:
    if isinstance(condition, And | Or):
        join = all_of if isinstance(condition, And) else any_of
        return join(*(_reworded(part, facts) for part in parts_of(condition, type(condition))))
    truth = facts.holds(condition)
    if truth is not None:
        return S.true if truth else S.false
    return restated(condition, facts) if isinstance(condition, Relational) else condition


def _terms(condition: Boolean, facts: Facts) -> list[Conjunction] | None:
    """The condition as alternatives, or None if they are too many."""
    if not isinstance(condition, And | Or):
        return [] if condition is S.false else [list(parts_of(condition, And))]
    terms: list[Conjunction] = [] if isinstance(condition, Or) else [[]]
    for part in parts_of(condition, type(condition)):
        inner = _terms(part, facts)
        if inner is None:
            return None
        if isinstance(condition, Or):
            terms += inner
        else:
            terms = [_merged(first + second) for first in terms for second in inner]
            terms = [term for term in terms if len(terms) == 1 or not facts.given(*term).empty()]
        if len(terms) > _MAX_TERMS:
            return None
    return terms


def _merged(term: Conjunction) -> Conjunction:
    """One relation for each pair of sides: x ≥ 1 and x ≠ 1 is x > 1."""
    allowed: dict[tuple, int] = {}
    for item in term:
        if isinstance(item, Relational):
            sides, mask = item.args, MASK[type(item)]
            if sides[::-1] in allowed:
                sides, mask = sides[::-1], masks.flipped(mask)
            allowed[sides] = allowed.get(sides, ANY) & mask
    others = [item for item in dict.fromkeys(term) if not isinstance(item, Relational)]
    return [relation(left, mask, right) for (left, right), mask in allowed.items()] + others


def _minimal(terms: list[Conjunction], facts: Facts) -> list[Conjunction]:
    terms = [_essential(term, facts) for term in terms if not facts.given(*term).empty()]
    if len(terms) < 2:
        return terms
    outside = all_of(*(_failing(term, facts) for term in terms))

    trials = count()

    def inside(term: Conjunction) -> bool:
        return next(trials) < _MAX_TRIALS and facts.given(*term, outside).empty()

    for index, term in enumerate(terms):
        if any(set(earlier) <= set(term) for earlier in terms[:index]):
            continue
        for item in _hardest_first(term):
            rest = [other for other in term if other != item]
            if inside(rest):
                term = rest
            elif is_strict(MASK.get(type(item), ANY)):
                closed = relation(item.lhs, MASK[type(item)] | ZERO, item.rhs)
                if not facts.given(*rest, closed).holds(item) and inside([*rest, closed]):
                    term = [*rest, closed]
        terms[index] = term
    terms = _uncovered(terms, facts)
    for first, second in combinations(list(terms), 2):
        if first in terms and second in terms:
            both = facts.given(*first), facts.given(*second)
            hull = _merged([item for item in first + second if all(side.holds(item) for side in both)])
            if inside(hull):
                terms = [term for term in terms if term not in (first, second)] + [_essential(hull, facts)]
    return terms


def _failing(term: Conjunction, facts: Facts) -> Boolean:
    """Where the term does not hold. A quotient has no sign at its pole, so it fails there too."""
    divisors = {power.base for item in term for power in item.atoms(Pow) if power.exp.is_negative}
    poles = (relation(divisor, ZERO) for divisor in divisors if not facts.nonzero(divisor))
    return any_of(negation(all_of(*term)), *poles)


def _hardest_first(term: Conjunction) -> Conjunction:
    return sorted(term, key=lambda item: (MASK.get(type(item)) != NONZERO, -item.count_ops()))


def _essential(term: Conjunction, facts: Facts) -> Conjunction:
    """Without the relations that the others imply, and with the equalities put into the rest."""
    if len(term) < 2:
        return term
    for item in _hardest_first(term):
        rest = [other for other in term if other != item]
        others = facts.given(*rest)
        if others.holds(item):
            term = rest
        elif isinstance(item, Relational) and (others.equalities or is_rational(item)):
            plain = restated(item, others)
            if isinstance(plain, Relational) and (
                plain.count_ops() < item.count_ops() or MASK[type(plain)] == ZERO
            ):
                term = [*rest, plain]
    return term


def _uncovered(terms: list[Conjunction], facts: Facts) -> list[Conjunction]:
    def is_special(term: Conjunction) -> tuple[int, int]:
        return sum(MASK.get(type(item)) == ZERO for item in term), len(term)

    kept = sorted(terms, key=is_special, reverse=True)
    for term in list(kept):
        others = [other for other in kept if other is not term]
        if others and facts.given(*term, *(_failing(other, facts) for other in others)).empty():
            kept = others
    return kept


def _factored(terms: list[Conjunction]) -> Boolean:
    shared = [item for item in terms[0] if all(item in term for term in terms)] if terms else []
    return all_of(
        *shared, any_of(*(all_of(*(item for item in term if item not in shared)) for term in terms))
    )
