"""A law given by a formula instead of a name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import And, Expr, Symbol, Tuple, oo
from sympy.logic.boolalg import Boolean

from symrisk.laws.definition import Definition
from symrisk.laws.law import Law
from symrisk.parameters import spell
from symrisk.printing.text import plain
from symrisk.results.values import domain_at
from symrisk.special.numbers import parameters_of, pin, release, substitute


@dataclass(frozen=True, repr=False)
class TypedLaw(Law):
    """A definition that has been checked, with the parameter values for which it is a law."""

    checked: Definition
    valid: Boolean

    @property
    def definition(self) -> Definition:
        return self.checked

    @property
    def domain(self) -> Boolean:
        return self.valid

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return self.checked.symbols

    @property
    def parameters(self) -> Mapping[str, Expr]:
        return {symbol.name: symbol for symbol in self.symbols}

    def substituted(self, mapping: Mapping[Symbol, Expr]) -> TypedLaw:
        domain = domain_at(self.valid, mapping)
        pinned = {symbol: pin(value) for symbol, value in mapping.items()}
        ends = self.checked.support
        support = ends and tuple(substitute(Tuple(*ends), pinned))
        definition = replace(self.checked, expr=substitute(self.checked.expr, pinned), support=support)
        return TypedLaw(definition, domain)

    def __repr__(self) -> str:
        variable, expr = self.checked.stated()
        arguments = [f'"{plain(expr)}"']
        if self.checked.support not in (None, (0, oo)):
            ends = (release(end) for end in self.checked.support or ())
            low, high = (spell(end) if end.is_Integer else f'"{spell(end)}"' for end in ends)
            arguments.append(f"support=({low}, {high})")
        if self.valid != And(*(symbol > 0 for symbol in self.symbols)):
            words = [plain(part) for part in And.make_args(self.valid) if part.free_symbols]
            words += [f"{symbol} real" for symbol in self.symbols if symbol not in parameters_of(self.valid)]
            arguments.append(f'where="{", ".join(sorted(words))}"')
        if variable.name not in ("x", "p"):
            arguments.append(f'var="{variable}"')
        return f"Law.from_{self.checked.given}({', '.join(arguments)})"
