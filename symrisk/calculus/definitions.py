"""Functions that are elementary combinations of others, for real arguments."""

from collections.abc import Callable

import sympy
from sympy import Expr, S, atan, cos, exp, log, pi, sin, sqrt

from symrisk.special import phi, tpdf

DEFINITIONS: dict[type, Callable[..., Expr]] = {
    sympy.sinh: lambda z: (exp(z) - exp(-z)) / 2,
    sympy.cosh: lambda z: (exp(z) + exp(-z)) / 2,
    sympy.tanh: lambda z: 1 - 2 / (exp(2 * z) + 1),
    sympy.coth: lambda z: 1 + 2 / (exp(2 * z) - 1),
    sympy.sech: lambda z: 2 / (exp(z) + exp(-z)),
    sympy.csch: lambda z: 2 / (exp(z) - exp(-z)),
    sympy.asinh: lambda z: log(z + sqrt(z**2 + 1)),
    sympy.acosh: lambda z: log(z + sqrt(z**2 - 1)),
    sympy.atanh: lambda z: (log(1 + z) - log(1 - z)) / 2,
    sympy.acoth: lambda z: log((z + 1) / (z - 1)) / 2,
    sympy.asech: lambda z: log((1 + sqrt(1 - z**2)) / z),
    sympy.tan: lambda z: sin(z) / cos(z),
    sympy.cot: lambda z: cos(z) / sin(z),
    sympy.sec: lambda z: 1 / cos(z),
    sympy.csc: lambda z: 1 / sin(z),
    sympy.asin: lambda z: 2 * atan(z / (1 + sqrt(1 - z**2))),
    sympy.acos: lambda z: pi / 2 - 2 * atan(z / (1 + sqrt(1 - z**2))),
    sympy.acot: lambda z: atan(1 / z),
    sympy.li: lambda z: sympy.Ei(log(z)),
    sympy.factorial: lambda z: sympy.gamma(z + 1),
    sympy.beta: lambda a, b: sympy.gamma(a) * sympy.gamma(b) / sympy.gamma(a + b),
    sympy.binomial: lambda n, k: sympy.gamma(n + 1) / (sympy.gamma(k + 1) * sympy.gamma(n - k + 1)),
    phi: lambda z: exp(sympy.expand_multinomial(-(z**2) / 2, deep=False)) / sqrt(2 * pi),
    tpdf: lambda z, nu: (1 + z**2 / nu) ** (-(nu + 1) / 2) / (sqrt(nu) * sympy.beta(nu / 2, S.Half)),
}
