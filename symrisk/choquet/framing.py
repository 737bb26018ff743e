"""Takes location and scale out of a sum of parts, so that the result reads μ + σ·(…)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sympy import Dummy, Expr, LambertW, S

from symrisk.choquet.parts import Known, Part
from symrisk.choquet.stretch import Stretch
from symrisk.special import U

_CORE = Dummy("core", dummy_index=4)


class Framed(NamedTuple):
    frame: Expr
    parts: Sequence[Part]

    def around(self, core: Expr) -> Expr:
        return self.frame.xreplace({_CORE: core})


def framed(parts: Sequence[Part]) -> Framed:
    """The weights of a distortion add up to 1, so an affine map that every part shares can be applied last."""
    curves = {part.curve if isinstance(part, (Known, Stretch)) else None for part in parts}
    curve = curves.pop() if len(curves) == 1 else None
    if curve is None or curve.has(LambertW) or any(isinstance(p, Stretch) and p.is_cut for p in parts):
        return Framed(_CORE, parts)
    frame, core = _peeled(curve)
    offset, scale = frame.xreplace({_CORE: S.Zero}), frame.diff(_CORE)
    inner: list[Part] = []
    for part in parts:
        if isinstance(part, Stretch):
            inner.append(replace(part, curve=core, payoff=(part.payoff - offset) / scale))
        elif isinstance(part, Known):
            inner.append(part.with_curve(core))
    return Framed(frame, inner)


def _peeled(curve: Expr) -> tuple[Expr, Expr]:
    if curve.is_Add or curve.is_Mul:
        varying = [argument for argument in curve.args if U in argument.free_symbols]
        if 0 < len(varying) < len(curve.args):
            constant = curve.func(*(argument for argument in curve.args if argument not in varying))
            sign = -1 if curve.is_Mul and constant.could_extract_minus_sign() and not varying[0].is_Add else 1
            frame, core = _peeled(curve.func(*varying)) if sign > 0 else (_CORE, -curve.func(*varying))
            return curve.func(sign * constant, frame), core
    return _CORE, curve
