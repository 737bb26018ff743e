"""Proves that a function is monotone on the whole line, and so on any law."""

from contextlib import suppress
from functools import lru_cache, partial
from itertools import pairwise

from sympy import Add, Expr, Max, Min, Mul, Piecewise, exp, oo, true

from symrisk.calculus.algebra import derivative
from symrisk.calculus.pieces import smooth_pieces
from symrisk.errors import SymriskError
from symrisk.signs.cases import TooManyCases, cases
from symrisk.signs.facts import Facts
from symrisk.special import X, substitute

_MOST_CASES = 8


@lru_cache(maxsize=256)
def direction_everywhere(h: Expr, facts: Facts) -> int:
    """1 if the function of X is proved real and rising at every amount, −1 if falling, and otherwise 0."""
    for direction in (1, -1) if _is_built_of_entire_parts(h, facts) else ():
        with suppress(SymriskError, TooManyCases):
            if all(case.value for case in cases(partial(_rises, direction * h), facts, _MOST_CASES)):
                return direction
    return 0


def _rises(h: Expr, facts: Facts) -> bool:
    pieces = smooth_pieces(h, X, -oo, oo, facts)
    if any(piece.isolated for piece in pieces):
        return False
    for before, after in pairwise(pieces):
        values = [facts.resolve(substitute(f, {X: after.low})) for f in (before.expr, h, after.expr)]
        if not all(facts.nonnegative(second - first) for first, second in pairwise(values)):
            return False
    return all(facts.between(X, part.low, part.high).nonnegative(derivative(part.expr, X)) for part in pieces)


def _is_built_of_entire_parts(h: Expr, facts: Facts) -> bool:
    """A slope has its sign only where it is real and finite, which is everywhere for these."""
    if not h.has(X) or h == X:
        return True
    if isinstance(h, Piecewise):
        return h.args[-1].cond is true and all(_is_built_of_entire_parts(row.expr, facts) for row in h.args)
    is_whole_power = h.is_Pow and h.exp.is_Integer and h.exp > 0
    is_entire = is_whole_power or (h.is_Pow and not h.base.has(X) and facts.positive(h.base))
    return (is_entire or isinstance(h, Add | Mul | exp | Min | Max)) and all(
        _is_built_of_entire_parts(part, facts) for part in h.args
    )
