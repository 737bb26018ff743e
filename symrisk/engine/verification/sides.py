"""One side of a claim, and its value in one case: finite, infinite or undefined."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy
from sympy import Add, Expr, Ge, Gt, Mul, Ne, Piecewise, S, Symbol, factor_terms, floor
from sympy.logic.boolalg import Boolean

from symrisk.calculus.facts import Facts
from symrisk.calculus.tails import limit
from symrisk.results.formula import Formula
from symrisk.special import Phiinv, betainv, gammainv, parameters_of, pin, substitute, tinv

MEANINGLESS = S.ComplexInfinity
"""The value of a side that divides by zero or leaves the real line. It equals nothing, not even itself."""


@dataclass(frozen=True)
class Side:
    """An expression as it was written, in which some symbols stand for derived formulas."""

    written: Expr
    parts: Mapping[Symbol, Formula] = field(default_factory=dict)

    @classmethod
    def of(cls, value: Formula | Expr) -> Side:
        if not isinstance(value, Formula):
            return cls(value)
        slot = sympy.Dummy("value")
        return cls(slot, {slot: value})

    @cached_property
    def formula(self) -> Formula:
        if not self.parts:
            return Formula(self.written)
        if self.written in self.parts:
            return self.parts[self.written]
        first, *others = self.parts.values()
        return first.apply(lambda *values: self._filled(dict(zip(self.parts, values, strict=True))), *others)

    @property
    def expr(self) -> Expr:
        """The value wherever every part is finite."""
        return self._filled({slot: part.expr for slot, part in self.parts.items()})

    @property
    def symbols(self) -> list[Symbol]:
        own = (symbol for symbol in parameters_of(self.written) if symbol not in self.parts)
        return list(
            dict.fromkeys([*(s for part in self.parts.values() for s in part.symbols.values()), *own])
        )

    def _filled(self, values: Mapping[Symbol, Expr]) -> Expr:
        return substitute(self.written, values)

    def value(self, facts: Facts, domain: Facts) -> Expr:
        """The pinned value with no branches, or ±∞, nan or `MEANINGLESS`. It may raise `Fork`.

        On a closed edge of the `domain`, such as TVaR's α = 0, a form like α·log α is read as its limit.
        """
        finite = {
            slot: _branch(part.expr, facts)
            for slot, part in self.parts.items()
            if part.finite_if is None or facts.decide(pin(part.finite_if))
        }
        infinite = self.parts.keys() - finite.keys()
        is_defined = _is_defined(pin(self.written), finite, infinite, facts)
        if not infinite:
            value = _branch(self._filled(finite), facts) if is_defined else MEANINGLESS
            is_lost = value is MEANINGLESS or (value.has(S.NaN) and not self.written.has(S.NaN))
            is_lost |= any(part.is_infinite for node in value.atoms(Add, Mul) for part in node.args)
            return _at_edge(pin(self.expr), facts, domain) if is_lost else value
        if not is_defined:
            return MEANINGLESS
        whole = self.formula
        is_finite = whole.finite_if is None or facts.decide(pin(whole.finite_if))
        return _branch(whole.expr if is_finite else whole.otherwise, facts)


def _branch(expr: Expr, facts: Facts) -> Expr:
    resolved = facts.resolve(pin(expr))
    return MEANINGLESS if resolved.has(S.ComplexInfinity) else resolved


def _at_edge(expr: Expr, facts: Facts, domain: Facts) -> Expr:
    for symbol, edge in facts.equalities.items():
        side = domain.nonnegative(symbol - edge) - domain.nonpositive(symbol - edge)
        if side and expr.has(symbol):
            others = Facts(substitute(facts.condition, {symbol: edge}))
            found = limit(expr, symbol, edge, side, others)
            if found is not None:
                return _branch(found, facts)
    return MEANINGLESS


def _is_defined(expr: Expr, values: Mapping[Symbol, Expr], skipped: set[Symbol], facts: Facts) -> bool:
    """Whether every operation that the written expression reaches has a real value."""
    if not isinstance(expr, Expr) or expr.is_Atom or getattr(expr, "bound_symbols", None):
        return True
    if isinstance(expr, Piecewise):
        for value, condition in expr.args:
            if condition.free_symbols & skipped:
                return True
            if facts.decide(substitute(condition, values)):
                return _is_defined(value, values, skipped, facts)
        return False
    if not all(_is_defined(argument, values, skipped, facts) for argument in expr.args):
        return False
    if expr.is_Add or expr.is_Mul or expr.free_symbols & skipped:
        return True
    arguments = [facts.resolve(substitute(a, values)) if isinstance(a, Expr) else a for a in expr.args]
    return all(facts.decide(condition) for condition in _requirements(type(expr), arguments, facts))


def _requirements(kind: type, arguments: list[Expr], facts: Facts) -> Iterator[Boolean]:
    """What a function asks of its arguments, where that is simple to state."""
    first = arguments[0]
    if kind is sympy.Pow:
        exponent = arguments[1]
        if not facts.integer(exponent):
            yield Ge(first, 0)
        factors = [] if facts.nonnegative(exponent) else Mul.make_args(factor_terms(first))
        for base, _ in (factor.as_base_exp() for factor in factors):
            if not isinstance(base, sympy.gamma | sympy.beta) and not facts.nonzero(base):
                yield Ne(base, 0) | Ge(exponent, 0)
    elif kind is sympy.log:
        yield Gt(first, 0)
    elif kind in (sympy.gamma, sympy.beta, sympy.polygamma):
        for z in arguments[1:] if kind is sympy.polygamma else arguments:
            yield Gt(z, 0) | Ne(z, floor(z))
    elif kind in (Phiinv, tinv):
        yield Gt(first, 0) & Gt(1, first)
    elif kind in (gammainv, betainv):
        yield Ge(first, 0) & Ge(1, first)
    elif kind in (sympy.asin, sympy.acos, sympy.atanh):
        yield (Gt if kind is sympy.atanh else Ge)(1, first**2)
    elif kind in (sympy.uppergamma, sympy.lowergamma):
        yield Ge(arguments[1], 0)
    elif kind is sympy.LambertW:
        yield Ge(first, -sympy.exp(-1))
