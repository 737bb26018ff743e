"""Clausen's function, which integrates the logarithms of the trigonometric functions."""

from functools import cache

from flint import acb, arb, ctx
from sympy import Abs, Expr, Integral, S, bernoulli, factorial, log, oo, pi, sin, sinh

from symrisk.special.arb.ball import Ball
from symrisk.special.arb.calls import by_arb
from symrisk.special.float64 import ROUNDING, TINY, Floats, Routine, where_tested
from symrisk.special.functions import Special
from symrisk.special.lazy import np, sc
from symrisk.special.record import Record, Series
from symrisk.special.series import Undecided, taylor, tends_to, vanishing
from symrisk.special.spellings import Code, named
from symrisk.special.variables import bound_variable


class clausen(Special):
    """clausen(x): Cl₂(x) = Σ sin(k·x)/k², the integral of −ln|2·sin(t/2)| over t from 0 to x."""

    nargs = 1

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        return S.Zero if (x / pi).is_Integer else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return -log(4 * sin(self.args[0] / 2) ** 2) / 2


def _integral(x: Expr) -> Expr:
    """The imaginary part of the dilogarithm's integral, which holds on the whole line."""
    t = bound_variable("t", x)
    return sin(x) * Integral(t / (sinh(t / 2) ** 2 + sin(x / 2) ** 2), (t, 0, oo)) / 4


@cache
def _coefficients() -> Floats:
    n = np.arange(28.0, 0, -1)
    return sc.zeta(2 * n) / (n * (2 * n + 1))


def _float(x: Floats) -> Floats:
    x = x - 2 * np.pi * np.round(x / (2 * np.pi))
    square = (x / (2 * np.pi)) ** 2
    return x * (1 + square * np.polyval(_coefficients(), square)) - sc.xlogy(x, np.abs(x))


def _float_error(value: Floats, x: Floats) -> Floats:
    """The terms cancel near π. Beyond it, taking off whole turns rounds, and the slope may be steep."""
    lost = np.abs(x) * np.where(np.abs(x) > np.pi, 80.0, 8.0) / np.maximum(np.abs(value), TINY)
    return where_tested(np.asarray(np.abs(x) < 1e6), ROUNDING * (8 + lost))


def _series(z: Series) -> Series:
    if tends_to(z, 0):
        small = vanishing(z)
        rest = (small**2).into(
            lambda n: Abs(bernoulli(2 * n)) / (2 * n * factorial(2 * n + 1)) if n else S.One
        )
        return small * (rest - (small**2).log() * S.Half)
    if not z.limit().infinite and (z.limit().value / (2 * pi)).is_Integer:
        return _series(z.limit().rest)
    if z.limit().infinite or not z.scale.sign(sin(z.limit().value / 2) ** 2):
        raise Undecided
    return taylor(clausen, z.limit())


_by_dilogarithm = by_arb(lambda x: acb(0, x).exp().polylog(2).imag, zeros=True)


def _ball(x: Ball) -> Ball:
    if x.infinite:
        return _by_dilogarithm(x)
    turn = 2 * arb.pi()
    near = x.value - turn * (x.value.mid() / turn.mid() + 0.5).mid().floor()
    if not abs(near) < 1:
        return _by_dilogarithm(x)
    # Arb's dilogarithm is slow and wide next to its branch point.
    if near.contains(0):
        return Ball.of(arb(0, 0 if near.is_zero() else (far := near.abs_upper()) * (2 - far.log())))
    square = (near / turn) ** 2
    total, power, n = 1 - abs(near).log(), square, 1
    while power > arb((1, -ctx.prec)):
        total += power * arb(2 * n).zeta() / (n * (2 * n + 1))
        power, n = power * square, n + 1
    return Ball.of(near * (total + arb(0, power.abs_upper())))


Record(
    clausen,
    definition=_integral,
    latex=r"\mathrm{Cl}_{2}",
    gloss=named("clausen(x) = Σ sin(k·x)/k²", r"\mathrm{Cl}_{2}", "Clausen's function", 11),
    code=Code("np.imag(special.spence(-np.expm1(1j * ({0}))))"),
    float64=lambda *_: Routine(_float, _float_error),
    series=_series,
    examples=[(0.3,), (2.5,), (-4.5,)],
    ball=_ball,
)
