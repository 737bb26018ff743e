"""Products of powers of x, of its iterated logarithms, and of exponentials."""

from sympy import Expr, S, expand_mul

# A monomial is a sorted tuple of (base, exponent). Base k ≥ 0 is the k-fold logarithm of x, and a
# negative base names an exponential that the scale holds.
Monomial = tuple[tuple[int, Expr], ...]
ONE: Monomial = ()


def logarithm(depth: int) -> Monomial:
    """The monomial x, log x, log log x, … for depth 0, 1, 2, …"""
    return ((depth, S.One),)


def product(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    exponents = dict(first)
    for base, exponent in second:
        exponents[base] = exponents[base] + exponent if base in exponents else exponent
    return tuple((base, exponents[base]) for base in sorted(exponents) if exponents[base] is not S.Zero)


def raised(monomial: Monomial, power: Expr) -> Monomial:
    if power is S.Zero:
        return ONE
    return tuple((base, distributed(exponent * power)) for base, exponent in monomial)


def distributed(value: Expr) -> Expr:
    """Products multiplied out, so that equal terms cancel when they are added."""
    if value.is_Mul and any(factor.is_Add for factor in value.args):
        return expand_mul(value, deep=False)
    return value
