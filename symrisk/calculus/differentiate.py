"""Partial derivatives that can always be evaluated: none is left as a `Derivative`."""

from __future__ import annotations

from contextlib import suppress
from functools import cache, partial

import sympy as sp
from sympy import Add, Dummy, Eq, Expr, Integral, Limit, Mul, Ne, Piecewise, S, Sum, Symbol, log, oo
from sympy.core.function import ArgumentIndexError
from sympy.core.relational import Relational

from symrisk.budget import OutOfSteps, budget
from symrisk.calculus.inverse import invert
from symrisk.calculus.pieces import smooth_pieces
from symrisk.calculus.tails import limit
from symrisk.calculus.unknown_integrals import leibniz
from symrisk.errors import SymriskError
from symrisk.signs.cases import branchwise, cases, piecewise
from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, Opaque, Root, Unknown, defined, record_of
from symrisk.special.entry import Entry
from symrisk.special.numbers import Pinned, fits_a_condition, pin, release, substitute

STEPS_TO_A_LIMIT = 30_000
_STEPS = (IntegerRoot, Entry, sp.floor, sp.ceiling, sp.sign, sp.Heaviside)


def differentiate(expr: Expr, symbol: Symbol, facts: Facts | None = None) -> Expr:
    """The derivative in a real symbol. At a kink or a jump it is the derivative from one side.

    `facts` about the symbols let more of the special cases come out in closed form.
    """
    expr = S(expr)
    derivative = _Derivative(symbol, facts or Facts())
    # Numbers that the caller had pinned stay pinned.
    return derivative(expr) if expr.has(Pinned) else release(derivative(pin(expr)))


class _Derivative:
    def __init__(self, symbol: Symbol, facts: Facts) -> None:
        self.symbol, self.facts = symbol, facts
        self.of = cache(self._of)

    def __call__(self, expr: Expr) -> Expr:
        return self.of(expr)

    def _of(self, expr: Expr) -> Expr:
        if expr == self.symbol:
            return S.One
        if self.symbol not in expr.free_symbols or isinstance(expr, _STEPS):
            return S.Zero
        if isinstance(expr, Add):
            return Add(*map(self, expr.args))
        if isinstance(expr, Mul):
            factors = expr.args
            slopes = [(i, slope) for i, slope in enumerate(map(self, factors)) if slope != 0]
            return Add(*(Mul(*factors[:i], slope, *factors[i + 1 :]) for i, slope in slopes))
        if isinstance(expr, sp.Pow):
            return self._power(expr)
        if isinstance(expr, Piecewise):
            return self._piecewise(expr)
        if isinstance(expr, sp.Min | sp.Max):
            first, *others = expr.args
            rest = expr.func(*others, evaluate=False) if len(others) > 1 else others[0]
            wins = first <= rest if isinstance(expr, sp.Min) else first >= rest
            return Piecewise((self(first), wins), (self(rest), True))
        if isinstance(expr, sp.Abs):
            return sp.sign(expr.args[0]) * self(expr.args[0])
        if isinstance(expr, Root):
            return self._root(expr)
        if isinstance(expr, Integral):
            return self._integral(expr)
        if isinstance(expr, Sum):
            return self._sum(expr)
        if isinstance(expr, Limit):
            return self._limit(expr)
        if isinstance(expr, Opaque):
            raise SymriskError(
                f"{expr.name} is known only numerically; type the law's formula to get derivatives"
            )
        return self._function(expr)

    def _root(self, root: Root) -> Expr:
        slope = -self(root.body) / _Derivative(root.variable, self.facts)(root.body)
        if fits_a_condition(root) or not slope.has(Piecewise):
            return substitute(slope, {root.variable: root})
        near = Dummy("x", real=True)
        return Limit(substitute(slope, {root.variable: near}), near, root, "+")

    def _power(self, expr: Expr) -> Expr:
        base, exponent = expr.args
        by_base = exponent * base ** (exponent - 1) * self(base) if self(base) != 0 else S.Zero
        return by_base + (expr * log(base) * self(exponent) if self(exponent) != 0 else S.Zero)

    def _function(self, expr: Expr) -> Expr:
        arguments = (*expr.ap, *expr.bq, expr.argument) if isinstance(expr, sp.hyper) else expr.args
        slopes = [(index, self(argument)) for index, argument in enumerate(arguments)]
        try:
            return Add(*(self._partial(expr, index) * slope for index, slope in slopes if slope != 0))
        except SymriskError:
            # An integral or a root may define the function on only part of its domain.
            if (other := defined(expr)) is None or other.has(sp.Integral, Root):
                raise
            return self(other)

    def _partial(self, expr: Expr, index: int) -> Expr:
        rule = record_of(expr).derivative
        if rule and (found := rule(self.facts, index, *expr.args)) is not None:
            return found
        try:
            found = expr.fdiff(index + 1)
        except (ArgumentIndexError, AttributeError):
            found = None
        if found is None or found.has(sp.Derivative, sp.meijerg):
            raise SymriskError(
                f"symrisk has no derivative of {expr.func.__name__} in its argument {index + 1}"
            )
        return found

    def _piecewise(self, expr: Piecewise) -> Expr:
        """A branch for one value, such as xi = 0, says nothing of the slope there: its neighbours do."""
        found = {test for pair in expr.args for test in pair.cond.atoms(Eq, Ne) if test.has(self.symbol)}
        tests = sorted((test for test in found if not test.has(*_STEPS)), key=sp.default_sort_key)
        away = {test: S(isinstance(test, Ne)) for test in tests}
        branches = [(value, condition.xreplace(away)) for value, condition in expr.args]
        slope = Piecewise(*((self(value), where) for value, where in branches if where != S.false))
        equalities = dict.fromkeys(Eq(*test.args) for test in tests)
        special = ((branchwise(partial(self._continued, t), self._near(t, slope)), t) for t in equalities)
        return Piecewise(*special, (slope, True))

    def _near(self, equality: Eq, slope: Expr) -> Expr:
        """Without the branches that end short of it, whose limits there would be wasted work."""
        if not isinstance(slope, Piecewise):
            return slope
        there = self.facts.given(equality)
        rows = [row for row in slope.args[:-1] if not there.given(row.cond).empty()]
        return Piecewise(*rows, slope.args[-1])

    def _continued(self, equality: Eq, slope: Expr) -> Expr:
        """The slope where the equality holds, by continuity."""
        if self.symbol not in slope.free_symbols:
            return slope
        point = invert(equality.lhs - equality.rhs, self.symbol, S.Zero, -oo, oo, self.facts)
        others = Facts(
            sp.And(*(part for part in sp.And.make_args(self.facts.condition) if not part.has(self.symbol)))
        )
        side = -1 if point is not None and self.facts.nonpositive(self.symbol - point) else 1
        if point is not None and not slope.has(Integral, Sum, Root):
            with suppress(OutOfSteps), budget(STEPS_TO_A_LIMIT):
                found = limit(slope, self.symbol, point, side, others)
                if found is not None and not found.has(oo, -oo, S.NaN, S.ComplexInfinity):
                    return found
        near = Dummy(self.symbol.name, real=True)
        place = self.symbol if point is None else point
        return Limit(substitute(slope, {self.symbol: near}), near, place, "+-"[side < 0])

    def _limit(self, expr: Limit) -> Expr:
        body, near, point, side = expr.args
        moved = _Derivative(near, self.facts)(body) * self(point) if self(point) != 0 else S.Zero
        return Limit(self(body) + moved, near, point, side)

    def _integral(self, expr: Integral) -> Expr:
        body, variable, low, high = self._opened(expr)
        if body.has(Unknown):
            return leibniz(body, variable, low, high, self.symbol, self)
        if self.symbol not in body.free_symbols:
            ends = ((sign * self(end), end) for sign, end in ((1, high), (-1, low)))
            return Add(*(slope * substitute(body, {variable: end}) for slope, end in ends if slope != 0))
        if self._has_moving_jump(body, variable):

            def by_pieces(facts: Facts) -> Expr:
                pieces = smooth_pieces(body, variable, low, high, facts)
                return Add(
                    *(self(Integral(piece.expr, (variable, piece.low, piece.high))) for piece in pieces)
                )

            return piecewise(cases(by_pieces, self.facts))
        if low.has(self.symbol) or high.has(self.symbol):
            # Leibniz's rule fails at a moving end where the integrand is infinite, so fix the ends first.
            if low == -oo or high == oo:
                origin, length, low, high = (low, 1, S.Zero, oo) if high == oo else (high, 1, -oo, S.Zero)
            else:
                origin, length, low, high = low, high - low, S.Zero, S.One
            body = length * substitute(body, {variable: origin + length * variable})
        slope = self(body)
        return S.Zero if slope == 0 else Integral(slope, (variable, low, high))

    def _has_moving_jump(self, body: Expr, variable: Symbol) -> bool:
        conditions = (pair.cond for part in body.atoms(Piecewise) for pair in part.args)
        switches = body.atoms(*_STEPS).union(*(condition.atoms(Relational) for condition in conditions))
        return any({variable, self.symbol} <= switch.free_symbols for switch in switches)

    def _sum(self, expr: Sum) -> Expr:
        body, variable, low, high = self._opened(expr)
        if self(low) != 0 or self(high) != 0:
            raise SymriskError(f"{self.symbol} counts the terms of a sum, so there is no derivative in it")
        slope = self(body)
        return S.Zero if slope == 0 else Sum(slope, (variable, low, high))

    def _opened(self, expr: Integral | Sum) -> tuple[Expr, Symbol, Expr, Expr]:
        """The body, variable and limits of the outermost integral or sum."""
        *inner, (variable, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        if variable == self.symbol:
            variable = Dummy(variable.name, real=True)
            body = substitute(body, {self.symbol: variable})
        return body, variable, low, high
