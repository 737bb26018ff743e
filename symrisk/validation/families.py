"""A user's own family, at values where the function that it declares divides by zero."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from sympy import Expr, S, Symbol

from symrisk.errors import SymriskError
from symrisk.parameters import Parametrised
from symrisk.special.numbers import release, substitute
from symrisk.validation.reading import continued

Member = TypeVar("Member", bound=Parametrised)

_continued = lru_cache(maxsize=64)(continued)


def member_function(
    member: Member,
    read: Callable[[Member], tuple[Expr, Expr, Expr]],
    variable: Symbol,
    is_density: bool = False,
) -> Expr:
    """The declared function, which takes its limit there as a typed one does. Raises where it has none.

    `read` gives a member's function and the ends of its variable.
    """
    function = read(member.pinned)[0]
    generic = object.__new__(type(member))
    vars(generic).update(vars(member))
    try:
        generic._bind({name: Symbol(name) for name in member.declared}, frozenset())
        general, low, high = read(generic)
    except TypeError:  # It loops over a parameter, or branches on one, so it takes only numbers.
        pass
    else:
        if (whole := _continued(general, low, high, generic.domain, variable, is_density)[0]) != general:
            values = {Symbol(name): getattr(member.pinned, name) for name in member.declared}
            function = substitute(whole, values)
    if release(function).has(S.NaN, S.ComplexInfinity):
        raise SymriskError(
            f"the function of {member!r} divides by zero; add a Piecewise branch, or change the value"
        )
    return function
