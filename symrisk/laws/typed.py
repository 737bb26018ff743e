"""A law given by a formula instead of a name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from sympy import Expr, Interval, Piecewise, Symbol, Tuple, oo
from sympy.logic.boolalg import Boolean

from symrisk.calculus.pieces import smooth_pieces
from symrisk.choquet.definition import Definition, Given
from symrisk.errors import SymriskError
from symrisk.laws.law import Law
from symrisk.parameters import spell
from symrisk.printing.text import plain
from symrisk.results.values import domain_at
from symrisk.signs.cases import TooManyCases, cases
from symrisk.signs.facts import Facts
from symrisk.special.numbers import pin, release, substitute
from symrisk.special.variables import U, X
from symrisk.validation import reading
from symrisk.validation.laws import validated, without_rounding
from symrisk.validation.reading import by_name, continued, read_formula, read_where, variable_name
from symrisk.validation.spelling import spell_where
from symrisk.validation.validity import Typed, Validity


@dataclass(frozen=True, repr=False)
class TypedLaw(Law, Typed):
    """A definition that has been checked, with the parameter values for which it is a law."""

    claim = "the typed function is a law"

    checked: Definition
    valid: Boolean

    @property
    def definition(self) -> Definition:
        return self.checked

    @property
    def domain(self) -> Boolean:
        return self.valid

    @property
    def validity(self) -> Validity:
        return validated(self.checked, self.valid)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return self.checked.symbols

    @property
    def parameters(self) -> Mapping[str, Expr]:
        return {symbol.name: symbol for symbol in self.symbols}

    def substituted(self, mapping: Mapping[Symbol, Expr]) -> TypedLaw:
        domain = domain_at(self.valid, mapping)
        pinned = {symbol: pin(value) for symbol, value in mapping.items()}
        return TypedLaw(self.checked.substituted(pinned), domain)

    def __repr__(self) -> str:
        variable, expr = self.checked.stated()
        arguments = [f'"{plain(expr)}"']
        if self.checked.support not in (None, (0, oo)):
            ends = (release(end) for end in self.checked.support or ())
            low, high = (spell(end) if end.is_Integer else f'"{spell(end)}"' for end in ends)
            arguments.append(f"support=({low}, {high})")
        arguments += spell_where(self.valid, self.symbols)
        if variable.name not in ("x", "p"):
            arguments.append(f'var="{variable}"')
        return f"Law.from_{self.checked.given}({', '.join(arguments)})"


def typed_law(given: Given, expr: Any, support: Any, where: Any, var: Any) -> TypedLaw:
    """Read and check the arguments of `Law.from_survival` and its siblings."""
    name = variable_name(var, "p" if given == "quantile" else "x")
    function = read_formula(expr, {}, f"the {given} function")
    ends = None if given == "quantile" else _read_support(support, by_name(function), name)
    function = read_formula(function, by_name(*ends or ()), f"the {given} function")
    names = by_name(function, *ends or ())
    variable = names.pop(name, Symbol(name))
    _require_variable(given, function, variable, ends)
    reading.warn_of_base_e(function, where)
    function = substitute(pin(function), {variable: 1 - U if given == "quantile" else X})
    definition = Definition(given, function, ends and (pin(ends[0]), pin(ends[1])))
    try:
        return _checked(definition, read_where(where, names.values(), name))
    except SymriskError as fault:
        # The calculus knows only the internal variable.
        typed = f"(1 - {name})" if given == "quantile" else name
        fault.args = (re.sub(rf"\b{definition.variable}\b", typed, str(fault)),)
        raise


@lru_cache(maxsize=256)
def _checked(definition: Definition, domain: Boolean) -> TypedLaw:
    is_density = definition.given == "density"
    expr, domain = continued(definition.expr, *definition.interval, domain, definition.variable, is_density)
    definition = _with_stated_jumps(replace(definition, expr=expr), Facts(domain))
    definition = without_rounding(definition, Facts(domain))
    return TypedLaw(definition, validated(definition, domain).domain)


def _read_support(support: Any, names: dict[str, Symbol], variable: str) -> tuple[Expr, Expr]:
    if isinstance(support, Interval):
        support = (support.start, support.end)
    if support is None:
        support = (0, oo)
    if not isinstance(support, tuple | list | Tuple) or len(support) != 2:
        raise SymriskError(f'support = {support!r} is not a pair of ends; write one such as ("s", "oo")')
    low, high = (read_formula(end, names, "the end of the support") for end in support)
    if variable in by_name(low, high):
        raise SymriskError(f"the support ({low}, {high}) holds the variable {variable}; give constant ends")
    return low, high


def _require_variable(given: Given, function: Expr, variable: Symbol, ends: tuple[Expr, Expr] | None) -> None:
    if function.has(variable):
        return
    uniform = given == "density" and ends is not None and not any(end.is_infinite for end in ends)
    if not uniform and not (given == "quantile" and function.is_number):
        raise SymriskError(
            f"the {given} function {plain(function)} does not depend on {variable}; "
            f"write it in {variable}, or name its variable with var="
        )


def _with_stated_jumps(definition: Definition, facts: Facts) -> Definition:
    """Widen the support past an end at which a Piecewise spells out a jump, so that it becomes an atom."""
    if definition.given not in ("survival", "cdf") or not definition.expr.has(Piecewise):
        return definition
    survival = definition.expr if definition.given == "survival" else 1 - definition.expr
    low, high = definition.interval

    def flat(start: Expr, stop: Expr, value: int) -> bool:
        try:
            found = cases(lambda known: smooth_pieces(survival, X, start, stop, known), facts)
        except (TooManyCases, SymriskError):
            return False
        return all(piece.expr == value for case in found for piece in case.value)

    low = -oo if low != -oo and flat(-oo, low, 1) else low
    high = oo if high != oo and flat(high, oo, 0) else high
    return replace(definition, support=(low, high))
