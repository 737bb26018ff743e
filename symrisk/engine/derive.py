"""From a measure and a law to a formula."""

from symrisk.engine.text import as_law, as_measure
from symrisk.engine.titles import title
from symrisk.laws.law import Law
from symrisk.measures.measure import Measure
from symrisk.parameters.compound import apart
from symrisk.results.arithmetic import shared_symbols
from symrisk.results.formula import Formula


def derive(measure: Measure | type[Measure] | str, law: Law | type[Law] | str) -> Formula:
    """The formula for a risk measure of a loss law, with its domain and finiteness condition.

    Each may be an object, a class or text, such as `"TVaR(99.5%)"` and `"Lomax(shape=a, scale=2000)"`.
    Omitted parameters stay symbolic. One of the measure's gains `_g` if the law uses its name.
    """
    measure, law = paired(measure, law)
    formula = law.measured_by(measure)
    declared = dict.fromkeys((*measure.symbols, *law.symbols, *formula.parameters))
    return formula.replace(title=title(measure, law), parameters=tuple(declared))


def paired(measure: object, law: object) -> tuple[Measure, Law]:
    """The measure and the law as objects that share a symbol only where the caller named it in both."""
    measure, law = as_measure(measure), as_law(law)
    measure = apart(measure, law.symbols, "_g")
    if twins := shared_symbols([*measure.symbols, *law.symbols]):
        measure, law = measure.substituted(twins), law.substituted(twins)
    return measure, law
