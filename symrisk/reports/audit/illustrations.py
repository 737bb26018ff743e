"""The figures of an audit sheet."""

from collections.abc import Callable
from typing import Any

from symrisk.errors import SymriskError
from symrisk.laws.law import Law
from symrisk.measures import Distortion, Measure
from symrisk.reports import figures
from symrisk.reports.blocks import Block, Paragraph, Picture


def illustrations(measure: Measure, law: Law) -> list[Block]:
    """The figures for a measure and a law whose parameters are all numbers."""
    if not isinstance(measure, Distortion):
        return [_drawn("The survival function S(x).", figures.plot_survival, law)]
    return [
        _drawn("The distortion g(u). The diagonal is the mean's.", figures.plot_distortion, measure),
        _drawn(
            "The survival function S(x), and g(S(x)), whose integral is the value.",
            figures.plot_survival,
            law,
            measure,
        ),
    ]


def fit_illustrations(fitted: Any) -> list[Block]:
    return [_drawn("The fitted law against the losses.", figures.plot_fit, fitted)]


def _drawn(caption: str, plot: Callable[..., Any], *subjects: object) -> Block:
    try:
        return Picture(plot(*subjects).figure, caption)
    except SymriskError as error:
        return Paragraph(f"A figure could not be drawn: {error}.")
