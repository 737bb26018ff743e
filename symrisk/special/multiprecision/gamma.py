"""The incomplete gamma function and its inverse."""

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


def tails(ctx: Context, a: Real, x: Real) -> tuple[Real, Real]:
    """The regularised P(a, x) and Q(a, x) for finite positive a and x, each to full relative precision."""
    if x < a + 1 or x < ctx.prec // 6 > a:
        return both_tails(ctx, lambda: _weight(ctx, a, x) * _lower_ratio(ctx, a, x))
    return both_tails(ctx, lambda: _weight(ctx, a, x) * upper_ratio(ctx, a, x))[::-1]


def upper(ctx: Context, a: Real, x: Real) -> Real:
    """Γ(a, x) for a ≤ 0 < x."""
    if x - a < ctx.prec // 6:
        return _upper_by_series(ctx, a, x)
    with working(ctx.prec + _lost(ctx, a, x)):
        power = ctx.exp(a * ctx.ln(x) - x)
    return power * upper_ratio(ctx, a, x)


def quantile(ctx: Context, p: Real, a: Real) -> Real:
    if not (0 <= p <= 1 and a > 0):
        raise NotReal
    return tail_quantile(ctx, min(p, 1 - p), a, upper=p > 0.5)


def tail_quantile(ctx: Context, tail: Real, a: Real, upper: bool) -> Real:
    """The x at which the upper or the lower tail has this probability, of about a half or less."""
    if not tail:
        return ctx.inf if upper else ctx.zero
    bits = ctx.prec
    with working(bits + GUARD + log_size(ctx, tail) + abs(ctx.mag(a))):
        depth = -ctx.ln(tail)
        spread = ctx.sqrt(2 * a * depth)
        if upper and (a >= 1 or tail < a):
            start = ctx.ln(a + spread + depth)
        else:
            start = ((ctx.log1p(-tail) if upper else -depth) + log_gamma(ctx, a + 1)) / a
            if a > spread:
                start = max(start, ctx.ln(a - spread))

        def residual(t: Real) -> tuple[Real, Real, Real]:
            x = ctx.exp(t)
            probability = tails(ctx, a, x)[upper]
            slope = _weight(ctx, a, x) / (-probability if upper else probability)
            return ctx.ln(probability) + depth, slope, a - x - slope

        return ctx.exp(newton(ctx, residual, start, bits))


def _upper_by_series(ctx: Context, a: Real, x: Real) -> Real:
    """Γ(a) − γ(a, x). Both have a pole at a whole a, which is therefore moved by less than shows."""
    bits = ctx.prec + GUARD + 2 * log_size(ctx, x) + 3 * int(x)
    pole = ctx.nint(a)
    gap = max(a - pole, ctx.ldexp(1, -bits), key=abs)
    with working(bits - ctx.mag(gap) + size(a)):
        a = pole + gap
        total, term, n = ctx.zero, ctx.one, 0
        while n <= x - a or ctx.mag(term) > -ctx.prec:
            total += term / (a + n)
            n += 1
            term *= -x / n
        return ctx.gamma(a) - ctx.exp(a * ctx.ln(x)) * total


def _lost(ctx: Context, a: Real, x: Real) -> int:
    return max(size(a) + max(log_size(ctx, x), log_size(ctx, a + 1 if a > 0 else x)), size(x)) + 8


def _weight(ctx: Context, a: Real, x: Real) -> Real:
    """x^a e^−x / Γ(a)."""
    with working(ctx.prec + _lost(ctx, a, x)):
        return ctx.exp(a * ctx.ln(x) - x - log_gamma(ctx, a))


def _lower_ratio(ctx: Context, a: Real, x: Real) -> Real:
    """γ(a, x) / (x^a e^−x)."""
    point = ctx.prec + GUARD + size(a)
    one, shape, argument = 1 << point, fixed(a, point), fixed(x, point)
    if a < 1000 or 2 * x < a:
        total = term = one
        while term:
            shape += one
            term = term * argument // shape
            total += term
        return ctx.ldexp(total, -point) / a
    terms = ((n * argument, shape - argument + n * one) for n in count(1))
    # Within a standard deviation of the mean, the fraction is slow.
    if (a - x) ** 2 > a:
        fraction = continued_fraction(ctx, shape - argument, terms, point)
        if fraction is not None:
            return 1 / fraction
    return _ratio_by_quadrature(ctx, a, x, -1)


def upper_ratio(ctx: Context, a: Real, x: Real) -> Real:
    """Γ(a, x) / (x^a e^−x)."""
    if size(x) > ctx.prec + size(a) + 2:
        return 1 / x
    point = ctx.prec + GUARD + max(size(a), size(x))
    one, shape = 1 << point, fixed(a, point)
    first = fixed(x, point) - shape + one
    terms = ((n * (shape - n * one), first + 2 * n * one) for n in count(1))
    fraction = continued_fraction(ctx, first, terms, point)
    return _ratio_by_quadrature(ctx, a, x, 1) if fraction is None else 1 / fraction


def _ratio_by_quadrature(ctx: Context, a: Real, x: Real, side: int) -> Real:
    bits = ctx.prec
    with working(bits + GUARD + size(x)):
        width = 1 / (abs(a - x) + ctx.sqrt(x))
        return falling_integral(ctx, lambda s: side * a * s - x * (ctx.exp(side * s) - 1), width, bits)
