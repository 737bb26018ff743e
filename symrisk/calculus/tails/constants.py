"""Decides whether a coefficient or an exponent of a series is positive, negative or zero."""

from sympy import Expr, Integral, Lt, Mul, Pow, S, exp, gamma, oo

from symrisk.calculus.identity import is_identically_zero
from symrisk.signs.factoring import with_common_factors
from symrisk.signs.facts import Facts
from symrisk.special.masks import NEGATIVE, POSITIVE, ZERO, relation
from symrisk.special.numbers import build
from symrisk.special.series import Undecided


def finite(value: Expr) -> Expr:
    # SymPy computes a constant to answer any question about it, and at great length if it is 0 in disguise.
    if value.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit) or (value.has(oo, -oo) and value.is_infinite):
        raise Undecided
    return value


class Constants:
    """Expressions in the parameters alone, under some facts."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self._signs: dict[Expr, int] = {}

    def sign(self, value: Expr) -> int:
        """The sign of a constant. It raises `Fork` where that depends on the parameters."""
        if value.is_Rational:
            return (value.p > 0) - (value.p < 0)
        if value not in self._signs:
            self._signs[value] = self._decided_sign(finite(value))
        return self._signs[value]

    def _decided_sign(self, value: Expr) -> int:
        if self.facts.positive(value):
            return 1
        if self.facts.negative(value):
            return -1
        if self._is_zero(value):
            return 0
        if self.facts.decide(relation(value, POSITIVE)):
            return 1
        return -1 if self.facts.decide(relation(value, NEGATIVE)) else 0

    def vanishes(self, value: Expr) -> bool:
        """Whether a constant is zero, without splitting on its sign."""
        if value.is_Rational:
            return value is S.Zero
        if finite(value).is_Add:
            value = with_common_factors(value)
        if value.is_Mul:
            return any(self._factor_vanishes(factor) for factor in value.args)
        return self._factor_vanishes(value)

    def _factor_vanishes(self, value: Expr) -> bool:
        # The expression is defined, so what it divides by is not zero.
        if isinstance(value, exp | gamma) or (value.is_Pow and value.exp.is_negative):
            return False
        if value.is_Pow and not self.vanishes(value.base):
            return False
        if self.facts.nonzero(value) or self._is_mass(value):
            return False
        return self._is_zero(value) or self.facts.decide(relation(value, ZERO))

    def _is_mass(self, value: Expr) -> bool:
        """Whether it is the integral of a positive function over a range of some width."""
        if not isinstance(value, Integral) or len(value.limits) != 1 or len(value.limits[0]) != 3:
            return False
        variable, low, high = value.limits[0]
        is_wide = self.facts.holds(Lt(low, high)) or high is S.Infinity or low is S.NegativeInfinity
        return is_wide and self.facts.between(variable, low, high).positive(value.function)

    def _is_zero(self, value: Expr) -> bool:
        if self.facts.zero(value) or (value.is_Add and is_identically_zero(value, self.facts)):
            return True
        # A whole integral, such as the total mass of a density, makes no condition that anyone can read.
        if value.has(Integral):
            raise Undecided
        return False

    def power(self, base: Expr, exponent: Expr) -> Expr:
        """A constant to a power, factor by factor, so that equal coefficients are written alike."""
        if exponent.is_Integer:
            return base**exponent
        taken, left = S.One, S.One
        for factor in Mul.make_args(base):
            inner, inner_exponent = factor.as_base_exp()
            if self.facts.positive(inner):
                taken *= build(Pow, inner, inner_exponent * exponent)
            else:
                left *= factor
        return taken * left**exponent
