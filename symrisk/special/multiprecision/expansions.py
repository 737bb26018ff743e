"""What the incomplete gamma and beta functions share."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import count, islice

from mpmath.libmp import mpf_loggamma, to_fixed

from symrisk.special.multiprecision.context import Context, Real, Stalled, working

GUARD = 24


def fixed(number: Real, point: int) -> int:
    """The number times 2^point. Python's integers are many times as fast as mpmath's floats."""
    _, mantissa, exponent, length = number._mpf_
    return int(to_fixed(number._mpf_, point)) if mantissa and exponent + length > -point else 0


def continued_fraction(ctx: Context, first: int, terms: Iterable[tuple[int, int]], point: int) -> Real:
    """first + a₁/(b₁ + a₂/(b₂ + …)) for the terms (a, b) in fixed point, or None if it is too slow."""
    one, square = 1 << point, 1 << 2 * point
    close = 1 << point - ctx.prec - GUARD // 2
    value = forward = first or 1
    backward = 0
    for a, b in islice(terms, 2000 + 30 * ctx.prec):
        backward = square // (b + (a * backward >> point) or 1)
        forward = b + (a << point) // forward or 1
        factor = forward * backward >> point
        value = value * factor >> point
        if abs(factor - one) < close:
            return ctx.ldexp(value, -point)
    return None


def falling_integral(ctx: Context, exponent: Callable[[Real], Real], width: Real, bits: int) -> Real:
    """∫ exp(exponent(s)) ds over s > 0, where the concave exponent starts at 0 and falls over `width`."""

    def term(t: Real) -> Real:
        decay = ctx.exp(-t)
        s = width * ctx.exp(t - decay)
        return s * (1 + decay) * ctx.exp(exponent(s))

    def march(start: Real, stride: Real) -> Real:
        total = ctx.zero
        for index in count():
            value = term(start + index * stride)
            total += value
            if value < ctx.ldexp(width, -bits - GUARD):
                break
        return total

    step = ctx.mpf(0.25)
    total = march(ctx.zero, step) + march(-step, -step)
    for _ in range(12):
        between = march(step / 2, step) + march(-step / 2, -step)
        change, total, step = abs(between - total), total + between, step / 2
        if change < ctx.ldexp(total, -3 * bits // 4 - 4):
            return total * step
    raise Stalled


def both_tails(ctx: Context, tail: Callable[[], Real]) -> tuple[Real, Real]:
    """A probability and its complement, each to the precision of the context."""
    bits, extra = ctx.prec, GUARD
    while extra < 40 * bits + 5000:
        with working(bits + extra):
            value = tail()
            rest = 1 - value
        if rest > 0 and -ctx.mag(rest) < extra - 4:
            return value, rest
        extra = 2 * extra + (GUARD if rest <= 0 else -ctx.mag(rest))
    raise Stalled


def log_gamma(ctx: Context, a: Real) -> Real:
    return ctx.make_mpf(_log_gamma(a._mpf_, -(-ctx.prec // 32) * 32))


@lru_cache(maxsize=256)
def _log_gamma(a: tuple[int, ...], bits: int) -> tuple[int, ...]:
    return mpf_loggamma(a, bits)


def log_size(ctx: Context, number: Real) -> int:
    """The bits before the binary point of the number's logarithm."""
    return (abs(ctx.mag(number)) + 1).bit_length()
