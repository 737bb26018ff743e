"""Reads a typed function: which symbol is its variable, which are parameters, and their domain."""

import re
import warnings
from collections.abc import Iterable
from typing import Any

from sympy import And, Eq, Expr, I, Mul, Ne, Piecewise, Pow, S, Symbol, Tuple, beta, false, gamma, oo, zoo
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symrisk.calculus.ends import has_value
from symrisk.calculus.tails import limit
from symrisk.errors import SymriskError, SymriskWarning, did_you_mean
from symrisk.results.arithmetic import shared_symbols
from symrisk.signs.factoring import vanishes
from symrisk.signs.facts import Facts
from symrisk.special import standard_form
from symrisk.special.numbers import parameters_of, pin, release, substitute
from symrisk.special.variables import U, X
from symrisk.syntax.expressions import as_expression, parse_where

MOST_PARAMETERS = 24


def read_function(
    expr: Any,
    where: Any,
    var: Any,
    default: str = "x",
    known: Iterable[Symbol] = (),
    what: str = "the function",
) -> tuple[Expr, Boolean]:
    """A typed function, pinned and in X, with the domain of its parameters.

    A parameter that `where` does not mention is positive, unless it is one of the `known` symbols.
    """
    name = variable_name(var, default)
    outer = {symbol.name: symbol for symbol in known if symbol.name != name}
    function = read_formula(expr, outer, what)
    warn_of_base_e(function, where)
    names = by_name(function)
    variable = names.pop(name, Symbol(name))
    return substitute(pin(function), {variable: X}), read_where(where, names.values(), name, outer.values())


def read_formula(expr: Any, names: dict[str, Symbol], what: str) -> Expr:
    """A real expression, in which a plain symbol gives way to the one of its name in `names`."""
    if isinstance(expr, str) and (side := re.match(r"\s*\w+\(\w+\)\s*=(?!=)", expr)):
        raise SymriskError(f"{what} is written as an equation; leave out {side[0].strip()!r}")
    function = standard_form(as_expression(expr, names))
    if function.has(S.NaN, zoo, I, AppliedUndef):
        raise SymriskError(f"{what} {function} is not a real formula; check how it was typed")
    return substitute(function, shared_symbols([*parameters_of(function), *names.values()]))


def warn_of_base_e(function: Expr, where: Any) -> None:
    """Warn that e^x has a parameter for its base, unless `where` shows that this is meant."""
    bases = {power.base for power in function.atoms(Pow) if power.base.is_Symbol and parameters_of(power.exp)}
    if any(base.name == "e" for base in bases) and not re.search(r"\be\b", str(where)):
        warnings.warn(
            "e is read as a parameter; for the exponential function, write exp(...) in place of e^(...)",
            SymriskWarning,
            stacklevel=4,
        )


def variable_name(var: Any, default: str) -> str:
    """The name that a `var=` argument gives."""
    if var is None or isinstance(var, Symbol):
        return default if var is None else var.name
    if isinstance(var, str) and var.isidentifier():
        return var
    raise SymriskError(f'var = {var!r} is not a name; write one such as var="t"')


def by_name(*expressions: Expr) -> dict[str, Symbol]:
    """The free symbols, by name."""
    names = {symbol.name: symbol for symbol in parameters_of(Tuple(*expressions))}
    if len(names) > MOST_PARAMETERS + 1:
        raise SymriskError(f"a typed function may have {MOST_PARAMETERS} parameters; give values to some")
    return names


def read_where(
    where: Any, parameters: Iterable[Symbol], variable: str, known: Iterable[Symbol] = ()
) -> Boolean:
    """The condition, with every parameter positive that it does not mention and that is not `known`."""
    outer = {symbol.name: symbol for symbol in known}
    own = {symbol.name: symbol for symbol in parameters}
    names = outer | own
    condition, mentioned = parse_where(where, names)
    for symbol in sorted(mentioned, key=str):
        if symbol.name == variable:
            raise SymriskError(
                f"where is about the parameters, not the variable {variable}; leave {variable} out"
            )
        if symbol.name not in names:
            hint = did_you_mean(symbol.name, names) or "; remove it"
            raise SymriskError(f"where mentions {symbol}, which is not a parameter{hint}")
    condition = substitute(condition, {symbol: names[symbol.name] for symbol in mentioned})
    spoken = {*outer, *(symbol.name for symbol in mentioned)}
    domain = And(
        condition, *(s > 0 for name, s in own.items() if name not in spoken and not s.is_nonpositive)
    )
    if domain == false or Facts(domain).empty():
        raise SymriskError(f"no values satisfy where = {where!r}; parameters that it leaves out are positive")
    return domain


def continued(
    expr: Expr, low: Expr, high: Expr, domain: Boolean, variable: Symbol = X, is_density: bool = False
) -> tuple[Expr, Boolean]:
    """Where a parameter's value divides by zero, take the function's limit, or leave the value out.

    A limit that is constant is no law or distortion, unless it is a density on a bounded range.
    """
    may_be_flat = is_density and not Tuple(low, high).has(oo, -oo)
    conditions = [condition for piecewise in expr.atoms(Piecewise) for _, condition in piecewise.args]
    guarded = [condition.free_symbols for condition in conditions if condition.has(Eq, Ne)]
    for divisor in _divisors(Tuple(expr, low, high)):
        if Facts(domain).nonzero(divisor) or divisor.free_symbols in guarded:
            continue
        if isinstance(divisor, (beta, gamma)):
            # A normalising constant is meant for positive shapes, not for its continuation between the poles.
            shapes = Facts(domain).reduce(And(*(shape > 0 for shape in divisor.args)))
            if not Facts(And(domain, shapes)).empty():
                domain = And(domain, release(shapes))
                continue
        in_ends = divisor in _divisors(Tuple(low, high))
        extended = None if in_ends else _with_limit(expr, divisor, variable, low, high, domain, may_be_flat)
        if extended is None:
            domain = And(domain, release(Facts(domain).reduce(Ne(divisor, 0))))
        else:
            expr = extended
    return expr, domain


def _divisors(expr: Tuple) -> list[Expr]:
    bases = (power.base for power in expr.atoms(Pow) if power.exp.is_negative)
    factors = {factor for base in bases for factor in Mul.make_args(base)}
    free = {f for f in factors if f.free_symbols <= expr.free_symbols - {X, U} and parameters_of(f)}
    # A sum such as b^x − 1 holds the variable, and still vanishes throughout at b = 1.
    hidden = {
        symbol - value
        for factor in factors
        if factor.is_Add and factor.has(X, U)
        for symbol in set(parameters_of(factor)) & expr.free_symbols - {X, U}
        for value in (0, 1)
        if substitute(factor, {symbol: value}) == 0
    }
    return sorted(free | hidden, key=str)


def _only_zero(divisor: Expr, symbol: Symbol, domain: Boolean) -> Expr | None:
    slope = divisor.diff(symbol)
    if slope.is_Rational:
        return symbol - divisor / slope
    zeros = (point for point in (S.Zero, S.One) if substitute(divisor, {symbol: point}) == 0)
    for point in zeros:
        sides = (Facts(And(domain, side)) for side in (symbol < point, symbol > point))
        if all(side.empty() or side.nonzero(divisor) for side in sides):
            return point
    return None


def _reached(expr: Expr, facts: Facts) -> Expr:
    """Without the branches that cannot apply."""
    if not expr.has(Piecewise):
        return expr
    if not isinstance(expr, Piecewise):
        return expr.func(*(_reached(argument, facts) for argument in expr.args))
    rows = []
    for value, condition in expr.args:
        if not facts.given(condition).empty():
            rows.append((_reached(value, facts.given(condition)), condition))
        facts = facts.given(~condition)
    return Piecewise(*rows[:-1], (rows[-1][0], True)) if rows else expr


def _with_limit(
    expr: Expr, divisor: Expr, variable: Symbol, low: Expr, high: Expr, domain: Boolean, may_be_flat: bool
) -> Expr | None:
    symbol = parameters_of(divisor)[0]
    point = _only_zero(divisor, symbol, domain)
    if point is None:
        return None
    near = Facts(And(*(part for part in And.make_args(domain) if not part.has(symbol))))
    there = Facts(pin(And(domain, Eq(symbol, point)))).between(variable, low, high)
    if not there.empty() and has_value(reached := _reached(expr, there), {symbol: point}, there):
        # The divisor is in a piece that has shrunk to nothing, as when a triangle's mode is at an end.
        rest = expr.args if isinstance(expr, Piecewise) else [(expr, True)]
        return Piecewise((substitute(reached, {symbol: point}), Eq(symbol, point)), *rest)
    branches = []
    for value, condition in expr.args if isinstance(expr, Piecewise) else [(expr, True)]:
        above, below = (
            limit(value, symbol, point, side, near.between(variable, low, high)) for side in (1, -1)
        )
        if above is None or below is None or above.has(oo, -oo, zoo, S.NaN):
            return None
        if above != below and not vanishes(above - below):
            return None
        branches.append((above, condition))
    at_point = substitute(Piecewise(*branches), {symbol: point})
    is_proper = at_point.has(variable) or (may_be_flat and at_point != 0)
    return Piecewise((at_point, Eq(symbol, point)), (expr, True)) if is_proper else None
