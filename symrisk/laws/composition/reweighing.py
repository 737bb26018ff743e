"""Laws whose survival function is a function of another's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sympy import Dummy, Expr, Limit, Piecewise, S, exp, true
from sympy.logic.boolalg import Boolean

from symrisk.calculus.ends import value_at
from symrisk.calculus.inverse import invert
from symrisk.choquet.lookup import amount_at
from symrisk.choquet.operations.cutting import cut_at_tail
from symrisk.choquet.operations.mapping import coalesced, reweighed
from symrisk.choquet.operations.merging import merged
from symrisk.choquet.shapes import Arc, Atom, Jump, Piece, below, distorted_survival
from symrisk.choquet.split import split
from symrisk.errors import SymriskError
from symrisk.laws.composition.composed import Composed, operand
from symrisk.laws.law import Law
from symrisk.parameters import Parametrised, positive, spell
from symrisk.parameters.compound import apart, read_arguments
from symrisk.signs.cases import cases
from symrisk.signs.facts import Facts
from symrisk.special.numbers import pin, substitute
from symrisk.special.variables import U, X, bound_variable


class Distorted(Composed):
    """The law with survival function g(S)."""

    law: Law
    distortion: Any

    def __init__(self, law: Law, g: Any) -> None:
        # Laws do not import measures, so a distortion is known by having its function.
        if not isinstance(g, Parametrised) or not hasattr(type(g), "expression"):
            raise SymriskError(
                f'distort needs a distortion, such as PH(r=0.8) or Distortion("sqrt(u)"), but got {g!r}'
            )
        self._hold(law=law, distortion=apart(g, law.symbols, "_g"))

    def _requirements(self) -> Boolean:
        def is_proper(facts: Facts) -> Boolean:
            ends = [jump for jump in split(self.distortion.expression, facts).jumps if jump.at in (0, 1)]
            return S(
                not any(
                    self._atom_of(jump, facts).is_infinite and facts.decide(jump.size > 0) for jump in ends
                )
            )

        complaint = (
            f"{self.distortion!r} moves probability to an infinite end of {self.law!r}; "
            "cap the loss first with layer()"
        )
        return self._where(is_proper, complaint, true)

    def _build(self, facts: Facts) -> Sequence[Piece]:
        parts = split(self.distortion.expression, facts)
        rest, jumps = list(self.law.pieces(facts)), list(parts.jumps)
        built: list[Piece] = []
        height = S.One
        # Amounts rise as u falls, so g is read from 1 down to 0.
        for arc in (*reversed(parts.arcs), Arc(S.Zero, S.Zero, S.Zero)):
            while jumps and jumps[-1].at == arc.high:
                jump = jumps.pop()
                if not (amount := self._atom_of(jump, facts)).is_infinite:
                    built.append(Atom(amount, height, height - jump.size))
                    height -= jump.size
            window, rest = cut_at_tail(rest, arc.low, facts)
            if window and arc.g.has(U):
                bottom = value_at(arc.g, U, arc.low, 1, facts)
                if facts.between(U, arc.low, arc.high).positive(arc.g.diff(U)) or facts.decide(
                    height > bottom
                ):
                    built += reweighed(window, arc.g, height, bottom, facts)
                    height = bottom
        return coalesced([*built[:-1], replace(built[-1], bottom=S.Zero)])  # type: ignore[type-var]

    def named_quantile(self, p: Expr, upper: bool, facts: Facts) -> Expr | None:
        if self.distortion.unknowns:
            return None
        parts, tail = split(self.distortion.expression, facts), Dummy("v", real=True)
        g, inside = parts.arcs[0].g, facts.between(tail, 0, 1)
        if parts.jumps or len(parts.arcs) > 1 or not facts.between(U, 0, 1).positive(g.diff(U)):
            return None
        inverse = invert(g, U, tail, S.Zero, S.One, inside)
        if inverse is None:
            return None
        level = p if p in (0, 1) else 1 - substitute(inverse, {tail: 1 - p})
        return self.law.named_quantile(level, upper, facts)

    def survival_expression(self, x: Expr, closed: bool = False) -> Expr:
        """At an atom that a jump of g makes, an amount that runs with X may fall on either side."""
        g = self.distortion.expression
        if self.unknowns or x.has(X) or self._is_own_limit(closed):
            return distorted_survival(g, self.law.survival_expression(x, closed))
        near = bound_variable("y", x, g, *self.symbols)
        beside = substitute(distorted_survival(g, self.law.survival_expression(X)), {X: near})
        return Limit(beside, near, x, "-" if closed else "+")

    def _is_own_limit(self, closed: bool) -> bool:
        """Whether g(S) is continuous from the right, or from the left if `closed`, whatever the law."""
        found = cases(partial(split, self.distortion.expression), Facts(self.distortion.domain))
        return all(jump.lower_quantile != closed for case in found for jump in case.value.jumps)

    def _atom_of(self, jump: Jump, facts: Facts) -> Expr:
        return facts.resolve(amount_at(self.law.pieces(facts), jump.at, jump.lower_quantile, facts))

    def __repr__(self) -> str:
        return f"{operand(self.law)}.distort({self.distortion!r})"


class Maximum(Composed):
    """The largest of a Poisson number of claims, or 0 if there is none."""

    law: Law
    frequency: Expr

    def __init__(self, law: Law, frequency: Any) -> None:
        self._hold(law=law, **read_arguments(frequency=frequency))

    def _requirements(self) -> Boolean:
        return positive.require("frequency", self.frequency)

    def _build(self, facts: Facts) -> Sequence[Piece]:
        frequency = pin(self.frequency)
        none = exp(-frequency)
        claims = reweighed(self.law.pieces(facts), 1 - exp(-frequency * U), 1 - none, S.Zero, facts)
        return merged([Atom(S.Zero, none, S.Zero)], claims, facts)

    def survival_expression(self, x: Expr, closed: bool = False) -> Expr:
        frequency = pin(self.frequency)
        no_claim = Piecewise((exp(-frequency), below(x, S.Zero, closed)), (0, True))
        return 1 - exp(-frequency * self.law.survival_expression(x, closed)) + no_claim

    def __repr__(self) -> str:
        return f"{operand(self.law)}.maximum({spell(self.frequency)})"
