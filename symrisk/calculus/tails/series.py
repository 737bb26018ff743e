"""Lazy asymptotic series as x → ∞, with symbolic coefficients and exponents.

A monomial is a positive function: a product of real powers of x, log x, log log x, … and of
exponentials of other series. A series is a stream of terms, each monomial negligible beside the one
before. Terms are computed only when asked for, so a question never splits into cases over terms that
do not bear on it, and goes as deep as cancellation requires.

A coefficient may be zero. Such a term still says that the rest is smaller than its monomial, which is
often all that a question needs, and it lets a sum that cancels for ever keep producing terms.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from sympy import Expr, S, binomial, exp, factorial, log, sympify

from symrisk.budget import spend
from symrisk.calculus.tails.constants import Constants, Undecided, finite
from symrisk.calculus.tails.monomials import ONE, Monomial, distributed, logarithm, product, raised
from symrisk.signs.facts import Facts
from symrisk.special.numbers import nodes
from symrisk.special.series import Coefficients

MAX_TERMS = 4000
"""Terms that one expansion may compute, over all its intermediate series."""
MAX_CANCELLED = 14
"""Vanishing terms to pass over in search of the leading one."""


class Head(NamedTuple):
    """The first term of a series, with the series of all the later ones."""

    coefficient: Expr
    monomial: Monomial
    rest: Series


class Scale(Constants):
    """What the series of one expansion share: the facts, the exponentials and the budget."""

    def __init__(self, facts: Facts) -> None:
        super().__init__(facts)
        self.zero = Series(self, lambda: None)
        self._terms = count()
        self._exponents: list[Series] = []
        self._logs: dict[Monomial, Series] = {}

    def spend(self) -> None:
        if next(self._terms) > MAX_TERMS:
            raise Undecided

    def term(self, coefficient: Expr | int, monomial: Monomial = ONE) -> Series:
        value = finite(sympify(coefficient, strict=True))
        return self.zero if value is S.Zero else self._before(Head(value, monomial, self.zero))

    def _before(self, term: Head) -> Series:
        return Series(self, lambda: term)

    def starting(self, coefficient: Expr, monomial: Monomial, rest: Callable[[], Series]) -> Series:
        """A series with a known first term, whose rest is not even built until it is needed."""
        return Series(self, lambda: Head(finite(coefficient), monomial, self.later(rest)))

    def tending_to(self, value: Expr, rest: Callable[[], Series]) -> Series:
        return self.starting(value, ONE, rest)

    def later(self, expand: Callable[[], Series]) -> Series:
        return Series(self, lambda: expand().first)

    def unknown(self) -> Series:
        """The rest of a series of which only the beginning is known."""
        raise Undecided

    def bounded(self) -> Series:
        """A function of which nothing is known but that it is bounded, and so beneath any logarithm."""
        return self.starting(S.Zero, logarithm(12), self.unknown)

    def exponential(self, exponent: Series) -> Monomial:
        self._exponents.append(exponent)
        return ((-len(self._exponents), S.One),)

    def log(self, monomial: Monomial) -> Series:
        if monomial not in self._logs:
            total = self.zero
            for base, exponent in reversed(monomial):
                if base >= 0:
                    total = self._before(Head(exponent, logarithm(base + 1), total))
                elif exponent.is_Rational or not self.facts.zero(exponent):
                    total = self._exponents[-base - 1] * exponent + total
            self._logs[monomial] = total
        return self._logs[monomial]

    def growth(self, monomial: Monomial) -> int:
        """1 if the monomial tends to ∞, −1 if to 0, and 0 if to a positive constant."""
        if monomial and monomial[0][0] < 0:
            return self.log(monomial).limit().infinite
        return next((sign for _, exponent in monomial if (sign := self.sign(exponent))), 0)

    def compare(self, first: Monomial, second: Monomial) -> int:
        return 0 if first == second else self.growth(product(first, raised(second, S.NegativeOne)))

    def rebased(self, term: Head, monomial: Monomial) -> Head:
        """The same series, starting with another monomial of the same order."""
        ratio = product(term.monomial, raised(monomial, S.NegativeOne))
        if not ratio or ratio[0][0] >= 0:
            return Head(term.coefficient, monomial, term.rest)
        _, constant, small = self.log(ratio).limit()
        coefficient = term.coefficient * exp(constant)
        rest = self.later(lambda: small.expm1().times(coefficient, monomial) + term.rest)
        return Head(coefficient, monomial, rest)


class Limit(NamedTuple):
    """Where a series tends: to ±∞ (`infinite` is ±1), or to `value`, from which it differs by `rest`."""

    infinite: int
    value: Expr
    rest: Series


class Series:
    """A stream of terms of falling order."""

    __slots__ = ("_compute", "_first", "scale")

    def __init__(self, scale: Scale, compute: Callable[[], Head | None]) -> None:
        self.scale = scale
        self._compute: Callable[[], Head | None] | None = compute
        self._first: Head | None = None

    @property
    def first(self) -> Head | None:
        """The first term, whose coefficient may be zero; None if the function is exactly zero."""
        if self._compute is not None:
            self.scale.spend()
            self._first = self._compute()
            self._compute = None
        return self._first

    def leading(self) -> Head | None:
        """The first term that does not vanish."""
        term = self.first
        for _ in range(MAX_CANCELLED):
            if term is None or not self.scale.vanishes(term.coefficient):
                return term
            term = term.rest.first
        raise Undecided

    def nonzero(self) -> Head:
        term = self.leading()
        if term is None:
            raise Undecided
        return term

    def leading_only(self) -> Series:
        """A function of which only the leading term is known, and is that of this series."""
        coefficient, monomial, _ = self.nonzero()
        return self.scale.starting(coefficient, monomial, self.scale.unknown)

    def sign(self) -> int:
        term = self.leading()
        return 0 if term is None else self.scale.sign(term.coefficient)

    def limit(self) -> Limit:
        series, scale = self, self.scale
        for _ in range(MAX_CANCELLED):
            term = series.first
            if term is None or (growth := scale.growth(term.monomial)) < 0:
                return Limit(0, S.Zero, series)
            if growth == 0:
                term = scale.rebased(term, ONE)
                return Limit(0, term.coefficient, term.rest)
            if sign := scale.sign(term.coefficient):
                return Limit(sign, sign * S.Infinity, series)
            series = term.rest
        raise Undecided

    def times(self, coefficient: Expr, monomial: Monomial = ONE) -> Series:
        if coefficient is S.Zero or self is self.scale.zero:
            return self.scale.zero
        if coefficient is S.One and not monomial:
            return self

        def compute() -> Head | None:
            if (term := self.first) is None:
                return None
            rest = term.rest.times(coefficient, monomial)
            return Head(term.coefficient * coefficient, product(term.monomial, monomial), rest)

        return Series(self.scale, compute)

    def __add__(self, other: Series | Expr | int) -> Series:
        scale = self.scale
        addend = other if isinstance(other, Series) else scale.term(other)
        if self is scale.zero or addend is scale.zero:
            return addend if self is scale.zero else self

        def compute() -> Head | None:
            left, right = self.first, addend.first
            if left is None or right is None:
                return left or right
            order = scale.compare(left.monomial, right.monomial)
            if order > 0:
                return Head(left.coefficient, left.monomial, left.rest + addend)
            if order < 0:
                return Head(right.coefficient, right.monomial, self + right.rest)
            if len(right.monomial) < len(left.monomial):
                left, right = right, left
            right = scale.rebased(right, left.monomial)
            total = distributed(left.coefficient) + distributed(right.coefficient)
            spend(nodes(total) / 4)
            return Head(total, left.monomial, left.rest + right.rest)

        return Series(scale, compute)

    def __neg__(self) -> Series:
        return self.times(S.NegativeOne)

    def __sub__(self, other: Series | Expr | int) -> Series:
        return self + -other

    def __mul__(self, other: Series | Expr | int) -> Series:
        if not isinstance(other, Series):
            return self.times(finite(sympify(other, strict=True)))
        if self is self.scale.zero or other is self.scale.zero:
            return self.scale.zero

        def compute() -> Head | None:
            if (left := self.first) is None or (right := other.first) is None:
                return None
            if right.coefficient is S.Zero:
                # Zero times an endless series would hide everything that follows.
                rest = self * right.rest
            else:
                rest = right.rest.times(left.coefficient, left.monomial) + left.rest * other
            return Head(left.coefficient * right.coefficient, product(left.monomial, right.monomial), rest)

        return Series(self.scale, compute)

    def into(self, coefficients: Coefficients, start: int = 0) -> Series:
        """This series, which tends to zero, put into a power series, convergent or asymptotic."""

        def compute() -> Head | None:
            coefficient = coefficients(start)
            if coefficient is None:
                return None
            return Head(finite(coefficient), ONE, self * self.into(coefficients, start + 1))

        return Series(self.scale, compute)

    def _positive_lead(self) -> tuple[Expr, Monomial, Series]:
        """(c, m, ε) with the function equal to c·m·(1 + ε), where it must be positive to be real."""
        coefficient, monomial, relative = self._factored()
        if self.scale.facts.negative(coefficient):
            raise Undecided
        return coefficient, monomial, relative

    def _factored(self) -> tuple[Expr, Monomial, Series]:
        coefficient, monomial, rest = self.nonzero()
        return coefficient, monomial, rest.times(1 / coefficient, raised(monomial, S.NegativeOne))

    def __pow__(self, exponent: Expr | int) -> Series:
        power = sympify(exponent, strict=True)
        if power.is_Integer and 1 <= power <= 3:
            return self if power == 1 else self * self ** (power - 1)

        def coefficients(n: int) -> Expr | None:
            value = binomial(power, n).expand(func=True) if n else S.One
            return None if value is S.Zero else value

        def expand() -> Series:
            if self.leading() is None and self.scale.sign(power) > 0:
                return self.scale.zero
            coefficient, monomial, relative = self._factored() if power.is_integer else self._positive_lead()
            return relative.into(coefficients).times(
                self.scale.power(coefficient, power), raised(monomial, power)
            )

        return self.scale.later(expand)

    def log(self) -> Series:
        def expand() -> Series:
            coefficient, monomial, relative = self._positive_lead()
            small = relative * relative.into(lambda n: S.NegativeOne**n / (n + 1))
            return self.scale.log(monomial) + self.scale.starting(log(coefficient), ONE, lambda: small)

        return self.scale.later(expand)

    def expm1(self) -> Series:
        """exp − 1 of a series that tends to zero."""
        return self * self.into(lambda n: 1 / factorial(n + 1))

    def exp(self) -> Series:
        scale = self.scale

        def expand() -> Series:
            term = self.first
            if term is not None and scale.growth(term.monomial) > 0:
                if len(term.monomial) == 1 and term.monomial[0][0] > 0 and term.monomial[0][1] is S.One:
                    depth = term.monomial[0][0] - 1
                    if _is_known(term.rest):
                        return term.rest.exp().times(S.One, ((depth, term.coefficient),))
                # Kept whole: exp((1 + x)^a) has as many growing factors as a is large.
                return scale.term(1, scale.exponential(self))
            _, constant, small = self.limit()
            return scale.starting(S.One, ONE, small.expm1) * exp(constant)

        return scale.later(expand)


def _is_known(series: Series) -> bool:
    try:
        _ = series.first
    except Undecided:
        return False
    return True
