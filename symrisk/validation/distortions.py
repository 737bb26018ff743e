"""Checks that a function is a distortion, and finds the parameter values for which it is."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

from sympy import And, Expr, Or, Pow, S, false, nan, oo, true, zoo
from sympy.logic.boolalg import Boolean

from symrisk.calculus.ends import has_value, is_clean, value_at
from symrisk.calculus.pieces import smooth_pieces
from symrisk.choquet.split import split
from symrisk.errors import SymriskError
from symrisk.signs.cases import TooManyCases, cases
from symrisk.signs.facts import Facts
from symrisk.special.numbers import release, substitute
from symrisk.special.variables import U, X
from symrisk.validation.faults import Wording, shown
from symrisk.validation.laws import where_rising
from symrisk.validation.probing import value_off_target
from symrisk.validation.validity import Validity, Values, with_edges

_REMEDY = "a distortion rises from g(0) = 0 to g(1) = 1"


@lru_cache(maxsize=256)
def where_distortion(g: Expr, domain: Boolean, subject: str) -> Validity:
    """The part of `domain` on which g, in U, is a distortion. Raises, with the place, if there is none."""

    def validate(values: Values, within: Boolean) -> Validity:
        if values and not has_value(g, values, Facts(within)):
            raise SymriskError(f"{subject} has no value at an edge of its domain; {_REMEDY}")
        return _inspected(substitute(g, values), within, subject)

    return with_edges(validate, domain)


def _inspected(g: Expr, domain: Boolean, subject: str) -> Validity:
    try:
        domain = _with_right_ends(g, domain, subject)
        wording = Wording(subject, "decreases", _REMEDY, variable="u")
        domain, is_proved = where_rising(substitute(g, {U: X}), S.Zero, S.One, domain, wording)
        return Validity(_narrowed(lambda facts: _jumps_rise(g, facts, subject), domain), is_proved)
    except TooManyCases:
        raise SymriskError(
            f"the pieces of {subject} can come in too many orders; fix them with where="
        ) from None


def _with_right_ends(g: Expr, domain: Boolean, subject: str) -> Boolean:
    def check(facts: Facts) -> Boolean | str:
        for end in (S.Zero, S.One):
            value = _end_value(g, end, facts)
            if value.has(oo, -oo, zoo, nan):
                return f"{subject} is {shown(value)} at u = {end}, not {end}; {_REMEDY}"
            if not facts.zero(value - end) and (found := value_off_target(value, end, facts)) is not None:
                stated = found if value.is_number else shown(value)
                return f"{subject} is {stated} at u = {end}, not {end}; {_REMEDY}"
        return true

    return _narrowed(check, domain)


def _end_value(g: Expr, end: Expr, facts: Facts) -> Expr:
    """g at 0 or 1. Where its formula has no value there, as u·ln(u) at 0, that is its limit."""
    try:
        value = facts.resolve(substitute(g, {U: end}))
    except (TypeError, ValueError):
        value = nan
    if not value.has(oo, -oo, zoo, nan) and not any(power.base == 0 for power in value.atoms(Pow)):
        return value
    pieces = smooth_pieces(g, U, S.Zero, S.One, facts)
    return value_at(pieces[-1 if end else 0].expr, U, end, -1 if end else 1, facts)


def _jumps_rise(g: Expr, facts: Facts, subject: str) -> Boolean | str:
    conditions = []
    for place, value, beside in _single_points(g, facts):
        if value_off_target(value - beside, S.Zero, facts) is not None:
            there = f"{shown(value)} at u = {shown(place)}"
            return f"{subject} is {there}, but {shown(beside)} on both sides; {_REMEDY}"
    for jump in split(g, facts).jumps:
        if jump.at in (0, 1) and value_off_target(jump.size, S.Zero, facts) is None:
            continue
        if facts.holds(jump.size >= 0) is False:
            return f"{subject} drops by {shown(-jump.size)} at u = {shown(jump.at)}; {_REMEDY}"
        conditions.append(jump.size >= 0)
    return facts.reduce(And(*conditions))


def _single_points(g: Expr, facts: Facts) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Each place where g has a branch of its own but does not jump, its value there, and its limit."""
    pieces = smooth_pieces(g, U, S.Zero, S.One, facts)
    seams = [(place, own, piece.expr, piece.expr) for piece in pieces for place, own in piece.isolated]
    seams += [(a.high, a.at_high, a.expr, b.expr) for a, b in pairwise(pieces) if a.at_high is not None]
    for place, *forms in seams:
        value, before, after = (facts.resolve(substitute(form, {U: place})) for form in forms)
        if all(map(is_clean, (value, before, after))) and value != before and facts.zero(after - before):
            yield place, value, before


def _narrowed(check: Callable[[Facts], Boolean | str], domain: Boolean) -> Boolean:
    """Keep the cases that pass. A check returns its complaint, or the condition on which it passes."""
    facts = Facts(domain)
    found = cases(check, facts)
    if all(case.value is true for case in found):
        return domain
    passed = [case for case in found if not isinstance(case.value, str)]
    valid = facts.reduce(Or(*(And(case.condition, case.value) for case in passed)))
    complaints = [case.value for case in found if isinstance(case.value, str)]
    if valid == false or (complaints and all(case.facts.equalities != facts.equalities for case in passed)):
        raise SymriskError(complaints[0] if complaints else f"no parameter values are valid; {_REMEDY}")
    return release(Facts().reduce(And(domain, valid)))
