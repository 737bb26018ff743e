"""A conjunction of relations, prepared for the search."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from random import Random

from sympy import Add, Expr, Mul, S, Symbol, ceiling, floor

from symrisk.calculus.signs import masks
from symrisk.calculus.signs.atoms import assumed_sign
from symrisk.calculus.signs.floats import Point, rough_sign
from symrisk.calculus.signs.masks import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    is_strict,
    within,
)
from symrisk.calculus.signs.polynomials import Polynomial, TooLarge, polynomial, rank, variables
from symrisk.calculus.signs.samples import Relation, admissible_points
from symrisk.calculus.signs.search import Search
from symrisk.calculus.signs.unwrapping import unwrapped
from symrisk.special.numbers import pin

SAMPLES = 10


class Knowledge:
    """Relations in the symbols that no equality has removed. It only gains cached answers once it is built."""

    def __init__(self, relations: tuple[Relation, ...], integers: frozenset[Symbol]) -> None:
        self.integers = integers
        self.relations = relations
        self.stated: dict[Expr, int] = {}
        self.table: dict[Polynomial, int] = {}
        self.inequalities: list[tuple[Polynomial, int]] = []
        self.has_products = self.has_exclusions = self.contradictory = False
        self._answers: dict[Expr, int] = {}
        self._samples: list[Point] | None = []  # None: not drawn yet. Preparing needs none.
        self._learn_all()
        self._samples = None

    def _learn_all(self) -> None:
        for expr, mask in self.relations:
            self.stated[expr] = self.stated.get(expr, ANY) & mask
            self.stated[-expr] = masks.flipped(self.stated[expr])
        search = Search(self, steps=0)
        for expr, mask in self.relations:
            if _is_linear(expr):
                self._learn(expr, mask, search, unwrappings=0)
        for expr, mask in self.relations:
            if not _is_linear(expr):
                self._learn(expr, mask, Search(self, steps=30), unwrappings=3)
        self.contradictory |= 0 in self.stated.values() or 0 in self.table.values()
        self.has_exclusions = any(mask == NONZERO and len(p.terms) > 1 for p, mask in self.table.items())

    def _learn(self, expr: Expr, mask: int, search: Search, unwrappings: int) -> None:
        try:
            poly = search.polynomial(expr)
            if not _is_linear(expr):
                core, taken = search.cleared(poly)
                if is_strict(taken):
                    poly, mask = core, masks.times(mask, taken)
                else:
                    self.has_products = True
            poly, mask = self._rounded(poly, mask)
        except TooLarge:
            return
        if poly.number is not None:
            self.contradictory |= not search.of(poly, frozenset()) & mask
            return
        key, kept = poly.monic()
        before = self.table.get(key, ANY)
        after = self.table[key] = before & (mask if kept else masks.flipped(mask))
        if after == before:
            return
        if not after & NEGATIVE:
            self.inequalities.append((key, after | POSITIVE))
        if not after & POSITIVE:
            self.inequalities.append((-key, masks.flipped(after) | POSITIVE))
        if unwrappings:
            for form in list(islice(unwrapped(poly, search.sign), 2)):
                self._learn(form, mask, search, unwrappings - 1)

    def _rounded(self, poly: Polynomial, mask: int) -> tuple[Polynomial, int]:
        """For an integer, n > 1/2 says n ≥ 1."""
        present = poly.atoms()
        if len(present) != 1 or mask in (ZERO, NONZERO) or not (line := poly.linear_in(present[0])):
            return poly, mask
        if not (present[0] in self.integers or (present[0].is_Symbol and present[0].is_integer)):
            return poly, mask
        side = 1 if within(mask, NONNEGATIVE) else -1
        slope, intercept = (side * S(part.number) for part in line)
        edge = -intercept / abs(slope)
        least = floor(edge) + 1 if is_strict(mask) else ceiling(edge)
        return polynomial((1 if slope > 0 else -1) * present[0] - least), NONNEGATIVE

    def sign(self, expr: Expr) -> int:
        if expr not in self._answers:
            self._answers[expr] = Search(self).sign(expr)
        return self._answers[expr]

    def draws(
        self, extra: Iterable[Symbol], seed: int, attempts: int, moderate: bool, exact: bool = False
    ) -> Iterator[dict]:
        symbols = sorted({*extra}.union(*(variables(expr) for expr, _ in self.relations)), key=rank)
        assumed = [(symbol, mask) for symbol in symbols if (mask := assumed_sign(symbol)) != ANY]
        integers = self.integers | {symbol for symbol in symbols if symbol.is_integer}
        relations = [*self.relations, *assumed]
        return admissible_points(
            relations, symbols, integers, seed=seed, attempts=attempts, moderate=moderate, exact=exact
        )

    @property
    def samples(self) -> list[Point]:
        if self._samples is None:
            draws = () if self.contradictory else self.draws((), 0, 5 * SAMPLES, moderate=False)
            self._samples = [Point(values) for values in islice(draws, SAMPLES)]
        return self._samples

    def seen_signs(self, poly: Polynomial) -> int:
        """The strict signs that the polynomial takes at the sample points."""
        if poly.number is not None:
            return POSITIVE if poly.number > 0 else NEGATIVE if poly.number else 0
        seen = 0
        present = {atom for monomial in poly.terms for atom, _ in monomial}
        symbols = frozenset().union(*map(variables, present))
        for index, point in enumerate(self.samples):
            for symbol in symbols:
                if symbol not in point.values:
                    point.values[symbol] = _unconstrained(symbol, index)
            try:
                terms = [
                    float(value) * math.prod(point.value(atom) ** n for atom, n in monomial)
                    for monomial, value in poly.terms.items()
                ]
            except ArithmeticError:
                continue
            if is_strict(sign := rough_sign(terms)):
                seen |= sign
                if seen == NONZERO:
                    break
        return seen


def _unconstrained(symbol: Symbol, index: int) -> float:
    random, mask = Random(f"{symbol.name} {index}"), assumed_sign(symbol)
    size = math.exp(random.uniform(-3, 3))
    side = random.choice([s for s, bit in ((1, POSITIVE), (-1, NEGATIVE)) if mask & bit] or [0])
    return side * (math.ceil(size) if symbol.is_integer else size)


def _is_linear(expr: Expr) -> bool:
    return all(
        not any(factor.args for factor in Mul.make_args(term)) and len(variables(term)) <= 1
        for term in Add.make_args(expr)
    )


@lru_cache(maxsize=1 << 12)
def knowledge(relations: tuple[Relation, ...], integers: frozenset[Symbol]) -> Knowledge:
    return Knowledge(relations, integers)


def solved_equality(known: Knowledge) -> tuple[Symbol, Expr] | None:
    """A symbol that one of the known equalities gives in terms of the others, and its value."""
    equalities = [expr for expr, _ in known.relations if known.stated[expr] == ZERO]
    equalities += [pin(poly.as_expr()) for poly, mask in known.table.items() if mask == ZERO]
    for expr in equalities:
        candidates = []
        for symbol in sorted(variables(expr), key=rank):
            intercept, rest = expr.as_independent(symbol, as_Add=True)
            parts = [term.as_independent(symbol, as_Add=False) for term in Add.make_args(rest)]
            slope = Add(*(factor for factor, _ in parts))
            if all(part == symbol for _, part in parts) and within(Search(known).sign(slope), NONZERO):
                candidates.append((symbol, -intercept / slope))
        if candidates:
            return min(reversed(candidates), key=lambda item: (not item[0].is_Dummy, item[1].count_ops()))
    return None
