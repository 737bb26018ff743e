"""Risk measures from their definitions, in floating point and without symrisk.

A law is two of `tests.composition.oracle`'s, of X and of −X, so that both tails keep their digits.
Each side also knows how fast it decays, and that alone decides whether a value is infinite.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import integrate, special

from tests.composition import oracle as plain
from tests.composition.oracle import INF, Plain, Shape


class Unknown(Exception):
    """The oracle cannot vouch for a value."""


@dataclass(frozen=True, order=True)
class Tail:
    """S(x) falls like x^−index, or like exp(−rate·x). The heavier of two tails is the lesser."""

    index: float = INF
    rate: float = 0.0
    bounded: bool = False
    thinned: bool = False
    """Whether a slower factor also falls, so that a moment of just this order may be finite."""

    def powered(self, order, thinned=False):
        """The tail of S^order."""
        if self.bounded or order == INF:
            return BOUNDED
        return Tail(self.index * order, self.rate * order, thinned=self.thinned or thinned)

    def diverges(self, power=1, rate=None):
        own, needed = (self.index, power) if rate is None else (self.rate, rate)
        if math.isnan(own) or (math.isclose(own, needed) and self.thinned):
            raise Unknown
        return own < needed or math.isclose(own, needed)


BOUNDED, LIGHT = Tail(INF, INF, bounded=True), Tail(INF, INF)


def _mirrored(law):
    """The law of −X, for an X that is bounded below."""

    def beyond(x, closed):
        below = 1 - law.beyond(-x, closed if closed is None else not closed)
        return below if below > 1e-15 else 0.0

    return Plain(beyond, tuple(-x for x in law.bends))


@dataclass(frozen=True)
class Law:
    upper: Plain
    right: Tail
    lower: Plain
    left: Tail

    @classmethod
    def bounded_below(cls, upper, right):
        return cls(upper, right, _mirrored(upper), BOUNDED)

    def __neg__(self):
        return Law(self.lower, self.left, self.upper, self.right)

    def affine(self, a, b=0):
        if a <= 0:
            return (-self).affine(-a, b) if a else atoms([b], [1])
        return self.mapped(lambda x: a * x + b, lambda y: (y - b) / a, lambda t: replace(t, rate=t.rate / a))

    def mapped(self, h, inverse, right, left=None):
        """For a rising h. `right` and `left` give each new tail from the old one."""
        return Law(
            self.upper.transform(h, inverse),
            self.right if self.right.bounded else right(self.right),
            self.lower.transform(lambda x: -h(-x), lambda y: -inverse(-y)),
            self.left if self.left.bounded else (left or right)(self.left),
        )

    def exp(self):
        def inverse(y):
            return math.log(y) if y > 0 else -INF

        law = self.mapped(np.exp, inverse, lambda t: Tail(t.rate, thinned=t.thinned), lambda t: BOUNDED)
        upper, lower = (replace(side, bends=(0, *side.bends)) for side in (law.upper, law.lower))
        return replace(law, upper=upper, lower=lower)

    def cubed(self):
        def tail(t):
            return Tail(t.index / 3, math.nan if t.rate else 0.0, thinned=t.thinned)

        return self.mapped(lambda x: x**3, np.cbrt, tail)

    def layer(self, attachment, limit=INF):
        return Law.bounded_below(self.upper.layer(attachment, limit), self.right if limit == INF else BOUNDED)

    def floored(self, floor):
        return self.layer(floor).affine(1, floor)

    def franchise(self, d):
        def beyond(x, closed):
            if x < 0 or (closed and x == 0):
                return 1.0
            return self.upper.beyond(*((d, False) if x <= d else (x, closed)))

        return Law.bounded_below(Plain(beyond, (0, d, *self.upper.bends)), self.right)

    def truncate(self, low, high):
        top = self.upper.beyond(low, False) if low > -INF else 1.0
        mass = top - (self.upper.beyond(high, False) if high < INF else 0.0)
        if mass < 1e-4:
            raise Unknown
        law = Law.bounded_below(self.upper.truncate(low, high), self.right if high == INF else BOUNDED)
        if low > -INF:
            return law
        lower = Plain(lambda x, closed: min(self.lower.beyond(x, closed) / mass, 1.0), law.lower.bends)
        return replace(law, lower=lower, left=self.left)

    def excess(self, d):
        return self.truncate(d, INF).affine(1, -d)

    def distort(self, g):
        # The search for the amount at which S passes a knot goes no farther than this.
        for side, shape in ((self.upper, g.own.shape), (self.lower, g.other.shape)):
            if any(side.beyond(1e7, None) > knot for knot in shape.breaks):
                raise Unknown
        return Law(
            self.upper.distort(g.own.shape),
            self.right.powered(g.own.order, g.own.thins),
            self.lower.distort(g.other.shape),
            self.left.powered(g.other.order, g.other.thins),
        )

    def maximum(self, frequency):
        def beyond(x, closed):
            none = x < 0 or (closed and x == 0)
            return math.exp(-frequency) * (math.expm1(frequency * self.lower.beyond(x, closed)) + bool(none))

        return Law(
            self.upper.maximum(frequency), self.right, Plain(beyond, (0, *self.lower.bends)), self.left
        )


def continuous(survival, tail, low=0, high=INF, bends=()):
    """A law that is bounded below."""

    def beyond(x, closed):
        return 1.0 if x <= low else 0.0 if x >= high else float(survival(np.float64(x)))

    return Law.bounded_below(Plain(beyond, (low, high, *bends)), tail)


def on_the_line(survival, cdf, right, left):
    upper = Plain(lambda x, closed: float(survival(np.float64(x))), (0,))
    return Law(upper, right, Plain(lambda x, closed: float(cdf(-np.float64(x))), (0,)), left)


def symmetric(survival, tail):
    return on_the_line(survival, lambda x: survival(-x), tail, tail)


def atoms(values, weights):
    return Law.bounded_below(plain.discrete(values, weights), BOUNDED)


def count(survival, tail):
    def beyond(x, closed):
        if abs(x) > 1e6:
            return float(x < 0)
        k = math.ceil(x) - 1 if closed else math.floor(x)
        return 1.0 if k < 0 else float(survival(k))

    last = next(k for k in range(2000) if survival(k) < 1e-60)
    return Law.bounded_below(Plain(beyond, tuple(range(last + 1))), tail)


def mixture(laws, weights):
    laws, weights = zip(*((law, w) for law, w in zip(laws, weights, strict=True) if w), strict=True)
    return Law(
        plain.mixture([law.upper for law in laws], weights),
        _heaviest([law.right for law in laws]),
        plain.mixture([law.lower for law in laws], weights),
        _heaviest([law.left for law in laws]),
    )


def _heaviest(tails):
    tail = min(tails)
    return replace(tail, rate=math.nan) if any(math.isnan(t.rate) for t in tails) else tail


@dataclass(frozen=True)
class Side:
    """A distortion that rises from 0 like u^order, times a factor that falls to 0 there if it `thins`."""

    shape: Shape
    order: float = 1
    thins: bool = False


@dataclass(frozen=True)
class Distortion:
    """g(u), and its dual 1 − g(1 − u). Called on a law, it gives the measure."""

    own: Side
    other: Side

    def dual(self):
        return Distortion(self.other, self.own)

    def after(self, inner):
        """For a smooth distortion of any other."""

        def side(outer, inner):
            shape = Shape(lambda u: outer.shape.g(inner.shape.g(u)), inner.shape.breaks)
            return Side(shape, outer.order * inner.order, outer.thins or inner.thins)

        return Distortion(side(self.own, inner.own), side(self.other, inner.other))

    def __call__(self, law):
        return moment(law.distort(self), 1)


def smooth(g, dual, order=1, dual_order=1):
    return Distortion(Side(Shape(g), order), Side(Shape(dual), dual_order))


def ramp(alpha, beta):
    """The average of the quantiles from alpha to beta."""

    def side(low, high):
        breaks = tuple(point for point in (low, high) if 0 < point < 1)
        return Side(Shape(lambda u: min(max((u - low) / (high - low), 0.0), 1.0), breaks), INF if low else 1)

    return Distortion(side(1 - beta, 1 - alpha), side(alpha, beta))


def step(alpha):
    own, other = (
        Shape(lambda u: float(u > 1 - alpha), (1 - alpha,)),
        Shape(lambda u: float(u >= alpha), (alpha,)),
    )
    return Distortion(Side(own, INF), Side(other, INF))


def power(r):
    return smooth(lambda u: u**r, lambda u: -math.expm1(r * math.log1p(-u)), r)


def wang(lam):
    def side(lam):
        return Side(Shape(lambda u: special.ndtr(special.ndtri(u) + lam)), thins=lam < 0)

    return Distortion(side(lam), side(-lam))


def weighted(*terms):
    """Of pairs of a weight and a distortion."""
    if any(weight < 0 for weight, _ in terms):
        raise Unknown

    def side(parts):
        breaks = {round(point, 14): point for _, part in parts for point in part.shape.breaks}
        shape = Shape(lambda u: math.fsum(w * part.shape.g(u) for w, part in parts), tuple(breaks.values()))
        return Side(shape, *min((part.order, part.thins) for _, part in parts))

    return Distortion(*(side([(w, getattr(g, name)) for w, g in terms if w]) for name in ("own", "other")))


def _above_zero(law, tail, slope):
    """∫ slope(x)·S(x) from 0, where that is finite. Each stretch is taken in log(1 + x)."""

    def integrand(t):
        x = math.expm1(t)
        beyond = law.beyond(x, None)
        return beyond and beyond * slope(x) * (1 + x)

    bends = {math.log1p(x) for x in law.bends if 0 < x < 1e200}
    points = sorted({0.0, *bends, *(() if tail.bounded else (1, 2, 3, 4, 6, 9, 14, 25, 50, 100, 200))})
    total = error = 0.0
    for low, high in pairwise(points):
        if high - low > 1e-13:
            part, doubt = integrate.quad(
                integrand, low, high, epsabs=0, epsrel=1e-9, limit=40, full_output=1
            )[:2]
            total, error = total + part, error + doubt
            if not tail.bounded and abs(part) < 1e-13 * (high - low) * total and integrand(high) > 0:
                break
    else:
        # What lies past the last point, or past the underflow of S, must be negligible.
        known = [] if tail.bounded else [t for t in np.arange(0.01, 200, 0.25) if integrand(t) > 0]
        if known and (known[-1] > 199 or tail.rate != INF) and integrand(known[-1]) > 1e-10 * total:
            raise Unknown
    if not error <= 1e-8 * total + 1e-12:
        raise Unknown
    return total


def moment(law, k):
    right, left = (
        INF if tail.diverges(k) else _above_zero(side, tail, lambda x: k * x ** (k - 1))
        for side, tail in ((law.upper, law.right), (law.lower, law.left))
    )
    return right + (-1) ** k * left


def variance(law):
    mean = moment(law, 1)
    return moment(law.affine(1, -mean), 2) if math.isfinite(mean) else abs(mean)


def loaded(law, theta, root=False):
    return moment(law, 1) + theta * variance(law) ** (0.5 if root else 1)


def exponential_premium(law, beta):
    if law.right.diverges(rate=beta):
        return INF
    right = _above_zero(law.upper, law.right, lambda x: beta * np.exp(beta * x))
    left = _above_zero(law.lower, law.left, lambda x: beta * np.exp(-beta * x))
    if not 1e-3 < 1 + right - left < 1e100:
        raise Unknown
    return math.log1p(right - left) / beta


def greatest(law):
    if not law.right.bounded:
        return INF
    points = sorted({round(x, 12) for x in law.upper.bends if abs(x) < INF})
    middles = [(a + b) / 2 for a, b in pairwise([*points, points[-1] + 1])]
    for x, middle in zip(points, middles, strict=True):
        if law.upper.beyond(middle, None) == 0:
            return x
    raise Unknown


def conditional_tail(law, alpha):
    quantile = step(alpha)(law)
    quantile = next((x for x in law.upper.bends if abs(x - quantile) < 1e-8 * (1 + abs(x)) < INF), quantile)
    beyond = law.upper.beyond(quantile + 1e-13 * (1 + abs(quantile)), None)
    return quantile + moment(law.layer(quantile), 1) / beyond if beyond else math.nan
