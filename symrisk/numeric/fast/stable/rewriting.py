"""Rewrites toward log1p, expm1, complements and ratios of gamma functions."""

from __future__ import annotations

from itertools import permutations

from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Gt,
    Integral,
    Lambda,
    Max,
    Min,
    Mul,
    Not,
    Piecewise,
    S,
    Sum,
    Symbol,
    Tuple,
    beta,
    betainc,
    ceiling,
    exp,
    expand_mul,
    floor,
    gamma,
    log,
    loggamma,
    lowergamma,
    sign,
    tan,
    uppergamma,
)
from sympy.logic.boolalg import Boolean

from symrisk.calculus.algebra import QUANTILES
from symrisk.calculus.facts import Facts
from symrisk.numeric.fast.stable.complements import complement, cotangent_of, mirrored
from symrisk.numeric.fast.stable.functions import Either, expm1, log1p, log_gamma_ratio, log_Phi
from symrisk.numeric.fast.stable.gammas import gamma_pairs, is_gamma_power, is_moving_power, regularised
from symrisk.numeric.fast.stable.owen import with_owen_sum
from symrisk.special import Held, IntegerRoot, Phi, Pinned, Root, betainv, parameters_of
from symrisk.special.numbers import build

_LONGEST_SUM = 12
_LARGEST_PLAIN_POWER = 64


def stable_form(expr: Expr, facts: Facts) -> Expr:
    """An expression equal to `expr` wherever `facts` hold, which loses fewer digits in floating point."""
    return _Rewriter(facts, alternatives=False)(expr)


def stable_alternatives(expr: Expr, facts: Facts) -> Expr:
    """The stable form, with an `Either` wherever the best form depends on the values."""
    return _Rewriter(facts, alternatives=True)(expr)


class _Rewriter:
    def __init__(self, facts: Facts, alternatives: bool, bound: tuple[Symbol, ...] = ()) -> None:
        self.facts = facts
        self.bound = bound
        self.alternatives = alternatives
        self.done: dict[Basic, Basic] = {}

    def __call__(self, expr: Basic) -> Basic:
        if not expr.args or not isinstance(expr, Expr):
            return expr
        if expr not in self.done:
            # A rule that leads back to this expression finds it as it was.
            self.done[expr] = expr
            self.done[expr] = self._rewritten(expr)
        return self.done[expr]

    def positive(self, expr: Expr) -> bool:
        if expr.is_positive or complement(expr) is not None or self.facts.positive(expr):
            return True
        if (plain := self._regularised(expr)) != expr:
            return self.positive(plain)
        if expr.is_Mul or expr.is_Pow:
            return all(map(self.positive, expr.args if expr.is_Mul else [expr.base]))
        return bool(expr.is_Add and complement(1 - expr) is not None)

    def either(self, first: Expr, second: Expr) -> Expr:
        return Either(first, second) if self.alternatives else first

    def _under(self, facts: Facts, *bound: Symbol) -> _Rewriter:
        return _Rewriter(facts, self.alternatives, (*self.bound, *bound))

    def _is_input(self, expr: Expr) -> bool:
        """Whether it is given exactly, as a parameter is and a variable of integration is not."""
        return bool(expr.is_Symbol and expr not in self.bound and not isinstance(expr, Pinned))

    def _rewritten(self, expr: Expr) -> Expr:
        if isinstance(expr, Piecewise):
            return self._piecewise(expr)
        if isinstance(expr, (Integral, Sum)):
            return self._with_limits(expr)
        if isinstance(expr, Root):
            return self._root(expr)
        if isinstance(expr, IntegerRoot) or not (
            expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function
        ):
            return expr
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow:
            return self._power(expr)
        if isinstance(expr, log):
            return self.logarithm(expr.args[0])
        if isinstance(expr, loggamma):
            return self._loggamma(expr.args[0])
        return self._function(expr)

    def _piecewise(self, expr: Piecewise) -> Expr:
        branches: list[tuple[Expr, Boolean]] = []
        earlier = self.facts
        for value, condition in expr.args:
            inside = earlier if condition is S.true else earlier.given(condition)
            branches.append((self._under(inside)(value), condition))
            if condition.is_Relational:
                earlier = earlier.given(Not(condition))
        return Piecewise(*branches, evaluate=False)

    def _root(self, expr: Root) -> Expr:
        """F(x) = p is also 1 − F(x) = 1 − p, and the side with the smaller probability has the digits."""
        inner = self._under(self.facts.between(expr.variable, expr.low, expr.high), expr.variable)
        rest, moving = expr.body.as_independent(expr.variable, as_Add=True)

        def shifted(by: Expr) -> Expr:
            body = inner(moving - by) + self(rest + by)
            return Expr.__new__(Root, Lambda(expr.variable, body), self(expr.low), self(expr.high))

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
        limits = (
            Tuple(*(self(end) if end.has(Root, *QUANTILES) else end for end in limit))
            for limit in expr.limits
        )
        # The constructors would fold every Piecewise of the integrand into one.
        rebuilt = Expr.__new__(expr.func, self._under(facts, *expr.variables)(expr.function), *limits)
        rebuilt.is_commutative = True
        return rebuilt

    def _arguments(self, expr: Expr) -> Expr:
        arguments = [a.func(*map(self, a.args)) if isinstance(a, Tuple) else self(a) for a in expr.args]
        if tuple(arguments) == expr.args:
            return expr
        # Not knowing that the new arguments are real, SymPy would expand these in complex parts.
        if isinstance(expr, (Abs, Min, Max, sign, floor, ceiling)):
            return expr.func(*arguments, evaluate=False)
        return build(expr.func, *arguments)

    def _function(self, expr: Expr) -> Expr:
        direct = self._arguments(expr)
        if (angle := cotangent_of(expr)) is not None:
            return self.either(direct, 1 / tan(self(angle), evaluate=False))
        if (mirror := mirrored(expr)) is None:
            return direct
        image, places = mirror
        probabilities = [expr.args[place] for place in places if expr.args[place] not in (0, 1)]
        if all(map(self._is_input, probabilities)):
            return direct
        coefficient, function = image.as_coeff_Mul()
        image = coefficient * self._arguments(function)
        is_upper_tail = expr.args[-1] == 1 and all(isinstance(p, betainv) for p in probabilities)
        if is_upper_tail or all(map(_near_one, probabilities)):
            return self.either(image, direct)
        return self.either(direct, image)

    def _power(self, expr: Expr) -> Expr:
        base, exponent = expr.args
        if not _is_plain(exponent) and self.positive(base):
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
        for total in (f for f in factors if f.is_Add and any(map(_grows, f.args)) and not f.has(Integral)):
            if total.has(uppergamma, lowergamma):
                return self(Mul(*(f for f in factors if f not in (*gammas, total)))) * Add(
                    *(self(lone * term) for term in total.args)
                )
        powers = [f for f in factors if f not in gammas and is_moving_power(f) and self.positive(f)]
        if not powers:
            return None
        exponent = Add(*map(self.logarithm, (*gammas, *powers)))
        return self(Mul(*(f for f in factors if f not in (*gammas, *powers)))) * exp(exponent, evaluate=False)

    def _regularised(self, expr: Expr) -> Expr:
        if expr.is_Add and self.alternatives:
            expr = with_owen_sum(expr)
        has_both = expr.has(uppergamma, lowergamma, betainc) and expr.has(gamma, beta)
        return regularised(expr, self.positive) if has_both else expr

    def _gamma_ratio(self, a: Expr, d: Expr) -> Expr:
        if d.is_Integer and abs(d) <= 4:
            factors = [self(a + k) for k in range(min(d, 0), max(d, 0))]
            return Mul(*factors) ** (1 if d > 0 else -1)
        return exp(self._log_gamma_ratio(a, d))

    def _log_gamma_ratio(self, a: Expr, d: Expr) -> Expr:
        # Either argument may be nearly 0, and then it must be given, not recovered as a sum.
        return self.either(log_gamma_ratio(self(a), self(d)), -log_gamma_ratio(self(a + d), self(-d)))

    def _loggamma(self, argument: Expr) -> Expr:
        whole, rest = argument.as_coeff_Add()
        if whole in (1, 2) and rest is not S.Zero:
            return log_gamma_ratio(whole, self(rest))
        return build(loggamma, self(argument))

    def _sum(self, expr: Expr) -> Expr:
        expr = with_owen_sum(expr) if self.alternatives else expr
        terms = [self._regularised(term) for term in Add.make_args(expr)]
        joined = []
        if len(terms) <= _LONGEST_SUM:
            for rule in (self._complementary, self._logarithms, self._exponentials, self._fractions):
                for first, second in permutations(terms, 2):
                    if first in terms and second in terms and (pair := rule(first, second)) is not None:
                        terms.remove(first)
                        terms.remove(second)
                        joined.append(pair)
        return Add(*joined, *map(self, terms))

    def _complementary(self, first: Expr, second: Expr) -> Expr | None:
        """c − c·F as c·(1 − F), and c·F − c·G from whichever tail is the smaller."""
        for factor in Mul.make_args(second):
            if (other_tail := complement(factor)) is None:
                continue
            weight = -second / factor
            if first == weight:
                return self(weight) * self(other_tail)
            minuend = first / weight
            if minuend.func == factor.func and (tail := complement(minuend)) is not None:
                direct, image = self(minuend) - self(factor), self(other_tail) - self(tail)
                return self(weight) * self.either(direct, image)
        return None

    def _logarithms(self, first: Expr, second: Expr) -> Expr | None:
        """c·ln a − c·ln b as the logarithm of a ratio that may be near 1."""
        for factor in Mul.make_args(second):
            if isinstance(factor, (log, loggamma)):
                weight = -second / factor
                minuend = first / weight
                if minuend.func != factor.func:
                    continue
                top, bottom = minuend.args[0], factor.args[0]
                if self.positive(top) and self.positive(bottom):
                    if isinstance(factor, loggamma):
                        return self(weight) * self._log_gamma_ratio(bottom, top - bottom)
                    return self(weight) * self.logarithm(top / bottom)
        return None

    def _exponentials(self, first: Expr, second: Expr) -> Expr | None:
        """A − B as B·expm1(ln(A/B)), where A/B holds a power that tends to 1 with its exponent."""
        if not _grows(first) or (_grows(second) and first.could_extract_minus_sign()):
            return None
        ratio = -first / second
        if not _grows(ratio) or ratio.has(Integral, Sum) or not self.positive(ratio):
            return None
        logarithm = self.logarithm(ratio)
        # A factor with a plain logarithm does not tend to 1, so there is nothing to gain.
        if any(isinstance(term.as_coeff_Mul()[1], log) for term in Add.make_args(logarithm)):
            return None
        stable = -self(second) * expm1(logarithm)
        return stable if second.is_Number else self.either(stable, self(first) + self(second))

    def _fractions(self, first: Expr, second: Expr) -> Expr | None:
        """n/d + c over one denominator, where terms then cancel exactly: 1 − 1/(1 + y) is y/(1 + y)."""
        numerator, denominator = _fraction(first)
        if not second.is_Number or not (denominator.is_Add or denominator.is_Symbol):
            return None
        top = numerator + second * denominator
        shorter = len(Add.make_args(top)) < len(Add.make_args(numerator) + Add.make_args(denominator))
        # The difference of two given numbers is exact where their quotient less 1 is not.
        if not (shorter or (abs(second) == 1 and (-second * numerator).is_Symbol and denominator.is_Symbol)):
            return None
        return self(top) / self(denominator)

    def logarithm(self, expr: Expr) -> Expr:
        """ln(expr), accurate also where expr is near 1 or outside the range of float64."""
        expr = self._regularised(expr)
        if isinstance(expr, exp):
            return self(expr.exp)
        if isinstance(expr, Phi):
            return log_Phi(self(expr.args[0]))
        if isinstance(expr, gamma) and self.positive(expr.args[0]):
            return self._loggamma(expr.args[0])
        if expr.is_Pow and self.positive(expr.base):
            return self(expr.exp) * self.logarithm(expr.base)
        if expr.is_Mul and (logarithm := self._log_of_product(expr)) is not None:
            return logarithm
        plain = build(log, self(expr))
        if expr.is_Add and (other_tail := complement(1 - expr)) is not None:
            return self.logarithm(other_tail)
        if expr.is_Add and S.One in expr.args:
            return self.either(log1p(self(expr - 1)), plain)
        if _near_one(expr):
            return log1p(self(expr - 1))
        if complement(expr) is not None and expr.has(*self.bound) and not self.alternatives:
            # Over a whole range a probability comes near both 0 and 1, and no one form serves.
            is_large = Gt(self(expr), S.Half, evaluate=False)
            return Piecewise((log1p(self(expr - 1)), is_large), (plain, True), evaluate=False)
        if expr.is_Add or complement(expr) is not None or expr in self.bound:
            return self.either(plain, log1p(self(expr - 1)))
        return plain

    def _log_of_product(self, expr: Expr) -> Expr | None:
        pairs, rest = gamma_pairs(expr, self.positive)
        logarithms = [self(power) * self._log_gamma_ratio(a, d) for a, d, power in pairs]
        by_power: dict[Expr, list[Expr]] = {}
        others = []
        for factor in Mul.make_args(rest):
            base, power = factor.as_base_exp()
            if base is S.Exp1 or (isinstance(base, (gamma, Phi)) and self.positive(base)):
                logarithms.append(self(power) * self.logarithm(base))
            elif (_is_plain(power) and not _grows(base)) or not self.positive(base):
                others.append(factor)
            else:
                flipped = power.could_extract_minus_sign()
                by_power.setdefault(-power if flipped else power, []).append(1 / base if flipped else base)
        if not logarithms and not by_power:
            return self._log_of_quotient(expr)
        logarithms += [self(power) * self.logarithm(Mul(*bases)) for power, bases in by_power.items()]
        return Add(*logarithms, self.logarithm(Mul(*others)))

    def _log_of_quotient(self, expr: Expr) -> Expr | None:
        top, bottom = _fraction(expr)
        if bottom is S.One or (bottom.is_Number and not top.is_Add):
            return None
        if not self.positive(bottom):
            top, bottom = -top, -bottom
            if not self.positive(bottom):
                return None
        excess = expand_mul(top - bottom, deep=False)
        above = log1p(self(excess) / self(bottom))
        if self.facts.nonnegative(excess):
            return above
        if self.facts.nonpositive(excess):
            return -log1p(self(-excess) / self(top))
        return self.either(build(log, self(expr)), above)


def _is_plain(exponent: Expr) -> bool:
    return bool(exponent.is_Rational and exponent.q <= 2 and abs(exponent) <= _LARGEST_PLAIN_POWER)


def _near_one(expr: Expr) -> bool:
    """Whether its distance from 1 is the simpler, or for a number the smaller, quantity."""
    value = expr.value if isinstance(expr, (Pinned, Held)) else expr
    if value.is_Rational:
        return bool(0 < abs(1 - value) < S.One / 100)
    return bool(expr.is_Add and S.One in expr.args)


def _grows(term: Expr) -> bool:
    powers = (factor.as_base_exp() for factor in Mul.make_args(term))
    return any(
        isinstance(base, (gamma, beta))
        or (not power.is_Integer and bool(parameters_of(base) or parameters_of(power)))
        for base, power in powers
    )


def _fraction(term: Expr) -> tuple[Expr, Expr]:
    """The factors with a negative whole power go below the line."""
    below = [f for f in Mul.make_args(term) if f.is_Pow and f.exp.is_Integer and f.exp < 0]
    return Mul(*(f for f in Mul.make_args(term) if f not in below)), Mul(*(1 / f for f in below))
