"""A formula as a function of NumPy arrays."""

import inspect
import keyword
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from numbers import Integral
from typing import Any

from sympy import Expr, Symbol, oo, sstr, true
from sympy.logic.boolalg import Boolean

from symrisk.errors import SymriskError, SymriskWarning, did_you_mean
from symrisk.numeric.fast import containers
from symrisk.numeric.fast.affine import Line, coefficients
from symrisk.numeric.fast.blocks import available_threads
from symrisk.numeric.fast.guards import Guard
from symrisk.numeric.fast.machine.lowering import Lowering
from symrisk.numeric.fast.machine.straight_line import scalar_function
from symrisk.numeric.fast.repair import STRICT, Repair
from symrisk.numeric.fast.run import Program, Run
from symrisk.special import parameters_of, release


class Evaluator:
    """A function of keywords named after the symbols, right to a relative error of 1e-11.

    It broadcasts over arrays. Where `finite_if` fails the value is `otherwise`. Outside `domain` it raises,
    or gives NaN if `invalid` is "nan". `definition` is an equal expression to fall back on.
    """

    _arguments: tuple[Any, ...]
    _options: dict[str, Any]
    _symbols: dict[str, Symbol]
    _program: Program
    _lines: dict[str, Line | None]
    _on_scalars: Callable[[Mapping[str, Any]], float | None]

    def __init__(
        self,
        expr: Expr,
        symbols: Sequence[Symbol],
        domain: Boolean = true,
        finite_if: Boolean = true,
        otherwise: Expr = oo,
        *,
        invalid: str = "raise",
        threads: int | None = None,
        description: str = "",
        definition: Expr | None = None,
    ) -> None:
        if invalid not in ("raise", "nan"):
            raise SymriskError(f'invalid = {invalid!r} is not known; use "raise" or "nan"')
        if threads is not None and (not isinstance(threads, Integral) or threads < 1):
            raise SymriskError(
                f"threads = {threads!r} is not a positive whole number; give one, or None for all cores"
            )
        symbols = tuple(symbols)
        for part in (expr, domain, finite_if, otherwise):
            if missing := [symbol.name for symbol in parameters_of(part) if symbol not in symbols]:
                raise SymriskError(f"the formula also depends on {', '.join(missing)}; list every symbol")
        named = {_keyword(symbol): symbol for symbol in symbols}
        program, on_scalars = _compiled(expr, tuple(named.items()), domain, finite_if, otherwise, definition)
        self.__dict__.update(
            _arguments=(expr, symbols, domain, finite_if, otherwise),
            _options={
                "invalid": invalid,
                "threads": threads,
                "description": description,
                "definition": definition,
            },
            _symbols=named,
            _program=program,
            _lines={},
            _on_scalars=on_scalars,
            __name__="evaluator",
            __doc__=_documentation(description, *map(release, (expr, domain, finite_if, otherwise))),
        )

    def __call__(self, /, *positional: Any, **values: Any) -> Any:
        value = self._on_scalars(values)
        if value is None or positional:
            return containers.apply(self._on_arrays, self._by_keyword(positional, values))
        return value

    @property
    def __signature__(self) -> inspect.Signature:
        parameters = [
            inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY) for n in self._symbols if n.isidentifier()
        ]
        if len(parameters) < len(self._symbols):
            parameters.append(inspect.Parameter("others", inspect.Parameter.VAR_KEYWORD))
        return inspect.Signature(parameters)

    def __repr__(self) -> str:
        description = self._options["description"]
        return f"<Evaluator{self.__signature__}{': ' if description else ''}{description}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Evaluator, **self._options), self._arguments

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an evaluator cannot be changed; compile the formula again")

    def _by_keyword(self, positional: tuple[Any, ...], values: Mapping[str, Any]) -> dict[str, Any]:
        expected = ", ".join(self._symbols) or "no arguments"
        if positional:
            raise SymriskError(f"values must be given by name: this evaluator takes {expected}")
        named = {f"{name}_" if keyword.iskeyword(name) else name: value for name, value in values.items()}
        for name in named:
            if name not in self._symbols:
                hint = did_you_mean(name, self._symbols) or f"; it takes {expected}"
                raise SymriskError(f"the formula has no symbol {name!r}{hint}")
        if missing := [name for name in self._symbols if name not in named]:
            raise SymriskError(f"no value for {', '.join(missing)}; this evaluator takes {expected}")
        return named

    def _on_arrays(self, arrays: Mapping[str, Any], origin: Sequence[int] = ()) -> Any:
        if (result := self._on_a_line(arrays)) is not None:
            return result
        values = {symbol: arrays[name] for name, symbol in self._symbols.items()}
        run = Run(self._program, values, self._options["invalid"] == "raise", origin)
        # Dask already runs one chunk on each of its own threads.
        result = run.result(self._options["threads"] or (1 if origin else available_threads()))
        for message in run.caveats():
            warnings.warn(message, SymriskWarning, stacklevel=4)
        return result

    def _on_a_line(self, arrays: Mapping[str, Any]) -> Any:
        scalars = {name: float(x) for name, x in arrays.items() if not x.ndim}
        if len(scalars) != len(arrays) - 1:
            return None
        (name,) = arrays.keys() - scalars.keys()
        if name not in self._lines:
            others = {key: symbol for key, symbol in self._symbols.items() if key != name}
            value, x = self._program.value, self._symbols[name]
            line = coefficients(value.expr, x)
            guard = value.domain & value.finite_if & value.far_from_one
            self._lines[name] = line and Line(line, x, others, guard, value.location in (x, line[0]))
        evaluate = self._lines[name]
        return evaluate(arrays[name], scalars) if evaluate and arrays[name].dtype == "float64" else None


def _keyword(symbol: Symbol) -> str:
    return f"{symbol.name}_" if keyword.iskeyword(symbol.name) else symbol.name


@lru_cache(maxsize=64)
def _compiled(
    expr: Expr,
    named: tuple[tuple[str, Symbol], ...],
    domain: Boolean,
    finite_if: Boolean,
    otherwise: Expr,
    definition: Expr | None,
) -> tuple[Program, Callable[[Mapping[str, Any]], float | None]]:
    """Cached, because a worker in a cluster unpickles the same evaluator for every chunk."""
    repair = Repair(expr, domain, finite_if, definition)
    program = Program(repair, Guard(domain), Guard(finite_if), Lowering()(otherwise))
    return program, scalar_function(expr, dict(named), (domain, finite_if, repair.far_from_one), STRICT)


def _documentation(description: str, expr: Expr, domain: Boolean, finite_if: Boolean, otherwise: Expr) -> str:
    # To order the terms, SymPy's printer would evaluate every integral that has no symbol.
    value, finite, elsewhere, valid = (sstr(e, order="none") for e in (expr, finite_if, otherwise, domain))
    lines = [description or "Evaluate a formula.", "", f"    {value}", ""]
    if finite_if is not true:
        lines.append(f"where {finite}, and {elsewhere} elsewhere.")
    if domain is not true:
        lines.append(f"The domain is {valid}.")
    return "\n".join([*lines, "Pass numbers or arrays by name. Arrays broadcast, and the result is float64."])
