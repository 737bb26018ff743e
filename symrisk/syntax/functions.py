"""The functions, constants and Greek letters that text may name."""

from collections.abc import Callable
from typing import Any

import sympy

from symrisk import special
from symrisk.special.numbers import build

CONSTANTS = {"pi": sympy.pi, "oo": sympy.oo, "nan": sympy.nan, "True": sympy.true, "False": sympy.false}
CONSTANTS["γ_E"] = sympy.EulerGamma

GREEK = dict(
    zip(
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "zeta",
            "eta",
            "theta",
            "iota",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "xi",
            "pi",
            "rho",
            "sigma",
            "tau",
            "upsilon",
            "phi",
            "chi",
            "psi",
            "omega",
            "Gamma",
            "Delta",
            "Theta",
            "Lambda",
            "Xi",
            "Pi",
            "Sigma",
            "Phi",
            "Psi",
            "Omega",
        ],
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        strict=True,
    )
)

_FROM_SYMPY = """exp log sqrt cbrt Abs sign floor ceiling Heaviside Min Max
    sin cos tan cot sec csc asin acos atan acot asec acsc atan2
    sinh cosh tanh coth sech csch asinh acosh atanh acoth asech acsch
    gamma loggamma beta polygamma uppergamma lowergamma betainc betainc_regularized
    factorial binomial harmonic erf erfc erfi erfinv erfcinv expint Ei li polylog lerchphi zeta LambertW
    besselk besseli"""
_FROM_SPECIAL = "Phi phi Phiinv tpdf tcdf tinv gammainv betainv owens_t"

NUMERIC_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(sympy, name) for name in _FROM_SYMPY.split()},
    **{name: getattr(special, name) for name in _FROM_SPECIAL.split()},
    "digamma": lambda x: build(sympy.polygamma, sympy.S.Zero, x),
    "trigamma": lambda x: build(sympy.polygamma, sympy.S.One, x),
    "ln": sympy.log,
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "ceil": sympy.ceiling,
    "log1p": lambda x: sympy.log(1 + x),
    "expm1": lambda x: sympy.exp(x) - 1,
    "log10": lambda x: sympy.log(x, 10),
    "log2": lambda x: sympy.log(x, 2),
    "Γ": lambda *args: build(sympy.gamma if len(args) == 1 else sympy.uppergamma, *args),
}
"""Functions of numbers alone."""

STRUCTURES: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(sympy, name)
        for name in ["Piecewise", "hyper", "Integral", "Sum", "Lambda", "Eq", "Ne", "And", "Or", "Not"]
    },
    "Root": special.Root,
    "IntegerRoot": special.IntegerRoot,
}
"""Functions whose arguments include conditions, lists or bound variables."""


def spelled_out(name: str) -> str:
    """A name with its leading Greek letter in Latin letters: α is alpha, and σ1 is sigma1."""
    for word, letter in GREEK.items():
        if name[0] == letter and not name[1:2].isalpha():
            return word + name[1:]
    return name
