"""The arguments of `Law.from_survival` and its siblings, read into a checked law."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Any

from sympy import And, Eq, Expr, I, Interval, Mul, Ne, Piecewise, Pow, S, Symbol, Tuple, false, oo, zoo
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symrisk.calculus.facts import Facts, Fork
from symrisk.calculus.pieces import smooth_pieces
from symrisk.calculus.tails import limit
from symrisk.errors import SymriskError, did_you_mean
from symrisk.laws.definition import Definition, Given
from symrisk.laws.typed.law import TypedLaw
from symrisk.laws.typed.validation import validated
from symrisk.printing.text import plain
from symrisk.special import standard_form
from symrisk.special.numbers import parameters_of, pin, release, substitute
from symrisk.special.variables import U, X
from symrisk.syntax.expressions import as_expression, parse_where

MOST_PARAMETERS = 24


def typed_law(given: Given, expr: Any, support: Any, where: Any, var: Any) -> TypedLaw:
    """Read and check a typed law."""
    function = standard_form(as_expression(expr))
    if function.has(S.NaN, zoo, I, AppliedUndef):
        raise SymriskError(f"the {given} function {function} is not a real formula; check how it was typed")
    names = _by_name(function, var if isinstance(var, Symbol) else S.One)
    name = _variable_name(given, var)
    variable = names.setdefault(name, Symbol(name))
    ends = None if given == "quantile" else _read_support(support, names, variable)
    _require_variable(given, function, variable, ends)
    names = _by_name(function, *ends or ())
    parameters = [symbol for symbol in names.values() if symbol != variable]
    if len(parameters) > MOST_PARAMETERS:
        raise SymriskError(
            f"a law may have {MOST_PARAMETERS} symbols, not {len(parameters)}; give some values"
        )
    function = substitute(pin(function), {variable: 1 - U if given == "quantile" else X})
    definition = Definition(given, function, ends and (pin(ends[0]), pin(ends[1])))
    return _checked(definition, _read_where(where, parameters, variable))


@lru_cache(maxsize=256)
def _checked(definition: Definition, domain: Boolean) -> TypedLaw:
    definition, domain = _without_division_by_zero(definition, domain)
    definition = _with_stated_jumps(definition, Facts(domain))
    return TypedLaw(definition, validated(definition, domain))


def _variable_name(given: Given, var: Any) -> str:
    if var is None:
        return "p" if given == "quantile" else "x"
    if isinstance(var, Symbol):
        return var.name
    if isinstance(var, str) and var.isidentifier():
        return var
    raise SymriskError(f'var = {var!r} is not a name; write one such as var="t"')


def _by_name(*expressions: Expr) -> dict[str, Symbol]:
    names: dict[str, Symbol] = {}
    for symbol in parameters_of(Tuple(*expressions)):
        if names.setdefault(symbol.name, symbol) != symbol:
            raise SymriskError(f"two symbols with different assumptions are named {symbol}; use one of them")
    return names


def _read_support(support: Any, names: dict[str, Symbol], variable: Symbol) -> tuple[Expr, Expr]:
    if isinstance(support, Interval):
        support = (support.start, support.end)
    if support is None:
        support = (0, oo)
    if not isinstance(support, tuple | list | Tuple) or len(support) != 2:
        raise SymriskError(f'support = {support!r} is not a pair of ends; write one such as ("s", "oo")')
    low, high = (as_expression(end, names) for end in support)
    if Tuple(low, high).has(variable, S.NaN, zoo, I):
        raise SymriskError(
            f"the ends of the support must be real and free of {variable}, not ({low}, {high})"
        )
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


def _read_where(where: Any, parameters: list[Symbol], variable: Symbol) -> Boolean:
    names = {symbol.name: symbol for symbol in parameters}
    condition, mentioned = parse_where(where, names)
    for symbol in sorted(mentioned, key=str):
        if symbol.name == variable.name:
            raise SymriskError(f"where is about parameters, not {variable}; give its range with support=")
        if symbol.name not in names:
            hint = did_you_mean(symbol.name, names) or "; remove it"
            raise SymriskError(f"where mentions {symbol}, which is not a parameter of the law{hint}")
    condition = substitute(condition, {symbol: names[symbol.name] for symbol in mentioned})
    spoken = {symbol.name for symbol in mentioned}
    domain = And(condition, *(s > 0 for s in parameters if s.name not in spoken and not s.is_nonpositive))
    if domain == false or Facts(domain).empty():
        raise SymriskError(
            f"no parameter values satisfy where = {where!r}; parameters it leaves out are positive"
        )
    return domain


def _without_division_by_zero(definition: Definition, domain: Boolean) -> tuple[Definition, Boolean]:
    """Where a parameter's value divides by zero, continue the function by its limit, or leave the value out."""
    ends = Tuple(*definition.support or ())
    guarded = [c for piecewise in definition.expr.atoms(Piecewise) for _, c in piecewise.args]
    for divisor in _divisors(Tuple(definition.expr, ends)):
        if Facts(domain).nonzero(divisor) or any(c.free_symbols == divisor.free_symbols for c in guarded):
            continue
        continued = None if divisor in _divisors(ends) else _continued(definition, divisor, Facts(domain))
        if continued is None:
            domain = And(domain, Ne(release(divisor), 0))
        else:
            definition = replace(definition, expr=continued)
    return definition, domain


def _divisors(expr: Tuple) -> list[Expr]:
    bases = (power.base for power in expr.atoms(Pow) if power.exp.is_negative)
    factors = {factor for base in bases for factor in Mul.make_args(base)}
    free = (f for f in factors if f.free_symbols <= expr.free_symbols - {X, U} and parameters_of(f))
    return sorted(free, key=str)


def _continued(definition: Definition, divisor: Expr, facts: Facts) -> Expr | None:
    symbol = parameters_of(divisor)[0]
    slope = divisor.diff(symbol)
    if not slope.is_Rational:
        return None
    point = symbol - divisor / slope
    variable, (low, high) = definition.variable, definition.interval
    near = Facts(And(*(part for part in And.make_args(facts.condition) if not part.has(symbol))))
    branches = []
    for value, condition in (
        definition.expr.args if isinstance(definition.expr, Piecewise) else [(definition.expr, True)]
    ):
        above, below = (
            limit(value, symbol, point, side, near.between(variable, low, high)) for side in (1, -1)
        )
        if above is None or above != below or above.has(oo, -oo, zoo, S.NaN):
            return None
        branches.append((above, condition))
    at_point = substitute(Piecewise(*branches), {symbol: point})
    return (
        Piecewise((at_point, Eq(symbol, point)), (definition.expr, True)) if at_point.has(variable) else None
    )


def _with_stated_jumps(definition: Definition, facts: Facts) -> Definition:
    """Widen the support past an end at which a Piecewise spells out a jump, so that it becomes an atom."""
    if definition.given not in ("survival", "cdf") or not definition.expr.has(Piecewise):
        return definition
    survival = definition.expr if definition.given == "survival" else 1 - definition.expr
    low, high = definition.interval

    def flat(start: Expr, stop: Expr, value: int) -> bool:
        try:
            return all(piece.expr == value for piece in smooth_pieces(survival, X, start, stop, facts))
        except (Fork, SymriskError):
            return False

    low = -oo if low != -oo and flat(-oo, low, 1) else low
    high = oo if high != oo and flat(high, oo, 0) else high
    return replace(definition, support=(low, high))
