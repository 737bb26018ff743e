"""Laws that draw from one of several others."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from sympy import Add, Expr, S, Symbol, oo
from sympy.logic.boolalg import Boolean

from symrisk.choquet.operations.mapping import rescaled
from symrisk.choquet.operations.merging import merged
from symrisk.choquet.shapes import Loss, Piece
from symrisk.laws.composition.composed import Composed, require_law
from symrisk.laws.composition.conditioning import Truncated, between, where_possible
from symrisk.laws.law import Law
from symrisk.parameters import Range, real, spell
from symrisk.parameters.compound import apart, listed, read_arguments, spell_list
from symrisk.parameters.weights import read_weights, require_weights
from symrisk.signs.facts import Facts
from symrisk.special.numbers import pin

# A part of no weight must leave the law altogether, or its heavy tail would still count.
_WEIGHT = Range(0, 1, closed_for_numbers="both")


class Mixture(Composed):
    """A loss drawn from laws[i] with probability weights[i].

    Omitted names that clash gain _1, _2, … Omitted weights are w_1, w_2, … and what is left of 1.
    """

    laws: tuple[Law, ...]
    weights: tuple[Expr, ...]

    def __init__(self, laws: Any = None, weights: Any = None) -> None:
        given = (
            law() if isinstance(law, type) and issubclass(law, Law) else law for law in listed("laws", laws)
        )
        parts = [require_law(law, f"laws[{place}]") for place, law in enumerate(given)]
        if weights is None:
            shares = [Symbol(f"w_{place}") for place in range(1, len(parts))]
            weights = [*shares, 1 - Add(*shares)]
        weights = read_weights("weights", weights, len(parts), "laws")
        self._hold(laws=distinguished(parts, weights), weights=weights)

    def _requirements(self) -> Boolean:
        return require_weights("weights", self.weights, _WEIGHT)

    @property
    def shares(self) -> Sequence[Expr]:
        return self.weights

    def _build(self, facts: Facts) -> Sequence[Piece]:
        shares = [
            rescaled(law.pieces(facts), pin(weight), S.Zero, facts)
            for law, weight in zip(self.laws, self.weights, strict=True)
            if weight != 0
        ]
        first, *others = reduce(lambda ours, theirs: merged(ours, theirs, facts), shares)
        return [replace(first, top=S.One), *others]  # type: ignore[type-var]

    @property
    def components(self) -> Sequence[tuple[Expr, Loss]]:
        parts = [(weight, law) for weight, law in zip(self.weights, self.laws, strict=True) if weight != 0]
        return [
            (weight * share, part) for weight, law in parts for share, part in law.components or [(1, law)]
        ]

    def survival_expression(self, x: Expr, closed: bool = False) -> Expr:
        parts = zip(self.weights, self.laws, strict=True)
        return Add(*(pin(weight) * law.survival_expression(x, closed) for weight, law in parts))

    @classmethod
    def usage(cls) -> str:
        return "Mixture(laws, weights)"

    def __repr__(self) -> str:
        return f"Mixture({list(self.laws)!r}, {spell_list(self.weights)})"


class Spliced(Composed):
    """With probability `weight`, the body given X ≤ threshold; otherwise the tail given X > threshold."""

    body: Law
    tail: Law
    threshold: Expr
    weight: Expr

    def __init__(
        self, body: Any = None, tail: Any = None, *, threshold: Any = None, weight: Any = None
    ) -> None:
        values = read_arguments(threshold=threshold, weight=weight)
        parts = [require_law(body, "body"), require_law(tail, "tail")]
        body, tail = distinguished(parts, (values["threshold"], values["weight"]))
        self._hold(body=body, tail=tail, **values)

    def _requirements(self) -> Boolean:
        real.require("threshold", self.threshold)
        condition = _WEIGHT.require("weight", self.weight)
        place = f"threshold = {spell(self.threshold)}; move the threshold into its support"
        if self.weight != 0:
            condition = where_possible(
                self,
                self.body,
                (-oo, self.threshold),
                f"the body {self.body!r} has no probability at or below {place}",
                condition,
            )
        if self.weight != 1:
            condition = where_possible(
                self,
                self.tail,
                (self.threshold, oo),
                f"the tail {self.tail!r} has no probability above {place}",
                condition,
            )
        return condition

    @property
    def shares(self) -> Sequence[Expr]:
        return self.weight, 1 - self.weight

    def _body(self, facts: Facts) -> list[Piece]:
        return [] if self.weight == 0 else between(self.body, -oo, self.threshold, facts)

    def _tail(self, facts: Facts) -> list[Piece]:
        return [] if self.weight == 1 else between(self.tail, self.threshold, oo, facts)

    def _build(self, facts: Facts) -> Sequence[Piece]:
        beyond = pin(1 - self.weight)
        return [
            *rescaled(self._body(facts), S.One, beyond, facts),
            *rescaled(self._tail(facts), beyond, S.Zero, facts),
        ]

    def survival_expression(self, x: Expr, closed: bool = False) -> Expr:
        parts = (
            (self.weight, self.body, -oo, self.threshold),
            (1 - self.weight, self.tail, self.threshold, oo),
        )
        return Add(
            *(pin(w) * Truncated(*part).survival_expression(x, closed) for w, *part in parts if w != 0)
        )

    @classmethod
    def usage(cls) -> str:
        return "Spliced(body, tail, *, threshold, weight)"

    def __repr__(self) -> str:
        join = f"threshold={spell(self.threshold)}, weight={spell(self.weight)}"
        return f"Spliced({self.body!r}, {self.tail!r}, {join})"


def distinguished(laws: Sequence[Law], values: Sequence[Expr]) -> tuple[Law, ...]:
    """The laws, each with its place added to the omitted names that appear elsewhere too."""
    named = [symbol for value in values for symbol in value.free_symbols]
    return tuple(
        apart(
            law,
            [*named, *(s for other in (*laws[:place], *laws[place + 1 :]) for s in other.symbols)],
            f"_{place + 1}",
        )
        for place, law in enumerate(laws)
    )
