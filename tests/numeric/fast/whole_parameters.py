"""Special functions whose parameters reach 0 and other whole numbers, with their values from mpmath."""

from functools import cache

import mpmath
import sympy as sp

from symrisk.results.formula import Formula

a, x = sp.symbols("a x")
mp = mpmath.mp.clone()
mp.dps = 40
HALF = sp.S.Half
_BOTH_SIGNS = (-3, -1, -0.5, 0, 1, 2)


def _beta(p, q, low, high):
    return mp.quad(lambda t: t ** (p - 1) * (1 - t) ** (q - 1), [low, high])


# The expression in a parameter p and x, its value, and the values of p.
CASES = {
    "uppergamma": (lambda p: sp.uppergamma(p, x), mp.gammainc, _BOTH_SIGNS),
    "zero times uppergamma": (
        lambda p: x + p * sp.uppergamma(p, x),
        lambda p, x: x + p * mp.gammainc(p, x),
        (-1, 0, 1),
    ),
    "upper share": (
        lambda p: x + sp.uppergamma(p, x) / sp.gamma(p),
        lambda p, x: x + mp.gammainc(p, x) * mp.rgamma(p),
        _BOTH_SIGNS,
    ),
    "uppergamma between": (
        lambda p: sp.uppergamma(p, x) - sp.uppergamma(p, 3 * x),
        lambda p, x: mp.gammainc(p, x) - mp.gammainc(p, 3 * x),
        _BOTH_SIGNS,
    ),
    "lowergamma": (lambda p: sp.lowergamma(p, x), lambda p, x: mp.gamma(p) - mp.gammainc(p, x), (-0.5, 1, 2)),
    "expint": (lambda p: sp.expint(p, x), mp.expint, _BOTH_SIGNS),
    "betainc": (lambda p: sp.betainc(2, p, 0, x), lambda p, x: _beta(2, p, 0, x), _BOTH_SIGNS),
    "betainc to 1": (lambda p: sp.betainc(p, 2, x, 1), lambda p, x: _beta(p, 2, x, 1), _BOTH_SIGNS),
    "betainc between": (
        lambda p: sp.betainc(p, -p, x / 2, x),
        lambda p, x: _beta(p, -p, x / 2, x),
        _BOTH_SIGNS,
    ),
    "gamma ratio": (
        lambda p: x + sp.gamma(p + x) / sp.gamma(p),
        lambda p, x: x + mp.gamma(p + x) * mp.rgamma(p),
        _BOTH_SIGNS,
    ),
    "beta": (lambda p: sp.beta(p, x), mp.beta, (-0.5, 1, 2)),
    "over beta": (
        lambda p: x + 1 / sp.beta(p, x),
        lambda p, x: x + mp.gamma(p + x) * mp.rgamma(p) * mp.rgamma(x),
        _BOTH_SIGNS,
    ),
    "hyper": (lambda p: sp.hyper((p, 1), (2,), x), lambda p, x: mp.hyp2f1(p, 1, 2, x), _BOTH_SIGNS),
    "hyper, far": (
        lambda p: sp.hyper((p, HALF), (3 * HALF,), -30 * x),
        lambda p, x: mp.hyp2f1(p, 0.5, 1.5, -30 * x),
        _BOTH_SIGNS,
    ),
    "besselk": (lambda p: sp.besselk(p, x), mp.besselk, _BOTH_SIGNS),
    "besseli": (lambda p: sp.besseli(p, x), lambda p, x: mp.besseli(abs(p), x), (-3, -1, 0, 1)),
}

# The parameter is given, or it is a difference that may cancel exactly: its form, and the `a` that gives p.
ROUTES = {"given": (a, lambda p: p), "cancelled": (1 - a / 2, lambda p: 2 - 2 * p)}


@cache
def job(name, route):
    """A formula, columns of inputs, and the right values."""
    (form, truth, parameters), (parameter, inverse) = CASES[name], ROUTES[route]
    points = [(p, at) for p in parameters for at in (0.25, 0.875)]
    formula = Formula(form(parameter), domain=(x > 0) & (x < 1), parameters=(a, x))
    inputs = {"a": [float(inverse(p)) for p, _ in points], "x": [at for _, at in points]}
    return formula, inputs, [float(truth(mp.mpf(p), mp.mpf(at))) for p, at in points]
