"""Rewrites a formula in the functions that one language has, in a form that is accurate in float64."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from math import isfinite
from typing import NamedTuple

import sympy as sp
from sympy import Add, Basic, Dummy, Expr, Float, Integral, Lambda, Piecewise, S, Sum, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.balls import NotConverged, evaluate
from symrisk.balls.integrands import corners_of, is_kinked
from symrisk.export.language import CODES, Inexpressible, Language
from symrisk.export.nodes import (
    BOUND,
    Bound,
    Choice,
    KinkedIntegral,
    Snapped,
    Tail,
    Versus,
    inert,
    opposite,
    replaced,
)
from symrisk.export.nudging import Nudging
from symrisk.export.removable import interpolated, written_out
from symrisk.numeric.fast.stable import stable_form
from symrisk.numeric.fast.stable.levels import stepped_levels
from symrisk.numeric.fast.stable.location import location_of
from symrisk.numeric.fast.stable.weights import MAY_DIVERGE, weights_of
from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, Opaque, Pinned, Root, defined, log1p
from symrisk.special.numbers import as_given, parameters_of, pin, release, substitute
from symrisk.special.spellings import TameIntegral

_NESTED_LEVELS = 8
_LACKING = {
    Integral: "an integral with no closed form",
    Sum: "a sum of varying length",
    Root: "a root with no explicit form",
    IntegerRoot: "a search over whole numbers",
    sp.Limit: "a limit",
}


class Guarded(NamedTuple):
    """A formula with its guards."""

    expr: Expr
    symbols: Sequence[Symbol]
    domain: Boolean
    finite_if: Boolean
    otherwise: Expr


def lowered(formula: Guarded, language: Language) -> Guarded:
    """The same formula, in the language's own functions. Raises `Inexpressible` if there is no way."""
    expr, symbols, *guards = formula
    expr, domain, finite_if, otherwise = map(pin, (expr, *guards))
    valid = Facts(domain)
    inside = valid.given(finite_if)
    lower = _Lowering(language, stepped_levels(expr, inside) if Tail in language.functions else ())
    value = lower(interpolated(_from_both_ends(expr), inside), inside)
    return Guarded(value, symbols, lower(domain, Facts()), lower(finite_if, valid), lower(otherwise, valid))


def nudged_value(formula: Guarded, low: Guarded) -> tuple[Basic, Expr | None] | None:
    """The lowered value once more, nudged, and its location. None if nothing in it can cancel."""
    nudged = Nudging().value(low.expr)
    if nudged == low.expr:
        return None
    return nudged, location_of(formula.expr, Facts(pin(formula.domain)))


def lowered_condition(condition: Boolean, language: Language) -> Basic:
    return _Lowering(language)(pin(condition), Facts())


def _from_both_ends(expr: Expr) -> Expr:
    """Floats are sparse near 1, so the upper half of an integral up to 1 is taken in 1 − u."""

    def halves(integral: Integral) -> Expr:
        (u, low, _), body = integral.limits[0], integral.function
        upper = as_given(Integral, substitute(body, {u: 1 - u}), (u, 0, (1 - low) / 2))
        return as_given(Integral, body, (u, low, (1 + low) / 2)) + upper

    def reaches_one(part: Integral) -> bool:
        (u, *ends), body = part.limits[0], part.function
        if len(part.limits) != 1 or len(ends) != 2 or ends[1] != 1 or ends[0] == -S.Infinity:
            return False
        return bool(parameters_of(part)) and (body.has(Piecewise) or not body.is_polynomial(u))

    return replaced(expr, Integral, lambda part: halves(part) if reaches_one(part) else part)


class _Lowering:
    def __init__(self, language: Language, levels: Collection[Symbol] = ()) -> None:
        self.language = language
        self.levels = levels
        """Those that go by their decimals."""
        self.variables: dict[Expr, Dummy] = {}
        self.open: list[Dummy] = []
        """The variables of the integrals, sums and roots around the part that is being lowered."""
        self.done: dict[tuple[Basic, Facts], Basic] = {}

    def __call__(self, expr: Basic, facts: Facts) -> Basic:
        if (expr, facts) not in self.done:
            self.done[expr, facts] = self._lowered(expr, facts)
        return self.done[expr, facts]

    def _lowered(self, expr: Basic, facts: Facts) -> Basic:
        if isinstance(expr, Pinned):
            return expr.value
        if isinstance(expr, Expr) and (number := _constant(expr)) is not None:
            return number
        if not expr.args:
            return expr
        if (by_tail := self._by_tail(expr, facts)) is not None:
            return by_tail
        if isinstance(expr, Relational):
            return self._relation(expr, facts)
        if isinstance(expr, Piecewise):
            return self._piecewise(expr, facts)
        if isinstance(
            expr, sp.Heaviside
        ):  # As a Piecewise, SymPy would multiply out its argument's branches.
            above, below = (self(side(expr.args[0], 0, evaluate=False), facts) for side in (sp.Gt, sp.Lt))
            return self._choice(above, S.One, Choice(below, S.Zero, self(expr.args[1], facts)))
        if isinstance(expr, Integral | Sum | Root | IntegerRoot):
            return self._bound(expr, facts)
        if isinstance(expr, Boolean) and not isinstance(expr, sp.And | sp.Or | sp.Not):
            return self(expr.to_nnf(simplify=False), facts)
        if isinstance(expr, Add | sp.Mul | sp.Pow | Boolean) or type(expr) in self.language.functions:
            return self._call(expr, facts)
        other = _in_other_functions(expr, facts)
        if other is None:
            raise self._refusal(expr)
        try:
            return self(other, facts)
        except Inexpressible:
            raise self._refusal(expr) from None

    def _by_tail(self, expr: Basic, facts: Facts) -> Basic | None:
        """A sum that cancels as a level nears 1, or the logarithm of 1 − level, in terms of the tail."""
        for level in self.levels:
            tail = inert(Tail, level)
            if isinstance(expr, log1p) and expr.args[0] == -level:
                return Choice(inert(sp.Gt, level, S.Half), inert(sp.log, tail), self._call(expr, facts))
            numbers = _coefficients(expr, level)
            constant, slope = (sum(k for k, of in numbers.values() if of == x) for x in (S.One, level))
            if abs(constant + slope) < abs(constant) / 2:
                rest = [self(term, facts) for term in expr.args if term not in numbers]
                rest += [constant + slope] if constant + slope else []
                term = tail if slope == -1 else inert(sp.Mul, -slope, tail)
                return inert(Add, term, *rest) if rest else term
        return None

    def _call(self, expr: Basic, facts: Facts) -> Basic:
        arguments = [self(argument, facts) for argument in expr.args]
        if isinstance(expr, sp.floor | sp.ceiling) and arguments[0].args:
            arguments = [inert(Snapped, arguments[0], Nudging(inputs=True)(arguments[0]))]
        call = inert(expr.func, *arguments)
        if S.Infinity in self.language.constants and (zero := _vanishing(expr, facts)) is not S.false:
            call = Choice(self(zero, facts), S.Zero, call)
        if type(expr) in CODES and S.Infinity not in self.language.constants:
            # The formula may be finite where a quantile is not. So far out, it has reached its limit.
            for end, sign in CODES[type(expr)].infinite_at.items():
                if not facts.nonzero(expr.args[0] - end) and expr.args[0].is_polynomial():
                    call = Choice(inert(sp.Eq, self(expr.args[0], facts), S(end)), Float(sign * 1e9), call)
        return call

    def _relation(self, test: Relational, facts: Facts) -> Basic:
        """Rounding must not decide a tie such as 0.1·10 > 1, so each side is a sum without cancellation."""
        left, right = test.args
        level = S.Zero
        if not (left.is_Atom and right.is_Atom) and not test.has(S.Infinity, S.NegativeInfinity):
            terms = Add.make_args(pin(release(left - right)))
            left, right, level = _sides(terms, facts)
        if self.open and test.has(sp.gamma, sp.beta):
            # Over a whole range, an incomplete function and its complete one both overflow.
            left, right = stable_form(left, facts), stable_form(right, facts)
        left, right = self(left, facts), self(right, facts)
        exact = (
            (left.is_Atom and right.is_Atom)
            or S.Zero in (left, right)
            or test.has(S.Infinity, S.NegativeInfinity)
        )
        if exact or Versus not in self.language.functions:
            return inert(test.func, left, right)
        return inert(test.func, inert(Versus, left, right, level), S.Zero)

    def _piecewise(self, expr: Piecewise, facts: Facts) -> Basic:
        branches = []
        for value, condition in expr.args:
            branches.append((self(condition, facts), self(value, facts.given(condition))))
            facts = facts.given(~condition)
        result = branches.pop()[1] if branches[-1][0] is S.true else S.NaN
        for condition, value in reversed(branches):
            result = self._choice(condition, value, result)
        return result

    def _choice(self, condition: Basic, value: Basic, otherwise: Basic) -> Basic:
        """In an integrand, a test on NaN must not pass for false: the jump would be integrated in earnest."""
        if self.open and not self.language.tests_may_be_missing and condition.has(sp.Function, Bound):
            otherwise = Choice(opposite(condition), otherwise, S.NaN)
        return Choice(condition, value, otherwise)

    def _bound(self, expr: Expr, facts: Facts) -> Basic:
        kind = Sum if isinstance(expr, Sum) else type(expr)
        if isinstance(expr, Root | IntegerRoot):
            variable, body, low, high = expr.variable, expr.body, expr.low, expr.high
        else:
            *inner, (variable, low, high) = expr.limits
            body = expr.func(expr.function, *inner) if inner else expr.function
        if kind is Integral and low == high:
            return S.Zero
        if kind is Integral and (low is S.Infinity or high is S.NegativeInfinity):
            return self(-Integral(body, (variable, high, low)), facts)
        if kind in (Integral, TameIntegral) and Integral in self.language.functions:
            # Quadrature takes an integrand that is 0 throughout for a missed peak.
            factor, rest = body.as_independent(variable, as_Add=False)
            if parameters_of(factor) and rest != 1:
                whole = as_given(kind, rest, (variable, low, high))
                return inert(sp.Mul, self(factor, facts), self(whole, facts))
        fixed_sum = kind is Sum and low.is_Integer and high.is_Integer and low <= high
        if kind not in self.language.functions or (
            kind is Sum and Root not in self.language.functions and not fixed_sum
        ):
            raise self._refusal(expr)
        if kind is Integral and (is_kinked(body, variable) or _cancels_far_out(body, low, high)):
            kind, body = KinkedIntegral, substitute(body, _settled_tests(body, variable, low, high))
        more = self._hints(kind, body, variable, (low, high), facts)
        own = self.variables.setdefault(expr, Dummy(variable.name, real=True))
        body = substitute(body, {variable: own})
        margin = 1 if kind in (Sum, IntegerRoot) else 0
        inside = facts.between(own, low - margin, high + margin)
        if kind is IntegerRoot:
            terms = (stable_form(term, inside) for term in Add.make_args(body))
            body = sp.Le(Add(*terms), 0, evaluate=False)
        self.open.append(own)
        try:
            body = self(body, inside)
        finally:
            self.open.pop()
        return inert(BOUND[kind], own, body, self(low, facts), self(high, facts), *more)

    def _hints(
        self, kind: type, body: Expr, variable: Symbol, ends: Sequence[Expr], facts: Facts
    ) -> list[Basic]:
        """For an integral: its known corners, or fewer levels if it runs at each point of another."""
        if kind is KinkedIntegral:
            corners = (corner for corner in corners_of(body, variable) if corner not in ends)
            return [self(corner, facts) for corner in corners if not corner.has(S.ComplexInfinity)]
        is_nested = kind in (Integral, TameIntegral) and any(part.has(*self.open) for part in (body, *ends))
        return [S(_NESTED_LEVELS)] if is_nested else []

    def _refusal(self, expr: Basic) -> Inexpressible:
        if isinstance(expr, Opaque):
            return Inexpressible(
                "this formula reads a sample, a table or a SciPy law that stand-alone code cannot carry; "
                "use compile(), or give numbers for every symbol with at()"
            )
        lacking = next(
            (words for kind, words in _LACKING.items() if isinstance(expr, kind)),
            f"the function {expr.func.__name__} at these arguments",
        )
        way_out = (
            "use compile()" if Root in self.language.functions else "export to Python or R, or use compile()"
        )
        return Inexpressible(f"{self.language.title} cannot compute {lacking}; {way_out}")


def _settled_tests(body: Expr, variable: Symbol, low: Expr, high: Expr) -> dict[Basic, Basic]:
    """The comparisons of the variable with a number that have one outcome between the limits."""
    found = {}
    for test in body.atoms(Relational) if low.is_Number and high.is_Number else ():
        number = next((side for side in test.args if side.is_Rational), None)
        if variable in test.args and number is not None and not min(low, high) < number < max(low, high):
            found[test] = test.xreplace({variable: number + (1 if number <= min(low, high) else -1)})
    return found


def _coefficients(expr: Basic, level: Symbol) -> dict[Expr, tuple[Expr, Expr]]:
    """The terms of a sum that are a rational multiple of 1 or of the level, each with the two factors."""
    simple = (term for term in (expr.args if expr.is_Add else ()) if set(parameters_of(term)) <= {level})
    pairs = {term: release(term).as_coeff_Mul(rational=True) for term in simple}
    return {term: pair for term, pair in pairs.items() if pair[1] in (S.One, level)}


def _cancels_far_out(body: Expr, low: Expr, high: Expr) -> bool:
    """A sum with a constant term, as in 1 − g(F(x)), can tend to 0 only by cancellation."""
    return bool(body.is_Add and body.as_coeff_Add()[0] != 0 and (low.is_infinite or high.is_infinite))


def _sides(terms: Sequence[Expr], facts: Facts) -> tuple[Expr, Expr, Expr]:
    """The positive terms, the negative ones, and any level. 1 − level is exact, so it stays one term."""
    level = S.Zero
    signed = [(-1, -term) if term.could_extract_minus_sign() else (1, term) for term in terms]
    for sign, term in signed if len(terms) > 2 else ():
        if parameters_of(term) == [term] and (-sign, S.One) in signed and facts.nonnegative(1 - term):
            level = term
            signed = [pair for pair in signed if pair[1] not in (term, S.One)] + [(-sign, 1 - term)]
            break
    left, right = ([term for sign, term in signed if sign == side] for side in (1, -1))
    return Add(*left), Add(*right), level


def _in_other_functions(call: Expr, facts: Facts) -> Expr | None:
    code = CODES.get(type(call))
    return code.otherwise(facts, *call.args) if code and code.otherwise else defined(call)


def _vanishing(expr: Basic, facts: Facts) -> Boolean:
    """Where the value is 0 though floats give NaN: over a pole, or at a weight of 0 on what may diverge."""
    if expr.is_Pow and expr.exp.is_negative and (code := CODES.get(type(expr.base))) and code.poles:
        return code.poles(facts, *expr.base.args)
    if expr.is_Mul and expr.has(*MAY_DIVERGE):
        return sp.Or(*(sp.Eq(weight, 0) for weight in weights_of(expr) if not facts.nonzero(weight)))
    return S.false


def _constant(expr: Expr) -> Expr | None:
    """The value of a part that has no symbols, unless it reads better as it is."""
    if (
        expr.is_Rational
        or expr in (S.Pi, S.Infinity, S.NegativeInfinity, S.NaN)
        or isinstance(expr, Lambda)
        or parameters_of(expr)
    ):
        return None
    if not expr.atoms(sp.Function, Integral, Sum, Root, IntegerRoot, Opaque, sp.Pow, sp.NumberSymbol):
        return release(expr)
    with suppress(NotConverged):
        value = evaluate(written_out(expr), digits=15 if expr.has(Opaque) else 18)
        if isfinite(float(value)) and (not value or abs(value) > 1e-307):
            return Float(float(value))
    return None
