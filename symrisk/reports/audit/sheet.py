"""The audit sheet of one measure and one law."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from sympy import Expr, Symbol, false, true

from symrisk.engine.derive import derive, paired
from symrisk.errors import SymriskError
from symrisk.laws.law import Law
from symrisk.measures.measure import Measure
from symrisk.printing.text import pretty
from symrisk.reports.audit.definitions import definitions, properties
from symrisk.reports.audit.illustrations import illustrations
from symrisk.reports.blocks import Block, Cell, Grid, Heading, Live, Number, Paragraph, Steps
from symrisk.reports.examples import Check, checked, example_point
from symrisk.results.display import provenance, statement_of
from symrisk.results.formula import Formula
from symrisk.results.values import read_values

Values = dict[Symbol, Expr]


def sheet(measure: object, law: object, at: Mapping[str, object], level: int = 1) -> list[Block]:
    """The sections on one pair, with headings of the given level. `at` gives values to symbols."""
    measure, law = paired(measure, law)
    given = read_values(at, {symbol.name: symbol for symbol in (*measure.symbols, *law.symbols)})
    for symbol, value in given.items():
        if value.free_symbols:
            raise SymriskError(
                f"{symbol} = {pretty(value)} is not a number; put expressions in the law or the measure"
            )
    stated = measure.substituted(given)
    measure, law, formula, given = _most_general(measure, law, given)
    placed = formula.at(**_by_name(given))
    chosen = example_point(placed)
    point = None if chosen is None else {s: {**given, **chosen}[s] for s in formula.symbols.values()}
    sections: dict[str, list[Block]] = {
        "Definitions": definitions(measure, law),
        "Formula": [
            statement_of(formula),
            Paragraph(f"{_finiteness(formula)} {provenance(formula)}".strip()),
        ],
        "Derivation": [Steps(formula.steps)],
        "Coherence and attitudes": properties(stated),
    }
    if point is not None:
        check = checked(formula, point)
        sections["Value and sensitivities"] = list(_values(formula, point, given, check))
        sections["Independent numeric check"] = list(_check(check))
        sections["Figures"] = illustrations(measure.substituted(point), law.substituted(point))
    return [block for name, blocks in sections.items() if blocks for block in (Heading(name, level), *blocks)]


def _by_name(values: Values) -> dict[str, Expr]:
    return {symbol.name: value for symbol, value in values.items()}


def _most_general(measure: Measure, law: Law, given: Values) -> tuple[Measure, Law, Formula, Values]:
    """Turn numeric parameters into symbols with values, so that the sheet shows what each number does.

    The numbers stay if they lie outside the symbolic domain, or if only they lead to a closed form.
    """
    values = dict(given)
    taken = {symbol.name for symbol in (*measure.symbols, *law.symbols)}
    general_law, general_measure = (_lettered(thing, taken, values) for thing in (law, measure))
    if values != given:
        try:
            formula = derive(general_measure, general_law)
            formula.at(**_by_name(values))
        except SymriskError:
            pass
        else:
            if formula.closed or not derive(measure, law).closed:
                return general_measure, general_law, formula, values
    return measure, law, derive(measure, law), given


def _lettered(thing: Any, taken: set[str], values: Values) -> Any:
    """The law or measure with a new symbol for each number, which is added to `values`."""
    parameters = dict(thing.parameters) if type(thing).__signature__ is not None else {}
    for keyword, value in parameters.items():
        if value.is_number and value.is_finite:
            name = keyword
            while name in taken:
                name += "_g"
            taken.add(name)
            parameters[keyword] = Symbol(name)
            values[Symbol(name)] = value
    return type(thing)(**parameters) if parameters else thing


def _finiteness(formula: Formula) -> str:
    if formula.finite_if is None:
        return ""
    if formula.finite_if in (true, false):
        return f"On the domain, the value is {'always' if formula.finite_if == true else 'never'} finite."
    return f"On the domain, the value is finite if and only if {pretty(formula.finite_if)}."


def _values(formula: Formula, point: Values, given: Values, check: Check) -> Iterator[Block]:
    value = float(check.value)
    rows: list[list[Cell]] = []
    for symbol, number in point.items():
        slope = _slope(formula, symbol, point) if math.isfinite(value) else None
        elasticity = None if slope is None or not value else slope * float(number) / value
        figures = ("none" if figure is None else Number(figure, 6) for figure in (slope, elasticity))
        rows.append(
            [pretty(symbol), "given" if symbol in given else "example", Number(float(number)), *figures]
        )
    yield Paragraph(f"The value is {Number(value, check.digits)}{' at these parameters' if rows else ''}.")
    if rows:
        yield Grid(("Parameter", "Source", "Value", "Derivative", "Elasticity"), rows, (3, 2, 3, 3, 3))
        yield Paragraph("The elasticity is the value's relative change per unit of the parameter's.")
    if len(given) < len(point):
        yield Paragraph(
            "Parameters marked as examples were given no value, so symrisk chose one for illustration."
        )
    yield Live(formula, point)


def _slope(formula: Formula, symbol: Symbol, point: Values) -> float | None:
    try:
        slope = float(formula.diff(symbol).evalf(8, **_by_name(point)))
    except SymriskError:
        return None
    return None if math.isnan(slope) else slope


def _check(check: Check) -> Iterator[Block]:
    if not math.isfinite(check.value):
        yield Paragraph("The value is not finite. That follows from the tails; no quadrature can check it.")
        return
    if check.reference is None:
        yield Paragraph("Not checked: the defining integral could not be computed at these parameters.")
        return
    rows: list[list[Cell]] = [
        ["The formula", Number(float(check.value), check.digits)],
        ["The definition, by quadrature", Number(float(check.reference), check.digits)],
        ["Relative difference", Number(check.error, 2)],
    ]
    yield Grid(("Computed from", "Value"), rows, (1, 1))
    if check.agrees:
        yield Paragraph(
            "They agree. The definition is computed without the integration rules that made the formula."
        )
    else:
        yield Paragraph(
            "THEY DISAGREE. Do not use this formula, and report the fault with the command below."
        )
