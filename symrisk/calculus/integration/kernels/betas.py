"""Integrands like t^a·(1 − t)^b·(1 − z·t)^c, which give beta functions, the dilogarithm and ₂F₁."""

from __future__ import annotations

from dataclasses import replace

from sympy import Add, Expr, Mul, S, betainc, betainc_regularized, exp, gamma, hyper, log, polylog

from symrisk.calculus.algebra import derivative, plain_exponent, simplify_powers
from symrisk.calculus.integration.kernels import shared
from symrisk.calculus.integration.kernels.shared import (
    DELTA,
    EPSILON,
    centres,
    is_pole,
    logarithms,
    shifted_gamma,
)
from symrisk.calculus.integration.problem import Problem
from symrisk.calculus.integration.terms import Line, Term, linear
from symrisk.signs.factoring import factored
from symrisk.special.numbers import build

AT_ZERO = Line(S.Zero, 1, S.Zero)
AT_ONE = Line(S.One, -1, S.Zero)
UNIT = (S.Zero, S.One)


def beta(term: Term, problem: Problem) -> Expr | None:
    """∫ polynomial · t^(a−1)·(1−t)^(b−1), with logarithms of both if the range is the whole of (0, 1)."""
    logs = logarithms(term, problem)
    if term.exponent != 0 or logs is None or len(found := centres(term, logs)) != 2:
        return None
    if not logs and all(line.power.is_Integer for line in found):
        return None  # partial fractions give an elementary answer
    mapped = onto_unit(term, found, problem, complete_only=bool(logs))
    if mapped is None:
        return None
    terms, unit = mapped
    parts = [unit_beta(part, unit) for part in terms]
    if None in parts:
        return None
    return Add(
        *parts, *(_rescaled_finite_part(part, unit, _stretches(found, problem)) for part in terms if not logs)
    )


def dilogarithm(term: Term, problem: Problem) -> Expr | None:
    """∫ log(y)/(t − r), where y is linear and does not vanish at r."""
    logs = logarithms(term, problem)
    if term.exponent != 0 or not logs or len(logs) != 1 or logs[0].power != 1 or len(term.lines) != 1:
        return None
    pole, inner = term.lines[0], logs[0]
    at_pole = inner.base(pole.root)
    if pole.power != -1 or problem.is_unbounded or pole.root == inner.root:
        return None
    if not problem.outer.positive(at_pole):
        ys = [problem.distance(inner, point) for point in (problem.start, problem.end)]
        # y/at_pole < 1 throughout, since the pole is not between y = 0 and the range.
        if S.Zero not in ys and not problem.outer.negative(at_pole):
            return None
        start, end = (
            y if y == 0 else log(y) * log(1 - y / at_pole) + build(polylog, S(2), y / at_pole) for y in ys
        )
        return pole.direction * (end - start)
    ends = [
        build(polylog, S(2), factored(1 - inner.base(point) / at_pole))
        for point in (problem.start, problem.end)
    ]
    if at_pole == 1:
        return pole.direction * (ends[0] - ends[1])
    rest = problem.solve(log(at_pole) / pole.base(problem.t))
    return None if rest is None else pole.direction * (ends[0] - ends[1]) + rest.value


def hypergeometric(term: Term, problem: Problem) -> Expr | None:
    """A complete beta integral times a power of a third line (₂F₁) or an exponential (₁F₁)."""
    found = centres(term, [])
    if term.others or len(found) > (3 if term.exponent == 0 else 2):
        return None
    if (term.exponent != 0 and (problem.is_unbounded or not linear(term.exponent, problem.t))) or len(
        found
    ) < 2:
        return None
    ends = [end for end in (problem.start, problem.end) if not end.is_infinite]
    at_ends = [next((n for n in found if problem.same(n.root, end)), None) for end in ends]
    pair = [line or Line(end, 1, S.Zero) for line, end in zip(at_ends, ends, strict=True)]
    pair += [line for line in found if line not in pair][: 2 - len(pair)]
    mapped = onto_unit(term, pair, problem, complete_only=True) if len(pair) == 2 else None
    if mapped is None:
        return None
    terms, unit = mapped
    parts = [_unit_euler(part, unit) for part in terms]
    return None if None in parts else (unit.end - unit.start) * Add(*parts)


def with_probability(term: Term, problem: Problem) -> Expr | None:
    """∫ t^(q−1)·(1−t)^(q−1)·I_t(a, a) over (0, 1), alone or times t or 1 − t: symmetry does the rest."""
    if term.exponent != 0 or len(term.others) != 1 or (problem.start, problem.end) != UNIT:
        return None
    chance, power = term.others[0]
    if (
        not isinstance(chance, betainc_regularized)
        or power != 1
        or chance.args[1:] != (chance.args[0], 0, problem.t)
    ):
        return None
    if chance.args[0].has(problem.t) or [line.root for line in term.lines] != list(UNIT):
        return None
    a, p = chance.args[0], plain_exponent(term.lines[0].power + 1)
    q, sign = power_at_one(term)
    tilt = plain_exponent(p - q)
    q = p if tilt == -1 else q
    if tilt not in (-1, 0, 1) or is_pole(q):
        return None
    even = complete(q, q) / 2
    odd = complete(plain_exponent(q + a), plain_exponent(q + a)) / (q * complete(a, a))
    return sign * (even if tilt == 0 else (even + tilt * odd) / 2)


def onto_unit(
    term: Term, pair: list[Line], problem: Problem, complete_only: bool
) -> tuple[tuple[Term, ...], Problem] | None:
    """Change variable by the Möbius map that sends the two roots and infinity to 0, 1 and infinity."""
    first, second = (problem.facing(line) for line in pair)
    if first is None or second is None:
        return None
    t = problem.t
    if first.direction != second.direction:
        left, right = (first, second) if first.direction > 0 else (second, first)
        width = right.root - left.root
        forward, back = (t - left.root) / width, left.root + width * t
    else:
        if not problem.outer.positive(second.base(first.root)):
            first, second = second, first
        if not problem.outer.positive(second.base(first.root)):
            return None
        width = first.root - second.root
        forward, back = width / (t - second.root), second.root + width / t

    def image(point: Expr) -> Expr:
        value = S.Zero if point.is_infinite else simplify_powers(forward.xreplace({t: point}), problem.outer)
        return next((end for end in UNIT if problem.same(value, end)), value)

    unit = replace(problem, start=image(problem.start), end=image(problem.end), hull=UNIT)
    slope = derivative(back, t)
    if first.direction == second.direction == 1:
        unit, slope = replace(unit, start=unit.end, end=unit.start), -slope
    if complete_only and {unit.start, unit.end} != set(UNIT):
        return None
    return unit.terms(term.expr(t).xreplace({t: back}) * slope), unit


def _stretches(pair: list[Line], problem: Problem) -> tuple[Expr, Expr]:
    """How much the map onto (0, 1) stretches the distance from a limit, near 0 and near 1."""
    gap = pair[0].root - pair[1].root
    gap = gap if problem.outer.positive(gap) else -gap if problem.outer.negative(gap) else abs(gap)
    first, second = (problem.side_of(line.root) if line.power.is_Integer else line.direction for line in pair)
    return gap if first == second else 1 / gap, 1 / gap


def _rescaled_finite_part(term: Term, unit: Problem, stretches: tuple[Expr, Expr]) -> Expr:
    """The finite part at a simple pole depends on the variable; this turns it back to the original one."""
    total = S.Zero
    for line in term.lines:
        if line.power == -1 and line.root in UNIT and line.root in (unit.start, unit.end):
            others = replace(term, lines=tuple(other for other in term.lines if other is not line))
            residue = line.direction * others.expr(unit.t).xreplace({unit.t: line.root})
            total += (-1 if line.root == unit.start else 1) * residue * log(stretches[int(line.root)])
    return total


def power_at_one(term: Term) -> tuple[Expr, Expr]:
    """b, and the sign that turns the term's own factor into (1 − t)^(b − 1)."""
    line = next((line for line in term.lines if line.root == 1), AT_ONE)
    return plain_exponent(line.power + 1), S.One if line.direction < 0 else S.NegativeOne**line.power


def unit_beta(term: Term, unit: Problem) -> Expr | None:
    logs = logarithms(term, unit)
    if logs is None or any(line.root not in UNIT for line in centres(term, logs)):
        return None
    orders = {line.root: int(line.power) for line in logs}
    b, sign = power_at_one(term)
    total = S.Zero
    for power, coefficient in shared.expanded_about(term, AT_ZERO, (AT_ONE,)).items():
        a = plain_exponent(power + 1)
        if {unit.start, unit.end} == set(UNIT):
            part = (unit.end - unit.start) * complete(a, b, orders.get(S.Zero, 0), orders.get(S.One, 0))
        else:
            part = _incomplete(a, b, unit.start, unit.end)
        total += coefficient * part
    return term.constant * sign * total


def complete(a: Expr, b: Expr, logs_at_zero: int = 0, logs_at_one: int = 0) -> Expr:
    total, shift = plain_exponent(a + b), EPSILON + DELTA
    value = shifted_gamma(a, EPSILON) * shifted_gamma(b, DELTA) / shifted_gamma(total, shift)
    value = value * shift if is_pole(total) else value
    value = shared.derivative_at_zero(value, EPSILON, logs_at_zero, is_pole(a))
    return shared.derivative_at_zero(value, DELTA, logs_at_one, is_pole(b))


def _incomplete(a: Expr, b: Expr, start: Expr, end: Expr) -> Expr:
    if end == 0 or start == 1:
        return -_incomplete(a, b, end, start)
    if end == 1:
        return _incomplete(b, a, S.Zero, 1 - start)
    if start == 0 and is_pole(a) and not is_pole(b):
        return complete(a, b) - betainc(b, a, 0, 1 - end)
    return betainc(a, b, start, end)


def _unit_euler(term: Term, unit: Problem) -> Expr | None:
    third = [line for line in centres(term, []) if line.root not in UNIT]
    if term.others or len(third) + (term.exponent != 0) != 1:
        return None
    b, sign = power_at_one(term)
    parts = []
    for power, coefficient in shared.expanded_about(term, AT_ZERO, (AT_ONE, *third)).items():
        a = plain_exponent(power + 1)
        if is_pole(a) or is_pole(b):
            return None
        if third:
            line = third[0]
            series = line.base(S.Zero) ** line.power * hyper((-line.power, a), (a + b,), 1 / line.root)
        elif found := linear(term.exponent, unit.t):
            series = exp(found[0]) * hyper((a,), (a + b,), found[1])
        else:
            return None
        parts.append(Mul(coefficient, gamma(a) * gamma(b) / gamma(a + b), series))
    return term.constant * sign * Add(*parts)
