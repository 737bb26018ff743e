"""What integrals and sums need to know of their body: where it bends, and which terms may hide a peak."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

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
from symrisk.balls.scope import Compiled, difference
from symrisk.special import RECORDS, IntegerRoot, substitute
from symrisk.special.arb.failures import Undefined
from symrisk.special.entry import Entry
from symrisk.special.sums import GeometricSeries, TermwiseSeries

_MOST_RUNGS = 100
_KINKED = (Piecewise, Abs, Min, Max, floor, ceiling, sign, Heaviside, IntegerRoot)


@dataclass(frozen=True)
class Body:
    """An integrand or a summand."""

    variable: Symbol
    node: Compiled
    corners: tuple[Compiled, ...]
    """Points at which it may bend or jump."""
    switches: tuple[Compiled, ...]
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
            intervals = [
                part for c in intervals for part in c.split([x for x in c.crossings(switch) if _inside(x, c)])
            ]
        return intervals


def analyse(
    body: Expr, variable: Symbol, compiled: Callable[[Basic], Compiled], kind: type = Integral
) -> Body:
    corners, switches, bumps, stairs = {}, {}, {}, {}
    for part in _parts(body, variable, frozenset()):
        for left, right in _compared(part) or _atoms(part):
            line = straight_line(left - right, variable)
            if line is not None and line[1] != 0:
                corners[left, right] = compiled(-line[0] / line[1])
            elif line is None:
                switches[left, right] = difference(compiled(left), compiled(right))
        if isinstance(part, (floor, ceiling)) and (line := straight_line(part.args[0], variable)):
            stairs[line] = partial(_rung, line, compiled)
        terms = [term for term in part.args if term.has(variable)] if part.is_Add else []
        if len(terms) > 1:
            bumps.update({term: compiled(term) for term in terms if _may_peak(term)})
    columns = [entry.function for entry in body.atoms(Entry) if entry.has(variable)]
    tabulated = partial(columns[0].summed, body, variable) if columns else None
    found = [tuple(nodes.values()) for nodes in (corners, switches, bumps)]
    calls = body.atoms(*(kind for kind, record in RECORDS.items() if record.recurrent))
    direct = issubclass(kind, GeometricSeries) or any(call.args[0].has(variable) for call in calls)
    return Body(
        variable,
        compiled(body),
        found[0],
        found[1],
        found[2],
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
    pairs = dict.fromkeys(pair for part in _parts(expr, variable, frozenset()) for pair in _compared(part))
    lines = (straight_line(left - right, variable) for left, right in pairs)
    return list(dict.fromkeys(-line[0] / line[1] for line in lines if line is not None and line[1] != 0))


def _rung(line: tuple[Expr, Expr], compiled: Callable[[Basic], Compiled], k: int) -> Compiled:
    return compiled((k - line[0]) / line[1])


def _inside(point: Compiled, interval: IntervalMap) -> bool:
    compare = interval.scope.compare
    return compare(point, interval.low, interval.prec) > 0 > compare(point, interval.high, interval.prec)


def _parts(expr: Basic, variable: Symbol, bound: frozenset[Symbol]) -> Iterator[Basic]:
    """The subexpressions that depend on the variable and on none that is bound further in, leaves first."""
    free = expr.free_symbols
    if variable not in free:
        return
    inner = bound.union(expr.variables) if isinstance(expr, (Lambda, ExprWithLimits)) else bound
    for argument in expr.args:
        yield from _parts(argument, variable, inner)
    if free.isdisjoint(bound):
        yield expr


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
