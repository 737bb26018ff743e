"""Beta and gamma integrands with logarithms over part of their range, which give ₃F₂, ₂F₂ and Li."""

from __future__ import annotations

from sympy import Add, Expr, S, betainc, exp, factorial, ff, hyper, log, lowergamma, polylog

from symrisk.calculus.algebra import plain_exponent
from symrisk.calculus.integration.kernels import betas, gammas
from symrisk.calculus.integration.kernels.betas import AT_ONE, AT_ZERO, UNIT
from symrisk.calculus.integration.kernels.shared import centres, expanded_about, is_pole, logarithms
from symrisk.calculus.integration.problem import Problem
from symrisk.calculus.integration.terms import Term, linear
from symrisk.special.numbers import build


def polylogarithm(term: Term, problem: Problem) -> Expr | None:
    """∫ logᵐ(y)/(t − r), where y is linear and stays below its value at r, or that value is negative."""
    logs = logarithms(term, problem)
    if term.exponent != 0 or not logs or len(logs) != 1 or len(term.lines) != 1 or problem.is_unbounded:
        return None
    pole, inner = term.lines[0], logs[0]
    at_pole, order = inner.base(pole.root), int(inner.power)
    ys = [problem.distance(inner, point) for point in (problem.start, problem.end)]
    if pole.power != -1 or pole.root == inner.root or (at_pole != 1 and at_pole in ys):
        return None
    if not (
        S.Zero in ys or problem.outer.negative(at_pole) or problem.side_of(pole.root) == -inner.direction
    ):
        return None

    def antiderivative(y: Expr) -> Expr:
        orders = [] if y == 0 else [order] if y == 1 else range(order + 1)
        series = {j: build(polylog, S(j + 1), y / at_pole) if j else -log(1 - y / at_pole) for j in orders}
        return -Add(*((-1) ** j * ff(order, j) * log(y) ** (order - j) * series[j] for j in orders))

    return pole.direction * (antiderivative(ys[1]) - antiderivative(ys[0]))


def beta(term: Term, problem: Problem) -> Expr | None:
    """∫ polynomial · t^(a−1)·(1−t)^(b−1)·logᵐ t, or the same with log(1 − t), over part of (0, 1)."""
    logs = logarithms(term, problem)
    if term.exponent != 0 or not logs or len(logs) > 1 or len(found := centres(term, logs)) != 2:
        return None
    mapped = betas.onto_unit(term, found, problem, complete_only=False)
    if mapped is None:
        return None
    terms, unit = mapped
    parts = [_unit_beta(part, unit) for part in terms]
    return None if None in parts else Add(*parts)


def gamma(term: Term, problem: Problem) -> Expr | None:
    """∫ polynomial · y^(a−1)·exp(−rate·y)·logᵐ y, where y is linear, over part of (0, ∞)."""
    exponent, logs = linear(term.exponent, problem.t), logarithms(term, problem)
    if exponent is None or not logs or len(found := centres(term, logs)) != 1:
        return None
    centre, order = found[0], int(logs[0].power)
    rate = plain_exponent(-exponent[1] * centre.direction)
    decays = problem.is_unbounded or problem.outer.positive(rate)

    def from_zero(a: Expr, point: Expr) -> Expr:
        y = problem.distance(centre, point)
        if y == 0 or y.is_infinite:
            return S.Zero if y == 0 else gammas.complete(a, rate, order)
        plain = lowergamma(a, rate * y) * rate**-a if decays else _area(a, 0, [], y, -rate * y)
        return log(y) ** order * plain + _with_logarithms(a, order, [], y, -rate * y)

    total = S.Zero
    for power, coefficient in expanded_about(term, centre).items():
        if is_pole(a := plain_exponent(power + 1)):
            return None
        total += coefficient * (from_zero(a, problem.end) - from_zero(a, problem.start))
    return centre.direction * exp(exponent[0] + exponent[1] * centre.root) * total


def _unit_beta(term: Term, unit: Problem) -> Expr | None:
    logs = logarithms(term, unit)
    if logs is None or len(logs) > 1 or any(line.root not in UNIT for line in centres(term, logs)):
        return None
    if not logs:
        return None if any(line.power == -1 for line in term.lines) else betas.unit_beta(term, unit)
    (b, sign), order = betas.power_at_one(term), int(logs[0].power)
    total = S.Zero
    for power, coefficient in expanded_about(term, AT_ZERO, (AT_ONE,)).items():
        a = plain_exponent(power + 1)
        p, q, start, end = (
            (a, b, unit.start, unit.end) if logs[0].root == 0 else (b, a, 1 - unit.end, 1 - unit.start)
        )
        if is_pole(p) or (is_pole(q) and 1 in (start, end)):
            return None
        total += coefficient * (_beta_from_zero(p, q, order, end) - _beta_from_zero(p, q, order, start))
    return term.constant * sign * total


def _beta_from_zero(a: Expr, b: Expr, order: int, x: Expr) -> Expr:
    if x in UNIT:
        return x and betas.complete(a, b, order)
    return log(x) ** order * betainc(a, b, 0, x) + _with_logarithms(a, order, [1 - b], x, x)


def _with_logarithms(a: Expr, order: int, shapes: list[Expr], x: Expr, z: Expr) -> Expr:
    """The derivative of that order of `_area` in a, less its term without a new function."""
    weights = {j: (-1) ** j * ff(order, j) / factorial(j) for j in range(1, order + 1)}
    return Add(*(c * log(x) ** (order - j) * _area(a, j, shapes, x, z) for j, c in weights.items()))


def _area(a: Expr, j: int, shapes: list[Expr], x: Expr, z: Expr) -> Expr:
    """∫ t^(a−1)·log(x/t)ʲ·f(z·t/x) from 0 to x, where f is the hypergeometric function of the shapes."""
    return factorial(j) * x**a / a ** (j + 1) * hyper([a] * (j + 1) + shapes, [a + 1] * (j + 1), z)
