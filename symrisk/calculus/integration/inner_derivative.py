"""Recognises h′·G(h) where h′ is a sum, before the integrand is expanded and the pattern is lost."""

from collections.abc import Iterator

from sympy import Add, Expr, Mul, Symbol

from symrisk.calculus.algebra import SEALED, derivative, simplify_powers, size
from symrisk.calculus.integration.problem import Problem
from symrisk.calculus.integration.terms import Term
from symrisk.signs.factoring import factored
from symrisk.special.numbers import build

_MOST_CANDIDATES = 6


def readings(integrand: Expr, s: Symbol, problem: Problem) -> Iterator[tuple[Expr, Expr]]:
    """Pairs (h, G), where G is in `s`."""
    t = problem.t
    yield from _as_derivative_of_product(integrand, problem)
    for factor in Mul.make_args(integrand):
        if not factor.is_Add or not factor.has(t):
            continue
        rest = integrand / factor
        inners = [h for h in dict.fromkeys(_inners(rest, t)) if derivative(h, t).is_Add or h.is_Mul]
        for inner in sorted(inners, key=lambda h: -size(h))[:_MOST_CANDIDATES]:
            ratio = _ratio(factor, derivative(inner, t), problem)
            if ratio is None:
                continue
            if inner.could_extract_minus_sign():
                inner, ratio = -inner, -ratio
            outer = _written_in(simplify_powers(rest * ratio, problem.facts), inner, s, problem)
            if not outer.has(t):
                yield inner, outer


def _as_derivative_of_product(integrand: Expr, problem: Problem) -> Iterator[tuple[Expr, Expr]]:
    """(1 − x)·x^(b−1)·(2 − x)^(b−1) is a multiple of the derivative of x^b·(2 − x)^b."""
    t = problem.t
    factors = [factor.as_base_exp() for factor in Mul.make_args(integrand) if factor.has(t)]
    raised = [(base, power + 1) for base, power in factors if not (power.is_Integer and power >= -1)]
    if not 2 <= len(raised) < len(factors) or any(power.has(t) for _, power in factors):
        return
    if not all(base.is_polynomial(t) for base, _ in factors):
        return
    product = Mul(*(base**power for base, power in raised))
    rate = Add(*(power * derivative(base, t) / base for base, power in raised))
    rest = Mul(*(base ** (-1 if (base, power + 1) in raised else power) for base, power in factors))
    if not (ratio := factored(rest / rate)).has(t):
        yield product, ratio * integrand.as_independent(t, as_Add=False)[0]


def _inners(expr: Expr, t: Symbol) -> Iterator[Expr]:
    """The compound arguments of functions and powers, and their terms, without constants."""
    if not expr.has(t) or isinstance(expr, SEALED):
        return
    for argument in expr.args:
        if not (expr.is_Add or expr.is_Mul) and isinstance(argument, Expr):
            varying = argument.as_independent(t, as_Add=True)[1]
            for part in (varying, *Add.make_args(varying)):
                core = part.as_independent(t, as_Add=False)[1]
                if core.is_Add or core.is_Mul:
                    yield core
        yield from _inners(argument, t)


def _ratio(top: Expr, bottom: Expr, problem: Problem) -> Expr | None:
    """top/bottom for two sums, if it is a single term."""
    above, below = problem.terms(top), problem.terms(bottom)
    if len(above) != len(below) or len(above) < 2:
        return None
    ratios = ((above[0] * term.reciprocal).expr(problem.t) for term in below)
    return next((ratio for ratio in ratios if not problem.terms(top - ratio * bottom)), None)


def _written_in(expr: Expr, inner: Expr, s: Symbol, problem: Problem) -> Expr:
    """Put s for `inner`, and for its multiples among the terms of a sum."""
    t = problem.t
    first: Term = next(term for term in problem.terms(inner) if term.bare != Term())

    opened: list[Expr] = []

    def rewritten(node: Expr) -> Expr:
        if not node.has(t) or not node.args or isinstance(node, SEALED):
            return node
        return build(node.func, *map(rewritten if node.is_Add or node.is_Mul else argument, node.args))

    def argument(node: Expr) -> Expr:
        terms = problem.terms(node) if node.is_Add or node.is_Mul else ()
        multiple = next((term.constant / first.constant for term in terms if term.bare == first.bare), None)
        if multiple is None:
            return rewritten(node)
        if node in opened:  # Taking t + √(1 + t) from 1 + t brings 1 + t back.
            return node
        opened.append(node)
        left = rewritten(Add(*(term.expr(t) for term in problem.terms(node - multiple * inner))))
        opened.pop()
        return simplify_powers(multiple, problem.outer) * s + left

    return rewritten(expr)
