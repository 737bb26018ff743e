"""One step of a derivation."""

from dataclasses import dataclass

from sympy import Basic

from symrisk.printing.cases import stated_cases
from symrisk.printing.console import for_console
from symrisk.printing.latex_layout import WIDTH, displayed, is_tall, latex_rows, stacked
from symrisk.printing.notation import Notation, sentence_latex
from symrisk.printing.statement import Statement
from symrisk.printing.text_layout import text_lines, wrapped
from symrisk.signs.factoring import like_powers_joined

OUT_OF_STEPS = "budget"
"""The name of the step which says that the budget ran out."""
SAMPLED = "sampled"
"""The name of a step that says what was assumed after sampling. It is printed with the formula."""
DOUBT = "doubt"
"""The name of a step that reports evidence against the formula. It too is printed."""

_TEXT_WIDTH = 96


@dataclass(frozen=True)
class Step:
    """A named step: a sentence in plain text, and the mathematics that it refers to, if any.

    `left` and `right` read as "left = right"; `right` may stand alone.
    """

    name: str
    text: str
    left: Basic | None = None
    right: Basic | None = None

    @property
    def statement(self) -> Statement | None:
        """The mathematics, ready to be laid out."""
        sides = [like_powers_joined(side) for side in (self.left, self.right) if side is not None]
        return Statement(stated_cases(sides[-1]), *sides[:-1]) if sides else None

    def latex(self, notation: Notation | None = None) -> str:
        r"""The sentence and its displayed mathematics, for LaTeX's text mode."""
        statement = self.statement
        if statement is None:
            return sentence_latex(self.text)
        # The width leaves room for the number of an item in a list.
        rows = latex_rows(statement, notation, width=WIDTH - 3)
        display = displayed(rows) if is_tall(stacked(rows)) else f"\\[\n{stacked(rows)}\n\\]"
        return f"{sentence_latex(self.text)}\n{display}"

    def __str__(self) -> str:
        return for_console("\n".join(self._lines()))

    def _lines(self) -> list[str]:
        statement = self.statement
        mathematics = [] if statement is None else text_lines(statement, _TEXT_WIDTH)
        return [*wrapped(self.text, _TEXT_WIDTH), *mathematics]
