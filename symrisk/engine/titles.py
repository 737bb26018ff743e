"""Laws, measures and their pairs in words, for headings."""

import textwrap

from sympy import Basic, Eq, Piecewise, Symbol

from symrisk.laws.law import Law
from symrisk.measures.measure import Measure
from symrisk.parameters import Parametrised
from symrisk.printing.text import pretty

_LONGEST = 160
_LONGEST_EQUATION = 80


def label(thing: Parametrised) -> str:
    """A law or a measure as a heading shows it: TVaR(α), TVaR(0.99) or Lomax(shape=3, scale)."""
    if type(thing).__repr__ is not Parametrised.__repr__:
        return textwrap.shorten(repr(thing), _LONGEST, placeholder=" …")
    shown = []
    for name, value in thing.parameters.items():
        is_plain = isinstance(value, Symbol) and value.name.removesuffix("_g") == name
        is_only = list(thing.declared) == [name] and not thing.declared[name].keyword_only
        shown.append(pretty(value) if is_plain or is_only else f"{pretty(Symbol(name))}={pretty(value)}")
    return f"{type(thing).__name__}({', '.join(shown)})" if shown else type(thing).__name__


def title(measure: Measure, law: Law) -> str:
    """The pair, with the function that defines the law, so that its convention is never in doubt."""
    heading = f"{label(measure)} of {label(law)}"
    if law.declared and (statement := law.statement()) is not None:
        general = statement[1].replace(_is_continued, lambda cases: cases.args[-1].expr)
        equation = f"{statement[0]} = {pretty(general)}"
        if len(equation) <= _LONGEST_EQUATION and not general.has(Piecewise):
            return f"{heading}, with {equation}"
    return heading


def _is_continued(expr: Basic) -> bool:
    """Whether the other branches only fill in isolated values, such as xi = 0."""
    return isinstance(expr, Piecewise) and all(isinstance(branch.cond, Eq) for branch in expr.args[:-1])
