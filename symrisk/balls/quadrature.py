"""Double-exponential quadrature, centred on the mass of the integrand and split wherever it is rough."""

from contextlib import suppress
from functools import lru_cache, partial
from itertools import count, pairwise
from math import inf, sinh
from typing import NamedTuple

from flint import arb

from symrisk.balls.integrands import Body
from symrisk.balls.interval_maps import IntervalMap
from symrisk.balls.peaks import Spot, climb, drop, valley
from symrisk.balls.scope import GUARD, Compiled, Scope
from symrisk.balls.short_ranges import between_atoms, running
from symrisk.special.arb.ball import (
    UNDERFLOW,
    ZERO,
    Ball,
    add,
    level,
    magnitude,
    within,
    working,
)
from symrisk.special.arb.failures import Imprecise, NotConverged, OutOfRange, Undefined

# Off the middle, where an integrand such as x/sinh(x) has no value.
_CENTRE = arb(1 / 29)
_NOTHING, _UNIT = arb(0), arb(1)
# The points are exact, and must be told apart beside a very narrow peak.
_POINT_BITS = 200
_ALWAYS_SEARCHED = 30
_SEARCHED_IF_EMPTY = 2000
_DEEPEST_SPLIT = 10
_MOST_EXTRA_BITS = 4000
_NEGLIGIBLE_SPARE = 16
_DIVERGES = "an integral did not converge: it may be infinite, or its integrand singular or oscillating"
# Beyond these log-odds, a quantile that is found from 1 − u has lost most of its digits.
_FLOAT64_TAIL = 25
_WEIGHTY_BITS = 20
FAINTEST_BITS = 2**44
_RAGGED_TAIL = (
    "the value may be infinite: the law's tail still has weight where its float64 functions break down; "
    "cap the loss, or give the law as a formula with Law.from_survival"
)


class _Sample(NamedTuple):
    t: arb
    scope: Scope | None
    """None where the integrand could not be computed."""
    value: arb
    radius: float
    height: float
    """log₂ of a bound on the term."""


def integral(body: Body, low: Compiled, high: Compiled, scope: Scope, prec: int) -> Ball:
    order = scope.compare(low, high, prec)
    if order >= 0:
        return -integral(body, high, low, scope, prec) if order else ZERO
    if body.stairs and any(scope.value(end, prec).infinite for end in (low, high)):
        body = body.with_stairs()
    with working(prec + _POINT_BITS):
        parts = body.smooth_parts(IntervalMap(scope, body.variable, low, high, prec))
        if len(parts) > 1:
            return _over(body, parts, -inf, 0)
        short = between_atoms(body, parts[0])
        return running(body, parts[0], partial(_over, body, parts, -inf, 0)) if short is None else short


def _over(body: Body, intervals: list[IntervalMap], scale: float, depth: int) -> Ball:
    """The integral over adjoining intervals, to an error that is small beside itself or beside 2^scale."""
    if depth > _DEEPEST_SPLIT:
        raise NotConverged(_DIVERGES)
    rules = [_Trapezoid(body, interval, scale) for interval in intervals]
    scale = max(rule.scale for rule in rules)
    parts = []
    for rule in rules:
        result = rule.parting() or rule.converge(scale)
        parts.append(
            result
            if isinstance(result, Ball)
            else _over(body, rule.interval.split([result]), scale, depth + 1)
        )
    return add(parts)


@lru_cache(maxsize=8192)
def _stretched(index: int, halvings: int, gentle: tuple[bool, bool], prec: int) -> tuple[arb, arb]:
    """m(s) and m′(s) at s = index/2^halvings. m is like sinh, but linear on a side that is gentle."""
    s = arb((index, -halvings))
    if all(gentle):
        return s, _UNIT
    with working(prec):
        if not any(gentle):
            return s.sinh_cosh()
        growth = (s if gentle[0] else -s).exp()
        return (s + (growth - 1 if gentle[0] else 1 - growth)) / 2, (1 + growth) / 2


class _Trapezoid:
    """The trapezoidal rule in s on one interval, where t = centre + width·m(s) and m is like sinh."""

    def __init__(self, body: Body, interval: IntervalMap, scale: float) -> None:
        self.body, self.interval, self.prec, self.scale = body, interval, interval.prec, scale
        self.negligible_bits = self.prec - (GUARD - 4 if interval.scope.effort.coarse else _NEGLIGIBLE_SPARE)
        self.centre = _CENTRE
        self.width = (
            3.0
            if interval.length is not None
            else 1.0
            if interval.open_below and interval.open_above
            else 1.5
        )
        self.halvings = 1
        self.gentle = (False, False)
        self.first, self.terms = self.survey = self._surveyed()
        # Floats cannot tell such heights apart. An enclosing integral does without this point.
        if interval.scope.parent is not None and UNDERFLOW / 2**100 < self.scale < -FAINTEST_BITS:
            raise OutOfRange
        self.valley: arb | None = None
        self._recentre(scale)

    def parting(self) -> Compiled | None:
        """A point at which to split, lest the rule step over mass that lies far from its centre."""
        if self.valley is not None:
            return self.interval.point(self.valley)
        for bump in self.body.bumps:
            spots = [
                Spot(term.t, _height(term.scope.found(bump, self.prec)))
                for term in self.survey[1]
                if term.scope is not None
            ]
            for index in range(len(spots)):
                if 24 < drop(spots, index) < inf:
                    t, width = climb(partial(self._bump_height, bump), *spots[index - 1 : index + 2])
                    if width < max(level(t - self.centre), 1) - 4:
                        return self.interval.point(t)
        return None

    def converge(self, scale: float) -> Ball | Compiled:
        """The integral, or else the point at which to split it."""
        self.scale = scale
        if not any(map(self._matters, self.terms)) and all(term.scope for term in self.terms):
            return Ball(0, within(scale - self.negligible_bits + 4))
        self._soften()
        previous = self._sum()
        while self.halvings < self.prec.bit_length() + 1:
            self._halve()
            current = self._sum()
            change = magnitude(current - previous)
            mass = max(scale, self._sum_of_sizes())
            gap = any(
                self._matters(a) and b.scope is None
                for pair in pairwise(self.terms)
                for a, b in (pair, pair[::-1])
            )
            if gap and self.halvings > 4:
                raise self._divergence()
            noise = max(term.radius for term in self.terms) + 2
            if (
                not gap
                and self.halvings > 2 - all(self.gentle)
                and change <= max(mass - self.prec + GUARD - 2, noise)
            ):
                return Ball(0, current + within(max(change, noise, self.scale - self.negligible_bits)))
            if self.halvings > 4 and not gap and mass - change < 2 ** (self.halvings - 1):
                break
            previous = current
        roughest = self._roughest()
        if self._ragged_at_an_end(roughest):
            raise NotConverged(_RAGGED_TAIL)
        return self.interval.point(roughest.t)

    def _ragged_at_an_end(self, roughest: _Sample) -> bool:
        """Whether a float64 function breaks down in a tail that still has weight, which no split can mend."""
        return (
            self.interval.scope.effort.coarse
            and self.interval.length is not None
            and abs(float(roughest.t)) > _FLOAT64_TAIL
            and roughest.height > self.scale - _WEIGHTY_BITS
        )

    def _surveyed(self) -> tuple[int, list[_Sample]]:
        """The coarsest terms, out to where they have died away on each side, and the index of the first."""
        middle = self._term(0)
        sides: dict[int, list[_Sample]] = {}
        for side in (1, -1):
            terms = sides[side] = [middle]
            for step in count(1):
                if step > 1.4 * self.prec + 120 or step > 1150:
                    raise NotConverged(_DIVERGES)
                terms.append(self._term(side * step))
                reach = _ALWAYS_SEARCHED if self.scale > UNDERFLOW / 2**100 else _SEARCHED_IF_EMPTY
                covered = self.width * sinh(step / 2) > reach + max(-side * float(self.centre), 0)
                is_falling = terms[-1].height <= max(terms[-2].height, UNDERFLOW / 2**100)
                has_died = terms[-1].height < UNDERFLOW / 2**100 or not self._matters(terms[-1])
                if covered and is_falling and has_died:
                    break
        terms = sides[-1][::-1] + sides[1][1:]
        if all(term.scope is None for term in terms):
            raise Imprecise
        return 1 - len(sides[-1]), terms

    def _recentre(self, scale: float) -> None:
        spots = [
            Spot(term.t, term.height - level(self._place(self.first + i)[1]))
            for i, term in enumerate(self.terms)
        ]
        index = max(range(len(spots)), key=lambda i: spots[i].height)
        if drop(spots, index) <= (2 if abs(self.first + index) > 2 else 10):
            return
        self.centre, width = climb(
            lambda t: self._sample(t, _UNIT, False).height, *spots[index - 1 : index + 2]
        )
        self._require_a_summit(width)
        self.width = min(max(self.width, abs(float(self.centre)) / 4), 2 ** max(width + 1, -1000))
        self.scale = scale
        self.first, self.terms = self._surveyed()
        self.valley = valley(spots, index, self.scale - self.negligible_bits)

    def _require_a_summit(self, width: float) -> None:
        """An integrand that rises until it can no longer be computed only seems to peak there."""
        if abs(float(self.centre)) > _FLOAT64_TAIL:
            beyond = self.centre + arb((1 if self.centre > 0 else -1, int(max(width + 2, -20))))
            if self._sample(beyond.mid(), _UNIT, False).scope is None:
                raise self._divergence()

    def _divergence(self) -> NotConverged:
        return NotConverged(_RAGGED_TAIL if self.interval.scope.effort.coarse else _DIVERGES)

    def _halve(self) -> None:
        kept = [index for index, term in enumerate(self.terms) if self._matters(term)] or [0, len(self.terms)]
        start = max(kept[0] - 1, 0)
        old = self.terms[start : kept[-1] + 2]
        self.first = 2 * (self.first + start)
        self.halvings += 1
        self.terms = [old[0]]
        for index, term in enumerate(old[1:]):
            self.terms += [self._term(self.first + 2 * index + 1), term]

    def _soften(self) -> None:
        """Where the integrand dies out quickly by itself, stretching the axis only slows convergence."""
        kept = [index for index, term in enumerate(self.terms) if self._matters(term)]
        if not kept:
            return
        quick = 0.68 * self.prec**0.5
        reach = [abs(sinh((self.first + index) / 2)) for index in (kept[0] - 1, kept[-1] + 1)]
        if not self.first + kept[0] <= 0 <= self.first + kept[-1] or min(reach) > quick:
            return
        self.gentle, self.halvings = (reach[0] <= quick, reach[1] <= quick), 0
        sides = []
        for side, farthest in zip((-1, 1), reach, strict=True):
            steps = next(n for n in count(1) if abs(float(self._place(side * n)[0])) >= self.width * farthest)
            sides.append(side * steps)
        self.first, self.terms = sides[0], [self._term(index) for index in range(sides[0], sides[1] + 1)]

    def _place(self, index: int) -> tuple[arb, arb]:
        """The distance of a term from the centre, and its weight."""
        distance, slope = _stretched(index, self.halvings, self.gentle, self.prec + 10)
        return distance * self.width, slope * self.width

    def _term(self, index: int) -> _Sample:
        distance, weight = self._place(index)
        term = self._sample((self.centre + distance).mid(), weight, True)
        if magnitude(term.value) > term.radius:
            self.scale = max(self.scale, term.height - 2)
        return term

    def _sample(self, t: arb, weight: arb, summed: bool) -> _Sample:
        """The weighted integrand, at a precision raised until its error does not matter."""
        term = _Sample(t, None, _NOTHING, -inf, -inf)
        prec, coarse = self.prec, self.interval.scope.effort.coarse
        try:
            scope, slope = self.interval.at(t)
            weight = (weight * slope).mid()
            while prec < 2 * self.prec + _MOST_EXTRA_BITS:
                try:
                    ball = scope.value(self.body.node, prec)
                except Imprecise:
                    if coarse or (prec > 4 * self.prec and self._beyond_what_matters(t)):
                        break
                    prec *= 2
                    continue
                if ball.sign is None and prec > self.prec and self.scale == -inf and not coarse:
                    # With no other term to be small beside, only this can tell that it is 0.
                    with suppress(NotConverged):
                        ball = scope.settled(self.body.node, 8, prec)
                if ball.infinite:
                    break
                value = ball.value * weight
                height, radius = level(value), magnitude(value.rad())
                term = _Sample(t, scope, value.mid(), radius, max(height, radius))
                wanted = max(height, self.scale) - self.negligible_bits if summed else height - 8
                if radius <= wanted or coarse or radius < UNDERFLOW / 2**100:
                    break
                prec = 2 * prec if height < radius + 8 else prec + (int(radius - wanted) // 32 + 1) * 32
        except OutOfRange:
            pass
        except Undefined:
            # A float64 function overflows in the far tails, and ∞ − ∞ follows.
            if not coarse:
                raise
        except NotConverged:
            # In search of any mass at all, a point may come too near an end to be told from it.
            if self.scale > -inf or self.interval.length is None or abs(float(t)) < self.prec:
                raise
        return term

    def _beyond_what_matters(self, t: arb) -> bool:
        return self.scale > -inf and magnitude(t - self.centre) > 11

    def _bump_height(self, bump: Compiled, t: arb) -> float:
        try:
            return _height(self.interval.at(t)[0].value(bump, self.prec))
        except (Imprecise, OutOfRange, Undefined):
            return -inf

    def _matters(self, term: _Sample) -> bool:
        return term.height > self.scale - self.negligible_bits

    def _sum(self) -> arb:
        return (sum((term.value for term in self.terms), _NOTHING) / 2**self.halvings).mid()

    def _sum_of_sizes(self) -> float:
        return magnitude(sum((abs(term.value) for term in self.terms), _NOTHING)) - self.halvings - 1

    def _roughest(self) -> _Sample:
        """Where a high difference of the terms, to which the smooth parts add nothing, is largest."""
        top = int(max(term.height for term in self.terms))
        bends = [float(term.value * arb((1, -top))) for term in self.terms]
        order = min(24, len(bends) // 4 * 2)
        for _ in range(order):
            bends = [b - a for a, b in pairwise(bends)]
        return self.terms[bends.index(max(bends, key=abs)) + order // 2]


def _height(ball: Ball | None) -> float:
    return -inf if ball is None else level(ball.value)
