"""The nodes of a lowered formula that SymPy lacks, and a way to build nodes that it leaves alone."""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp
from sympy import Add, Basic, Expr, Integral, Sum

from symrisk.special import IntegerRoot, Root
from symrisk.special.numbers import as_given
from symrisk.special.spellings import TameIntegral

_OPPOSITES = {sp.Lt: sp.Ge, sp.Le: sp.Gt, sp.Gt: sp.Le, sp.Ge: sp.Lt, sp.Eq: sp.Ne, sp.Ne: sp.Eq}


class Choice(Expr):
    """Choice(condition, value, otherwise)."""

    is_commutative = True


class Versus(sp.Function):
    """Versus(a, b, level): the sign of a − b, and 0 if rounding them, or the level in them, explains it."""


class Tail(sp.Function):
    """Tail(level): 1 less the shortest decimal of the level."""


class Snapped(sp.Function):
    """Snapped(x, nudged x): x, or the whole number that it would be without rounding error."""


class KinkedIntegral(Integral):
    """Its integrand may bend, jump or be ragged. As a `Bound`, it goes on to list the known corners."""


class Bound(Expr):
    """Bound(variable, body, low, high, *more), where `kind` is what it was: an integral, a sum or a root."""

    is_commutative = True
    kind: type


BOUND = {
    kind: type(kind.__name__, (Bound,), {"kind": kind})
    for kind in (Integral, TameIntegral, KinkedIntegral, Sum, Root, IntegerRoot)
}


def inert(kind: type, *arguments: Basic) -> Basic:
    """A node that SymPy neither evaluates nor rearranges."""
    node = Basic.__new__(kind, *arguments)
    if isinstance(node, sp.And | sp.Or | sp.Min | sp.Max):
        node._argset = frozenset(arguments)
    if isinstance(node, Add | sp.Mul | sp.Pow):
        node.is_commutative = True
    return node


def opposite(condition: Basic) -> Basic:
    """The negation of a lowered condition, down to its comparisons. On NaN, both of the two fail."""
    if isinstance(condition, sp.And | sp.Or):
        return inert(sp.Or if isinstance(condition, sp.And) else sp.And, *map(opposite, condition.args))
    kind = _OPPOSITES.get(type(condition))
    return inert(kind, *condition.args) if kind else inert(sp.Not, condition)


def replaced(expr: Basic, kind: type, change: Callable[[Any], Basic]) -> Basic:
    """Change each node of a kind, the inner ones first. SymPy's `replace` would multiply out branches."""

    @cache
    def visit(node: Basic) -> Basic:
        arguments = tuple(map(visit, node.args))
        if arguments != node.args:
            if isinstance(node, Integral | Sum):
                node = as_given(type(node), *arguments)
            else:
                node = (
                    inert(type(node), *arguments) if isinstance(node, sp.Heaviside) else node.func(*arguments)
                )
        return change(node) if isinstance(node, kind) else node

    return visit(expr)
