"""One step of a derivation."""

from dataclasses import dataclass

from sympy import Basic


@dataclass(frozen=True)
class Step:
    """A named step: a sentence in plain text, and the mathematics that it refers to, if any.

    `left` and `right` read as "left = right"; `right` may stand alone.
    """

    name: str
    text: str
    left: Basic | None = None
    right: Basic | None = None
