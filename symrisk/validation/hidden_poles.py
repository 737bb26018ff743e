"""Looks beside the poles that cannot be written down, and beside an end whose limit was not found.

A grid steps over a pole with a small residue. So each zero of a divisor is found to many digits, and the
function is judged on balls at two distances from it, both far below what floats can resolve.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from sympy import Expr, Lambda, Rational, Symbol

from symrisk.balls import evaluate
from symrisk.calculus.algebra import derivative
from symrisk.signs.points import NO_VALUE, Point
from symrisk.special import Root
from symrisk.special.numbers import release, substitute

Floats = NDArray[np.float64]

_NEAR, _NEARER = Rational(1, 10**60), Rational(1, 10**90)
_DIGITS = 110
_MOST_ZEROS = 5
_TOUCHES = 1e-3
_SETTLED, _OFF = 1e-14, 1e-9


def zeros_of(
    divisor: Expr, var: Symbol, point: Point, nodes: Floats, rough: Callable[[Expr], Floats]
) -> Iterator[Rational]:
    """The first few places where it changes sign between two nodes, or turns back very close to 0."""
    values = rough(divisor)
    for function in (divisor, derivative(divisor, var)):
        signs = np.sign(rough(function))
        known = np.flatnonzero(np.abs(signs) == 1)
        changes = signs[known[:-1]] != signs[known[1:]]
        if function != divisor:
            changes &= np.abs(values[known[1:]]) < _TOUCHES * np.nanmax(np.abs(values), initial=0)
        for index in np.flatnonzero(changes)[:_MOST_ZEROS]:
            ends = (Rational(nodes[known[index + side]]) for side in (0, 1))
            with suppress(*NO_VALUE):
                root = evaluate(Root(Lambda(var, release(function)), *ends), point, _DIGITS)
                yield int(root.man) * Rational(2) ** int(root.exp) * (-1 if root < 0 else 1)


def turns_back(falling: Expr, var: Symbol, point: Point, place: Rational) -> bool:
    """Whether it rises somewhere beside the place, as it must if it is unbounded there."""
    around = (place + shift for shift in (-_NEAR, -_NEARER, _NEARER, _NEAR))
    values = [release(substitute(falling, {var: x})) for x in around]
    return any(evaluate(after - before, point, 3) > 0 for before, after in pairwise(values))


def is_negative(density: Expr, var: Symbol, point: Point, place: Rational) -> bool:
    return any(evaluate(release(density), {**point, var: place + s * _NEARER}, 3) < 0 for s in (-1, 1))


def has_infinite_mass(density: Expr, var: Symbol, point: Point, place: Rational) -> bool:
    """Whether it grows at least as fast as the reciprocal of the distance, on either side."""

    def mass(shift: Rational) -> Expr:
        return evaluate(release(density) * abs(shift), {**point, var: place + shift})

    return any(mass(side * _NEARER) >= (1 - _OFF) * mass(side * _NEAR) > 0 for side in (-1, 1))


def settled_off_target(
    expr: Expr, var: Symbol, point: Point, end: Expr, side: int, target: Expr
) -> float | None:
    """The value at which a function comes to rest toward an end, if that is plainly not the target."""
    places = (-side / shift if end.is_infinite else end + side * shift for shift in (_NEAR, _NEARER))
    with suppress(*NO_VALUE):
        near, nearer = (evaluate(release(substitute(expr, {var: x})), point) for x in places)
        if abs(near - nearer) < _SETTLED and abs(nearer - int(target)) > _OFF:
            return float(nearer)
    return None
