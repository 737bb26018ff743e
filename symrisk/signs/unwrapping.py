"""Rewriting an expression into others of the same sign, by undoing a monotone function in it."""

from collections.abc import Iterator

from sympy import Add, Expr, Mul, Pow, exp, log, oo, together

from symrisk.budget import spend
from symrisk.signs.atoms import Sign, valid_layer
from symrisk.signs.factoring import with_common_factors
from symrisk.signs.polynomials import Polynomial, polynomial, variables
from symrisk.special.masks import NEGATIVE, NONNEGATIVE, POSITIVE, is_strict, within
from symrisk.special.numbers import pin

_MAX_TERMS = 12


def unwrapped(poly: Polynomial, sign: Sign) -> Iterator[Expr]:
    """Expressions that have the sign of `poly` at every admissible point."""
    for atom in poly.atoms() if len(poly.terms) <= _MAX_TERMS else ():
        if not atom.args or not variables(atom):
            continue
        powers = poly.by_power(atom)
        if len(powers) != 2 or 0 not in powers:
            continue
        spend(5 * len(poly.terms))
        degree = sum(powers)
        slope, intercept = (with_common_factors(powers[n].as_expr()) for n in (degree, 0))
        direction = sign(slope)
        if is_strict(direction):
            gap = _compared(atom, degree, -intercept / slope, sign)
            if gap is not None:
                yield gap if direction == POSITIVE else -gap


def _compared(atom: Expr, degree: int, level: Expr, sign: Sign) -> Expr | None:
    """An expression with the sign of `atom**degree - level`."""
    if isinstance(atom, exp) or (isinstance(atom, Pow) and sign(atom.base) == POSITIVE):
        return degree * logarithm(atom, sign) - logarithm(level, sign) if sign(level) == POSITIVE else None
    if isinstance(atom, Pow):
        if degree == 1 and sign(atom.exp) == POSITIVE and sign(level) == POSITIVE:
            return atom.base - level ** (1 / atom.exp) if within(sign(atom.base), NONNEGATIVE) else None
        return None
    layer = valid_layer(atom, sign)
    if layer is None or degree != 1:
        return None
    low, high = layer.image
    if (low != -oo and sign(level - low) != POSITIVE) or (high != oo and sign(level - high) != NEGATIVE):
        return None
    # SymPy would work out exp(10⁹·ln 100) as a power, to the last digit.
    gap = layer.argument - layer.inverse(pin(level))
    return gap if layer.rising else -gap


def logarithm(expr: Expr, sign: Sign, may_factor: bool = True) -> Expr:
    """The logarithm of a positive expression, as a sum over its factors."""
    if isinstance(expr, Add) and may_factor:
        return logarithm(with_common_factors(together(expr)), sign, may_factor=False)
    if isinstance(expr, exp):
        return expr.args[0]
    if isinstance(expr, Pow) and is_strict(of_base := sign(expr.base)):
        if of_base == POSITIVE:
            return expr.exp * logarithm(expr.base, sign, may_factor)
        if expr.exp.is_Integer:
            return expr.exp * logarithm(-expr.base, sign, may_factor)
    if isinstance(expr, Mul) and all(is_strict(sign(factor)) for factor in expr.args):
        sizes = [_size(factor, sign) for factor in expr.args if factor != -1]
        if len(sizes) > 1 or sizes[0] != expr:
            return Add(*(logarithm(size, sign, may_factor) for size in sizes))
    return log(expr)


def _size(factor: Expr, sign: Sign) -> Expr:
    if sign(factor) == POSITIVE:
        return factor
    return (-factor.base) ** factor.exp if isinstance(factor, Pow) and factor.exp.is_Integer else -factor


def is_tangled(expr: Expr) -> bool:
    """Whether some variable stands both inside a function and outside it."""
    atoms = polynomial(expr).atoms()
    return any(atom.is_Symbol and any(atom in variables(f) for f in atoms if f.is_Function) for atom in atoms)
