"""Rewrites toward log1p, expm1, complements and ratios of gamma functions."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp
from sympy import Add, Basic, Expr, Integral, Mul, Piecewise, S, Sum, Symbol, Tuple, exp, gamma, log, pi, tan
from sympy.logic.boolalg import Boolean

from symrisk.budget import OutOfSteps, budget
from symrisk.calculus.algebra import QUANTILES
from symrisk.numeric.fast.stable import forms
from symrisk.numeric.fast.stable.forms import complement, fraction, grows, is_plain, near_one
from symrisk.numeric.fast.stable.gammas import gamma_pairs, is_gamma_power, is_moving_power, regularised
from symrisk.numeric.fast.stable.pairs import summed
from symrisk.signs.facts import Facts
from symrisk.special import RECORDS, Pinned, Root, betainv, log1p, log_gamma_ratio, record_of
from symrisk.special.float64 import Either
from symrisk.special.numbers import as_given, build

_STEPS_A_PROOF = 4000
_MOST_GIVEN_UP = 3
_IN_SUMS = {kind: record.in_sum for kind, record in RECORDS.items() if record.in_sum}


def stable_form(expr: Expr, facts: Facts) -> Expr:
    """An expression equal to `expr` wherever `facts` hold, which loses fewer digits in floating point."""
    return Rewriter(facts, alternatives=False)(expr)


def stable_alternatives(expr: Expr, facts: Facts) -> Expr:
    """The stable form, with an `Either` wherever the best form depends on the values."""
    return Rewriter(facts, alternatives=True)(expr)


class Rewriter:
    def __init__(self, facts: Facts, alternatives: bool, bound: tuple[Symbol, ...] = ()) -> None:
        self.facts = facts
        self.bound = bound
        self.alternatives = alternatives
        self.done: dict[Basic, Basic] = {}
        self.given_up: set[Expr] = set()

    def __call__(self, expr: Basic) -> Basic:
        if not expr.args or not isinstance(expr, Expr):
            return expr
        if expr not in self.done:
            # A rule that leads back to this expression finds it as it was.
            self.done[expr] = expr
            self.done[expr] = self._rewritten(expr)
        return self.done[expr]

    def positive(self, expr: Expr) -> bool:
        if expr.is_positive or complement(expr) is not None or self._is_proved_positive(expr):
            return True
        if (plain := self._regularised(expr)) != expr:
            return self.positive(plain)
        if expr.is_Mul or expr.is_Pow:
            return all(map(self.positive, expr.args if expr.is_Mul else [expr.base]))
        return bool(expr.is_Add and complement(1 - expr) is not None)

    def _is_proved_positive(self, expr: Expr) -> bool:
        """The form as written is no less true, so a proof is not worth many steps."""
        steps = _STEPS_A_PROOF if len(self.given_up) < _MOST_GIVEN_UP else _STEPS_A_PROOF // 20
        if expr not in self.given_up:
            with suppress(OutOfSteps), budget(steps):
                return self.facts.positive(expr)
        self.given_up.add(expr)
        return False

    def either(self, first: Expr, second: Expr) -> Expr:
        return Either(first, second) if self.alternatives else first

    def _under(self, facts: Facts, *bound: Symbol) -> Rewriter:
        inner = Rewriter(facts, self.alternatives, (*self.bound, *bound))
        inner.given_up = self.given_up
        return inner

    def _is_input(self, expr: Expr) -> bool:
        """Whether it is given exactly, as a parameter is and a variable of integration is not."""
        return bool(expr.is_Symbol and expr not in self.bound and not isinstance(expr, Pinned))

    def vanishing_inputs(self, product: Expr) -> list[Expr]:
        """The parameters that may make it 0."""
        bases = (factor.as_base_exp()[0] for factor in Mul.make_args(product))
        return [base for base in bases if self._is_input(base) and not self.facts.nonzero(base)]

    def _rewritten(self, expr: Expr) -> Expr:
        if isinstance(expr, Piecewise):
            return self._piecewise(expr)
        if isinstance(expr, (Integral, Sum)):
            return self._with_limits(expr)
        if isinstance(expr, Root):
            return self._root(expr)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow:
            return self._power(expr)
        if isinstance(expr, log):
            return self.logarithm(expr.args[0])
        if isinstance(expr, sp.loggamma):
            return self._loggamma(expr.args[0])
        return self._function(expr) if expr.is_Function else expr

    def _piecewise(self, expr: Piecewise) -> Expr:
        branches: list[tuple[Expr, Boolean]] = []
        earlier = self.facts
        for value, condition in expr.args:
            inside = earlier if condition is S.true else earlier.given(condition)
            branches.append((self._under(inside)(value), condition))
            if condition.is_Relational:
                earlier = earlier.given(sp.Not(condition))
        return Piecewise(*branches, evaluate=False)

    def _root(self, expr: Root) -> Expr:
        """F(x) = p is also 1 − F(x) = 1 − p, and the side with the smaller probability has the digits."""
        inner = self._under(self.facts.between(expr.variable, expr.low, expr.high), expr.variable)
        rest, moving = expr.body.as_independent(expr.variable, as_Add=True)

        def shifted(by: Expr) -> Expr:
            body = inner(moving - by) + self(rest + by)
            return Expr.__new__(Root, sp.Lambda(expr.variable, body), self(expr.low), self(expr.high))

        whole = rest.as_coeff_Add()[0]
        if abs(whole) == 1 and rest.is_Add:
            return self.either(shifted(-whole), shifted(S.Zero))
        return self.either(shifted(S.Zero), shifted(S.One if rest.could_extract_minus_sign() else -S.One))

    def _with_limits(self, expr: Integral | Sum) -> Expr:
        facts = self.facts
        for variable, *ends in reversed(expr.limits):
            if len(ends) == 2:
                margin = 0 if isinstance(expr, Integral) else 1
                facts = facts.between(variable, ends[0] - margin, ends[1] + margin)
        # Any other end stays as it is, so that the distance from it can still be recognised in the integrand.
        limits = ([self(end) if end.has(Root, *QUANTILES) else end for end in limit] for limit in expr.limits)
        return as_given(expr.func, self._under(facts, *expr.variables)(expr.function), *limits)

    def _arguments(self, expr: Expr) -> Expr:
        arguments = [a.func(*map(self, a.args)) if isinstance(a, Tuple) else self(a) for a in expr.args]
        if tuple(arguments) == expr.args:
            return expr
        # Not knowing that the new arguments are real, SymPy would expand these in complex parts.
        if isinstance(expr, (sp.Abs, sp.Min, sp.Max, sp.sign, sp.floor, sp.ceiling)):
            return expr.func(*arguments, evaluate=False)
        if isinstance(expr, sp.Heaviside):
            return Expr.__new__(sp.Heaviside, *arguments)
        return build(expr.func, *arguments)

    def _function(self, expr: Expr) -> Expr:
        direct = self._arguments(expr)
        if isinstance(expr, tan) and not (share := 2 * expr.args[0] / pi).has(pi):
            # The angle that is left to the pole keeps its digits there.
            return self.either(direct, 1 / tan(self(pi / 2 * (1 - share)), evaluate=False))
        if (mirrored := record_of(expr).mirrored) is None:
            return direct
        image, places = mirrored(*expr.args)
        probabilities = [expr.args[place] for place in places if expr.args[place] not in (0, 1)]
        if all(map(self._is_input, probabilities)):
            return direct
        coefficient, function = image.as_coeff_Mul()
        image = coefficient * self._arguments(function)
        if all(near_one(p) and not isinstance(1 - p, betainv) for p in probabilities):
            return self.either(image, direct)
        return self.either(direct, image)

    def _power(self, expr: Expr) -> Expr:
        base, exponent = expr.args
        if not is_plain(exponent) and self.positive(base):
            logarithm = self.logarithm(base)
            if not isinstance(logarithm, log):
                return exp(self(exponent) * logarithm, evaluate=False)
        return self._arguments(expr)

    def _product(self, expr: Expr) -> Expr:
        pairs, rest = gamma_pairs(self._regularised(expr), self.positive)
        ratios = (self._gamma_ratio(a, d) ** self(power) for a, d, power in pairs)
        # Only an evaluator keeps what overflows as a logarithm.
        whole = None if self.alternatives else self._without_overflow(rest)
        return Mul(*ratios, *(map(self, Mul.make_args(rest)) if whole is None else [whole]))

    def _without_overflow(self, product: Expr) -> Expr | None:
        """A lone gamma function meets the powers that balance it, as in λ^k/Γ(k + 1), in one exponent."""
        factors = Mul.make_args(product)
        gammas = [f for f in factors if is_gamma_power(f) and self.positive(f.as_base_exp()[0].args[0])]
        if not gammas:
            return None
        lone = Mul(*gammas)
        for total in (f for f in factors if f.is_Add and any(map(grows, f.args)) and not f.has(Integral)):
            if total.has(sp.uppergamma, sp.lowergamma):
                return self(Mul(*(f for f in factors if f not in (*gammas, total)))) * Add(
                    *(self(lone * term) for term in total.args)
                )
        powers = [f for f in factors if f not in gammas and is_moving_power(f) and self.positive(f)]
        if not powers:
            return None
        exponent = Add(*map(self.logarithm, (*gammas, *powers)))
        return self(Mul(*(f for f in factors if f not in (*gammas, *powers)))) * exp(exponent, evaluate=False)

    def _joined(self, expr: Expr) -> Expr:
        """The exports have no routine for what these rules make."""
        for kind, rule in _IN_SUMS.items() if self.alternatives else ():
            if expr.is_Add and expr.has(kind):
                expr = rule(expr)
        return expr

    def _regularised(self, expr: Expr) -> Expr:
        expr = self._joined(expr)
        has_both = expr.has(sp.uppergamma, sp.lowergamma, sp.betainc) and expr.has(gamma, sp.beta)
        return regularised(expr, self.positive) if has_both else expr

    def _gamma_ratio(self, a: Expr, d: Expr) -> Expr:
        if d.is_Integer and abs(d) <= 4:
            factors = [self(a + k) for k in range(min(d, 0), max(d, 0))]
            return Mul(*factors) ** (1 if d > 0 else -1)
        return exp(self.log_gamma_ratio(a, d))

    def log_gamma_ratio(self, a: Expr, d: Expr) -> Expr:
        # Either argument may be nearly 0, and then it must be given, not recovered as a sum.
        return self.either(log_gamma_ratio(self(a), self(d)), -log_gamma_ratio(self(a + d), self(-d)))

    def _loggamma(self, argument: Expr) -> Expr:
        whole, rest = argument.as_coeff_Add()
        if whole in (1, 2) and rest is not S.Zero:
            return log_gamma_ratio(whole, self(rest))
        return build(sp.loggamma, self(argument))

    def _sum(self, expr: Expr) -> Expr:
        return summed(self, [self._regularised(term) for term in Add.make_args(self._joined(expr))])

    def logarithm(self, expr: Expr) -> Expr:
        """ln(expr), accurate also where expr is near 1 or outside the range of float64."""
        expr = self._regularised(expr)
        if isinstance(expr, exp):
            return self(expr.exp)
        if single := record_of(expr).logarithm:
            return single(*map(self, expr.args))
        if isinstance(expr, gamma) and self.positive(expr.args[0]):
            return self._loggamma(expr.args[0])
        if expr.is_Pow and self.positive(expr.base):
            return self(expr.exp) * self.logarithm(expr.base)
        if expr.is_Mul and (logarithm := self._log_of_product(expr)) is not None:
            return logarithm
        plain = build(log, self(expr))
        if expr.is_Add and (other_tail := complement(1 - expr)) is not None:
            return self.logarithm(other_tail)
        is_probability = complement(expr) is not None or (expr.is_Add and forms.is_one_less_a_power(expr))
        if is_probability and expr.has(*self.bound) and not self.alternatives:
            # Over a whole range a probability comes near both 0 and 1, and no one form serves.
            is_large = sp.Gt(self(expr), S.Half, evaluate=False)
            return Piecewise((log1p(self(expr - 1)), is_large), (plain, True), evaluate=False)
        if expr.is_Add and S.One in expr.args:
            return self.either(log1p(self(expr - 1)), plain)
        if near_one(expr):
            return log1p(self(expr - 1))
        if expr.is_Add or complement(expr) is not None or expr in self.bound:
            return self.either(plain, log1p(self(expr - 1)))
        return plain

    def _log_of_product(self, expr: Expr) -> Expr | None:
        pairs, rest = gamma_pairs(expr, self.positive)
        logarithms = [self(power) * self.log_gamma_ratio(a, d) for a, d, power in pairs]
        by_power: dict[Expr, list[Expr]] = {}
        others = []
        for factor in Mul.make_args(rest):
            base, power = factor.as_base_exp()
            if (
                base is S.Exp1
                or record_of(base).logarithm
                or (isinstance(base, gamma) and self.positive(base))
            ):
                logarithms.append(self(power) * self.logarithm(base))
            elif (is_plain(power) and not grows(base)) or not self.positive(base):
                others.append(factor)
            else:
                flipped = power.could_extract_minus_sign()
                by_power.setdefault(-power if flipped else power, []).append(1 / base if flipped else base)
        if not logarithms and not by_power:
            return self._log_of_quotient(expr)
        logarithms += [self(power) * self.logarithm(Mul(*bases)) for power, bases in by_power.items()]
        return Add(*logarithms, self.logarithm(Mul(*others)))

    def _log_of_quotient(self, expr: Expr) -> Expr | None:
        top, bottom = fraction(expr)
        if bottom is S.One or (bottom.is_Number and not top.is_Add):
            return None
        if not self.positive(bottom):
            top, bottom = -top, -bottom
            if not self.positive(bottom):
                return None
        excess = sp.expand_mul(top - bottom, deep=False)
        above = log1p(self(excess) / self(bottom))
        if self.facts.nonnegative(excess):
            return above
        if self.facts.nonpositive(excess):
            return -log1p(self(-excess) / self(top))
        return self.either(build(log, self(expr)), above)
