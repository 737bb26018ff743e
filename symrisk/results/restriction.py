"""A formula at some values. A point at which its general form has none is a new problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from sympy import And, Expr, Symbol, false

from symrisk.calculus.ends import has_value, is_clean
from symrisk.results.values import condition_at, domain_at, specialised
from symrisk.signs.facts import Facts
from symrisk.special.numbers import parameters_of, pin, substitute

if TYPE_CHECKING:
    from symrisk.results.formula import Formula

Values = Mapping[Symbol, Expr]
Source = Callable[[Values], "Formula"]


def restricted(formula: Formula, values: Values) -> Formula:
    """A formula that cannot be derived again, as after pickling, falls back on its definition."""
    placed, source = with_values(formula, values), formula._source
    definition = None
    with suppress(TypeError):  # Where the value is infinite, a condition in it may have no meaning.
        definition = None if formula.definition is None else substitute(formula.definition, values)
    if not is_clean(placed.expr) and is_lost(formula, values):
        if source is not None:
            again = source(values)
            return again.replace(domain=And(again.domain, placed.domain), parameters=placed.parameters)
        if definition is not None and is_clean(definition):
            placed = with_values(formula.replace(expr=formula.definition), values)
    further = partial(_further, source, values) if source and placed.symbols else None
    return placed.replace(definition=definition, _source=further)


def with_values(formula: Formula, mapping: Values) -> Formula:
    """Plain substitution, which derives nothing again."""
    domain = domain_at(formula.domain, mapping)
    facts = Facts(domain)
    finite_if = None if formula.finite_if is None else facts.reduce(condition_at(formula.finite_if, mapping))
    otherwise = specialised(formula.otherwise, mapping, facts)
    if finite_if == false:
        expr = otherwise
    else:
        expr = specialised(formula.expr, mapping, facts if finite_if is None else facts.given(finite_if))
    symbols = (new for old in formula.symbols.values() for new in parameters_of(mapping.get(old, old)))
    return formula.replace(
        expr=expr,
        domain=domain,
        finite_if=finite_if,
        otherwise=otherwise,
        parameters=dict.fromkeys(symbols),
        _naming=formula._naming.at(mapping),
        checked=formula.checked,
        evidence=formula.evidence,
    )


def is_lost(formula: Formula, values: Values) -> bool:
    """Whether the general form has no value at a place where the formula may be finite."""
    finite = condition_at(formula._finite, values)
    facts = Facts(pin(And(condition_at(formula.domain, values), finite)))
    return finite != false and not has_value(formula.expr, values, facts)


def combined_source(
    function: Callable[..., Expr], operands: Sequence[Formula], divides: bool
) -> Source | None:
    """The source of a function of formulas: it puts the values into each of them first."""

    def source(values: Values) -> Formula:
        first, *rest = (restricted(operand, values) for operand in operands)
        return first._combined(function, rest, divides)

    return source if any(operand._source for operand in operands) else None


def _further(source: Source, first: Values, then: Values) -> Formula:
    return source({**then, **{symbol: substitute(value, then) for symbol, value in first.items()}})
