"""Functions with kinks or jumps: the absolute value, extremes, steps and rounding."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, reduce
from typing import Any

from sympy import Abs, Expr, Heaviside, Max, Min, Mod, Piecewise, S, ceiling, floor, frac, sign

from symrisk.special import masks
from symrisk.special.arb.ball import Ball
from symrisk.special.masks import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Bound, Sign, within
from symrisk.special.numbers import pin, release
from symrisk.special.record import Record
from symrisk.special.series import Undecided
from symrisk.special.spellings import Code


def _extreme_sign(pick: Callable[..., int], sign: Sign, *arguments: Expr) -> int:
    signs = [[s for s in (NEGATIVE, ZERO, POSITIVE) if s & sign(x)] or [ZERO] for x in arguments]
    least, most = pick(s[0] for s in signs), pick(s[-1] for s in signs)
    return sum(s for s in (NEGATIVE, ZERO, POSITIVE) if least <= s <= most)


def _extreme_near(better: int, near: Any, *arguments: Expr) -> Expr:
    return reduce(lambda a, b: a if near.of(a - b).sign() == better else b, arguments)


def _rounded_near(rounding: Any, near: Any, x: Expr) -> Expr:
    """Beside a finite limit it is constant, though not always its value at the limit."""
    with suppress(Undecided):
        if not (end := near.of(x).limit()).infinite:
            side, value = end.rest.sign(), release(end.value)
            above, below = floor(value), ceiling(value) - 1
            return pin((above if side > 0 else below) + int(rounding is ceiling) if side else rounding(value))
    return rounding(x)


def _floor_bounds(sign: Sign, x: Expr) -> Iterator[Bound]:
    yield from ((x, NONPOSITIVE), (x - 1, POSITIVE))
    if within(sign(x), NONNEGATIVE):
        yield S.Zero, NONNEGATIVE


def _larger(x: Ball, y: Ball) -> Ball:
    gap = Ball(0) if x is y else y - x
    return x.widened(gap.value) if gap.sign is None else y if gap.sign > 0 else x


Record(
    Abs,
    aliases={"abs": Abs},
    code=Code("np.abs", "abs", "ABS"),
    sign=lambda sign, x: masks.power(sign(x), 2),
    bounds=lambda sign, x: [(x, NONNEGATIVE), (-x, NONNEGATIVE)],
    branches=[(S.Zero, None, lambda y: y), (None, S.Zero, lambda y: -y)],
    near=lambda near, x: near.of(x).sign() * x,
    ball=abs,
    elementary=True,
)
Record(
    Min,
    aliases={"min": Min},
    unicode="min",
    latex=r"\min",
    code=Code("np.minimum({0}, {1})", "pmin({0}, {1})", "MIN({0},{1})"),
    sign=partial(_extreme_sign, min),
    bounds=lambda sign, *xs: [(x, NONPOSITIVE) for x in xs],
    near=partial(_extreme_near, -1),
    examples=[(0.3, -0.7)],
    ball=lambda *balls: -reduce(_larger, (-x for x in balls)),
    elementary=True,
)
Record(
    Max,
    aliases={"max": Max},
    unicode="max",
    latex=r"\max",
    code=Code("np.maximum({0}, {1})", "pmax({0}, {1})", "MAX({0},{1})"),
    sign=partial(_extreme_sign, max),
    bounds=lambda sign, *xs: [(x, NONNEGATIVE) for x in xs],
    near=partial(_extreme_near, 1),
    examples=[(0.3, -0.7)],
    ball=lambda *balls: reduce(_larger, balls),
    elementary=True,
)
Record(
    sign,
    definition=lambda x: Piecewise((1, x > 0), (-1, x < 0), (0, True)),
    code=Code("np.sign", "sign", "SIGN"),
    sign=lambda sign, x: sign(x),
    bounds=lambda sign, x: [(S.NegativeOne, NONNEGATIVE), (S.One, NONPOSITIVE)],
    near=lambda near, x: S(near.of(x).sign()),
)
Record(
    Heaviside,
    slow_to_build=lambda x, *_: x.has(Piecewise) and bool(x.free_symbols),
    definition=lambda x, at_zero=S.Half: Piecewise((1, x > 0), (0, x < 0), (at_zero, True)),
    bounds=lambda sign, x, at_zero: (
        [(S.Zero, NONNEGATIVE), (S.One, NONPOSITIVE)] if at_zero in (0, S.Half, 1) else []
    ),
    near=lambda near, x, at_zero: Heaviside(S(near.of(x).sign()), at_zero),
)
Record(
    floor,
    code=Code("np.floor", "floor", "INT"),
    bounds=_floor_bounds,
    near=partial(_rounded_near, floor),
    series=lambda z: z + z.scale.bounded(),
)
Record(
    ceiling,
    aliases={"ceil": ceiling},
    code=Code("np.ceil", "ceiling", "(-INT(-({0})))"),
    bounds=lambda sign, x: [(x, NONNEGATIVE), (x + 1, NEGATIVE)],
    near=partial(_rounded_near, ceiling),
    series=lambda z: z + z.scale.bounded(),
)
Record(frac, definition=lambda x: x - floor(x), typed=False)
Record(Mod, definition=lambda x, y: x - y * floor(x / y), typed=False, examples=[(-4.3, 1.5)])
