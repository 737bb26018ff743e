"""A Python module with one public function, which needs only NumPy and SciPy."""

import keyword
import re
from textwrap import indent

import sympy as sp
from sympy import S

from symrisk.export.language import Language, templates
from symrisk.export.nodes import Snapped, Tail, Versus
from symrisk.export.program import BINDERS, LOST, NUDGED, Program, helpers_used

_RESERVED = {"np", "special", "stats", "warnings", "float", "ValueError", "RuntimeWarning"}

PYTHON = Language(
    title="Python",
    functions={
        **templates("python"),
        sp.Pow: "np.sqrt({0})",
        sp.Not: "np.logical_not({0})",
        sp.Piecewise: "np.where({0}, {1}, {2})",
        **{kind: f"_{name}(lambda {{0}}: {{1}}, {{2}}, {{3}})" for kind, name in BINDERS.items()},
        Versus: "_versus({0}, {1}, {2})",
        Tail: "_tail({0})",
        Snapped: "_snapped({0}, {1})",
    },
    constants={S.Pi: "np.pi", S.Infinity: "np.inf", S.NaN: "np.nan", S.true: "True", S.false: "False"},
    operators={},
    is_reserved=lambda name: keyword.iskeyword(name) or name in _RESERVED,
    tests_may_be_missing=False,
    with_locals=lambda parts, value: f"[{''.join(f'{name} := {code}, ' for name, code in parts)}{value}][-1]",
)


def python_source(program: Program) -> str:
    inputs, value, finite = program.inputs, program.value_name, program.finite_name
    lines = []
    for code, words in program.requirements:
        lines.append(f"if np.any({program.given_name} & np.logical_not({code})):")
        lines.append(f'    raise ValueError("outside the domain: the formula needs {words}")')
    lines += [f"{name} = {code}" for name, code in program.workings]
    lines.append(f"{value} = {program.value}")
    if program.finite_if is not None:
        lines.append(f"{finite} = {program.finite_if}")
    due = program.given_name if program.finite_if is None else f"{program.given_name} & {finite}"
    lines.append(
        f"if np.any({due} & ~np.isfinite({value})):\n"
        '    warnings.warn("a finite value could not be computed in float64", RuntimeWarning, stacklevel=2)'
    )
    if program.second_opinion:
        lines += [f"# {NUDGED}", *(f"{name} = {code}" for name, code in program.second_opinion)]
        close = f"np.abs({program.second_opinion[-1][0]} - {value}) <= {program.allowance}"
        lines.append(f"if np.any({due} & np.isfinite({value}) & ~({close})):")
        lines.append(f'    warnings.warn("{LOST}", RuntimeWarning, stacklevel=2)')
    if program.finite_if is not None:
        lines.append(f"{value} = np.where({finite}, {value}, {program.otherwise})")
    body = [f'"""{program.description}"""']
    body += [f"{name} = np.asarray({name}, dtype=float)" for name in inputs]
    body.append(f"{program.given_name} = {' & '.join(f'~np.isnan({name})' for name in inputs) or 'True'}")
    body.append('with np.errstate(all="ignore"):\n' + indent("\n".join(lines), "    "))
    body.append(f"return np.where({program.given_name}, {value}, np.nan)[()]")
    function = f"def {program.name}({', '.join(inputs)}):\n" + indent("\n".join(body), "    ")
    code = "\n\n\n".join([function, *helpers_used("python", r"^def (\w+)", function)])
    modules = [module for module in ("special", "stats") if re.search(rf"\b{module}\.[\w.]+\(", code)]
    imports = "import warnings\n\nimport numpy as np\n" + (
        f"from scipy import {', '.join(modules)}\n" if modules else ""
    )
    return f"{imports}\n\n{code}\n"
