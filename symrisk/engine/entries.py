"""What can be said of a law or a measure without deriving anything: its definition and its conventions."""

import inspect
import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Basic, Function, Symbol, true

from symrisk.engine.catalogues import LAW_NAMES, MEASURE_NAMES, folded
from symrisk.errors import SymriskError
from symrisk.laws.law import Law
from symrisk.measures.distortion import Distortion
from symrisk.measures.measure import Measure
from symrisk.printing.statement import Statement, listed_cases
from symrisk.printing.text import plain
from symrisk.printing.text_layout import WIDTH, text_lines
from symrisk.special import U, release, substitute
from symrisk.syntax.tree import parse_tree

_OTHER_TOOLS = {"scipy": "SciPy", "actuar": "actuar", "loss_models": "Loss Models"}


@dataclass(frozen=True)
class Entry:
    """One class of the catalogue."""

    kind: str
    family: Any

    @property
    def name(self) -> str:
        return str(self.family.__name__)

    @property
    def usage(self) -> str:
        if self.family.__signature__ is not None:
            return str(self.family.usage())
        slots = [
            p
            for p in inspect.signature(self.family).parameters.values()
            if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        ]
        words = [slot.name for slot in slots if slot.kind is not slot.KEYWORD_ONLY]
        keywords = [slot.name for slot in slots if slot.kind is slot.KEYWORD_ONLY]
        return f"{self.name}({', '.join([*words, '*', *keywords] if keywords else words)})"

    @property
    def description(self) -> str:
        """The first paragraph of the class's documentation."""
        return " ".join((inspect.getdoc(self.family) or "").partition("\n\n")[0].replace("`", "").split())

    @property
    def summary(self) -> str:
        return textwrap.shorten(self.description.partition(". ")[0].rstrip("."), 64, placeholder=" …")

    @property
    def elsewhere(self) -> dict[str, str]:
        """What other tools call it."""
        spellings = self.family.elsewhere._asdict() if self.kind == "law" else {}
        return {_OTHER_TOOLS.get(tool, tool): spelling for tool, spelling in spellings.items() if spelling}

    @cached_property
    def generic(self) -> Any:
        """The member with every parameter symbolic, or None if the class needs arguments."""
        try:
            return self.family()
        except (TypeError, SymriskError):
            return None

    def matches(self, query: str) -> bool:
        return any(folded(query) in folded(name) for name in (self.name, *self.family.aliases))

    def described(self) -> str:
        lines = [
            self.usage,
            *textwrap.wrap(self.description, WIDTH, initial_indent="  ", subsequent_indent="  "),
        ]
        if self.generic is not None and (statement := definition_of(self.generic)) is not None:
            lines += [f"  {line}" for line in text_lines(statement)]
        notes = {"Also called": ", ".join(self.family.aliases), **self.elsewhere}
        return "\n".join([*lines, *(f"  {heading}: {note}" for heading, note in notes.items() if note)])

    def fields(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "usage": self.usage,
            "parameters": list(self.family.declared),
            "domain": None if self.generic is None else plain(self.generic.domain),
            "aliases": list(self.family.aliases),
            "description": self.description,
        }


def entries() -> list[Entry]:
    """Every measure and every law, in the order of their names."""
    return [
        Entry(catalogue.kind, family)
        for catalogue in (MEASURE_NAMES, LAW_NAMES)
        for _, family in sorted(catalogue.classes.items(), key=lambda item: item[0].casefold())
    ]


def definition_of(thing: Law | Measure) -> Statement | None:
    """The equation that defines a law or a distortion, on its domain. None if it has no single one."""
    right: Basic
    if isinstance(thing, Distortion):
        letter, variable = "g", Symbol("u" if Symbol("u") not in thing.symbols else "u0")
        right = substitute(release(thing.expression), {U: variable})
    elif isinstance(thing, Law) and (stated := thing.statement()) is not None:
        head = parse_tree(stated[0])
        letter, variable, right = head.name, Symbol(head.parts[0].name), stated[1]
    else:
        return None
    return Statement(
        listed_cases(right),
        Function(letter)(variable),
        thing.domain & _support(thing, variable),
        thing.symbols,
    )


def _support(thing: Law | Measure, variable: Symbol) -> Basic:
    """Where the defining function of a law holds, if that can be said in one chain."""
    definition = thing.definition if isinstance(thing, Law) else None
    if definition is None or definition.support is None or definition.given == "quantile":
        return true
    low, high = map(release, definition.support)
    if low.is_Piecewise or high.is_Piecewise:
        return true
    return (true if low.is_infinite else low < variable) & (true if high.is_infinite else variable < high)
