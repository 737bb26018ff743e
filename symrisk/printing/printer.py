"""What the text and LaTeX printers share: the order of terms, fractions and brackets."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import sympy as sp
from sympy import Add, Basic, Expr, Integer, Integral, Mul, Piecewise, Pow, Rational, S, Sum, Symbol, exp
from sympy.logic.boolalg import Boolean

from symrisk.printing.rounding import rounded
from symrisk.special import Held, Pinned
from symrisk.special.numbers import shortest_decimal

SUM, PRODUCT, POWER, ATOM = range(4)

_LONGEST_RADICAL = 14


class Printed(NamedTuple):
    """Text, and how tightly it binds."""

    text: str
    binding: int = ATOM


class Product(NamedTuple):
    """± (over / under) × after. `after` holds the factors that are too bulky to stand in a numerator."""

    negative: bool
    over: list[Expr]
    under: list[Expr]
    after: list[Expr]


def number_of(expr: Basic) -> Rational | None:
    """The exact value of any kind of numeral."""
    if isinstance(expr, Held | Pinned):
        return expr.value
    if isinstance(expr, sp.Float):
        return shortest_decimal(expr)
    return expr if isinstance(expr, Rational) else None


def decimal_of(number: Rational, alone: bool = False) -> tuple[str, int] | None:
    """The digits and power of ten of a non-negative number that reads better so than as a fraction.

    Halves, quarters and the like stay fractions unless they stand `alone`, as the value of a parameter does.
    """
    if number.q == 1:
        digits = str(number.p)
        zeros = len(digits) - len(digits.rstrip("0"))
        return (digits[:-zeros], zeros) if zeros > 9 else None
    if not alone and _is_plain_fraction(number):
        return None
    places = number.q.bit_length()
    scaled, remainder = divmod(number.p * 10**places, number.q)
    if remainder:
        return None
    digits = str(scaled).rstrip("0")
    if len(digits) > 4 + len(str(number.p)) + len(str(number.q)):
        return None
    return digits, len(str(scaled)) - len(digits) - places


def _is_plain_fraction(number: Rational) -> bool:
    """Integration brings in powers of 2, and a typed decimal nearly always has a 5 below it too."""
    if number.q <= 4:
        return bool(number.p < 4 * number.q)
    return bool(number.q <= 1024 and number.q.bit_count() == 1 and number.p < 16 * number.q)


def names_of(expressions: Iterable[Basic]) -> dict[Symbol, str]:
    """A distinct name for each symbol: bound variables give way to the user's names."""
    symbols = {symbol for expr in expressions for symbol in expr.atoms(Symbol) if number_of(symbol) is None}
    names = {symbol: symbol.name for symbol in symbols if not isinstance(symbol, sp.Dummy)}
    for dummy in sorted(symbols - set(names), key=lambda symbol: (symbol.name, symbol.dummy_index)):
        stem = dummy.name.strip("_") if not dummy.name.startswith("Dummy") else "t"
        names[dummy] = unused_name([stem, *"vwyst"], names.values())
    return names


def unused_name(wishes: list[str], taken: Iterable[str]) -> str:
    """The first of the wishes that is free, or else the first wish with a number."""
    taken = set(taken)
    free = next((wish for wish in wishes if wish not in taken), None)
    return free or next(name for index in count(1) if (name := f"{wishes[0]}{index}") not in taken)


class Printer(ABC):
    """Prints expressions. `parts` maps a subexpression to the symbol or call that stands for it."""

    minus = "-"
    order: Sequence[Symbol] = ()
    """The symbols as they were declared, which is how conditions list them."""
    regroups = True
    """Whether terms may share a denominator and factors a radical, though SymPy keeps them apart."""
    rounds = False
    """Whether a number with too many digits to read is shown by its first few."""

    def __init__(self, names: Mapping[Symbol, str], parts: Mapping[Basic, Expr] | None = None) -> None:
        self.names = names
        self.parts = parts or {}
        self._sizes: dict[Basic, int] = {}
        self._labels: dict[Basic, str] = {}

    def __call__(self, expr: Basic) -> str:
        return self.printed(expr).text

    def printed(self, expr: Basic) -> Printed:
        return self.spelled(self.parts.get(expr, expr))

    def spelled(self, expr: Basic) -> Printed:
        """The expression itself, even if a name stands for it."""
        if (number := number_of(expr)) is not None:
            return self.number(number) if number >= 0 else self.negated(self.number(-number))
        if isinstance(expr, Symbol):
            return Printed(self.symbol(self.names.get(expr, expr.name)))
        if expr is S.NegativeInfinity:
            return self.negated(self.other(S.Infinity))
        if isinstance(expr, Add) and self._denominator(expr) == 1:
            return Printed("".join(self.signed_terms(expr)), SUM)
        if isinstance(expr, Add | Mul) or (isinstance(expr, Pow) and self._divides(expr)):
            product = self._without_leading_minus(self.factors(expr))
            return self.negated(self.product(product)) if product.negative else self.product(product)
        if isinstance(expr, Pow):
            return self.power(*expr.args)
        if isinstance(expr, Boolean):
            return Printed(self.condition(expr), SUM)
        return self.other(expr)

    def standing_alone(self, expr: Basic) -> str:
        """An expression that is a whole value or a whole side of a comparison."""
        number = number_of(expr)
        if number is None or (decimal := self.decimal(abs(number), alone=True)) is None:
            return self(expr)
        return self.minus * bool(number < 0) + self.numeral(*decimal).text

    def decimal(self, number: Rational, alone: bool = False) -> tuple[str, int] | None:
        return (self.rounds and rounded(number)) or decimal_of(number, alone)

    def within(self, expr: Basic, binding: int) -> str:
        """The text, bracketed if it binds less tightly than its place needs."""
        printed = self.printed(expr)
        return printed.text if printed.binding >= binding else self.bracketed(printed.text)

    def negated(self, printed: Printed) -> Printed:
        return Printed(
            self.minus + (printed.text if printed.binding > SUM else self.bracketed(printed.text)), SUM
        )

    def size(self, expr: Basic) -> int:
        """The number of nodes that will be shown."""
        if expr not in self._sizes:
            self._sizes[expr] = 1 if expr in self.parts else 1 + sum(map(self.size, expr.args))
        return self._sizes[expr]

    def terms(self, expr: Expr) -> list[Product]:
        """Short terms before long ones, a positive one first, and a subtracted number last."""

        def rank(term: Expr) -> tuple[bool, bool, int, str]:
            is_numeral = number_of(term) is not None or number_of(-term) is not None
            size = self.size(term if term in self.parts else term.as_coeff_Mul()[1])
            return is_numeral and bool(term.is_negative), not is_numeral, size, self._label(term)

        terms = [self.term(term) for term in sorted(expr.args, key=rank)]
        first = next((index for index, term in enumerate(terms) if not term.negative), 0)
        return [terms[first], *terms[:first], *terms[first + 1 :]]

    def term(self, expr: Expr) -> Product:
        return Product(False, [expr], [], []) if expr in self.parts else self.factors(expr)

    def signed_terms(self, expr: Expr) -> list[str]:
        """The text of each term, with the sign that joins it to the one before."""
        return [self.sign(term, index) + self.unsigned(term) for index, term in enumerate(self.terms(expr))]

    def sign(self, term: Product, index: int) -> str:
        if index == 0:
            return self.minus if term.negative else ""
        return f" {self.minus} " if term.negative else " + "

    def unsigned(self, term: Product) -> str:
        printed = self.product(term)
        return printed.text if printed.binding > SUM else self.bracketed(printed.text)

    def factors(self, expr: Expr) -> Product:
        negative, over, under = False, [], []
        factors = self._regrouped(expr)
        for factor in factors:
            number = number_of(factor)
            if factor is S.NegativeInfinity or (number is not None and number < 0):
                negative, factor, number = not negative, -factor, number_of(-factor)
            if number is not None and number.q > 1 and len(factors) > 1 and self._splits(number):
                over.append(Integer(number.p))
                under.append(Integer(number.q))
            elif (
                isinstance(factor, Pow)
                and self._divides(factor)
                and (factor is expr or factor not in self.parts)
            ):
                under.append(
                    factor.base if factor.exp == -1 else Pow(factor.base, -factor.exp, evaluate=False)
                )
            else:
                over.append(factor)
        over = sorted((factor for factor in over if factor is not S.One), key=self._factor_rank)
        under.sort(key=self._factor_rank)
        if not over and not under:
            return Product(negative, [S.One], [], [])
        after = [factor for factor in over if under and self._is_bulky(factor, len(over) == 1)]
        if len(over) == 1 and over[0].is_Add and sum(map(self.size, under)) > 9 and len(under) == 1:
            after = []
        return Product(negative, [factor for factor in over if factor not in after], under, after)

    def _regrouped(self, expr: Expr) -> Sequence[Expr]:
        """The factors, with 1/2 + α/2 as (1 + α)/2, and √2·√π as √(2·π)."""
        factors = Mul.make_args(expr)
        if not self.regroups:
            return factors
        radicals: list[Expr]
        number, others, radicals = S.One, [], []
        for factor in factors:
            base, power = factor.args if factor.is_Pow and factor.exp == -1 else (factor, 1)
            if factor.is_Rational:
                number *= factor
            elif factor in self.parts and factor is not expr:
                others.append(factor)
            elif (
                base.is_Add
                and base not in self.parts.keys() - {expr}
                and (shared := self._denominator(base)) > 1
            ):
                number /= Integer(shared) ** power
                others.append(Add(*(term * shared for term in base.args)) ** power)
            else:
                is_radical = (
                    factor.is_Pow
                    and factor.exp in (S.Half, -S.Half)
                    and self.size(factor) <= _LONGEST_RADICAL
                )
                (radicals if is_radical else others).append(factor)
        if len(radicals) > 1:
            inside = [Pow(each.base, 2 * each.exp, evaluate=each.exp > 0) for each in radicals]
            for index, base in enumerate(inside):
                if base.is_Integer and number.q % base == 0:
                    number, inside[index] = number * base, 1 / base
            is_below = all(part.as_numer_denom()[0] == 1 for part in inside)
            inside = [1 / part if is_below else part for part in inside]
            whole = Mul(
                *(f for p in inside for f in ([p] if p in self.parts else Mul.make_args(p))), evaluate=False
            )
            radicals = [Pow(whole, -S.Half if is_below else S.Half, evaluate=False)]
        return [*([number] if number != 1 or not others + radicals else []), *others, *radicals]

    def _denominator(self, total: Expr) -> int:
        """The small denominator that all the terms of a sum have, or 1."""
        found = {getattr(term.as_coeff_Mul()[0], "q", 1) for term in total.args}
        if not self.regroups or len(found) > 1 or not self.parts.keys().isdisjoint(total.args):
            return 1
        denominator = found.pop()
        is_plain = denominator % 5 and denominator <= 64 and not any(map(self._has_fraction, total.args))
        return denominator if is_plain else 1

    def _without_leading_minus(self, product: Product) -> Product:
        """−σ·(A − 1) reads better as σ·(1 − A)."""
        for side in product[1:] if product.negative else ():
            for index, factor in enumerate(side):
                constant, rest = factor.as_coeff_Add()
                is_difference = constant.is_negative and not (rest.is_Add or rest.could_extract_minus_sign())
                if factor.is_Add and is_difference and not self.parts.keys() & {factor, rest}:
                    side[index] = -factor
                    return product._replace(negative=False)
        return product

    def _splits(self, number: Rational) -> bool:
        return (number.p == 1 and number.q <= 10**9) or self.decimal(number) is None

    def _divides(self, power: Pow) -> bool:
        return bool(power.exp.is_Rational and power.exp < 0 and (power.exp.q <= 2))

    def _has_fraction(self, expr: Basic) -> bool:
        if expr in self.parts:
            return False
        return (isinstance(expr, Pow) and self._divides(expr)) or any(map(self._has_fraction, expr.args))

    def _is_bulky(self, factor: Expr, alone: bool) -> bool:
        if factor in self.parts:
            return False
        if isinstance(factor, Integral | Sum | Piecewise) or self.size(factor) > (45 if alone else 24):
            return True
        if isinstance(factor, Add):
            return any(self.term(term).under or isinstance(term, Integral | Sum) for term in factor.args)
        return not alone and (factor.is_Pow or self.size(factor) > 12) and self._has_fraction(factor)

    def _factor_rank(self, factor: Expr) -> tuple[int, int, str]:
        shown = self.parts.get(factor, factor)
        base = shown.base if isinstance(shown, Pow) else shown
        if isinstance(shown, Integral | Sum | Piecewise):
            kind = 6
        elif base is S.NegativeOne:
            kind = 0  # The alternating sign leads a term.
        elif shown.is_number and (shown.is_Atom or (isinstance(shown, Pow) and base.is_Atom)):
            kind = 0 if number_of(shown) is not None else 1
        elif isinstance(base, Add):
            kind = 5 if shown is base and self.size(factor) > 9 else 3
        elif isinstance(base, Symbol) and factor not in self.parts:
            kind = 2
        else:
            kind = 3 if isinstance(shown, exp) else 4
        return kind, self.size(factor), self._label(factor)

    def _label(self, expr: Basic) -> str:
        """A key that breaks ties the same way in every process, by the names that an expression holds."""
        if not expr.args:
            return self.names.get(expr) or (str(expr) if number_of(expr) is None else f"~{number_of(expr)}")
        if expr not in self._labels:
            labels = [self._label(part) for part in expr.args]
            ordered = sorted(labels) if isinstance(expr, Add | Mul) else labels
            self._labels[expr] = " ".join(ordered) + type(expr).__name__
        return self._labels[expr]

    @abstractmethod
    def number(self, number: Rational) -> Printed:
        """A number that is not negative."""

    @abstractmethod
    def numeral(self, digits: str, exponent: int) -> Printed:
        """digits × 10^exponent."""

    @abstractmethod
    def symbol(self, name: str) -> str: ...

    @abstractmethod
    def bracketed(self, text: str) -> str: ...

    @abstractmethod
    def product(self, product: Product) -> Printed:
        """A product without its sign."""

    @abstractmethod
    def power(self, base: Expr, exponent: Expr) -> Printed: ...

    @abstractmethod
    def condition(self, condition: Boolean) -> str: ...

    @abstractmethod
    def other(self, expr: Basic) -> Printed:
        """Constants, functions, integrals and the like."""
