"""Exact arithmetic and high precision at one point, for when float64 cannot decide or has lost its digits."""

import math
from collections.abc import Mapping
from fractions import Fraction
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from sympy import Basic, Expr, Float, Integral, Piecewise, Rational, S, Sum, Symbol, ceiling, floor

from symrisk.balls import evaluate, holds
from symrisk.errors import SymriskError
from symrisk.special import Held, IntegerRoot, Pinned, Root, parameters_of, substitute
from symrisk.special.numbers import shortest_decimal

Point = Mapping[Symbol, float]

COMPARISONS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_STEPS = (floor, ceiling, IntegerRoot)


def fraction_of(expr: Basic, values: Mapping[Symbol, Fraction] | None = None) -> Fraction | None:
    """The value of a rational expression, if all its symbols are pinned or given."""
    if isinstance(expr, (Pinned, Held, Float)):
        expr = shortest_decimal(expr) if expr.is_Float else expr.value
    if expr.is_Rational:
        return Fraction(int(expr.p), int(expr.q))
    if expr.is_Symbol:
        return values.get(expr) if values else None
    if not (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= 16)):
        return None
    parts = []
    for argument in expr.args:
        if (part := fraction_of(argument, values)) is None:
            return None
        parts.append(part)
    if expr.is_Pow:
        return parts[0] ** int(parts[1]) if parts[0] or parts[1] > 0 else None
    return sum(parts, Fraction(0)) if expr.is_Add else math.prod(parts, start=Fraction(1))


def is_decimal(expr: Basic) -> bool:
    """Whether it is a number that a float stands for. Floats then compare with it as their decimals do."""
    fraction = fraction_of(expr)
    if fraction is None:
        return expr in (S.Infinity, S.NegativeInfinity)
    return abs(fraction) < 1e300 and Fraction(repr(float(fraction))) == fraction


def decimals(point: Point) -> dict[Symbol, Expr]:
    return {symbol: Rational(repr(x)) if math.isfinite(x) else S(x) for symbol, x in point.items()}


def binaries(point: Point) -> dict[Symbol, Expr]:
    return {symbol: Rational(x) if math.isfinite(x) else S(x) for symbol, x in point.items()}


def decimal_holds(condition: Basic, point: Point) -> bool:
    if condition.is_Relational and all(map(math.isfinite, point.values())):
        values = {symbol: Fraction(repr(x)) for symbol, x in point.items()}
        left, right = (fraction_of(side, values) for side in condition.args)
        if left is not None and right is not None:
            return COMPARISONS[condition.rel_op](left, right)
    return exactly_holds(condition, decimals(point))


def exactly_holds(condition: Basic, values: Mapping[Symbol, Expr]) -> bool:
    try:
        return holds(condition, values)
    except (SymriskError, ZeroDivisionError):
        return False


def precise_value(expr: Expr, values: Mapping[Symbol, Expr]) -> Any:
    """An `mpf`, or None where even high precision finds no value."""
    try:
        return evaluate(expr, values, digits=16)
    except (SymriskError, ZeroDivisionError):
        return None


def decimal_value(expr: Expr, point: Point) -> float:
    value = precise_value(expr, decimals(point))
    return math.nan if value is None else float(value)


def binary_value(expr: Expr, point: Point) -> float:
    value = None if any(map(math.isnan, point.values())) else precise_value(expr, binaries(point))
    return math.nan if value is None else float(value)


def same_atoms(expr: Expr, point: Point) -> bool:
    """Whether the binary values and the decimals give each rounding and each quantile of a count alike."""
    steps = [step for step in expr.atoms(*_STEPS) if set(parameters_of(step)) <= set(point)]
    return all(precise_value(step, binaries(point)) == precise_value(step, decimals(point)) for step in steps)


def with_steps_taken(expr: Basic, point: Point) -> Basic:
    """Take each branch and each rounding that depends only on this point, by the decimals."""
    if not expr.has(Piecewise, *_STEPS):
        return expr
    known = set(point)
    if isinstance(expr, _STEPS) and known.issuperset(parameters_of(expr)):
        value = precise_value(expr, decimals(point))
        return expr if value is None else S(int(value))
    if isinstance(expr, Piecewise):
        for value, condition in expr.args:
            if not known.issuperset(parameters_of(condition)):
                return expr
            if condition is S.true or decimal_holds(condition, point):
                return with_steps_taken(value, point)
        return S.NaN
    parts = expr.args
    if isinstance(expr, (Integral, Sum)):
        parts = (expr.function, *(end for limit in expr.limits for end in limit[1:]))
    elif isinstance(expr, Root):
        parts = (expr.body,)
    return substitute(expr, {part: with_steps_taken(part, point) for part in parts if part.args})
