"""Finds the parameter values at which a closed form breaks down although the measure is finite."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy import Eq, Expr, Integral, Mul, S, Sum, Symbol, beta, betainc, gamma, hyper, log
from sympy.logic.boolalg import Boolean

from symrisk.calculus.algebra import QUANTILES, SEALED, size
from symrisk.calculus.ends import has_value, is_clean
from symrisk.calculus.integration.terms import linear
from symrisk.signs.factoring import factored, is_rational_function, rational_factors
from symrisk.signs.facts import Facts
from symrisk.special import Pinned, Root, parameters_of, record_of, release, substitute

_MOST_POLES = 3


class Singularity(NamedTuple):
    """The set on which `symbol` equals `value`."""

    symbol: Symbol
    value: Expr

    @property
    def condition(self) -> Boolean:
        return Eq(self.symbol, self.value, evaluate=False)


def first_singularity(
    value: Expr, finite: Boolean, edges: list[Expr], has_idle_part: bool, facts: Facts
) -> Singularity | None:
    """One set that needs a formula of its own, within `facts`.

    `edges` are probabilities that may vanish. An idle part is one that may diverge where its weight is zero.
    """
    nodes = list(dict.fromkeys(_nodes(value)))
    suspects: list[tuple[Expr, bool]] = []
    # A term that diverges is harmless where its weight is zero only if it still evaluates to a number there.
    if finite.has(Eq) and any(_is_fragile(node, has_idle_part, facts) for node in nodes):
        suspects += [(equation.lhs - equation.rhs, True) for equation in sorted(finite.atoms(Eq), key=str)]
    for node in nodes:
        if node.is_Pow and node.exp.is_Number and node.exp < 0:
            suspects.append((node.base, True))
        for argument in _pole_arguments(node):
            suspects += [(argument + n, True) for n in _poles_within(argument, facts)]
        if isinstance(node, (log, *QUANTILES)) or (node.is_Pow and not node.exp.is_Number):
            suspects.append((node.args[0], False))
        suspects += [(argument, True) for argument in _divergent_ends(node, facts)]
    suspects += [(edge, False) for edge in edges]
    suspects += [(part, is_certain) for suspect, is_certain in suspects for part in vanishing_with(suspect)]
    for suspect, is_certain in suspects:
        for factor, power in rational_factors(suspect)[1]:
            if power > 0 and is_rational_function(factor) and not facts.nonzero(factor):
                found = zero_of(factor, facts)
                if found is not None and (is_certain or _breaks(value, found, facts)):
                    return found
    return None


def vanishing_with(suspect: Expr) -> Iterator[Expr]:
    """What vanishes with a factor: y for 1 − exp(y), x − 1 for log x, and both for 1 − x^y."""
    for factor in Mul.make_args(suspect):
        if isinstance(factor, log):
            yield factor.args[0] - 1
        whole, rest = factor.as_coeff_Add()
        if abs(whole) == 1:
            base, exponent = (-whole * rest).as_base_exp()
            if not exponent.is_Number:
                yield from [exponent] if base.is_number else [exponent, base - 1]


def _nodes(expr: Expr) -> Iterator[Expr]:
    yield expr
    if not isinstance(expr, SEALED):
        for argument in expr.args:
            yield from _nodes(argument)


def _pole_arguments(node: Expr) -> tuple[Expr, ...]:
    """The arguments at whose non-positive whole values the function has a pole."""
    if isinstance(node, (gamma, sp.lowergamma)) or (isinstance(node, betainc) and node.args[2] == 0):
        return node.args[:1]
    if isinstance(node, hyper):
        return tuple(node.bq)
    return node.args if isinstance(node, beta) else node.args[1:] if isinstance(node, sp.polygamma) else ()


def _divergent_ends(node: Expr, facts: Facts) -> tuple[Expr, ...]:
    """The argument of a function such as Ei or Γ(a, x), if it may be 0 and the integral diverge there."""
    record = record_of(node)
    if not (record.primitive and record.smooth) or record.smooth(facts, end := node.args[record.variable]):
        return ()
    zero = {end: S.Zero}
    is_regular = end.is_Number or (has_value(node, zero, facts) and is_clean(substitute(node, zero)))
    return () if is_regular else (end,)


def _poles_within(argument: Expr, facts: Facts) -> list[int]:
    if not parameters_of(argument):
        number = release(argument)
        return [-int(number)] if number.is_Integer and number <= 0 else []
    return list(range(next((n for n in range(_MOST_POLES) if facts.positive(argument + n)), _MOST_POLES)))


def _is_fragile(node: Expr, has_idle_part: bool, facts: Facts) -> bool:
    if isinstance(node, (Integral, Sum)):
        return has_idle_part
    must_be_positive = _pole_arguments(node)
    if isinstance(node, log) or (node.is_Pow and not node.exp.is_Integer):
        must_be_positive = node.args[:1]
    return not all(map(facts.positive, must_be_positive))


def zero_of(factor: Expr, facts: Facts) -> Singularity | None:
    """Where a polynomial vanishes, if it does and is linear in one of its symbols."""
    if facts.given(Eq(factor, 0)).empty():
        return None
    found = []
    for symbol in sorted(factor.free_symbols, key=str):
        line = linear(factor, symbol)
        is_allowed = not isinstance(symbol, Pinned) or not parameters_of(factor)
        if line is not None and is_allowed and facts.nonzero(line[1]):
            found.append(Singularity(symbol, factored(-line[0] / line[1])))
    if not found and not parameters_of(factor):
        symbol = min(factor.free_symbols, key=str)
        return Singularity(symbol, symbol.value)
    return min(found, key=lambda singularity: size(singularity.value), default=None)


def _breaks(value: Expr, singularity: Singularity, facts: Facts) -> bool:
    if any(root.has(singularity.symbol) for root in value.atoms(Root)):
        return True
    points = facts.given(singularity.condition).points(1, parameters_of(value))
    if not points:
        return False
    pins = {symbol: symbol.value for symbol in value.atoms(Pinned)}
    try:
        return not is_clean(substitute(value, points[0] | pins))
    except (TypeError, ValueError):
        return True
