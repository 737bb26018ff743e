"""Four measures of the tail that are no distortions: expectile, EVaR, bPOE and tail variance."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import nan, oo

from symrisk.measures.distortions.quantiles import TVaR
from symrisk.measures.levels import level_alternatives, level_or_zero, tail_of
from symrisk.measures.measure import Measure
from symrisk.parameters import Parameter, level, real
from symrisk.special.numbers import pin
from symrisk.special.variables import X

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.results.formula import Formula


class Expectile(Measure):
    """The e with tau·E[max(X − e, 0)] = (1 − tau)·E[max(e − X, 0)]. It is finite where the mean is."""

    tau = Parameter(level)

    def formula(self, loss: Loss) -> Formula:
        from symrisk.measures.equations import expectile

        return expectile(tail_of(self.tau), loss, self.domain)


class EVaR(Measure):
    """Entropic value at risk: the infimum over t > 0 of (ln E[exp(t·X)] − ln(1 − alpha))/t."""

    aliases = ("EntropicVaR",)
    _known_as = ("entropic value at risk",)
    alpha = Parameter(level)
    alternatives = level_alternatives(level)

    def formula(self, loss: Loss) -> Formula:
        from symrisk.measures.equations import entropic_value_at_risk

        return entropic_value_at_risk(tail_of(self.alpha), loss, self.domain)


class BPOE(Measure):
    """Buffered probability of exceedance: the 1 − alpha at which TVaR(alpha) is the threshold.

    It is 1 at or below the mean, P(X = threshold) at the largest loss, and 0 above that.
    """

    _known_as = ("buffered probability of exceedance",)
    threshold = Parameter(real)

    def formula(self, loss: Loss) -> Formula:
        from symrisk.measures.equations import buffered_probability

        return buffered_probability(pin(self.threshold), loss, self.domain)


class TailVariance(Measure):
    """The variance of the quantile at a level drawn uniformly from (alpha, 1). Its mean is TVaR(alpha)."""

    alpha = Parameter(level_or_zero)
    alternatives = level_alternatives(level_or_zero)

    def formula(self, loss: Loss) -> Formula:
        from symrisk.choquet.combining import as_part, function_of, where_not_finite
        from symrisk.choquet.derivation import distorted

        g = TVaR(**self.parameters).expression
        mean = distorted(g, loss, self.domain)
        # A large sample is summed in floating point, where the second moment less mean² would cancel.
        centre = pin(mean.expr) if mean.expr.is_Rational else 0
        second = distorted(g, loss, self.domain, (X - centre) ** 2)
        otherwise = where_not_finite(mean, {oo: oo, -oo: oo, nan: nan}, oo)
        text = "The tail variance is the tail's second moment less the square of TVaR."
        parts = [as_part("TVaR", mean), as_part("the tail's second moment", second)]
        return function_of(lambda first, square: square - (first - centre) ** 2, parts, otherwise, text)
