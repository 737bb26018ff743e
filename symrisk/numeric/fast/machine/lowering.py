"""Turns a SymPy expression into a graph of operations, which every way of evaluating it then runs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache, partial, reduce

import numpy as np
import sympy as sp
from sympy import Basic, Dummy, Expr, Integral, Mul, Piecewise, S, Sum, Symbol, Tuple, expand_mul, oo
from sympy.core.relational import Relational

from symrisk.balls.integrands import is_kinked
from symrisk.numeric.fast.exact import binary_value, fraction_of, is_decimal
from symrisk.numeric.fast.machine import numbers, operations
from symrisk.numeric.fast.machine.calls import Call
from symrisk.numeric.fast.machine.decisions import Comparison, Rounded, all_of, any_of
from symrisk.numeric.fast.machine.doubled import Doubled, is_rational
from symrisk.numeric.fast.machine.numbers import UNKNOWN, Number
from symrisk.numeric.fast.machine.operations import Apply, Best, Choice, Constant, Operation, Product, Total
from symrisk.numeric.fast.machine.quadrature import Quadrature
from symrisk.numeric.fast.machine.ranges import BoundVariable
from symrisk.numeric.fast.machine.roots import IntegerSearch, RootSearch
from symrisk.numeric.fast.machine.separable import Separable, separated
from symrisk.numeric.fast.machine.sums import Summation
from symrisk.numeric.fast.stable import stable_alternatives
from symrisk.numeric.fast.stable.weights import MAY_DIVERGE, weights_of
from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, Opaque, Record, Root, parameters_of, phi, record_of
from symrisk.special.entry import Entry
from symrisk.special.float64 import ROUNDING, Either, Floats, Routine
from symrisk.special.functions import StableFunction
from symrisk.special.sums import TermwiseSeries

_LARGEST_WHOLE_POWER = 16
_OPERATIONS: dict[type, Callable[..., object]] = {
    sp.exp: numbers.exponential,
    sp.log: numbers.logarithm,
    sp.Abs: numbers.absolute,
    sp.re: lambda x: x,
    sp.Max: numbers.largest,
    sp.Min: numbers.smallest,
    sp.And: all_of,
    sp.Or: any_of,
    sp.Xor: lambda *masks: reduce(np.logical_xor, masks),
    sp.Not: np.logical_not,
    sp.ITE: np.where,
}


class Lowering:
    """Equal subexpressions of everything that one instance lowers become one node.

    If `careful`, a rational sum that cancels is computed again in twice the precision.
    Where `powers` has both b^y and b^(y + 1), one exponential serves the two.
    """

    def __init__(
        self,
        ranges: Sequence[tuple[BoundVariable, Expr, Expr]] = (),
        careful: bool = False,
        powers: Collection[Expr] = (),
    ) -> None:
        self.careful = careful
        self.ranges = ranges
        self.powers = {power.args for power in powers if not power.exp.is_Number}
        self.done: dict[Basic, Operation] = {}

    def __call__(self, expr: Basic) -> Operation:
        if expr in self.done:
            self.done[expr].shared = True
        else:
            self.done[expr] = self._lowered(expr)
        return self.done[expr]

    def _lowered(self, expr: Basic) -> Operation:
        if expr in (S.true, S.false):
            return Constant(np.bool_(bool(expr)))
        if (fraction := fraction_of(expr)) is not None:
            return Constant(Number.of(fraction))
        if expr.is_Symbol:
            return operations.Variable(expr)
        if expr in (S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
            return Constant(Number(UNKNOWN.value) if expr is S.NaN else UNKNOWN)
        if expr.is_Number or expr.is_NumberSymbol:
            return Constant(Number(np.float64(expr), 0.0 if expr.is_infinite else ROUNDING))
        if expr.is_Add:
            return self._from_an_end(expr) or self._total(expr)
        if expr.is_Mul or (expr.is_Pow and _divides(expr)):
            return self._product(expr)
        if expr.is_Pow:
            return self._power(*expr.args)
        if type(expr) in _OPERATIONS:
            return Apply(_OPERATIONS[type(expr)], *map(self, expr.args))
        if isinstance(expr, Relational):
            plain = all(
                (side.is_Symbol and fraction_of(side) is None) or is_decimal(side) for side in expr.args
            )
            return Comparison(expr, self(expr.lhs), self(expr.rhs), plain or _is_whole_test(expr))
        return self._construct(expr) or self._function(expr)

    def _total(self, expr: Expr) -> Operation:
        fractions = {term: fraction_of(term) for term in expr.args}
        constant = sum((f for f in fractions.values() if f is not None), Fraction(0))
        added: list[Operation] = [Constant(Number.of(constant))] if constant else []
        subtracted = []
        for term in (term for term, fraction in fractions.items() if fraction is None):
            if term.as_coeff_Mul()[0] == -1:
                subtracted.append(self(-term))
            else:
                added.append(self(term))
        total = Total(added, subtracted)
        bound = [entry[0].variable for entry in self.ranges]
        if self.careful and is_rational(expr) and not expr.has(*bound):
            return Best(total, Doubled(expr, total))
        return total

    def _from_an_end(self, expr: Expr) -> Operation | None:
        """A linear function of a bound variable, measured from the end of its range at which it is small."""
        for bound, low, high in self.ranges:
            constant, moving = expr.as_independent(bound.variable, as_Add=True)
            slope, variable = moving.as_independent(bound.variable, as_Add=False)
            if variable != bound.variable:
                continue
            forms = [self._total(expr)]
            for end, distance in ((low, bound.above_low), (high, -bound.below_high)):
                if end.is_infinite or end is S.Zero:
                    continue
                at_end = expand_mul(constant + slope * end)
                if at_end is S.Zero:
                    return self(slope * distance)
                forms.append(Total([self(at_end), self(slope * distance)]))
            return Best(*forms)
        return None

    def _product(self, expr: Expr) -> Operation:
        constant, above, below = Fraction(1), [], []
        for factor in Mul.make_args(expr):
            if (fraction := fraction_of(factor)) is not None:
                constant *= fraction
            elif factor.is_Pow and _divides(factor):
                base, power = factor.base, -factor.exp
                below.append(self(base if power == 1 else sp.Pow(base, power, evaluate=False)))
            else:
                above.append(self(factor))
        if constant == -1 and len(above) == 1 and not below:
            return Apply(Number.__neg__, *above)
        node: Operation = Product([Constant(Number.of(constant)), *above] if constant != 1 else above, below)
        if self.careful or expr.has(*MAY_DIVERGE):
            for weight in weights_of(expr):
                node = operations.Weighted(self(weight), node)
        return node

    def _power(self, base: Expr, exponent: Expr) -> Operation:
        if exponent.is_Integer and 0 < exponent <= _LARGEST_WHOLE_POWER:
            return Apply(numbers.whole_power, self(base), Constant(int(exponent)))
        if exponent is S.Half:
            return Apply(numbers.square_root, self(base))
        if (base, exponent - 1) in self.powers:
            return Product([self(base), self(sp.Pow(base, exponent - 1, evaluate=False))], [])
        power = Apply(numbers.power, self(base), self(exponent))
        is_shared = (base, exponent + 1) in self.powers
        return Apply(lambda x: numbers.unshifted(x) or x, power) if is_shared else power

    def _construct(self, expr: Basic) -> Operation | None:
        if isinstance(expr, Piecewise):
            return Choice([(self(value), self(condition)) for value, condition in expr.args])
        if isinstance(
            expr, sp.Heaviside
        ):  # As a Piecewise, SymPy would multiply out its argument's branches.
            tests = (*(side(expr.args[0], 0, evaluate=False) for side in (sp.Gt, sp.Lt)), S.true)
            return Choice(list(zip(map(self, (S.One, S.Zero, expr.args[1])), map(self, tests), strict=True)))
        if isinstance(expr, Either):
            return Best(*map(self, expr.args))
        if isinstance(expr, (sp.floor, sp.ceiling)):
            return Rounded(expr, np.floor if isinstance(expr, sp.floor) else np.ceil, self(expr.args[0]))
        if isinstance(expr, IntegerRoot):
            return IntegerSearch(expr, Lowering()(expr.body), self(expr.low), self(expr.high))
        if isinstance(expr, Root):
            rest, moving = expr.body.as_independent(expr.variable, as_Add=True)
            return RootSearch(*self._over(moving, expr.variable, expr.low, expr.high), target=self(-rest))
        if isinstance(expr, (Integral, Sum)) and len(expr.limits[-1]) == 3:
            body = expr.func(expr.function, *expr.limits[:-1]) if len(expr.limits) > 1 else expr.function
            return self._with_limits(type(expr), body, *expr.limits[-1])
        return None

    def _with_limits(self, kind: type, body: Expr, variable: Symbol, low: Expr, high: Expr) -> Operation:
        smooth = not is_kinked(body, variable)
        if issubclass(kind, Sum):
            smooth = smooth and not body.has(Opaque)
            costly = smooth and any(part.has(variable) for part in body.atoms(Integral, Root))
            over = self._over(body, variable, low, high, from_ends=False)
            return Summation(*over, smooth=smooth, costly=costly or issubclass(kind, TermwiseSeries))
        if low == high:
            return Constant(numbers.ZERO)
        if low is oo or high is -oo:
            return Apply(Number.__neg__, self._with_limits(kind, body, variable, high, low))
        exponents = [bell.args[0] for bell in body.atoms(phi, sp.exp) if bell.has(variable)]
        gaussian = (low, high) == (-oo, oo) and any(e.is_polynomial(variable) for e in exponents)
        nested = any(variable in part.free_symbols for part in body.atoms(Integral))
        over = self._over(body, variable, low, high)
        return Quadrature(*over, gaussian=gaussian, smooth=smooth, nested=nested)

    def _over(
        self, body: Expr, variable: Symbol, low: Expr, high: Expr, from_ends: bool = True
    ) -> tuple[BoundVariable, Operation, Operation, Operation, Operation]:
        bound = BoundVariable(variable, Dummy("above", positive=True), Dummy("below", positive=True))
        outer = [entry for entry in self.ranges if entry[0].variable != variable]
        inner = Lowering([(bound, low, high), *outer] if from_ends else outer, self.careful)
        width = oo if low.is_infinite or high.is_infinite else high - low
        return bound, inner._separable(body, variable), self(low), self(high), self(width)

    def _separable(self, body: Expr, variable: Symbol) -> Operation:
        weights, rest = separated(body, variable)
        if not any(parameters_of(weight) for function, weight in weights.items() if function is not S.One):
            return self(body)
        return Separable(self(body), [*map(self, weights.values())], [*map(self, weights)], self(rest))

    def _function(self, expr: Basic) -> Operation:
        if isinstance(expr, Opaque) and not expr.arguments:
            return self(sp.Rational(expr.function()))
        if isinstance(expr, Entry):
            return Apply(partial(_entry, expr.function), self(expr.argument))
        if isinstance(expr, Opaque):
            return Call(Routine(expr.function, 16 * ROUNDING), [*map(self, expr.arguments)], lambda: None)
        record = record_of(expr)
        if record.float64 and (routine := record.float64(*expr.args)):
            arguments = [part for a in expr.args for part in (a if isinstance(a, Tuple) else [a])]
            return Call(
                routine, [*map(self, arguments)], lambda: _fallback(record, *_placeholders(expr.args))
            )
        if (definition := _definition(record, expr.args)) is not None:
            return self(definition)
        symbols = parameters_of(expr)
        return Call(_one_at_a_time(expr, symbols), [*map(self, symbols)], lambda: None)


def _entry(column: Callable[[Floats], Floats], row: Number) -> Number:
    """A row's number is whole, so the rounding in it does not reach the entry."""
    k = row.floats()
    is_sure = row.error * np.abs(k) <= 1e-14 * (np.abs(k) + 1)
    return Number(column(np.rint(k)), np.where(is_sure, 2 * ROUNDING, np.inf)[()])


def _divides(power: Expr) -> bool:
    return bool(power.exp is -S.Half or (power.exp.is_Integer and -_LARGEST_WHOLE_POWER <= power.exp < 0))


def _is_whole_test(relation: Relational) -> bool:
    return any(side.is_Symbol and sp.floor(side) in relation.args for side in relation.args)


def _definition(record: Record, arguments: Sequence[Basic]) -> Expr | None:
    # The definition of a stable function is the very form that it replaces.
    plain = None if issubclass(record.kind, StableFunction) else record.definition
    definition = record.stable_definition or plain
    return definition(*arguments) if definition else None


def _placeholders(arguments: Sequence[Basic]) -> tuple[tuple[Basic, ...], tuple[Symbol, ...]]:
    """The arguments as symbols, and those symbols. 0 and ±1 stay, since they may choose a branch."""
    symbols: list[Symbol] = []

    def symbol(argument: Basic) -> Basic:
        if isinstance(argument, Tuple):
            return Tuple(*map(symbol, argument))
        symbols.append(Symbol(f"argument {len(symbols)}", real=True))
        return argument if argument in (-1, 0, 1) else symbols[-1]

    return tuple(map(symbol, arguments)), tuple(symbols)


@cache
def _fallback(
    record: Record, arguments: tuple[Basic, ...], symbols: tuple[Symbol, ...]
) -> tuple[Sequence[Symbol], Operation] | None:
    """For arguments outside the routine's range."""
    if (expr := _definition(record, arguments)) is None:
        return None
    return symbols, Lowering()(stable_alternatives(expr, Facts()) if expr.has(Root) else expr)


def _one_at_a_time(expr: Basic, symbols: Sequence[Symbol]) -> Routine:
    """For a function with no float64 form."""

    def value(*point: float) -> float:
        return binary_value(expr, dict(zip(symbols, map(float, point), strict=True)))

    return Routine(
        np.vectorize(value, otypes=[float]) if symbols else lambda: np.float64(value()), 2 * ROUNDING
    )
