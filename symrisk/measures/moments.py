"""Expectations, and the measures that are functions of a few of them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Expr, Rational, S, Symbol, exp, nan, oo, sqrt

from symrisk.measures.measure import Measure
from symrisk.parameters import Parameter, real
from symrisk.special.numbers import pin, release
from symrisk.special.variables import X

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.results.formula import Formula


class MomentMeasure(Measure):
    """A function of the expectations of some payoffs. It is finite where all of them are."""

    @property
    def payoffs(self) -> tuple[Expr, ...]:
        """Functions of X."""
        raise NotImplementedError

    def combine(self, *means: Expr) -> Expr:
        """The measure, from the expectation of each payoff."""
        return means[0]

    def formula(self, loss: Loss) -> Formula:
        from symrisk.choquet.combining import function_of

        means = self._means(loss)
        if len(means) == 1 and self.combine(X) == X:
            return means[0]
        return function_of(self.combine, means, self._otherwise(*means), "Combine these expectations.")

    def _means(self, loss: Loss) -> list[Formula]:
        return [self._mean(payoff, loss) for payoff in self.payoffs]

    def _mean(self, payoff: Expr, loss: Loss, shift: Expr = S.Zero) -> Formula:
        """E[payoff(X − shift)], under the name of the plain moment."""
        from symrisk.choquet.combining import as_part
        from symrisk.choquet.derivation import expectation
        from symrisk.printing.text import pretty

        found = expectation(pin(payoff).xreplace({X: X - shift}), loss, self.domain)
        if len(self.payoffs) == 1:
            return found
        return as_part(f"E[{pretty(release(payoff).xreplace({X: Symbol('X')}))}]", found)

    def _otherwise(self, *means: Formula) -> Expr:
        """The value where some expectation is not finite."""
        return means[0].otherwise


class SpreadMeasure(MomentMeasure):
    """A function of the mean and the variance. The variance is infinite wherever E[X²] is."""

    @property
    def payoffs(self) -> tuple[Expr, ...]:
        return X, X**2

    def _means(self, loss: Loss) -> list[Formula]:
        mean = self._mean(X, loss)
        if not mean.expr.is_Rational:
            return [mean, self._mean(X**2, loss)]
        # A large sample is summed in floating point, where E[X²] − mean² would cancel.
        variance = self._mean(X**2, loss, pin(mean.expr))
        square = mean.expr**2
        definition = None if variance.definition is None else variance.definition + square
        second = {"expr": variance.expr + square, "definition": definition}
        return [mean, variance.replace(**second, checked=variance.checked, evidence=variance.evidence)]

    def _otherwise(self, *means: Formula) -> Expr:
        from symrisk.choquet.combining import where_not_finite

        return where_not_finite(means[0], {oo: oo, -oo: oo, nan: nan}, oo)


class Variance(SpreadMeasure):
    """E[(X − E[X])²]. It is infinite if E[X²] is, and undefined if the mean is."""

    def combine(self, *means: Expr) -> Expr:
        return means[1] - means[0] ** 2


class StandardDeviation(SpreadMeasure):
    """The square root of the variance."""

    _known_as = ("SD", "volatility")

    def combine(self, *means: Expr) -> Expr:
        return sqrt(means[1] - means[0] ** 2)


class Skewness(MomentMeasure):
    """E[(X − E[X])³] over the cube of the standard deviation. It is undefined if the variance is infinite."""

    @property
    def payoffs(self) -> tuple[Expr, ...]:
        return X, X**2, X**3

    def combine(self, *means: Expr) -> Expr:
        mean, second, third = means
        return (third - 3 * mean * second + 2 * mean**3) / (second - mean**2) ** Rational(3, 2)

    def _means(self, loss: Loss) -> list[Formula]:
        mean = self._mean(X, loss)
        # Skewness ignores a shift, and moments about a numeric mean do not cancel.
        centre = pin(mean.expr) if mean.expr.is_Rational else S.Zero
        return [self._mean(X**power, loss, centre) for power in (1, 2, 3)]

    def _otherwise(self, *means: Formula) -> Expr:
        from symrisk.choquet.combining import where_not_finite

        return where_not_finite(means[1], {oo: nan}, means[2].otherwise)


class Moment(MomentMeasure):
    """E[X^k]. Unless k is a whole number, the loss must not be negative."""

    k = Parameter(real)

    @property
    def payoffs(self) -> tuple[Expr, ...]:
        return (X**self.k,)

    def _means(self, loss: Loss) -> list[Formula]:
        from symrisk.choquet.derivation import expectation
        from symrisk.measures.payoffs import where_defined

        if self.k.is_Integer and self.k >= 0:
            return super()._means(loss)
        (payoff,) = self.payoffs
        return [expectation(pin(payoff), loss, where_defined(pin(payoff), loss, self.domain))]


class MomentGeneratingFunction(MomentMeasure):
    """E[exp(t·X)]."""

    aliases = ("MGF",)
    t = Parameter(real)

    @property
    def payoffs(self) -> tuple[Expr, ...]:
        return (exp(self.t * X),)
