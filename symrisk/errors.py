"""The error and the warning that users see."""

from collections.abc import Iterable
from difflib import get_close_matches

__all__ = ["SymriskError", "SymriskWarning"]


class SymriskError(ValueError):
    """Bad input. The message names the cause and the way out."""


class SymriskWarning(UserWarning):
    """A result was returned, with a caveat that the message states."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return "; did you mean X?" for the known names nearest to a mistyped one, or "" if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name.casefold(), by_folded, n=2, cutoff=0.65)
    return f"; did you mean {' or '.join(by_folded[match] for match in matches)}?" if matches else ""
