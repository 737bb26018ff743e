"""Special functions of fractions. Recurrences and reflections lead each one back to a value already met."""

from __future__ import annotations

from collections.abc import Callable
from math import factorial
from typing import TYPE_CHECKING, Any

import sympy
from sympy import EulerGamma, pi

from symrisk.calculus.identity.fractions import Fraction
from symrisk.calculus.identity.recurrences import HALF, MAX_SHIFT, same, shift, walk
from symrisk.special import Phi, Phiinv, betainv, gammainv, owens_t, tcdf, tinv

if TYPE_CHECKING:
    from symrisk.calculus.identity.normal_form import NormalForm


def gamma(form: NormalForm, z: Fraction) -> Fraction:
    known: list[tuple[tuple[Fraction, ...], Fraction]] = [((form.number(1),), form.number(1))]
    if shift(z, HALF) is not None:
        known.append(((form.number(HALF),), form.power(form(pi), form.number(HALF))))
    known += form.met(sympy.gamma)
    for (old,), value in known:
        if (steps := shift(z, old)) is not None:
            return walk(value, old, steps, lambda at: (at, 0))
    for (old,), _ in form.met(sympy.gamma):
        if shift(z, -old) is not None:
            return form(pi) / (sine(form, form(pi) * z) * gamma(form, 1 - z))
    # Legendre's duplication formula, read towards whichever of its three values is new.
    arguments = [old for (old,), _ in form.met(sympy.gamma)]

    def met(w: Fraction) -> bool:
        return any(shift(w, old) is not None for old in arguments)

    def duplication(w: Fraction) -> Fraction:
        return form.power(form.number(2), 1 - w * 2) * form.power(form(pi), form.number(HALF))

    if met(z / 2) and met(z / 2 + HALF):
        return gamma(form, z / 2) * gamma(form, z / 2 + HALF) / duplication(z / 2)
    if met(z * 2) and met(z + HALF):
        return duplication(z) * gamma(form, z * 2) / gamma(form, z + HALF)
    return form.kernel(sympy.gamma, z)


def beta(form: NormalForm, a: Fraction, b: Fraction) -> Fraction:
    return gamma(form, a) * gamma(form, b) / gamma(form, a + b)


def polygamma(form: NormalForm, order: Fraction, z: Fraction) -> Fraction:
    n = order.integer()
    if n is None or not 0 <= n <= MAX_SHIFT:
        return form.kernel(sympy.polygamma, order, z)
    known = [(old, value) for (other, old), value in form.met(sympy.polygamma) if same(other, n)]
    for start in (sympy.S.One, sympy.S.Half):
        if shift(z, form(start)) is not None and not (value := sympy.polygamma(n, start)).has(
            sympy.polygamma
        ):
            known.append((form(start), form(value)))
    for old, value in known:
        if (steps := shift(z, old)) is not None:
            return walk(value, old, steps, lambda at: (1, at ** (-n - 1) * ((-1) ** n * factorial(n))))
    for old, _ in known if n == 0 else ():
        if shift(z, -old) is not None:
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
    known = [(old, value) for (old, other), value in form.met(sympy.uppergamma) if same(other, z)]
    if (shift(a, 0) or 0) > 0:
        known = [(form.number(1), form.exp(-z))]
    elif shift(a, HALF) is not None:
        half = form.number(HALF)
        known = [(half, gamma(form, half) * 2 * normal_cdf(form, -form.power(z * 2, half)))]
    for old, value in known:
        if (steps := shift(a, old)) is not None:
            return walk(value, old, steps, lambda at: (at, form.power(z, at) * form.exp(-z)))
    for (p, shape), value in list(form.met(gammainv)):
        if same(z, value) and (steps := shift(a, shape)) is not None:
            start = gamma(form, shape) * (1 - p)
            return walk(start, shape, steps, lambda at: (at, form.power(z, at) * form.exp(-z)))
    return form.kernel(sympy.uppergamma, a, z)


def lower_gamma(form: NormalForm, a: Fraction, z: Fraction) -> Fraction:
    return gamma(form, a) - upper_gamma(form, a, z)


def exponential_integral(form: NormalForm, z: Fraction) -> Fraction:
    if form.facts.negative(z.meaning()):
        return -upper_gamma(form, form.number(0), -z)
    return form.kernel(sympy.Ei, z)


def _symmetric_cdf(form: NormalForm, cdf: Any, quantile: Any, z: Fraction, *shape: Fraction) -> Fraction:
    if z.is_zero():
        return form.number(HALF)
    pairs = [(value, p, rest) for (p, *rest), value in form.met(quantile)]
    for point, level, rest in pairs + [(old, value, rest) for (old, *rest), value in form.met(cdf)]:
        if all(map(same, rest, shape)) and (same(z, point) or same(z, -point)):
            return level if same(z, point) else 1 - level
    return form.kernel(cdf, z, *shape)


def _symmetric_quantile(form: NormalForm, cdf: Any, quantile: Any, p: Fraction, *shape: Fraction) -> Fraction:
    if same(p, HALF):
        return form.number(0)
    pairs = [(z, value, rest) for (z, *rest), value in form.met(cdf)]
    for point, level, rest in pairs + [(value, old, rest) for (old, *rest), value in form.met(quantile)]:
        if all(map(same, rest, shape)) and (same(p, level) or same(p, 1 - level)):
            return point if same(p, level) else -point
    return form.kernel(quantile, p, *shape)


def normal_cdf(form: NormalForm, z: Fraction) -> Fraction:
    return _symmetric_cdf(form, Phi, Phiinv, z)


def student_cdf(form: NormalForm, z: Fraction, nu: Fraction) -> Fraction:
    if same(nu, 1):
        return arctangent(form, z) / form(pi) + HALF
    if same(nu, 2):
        return z / (form.power(z * z + 2, form.number(HALF)) * 2) + HALF
    return _symmetric_cdf(form, tcdf, tinv, z, nu)


def student_quantile(form: NormalForm, p: Fraction, nu: Fraction) -> Fraction:
    if same(nu, 1):
        return -cosine(form, form(pi) * p) / sine(form, form(pi) * p)
    if same(nu, 2):
        return (p * 2 - 1) / form.power(p * (1 - p) * 2, form.number(HALF))
    return _symmetric_quantile(form, tcdf, tinv, p, nu)


def beta_quantile(form: NormalForm, p: Fraction, a: Fraction, b: Fraction) -> Fraction:
    for old, value in form.met(betainv):
        if all(map(same, old, (1 - p, b, a))):
            return 1 - value
    return form.kernel(betainv, p, a, b)


def owen(form: NormalForm, h: Fraction, a: Fraction) -> Fraction:
    if same(a * a, 1):
        return a * normal_cdf(form, h) * normal_cdf(form, -h) / 2
    for (old_h, old_a), value in form.met(owens_t):
        if same(h * h, old_h * old_h) and same(a, -old_a):
            return -value
        if same(h * h, old_h * old_h) and same(a, old_a):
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
        if same(z, -old):
            return -value
        if same(z * old, 1) and form.facts.positive(z.meaning()):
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
