"""Quadrature in plain floats, for the check's first try."""

import math
from bisect import bisect
from collections.abc import Callable
from functools import cache

from symrisk.balls.short_ranges import clenshaw_curtis
from symrisk.budget import spend
from symrisk.signs.points import NO_VALUE

Integrand = Callable[[float], float]

_SETTLED, _NEGLIGIBLE = 1e-10, 1e-14
_FIRST_STEP, _HALVINGS, _FIRST_TERMS = 0.5, 5, 13
_ORDERS, _SHORT_SETTLED = (4, 8, 16, 32), 1e-11
_MOST_CANCELLED = 16
_STEPS_FOR_AN_INNER_POINT = 0.3
# Below this, floats have lost their digits to underflow.
_TRACE = 1e-290


def over_range(f: Integrand, low: float, high: float, beside: float = 0, steps: float = 1) -> float | None:
    """By the double-exponential rule, to an error that is small beside the result or beside `beside`.

    None unless it settles. Each point costs so many steps.
    """

    def term(t: float) -> float:
        spend(steps)
        try:
            x, slope = place(math.pi / 2 * math.sinh(t), low, high)
            value = f(x) * slope * math.pi / 2 * math.cosh(t)
        except NO_VALUE:
            return 0.0
        return value if math.isfinite(value) else 0.0

    step = _FIRST_STEP
    terms = {k: term(k * step) for k in range(-_FIRST_TERMS, _FIRST_TERMS + 1)}
    total = sum(terms.values()) * step
    weighty = [k for k, value in terms.items() if abs(value) > _NEGLIGIBLE * (abs(total) + beside)]
    if not weighty:
        return total
    if max(map(abs, weighty)) == _FIRST_TERMS:
        return None
    start, end = (weighty[0] - 1) * step, (weighty[-1] + 1) * step
    for _ in range(_HALVINGS):
        between = sum(term(start + (k + 0.5) * step) for k in range(round((end - start) / step)))
        previous, total, step = total, (total + between * step) / 2, step / 2
        if abs(total - previous) < _SETTLED * (abs(total) + beside):
            return total
    return None


class Running:
    """The integral from a moving amount to a fixed one. Each value adds a short range to one found before."""

    def __init__(self, f: Integrand, fixed: float) -> None:
        self.f = f
        self.places, self.values = [fixed], [0.0]

    def __call__(self, x: float) -> float:
        index = bisect(self.places, x)
        if index and self.places[index - 1] == x:
            return self.values[index - 1]
        near = [(self.places[i], self.values[i]) for i in (index - 1, index) if 0 <= i < len(self.places)]
        value = None
        for start, known in sorted(near, key=lambda each: abs(each[0] - x)):
            value = self._short(x, start, known)
            if value is not None:
                break
        else:
            # From the neighbour toward the fixed end, nothing cancels.
            start, known = min(near, key=lambda each: abs(each[1]))
            low, high = sorted((x, start))
            more = over_range(self.f, low, high, abs(known) + _TRACE, _STEPS_FOR_AN_INNER_POINT)
            if more is None:
                return math.nan
            value = known + (more if x < start else -more)
        self.places.insert(index, x)
        self.values.insert(index, value)
        return value

    def _short(self, x: float, start: float, known: float) -> float | None:
        """None unless two successive rules agree, and little cancels."""
        length, previous = start - x, math.nan
        heights: dict[float, float] = {}
        for order in _ORDERS if math.isfinite(length) else ():
            spend(_STEPS_FOR_AN_INNER_POINT * (order + 1 - len(heights)))
            try:
                heights |= {s: self.f(x + length * s) for s, _ in _rule(order) if s not in heights}
            except NO_VALUE:
                return None
            value = known + length * sum(weight * heights[share] for share, weight in _rule(order))
            if not _MOST_CANCELLED * abs(value) >= abs(known):
                return None
            if abs(value - previous) <= _SHORT_SETTLED * abs(value):
                return value
            previous = value
        return None


@cache
def _rule(order: int) -> list[tuple[float, float]]:
    return [(float(share), float(weight)) for _, share, weight in clenshaw_curtis(order, 64)]


def place(t: float, low: float, high: float) -> tuple[float, float]:
    """The amount that stands for a point of the whole line, and the size of its slope."""
    if math.isfinite(high - low):
        small = math.exp(-abs(t))
        shift = (high - low) * small / (1 + small)
        return low + shift if t < 0 else high - shift, shift / (1 + small)
    if math.isinf(low) and math.isinf(high):
        return math.sinh(t), math.cosh(t)
    end, side = (low, 1) if math.isfinite(low) else (high, -1)
    shift = max(abs(end), 1) * math.exp(t)
    return end + side * shift, shift
