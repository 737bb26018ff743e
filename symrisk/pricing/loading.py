"""The loading of a premium over the mean, which is never ∞ − ∞."""

from __future__ import annotations

from sympy import Expr, S, nan, oo

from symrisk.calculus.cases import cases, piecewise
from symrisk.calculus.facts import Facts
from symrisk.calculus.pieces import smooth_pieces
from symrisk.calculus.tails import limit
from symrisk.measures.distortion import Distortion
from symrisk.measures.measure import Measure
from symrisk.results.formula import Formula
from symrisk.special.numbers import release, substitute
from symrisk.special.variables import U


def loading(measure: Measure, premium: Formula, mean: Formula) -> Formula:
    """premium − mean, for a loss that is bounded below.

    Where both are infinite, the loading is ∫ (g(S) − S) dx, and the slope of g at 0 settles it.
    """
    difference = premium - mean
    if not difference.otherwise.has(nan):
        return difference
    if isinstance(measure, Distortion) and measure.expression == U:
        return Formula(S.Zero, difference.domain, parameters=difference.parameters)
    settled = substitute(difference.otherwise, {nan: infinite_loading(measure)})
    return difference.replace(
        otherwise=settled, expr=settled if difference.finite_if == S.false else difference.expr
    )


def infinite_loading(measure: Measure) -> Expr:
    """The loading when the premium and the mean are both infinite. It is nan only if g has slope 1 at 0."""
    if not isinstance(measure, Distortion):
        return oo
    if measure.expression == U:
        return S.Zero

    def work(facts: Facts) -> Expr:
        near_zero = smooth_pieces(measure.expression, U, S.Zero, S.One, facts)[0].expr
        quotient = limit(near_zero / U, U, S.Zero, 1, facts)
        if quotient is None:
            return nan
        quotient = facts.resolve(quotient)
        return (
            oo if quotient == oo or facts.decide(quotient > 1) else -oo if facts.decide(quotient < 1) else nan
        )

    return release(piecewise(cases(work, Facts(measure.domain))))
