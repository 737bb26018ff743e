"""The base of laws that are built from other laws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from sympy import And, Expr, Not, Or, Pow, false, true
from sympy.logic.boolalg import Boolean

from symrisk.choquet.operations.ends import lowest
from symrisk.choquet.shapes import Loss, Piece, unmixed
from symrisk.errors import SymriskError
from symrisk.laws.law import Law
from symrisk.parameters.compound import Assembled
from symrisk.signs.cases import TooManyCases, cases
from symrisk.signs.facts import Facts
from symrisk.special.numbers import parameters_of, release
from symrisk.special.variables import U

_FEW = 3


class Composed(Assembled, Law):
    """A law whose pieces are made from those of other laws."""

    def pieces(self, facts: Facts) -> Sequence[Piece]:
        if self.unknowns:
            raise SymriskError(
                f"this needs the values of a law, and {self!r} is known only in general; "
                "build it from a law and a distortion such as Lomax(3, 2000) and PH(r=0.8)"
            )
        return _cached_pieces(self, facts)

    def _build(self, facts: Facts) -> Sequence[Piece]:
        raise NotImplementedError

    @property
    def open_totals(self) -> tuple[Any, ...]:
        return tuple(total for part in self._leaves() if isinstance(part, Law) for total in part.open_totals)

    @property
    def is_declared(self) -> bool:  # type: ignore[override]
        return all(part.is_declared for part in self._leaves() if isinstance(part, Law))

    def own_formula(self, g: Expr, payoff: Expr, given: Boolean) -> Any:
        if not (totals := self.open_totals):
            return None
        is_linear = g == U and self.components and all(isinstance(part, Law) for _, part in self.components)
        return None if is_linear else totals[0].on_lattice(self, g, payoff, given)

    def _where(self, condition: Callable[[Facts], Boolean], complaint: str, given: Boolean) -> Boolean:
        """Where a condition, which may fork, is met. Raises the complaint if that is nowhere."""
        facts = Facts(And(self.domain, given))
        try:
            found = cases(condition, facts)
        except TooManyCases:
            raise SymriskError(
                "the order of this law's amounts depends on too many symbols; give some of them values"
            ) from None
        verdicts = [(case, case.facts.reduce(case.value)) for case in found]
        failed = [(case, verdict) for case, verdict in verdicts if verdict != true]
        if found and not failed:
            return given
        # A few cases are sooner described than all the others, but a quotient's opposite leaves out its pole.
        if _FEW * len(failed) < len(found) and all(v == false and _never_divides(c.path) for c, v in failed):
            met = facts.reduce(Not(Or(*(case.condition for case, _ in failed))))
        else:
            met = facts.reduce(Or(*(And(case.condition, v) for case, v in verdicts if v != false)))
        if met == false:
            raise SymriskError(complaint)
        return And(given, release(met))


class Derived(Composed):
    """A map or a condition on one law. It acts on each component of a mixture alone."""

    law: Law

    def _applied(self, pieces: Sequence[Piece], facts: Facts) -> Sequence[Piece]:
        """The pieces of the result, from those of `law` or of one of its components."""
        raise NotImplementedError

    def _build(self, facts: Facts) -> Sequence[Piece]:
        return self._applied(self.law.pieces(facts), facts)

    @property
    def components(self) -> Sequence[tuple[Expr, Loss]]:
        return [(weight, _Image(self, part)) for weight, part in self.law.components]


@dataclass(frozen=True)
class _Image(Loss):
    """What becomes of one component. It has no pieces where a condition rules it out."""

    whole: Derived
    part: Loss
    is_declared = False

    @property
    def domain(self) -> Boolean:
        return self.whole.domain

    def pieces(self, facts: Facts) -> Sequence[Piece]:
        pieces = self.part.pieces(facts)
        return self.whole._applied(pieces, facts) if pieces else ()


@lru_cache(maxsize=64)
def _cached_pieces(law: Composed, facts: Facts) -> tuple[Piece, ...]:
    return tuple(law._build(facts))


def _never_divides(condition: Boolean) -> bool:
    return not any(power.exp.is_negative and parameters_of(power.base) for power in condition.atoms(Pow))


def require_law(candidate: Any, role: str) -> Law:
    """Return `candidate`, or raise if it is not a law."""
    if isinstance(candidate, Law):
        return candidate
    if hasattr(type(candidate), "observed"):
        raise SymriskError(f"{role} must be a law, not a fit; pass its .observed")
    raise SymriskError(f"{role} must be a law, such as Lomax(3, 2000), but got {candidate!r}")


def is_never_negative(law: Law) -> bool:
    """Whether the law is proved to have no negative amounts, whatever its parameters."""

    def starts_at_zero(part: Loss, facts: Facts) -> bool:
        return all(facts.nonnegative(lowest(first, facts)) for first in part.pieces(facts)[:1])

    try:
        found = [
            case for part in unmixed(law) for case in cases(partial(starts_at_zero, part), Facts(law.domain))
        ]
    except TooManyCases:
        return False
    return all(case.value for case in found)


def operand(law: Law) -> str:
    """A law as text that a method call may follow."""
    return f"({law!r})" if getattr(law, "prints_as_sum", False) else repr(law)
