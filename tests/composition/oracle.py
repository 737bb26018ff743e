"""Composed laws and their measures from the definitions alone, in floating point and without symrisk.

A law is its function beyond(x, closed) = P(X ≥ x) if closed else P(X > x), with the points where that bends.
`closed` is None where a single point does not matter.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

from scipy import integrate, special

INF = math.inf


@dataclass(frozen=True)
class Plain:
    beyond: object
    bends: tuple

    def __mul__(self, a):
        return self.transform(lambda x: a * x, lambda y: y / a, a > 0)

    __rmul__ = __mul__

    def __add__(self, b):
        return self.transform(lambda x: x + b, lambda y: y - b)

    def __neg__(self):
        return self * -1

    def __rsub__(self, b):
        return -self + b

    def transform(self, h, inverse, rising=True):
        def beyond(y, closed):
            x = round(inverse(y), 13) if closed is not None else inverse(y)
            return (
                self.beyond(x, closed)
                if rising
                else 1 - self.beyond(x, closed if closed is None else not closed)
            )

        return Plain(beyond, tuple(map(h, self.bends)))

    def layer(self, attachment, limit=INF):
        def beyond(y, closed):
            if y < 0 or (closed and y == 0):
                return 1.0
            return 0.0 if y > limit or (y == limit and not closed) else self.beyond(y + attachment, closed)

        return Plain(beyond, (0, limit, *(x - attachment for x in self.bends)))

    def truncate(self, low, high):
        top = self.beyond(low, False) if low > -INF else 1.0
        bottom = self.beyond(high, False) if high < INF else 0.0
        return Plain(
            lambda x, closed: min(max((self.beyond(x, closed) - bottom) / (top - bottom), 0.0), 1.0),
            (low, high, *self.bends),
        )

    def excess(self, d):
        return self.truncate(d, INF) + -d

    def distort(self, shape):
        return Plain(lambda x, closed: shape.g(self.beyond(x, closed)), (*self.bends, *shape.crossings(self)))

    def maximum(self, frequency):
        def beyond(x, closed):
            none = math.exp(-frequency) if x < 0 or (closed and x == 0) else 0.0
            return none - math.expm1(-frequency * self.beyond(x, closed))

        return Plain(beyond, (0, *self.bends))


def exponential(scale):
    return Plain(lambda x, closed: math.exp(-max(x, 0) / scale), (0,))


def lomax(shape, scale):
    return Plain(lambda x, closed: (1 + max(x, 0) / scale) ** -shape, (0,))


def uniform(low, high):
    return Plain(lambda x, closed: min(max((high - x) / (high - low), 0.0), 1.0), (low, high))


def normal(mu, sigma):
    return Plain(lambda x, closed: special.ndtr((mu - x) / sigma), (mu,))


def lognormal(mu, sigma):
    return Plain(lambda x, closed: special.ndtr((mu - math.log(x)) / sigma) if x > 0 else 1.0, (0,))


def gamma(shape, scale):
    return Plain(lambda x, closed: special.gammaincc(shape, max(x, 0) / scale), (0,))


def discrete(values, weights=None):
    atoms = list(zip(values, [1] * len(values) if weights is None else weights, strict=True))
    total = math.fsum(weight for _, weight in atoms)
    return Plain(
        lambda x, closed: math.fsum(w for v, w in atoms if v > x or (closed and v == x)) / total,
        tuple(values),
    )


def counts(frozen, most=90):
    return discrete(range(most), frozen.pmf(range(most)).tolist())


def mixture(laws, weights):
    return Plain(
        lambda x, closed: min(
            math.fsum(w * law.beyond(x, closed) for law, w in zip(laws, weights, strict=True)), 1.0
        ),
        tuple(x for law in laws for x in law.bends),
    )


def spliced(body, tail, threshold, weight):
    return mixture([body.truncate(-INF, threshold), tail.truncate(threshold, INF)], [weight, 1 - weight])


@dataclass(frozen=True)
class Shape:
    """A distortion, with the probabilities at which it bends or jumps."""

    function: object
    breaks: tuple = ()

    def g(self, u):
        # A sum of floats that should meet a jump exactly is moved onto it.
        u = next((point for point in (*self.breaks, 1) if abs(u - point) < 1e-14), u)
        return float(u) if u in (0, 1) else self.function(u)

    def crossings(self, law):
        found = []
        for point in self.breaks:
            low, high = -1e7, 1e7
            while low < (middle := (low + high) / 2) < high and high - low > 1e-15:
                low, high = (low, middle) if law.beyond(middle, None) <= point else (middle, high)
            found.append(high)
        return found

    def of(self, law):
        """∫ g(S) over the positive amounts, less ∫ (1 − g(S)) over the negative ones."""
        points = sorted({-INF, 0, INF, *law.bends, *self.crossings(law)})
        return math.fsum(
            integrate.quad(
                lambda x: self.g(law.beyond(x, None)) - (x < 0),
                low,
                high,
                epsabs=1e-12,
                epsrel=1e-11,
                full_output=1,
            )[0]
            for low, high in pairwise(points)
        )


SHAPES = {
    "Mean()": Shape(lambda u: u),
    "VaR(0.5)": Shape(lambda u: float(u > 0.5), (0.5,)),
    "VaR(0.9)": Shape(lambda u: float(u > 0.1), (0.1,)),
    "VaR(0.75).dual()": Shape(lambda u: float(u >= 0.75), (0.75,)),
    "TVaR(0.8)": Shape(lambda u: min(u / 0.2, 1), (0.2,)),
    "RVaR(alpha=0.25, beta=0.7)": Shape(lambda u: min(max((u - 0.3) / 0.45, 0), 1), (0.3, 0.75)),
    "GlueVaR(0.6, 0.9, h1=0.2, h2=0.7)": Shape(
        lambda u: 2 * u if u < 0.1 else 0.2 + (u - 0.1) / 0.6 if u <= 0.4 else 1, (0.1, 0.4)
    ),
    "PH(r=0.8)": Shape(lambda u: u**0.8),
    "DualPower(2)": Shape(lambda u: u * (2 - u)),
    "Wang(lam=0.3)": Shape(lambda u: special.ndtr(special.ndtri(u) + 0.3)),
}
