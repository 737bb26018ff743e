"""Clenshaw–Curtis quadrature over short ranges, for an integral that is needed at hundreds of ends.

Those are the integrals between the atoms of a sum, and the survival function of a law known by its density.
"""

from bisect import bisect
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from flint import arb, fmpq

from symrisk.balls.integrands import Body
from symrisk.balls.interval_maps import IntervalMap
from symrisk.balls.scope import GUARD, Compiled, Scope
from symrisk.special.arb.ball import Ball, magnitude, within, working
from symrisk.special.arb.failures import Imprecise, LiteralNaN, OutOfRange, Undefined

_ORDERS = (4, 8, 16, 32, 64)
_FAILURES = (Imprecise, LiteralNaN, OutOfRange, Undefined)


class _Reached(NamedTuple):
    """One place of the moving end, and the integral from the fixed end to it."""

    order: arb
    place: Ball
    value: arb


def between_atoms(body: Body, interval: IntervalMap) -> Ball | None:
    """None unless both ends move with an enclosing sum, and two successive rules agree."""
    scope, moving = interval.scope, interval.low.free & interval.high.free
    if interval.length is None or scope.parent is None or moving.isdisjoint(scope.variables):
        return None
    found = _short(body, scope, interval.low, interval.length, interval.prec)
    return None if found is None else Ball(0, found)


def running(body: Body, interval: IntervalMap, afresh: Callable[[], Ball]) -> Ball:
    """If one end moves with an enclosing integral or root, add a short range to a value found before."""
    scope, prec, owner = interval.scope, interval.prec, interval.scope
    sign = -1 if interval.high.free.isdisjoint(scope.variables) else 1
    fixed, moving = (interval.low, interval.high)[::sign]
    while owner.parent is not None and (fixed.free | body.node.free - {body.variable}).isdisjoint(
        owner.variables
    ):
        owner = owner.parent
    place = scope.value(moving, prec)
    if owner is scope or place.infinite or scope.effort.coarse or body.corners or body.switches:
        return afresh()
    earlier: list[_Reached] = owner.known.setdefault(((body.node, fixed, sign), prec), [])
    order = (sign * place.value).mid()
    index = bisect(earlier, order, key=lambda each: each.order)

    def since(start: _Reached) -> arb | None:
        length = (start.place - place).value
        back = _short(body, scope, moving, length, prec)
        return None if back is None else start.value - sign * back

    # The neighbour toward the fixed end comes first, since from there nothing cancels.
    value = since(earlier[index - 1]) if index else None
    if value is not None and body.bumps:
        # A sum may hide a narrow peak between the nodes, but not from the neighbour on the other side.
        other = since(earlier[index]) if index < len(earlier) else None
        value = value if other is not None and other.overlaps(value) else None
    found = Ball(0, value) if value is not None and value.rel_accuracy_bits() >= prec - GUARD else afresh()
    earlier.insert(index, _Reached(order, place, found.value))
    return found


def _short(body: Body, scope: Scope, start: Compiled, length: arb, prec: int) -> arb | None:
    """None unless two successive rules agree. They include the ends, so a singularity there parts them."""
    heights: dict[fmpq, arb] = {}
    previous = None
    with suppress(*_FAILURES):
        for order in _ORDERS:
            total = arb(0)
            for angle, share, weight in clenshaw_curtis(order, prec):
                if angle not in heights:
                    place = scope.bind(body.variable, start, Ball(0, (length * share).mid()))
                    heights[angle] = place.value(body.node, prec).value
                total += weight * heights[angle]
            if not total.is_finite() or total.rel_accuracy_bits() < prec - GUARD:
                break
            if previous is not None:
                agreed = magnitude(total) - magnitude(total - previous)
                if agreed > prec - GUARD + 8:
                    return length * (total + within(magnitude(total - previous)))
                # Each doubling of the order about doubles the digits.
                if order > _ORDERS[1] and agreed * 2 * _ORDERS[-1] / order < prec - GUARD:
                    break
            previous = total
    return None


@lru_cache(maxsize=64)
def clenshaw_curtis(order: int, prec: int) -> list[tuple[fmpq, arb, arb]]:
    """Each node's angle over π, its place in [0, 1], and its weight."""
    nodes: list[Any] = []
    with working(prec + 20):
        for index in range(order + 1):
            waves = sum(
                arb.cos_pi_fmpq(fmpq(2 * j * index, order)) * (1 if 2 * j == order else 2) / (4 * j * j - 1)
                for j in range(1, order // 2 + 1)
            )
            angle, is_end = fmpq(index, order), index in (0, order)
            nodes.append((angle, (1 - arb.cos_pi_fmpq(angle)) / 2, (1 - waves) / order / (1 + is_end)))
    return nodes
