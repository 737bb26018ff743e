"""Numeric checks of a typed function, for what could not be proved.

It is evaluated in floats on a grid: finely at a few parameter values, and coarsely at many from all over the
domain. A fault seen there counts only once ball arithmetic confirms it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Add, Basic, Expr, Function, Integral, Mul, Rational, Sum, Symbol, Tuple, default_sort_key
from sympy.functions.elementary.hyperbolic import HyperbolicFunction, InverseHyperbolicFunction
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction, TrigonometricFunction

from symrisk.balls import NotConverged, Undefined, evaluate, holds
from symrisk.calculus.pieces import SmoothPiece
from symrisk.choquet.definition import Definition
from symrisk.errors import SymriskError
from symrisk.numeric.fast import vectorise
from symrisk.proofs.counterexamples import counterexample
from symrisk.signs.facts import Facts
from symrisk.signs.points import NO_VALUE, Point, Sampler
from symrisk.special import Root, record_of
from symrisk.special.numbers import parameters_of, release
from symrisk.validation.faults import ASK_FOR_WHERE, NotALaw, Wording, shown, when
from symrisk.validation.hidden_poles import has_infinite_mass, is_negative, turns_back, zeros_of
from symrisk.validation.poles import suspect_divisors
from symrisk.validation.waving_mass import ESTIMATED_TO

Floats = NDArray[np.float64]

_FINE_NODES = 4000
# Parameter values and nodes: in full, and where values are costly or the direction is proved.
_FULL, _LIGHT = (512, 256), (64, 48)
_CONFIRMATIONS = 4
_MOST_SUMS = 12
_MOST_DIPS = 4
_ZOOMS = 10
# Constants that came from Python floats are this far from exact, and an extreme parameter magnifies that.
_TOLERANCE, _FAR_TOLERANCE = 1e-12, 1e-7
_QUICK = (
    *(TrigonometricFunction, InverseTrigonometricFunction, HyperbolicFunction, InverseHyperbolicFunction),
    *(sp.exp, sp.log, sp.LambertW),
)


def is_costly(formula: Basic) -> bool:
    """Whether a value far out may take a quadrature, a long series or a search for a root."""
    quick = (isinstance(call, _QUICK) or record_of(call).rough for call in formula.atoms(Function))
    return formula.has(Integral, Sum, Root) or not all(quick)


def open_factors(weight: Expr, inside: Facts) -> Expr:
    """The weight without its positive factors, whose underflow would hide its sign."""
    return Mul(*(factor for factor in Mul.make_args(sp.factor_terms(weight)) if not inside.positive(factor)))


def value_off_target(
    value: Expr, target: Expr, facts: Facts, estimate: Callable[[Point], float | None] = lambda _: None
) -> str | None:
    """What the value is, at the first admissible point where it misses the target; None if it never does.

    `estimate` gives a few digits where quadrature fails. It raises if the value can nowhere be computed.
    """
    symbols = parameters_of(value)

    def place(point: Point) -> str:
        return when({symbol: point[symbol] for symbol in symbols})

    def found(point: Point, digits: int) -> str:
        return f"{float(evaluate(release(value), point)):.{digits}g}{place(point)}"

    def miss(point: Point) -> Any:
        return abs(evaluate(release(value), point) - int(target))

    def rough_misses(points: list[Point]) -> Floats:
        return abs(vectorise(value, symbols)(*_columns(points, symbols)) - int(target))

    points = facts.points(3, symbols) if symbols else [{}]
    unknown = []
    for point in points:
        try:
            # Quadrature in floats is far quicker, and a miss is looked at again.
            if value.has(Integral) and rough_misses([point]) <= _TOLERANCE:
                continue
            if not (size := miss(point)) <= _TOLERANCE:
                return found(point, 14 if size <= 1e-4 else 6)
        except Undefined:
            return shown(value)
        except NotConverged:
            if (rough := estimate(point)) is None:
                unknown.append(point)
            elif abs(rough - int(target)) > ESTIMATED_TO:
                return f"about {rough:.6g}{place(point)}"
    if unknown and len(unknown) == len(points) and not facts.zero(value - target):
        subject = "the total probability" if value.has(Integral) else shown(value)
        raise SymriskError(
            f"{subject} must be {target}, but could not be computed{place(unknown[0])}; "
            "look for a pole inside the support, or give the function in another form"
        )
    if not symbols or value.has(Integral, Sum) or facts.zero(value - target):
        return None
    # exp(−100·a) passes for 0 at every moderate value.
    sampler = Sampler(facts, symbols)
    points = _spread(sampler, 128, value)
    suspects = [points[row] for row in np.flatnonzero(rough_misses(points) > _FAR_TOLERANCE)]
    far = counterexample(sampler, suspects[:_CONFIRMATIONS], lambda point: miss(point) > _FAR_TOLERANCE)
    return None if far is None else found(far, 9)


class _Fault(NamedTuple):
    complain: Callable[[str, str | None], str]
    place: str


class Probe:
    """Looks for places where one smooth piece of a typed function is not real or goes the wrong way."""

    def __init__(self, definition: Definition, piece: SmoothPiece, facts: Facts, wording: Wording) -> None:
        self.piece, self.facts, self.wording = piece, facts, wording
        self.variable = definition.variable
        # In a case where two symbols are equal, the piece may be written in one that the function lacks.
        own = parameters_of(Tuple(piece.expr, piece.low, piece.high))
        self.symbols = tuple(dict.fromkeys((*definition.symbols, *(s for s in own if s != self.variable))))
        self.is_density = definition.given == "density"
        self.sampler = Sampler(facts if self.symbols else Facts(), self.symbols)
        self._compiled: dict[Expr, Callable[..., Floats]] = {}

    def check_finely(self, weight: Expr | None) -> None:
        """Raise at a fault at ordinary parameter values. `weight` must not be negative.

        It is None if that is proved. Otherwise each parameter is also moved in turn.
        """
        thorough = weight is not None
        points = self.facts.points(6 if thorough else 2, self.symbols) if self.symbols else [{}]
        points += [
            self.sampler.towards(point, symbol, point[symbol] * factor)
            for point in points[: 2 * thorough]
            for symbol in self.symbols
            for factor in (12, Rational(1, 12))
        ]
        core = None if weight is None else open_factors(weight, self._between)
        if core is not None and not self.is_density and is_costly(core):
            core = None
        faults = [
            self._fault([point], (nodes := self._fine_nodes(point, thorough, core))[None], core)
            or (self._pole(point, nodes) if thorough else None)
            for point in points
        ]
        if points and all(faults) and faults[0]:
            hint = ", or if other values are meant, say which with where=" if self.symbols else ""
            raise NotALaw(faults[0].complain(faults[0].place, None) + hint)
        for fault in filter(None, faults):
            raise SymriskError(fault.complain(fault.place, ASK_FOR_WHERE))

    def _pole(self, point: Point, nodes: Floats) -> _Fault | None:
        """A confirmed fault beside a zero of a divisor."""
        wording = self.wording
        tests = (
            [(is_negative, wording.wrong_way), (has_infinite_mass, wording.infinite_mass)]
            if self.is_density
            else [(turns_back, wording.wrong_way)]
        )
        rough = partial(self._rough, points=[point], nodes=nodes)
        with np.errstate(all="ignore"):
            places = [
                x for each in self._divisors for x in zeros_of(each, self.variable, point, nodes, rough)
            ]
        for place, (fails, complain) in product(places, tests):
            with suppress(*NO_VALUE):
                if fails(self.piece.expr, self.variable, point, place):
                    return _Fault(complain, f"near {self._place(point | {self.variable: place})}")
        return None

    @cached_property
    def _between(self) -> Facts:
        return self.facts.between(self.variable, self.piece.low, self.piece.high)

    @cached_property
    def _divisors(self) -> list[Expr]:
        found = suspect_divisors(self.piece.expr, self.variable, self._between)
        return [divisor for divisor in found if not divisor.has(Integral, Sum, Root)]

    def _place(self, point: Point) -> str:
        return self.wording.at(float(point[self.variable])) + when({s: point[s] for s in self.symbols})

    def check_widely(self, weight: Expr | None) -> None:
        """Raise at a fault anywhere in the domain. `weight` must not be negative; None if that is proved."""
        ends = (self.piece.low, self.piece.high)
        count, size = _LIGHT if weight is None or is_costly(self.piece.expr) else _FULL
        points = _spread(self.sampler, count, Tuple(self.piece.expr, *ends))
        if not points:
            return
        bounds = zip(*vectorise(ends, self.symbols)(*_columns(points, self.symbols)), strict=True)
        with np.errstate(all="ignore"):
            nodes = np.array([_grid(low, high, size) for low, high in bounds])
        core = None if weight is None else open_factors(weight, self._between)
        if fault := self._fault(points, nodes, core):
            raise SymriskError(fault.complain(fault.place, ASK_FOR_WHERE))

    def _fault(self, points: list[Point], nodes: Floats, weight: Expr | None) -> _Fault | None:
        """A confirmed fault, given one row of nodes for each point."""
        expr, wording, following = self.piece.expr, self.wording, sp.Dummy("following")

        def is_unreal(point: Point) -> bool:
            try:
                return bool((value := self._exact(expr, point)) != value)
            except Undefined:
                return True

        def rises(point: Point) -> bool:
            after = self._exact(expr, point | {self.variable: point[following]})
            return bool(after - self._exact(expr, point) > _TOLERANCE * abs(after))

        def tests() -> Iterator[tuple[Floats, Callable[[Point], bool], Callable[[str, str | None], str]]]:
            values = self._rough(expr, points, nodes)
            yield (np.isnan(values) & ~np.isnan(nodes)).astype(np.float64), is_unreal, wording.not_real
            if weight is not None:
                below = -self._rough(weight, points, nodes)
                yield below, lambda point: self._exact(weight, point) < 0, wording.wrong_way
            # Across a pole the function turns back, though its slope never does.
            if not self.is_density:
                yield np.diff(values) - _TOLERANCE * abs(values[:, 1:]), rises, wording.wrong_way

        def suspect(row: int, column: int) -> Point:
            places = (Rational(node) for node in nodes[row, column : column + 2] if np.isfinite(node))
            return points[row] | dict(zip((self.variable, following), places, strict=False))

        with np.errstate(all="ignore"):
            for excess, fails, complain in tests():
                suspects = (suspect(*place) for place in _likeliest(excess))
                if found := counterexample(self.sampler, suspects, fails):
                    return _Fault(complain, f"at {self._place(found)}")
        return None

    def _rough(self, expr: Expr, points: list[Point], nodes: Floats) -> Floats:
        if expr not in self._compiled:
            self._compiled[expr] = vectorise(expr, [self.variable, *self.symbols])
        columns = _columns(points, self.symbols)
        values = self._compiled[expr](nodes, *(c[:, None] if len(points) > 1 else c[0] for c in columns))
        return np.broadcast_to(values, nodes.shape)

    @cached_property
    def _inside(self) -> Basic:
        return release((self.piece.low < self.variable) & (self.variable < self.piece.high))

    def _exact(self, expr: Expr, point: Point) -> Any:
        if not holds(self._inside, point):
            raise NotConverged("rounding has put this node outside the piece")
        return evaluate(release(expr), point, 20)

    def _fine_nodes(self, point: Point, thorough: bool, core: Expr | None) -> Floats:
        """A bump or step too narrow for the grid sits where the slope or an inner sum is nearest 0."""
        expr, ends = self.piece.expr, (self.piece.low, self.piece.high)
        nodes = _grid(*(float(evaluate(release(end), point)) for end in ends), count=_FINE_NODES)
        nodes = np.unique(nodes[~np.isnan(nodes)])
        sums = [
            part
            for part in sorted(expr.atoms(Add) - {expr} if thorough else (), key=default_sort_key)
            if part.has(self.variable) and part.free_symbols <= expr.free_symbols
            if not part.has(Integral, Sum)
        ]
        sums = [*sums[:_MOST_SUMS], *([core] if core is not None and core.has(self.variable) else [])]
        with np.errstate(all="ignore"):
            clusters = [c for part in dict.fromkeys(sums) for c in self._clusters(part, point, nodes)]
        return np.unique(np.concatenate([nodes, *clusters]))

    def _clusters(self, inner: Expr, point: Point, nodes: Floats) -> Iterator[Floats]:
        """Nodes at every scale around the places where a sum is nearest 0."""
        sizes = abs(self._rough(inner, [point], nodes))
        before, here, after = sizes[:-2], sizes[1:-1], sizes[2:]
        # The margin leaves out the rounding noise of a flat stretch.
        dips = np.flatnonzero(
            (here <= np.minimum(before, after)) & (here < (1 - 1e-9) * np.maximum(before, after))
        )
        for dip in dips[np.argsort(here[dips], kind="stable")][:_MOST_DIPS]:
            low, high = nodes[dip], nodes[dip + 2]
            offsets = (high - low) * np.geomspace(1e-12, 1, 120)
            for _ in range(_ZOOMS):
                places = np.linspace(low, high, 65)
                least = 1 + int(np.argmin(abs(self._rough(inner, [point], places[1:-1]))))
                low, high = places[least - 1], places[least + 1]
            cluster = (low + high) / 2 + np.concatenate([-offsets, [0], offsets])
            yield cluster[(nodes[0] < cluster) & (cluster < nodes[-1])]


def _spread(sampler: Sampler, count: int, formula: Basic) -> list[Point]:
    return sampler.spread(count, formula, 2 if is_costly(formula) else 6)


def _columns(points: list[Point], symbols: Sequence[Symbol]) -> list[Floats]:
    return [np.array([_float(point[symbol]) for point in points]) for symbol in symbols]


def _float(value: Expr) -> float:
    """SymPy's own conversion is slow."""
    return value.p / value.q if value.is_Rational else float(value)


@lru_cache(maxsize=8)
def _grid(low: float, high: float, count: int) -> Floats:
    """Nodes that are dense in the middle of an interval and reach far toward both ends, or NaN past them."""
    spread = 14 * np.sinh(np.linspace(-1.45, 1.45, count))
    if np.isfinite(low) and np.isfinite(high):
        nodes = low + (high - low) / (1 + np.exp(-spread))
    elif np.isfinite(low) or np.isfinite(high):
        nodes = low + np.exp(spread) if np.isfinite(low) else high - np.exp(-spread)
    else:
        nodes = np.sinh(spread)
    return np.where((low < nodes) & (nodes < high), nodes, np.nan)


def _likeliest(excess: Floats) -> Iterator[tuple[int, int]]:
    """Suspects in the plainest rows, then in the longest runs, which rounding seldom makes."""
    suspects = excess > 0
    runs = (suspects[:, 1:] & suspects[:, :-1]).sum(axis=1)
    rows = np.flatnonzero(suspects.any(axis=1))
    longest = rows[np.argsort(-runs[rows], kind="stable")]
    for row in dict.fromkeys([*rows[:_CONFIRMATIONS], *longest[:_CONFIRMATIONS]]):
        # Far out, a suspect is mostly overflow. So the middle comes first, unless a lone row has worse.
        columns = np.flatnonzero(suspects[row])
        columns = columns[np.argsort(abs(columns - excess.shape[1] // 2), kind="stable")]
        worst = columns[np.argsort(-excess[row, columns], kind="stable")]
        yield from ((int(row), int(column)) for column in (worst[:3] if len(excess) == 1 else columns[:1]))
