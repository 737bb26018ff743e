"""Compiles an expression, once, for evaluation on balls. Equal subexpressions are computed once."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, fmpq
from sympy import Basic, S
from sympy.core.relational import Relational

from symrisk.balls import quadrature, roots, sums
from symrisk.balls.complements import TwoSided, from_nearer_end, two_sided
from symrisk.balls.integrands import analyse
from symrisk.balls.scope import GUARD, Compiled, Cost, Scope, constant, piecewise, total, variable
from symrisk.budget import spend
from symrisk.special import Held, IntegerRoot, Opaque, Pinned, Root, defined, record_of
from symrisk.special.arb.ball import INFINITY, MINUS_INFINITY, ZERO, Ball, magnitude, within
from symrisk.special.arb.calls import MOST_EXTRA_BITS
from symrisk.special.arb.failures import Imprecise, LiteralNaN, NotConverged, Singular, Undefined
from symrisk.special.entry import Entry
from symrisk.special.numbers import build, shortest_decimal
from symrisk.special.sums import GeometricSeries

_INFINITIES = {S.Infinity: INFINITY, S.NegativeInfinity: MINUS_INFINITY}
_CONSTANTS = {
    S.Pi: arb.pi,
    S.Exp1: arb.const_e,
    S.EulerGamma: arb.const_euler,
    S.Catalan: arb.const_catalan,
    S.GoldenRatio: lambda: (arb(5).sqrt() + 1) / 2,
}
_SIGNS = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_ZERO = constant(ZERO)
_FLOAT64_BITS = 50
_LONGEST_FLOAT = 5000


@lru_cache(maxsize=8192)
def compiled(expr: Basic) -> Compiled:
    if not expr.args:
        return _leaf(expr)
    kind = type(expr)
    if kind is sp.Add:
        return total(_each(expr.args))
    if kind is sp.Mul:
        return Compiled(_product, _factors(expr))
    if kind is sp.Pow:
        # At a zero of a difference, nothing says from which side 1/x is approached.
        return Compiled(
            _power,
            _each(expr.args),
            data=bool(expr.base.is_Add and expr.exp.is_Integer and expr.exp % 2 and expr.exp < 0),
        )
    if kind in (sp.re, sp.conjugate, sp.UnevaluatedExpr):
        return compiled(expr.args[0])
    if kind in _RULES:
        return Compiled(_RULES[kind], _each(expr.args), kind)
    if isinstance(expr, Relational):
        return Compiled(_relation, _each(expr.args), _SIGNS[expr.rel_op])
    if isinstance(expr, sp.Piecewise):
        return piecewise(_each(part for pair in expr.args for part in pair.args))
    if isinstance(expr, (sp.Integral, sp.Sum)):
        return _with_limits(expr)
    if isinstance(expr, (Root, IntegerRoot)):
        return _root(expr)
    if isinstance(expr, sp.Limit):
        return _limit(*expr.args)
    if isinstance(expr, Entry):
        return Compiled(_entry, [compiled(expr.argument)], expr.function)
    if isinstance(expr, Opaque):
        return Compiled(_opaque, _each(expr.arguments), expr.function)
    if isinstance(expr, sp.logic.boolalg.BooleanFunction):
        return compiled(expr.to_nnf(simplify=False))
    return _function(expr)


def binary(number: Any) -> Ball:
    """The exact value of a finite float of mpmath's or SymPy's."""
    negative, mantissa, exponent, _ = number._mpf_
    value = arb((int(-mantissa if negative else mantissa), int(exponent)))
    return Ball(value.fmpq()) if abs(exponent) < _LONGEST_FLOAT else Ball(0, value)


def _each(expressions: Any) -> list[Compiled]:
    return [compiled(expr) for expr in expressions]


def _leaf(expr: Basic) -> Compiled:
    if expr.is_Float and abs(expr._mpf_[2] + expr._mpf_[3]) > _LONGEST_FLOAT:
        return constant(binary(expr))
    number = (
        expr.value if isinstance(expr, (Pinned, Held)) else shortest_decimal(expr) if expr.is_Float else expr
    )
    if number.is_Rational:
        return constant(Ball(int(number.p) if number.q == 1 else fmpq(int(number.p), int(number.q))))
    if expr.is_Symbol:
        return variable(expr)
    if expr in _INFINITIES:
        return constant(_INFINITIES[expr])
    if expr in _CONSTANTS:
        return Compiled(lambda node, scope, prec: Ball(0, _CONSTANTS[expr]()))
    if expr is S.true or expr is S.false:
        return Compiled(lambda node, scope, prec: bool(expr))
    if expr is S.NaN:
        return _failing(LiteralNaN)
    return _failing(Undefined, f"the value is not a real number here: it holds {expr}")


def _failing(failure: type[Exception], message: str = "") -> Compiled:
    """The failure waits until the value is needed, since it may lie in a branch that is not taken."""

    def fail(node: Compiled, scope: Scope, prec: int) -> None:
        raise failure(message)

    return Compiled(fail)


def _function(call: Basic) -> Compiled:
    """By its record's function of balls, or else by its definition."""
    record = record_of(call)
    if record.ball is not None:
        arguments = record.ball_arguments(*call.args) if record.ball_arguments else call.args
        cost = Cost.ELEMENTARY if record.elementary else Cost.SPECIAL
        return Compiled(_call, _each(arguments), (record.ball, call), cost)
    if (simpler := defined(call)) is not None:
        return compiled(simpler)
    return _failing(NotConverged, f"symrisk cannot evaluate {type(call).__name__} numerically")


def _factors(product: Basic) -> list[Compiled]:
    """An incomplete function over its complete one becomes one factor, which keeps its digits near 1."""
    factors = {factor: compiled(factor) for factor in product.args}
    if len(factors) < len(product.args):
        return _each(product.args)
    powers = {(factor.args if factor.is_Pow else (factor, S.One)): factor for factor in factors}
    for (base, exponent), factor in powers.items():
        if (regularized := record_of(base).ball_regularized) is not None:
            complete, ball = regularized
            if (divisor := powers.get((complete(*base.args), -exponent))) in factors:
                share = Compiled(_call, _each(base.args), (ball, None), Cost.SPECIAL)
                factors[factor] = share if exponent == 1 else Compiled(_power, [share, compiled(exponent)])
                del factors[divisor]
    return list(factors.values())


def _with_limits(expr: Any) -> Compiled:
    *inner, (symbol, *ends) = expr.limits
    if len(ends) != 2:
        return _failing(NotConverged, "an integral needs both of its limits to have a value")
    term = expr.func(expr.function, *inner) if inner else expr.function
    if isinstance(expr, sp.Sum) and not isinstance(expr, GeometricSeries):
        term = _without_alternation(term, symbol)
    body = analyse(term, symbol, compiled, type(expr))
    if isinstance(expr, sp.Integral):
        body = replace(body, node=compiled(two_sided(term, symbol, *ends)))
    method = quadrature.integral if isinstance(expr, sp.Integral) else sums.summation
    low, high = _each(ends)
    return _with_bound_variable(
        lambda scope, prec: method(body, low, high, scope, prec),
        symbol,
        [body.node],
        low,
        high,
        Cost.QUADRATURE,
    )


def _without_alternation(term: Basic, k: sp.Symbol) -> Basic:
    """(−1)^k·C(p, k) is (−p)_k/k!, which is smooth in k, as the sum of a slow series needs."""
    factors, sign = sp.Mul.make_args(term), S.NegativeOne**k
    for factor in factors if sign in factors else ():
        if isinstance(factor, sp.binomial) and factor.args[1] == k and not factor.args[0].has(k):
            smooth = sp.RisingFactorial(-factor.args[0], k, evaluate=False) / sp.factorial(k)
            return sp.Mul(smooth, *(other for other in factors if other not in (factor, sign)))
    return term


def _root(expr: Root | IntegerRoot) -> Compiled:
    rest, moving = expr.body.as_independent(expr.variable, as_Add=True)
    left, right, low, high = _each((moving, -rest, expr.low, expr.high))
    method = roots.root if isinstance(expr, Root) else roots.integer_root
    symbol = expr.variable
    return _with_bound_variable(
        lambda scope, prec: method(symbol, left, right, low, high, scope, prec),
        symbol,
        [left, right],
        low,
        high,
        Cost.SPECIAL,
    )


def _limit(body: Basic, symbol: sp.Symbol, point: Basic, side: Basic) -> Compiled:
    """At a finite point, from values so near it that they no longer change."""
    inner, origin, sign = compiled(body), compiled(point), -1 if str(side) == "-" else 1

    def rule(scope: Scope, prec: int) -> Ball:
        if scope.value(origin, prec).infinite:
            raise NotConverged("symrisk cannot evaluate a limit at infinity numerically")
        wanted = prec - GUARD + 8
        near, nearer = (
            scope.bind(symbol, origin, Ball(fmpq(sign, 2**bits))).settled(inner, wanted, prec + 2 * bits)
            for bits in (wanted, wanted + 8)
        )
        if nearer.magnitude > near.magnitude + 1:
            raise NotConverged("a limit does not settle: it may be infinite")
        return nearer if nearer.infinite else nearer.widened((near - nearer).value)

    return _with_bound_variable(rule, symbol, [inner], origin, origin, Cost.QUADRATURE)


def _with_bound_variable(
    rule: Callable[[Scope, int], Ball],
    symbol: sp.Symbol,
    inner: list[Compiled],
    low: Compiled,
    high: Compiled,
    cost: Cost,
) -> Compiled:
    def value(node: Compiled, scope: Scope, prec: int) -> Ball:
        if cost == Cost.QUADRATURE:
            _require_estimates(scope)
        return rule(scope, prec)

    node = Compiled(value, [*inner, low, high], cost=cost)
    node.free = (node.free - {symbol}) | low.free | high.free
    return node


def _require_estimates(scope: Scope) -> None:
    if scope.effort.rigorous:
        raise NotConverged("the error of an integral, a sum, a limit or a float64 function is only estimated")


def _product(node: Compiled, scope: Scope, prec: int) -> Ball:
    result = scope.value(node.children[0], prec)
    for factor in node.children[1:]:
        result *= scope.value(factor, prec)
    return result


def _power(node: Compiled, scope: Scope, prec: int) -> Ball:
    base, exponent = scope.value(node.children[0], prec), scope.value(node.children[1], prec)
    spend(1)
    if node.data and base.sign == 0:
        raise Undefined("the value is undefined here: it divides by zero")
    if scope.effort.rigorous and base.sign is None and exponent.whole is None:
        raise Imprecise  # it may not be real
    return base**exponent


def _call(node: Compiled, scope: Scope, prec: int) -> Ball:
    ball, call = node.data
    spend(1 if node.cost == Cost.ELEMENTARY else 1 + prec // 16)
    arguments = [scope.value(child, prec) for child in node.children]
    try:
        return ball(*arguments)
    except Singular:
        if (known := _special_value(call, arguments)) is None:
            raise
        return scope.value(compiled(known), prec)
    except Imprecise:
        if node.cost != Cost.SPECIAL or scope.effort.coarse or any(child.cost for child in node.children):
            raise
    # It is cheaper to sharpen simple arguments alone than to raise the precision of everything.
    for more in sorted({min(factor * prec, MOST_EXTRA_BITS) for factor in (3, 15, 63)}):
        with suppress(Imprecise):
            return ball(*(scope.value(child, prec + more) for child in node.children))
    raise Imprecise


def _special_value(call: Any, arguments: list[Ball]) -> Basic | None:
    """Arb gives no limits. SymPy knows those at 0, 1 and infinity."""
    if call is None:
        return None
    if (elsewhere := record_of(call).beyond_ball) is not None:
        return elsewhere(*call.args)
    points = [
        x.sign * S.Infinity if x.infinite else sp.Integer(x.whole) if x.whole in (0, 1) else argument
        for x, argument in zip(arguments, call.args, strict=True)
    ]
    value = build(call.func, *points)
    return None if isinstance(value, call.func) or value.has(S.NaN, sp.AccumBounds) else value


def _opaque(node: Compiled, scope: Scope, prec: int) -> Ball:
    _require_estimates(scope)
    value = arb(float(node.data(*(float(scope.value(child, prec).value) for child in node.children))))
    if value.is_nan():
        raise Undefined("a function that is known only numerically gave nan")
    if not value.is_finite():
        return INFINITY if value > 0 else MINUS_INFINITY
    return Ball(0, value + within(magnitude(value) - _FLOAT64_BITS))


def _entry(node: Compiled, scope: Scope, prec: int) -> Ball:
    index = scope.value(node.children[0], prec).whole
    if index is None:
        raise Undefined("a table is read at a position that is not a whole number")
    return _leaf(node.data.exact(index)).data


def _relation(node: Compiled, scope: Scope, prec: int) -> bool:
    return scope.compare(node.children[0], node.children[1], prec) in node.data


def _connective(node: Compiled, scope: Scope, prec: int) -> bool:
    """One part may settle the whole where another has no meaning."""
    decisive, failure = node.data is sp.Or, None
    for part in node.children:
        try:
            if scope.value(part, prec) == decisive:
                return decisive
        except (Undefined, LiteralNaN) as error:
            failure = error
    if failure is not None:
        raise failure
    return not decisive


def _step(node: Compiled, scope: Scope, prec: int) -> Ball:
    side = scope.compare(node.children[0], _ZERO, prec)
    if node.data is sp.sign:
        return Ball(side)
    return Ball(int(side > 0)) if side else scope.value(node.children[1], prec)


def _rounding(node: Compiled, scope: Scope, prec: int) -> Ball:
    number = roots.whole(node.children[0], scope, prec, up=node.data is sp.ceiling)
    return scope.value(node.children[0], prec) if number is None else Ball(number)


_RULES: dict[type, Callable[[Compiled, Scope, int], Any]] = {
    sp.And: _connective,
    sp.Or: _connective,
    sp.Not: lambda node, scope, prec: not scope.value(node.children[0], prec),
    sp.floor: _rounding,
    sp.ceiling: _rounding,
    sp.sign: _step,
    sp.Heaviside: _step,
    TwoSided: from_nearer_end,
}
