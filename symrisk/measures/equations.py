"""The measures that solve an equation in expectations: the expectile, EVaR and bPOE."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from sympy import And, Eq, Expr, Integral, Lambda, Max, Piecewise, S, Sum, Symbol, exp, false, log, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.budget import OutOfSteps, at_most, charged
from symrisk.calculus.algebra import shortest, simplify_powers
from symrisk.calculus.differentiate import differentiate
from symrisk.calculus.ends import end_value, is_clean
from symrisk.calculus.inverse import inverse_or_root, invert
from symrisk.calculus.pieces import smooth_pieces
from symrisk.calculus.tidy import tidy
from symrisk.choquet.assembly import MOST_CASES
from symrisk.choquet.check import check
from symrisk.choquet.combining import as_part
from symrisk.choquet.derivation import distorted, expectation
from symrisk.choquet.operations.ends import highest, lowest
from symrisk.choquet.shapes import Atom, Loss, Span, unmixed
from symrisk.errors import SymriskError
from symrisk.measures.distortions.quantiles import TVaR
from symrisk.results.arithmetic import overridden
from symrisk.results.evidence import SIMPLIFICATION
from symrisk.results.formula import Formula
from symrisk.results.step import Step
from symrisk.signs.cases import TooManyCases, cases, piecewise
from symrisk.signs.facts import BRANCHING, Facts
from symrisk.special import Root
from symrisk.special.entry import Entry
from symrisk.special.numbers import pin, release, substitute
from symrisk.special.variables import X

# The unknowns appear in steps. No text can spell these names, so they meet no parameter.
_AMOUNT, _RATE, _TAIL = Symbol("e′"), Symbol("t′"), Symbol("p′")
_MOST_CASES = 12
_STEPS_TO_TIDY = 80_000


def expectile(tail: Expr, loss: Loss, domain: Boolean) -> Formula:
    """With π(e) = E(X − e)₊ and mean μ, the equation is (2τ − 1)·π(e) = (1 − τ)·(e − μ)."""
    mean = expectation(X, loss, domain)
    if mean.finite_if == false:
        return mean.replace(definition=None)
    excess = expectation(Max(X - _AMOUNT, 0), loss, And(domain, mean._finite))
    gap = tail * (_AMOUNT - pin(mean.expr)) - (1 - 2 * tail) * pin(excess.expr)

    def work(facts: Facts, explicit: bool) -> Expr:
        low, high = _support(loss, facts) if explicit else (-oo, oo)
        if low == high or facts.zero(1 - 2 * tail):
            return facts.resolve(pin(mean.expr))
        return _root(gap, _AMOUNT, S.Zero, low, high, facts, explicit)

    text = "Solve (2τ − 1)·E[max(X − e′, 0)] = (1 − τ)·(e′ − E[X]) for e′. It has one solution."
    parts = [as_part("E[X]", mean), as_part("E[max(X − e′, 0)]", excess)]
    return _solved(work, Formula(S.Zero, mean.domain, mean.finite_if, mean.otherwise), parts, text)


def entropic_value_at_risk(tail: Expr, loss: Loss, domain: Boolean) -> Formula:
    """With K = ln E exp(tX), the bound falls while t·K′ − K, which rises from 0, is below −ln(1 − α)."""
    moments = expectation(exp(_RATE * X), loss, And(domain, _RATE > 0))
    whole, surprise = And(domain, loss.domain), -log(tail)

    def work(facts: Facts, explicit: bool) -> Expr:
        first = smooth_pieces(Piecewise((1, pin(moments._finite)), (0, True)), _RATE, S.Zero, oo, facts)[0]
        if first.expr == 0:
            return oo
        top, inside = first.high, facts.between(_RATE, S.Zero, first.high)
        generating, *others = (
            piece.expr for piece in smooth_pieces(pin(moments.expr), _RATE, S.Zero, top, facts)
        )
        cumulant = log(pin(moments.expr)) if others else _tidied(log(generating), inside)
        slope = _tidied(differentiate(cumulant, _RATE, inside), inside)
        entropy, bound = _tidied(_RATE * slope - cumulant, inside), (cumulant + surprise) / _RATE
        if top == oo:
            largest, mass = _largest(loss, facts)
            if mass != 0 and facts.decide(mass >= tail):
                return largest
        elif (value := _at_last_rate(top, surprise, loss, facts)) is not None:
            return value
        if not explicit or entropy.has(Integral, Sum, *BRANCHING):
            return substitute(bound, {_RATE: Root(Lambda(_RATE, entropy - surprise), S.Zero, top)})
        best = inverse_or_root(entropy, _RATE, surprise, S.Zero, top, facts)
        if (
            isinstance(best, Root)
            and (value := _by_rate_function(slope, entropy, surprise, top, facts)) is not None
        ):
            return value
        return shortest(*(_tidied(substitute(form, {_RATE: best}), facts) for form in (slope, bound)))

    text = (
        "With K(t) = ln E[exp(t·X)], the infimum is where t·K′(t) − K(t) = −ln(1 − α), and is K′(t) there. "
        "If no t reaches that, it is at the end of the range on which K is finite."
    )
    blank = Formula(S.Zero, whole, None if moments.finite_if is None else true)
    # A root of integrals has no plainer form, and checking it against itself would take seconds.
    return _solved(
        work, blank, [as_part("E[exp(t′·X)]", moments)], text, tidies=not moments.expr.has(Integral)
    )


def _at_last_rate(rate: Expr, surprise: Expr, loss: Loss, facts: Facts) -> Expr | None:
    """The bound at the largest t for which K is finite, if it is still falling there."""
    means = []
    for payoff in (exp(rate * X), X * exp(rate * X)):
        mean = expectation(payoff, loss, release(facts.condition))
        if mean.finite_if is None:
            raise SymriskError("EVaR was not found on this law; give numbers for its parameters")
        if not facts.decide(pin(mean.finite_if)):
            return None
        means.append(facts.resolve(pin(mean.expr)))
    cumulant = log(means[0])
    is_falling = facts.decide(rate * means[1] / means[0] - cumulant <= surprise)
    return tidy((cumulant + surprise) / rate, facts) if is_falling else None


def _by_rate_function(slope: Expr, entropy: Expr, surprise: Expr, top: Expr, facts: Facts) -> Expr | None:
    """The same equation may be solved more easily for K′(t), which is EVaR itself."""
    rate = invert(slope, _RATE, _AMOUNT, S.Zero, top, facts)
    ends = (
        []
        if rate is None
        else [end_value(slope, _RATE, S.Zero, top, at, facts, False) for at in (False, True)]
    )
    if not ends or None in ends:
        return None
    in_amount = _tidied(substitute(entropy, {_RATE: rate}), facts.between(_AMOUNT, *ends))
    found = invert(in_amount, _AMOUNT, surprise, *ends, facts)
    return None if found is None else tidy(found, facts)


def buffered_probability(threshold: Expr, loss: Loss, domain: Boolean) -> Formula:
    """TVaR falls from the largest loss to the mean as its tail probability rises from 0 to 1."""
    measure = TVaR(tail=_TAIL)
    tvar = distorted(measure.expression, loss, And(domain, _TAIL > 0, _TAIL < 1))
    mean, whole = expectation(X, loss, domain), And(domain, loss.domain)

    def work(facts: Facts, explicit: bool) -> Expr:
        if not facts.decide(pin(tvar._finite).xreplace({_TAIL: S.Half})):
            return S.One
        if facts.decide(pin(mean._finite)) and facts.decide(threshold <= facts.resolve(pin(mean.expr))):
            return S.One
        largest, mass = _largest(loss, facts)
        if largest != oo and facts.decide(threshold >= largest):
            return mass if mass != 0 and facts.decide(Eq(threshold, largest)) else S.Zero
        return _root(-pin(tvar.expr), _TAIL, -threshold, mass, S.One, facts, explicit)

    text = (
        "Solve for the tail probability at which TVaR is the threshold. TVaR falls as that probability rises."
    )
    parts = [as_part("TVaR", tvar), as_part("E[X]", mean)]
    return _solved(work, Formula(S.Zero, whole, None if tvar.finite_if is None else true), parts, text)


def _solved(
    work: Callable[[Facts, bool], Expr],
    blank: Formula,
    parts: Sequence[Formula],
    text: str,
    tidies: bool = True,
) -> Formula:
    """`work` gives the value, as a plain root or as explicitly as it can. The first checks the second.

    `blank` has the domain and what is known of finiteness. `parts` are the formulas that the equation holds.
    """
    facts = Facts(pin(And(blank.domain, blank._finite)))
    steps = tuple(dict.fromkeys(step for part in parts for step in part.steps))
    evidence = tuple(dict.fromkeys(row for part in parts for row in part.evidence))

    def formula(explicit: bool) -> Formula:
        found = cases(lambda known: work(known, explicit), facts, _MOST_CASES if explicit else MOST_CASES)
        value = release(piecewise(found))
        is_infinite = any(case.value == oo for case in found)
        result = overridden(blank, true, value) if is_infinite else blank.replace(expr=value)
        return result.replace(steps=(*steps, Step("solve", text, right=value)))

    try:
        plain = formula(False)
    except TooManyCases:
        raise SymriskError(
            "the formula would have too many cases; give numbers for some parameters"
        ) from None
    best = plain.replace(checked=True)
    # A root over a long table stays a root, and checking it would sum the table many times.
    if tidies and not plain.expr.has(Entry):
        with suppress(TooManyCases, SymriskError, OutOfSteps):
            with charged(), at_most(_STEPS_TO_TIDY):
                tidied = formula(True)
            if tidied != plain:
                best = check(tidied, plain.expr, "the root of its equation") or best
    is_checked = best.checked and all(part.checked for part in parts)
    return best.replace(checked=is_checked, evidence=(*evidence, *as_part(SIMPLIFICATION, best).evidence))


def _root(
    rising: Expr, var: Symbol, target: Expr, low: Expr, high: Expr, facts: Facts, explicit: bool
) -> Expr:
    """Where a continuous, rising expression reaches a target that it is known to pass between the ends."""
    if not explicit:
        return Root(Lambda(var, target - rising), low, high)
    pieces = smooth_pieces(rising, var, low, high, facts) if rising.has(*BRANCHING) else []
    piece = pieces[-1] if pieces else None
    for each in pieces[:-1]:
        reached = substitute(each.expr, {var: each.high})
        if not is_clean(reached):
            raise TooManyCases
        if facts.decide(reached >= target):
            piece = each
            break
    if piece is None:
        return _solution(rising, var, target, low, high, facts)
    # A root may lie at a seam, so a named one keeps the whole range.
    found = _solution(piece.expr, var, target, piece.low, piece.high, facts)
    return (
        _root(rising, var, target, low, high, facts, False)
        if pieces[1:] and isinstance(found, Root)
        else found
    )


def _solution(rising: Expr, var: Symbol, target: Expr, low: Expr, high: Expr, facts: Facts) -> Expr:
    sides = (-rising, -target) if target.could_extract_minus_sign() else (rising, target)
    return tidy(inverse_or_root(sides[0], var, sides[1], low, high, facts), facts)


def _tidied(expr: Expr, facts: Facts) -> Expr:
    return expr if expr.has(Integral, Sum) else tidy(simplify_powers(expr, facts), facts)


def _support(loss: Loss, facts: Facts) -> tuple[Expr, Expr]:
    """The ends of the support, or for a mixture the whole line, since its parts need no sorting."""
    if len(unmixed(loss)) > 1:
        return -oo, oo
    pieces = loss.pieces(facts)
    return lowest(pieces[0], facts), highest(pieces[-1], facts)


def _largest(loss: Loss, facts: Facts) -> tuple[Expr, Expr]:
    """The upper end of the support, and its probability."""
    for weight, part in loss.components:
        if facts.positive(pin(weight)) and highest(part.pieces(facts)[-1], facts) == oo:
            return oo, S.Zero
    last = loss.pieces(facts)[-1]
    if isinstance(last, Atom):
        return last.value, last.top
    end = highest(last, facts)
    if end == oo or isinstance(last, Span):
        return end, S.Zero
    return end, pin(release(facts.resolve(last.survival_at(end, facts, True))))
