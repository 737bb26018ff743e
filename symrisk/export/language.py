"""What tells one target language from another."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Symbol

from symrisk.errors import SymriskError
from symrisk.special import RECORDS
from symrisk.special.spellings import Builtin, Code

_SIGNS = str.maketrans(
    {"−": "-", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "∞": "inf", "√": "sqrt", "∫": "int", "…": "..."}
)

CODES: dict[type, Code] = {
    **{kind: record.code for kind, record in RECORDS.items()},
    **{kind: kind.code for kind in Builtin.__subclasses__()},
}


def templates(language: str) -> dict[type, str]:
    """The call of each function that the language has."""
    calls = {kind: getattr(code, language) for kind, code in CODES.items()}
    return {kind: call if "{" in call else f"{call}({{0}})" for kind, call in calls.items() if call}


class Inexpressible(SymriskError):
    """The language has no way to compute part of the formula."""


@dataclass(frozen=True)
class Language:
    """In each template, {0}, {1}, … stand for the arguments. Every template must read as a single term."""

    title: str
    functions: Mapping[type, str]
    """`Pow` is the square root. `Piecewise` takes a condition and two values; an integral, a sum or a root
    takes its variable, its body and its limits."""
    constants: Mapping[object, str]
    operators: Mapping[str, str]
    """Those that differ from Python's."""
    is_reserved: Callable[[str], bool]
    unreserved: Callable[[str], str] = "{}_".format
    """What takes the place of a reserved name."""
    arrays: Mapping[type, str] = field(default_factory=dict)
    """In a language without anonymous functions: the array of values of an integral's or a sum's variable."""
    with_locals: Callable[[Sequence[tuple[str, str]], str], str] | None = None
    """The body of an anonymous function, from its named parts and the code of its value."""
    tests_may_be_missing: bool = True
    """Whether a comparison with NaN is itself missing, and not just false."""
    spaced: bool = True
    minus_binds_first: bool = False
    """Whether -x^2 means (-x)^2."""
    case_matters: bool = True
    ascii_only: bool = False


class Names:
    """Gives each symbol a name that is legal in the language and is no other's."""

    def __init__(self, language: Language, symbols: Iterable[Symbol], taken: Iterable[str] = ()) -> None:
        self.language = language
        self.taken = set(map(self._key, taken))
        self.given: dict[Symbol, str] = {}
        # Names that are legal as they stand go first, so that none of them is displaced.
        for symbol in sorted(symbols, key=lambda symbol: self._legal(symbol.name) != symbol.name):
            self.of(symbol)

    def of(self, symbol: Symbol) -> str:
        if symbol not in self.given:
            self.given[symbol] = self.fresh(symbol.name)
        return self.given[symbol]

    def fresh(self, wanted: str) -> str:
        name = self._legal(wanted)
        while self._key(name) in self.taken:
            name += "_"
        self.taken.add(self._key(name))
        return name

    def _key(self, name: str) -> str:
        return name if self.language.case_matters else name.casefold()

    def _legal(self, name: str) -> str:
        name = unicodedata.normalize("NFKC", name)
        if self.language.ascii_only or not name.isidentifier():
            name = "".join(map(_spelled, name))
        name = name[:200] if name[:1].isalpha() else f"v{name[:200]}"
        return self.language.unreserved(name) if self.language.is_reserved(name) else name


def _spelled(letter: str) -> str:
    if re.fullmatch("[A-Za-z0-9_]", letter):
        return letter
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if greek is None:
        return "_"
    word = greek[2].lower().replace("lamda", "lambda")
    return word if greek[1] == "SMALL" else word.capitalize()


def one_line(text: str) -> str:
    """Text that cannot end a comment or a string, in any of the languages."""
    return " ".join("".join(c if c.isprintable() and c not in '"\\' else " " for c in text).split())


def in_ascii(text: str) -> str:
    """`one_line`, in characters that survive any encoding of a source file."""
    text = re.sub("[⁰¹²³⁴-⁻]+", lambda match: f"^({unicodedata.normalize('NFKC', match[0])})", one_line(text))
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return "".join(letter if letter.isascii() else _spelled(letter) for letter in text)
