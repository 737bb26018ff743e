"""The LaTeX that symrisk prints, as MathML Core, which browsers set with no script or network."""

import re
import unicodedata
from html import escape

from symrisk.printing.notation import unescaped
from symrisk.syntax.functions import GREEK

_TOKEN = re.compile(
    r"\\(?:begin|end)\{\w+\}|\\\\(?:\[\w+\])?|\\[A-Za-z]+|\\.|[0-9]+(?:\.[0-9]+)?|.", re.DOTALL
)
_LETTERS = {f"\\{word}": letter for word, letter in GREEK.items()} | {
    **{r"\phi": "ϕ", r"\varphi": "φ", r"\varepsilon": "ε", r"\vartheta": "ϑ", r"\ell": "ℓ"},
    **{r"\infty": "∞", r"\partial": "∂"},
}
_SIGNS = {
    **{
        "-": "−",
        r"\le": "≤",
        r"\ge": "≥",
        r"\ne": "≠",
        r"\cdot": "⋅",
        r"\times": "×",
        r"\approx": "≈",
        "'": "′",
    },
    **{r"\int": "∫", r"\sum": "∑", r"\ast": "∗", r"\star": "⋆", r"\prime": "′", r"\ldots": "…"},
}
_FENCES = {
    **{sign: sign for sign in "()[]|"},
    **{r"\{": "{", r"\}": "}", r"\lvert": "|", r"\rvert": "|"},
    **{r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉"},
}
_SPACES = {r"\,": 0.17, r"\;": 0.28, "\\ ": 0.33, r"\quad": 1, r"\qquad": 2}
_ACCENTS = {r"\hat": "^", r"\widehat": "^", r"\bar": "¯", r"\overline": "¯", r"\tilde": "~", r"\dot": "˙"}
_ALPHABETS = {r"\mathit": "ITALIC", r"\mathbf": "BOLD", r"\mathcal": "SCRIPT", r"\mathbb": "DOUBLE-STRUCK"}
_BEFORE_AN_OPERAND = {*"([,;=<>+-/", r"\le", r"\ge", r"\ne", r"\times", r"\biggl", r"\,"}
_TIGHT = 'lspace="0" rspace="0"'
_IGNORED = (" ", "\n", r"\!", r"\displaystyle", r"\textstyle")


def mathml(latex: str) -> str:
    """A `<math>` element. A command that is not known, as in a user's own notation, shows as its name."""
    return f'<math display="block">{_Converter(latex).row(())}</math>'


def _tag(name: str, content: str, attributes: str = "") -> str:
    return f"<{name}{' ' * bool(attributes)}{attributes}>{content}</{name}>"


def _upright(text: str) -> str:
    return _tag("mi", escape(text), 'mathvariant="normal"' if len(text) == 1 else "")


def _lettered(text: str, alphabet: str) -> str:
    def styled(letter: str) -> str:
        case = "CAPITAL" if letter.isupper() else "SMALL"
        for prefix in ("MATHEMATICAL ", ""):
            try:
                return unicodedata.lookup(f"{prefix}{alphabet} {case} {letter.upper()}")
            except KeyError:
                continue
        return "ℎ" if letter == "h" else letter

    return _tag("mi", escape("".join(map(styled, text))))


class _Converter:
    def __init__(self, latex: str) -> None:
        self.tokens = _TOKEN.findall(latex)[::-1]
        self.in_script = False

    def take(self) -> str:
        while self.tokens and self.tokens[-1] in _IGNORED:
            self.tokens.pop()
        return self.tokens.pop() if self.tokens else ""

    def row(self, ends: tuple[str, ...]) -> str:
        """Everything up to a token that starts with one of `ends`, which is left unread."""
        items: list[str] = []
        after_operand = False
        while token := self.take():
            if token.startswith(ends):
                self.tokens.append(token)
                break
            if token in ("^", "_"):
                items.append(self.scripted(items.pop() if items else "<mrow></mrow>", token))
                continue
            # Browsers leave these two rules of spacing to the author.
            if token in ("+", "-") and (self.in_script or not after_operand):
                items.append(_tag("mo", _SIGNS.get(token, token), _TIGHT))
            else:
                items += [self.item(r"\,")] if after_operand and token in (r"\ln", r"\exp") else []
                items.append(self.item(token))
            after_operand = token not in _BEFORE_AN_OPERAND
        return _tag("mrow", "".join(items))

    def scripted(self, base: str, token: str) -> str:
        outer, self.in_script = self.in_script, True
        scripts = {token: self.item(self.take())}
        if self.tokens and self.tokens[-1] in ("^", "_"):
            second = self.tokens.pop()
            scripts[second] = self.item(self.take())
        self.in_script = outer
        if len(scripts) != 2:
            return _tag("msup" if token == "^" else "msub", base + scripts[token])
        return _tag("munderover" if "∑" in base else "msubsup", base + scripts["_"] + scripts["^"])

    def verbatim(self) -> str:
        """The source of the next argument."""
        pieces, depth = [self.take()], 1
        if pieces != ["{"]:
            return pieces[0]
        while self.tokens and depth:
            pieces.append(self.tokens.pop())
            depth += {"{": 1, "}": -1}.get(pieces[-1], 0)
        return "".join(pieces[1:-1])

    def item(self, token: str) -> str:
        if token == "{":
            content = self.row(("}",))
            self.take()
            # An empty group is an operand, which keeps the sign after it binary.
            return content if content != "<mrow></mrow>" else "<mi></mi>"
        if token in _FENCES:
            return _tag("mo", _FENCES[token], f'stretchy="false" {_TIGHT}')
        if token in _LETTERS:
            letter = _LETTERS[token]
            return _tag("mi", letter) if letter.islower() else _upright(letter)
        if token in _SPACES:
            return _tag("mspace", "", f'width="{_SPACES[token]}em"')
        if token == "/":
            return _tag("mo", "/", _TIGHT)
        if token in _SIGNS or not token.startswith("\\"):
            kind = "mn" if token[:1].isdigit() else "mi" if token.isalpha() else "mo"
            return _tag(kind, escape(_SIGNS.get(token, token)))
        return self.command(token)

    def command(self, token: str) -> str:
        if token.startswith(r"\begin"):
            return self.table(is_cases="cases" in token)
        if token == r"\left":
            opening, content = self.take(), self.row((r"\right",))
            self.take()
            left, right = (_tag("mo", _FENCES.get(fence, "")) for fence in (opening, self.take()))
            return _tag("mrow", left + content + right)
        if token in (r"\biggl", r"\biggr"):
            size = 'stretchy="true" symmetric="true" minsize="2.4em" maxsize="2.4em" lspace="0" rspace="0"'
            return _tag("mo", _FENCES.get(self.take(), ""), size)
        if token in (r"\frac", r"\binom"):
            content = self.item(self.take()) + self.item(self.take())
            if token == r"\frac":
                return _tag("mfrac", content)
            return _tag("mrow", "<mo>(</mo>" + _tag("mfrac", content, 'linethickness="0"') + "<mo>)</mo>")
        if token in (r"\sqrt", r"\phantom"):
            return _tag(f"m{token[1:]}", self.item(self.take()))
        if token in _ACCENTS:
            return _tag("mover", self.item(self.take()) + _tag("mo", _ACCENTS[token]), 'accent="true"')
        if token in (r"\text", r"\textit"):
            return _tag("mtext", escape(unescaped(self.verbatim())).replace(" ", "\N{NO-BREAK SPACE}"))
        if token in (r"\mathrm", r"\operatorname"):
            return _upright(unescaped(self.verbatim()))
        if token in _ALPHABETS:
            return _lettered(self.verbatim(), _ALPHABETS[token])
        return _upright(token[1:])

    def table(self, is_cases: bool) -> str:
        rows, cells = [], []
        while True:
            cells.append(_tag("mtd", self.row(("&", "\\\\", r"\end"))))
            token = self.take()
            if token != "&":
                rows.append(_tag("mtr", "".join(cells)))
                cells = []
            if not token or token.startswith(r"\end"):
                table = _tag("mtable", "".join(rows), 'displaystyle="true"')
                return _tag("mrow", f"<mo>{{</mo>{table}") if is_cases else table
