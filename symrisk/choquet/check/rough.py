"""A first try at the check's integrals and crossings, in plain floats and many times quicker than on balls.

Chance does not make nine digits agree, so such a value can confirm a formula. Only balls can reject one.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from operator import ge, gt, itemgetter, le, lt
from typing import Any

from flint import arb
from mpmath import mpf
from sympy import And, Basic, Dummy, Expr, Ge, Gt, Integral, Le, Lt, Or, Piecewise, Sum, Symbol

from symrisk.balls import evaluate, holds
from symrisk.budget import spend
from symrisk.choquet.check.cuts import Values
from symrisk.choquet.check.rough_quadrature import Running, over_range, place
from symrisk.signs.floats import rough_function
from symrisk.signs.logic import outer_nodes
from symrisk.signs.points import NO_VALUE
from symrisk.special import Root, X, record_of
from symrisk.special.arb.ball import Ball, working
from symrisk.special.arb.failures import Imprecise, OutOfRange, Singular

Function = Callable[[tuple[float, ...]], float]

_BALL_BITS = 64
_EXCESS = 1e-11
_STEPS_FOR_A_ROOT = 20
_TESTS: dict[type, Callable[..., float]] = {
    **{Lt: lt, Le: le, Gt: gt, Ge: ge},
    And: lambda *parts: all(parts),
    Or: lambda *parts: any(parts),
}


def rough_integral(
    integrand: Expr, values: Values, low: float, high: float, variable: Symbol = X
) -> float | None:
    """None unless it settles, which it does not on a jump or on noise."""
    try:
        f = _Compiler(values, (variable,)).function(integrand)
    except NO_VALUE:
        return None
    return over_range(lambda x: f((x,)), low, high) or None


def rough_value(expr: Expr, values: Values, digits: int) -> mpf:
    """As `evaluate`, with those roots and integrals in floats that settle there."""
    known = dict(values)

    def named(expr: Expr, kind: type, compute: Callable[[Any], float | None]) -> Expr:
        names: dict[Expr, Symbol] = {}
        for node in outer_nodes(expr, (kind,)):
            with suppress(*NO_VALUE):
                if node.free_symbols <= known.keys() and (found := compute(node)) is not None:
                    known[names.setdefault(node, Dummy())] = mpf(found)
        return expr.xreplace(names)

    def integrated(node: Integral) -> float | None:
        ((variable, *ends),) = node.limits
        low, high = (float(evaluate(end, known)) for end in ends)
        return rough_integral(node.function, known, low, high, variable) if low < high else None

    if not expr.has(Piecewise, Sum):
        expr = named(expr, Root, lambda root: _Compiler(known, ()).root(root)(()))
        expr = expr if expr.has(Root) else named(expr, Integral, integrated)
    return evaluate(expr, known, digits)


def rough_crossing(gap: Expr, values: Values, low: float, high: float) -> float | None:
    """Where a falling function passes 0. That is an end if it stays on one side, as it may before a jump."""
    with suppress(*NO_VALUE):
        f = _Compiler(values, (X,)).function(gap)
        with suppress(ValueError):
            return _zero(f, (), low, high)
        middle = f((place(0, low, high)[0],))
        end = high if middle > 0 else low
        return end if math.isfinite(end) and math.isfinite(middle) else None
    return None


class _Compiler:
    """Turns expressions into functions of the variables' values. Raises TypeError if floats do not serve."""

    def __init__(self, values: Values, variables: tuple[Symbol, ...], is_nested: bool = False) -> None:
        self.values, self.variables, self.is_nested = values, variables, is_nested
        self.slow: dict[Basic, Function] = {}

    def function(self, expr: Basic) -> Function:
        if expr in self.variables:
            return itemgetter(self.variables.index(expr))
        if expr.free_symbols.isdisjoint(self.variables):
            known = self.values.get(expr, expr)
            exact = evaluate if isinstance(expr, Expr) else holds
            value = float(known if getattr(known, "is_Rational", False) else exact(expr, self.values))
            return lambda at: value
        if isinstance(expr, (Root, Integral)):
            make = self.root if isinstance(expr, Root) else self._integral
            return self.slow.get(expr) or self.slow.setdefault(expr, make(expr))
        if isinstance(expr, Piecewise):
            rows = [(self.function(row.cond), self.function(row.expr)) for row in expr.args]
            return lambda at: next((value(at) for applies, value in rows if applies(at)), math.nan)
        if (rule := _TESTS.get(type(expr)) or rough_function(expr)) is None:
            return self._by_ball(expr)
        parts = [self.function(part) for part in expr.args]
        if expr.is_Function and expr.has(Integral):
            # A total mass of 1 may come out a little over, where Φ⁻¹ has no value.
            return lambda at: rule(*[_short_of_one(part(at)) for part in parts])
        return lambda at: rule(*[part(at) for part in parts])

    def _by_ball(self, call: Basic) -> Function:
        """A dear function is still worth having where the other way is a whole nested integral on balls."""
        record = record_of(call)
        if (ball := record.ball) is None or not self.is_nested:
            raise TypeError(f"{type(call).__name__} has no rough value")
        arguments = record.ball_arguments(*call.args) if record.ball_arguments else call.args
        parts = [self.function(part) for part in arguments]

        def value(at: tuple[float, ...]) -> float:
            spend(1)
            numbers = [part(at) for part in parts]
            with suppress(Imprecise, OutOfRange, Singular), working(_BALL_BITS):
                if all(map(math.isfinite, numbers)):
                    return float(ball(*(Ball(0, arb(number)) for number in numbers)).value)
            return math.nan

        return value

    def _integral(self, node: Integral) -> Function:
        """The mass of a density beyond an amount."""
        ((variable, *ends),) = node.limits
        moves = [not end.free_symbols.isdisjoint(self.variables) for end in ends]
        if all(moves) or not (node.function.free_symbols - {variable}).isdisjoint(self.variables):
            raise TypeError("only one end of an inner integral may move")
        body = _Compiler(self.values, (variable,), is_nested=True).function(node.function)
        moving, fixed = map(self.function, ends if moves[0] else ends[::-1])
        mass = Running(lambda t: body((t,)), fixed(()))
        sign = 1 if moves[0] else -1
        return lambda at: min(value, 1.0) if (value := sign * mass(moving(at))) < 1 + _EXCESS else value

    def root(self, root: Root) -> Function:
        if any(root.variable in inner.free_symbols for inner in root.body.atoms(Root)):
            raise TypeError("bisection within bisection is slower than balls")
        body = _Compiler(self.values, (root.variable, *self.variables), self.is_nested).function(root.body)
        low, high = self.function(root.low), self.function(root.high)
        used, known = [i for i, symbol in enumerate(self.variables) if symbol in root.free_symbols], {}

        def solution(at: tuple[float, ...]) -> float:
            if (key := tuple(at[i] for i in used)) not in known:
                known[key] = _zero(body, at, low(at), high(at))
            return known[key]

        return solution


def _short_of_one(value: float) -> float:
    return math.nextafter(1, 0) if 1 <= value < 1 + _EXCESS else value


def _zero(f: Function, others: tuple[float, ...], low: float, high: float) -> float:
    """Of a function that is monotone in its first variable, by bisection. Raises ValueError if none shows."""
    spend(_STEPS_FOR_A_ROOT)
    found: dict[bool, float] = {}
    for x in (place(side * 1.5**k, low, high)[0] for k in range(17) for side in (1, -1)):
        with suppress(ArithmeticError, ValueError):
            if not math.isnan(value := f((x, *others))):
                found[value > 0] = x
        if len(found) == 2:
            a, b = found[True], found[False]
            for _ in range(100):
                if (x := (a + b) / 2) in (a, b):
                    break
                a, b = (x, b) if f((x, *others)) > 0 else (a, x)
            return x
    raise ValueError("the function does not change sign")
