"""Cuts the range of one symbol into courses, along each of which an expression only rises, falls or stays."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from math import exp, sinh

from mpmath import mpf
from sympy import And, Expr, Integral, Piecewise, Rational, S, Sum, Symbol, oo
from sympy.logic.boolalg import Boolean

from symrisk.calculus.differentiate import differentiate
from symrisk.calculus.facts import Facts
from symrisk.calculus.pieces import smooth_pieces
from symrisk.errors import SymriskError
from symrisk.numeric.precise import NotConverged, evaluate
from symrisk.special import IntegerRoot, Root
from symrisk.special.numbers import parameters_of, pin, release, substitute

_HALF_GRID = (0.3, 0.7, 1.2, 1.9, 2.8, 4.0, 6.0, 9.0)
_GRID = (*(-t for t in reversed(_HALF_GRID)), 0.04, *_HALF_GRID)
_DIGITS = 10
_SAMPLE_POINTS = 3
_TURN_STEPS = 45


@dataclass(frozen=True)
class Course:
    low: Expr
    high: Expr
    expr: Expr
    direction: int | None = None
    """1 if it rises, -1 if it falls, 0 if it stays, and None if it turns or is not yet known."""
    proved: bool = True


def courses(
    expr: Expr, symbol: Symbol, allowed: Boolean, facts: Facts, direction: int | None = None
) -> list[Course]:
    """The courses where the symbol is `allowed`, in rising order. It may raise `Fork`.

    A caller that knows the expression to be monotone gives its `direction`.
    """
    found = []
    for low, high in _intervals(symbol, allowed, facts):
        for piece in smooth_pieces(expr, symbol, low, high, facts):
            if not facts.zero(piece.high - piece.low):
                found += _directed(Course(piece.low, piece.high, piece.expr), symbol, facts, direction)
    return found


def _intervals(symbol: Symbol, allowed: Boolean, facts: Facts) -> list[tuple[Expr, Expr]]:
    intervals = [(-oo, oo)]
    for condition in sorted(
        And.make_args(allowed), key=lambda c: (len(parameters_of(c)), c.count_ops(), str(c))
    ):
        indicator = Piecewise((1, condition), (0, True))
        intervals = [
            (piece.low, piece.high)
            for low, high in intervals
            for piece in smooth_pieces(indicator, symbol, low, high, facts)
            if piece.expr == 1
        ]
    return intervals


def _directed(course: Course, symbol: Symbol, facts: Facts, known: int | None) -> list[Course]:
    if symbol not in course.expr.free_symbols:
        return [replace(course, direction=0)]
    if known is not None:
        return [replace(course, direction=known)]
    slope = None
    with suppress(SymriskError):
        slope = differentiate(course.expr, symbol, facts)
    if slope == 0 and course.expr.has(IntegerRoot):
        raise SymriskError(
            f"the formula moves in steps as {symbol} changes, so it takes a value on a whole range or never"
        )
    if slope is not None and not slope.has(Integral, Sum, Root) and slope.count_ops() < 150:
        inside, slope = facts.between(symbol, course.low, course.high), pin(slope)
        if inside.positive(slope) or inside.negative(slope):
            return [replace(course, direction=1 if inside.positive(slope) else -1)]
    others = {s for part in (course.expr, course.low, course.high) for s in parameters_of(part)} - {symbol}
    if not others:
        return _split_at_turns(replace(course, proved=False), symbol)
    points = facts.points(_SAMPLE_POINTS, sorted(others, key=str))
    directions = {move for point in points for move in _moves(_profile(course, symbol, point))} - {0}
    return [replace(course, direction=directions.pop() if len(directions) == 1 else None, proved=False)]


def _profile(course: Course, symbol: Symbol, values: Mapping[Symbol, Rational]) -> list[tuple[Expr, mpf]]:
    """The part that varies, on a grid that crowds toward both ends."""
    low, high = (release(substitute(end, values)) for end in (course.low, course.high))
    low, high = (
        end if end.is_Rational or end.is_infinite else Rational(str(evaluate(end, digits=30)))
        for end in (low, high)
    )
    moving = course.expr.as_independent(symbol, as_Add=True)[1]
    profile = []
    for t in _GRID[2:-2:2] if moving.has(Integral, Sum) else _GRID:
        point = _placed(t, low, high)
        with suppress(NotConverged):
            profile.append((point, evaluate(moving, {**values, symbol: point}, _DIGITS)))
    return profile


def _placed(t: float, low: Expr, high: Expr) -> Expr:
    def short(number: float) -> Rational:
        return Rational(f"{number:.4g}")

    if low == -oo:
        return short(sinh(t / 2)) if high == oo else high - short(exp(-t))
    return low + short(exp(t)) if high == oo else low + (high - low) / (1 + short(exp(-t)))


def _moves(profile: list[tuple[Expr, mpf]]) -> list[int]:
    return [
        0 if abs(b - a) <= abs(a) * 10.0 ** (1 - _DIGITS) else 1 if b > a else -1
        for (_, a), (_, b) in pairwise(profile)
    ]


def _split_at_turns(course: Course, symbol: Symbol) -> list[Course]:
    profile = _profile(course, symbol, {})
    moves = [(index, move) for index, move in enumerate(_moves(profile)) if move]
    if not moves:
        return [replace(course, direction=0 if len(profile) > 1 else None)]
    ends, directions = [course.low], [moves[0][1]]
    for (before, move), (after, next_move) in pairwise(moves):
        if move != next_move:
            ends.append(pin(_summit(move * course.expr, symbol, profile[before][0], profile[after + 1][0])))
            directions.append(next_move)
    spans = zip(pairwise([*ends, course.high]), directions, strict=True)
    return [replace(course, low=low, high=high, direction=direction) for (low, high), direction in spans]


def _summit(expr: Expr, symbol: Symbol, low: Expr, high: Expr) -> Expr:
    for _ in range(_TURN_STEPS):
        left, right = (S(k) * low / 16 + (16 - k) * high / 16 for k in (9, 7))
        rises = evaluate(expr, {symbol: left}, 2 * _DIGITS) < evaluate(expr, {symbol: right}, 2 * _DIGITS)
        low, high = (left, high) if rises else (low, right)
    return Rational(f"{float(low):.17g}")
