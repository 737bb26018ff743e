"""Zeros of monotone functions."""

from collections.abc import Callable

from symrisk.special.multiprecision.context import Context, NotReal, Real, Stalled, size

Residual = Callable[[Real], Real]
"""It may be infinite where only its sign is known, and None where it cannot be computed."""

_BRACKET_STEPS = 90
_FARTHEST_BITS = 200
_NEWTON_STEPS = 12
_INTEGER_BITS = 1100


def monotone_zero(ctx: Context, f: Residual, low: Real, high: Real, bits: int) -> Real:
    """The zero of f between low and high, which may be infinite."""

    def point(t: Real) -> Real:
        if ctx.isinf(low):
            return ctx.sinh(t) if ctx.isinf(high) else high - ctx.exp(-t)
        if ctx.isinf(high):
            return low + ctx.exp(t)
        return low + (high - low) / (1 + ctx.exp(-t))

    return point(zero_on_line(ctx, lambda t: f(point(t)), ctx.zero, ctx.one, bits))


def zero_on_line(ctx: Context, f: Residual, start: Real, step: Real, bits: int) -> Real:
    """The zero of f on the whole line, to within 2^−bits. Raises NotReal if f never changes sign."""
    return zero_between(ctx, f, *_bracket(f, start, step), bits)


def _bracket(f: Residual, start: Real, step: Real) -> tuple[Real, Real, Real, Real]:
    for shift in (0, -4, 4, -16, 16, -64, 64, -1024, 1024):
        value = f(start + shift)
        if value is not None:
            break
    else:
        raise Stalled
    start += shift
    if not value:
        return start, value, start, value
    fronts: dict[int, tuple[Real, Real]] = dict.fromkeys((1, -1), (start, value))
    strides: dict[int, Real] = dict.fromkeys(fronts, step)
    growth: dict[int, int] = dict.fromkeys(fronts, 2)
    for _ in range(_BRACKET_STEPS):
        # A monotone f shrinks toward its zero; on a plateau, the sides take turns.
        side = min(fronts, key=lambda side: (abs(fronts[side][1]), growth[side]))
        last, last_value = fronts[side]
        trial = last + side * strides[side]
        if size(trial) > _FARTHEST_BITS:
            break
        value = f(trial)
        if value is None:
            strides[side] /= 4
            growth[side] += 1
        elif not value or (value > 0) != (last_value > 0):
            return last, last_value, trial, value
        else:
            fronts[side] = trial, value
            strides[side] *= growth[side]
            growth[side] *= 2
    raise NotReal


def zero_between(ctx: Context, f: Residual, a: Real, fa: Real, b: Real, fb: Real, bits: int) -> Real:
    """Brent's method on a bracket, to within 2^−bits."""
    c, fc = a, fa
    step = earlier = b - a
    for _ in range(4 * bits + 400):
        if abs(fc) < abs(fb):
            a, fa, b, fb, c, fc = b, fb, c, fc, b, fb
        tolerance = ctx.ldexp(1, max(-bits, size(b) + 2 - ctx.prec))
        half = (c - b) / 2
        if not fb or abs(half) <= tolerance:
            return b
        guess = None
        if abs(earlier) > tolerance and abs(fb) < abs(fa) < ctx.inf:
            guess = _interpolated_step(a, fa, b, fb, c, fc if ctx.isfinite(fc) else fa)
        if guess is not None and 0 <= guess / half < 1.5 and 2 * abs(guess) < abs(earlier):
            earlier, step = step, guess
        else:
            earlier = step = half
        a, fa = b, fb
        b += step if abs(step) > tolerance else tolerance * ctx.sign(half)
        fb = f(b)
        if fb is None:
            raise Stalled
        if (fb > 0) == (fc > 0):
            c, fc = a, fa
            earlier = step = b - a
    raise Stalled


def _interpolated_step(a: Real, fa: Real, b: Real, fb: Real, c: Real, fc: Real) -> Real:
    slope = (a - b) / (fa - fb)
    if fc in (fa, fb):
        return -fb * slope
    return fb * (fa * ((c - a) / (fc - fa) - slope) / (fc - fb) - slope)


def newton(ctx: Context, f: Callable[[Real], tuple[Real, Real, Real]], start: Real, bits: int) -> Real:
    """The zero of a monotone f on the line. f gives its value, its slope, and f″/f′."""
    t = start
    for _ in range(_NEWTON_STEPS + bits.bit_length()):
        value, slope, bend = f(t)
        step = value / slope
        correction = step * bend / 2
        t -= step / (1 - correction) if abs(correction) < 0.5 else step
        if ctx.mag(step) + ctx.mag(abs(correction) + abs(step)) < -bits:
            return t
        if size(t) > size(start) + 40:
            break
    return zero_on_line(ctx, lambda t: ctx.asinh(f(t)[0]), start, ctx.one, bits)


def least_integer(reached: Callable[[int], bool], low: int | None, high: int | None) -> int:
    """The least integer from low to high that has `reached`, or else high. None is an infinite end."""
    start = low if low is not None else 0 if high is None else min(high, 0)
    if start == high or reached(start):
        if start == low:
            return start
        below, above = _gallop(lambda k: not reached(k), start, -1, None)[::-1]
    else:
        below, above = _gallop(reached, start, 1, high)
    while above - below > 1:
        middle = (above + below) // 2
        below, above = (below, middle) if reached(middle) else (middle, above)
    return above


def _gallop(stop: Callable[[int], bool], start: int, side: int, end: int | None) -> tuple[int, int]:
    """The last integer passed and the first that stops, in strides that double."""
    for power in range(_INTEGER_BITS):
        trial = start + side * 2**power
        if end is not None and trial >= end:
            return start, end
        if stop(trial):
            return start, trial
        start = trial
    raise Stalled
