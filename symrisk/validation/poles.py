"""Finds where a typed function has a pole: inside a smooth piece, or at an end for some parameters."""

from collections.abc import Callable, Iterable
from itertools import pairwise

from sympy import Basic, Eq, Expr, Function, Ne, Pow, S, Symbol, default_sort_key, floor, log, pi, sin

from symrisk.calculus.crossings import stretches
from symrisk.calculus.ends import is_clean
from symrisk.calculus.pieces import SmoothPiece
from symrisk.calculus.smoothness import is_smooth
from symrisk.choquet.singularities import vanishing_with
from symrisk.signs.factoring import is_rational_function, rational_factors
from symrisk.signs.facts import Facts
from symrisk.special import record_of
from symrisk.special.numbers import parameters_of, pin, release, substitute


def cut_at_poles(piece: SmoothPiece, var: Symbol, facts: Facts) -> list[SmoothPiece]:
    """The piece, cut at each such point that can be written down, so that it is tested as an end.

    It may fork. The others are left to sampling.
    """
    found = [piece]
    for divisor in _divisors(piece.expr, var, facts.between(var, piece.low, piece.high)):
        found = [part for whole in found for part in _cut(whole, divisor, var, facts)]
    return found


def poles_at_ends(expr: Basic, var: Symbol, ends: Callable[[], Iterable[Expr]], facts: Facts) -> list[Eq]:
    """The equations on the parameters that bring a pole to an end, as a = 0 does in u/(u + a²(1 − u))."""
    bases = [b for b in _bases(expr, facts) if set(parameters_of(b)) - {var} and not facts.nonzero(b)]
    places = [end for end in ends() if not end.is_infinite] if any(b.has(var) for b in bases) else []
    values = [b for b in bases if not b.has(var)]
    values += [substitute(b, {var: end}) for b in bases if b.has(var) for end in places]
    factors = _factors(value for value in values if is_clean(value) and not facts.nonzero(pin(value)))
    factors |= _factors(part for factor in factors for part in vanishing_with(factor))
    solvable = sorted(filter(is_rational_function, factors), key=default_sort_key)
    return [Eq(factor, 0, evaluate=False) for factor in solvable]


def suspect_divisors(expr: Expr, var: Symbol, inside: Facts) -> list[Expr]:
    """Functions at whose zeros the expression may have a pole, whether or not they can be solved."""
    bases = _bases(expr, inside)
    for call in expr.atoms(Function):
        domain = record_of(call).domain
        if domain is not None and call.free_symbols <= expr.free_symbols and not is_smooth(call, var, inside):
            tests = (test for condition in domain(inside, *call.args) for test in S(condition).atoms(Ne))
            bases |= {sin(pi * t.lhs) if t.rhs == floor(t.lhs) else t.lhs - t.rhs for t in tests}
    return _vanishing(bases, var, inside)


def _vanishing(bases: Iterable[Expr], var: Symbol, inside: Facts) -> list[Expr]:
    # Factoring shows a double zero, at which the sign does not change.
    factors = {
        pin(factor)
        for base in bases
        if base.has(var) and not inside.nonzero(base)
        for factor, _ in rational_factors(release(base))[1]
    }
    return sorted((f for f in factors if f.has(var) and not inside.nonzero(f)), key=default_sort_key)


def _factors(values: Iterable[Expr]) -> set[Expr]:
    pairs = (pair for value in values for pair in rational_factors(release(value))[1])
    return {factor for factor, power in pairs if power > 0 and factor.free_symbols}


def _bases(expr: Basic, facts: Facts) -> set[Expr]:
    """What the expression divides by or takes the logarithm of."""
    bases = {power.base for power in expr.atoms(Pow) if not facts.nonnegative(power.exp)}
    bases |= {call.args[0] for call in expr.atoms(log)}
    return {base for base in bases if base.free_symbols <= expr.free_symbols}


def _divisors(expr: Expr, var: Symbol, inside: Facts) -> list[Expr]:
    found = _vanishing(_bases(expr, inside), var, inside)
    return [f for f in found if f.count(var) == 1 or (f.is_polynomial(var) and f.count(var) == 2)]


def _cut(piece: SmoothPiece, divisor: Expr, var: Symbol, facts: Facts) -> list[SmoothPiece]:
    parts = stretches(divisor, var, piece.low, piece.high, facts, roots=False) or []
    ends = [piece.low, *(part.high for part in parts[:-1]), piece.high]
    return [
        SmoothPiece(low, high, piece.expr)
        for low, high in pairwise(ends)
        if len(ends) == 2 or low.is_infinite or high.is_infinite or facts.decide(low < high)
    ]
