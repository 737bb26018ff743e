"""The tables of docs/reference/laws.md. `python -m tests.laws.conventions` prints them."""

from importlib import import_module

from symrisk.printing.text import plain
from symrisk.special.numbers import release
from tests.laws.families import FAMILIES

KINDS = (
    "pareto",
    "extremes",
    "transformed_beta",
    "transformed_gamma",
    "normal",
    "returns",
    "bounded",
    "lifetimes",
    "quantile_defined",
)


def code(text):
    return f"`{text.replace('**', '^').replace('|', 'or')}`" if text else ""


def row(family):
    law = family()
    head, expr = law.statement()
    defined = code(f"{head} = {plain(expr)}")
    if law.definition.given != "quantile":
        defined += " on ({}, {})".format(*(plain(release(end)) for end in law.definition.interval))
    aliases = f"<br>{', '.join(family.aliases)}" if family.aliases else ""
    scipy, actuar, book = family.elsewhere
    return f"| {code(family.usage())}{aliases} | {defined} | {code(scipy)} | {code(actuar)} | {book or ''} |"


def tables():
    for kind in KINDS:
        module = import_module(f"symrisk.laws.families.{kind}")
        members = [value for value in vars(module).values() if getattr(value, "__name__", "") in FAMILIES]
        yield f"### {module.__doc__.rstrip('.')}\n"
        yield "| Law and other names | Definition | SciPy | actuar | Loss Models |\n|---|---|---|---|---|"
        yield "\n".join(map(row, members)) + "\n"


if __name__ == "__main__":
    print("\n".join(tables()))
