"""Writes the code of an expression that `lowering` has put in the language's own functions."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import IntEnum
from functools import reduce
from itertools import count

import sympy as sp
from sympy import Add, Basic, Mul, Pow, S, Symbol
from sympy.core.relational import Relational

from symrisk.export.language import CODES, Inexpressible, Language, Names
from symrisk.export.nodes import Bound, Choice

_LONGEST_PART = 60
_SHORTEST_REPEAT = 10


class Rank(IntEnum):
    """How tightly a piece of code holds together."""

    LOGIC = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Writer:
    """With `roots`, it names each long or repeated part of them, and lists those in `workings`."""

    def __init__(self, language: Language, names: Names, roots: Iterable[Basic] = ()) -> None:
        self.language, self.names = language, names
        self.workings: list[tuple[str, str]] = []
        self._named: dict[Basic, str] = {}
        self._bound: dict[Symbol, str] = {}
        self._locals: dict[Symbol, dict[Basic, str]] = {}
        """For each open function of a bound variable, the code of the parts that it computes only once."""
        self._uses: Counter[Basic] = Counter()
        self._numbers = count(1)
        self._symbols: dict[Basic, frozenset[Basic]] = {}
        self._space = " " if language.spaced else ""
        for root in roots:
            self._count(root)

    def __call__(self, expr: Basic, rank: Rank = Rank.LOGIC) -> str:
        """The code, in brackets if it holds less tightly than `rank`."""
        if expr in self._named:
            return self._named[expr]
        text, own = self._written(expr)
        worth = _SHORTEST_REPEAT if self._uses[expr] > 1 else _LONGEST_PART
        if self._uses[expr] and expr.args and len(text) > worth:
            variable = next((v for v in reversed(self._bound) if v in self._variables(expr)), None)
            if variable is None:
                self._named[expr] = self.names.fresh(f"part_{len(self.workings) + 1}")
                self.workings.append((self._named[expr], text))
            elif self._uses[expr] > 1 and self.language.with_locals:
                self._named[expr] = self.names.fresh(f"shared_{next(self._numbers)}")
                self._locals[variable][expr] = text
        return self._named.get(expr) or (f"({text})" if own < rank else text)

    def whole(self, expr: Basic) -> str:
        """The code of an expression that is not itself to be named."""
        return self._named.get(expr) or self._written(expr)[0]

    @property
    def parts(self) -> dict[str, Basic]:
        """What each of the `workings` computes."""
        return {name: expr for expr, name in self._named.items()}

    def _variables(self, expr: Basic) -> frozenset[Basic]:
        if expr not in self._symbols:
            own = frozenset([expr] if expr.is_Symbol else [])
            self._symbols[expr] = own.union(*map(self._variables, expr.args))
        return self._symbols[expr]

    def _count(self, expr: Basic) -> None:
        self._uses[expr] += 1
        if self._uses[expr] == 1:
            template = self.language.functions.get(type(expr), "")
            for index, argument in enumerate(expr.args):
                for _ in range(max(template.count(f"{{{index}}}"), 1)):
                    self._count(argument)

    def _written(self, expr: Basic) -> tuple[str, Rank]:
        constants = self.language.constants
        if isinstance(expr, Symbol):
            return self._bound.get(expr) or self.names.of(expr), Rank.ATOM
        if expr in (S.Infinity, S.NegativeInfinity):
            text = constants.get(S.Infinity, "(1/0)")
            return (text, Rank.ATOM) if expr is S.Infinity else (f"-{text}", Rank.SUM)
        if expr.is_Rational or expr.is_Float:
            return _number(expr)
        if not expr.args:
            if expr not in constants:
                raise Inexpressible(f"{self.language.title} has no number {expr}")
            return constants[expr], Rank.ATOM
        if isinstance(expr, Add):
            return self._sum(expr)
        if isinstance(expr, Mul) or _is_reciprocal(expr):
            return self._product(expr)
        if isinstance(expr, Pow):
            return self._power(*expr.args)
        if isinstance(expr, Relational):
            return self._joined(expr.rel_op, [self(side, Rank.SUM) for side in expr.args]), Rank.LOGIC
        if isinstance(expr, sp.And | sp.Or) and type(expr) not in self.language.functions:
            return self._joined(
                "&" if isinstance(expr, sp.And) else "|", sorted(self(part, Rank.SUM) for part in expr.args)
            ), Rank.LOGIC
        return self._call(expr), Rank.ATOM

    def _joined(self, operator: str, parts: Iterable[str]) -> str:
        return f"{self._space}{self.language.operators.get(operator, operator)}{self._space}".join(parts)

    def _sum(self, expr: Add) -> tuple[str, Rank]:
        text = ""
        for term in sorted(expr.args, key=lambda term: (_is_negative(term), term.is_Number)):
            code = self(term, Rank.SUM)
            sign, code = (
                ("-", code[1:]) if code.startswith("-") and not isinstance(term, Add) else ("+", code)
            )
            code = f"({code})" if isinstance(term, Add) and term not in self._named else code
            text = self._joined(sign, [text, code]) if text else code if sign == "+" else f"-{code}"
        return text, Rank.SUM

    def _product(self, expr: Basic) -> tuple[str, Rank]:
        above, below, negative = [], [], False
        for factor in expr.args if isinstance(expr, Mul) else [expr]:
            if factor.is_Number and factor.is_finite:
                negative, factor = negative ^ bool(factor < 0), abs(factor)
                if factor.is_Rational and factor.p == 1 and 1 < factor.q < 1000:
                    below.append(str(factor.q))
                elif factor != 1:
                    above.append(self(factor, Rank.POWER))
            elif _is_reciprocal(factor):
                base, exponent = factor.args
                below.append(self(base, Rank.POWER) if exponent == -1 else self._power(base, -exponent)[0])
            else:
                above.append(self(factor, Rank.POWER))
        text = self._joined("*", above or ["1"])
        if below:
            text = self._joined("/", [text, below[0] if len(below) == 1 else f"({self._joined('*', below)})"])
        if negative and self.language.minus_binds_first and "^" in text:
            text = f"({text})"
        return (f"-{text}", Rank.SUM) if negative else (text, Rank.PRODUCT)

    def _power(self, base: Basic, exponent: Basic) -> tuple[str, Rank]:
        if exponent is S.Half:
            return self.language.functions[Pow].format(self(base)), Rank.ATOM
        return (
            f"{self(base, Rank.ATOM)}{self.language.operators.get('**', '**')}{self(exponent, Rank.ATOM)}",
            Rank.POWER,
        )

    def _call(self, expr: Basic) -> str:
        functions = self.language.functions
        if isinstance(expr, Bound):
            return self._with_variable(expr)
        template = functions[sp.Piecewise if isinstance(expr, Choice) else type(expr)]
        if isinstance(expr, sp.And | sp.Or):
            return template.format(",".join(sorted(map(self, expr.args))))
        if isinstance(expr, sp.Min | sp.Max):
            return reduce(template.format, sorted(map(self, expr.args)))
        omitted = CODES[type(expr)].omitted if type(expr) in CODES else None
        return self._filled(template, [*expr.args] if omitted is None else [*expr.args, S(omitted)])

    def _filled(self, template: str, arguments: list[Basic]) -> str:
        """An argument needs brackets unless the template always has it between brackets or commas."""
        codes = []
        for index, argument in enumerate(arguments):
            slot = rf"\{{{index}\}}"
            apart = len(re.findall(rf"(?<=[(,:]) ?{slot}(?=[),])", template)) == len(
                re.findall(slot, template)
            )
            codes.append(
                self(argument, Rank.LOGIC if apart else Rank.ATOM) if re.search(slot, template) else ""
            )
        return template.format(*codes)

    def _with_variable(self, expr: Bound) -> str:
        variable, body, low, high, *more = expr.args
        template = self.language.functions[expr.kind]
        array = self.language.arrays.get(expr.kind)
        # Where there are no functions of a variable, the array of its values stands in its place.
        self._bound[variable] = (
            self.names.of(variable) if array is None else self._filled(array, [variable, body, low, high])
        )
        shared = self._locals[variable] = {}
        try:
            if self.language.with_locals is None:
                return self._filled(template, [variable, body, low, high])
            value = self(body)
            if shared:
                value = self.language.with_locals([(self._named.pop(e), shared[e]) for e in shared], value)
        finally:
            del self._bound[variable], self._locals[variable]
        return template.format(self(variable), value, self(low), ", ".join(map(self, (high, *more))))


def _is_reciprocal(expr: Basic) -> bool:
    return isinstance(expr, Pow) and bool(expr.args[1].is_Rational and expr.args[1] < 0)


def _is_negative(term: Basic) -> bool:
    first = term.args[0] if isinstance(term, Mul) else term
    return bool(first.is_Number and first.is_extended_negative)


def _number(number: sp.Number) -> tuple[str, Rank]:
    size = abs(number)
    as_float = size.p / size.q if size.is_Rational and size < 1e308 else float(size)
    if size and not 0 < as_float < float("inf"):
        raise Inexpressible(
            "the formula holds a number beyond the range of float64; use compile() or evalf()"
        )
    text, rank = repr(as_float).removesuffix(".0"), Rank.ATOM
    if size.is_Rational and size.p < 10**6 > size.q and sp.Rational(text) != size:
        text, rank = f"{size.p}/{size.q}", Rank.PRODUCT
    return (f"-{text}", Rank.SUM) if number < 0 else (text, rank)
