"""The pieces and the survival function of a law that is declared by one function."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING, Any

from sympy import Expr, S, Symbol
from sympy.logic.boolalg import Boolean

from symrisk.calculus.ends import is_clean
from symrisk.choquet.definition import Definition, Given
from symrisk.choquet.shapes import Atom, Piece, Span, survival_of, with_values
from symrisk.errors import SymriskError
from symrisk.parameters import Parameter
from symrisk.signs.facts import Facts, Fork
from symrisk.special.numbers import release, substitute
from symrisk.special.variables import U, X

if TYPE_CHECKING:
    from symrisk.laws.law import Law


DEFINING: tuple[Given, ...] = ("quantile", "survival", "cdf", "density")


def declared_definition(law: Law) -> Definition | None:
    """The function that a family declares, at the parameters of one of its members."""
    given = next((name for name in DEFINING if name in law._declarations), None)
    if given is None:
        return None
    definition = _as_declared(law.pinned, given)
    if law._is_built_in:
        return definition
    from symrisk.validation.families import member_function

    def read(member: Law) -> tuple[Expr, Expr, Expr]:
        own = _as_declared(member, given)
        return own.expr, *own.interval

    function = member_function(law, read, definition.variable, given == "density")
    return definition if function == definition.expr else Definition(given, function, definition.support)


def _as_declared(law: Law, given: Given) -> Definition:
    declared = law._declarations
    support = declared.get("support")
    ends = support.__get__(law) if isinstance(support, property) else support
    ends = ends and tuple(end.__get__(law) if isinstance(end, Parameter) else S.One * end for end in ends)
    return Definition(
        given,
        S.One * declared[given](law, 1 - U if given == "quantile" else X),
        ends,
        declared["density"](law, X) if "density" in declared else None,
    )


def declared_pieces(law: Law, facts: Facts) -> Sequence[Piece]:
    """It may fork on the parameters."""
    if (values := facts.equalities) and not values.keys().isdisjoint(law.symbols) and law.definition:
        # The inverse may divide by a parameter that the law itself does not, so it is found again.
        special = law.definition.substituted(values)
        if is_clean(special.expr):
            return special.pieces(facts)
    return _unconditional_pieces(law) or _pieces(law, facts)


@lru_cache(maxsize=256)
def declared_survival(definition: Definition, domain: Boolean, closed: bool) -> Expr:
    return survival_of(partial(definition.pieces, solved=False), domain, X, closed)


@lru_cache(maxsize=512)
def _pieces(law: Law, facts: Facts) -> tuple[Span | Atom, ...]:
    definition = law.definition
    if definition is None:
        raise SymriskError(
            f"{type(law).__name__} defines no law; declare its quantile, survival, cdf or density, "
            "or use Law.from_survival"
        )
    return definition.pieces(facts)


@lru_cache(maxsize=512)
def _unconditional_pieces(law: Law) -> tuple[Span | Atom, ...] | None:
    """The pieces, if they have one form over the law's whole domain."""
    generic = _generic(type(law)) if law.declared else law  # type: ignore[arg-type]
    # A user's family may have no function at these values, and `definition` then says so.
    is_member = law != generic and (law._is_built_in or law.definition is not None)
    if is_member and (pieces := _unconditional_pieces(generic)):
        # Inverting with symbols keeps forms that SymPy expands for numbers, such as Γ(2, x).
        values = {Symbol(name): getattr(law.pinned, name) for name in law.declared}
        weighty = (piece for piece in pieces if release(substitute(piece.top - piece.bottom, values)) != 0)
        return tuple(with_values(piece, values) for piece in weighty)
    try:
        return _pieces(law, Facts(law.domain))
    except Fork:
        return None


@cache
def _generic(family: Any) -> Law:
    return family(**{name: Symbol(name) for name in family.declared})
