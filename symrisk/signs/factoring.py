"""Bounded factoring of rational functions, in which any other subexpression counts as a variable."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from sympy import QQ, Add, Expr, Mul, Pow, Rational, S, default_sort_key, factor_terms, symbols
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.polys.rings import PolyRing

from symrisk.budget import spend
from symrisk.special.numbers import as_given, build, nodes

Factors = tuple[tuple[Expr, int], ...]

# Past these sizes a sum is left as it stands: factoring has no useful bound on its time.
_MOST_TERMS = 400
_MOST_TERMS_TO_FACTOR = 40
_HIGHEST_DEGREE = 14
_STEPS_FOR_A_NODE = 4


@lru_cache(maxsize=2048)
def rational_factors(expr: Expr) -> tuple[Rational, Factors]:
    """Write `expr` as a number times integer powers of irreducible factors. Zero has no factors."""
    if expr.is_Rational:
        return expr, ()
    if expr.is_Mul:
        return _product([rational_factors(factor) for factor in expr.args])
    if expr.is_Pow and expr.exp.is_Integer:
        number, factors = rational_factors(expr.base)
        if number != 0 and abs(expr.exp) <= _MOST_TERMS:
            return number**expr.exp, tuple((base, power * int(expr.exp)) for base, power in factors)
    if expr.is_Add:
        return _sum(expr)
    return S.One, ((expr, 1),)


def factored(expr: Expr) -> Expr:
    """One form for all the ways to write the same rational function."""
    number, factors = rational_factors(expr)
    return Mul(number, *(base**power for base, power in factors))


@lru_cache(maxsize=2048)
def with_common_factors(expr: Expr) -> Expr:
    """SymPy's `factor_terms`, charged to the budget before it starts."""
    spend(_STEPS_FOR_A_NODE * nodes(expr))
    return factor_terms(expr)


def vanishes(expr: Expr) -> bool:
    """Whether `expr` is zero by rational arithmetic alone."""
    return bool(rational_factors(expr)[0] == 0)


@lru_cache(maxsize=2048)
def like_powers_joined(expr: Any) -> Any:
    """Throughout, s^c·s^(1 − c) as s, which SymPy does not see."""
    changed = {part: new for part in expr.args if (new := like_powers_joined(part)) != part}
    if isinstance(expr, ExprWithLimits):
        return as_given(type(expr), *(changed.get(part, part) for part in expr.args)) if changed else expr
    expr = build(expr.func, *(changed.get(part, part) for part in expr.args)) if changed else expr
    exponents: dict[Expr, list[Expr]] = {}
    for factor in expr.args if expr.is_Mul else ():
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        exponents.setdefault(base, []).append(exponent)
    if all(len(found) == 1 or base.is_Number for base, found in exponents.items()):
        return expr
    return Mul(*(build(Pow, base, Add(*found)) for base, found in exponents.items()))


def is_rational_function(expr: Expr) -> bool:
    """Whether `expr` is built from symbols and fractions by the four operations."""
    return all(generator.is_Symbol for generator in _generators(expr))


def _product(parts: list[tuple[Rational, Factors]]) -> tuple[Rational, Factors]:
    number, powers = S.One, dict[Expr, int]()
    for part_number, factors in parts:
        number *= part_number
        for base, power in factors:
            powers[base] = powers.get(base, 0) + power
    return number, tuple(item for item in powers.items() if item[1] and number != 0)


def _sum(expr: Add) -> tuple[Rational, Factors]:
    parts = [(number, dict(factors)) for number, factors in map(rational_factors, expr.args) if number != 0]
    bases = dict.fromkeys(base for _, powers in parts for base in powers)
    common = {base: min(powers.get(base, 0) for _, powers in parts) for base in bases}
    generators = sorted({g for base in bases for g in _generators(base)}, key=default_sort_key)
    spend(10 * len(parts) * len(bases))
    ring = _ring(len(generators))
    named = dict(zip(generators, ring.gens, strict=False))
    total = ring.zero
    try:
        for number, powers in parts:
            term = ring(QQ(number.p, number.q))
            for base in bases:
                term = _bounded(
                    term * _power(_polynomial(base, named, ring), powers.get(base, 0) - common[base])
                )
            total += term
    except OverflowError:
        return S.One, ((expr, 1),)
    if not total:
        return S.Zero, ()
    pieces = [(piece.primitive()[1], power) for piece, power in _irreducible(total)]
    pieces = [(piece if piece.LC > 0 else -piece, power) for piece, power in pieces]
    leading = total.LC
    for piece, power in pieces:
        leading /= piece.LC**power
    found = tuple((_expression(piece, generators), power) for piece, power in pieces)
    return _product([(QQ.to_sympy(leading), found), (S.One, tuple(common.items()))])


def _irreducible(polynomial: Any) -> list[tuple[Any, int]]:
    if polynomial.is_ground:
        return []
    ring = polynomial.ring
    lowest = polynomial.tail_degrees()
    if any(lowest):
        rest = polynomial.quo_term((lowest, QQ.one))
        return [*((gen, n) for gen, n in zip(ring.gens, lowest, strict=True) if n), *_irreducible(rest)]
    degrees = polynomial.degrees()
    if max(degrees) > _HIGHEST_DEGREE or len(polynomial) > 3 * _MOST_TERMS_TO_FACTOR:
        return [(polynomial, 1)]
    if 1 in degrees:
        # Linear in one variable: any other factor divides both coefficients.
        generator = ring.gens[degrees.index(1)]
        slope, offset = polynomial.coeff_wrt(generator, 1), polynomial.coeff_wrt(generator, 0)
        if len(slope) == 1 or len(offset) == 1:
            return [(polynomial, 1)]
        content = slope.gcd(offset)
        return [(polynomial.quo(content), 1), *_irreducible(content)]
    if len(polynomial) > _MOST_TERMS_TO_FACTOR or sum(degrees) > 2 * _HIGHEST_DEGREE:
        return [(polynomial, 1)]
    return list(polynomial.factor_list()[1])


@lru_cache(maxsize=64)
def _ring(size: int) -> PolyRing:
    return PolyRing(symbols(f"g:{max(size, 1)}"), QQ)


def _generators(expr: Expr) -> Iterator[Expr]:
    if expr.is_Add or expr.is_Mul:
        for argument in expr.args:
            yield from _generators(argument)
    elif expr.is_Pow and expr.exp.is_Integer:
        yield from _generators(expr.base)
    elif not expr.is_Rational:
        yield expr


def _polynomial(expr: Expr, named: dict[Expr, Any], ring: PolyRing) -> Any:
    if expr in named:
        return named[expr]
    if expr.is_Rational:
        return ring(QQ(expr.p, expr.q))
    if expr.is_Pow:
        return _power(_polynomial(expr.base, named, ring), int(expr.exp))
    result = ring.zero if expr.is_Add else ring.one
    for argument in expr.args:
        part = _polynomial(argument, named, ring)
        result = _bounded(result + part if expr.is_Add else result * part)
    return result


def _power(polynomial: Any, exponent: int) -> Any:
    if not 0 <= exponent <= _MOST_TERMS:
        raise OverflowError
    result = polynomial.ring.one
    for _ in range(exponent):
        result = _bounded(result * polynomial)
    return result


def _bounded(polynomial: Any) -> Any:
    if len(polynomial) > _MOST_TERMS:
        raise OverflowError
    return polynomial


def _expression(polynomial: Any, generators: list[Expr]) -> Expr:
    return Add(
        *(
            Mul(QQ.to_sympy(number), *(g**n for g, n in zip(generators, monomial, strict=False) if n))
            for monomial, number in polynomial.items()
        )
    )
