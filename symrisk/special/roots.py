"""Named roots: quantiles and solutions that have no explicit form."""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import Any, ClassVar

from sympy import Basic, Dummy, Expr, Float, Integer, Lambda, Rational, S, Symbol, sympify

from symrisk.special.numbers import substitute


class _NamedRoot(Expr):
    """The bound variable is renamed on construction, so equal roots compare equal and never bind X or U."""

    is_commutative = True
    is_extended_real = True
    _variable_name: ClassVar[str]

    def __new__(cls, function: Lambda, low: Any, high: Any) -> _NamedRoot:
        (variable,), body = function.variables, function.expr
        taken = (
            substitute(body, {variable: Dummy()}).atoms(Dummy)
            if body.has(Lambda)
            else body.atoms(Dummy) - {variable}
        )
        candidates = (Dummy(cls._variable_name, dummy_index=index, real=True) for index in count(100))
        canonical = next(candidate for candidate in candidates if candidate not in taken)
        if canonical != variable:
            function = Lambda(canonical, substitute(body, {variable: canonical}))
        return Expr.__new__(cls, function, sympify(low, strict=True), sympify(high, strict=True))

    @property
    def variable(self) -> Symbol:
        return self.args[0].variables[0]

    @property
    def body(self) -> Expr:
        return self.args[0].expr

    @property
    def low(self) -> Expr:
        return self.args[1]

    @property
    def high(self) -> Expr:
        return self.args[2]

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_subs(self, old: Basic, new: Basic) -> Expr | None:
        return substitute(self, {old: new}) if old.is_Symbol else None

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return self.low.is_extended_nonnegative or None

    # SymPy would otherwise solve the equation for each question about a sign.
    def _eval_is_extended_positive(self) -> bool | None:
        return self.low.is_extended_positive or None

    def _eval_is_extended_negative(self) -> bool | None:
        return self.high.is_extended_negative or None

    def _eval_evalf(self, prec: int) -> Expr | None:
        value = None if self.free_symbols else _solved(self, -(-prec // 32) * 32)
        return None if value is None else Float(value, precision=prec)

    def _solve(self, prec: int) -> Expr | None:
        raise NotImplementedError

    def _body_at(self, point: Expr, digits: int) -> Expr:
        return substitute(self.body, {self.variable: point}).evalf(digits)


@lru_cache(maxsize=256)
def _solved(root: _NamedRoot, prec: int) -> Expr | None:
    return root._solve(prec)


class Root(_NamedRoot):
    """Root(Lambda(v, e), low, high): the one zero of the monotone e between low and high."""

    _variable_name = "x"

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        slope = -self.body.diff(symbol) / self.body.diff(self.variable)
        return substitute(slope, {self.variable: self})

    def _solve(self, prec: int) -> Expr | None:
        from symrisk.special.multiprecision.context import NotReal, Stalled, working
        from symrisk.special.multiprecision.zeros import monotone_zero

        bits = prec + 32
        with working(bits) as ctx:

            def body(point: Any) -> Any:
                value = self._body_at(Float(point, precision=bits), bits // 3)
                if not (value.is_Number and value.is_extended_real):
                    raise NotReal
                return ctx.convert(value._to_mpmath(bits))

            low, high = (ctx.convert(end._to_mpmath(bits)) for end in (self.low, self.high))
            try:
                return Float(monotone_zero(ctx, body, low, high, prec + 10), precision=prec)
            except (NotReal, Stalled):
                return None


class IntegerRoot(_NamedRoot):
    """IntegerRoot(Lambda(k, e), low, high): the least integer k from low to high where the falling e ≤ 0."""

    _variable_name = "k"

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return S.Zero

    def _solve(self, prec: int) -> Expr | None:
        from symrisk.special.multiprecision.context import Stalled
        from symrisk.special.multiprecision.zeros import least_integer

        digits = max(prec // 3, 40)
        # SymPy marks a sum that cancelled entirely, as it does at a tie, by a precision of one bit.
        tie = Rational(1, 10**digits)

        def reached(k: int) -> bool:
            value = self._body_at(Integer(k), digits)
            return bool(value <= 0 or (value.is_Float and value._prec == 1 and value < tie))

        low, high = (None if end.is_infinite else int(end) for end in (self.low, self.high))
        try:
            return Float(least_integer(reached, low, high), precision=prec)
        except Stalled:
            return None
