"""The levels that choose an atom or a piece of a law, and so go by their decimals throughout."""

from sympy import Basic, Expr, Piecewise, S, Symbol, ceiling, floor
from sympy.core.relational import Relational

from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, Opaque, parameters_of, release

LEAST_BINARY_TAIL = 1e-7
"""Closer to 1 than this, a float and its decimal leave tails that differ by the ninth digit."""


def stepped_levels(expr: Expr, facts: Facts) -> dict[Symbol, list[Relational]]:
    """Each probability that makes such a choice, with the comparisons by which it does.

    There are none if it picks an atom of a count or a row of a table, where the next is never far off.
    """
    tests = {test for part in expr.atoms(Piecewise) for row in part.args for test in _order_tests(row.cond)}
    steps = expr.atoms(floor, ceiling, IntegerRoot, Opaque)
    found, symbols = {}, parameters_of(expr)
    for symbol in symbols:
        own = [test for test in tests if test.has(symbol) and set(parameters_of(test)) <= set(symbols)]
        picks = any(step.has(symbol) for step in steps)
        if (own or picks) and facts.nonnegative(symbol) and facts.nonnegative(1 - symbol):
            found[symbol] = [] if picks else own
    return found


def _order_tests(condition: Basic) -> list[Relational]:
    """Those that may turn at a level just below 1."""

    def may_turn(side: Expr) -> bool:
        number = release(side)
        return not number.is_Rational or bool(1 - LEAST_BINARY_TAIL < number < S.One)

    tests = (test for test in condition.atoms(Relational) if test.rel_op not in ("==", "!="))
    return [t for t in tests if all(map(may_turn, t.args)) or not any(side.is_Symbol for side in t.args)]
