"""Makes the switches of an expression take the same side of a point at which several of them turn.

With floor(d) in one term and ceiling(d) in another, a slope at a whole d is that of neither side.
"""

from functools import cache

from sympy import (
    And,
    Basic,
    Eq,
    Expr,
    Heaviside,
    Integral,
    Lambda,
    Limit,
    Ne,
    Or,
    Piecewise,
    S,
    Symbol,
    ceiling,
    floor,
    preorder_traversal,
    sign,
)
from sympy.core.relational import Relational

from symrisk.calculus.differentiate import differentiate
from symrisk.signs.facts import Facts
from symrisk.special.numbers import swapped

_SWITCHES = (Relational, floor, ceiling, sign, Heaviside)


def switches(expr: Basic, symbol: Symbol) -> list[Basic]:
    """The comparisons and roundings that turn with the symbol, outside integrals, limits and roots."""
    found, nodes = [], preorder_traversal(expr)
    for node in nodes:
        if isinstance(node, Integral | Lambda | Limit) or symbol not in node.free_symbols:
            nodes.skip()
        elif isinstance(node, _SWITCHES):
            found.append(node)
    return list(dict.fromkeys(found))


def one_sided(expr: Expr, symbol: Symbol, facts: Facts) -> Expr:
    """The expression, but for single points, at each of which it continues the values on one side."""
    found = switches(expr, symbol)
    if isinstance(expr, Piecewise) and set(found) <= {row.cond for row in expr.args}:
        return expr
    above, below = (_changes(found, symbol, side, facts) for side in (1, -1))
    return swapped(expr, min(above, below, key=len))


def _changes(found: list[Basic], symbol: Symbol, side: int, facts: Facts) -> dict[Basic, Basic]:
    @cache
    def changed(node: Basic) -> Basic:
        parts = [swapped(part, {old: changed(old) for old in switches(part, symbol)}) for part in node.args]
        if isinstance(node, Eq | Ne) and not any(switches(part, symbol) for part in parts):
            return node  # Its branch already holds a limit.
        moving = parts[0] - parts[1] if isinstance(node, Relational) else parts[0]
        return _beside(node.func, parts, side * differentiate(moving, symbol, facts), facts)

    return {node: new for node in found if (new := changed(node)) != node}


def _beside(kind: type, parts: list[Expr], rate: Expr, facts: Facts) -> Basic:
    """What `kind(*parts)` is a moment later, if its argument, or its left side, moves at this rate."""
    now, first = kind(*parts), parts[0]
    rises, falls = (facts.reduce(test) for test in (rate > 0, rate < 0))
    if kind is floor:
        return Piecewise((ceiling(first) - 1, falls), (now, True))
    if kind is ceiling:
        return Piecewise((floor(first) + 1, rises), (now, True))
    if kind in (sign, Heaviside):
        return Piecewise((kind(rate, *parts[1:]), Eq(first, 0)), (now, True))
    if not isinstance(now, Relational):
        return now
    if isinstance(now, Eq | Ne):
        still = And(Eq(*parts), ~rises, ~falls)
        return still if isinstance(now, Eq) else ~still
    enters, leaves = (rises, falls) if now.gts == first else (falls, rises)
    at_tie = enters if now == now.strict else ~leaves
    return now.weak if at_tie is S.true else Or(now.strict, And(now.weak, at_tie))
