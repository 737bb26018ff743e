"""Mean and risk densities of a sample."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from symrisk.engine.text import as_distortion
from symrisk.errors import SymriskError
from symrisk.pricing.ordered import BLOCK, OrderedSample
from symrisk.samples.sample import Floats, as_losses


@dataclass(frozen=True, eq=False)
class SampleDensities:
    """Densities at the levels i/n.

    The exact ones average to the sample's mean and risk, but each is as noisy as one exponential draw,
    however large the sample. Entry 0 holds only the least loss. Use `smoothed` to see their shape.
    """

    quantiles: Floats
    """The loss at which each slice ends."""
    mean: Floats
    risk: Floats | None
    """None if no distortion was given."""
    n: int
    """The size of the sample."""
    window: int = 0
    """How many slices each entry averages; 0 for the exact densities."""

    def __post_init__(self) -> None:
        for column in (self.quantiles, self.mean, self.risk):
            if column is not None:
                column.flags.writeable = False

    @property
    def levels(self) -> Floats:
        first = (self.window + 1) / 2 if self.window else 0
        return (first + np.arange(len(self.mean))) / self.n

    def smoothed(self, window: int | None = None) -> SampleDensities:
        """Moving averages over `window` slices, without entry 0. The default is n^(2/3), up to n/4."""
        if self.window:
            raise SymriskError(
                "these densities are smoothed already; smooth the exact ones with another window"
            )
        if window is None:
            window = max(1, min(round(self.n ** (2 / 3)), self.n // 4))
        if isinstance(window, bool) or not isinstance(window, int | np.integer) or not 1 <= window < self.n:
            raise SymriskError(
                f"window = {window!r} does not fit {self.n:,} losses; give a smaller positive whole number"
            )
        risk = None if self.risk is None else _moving_average(self.risk, window)
        middles = self.quantiles[(window + 1) // 2 :][: self.n - window]
        return SampleDensities(middles, _moving_average(self.mean, window), risk, self.n, int(window))


def sample_densities(sample: Any, distortion: Any = None, window: int | None = None) -> SampleDensities:
    """The mean density of a sample, and its risk density under a distortion. A `window` smooths them."""
    ordered = OrderedSample(as_losses(sample))
    n, mean = ordered.n, ordered.widths()
    risk = None if distortion is None else ordered.heights(as_distortion(distortion))[:-1]
    for start in range(0, n, BLOCK):
        block = slice(start, start + BLOCK)
        reaching = np.arange(n - start, max(n - start - BLOCK, 0), -1, dtype=float)
        if risk is not None:
            risk[block] = (risk[block] - reaching / n) * n * mean[block]
        mean[block] *= reaching
    densities = SampleDensities(ordered.losses, mean, risk, n)
    return densities if window is None else densities.smoothed(window)


def _moving_average(values: Floats, window: int) -> Floats:
    # Running sums are differenced in place, block by block, to hold one array and not two.
    sums = np.empty(len(values))
    sums[0] = 0
    np.cumsum(values[1:], out=sums[1:])
    count = len(values) - window
    for start in range(0, count, BLOCK):
        stop = min(start + BLOCK, count)
        sums[start:stop] = (sums[start + window : stop + window] - sums[start:stop]) / window
    return sums[:count]
