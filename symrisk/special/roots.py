"""Named roots: quantiles and solutions that have no explicit form."""

from __future__ import annotations

from itertools import count
from typing import Any, ClassVar

from sympy import Basic, Dummy, Expr, Integer, Lambda, S, Symbol, sympify

from symrisk.special.functions import as_float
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
        return as_float(self, prec)


class Root(_NamedRoot):
    """Root(Lambda(v, e), low, high): the one zero of the monotone e between low and high."""

    _variable_name = "x"

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        slope = -self.body.diff(symbol) / self.body.diff(self.variable)
        return substitute(slope, {self.variable: self})


class IntegerRoot(_NamedRoot):
    """IntegerRoot(Lambda(k, e), low, high): the least integer k from low to high where the falling e ≤ 0."""

    _variable_name = "k"

    def __new__(cls, function: Lambda, low: Any, high: Any) -> Any:
        # Asked whether a function of it is real, SymPy would try to prove it whole by `simplify`.
        root = super().__new__(cls, function, low, high)
        value = as_float(root, 64)
        return Integer(int(value)) if value is not None and value.is_finite and abs(value) < 2**53 else root

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return S.Zero
