"""The series of an expression as its variable approaches a point from one side."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import add, mul

import sympy
from sympy import Add, Expr, Function, S, Symbol, atan, cos, exp, expand_mul, log, sin
from sympy.logic.boolalg import And, Boolean, BooleanAtom, Not, Or

import symrisk.special as special
from symrisk.calculus.definitions import DEFINITIONS
from symrisk.calculus.tails import functions
from symrisk.calculus.tails.constants import Undecided
from symrisk.calculus.tails.growth import antiderivative, converges
from symrisk.calculus.tails.inversion import inverse
from symrisk.calculus.tails.monomials import ONE, logarithm
from symrisk.calculus.tails.series import Scale, Series


class _OwenRemainder(Function):
    """Φ(−h)/2 − T(h, a). Named so that the Φ(−h) of a skew normal's thin tail cancels exactly."""


# The position of the argument that may vary, and the expansion.
_EXPANSIONS: dict[type, tuple[int, Callable[..., Series]]] = {
    log: (0, Series.log),
    sin: (0, lambda z: functions.wave(z, sin)),
    cos: (0, lambda z: functions.wave(z, cos)),
    atan: (0, functions.arctangent),
    sympy.floor: (0, lambda z: z + z.scale.bounded()),
    sympy.ceiling: (0, lambda z: z + z.scale.bounded()),
    sympy.gamma: (0, lambda z: functions.log_gamma(z).exp()),
    sympy.loggamma: (0, functions.log_gamma),
    sympy.uppergamma: (1, functions.upper_gamma),
    sympy.lowergamma: (1, functions.lower_gamma),
    sympy.expint: (1, lambda z, n: z ** (n - 1) * functions.upper_gamma(z, 1 - n)),
    sympy.Ei: (0, functions.exponential_integral),
    sympy.LambertW: (0, functions.lambert),
    sympy.besselk: (1, functions.bessel_k),
    sympy.besseli: (1, functions.bessel_i),
    sympy.polylog: (1, functions.polylogarithm),
    sympy.hyper: (2, lambda z, upper, lower: functions.hypergeometric(z, tuple(upper), tuple(lower))),
    special.Phi: (0, functions.normal_cdf),
    special.Phiinv: (0, functions.normal_quantile),
    special.tcdf: (0, functions.student_cdf),
    special.tinv: (0, functions.student_quantile),
    special.gammainv: (0, functions.gamma_quantile),
    special.betainv: (0, functions.beta_quantile),
    _OwenRemainder: (0, functions.owen_remainder),
}


def _is_power_of_product(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.base.is_Mul)


class Expansion:
    """Series in x → ∞ of expressions in `var`, which is ±x, or `point` ± 1/x for a finite point."""

    def __init__(self, scale: Scale, var: Symbol, point: Expr, side: int) -> None:
        self.scale, self.var = scale, var
        point = scale.facts.resolve(point)
        if point.is_infinite:
            self.speed = scale.term(1 if point is S.Infinity else -1)
            position = scale.term(1, logarithm(0)) * self.speed
        else:
            self.speed = scale.term(-side, ((0, S(-2)),))
            position = scale.term(side, ((0, S.NegativeOne),)) + point
        self._series = {var: position}
        self._settled: dict[Expr, Expr] = {}

    def __call__(self, expr: Expr) -> Series:
        return self._of(self._settle(expr))

    def _varies(self, expr: Expr) -> bool:
        return self.var in expr.free_symbols

    def _holds(self, condition: Boolean) -> bool:
        """Whether a condition holds near the point."""
        if isinstance(condition, BooleanAtom) or not self._varies(condition):
            return self.scale.facts.decide(condition)
        if isinstance(condition, And | Or):
            return (all if isinstance(condition, And) else any)(map(self._holds, condition.args))
        if isinstance(condition, Not):
            return not self._holds(condition.args[0])
        if not condition.is_Relational:
            raise Undecided
        return bool(condition.func(self(condition.lhs - condition.rhs).sign(), 0))

    def _settle(self, expr: Expr) -> Expr:
        if expr not in self._settled:
            self._settled[expr] = self._settled_form(expr)
        return self._settled[expr]

    def _settled_form(self, expr: Expr) -> Expr:
        """The branch that holds near the point, with functions in the form that loses nothing there."""
        if expr.is_Atom or isinstance(expr, sympy.Tuple | sympy.Integral | special.Root):
            return expr
        if isinstance(expr, sympy.Piecewise):
            for value, condition in expr.args:
                if self._holds(condition):
                    return self._settle(value)
            raise Undecided
        if not self._varies(expr):
            # One spelling of the beta function and of each root lets them cancel from the coefficients.
            resolved = self.scale.facts.resolve(expr).replace(sympy.beta, DEFINITIONS[sympy.beta])
            return resolved.replace(_is_power_of_product, lambda part: self.scale.power(*part.args))
        args = tuple(map(self._settle, expr.args))
        kind = type(expr)
        if kind in (sympy.Min, sympy.Max):
            better = 1 if kind is sympy.Max else -1
            return reduce(lambda a, b: a if self._of(a - b).sign() == better else b, args)
        if kind in (sympy.Abs, sympy.sign, sympy.Heaviside):
            sign = self._of(args[0]).sign()
            return sign * args[0] if kind is sympy.Abs else kind(S(sign), *args[1:])
        if kind in (sympy.asinh, special.Phi, special.owens_t):
            return self._reflected(kind, *args)
        if kind in DEFINITIONS:
            return DEFINITIONS[kind](*args)
        return expr if args == expr.args else expr.func(*args)

    def _reflected(self, kind: type, z: Expr, *others: Expr) -> Expr:
        direction = self._of(z).limit().infinite
        if kind is sympy.asinh:
            return -DEFINITIONS[kind](-z) if direction < 0 else DEFINITIONS[kind](z)
        if not direction:
            return kind(z, *others)
        far = expand_mul(direction * z, deep=False)
        tail = special.Phi(-far)
        if kind is special.Phi:
            return tail if direction < 0 else 1 - tail
        if self._varies(others[0]):
            raise Undecided
        sign = self.scale.sign(others[0])
        return sign * (tail / 2 - _OwenRemainder(far, sign * others[0]))

    def _of(self, expr: Expr) -> Series:
        if expr not in self._series:
            varies = self._varies(expr)
            self._series[expr] = (
                self.scale.later(lambda: self._built(expr)) if varies else self.scale.term(expr)
            )
        return self._series[expr]

    def _built(self, expr: Expr) -> Series:
        if expr.is_Add:
            constant, varying = expr.as_independent(self.var, as_Add=True)
            return reduce(add, map(self._of, Add.make_args(varying))) + constant
        if expr.is_Mul:
            constant, varying = expr.as_independent(self.var, as_Add=False)
            return reduce(mul, map(self._of, sympy.Mul.make_args(varying))) * constant
        if isinstance(expr, exp):
            return self._exponential(expr.args[0])
        if expr.is_Pow:
            if self._varies(expr.exp):
                return self._exponential(expr.exp * log(expr.base, evaluate=False))
            return self._of(expr.base) ** expr.exp
        if isinstance(expr, sympy.betainc | sympy.betainc_regularized):
            return self._beta(expr)
        if isinstance(expr, special.owens_t) and not self._varies(expr.args[1]):
            return functions.taylor(lambda at: expr.func(at, expr.args[1]), self._of(expr.args[0]).limit())
        if isinstance(expr, special.Root):
            return self._root(expr)
        if isinstance(expr, sympy.Integral):
            return self._integral(expr)
        if type(expr) not in _EXPANSIONS:
            raise Undecided
        position, expansion = _EXPANSIONS[type(expr)]
        parameters = expr.args[:position] + expr.args[position + 1 :]
        if any(map(self._varies, parameters)):
            raise Undecided
        return expansion(self._of(expr.args[position]), *parameters)

    def _exponential(self, exponent: Expr) -> Series:
        """A product of powers of shared exponentials, so that equal ones cancel without being expanded."""
        total = self.scale.term(1)
        for term in Add.make_args(exponent):
            constant, varying = term.as_independent(self.var, as_Add=False)
            if not self._varies(term):
                factor = self.scale.term(exp(term))
            elif varying.is_Add:
                factor = self._exponential(Add(*(constant * part for part in varying.args)))
            else:
                key = exp(varying, evaluate=False)
                if (key, S.One) not in self._series:
                    self._series[key, S.One] = self._of(varying).exp()
                factor = self._series[key, S.One] ** constant
            total = total * factor
        return total

    def _beta(self, expr: Expr) -> Series:
        a, b, low, high = expr.args
        if self._varies(a) or self._varies(b):
            raise Undecided
        area = (
            functions.beta_cdf if isinstance(expr, sympy.betainc_regularized) else functions.incomplete_beta
        )
        if high == 1:
            return area(self._of(1 - low), b, a)
        upper = area(self._of(high), a, b)
        return upper if low == 0 else upper - area(self._of(low), a, b)

    def _root(self, root: Expr) -> Series:
        """The inverse of a monotone function, at an argument that tends to one of its ends."""
        (unknown,), equation = root.args[0].args
        target, function = equation.as_independent(unknown, as_Add=True)
        if self._varies(function):
            raise Undecided
        level = self(-target)
        limit = level.limit()
        for end, side in ((root.args[1], 1), (root.args[2], -1)):
            if self._varies(end):
                raise Undecided
            end = self.scale.facts.resolve(end)
            values = Expansion(self.scale, unknown, end, side)(function)
            reached = values.limit()
            if reached.infinite != limit.infinite:
                continue
            if limit.infinite or self.scale.vanishes(reached.value - limit.value):
                distance = inverse(reached.rest, limit.rest)
                return distance * -side if end.is_infinite else distance**-1 * side + end
        if limit.infinite:
            raise Undecided
        inner = root.func(sympy.Lambda(unknown, function - limit.value), *root.args[1:])
        return self.scale.starting(inner, ONE, self.scale.unknown)

    def _integral(self, integral: sympy.Integral) -> Series:
        """An integral with one end that varies."""
        if len(integral.limits) != 1 or len(integral.limits[0]) != 3:
            raise Undecided
        dummy, fixed, moving = integral.limits[0]
        orientation = 1
        if self._varies(fixed):
            fixed, moving, orientation = moving, fixed, -1
        if self._varies(fixed) or (dummy != self.var and self._varies(integral.function)):
            raise Undecided
        slope = self(integral.function.xreplace({dummy: moving}) * moving.diff(self.var)) * self.speed
        varying = self.scale.later(lambda: antiderivative(slope) * orientation)
        end = self(moving).limit().value
        if not converges(slope) or end == fixed:
            return varying
        whole = sympy.Integral(integral.function, (dummy, *(fixed, end)[::orientation]))
        return self.scale.starting(whole, ONE, lambda: varying)
