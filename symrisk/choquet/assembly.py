"""Runs a derivation in each of its cases, and joins them into one `Formula`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from sympy import Add, And, Basic, Dummy, Expr, Not, Or, S, Symbol
from sympy.logic.boolalg import Boolean

from symrisk.calculus.cases import Case, cases, piecewise
from symrisk.calculus.facts import Facts
from symrisk.calculus.integration.ends import is_clean
from symrisk.calculus.tails import limit
from symrisk.calculus.tidy import tidy
from symrisk.choquet.finiteness import Finiteness, finiteness, value_elsewhere
from symrisk.choquet.parts import Part
from symrisk.choquet.singularities import Singularity, first_singularity
from symrisk.choquet.solving import Solved, solve
from symrisk.choquet.stretch import Stretch
from symrisk.results.formula import Formula
from symrisk.results.step import Step
from symrisk.special import release, substitute

Layout = Callable[[Facts, Mapping[Symbol, Expr]], Sequence[Part]]
"""Lists the parts under some facts, with some symbols replaced. It may fork."""

MOST_CASES = 120
_MOST_SINGULARITIES = 8
_DEEPEST_SINGULARITY = 3


class _Outcome(NamedTuple):
    tails: Finiteness
    solved: Solved | None
    """None if the sum is nowhere finite."""
    definition: Expr
    edges: list[Expr]


class _Branch(NamedTuple):
    condition: Boolean
    facts: Facts
    solved: Solved
    definition: Expr


def assemble(
    layout: Layout, domain: Boolean, opening: Sequence[Step], most_cases: int = MOST_CASES
) -> Formula:
    """The formula for a sum of parts. It raises `TooManyCases` past the limit."""
    facts = Facts(domain)
    found = cases(lambda known: _outcome(layout, known, {}), facts, most_cases)
    finite = None
    if all(case.value.tails.finite is not None for case in found):
        finite = _anywhere([(case, case.value.tails.finite) for case in found], facts)
    inside = facts if finite is None else facts.given(finite)
    steps = [*opening]
    branches: list[_Branch] = []
    for case in found:
        own = _branches(layout, case, {}, 0)
        steps += _case_steps(case, own, len(found) > 1)
        branches += own
    otherwise: Expr = S.Infinity
    if finite not in (None, S.true):
        rises = Or(*(And(case.condition, case.value.tails.rises) for case in found))
        falls = Or(*(And(case.condition, case.value.tails.falls) for case in found))
        otherwise = value_elsewhere(rises, falls, facts.given(Not(finite)))

    def joined(part: Callable[[_Branch], Expr]) -> Expr:
        if len(branches) <= 1:
            return part(branches[0]) if branches else otherwise
        # Behind names, a special value cannot be merged into a general one that only looks the same there.
        names = {value: Dummy() for value in map(part, branches)}
        table = piecewise([Case(b.condition, b.facts, names[part(b)], inside) for b in branches])
        return table.xreplace({name: value for value, name in names.items()})

    return Formula(
        _for_users(joined(lambda branch: branch.solved.value)),
        release(domain),
        None if finite is None else release(finite),
        release(otherwise),
        tuple(map(_released, steps)),
        definition=_for_users(
            piecewise([Case(c.condition, c.facts, c.value.definition, facts) for c in found])
        ),
        checked=any(branch.solved.checked for branch in branches),
    )


def _outcome(layout: Layout, facts: Facts, values: Mapping[Symbol, Expr]) -> _Outcome:
    parts = layout(facts, values)
    tails = finiteness(parts, facts)
    finite = facts if tails.finite is None else facts.given(tails.finite)
    definition = Add(*(part.weight * next(part.definitions(facts)) for part in parts))
    if tails.finite is S.false or finite.empty():
        return _Outcome(tails, None, definition, [])
    # A part that never converges is here only because its weight is zero.
    kept = [(part, where) for part, where in zip(parts, tails.converges, strict=True) if where is not S.false]
    solved = solve([part for part, _ in kept], [where for _, where in kept], facts, finite)
    if tails.finite is not None and (fixed := finite.equalities).keys() - facts.equalities.keys():
        solved = solved._replace(value=tidy(substitute(solved.value, fixed), finite))
    edges = [edge for part in parts if isinstance(part, Stretch) for edge in (part.low, 1 - part.high)]
    return _Outcome(tails, solved, definition, edges)


def _branches(
    layout: Layout, case: Case[_Outcome], values: Mapping[Symbol, Expr], depth: int
) -> list[_Branch]:
    """The case's own value, after a branch for each removable singularity of that value."""
    tails, solved, definition, edges = case.value
    if solved is None:
        return []
    finite = S.true if tails.finite is None else tails.finite
    facts, condition, branches = case.facts, case.condition, []
    for _ in range(_MOST_SINGULARITIES if depth < _DEEPEST_SINGULARITY else 0):
        inside = facts.given(finite)
        if inside.empty():
            return branches
        has_idle_part = not all(where is None or inside.holds(where) for where in tails.converges)
        singularity = first_singularity(solved.value, facts.reduce(finite), edges, has_idle_part, inside)
        if singularity is None:
            break
        special = _special_branches(layout, singularity, solved, facts, values, depth)
        branches += [
            b._replace(condition=And(condition, facts.reduce(singularity.condition), b.condition))
            for b in special
        ]
        elsewhere = facts.reduce(Not(singularity.condition))
        facts, condition = facts.given(elsewhere), And(condition, elsewhere)
    return (
        branches
        if facts.given(finite).empty()
        else [*branches, _Branch(condition, facts, solved, definition)]
    )


def _special_branches(
    layout: Layout,
    singularity: Singularity,
    general: Solved,
    facts: Facts,
    values: Mapping[Symbol, Expr],
    depth: int,
) -> list[_Branch]:
    """Derive again on the singular set; if the law itself is singular there, take the limit of the value."""
    fixed = {singularity.symbol: singularity.value}
    values = {symbol: substitute(value, fixed) for symbol, value in values.items()} | fixed
    there = facts.given(singularity.condition)

    def outcome(known: Facts) -> _Outcome | None:
        parts = layout(known, values)
        is_defined = all(
            is_clean(part.weight) and is_clean(getattr(part, "curve", None) or S.One) for part in parts
        )
        return _outcome(layout, known, values) if is_defined else None

    found = cases(outcome, there, MOST_CASES)
    if all(case.value is not None for case in found):
        return [branch for case in found for branch in _branches(layout, case, values, depth + 1)]  # type: ignore[arg-type]
    side = 1 if not facts.nonpositive(singularity.symbol - singularity.value) else -1
    value = limit(general.value, singularity.symbol, singularity.value, side, facts)
    if value is None or not is_clean(value):
        return []
    value = tidy(value, there)
    return [_Branch(S.true, there, Solved(value, (Step("limit", "Take the limit.", right=value),)), value)]


def _anywhere(conditions: list[tuple[Case[_Outcome], Boolean]], facts: Facts) -> Boolean:
    if all(condition is S.true for _, condition in conditions):
        return S.true
    # Most often one case's condition is the answer in all of them.
    for candidate in dict.fromkeys(condition for _, condition in conditions):
        if all(
            own == candidate
            or (case.facts.given(own).holds(candidate) and case.facts.given(candidate).holds(own))
            if own is not S.false
            else case.facts.holds(candidate) is False
            for case, own in conditions
        ):
            return facts.reduce(candidate)
    return facts.reduce(Or(*(And(case.condition, condition) for case, condition in conditions)))


def _case_steps(case: Case[_Outcome], branches: list[_Branch], is_one_of_many: bool) -> list[Step]:
    steps = [Step("case", "Take this case.", right=case.condition)] if is_one_of_many else []
    text = "Split dg into its jumps, which weigh quantiles, and its smooth pieces, which weigh integrals."
    steps += [Step("split", text, right=case.value.definition), *case.value.tails.steps]
    general = [branch for branch in branches if branch.solved is case.value.solved]
    steps += [step for branch in general for step in branch.solved.steps]
    for branch in branches:
        if branch not in general:
            text = "The general form does not hold here, so this case is derived apart."
            steps += [Step("special case", text, right=branch.condition), *branch.solved.steps]
    return steps


def _released(step: Step) -> Step:
    left, right = (side if side is None else release(side) for side in (step.left, step.right))
    return Step(step.name, step.text, left, right)


def _for_users(expr: Basic) -> Basic:
    """Put the numbers back, and give bound variables plain names that no parameter has."""
    expr = release(expr)
    free = expr.free_symbols
    taken, names = {symbol.name for symbol in free}, {}
    for variable in sorted(expr.atoms(Dummy) - free, key=lambda dummy: (dummy.name, dummy.dummy_index)):
        options = (variable.name, *"xtyvws", *(f"t{n}" for n in range(len(taken) + 1)))
        names[variable] = Symbol(next(name for name in options if name not in taken))
        taken.add(names[variable].name)
    return expr.xreplace(names) if names else expr
