"""A loss, given that it falls in a range."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from sympy import Add, And, Expr, Integral, Limit, Piecewise, S, Sum, false, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.budget import optional
from symrisk.choquet.operations.cutting import cut
from symrisk.choquet.operations.mapping import mapped, rescaled
from symrisk.choquet.overlap import Overlap
from symrisk.choquet.shapes import Atom, Loss, Piece, Span, below, unmixed
from symrisk.errors import SymriskError
from symrisk.laws.composition.composed import Composed, Derived, operand
from symrisk.laws.composition.layers import require_retention
from symrisk.laws.law import Law
from symrisk.parameters import Range, spell
from symrisk.parameters.compound import read_arguments
from symrisk.signs.cases import cases, piecewise
from symrisk.signs.facts import Facts
from symrisk.special import IntegerRoot, Root
from symrisk.special.masks import POSITIVE, relation
from symrisk.special.numbers import parameters_of, pin, release
from symrisk.special.variables import X

_STEPS_BY_CASES = 40_000
_UNFIT_FOR_A_DOMAIN = (Limit, Integral, Sum, Root, S.NaN, S.ComplexInfinity)


class _Conditioned(Derived):
    """X − shift given low < X ≤ high."""

    @property
    def _range(self) -> tuple[Expr, Expr, Expr]:
        """low, high and shift."""
        raise NotImplementedError

    def _applied(self, pieces: Sequence[Piece], facts: Facts) -> Sequence[Piece]:
        low, high, shift = map(pin, self._range)
        kept = cut(cut(pieces, low, facts)[1], high, facts)[0]
        if self.law.components and not has_probability(kept, facts):
            return []
        return mapped(rescaled(kept, S.One, S.Zero, facts), X - shift, facts)

    @property
    def components(self) -> Sequence[tuple[Expr, Loss]]:
        def chance(part: Loss, facts: Facts) -> Expr:
            kept = between(part, *self._range[:2], facts)
            return kept[0].top - kept[-1].bottom if kept else S.Zero

        weights = [
            weight * release(piecewise(cases(partial(chance, part), Facts(self.domain))))
            for weight, part in self.law.components
        ]
        parts = (part for _, part in super().components)
        return [(w / Add(*weights), part) for w, part in zip(weights, parts, strict=True) if w != 0]

    @property
    def _tails(self) -> list[Expr]:
        """P(X > low) and P(X > high)."""
        return _tails_at(self.law, self._range[:2])

    def named_quantile(self, p: Expr, upper: bool, facts: Facts) -> Expr | None:
        top, bottom = map(facts.resolve, self._tails)
        amount = self.law.named_quantile(1 - bottom - (top - bottom) * (1 - p), upper, facts)
        return None if amount is None else amount - pin(self._range[2])

    def survival_expression(self, x: Expr, closed: bool = False) -> Expr:
        low, high, shift = map(pin, self._range)
        top, bottom = self._tails
        inside = (self.law.survival_expression(x + shift, closed) - bottom) / (top - bottom)
        return Piecewise(
            (1, below(x, low - shift, True)), (inside, below(x, high - shift, closed)), (0, True)
        )


class Truncated(_Conditioned):
    """X given low < X ≤ high."""

    low: Expr
    high: Expr

    def __init__(self, law: Law, low: Any, high: Any) -> None:
        ends = read_arguments(low=-oo if low is None else low, high=oo if high is None else high)
        self._hold(law=law, **ends)

    def _requirements(self) -> Boolean:
        Range(closed_for_numbers="low").require("low", self.low)
        Range(closed_for_numbers="high").require("high", self.high)
        ordered = true if self.low.is_infinite or self.high.is_infinite else self.low < self.high
        ends = f"({spell(self.low)}, {spell(self.high)}]"
        if ordered == false:
            raise SymriskError(f"truncate needs low < high, but got {ends}; give the lower end first")
        return where_possible(
            self,
            self.law,
            self._range[:2],
            f"{self.law!r} has no probability in {ends}; choose a range that meets its support",
            ordered,
        )

    @property
    def _range(self) -> tuple[Expr, Expr, Expr]:
        return self.low, self.high, S.Zero

    def __repr__(self) -> str:
        return f"{operand(self.law)}.truncate({spell(self.low)}, {spell(self.high)})"


class Excess(_Conditioned):
    """X − d given X > d."""

    d: Expr

    def __init__(self, law: Law, d: Any) -> None:
        self._hold(law=law, **read_arguments(d=d))

    def _requirements(self) -> Boolean:
        return where_possible(
            self,
            self.law,
            self._range[:2],
            f"{self.law!r} never exceeds d = {spell(self.d)}; choose a d below the end of its support",
            require_retention("d", self.d, self.law),
        )

    @property
    def _range(self) -> tuple[Expr, Expr, Expr]:
        return self.d, oo, self.d

    def __repr__(self) -> str:
        return f"{operand(self.law)}.excess({spell(self.d)})"


def between(law: Loss, low: Expr, high: Expr, facts: Facts) -> list[Piece]:
    """The pieces of a law with low < X ≤ high."""
    return cut(cut(law.pieces(facts), pin(low), facts)[1], pin(high), facts)[0]


def where_possible(
    whole: Composed, law: Law, ends: tuple[Expr, Expr], complaint: str, given: Boolean
) -> Boolean:
    """Where a part of the whole has some probability between the ends. Raises the complaint if nowhere."""

    def is_possible(facts: Facts) -> Boolean:
        # A mixture's parts need no sorting for this.
        return S(any(has_probability(between(part, *ends, facts), facts) for part in unmixed(law)))

    if whole.symbols:
        with optional(_STEPS_BY_CASES):
            found = whole._where(is_possible, complaint, given)
            if found.atoms(IntegerRoot) <= given.atoms(IntegerRoot):
                return found
        # The cases are long to find or to read, so state the condition as it is defined.
        top, bottom = _tails_at(law, ends)
        if parameters_of(top - bottom) and not (top - bottom).has(*_UNFIT_FOR_A_DOMAIN):
            stated = Facts(And(whole.domain, given)).reduce(relation(top, POSITIVE, bottom))
            return And(given, release(stated))
    return whole._where(is_possible, complaint, given)


def _tails_at(law: Law, ends: tuple[Expr, Expr]) -> list[Expr]:
    return [S(int(e == -oo)) if e.is_infinite else law.survival_expression(e) for e in map(pin, ends)]


def has_probability(pieces: Sequence[Piece], facts: Facts) -> Boolean:
    """The condition under which the pieces hold any probability."""
    for piece in pieces:
        # A span falls strictly, so its width settles what its probabilities may leave unproved.
        if isinstance(piece, Span):
            low, high = facts.resolve(piece.low), facts.resolve(piece.high)
            if low.is_infinite or high.is_infinite or facts.decide(low < high):
                return true
        elif isinstance(piece, Atom):
            if facts.decide(piece.top > piece.bottom):
                return true
        elif isinstance(piece, Overlap):
            if has_probability(piece.members, facts):
                return true
        elif piece.last == oo or facts.decide(piece.first <= piece.last):  # type: ignore[attr-defined]
            return true
    return false
