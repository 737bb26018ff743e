"""Exact fractions of polynomials, in which each symbol and function value is an unknown, or generator.

Denominators stay factored, so no greatest common divisor is ever needed.
"""

from __future__ import annotations

from collections import Counter
from functools import cache
from math import prod
from typing import Any

from sympy import QQ, Add, Expr, Mul, Rational, ring
from sympy.polys.rings import PolyElement, PolyRing

from symrisk.special.identities import Unprovable

MAX_GENERATORS = 56
MAX_WORK = 120_000
"""Products of two terms that one proof may form."""
MAX_POWER = 200
_MAX_FACTORED_TERMS = 120
_MAX_FACTORED_DEGREE = 24


@cache
def _polynomials() -> PolyRing:
    return ring([f"k{n}" for n in range(MAX_GENERATORS)], QQ)[0]


class Generators:
    """The generators met so far, each with its meaning, and the algebraic relations between them."""

    def __init__(self) -> None:
        self.ring = _polynomials()
        self.meanings: list[Expr] = []
        self.relations: dict[int, tuple[int, PolyElement]] = {}
        """For a generator k: (n, P) with kⁿ = P."""
        self._work = 0
        self._factors: dict[PolyElement, tuple[Any, Counter[PolyElement]]] = {}

    def new(self, meaning: Expr) -> Fraction:
        if len(self.meanings) == MAX_GENERATORS:
            raise Unprovable
        self.meanings.append(meaning)
        return self.whole(self.ring.gens[len(self.meanings) - 1])

    def whole(self, polynomial: Any) -> Fraction:
        return Fraction(self, self.ring(polynomial), Counter())

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise Unprovable

    def multiply(self, first: PolyElement, second: PolyElement) -> PolyElement:
        self.spend(len(first) * len(second))
        return first * second

    def expanded(self, start: PolyElement, factors: Counter[PolyElement]) -> PolyElement:
        for factor, times in factors.items():
            if len(factor) > 1 and times > MAX_POWER:
                raise Unprovable
            for part in [factor] * times if len(factor) > 1 else [factor**times]:
                start = self.multiply(start, part)
        return start

    def reduced(self, polynomial: PolyElement) -> PolyElement:
        """The same value, with each generator below the power that its relation gives."""
        pending = bool(self.relations)
        while pending:
            pending = False
            for index, (degree, value) in self.relations.items():
                if polynomial.degree(index) >= degree:
                    polynomial, pending = self._lowered(polynomial, index, degree, value), True
        return polynomial

    def _lowered(self, polynomial: PolyElement, index: int, degree: int, value: PolyElement) -> PolyElement:
        groups: dict[int, PolyElement] = {}
        for powers, coefficient in polynomial.items():
            times, left = divmod(powers[index], degree)
            groups.setdefault(times, self.ring.zero)[(*powers[:index], left, *powers[index + 1 :])] = (
                coefficient
            )
        parts = (self.expanded(group, Counter({value: times})) for times, group in groups.items())
        return sum(parts, self.ring.zero)

    def factors(self, polynomial: PolyElement) -> tuple[Any, Counter[PolyElement]]:
        """A rational and monic factors, which are irreducible unless the polynomial is large."""
        if polynomial not in self._factors:
            self._factors[polynomial] = polynomial.LC, self._monic_factors(polynomial)
        return self._factors[polynomial]

    def _monic_factors(self, polynomial: PolyElement) -> Counter[PolyElement]:
        common = tuple(map(min, zip(*polynomial, strict=True)))
        found = Counter(
            {generator: times for generator, times in zip(self.ring.gens, common, strict=True) if times}
        )
        rest = polynomial.quo_term((common, polynomial.LC))
        if len(rest) == 1:
            return found
        degrees = rest.degrees()
        is_binomial_line = len(rest) == 2 and 1 in degrees
        if is_binomial_line or len(rest) > _MAX_FACTORED_TERMS or sum(degrees) > _MAX_FACTORED_DEGREE:
            return found + Counter([rest])
        self.spend(20 * len(rest) * sum(degrees))
        used = [symbol for symbol, degree in zip(self.ring.symbols, degrees, strict=True) if degree]
        for factor, times in rest.set_ring(ring(used, QQ)[0]).factor_list()[1]:
            found[factor.set_ring(self.ring).monic()] += times
        return found

    def meaning(self, polynomial: PolyElement) -> Expr:
        terms = (
            Mul(
                Rational(c.numerator, c.denominator),
                *(m**n for m, n in zip(self.meanings, powers, strict=False) if n),
            )
            for powers, c in polynomial.items()
        )
        return Add(*terms)


class Fraction:
    """A polynomial in the generators, over a product of monic ones."""

    __slots__ = ("below", "generators", "top")

    def __init__(self, generators: Generators, top: PolyElement, below: Counter[PolyElement]) -> None:
        self.generators, self.top, self.below = generators, top, below if top else Counter()

    def _lifted(self, other: Any) -> Fraction:
        return other if isinstance(other, Fraction) else self.generators.whole(other)

    def over(self, below: Counter[PolyElement]) -> PolyElement:
        """The numerator over a multiple of the denominator."""
        return self.generators.reduced(self.generators.expanded(self.top, below - self.below))

    def __add__(self, other: Any) -> Fraction:
        other = self._lifted(other)
        below = self.below | other.below
        return Fraction(self.generators, self.over(below) + other.over(below), below)

    def __neg__(self) -> Fraction:
        return Fraction(self.generators, -self.top, self.below)

    def __sub__(self, other: Any) -> Fraction:
        return self + -self._lifted(other)

    def __rsub__(self, other: Any) -> Fraction:
        return -self + other

    def __mul__(self, other: Any) -> Fraction:
        other, generators = self._lifted(other), self.generators
        return Fraction(
            generators, generators.reduced(generators.multiply(self.top, other.top)), self.below + other.below
        )

    def __truediv__(self, other: Any) -> Fraction:
        return self * self._lifted(other) ** -1

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, power: int) -> Fraction:
        generators = self.generators
        if power == 0:
            return generators.whole(1)
        if power > 0:
            if power > MAX_POWER and abs(self.top.LC) != 1:
                raise Unprovable
            top = generators.expanded(generators.ring.one, Counter({self.top: power}))
            return Fraction(
                generators, generators.reduced(top), +Counter({f: n * power for f, n in self.below.items()})
            )
        if self.is_zero():
            raise Unprovable
        constant, powers = self.factored()
        inverse = Counter({factor: -times for factor, times in powers.items()})
        return (
            Fraction(generators, generators.expanded(generators.ring(1 / constant), +inverse), -inverse)
            ** -power
        )

    def is_zero(self) -> bool:
        return not self.generators.reduced(self.top)

    def factored(self) -> tuple[Any, dict[PolyElement, int]]:
        """A rational, and the power of each factor, negative for those below the line."""
        constant, above = self.generators.factors(self.generators.reduced(self.top))
        powers = {factor: above[factor] - self.below[factor] for factor in (*above, *self.below)}
        return constant, {factor: times for factor, times in powers.items() if times}

    def rational(self) -> Any:
        """The value if it is a rational number, else None."""
        top = self.generators.reduced(self.top)
        if not top:
            return QQ.zero
        below = self.generators.reduced(self.generators.expanded(self.generators.ring.one, self.below))
        if len(below) != len(top):
            return None
        ratio = top.LC / below.LC
        return ratio if below * ratio == top else None

    def integer(self) -> int | None:
        value = self.rational()
        return int(value.numerator) if value is not None and value.denominator == 1 else None

    def meaning(self) -> Expr:
        """The expression that it stands for, factored."""
        if self.is_zero():
            return Rational(0)
        constant, powers = self.factored()
        parts = (self.generators.meaning(factor) ** times for factor, times in powers.items())
        return prod(parts, start=Rational(constant.numerator, constant.denominator))
