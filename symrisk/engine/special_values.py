"""The one door for special values: put the value into the declared functions, and derive again.

A general form is claimed only on the open region where its derivation holds. A function that a user declared
may degenerate at any closed edge, or where its formula has a pole, so each of those is a new problem. The
catalogue's own edges are regular, as a test of the reference cells confirms, and come here only where the
general form has no value.
"""

from collections.abc import Iterator, Mapping
from functools import partial

from sympy import And, Basic, Eq, Expr, Gt, Lt, Ne, Or, Pow, S, Symbol, false, true
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.budget import one_derivation
from symrisk.errors import SymriskError
from symrisk.laws.law import Law
from symrisk.measures.linear import LinearCombination
from symrisk.measures.measure import Measure
from symrisk.parameters import Parametrised
from symrisk.parameters.compound import Assembled, remembered
from symrisk.results.edges import Special, joined, reaches
from symrisk.results.formula import Formula
from symrisk.results.step import SAMPLED, Step
from symrisk.signs.factoring import vanishes
from symrisk.signs.facts import Facts
from symrisk.signs.special_values import (
    SpecialValue,
    closed_edges,
    corner_depth,
    interior,
    narrowed,
    special_values,
)
from symrisk.special.numbers import pin, release, substitute
from symrisk.special.variables import U, X
from symrisk.validation.poles import poles_at_ends
from symrisk.validation.validity import Typed

# With more weights than this, the corners at which several vanish are too many to list.
_MOST_WEIGHTS = 3
_WHY = "The general form is not claimed here, so put this into the declared functions and derive again."


def with_special_values(measure: Measure, law: Law) -> Formula:
    """The formula on the whole domain. It can derive itself again at a point where it has no value."""
    with one_derivation():
        formula = _derived(measure, law, None)
    doubts = dict.fromkeys(part.doubt for part in _parts(measure, law) if isinstance(part, Typed))
    return formula.replace(
        steps=(*(Step(SAMPLED, doubt) for doubt in doubts if doubt), *formula.steps),
        _source=partial(_derived_at, measure, law) if formula.symbols else None,
    )


def _derived_at(measure: Measure, law: Law, values: Mapping[Symbol, Expr]) -> Formula:
    """The formula of the measure and the law that these values make. Raises if they make none."""
    return with_special_values(*_problem_at(measure, law, values))


def _problem_at(measure: Measure, law: Law, values: Mapping[Symbol, Expr]) -> tuple[Measure, Law]:
    measure = measure if values.keys().isdisjoint(measure.symbols) else measure.substituted(values)
    law = law if values.keys().isdisjoint(law.symbols) else law.substituted(values)
    valid = And(*(part.validity.domain for part in _parts(measure, law) if isinstance(part, Typed)))
    is_implied = Facts(pin(And(measure.domain, law.domain))).holds(pin(valid))
    return measure if is_implied else measure.within(valid), law


def _derived(measure: Measure, law: Law, depth: int | None) -> Formula:
    """Past the depth, corners are too many: one is derived again only if the formula breaks down there."""
    if isinstance(measure, LinearCombination):
        return measure.total([_derived(term, law, depth) for term in measure.terms])
    if measure.unknowns or law.unknowns or not (measure.symbols or law.symbols):
        return law.measured_by(measure)
    domain = And(measure.domain, law.domain)
    doubted = _doubted(measure, law)
    edges = () if depth == 0 else tuple(at for at in closed_edges(domain) if _is_doubted(at, doubted))
    poles = special_values(_declared_poles(measure, law, domain), domain) if doubted and depth != 0 else ()
    edges = tuple({at.solution: at for at in (*poles, *edges)}.values())
    inside = interior(domain, edges)
    general = law.measured_by(measure if inside == true else measure.within(inside))
    return _completed(general, measure, law, domain, edges, depth)


@remembered
def _completed(
    general: Formula,
    measure: Measure,
    law: Law,
    declared: Boolean,
    edges: tuple[SpecialValue, ...],
    depth: int | None,
) -> Formula:
    domain = _closure(general.domain, declared, edges)
    doubted = _doubted(measure, law)
    weights = _vanishing_weights(law, domain)
    poles = special_values(_branch_points(general, doubted), general.domain)
    wanted = [
        *edges,
        *(
            at
            for at in poles
            if (_is_doubted(at, doubted) and _is_pole(general, at)) or not reaches(general, at)
        ),
        *(
            at
            for at in closed_edges(general.domain)
            if (depth != 0 and _is_doubted(at, doubted)) or not reaches(general, at)
        ),
    ]
    wanted = list({edge.solution: edge for edge in (*wanted, *weights)}.values())
    if not wanted:
        return general
    depth = corner_depth(wanted) if depth is None else depth
    found = [(at, _special(measure, law, at, max(depth - 1, 0))) for at in wanted]
    found = [(at, own) for at, own in found if own is not None or at not in weights]
    reached = [at.values for at, _ in found if at in weights]
    met = (b for b in _strict_bounds(domain) if any(vanishes(substitute(b.lhs - b.rhs, v)) for v in reached))
    domain = domain.xreplace({bound: bound.weak for bound in met})
    domain = narrowed(domain, [(at, false if own is None else own.domain) for at, own in found])
    specials: list[Special] = [(at, own) for at, own in found if own is not None]
    return joined(general, specials, domain, _WHY)


def _declared_poles(measure: Measure, law: Law, domain: Boolean) -> Iterator[Relational]:
    """Where a user's function has a pole at an end of its range. The general form is derived without them."""
    facts = Facts(pin(domain))
    for part in _parts(measure, law):
        if isinstance(part, Assembled):
            amounts = next((leaf for leaf in part._leaves() if isinstance(leaf, Law)), law)
            for function in _own_functions(part):
                if function.has(X):
                    yield from poles_at_ends(function, X, partial(getattr, amounts, "support"), facts)
                else:
                    yield from poles_at_ends(function, U, lambda: (S.Zero, S.One), facts)
        elif isinstance(part, Law) and _own_functions(part) and (own := part.definition):
            yield from poles_at_ends(own.expr, own.variable, partial(getattr, own, "interval"), facts)


def _branch_points(formula: Formula, doubted: frozenset[Symbol]) -> list[Relational]:
    """The equations in its conditions at which a user's function, or another condition, may have a pole."""
    tests = formula.expr.atoms(Relational)
    divisors = [power.base for test in tests for power in test.atoms(Pow) if power.exp.is_negative]
    suspects = doubted.union(*(divisor.free_symbols for divisor in divisors))
    equations = [test for test in tests if isinstance(test, Eq) and set() < test.free_symbols <= suspects]
    return equations + [test for test in formula._finite.atoms(Ne) if set() < test.free_symbols <= doubted]


def _is_pole(formula: Formula, at: SpecialValue) -> bool:
    """Whether the formula beside it breaks down there. A mere tie of two amounts is a case like any other."""
    others = substitute(formula.expr, {at.relation: false})
    return isinstance(at.relation, Ne) or not reaches(formula.replace(expr=others), at)


def _is_doubted(at: SpecialValue, doubted: frozenset[Symbol]) -> bool:
    return not doubted.isdisjoint(at.relation.free_symbols)


def _special(measure: Measure, law: Law, at: SpecialValue, depth: int) -> Formula | None:
    """None where there is no such law or measure, or no formula for it. Nothing is then claimed there."""
    try:
        return _derived(*_problem_at(measure, law, at.values), depth)
    except SymriskError:
        return None


def _closure(derived: Boolean, declared: Boolean, edges: tuple[SpecialValue, ...]) -> Boolean:
    """The domain of the general form, with the edges that it was derived without."""
    if not edges:
        return derived
    further = Facts(pin(And(declared, interior(declared, edges)))).reduce(pin(derived))
    if further == true:
        return declared
    return release(Facts().reduce(pin(And(declared, Or(further, *(edge.condition for edge in edges))))))


def _vanishing_weights(law: Law, domain: Boolean) -> tuple[SpecialValue, ...]:
    """The open edges at which a part of a mixture drops out."""
    weights = [w for part in _parts(law) if isinstance(part, Law) for w in part.shares if w.free_symbols]
    if not 0 < len(set(weights)) <= _MOST_WEIGHTS:
        return ()
    weak = {
        b: b.weak for b in _strict_bounds(domain) if any(b.free_symbols & w.free_symbols for w in weights)
    }
    found = special_values(weak.values(), domain.xreplace(weak))
    return tuple(at for at in found if any(substitute(w, at.values) == 0 for w in weights))


def _strict_bounds(domain: Boolean) -> list[Relational]:
    return [bound for bound in And.make_args(domain) if isinstance(bound, Gt | Lt)]


def _doubted(measure: Measure, law: Law) -> frozenset[Symbol]:
    """The symbols that can make a user's own function degenerate."""
    functions = {side: [f for part in _parts(side) for f in _own_functions(part)] for side in (measure, law)}
    # A payoff of the amount may have a pole at an end of the law.
    meets_law = functions[law] or any(function.has(X) for function in functions[measure])
    return frozenset((*(measure.symbols if functions[measure] else ()), *(law.symbols if meets_law else ())))


def _own_functions(part: Parametrised) -> list[Basic]:
    """The functions that a user declared for this part. A family that is not ours stands as U."""
    if isinstance(part, Assembled):
        return [leaf for leaf in part._leaves() if isinstance(leaf, Basic) and leaf.has(X, U)]
    return [U] if isinstance(part, Typed) or not part._is_built_in else []


def _parts(*wholes: Parametrised) -> Iterator[Parametrised]:
    for whole in wholes:
        yield whole
        if isinstance(whole, Assembled):
            yield from _parts(*(leaf for leaf in whole._leaves() if isinstance(leaf, Parametrised)))
