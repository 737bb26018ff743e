"""Expressions as NumPy functions, as lean as their form allows."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from scipy import special
from sympy import Add, Expr, Function, Mul, Pow, Symbol, exp, lambdify, log
from sympy.printing.numpy import NumPyPrinter

from symrisk.numeric.fast import vectorise
from symrisk.special.numbers import Pinned
from symrisk.special.variables import U, X

_log1p = Function("log1p")
_FUNCTIONS = {
    "log1p": np.log1p,
    "gammaln": special.gammaln,
    "psi": lambda order, x: special.zeta(2, x) if order else special.digamma(x),
}
_CONSTANTS = (sympy.pi, sympy.E, sympy.oo, -sympy.oo, sympy.true)
_PLAIN = (Add, Mul, Pow, exp, log, sympy.loggamma, sympy.polygamma, sympy.And, sympy.Or, sympy.Rel)
_RENAMED = {sympy.loggamma: Function("gammaln"), sympy.polygamma: Function("psi")}


def compiled(outputs: Sequence[Any], arguments: Sequence[Symbol]) -> Callable[..., list[Any]]:
    """A function of positional arrays that gives the outputs, which are not broadcast.

    `vectorise` guards against cancellation and overflow, at several times the cost. Most densities and
    distortions have neither, and get plain NumPy.
    """
    careful = functools.cache(lambda: vectorise([_as_number(output) for output in outputs], arguments))
    if not all(map(_is_benign, outputs)):
        return careful()
    pinned = sorted(set().union(*(output.atoms(Pinned) for output in outputs)), key=str)
    constants = [np.float64(symbol.value) for symbol in pinned]
    # The generated source holds only these names, and none of the user's.
    names = {symbol: Symbol(f"v{place}") for place, symbol in enumerate((*pinned, *arguments))}
    renamed = [_in_plain_functions(output.xreplace(names)) for output in outputs]
    printer = NumPyPrinter({"user_functions": {name: name for name in _FUNCTIONS}, "order": "none"})
    modules = [{"numpy": np, "functools": functools, **_FUNCTIONS}]
    plain = lambdify(list(names.values()), renamed, modules, printer, cse=True, docstring_limit=0)

    def function(*values: Any) -> list[Any]:
        results = plain(*constants, *values)
        # The second derivatives are the first to overflow.
        overflowed = len(results) > 1 and np.isnan(results[-1]).any() and np.isfinite(results[0]).all()
        return careful()(*values) if overflowed else results

    return function


def _as_number(output: Any) -> Expr:
    return output if isinstance(output, Expr) else sympy.Piecewise((1, output), (0, True))


def _is_benign(expr: Expr) -> bool:
    if expr.is_Atom:
        return expr.is_Symbol or expr.is_Rational or expr in _CONSTANTS
    if isinstance(expr, sympy.polygamma) and expr.args[0] not in (0, 1):
        return False
    if isinstance(expr, log | Pow) and any(map(_may_cancel, expr.args[0].atoms(Add))):
        return False
    return isinstance(expr, _PLAIN) and all(map(_is_benign, expr.args))


def _may_cancel(terms: Add) -> bool:
    """As 1 − exp(−x) does near 0. A difference of plain amounts, such as x − mu, is exact."""
    signs = {term.could_extract_minus_sign() for term in terms.args}
    curved = (
        node.has(X, U) and (node.is_Function or not node.exp.is_Integer) for node in terms.atoms(exp, Pow)
    )
    return len(signs) > 1 and any(curved)


def _in_plain_functions(expr: Expr) -> Expr:
    if expr.is_Atom:
        return expr
    arguments = [_in_plain_functions(argument) for argument in expr.args]
    if isinstance(expr, log) and arguments[0].as_coeff_Add()[0] == 1:
        return _log1p(arguments[0] - 1)
    return _RENAMED.get(expr.func, expr.func)(*arguments)
