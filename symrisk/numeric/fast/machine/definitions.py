"""Special functions in terms of others: those with no routine, and those outside their routine's range."""

from __future__ import annotations

from collections.abc import Callable

from sympy import (
    Dummy,
    Ei,
    Expr,
    Function,
    Integral,
    Lambda,
    Piecewise,
    S,
    acosh,
    asinh,
    atan,
    atanh,
    beta,
    betainc_regularized,
    cos,
    cosh,
    erfinv,
    exp,
    floor,
    gamma,
    hyper,
    log,
    oo,
    pi,
    polygamma,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
    uppergamma,
)

from symrisk.numeric.fast.stable.functions import (
    Either,
    expm1,
    lowergamma_regularized,
    uppergamma_regularized,
)
from symrisk.special import Phi, Phiinv, Root

_t = Dummy("t", real=True)
E1, dilogarithm = Function("E1"), Function("dilogarithm")


def _expint(order: Expr, x: Expr) -> Expr:
    return E1(x) if order == 1 else x ** (order - 1) * uppergamma(1 - order, x, evaluate=False)


def _polylog(order: Expr, z: Expr) -> Expr:
    return dilogarithm(z) if order == 2 else _bose(order, z)


def _bose(order: Expr, z: Expr) -> Expr:
    # The Either keeps 1 − z together, which matters where z is near 1.
    denominator = Either(expm1(_t) + Either(1 - z, -z * (1 - 1 / z)), exp(_t) - z)
    return z / gamma(order) * Integral(_t ** (order - 1) / denominator, (_t, 0, oo))


ALWAYS: dict[str, Callable[..., Expr]] = {
    "phi": lambda z: exp(-(z**2) / 2, evaluate=False) / sqrt(2 * pi),
    "erfc": lambda x: 2 * Phi(-sqrt(2) * x),
    "erfcinv": lambda x: Either(-Phiinv(x / 2) / sqrt(2), erfinv(1 - x)),
    "expint": _expint,
    "li": lambda x: Ei(log(x), evaluate=False),
    "polylog": _polylog,
    "digamma": lambda x: polygamma(0, x),
    "trigamma": lambda x: polygamma(1, x),
    "harmonic": lambda n: polygamma(0, n + 1, evaluate=False) + S.EulerGamma,
    "factorial": lambda n: gamma(n + 1, evaluate=False),
    "binomial": lambda n, k: Piecewise(
        (0, (k < 0) | (k >= n + 1)), (1 / ((n + 1) * beta(k + 1, n - k + 1)), True)
    ),
    "RisingFactorial": lambda x, k: gamma(x + k, evaluate=False) / gamma(x, evaluate=False),
    "cot": lambda x: 1 / tan(x, evaluate=False),
    "sec": lambda x: 1 / cos(x, evaluate=False),
    "csc": lambda x: 1 / sin(x, evaluate=False),
    "coth": lambda x: 1 / tanh(x, evaluate=False),
    "sech": lambda x: 1 / cosh(x, evaluate=False),
    "csch": lambda x: 1 / sinh(x, evaluate=False),
    "acot": lambda x: atan(1 / x),
    "acoth": lambda x: atanh(1 / x),
    "asech": lambda x: acosh(1 / x),
    "acsch": lambda x: asinh(1 / x),
    "sign": lambda x: Piecewise((1, x > 0), (-1, x < 0), (0, True)),
    "Heaviside": lambda x, at_zero: Piecewise((1, x > 0), (0, x < 0), (at_zero, True)),
    "frac": lambda x: x - floor(x),
    "Mod": lambda x, y: x - y * floor(x / y),
}
"""Functions with no routine of their own."""


def _beta_integral(a: Expr, b: Expr, low: Expr, high: Expr) -> Expr:
    return Integral(_t ** (a - 1) * (1 - _t) ** (b - 1), (_t, low, high))


def _gauss(a: Expr, b: Expr, c: Expr, z: Expr) -> Expr:
    def euler(a: Expr, b: Expr) -> tuple[Expr, Expr]:
        integral = Integral(_t ** (b - 1) * (1 - _t) ** (c - b - 1) * (1 - z * _t) ** -a, (_t, 0, 1))
        return integral / beta(b, c - b), (b > 0) & (c > b) & (z <= 1)

    pfaff = (1 - z) ** -a * hyper((a, c - b), (c,), z / (z - 1))
    return Either(Piecewise((pfaff, (z < 0) & (z > -9))), Piecewise(euler(a, b), euler(b, a)))


OUT_OF_RANGE: dict[str, Callable[..., Expr]] = {
    "uppergamma": lambda a, x: Integral(_t ** (a - 1) * exp(-_t), (_t, x, oo)),
    "lowergamma": lambda a, x: Piecewise((lowergamma_regularized(a, x) * gamma(a), a > 0)),
    "E1": lambda x: uppergamma(0, x, evaluate=False),
    "Ei": lambda x: Piecewise((-E1(-x), x < 0)),
    "gammainv": lambda p, a: Root(Lambda(_t, lowergamma_regularized(a, _t) - p), 0, oo),
    "gammainv_upper": lambda q, a: Root(Lambda(_t, uppergamma_regularized(a, _t) - q), 0, oo),
    "betainc": _beta_integral,
    "betainc_regularized": lambda a, b, low, high: _beta_integral(a, b, low, high) / beta(a, b),
    "betainv": lambda p, a, b: Root(Lambda(_t, betainc_regularized(a, b, 0, _t) - p), 0, 1),
    "betainv_upper": lambda q, a, b: Root(Lambda(_t, betainc_regularized(a, b, _t, 1) - q), 0, 1),
    "dilogarithm": lambda z: _bose(S(2), z),
    "hyper 2 1": _gauss,
    "hyper 1 1": lambda a, b, z: Piecewise((exp(z) * hyper((b - a,), (b,), -z), z < 0)),
    "owens_t": lambda h, a: Integral(exp(-(h**2) * (1 + _t**2) / 2) / (1 + _t**2), (_t, 0, a)) / (2 * pi),
    "besselk": lambda order, x: Integral(exp(-x * cosh(_t)) * cosh(order * _t), (_t, 0, oo)),
}
"""Slower, but good for any arguments."""
