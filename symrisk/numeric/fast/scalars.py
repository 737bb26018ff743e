"""Straight-line Python for a call on plain numbers, where NumPy's overhead would be most of the time.

It keeps the same running error bound as the arrays do. At the least doubt it returns None and leaves the
point to them. Its source holds only generated names, never a user's text.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np
from sympy import Abs, And, Basic, Expr, Max, Min, Mul, Not, Or, Piecewise, S, Symbol, exp, log

from symrisk.numeric.fast.exact import fraction_of, is_decimal
from symrisk.numeric.fast.machine.definitions import ALWAYS
from symrisk.special.float64.routine import ROUNDING
from symrisk.special.float64.table import ROUTINES


class _Unsupported(Exception):
    pass


@dataclass(frozen=True)
class _Term:
    """The source of a value. Its relative error is `fixed` plus the variables in `running`."""

    code: str
    fixed: float = 0.0
    running: tuple[str, ...] = ()

    @property
    def is_exact(self) -> bool:
        return not self.fixed and not self.running

    def error(self, more: float = 0.0) -> str:
        return f"({' + '.join([*self.running, repr(self.fixed + more)])})"


def scalar_function(
    expr: Expr, symbols: Mapping[str, Symbol], guards: Sequence[Basic], tolerance: float
) -> Callable[[Mapping[str, Any]], float | None]:
    writer = _Writer()
    try:
        writer.write(expr, symbols, guards, tolerance)
    except _Unsupported:
        return lambda values: None
    ending = [" except (ArithmeticError, KeyError, TypeError, ValueError):", "  return None"]
    source = "\n".join(["def quick(values):", " try:", *writer.lines, *ending])
    exec(source, writer.names)  # noqa: S102
    return np.errstate(all="ignore")(writer.names["quick"]) if writer.uses_numpy else writer.names["quick"]


def _as_float(value: Any) -> float:
    if isinstance(value, (int, np.floating, np.integer)):
        return float(value)
    raise TypeError


class _Writer:
    def __init__(self) -> None:
        self.names: dict[str, Any] = {
            "as_float": _as_float,
            "exp": math.exp,
            "log": math.log,
            "power": math.pow,
        }
        self.lines: list[str] = []
        self.known: dict[Basic, _Term] = {}
        self.depth = 2
        self.numbers = count()
        self.uses_numpy = False

    def write(
        self, expr: Expr, symbols: Mapping[str, Symbol], guards: Sequence[Basic], tolerance: float
    ) -> None:
        self.require(f"len(values) == {len(symbols)}")
        for name, symbol in symbols.items():
            variable = self.assign(f"values[{self.outside(name)}]")
            self.line(f"if type({variable}) is not float: {variable} = as_float({variable})")
            self.known[symbol] = _Term(variable)
            self.require(f"{variable} == {variable}")
        for guard in guards:
            for part in And.make_args(guard):
                self.require(self.condition(part))
        result = self.term(expr)
        self.line(
            f"if {result.error()} < {tolerance!r} and -1e300 < {result.code} < 1e300: return {result.code}"
        )

    def line(self, code: str) -> None:
        self.lines.append(" " * self.depth + code)

    def require(self, test: str) -> None:
        self.line(f"if not ({test}): return None")

    def fresh(self) -> str:
        return f"v{next(self.numbers)}"

    def assign(self, code: str) -> str:
        self.line(f"{(variable := self.fresh())} = {code}")
        return variable

    def outside(self, value: object) -> str:
        self.names[name := self.fresh()] = value
        return name

    def moderate(self, code: str, unless: str = "") -> str:
        """Products of values in this range neither overflow nor underflow on the way."""
        variable = self.assign(code)
        self.require(f"1e-70 < {variable} < 1e70 or -1e70 < {variable} < -1e-70{unless}")
        return variable

    def term(self, expr: Basic) -> _Term:
        if expr not in self.known:
            self.known[expr] = self._written(expr)
        return self.known[expr]

    def _written(self, expr: Basic) -> _Term:
        if (fraction := fraction_of(expr)) is not None:
            if fraction and not 1e-70 < abs(fraction) < 1e70:
                raise _Unsupported
            return _Term(f"({float(fraction)!r})", 0.0 if Fraction(float(fraction)) == fraction else ROUNDING)
        if expr in (S.Infinity, S.NegativeInfinity, S.NaN):
            return _Term(self.outside(float(expr)))
        if expr.is_NumberSymbol:
            return _Term(repr(float(expr)), ROUNDING)
        if expr.is_Add:
            return self._sum([self.term(term) for term in expr.args])
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow:
            return self._power(self.term(expr.base), self.term(expr.exp))
        if isinstance(expr, Piecewise):
            return self._piecewise(expr)
        if (name := type(expr).__name__) in ALWAYS:
            return self.term(ALWAYS[name](*expr.args))
        if not isinstance(expr, (exp, log, Abs, Min, Max)) and name not in ROUTINES:
            raise _Unsupported
        return self._function(expr, [self.term(argument) for argument in expr.args])

    def _sum(self, terms: list[_Term]) -> _Term:
        total = self.assign(" + ".join(term.code for term in terms))
        partial_sums = (len(terms) - 2) * ROUNDING
        parts = [f"abs({t.code})*{t.error(partial_sums)}" for t in terms if partial_sums or not t.is_exact]
        if not parts:
            return _Term(total, ROUNDING)
        spread = self.assign(" + ".join(parts))
        return _Term(total, ROUNDING, (self.assign(f"{spread} and {spread}/abs({total})"),))

    def _product(self, expr: Expr) -> _Term:
        if expr.args[0] == -1 and len(expr.args) == 2:
            inner = self.term(expr.args[1])
            return _Term(self.assign(f"-{inner.code}"), inner.fixed, inner.running)
        divides = [factor.is_Pow and factor.exp == -1 for factor in expr.args]
        above = [self.term(f) for f, below in zip(Mul.make_args(expr), divides, strict=True) if not below]
        below = [
            self._small_error(self.term(f.base)) for f, below in zip(expr.args, divides, strict=True) if below
        ]
        code = ("*".join(term.code for term in above) or "1.0") + "".join(f"/{term.code}" for term in below)
        zero = "".join(f" or {term.code} == 0" for term in above)
        factors = above + below
        fixed = sum(term.fixed + ROUNDING for term in factors)
        return _Term(
            self.moderate(code, zero), fixed, tuple(name for term in factors for name in term.running)
        )

    def _small_error(self, term: _Term) -> _Term:
        if term.running:
            self.require(f"{term.error()} < 0.01")
        return term

    def _power(self, base: _Term, exponent: _Term) -> _Term:
        value = self.moderate(f"power({self._small_error(base).code}, {exponent.code})")
        parts = [] if base.is_exact else [f"abs({exponent.code})*{base.error()}"]
        if not exponent.is_exact:
            parts.append(f"abs(log({value}))*{exponent.error()}")
        return _Term(value, 2 * ROUNDING, (self.assign(" + ".join(parts)),) if parts else ())

    def _function(self, expr: Expr, arguments: list[_Term]) -> _Term:
        x, listed = arguments[0], ", ".join(argument.code for argument in arguments)
        if isinstance(expr, exp):
            return _Term(
                self.moderate(f"exp({x.code})"), 2 * ROUNDING, (self.assign(f"abs({x.code})*{x.error()}"),)
            )
        if isinstance(expr, log):
            value = self.assign(f"log({self._small_error(x).code})")
            return _Term(
                value, 2 * ROUNDING, () if x.is_exact else (self.assign(f"{x.error()}/abs({value})"),)
            )
        if isinstance(expr, (Abs, Min, Max)):
            errors = [self._small_error(argument) for argument in arguments]
            value = self.assign(f"{type(expr).__name__.lower()}({listed})")
            return _Term(
                value, max(e.fixed for e in errors), tuple(name for e in errors for name in e.running)
            )
        self.uses_numpy = True
        routine = ROUTINES[type(expr).__name__]
        function = self.outside(routine.value)
        value = self.moderate(f"float({function}({listed}))")

        def bound(rule: Any) -> str:
            return f"{self.outside(rule)}({value}, {listed})" if callable(rule) else repr(rule)

        parts = [bound(routine.error)]
        for place, argument in enumerate(arguments):
            if argument.is_exact:
                continue
            if place < len(routine.conditions):
                parts.append(f"{argument.error()}*{bound(routine.conditions[place])}")
            else:
                nudged = [
                    f"{a.code}*(1 - {a.error(4 * ROUNDING)})" if a is argument else a.code for a in arguments
                ]
                parts.append(f"abs({function}({', '.join(nudged)})/{value} - 1)")
        return _Term(value, 0.0, (self.assign(f"float({' + '.join(parts)})"),))

    def _piecewise(self, expr: Piecewise) -> _Term:
        value, error = self.fresh(), self.fresh()
        known, depth = self.known, self.depth
        if len(expr.args) + depth > 40:
            raise _Unsupported
        self.known = dict(known)
        for branch, condition in expr.args:
            self.line(f"if {self.condition(condition)}:")
            tested, self.known = self.known, dict(self.known)
            self.depth += 1
            term = self.term(branch)
            self.line(f"{value} = {term.code}; {error} = {term.error()}")
            self.depth -= 1
            self.line("else:")
            self.known = tested
            self.depth += 1
        self.line("return None")
        self.known, self.depth = known, depth
        return _Term(value, 0.0, (error,))

    def condition(self, condition: Basic) -> str:
        if condition in (S.true, S.false):
            return repr(bool(condition))
        if isinstance(condition, Not):
            return f"(not {self.condition(condition.args[0])})"
        if isinstance(condition, (And, Or)):
            return f"({f' {type(condition).__name__.lower()} '.join(map(self.condition, condition.args))})"
        if not condition.is_Relational:
            raise _Unsupported
        left, right = map(self.term, condition.args)
        if not all(
            is_decimal(side) or (side.is_Symbol and fraction_of(side) is None) for side in condition.args
        ):
            # The decimals may order two sides differently unless they are well apart.
            sizes = [self.term(s).code for s in sorted(condition.free_symbols, key=str) if s in self.known]
            margin = " + ".join(f"abs({code})" for code in [left.code, right.code, *sizes])
            self.require(
                f"abs({left.code} - {right.code}) > (1e-12 + {left.error()} + {right.error()})*({margin})"
            )
        return f"{left.code} {condition.rel_op} {right.code}"
