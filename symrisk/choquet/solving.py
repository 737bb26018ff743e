"""Turns the parts of one case into one expression: integrate, tidy, and check."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from sympy import Add, Expr, S
from sympy.logic.boolalg import Boolean

from symrisk.calculus.algebra import shortest, size
from symrisk.calculus.facts import Facts
from symrisk.calculus.integration import integrate
from symrisk.calculus.integration.ends import is_clean
from symrisk.calculus.tidy import tidy
from symrisk.calculus.tidy.assembling import gathered
from symrisk.choquet.checking import DIGITS, check
from symrisk.choquet.framing import framed
from symrisk.choquet.parts import Known, Part
from symrisk.results.step import Step

# Location and scale stay outside unless multiplying them in shortens the result to this share.
_WORTH_MERGING = 0.8
# More parts of one span than this read best each with its own weight, as GlueVaR is printed.
_MOST_MERGED_PARTS = 2


class Solved(NamedTuple):
    value: Expr
    steps: tuple[Step, ...]
    checked: bool = False


def solve(parts: Sequence[Part], converges: Sequence[Boolean | None], facts: Facts, finite: Facts) -> Solved:
    """The sum of the parts wherever it is finite. A closed form that fails its check is never returned."""
    frame = framed(parts)
    own_facts = [facts if condition is None else facts.given(condition) for condition in converges]
    generic = facts.given(*(condition for condition in converges if condition is not None))
    failure: tuple[Step, ...] = ()
    for attempt in range(2):
        closed = [
            None if condition is None else _closed(part, own, attempt)
            for part, own, condition in zip(frame.parts, own_facts, converges, strict=True)
        ]
        if not any(closed):
            break
        values = [
            found or _exact(part, own)
            for found, part, own in zip(closed, frame.parts, own_facts, strict=True)
        ]
        value = _total(frame.around, frame.parts, values, finite)
        outcome = check(value, parts, generic, finite)
        if outcome.agrees:
            places = "1 point" if outcome.points == 1 else f"{outcome.points} points"
            done = (
                Step("tidy", "Add the parts, and simplify.", right=value),
                Step(
                    "check",
                    f"This agrees with quadrature of the defining integral to {DIGITS} digits at {places}.",
                ),
            )
            return Solved(value, (*(step for found in values for step in found.steps), *done), True)
        failure = (
            Step("check", "A closed form was found, but quadrature did not confirm it, so it is not used."),
        )
    values = [_exact(part, own) for part, own in zip(frame.parts, own_facts, strict=True)]
    value = _total(frame.around, frame.parts, values, finite)
    steps = dict.fromkeys(step for found in values for step in found.steps)
    return Solved(value, (*failure, *steps, Step("tidy", "Add the parts, and simplify.", right=value)))


@lru_cache(maxsize=256)
def _closed(part: Part, facts: Facts, skipped: int) -> Solved | None:
    for form in islice(part.routes(facts), skipped, None):
        found = integrate(form.integrand, form.variable, form.low, form.high, facts, form.within)
        if found is not None and is_clean(value := tidy(form.boundary + found.value, facts)):
            moves = (Step(*move) for move in found.steps)
            return Solved(value, (Step("integral", form.text, right=form.expr), *moves))
    return None


def _exact(part: Part, facts: Facts) -> Solved:
    if isinstance(part, Known):
        return Solved(tidy(part.value, facts), ())
    value = part.exact(facts)
    return Solved(
        value, (Step("no closed form", "No rule closes this integral, so it stands as it is.", right=value),)
    )


def _total(
    around: Callable[[Expr], Expr], parts: Sequence[Part], values: Sequence[Solved], facts: Facts
) -> Expr:
    terms = [tidy(part.weight, facts) * found.value for part, found in zip(parts, values, strict=True)]
    core = gathered(terms) if terms else S.Zero
    if len(terms) > _MOST_MERGED_PARTS and around(core) != core:
        return around(core)
    core = shortest(core, tidy(Add(*terms), facts))
    whole = around(core)
    merged = whole if whole == core else tidy(whole, facts)
    return merged if size(merged) < _WORTH_MERGING * size(whole) else whole
