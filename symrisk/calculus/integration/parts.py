"""Integration by parts, partial fractions, and products of sines and cosines as sums."""

from dataclasses import replace

import sympy
from sympy import Add, Dummy, Expr, Mul, apart, cos, log, sin
from sympy.simplify.fu import TR8

from symrisk.budget import spend
from symrisk.calculus.algebra import SEALED, derivative, size
from symrisk.calculus.integration.finite_parts import difference
from symrisk.calculus.integration.problem import Move, Problem, Solution
from symrisk.calculus.integration.terms import Term, coefficients
from symrisk.special import RECORDS, appellf1, record_of, substitute

_ANCHOR = Dummy("anchor", dummy_index=14, real=True)
_POINT = Dummy("point", dummy_index=15, real=True)
_HIGHEST_DEGREE = 8
_STEPS_FOR_FRACTIONS = 30
_MOST_MASKS = 4

_PROBABILITIES = tuple(kind for kind, record in RECORDS.items() if record.primitive)
# Their derivatives are simpler than they are.
_PRIMITIVES = (
    *_PROBABILITIES,
    log,
    sympy.atan,
    sympy.asin,
    sympy.acos,
    sympy.asinh,
    sympy.acosh,
    sympy.atanh,
)
# Nothing closes the integral that is left after one of these.
_NO_ANTIDERIVATIVES = (sympy.hyper, appellf1)


def by_parts(term: Term, problem: Problem) -> Solution | None:
    """Differentiate the logarithms and probabilities, and integrate what multiplies them."""
    t = problem.t
    chosen = tuple(item for item in term.others if _simplifies(*item, t))
    if not chosen:
        return None
    inner = Term(others=chosen).expr(t)
    outer = replace(term, others=tuple(item for item in term.others if item not in chosen)).expr(t)
    antiderivative = _antiderivative(outer, problem)
    if antiderivative is None:
        return None
    remainder = antiderivative * derivative(inner, t)
    solved = problem.solve(remainder)
    boundary = solved and difference(antiderivative * inner, problem)
    if solved is None or boundary is None:
        return None
    move = Move(
        "by parts",
        "Integrate by parts.",
        problem.integral(term.expr(t)),
        boundary - problem.integral(remainder),
    )
    return Solution(boundary - solved.value, (move, *solved.steps))


def by_partial_fractions(term: Term, problem: Problem) -> Solution | None:
    """Split the rational factor of a term."""
    t = problem.t
    lines = tuple(line for line in term.lines if line.power.is_Integer)
    others = tuple(
        item for item in term.others if item[1].is_Integer and min(coefficients(item[0], t) or [-1]) >= 0
    )
    degrees = [int(line.power) for line in lines]
    degrees += [int(power) * max(coefficients(base, t) or [0]) for base, power in others]
    poles = [degree for degree in degrees if degree < 0]
    is_split = len(poles) == 1 and (len(degrees) == 1 or (bool(others) and sum(degrees) < 0))
    if not poles or is_split or sum(map(abs, degrees)) > _HIGHEST_DEGREE:
        return None
    rest = replace(
        term,
        lines=tuple(line for line in term.lines if line not in lines),
        others=tuple(item for item in term.others if item not in others),
    )
    fractions = _fractions(Term(lines=lines, others=others).expr(t), t)
    if fractions is None:
        return None
    return _rewritten(
        "partial fractions", "Split into partial fractions.", term, fractions * rest.expr(t), problem
    )


def by_product_to_sum(term: Term, problem: Problem) -> Solution | None:
    """Write a product of sines and cosines as a sum."""
    waves = tuple(item for item in term.others if isinstance(item[0], (sin, cos)) and item[1].is_Integer)
    if not 2 <= sum(power for _, power in waves) <= _HIGHEST_DEGREE or any(power < 0 for _, power in waves):
        return None
    rest = replace(term, others=tuple(item for item in term.others if item not in waves))
    linearised = TR8(Term(others=waves).expr(problem.t)) * rest.expr(problem.t)
    return _rewritten("product to sum", "Write the product of waves as a sum.", term, linearised, problem)


def has_buried_primitive(expr: Expr, t: Expr) -> bool:
    """Whether a probability in t sits under a power or a function, where only the chain rule can reach it."""
    if expr.is_Add or expr.is_Mul:
        return any(has_buried_primitive(part, t) for part in expr.args)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return has_buried_primitive(expr.base, t)
    return not isinstance(expr, SEALED) and any(
        call.has(t) for part in expr.args for call in part.atoms(*_PROBABILITIES)
    )


def _rewritten(name: str, text: str, term: Term, integrand: Expr, problem: Problem) -> Solution | None:
    solved = problem.solve(integrand)
    if solved is None:
        return None
    move = Move(name, text, problem.integral(term.expr(problem.t)), problem.integral(integrand))
    return Solution(solved.value, (move, *solved.steps))


def _simplifies(base: Expr, power: Expr, t: Expr) -> bool:
    if not (isinstance(base, _PRIMITIVES) and power.is_Integer and power > 0):
        return False
    shapes = base.args[: len(base.args) // 2] if record_of(base).variable else base.args[1:]
    return not any(shape.has(t) for shape in shapes) and not base.has(*SEALED)


def _antiderivative(integrand: Expr, problem: Problem) -> Expr | None:
    solved = replace(problem, start=_ANCHOR, end=_POINT).solve(integrand)
    if solved is None:
        return None
    found = _part_with(solved.value, _POINT)
    found = found.replace(
        lambda node: isinstance(node, sympy.betainc) and node.args[2].has(_ANCHOR),
        lambda node: sympy.betainc(*node.args[:2], 0, node.args[3]),
    )
    return None if found.has(_ANCHOR, *_NO_ANTIDERIVATIVES) else substitute(found, {_POINT: problem.t})


def _part_with(expr: Expr, symbol: Expr) -> Expr:
    """Drop the constant of integration."""
    if expr.is_Add:
        return Add(*(_part_with(part, symbol) for part in expr.args if part.has(symbol)))
    if expr.is_Mul:
        constant, rest = expr.as_independent(symbol, as_Add=False)
        return constant * _part_with(rest, symbol) if rest.is_Add else expr
    return expr


def _fractions(rational: Expr, t: Expr) -> Expr | None:
    """`apart`, with each compound coefficient hidden behind a symbol."""
    masks: dict[Expr, Dummy] = {}
    factors = []
    for factor in Mul.make_args(rational):
        base, power = factor.as_base_exp()
        found = coefficients(base, t) or {}
        hidden = {n: c if c.is_Rational else masks.setdefault(c, Dummy()) for n, c in found.items()}
        factors.append(Add(*(c * t**n for n, c in hidden.items())) ** power)
    if len(masks) > _MOST_MASKS:
        return None
    spend(_STEPS_FOR_FRACTIONS * size(Mul(*factors)) * (1 + len(masks)))
    return apart(Mul(*factors), t).xreplace({mask: value for value, mask in masks.items()})
