"""Rewrites one relation as a person would state it: α > 1/2, not 2·α − 1 > 0."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

from sympy import (
    Add,
    And,
    Dummy,
    Expr,
    Mul,
    Or,
    Poly,
    Pow,
    S,
    Symbol,
    default_sort_key,
    expand,
    expand_log,
    log,
    sqrt,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symrisk.signs import polynomials
from symrisk.signs.factoring import like_powers_joined, rational_factors, with_common_factors
from symrisk.signs.logic import all_of, any_of, as_relation, integer_symbol, negation
from symrisk.signs.polynomials import TooLarge, is_rational, named, polynomial, rank, variables
from symrisk.signs.unwrapping import unwrapped
from symrisk.special import masks
from symrisk.special.masks import ANY, NEGATIVE, NONZERO, POSITIVE, ZERO, is_strict, relation, within
from symrisk.special.numbers import Pinned, pin, release

if TYPE_CHECKING:
    from symrisk.signs.facts import Facts

_MAX_OPERATIONS = 80
_MAX_FACTORS = 4


def restated(condition: Relational, facts: Facts) -> Boolean:
    """An equivalent condition on the factors whose signs are open, each solved as far as is natural."""
    if integer_symbol(condition) or integer_symbol(negation(condition)):
        return condition
    sides = [like_powers_joined(side) for side in condition.args]
    if sides != list(condition.args):
        return facts.reduce(condition.func(*sides))
    expr, mask = as_relation(condition)
    expr = expr.xreplace(facts.equalities)
    if expr.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity) or not variables(expr):
        return condition
    result = _restated(expr, mask, facts, unwrappings=4)
    if len(variables(expr)) > 1 and not is_rational(result) and _size(result) + 3 >= _size(condition):
        return _stated(condition.lhs, mask, condition.rhs, facts)
    return _with_plain_bounds(result)


def _with_plain_bounds(condition: Boolean) -> Boolean:
    """ln 4/ln 2 as 2."""
    if isinstance(condition, And | Or):
        return (all_of if isinstance(condition, And) else any_of)(*map(_with_plain_bounds, condition.args))
    if isinstance(condition, Relational) and condition.rhs.has(log) and not variables(condition.rhs):
        bound = expand_log(release(condition.rhs), factor=True)
        if bound.is_Rational:
            return condition.func(condition.lhs, pin(bound), evaluate=False)
    return condition


def _size(condition: Boolean) -> int:
    return 1 + sum(map(_size, condition.args))


def _restated(expr: Expr, mask: int, facts: Facts, unwrappings: int) -> Boolean:
    open_factors = []
    for factor, exponent in sign_factors(expr, facts):
        signs = facts.signs(factor)
        if is_strict(whole := masks.power(signs, exponent)):
            mask = masks.times(mask, whole)
        else:
            open_factors.append((factor, exponent, signs & NONZERO if exponent < 0 else signs))
    if len(open_factors) > _MAX_FACTORS:
        whole = Mul(*(factor**exponent for factor, exponent, _ in open_factors))
        return relation(whole, mask)

    def one(index: int, signs: int) -> Boolean:
        return _factor_relation(open_factors[index][0], signs, facts, unwrappings)

    options = []
    if mask & ZERO:
        options += [one(n, ZERO) for n, (_, exponent, _) in enumerate(open_factors) if exponent > 0]
    if mask & NONZERO == NONZERO:
        return all_of(*(one(n, NONZERO) for n, (_, exponent, _) in enumerate(open_factors) if exponent > 0))
    choices = [
        [NONZERO] if n % 2 == 0 else [s for s in (POSITIVE, NEGATIVE) if s & m] for _, n, m in open_factors
    ]
    for choice in product(*choices):
        if mask & (NEGATIVE if choice.count(NEGATIVE) % 2 else POSITIVE):
            if len(choice) == 1 and options:
                return one(0, choice[0] | ZERO)
            options.append(all_of(*(one(n, sign) for n, sign in enumerate(choice))))
    return any_of(*options)


def sign_factors(expr: Expr, facts: Facts) -> list[tuple[Expr, int]]:
    """Factors with their exponents, whose product has the sign of `expr`."""
    if isinstance(expr, Mul):
        return [item for factor in expr.args for item in sign_factors(factor, facts)]
    if isinstance(expr, Pow) and expr.exp.is_Integer:
        return [(factor, n * int(expr.exp)) for factor, n in sign_factors(expr.base, facts)]
    if isinstance(expr, Pow) and facts.nonnegative(expr.base) and facts.positive(expr.exp):
        return sign_factors(expr.base, facts)
    if not isinstance(expr, Add) or expr.count_ops() > _MAX_OPERATIONS or is_strict(facts.signs(expr)):
        return [(expr, 1)]
    scale, factors = rational_factors(polynomials.with_shared_gammas(expr))
    return [(scale, 1), *factors]


def _factor_relation(factor: Expr, mask: int, facts: Facts, unwrappings: int) -> Boolean:
    possible = facts.signs(factor)
    if within(possible, mask) or not possible & mask:
        return S.true if possible & mask else S.false
    symbols = variables(factor)
    if len(symbols) == 1 and (solved := _by_roots(factor, next(iter(symbols)), mask, facts)) is not None:
        return solved
    best = _arranged(factor, mask, facts)
    # A variable outside every function would only move inside the inverse of one.
    if unwrappings and not any(variables(term) and is_rational(term) for term in Add.make_args(factor)):
        for form in _simpler_forms(factor, facts):
            other = _restated(form, mask, facts, unwrappings - 1)
            if is_rational(other) or _size(other) < _size(best):
                return other
    return best


def _simpler_forms(factor: Expr, facts: Facts) -> list[Expr]:
    """Expressions of the same sign with one function undone."""
    constants = {atom: Dummy(positive=True) for atom in factor.atoms(Pinned)}
    back = {name: atom for atom, name in constants.items()}
    try:
        poly = polynomial(factor.xreplace(constants))
    except TooLarge:
        return []
    if len(poly.terms) == 1:
        shifted = factor.args[0] - 1 if factor.func.__name__ == "log" else None
        return [] if shifted is None else [shifted]
    forms = unwrapped(poly, lambda expr: facts.signs(expr.xreplace(back)))
    return [form.xreplace(back) for form in forms][:2]


def _by_roots(factor: Expr, symbol: Symbol, mask: int, facts: Facts) -> Boolean | None:
    """Bounds on the one symbol of a factor that is linear or quadratic in it."""
    names: dict[Expr, Symbol] = {}
    skeleton = named(factor, names)
    if symbol not in names or any(variables(atom) for atom in names if atom != symbol):
        return None
    back = {name: atom for atom, name in names.items()}
    if not skeleton.is_polynomial(names[symbol]):
        return None
    leading, *rest = (term.xreplace(back) for term in Poly(skeleton, names[symbol]).all_coeffs())
    if not is_strict(facts.signs(leading)) or len(rest) not in (1, 2):
        return None
    mask = masks.times(mask, facts.signs(leading))
    if len(rest) == 1:
        return _stated(symbol, mask, _plain_number(-rest[0] / leading), facts)
    middle = -rest[0] / leading / 2
    square = _plain_number(middle**2 - rest[1] / leading)
    if not facts.positive(square):
        return None
    low, high = (_plain_number(middle) + side * sqrt(square) for side in (-1, 1))
    closed = mask & ZERO
    if mask & NONZERO == NONZERO:
        return all_of(relation(symbol, NONZERO, low), relation(symbol, NONZERO, high))
    if mask & NEGATIVE:
        return all_of(relation(symbol, POSITIVE | closed, low), relation(symbol, NEGATIVE | closed, high))
    return any_of(relation(symbol, masks.flipped(mask), low), relation(symbol, mask, high))


def _plain_number(expr: Expr) -> Expr:
    """Arithmetic on pinned numbers gives one pinned number."""
    if expr.has(Pinned) and (value := polynomial(expr).number) is not None:
        return pin(S(value))
    return expr


def _arranged(factor: Expr, mask: int, facts: Facts) -> Boolean:
    """h·(1 − α) + β − 1 ≥ 0 reads best as a bound on h; r·a − 1 > 0 reads best with no division."""
    options = []
    if is_rational(factor) and len(Add.make_args(factor)) > 2 and not factor.has(Pinned):
        for symbol in sorted(variables(factor), key=rank):
            line = polynomial(factor).linear_in(symbol)
            if line and len(line[0].terms) > 1 and is_strict(side := facts.signs(slope := line[0].as_expr())):
                turn = 1 if side == POSITIVE else -1
                bound = with_common_factors(-turn * line[1].as_expr()) / with_common_factors(turn * slope)
                options.append(_stated(symbol, masks.times(mask, side), bound, facts))
    return min(options, key=_size) if options else _balanced(factor, mask, facts)


def _balanced(factor: Expr, mask: int, facts: Facts) -> Boolean:
    """Terms with a minus sign go to the other side."""
    terms = Add.make_args(expand(factor, deep=False, power_exp=False, power_base=False, log=False))
    constant = _plain_number(Add(*(term for term in terms if not variables(term))))
    left = Add(*(term for term in terms if variables(term) and not term.could_extract_minus_sign()))
    right = left + Add(*(term for term in terms if not variables(term))) - Add(*terms)
    if left == 0:
        left, right, constant, mask = right, left, -constant, masks.flipped(mask)
    if right == 0:
        scale, rest = left.as_independent(*variables(left), as_Add=False)
        if facts.positive(scale):
            return _stated(rest, mask, _plain_number(-constant / scale), facts)
    if right != 0 and facts.positive(constant):
        return _stated(left + constant, mask, right, facts)
    return _stated(left, mask, right - constant, facts)


def _stated(left: Expr, mask: int, right: Expr, facts: Facts) -> Boolean:
    """The relation with its simpler side first, and with no sign in it that cannot occur."""
    possible = facts.signs(left - right)
    if within(possible, mask):
        return S.true
    if possible != ANY and possible != NONZERO:
        mask &= possible

    def order(side: Expr) -> tuple:
        return (
            not variables(side),
            not side.is_Symbol,
            rank(side) if side.is_Symbol else (),
            default_sort_key(side),
        )

    if order(right)[:3] < order(left)[:3]:
        left, right, mask = right, left, masks.flipped(mask)
    return relation(left, mask, right)
