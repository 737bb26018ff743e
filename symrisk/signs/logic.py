"""Conditions in one shape: conjunctions and disjunctions of relations between finite expressions."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from sympy import And, Basic, Expr, Not, Or, Piecewise, S, Symbol, default_sort_key, floor
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanFunction

from symrisk.signs.draws import Relation
from symrisk.signs.polynomials import variables
from symrisk.special.masks import ANY, MASK, NEGATIVE, POSITIVE, ZERO, oriented, relation

_INFINITIES = (S.Infinity, S.NegativeInfinity)


def _joined(kind: Any, parts: tuple[Boolean, ...]) -> Boolean:
    # SymPy's own constructors put each relation in canonical form, which costs more than most proofs.
    flat = {item for part in parts for item in (part.args if isinstance(part, kind) else (part,))}
    flat.discard(kind.identity)
    if kind.zero in flat:
        return kind.zero
    if len(flat) < 2:
        return flat.pop() if flat else kind.identity
    joined = Basic.__new__(kind, *sorted(flat, key=_order))
    joined._argset = frozenset(flat)
    return joined


@lru_cache(maxsize=4096)
def _order(condition: Boolean) -> tuple:
    return default_sort_key(condition)


def all_of(*parts: Boolean) -> Boolean:
    return _joined(And, parts)


def any_of(*parts: Boolean) -> Boolean:
    return _joined(Or, parts)


def parts_of(condition: Boolean, kind: Any) -> tuple[Boolean, ...]:
    if isinstance(condition, kind):
        return tuple(sorted(condition._argset, key=_order))
    return () if condition is kind.identity else (condition,)


@lru_cache(maxsize=4096)
def normal(condition: Boolean | bool) -> Boolean:
    if isinstance(condition, bool):
        return S.true if condition else S.false
    if isinstance(condition, And | Or):
        return _joined(type(condition), tuple(map(normal, condition._argset)))
    if isinstance(condition, Not):
        return negation(normal(condition.args[0]))
    if isinstance(condition, BooleanFunction):
        return normal(condition.to_nnf(simplify=False))
    if isinstance(condition, Relational):
        return _normal_relation(condition)
    return condition


def _normal_relation(condition: Relational) -> Boolean:
    left, right = condition.args
    if condition.has(Piecewise):
        choice = next(outer_nodes(left - right, (Piecewise,)), None)
        if choice is not None:
            alternatives, earlier = [], S.true
            for value, where in choice.args:
                sides = (side.xreplace({choice: value}) for side in (left, right))
                branch = normal(type(condition)(*sides, evaluate=False))
                alternatives.append(all_of(earlier, normal(where), branch))
                earlier = all_of(earlier, negation(normal(where)))
            return any_of(*alternatives)
    if left == right:
        return normal(bool(MASK[type(condition)] & ZERO))
    if left in _INFINITIES or right in _INFINITIES:
        above = left is S.Infinity or right is S.NegativeInfinity
        return normal(bool(MASK[type(condition)] & (POSITIVE if above else NEGATIVE)))
    return oriented(condition)


def outer_nodes(expr: Basic, kinds: tuple[type, ...]) -> Iterator[Expr]:
    """The outermost nodes of these kinds that use no variable bound by an integral, a sum or a root."""
    if isinstance(expr, kinds):
        yield expr
        return
    bound = set(getattr(expr, "bound_symbols", ())) if expr.args else set()
    for arg in expr.args:
        yield from (node for node in outer_nodes(arg, kinds) if not bound or not bound & node.free_symbols)


@lru_cache(maxsize=2048)
def negation(condition: Boolean) -> Boolean:
    """The opposite of a condition in normal form."""
    if isinstance(condition, And | Or):
        return _joined(Or if isinstance(condition, And) else And, tuple(map(negation, condition._argset)))
    if isinstance(condition, Relational):
        return relation(condition.lhs, ANY ^ MASK[type(condition)], condition.rhs)
    return Not(condition)


@lru_cache(maxsize=2048)
def as_relation(condition: Relational) -> Relation:
    return condition.lhs - condition.rhs, MASK[type(condition)]


def integer_symbol(condition: Boolean) -> Symbol | None:
    """The n of the condition n = floor(n)."""
    if MASK.get(type(condition)) == ZERO:
        for symbol, other in (condition.args, condition.args[::-1]):
            if symbol.is_Symbol and isinstance(other, floor) and other.args[0] == symbol:
                return symbol
    return None


def literals(condition: Boolean) -> Iterator[Boolean]:
    if isinstance(condition, And | Or):
        for part in parts_of(condition, type(condition)):
            yield from literals(part)
    else:
        yield condition


def independent_parts(condition: Boolean) -> list[Boolean]:
    """Conditions that share no symbol, and whose conjunction is this one."""
    groups: list[tuple[frozenset[Symbol], list[Boolean]]] = []
    for part in parts_of(condition, And):
        symbols = variables(part)
        linked = [group for group in groups if not symbols.isdisjoint(group[0])]
        groups = [group for group in groups if symbols.isdisjoint(group[0])]
        members = [member for _, others in linked for member in others]
        groups.append((symbols.union(*(own for own, _ in linked)), [*members, part]))
    return [all_of(*members) for _, members in groups]
