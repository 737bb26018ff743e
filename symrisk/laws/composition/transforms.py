"""Monotone functions of a loss."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import inf
from typing import Any

from sympy import And, Expr, Heaviside, I, Lambda, Piecewise, S, ceiling, false, floor, nan, oo, sign, zoo
from sympy.logic.boolalg import Boolean

from symrisk.balls.integrands import straight_line
from symrisk.budget import OutOfSteps, budget
from symrisk.calculus.ends import is_clean, value_at
from symrisk.calculus.pieces import SmoothPiece, smooth_pieces
from symrisk.calculus.unknown_integrals import JUMPING
from symrisk.choquet.definition import same
from symrisk.choquet.operations.cutting import cut
from symrisk.choquet.operations.ends import highest, lowest, precedes
from symrisk.choquet.operations.mapping import coalesced, collapsed, mapped, reflected
from symrisk.choquet.overlap import Overlap
from symrisk.choquet.shapes import Atom, Piece, Span, below
from symrisk.errors import SymriskError
from symrisk.laws.composition.composed import Derived, operand
from symrisk.laws.law import Law
from symrisk.parameters.compound import Assembled
from symrisk.printing.text import plain
from symrisk.signs.cases import cases, piecewise
from symrisk.signs.facts import BRANCHING, Facts
from symrisk.special import Root
from symrisk.special.numbers import parameters_of, pin, release, substitute
from symrisk.special.variables import U, X
from symrisk.validation.faults import ASK_FOR_WHERE, NotALaw, Wording
from symrisk.validation.laws import where_rising
from symrisk.validation.maps import direction_everywhere
from symrisk.validation.reading import continued, read_function, variable_name
from symrisk.validation.spelling import spell_function
from symrisk.validation.validity import Typed, Validity

_STEPS = 120_000
_REMEDY = "it must be monotone over the support, so truncate the law or change the function"
_FALLS = Wording("the transform", "is not monotone: it falls", _REMEDY)
_RISES = Wording("the transform", "is not monotone: it rises", _REMEDY)


class Transformed(Derived, Typed):
    """h(X), for a function that is monotone over the support. It may have kinks and jumps."""

    claim = "the transform is monotone"

    function: Expr
    where: Boolean
    _sign: int
    _is_proved = _is_monotone_everywhere = False

    def __init__(self, law: Law, expr: Any, where: Any = None, var: Any = None) -> None:
        function, domain = read_function(expr, where, var, "x", law.symbols, "the transform")
        if not function.has(X) and parameters_of(function):
            raise SymriskError(
                f"the transform {plain(release(function))} does not depend on {variable_name(var, 'x')}; "
                "write it in that variable, or name its variable with var="
            )
        function, domain = continued(function, -oo, oo, domain)
        self._hold(law=law, function=release(function), where=domain)

    @property
    def validity(self) -> Validity:
        return Validity(self.domain, self._is_proved)

    def _requirements(self) -> Boolean:
        if self.where == false:
            raise SymriskError("these values are outside the transform's domain; see its where=")
        if isinstance(self.law, Assembled):
            # Sorting such a law may take many cases, and is needless if the function is monotone everywhere.
            facts = Facts(pin(And(self.domain, self.where)))
            if direction := direction_everywhere(pin(self.function), facts):
                vars(self).update(_sign=direction, _is_proved=True, _is_monotone_everywhere=True)
                return self.where
        try:
            with budget(_STEPS if self.law.symbols else inf):
                return self._where_monotone_on_the_support()
        except OutOfSteps:
            raise SymriskError(
                "whether the transform is monotone depends on too many symbols; give some of them values"
            ) from None

    def _where_monotone_on_the_support(self) -> Boolean:
        complaints, found = [], list[tuple[Boolean, dict[str, Any]]]()
        for direction, words in ((1, _FALLS), (-1, _RISES)):
            vars(self).update(_sign=direction, _is_proved=True)
            faults: list[str] = []
            try:
                valid = self._where(partial(self._monotone_where, words, faults), "", self.where)
            except SymriskError as error:
                complaints.append(faults[0] if faults else str(error))
                continue
            facts = Facts(pin(And(self.domain, self.where)))
            # Any function rises on a law that is constant, so that alone must not settle the direction.
            if not found or facts.given(pin(found[0][0])).holds(pin(valid)):
                found = [(valid, {"_sign": direction, "_is_proved": self._is_proved})]
            if valid == self.where or facts.holds(pin(valid)):
                break
        if not found:
            # A direction that fails only for some values is the one that was meant.
            raise SymriskError(next((text for text in complaints if ASK_FOR_WHERE in text), complaints[0]))
        vars(self).update(found[0][1])
        return found[0][0]

    def _monotone_where(self, words: Wording, faults: list[str], facts: Facts) -> Boolean:
        pieces = self.law.pieces(facts)
        low, high = lowest(pieces[0], facts), highest(pieces[-1], facts)
        try:
            domain = facts.condition
            if not precedes(high, low, facts):
                domain, is_proved = where_rising(self._sign * pin(self.function), low, high, domain, words)
                vars(self).update(_is_proved=self._is_proved and is_proved)
            self._check_atoms(facts.given(domain))
        except NotALaw as fault:
            faults.append(str(fault))
            return false
        return domain

    def _check_atoms(self, facts: Facts) -> None:
        """The open interval leaves out atoms at the ends of the support, and the values at a jump."""
        pieces = self._rising_pieces(self.law.pieces(facts), facts)
        for piece in (m for p in pieces for m in (p.members if isinstance(p, Overlap) else [p])):
            if not isinstance(piece, Span):
                known = [piece.value] if isinstance(piece, Atom) else [piece.amount_of(piece.first)]  # type: ignore[attr-defined]
                if any(amount.has(oo, -oo, zoo, nan, I) for amount in known):
                    raise NotALaw(
                        f"the transform is not a finite real number at an atom of {self.law!r}; "
                        "shift or truncate the law first"
                    )
        # Only a branch can give an atom a value that the function around it does not bound.
        has_branches = self.function.has(Piecewise, sign, Heaviside)
        for lower, above in pairwise(pieces):
            if (start := lowest(above, facts)).is_infinite:
                continue
            gap = start - highest(lower, facts)
            is_open = has_branches and not gap.is_infinite and not same(gap, S.Zero, facts)
            if facts.negative(gap) or (is_open and facts.decide(gap < 0)):
                raise NotALaw(f"the transform turns back at an atom of {self.law!r}; {_REMEDY}")

    def _applied(self, pieces: Sequence[Piece], facts: Facts) -> Sequence[Piece]:
        rising = self._rising_pieces(pieces, facts)
        return rising if self._sign > 0 else reflected(rising)

    def named_quantile(self, p: Expr, upper: bool, facts: Facts) -> Expr | None:
        rises = self._sign > 0
        amount = self.law.named_quantile(p if rises else 1 - p, upper == rises, facts)
        # At a jump of the map, the quantile of the result need not be the map of the quantile.
        if amount is None or self.function.has(*JUMPING):
            return None
        return substitute(pin(self.function), {X: amount})

    def survival_expression(self, x: Expr, closed: bool = False) -> Expr:
        h, y, at_least = self._sign * pin(self.function), self._sign * x, closed == (self._sign > 0)

        def work(facts: Facts) -> Expr:
            """P(h(X) > y) for the rising h: y is passed at the end of a smooth stretch, or inside one."""
            low, high, beyond, rows = -oo, oo, self.law.survival_expression, []
            if not self._is_monotone_everywhere:
                pieces = self.law.stand_in.pieces(facts)
                low, high = lowest(pieces[0], facts), highest(pieces[-1], facts)

            def add_point(point: Expr) -> None:
                if not point.is_infinite and is_clean(value := facts.resolve(substitute(h, {X: point}))):
                    rows.append((beyond(point, True), below(y, value, at_least)))

            for part in [] if precedes(high, low, facts) else smooth_pieces(h, X, low, high, facts):
                add_point(part.low)
                start = value_at(part.expr, X, part.low, 1, facts)
                tail = 1 if part.low == -oo else beyond(part.low)
                rows.append((tail, below(y, start, at_least or part.expr.has(X))))
                if part.expr.has(X):
                    root = Root(Lambda(X, part.expr - U), part.low, part.high).subs(U, y)
                    # Behind a root, the law's atoms and corners would be hidden from the check.
                    if (line := straight_line(part.expr, X)) and facts.positive(line[1]):
                        root = (y - line[0]) / line[1]
                    end = value_at(part.expr, X, part.high, -1, facts)
                    rows.append((beyond(root, at_least), below(y, end, False)))
            add_point(high)
            return Piecewise(*rows, (0, True))

        rising = piecewise(cases(work, Facts(self.domain)))
        return rising if self._sign > 0 else 1 - rising

    def _rising_pieces(self, pieces: Sequence[Piece], facts: Facts) -> list[Piece]:
        rest, h = list(pieces), self._sign * pin(self.function)
        low, high = lowest(rest[0], facts), highest(rest[-1], facts)
        if precedes(high, low, facts):
            return collapsed(rest, facts.resolve(substitute(h, {X: low})))
        stretches = smooth_pieces(h, X, low, high, facts)
        if len(stretches) == 1 and not h.has(*BRANCHING, floor, ceiling):
            return _through(rest, h, facts)
        built: list[Piece] = []
        for stretch in (SmoothPiece(low, low, h), *stretches):
            inside, rest = cut(rest, stretch.high, facts, ties_below=False)
            built += _through(inside, stretch.expr, facts)
            at_end, rest = cut(rest, stretch.high, facts)
            if at_end:
                built += collapsed(at_end, facts.resolve(substitute(h, {X: stretch.high})))
        return coalesced(built)

    def __repr__(self) -> str:
        arguments = spell_function(self.function, self.where, "x", self.law.symbols)
        return f"{operand(self.law)}.transform({arguments})"


def _through(pieces: Sequence[Piece], h: Expr, facts: Facts) -> list[Piece]:
    slope = h.diff(X)
    is_flat = not slope.has(X) and not facts.decide(slope > 0)
    return collapsed(pieces, substitute(h, {X: S.Zero})) if is_flat else mapped(pieces, h, facts)
