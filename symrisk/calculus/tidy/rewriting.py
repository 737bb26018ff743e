"""Tidying from the inside out: the arguments of functions first, then the sums and products around them."""

from collections.abc import Iterator
from functools import lru_cache

from sympy import (
    Abs,
    Add,
    Expr,
    LambertW,
    Mul,
    Piecewise,
    S,
    default_sort_key,
    exp,
    hyper,
    log,
    pi,
    sign,
    sqrt,
)

from symrisk.budget import spend
from symrisk.calculus.algebra import SEALED, plain_exponent, shortest, size, split_log
from symrisk.calculus.tidy.assembling import assembled, gathered, with_fewer_signs
from symrisk.calculus.tidy.monomials import TooLong, monomials, outer_calls
from symrisk.signs.factoring import rational_factors
from symrisk.signs.facts import Facts
from symrisk.special import EVEN, SYMMETRIC_CDFS, SYMMETRIC_QUANTILES, phi, record_of, standard_form
from symrisk.special.numbers import build

_LONGEST = 1500
_MOST_COMPLEMENTS = 4
_NOT_FINITE = (S.Infinity, S.NegativeInfinity, S.ComplexInfinity, S.NaN)


@lru_cache(maxsize=4096)
def tidy(expr: Expr, facts: Facts) -> Expr:
    """The shortest equal form that the rewrites find."""
    if isinstance(expr, Piecewise):
        return Piecewise(*((tidy(value, facts), condition) for value, condition in expr.args))
    if expr.is_Atom or isinstance(expr, SEALED) or size(expr) > _LONGEST:
        return expr
    expr = _inside(expr, facts)
    if any(part in _NOT_FINITE for term in Add.make_args(expr) for part in Mul.make_args(term)):
        return expr
    best = _collected(expr, facts)
    for probability in sorted(best.atoms(*SYMMETRIC_CDFS), key=default_sort_key)[:_MOST_COMPLEMENTS]:
        if best.has(Add) and not best.has(*SEALED[2:]):
            turned = best.xreplace({probability: 1 - _complement(probability, facts)})
            best = shortest(best, _collected(turned, facts))
    for opened in _opened(best):
        best = shortest(best, _collected(opened, facts))
    return with_fewer_signs(shortest(best, _termwise(expr, facts)))


def tidy_product(expr: Expr, facts: Facts) -> Expr:
    """Tidy each factor, but leave a product of sums unexpanded: an integrand reads and evaluates best so."""
    return with_fewer_signs(_termwise(_inside(expr, facts), facts))


def _opened(expr: Expr) -> Iterator[Expr]:
    """Forms in which an exponential may cancel: φ written out, and exp(W(y)) as y/W(y)."""
    if not expr.has(exp):
        return
    densities = {call: exp(-(call.args[0] ** 2) / 2) / sqrt(2 * pi) for call in outer_calls(expr, phi)}
    if densities:
        yield expr.xreplace(densities)
    products = {}
    for call in outer_calls(expr, exp):
        for w in Add.make_args(call.args[0]):
            multiple, root = w.as_coeff_Mul()
            if isinstance(root, LambertW) and multiple.is_Integer:
                products[call] = exp(call.args[0] - w) * (root.args[0] / root) ** multiple
    if products:
        yield expr.xreplace(products)


def _collected(expr: Expr, facts: Facts) -> Expr:
    spend(4 * size(expr))
    try:
        return gathered([assembled(monomial, facts) for monomial in monomials(expr, facts)])
    except TooLong:
        return expr


def _termwise(expr: Expr, facts: Facts) -> Expr:
    """Tidy each product while keeping the sums as they stand."""
    if expr.is_Add:
        return gathered([_termwise(term, facts) for term in expr.args])
    sums = [factor for factor in Mul.make_args(expr) if factor.is_Add]
    rest = Mul(*(factor for factor in Mul.make_args(expr) if not factor.is_Add))
    return Mul(_collected(rest, facts), *(_termwise(factor, facts) for factor in sums))


@lru_cache(maxsize=4096)
def _inside(expr: Expr, facts: Facts) -> Expr:
    if expr.is_Atom or isinstance(expr, SEALED):
        return expr
    if expr.is_Add or expr.is_Mul:
        return _with_complement(expr.func(*(_inside(argument, facts) for argument in expr.args)), facts)
    if expr.is_Pow:
        return build(expr.func, tidy(expr.base, facts), plain_exponent(_inside(expr.exp, facts)))
    if isinstance(expr, hyper):
        shapes = ([tidy(shape, facts) for shape in group] for group in (expr.ap, expr.bq))
        return hyper(*shapes, tidy(expr.argument, facts))
    if not expr.is_Function:
        return expr
    rebuilt = build(expr.func, *(_argument(argument, facts) for argument in expr.args))
    rebuilt = standard_form(rebuilt)
    return _function(rebuilt, facts) if rebuilt.func is expr.func else _inside(rebuilt, facts)


def _argument(argument: Expr, facts: Facts) -> Expr:
    tidied = tidy(argument, facts)
    return tidied if tidied.has(*_NOT_FINITE) else shortest(plain_exponent(tidied), tidied)


def _function(call: Expr, facts: Facts) -> Expr:
    first, rest = call.args[0], call.args[1:]
    if isinstance(call, log):
        return split_log(first, facts)
    rule = record_of(call).tidy
    if rule and (simpler := rule(facts, *call.args)) is not None:
        return simpler
    if isinstance(call, Abs | sign):
        return _by_factors(call.func, first, facts)
    if isinstance(call, EVEN):
        return call.func(
            shortest(*sorted((first, -first), key=lambda y: y.could_extract_minus_sign())), *rest
        )
    if isinstance(call, SYMMETRIC_QUANTILES):
        other = tidy(1 - first, facts)
        return -call.func(other, *rest) if size(other) < size(first) else call
    return exp(first) if isinstance(call, exp) else call


def _by_factors(function: type, argument: Expr, facts: Facts) -> Expr:
    """An absolute value or a sign, with the factors of known sign outside it."""
    number, factors = rational_factors(argument)
    known, rest = [function(number)], []
    for base, power in factors:
        side = 1 if facts.positive(base) else -1 if facts.negative(base) else 0
        if side:
            known.append((side * base if function is Abs else S(side)) ** power)
        else:
            rest.append(base**power)
    return function(argument) if len(rest) == len(factors) else Mul(*known, function(Mul(*rest)))


def _complement(probability: Expr, facts: Facts) -> Expr:
    return probability.func(_argument(-probability.args[0], facts), *probability.args[1:])


def _with_complement(expr: Expr, facts: Facts) -> Expr:
    """One minus a probability, as the other tail: shorter, and with no digits lost."""
    if not expr.is_Add or len(expr.args) != 2 or expr.args[0] != 1:
        return expr
    probability = 1 - expr
    if isinstance(probability, SYMMETRIC_CDFS):
        return _complement(probability, facts)
    for part in Mul.make_args(probability):
        if rule := record_of(part).other_tail:
            other, whole = rule(*part.args)
            if other is not None and probability == part / whole:
                return other / whole
    return expr
