"""The log-likelihood of a family, with its score and information derived from the law's pieces."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from sympy import Expr, S, Symbol
from sympy.logic.boolalg import Boolean

from symrisk.calculus.cases import cases
from symrisk.calculus.facts import Facts
from symrisk.choquet.runs.counts import Counts
from symrisk.choquet.runs.run import Lattice
from symrisk.choquet.shapes import Piece, Span
from symrisk.errors import SymriskError
from symrisk.laws.functions import span_density
from symrisk.laws.law import Law
from symrisk.numeric.fast import vectorise
from symrisk.samples.fitting.compiling import compiled
from symrisk.samples.fitting.logarithms import logarithm, summed_by_statistics, with_derivatives
from symrisk.samples.fitting.observations import Points
from symrisk.samples.sample import Floats
from symrisk.special.numbers import parameters_of
from symrisk.special.variables import U, X

_BLOCK = 1 << 13


class _Term:
    """An expression in some arguments and the parameters, compiled when it is first needed."""

    def __init__(
        self, build: Callable[[], Expr], arguments: Sequence[Symbol], symbols: Sequence[Symbol], facts: Facts
    ):
        self._build, self._arguments, self._symbols, self._facts = (
            build,
            [*arguments, *symbols],
            symbols,
            facts,
        )
        self._derivatives: dict[tuple[int, ...], Callable[..., list[Floats]]] = {}

    @cached_property
    def expr(self) -> Expr:
        return self._build()

    def outputs(self, free: tuple[int, ...]) -> Callable[..., list[Floats]]:
        """The value, and its derivatives in the parameters at these positions."""
        if free not in self._derivatives:
            symbols = [self._symbols[position] for position in free]
            self._derivatives[free] = compiled(
                with_derivatives(self.expr, symbols, self._facts), self._arguments
            )
        return self._derivatives[free]


class _Form:
    """The law on one region of its parameters."""

    def __init__(
        self, spans: Sequence[Span], condition: Boolean, facts: Facts, symbols: Sequence[Symbol]
    ) -> None:
        self.ends = [end for span in spans for end in (span.low, span.high)]
        self.layout = compiled([condition, *self.ends], symbols)
        self.special = bool(facts.equalities)
        inside = [facts.between(X, span.low, span.high) for span in spans]

        def terms(part: Callable[[Span], Expr]) -> list[_Term]:
            return [
                _Term(lambda s=span, f=known: logarithm(part(s), f), [X], symbols, known)  # type: ignore[misc]
                for span, known in zip(spans, inside, strict=True)
            ]

        self.densities, self.survivals = terms(span_density), terms(lambda span: span.survival)
        self._symbols, self._facts = symbols, facts

    @cached_property
    def summary(self) -> tuple[Callable[..., list[Floats]], _Term] | None:
        """The sufficient statistics, and the mean log density in terms of their means and variances."""
        found = summed_by_statistics(self.densities[0].expr) if len(self.densities) == 1 else None
        if found is None:
            return None
        mean, statistics = found
        arguments = [symbol for pair in statistics.values() for symbol in pair]
        return compiled(list(statistics), [X]), _Term(lambda: mean, arguments, self._symbols, self._facts)


@dataclass(frozen=True)
class Model:
    law: Law
    forms: tuple[_Form, ...]
    positive: tuple[bool, ...]
    """Which parameters are positive throughout the domain."""
    counts: bool
    """Whether the law lives on the whole numbers."""

    @property
    def summarised(self) -> bool:
        return all(form.summary for form in self.forms)

    @cached_property
    def kinked(self) -> bool:
        """Whether a parameter moves a point at which the density changes its formula."""
        return any(parameters_of(end) for form in self.forms for end in form.ends[1:-1])

    @cached_property
    def edges(self) -> tuple[tuple[int, float, float] | None, ...]:
        """For each end of the support that one parameter alone sets: its position, a slope and an intercept."""
        return self._edge(0), self._edge(-1)

    def _edge(self, side: int) -> tuple[int, float, float] | None:
        end, *others = (form.ends[side] for form in self.forms)
        symbols = parameters_of(end)
        if any(other != end for other in others) or len(symbols) != 1 or end.diff(symbols[0]).has(symbols[0]):
            return None
        at_zero, at_one = np.broadcast_to(vectorise(end, symbols)(np.array([0.0, 1.0])), 2)
        return self.law.symbols.index(symbols[0]), at_one - at_zero, at_zero

    def locate(self, values: Floats) -> tuple[_Form, Floats] | None:
        """The form that applies at these parameters, and the ends of its spans. None outside the domain."""
        for form in self.forms:
            applies, *ends = form.layout(*values)
            if applies == 1:
                return form, np.array(ends, float)
        return None

    def log_survival(self, values: Floats, amounts: Floats) -> Floats:
        result = np.zeros(np.shape(amounts))
        with np.errstate(all="ignore"):
            form, ends = self.locate(values) or (self.forms[0], np.empty(0))
            for term, low, high in zip(form.survivals, ends[::2], ends[1::2], strict=True):
                beyond = amounts > low
                result[beyond] = term.outputs(())(np.minimum(amounts[beyond], high), *values)[0]
        result[amounts >= ends[-1]] = -np.inf
        return result


@lru_cache(maxsize=64)
def model_of(law: Law) -> Model:
    facts = Facts(law.domain)
    forms, counts = [], False
    for case in cases(law.pieces, facts):
        spans = [piece for piece in case.value if isinstance(piece, Span)]
        if len(case.value) == 1 and (span := _as_span(case.value[0])):
            spans, counts = [span], True
        if len(spans) < len(case.value):
            if case.facts.equalities:
                continue
            raise SymriskError(
                f'{law!r} has atoms, and so no density to fit; use method="moments", or fit the ground-up '
                "law with truncation= and limit="
            )
        forms.append(_Form(spans, law.domain & case.condition, case.facts, law.symbols))
    forms.sort(key=lambda form: form.special)
    return Model(law, tuple(forms), tuple(map(facts.positive, law.symbols)), counts)


def _as_span(piece: Piece) -> Span | None:
    """A law of counts, with its mass in the place of a density."""
    if not (
        isinstance(piece, Lattice)
        and isinstance(piece.source, Counts)
        and (piece.value, piece.level) == (X, U)
    ):
        return None
    if parameters_of(piece.last):
        raise SymriskError("the number of trials cannot be fitted; give it, as in Binomial(n=10)")
    return Span(
        piece.first - S.Half, piece.last, S.One, S.Zero, piece.source.survival(X), S.NaN, piece.source.mass(X)
    )


class Likelihood:
    """A model and its data. Outside the domain, or with a loss outside the support, it is −∞."""

    def __init__(self, model: Model, points: Points) -> None:
        self.model, self.points = model, points
        self._count = len(points.amounts) if points.weights is None else points.weights.sum()
        self._statistics: dict[_Form, list[float]] = {}

    def __call__(self, values: Floats) -> float:
        return float(self._totals(values, ())[0])

    def expansion(self, values: Floats, free: tuple[int, ...]) -> tuple[float, Floats, Floats]:
        """The value, the score and the observed information, in the free parameters."""
        totals, size = self._totals(values, free), len(free)
        information = np.empty((size, size))
        for (row, column), total in zip(
            combinations_with_replacement(range(size), 2), totals[1 + size :], strict=True
        ):
            information[row, column] = information[column, row] = -total
        return float(totals[0]), totals[1 : 1 + size], information

    def score_products(self, values: Floats, free: tuple[int, ...]) -> Floats:
        """The information as the sum of squared scores, which needs no second derivative at a kink."""
        form, ends = self.model.locate(values) or (self.model.forms[0], np.empty(0))
        rows, weights = [], []
        for term, amounts, counts in self._parts(form, ends, None):
            scores = term.outputs(free)(amounts, *values)[1 : 1 + len(free)]
            rows.append(np.broadcast_arrays(amounts, *scores)[1:])
            weights.append(np.ones(len(amounts)) if counts is None else counts)
        matrix = np.hstack(rows)
        return (matrix * np.hstack(weights)) @ matrix.T

    def at_each(self, candidates: Floats) -> Floats:
        """The value at many points, one to a row. It holds them all against all the data at once."""
        points, columns = self.points, candidates.T[:, :, None]
        totals = np.full(len(candidates), -np.inf)
        for form in self.model.forms:
            applies, *ends = np.broadcast_arrays(*form.layout(*columns), columns[0])[:-1]
            least, most = points.extremes
            rows = np.flatnonzero((applies == 1) & (ends[0] <= least) & (most <= ends[-1]))
            if not rows.size:
                continue
            chosen, ends = columns[:, rows], [end[rows] for end in ends]
            if form.summary:
                total = self._count * np.ravel(form.summary[1].outputs(())(*self._summary(form), *chosen)[0])
            else:
                logs = _spliced(form.densities, ends, points.amounts, chosen)
                total = logs.sum(axis=1) if points.weights is None else logs @ points.weights
            if points.bounds.size:
                logs = _spliced(form.survivals, ends, points.bounds, chosen)
                total = total + np.where(points.bounds > ends[0], logs, 0) @ points.counts
            totals[rows] = total
        return np.where(np.isfinite(totals), totals, -np.inf)

    def _totals(self, values: Floats, free: tuple[int, ...]) -> Floats:
        totals = np.zeros((len(free) + 1) * (len(free) + 2) // 2)
        form, ends = self.model.locate(values) or (None, np.empty(0))
        least, most = self.points.extremes
        if form is None or not ends[0] <= least <= most <= ends[-1] or (self.points.bounds >= ends[-1]).any():
            return totals - np.inf
        if form.summary:
            totals += self._count * np.array(
                form.summary[1].outputs(free)(*self._summary(form), *values), float
            )
        summed = 0
        for term, amounts, weights in self._parts(form, ends, form.summary):
            summed += len(amounts) * (term in form.densities)
            for index, output in enumerate(term.outputs(free)(amounts, *values)):
                output = output if np.ndim(output) else np.full(amounts.shape, output)
                totals[index] += output.sum() if weights is None else output @ weights
        in_a_gap = not form.summary and summed < len(self.points.amounts)
        return totals if np.isfinite(totals[0]) and not in_a_gap else np.full(len(totals), -np.inf)

    def _parts(
        self, form: _Form, ends: Floats, summary: Any
    ) -> Iterator[tuple[_Term, Floats, Floats | None]]:
        points = self.points
        for index, (low, high) in enumerate(ends.reshape(-1, 2)):
            for start in () if summary else range(0, len(points.amounts), _BLOCK):
                amounts = points.amounts[start : start + _BLOCK]
                weights = None if points.weights is None else points.weights[start : start + _BLOCK]
                if len(ends) > 2:
                    shared = index and ends[2 * index - 1] == low
                    inside = (amounts > low if shared else amounts >= low) & (amounts <= high)
                    amounts, weights = amounts[inside], None if weights is None else weights[inside]
                yield form.densities[index], amounts, weights
            until = ends[2 * index + 2] if 2 * index + 2 < len(ends) else np.inf
            if points.bounds.size and (inside := (points.bounds > low) & (points.bounds <= until)).any():
                yield form.survivals[index], np.minimum(points.bounds[inside], high), points.counts[inside]

    def _summary(self, form: _Form) -> list[float]:
        if form not in self._statistics and form.summary:
            found = self._statistics[form] = []
            for statistic in form.summary[0](self.points.amounts):
                mean = np.average(statistic, weights=self.points.weights)
                squares = statistic - mean
                squares *= squares
                found += mean, np.average(squares, weights=self.points.weights)
        return self._statistics[form]


def _spliced(terms: Sequence[_Term], ends: Sequence[Floats], amounts: Floats, parameters: Floats) -> Floats:
    logs = np.full((len(ends[0]), len(amounts)), -np.inf)
    for term, low, high in zip(terms, ends[::2], ends[1::2], strict=True):
        logs = np.where((amounts >= low) & (amounts <= high), term.outputs(())(amounts, *parameters)[0], logs)
    return logs
