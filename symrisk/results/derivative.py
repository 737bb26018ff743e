"""The partial derivative of a formula."""

from sympy import Symbol, false, nan

from symrisk.calculus.differentiate import differentiate
from symrisk.results.formula import Formula
from symrisk.results.step import Step


def derivative(formula: Formula, symbol: Symbol) -> Formula:
    """The derivative where the formula is finite, and nan elsewhere."""
    expr = nan if formula.finite_if == false else differentiate(formula.expr, symbol)
    return Formula(
        expr,
        formula.domain,
        formula.finite_if,
        otherwise=nan,
        steps=(*formula.steps, Step("differentiate", f"Differentiate in {symbol}.", right=expr)),
        title=f"Derivative in {symbol} of {formula.title}" if formula.title else "",
        parameters=tuple(formula.symbols.values()),
    )
