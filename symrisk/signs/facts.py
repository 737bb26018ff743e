"""What is known of the symbols, and what follows from it.

Every symbol is real and finite. A statement about an expression concerns the points where that expression
is real and finite: x ≥ 0 makes 1/x positive.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import chain, zip_longest
from typing import Any

import sympy as sp
from sympy import And, Basic, Expr, Or, Piecewise, Rational, S, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.budget import spend
from symrisk.signs import logic
from symrisk.signs.branches import chosen_branch
from symrisk.signs.draws import MIDDLE, Reach, Relation, draw_points
from symrisk.signs.floats import FloatPoint
from symrisk.signs.knowledge import Knowledge, knowledge, make_room, solved_equality
from symrisk.signs.logic import all_of, as_relation, negation, normal, parts_of
from symrisk.signs.polynomials import TooLarge, is_rational, rank, variables
from symrisk.signs.reduction import reduced
from symrisk.signs.search import Search
from symrisk.special import masks
from symrisk.special.masks import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, within
from symrisk.special.numbers import pin, release, substitute

BRANCHING = (Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside)
_MAX_ALTERNATIVES = 48
_MAX_SPLITS = 3


class Fork(Exception):
    """The work depends on a condition that the facts leave open. `cases` reruns it on both sides."""

    def __init__(self, condition: Boolean) -> None:
        super().__init__(condition)
        self.condition = condition


class Facts:
    """A condition on real symbols. Whatever it reports as true has been proved."""

    condition: Boolean
    _signs: dict[Expr, int]
    _truths: dict[Boolean, bool | None]

    def __new__(cls, condition: Boolean | bool = S.true) -> Facts:
        return _facts(normal(condition))

    def __reduce__(self) -> tuple[Any, ...]:
        return Facts, (self.condition,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Facts) and self.condition == other.condition

    def __hash__(self) -> int:
        return hash(self.condition)

    def __repr__(self) -> str:
        return f"Facts({self.condition})"

    def given(self, *conditions: Boolean | bool) -> Facts:
        spend(10)
        return _facts(all_of(self.condition, *map(normal, conditions)))

    def between(self, var: Symbol, low: Expr, high: Expr) -> Facts:
        """These facts with low < var < high."""
        return self.given(masks.relation(var, POSITIVE, S(low)), masks.relation(var, NEGATIVE, S(high)))

    def positive(self, expr: Expr) -> bool:
        return within(self.signs(expr), POSITIVE)

    def negative(self, expr: Expr) -> bool:
        return within(self.signs(expr), NEGATIVE)

    def nonnegative(self, expr: Expr) -> bool:
        return within(self.signs(expr), NONNEGATIVE)

    def nonpositive(self, expr: Expr) -> bool:
        return within(self.signs(expr), NONPOSITIVE)

    def zero(self, expr: Expr) -> bool:
        return within(self.signs(expr), ZERO)

    def nonzero(self, expr: Expr) -> bool:
        return within(self.signs(expr), NONZERO)

    def integer(self, expr: Expr) -> bool:
        facts = self._about(S(expr))
        whole = {symbol: sp.Dummy(integer=True) for symbol in facts._known.integers}
        return bool(release(facts._equated(S(expr))).xreplace(whole).is_integer)

    def signs(self, expr: Expr) -> int:
        """The signs that `expr` may take, as a mask of `special.masks`."""
        if expr not in self._signs:
            make_room(self._signs)
            exact = sp.sympify(expr, strict=True)
            relevant = self._about(exact)
            self._signs[expr] = (
                self._find_signs(exact, _MAX_SPLITS) or ANY if relevant is self else relevant.signs(exact)
            )
        return self._signs[expr]

    def holds(self, condition: Boolean | bool) -> bool | None:
        """True or False if that is so at every admissible point, else None."""
        condition = normal(condition)
        if condition not in self._truths:
            make_room(self._truths)
            relevant = self._about(condition)
            self._truths[condition] = (
                self._find_truth(condition) if relevant is self else relevant.holds(condition)
            )
        return self._truths[condition]

    def decide(self, condition: Boolean | bool) -> bool:
        """Like `holds`, but where that gives None it raises `Fork` with one open relation."""
        truth = self.holds(condition)
        if truth is not None:
            return truth
        part = normal(condition)
        while isinstance(part, And | Or):
            part = next(item for item in parts_of(part, type(part)) if self.holds(item) is None)
        raise Fork(part)

    def resolve(self, expr: Expr) -> Expr:
        """`expr` with its branches chosen and the known equalities put in. It may raise `Fork`."""
        expr = sp.sympify(expr, strict=True)
        while expr.has(*BRANCHING) and (node := next(logic.outer_nodes(expr, BRANCHING), None)) is not None:
            expr = expr.xreplace({node: chosen_branch(node, self)})
        return self._about(expr)._equated(expr)

    def reduce(self, condition: Boolean | bool) -> Boolean:
        """The simplest condition found that is equivalent to this one, given the facts."""
        condition = normal(condition)
        return reduced(condition, self._about(condition))

    def cleared(self, expr: Expr) -> Expr:
        """An expression with the sign of `expr`, without denominators or common factors of known sign."""
        search = Search(self._about(expr)._known)
        try:
            core, taken = search.cleared(search.polynomial(expr), only_strict=True)
        except TooLarge:
            return expr
        return (
            pin(core.as_expr() if taken == POSITIVE else -core.as_expr()) if masks.is_strict(taken) else expr
        )

    def empty(self) -> bool:
        """True if it is proved that no point is admissible."""
        return self._is_empty

    def points(
        self, count: int, symbols: Iterable[Symbol] = (), seed: int = 0, reach: Reach = MIDDLE
    ) -> list[dict[Symbol, Rational]]:
        """Up to `count` admissible points, for the symbols of the facts and these. See `Sampler` for more."""
        wanted = frozenset(variables(self.condition)).union(*map(variables, symbols))
        draw = _drawn if reach.numbers else _remembered
        return [dict(point) for point in draw(self, count, wanted, seed, reach)]

    @property
    def equalities(self) -> dict[Symbol, Expr]:
        """The symbols that the facts fix, in terms of the others."""
        return {symbol: value for group in self._groups for symbol, value in group._solved[0].items()}

    @cached_property
    def alternatives(self) -> tuple[Facts, ...] | None:
        """Facts with no "or" in them whose union these are. None if there would be too many."""
        found: list[Facts] = []
        pending, steps = [self], 0
        while pending:
            facts, steps = pending.pop(), steps + 1
            if len(found) > _MAX_ALTERNATIVES or steps > 8 * _MAX_ALTERNATIVES:
                return None
            parts = parts_of(facts.condition, And)
            core = _facts(all_of(*(part for part in parts if not isinstance(part, Or))))
            if core.empty():
                continue
            clauses = [parts_of(part, Or) for part in parts if isinstance(part, Or)]
            clauses = [clause for clause in clauses if not any(map(core.holds, clause))]
            options = [[item for item in clause if core.holds(item) is None] for clause in clauses]
            if not options:
                found.append(core)
                continue
            first, *rest = sorted(options, key=len)
            others = [logic.any_of(*clause) for clause in rest]
            pending.extend(core.given(item, *others) for item in reversed(first))
        return tuple(found)

    @cached_property
    def _groups(self) -> tuple[Facts, ...]:
        """The facts in groups that share no symbol."""
        return tuple(map(_facts, logic.independent_parts(self.condition)))

    def _about(self, item: Basic) -> Facts:
        """The groups that bear on an expression. Facts that differ elsewhere then share their answers."""
        spend(3)
        symbols = variables(item)
        kept = [g for g in self._groups if not (own := variables(g.condition)) or not own.isdisjoint(symbols)]
        return (
            self if len(kept) == len(self._groups) else _facts(all_of(*(group.condition for group in kept)))
        )

    @cached_property
    def _is_union(self) -> bool:
        return any(isinstance(part, Or) for part in parts_of(self.condition, And))

    @cached_property
    def _solved(self) -> tuple[dict[Symbol, Expr], Knowledge]:
        parts = [part for part in parts_of(self.condition, And) if isinstance(part, Relational)]
        integers = frozenset(filter(None, map(logic.integer_symbol, parts)))
        relations = tuple(item for part in parts if not logic.integer_symbol(part) for item in _implied(part))
        values: dict[Symbol, Expr] = {}
        known = knowledge(relations, integers)
        while not known.contradictory and (found := solved_equality(known)):
            symbol, value = found
            values = {key: old.xreplace({symbol: value}) for key, old in values.items()} | {symbol: value}
            if symbol in integers or symbol.is_integer:
                relations += ((value - sp.floor(value), ZERO),) if not variables(value) else ()
            relations += (
                ((symbol, Facts().signs(symbol)),) if symbol.assumptions0.keys() - {"commutative"} else ()
            )
            relations = tuple(
                (expr.xreplace({symbol: value}), mask) for expr, mask in relations if mask != ANY
            )
            known = knowledge(relations, integers)
        return values, known

    @property
    def _known(self) -> Knowledge:
        return self._solved[1]

    def _equated(self, expr: Basic) -> Basic:
        values, known = self._solved
        if known.integers:
            expr = expr.xreplace({f(n): n for n in known.integers for f in (sp.floor, sp.ceiling)})
        if not values or values.keys().isdisjoint(variables(expr)):
            return expr
        if not expr.has(Piecewise, sp.Lambda, sp.Integral, sp.Sum):
            return expr.xreplace(values)
        try:
            return substitute(expr, values)
        except TypeError:  # A branch that these values never reach compares what has no value there.
            return expr

    def _find_signs(self, expr: Expr, splits: int) -> int:
        equated = self._equated(expr)
        mask = ANY if equated.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit) else self._known.sign(equated)
        if masks.is_strict(mask) or mask == ZERO:
            return mask
        found = 0
        if splits and expr.has(*BRANCHING):
            try:
                resolved = self.resolve(expr)
            except Fork as fork:
                for side in (self.given(fork.condition), self.given(negation(fork.condition))):
                    if found != ANY and not side.empty():
                        found |= side._find_signs(expr, splits - 1)
            else:
                found = self._find_signs(resolved, 0)
        elif self._is_union:
            for alternative in self.alternatives or ():
                if found != ANY:
                    found |= alternative.signs(expr)
        return mask & (found or ANY)

    def _find_truth(self, condition: Boolean) -> bool | None:
        stated = parts_of(self.condition, And)
        if condition is S.true or condition in stated:
            return True
        if condition is S.false or negation(condition) in stated:
            return False
        if isinstance(condition, Relational):
            expr, allowed = as_relation(condition)
            mask = self.signs(expr)
            return True if within(mask, allowed) else None if mask & allowed else False
        if not isinstance(condition, And | Or):
            return None
        decisive, undecided = isinstance(condition, Or), 0
        for part in parts_of(condition, type(condition)):
            truth = self.holds(part)
            if truth is decisive:
                return decisive
            undecided += truth is None
        if not undecided:
            return not decisive
        if undecided > 1 or self._is_union:
            if self.given(negation(condition)).empty():
                return True
            if self.given(condition).empty():
                return False
        return None

    @cached_property
    def _is_empty(self) -> bool:
        if len(self._groups) > 1:
            return any(group.empty() for group in self._groups)
        if self._is_union:
            return not self._has_sample() and self.alternatives == ()
        parts, known = parts_of(self.condition, And), self._known
        if self.condition is S.false or known.contradictory or any(negation(part) in parts for part in parts):
            return True
        if any(expr.has(S.ComplexInfinity) for expr, _ in known.relations):
            return True
        if any(not variables(expr) and not Facts().signs(expr) & mask for expr, mask in known.relations):
            return True
        point = known.samples.first
        if point is not None and all(point.sign(expr) != ANY for expr, _ in known.relations):
            return False
        for part in parts:
            if Facts(all_of(*(other for other in parts if other is not part))).holds(part) is False:
                return True
        return False

    def _has_sample(self) -> bool:
        """Whether a point drawn without regard to the "or" clauses happens to satisfy them."""
        core = _facts(all_of(*(part for part in parts_of(self.condition, And) if not isinstance(part, Or))))
        values, known = core._solved
        for point in known.samples.inner if not known.contradictory else ():
            full = FloatPoint(
                {symbol: point.value(values.get(symbol, symbol)) for symbol in variables(self.condition)}
            )
            if full.satisfies(self.condition):
                return True
        return False


@lru_cache(maxsize=1 << 13)
def _facts(condition: Boolean) -> Facts:
    facts = object.__new__(Facts)
    facts.condition, facts._signs, facts._truths = condition, {}, {}
    return facts


@lru_cache(maxsize=2048)
def _implied(condition: Relational) -> tuple[Relation, ...]:
    """The relation and, for a curve in one symbol, the bounds that it comes to: 1/x > 1 gives 0 < x < 1."""
    expr, mask = as_relation(condition)
    if len(variables(expr)) != 1 or not is_rational(expr) or not any(map(variables, expr.atoms(sp.Pow))):
        return ((expr, mask),)
    plain = parts_of(normal(Facts().reduce(condition)), And)
    return (expr, mask), *(as_relation(part) for part in plain if isinstance(part, Relational))


def _drawn(
    facts: Facts, count: int, symbols: frozenset[Symbol], seed: int, reach: Reach
) -> list[dict[Symbol, Rational]]:
    if facts._is_union and facts.alternatives is not None:
        share = count // max(len(facts.alternatives), 1) + 1 if reach.numbers else count
        each = [_drawn(part, share, symbols, seed + n, reach) for n, part in enumerate(facts.alternatives)]
        return [point for point in chain(*zip_longest(*each)) if point is not None][:count]
    if facts.empty():
        return []
    (values, known), found = facts._solved, {}
    unsolved = [expr for expr, mask in known.relations if mask == ZERO and variables(expr)]
    free, attempts = symbols - values.keys(), count if reach.numbers else 150 + 10 * count
    for draw in draw_points(
        known.relations, known.integers, free, attempts=attempts, seed=seed, reach=reach, exact=True
    ):
        point = {symbol: _decimal(value) for symbol, value in draw.items()}
        point |= {symbol: release(value.xreplace(point)) for symbol, value in values.items()}
        rough = {s: float(value) for s, value in point.items() if facts._is_union and value.is_real}
        is_inside = not facts._is_union or FloatPoint(rough, thorough=True).satisfies(facts.condition)
        if is_inside and all(Facts().zero(expr.xreplace(point)) for expr in unsolved):
            found[frozenset(draw.items())] = {symbol: point[symbol] for symbol in sorted(point, key=rank)}
        if len(found) >= count or not draw:
            break
    return list(found.values())[:count]


_remembered = lru_cache(maxsize=1 << 9)(_drawn)


@lru_cache(maxsize=1 << 12)
def _decimal(value: float) -> Rational:
    return Rational(repr(value))
