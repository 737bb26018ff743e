"""Cutting a law at an amount, or at a probability."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sympy import Expr, S, nan, oo, zoo

from symrisk.choquet.discrete.lattice import Lattice
from symrisk.choquet.lookup import piece_at
from symrisk.choquet.operations.ends import highest, lowest, precedes
from symrisk.choquet.overlap import Overlap
from symrisk.choquet.shapes import Atom, Piece, Span
from symrisk.signs.facts import Facts
from symrisk.special.numbers import release, substitute
from symrisk.special.variables import U, X

Halves = tuple[list[Piece], list[Piece]]


def cut(pieces: Sequence[Piece], x: Expr, facts: Facts, ties_below: bool = True) -> Halves:
    """The pieces below and above an amount. An atom at x goes below, unless `ties_below` is false."""
    if x.is_infinite:
        return (list(pieces), []) if x == oo else ([], list(pieces))
    for place, piece in enumerate(pieces):
        below, above = _cut_piece(piece, x, facts, ties_below)
        if above:
            return [*pieces[:place], *below], [*above, *pieces[place + 1 :]]
    return list(pieces), []


def tail_beyond(pieces: Sequence[Piece], x: Expr, facts: Facts) -> Expr:
    """P(X > x)."""
    above = cut(pieces, x, facts)[1]
    return above[0].top if above else S.Zero


def tail_beyond_quantile(pieces: Sequence[Piece], tail: Expr, facts: Facts) -> Expr:
    """P(X > q) at the lower quantile q, which is less than `tail` if q falls on an atom."""
    piece = piece_at(pieces, tail, True, facts)
    rest = pieces[pieces.index(piece) + 1 :]
    last = piece.atom(piece.number_at(tail, True)) if isinstance(piece, Lattice) else piece
    last = piece.atom_at(tail, True, facts) if isinstance(piece, Overlap) else last
    tail = last.bottom if isinstance(last, Atom) else tail
    if not rest or isinstance(rest[0], Span):
        return tail
    end = highest(last, facts)
    touches = precedes(lowest(rest[0], facts), end, facts) and precedes(tail, last.bottom, facts)
    return tail_beyond(rest, end, facts) if touches else tail


def cut_at_tail(pieces: Sequence[Piece], tail: Expr, facts: Facts) -> Halves:
    """The pieces before and after a probability of exceedance. An atom that straddles it is shared."""
    if tail in (0, 1):
        return (list(pieces), []) if tail == 0 else ([], list(pieces))
    for place, piece in enumerate(pieces):
        if precedes(tail, piece.bottom, facts):
            continue
        if precedes(piece.top, tail, facts):
            return list(pieces[:place]), list(pieces[place:])
        before, after = _shared(piece, tail, facts)
        return [*pieces[:place], *before], [*after, *pieces[place + 1 :]]
    return list(pieces), []


def _shared(piece: Piece, tail: Expr, facts: Facts) -> Halves:
    if isinstance(piece, Atom):
        return [replace(piece, bottom=tail)], [replace(piece, top=tail)]
    if isinstance(piece, Span):
        x = substitute(piece.quantile, {U: tail})
        return [replace(piece, high=x, bottom=tail)], [replace(piece, low=x, top=tail)]
    if isinstance(piece, Overlap):
        atom = piece.atom_at(tail, True, facts)
        below, above = piece.around(atom)
    else:
        assert isinstance(piece, Lattice)
        below, atom, above = piece.around(piece.number_at(tail, piece.rising))  # type: ignore[assignment]
    before, after = (
        [p for p in half if release(p.top - p.bottom) != 0] for half in _shared(atom, tail, facts)
    )
    return [*below, *before], [*after, *above]


def _cut_piece(piece: Piece, x: Expr, facts: Facts, ties_below: bool) -> Halves:
    if isinstance(piece, Span):
        return _cut_span(piece, x, facts)
    if isinstance(piece, Overlap):
        below, above = piece.parted([_cut_piece(member, x, facts, ties_below) for member in piece.members])
        return [*below], [*above]

    def is_below(amount: Expr, at_a_tie: bool) -> bool:
        return precedes(amount, x, facts) if at_a_tie else not precedes(x, amount, facts)

    # No atom lies at the amount to which endless ones tend, so there is no tie there.
    way = (1 if piece.rising else -1) if isinstance(piece, Lattice) and piece.last == oo else 0
    if not is_below(lowest(piece, facts), ties_below and way >= 0):
        return [], [piece]
    if isinstance(piece, Atom) or is_below(highest(piece, facts), ties_below or way > 0):
        return [piece], []
    assert isinstance(piece, Lattice)
    lower, upper = piece.cut(x, ties_below)
    return [*lower], [*upper]


def _cut_span(span: Span, x: Expr, facts: Facts) -> Halves:
    low = lowest(span, facts)
    if precedes(x, low, facts, fork=False):
        return [], [span]
    # Where the survival function's own formula holds at the lower end, x = low needs no case to itself.
    reaches = precedes(low, x, facts, fork=False) and _holds_at(span.survival, low)
    if not reaches and precedes(x, low, facts):
        return [], [span]
    high = highest(span, facts)
    if precedes(high, x, facts):
        return [span], []
    below, above = replace(span, low=low, high=high).cut(x)
    return [*below], [*above]


def _holds_at(survival: Expr, end: Expr) -> bool:
    return bool(end.is_infinite) or not substitute(survival, {X: end}).has(oo, -oo, zoo, nan)
