"""Sums of multiples of measures, such as VaR(0.995) − Mean()."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from sympy import Add, And, Expr, cancel

from symrisk.errors import SymriskError
from symrisk.measures.algebra import Combination, spell_sum
from symrisk.measures.distortion import Distortion
from symrisk.measures.measure import Measure
from symrisk.parameters import real
from symrisk.parameters.compound import Assembled, read_arguments
from symrisk.parameters.weights import without_rounding

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.results.formula import Formula


class LinearCombination(Assembled, Measure):
    """A weighted sum of measures that need not be a distortion. It is undefined where it is ∞ − ∞."""

    weights: tuple[Expr, ...]
    terms: tuple[Measure, ...]

    def __init__(self, weights: tuple[Expr, ...], terms: tuple[Measure, ...]) -> None:
        self._hold(weights=weights, terms=terms)

    def formula(self, loss: Loss) -> Formula:
        return self.total([term.formula(loss) for term in self.terms])

    def total(self, parts: Sequence[Formula]) -> Formula:
        """The value, from that of each term."""
        from symrisk.choquet.combining import as_part, function_of
        from symrisk.results.formula import Formula

        first, *rest = (
            part * Formula(weight, self.domain) for weight, part in zip(self.weights, parts, strict=True)
        )
        plain = sum(rest, first)
        if plain.finite_if is None:
            return plain

        def weighed(*values: Expr) -> Expr:
            return Add(*(weight * value for weight, value in zip(self.weights, values, strict=True)))

        parts = [as_part(repr(term), part) for term, part in zip(self.terms, parts, strict=True)]
        parts = [part.replace(domain=And(part.domain, self.domain)) for part in parts]
        return function_of(weighed, parts, plain.otherwise, "Add up the terms, each with its weight.")

    def _as_distortion(self) -> Distortion | None:
        if not all(isinstance(term, Distortion) for term in self.terms):
            return None
        mixture = Combination(self.weights, self.terms)  # type: ignore[arg-type]
        mixture.expression  # noqa: B018  (It raises with the reason why this is no distortion.)
        return mixture

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            # a*TVaR() + b*VaR() has a distortion's members on the part of its domain where it is one.
            is_member = not name.startswith("_") and callable(getattr(Distortion, name, None))
            if is_member and (mixture := self._as_distortion()) is not None:
                return getattr(mixture, name)
            return object.__getattribute__(self, name)

    def __repr__(self) -> str:
        (weight, term), *rest = zip(self.weights, self.terms, strict=True)
        text = repr(term) if weight == 1 and rest else spell_sum([weight], [term])
        for weight, term in rest:
            sign, size = ("-", -weight) if weight.could_extract_minus_sign() else ("+", weight)
            text += f" {sign} {repr(term) if size == 1 else spell_sum([size], [term])}"
        return text


def combine(*parts: tuple[Any, Any]) -> Measure:
    """The sum of weight × measure, with nested sums opened. It is a `Distortion` if it can be."""
    weights: dict[Measure, Expr] = {}
    for raw, part in parts:
        if not isinstance(part, Measure):
            raise SymriskError(
                f"only a measure, such as a distortion, can be added to a measure, but got {part!r}; "
                "add an amount to the formula that derive returns, or to the law"
            )
        if raw is None or isinstance(raw, Measure):
            raise SymriskError(
                f"a measure's weight is a number or a symbol, not {raw!r}; for a product or a ratio, "
                "derive each and combine the formulas, and for g(h(u)), see compose()"
            )
        factor = read_arguments(weight=raw)["weight"]
        real.require("weight", factor)
        is_sum = isinstance(part, Combination | LinearCombination)
        inner: Any = zip(part.weights, part.terms, strict=True) if is_sum else [(1, part)]  # type: ignore[attr-defined]
        for weight, term in inner:
            weights[term] = weights.get(term, 0) + factor * weight
    general = LinearCombination(tuple(weights.values()), tuple(weights))
    total = Add(*without_rounding(general.weights))
    if (cancel(total) if total.free_symbols else total) == 1:
        with suppress(SymriskError):
            return general._as_distortion() or general
    return general
