"""What integrals and sums need to know of their body: where it bends, and which terms may hide a peak."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations, product
from typing import NamedTuple

from flint import arb
from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Heaviside,
    Integral,
    Lambda,
    Max,
    Min,
    Piecewise,
    Pow,
    S,
    Symbol,
    ceiling,
    floor,
    sign,
)
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from symrisk.balls.interval_maps import IntervalMap
from symrisk.balls.roots import whole
from symrisk.balls.scope import Compiled, difference
from symrisk.special import RECORDS, IntegerRoot, substitute
from symrisk.special.arb.failures import Imprecise, LiteralNaN, NotConverged, OutOfRange, Undefined
from symrisk.special.entry import Entry
from symrisk.special.sums import GeometricSeries, TermwiseSeries

_MOST_RUNGS = 100
_Way = tuple[tuple[Basic, bool], ...]
_KINKED = (Piecewise, Abs, Min, Max, floor, ceiling, sign, Heaviside, IntegerRoot)


class Switch(NamedTuple):
    node: Compiled
    rounded: tuple[Compiled, ...] | None
    """If it is a step function, the linear functions by whose integer parts it moves."""
    ways: tuple[tuple[tuple[Compiled, bool], ...], ...]
    """For each place where it stands, the linear conditions that lead there, and the truth each must have."""


@dataclass(frozen=True)
class Body:
    """An integrand or a summand."""

    variable: Symbol
    node: Compiled
    corners: tuple[Compiled, ...]
    """Points at which it may bend or jump."""
    switches: tuple[Switch, ...]
    """Functions at whose zeros it may bend or jump, the innermost first."""
    bumps: tuple[Compiled, ...]
    """Terms of sums within it, each of which may have a narrow peak that the others hide."""

    tabulated: Callable[..., tuple[float, float, float]] | None
    """If it reads a table at the variable, and so has values only at whole numbers: its sum in float64."""
    direct: bool = False
    """Whether far terms must not be tried: they come from a recurrence, or are known to be negligible."""
    convergent: bool = False
    """Whether the sum is proved to converge."""
    stairs: tuple[Callable[[int], Compiled], ...] = ()
    """For each integer part of a linear function in it, the point at which that is a given integer."""

    def with_stairs(self) -> "Body":
        """The same, with the first atoms of a law of counts as corners. Any later ones must not matter."""
        rungs = (rung(k) for rung in self.stairs for k in range(_MOST_RUNGS))
        return replace(self, corners=(*self.corners, *rungs), stairs=())

    def smooth_parts(self, interval: IntervalMap) -> list[IntervalMap]:
        intervals = [interval]
        for corner in self.corners:
            with suppress(Undefined):
                intervals = [
                    part for c in intervals for part in c.split([corner] if _inside(corner, c) else [])
                ]
        for switch in self.switches:
            intervals = [part for c in intervals for part in c.split(_crossings(switch, c))]
        return intervals


def analyse(
    body: Expr, variable: Symbol, compiled: Callable[[Basic], Compiled], kind: type = Integral
) -> Body:
    corners, bumps, stairs = {}, {}, {}
    places: dict[tuple[Expr, Expr], list[_Way]] = {}
    for part, way in _parts(body, variable, frozenset()):
        for left, right in _compared(part) or _atoms(part):
            line = straight_line(left - right, variable)
            if line is not None and line[1] != 0:
                corners[left, right] = compiled(-line[0] / line[1])
            elif line is None:
                places.setdefault((left, right), []).append(way)
        if isinstance(part, (floor, ceiling)) and (line := straight_line(part.args[0], variable)):
            stairs[line] = partial(_rung, line, compiled)
        terms = [term for term in part.args if term.has(variable)] if part.is_Add else []
        if len(terms) > 1:
            bumps.update({term: compiled(term) for term in terms if _may_peak(term)})
    columns = [entry.function for entry in body.atoms(Entry) if entry.has(variable)]
    tabulated = partial(columns[0].summed, body, variable) if columns else None
    calls = body.atoms(*(kind for kind, record in RECORDS.items() if record.recurrent))
    direct = issubclass(kind, GeometricSeries) or any(call.args[0].has(variable) for call in calls)
    return Body(
        variable,
        compiled(body),
        tuple(corners.values()),
        _switches(places, variable, compiled),
        tuple(bumps.values()),
        tabulated,
        direct,
        issubclass(kind, TermwiseSeries),
        tuple(stairs.values()),
    )


def is_kinked(expr: Expr, variable: Symbol) -> bool:
    """Whether it may bend or jump as the variable moves."""
    return any(part.has(variable) for part in expr.atoms(*_KINKED))


def corners_of(expr: Expr, variable: Symbol) -> list[Expr]:
    """The points at which a linear condition in the expression changes."""
    pairs = dict.fromkeys(pair for part, _ in _parts(expr, variable, frozenset()) for pair in _compared(part))
    lines = (straight_line(left - right, variable) for left, right in pairs)
    return list(dict.fromkeys(-line[0] / line[1] for line in lines if line is not None and line[1] != 0))


def _rung(line: tuple[Expr, Expr], compiled: Callable[[Basic], Compiled], k: int) -> Compiled:
    return compiled((k - line[0]) / line[1])


def _switches(
    places: dict[tuple[Expr, Expr], list[_Way]], variable: Symbol, compiled: Callable[[Basic], Compiled]
) -> tuple[Switch, ...]:
    @cache
    def is_linear(test: Basic) -> bool:
        sides = (side for relation in test.atoms(Relational) for side in relation.args)
        return all(isinstance(side, Expr) and straight_line(side, variable) for side in sides)

    switches = []
    for pair, ways in places.items():
        lines = _rounded_lines(pair, variable)
        linear = (tuple((compiled(test), truth) for test, truth in way if is_linear(test)) for way in ways)
        rounded = None if lines is None else tuple(map(compiled, lines))
        switches.append(Switch(difference(*map(compiled, pair)), rounded, tuple(dict.fromkeys(linear))))
    return tuple(switches)


def _rounded_lines(parts: Iterable[Basic], variable: Symbol) -> list[Expr] | None:
    """The linear functions that are rounded, or None if the variable moves the parts in any other way."""
    lines: list[Expr] = []
    for part in parts:
        if variable not in part.free_symbols:
            continue
        if isinstance(part, (floor, ceiling)) and straight_line(part.args[0], variable):
            lines.append(part.args[0])
            continue
        # The range is already cut where the conditions change.
        inner = [row.expr for row in part.args] if isinstance(part, Piecewise) else part.args
        binds = isinstance(part, (Lambda, ExprWithLimits))
        if part == variable or binds or (found := _rounded_lines(inner, variable)) is None:
            return None
        lines += found
    return list(dict.fromkeys(lines))


def _crossings(switch: Switch, interval: IntervalMap) -> list[Compiled]:
    if not _is_reached(switch, interval):
        return []
    if switch.rounded and all(_on_one_step(line, interval) for line in switch.rounded):
        return []
    return [x for x in interval.crossings(switch.node) if _inside(x, interval)]


def _is_reached(switch: Switch, interval: IntervalMap) -> bool:
    """Whether its row may be taken. Between corners, one point settles the linear conditions."""
    if all(switch.ways):
        scope, prec = interval.at(arb(0))[0], interval.prec
        with suppress(Imprecise, LiteralNaN, NotConverged, OutOfRange):
            return any(all(scope.value(test, prec) == truth for test, truth in way) for way in switch.ways)
    return True


def _on_one_step(line: Compiled, interval: IntervalMap) -> bool:
    """Whether the linear function passes no integer inside the interval."""
    if interval.length is None:
        return False
    ends = [interval.scope.bind(interval.variable, end) for end in (interval.low, interval.high)]
    with suppress(Imprecise, OutOfRange, Undefined):
        floors, ceilings = ([whole(line, end, interval.prec, up) for end in ends] for up in (False, True))
        return all(a is not None and b is not None and b - a <= 1 for a, b in product(floors, ceilings))
    return False


def _inside(point: Compiled, interval: IntervalMap) -> bool:
    compare = interval.scope.compare
    return compare(point, interval.low, interval.prec) > 0 > compare(point, interval.high, interval.prec)


def _parts(
    expr: Basic, variable: Symbol, bound: frozenset[Symbol], way: _Way = ()
) -> Iterator[tuple[Basic, _Way]]:
    """The subexpressions that depend on the variable and on none that is bound further in, leaves first.

    Each comes with the conditions that lead to its row, and the truth that they must have.
    """
    free = expr.free_symbols
    if variable not in free:
        return
    inner = bound.union(expr.variables) if isinstance(expr, (Lambda, ExprWithLimits)) else bound
    if isinstance(expr, Piecewise) and not bound:
        passed = way
        for value, test in expr.args:
            yield from _parts(value, variable, inner, (*passed, (test, True)))
            yield from _parts(test, variable, inner, passed)
            passed = (*passed, (test, False))
    else:
        for argument in expr.args:
            yield from _parts(argument, variable, inner, way)
    if free.isdisjoint(bound):
        yield expr, way


def _compared(part: Basic) -> list[tuple[Expr, Expr]]:
    if isinstance(part, (Abs, sign, Heaviside)):
        return [(part.args[0], S.Zero)]
    if isinstance(part, (Relational, Min, Max)):
        return [
            pair for pair in combinations(part.args, 2) if {S.Infinity, S.NegativeInfinity}.isdisjoint(pair)
        ]
    return []


def _atoms(part: Basic) -> list[tuple[Expr, Expr]]:
    """Where the search for an amount in a short table moves to the next entry."""
    if not (isinstance(part, IntegerRoot) and part.low.is_Integer and part.high.is_Integer):
        return []
    places = range(part.low, part.high) if part.high - part.low <= _MOST_RUNGS else ()
    return [(substitute(part.body, {part.variable: k}), S.Zero) for k in places]


def straight_line(expr: Expr, variable: Symbol) -> tuple[Expr, Expr] | None:
    """The intercept and the slope, if the expression is plainly linear."""
    if expr == variable or variable not in expr.free_symbols:
        return (S.Zero, S.One) if expr == variable else (expr, S.Zero)
    if expr.is_Add:
        lines = [line for term in expr.args if (line := straight_line(term, variable)) is not None]
        if len(lines) == len(expr.args):
            return Add(*(line[0] for line in lines)), Add(*(line[1] for line in lines))
    if expr.is_Mul:
        factor, rest = expr.as_independent(variable, as_Add=False)
        if not rest.is_Mul and (line := straight_line(rest, variable)) is not None:
            return factor * line[0], factor * line[1]
    return None


def _may_peak(term: Expr) -> bool:
    return bool(
        term.has(*(kind for kind, record in RECORDS.items() if record.peaked))
        or any(not power.exp.is_Integer or abs(power.exp) > 12 for power in term.atoms(Pow))
    )
