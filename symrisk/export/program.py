"""The parts of a function in Python or R, and the helpers that it may call."""

import re
from dataclasses import dataclass
from importlib.resources import files

from sympy import And, Dummy, Integral, S, Sum
from sympy.logic.boolalg import Boolean

from symrisk.export.expressions import Writer
from symrisk.export.language import CODES, Language, Names, in_ascii
from symrisk.export.lowering import Guarded, lowered, lowered_condition, nudged_value
from symrisk.export.nodes import KinkedIntegral
from symrisk.export.nudging import allowance
from symrisk.printing.text import pretty
from symrisk.special import IntegerRoot, Root
from symrisk.special.spellings import TameIntegral

BINDERS = {
    TameIntegral: "integral",
    Integral: "integral",
    KinkedIntegral: "kinked",
    Sum: "sum",
    Root: "root",
    IntegerRoot: "least",
}
"""The helper that computes each node with a bound variable, from a function of it and two limits."""


LOST = "rounding has cost this value most of its digits; check it with evalf in symrisk"
NUDGED = "Once more with the rounding errors magnified, to see whether they matter."


@dataclass(frozen=True)
class Program:
    """Every field is code in the language, or text that is safe within its strings and comments."""

    name: str
    description: str
    inputs: list[str]
    requirements: list[tuple[str, str]]
    """Each condition of the domain, as code and in words."""
    workings: list[tuple[str, str]]
    value: str
    second_opinion: list[tuple[str, str]]
    """Workings that end in the value with its rounding errors magnified. Empty if nothing can cancel."""
    allowance: str
    """How far that may lie from the value."""
    finite_if: str | None
    otherwise: str
    value_name: str
    finite_name: str
    given_name: str
    """Where no input is missing."""


def program(formula: Guarded, language: Language, name: str, description: str) -> Program:
    names = Names(language, formula.symbols)
    low = lowered(formula, language)
    nudged, location = nudged_value(formula, low) or (None, None)
    # A plain writer for the guards, which run before the workings.
    guard, write = (
        Writer(language, names),
        Writer(language, names, [low.expr, S.Zero if nudged is None else nudged]),
    )
    groups: dict[tuple[int, ...], list[Boolean]] = {}
    for condition in And.make_args(formula.domain) if formula.domain != S.true else ():
        positions = tuple(index for index, symbol in enumerate(formula.symbols) if condition.has(symbol))
        groups.setdefault(positions, []).append(condition)
    conditions = [And(*groups[key]) for key in sorted(groups, key=lambda key: (len(key), key))]
    requirements = [
        (guard(lowered_condition(condition, language)), in_ascii(pretty(condition, greek=False)))
        for condition in conditions
    ]
    value, workings = write.whole(low.expr), list(write.workings)
    second_opinion, result = [], Dummy("value")
    if nudged is not None:
        code = write.whole(nudged)
        second_opinion = [*write.workings[len(workings) :], (names.fresh("nudged"), code)]
    return Program(
        name,
        in_ascii(description) or "A formula derived by symrisk.",
        [names.of(symbol) for symbol in formula.symbols],
        requirements,
        workings,
        value,
        second_opinion,
        guard(allowance(result, location)),
        None if low.finite_if == S.true else guard(low.finite_if),
        guard(low.otherwise),
        names.of(result),
        *map(names.fresh, ("finite", "given")),
    )


def helpers_used(language: str, heading: str, code: str) -> list[str]:
    """The helpers that the code calls, and those that they call. `heading` finds a helper's name."""
    source = files(__package__).joinpath(f"{language}_helpers.txt").read_text(encoding="utf-8")
    own = (spelling.helpers[language] for spelling in CODES.values() if language in spelling.helpers)
    source = source.replace("# Helpers of single functions go here.", "\n\n".join(own))
    blocks = re.split(r"\n\n+(?=\S)", source.strip())
    helpers = {re.findall(heading, block, re.MULTILINE)[0]: block for block in blocks}
    used: dict[str, str] = {}
    while fresh := {
        name: block
        for name, block in helpers.items()
        if name not in used and re.search(rf"(?<!\w){re.escape(name)}\(", code)
    }:
        used |= fresh
        code = "\n".join(fresh.values())
    return [block for name, block in helpers.items() if name in used]
