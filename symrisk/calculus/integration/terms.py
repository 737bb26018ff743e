"""Expands an integrand into terms: powers of linear factors (lines), one exponential, and the rest."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy import Abs, Add, Expr, Mul, Pow, S, Symbol, cosh, coth, exp, gamma, log, pi, sech, sinh, sqrt, tanh

from symrisk.calculus.algebra import SEALED, plain_exponent, positive_factors, simplify_powers
from symrisk.signs.factoring import factored, rational_factors, vanishes
from symrisk.signs.facts import Facts
from symrisk.special import SYMMETRIC_QUANTILES, phi, tpdf
from symrisk.special.numbers import build

MOST_TERMS = 80
_HIGHEST_EXPANDED_POWER = 12


class TooManyTerms(Exception):
    """Expanding the integrand would take it past the bound of the search."""


class Line(NamedTuple):
    """The factor (direction·(t − root))^power. Its base is positive unless the power is an integer."""

    root: Expr
    direction: int
    power: Expr

    def base(self, t: Expr) -> Expr:
        return t - self.root if self.direction > 0 else self.root - t

    @property
    def is_polynomial(self) -> bool:
        return bool(self.power.is_Integer and 0 <= self.power <= 2 * _HIGHEST_EXPANDED_POWER)


@dataclass(frozen=True)
class Term:
    """constant · Π lines · exp(exponent) · Π base^power over `others`."""

    constant: Expr = S.One
    lines: tuple[Line, ...] = ()
    exponent: Expr = S.Zero
    others: tuple[tuple[Expr, Expr], ...] = ()

    def expr(self, t: Expr) -> Expr:
        lines = (line.base(t) ** line.power for line in self.lines)
        return Mul(self.constant, *lines, exp(self.exponent), *(base**power for base, power in self.others))

    @property
    def bare(self) -> Term:
        return replace(self, constant=S.One)

    @property
    def reciprocal(self) -> Term:
        lines = tuple(line._replace(power=-line.power) for line in self.lines)
        return Term(1 / self.constant, lines, -self.exponent, tuple((b, -power) for b, power in self.others))

    def __mul__(self, other: Term) -> Term:
        constant = self.constant * other.constant
        lines = {line.root: line for line in self.lines}
        for new in other.lines:
            old = lines.get(new.root, new._replace(power=S.Zero))
            kept, turned = (new, old) if old.power.is_Integer else (old, new)
            if kept.direction != turned.direction:
                constant *= S.NegativeOne**turned.power
            lines[new.root] = kept._replace(power=plain_exponent(old.power + new.power))
        others = dict(self.others)
        for base, power in other.others:
            if base.is_Add and -base in others:
                if power.is_Integer:
                    base, constant = -base, constant * S.NegativeOne**power
                elif others[-base].is_Integer:
                    constant *= S.NegativeOne ** others[-base]
                    others[base] = others.pop(-base)
            others[base] = plain_exponent(others.get(base, S.Zero) + power)
        return Term(
            constant,
            tuple(
                sorted((line for line in lines.values() if line.power != 0), key=lambda n: n.root.sort_key())
            ),
            self.exponent + other.exponent,
            tuple(
                sorted((item for item in others.items() if item[1] != 0), key=lambda item: item[0].sort_key())
            ),
        )


@lru_cache(maxsize=20_000)
def coefficients(expr: Expr, t: Symbol) -> dict[int, Expr] | None:
    """The coefficient of each integer power of t, or None if `expr` is not a sum of such powers."""
    if not expr.has(t):
        return {0: expr}
    if expr == t:
        return {1: S.One}
    if expr.is_Pow and expr.base == t and expr.exp.is_Integer:
        return {int(expr.exp): S.One}
    is_power = expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= 2 * _HIGHEST_EXPANDED_POWER
    if not (is_power or expr.is_Add or expr.is_Mul):
        return None
    result: dict[int, Expr] = {} if expr.is_Add else {0: S.One}
    for argument in [expr.base] * int(expr.exp) if is_power else expr.args:
        part = coefficients(argument, t)
        if part is None:
            return None
        if expr.is_Add:
            pairs = [*result.items(), *part.items()]
        else:
            pairs = [(m + n, a * b) for m, a in result.items() for n, b in part.items()]
        result = {n: Add(*(c for m, c in pairs if m == n)) for n in sorted({n for n, _ in pairs})}
    return {n: c for n, c in result.items() if not (c == 0 or (c.is_Add and vanishes(c)))}


def linear(expr: Expr, t: Symbol) -> tuple[Expr, Expr] | None:
    """The intercept and slope, if `expr` is linear in t and not constant."""
    found = coefficients(expr, t)
    if found is None or 1 not in found or not found.keys() <= {0, 1}:
        return None
    return found.get(0, S.Zero), found[1]


@lru_cache(maxsize=2048)
def terms_of(expr: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    """Expand a real expression in t. `facts` holds the range of t."""
    if not expr.has(t):
        return (Term(expr),) if expr != 0 else ()
    if expr == t:
        return (Term(lines=(Line(S.Zero, 1, S.One),)),)
    if expr.is_Add:
        return _gathered((term for part in expr.args for term in terms_of(part, t, facts)), facts)
    if expr.is_Mul:
        return _product(_factors_of_product(expr, t, facts), t, facts)
    if expr.is_Pow and not expr.exp.has(t):
        return _power(expr.base, expr.exp, t, facts)
    if expr.is_Pow:
        return _exponential(expr.exp * log(expr.base), t, facts)
    if isinstance(expr, exp):
        return _exponential(expr.args[0], t, facts)
    if isinstance(expr, log):
        return _logarithm(expr.args[0], t, facts)
    return _function(expr, t, facts)


def normal(expr: Expr, t: Symbol, facts: Facts) -> Expr:
    """The expression rebuilt from its terms."""
    terms = terms_of(expr, t, facts)
    return Add(*(replace(term, constant=simplify_powers(term.constant, facts)).expr(t) for term in terms))


def line_of(expr: Expr, t: Symbol, facts: Facts) -> tuple[Expr, Line] | None:
    """A positive linear expression as a positive constant times a line, if the sign of its slope is known."""
    found = linear(expr, t)
    if found is None:
        return None
    direction = 1 if facts.positive(found[1]) else -1 if facts.negative(found[1]) else 0
    return (direction * found[1], Line(_root(*found, facts), direction, S.One)) if direction else None


def _root(intercept: Expr, slope: Expr, facts: Facts) -> Expr:
    return factored(simplify_powers(-intercept / slope, facts))


def _factors_of_product(expr: Expr, t: Symbol, facts: Facts) -> list[tuple[Term, ...]]:
    """A sum stays whole where another factor is a power of it, so that the two merge."""
    parts = {factor: terms_of(factor, t, facts) for factor in expr.args}
    roots = {line.root for terms in parts.values() if len(terms) == 1 for line in terms[0].lines}
    for factor, terms in parts.items():
        base, power = factor.as_base_exp()
        found = linear(base, t) if len(terms) > 1 and power.is_Integer else None
        if found is not None and _root(*found, facts) in roots:
            parts[factor] = (Term(found[1] ** power, (Line(_root(*found, facts), 1, power),)),)
    return list(parts.values())


def _gathered(terms: Iterable[Term], facts: Facts) -> tuple[Term, ...]:
    constants: dict[Term, list[Expr]] = {}
    for term in terms:
        constants.setdefault(term.bare, []).append(term.constant)
    if len(constants) > MOST_TERMS:
        raise TooManyTerms
    totals = ((bare, Add(*parts), len(parts)) for bare, parts in constants.items())
    return tuple(
        replace(bare, constant=total)
        for bare, total, count in totals
        if count == 1 or not vanishes(simplify_powers(total, facts))
    )


def _product(factors: Iterable[tuple[Term, ...]], t: Symbol, facts: Facts) -> tuple[Term, ...]:
    result: tuple[Term, ...] = (Term(),)
    for terms in factors:
        result = _gathered((left * right for left in result for right in terms), facts)
    return _gathered((part for term in result for part in _opened(term, t, facts)), facts)


def _opened(term: Term, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    """Expand a sum whose merged power has become a positive integer."""
    for item in term.others:
        base, power = item
        if (base.is_Add or base.is_Mul) and power.is_Integer and 0 < power <= _HIGHEST_EXPANDED_POWER:
            rest = replace(term, others=tuple(other for other in term.others if other is not item))
            return _product([(rest,), _power(base, power, t, facts)], t, facts)
    return (term,)


def _power(base: Expr, power: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    power = plain_exponent(power)
    if power.is_Integer and 0 <= power <= _HIGHEST_EXPANDED_POWER:
        return _product([terms_of(base, t, facts)] * int(power), t, facts)
    base = normal(base, t, facts)
    if (line := _common_line(base, t, facts)) is not None:
        rest = Add(*((term * Term(lines=(line,)).reciprocal).expr(t) for term in terms_of(base, t, facts)))
        lifted = Term(lines=(line._replace(power=plain_exponent(line.power * power)),))
        return _product([(lifted,), _power(rest, power, t, facts)], t, facts)
    if power.is_Integer:
        number, factors = rational_factors(base)
        parts = [(Term(number**power),), *(_whole_power(b, k * power, t, facts) for b, k in factors)]
    else:
        parts = [
            _real_power(b, plain_exponent(k * power), t, facts) for b, k in positive_factors(base, facts)
        ]
    return _product(parts, t, facts)


def _common_line(base: Expr, t: Symbol, facts: Facts) -> Line | None:
    """The factor t of a·t + b·t^c, which factoring misses because it takes t^c for a variable of its own."""
    terms = terms_of(base, t, facts) if base.is_Add else ()
    if len(terms) != 2 or any(
        len(term.lines) != 1 or term != Term(term.constant, term.lines) for term in terms
    ):
        return None
    first, second = sorted((term.lines[0] for term in terms), key=lambda line: line.power.count_ops())
    is_hidden = first[:2] == second[:2] and not (first.power - second.power).is_Integer
    return first if is_hidden and facts.positive(first.base(t)) else None


def _whole_power(factor: Expr, power: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    if not factor.has(t):
        return (Term(factor**power),)
    if factor.is_Pow or isinstance(factor, exp):
        base, inner = (S.Exp1, factor.args[0]) if isinstance(factor, exp) else factor.args
        return (
            _exponential(inner * power, t, facts) if base is S.Exp1 else _power(base, inner * power, t, facts)
        )
    found = linear(factor, t)
    if found is None:
        return _rationalised(factor, power, t, facts) or (Term(others=((factor, power),)),)
    return (Term(found[1] ** power, (Line(_root(*found, facts), 1, power),)),)


def _rationalised(factor: Expr, power: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    """Clear a square root from a denominator, where the conjugate leaves just one term there."""
    roots = [p for p in factor.atoms(Pow) if p.exp == S.Half and p.has(t)]
    found = linear(factor, roots[0]) if len(roots) == 1 and power < 0 else None
    if found is None:
        return ()
    norm = terms_of(found[0] ** 2 - found[1] ** 2 * roots[0].base, t, facts)
    if len(norm) != 1:
        return ()
    conjugate = found[0] - found[1] * roots[0]
    return _product([_power(conjugate, -power, t, facts), *[(norm[0].reciprocal,)] * int(-power)], t, facts)


def _real_power(factor: Expr, power: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    if factor is S.Exp1:
        return _exponential(power, t, facts)
    if not factor.has(t):
        return (Term(build(Pow, factor, power)),)
    found = line_of(factor, t, facts)
    if found is None:
        return (Term(others=((factor, power),)),)
    return (Term(build(Pow, found[0], power), (found[1]._replace(power=power),)),)


def _exponential(argument: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    parts: list[tuple[Term, ...]] = []
    for term in terms_of(argument, t, facts):
        inner, constant = term.bare.expr(t), simplify_powers(term.constant, facts)
        if inner == 1:
            parts.append((Term(build(exp, constant)),))
        elif isinstance(inner, log):
            parts.append(_power(inner.args[0], constant, t, facts))
        elif isinstance(inner, sp.asinh) and constant.is_Integer:
            y = inner.args[0] if constant > 0 else -inner.args[0]
            parts.append(_power(y + sqrt(1 + y**2), abs(constant), t, facts))
        else:
            parts.append((Term(exponent=Add(*(c * inner for c in Add.make_args(plain_exponent(constant))))),))
    return _product(parts, t, facts)


def _logarithm(argument: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    terms: list[Term] = []
    for base, power in positive_factors(normal(argument, t, facts), facts):
        if base is S.Exp1 or not base.has(t):
            terms += terms_of(power * log(base), t, facts)
            continue
        found = line_of(base, t, facts)
        if found is not None:
            terms += terms_of(power * log(found[0]), t, facts)
            base = found[1].base(t)
        terms.append(Term(power, others=((log(base), S.One),)))
    return _gathered(terms, facts)


def _function(expr: Expr, t: Symbol, facts: Facts) -> tuple[Term, ...]:
    if isinstance(expr, SEALED) or not expr.is_Function:
        return (Term(others=((expr, S.One),)),)
    y = expr.args[0]
    if isinstance(expr, phi):
        return terms_of(exp(-(y**2) / 2) / sqrt(2 * pi), t, facts)
    if isinstance(expr, tpdf):
        nu = expr.args[1]
        height = gamma((nu + 1) / 2) / gamma(nu / 2) / sqrt(nu * pi)
        return terms_of(height * (1 + y**2 / nu) ** (-(nu + 1) / 2), t, facts)
    if isinstance(expr, (sinh, cosh, tanh, coth, sech)):
        return terms_of(expr.rewrite(exp, deep=False), t, facts)
    if isinstance(expr, (sp.betainc, sp.betainc_regularized)) and (plain := _with_shape_one(expr, facts)):
        return terms_of(plain, t, facts)
    if isinstance(expr, Abs) and (facts.nonnegative(y) or facts.nonpositive(y)):
        return terms_of(y if facts.nonnegative(y) else -y, t, facts)
    arguments = [normal(a, t, facts) if isinstance(a, Expr) and a.has(t) else a for a in expr.args]
    if isinstance(expr, SYMMETRIC_QUANTILES) and arguments[0].as_coeff_Add()[0] == 1:
        return terms_of(-expr.func(1 - arguments[0], *arguments[1:]), t, facts)
    rebuilt = build(expr.func, *arguments)
    if rebuilt.func is expr.func:
        return (Term(others=((rebuilt, S.One),)),)
    return terms_of(rebuilt, t, facts)


def _with_shape_one(call: Expr, facts: Facts) -> Expr | None:
    """An incomplete beta function is a difference of powers if either shape is 1."""
    a, b, low, high = call.args
    if 1 not in (a, b) or not facts.positive(a * b):
        return None
    share = high**a - low**a if b == 1 else (1 - low) ** b - (1 - high) ** b
    return share / (a * b) if isinstance(call, sp.betainc) else share
