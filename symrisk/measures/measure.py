"""The base of everything that `derive` can apply to a law."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symrisk.errors import SymriskError
from symrisk.parameters import Parametrised

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.results.formula import Formula


class Measure(Parametrised):
    """A risk measure or a premium principle: a number for each law."""

    def formula(self, loss: Loss) -> Formula:
        """The value on a law. `derive` calls this once the two share no symbol by accident."""
        raise SymriskError(f"{type(self).__name__} defines no value; use a measure such as TVaR(0.99)")
