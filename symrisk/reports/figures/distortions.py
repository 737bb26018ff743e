"""A distortion, its quotient function and its orness, and the weights that GlueVaR admits."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from symrisk.engine.text import as_distortion
from symrisk.errors import SymriskError
from symrisk.measures import GlueVaR
from symrisk.measures.distortion import Distortion
from symrisk.numeric.fast import vectorise
from symrisk.reports.figures import canvas
from symrisk.reports.figures.canvas import GUIDE, axes_or_new, finished, names_of, style
from symrisk.reports.figures.subjects import with_numbers
from symrisk.samples.indicators import indicators
from symrisk.samples.profile import profile_of
from symrisk.samples.sample import Floats, as_number
from symrisk.special import U

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALONG = np.unique(np.concatenate([np.linspace(1e-9, 1 - 1e-9, 300), np.geomspace(1e-9, 0.1, 100)]))
_MOST_BARS = 80


def plot_distortion(
    *distortions: Any, upto: float = 1, labels: Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """g(u) for u from 0 to `upto`, beside the diagonal of the mean. A filled dot is the value at a jump."""
    chosen, end = [with_numbers(as_distortion(d)) for d in distortions], _end(upto)
    names, ax = names_of(chosen, labels), axes_or_new(ax)
    ax.plot([0, end], [0, end], **GUIDE, label="Mean: g(u) = u")
    for index, (distortion, name) in enumerate(zip(chosen, names, strict=True)):
        _draw(ax, distortion, end, {**style(index), "label": name})
    return finished(ax, canvas.TAIL, "Distortion g(u)")


def plot_quotient(
    *distortions: Any, upto: float = 1, labels: Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """g(u)/u for u from 0 to `upto`, between the mean's value 1 and the bound 1/u."""
    chosen, end = [with_numbers(as_distortion(d)) for d in distortions], _end(upto)
    names, ax = names_of(chosen, labels), axes_or_new(ax)
    top = 1.0
    for index, (distortion, name) in enumerate(zip(chosen, names, strict=True)):
        u, quotient = _draw(ax, distortion, end, {**style(index), "label": name}, divided=True)
        # A quotient with a pole at 0 is cut off where it leaves the picture anyway.
        has_pole = quotient[0] > 1.01 * quotient[np.argmax(u > 1e3 * u[0])]
        top = max(top, np.nanmax(quotient[u > has_pole * end / 100]))
    ax.plot(end * _ALONG, 1 / (end * _ALONG), **{**GUIDE, "linestyle": "--"}, label="Bound 1/u", zorder=1)
    ax.axhline(1, **GUIDE, label="Mean: 1", zorder=1)
    ax.set_ylim(-0.04 * top, 1.2 * top)
    return finished(ax, canvas.TAIL, "Quotient g(u)/u", legend="upper right")


def plot_orness(distortion: Any, sample: Any, *, ax: Axes | None = None) -> Axes:
    """One bar of height g(S(x)) for each distinct loss x but the largest. Their total area is the orness."""
    distortion = with_numbers(as_distortion(distortion))
    found = indicators(distortion, sample)
    heights = np.cumsum(found.weights[::-1])[:-1]
    edges, ax = np.linspace(0, 1, len(heights) + 1), axes_or_new(ax)
    name = f"Orness {found.orness:.4g}"
    if len(heights) <= _MOST_BARS:
        ax.bar(edges[:-1], heights, edges[1], align="edge", color=canvas.SKY, edgecolor="white", label=name)
    else:
        kept = np.union1d(canvas.thinned(len(heights)), np.argsort(np.diff(heights))[-20:] + 1)
        ax.stairs(heights[kept], np.append(edges[kept], 1), fill=True, color=canvas.SKY, label=name)
    _draw(ax, distortion, 1.0, {**style(3), "label": "g(u)"})
    across = "Rank of the distinct losses, from the largest, and u"
    return finished(ax, across, "Distortion g(S(x))", canvas.name_of(distortion))


def plot_gluevar_region(alpha: Any, beta: Any, *, view: str = "weights", ax: Axes | None = None) -> Axes:
    """The weights (w1, w2), or the heights (h1, h2), for which GlueVaR is a distortion, and is coherent."""
    canvas.require_view(view, ("weights", "heights"))
    levels = with_numbers(GlueVaR(alpha, beta, h1=0, h2=0))
    a, b = 1 - float(levels.alpha), 1 - float(levels.beta)
    heights = {"VaR(α)": (0, 0), "RVaR(α, β)": (0, 1), "TVaR(α)": (b / a, 1), "TVaR(β)": (1, 1)}
    points = {
        name: (h1, h2) if view == "heights" else ((h1 * a - h2 * b) / (a - b), (h2 - h1) * a / (a - b))
        for name, (h1, h2) in heights.items()
    }
    var, rvar, lower, upper = points.values()
    ax = axes_or_new(ax)
    ax.fill(*zip(var, rvar, upper, strict=True), color=canvas.SKY, alpha=0.35, label="Admissible")
    tail_concave = {"facecolor": "none", "edgecolor": canvas.BLUE, "hatch": "///", "linewidth": 0.6}
    ax.fill(*zip(var, lower, upper, strict=True), **tail_concave, label="Concave in the tail")
    ax.plot(*zip(lower, upper, strict=True), color=canvas.VERMILION, linewidth=4, label="Coherent")
    offsets = ((-5, -12), (-5, 6), (0, 8), (4, 6))
    for (name, point), offset in zip(points.items(), offsets, strict=True):
        ax.plot(*point, "o", color=canvas.BLACK, markersize=5)
        align = "right" if offset[0] < 0 else "left"
        ax.annotate(name, point, xytext=offset, textcoords="offset points", fontsize="small", ha=align)
    ax.margins(0.27, 0.12)
    title = f"GlueVaR with α = {1 - a:.12g} and β = {1 - b:.12g}"
    if view == "heights":
        return finished(ax, "Height h1 = g(1 − β)", "Height h2 = g(1 − α)", title, "lower right")
    return finished(ax, "Weight w1 of TVaR(β)", "Weight w2 of TVaR(α)", title, "upper right")


def _end(upto: Any) -> float:
    end = as_number(upto, "upto")
    if not 0 < end <= 1:
        raise SymriskError(f"upto = {upto} is outside (0, 1]; give the largest probability to show")
    return end


def _draw(
    ax: Axes, distortion: Distortion, end: float, look: dict[str, Any], divided: bool = False
) -> tuple[Floats, Floats]:
    """Draw g, or g/u, broken at its jumps. Returns the points of the curve."""
    profile, g = profile_of(distortion), vectorise(distortion.expression, [U])
    breaks = [*(float(at) for at in profile.breaks if at < end), end]
    jumps = sorted({riser.at for riser in profile.risers if riser.at <= Fraction(end)})
    stretches = []
    for low, high in pairwise(breaks):
        stretches.append(low + (high - low) * _ALONG)
        if high in map(float, jumps):
            stretches.append(np.array([np.nan]))
    u = np.concatenate(stretches)
    curve = np.where(np.isnan(u), np.nan, g(np.nan_to_num(u, nan=0.5)) / (u if divided else 1))
    ax.plot(u, curve, **look)
    for at in jumps:
        if at or not divided:
            value, unit = float(distortion.g(at)), float(at) if divided else 1.0
            rises = [riser for riser in profile.risers if riser.at == at]
            limits = [value + (riser.size if riser.lower_quantile else -riser.size) for riser in rises]
            for heights, fill in ((limits, "white"), ([value], look["color"])):
                points = [float(at)] * len(heights), np.divide(heights, unit)
                ax.plot(*points, "o", color=look["color"], markerfacecolor=fill, markersize=4.5)
    return u, curve
