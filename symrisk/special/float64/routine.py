"""What an evaluator needs to know of one function."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Floats = Any
"""A float or an array of floats. Every routine takes both and broadcasts."""

ROUNDING = 2.0**-53
"""The greatest relative error of one rounding."""

TINY = 1e-290
"""Below this a library's intermediate results underflow."""


_minimum, _maximum = np.minimum.reduce, np.maximum.reduce


@dataclass(frozen=True)
class Routine:
    """A function of float64 values. `error` and `conditions` take the value first, then the arguments."""

    value: Callable[..., Floats]
    error: Callable[..., Floats] | float
    """A bound on the relative error for exact arguments. It is infinite outside the tested range."""
    conditions: tuple[Callable[..., Floats] | float | None, ...] = ()
    """For each argument, a bound on |∂ ln f/∂ ln x|. Where one is missing it is measured."""
    far: Callable[..., tuple[Floats, Floats]] | None = None
    """The sign and ln|f| in the far tails, and NaN elsewhere. It takes ln|x| first, then the arguments."""
    far_error: Callable[..., Floats] | None = None
    """Any error of that logarithm beyond its own rounding, from the logarithm and the arguments."""
    variable: int = 0
    """Which argument is that x, the one that may itself lie beyond the range of float64."""
    like_identity: bool = False
    """Whether f(x) is x to all digits for tiny x."""


def least(x: Floats) -> float:
    """NaN if there is any."""
    return x if isinstance(x, float) else _minimum(x, None)


def greatest(x: Floats) -> float:
    """NaN if there is any."""
    return x if isinstance(x, float) else _maximum(x, None)


def smaller(x: Floats, y: Floats) -> Floats:
    """`np.minimum`, but quick on plain floats."""
    return min(x, y) if type(x) is type(y) is float else np.minimum(x, y)


def where_tested(inside: Floats, error: Floats) -> Floats:
    """The error inside the tested range, and infinity outside it."""
    if inside is True or (inside is not False and inside.all()):
        return error
    return np.where(inside, error, np.inf)


def log_size(value: Floats) -> Floats:
    """1 + |ln|value||. What is computed as an exponential loses about this many roundings."""
    return 1 + abs((math.log if isinstance(value, float) else np.log)(abs(value) + 1e-320))
