"""Pooling the probability of two laws, as a mixture does."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Add, Expr, Function, Lambda, S, exp, log
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symrisk.calculus.inverse import inverse_or_root
from symrisk.choquet.discrete.lattice import Lattice
from symrisk.choquet.discrete.pooling import pooled, pools
from symrisk.choquet.discrete.series import term_count
from symrisk.choquet.operations.cutting import cut
from symrisk.choquet.operations.ends import highest, lowest, precedes
from symrisk.choquet.operations.mapping import coalesced, rescaled
from symrisk.choquet.overlap import Overlap, slot
from symrisk.choquet.shapes import Atom, Piece, Span
from symrisk.errors import SymriskError
from symrisk.signs.facts import Facts
from symrisk.special import Root, parameters_of
from symrisk.special.variables import U, X

# Up to this many atoms of a lattice are sorted in among the pieces of another law, one by one.
_MOST_SORTED = 100
_ELEMENTARY = (exp, log, HyperbolicFunction)


def merged(first: Sequence[Piece], second: Sequence[Piece], facts: Facts) -> list[Piece]:
    """The pieces whose survival function is the sum of two others, each of which falls to 0."""
    done: list[Piece] = []
    ours, theirs = list(first), list(second)
    for _ in range((2 * _MOST_SORTED + 4) * (len(ours) + len(theirs))):
        if not ours or not theirs:
            return coalesced([*done, *ours, *theirs])
        if not _leads(ours[0], theirs[0], facts):
            ours, theirs = theirs, ours
        mine, other = ours[0], theirs[0]
        start = lowest(other, facts)
        if precedes(highest(mine, facts), start, facts):
            head, ours = ours[:1], ours[1:]
        elif _is_crowded(mine, other, facts):
            head, ours, theirs = _overlapped(ours, theirs, facts)
            done += head
            continue
        elif not precedes(start, lowest(mine, facts), facts):
            head, ours = cut(ours, start, facts, ties_below=False)
            if _joins(ours[0], other, facts):
                done += _raised(head, other.top, facts)
                head, ours, theirs = _joined(ours, theirs, facts)
                done += head
                continue
        elif _joins(mine, other, facts):
            head, ours, theirs = _joined(ours, theirs, facts)
            done += head
            continue
        else:
            head, ours = cut(ours, start, facts)
        done += _raised(head, other.top, facts)
    raise SymriskError("the parts of this mixture could not be put in order; give numbers for some symbols")


def _is_crowded(mine: Piece, other: Piece, facts: Facts) -> bool:
    """Whether two pieces that meet have too many atoms to take turns, or a number that is not known."""
    kinds = {type(mine), type(other)}
    if Atom in kinds or _joins(mine, other, facts):
        return False
    if Overlap in kinds:
        return True
    for piece, rival in ((mine, other), (other, mine)):
        if isinstance(piece, Lattice):
            shared = cut(cut([piece], lowest(rival, facts), facts)[1], highest(rival, facts), facts, False)[0]
            counts = [term_count(part.first, part.last) for part in shared if isinstance(part, Lattice)]
            if all(count is not None and count <= _MOST_SORTED for count in counts):
                return False
    return True


def _overlapped(
    ours: list[Piece], theirs: list[Piece], facts: Facts
) -> tuple[list[Piece], list[Piece], list[Piece]]:
    """Both laws until either leading piece ends, with the open range that they share as an `Overlap`."""
    mine, other = ours[0], theirs[0]
    start, ends = lowest(other, facts), (highest(mine, facts), highest(other, facts))
    end = ends[0] if precedes(*ends, facts) else ends[1]
    (my_head, my_rest), (other_head, other_rest) = cut([mine], start, facts), cut([other], start, facts)
    head = _raised(_single(my_head), other.top, facts)
    head += _raised(_single(other_head), my_rest[0].top if my_rest else mine.bottom, facts)
    members: list[Any] = []
    level = top = bottom = S.Zero
    left = []
    for whole, rest in ((mine, my_rest), (other, other_rest)):
        shared, beyond = cut(rest, end, facts, ties_below=False)
        left.append(_single(beyond))
        after = beyond[0].top if beyond else whole.bottom
        top, bottom = top + (shared[0].top if shared else after), bottom + after
        if shared and isinstance(inner := shared[0], Overlap):
            level += inner.at(inner.level, [slot(len(members) + j) for j in range(len(inner.members))])
            members += inner.members
        else:
            level += slot(len(members)) if shared else after
            members += [replace(p, low=start, high=end) if isinstance(p, Span) else p for p in shared]
    head += [Overlap(tuple(members), level, top, bottom)] if members else []
    return head, [*left[0], *ours[1:]], [*left[1], *theirs[1:]]


def _single(pieces: list[Piece]) -> list[Piece]:
    """The same pieces, with a lattice of one atom as that atom."""
    return [p.atom(p.first) if isinstance(p, Lattice) and p.first == p.last else p for p in pieces]


def _leads(mine: Piece, other: Piece, facts: Facts) -> bool:
    """Whether `mine` starts first. At a tie, an atom comes before a lattice, and a lattice before a span."""
    if _rank(mine) <= _rank(other):
        return precedes(lowest(mine, facts), lowest(other, facts), facts)
    return not precedes(lowest(other, facts), lowest(mine, facts), facts)


def _rank(piece: Piece) -> int:
    return 0 if isinstance(piece, Atom) else 2 if isinstance(piece, Span) else 1


def _raised(pieces: Sequence[Piece], by: Expr, facts: Facts) -> list[Piece]:
    return rescaled(pieces, pieces[0].top + by, pieces[-1].bottom + by, facts) if pieces else []


def _joins(mine: Piece, other: Piece, facts: Facts) -> bool:
    if isinstance(mine, Lattice) and isinstance(other, Lattice):
        return pools(mine, other) and precedes(lowest(mine, facts), highest(other, facts), facts)
    return isinstance(mine, Span) and isinstance(other, Span)


def _joined(
    ours: list[Piece], theirs: list[Piece], facts: Facts
) -> tuple[list[Piece], list[Piece], list[Piece]]:
    """Two leading pieces that start together, as one until either ends; and the rest of each law."""
    if not precedes(highest(ours[0], facts), highest(theirs[0], facts), facts):
        ours, theirs = theirs, ours
    mine, other, end = ours[0], theirs[0], highest(ours[0], facts)
    if isinstance(mine, Lattice):
        (other,), left = cut([other], end, facts)
        assert isinstance(other, Lattice)
        return [pooled(mine, other)], ours[1:], [*left, *theirs[1:]]
    assert isinstance(mine, Span) and isinstance(other, Span)
    (part,), left = cut([replace(other, low=lowest(mine, facts))], end, facts.given(*_wide(mine, facts)))
    assert isinstance(part, Span)
    return [_summed(mine, part, facts)], ours[1:], [*left, *theirs[1:]]


def _wide(span: Span, facts: Facts) -> list[Expr]:
    low, high = lowest(span, facts), highest(span, facts)
    return [] if low.is_infinite or high.is_infinite else [low < high]


def _summed(first: Span, second: Span, facts: Facts) -> Span:
    low, high = lowest(first, facts), highest(first, facts)
    top, bottom = first.top + second.top, first.bottom + second.bottom
    survival = first.survival + second.survival
    # No rule inverts three unrelated curves, and trying them all takes longer than the rest of the work.
    curves = {term.as_independent(X)[1] for term in Add.make_args(survival) if term.has(X)}
    shapes = {frozenset(parameters_of(curve)) for curve in curves if not curve.is_rational_function(X)}
    # Nor does any invert a special function beside a curve that lacks it.
    if len(shapes) > 2 or len(set(map(_special_calls, curves))) > 1:
        quantile = Root(Lambda(X, survival - U), low, high)
    else:
        quantile = inverse_or_root(survival, X, U, low, high, facts.between(U, bottom, top))
    density = None
    if first.density is not None or second.density is not None:
        density = sum(
            (-s.survival.diff(X) if s.density is None else s.density for s in (first, second)), S.Zero
        )
    return Span(low, high, top, bottom, survival, quantile, density)


def _special_calls(curve: Expr) -> frozenset[Expr]:
    return frozenset(
        call for call in curve.atoms(Function) if call.has(X) and not isinstance(call, _ELEMENTARY)
    )
