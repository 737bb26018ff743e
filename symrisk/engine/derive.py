"""From a measure and a law to a formula."""

from sympy import Basic, Eq, Piecewise

from symrisk.budget import one_derivation
from symrisk.engine.naming import naming
from symrisk.engine.special_values import with_special_values
from symrisk.engine.text import as_law, as_measure
from symrisk.laws.law import Law
from symrisk.measures.measure import Measure
from symrisk.parameters.compound import apart, remembered
from symrisk.parameters.headings import label
from symrisk.printing.text import pretty
from symrisk.results.arithmetic import shared_symbols
from symrisk.results.formula import Formula


def derive(measure: Measure | type[Measure] | str, law: Law | type[Law] | str) -> Formula:
    """The formula for a risk measure of a loss law, with its domain and finiteness condition.

    Each may be an object, a class or text, such as `"TVaR(99.5%)"` and `"Lomax(shape=a, scale=2000)"`.
    Omitted parameters stay symbolic. One of the measure's gains `_g` if the law uses its name.
    """
    with one_derivation():  # Building a composed law from text is a part of the work.
        measure, law = paired(measure, law)
        formula = with_special_values(measure, law)
    declared = dict.fromkeys((*measure.symbols, *law.symbols, *formula.parameters))
    if measure.unknowns or law.unknowns:
        formula = formula.replace(pair=(measure, law, formula.expr, formula.domain))
    return formula.replace(
        title=title(measure, law),
        parameters=tuple(declared),
        _naming=naming(measure, law),
        _problem=(measure, law),
    )


def paired(measure: object, law: object) -> tuple[Measure, Law]:
    """The measure and the law as objects that share a symbol only where the caller named it in both."""
    measure, law = as_measure(measure), as_law(law)
    measure = apart(measure, law.symbols, "_g")
    if twins := shared_symbols([*measure.symbols, *law.symbols]):
        measure, law = measure.substituted(twins), law.substituted(twins)
    return measure, law


_LONGEST_EQUATION = 80


@remembered
def title(measure: Measure, law: Law) -> str:
    """The pair, with the function that defines the law, so that its convention is never in doubt."""
    heading = f"{label(measure)} of {label(law)}"
    if law.declared and (statement := law.statement()) is not None:
        general = statement[1].replace(_is_continued, lambda cases: cases.args[-1].expr)
        equation = f"{statement[0]} = {pretty(general, rounds=True)}"
        if len(equation) <= _LONGEST_EQUATION and not general.has(Piecewise):
            return f"{heading}, with {equation}"
    return heading


def _is_continued(expr: Basic) -> bool:
    """Whether the other branches only fill in isolated values, such as xi = 0."""
    return isinstance(expr, Piecewise) and all(isinstance(branch.cond, Eq) for branch in expr.args[:-1])
