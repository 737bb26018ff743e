"""A derived formula, with its domain and the condition under which it is finite."""

from __future__ import annotations

import dataclasses
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import mpmath
from sympy import And, Expr, Integral, Limit, Product, Sum, Symbol, false, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.balls import NotConverged
from symrisk.balls.evaluation import float_digits
from symrisk.errors import SymriskError, SymriskWarning
from symrisk.results import approximation
from symrisk.results.arithmetic import NOT_FINITE, combined, shared_symbols
from symrisk.results.as_number import AsNumber
from symrisk.results.digits import is_proved_not_finite, to_digits
from symrisk.results.evidence import Evidence
from symrisk.results.naming import Naming
from symrisk.results.operators import Operators
from symrisk.results.restriction import Source, combined_source, is_lost, restricted, with_values
from symrisk.results.step import OUT_OF_STEPS, Step
from symrisk.results.values import assumed, condition_at, domain_at, find_symbol, read_values
from symrisk.special import Approximate, IntegerRoot, Root
from symrisk.special.numbers import parameters_of, substitute
from symrisk.special.unknown import Owner, Unknown, owners_of
from symrisk.syntax.expressions import as_expression

if TYPE_CHECKING:
    from symrisk.numeric.fast import Evaluator
    from symrisk.printing.notation import Notation

MAX_DIGITS = 1_000
_VALUE_FIELDS = ("expr", "finite_if", "otherwise")
_WITHOUT_HISTORY: dict[str, Any] = {"definition": None, "checked": False, "evidence": ()}

# Each form with the nodes that mark it, the least explicit first.
_FORMS = (
    ("numeric", (Approximate,)),
    ("integral", (Integral, Limit)),
    ("series", (Sum, Product)),
    ("root", (Root, IntegerRoot)),
)


@dataclass(frozen=True, repr=False)
class Formula(AsNumber, Operators):
    """The value of a risk measure, or of any other derived quantity, as a function of its symbols.

    Formulas combine with `+ - * /`, on the intersection of their domains.
    """

    expr: Expr
    """The value wherever it is finite. Special cases are `Piecewise` branches."""
    domain: Boolean = true
    """The valid values of the symbols."""
    finite_if: Boolean | None = true
    """Within the domain, the value is finite exactly here. `None` if that could not be decided."""
    otherwise: Expr = oo
    """The value where it is not finite: `oo`, `-oo`, `nan` (undefined), or a `Piecewise` of them."""
    steps: tuple[Step, ...] = field(default=(), compare=False)
    """The derivation, one named step at a time."""
    title: str = field(default="", compare=False)
    """What the formula is the value of, in plain text."""
    definition: Expr | None = field(default=None, compare=False)
    """The defining integral."""
    parameters: tuple[Symbol, ...] = field(default=(), compare=False)
    """Symbols in their order of declaration, with those that cancelled from `expr`."""
    checked: bool = field(default=False, compare=False)
    """Whether every branch of `expr` agreed numerically with the functions as they were declared."""
    evidence: tuple[Evidence, ...] = field(default=(), compare=False)
    """Each branch, with the points at which it was compared and the differences there."""

    pair: tuple[Any, ...] | None = field(default=None, compare=False)
    """For a general formula: the measure and the law that it came from, and its `expr` and `domain` then."""
    _naming: Naming = field(default=Naming(), compare=False)
    _source: Source | None = field(default=None, compare=False)
    """Derives the formula again at values where `expr` has none. A pickle leaves it out."""
    _problem: tuple[Any, Any] | None = field(default=None, compare=False)
    """The measure and the law that `derive` was given, for a report. A pickle leaves them out."""
    _described: Expr | None = field(default=None, compare=False)
    """The `expr` that the other fields describe. It shows that `dataclasses.replace` has changed that."""

    def __post_init__(self) -> None:
        if self._described is not None and self._described != self.expr:
            for name, value in (_WITHOUT_HISTORY | {"_source": None}).items():
                object.__setattr__(self, name, value)
        for name in ("domain", "finite_if"):
            if isinstance(getattr(self, name), bool):
                object.__setattr__(self, name, true if getattr(self, name) else false)
        if not isinstance(self.expr, Expr):
            object.__setattr__(self, "expr", as_expression(self.expr))
        if self.expr in NOT_FINITE:
            object.__setattr__(self, "finite_if", false)
            object.__setattr__(self, "otherwise", self.expr)
        elif self.finite_if == false:
            object.__setattr__(self, "expr", self.otherwise)
        if self.finite_if == false:
            object.__setattr__(self, "checked", False)
        object.__setattr__(self, "_described", self.expr)
        object.__setattr__(self, "steps", tuple(self.steps))
        object.__setattr__(self, "parameters", tuple(self.parameters))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_source", "_problem")}

    @property
    def symbols(self) -> dict[str, Symbol]:
        """Each name with its symbol."""
        parts = (self.expr, self.domain, self.finite_if, self.otherwise)
        found = (symbol for part in parts if part is not None for symbol in parameters_of(part))
        return {symbol.name: symbol for symbol in (*self.parameters, *found)}

    @property
    def unknowns(self) -> list[Owner]:
        """The `AnyLaw`s and `AnyDistortion`s that it speaks of."""
        declared = (owner for part in (self.pair or ())[:2] for owner in part.unknowns)
        return sorted({*declared, *owners_of(self.expr, self.domain)})

    @property
    def is_general(self) -> bool:
        """True if `expr` holds a function that is known only by name, such as Q_X."""
        return self.expr.has(Unknown)

    @property
    def _finite(self) -> Boolean:
        """Where `expr` is taken as the value: `finite_if`, or everywhere if that is undecided."""
        return true if self.finite_if is None else self.finite_if

    @property
    def form(self) -> str:
        """How far the value has been taken: "explicit", "root", "series", "integral" or "numeric"."""
        return next((form for form, kinds in _FORMS if self.expr.has(*kinds)), "explicit")

    @property
    def closed(self) -> bool:
        """True if `expr` holds no integral, sum or limit."""
        return self.form in ("explicit", "root")

    @property
    def is_number(self) -> bool:
        """True if the value depends on no symbol, so that `float` and `evalf` need no values."""
        return not (self.expr.free_symbols or self._finite.free_symbols or self.is_general)

    def replace(self, **fields: Any) -> Formula:
        """A copy with some fields changed. A new `expr` drops the `definition` and the check."""
        if fields.get("expr", self.expr) != self.expr:
            fields = _WITHOUT_HISTORY | fields
            fields.setdefault("_naming", self._naming._replace(subject=None))
        if any(fields.get(name, old) != old for name, old in vars(self).items() if name in _VALUE_FIELDS):
            fields.setdefault("_source", None)
        return dataclasses.replace(self, **fields, _described=None)

    def at(self, /, **values: object) -> Formula:
        """The formula with numbers or expressions in place of some symbols.

        The name of an `AnyLaw` or an `AnyDistortion` takes a law or a distortion, as in `at(X=Lomax())`.
        """
        if named := {owner.name for owner in self.unknowns} & values.keys():
            from symrisk.engine.specialising import specialised as with_objects

            return with_objects(self, values).at(**{k: v for k, v in values.items() if k not in named})
        mapping = read_values(values, self.symbols)
        if not mapping:
            return self
        from symrisk.printing.text import pretty

        given = ", ".join(f"{pretty(symbol)} = {pretty(value)}" for symbol, value in mapping.items())
        placed = restricted(self, mapping)
        step = Step("substitute", f"Put {given}.", right=placed.expr)
        title = f"{self.title}, at {given}" if self.title else ""
        return placed.replace(steps=(*placed.steps, step), title=title)

    def general(self) -> Formula:
        """The main case alone, on the domain narrowed to where it applies."""
        from symrisk.results.narrowing import general

        return general(self)

    def assuming(self, where: object) -> Formula:
        """The formula where a condition such as "shape > 1" holds, without the cases that it rules out."""
        from symrisk.results.narrowing import assuming

        return assuming(self, where)

    def evalf(self, /, digits: int = 15, **values: object) -> mpmath.mpf:
        """The value as an `mpmath.mpf`, right to `digits` digits. It may be infinite, or nan if undefined."""
        if isinstance(digits, bool) or not hasattr(digits, "__index__") or not 1 <= digits <= MAX_DIGITS:
            raise SymriskError(f"digits = {digits!r} is not a whole number from 1 to {MAX_DIGITS:,}; try 15")
        if {owner.name for owner in self.unknowns} & values.keys():
            return self.at(**values).evalf(digits)
        self._require_specific()
        mapping = read_values(values, self.symbols)
        domain_at(self.domain, mapping)
        finite = condition_at(self._finite, mapping)
        value = self.expr if finite == true else substitute(self.otherwise, mapping)
        needed = {symbol for symbol in parameters_of(value) if symbol not in mapping}
        needed.update(finite.free_symbols, *(given.free_symbols for given in mapping.values()))
        if needed and mapping and (placed := restricted(self, mapping)).is_number:
            return placed.evalf(digits)
        if needed:
            names = ", ".join(sorted(symbol.name for symbol in needed))
            raise SymriskError(
                f"no value was given for {names}; pass each by name, or keep it symbolic with at()"
            )
        if value in NOT_FINITE:
            return {oo: mpmath.inf, -oo: mpmath.ninf}.get(value, mpmath.nan)
        self._warn_if_undecided()
        try:
            return to_digits(value, self.definition, mapping, int(digits))
        except NotConverged:
            if self._source is None or not (
                is_lost(self, mapping)
                or (mapping and any(step.name == OUT_OF_STEPS for step in self.steps))
                or (self.finite_if is None and is_proved_not_finite(self._source, mapping))
            ):
                raise
        return self._source(mapping).evalf(digits)

    def approximate(self, /, rtol: float = 1e-9, **values: object) -> approximation.Approximation:
        """The `value` and its `error` in float64. It warns if the relative error `rtol` was not reached."""
        return approximation.approximate(self, rtol, values)

    def __float__(self) -> float:
        if self.form == "numeric":
            return self.approximate(approximation.DOUBTFUL).value
        return float(self.evalf(float_digits(self.expr)))

    def diff(self, name: str | Symbol) -> Formula:
        """The partial derivative in one symbol. It is undefined (nan) where the formula is not finite."""
        from symrisk.results.derivative import derivative

        return derivative(self, find_symbol(name, self.symbols))

    def solve(self, name: str | Symbol, target: object) -> Formula:
        """The value of one symbol at which the formula equals `target`: explicit, or else a named root."""
        from symrisk.results.solving import solve

        self._require_specific()
        return solve(self, find_symbol(name, self.symbols), self._lifted(target))

    def series(self, terms: int | None = None) -> Formula:
        """The value as a sum, where that converges. With `terms`, the first so many of each index."""
        from symrisk.results.series import series

        return series(self, terms)

    def limit(self, name: str | Symbol, point: object, side: int | None = None) -> Formula:
        """The limit in one symbol, from inside the domain, or from above (1) or below (−1)."""
        from symrisk.results.asymptotics import limit

        return limit(self, find_symbol(name, self.symbols), point, side)

    def asymptotic(self, name: str | Symbol, point: object, terms: int = 1) -> Formula:
        """The leading terms as one symbol nears a point, in powers, logarithms and exponentials."""
        from symrisk.results.asymptotics import asymptotic

        return asymptotic(self, find_symbol(name, self.symbols), point, terms)

    def apply(self, function: Callable[..., Expr], *others: object) -> Formula:
        """The formula for `function` of this value and the others' values, infinite ones included."""
        return self._combined(function, others)

    def compile(self, invalid: str = "raise", threads: int | None = None) -> Evaluator:
        """A function of keywords named after the symbols, which broadcasts over arrays and returns float64.

        With `invalid="nan"` it gives NaN outside the domain instead of raising.
        """
        from symrisk.numeric.fast import Evaluator

        self._warn_if_undecided()
        return Evaluator(
            *self._guarded(),
            invalid=invalid,
            threads=threads,
            description=self.title,
            definition=self.definition,
        )

    def code(self, language: str, name: str | None = None) -> str:
        """Stand-alone source in "python", "r" or "excel", with the guards of domain and finiteness."""
        from symrisk.export import Guarded, code

        self._warn_if_undecided()
        return code(language, Guarded(*self._guarded()), name=name, description=self.title)

    def workbook(self, path: str | os.PathLike[str], /, **values: object) -> None:
        """Write an xlsx file that holds the inputs and the live formula."""
        from symrisk.export import Guarded, workbook

        mapping = read_values(values, self.symbols)
        domain_at(self.domain, mapping)
        self._warn_if_undecided()
        inputs = {Symbol(symbol.name): value for symbol, value in mapping.items()}
        workbook(path, Guarded(*self._guarded()), values=inputs, description=self.title)

    def latex(self, notation: Notation | str | None = None, *, name: str | bool | None = None) -> str:
        r"""The formula with its conditions, to go inside `\[ \]` with amsmath.

        `notation` maps symbols or their names to LaTeX, or is "conventional" for the families' usual letters.
        `name` is LaTeX for a left-hand side, or True for the measure's own.
        """
        from symrisk.results.display import formula_latex

        return formula_latex(self, notation, name)

    def __str__(self) -> str:
        from symrisk.printing.console import for_console
        from symrisk.results.display import formula_text

        return for_console(formula_text(self))

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        return f"$$\n{self.latex()}\n$$"

    def _lifted(self, value: object) -> Formula:
        return value if isinstance(value, Formula) else Formula(as_expression(value, self.symbols))

    def _combined(self, function: Callable[..., Expr], others: Any, divides: bool = False) -> Formula:
        operands = [self, *map(self._lifted, others)]
        renaming = shared_symbols(symbol for operand in operands for symbol in operand.symbols.values())
        if renaming:
            operands = [with_values(operand, renaming) for operand in operands]
        steps = tuple(step for operand in operands for step in operand.steps)
        naming = Naming(letters=tuple(pair for operand in operands for pair in operand._naming.letters))
        source = combined_source(function, operands, divides)
        return Formula(**combined(function, operands, divides), steps=steps, _naming=naming, _source=source)

    def _guarded(self) -> tuple[Expr, tuple[Symbol, ...], Boolean, Boolean, Expr]:
        """Expression, symbols, domain, finiteness and other value, with assumptions moved to the domain."""
        plain = {symbol: Symbol(name) for name, symbol in self.symbols.items()}
        renaming = {symbol: twin for symbol, twin in plain.items() if symbol != twin}
        expr, domain, finite_if, otherwise = (
            part.xreplace(renaming) for part in (self.expr, self.domain, self._finite, self.otherwise)
        )
        domain = And(domain, *(assumed(symbol, twin) for symbol, twin in renaming.items()))
        return expr, tuple(plain.values()), domain, finite_if, otherwise

    def _require_specific(self) -> None:
        if self.is_general:
            owners = owners_of(self.expr)
            names = " and ".join(owner.name for owner in owners)
            hint = ", ".join(f"{o.name}={'Lomax(3, 2000)' if o.is_law else 'PH(r=0.8)'}" for o in owners)
            raise SymriskError(f"the formula is about any {names}, so it has no value; first call at({hint})")

    def _warn_if_undecided(self) -> None:
        self._require_specific()
        if self.finite_if is None:
            warnings.warn(
                "finiteness is not proved: if the defining integral diverges, this number means nothing",
                SymriskWarning,
                stacklevel=3,
            )
