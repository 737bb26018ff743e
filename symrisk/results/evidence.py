"""What the check of a formula did."""

from dataclasses import dataclass, field, replace

from sympy import Expr
from sympy.logic.boolalg import Boolean

SIMPLIFICATION = "the simplification"
"""The `part` of a comparison between two forms of the result, which says nothing of the integrals in them."""


@dataclass(frozen=True)
class Evidence:
    """One branch of a formula, and the points at which it was compared. It has none if it was not."""

    branch: Boolean
    """Where the branch applies."""
    points: tuple[dict[str, Expr], ...] = field(hash=False)
    differences: tuple[float, ...]
    """At each point, relative to the size of the terms that were added up."""
    against: str
    """What it was compared with."""
    part: str = ""
    """In a measure that is made of several, the one that this is a branch of, such as "E[X²]"."""

    def on(self, condition: Boolean) -> "Evidence":
        """The same, for a formula that has become one branch of another."""
        return replace(self, branch=condition & self.branch)
