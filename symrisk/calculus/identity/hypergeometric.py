"""The incomplete beta function, and the hypergeometric functions that it and the incomplete gamma give."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import sympy

from symrisk.calculus.identity.fractions import Fraction, Unprovable
from symrisk.calculus.identity.functions import beta, gamma, lower_gamma
from symrisk.calculus.identity.recurrences import same, shift, walk
from symrisk.special import betainv

if TYPE_CHECKING:
    from symrisk.calculus.identity.normal_form import NormalForm


def _beta_head(form: NormalForm, a: Fraction, b: Fraction, z: Fraction) -> Fraction:
    """z^a/a · ₂F₁(a, 1 − b; a + 1; z), an antiderivative of z^(a−1) (1 − z)^(b−1) on (0, 1)."""
    if z.is_zero():
        return z
    if same(z, 1):
        return beta(form, a, b)
    if (shift(a, 0) or 1) < 0 or a.is_zero():
        # That series has a pole here, but differences of any antiderivative are the same.
        if (shift(b, 0) or 1) < 0 or b.is_zero():
            raise Unprovable
        return -_beta_head(form, b, a, 1 - z)

    def edge(p: Fraction, q: Fraction) -> Fraction:
        return form.power(z, p) * form.power(1 - z, q)

    for old_a, old_b, value in _beta_starts(form, a, b, z):
        up, across = shift(a, old_a), shift(b, old_b)
        if up is not None and across is not None:
            value = walk(value(), old_a, up, lambda p, q=old_b: (p / (p + q), -edge(p, q) / (p + q)))  # type: ignore[misc]
            return walk(value, old_b, across, lambda q: (q / (a + q), edge(a, q) / (a + q)))
    return form.kernel(sympy.betainc, a, b, form.number(0), z)


def _beta_starts(
    form: NormalForm, a: Fraction, b: Fraction, z: Fraction
) -> Iterator[tuple[Fraction, Fraction, Any]]:
    """Parameters at which the incomplete beta function of z is known, each with a way to get the value."""
    one = form.number(1)
    if (shift(b, 0) or 0) > 0:
        yield a, one, lambda: form.power(z, a) / a
    if (shift(a, 0) or 0) > 0 and shift(b, 0) is None:
        yield one, b, lambda: (1 - form.power(1 - z, b)) / b
    for (p, first, second), value in form.met(betainv):
        if same(z, value):
            yield first, second, lambda p=p, m=first, n=second: p * beta(form, m, n)
        if same(1 - z, value):
            yield second, first, lambda p=p, m=first, n=second: (1 - p) * beta(form, m, n)
    for (first, second, _, old), value in form.met(sympy.betainc):
        if same(z, old):
            yield first, second, lambda v=value: v
        if same(1 - z, old):
            yield second, first, lambda v=value, m=first, n=second: beta(form, m, n) - v


def incomplete_beta(form: NormalForm, a: Fraction, b: Fraction, low: Fraction, high: Fraction) -> Fraction:
    inside = all(form.facts.nonnegative((end * (1 - end)).meaning()) for end in (low, high))
    if not inside or all((steps := shift(p, 0)) is not None and steps <= 0 for p in (a, b)):
        return form.kernel(_segment, a, b, low, high)
    return _beta_head(form, a, b, high) - _beta_head(form, a, b, low)


def _segment(*arguments: sympy.Expr) -> sympy.Expr:
    """An incomplete beta integral that is kept whole."""
    return sympy.betainc(*arguments)


def hypergeometric(form: NormalForm, upper: list[Fraction], lower: list[Fraction], z: Fraction) -> Fraction:
    if (len(upper), len(lower)) == (1, 1):
        return _confluent(form, upper[0], lower[0], z)
    if (len(upper), len(lower)) != (2, 1) or not form.facts.nonpositive((z - 1).meaning()):
        size = len(upper)
        return form.kernel(_HYPER[size, len(lower)], *upper, *lower, z)
    (a, b), (c,) = upper, lower
    if same(z, 1):
        return gamma(form, c) * gamma(form, c - a - b) / (gamma(form, c - a) * gamma(form, c - b))
    # Euler's and Pfaff's transformations: the value is (1 − z)^e · ₂F₁(p, q; c; w).
    moved, zero = z / (z - 1), form.number(0)
    forms = [(zero, a, b, z), (c - a - b, c - a, c - b, z), (-a, a, c - b, moved), (-b, c - a, b, moved)]
    for e, p, q, w in forms + [(e, q, p, w) for e, p, q, w in forms]:
        value = None
        if q.is_zero():
            value = form.number(1)
        elif same(c, p + 1) and form.facts.nonnegative(w.meaning()):
            value = p * form.power(w, -p) * _beta_head(form, p, 1 - q, w)
        for old, kernel in form.met(_HYPER[2, 1]):
            if value is None and all(map(same, old, (p, q, c, w))):
                value = kernel
        if value is not None:
            return form.power(1 - z, e) * value
    return form.kernel(_HYPER[2, 1], a, b, c, z)


class _Hypers(dict[tuple[int, int], Callable[..., sympy.Expr]]):
    """`hyper` with its arguments in one flat list, for each number of upper and lower parameters."""

    def __missing__(self, sizes: tuple[int, int]) -> Callable[..., sympy.Expr]:
        return self.setdefault(
            sizes, lambda *flat: sympy.hyper(flat[: sizes[0]], flat[sizes[0] : -1], flat[-1])
        )


_HYPER = _Hypers()


def _confluent(form: NormalForm, a: Fraction, c: Fraction, z: Fraction) -> Fraction:
    for e, p, w in ((form.number(0), a, z), (z, c - a, -z)):
        if same(c, p + 1) and form.facts.nonpositive(w.meaning()):
            return form.exp(e) * p * form.power(-w, -p) * lower_gamma(form, p, -w)
        for old, kernel in form.met(_HYPER[1, 1]):
            if all(map(same, old, (p, c, w))):
                return form.exp(e) * kernel
    return form.kernel(_HYPER[1, 1], a, c, z)


BETA_RULES: dict[type, Callable[..., Fraction]] = {
    sympy.betainc: incomplete_beta,
    sympy.betainc_regularized: lambda form, a, b, *z: incomplete_beta(form, a, b, *z) / beta(form, a, b),
}
