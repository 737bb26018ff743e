"""Special functions of fractions. Recurrences and reflections lead each one back to a value already met."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import factorial
from typing import TYPE_CHECKING, Any

import sympy
from sympy import QQ, EulerGamma, pi

from symrisk.calculus.identity.fractions import Fraction, Unprovable
from symrisk.special import Phi, Phiinv, betainv, gammainv, owens_t, tcdf, tinv

if TYPE_CHECKING:
    from symrisk.calculus.identity.normal_form import NormalForm

_MAX_SHIFT = 24
_HALF = QQ(1, 2)


def _same(first: Fraction, second: Any) -> bool:
    return (first - second).is_zero()


def _shift(new: Fraction, old: Any) -> int | None:
    steps = (new - old).integer()
    return steps if steps is not None and abs(steps) <= _MAX_SHIFT else None


def _walk(value: Fraction, at: Fraction, steps: int, step: Callable[[Fraction], tuple[Any, Any]]) -> Fraction:
    """f(at + steps) from f(at), where `step(z)` is (m, c) with f(z + 1) = m·f(z) + c."""
    for n in range(steps):
        factor, term = step(at + n)
        value = value * factor + term
    for n in range(-1, steps - 1, -1):
        factor, term = step(at + n)
        value = (value - term) / factor
    return value


def gamma(form: NormalForm, z: Fraction) -> Fraction:
    known = [((form.number(1),), form.number(1))]
    if _shift(z, _HALF) is not None:
        known.append(((form.number(_HALF),), form.power(form(pi), form.number(_HALF))))
    known += form.met(sympy.gamma)
    for (old,), value in known:
        if (steps := _shift(z, old)) is not None:
            return _walk(value, old, steps, lambda at: (at, 0))
    for (old,), _ in form.met(sympy.gamma):
        if _shift(z, -old) is not None:
            return form(pi) / (sine(form, form(pi) * z) * gamma(form, 1 - z))
    # Legendre's duplication formula, read towards whichever of its three values is new.
    arguments = [old for (old,), _ in form.met(sympy.gamma)]

    def met(w: Fraction) -> bool:
        return any(_shift(w, old) is not None for old in arguments)

    def duplication(w: Fraction) -> Fraction:
        return form.power(form.number(2), 1 - w * 2) * form.power(form(pi), form.number(_HALF))

    if met(z / 2) and met(z / 2 + _HALF):
        return gamma(form, z / 2) * gamma(form, z / 2 + _HALF) / duplication(z / 2)
    if met(z * 2) and met(z + _HALF):
        return duplication(z) * gamma(form, z * 2) / gamma(form, z + _HALF)
    return form.kernel(sympy.gamma, z)


def beta(form: NormalForm, a: Fraction, b: Fraction) -> Fraction:
    return gamma(form, a) * gamma(form, b) / gamma(form, a + b)


def polygamma(form: NormalForm, order: Fraction, z: Fraction) -> Fraction:
    n = order.integer()
    if n is None or not 0 <= n <= _MAX_SHIFT:
        return form.kernel(sympy.polygamma, order, z)
    known = [(old, value) for (other, old), value in form.met(sympy.polygamma) if _same(other, n)]
    for start in (sympy.S.One, sympy.S.Half):
        if _shift(z, form(start)) is not None and not (value := sympy.polygamma(n, start)).has(
            sympy.polygamma
        ):
            known.append((form(start), form(value)))
    for old, value in known:
        if (steps := _shift(z, old)) is not None:
            return _walk(value, old, steps, lambda at: (1, at ** (-n - 1) * ((-1) ** n * factorial(n))))
    for old, _ in known if n == 0 else ():
        if _shift(z, -old) is not None:
            angle = form(pi) * z
            return polygamma(form, order, 1 - z) - form(pi) * cosine(form, angle) / sine(form, angle)
    return form.kernel(sympy.polygamma, order, z)


def harmonic(form: NormalForm, z: Fraction, *order: Fraction) -> Fraction:
    if order:
        return form.kernel(sympy.harmonic, z, *order)
    return polygamma(form, form.number(0), z + 1) + form(EulerGamma)


def upper_gamma(form: NormalForm, a: Fraction, z: Fraction) -> Fraction:
    if z.is_zero():
        return gamma(form, a)
    known = [(old, value) for (old, other), value in form.met(sympy.uppergamma) if _same(other, z)]
    if (_shift(a, 0) or 0) > 0:
        known = [(form.number(1), form.exp(-z))]
    elif _shift(a, _HALF) is not None:
        half = form.number(_HALF)
        known = [(half, gamma(form, half) * 2 * normal_cdf(form, -form.power(z * 2, half)))]
    for old, value in known:
        if (steps := _shift(a, old)) is not None:
            return _walk(value, old, steps, lambda at: (at, form.power(z, at) * form.exp(-z)))
    for (p, shape), value in list(form.met(gammainv)):
        if _same(z, value) and (steps := _shift(a, shape)) is not None:
            start = gamma(form, shape) * (1 - p)
            return _walk(start, shape, steps, lambda at: (at, form.power(z, at) * form.exp(-z)))
    return form.kernel(sympy.uppergamma, a, z)


def lower_gamma(form: NormalForm, a: Fraction, z: Fraction) -> Fraction:
    return gamma(form, a) - upper_gamma(form, a, z)


def exponential_integral(form: NormalForm, z: Fraction) -> Fraction:
    if form.facts.negative(z.meaning()):
        return -upper_gamma(form, form.number(0), -z)
    return form.kernel(sympy.Ei, z)


def _beta_head(form: NormalForm, a: Fraction, b: Fraction, z: Fraction) -> Fraction:
    """z^a/a · ₂F₁(a, 1 − b; a + 1; z), an antiderivative of z^(a−1) (1 − z)^(b−1) on (0, 1)."""
    if z.is_zero():
        return z
    if _same(z, 1):
        return beta(form, a, b)
    if (_shift(a, 0) or 1) < 0 or a.is_zero():
        # That series has a pole here, but differences of any antiderivative are the same.
        if (_shift(b, 0) or 1) < 0 or b.is_zero():
            raise Unprovable
        return -_beta_head(form, b, a, 1 - z)

    def edge(p: Fraction, q: Fraction) -> Fraction:
        return form.power(z, p) * form.power(1 - z, q)

    for old_a, old_b, value in _beta_starts(form, a, b, z):
        up, across = _shift(a, old_a), _shift(b, old_b)
        if up is not None and across is not None:
            value = _walk(value(), old_a, up, lambda p, q=old_b: (p / (p + q), -edge(p, q) / (p + q)))  # type: ignore[misc]
            return _walk(value, old_b, across, lambda q: (q / (a + q), edge(a, q) / (a + q)))
    return form.kernel(sympy.betainc, a, b, form.number(0), z)


def _beta_starts(
    form: NormalForm, a: Fraction, b: Fraction, z: Fraction
) -> Iterator[tuple[Fraction, Fraction, Any]]:
    """Parameters at which the incomplete beta function of z is known, each with a way to get the value."""
    one = form.number(1)
    if (_shift(b, 0) or 0) > 0:
        yield a, one, lambda: form.power(z, a) / a
    if (_shift(a, 0) or 0) > 0 and _shift(b, 0) is None:
        yield one, b, lambda: (1 - form.power(1 - z, b)) / b
    for (p, first, second), value in form.met(betainv):
        if _same(z, value):
            yield first, second, lambda p=p, m=first, n=second: p * beta(form, m, n)
        if _same(1 - z, value):
            yield second, first, lambda p=p, m=first, n=second: (1 - p) * beta(form, m, n)
    for (first, second, _, old), value in form.met(sympy.betainc):
        if _same(z, old):
            yield first, second, lambda v=value: v
        if _same(1 - z, old):
            yield second, first, lambda v=value, m=first, n=second: beta(form, m, n) - v


def incomplete_beta(form: NormalForm, a: Fraction, b: Fraction, low: Fraction, high: Fraction) -> Fraction:
    inside = all(form.facts.nonnegative((end * (1 - end)).meaning()) for end in (low, high))
    if not inside or all((steps := _shift(p, 0)) is not None and steps <= 0 for p in (a, b)):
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
    if _same(z, 1):
        return gamma(form, c) * gamma(form, c - a - b) / (gamma(form, c - a) * gamma(form, c - b))
    # Euler's and Pfaff's transformations: the value is (1 − z)^e · ₂F₁(p, q; c; w).
    moved, zero = z / (z - 1), form.number(0)
    forms = [(zero, a, b, z), (c - a - b, c - a, c - b, z), (-a, a, c - b, moved), (-b, c - a, b, moved)]
    for e, p, q, w in forms + [(e, q, p, w) for e, p, q, w in forms]:
        value = None
        if q.is_zero():
            value = form.number(1)
        elif _same(c, p + 1) and form.facts.nonnegative(w.meaning()):
            value = p * form.power(w, -p) * _beta_head(form, p, 1 - q, w)
        for old, kernel in form.met(_HYPER[2, 1]):
            if value is None and all(map(_same, old, (p, q, c, w))):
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
        if _same(c, p + 1) and form.facts.nonpositive(w.meaning()):
            return form.exp(e) * p * form.power(-w, -p) * lower_gamma(form, p, -w)
        for old, kernel in form.met(_HYPER[1, 1]):
            if all(map(_same, old, (p, c, w))):
                return form.exp(e) * kernel
    return form.kernel(_HYPER[1, 1], a, c, z)


def _symmetric_cdf(form: NormalForm, cdf: Any, quantile: Any, z: Fraction, *shape: Fraction) -> Fraction:
    if z.is_zero():
        return form.number(_HALF)
    pairs = [(value, p, rest) for (p, *rest), value in form.met(quantile)]
    for point, level, rest in pairs + [(old, value, rest) for (old, *rest), value in form.met(cdf)]:
        if all(map(_same, rest, shape)) and (_same(z, point) or _same(z, -point)):
            return level if _same(z, point) else 1 - level
    return form.kernel(cdf, z, *shape)


def _symmetric_quantile(form: NormalForm, cdf: Any, quantile: Any, p: Fraction, *shape: Fraction) -> Fraction:
    if _same(p, _HALF):
        return form.number(0)
    pairs = [(z, value, rest) for (z, *rest), value in form.met(cdf)]
    for point, level, rest in pairs + [(value, old, rest) for (old, *rest), value in form.met(quantile)]:
        if all(map(_same, rest, shape)) and (_same(p, level) or _same(p, 1 - level)):
            return point if _same(p, level) else -point
    return form.kernel(quantile, p, *shape)


def normal_cdf(form: NormalForm, z: Fraction) -> Fraction:
    return _symmetric_cdf(form, Phi, Phiinv, z)


def student_cdf(form: NormalForm, z: Fraction, nu: Fraction) -> Fraction:
    if _same(nu, 1):
        return arctangent(form, z) / form(pi) + _HALF
    if _same(nu, 2):
        return z / (form.power(z * z + 2, form.number(_HALF)) * 2) + _HALF
    return _symmetric_cdf(form, tcdf, tinv, z, nu)


def student_quantile(form: NormalForm, p: Fraction, nu: Fraction) -> Fraction:
    if _same(nu, 1):
        return -cosine(form, form(pi) * p) / sine(form, form(pi) * p)
    if _same(nu, 2):
        return (p * 2 - 1) / form.power(p * (1 - p) * 2, form.number(_HALF))
    return _symmetric_quantile(form, tcdf, tinv, p, nu)


def beta_quantile(form: NormalForm, p: Fraction, a: Fraction, b: Fraction) -> Fraction:
    for old, value in form.met(betainv):
        if all(map(_same, old, (1 - p, b, a))):
            return 1 - value
    return form.kernel(betainv, p, a, b)


def owen(form: NormalForm, h: Fraction, a: Fraction) -> Fraction:
    if _same(a * a, 1):
        return a * normal_cdf(form, h) * normal_cdf(form, -h) / 2
    for (old_h, old_a), value in form.met(owens_t):
        if _same(h * h, old_h * old_h) and _same(a, -old_a):
            return -value
        if _same(h * h, old_h * old_h) and _same(a, old_a):
            return value
    return form.kernel(owens_t, h, a)


def _circle(form: NormalForm, z: Fraction) -> tuple[Fraction, Fraction]:
    """The sine and the cosine, from those of a known angle by quarter turns, a reflection and doubling."""
    zero, one = form.number(0), form.number(1)
    sines, cosines = form.met(sympy.sin), form.met(sympy.cos)
    known = [(zero, zero, one), *((old, s, c) for ((old,), s), (_, c) in zip(sines, cosines, strict=True))]
    for old, s, c in known:
        for angle, sin, cos in ((old, s, c), (old * 2, s * c * 2, c * c - s * s)):
            for sign in (1, -1):
                if (turns := ((z - angle * sign) * 2 / form(pi)).integer()) is not None:
                    values = (sin * sign, cos, -sin * sign, -cos)
                    return values[turns % 4], values[(turns + 1) % 4]
    s, c = form.kernel(sympy.sin, z), form.kernel(sympy.cos, z)
    form.kernels.relations[len(form.kernels.meanings) - 1] = 2, (1 - s * s).top
    return s, c


def sine(form: NormalForm, z: Fraction) -> Fraction:
    return _circle(form, z)[0]


def cosine(form: NormalForm, z: Fraction) -> Fraction:
    return _circle(form, z)[1]


def arctangent(form: NormalForm, z: Fraction) -> Fraction:
    for (old,), value in form.met(sympy.atan):
        if _same(z, -old):
            return -value
        if _same(z * old, 1) and form.facts.positive(z.meaning()):
            return form(pi) / 2 - value
    return form.kernel(sympy.atan, z)


RULES: dict[type, Callable[..., Fraction]] = {
    sympy.gamma: gamma,
    sympy.loggamma: lambda form, z: form.log(gamma(form, z)),
    sympy.polygamma: polygamma,
    sympy.harmonic: harmonic,
    sympy.uppergamma: upper_gamma,
    sympy.lowergamma: lower_gamma,
    sympy.expint: lambda form, n, z: form.power(z, n - 1) * upper_gamma(form, 1 - n, z),
    sympy.Ei: exponential_integral,
    sympy.betainc: incomplete_beta,
    sympy.betainc_regularized: lambda form, a, b, *ends: (
        incomplete_beta(form, a, b, *ends) / beta(form, a, b)
    ),
    sympy.sin: sine,
    sympy.cos: cosine,
    sympy.atan: arctangent,
    Phi: normal_cdf,
    Phiinv: lambda form, p: _symmetric_quantile(form, Phi, Phiinv, p),
    tcdf: student_cdf,
    tinv: student_quantile,
    betainv: beta_quantile,
    owens_t: owen,
}
