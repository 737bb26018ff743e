"""Light polynomials with rational coefficients, whose variables are any subexpressions ("atoms").

SymPy's own polynomials need a ring for each set of variables, which costs more than most proofs.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import sympy as sp
from sympy import Add, Basic, Dummy, Expr, Mul, Pow, Rational, S, Symbol, exp, expand_mul, gamma, log
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction

from symrisk.budget import spend
from symrisk.special.numbers import Pinned

Monomial = frozenset[tuple[Expr, int]]
Coefficient = int | Fraction

MAX_TERMS = 400
MAX_DEGREE = 24
_UNIT: Monomial = frozenset()


class TooLarge(Exception):
    """The polynomial is past the size at which a proof is worth trying."""


class Polynomial:
    """A sum of monomials. Exponents may be negative."""

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Iterable[tuple[Monomial, Coefficient]] = ()) -> None:
        collected: dict[Monomial, Coefficient] = {}
        for monomial, coefficient in terms:
            collected[monomial] = collected[monomial] + coefficient if monomial in collected else coefficient
        spend(0.5 + len(collected) / 8)
        self.terms = {monomial: value for monomial, value in collected.items() if value}
        self._hash: int | None = None

    @staticmethod
    def constant(value: Coefficient) -> Polynomial:
        return Polynomial([(_UNIT, value)])

    @staticmethod
    def atom(atom: Expr, exponent: int = 1) -> Polynomial:
        return Polynomial([(frozenset([(atom, exponent)]) if exponent else _UNIT, 1)])

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __add__(self, other: Polynomial) -> Polynomial:
        return Polynomial([*self.terms.items(), *other.terms.items()])

    def __neg__(self) -> Polynomial:
        return self.scaled(-1)

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial) -> Polynomial:
        if len(self.terms) * len(other.terms) > 8 * MAX_TERMS:
            raise TooLarge
        return Polynomial(
            (_product(first, second), a * b)
            for first, a in self.terms.items()
            for second, b in other.terms.items()
        )

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent > MAX_DEGREE:
            raise TooLarge
        result = ONE
        for _ in range(exponent):
            result *= self
        return result

    def scaled(self, factor: Coefficient) -> Polynomial:
        return Polynomial((monomial, value * factor) for monomial, value in self.terms.items())

    @property
    def number(self) -> Coefficient | None:
        """Its value, if it has no atoms."""
        if not self.terms:
            return 0
        return self.terms.get(_UNIT) if len(self.terms) == 1 else None

    def atoms(self) -> list[Expr]:
        """The most deeply nested first."""
        return sorted({atom for monomial in self.terms for atom, _ in monomial}, key=rank)

    def by_power(self, atom: Expr) -> dict[int, Polynomial]:
        groups: dict[int, list[tuple[Monomial, Coefficient]]] = {}
        for monomial, value in self.terms.items():
            exponent = dict(monomial).get(atom, 0)
            groups.setdefault(exponent, []).append((monomial - {(atom, exponent)}, value))
        return {exponent: Polynomial(groups[exponent]) for exponent in sorted(groups)}

    def linear_in(self, atom: Expr) -> tuple[Polynomial, Polynomial] | None:
        """The slope and the intercept, if it is of the first degree in `atom`."""
        powers = self.by_power(atom)
        if 1 in powers and powers.keys() <= {0, 1}:
            return powers[1], powers.get(0, NOTHING)
        return None

    def monic(self) -> tuple[Polynomial, bool]:
        """The same for all rational multiples of this polynomial, and whether the sign was kept."""
        if not self.terms:
            return self, True
        leading = self.terms[min(self.terms, key=_monomial_rank)]
        return (self if leading == 1 else self.scaled(1 / Fraction(leading))), leading > 0

    def as_expr(self) -> Expr:
        return Add(
            *(
                Mul(Rational(value.numerator, value.denominator), *(atom**n for atom, n in monomial))
                for monomial, value in self.terms.items()
            )
        )


ONE = Polynomial.constant(1)
NOTHING = Polynomial()


def _product(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    exponents = dict(first)
    for atom, exponent in second:
        exponents[atom] = exponents.get(atom, 0) + exponent
    return frozenset(item for item in exponents.items() if item[1])


@lru_cache(maxsize=2048)
def _height(expr: Expr) -> int:
    below = max(map(_height, expr.args), default=0)
    is_arithmetic = isinstance(expr, Add | Mul) or (isinstance(expr, Pow) and expr.exp.is_Integer)
    return below if is_arithmetic or not expr.args else below + 1


@lru_cache(maxsize=2048)
def rank(atom: Expr) -> tuple:
    """An order of atoms that does not depend on the hash seed: deep before shallow, constants last."""
    return (not variables(atom), -_height(atom), sp.default_sort_key(atom), getattr(atom, "dummy_index", 0))


@lru_cache(maxsize=2048)
def _monomial_rank(monomial: Monomial) -> tuple:
    return (not monomial, sorted((rank(atom), exponent) for atom, exponent in monomial))


@lru_cache(maxsize=8192)
def variables(expr: Expr) -> frozenset[Symbol]:
    """The free symbols that stand for no pinned number."""
    if isinstance(expr, Add | Mul | Pow | Relational | BooleanFunction):
        return frozenset().union(*map(variables, expr.args))
    return frozenset(symbol for symbol in expr.free_symbols if not isinstance(symbol, Pinned))


@lru_cache(maxsize=2048)
def bases(expr: Expr) -> tuple[Expr, ...]:
    """The bases of the powers that `polynomial` can split if they are positive."""
    if isinstance(expr, Add | Mul):
        return tuple(dict.fromkeys(base for arg in expr.args for base in bases(arg)))
    if isinstance(expr, Pow):
        return bases(expr.base) if expr.exp.is_Integer else (expr.base, *bases(expr.base))
    if isinstance(expr, log):
        return bases(expr.args[0])
    return ()


@lru_cache(maxsize=4096)
def polynomial(expr: Expr, positive: frozenset[Expr] = frozenset()) -> Polynomial:
    """`expr` as a polynomial. A sum that stands in a denominator becomes an atom."""
    if isinstance(expr, Pinned):
        return polynomial(Rational(expr.value))
    if expr.is_Rational:
        return Polynomial.constant(int(expr) if expr.q == 1 else Fraction(int(expr.p), int(expr.q)))
    if expr.is_Float:
        return polynomial(Rational(str(expr)))
    if isinstance(expr, Add):
        return Polynomial(term for arg in expr.args for term in polynomial(arg, positive).terms.items())
    if isinstance(expr, Mul):
        result = ONE
        for arg in expr.args:
            result *= polynomial(arg, positive)
        return result
    if isinstance(expr, Pow) and expr.exp.is_Integer:
        return _whole_power(expr.base, int(expr.exp), positive)
    if isinstance(expr, exp):
        return _split_power(S.Exp1, expr.args[0], positive)
    if isinstance(expr, Pow | log) and isinstance(inner := expr.args[0], Pow | exp):
        base, exponent = inner.as_base_exp()
        if base is S.Exp1 or base in positive:
            return polynomial(
                base ** (exponent * expr.exp) if expr.is_Pow else exponent * log(base), positive
            )
    if isinstance(expr, Pow) and (expr.base in positive or expr.exp.is_Rational):
        return _split_power(expr.base, expr.exp, positive)
    return Polynomial.atom(expr)


def _whole_power(base: Expr, exponent: int, positive: frozenset[Expr]) -> Polynomial:
    if abs(exponent) > MAX_DEGREE:
        return Polynomial.atom(Pow(base, exponent, evaluate=False))
    inner = polynomial(base, positive)
    if exponent >= 0:
        return inner**exponent
    if len(inner.terms) != 1:
        return Polynomial.atom(base, exponent)
    ((monomial, value),) = inner.terms.items()
    return Polynomial(
        [(frozenset((atom, n * exponent) for atom, n in monomial), Fraction(value) ** exponent)]
    )


def _split_power(base: Expr, exponent: Expr, positive: frozenset[Expr]) -> Polynomial:
    """b^(2a − 1) is (b^a)² / b, so that powers of one base share their atoms."""
    result = ONE
    for term in Add.make_args(expand_mul(exponent, deep=False) if exponent.is_Mul else exponent):
        factor, rest = term.as_coeff_Mul(rational=True)
        if rest == 1 and abs(factor) <= MAX_DEGREE:
            whole, factor = divmod(factor.p, factor.q)[0], factor % 1
            result *= _whole_power(base, whole, positive)
        if factor:
            count = int(factor.p) if abs(factor.p) <= MAX_DEGREE else 1
            part = rest * factor / count
            atom = exp(part, evaluate=False) if base is S.Exp1 else Pow(base, part, evaluate=False)
            result *= Polynomial.atom(atom, count)
    return result


def named(expr: Expr, names: dict[Expr, Symbol]) -> Expr:
    """A rational function of new symbols, each of which names an atom."""
    if expr.is_Rational:
        return expr
    if isinstance(expr, Add | Mul):
        return expr.func(*(named(arg, names) for arg in expr.args))
    if isinstance(expr, Pow) and expr.exp.is_Integer and abs(expr.exp) <= MAX_DEGREE // 2:
        return named(expr.base, names) ** expr.exp
    return names.setdefault(expr, Dummy(f"t{len(names):03}"))


@lru_cache(maxsize=2048)
def with_shared_gammas(expr: Expr) -> Expr:
    """Γ(a + 1) beside Γ(a) is written a·Γ(a)."""
    found, shifted = sorted(expr.atoms(gamma), key=rank), {}
    for function in found:
        gaps = [int(gap) for other in found if (gap := function.args[0] - other.args[0]).is_Integer]
        if 0 < max(gaps) <= 6:
            lowest = function.args[0] - max(gaps)
            shifted[function] = gamma(lowest) * Mul(*(lowest + k for k in range(max(gaps))))
    return expr.xreplace(shifted)


def is_rational(expr: Basic) -> bool:
    """Whether the variables meet only the four operations."""
    if isinstance(expr, Pow):
        return not variables(expr) or (expr.exp.is_Integer and is_rational(expr.base))
    if isinstance(expr, Expr) and not isinstance(expr, Add | Mul):
        return expr.is_Symbol or not variables(expr)
    return all(map(is_rational, expr.args))
