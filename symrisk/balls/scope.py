"""Compiled expressions, the values of their variables, and the loop that raises the precision."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum
from math import inf
from typing import Any

from flint import ctx

from symrisk.budget import spend
from symrisk.special.arb.ball import (
    ZERO,
    Ball,
    add,
    magnitude,
    working,
)
from symrisk.special.arb.failures import Imprecise, LiteralNaN, NotConverged

GUARD = 32
"""The working precision starts this far above the bits wanted."""

Rule = Callable[["Compiled", "Scope", int], Any]


class Cost(IntEnum):
    ELEMENTARY = 0
    SPECIAL = 1
    QUADRATURE = 2


_MOST_EXTRA_BITS = {Cost.ELEMENTARY: 40_000, Cost.SPECIAL: 5_000, Cost.QUADRATURE: 700}
_CLEAR_BITS = 5
"""With fewer correct bits, a ball whose error is only estimated may still be zero."""
_BITS_TO_CALL_ZERO = {Cost.ELEMENTARY: 1000, Cost.SPECIAL: 250, Cost.QUADRATURE: 90}


class Compiled:
    """A compiled expression: `rule(node, scope, prec)` gives its ball, or its truth if it is a condition."""

    __slots__ = ("children", "cost", "data", "free", "rule")

    def __init__(
        self, rule: Rule, children: Sequence[Compiled] = (), data: Any = None, cost: Cost = Cost.ELEMENTARY
    ) -> None:
        self.rule = rule
        self.children = tuple(children)
        self.data = data
        self.free: frozenset[Any] = frozenset().union(*(child.free for child in children))
        self.cost: Cost = max([cost, *(child.cost for child in children)])


class Effort:
    """What one evaluation may still spend, in points at which it evaluates an integrand or the like."""

    def __init__(self, points: int, coarse: bool = False, rigorous: bool = False, in_floats: int = 0) -> None:
        self.points = points
        self.in_floats = in_floats
        """Up to this precision, a long table is added up in float64. A higher one takes it exactly."""
        self.coarse = coarse
        """Whether a function is known only in float64, so that a higher precision gains nothing."""
        self.rigorous = rigorous
        """Whether every ball must be a proof: no error is estimated, and no small number is called zero."""


class Scope:
    """Values of variables, each a node of the enclosing scope plus a shift, and what follows from them."""

    __slots__ = ("effort", "known", "parent", "variables")

    def __init__(
        self, variables: Mapping[Any, tuple[Compiled, Ball]], parent: Scope | None, effort: Effort
    ) -> None:
        self.variables = variables
        self.parent = parent
        self.effort = effort
        self.known: dict[tuple[Hashable, int], Any] = {}

    def bind(self, variable: Any, origin: Compiled, shift: Ball = ZERO) -> Scope:
        spend(2)
        self.effort.points -= 1
        if self.effort.points < 0:
            raise NotConverged(
                "an integral, sum or root did not converge in the steps allowed; ask for fewer digits"
            )
        return Scope({variable: (origin, shift)}, self, self.effort)

    def value(self, node: Compiled, prec: int) -> Any:
        """It is kept in the outermost scope that determines it, so an integrand's constant is found once."""
        if node.rule is _constant:
            return node.data
        while self.parent is not None and node.free.isdisjoint(self.variables):
            self = self.parent
        result = self.known.get((node, prec))
        if result is None:
            if ctx.prec != prec:
                with working(prec):
                    return self.value(node, prec)
            result = self.known[node, prec] = node.rule(node, self, prec)
        return result

    def settled(self, node: Compiled, bits: int, prec: int) -> Ball:
        """The value to `bits` correct bits, starting from the precision `prec`.

        It is an exact zero if it cannot be told from zero at a precision well beyond every scale in it.
        """
        ceiling = prec + (0 if self.effort.coarse else _MOST_EXTRA_BITS[node.cost] + prec)
        zero_from = prec + _BITS_TO_CALL_ZERO[node.cost]
        while True:
            wanted = 2 * prec
            try:
                ball = self.value(node, prec)
            except Imprecise:
                pass
            else:
                if ball.accuracy >= bits:
                    return ball
                if ball.accuracy >= _CLEAR_BITS:
                    wanted = prec + int(bits - ball.accuracy) + GUARD
                elif self.effort.rigorous:
                    raise Imprecise
                else:
                    spread = self._spread(node, prec)
                    needed = zero_from + (3 if node.cost == Cost.ELEMENTARY else 2) * spread
                    if (prec >= needed or self.effort.coarse) and ball.radius < spread - prec // 2:
                        return ZERO
                    wanted = min(wanted, needed) if needed > prec else wanted
            if prec >= ceiling:
                raise NotConverged(
                    f"the value is singular here, or its terms cancel beyond {int(prec * 0.3)} digits"
                )
            prec = min(ceiling, -(-wanted // 32) * 32)

    def compare(self, left: Compiled, right: Compiled, prec: int) -> int:
        """The sign of left − right, which is 0 at a tie."""
        with suppress(Imprecise):
            a, b = self.value(left, prec), self.value(right, prec)
            gap = ZERO if a is b and a.infinite else a - b
            if gap.accuracy >= _CLEAR_BITS:
                return gap.sign or 0
        return self.settled(difference(left, right), 8, prec).sign or 0

    def found(self, node: Compiled, prec: int) -> Any:
        """The value, if it has been computed already."""
        if node.rule is _constant:
            return node.data
        result = self.known.get((node, prec))
        return self.parent.found(node, prec) if result is None and self.parent is not None else result

    def _operands(self, node: Compiled, prec: int) -> Iterator[Compiled]:
        """The node and all below it, less the conditions and the other rows where a row was chosen."""
        seen, waiting = {node}, [node]
        while waiting:
            node = waiting.pop()
            yield node
            children = node.children
            if node.rule is _piecewise and self.found(node, prec) is not None:
                rows = zip(children[::2], children[1::2], strict=True)
                children = next(((value,) for value, test in rows if self.found(test, prec)), children)
            waiting += [child for child in children if child not in seen]
            seen.update(children)

    def _spread(self, node: Compiled, prec: int) -> int:
        """How many bits from 1 the farthest intermediate value lies."""
        balls = [self.found(part, prec) for part in self._operands(node, prec) if part is not node]
        sizes = [
            abs(bits)
            for ball in balls
            if isinstance(ball, Ball) and ball.accuracy >= _CLEAR_BITS
            for bits in (ball.magnitude, ball.anchor.denominator.bit_length(), _offset_scale(ball, prec))
        ]
        return int(max((bits for bits in sizes if bits < inf), default=0))


def _offset_scale(ball: Ball, prec: int) -> float:
    """An offset that is only rounding error shrinks as the precision rises; what was rounded does not."""
    is_noise = ball.offset.rel_accuracy_bits() < _CLEAR_BITS
    return magnitude(ball.offset) + (prec if is_noise else 0)


def constant(ball: Ball) -> Compiled:
    return Compiled(_constant, data=ball)


def variable(symbol: Any) -> Compiled:
    node = Compiled(_variable, data=symbol)
    node.free = frozenset({symbol})
    return node


def total(terms: Sequence[Compiled]) -> Compiled:
    return Compiled(_total, terms)


def difference(left: Compiled, right: Compiled) -> Compiled:
    return Compiled(_difference, (left, right))


def piecewise(rows: Sequence[Compiled]) -> Compiled:
    """`rows` holds each value and then its condition."""
    return Compiled(_piecewise, rows)


def _constant(node: Compiled, scope: Scope, prec: int) -> Ball:
    return node.data


def _variable(node: Compiled, scope: Scope, prec: int) -> Ball:
    origin, shift = scope.variables[node.data]
    ball = (scope.parent or scope).value(origin, prec)
    return ball if shift is ZERO else ball + shift


def _total(node: Compiled, scope: Scope, prec: int) -> Ball:
    return add([scope.value(term, prec) for term in node.children])


def _piecewise(node: Compiled, scope: Scope, prec: int) -> Ball:
    for value, condition in zip(node.children[::2], node.children[1::2], strict=True):
        if scope.value(condition, prec):
            return scope.value(value, prec)
    raise LiteralNaN


def _difference(node: Compiled, scope: Scope, prec: int) -> Ball:
    return scope.value(node.children[0], prec) - scope.value(node.children[1], prec)
