"""Rough values of expressions. They steer searches and suggest points; they never prove anything.

NumPy is not used, so that a derivation does not wait for it to be imported.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from mpmath.libmp import NoConvergence
from sympy import Add, Expr, Float, Function, Mul, Piecewise
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.budget import spend
from symrisk.special import record_of
from symrisk.special.masks import ANY, MASK, NEGATIVE, POSITIVE, ZERO, within
from symrisk.special.numbers import Pinned, nodes

_CIRCULAR = ("sin", "cos", "tan", "asin", "acos", "atan")
_IN_MATH = ("exp", "log", *_CIRCULAR, *(f"{name}h" for name in _CIRCULAR))
_ELEMENTARY: dict[type, Callable[..., float]] = {
    **{getattr(sp, name): getattr(math, name) for name in _IN_MATH},
    Add: lambda *terms: sum(terms),
    Mul: lambda *factors: math.prod(factors),
    sp.Pow: math.pow,
    sp.Abs: abs,
    sp.Min: min,
    sp.Max: max,
    sp.floor: math.floor,
    sp.ceiling: math.ceil,
}
NOISE = 1e-10
_STEPS_FOR_A_NODE = 2


class FloatPoint:
    """Values of symbols, and of each expression met so far. What cannot be computed is NaN."""

    def __init__(self, values: dict[Expr, float], thorough: bool = False) -> None:
        self.values = values
        self.thorough = thorough
        """Whether to evaluate roots, sums and integrals too, which is slow."""

    def value(self, expr: Expr) -> float:
        found = self.values.get(expr)
        if found is None:
            spend(0.3)
            try:
                found = float(self._compute(expr))
            except (ArithmeticError, ValueError, TypeError, NoConvergence, RecursionError):
                found = math.nan
            self.values[expr] = found
        return found

    def sign(self, expr: Expr) -> int:
        return rough_sign([self.value(term) for term in Add.make_args(expr)])

    def satisfies(self, condition: Boolean) -> bool | None:
        if isinstance(condition, Relational):
            sign = rough_sign([self.value(condition.lhs), -self.value(condition.rhs)])
            return None if sign == ANY else within(sign, MASK[type(condition)])
        if isinstance(condition, sp.And | sp.Or):
            answers = [self.satisfies(part) for part in condition.args]
            decisive = isinstance(condition, sp.Or)
            return decisive if decisive in answers else None if None in answers else not decisive
        return bool(condition) if condition in (sp.true, sp.false) else None

    def _compute(self, expr: Expr) -> float:
        if isinstance(expr, Pinned):
            return _number(expr.value)
        if expr.is_Symbol:
            return math.nan
        if not expr.args:
            return _number(expr)
        if function := rough_function(expr):
            return function(*map(self.value, expr.args))
        if isinstance(expr, Piecewise):
            return next((self.value(e) for e, where in expr.args if self.satisfies(where)), math.nan)
        is_plain = isinstance(expr, Function) and not expr.has(sp.Lambda, sp.Tuple)
        if not (is_plain or self.thorough):
            return math.nan
        inputs = expr.args if is_plain else tuple(expr.free_symbols)
        values = [self.value(item) for item in inputs]
        if not all(abs(value) < (1e300 if self.thorough else 1e4) for value in values):
            return math.nan
        spend(_STEPS_FOR_A_NODE * nodes(expr))
        numbers = [item if item.is_Integer else Float(v) for item, v in zip(inputs, values, strict=True)]
        filled = expr.func(*numbers) if is_plain else expr.xreplace(dict(zip(inputs, numbers, strict=True)))
        return float(filled.evalf(15) if not expr.has(sp.Integral, sp.Sum) else filled.evalf(5, maxn=15))


def rough_function(expr: Expr) -> Callable[..., float] | None:
    """What gives its value from those of its arguments, if anything does so quickly."""
    return _ELEMENTARY.get(type(expr)) or record_of(expr).rough


@lru_cache(maxsize=1 << 10)
def _number(constant: Expr) -> float:
    return float(constant)


def rough_sign(terms: list[float]) -> int:
    """The sign of a sum: zero if it is lost in rounding, and any sign if it has no value."""
    value = sum(terms)
    if math.isnan(value):
        return ANY
    if math.isfinite(value) and abs(value) <= NOISE * sum(map(abs, terms)):
        return ZERO
    return POSITIVE if value > 0 else NEGATIVE
