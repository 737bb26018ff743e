"""Keeps exported code accurate near a 0/0, such as (xᵃ − 1)/a near a = 0, by interpolating across it."""

from contextlib import suppress

from sympy import Abs, Add, And, Dummy, Eq, Expr, Integral, Piecewise, Rational, S, Symbol, oo, ordered, sign

from symrisk.balls import NotConverged, evaluate
from symrisk.calculus.inverse import invert
from symrisk.export.nodes import replaced
from symrisk.numeric.fast.stable import stable_form
from symrisk.signs.facts import Facts
from symrisk.special.functions import StableFunction
from symrisk.special.numbers import parameters_of, pin, substitute

# Here the error of a straight line, which grows with the square, meets that of cancellation.
_REACH = Rational(1, 250_000)
_SHIFT = Dummy("shift", real=True)
_PROBE = Rational(1, 10**12)


def interpolated(expr: Expr, facts: Facts) -> Expr:
    """The stable form, with a straight line from each special case to where the general one is accurate."""
    stable = stable_form(expr, facts)
    return replaced(stable, Piecewise, lambda part: _with_lines(part, facts))


def _with_lines(stable: Piecewise, facts: Facts) -> Expr:
    *specials, (general, last) = stable.args
    if last != S.true:
        return stable
    near, aside = [], {}
    for test in dict.fromkeys(
        t for _, where in specials for t in ordered(And.make_args(where)) if isinstance(t, Eq)
    ):
        cases = [
            (value, where.xreplace({test: S.true}))
            for value, where in specials
            if test in And.make_args(where)
        ]
        if cases[-1][1] != S.true:
            continue
        special = Piecewise(*cases)
        gap = test.lhs - test.rhs
        for symbol in [symbol for symbol in parameters_of(gap) if symbol not in aside][:1]:
            edge = invert(gap, symbol, _SHIFT, -oo, oo, Facts())
            if edge is not None and _cancels(general, symbol, edge, facts):
                close = Abs(gap) < pin(_REACH)
                aside[symbol] = Piecewise(
                    (substitute(edge, {_SHIFT: sign(gap) * pin(_REACH)}), close), (symbol, True)
                )
                near.append((special, Abs(gap) / pin(_REACH), close))
    if not near:
        return stable
    # The general form is computed once, with its symbol moved out of harm's way.
    general = substitute(general, aside)
    lines = [((1 - share) * special + share * general, close) for special, share, close in near]
    return Piecewise(*specials, *lines, (general, True), evaluate=False)


def written_out(expr: Expr) -> Expr:
    """The expression in ordinary functions."""
    while expr.has(StableFunction):
        expr = replaced(expr, StableFunction, lambda call: call.written_out())
    return expr


def _cancels(general: Expr, symbol: Symbol, edge: Expr, facts: Facts) -> bool:
    """Whether some sum of rounded terms all but vanishes beside the special case."""
    # SymPy would multiply out any branches to see that a sum is no polynomial.
    sums = [s for s in general.atoms(Add) if s.has(symbol) and (s.has(Piecewise) or not s.is_polynomial())]
    sums = [part for part in sums if not any(inner.has(Piecewise) for inner in part.atoms(Integral))]
    for point in facts.points(1, parameters_of(general)):
        with suppress(NotConverged):
            values = {**point, symbol: substitute(edge, {**point, _SHIFT: _PROBE})}
            for part in sums:
                if set(parameters_of(part)) <= set(values):
                    whole, first = (
                        abs(evaluate(written_out(term), values, 3)) for term in (part, part.args[0])
                    )
                    if whole < 1e-6 * first:
                        return True
    return False
