"""Finds where a smooth expression is positive, zero or negative on an interval."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sympy import Expr, Mul, S, Symbol, oo
from sympy.core.relational import Relational

from symrisk.calculus.ends import end_value
from symrisk.calculus.inverse import inverse_or_root, invert
from symrisk.calculus.smoothness import is_smooth
from symrisk.signs.factoring import factored, with_common_factors
from symrisk.signs.facts import Facts
from symrisk.signs.polynomials import TooLarge, is_rational, polynomial
from symrisk.signs.unwrapping import unwrapped
from symrisk.special import masks
from symrisk.special.masks import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, is_strict, relation

_MAX_DERIVATIVES = 2
_MAX_OPERATIONS = 200
_SMALL = 30


@dataclass(frozen=True)
class SignedInterval:
    low: Expr
    high: Expr
    sign: int
    """One of the three signs of `special.masks`. It holds but at isolated points."""


def stretches(
    expr: Expr,
    var: Symbol,
    low: Expr,
    high: Expr,
    facts: Facts,
    roots: bool = True,
    derivatives: int = _MAX_DERIVATIVES,
) -> list[SignedInterval] | None:
    """The stretches in rising order, or None if the zeros cannot be located. It may raise `Fork`.

    A stretch may have no width at a closed edge of the domain. Without `roots`, every zero must be explicit.
    """
    inside = facts.between(var, low, high)
    signs = inside.signs(expr)
    if is_strict(signs) or signs == ZERO:
        return [SignedInterval(low, high, signs)]
    if not expr.has(var):
        return [SignedInterval(low, high, decided_sign(expr, facts))]
    if expr.count_ops() > _MAX_OPERATIONS:
        return None
    constant, moving = with_common_factors(expr).as_independent(var, as_Add=False)
    if constant != 1 and constant != -1 and not constant.is_Number:
        outer = decided_sign(constant, facts)
        if outer == ZERO:
            return [SignedInterval(low, high, ZERO)]
        found = stretches(moving, var, low, high, facts, roots, derivatives)
        return found and [replace(part, sign=masks.times(outer, part.sign)) for part in found]
    forms = []
    for form in same_sign_forms(expr, inside):
        if not is_smooth(form, var, inside):
            continue
        slope = inside.signs(form.diff(var))
        if is_strict(slope) and (
            found := _monotone(form, var, SignedInterval(low, high, slope), facts, roots)
        ):
            return found
        forms.append(form)
    if isinstance(moving, Mul):
        whole = SignedInterval(low, high, facts.signs(constant))
        return _of_product(moving, var, whole, facts, roots, derivatives)
    forms = [form for form in forms if derivatives and form.count_ops() <= _SMALL]
    for form in sorted(forms, key=lambda form: form.diff(var).count(var))[:2]:
        slopes = stretches(form.diff(var), var, low, high, facts, roots, derivatives - 1)
        parts = [_monotone(form, var, slope, facts, roots) for slope in slopes or ()]
        if parts and all(parts):
            return _joined([stretch for part in parts for stretch in part or ()])
    product = factored(expr)
    if isinstance(product, Mul) and product != with_common_factors(expr) and derivatives:
        return stretches(product, var, low, high, facts, roots, 0)
    return None


def decided_sign(expr: Expr, facts: Facts) -> int:
    if facts.decide(relation(expr, POSITIVE)):
        return POSITIVE
    return NEGATIVE if facts.decide(relation(expr, NEGATIVE)) else ZERO


def same_sign_forms(expr: Expr, inside: Facts) -> Iterator[Expr]:
    """`expr`, and others that have its sign."""
    yield expr
    plain = inside.reduce(relation(expr, POSITIVE)) if is_rational(expr) else None
    if isinstance(plain, Relational) and is_strict(masks.MASK[type(plain)]):
        gap = plain.gts - plain.lts
        if inside.reduce(relation(expr, NEGATIVE)) == inside.reduce(relation(gap, NEGATIVE)) and gap != expr:
            yield gap
    try:
        yield from list(unwrapped(polynomial(expr), inside.signs))[:2]
    except TooLarge:
        return
    if (core := inside.cleared(expr)) != expr:
        yield core


def _of_product(
    moving: Expr, var: Symbol, whole: SignedInterval, facts: Facts, roots: bool, derivatives: int
) -> list[SignedInterval] | None:
    found = [whole]
    for factor in moving.args:
        base, exponent = factor.as_base_exp()
        part, power = (base, int(exponent)) if exponent.is_Integer else (factor, 1)
        finer = []
        for outer in found:
            inner = stretches(part, var, outer.low, outer.high, facts, roots, derivatives)
            if inner is None:
                return None
            finer += [replace(s, sign=masks.times(outer.sign, masks.power(s.sign, power))) for s in inner]
        found = finer
    return _joined(found)


def _monotone(
    expr: Expr, var: Symbol, slope: SignedInterval, facts: Facts, roots: bool
) -> list[SignedInterval] | None:
    low, high = slope.low, slope.high
    rising = expr if slope.sign != NEGATIVE else -expr
    ends = [end_value(rising, var, low, high, at_high, facts) for at_high in (False, True)]
    if ends[0] is None or ends[1] is None:
        return None
    if slope.sign == ZERO:
        return [SignedInterval(low, high, decided_sign(ends[0], facts))]
    before, after = masks.flipped(slope.sign), slope.sign
    starts_above, ends_below = relation(ends[0], NONNEGATIVE), relation(ends[1], NONPOSITIVE)
    if facts.holds(starts_above):
        return [SignedInterval(low, high, after)]
    if facts.holds(ends_below):
        return [SignedInterval(low, high, before)]
    # A zero that may sit on a finite end needs no case of its own: one stretch then has no width.
    if (low == -oo or not facts.holds(relation(ends[0], NONPOSITIVE))) and facts.decide(starts_above):
        return [SignedInterval(low, high, after)]
    if (high == oo or not facts.holds(relation(ends[1], NONNEGATIVE))) and facts.decide(ends_below):
        return [SignedInterval(low, high, before)]
    if not roots and expr.count(var) > 2 and not expr.is_rational_function(var):
        return None  # Such an equation seldom has a closed solution, and looking for one is slow.
    zero = (inverse_or_root if roots else invert)(expr, var, S.Zero, low, high, facts)
    return None if zero is None else [SignedInterval(low, zero, before), SignedInterval(zero, high, after)]


def _joined(found: list[SignedInterval]) -> list[SignedInterval]:
    joined = found[:1]
    for part in found[1:]:
        if part.sign == joined[-1].sign:
            joined[-1] = SignedInterval(joined[-1].low, part.high, part.sign)
        else:
            joined.append(part)
    return joined
