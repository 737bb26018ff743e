"""Solving a monotone equation in closed form, from the outermost function inwards."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

import sympy as sp
from sympy import Add, Dummy, Expr, Lambda, LambertW, Mul, Poly, Pow, S, Symbol, exp, log, sqrt

from symrisk.budget import spend
from symrisk.calculus import inner_expression
from symrisk.calculus.algebra import derivative, size
from symrisk.signs.atoms import valid_layer
from symrisk.signs.factoring import with_common_factors
from symrisk.signs.facts import Facts
from symrisk.signs.polynomials import named
from symrisk.signs.unwrapping import logarithm
from symrisk.special import SYMMETRIC_CDFS, Root, masks, record_of
from symrisk.special.masks import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, within

_MAX_OPERATIONS = 150
_MAX_REWRITES = 4
_MAX_TRIES = 16


@lru_cache(maxsize=512)
def invert(expr: Expr, var: Symbol, target: Expr, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """The `var` in (low, high) at which `expr` equals `target`, or None if no closed form is found.

    `expr` must be strictly monotone there, and `target` one of its values.
    """
    if expr.count_ops() > _MAX_OPERATIONS:
        return None
    unknown = Dummy("w")  # The target may hold `var` too.
    inside = facts.between(unknown, low, high)
    return _Equation(expr.xreplace({var: unknown}), unknown, S(target), inside.signs, count()).solved()


def inverse_or_root(expr: Expr, var: Symbol, target: Expr, low: Expr, high: Expr, facts: Facts) -> Expr:
    """As `invert`, but a named root stands in where there is no closed form."""
    found = invert(expr, var, target, low, high, facts)
    if found is not None:
        return found
    taken = S(target).free_symbols | S(low).free_symbols | S(high).free_symbols
    bound = Dummy(var.name, real=True) if var in taken or var.is_Dummy else var
    return Root(Lambda(bound, expr.xreplace({var: bound}) - target), low, high)


@dataclass(frozen=True)
class _Equation:
    left: Expr
    var: Symbol
    right: Expr
    sign: Callable[[Expr], int]
    """The signs of an expression while `var` is in its interval."""
    tries: Iterator[int]
    """Counts the equations, in the whole search, that peeling did not settle."""
    rewrites: int = _MAX_REWRITES
    nestings: int = 4

    def solved(self) -> Expr | None:
        if self.left == self.var:
            return self.right
        if not self.left.has(self.var) or self.right.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
            return None
        peeled = self._peeled()
        if peeled is not None:
            return replace(self, left=peeled[0], right=_neat(peeled[1])).solved()
        if next(self.tries) > _MAX_TRIES or (length := self.left.count_ops()) > _MAX_OPERATIONS:
            return None
        spend(80 * length)
        for method in (
            self._by_inner_expression,
            self._rational,
            self._radical,
            self._lambert,
            self._rewritten,
            self._lambert_product,
        ):
            found = method()
            if found is not None:
                return found
        return None

    def _peeled(self) -> tuple[Expr, Expr] | None:
        left, var, right = self.left, self.var, self.right
        if isinstance(left, Add | Mul):
            constant, rest = left.as_independent(var, as_Add=left.is_Add)
            if rest == left:
                return None
            return rest, right - constant if left.is_Add else right / constant
        if isinstance(left, Pow):
            return self._peeled_power(*left.args)
        if isinstance(left, Root) and not any(end.has(var) for end in left.args[1:]):
            return left.args[0](right), S.Zero
        layer = valid_layer(left, self.sign)
        if layer is not None and not any(shape.has(var) for shape in layer.shapes):
            if isinstance(left, exp):
                return layer.argument, self._log(right)
            if isinstance(left, log) and not isinstance(right, Add):
                return layer.argument, inner_expression.exponential(right)
            if isinstance(left, SYMMETRIC_CDFS) and _simpler(1 - right, right):
                return layer.argument, -layer.inverse(_neat(1 - right))
            found = layer.inverse(right)
            return layer.argument, found.func(*map(_neat, found.args)) if found.is_Function else found
        return self._peeled_branch() if len(left.args) == 1 else None

    def _peeled_power(self, base: Expr, exponent: Expr) -> tuple[Expr, Expr] | None:
        if not base.has(self.var):
            return (
                (exponent, self._log(self.right) / self._log(base)) if self.sign(base) == POSITIVE else None
            )
        if exponent.has(self.var):
            return None
        if exponent == -1 or not exponent.is_integer or within(self.sign(base), NONNEGATIVE):
            return base, self._power(self.right, 1 / exponent)
        if within(self.sign(base), NONPOSITIVE):
            return base, -self._power(_neat(S.NegativeOne**exponent * self.right), 1 / exponent)
        return (base, sp.sign(self.right) * abs(self.right) ** (1 / exponent)) if exponent.is_odd else None

    def _peeled_branch(self) -> tuple[Expr, Expr] | None:
        """Functions that are monotone only on the branch that the argument stays in."""
        left, right = self.left, self.right
        angle = left.args[0]
        for low, high, inverse in record_of(left).branches:
            gaps = ([] if low is None else [angle - low]) + ([] if high is None else [high - angle])
            if all(within(self.sign(gap), NONNEGATIVE) for gap in gaps):
                return angle, inverse(right)
        return None

    def _by_inner_expression(self) -> Expr | None:
        """Solve first for an inner expression through which alone the variable enters."""
        inner = Dummy("w")
        for core, outer in (
            inner_expression.decompositions(self.left, self.var, inner, self.sign) if self.nestings else ()
        ):
            sign = _through(self.sign, inner, core)
            value = _Equation(
                outer, inner, self.right, sign, self.tries, self.rewrites, self.nestings - 1
            ).solved()
            if value is not None:
                return replace(self, left=core, right=value).solved()
        return None

    def _rational(self) -> Expr | None:
        if not self.left.is_rational_function(self.var) or inner_expression.has_high_power(self.left):
            return None
        top, bottom = sp.together(self.left).as_numer_denom()
        terms = inner_expression.coefficients(top - self.right * bottom, self.var)
        if len(terms) == 2:
            return _neat(-terms[1] / terms[0])
        if len(terms) != 3:
            return self._shifted_power()
        # At the root, the slope of the quadratic has the sign of bottom × the slope of the left side.
        slope = masks.times(self.sign(bottom), self._slope_sign())
        if within(slope, NONNEGATIVE) or within(slope, NONPOSITIVE):
            return self._quadratic_root(terms[0], terms[1], terms[2], rising=within(slope, NONNEGATIVE))
        return None

    def _slope_sign(self) -> int:
        """A linear slope in a variable that stays in [0, 1], such as a cdf, has the signs of its two ends."""
        slope = derivative(self.left, self.var)
        found = self.sign(slope)
        if masks.is_strict(found) or slope.diff(self.var, 2) != 0:
            return found
        if not all(within(self.sign(gap), NONNEGATIVE) for gap in (self.var, 1 - self.var)):
            return found
        first, second = (self.sign(slope.xreplace({self.var: end})) for end in (S.Zero, S.One))
        return found & (first | second | masks.ZERO)

    def _quadratic_root(self, a: Expr, b: Expr, c: Expr, rising: bool) -> Expr:
        scale, rest = sp.factor_terms(_neat(sp.expand_mul(b**2 - 4 * a * c)), clear=True).as_coeff_Mul()
        root = (1 if rising else -1) * sqrt(abs(scale)) * self._power(sp.sign(scale) * rest, S.Half)
        if self.sign(a) & masks.ZERO:
            return _neat(2 * c / with_common_factors(-b - root))  # This form holds where a = 0 too.
        return _neat((root - b) / (2 * a))

    def _shifted_power(self) -> Expr | None:
        """A polynomial that is a·(w − m)^n + b, multiplied out."""
        if not self.left.is_polynomial(self.var):
            return None
        terms = inner_expression.coefficients(self.left, self.var)
        degree = len(terms) - 1
        power = terms[0] * (self.var + terms[1] / terms[0] / degree) ** degree
        rest = sp.expand(self.left - power)
        return None if rest.has(self.var) else replace(self, left=power, right=self.right - rest).solved()

    def _radical(self) -> Expr | None:
        """An equation that is linear in the variable and in one square root of a quadratic."""
        roots = {
            p.base for p in self.left.atoms(Pow) if p.has(self.var) and p.exp.is_Rational and p.exp.q == 2
        }
        if len(roots) != 1 or not (square := roots.pop()).is_polynomial(self.var):
            return None
        r = Dummy("r")
        left = self.left.xreplace({square**S.Half: r, square**-S.Half: 1 / r})
        if not left.is_rational_function(self.var, r) or inner_expression.has_high_power(left + square):
            return None
        top, bottom = sp.together(left).as_numer_denom()
        if Poly(top - Dummy() * bottom, self.var, r).total_degree() != 1:
            return None
        line = inner_expression.coefficients(top - self.right * bottom, self.var)
        if len(line) != 2:
            return None
        value = -line[1] / line[0]
        terms = inner_expression.coefficients(square.xreplace({self.var: value}) - r**2, r)
        if len(terms) == 2:
            return _neat(value.xreplace({r: -terms[1] / terms[0]}))
        if len(terms) == 3 and terms[1] == 0:
            return _neat(value.xreplace({r: self._power(_neat(-terms[2] / terms[0]), S.Half)}))
        return None

    def _lambert(self) -> Expr | None:
        """a·w + b·log(p + q·w), or a·w + b·exp(p + q·w)."""
        functions = [f for f in self.left.atoms(log, exp) if f.has(self.var)]
        if len(functions) != 1:
            return None
        function, name = functions[0], Dummy()
        plane, argument = self.left.xreplace({function: name}), function.args[0]
        a, b, q = derivative(plane, self.var), derivative(plane, name), derivative(argument, self.var)
        if any(part == 0 or part.has(self.var, name) for part in (a, b, q)):
            return None
        p = argument.xreplace({self.var: 0})
        level = self.right - plane.xreplace({self.var: 0, name: 0}) + a * p / q
        # With z the argument of the logarithm, or the exponential: slope·z + weight·log(z) = level.
        z, slope, weight = (argument, a / q, b) if isinstance(function, log) else (function, b, a / q)
        ratio = _neat(slope / weight)
        side = self.sign(ratio * z + 1)
        # Only the logarithm's solution divides by the ratio.
        if (
            isinstance(function, log) and self.sign(ratio) & masks.ZERO
        ) or side & masks.NONZERO == masks.NONZERO:
            return None
        growth = sp.powsimp(inner_expression.exponential(sp.expand_mul(level / weight)), combine="exp")
        value = LambertW(ratio * growth, -1 if side & NEGATIVE else 0)
        return _neat(
            (value / ratio - p) / q if isinstance(function, log) else (level / weight - value - p) / q
        )

    def _lambert_product(self) -> Expr | None:
        """(a·w + b)·exp(p + q·w) + c, whose first factor may change sign."""
        functions, name = [f for f in self.left.atoms(exp) if f.has(self.var)], Dummy()
        if len(functions) != 1:
            return None
        plane, argument = self.left.xreplace({functions[0]: name}), functions[0].args[0]
        line, c = derivative(plane, name), plane.xreplace({name: 0})
        a, q = derivative(line, self.var), derivative(argument, self.var)
        if c.has(self.var) or any(
            part.has(self.var, name) or self.sign(part) & masks.ZERO for part in (a, q)
        ):
            return None
        # With z = q·w + shift, the equation is z·exp(z) = level.
        shift = _neat(q * line.xreplace({self.var: 0}) / a)
        side = self.sign(q * self.var + shift + 1)
        if side & masks.NONZERO == masks.NONZERO:
            return None
        level = _neat((self.right - c) * q / a) * exp(shift - argument.xreplace({self.var: 0}))
        return _neat((LambertW(level, -1 if side & NEGATIVE else 0) - shift) / q)

    def _rewritten(self) -> Expr | None:
        for left, right in self._other_forms() if self.rewrites else ():
            if left != self.left:
                found = replace(self, left=left, right=right, rewrites=self.rewrites - 1).solved()
                if found is not None:
                    return found
        return None

    def _other_forms(self) -> Iterator[tuple[Expr, Expr]]:
        left, var, right = self.left, self.var, self.right
        yield inner_expression.unified(left, var, self.sign), right
        if (joined := inner_expression.as_one_power(left, var, self.sign)) is not None:
            yield joined[0], self._power(right, 1 / joined[1])
        if (joined := inner_expression.as_one_logarithm(left, var)) is not None:
            yield joined[0], inner_expression.exponential(_neat(right / joined[1]))
        if isinstance(left, Mul | Pow) and masks.is_strict(side := self.sign(left)):
            turn = 1 if side == POSITIVE else -1
            yield sp.expand_mul(logarithm(turn * left, self.sign), deep=False), self._log(turn * right)
        if isinstance(left, Add) and self.rewrites == _MAX_REWRITES:
            yield with_common_factors(sp.together(left)), right
        if isinstance(left, Mul) and self.rewrites == _MAX_REWRITES and masks.is_strict(self.sign(left)):
            yield sp.expand_mul(1 / left, deep=False), 1 / right

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        """A power of a value that is known to be positive."""
        if isinstance(base, exp):
            return exp(base.args[0] * exponent)
        if isinstance(base, Pow) and self.sign(base.base) == POSITIVE:
            return base.base ** (base.exp * exponent)
        if isinstance(base, Mul):
            powers = [f for f in base.args if isinstance(f, Pow) and (f.exp * exponent).is_Integer]
            plain = [f for f in powers if self.sign(f.base) == POSITIVE]
            return (
                Mul(*(self._power(f, exponent) for f in plain))
                * Mul(*(f for f in base.args if f not in plain)) ** exponent
            )
        return base**exponent

    def _log(self, value: Expr) -> Expr:
        if isinstance(value, exp):
            return value.args[0]
        if isinstance(value, Pow) and (value.exp == -1 or self.sign(value.base) == POSITIVE):
            return value.exp * self._log(value.base)
        if isinstance(value, Mul) and (growth := [f for f in value.args if isinstance(f, exp)]):
            return Add(*(f.args[0] for f in growth)) + self._log(
                Mul(*(f for f in value.args if f not in growth))
            )
        return log(value)


def _through(sign: Callable[[Expr], int], name: Symbol, core: Expr) -> Callable[[Expr], int]:
    return lambda expr: sign(expr.xreplace({name: core}))


def _simpler(first: Expr, second: Expr) -> bool:
    return bool(first.count_ops() < second.count_ops())


def _neat(expr: Expr) -> Expr:
    """The shortest of a few arrangements of the outermost arithmetic."""
    if not isinstance(expr, Add | Mul | Pow) or expr.count_ops() > _MAX_OPERATIONS:
        return expr
    names: dict[Expr, Symbol] = {}
    skeleton = named(expr, names)
    spend(15 * size(skeleton))
    options = [with_common_factors(skeleton), skeleton, sp.expand_mul(skeleton)]
    if skeleton.count_ops() < 30:
        options.append(sp.factor(skeleton))
    back = {name: atom for atom, name in names.items()}
    return min(map(_without_minus, options), key=sp.count_ops).xreplace(back)


def _without_minus(expr: Expr) -> Expr:
    """−(u − 1)/a is (1 − u)/a, and u/(u − 1) has its denominator the right way round if that saves a sign."""
    if isinstance(expr, Mul) and expr.as_coeff_Mul()[0].is_negative:
        for factor in expr.args:
            base, exponent = factor.as_base_exp()
            if (
                isinstance(base, Add)
                and exponent in (1, -1)
                and any(t.could_extract_minus_sign() for t in base.args)
            ):
                return Mul(-1, *(other for other in expr.args if other is not factor), (-base) ** exponent)
    return expr
