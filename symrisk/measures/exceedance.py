"""Measures of the losses that exceed VaR. They differ from TVaR where VaR falls on an atom."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, ClassVar

from sympy import And, Expr, Limit, Or, nan, oo

from symrisk.budget import OutOfSteps, charged
from symrisk.errors import SymriskError
from symrisk.measures.distortions.quantiles import TVaR, VaR
from symrisk.measures.levels import level_alternatives, tail_of
from symrisk.measures.measure import Measure
from symrisk.parameters import Parameter, level, spell
from symrisk.special.numbers import fits_a_condition, pin, release
from symrisk.special.unknown import Unknown
from symrisk.special.variables import bound_variable

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.results.formula import Formula


class _BeyondVaR(Measure):
    alpha = Parameter(level)
    alternatives = level_alternatives(level)
    _of_amount: ClassVar[str]
    """The law whose mean is the like of this measure at an amount."""

    def _bind(self, given: dict[str, Expr], omitted: frozenset[str]) -> None:
        if (value := given.get("alpha")) is not None and value.is_Rational and value >= 1:
            shown = spell(value)
            other = f"the level {shown}%, write {spell(value / 100)}"
            other = other if value < 100 else f"1 in {shown}, write return_period={shown}"
            raise SymriskError(
                f"alpha = {shown} is outside {level}, as {type(self).__name__} takes a level; for the amount "
                f"{shown}, take the Mean() of X.{self._of_amount.format(shown)}, and for {other}"
            )
        super()._bind(given, omitted)

    def _part(self, family: type[VaR | TVaR], loss: Loss) -> Formula:
        from symrisk.choquet.combining import as_part
        from symrisk.choquet.derivation import distorted

        return as_part(family.__name__, distorted(family(**self.parameters).expression, loss, self.domain))

    def _conditional(self, loss: Loss, with_var: bool) -> Formula:
        """E[X − VaR given X > VaR], plus VaR if asked for."""
        from symrisk.choquet.combining import as_part, function_of, where_not_finite

        def combine(var: Expr, tvar: Expr, exceeding: Expr) -> Expr:
            ratio = tail_of(self.alpha) / exceeding
            return ratio * tvar + (int(with_var) - ratio) * var

        var = self._part(VaR, loss)
        exceeding, tvar = self._exceeding(loss, var), self._part(TVaR, loss)
        text = "The mean excess is (1 − α)·(TVaR − VaR) over the probability of exceeding VaR."
        otherwise = where_not_finite(exceeding, {nan: nan}, oo)
        return function_of(combine, [var, tvar, as_part("P(X > VaR)", exceeding)], otherwise, text)

    def _exceeding(self, loss: Loss, var: Formula) -> Formula:
        """P(X > VaR), marked undefined where it is 0."""
        from symrisk.calculus.identity import is_identically_zero
        from symrisk.choquet.assembly import MOST_CASES
        from symrisk.choquet.check import check
        from symrisk.choquet.operations.cutting import tail_beyond_quantile
        from symrisk.choquet.shapes import Atom
        from symrisk.results.formula import Formula
        from symrisk.signs.cases import TooManyCases, branchwise, cases, piecewise
        from symrisk.signs.facts import Facts

        def work(facts: Facts) -> Expr | None:
            pieces = loss.pieces(facts)
            tail = tail_beyond_quantile(pieces, tail_of(self.alpha), facts)
            is_unbounded = not isinstance(pieces[-1], Atom) and pieces[-1].high == oo
            return tail if is_unbounded or facts.decide(tail > 0) else None

        domain = And(self.domain, loss.domain)
        if loss.open_totals:
            return loss.open_totals[0].exceeding(loss, tail_of(self.alpha), self.domain)
        if loss.unknowns:
            value = loss.survival_expression(pin(var.expr))
            if is_identically_zero(value - tail_of(self.alpha), Facts(domain)):
                value = tail_of(self.alpha)
            return Formula(release(value), domain, None if value.has(Unknown) else True, nan)
        if var.closed and fits_a_condition(var.expr):
            declared = release(branchwise(loss.survival_expression, pin(var.expr)))
        else:  # SymPy would compute an integral that stood in a condition.
            amount = bound_variable("x", var.expr)
            declared = Limit(release(loss.survival_expression(amount)), amount, var.expr, "+")
        with suppress(TooManyCases, OutOfSteps), charged():
            found = cases(work, Facts(domain), MOST_CASES)
            defined = [case for case in found if case.value is not None]
            where = Or(*(case.condition for case in defined))
            where = release(Facts(domain).reduce(where)) if found != defined else True
            value = release(piecewise(defined))
            if checked := check(Formula(value, domain, where, nan, definition=value), declared):
                return checked.replace(steps=())
        return Formula(declared, domain, None, nan, definition=declared)


class CTE(_BeyondVaR):
    """Conditional tail expectation: E[X given X > VaR]. It is undefined if nothing exceeds VaR."""

    _of_amount = "truncate({})"
    aliases = ("ConditionalTailExpectation",)
    _known_as = ("tail conditional expectation", "TCE")

    def formula(self, loss: Loss) -> Formula:
        return self._conditional(loss, with_var=True)


class MeanExcess(_BeyondVaR):
    """E[X − VaR given X > VaR]. For the mean excess over an amount d, take the mean of `law.excess(d)`."""

    _known_as = ("mean residual life",)
    _of_amount = "excess({})"

    def formula(self, loss: Loss) -> Formula:
        return self._conditional(loss, with_var=False)


class StopLossPremium(_BeyondVaR):
    """E[max(X − VaR, 0)]. For a retention d that is an amount, take the mean of `law.layer(attachment=d)`."""

    _of_amount = "layer(attachment={})"
    aliases = ("StopLoss",)

    def formula(self, loss: Loss) -> Formula:
        from symrisk.choquet.combining import function_of

        text = "The stop-loss premium at VaR is (1 − α)·(TVaR − VaR)."
        parts = [self._part(family, loss) for family in (VaR, TVaR)]
        return function_of(lambda var, tvar: tail_of(self.alpha) * (tvar - var), parts, oo, text)
