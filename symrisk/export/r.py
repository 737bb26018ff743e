"""One function in base R."""

from textwrap import indent

import sympy as sp
from sympy import S

from symrisk.export.language import Language, templates
from symrisk.export.nodes import Snapped, Tail, Versus
from symrisk.export.program import BINDERS, LOST, NUDGED, Program, helpers_used

_RESERVED = {
    *("if", "else", "repeat", "while", "function", "for", "in", "next", "break", "pi"),
    *("TRUE", "FALSE", "NULL", "Inf", "NaN", "NA", "NA_integer_", "NA_real_", "NA_complex_", "NA_character_"),
}

R = Language(
    title="R",
    functions={
        **templates("r"),
        sp.Pow: "sqrt({0})",
        sp.Not: "(!({0}))",
        sp.Piecewise: ".where({0}, {1}, {2})",
        **{kind: f".{name}(function({{0}}) {{1}}, {{2}}, {{3}})" for kind, name in BINDERS.items()},
        Versus: ".versus({0}, {1}, {2})",
        Tail: ".tail({0})",
        Snapped: ".snapped({0}, {1})",
    },
    constants={S.Pi: "pi", S.Infinity: "Inf", S.NaN: "NaN", S.true: "TRUE", S.false: "FALSE"},
    operators={"**": "^"},
    is_reserved=_RESERVED.__contains__,
    with_locals=lambda parts, value: f"{{{''.join(f'{name} <- {code}; ' for name, code in parts)}{value}}}",
    ascii_only=True,
)


def r_source(program: Program) -> str:
    inputs, value, finite, given = program.inputs, program.value_name, program.finite_name, program.given_name
    lines = (
        [f".sizes <- lengths(list({', '.join(inputs)}))", "if (any(.sizes == 0)) return(numeric(0))"]
        if inputs
        else []
    )
    # as.numeric turns a factor into the numbers of its levels.
    lines += [f'if (is.factor({name})) stop("{name} is a factor; give numbers")' for name in inputs]
    lines += [f"{name} <- rep_len(as.numeric({name}), max(.sizes))" for name in inputs]
    lines.append(f"{given} <- {' & '.join(f'!is.na({name})' for name in inputs) or 'TRUE'}")
    for code, words in program.requirements:
        lines.append(f"if (!isTRUE(all(({code})[{given}])))")
        lines.append(f'  stop("outside the domain: the formula needs {words}")')
    steps = [f"{name} <- {code}" for name, code in (*program.workings, (value, program.value))]
    if program.finite_if is not None:
        steps.append(f"{finite} <- {program.finite_if}")
    if program.second_opinion:
        steps += [f"# {NUDGED}", *(f"{name} <- {code}" for name, code in program.second_opinion)]
    # Every branch is computed for every element, and those that do not apply would warn.
    lines.append("suppressWarnings({\n" + indent("\n".join(steps), "  ") + "\n})")
    due = given if program.finite_if is None else f"{given} & {finite}"
    lines.append(f"if (any({due} & !is.finite({value}), na.rm = TRUE))")
    lines.append('  warning("a finite value could not be computed in double precision")')
    if program.second_opinion:
        close = f"abs({program.second_opinion[-1][0]} - {value}) <= {program.allowance}"
        lines.append(f"if (any({due} & is.finite({value}) & !(({close}) %in% TRUE), na.rm = TRUE))")
        lines.append(f'  warning("{LOST}")')
    if program.finite_if is not None:
        lines.append(f"{value} <- .where({finite}, {value}, {program.otherwise})")
    lines.append(f"ifelse({given}, {value}, NA_real_)")
    body = "\n".join(lines)
    body = "\n\n".join([*helpers_used("r", r"^(\.\w+) <- function", body), body])
    heading = f"{program.name} <- function({', '.join(inputs)})"
    return f"# {program.description}\n{heading} {{\n{indent(body, '  ')}\n}}\n"
