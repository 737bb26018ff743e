"""The incomplete beta function and its inverse. A point is given as both x and y = 1 − x."""

from collections.abc import Iterator
from itertools import count

from symrisk.special.multiprecision.context import Context, NotReal, Real, size, working
from symrisk.special.multiprecision.expansions import (
    GUARD,
    both_tails,
    continued_fraction,
    falling_integral,
    fixed,
    log_gamma,
    log_size,
)
from symrisk.special.multiprecision.zeros import newton


def tails(ctx: Context, a: Real, b: Real, x: Real, y: Real) -> tuple[Real, Real]:
    """I_x(a, b) and its complement for positive a, b, x and y, each to full relative precision."""
    if x * (b + 1) > y * (a + 1):
        return both_tails(ctx, lambda: _weight(ctx, b, a, y, x) * _ratio(ctx, b, a, y, x))[::-1]
    return both_tails(ctx, lambda: _weight(ctx, a, b, x, y) * _ratio(ctx, a, b, x, y))


def quantile(ctx: Context, p: Real, a: Real, b: Real) -> Real:
    if not (0 <= p <= 1 and a > 0 and b > 0):
        raise NotReal
    return p if p in (0, 1) else 1 / (1 + 1 / quantile_odds(ctx, p, 1 - p, a, b))


def quantile_odds(ctx: Context, p: Real, q: Real, a: Real, b: Real) -> Real:
    """x/(1 − x) where I_x(a, b) = p, for positive p and q = 1 − p."""
    if p > q:
        return 1 / quantile_odds(ctx, q, p, b, a)
    bits = ctx.prec
    with working(bits + GUARD // 2 + log_size(ctx, p) + max(abs(ctx.mag(a)), abs(ctx.mag(b)))):
        depth = -ctx.ln(p)
        start = (ctx.ln(a) + log_beta(ctx, a, b) - depth) / a
        if a > 2 * depth:
            start = max(start, ctx.ln((a - ctx.sqrt(2 * a * depth)) / (b + ctx.sqrt(2 * b * depth) + depth)))

        def residual(t: Real) -> tuple[Real, Real, Real]:
            odds = ctx.exp(t)
            y = 1 / (1 + odds)
            x = odds * y
            probability = tails(ctx, a, b, x, y)[0]
            slope = _weight(ctx, a, b, x, y) / probability
            return ctx.ln(probability) + depth, slope, a * y - b * x - slope

        return ctx.exp(newton(ctx, residual, start, bits))


def log_beta(ctx: Context, a: Real, b: Real) -> Real:
    with working(ctx.prec + size(a + b) + log_size(ctx, a + b)):
        return log_gamma(ctx, a) + log_gamma(ctx, b) - log_gamma(ctx, a + b)


def _weight(ctx: Context, a: Real, b: Real, x: Real, y: Real) -> Real:
    """x^a y^b / B(a, b)."""
    with working(ctx.prec + size(a + b) + log_size(ctx, x * y) + 8):
        x, y = (x, 1 - x) if x < y else (1 - y, y)
        return ctx.exp(a * ctx.ln(x) + b * ctx.ln(y) - log_beta(ctx, a, b))


def _ratio(ctx: Context, a: Real, b: Real, x: Real, y: Real) -> Real:
    """B_x(a, b) / (x^a y^b), for x up to about the mean."""
    point = ctx.prec + GUARD + 2 * size(a + b) + size(1 / a)
    one = 1 << point
    argument = fixed(x, point) if x < y else one - fixed(y, point)
    fraction = continued_fraction(ctx, one, _terms(fixed(a, point), fixed(b, point), argument, one), point)
    if fraction is not None:
        return 1 / (a * fraction)
    bits = ctx.prec
    with working(point):
        x, y = (x, 1 - x) if x < y else (1 - y, y)
        width = 1 / (abs(a * y - b * x) + ctx.sqrt((a + b) * x * y))
        return falling_integral(ctx, lambda s: -a * s - (a + b) * ctx.ln(y + x * ctx.exp(-s)), width, bits)


def _terms(a: int, b: int, x: int, one: int) -> Iterator[tuple[int, int]]:
    for m in count():
        shift = m * one
        middle = a + 2 * shift
        if m:
            yield shift * (b - shift) * x // ((middle - one) * middle), one
        yield -((a + shift) * (a + b + shift) * x // (middle * (middle + one))), one
