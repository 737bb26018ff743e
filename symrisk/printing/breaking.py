"""Breaking a long formula into lines, at the signs that lie in the fewest brackets."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from symrisk.printing.widths import latex_width

_LATEX_TOKEN = re.compile(
    r" \\text\{ (?:and|or) \} | [-+=] | \\cdot |\\, |[,;] "
    r"|\\(?:left|right)(?:\\[A-Za-z]+|\\?.)|\\[A-Za-z]+|\\.|."
)
_TEXT_TOKEN = re.compile(r" (?:and|or|[−+=·]) |[,;] |.")
_COSTS = {"and": 1, "or": 0, "+": 0, "-": 0, "−": 0, "=": 3, ",": 2, ";": 2, "·": 4, r"\cdot": 4, r"\,": 4}
_COST_OF_A_LINE = 6
_COST_OF_A_BRACKET = 5
_COST_OF_A_CALL = 11
_COST_OF_OVERFLOW = 1000

LATEX_INDENT = 2.0
TEXT_INDENT = 4


class _Gap(NamedTuple):
    """A place before a token where a line may end."""

    place: int
    cost: float


def broken_text(text: str, width: int) -> list[str]:
    """Lines of Unicode text; each but the first is indented."""
    if len(text) <= width:
        return [text]
    tokens = _TEXT_TOKEN.findall(text)
    cuts = _cuts(tokens, _gaps(tokens), len, width, TEXT_INDENT)
    lines = ["".join(tokens[start:end]).strip() for start, end in pairwise(cuts)]
    return [lines[0], *(" " * TEXT_INDENT + line for line in lines[1:])]


def broken_latex(latex: str, width: float) -> list[str]:
    """Lines of LaTeX, each with balanced delimiters. A fraction or an exponent is never broken."""
    if latex_width(latex) <= width:
        return [latex]
    tokens = _LATEX_TOKEN.findall(latex)
    cuts = _cuts(tokens, _gaps(tokens), latex_width, width, LATEX_INDENT + 1.3)
    opened = []
    for index, token in enumerate(tokens):
        if token.startswith(r"\left"):
            opened.append(index)
        elif token.startswith(r"\right") and opened:
            start = opened.pop()
            if any(start < cut <= index for cut in cuts):
                tokens[start] = tokens[start].replace(r"\left", r"\biggl")
                tokens[index] = token.replace(r"\right", r"\biggr")
    for cut in cuts[1:-1]:
        if tokens[cut].strip() in (r"\,", r"\cdot"):
            tokens[cut] = r"\times "
    lines = ["".join(tokens[start:end]).strip() for start, end in pairwise(cuts)]
    return [lines[0], *(rf"\qquad {{}}{line}" for line in lines[1:])]


def _gaps(tokens: list[str]) -> list[_Gap]:
    gaps, braces = [], 0
    brackets: list[int] = []
    for index, token in enumerate(tokens):
        braces += {"{": 1, "}": -1, r"\begin": 1, r"\end": -1}.get(token, 0)
        if token in ("(", "[") or token.startswith(r"\left"):
            is_call = index > 0 and not tokens[index - 1].endswith((" ", "(", "[", "-", "−", "/"))
            brackets.append(_COST_OF_A_CALL if is_call else _COST_OF_A_BRACKET)
        elif brackets and (token in (")", "]") or token.startswith(r"\right")):
            brackets.pop()
        sign = token.strip().removeprefix(r"\text{ ").removesuffix(" }")
        if not braces and token.endswith(" ") and sign in _COSTS:
            # A line ends with its comma, but starts with its sign.
            gaps.append(_Gap(index + (sign in ",;"), _COSTS[sign] + sum(brackets)))
    return gaps


def _cuts(
    tokens: list[str], gaps: list[_Gap], measure: Callable[[str], float], width: float, indent: float
) -> list[int]:
    """The cheapest indices at which to start lines, with the end of the last."""
    gaps = [_Gap(0, 0), *gaps, _Gap(len(tokens), 0)]
    offsets = [0.0]
    for left, right in pairwise(gaps):
        offsets.append(offsets[-1] + measure("".join(tokens[left.place : right.place])))
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(gaps)):
        options: list[tuple[float, int]] = []
        for start in reversed(range(end)):
            slack = width - (offsets[end] - offsets[start]) - (indent if start else 0)
            if slack < 0 and options:
                break
            raggedness = _COST_OF_OVERFLOW * -slack if slack < 0 else 2 * (slack / width) ** 2
            options.append((best[start][0] + _COST_OF_A_LINE + gaps[end].cost + raggedness, start))
        best.append(min(options))
    cuts = [len(gaps) - 1]
    while cuts[-1]:
        cuts.append(best[cuts[-1]][1])
    return [gaps[cut].place for cut in reversed(cuts)]
