"""The one spelling that the engine works on."""

from typing import Any

from sympy import Float, erf, erfc, erfcinv, erfinv, sqrt, sympify

from symrisk.special.functions import Phi, Phiinv
from symrisk.special.numbers import shortest_decimal, substitute

_IN_NORMAL_TERMS = {
    erf: lambda x: 2 * Phi(sqrt(2) * x) - 1,
    erfc: lambda x: 2 * Phi(-sqrt(2) * x),
    erfinv: lambda y: Phiinv((1 + y) / 2) / sqrt(2),
    erfcinv: lambda y: -Phiinv(y / 2) / sqrt(2),
}


def standard_form(expr: Any) -> Any:
    """Write error functions by Φ and Φ⁻¹, and each Float as its shortest decimal."""
    expr = sympify(expr, strict=True)
    expr = substitute(expr, {number: shortest_decimal(number) for number in expr.atoms(Float)})
    if not expr.has(*_IN_NORMAL_TERMS):
        return expr
    return expr.replace(
        lambda node: type(node) in _IN_NORMAL_TERMS, lambda node: _IN_NORMAL_TERMS[type(node)](*node.args)
    )
