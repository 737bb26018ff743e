"""Laws and distortions typed as equations, such as "S(x) = exp(-b*log(x/s)^2), x > s"."""

from collections.abc import Sequence
from itertools import pairwise

from sympy import Expr, Symbol, oo

from symrisk.engine.reading import mentions
from symrisk.errors import SymriskError
from symrisk.laws.law import Law
from symrisk.measures.distortion import Distortion
from symrisk.special import substitute
from symrisk.syntax.evaluation import Names, evaluate
from symrisk.syntax.expressions import parse_expression
from symrisk.syntax.tokens import quoted
from symrisk.syntax.tree import Node

_ON_A_SUPPORT = {"S": Law.from_survival, "F": Law.from_cdf, "f": Law.from_density}


def is_equation(node: Node) -> bool:
    return node.kind == "comparison" and node.operators in (("=",), ("==",)) and node.parts[0].kind == "call"


def law_from_equation(nodes: Sequence[Node], names: Names | None) -> Law:
    """The law whose S, F, f or Q is the first node. The others bound the variable or the parameters."""
    letter, variable, expr = _equation(nodes[0], (*_ON_A_SUPPORT, "Q"), names)
    bounds = [node for node in nodes[1:] if mentions(node, variable)]
    where = ", ".join(node.text for node in nodes[1:] if node not in bounds) or None
    if letter == "Q":
        if bounds and _support(bounds, variable, names) != (0, 1):
            raise SymriskError(
                f"a quantile function holds for 0 < {variable} < 1; remove {quoted(bounds[0].text)}"
            )
        return Law.from_quantile(expr, where, var=variable)
    return _ON_A_SUPPORT[letter](expr, _support(bounds, variable, names), where, var=variable)


def distortion_from_equation(nodes: Sequence[Node], names: Names | None) -> Distortion:
    """The distortion whose g is the first node. The others bound its parameters."""
    _, variable, expr = _equation(nodes[0], ("g",), names)
    if variable != "u" and Symbol("u") in expr.free_symbols:
        raise SymriskError(
            f"u is the variable of a distortion; write g(u), or rename the parameter u in g({variable})"
        )
    where = ", ".join(node.text for node in nodes[1:] if not mentions(node, variable)) or None
    return Distortion(substitute(expr, {Symbol(variable): Symbol("u")}), where)


def _equation(node: Node, letters: Sequence[str], names: Names | None) -> tuple[str, str, Expr]:
    head, body = node.parts
    if head.name not in letters or [part.kind for part in head.parts] != ["name"]:
        forms = ", ".join(f"{letter}({ {'Q': 'p', 'g': 'u'}.get(letter, 'x') })" for letter in letters)
        raise SymriskError(f"{quoted(head.text)} cannot be defined here; the left side may be {forms}")
    return head.name, head.parts[0].name, parse_expression(body.text, names)


def _support(bounds: Sequence[Node], variable: str, names: Names | None) -> tuple[Expr, Expr]:
    ends: dict[str, Expr] = {}
    for node in bounds:
        if node.kind == "qualified" and node.name in ("real", "positive", "negative"):
            ends |= {"real": {"low": -oo}, "positive": {}, "negative": {"low": -oo, "high": 0}}[node.name]
            continue
        links = (
            list(zip(node.operators, pairwise(node.parts), strict=True)) if node.kind == "comparison" else []
        )
        if not links or not all(sign[0] in "<>" and variable in (a.text, b.text) for sign, (a, b) in links):
            raise SymriskError(
                f"{quoted(node.text)} is not a support; write '0 < {variable} < b' or '{variable} real'"
            )
        for sign, (left, right) in links:
            end = "high" if (sign[0] == "<") == (left.text == variable) else "low"
            ends[end] = evaluate(right if left.text == variable else left, names)
    # "x < b" alone says that there is no lower end.
    return ends.get("low", -oo if "high" in ends else 0), ends.get("high", oo)
