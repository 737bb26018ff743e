"""Maps the whole line onto an interval, so that a point keeps its digits however near an end it lies."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

from flint import arb

from symrisk.balls.scope import Compiled, Scope, constant, difference, total
from symrisk.balls.zeros import zero_between
from symrisk.special.arb.ball import LARGEST_ARGUMENT_BITS, ZERO, Ball, size, working
from symrisk.special.arb.failures import Imprecise, NotConverged, OutOfRange

_ORIGIN = constant(ZERO)
_SPARE_BITS = 40
_HALF_GRID = (0.37, 0.9, 1.6, 2.5, 3.7, 5.5, 8.0, 12.0, 20.0, 40.0, 120.0, 800.0)
_GRID = (*(-t for t in reversed(_HALF_GRID)), 0.03, *_HALF_GRID)


class IntervalMap:
    """x(t) from `low` to `high`: logistic between finite ends, exponential on a half-line, else sinh."""

    def __init__(self, scope: Scope, variable: Any, low: Compiled, high: Compiled, prec: int) -> None:
        self.scope, self.variable, self.low, self.high, self.prec = scope, variable, low, high, prec
        self.open_below = scope.value(low, prec).infinite
        self.open_above = scope.value(high, prec).infinite
        self.length: arb | None = None
        if not (self.open_below or self.open_above):
            bits = 30 if scope.effort.coarse else prec - 12
            self.length = scope.settled(difference(high, low), bits, prec).value.mid()

    def at(self, t: arb) -> tuple[Scope, arb]:
        """The scope in which the variable is x(t), and dx/dt."""
        origin, shift, slope = self._place(t)
        return self.scope.bind(self.variable, origin, Ball(0, shift)), slope

    def point(self, t: arb) -> Compiled:
        origin, shift, _ = self._place(t)
        return total((origin, constant(Ball(0, shift))))

    def split(self, points: list[Compiled]) -> list["IntervalMap"]:
        """The parts between these points, which lie inside in rising order."""
        if not points:
            return [self]
        ends = [self.low, *points, self.high]
        return [IntervalMap(self.scope, self.variable, *pair, self.prec) for pair in pairwise(ends)]

    def crossings(self, switch: Compiled) -> list[Compiled]:
        """The points at which the switch changes sign between neighbours of a fixed grid."""

        def residual(t: arb, prec: int = self.prec + _SPARE_BITS) -> arb | None:
            try:
                ball = self.at(t)[0].value(switch, prec)
            except (Imprecise, OutOfRange, NotConverged):
                # It may belong to a row that is not taken here. If it is taken, the integrand fails too.
                return None
            return arb(0) if ball.sign is None else ball.value.mid()

        values = [(t, residual(t, self.prec)) for t in map(arb, _GRID)]
        found = []
        for (a, fa), (b, fb) in pairwise(
            (t, value) for t, value in values if value is not None and value != 0
        ):
            if (fa > 0) != (fb > 0):
                with suppress(Imprecise), working(2 * self.prec):
                    found.append(zero_between(residual, a, fa, b, fb, self.prec + _SPARE_BITS // 2))
        return [self.point(t) for t in found]

    def _place(self, t: arb) -> tuple[Compiled, arb, arb]:
        """The nearer end, the exact distance of x(t) from it, and dx/dt."""
        if size(t) > LARGEST_ARGUMENT_BITS - 20:
            raise OutOfRange
        with working(self.prec + _SPARE_BITS + size(t)):
            if self.length is not None:
                small = (t if t < 0 else t.neg(exact=True)).exp()
                shift = (self.length * small / (1 + small)).mid()
                slope = shift / (1 + small)
                return (self.low, shift, slope) if t < 0 else (self.high, -shift, slope)
            if self.open_below and self.open_above:
                shift, slope = t.sinh_cosh()
                return _ORIGIN, shift.mid(), slope
            shift = (t if self.open_above else t.neg(exact=True)).exp().mid()
            return (self.low, shift, shift) if self.open_above else (self.high, -shift, shift)
