"""The exact form that is always there: ∫ g(S(x)) dx, with nothing split or integrated."""

from contextlib import suppress
from math import prod

from sympy import Add, And, Dummy, Expr, Heaviside, Lambda, Mul, Not, Or, Piecewise, S, exp, oo
from sympy.logic.boolalg import Boolean

from symrisk.balls import evaluate
from symrisk.budget import OutOfSteps, reserved
from symrisk.calculus.algebra import derivative, integral
from symrisk.calculus.inverse import invert
from symrisk.calculus.pieces import beside, smooth_pieces
from symrisk.calculus.tails import eventual_sign, integrable
from symrisk.choquet.assembly import for_users
from symrisk.choquet.finiteness import finiteness, value_elsewhere
from symrisk.choquet.parts import End, Known
from symrisk.choquet.shapes import Loss, distorted_survival
from symrisk.errors import SymriskError
from symrisk.results.formula import Formula
from symrisk.results.step import Step
from symrisk.signs.cases import TooManyCases, cases
from symrisk.signs.facts import Facts
from symrisk.signs.logic import outer_nodes
from symrisk.signs.points import NO_VALUE
from symrisk.special import Root, U, X, parameters_of, release, substitute
from symrisk.special.variables import bound_variable

_STEPS_FOR_TAILS, _STEPS_FOR_ROOTS = 25_000, 8_000
_MOST_FOLDED_ROWS = 16
_TARGET = Dummy("y", real=True)


def unsplit(g: Expr, loss: Loss, payoff: Expr, domain: Boolean, reason: Step) -> Formula:
    """The formula that is this integral. Its finiteness is decided if that takes little work."""
    value = survival_integral(g, loss, payoff, Facts(domain))
    text = "Integrate g(S(x)) over the amount, without splitting it."
    steps: tuple[Step, ...] = (reason, Step("no closed form", text, right=value))
    finite, otherwise = None, S.Infinity
    with suppress(OutOfSteps, TooManyCases, SymriskError), reserved(_STEPS_FOR_TAILS):
        if _is_entire(payoff):  # Any other may have a pole, of which the tails say nothing.
            finite, otherwise, found = _tails(g, loss, payoff, Facts(domain))
            steps += found
    return Formula(value, release(domain), finite, otherwise, steps, definition=value)


def survival_integral(g: Expr, loss: Loss, payoff: Expr, facts: Facts) -> Expr:
    """h(0), plus ∫ g(S) dh over positive amounts, less ∫ (1 − g(S)) dh over negative ones. It may diverge."""
    survival = _with_open_ends(loss.survival_expression(X))
    if g == U and not _is_entire(payoff):
        level = bound_variable("u", survival, payoff)
        quantile = Root(Lambda(X, survival - level), -oo, oo)
        return release(integral(substitute(payoff, {X: quantile}), level, S.Zero, S.One))
    with suppress(OutOfSteps), reserved(_STEPS_FOR_ROOTS):
        survival = _with_roots_solved(survival, facts)
    whole = _stepped(g, facts) if _rows(survival) > _MOST_FOLDED_ROWS else None
    weight = distorted_survival(g, survival) if whole is None else substitute(whole, {U: survival})
    slope = derivative(payoff, X)
    total = substitute(payoff, {X: S.Zero}) + integral(slope * weight, X, S.Zero, oo)
    if _may_be_negative(survival):
        total -= integral(slope * (1 - weight), X, -oo, S.Zero)
    return for_users(total)


def _with_open_ends(survival: Expr) -> Expr:
    """A shift leaves the end of a support as ∞ − a, with which no amount can be compared."""
    ends = [end for end in survival.atoms(Add) if end.has(oo, -oo) and _is_shifted_infinity(end)]
    return substitute(survival, {end: _absorbed(end) for end in ends}) if ends else survival


def _is_shifted_infinity(end: Expr) -> bool:
    return all(term in (oo, -oo) or (term.is_polynomial() and not term.has(oo, -oo)) for term in end.args)


def _may_be_negative(survival: Expr) -> bool:
    with suppress(TypeError):  # A row that is not for negative amounts may compare a root of one.
        return bool(substitute(survival, {X: Dummy(negative=True)}) != 1)
    return True


def _with_roots_solved(survival: Expr, facts: Facts) -> Expr:
    """With a formula for each inverse of a map that has one. A search at each point would be far slower."""
    solved: dict[Expr, Expr] = {}
    for root in sorted(survival.atoms(Root), key=lambda root: len(root.atoms(Root))):
        body, (low, high) = substitute(root.body, solved), root.args[1:]
        rest, moving = body.as_independent(root.variable, as_Add=True)
        if not moving.has(X, Piecewise):
            inverse = invert(moving, root.variable, _TARGET, low, high, facts)
            if inverse is not None and _undoes(inverse, moving, root, facts):
                solved[root] = substitute(inverse, {_TARGET: -rest})
    return substitute(survival, solved)


def _undoes(inverse: Expr, forward: Expr, root: Root, facts: Facts) -> bool:
    """The integral is what remains when the rules fail, so it takes nothing from them on trust."""
    inside = facts.between(root.variable, root.low, root.high)
    back = substitute(inverse, {_TARGET: forward})
    points = inside.points(4, {root.variable, *parameters_of(forward)})
    try:
        return bool(points) and all(abs(evaluate(back / root.variable, at) - 1) < 1e-12 for at in points)
    except NO_VALUE:
        return False


def _is_entire(payoff: Expr) -> bool:
    plain = release(payoff).replace(exp, lambda power: power)
    return bool(plain.is_polynomial(X))


def _rows(expr: Expr) -> int:
    """How many rows it has once its branches are multiplied out."""
    return prod(sum(_rows(row.expr) for row in node.args) for node in outer_nodes(expr, (Piecewise,)))


def _stepped(g: Expr, facts: Facts) -> Expr | None:
    """Straight arcs by step functions. In a condition, SymPy would multiply out the rows of a mixture."""
    nodes = [node for node in outer_nodes(g, (Piecewise,)) if any(row.cond.has(U) for row in node.args)]
    if not nodes:
        return g if all(_plain_value(g, end, facts) == end for end in (S.Zero, S.One)) else None
    forms = {}
    for node in nodes:
        forms[node], rest = S.Zero, S.One
        for value, where in node.args:
            if not value.is_polynomial(U) or (is_met := _indicator(where)).has(S.NaN):
                return None
            forms[node], rest = forms[node] + rest * is_met * value, rest * (1 - is_met)
    return g.xreplace(forms)


def _indicator(where: Boolean) -> Expr:
    """1 where the condition holds and 0 elsewhere. NaN if step functions cannot say that."""
    if not where.has(U):
        return Piecewise((1, where), (0, True))
    if isinstance(where, And):
        return Mul(*map(_indicator, where.args))
    if isinstance(where, Or):
        return 1 - Mul(*(1 - _indicator(part) for part in where.args))
    return Heaviside(where.gts - where.lts, int("=" in where.rel_op)) if hasattr(where, "gts") else S.NaN


def _plain_value(g: Expr, end: Expr, facts: Facts) -> Expr:
    """Its formula at an end, given that the parameters are finite and 0 to a positive power is 0."""
    value = substitute(g, {U: end})
    value = value.replace(
        lambda part: part.is_Pow and part.base == 0 and facts.positive(part.exp), lambda _: S.Zero
    )
    return _absorbed(value)


def _absorbed(value: Expr) -> Expr:
    """With ∞ for ∞ − a, since the parameters are finite."""
    for infinity in (oo, -oo):
        value = value.replace(
            lambda part, i=infinity: part.is_Add and i in part.args, lambda _, i=infinity: i
        )
    return value


def _tails(g: Expr, loss: Loss, payoff: Expr, facts: Facts) -> tuple[Boolean | None, Expr, tuple[Step, ...]]:
    def work(known: Facts) -> list[Known]:
        arcs = smooth_pieces(g, U, S.Zero, S.One, known)
        return [
            *_tail(arcs[0].expr, loss, payoff, 1, known),
            *_tail(1 - substitute(arcs[-1].expr, {U: 1 - U}), loss, payoff, -1, known),
        ]

    found = [(case.condition, finiteness(case.value, case.facts)) for case in cases(work, facts)]
    steps = tuple(dict.fromkeys(step for _, tails in found for step in tails.steps))
    steps = tuple(Step(s.name, s.text, right=None if s.right is None else release(s.right)) for s in steps)
    if any(tails.finite is None for _, tails in found):
        return None, S.Infinity, steps
    finite = facts.reduce(Or(*(And(where, tails.finite) for where, tails in found)))
    rises = Or(*(And(where, tails.rises) for where, tails in found))
    falls = Or(*(And(where, tails.falls) for where, tails in found))
    return release(finite), release(value_elsewhere(rises, falls, facts.given(Not(finite)))), steps


def _tail(arc: Expr, loss: Loss, payoff: Expr, side: int, facts: Facts) -> list[Known]:
    """`arc` weighs the probability beyond an amount on one side. A straight one weighs each part alone."""
    if arc == 0:
        return []
    slope, place = derivative(arc, U), "upper tail" if side > 0 else "lower tail"
    is_straight = not slope.has(U) and facts.zero(substitute(arc, {U: 0}))
    parts = loss.components if is_straight and all(part.is_declared for _, part in loss.components) else ()
    found = []
    for share, part in parts or [(S.One, loss)]:
        survival = _with_roots_solved(_with_open_ends(part.survival_expression(X)), facts)
        survival = beside(survival, X, side * oo, -side, facts)
        beyond = survival if side > 0 else 1 - survival
        if beyond == 0:
            continue
        weight = beyond if is_straight else substitute(arc, {U: beyond})
        converges = integrable(derivative(payoff, X) * weight, X, side * oo, -side, facts)
        end = End(place, converges, eventual_sign(payoff, X, side * oo, -side, facts))
        found.append(Known(share * (slope if is_straight else S.One), S.Zero, (end,)))
    return found
