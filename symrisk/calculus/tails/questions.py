"""Convergence, limits and signs near a point, for all values of the parameters at once."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations

from sympy import (
    Add,
    And,
    Dummy,
    Expr,
    Integral,
    Lambda,
    Not,
    Or,
    S,
    Sum,
    Symbol,
    cos,
    default_sort_key,
    false,
    sin,
    true,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.budget import OutOfSteps, budget
from symrisk.calculus.tails.expansion import Expansion
from symrisk.calculus.tails.growth import converges
from symrisk.calculus.tails.series import Scale, Series
from symrisk.calculus.tails.terms import leading_terms
from symrisk.signs.cases import Case, TooManyCases, cases, piecewise
from symrisk.signs.facts import Facts, Fork
from symrisk.special import standard_form
from symrisk.special.numbers import substitute
from symrisk.special.series import Undecided

_Question = Callable[[Series, Expansion], object]
_ORDER_STEPS = 5000


@lru_cache(maxsize=512)
def integrable(f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Boolean | None:
    """Where the integral of `f` converges at `point`, approached from above (+1) or from below (−1).

    The condition is exact, boundary included, and relative to `facts`. None means undecided.
    """
    found = _answers(lambda series, near: converges(series * near.speed), f, var, point, side, facts)
    return _between_bounds(f, var, point, side, facts) if found is None else _condition(found, facts)


def _between_bounds(f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Boolean | None:
    """A + B·sin lies between A − B and A + B. If those have one sign and converge together, so does it."""
    waves, height = [wave for wave in f.atoms(sin, cos) if wave.has(var)], Dummy()
    if len(waves) != 1 or f.has(Integral, Sum, Lambda):
        return None
    if f.xreplace({waves[0]: height}).diff(height).has(height):
        return None
    bounds = [(substitute(f, {waves[0]: end}), var, point, side, facts) for end in (S.One, S.NegativeOne)]
    if {eventual_sign(*bound) for bound in bounds} not in ({S.One}, {S.NegativeOne}):
        return None
    first, second = (integrable(*bound) for bound in bounds)
    return first if first == second else None


@lru_cache(maxsize=4096)
def limit(f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Expr | None:
    """The one-sided limit of `f`: possibly ±∞, or a `Piecewise` in the parameters. None if undecided."""
    found = _answers(lambda series, _: series.limit().value, f, var, point, side, facts)
    return None if found is None else piecewise(found)


@lru_cache(maxsize=4096)
def eventual_sign(f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Expr | None:
    """The sign of `f` on one side of `point`, close to it: −1, 0, 1 or a `Piecewise`. None if undecided."""
    found = _answers(lambda series, _: S(series.sign()), f, var, point, side, facts)
    return None if found is None else piecewise(found)


@lru_cache(maxsize=512)
def order(f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Expr | None:
    """The leading term of `f` without its coefficient. None if undecided, or if the parameters matter."""
    base, power = (-side * var, 1) if point.is_infinite else (side * (var - point), -1)

    def leading(series: Series, _: Expansion) -> Expr:
        return Add(*(monomial for _, monomial in leading_terms(series, 1, base, power)))

    try:
        # It is only shown, so it must not use up the steps that the answer needs.
        with budget(_ORDER_STEPS):
            return _answer(leading, f, var, point, side, facts)
    except (Undecided, Fork, OutOfSteps, RecursionError):
        return None


def decided_limit(f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Expr | None:
    """As `limit`, for work that `cases` runs: where the parameters matter, it raises `Fork`."""
    try:
        return _answer(lambda series, _: series.limit().value, f, var, point, side, facts)
    except (Undecided, RecursionError):
        return None


def decided_eventual_sign(f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Expr | None:
    """As `eventual_sign`, but where the parameters matter it raises `Fork`."""
    try:
        return _answer(lambda series, _: S(series.sign()), f, var, point, side, facts)
    except (Undecided, RecursionError):
        return None


def _answers(
    question: _Question, f: Expr, var: Symbol, point: Expr, side: int, facts: Facts
) -> Sequence[Case] | None:
    try:
        return cases(lambda known: _answer(question, f, var, point, side, known), facts)
    except (Undecided, TooManyCases, RecursionError):
        return None


def _answer(question: _Question, f: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Expr:
    # Putting equalities in lets Φ(Φ⁻¹(u) + 0) and the like collapse, where series would cancel for ever.
    near = Expansion(Scale(facts), var, S(point), side)
    return question(near(standard_form(substitute(f, facts.equalities))), near)


def _condition(found: Sequence[Case], facts: Facts) -> Boolean:
    """The union of the cases that answered yes, without the splits that turned out not to matter."""
    yes = [case for case in found if case.value]
    if len(yes) in (0, len(found)):
        return true if yes else false
    atoms = {atom for case in found for atom in case.condition.atoms(Relational)}
    tests = sorted(atoms | {Not(atom) for atom in atoms}, key=default_sort_key)
    truth = {test: [case.facts.holds(test) for case in found] for test in tests}
    wanted = [bool(case.value) for case in found]
    for size in (1, 2, 3):
        for join, fixed in ((And, True), (Or, False)):
            # Each part of a conjunction holds in every yes, and one of them fails in each no.
            parts = [
                t
                for t in tests
                if all(v is fixed for v, w in zip(truth[t], wanted, strict=True) if w is fixed)
            ]
            for chosen in combinations(parts, size):
                others = (i for i, value in enumerate(wanted) if value is not fixed)
                if all(any(truth[test][i] is (not fixed) for test in chosen) for i in others):
                    return facts.reduce(join(*chosen))
    return facts.reduce(Or(*(case.condition for case in yes)))
