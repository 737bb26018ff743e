"""Functions of formulas, whose values may be infinite on part of their domains."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

from sympy import Add, And, Basic, Dummy, Eq, Expr, Mul, Not, Or, Piecewise, Symbol, false, nan, oo, true, zoo
from sympy.logic.boolalg import Boolean

from symrisk.calculus.facts import Facts
from symrisk.errors import SymriskError
from symrisk.special.numbers import pin, release, substitute

if TYPE_CHECKING:
    from symrisk.results.formula import Formula

Branch = tuple[Expr, Boolean]
NOT_FINITE = (oo, -oo, nan)

# Up to this many pairs of branches are listed one by one. More stay nested.
_MOST_BRANCHES = 9


def shared_symbols(symbols: Iterable[Symbol]) -> dict[Symbol, Symbol]:
    """The renaming that leaves one symbol to each name: a plain symbol yields to one with assumptions."""
    chosen: dict[str, Symbol] = {}
    symbols = list(symbols)
    for symbol in symbols:
        if symbol != Symbol(symbol.name) and chosen.setdefault(symbol.name, symbol) != symbol:
            raise SymriskError(
                f"two symbols with different assumptions are named {symbol.name}; use one of them"
            )
    return {symbol: chosen[symbol.name] for symbol in symbols if chosen.get(symbol.name, symbol) != symbol}


def combined(
    function: Callable[..., Expr], operands: Sequence[Formula], divides: bool = False
) -> dict[str, Any]:
    """The fields of the formula for `function` of the operands' values. With `divides`, x/0 is undefined."""
    domain = And(*(operand.domain for operand in operands))
    facts = Facts(domain)
    if domain == false or (len({o.domain for o in operands} - {true}) > 1 and facts.empty()):
        raise SymriskError(
            "the domains of these formulas have no point in common; rename the symbols that clash"
        )
    finite: list[Branch] = []
    infinite: list[Branch] = []
    split_finite = prod(len(_disjoint(operand.expr, true)) for operand in operands) <= _MOST_BRANCHES
    for choice in product(*(_branches(operand, split_finite) for operand in operands)):
        values = [value for value, _ in choice]
        condition = facts.reduce(And(*(condition for _, condition in choice)))
        if condition == false:
            continue
        if divides and values[-1] not in NOT_FINITE and not facts.given(condition).nonzero(pin(values[-1])):
            vanishes = release(facts.given(condition).reduce(Eq(pin(values[-1]), 0)))
            infinite.append((nan, And(condition, vanishes)))
            condition = And(condition, Not(vanishes))
        for value, sign in _outcomes(function, values):
            where = condition if sign == true else release(facts.reduce(And(condition, pin(sign))))
            (infinite if value in NOT_FINITE else finite).append((value, where))
    otherwise = _joined(infinite, facts) if any(where != false for _, where in infinite) else oo
    finite_if = facts.reduce(And(*(Not(where) for _, where in infinite)))
    return {
        "expr": otherwise if finite_if == false else _joined(finite, facts.given(finite_if)),
        "domain": domain,
        "finite_if": None if any(operand.finite_if is None for operand in operands) else finite_if,
        "otherwise": otherwise,
        "parameters": tuple(dict.fromkeys(s for operand in operands for s in operand.symbols.values())),
    }


def _branches(formula: Formula, split_finite: bool) -> list[Branch]:
    """The formula's values, each with the condition on which it holds; the conditions are disjoint."""
    finite_if = true if formula.finite_if is None else formula.finite_if
    finite = _disjoint(formula.expr, finite_if) if split_finite else [(formula.expr, finite_if)]
    return finite if finite_if == true else [*finite, *_disjoint(formula.otherwise, Not(finite_if))]


def _disjoint(expr: Expr, region: Boolean) -> list[Branch]:
    branches = []
    for value, condition in expr.args if isinstance(expr, Piecewise) else [(expr, true)]:
        branches.append((value, And(region, condition)))
        region = And(region, Not(condition))
    return branches


def _outcomes(function: Callable[..., Expr], values: list[Expr]) -> list[Branch]:
    if nan in values:
        return [(nan, true)]
    if not any(value in NOT_FINITE for value in values):
        return _by_sign(function(*values))
    # Real stand-ins let SymPy absorb the finite values: oo + x is oo, and x/oo is 0.
    slots = [value if value in NOT_FINITE else Dummy(real=True) for value in values]
    finite = {slot: value for slot, value in zip(slots, values, strict=True) if slot is not value}
    return [
        (substitute(value, finite), substitute(sign, finite)) for value, sign in _by_sign(function(*slots))
    ]


def _by_sign(value: Expr) -> list[Branch]:
    """Split a value such as w*oo + x by the sign of the factor beside the infinity."""
    if value is zoo or value.has(zoo):
        return [(nan, true)]
    terms = [term for term in Add.make_args(value) if {oo, -oo} & set(Mul.make_args(term))]
    if not terms or value in NOT_FINITE:
        return [(value, true)]
    factors = [
        Mul(*({oo: 1, -oo: -1}.get(factor, factor) for factor in Mul.make_args(term))) for term in terms
    ]
    rises, falls = And(*(factor > 0 for factor in factors)), And(*(factor < 0 for factor in factors))
    return [(oo, rises), (-oo, falls), (nan, Not(Or(rises, falls)))]


def _joined(branches: list[Branch], facts: Facts) -> Basic:
    conditions: dict[Expr, Boolean] = {}
    for value, condition in branches:
        if condition != false:
            conditions[value] = Or(conditions.get(value, false), condition)
    *first, last = conditions
    return Piecewise(*((value, facts.reduce(conditions[value])) for value in first), (last, true))
