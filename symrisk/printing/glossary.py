"""How each function is written in LaTeX, and what a reader must be told about it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from sympy import Basic, S, preorder_traversal


class Spelling(NamedTuple):
    """`head` and `inside` are format strings over the arguments. With no `inside`, all are listed."""

    head: str
    inside: str = ""
    applies: Callable[[Sequence[Basic]], bool] = lambda arguments: True


class Meaning(NamedTuple):
    """A sentence that defines a function for the reader, in Unicode text and in LaTeX's math mode."""

    text: str
    latex: str


def _from_zero(arguments: Sequence[Basic]) -> bool:
    return arguments[2] == 0


SPELLINGS: dict[str, tuple[Spelling, ...]] = {
    **{
        name: (Spelling(f"\\{name}"),)
        for name in ["sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "zeta"]
    },
    **{f"a{name}": (Spelling(f"\\arc{name}"),) for name in ("sin", "cos", "tan")},
    **{f"a{name}": (Spelling(rf"\mathrm{{ar{name}}}"),) for name in ("sinh", "cosh", "tanh")},
    "log": (Spelling(r"\ln"),),
    "Min": (Spelling(r"\min"),),
    "Max": (Spelling(r"\max"),),
    "Phi": (Spelling(r"\Phi"),),
    "phi": (Spelling(r"\varphi"),),
    "Phiinv": (Spelling(r"\Phi^{-1}"),),
    "tpdf": (Spelling("f_{{{1}}}", "{0}"),),
    "tcdf": (Spelling("T_{{{1}}}", "{0}"),),
    "tinv": (Spelling("T^{{-1}}_{{{1}}}", "{0}"),),
    "gammainv": (Spelling("G^{{-1}}_{{{1}}}", "{0}"),),
    "betainv": (Spelling("I^{-1}", "{0}; {1}, {2}"),),
    "owens_t": (Spelling("T"),),
    "gamma": (Spelling(r"\Gamma"),),
    "loggamma": (Spelling(r"\ln\Gamma"),),
    "uppergamma": (Spelling(r"\Gamma"),),
    "lowergamma": (Spelling(r"\gamma"),),
    "beta": (Spelling(r"\mathrm{B}"),),
    "betainc": (
        Spelling(r"\mathrm{B}", "{3}; {0}, {1}", _from_zero),
        Spelling(r"\mathrm{B}", "{2}, {3}; {0}, {1}"),
    ),
    "betainc_regularized": (Spelling("I", "{3}; {0}, {1}", _from_zero), Spelling("I", "{2}, {3}; {0}, {1}")),
    "polygamma": (
        Spelling(r"\psi", "{1}", lambda arguments: arguments[0] == 0),
        Spelling(r"\psi^{{({0})}}", "{1}"),
    ),
    "expint": (Spelling("E_{{{0}}}", "{1}"),),
    "polylog": (Spelling(r"\mathrm{{Li}}_{{{0}}}", "{1}"),),
    "LambertW": (Spelling("W_{0}", "", lambda arguments: len(arguments) == 1), Spelling("W_{{{1}}}", "{0}")),
    "besselk": (Spelling("K_{{{0}}}", "{1}"),),
    "besseli": (Spelling("I_{{{0}}}", "{1}"),),
    "harmonic": (Spelling("H"),),
}


def _named(text: str, latex: str, words: str) -> Meaning:
    return Meaning(f"{text} is {words}", rf"{latex} \text{{ is {words}}}")


_BETA_INTEGRAND = r"t^{a-1}(1-t)^{b-1}\,\mathrm{d}t"

# Keys are a function's name, with the index of its spelling where it has several.
_MEANINGS = {
    ("Phi", 0): _named("Φ", r"\Phi", "the standard normal cdf"),
    ("phi", 0): _named("φ", r"\varphi", "the standard normal density"),
    ("Phiinv", 0): _named("Φ", r"\Phi", "the standard normal cdf"),
    ("tpdf", 0): _named("tpdf(x, ν)", r"f_{\nu}", "Student's t density"),
    ("tcdf", 0): _named("tcdf(x, ν)", r"T_{\nu}", "Student's t cdf"),
    ("tinv", 0): _named("tinv(p, ν)", r"T^{-1}_{\nu}", "Student's t quantile"),
    ("gammainv", 0): _named("gammainv(p, a)", "G^{-1}_{a}", "the gamma quantile, with scale 1"),
    ("betainv", 0): _named("betainv(p, a, b)", "I^{-1}(p; a, b)", "the beta quantile"),
    ("owens_t", 0): _named("owens_t(h, a)", "T(h, a)", "Owen's T function"),
    ("uppergamma", 0): Meaning(
        "Γ(a, x) = ∫ t^(a − 1)·exp(−t) dt over t > x",
        r"\Gamma(a, x) = \textstyle\int_{x}^{\infty} t^{a-1}\mathrm{e}^{-t}\,\mathrm{d}t",
    ),
    ("lowergamma", 0): Meaning(
        "lowergamma(a, x) = ∫ t^(a − 1)·exp(−t) dt over 0 < t < x",
        r"\gamma(a, x) = \textstyle\int_{0}^{x} t^{a-1}\mathrm{e}^{-t}\,\mathrm{d}t",
    ),
    ("beta", 0): _named("beta(a, b)", r"\mathrm{B}(a, b)", "the beta function"),
    **{
        ("betainc", index): Meaning(
            "betainc(a, b, x, y) = ∫ t^(a − 1)·(1 − t)^(b − 1) dt over x < t < y",
            rf"\mathrm{{B}}({ends}; a, b) = \textstyle\int_{{{low}}}^{{y}} {_BETA_INTEGRAND}",
        )
        for index, (ends, low) in enumerate([("y", "0"), ("x, y", "x")])
    },
    **{
        ("betainc_regularized", index): Meaning(
            "betainc_regularized(a, b, x, y) is the probability of (x, y) under the beta law",
            rf"I({ends}; a, b) = \textstyle\int_{{{low}}}^{{y}} {_BETA_INTEGRAND} / \mathrm{{B}}(a, b)",
        )
        for index, (ends, low) in enumerate([("y", "0"), ("x, y", "x")])
    },
    ("polygamma", 0): Meaning("", r"\psi \text{ is the digamma function}"),
    ("polygamma", 1): Meaning("", r"\psi^{(n)} \text{ is the polygamma function}"),
    ("expint", 0): Meaning(
        "expint(n, x) = ∫ t^(−n)·exp(−x·t) dt over t > 1",
        r"E_{n}(x) = \textstyle\int_{1}^{\infty} t^{-n}\mathrm{e}^{-xt}\,\mathrm{d}t",
    ),
    ("Ei", 0): _named("Ei", r"\operatorname{Ei}", "the exponential integral"),
    ("polylog", 0): Meaning("", r"\mathrm{Li}_{s} \text{ is the polylogarithm}"),
    **{
        ("LambertW", i): Meaning("", r"W_{k} \text{ is branch } k \text{ of Lambert's function}")
        for i in (0, 1)
    },
    ("besselk", 0): Meaning("", r"K_{n} \text{ is the modified Bessel function of the second kind}"),
    ("besseli", 0): Meaning("", r"I_{n} \text{ is the modified Bessel function of the first kind}"),
    ("harmonic", 0): Meaning("", r"H(n) \text{ is the harmonic number}"),
}
_NORMAL = Meaning(
    "Φ and φ are the standard normal cdf and density",
    r"\Phi \text{ and } \varphi \text{ are the standard normal cdf and density}",
)
_EULER = _named("γ_E", r"\gamma_{\mathrm{E}}", "Euler's constant")


def meanings(expressions: Iterable[Basic]) -> list[Meaning]:
    """The definitions of the functions in use. One whose name speaks for itself has no `text`."""
    keys = set()
    expressions = list(expressions)
    for node in (node for expr in expressions for node in preorder_traversal(expr)):
        name = type(node).__name__
        keys.add((name, next((i for i, s in enumerate(SPELLINGS.get(name, ())) if s.applies(node.args)), 0)))
    found = [meaning for key, meaning in _MEANINGS.items() if key in keys]
    if _MEANINGS["Phi", 0] in found and _MEANINGS["phi", 0] in found:
        found = [_NORMAL, *(m for m in found if m not in (_MEANINGS["Phi", 0], _MEANINGS["phi", 0]))]
    return list(dict.fromkeys([*found, *(_EULER for expr in expressions if expr.has(S.EulerGamma))]))
