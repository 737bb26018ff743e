"""The standard normal law, and Owen's T."""

from functools import lru_cache
from statistics import NormalDist

from symrisk.special.multiprecision import gamma
from symrisk.special.multiprecision.context import Context, NotReal, Real, size, working
from symrisk.special.multiprecision.expansions import GUARD, fixed, log_size
from symrisk.special.multiprecision.zeros import newton

_SMALLEST_FLOAT = 1e-300


@lru_cache(maxsize=128)
def _root_two_pi(ctx: Context, bits: int) -> Real:
    return ctx.sqrt(2 * ctx.pi)


def density(ctx: Context, x: Real) -> Real:
    with working(ctx.prec + 2 * size(x) + 4):
        return ctx.exp(ctx.ldexp(-x * x, -1)) / _root_two_pi(ctx, ctx.prec)


def cdf(ctx: Context, x: Real) -> Real:
    if ctx.isinf(x):
        return ctx.mpf(x > 0)
    bits = ctx.prec
    if x * x < bits // 3:
        with working(bits + 2 * size(x) + 4):
            return ctx.erfc(-x / ctx.sqrt(2)) / 2
    if x > 0:
        return 1 - cdf(ctx, -x)
    with working(bits + 4):
        return density(ctx, x) * x / -2 * gamma.upper_ratio(ctx, ctx.mpf(0.5), x * x / 2)


def quantile(ctx: Context, p: Real) -> Real:
    if not 0 <= p <= 1:
        raise NotReal
    if p >= 0.5:
        return -quantile(ctx, 1 - p) if p > 0.5 else ctx.zero
    if not p:
        return ctx.ninf
    bits = ctx.prec - ctx.mag(0.5 - p)
    with working(bits + log_size(ctx, p) + 8):
        if p > _SMALLEST_FLOAT:
            start = ctx.mpf(NormalDist().inv_cdf(float(p)))
        else:
            square = -2 * ctx.ln(p)
            start = -ctx.sqrt(square - ctx.ln(2 * ctx.pi * square))

        def residual(z: Real) -> tuple[Real, Real, Real]:
            probability = cdf(ctx, z)
            slope = density(ctx, z) / probability
            return ctx.ln(probability / p), slope, -z - slope

        return newton(ctx, residual, start, bits)


def owens_t(ctx: Context, h: Real, a: Real) -> Real:
    if not a or ctx.isinf(h):
        return ctx.zero
    bits = ctx.prec + 8
    with working(bits + 2 * size(h)):
        if a < 0:
            return -owens_t(ctx, h, -a)
        h = abs(h)
        # What lies beyond a is less than exp(−a²h²/2) of the integral to infinity.
        if ctx.isinf(a) or (a * h) ** 2 / 2 > bits:
            return cdf(ctx, -h) / 2
        if a > 1:
            near, far = cdf(ctx, -h), cdf(ctx, -a * h)
            return (near + far) / 2 - near * far - owens_t(ctx, a * h, 1 / a)
        return density(ctx, h) / ctx.sqrt(2 * ctx.pi) * _owens_integral(ctx, h, a)


def _owens_integral(ctx: Context, h: Real, a: Real) -> Real:
    """∫ exp(−h²t²/2) / (1 + t²) dt from 0 to a ≤ 1."""
    bits = ctx.prec
    with working(bits + GUARD):
        half_square = (a * h) ** 2 / 2
        # Expanding in (a² − t²)/(1 + a²) leaves a series of positive terms.
        point = ctx.prec
        ratio, rate = fixed(a * a / (1 + a * a), point), fixed(half_square, point)
        total, term, power, n = 0, 1 << point, 1 << point, 0
        while n <= rate >> point or term > total >> bits + 8:
            total += term
            n += 1
            power = 2 * (power * rate >> point) // (2 * n + 1)
            term = 2 * n * (term * ratio >> point) // (2 * n + 1) + power
        return a / (1 + a * a) * ctx.exp(-half_square) * ctx.ldexp(total, -point)
