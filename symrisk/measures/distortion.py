"""Distortion risk measures: what follows from the function g alone."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from sympy import Expr, Function, S, Symbol
from sympy.logic.boolalg import Boolean

from symrisk.errors import SymriskError
from symrisk.measures.measure import Measure
from symrisk.parameters import Range, probability
from symrisk.parameters.compound import read_arguments
from symrisk.special.numbers import release, substitute
from symrisk.special.variables import U

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.measures.conversions import Conversion
    from symrisk.results.formula import Formula
    from symrisk.results.verdict import Verdict, Verdicts


class Distortion(Measure):
    """The measure ρ_g(X) = ∫ g(S(x)) dx of a function g that rises from g(0) = 0 to g(1) = 1.

    `Distortion("u^r")` takes g as text or a SymPy expression in u, where `Piecewise`, `Min` and `Max` are
    allowed. A parameter that `where` does not mention is positive, and `var` renames the variable.
    A subclass declares its parameters and a method `g(self, u)`.
    """

    _declared_g: ClassVar[Any]

    def __new__(cls, *args: Any, **keywords: Any) -> Distortion:
        if cls is not Distortion:
            return object.__new__(cls)
        from symrisk.measures.typed import TypedDistortion

        return object.__new__(TypedDistortion)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # The declaration sees pinned numbers and U. Callers reach it through the public `g` below.
        if "g" in vars(cls):
            cls._declared_g = cls.g
            del cls.g

    @cached_property
    def expression(self) -> Expr:
        """g in the engine's variable, with awkward numbers pinned."""
        if self._is_built_in:
            return S.One * self.pinned._declared_g(U)
        from symrisk.validation.families import member_function

        return member_function(self, lambda member: (S.One * member._declared_g(U), S.Zero, S.One), U)

    def g(self, u: Any) -> Expr:
        """The distorted probability g(u), for a number or a symbol."""
        u = _read_probability(u, probability)
        return u if u in (0, 1) else release(substitute(self.expression, {U: u}))

    def quotient(self, u: Any) -> Expr:
        """g(u)/u: the price of a unit of expected loss that has probability u."""
        u = _read_probability(u, Range(0, 1, closed="high"))
        return self.g(u) / u

    def _equation(self) -> tuple[Expr, Expr, Boolean]:
        u = Symbol("u0" if any(symbol.name == "u" for symbol in self.symbols) else "u")
        return Function("g")(u), self.g(u), S.true

    def formula(self, loss: Loss) -> Formula:
        from symrisk.choquet.derivation import distorted

        return distorted(self.expression, loss, self.domain)

    def _as_distortion(self) -> Distortion:
        return self

    def area(self) -> Formula:
        """∫ g(u) du over (0, 1). It is 1/2 for the mean, and more for a measure that loads."""
        return self._integral(self.expression, "Area")

    def quotient_area(self) -> Formula:
        """∫ g(u)/u du over (0, 1), which may be infinite. It is 1 for the mean."""
        return self._integral(self.expression / U, "Quotient area")

    def _integral(self, integrand: Expr, name: str) -> Formula:
        from symrisk.choquet.derivation import definite

        formula = definite(integrand, U, S.Zero, S.One, self.domain)
        return formula.replace(title=f"{name} of {self!r}", parameters=self.symbols)

    def is_concave(self, where: Any = None) -> Verdict:
        """Whether g is concave. A failure comes with two risks whose sum breaks subadditivity."""
        from symrisk.measures.properties.shape import concave

        return self._as_far_as_known(concave(self, where))

    def is_coherent(self, where: Any = None) -> Verdict:
        """Whether the measure is coherent, which is so exactly when g is concave."""
        return self.is_concave(where)

    def is_concave_in_tail(self, alpha: Any = None, where: Any = None) -> Verdict:
        """Whether g is concave on [0, 1 − alpha]. The level defaults to the measure's own `alpha`."""
        from symrisk.measures.properties.shape import concave_in_tail

        return self._as_far_as_known(concave_in_tail(self, alpha, where))

    def is_loading(self, where: Any = None) -> Verdict:
        """Whether g(u) ≥ u, so that the measure is never below the mean."""
        from symrisk.measures.properties.comparison import dominance, narrowed

        return self._as_far_as_known(
            dominance(self.expression, U, narrowed(where, self), f"{self!r} >= Mean()")
        )

    def dominates(self, other: Distortion, where: Any = None) -> Verdict:
        """Whether this measure is at least `other` on every law."""
        from symrisk.measures.properties.comparison import dominance, narrowed

        other = require_distortion(other, "dominates")
        facts = narrowed(where, self, other)
        verdict = dominance(self.expression, other.expression, facts, f"{self!r} >= {other!r}")
        return self._as_far_as_known(verdict, other)

    def _as_far_as_known(self, verdict: Verdict, *others: Distortion) -> Verdict:
        from symrisk.measures.algebra import GRID_DOUBT, rests_on_grid

        if verdict.status != "proved" or not rests_on_grid(self, *others):
            return verdict
        return replace(verdict, status="supported", condition=None, explanation=GRID_DOUBT)

    def attitudes(self, where: Any = None) -> Verdicts:
        """The global, weighted global, local and absolute attitudes: tolerant, neutral or intolerant."""
        from symrisk.measures.properties.attitudes import attitudes
        from symrisk.measures.properties.comparison import narrowed

        return attitudes(self, narrowed(where, self))

    def decompose(self, where: Any = None) -> dict[Distortion, Expr]:
        """The weights of the TVaRs, VaRs, mean and maximum that a g with straight pieces is the sum of."""
        from symrisk.measures.conversions import decomposition
        from symrisk.measures.properties.comparison import narrowed

        return decomposition(self, narrowed(where, self))

    def as_tail_distortion(self, where: Any = None) -> Conversion:
        """The same measure as a `TailDistortion`, with the condition under which it is one."""
        from symrisk.measures.conversions import tail_form
        from symrisk.measures.properties.comparison import narrowed

        return tail_form(self, narrowed(where, self))

    def compose(self, inner: Distortion) -> Distortion:
        """The distortion g(h(u)), where h is `inner`."""
        from symrisk.measures.algebra import Composed

        return Composed(self, require_distortion(inner, "compose"))

    def minimum(self, other: Distortion) -> Distortion:
        """The distortion min(g(u), h(u)), where h is `other`."""
        from symrisk.measures.algebra import Lesser

        return Lesser(self, require_distortion(other, "minimum"))

    def dual(self) -> Distortion:
        """The distortion 1 − g(1 − u), whose value on X is −ρ_g(−X)."""
        from symrisk.measures.algebra import Dual

        return self.original if isinstance(self, Dual) else Dual(self)


def require_distortion(candidate: Any, use: str) -> Distortion:
    """Return `candidate`, or raise if it is not a distortion."""
    if isinstance(candidate, Measure) and (distortion := candidate._as_distortion()) is not None:
        return distortion
    raise SymriskError(
        f'{use} needs a distortion, such as PH(r=0.8) or Distortion("sqrt(u)"), but got {candidate!r}'
    )


def _read_probability(u: Any, allowed: Range) -> Expr:
    value = Symbol("u") if u is None else read_arguments(u=u)["u"]
    allowed.require("u", value)
    return value
