"""Keeps the digits of 1 − S, where S is the integral of a density and stands inside another integral.

Toward one end of the outer range, S is 1 less a mass that no precision can resolve, and Φ⁻¹(S) needs that
mass. There S is counted from that end instead, once its value at the end cannot be told from 1, or from 0.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from flint import arb
from sympy import Basic, Expr, Function, Integral, Lambda, S, Symbol
from sympy.concrete.expr_with_limits import ExprWithLimits

from symrisk.balls.quadrature import FAINTEST_BITS
from symrisk.balls.scope import Compiled, Scope, constant
from symrisk.special import substitute
from symrisk.special.arb.ball import Ball
from symrisk.special.arb.failures import Imprecise, LiteralNaN, NotConverged, OutOfRange, Undefined

_NEAR = 1 / 64
# Quadrature gives up on a mass below this. The outer integrand is still g(1) there, and so has weight.
_ALL_BUT_ONE = Ball(1, arb((-1, -FAINTEST_BITS)))


class TwoSided(Function):
    """A probability, its value at an end, its change since that end, and a place that rises away from it."""

    nargs = 4


@dataclass
class _Learnt:
    """What one pass of the outer integral has found out, by place."""

    limit: int | None = None
    faint_until: arb = field(default_factory=arb.neg_inf)
    near_until: arb = field(default_factory=arb.neg_inf)
    far_from: arb = field(default_factory=arb.pos_inf)
    faint_from: arb = field(default_factory=arb.pos_inf)


def two_sided(body: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr:
    """The integrand, with `TwoSided` for each largest part that is linear in such integrals."""
    found = {}
    for part in _probabilities(body, variable):
        nodes = [node for node in part.atoms(Integral) if variable in node.free_symbols]
        for end, place in ((low, variable), (high, -variable)):
            with suppress(TypeError, ValueError):
                starts = {node: substitute(node.limits[0][1], {variable: end}) for node in nodes}
                if part not in found and all(start != node.limits[0][2] for node, start in starts.items()):
                    since = {
                        n: Integral(n.function, (*n.limits[0][:2], start)) for n, start in starts.items()
                    }
                    rest = substitute(part.xreplace(dict.fromkeys(nodes, S.Zero)), {variable: end})
                    at_end = substitute(part, {variable: end})
                    found[part] = TwoSided(part, at_end, part.xreplace(since) - rest, place, evaluate=False)
    return substitute(body, found) if found else body


def _probabilities(expr: Basic, variable: Symbol) -> list[Expr]:
    if variable not in expr.free_symbols or not expr.has(Integral):
        return []
    if _is_linear(expr, variable):
        return [expr]
    if isinstance(expr, (Lambda, ExprWithLimits)):
        return []
    return [part for argument in expr.args for part in _probabilities(argument, variable)]


def _is_linear(expr: Basic, variable: Symbol) -> bool:
    """Whether it is linear, with constant factors, in integrals of which only the lower end moves."""
    if isinstance(expr, Integral):
        (inner, *ends), *others = expr.limits
        is_still = len(ends) == 2 and variable not in ends[1].free_symbols | expr.function.free_symbols - {
            inner
        }
        return is_still and not others
    moving = [part for part in expr.args if variable in part.free_symbols]
    if expr.is_Mul:
        return len(moving) == 1 and _is_linear(moving[0], variable)
    return expr.is_Add and all(_is_linear(part, variable) for part in moving if part.has(Integral))


def from_nearer_end(node: Compiled, scope: Scope, prec: int) -> Ball:
    """The rule of `TwoSided`."""
    whole, at_end, change, place = node.children
    owner: Any = scope.parent
    learnt = owner.known.setdefault((node, 0), _Learnt())
    here = scope.value(place, prec).value.mid()
    if here >= learnt.faint_from:
        raise OutOfRange
    if not here <= learnt.near_until:
        try:
            value = scope.value(whole, prec)
        except OutOfRange:
            learnt.faint_from = here if here >= learnt.far_from > arb.neg_inf() else learnt.faint_from
            raise
        if here >= learnt.far_from:
            return value
        if learnt.limit is None:
            learnt.limit = _limit(at_end, owner, prec)
        if learnt.limit is None or not abs((value - learnt.limit).value) < _NEAR:
            learnt.far_from = arb.neg_inf() if learnt.limit is None else here
            return value
        learnt.near_until = here
    if not here <= learnt.faint_until:
        with suppress(OutOfRange):
            return scope.value(change, prec) + learnt.limit
        learnt.faint_until = here
    if not learnt.limit:
        raise OutOfRange
    return _ALL_BUT_ONE


def _limit(at_end: Compiled, scope: Scope, prec: int) -> int | None:
    with suppress(Imprecise, LiteralNaN, NotConverged, OutOfRange, Undefined):
        return next((k for k in (1, 0) if scope.compare(at_end, constant(Ball(k)), prec) == 0), None)
    return None
