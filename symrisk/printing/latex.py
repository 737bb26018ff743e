"""Expressions as LaTeX on one line. It needs amsmath and no other package."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import sympy
from sympy import Basic, Expr, Integral, Piecewise, Rational, S, Sum, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symrisk.printing.conditions import Wording, clauses
from symrisk.printing.notation import Notation, escaped, spellings, symbol_latex
from symrisk.printing.printer import ATOM, POWER, PRODUCT, SUM, Printed, Printer, Product, names_of, number_of
from symrisk.printing.text import positional
from symrisk.special import IntegerRoot, Opaque, Root, Unknown, record_of
from symrisk.special.spellings import filled

WORDING = Wording(
    {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne"},
    r" \text{ and } ",
    r" \text{ or } ",
    r" \text{ is an integer}",
    r" \text{ is not an integer}",
    r"\text{always}",
    r"\text{never}",
)
TIMES = r"\, "

_CONSTANTS = {
    S.Infinity: r"\infty",
    S.NaN: r"\text{undefined}",
    S.Pi: r"\pi",
    S.Exp1: r"\mathrm{e}",
    S.EulerGamma: r"\gamma_{\mathrm{E}}",
}
_FENCES = {
    sympy.Abs: (r"\lvert ", r"\rvert "),
    sympy.floor: (r"\lfloor ", r"\rfloor "),
    sympy.ceiling: (r"\lceil ", r"\rceil "),
}
_OPERATOR = re.compile(r"\\(ln|(arc)?(sin|cos|tan|cot|sec|csc)h?)\b")
_TALL = re.compile(r"\\(frac|int|sum|left|begin|binom)|\^\{[^{}]*[{/]")


def latex(expr: Basic, notation: Notation | None = None) -> str:
    """LaTeX for an expression or a condition. `notation` maps symbols or their names to LaTeX."""
    expr = sympy.sympify(expr, strict=True)
    return LatexPrinter(names_of([expr]), notation=notation)(expr)


def fenced(text: str, opening: str = "(", closing: str = ")") -> str:
    """Text in brackets, which grow only if they must."""
    return rf"\left{opening}{text}\right{closing}" if _TALL.search(text) else f"{opening}{text}{closing}"


class LatexPrinter(Printer):
    def __init__(
        self,
        names: Mapping[Symbol, str],
        parts: Mapping[Basic, Expr] | None = None,
        notation: Notation | None = None,
    ) -> None:
        super().__init__(names, parts)
        own = (part.name for part in self.parts.values())
        self.spellings = spellings([*names.values(), *own], notation)
        self._slash_up_to = 0
        self._printed: dict[tuple[Basic, int], Printed] = {}

    def printed(self, expr: Basic) -> Printed:
        # Breaking a long formula into lines prints each part again for every sum and product around it.
        if (key := (expr, self._slash_up_to)) not in self._printed:
            self._printed[key] = super().printed(expr)
        return self._printed[key]

    @contextmanager
    def _slashes(self, size: int) -> Iterator[None]:
        """Write fractions of up to this many nodes with a slash, as books do in exponents and arguments."""
        before = self._slash_up_to
        self._slash_up_to = max(before, size)
        yield
        self._slash_up_to = before

    def script(self, expr: Basic) -> str:
        with self._slashes(1000):
            return self(expr)

    def arguments(self, arguments: Sequence[Basic]) -> list[str]:
        with self._slashes(5):
            return [self(argument) for argument in arguments]

    def numeral(self, digits: str, exponent: int) -> Printed:
        mantissa, exponent = positional(digits, exponent)
        if not exponent:
            return Printed(mantissa)
        power = f"10^{{{exponent}}}"
        return Printed(power, POWER) if mantissa == "1" else Printed(rf"{mantissa} \cdot {power}", PRODUCT)

    def number(self, number: Rational) -> Printed:
        if (decimal := self.decimal(number)) is not None:
            return self.numeral(*decimal)
        if number.q == 1:
            return Printed(str(number.p))
        return Printed(str(number) if self._slash_up_to else rf"\frac{{{number.p}}}{{{number.q}}}", PRODUCT)

    def symbol(self, name: str) -> str:
        return self.spellings.get(name) or symbol_latex(name)

    def bracketed(self, text: str) -> str:
        return fenced(text, "[", "]") if "(" in text and _TALL.search(text) else fenced(text)

    def times(self, factors: Sequence[Expr], lead: str = "") -> str:
        text = lead
        for index, factor in enumerate(factors):
            shown = self.printed(factor)
            is_open = (
                isinstance(factor, Integral | Sum) and factor not in self.parts and index < len(factors) - 1
            )
            piece = self.bracketed(shown.text) if shown.binding == SUM or is_open else shown.text
            is_numeral = (
                piece[0].isdigit()
                or piece.startswith("{}_")
                or (piece.startswith(r"\frac") and number_of(factor) is not None)
            )
            text += piece if not text else rf" \cdot {piece}" if is_numeral else TIMES + piece
        return text

    def product(self, product: Product) -> Printed:
        _, over, under, after = product
        if not under:
            return self.printed(over[0]) if len(over) == 1 else Printed(self.times(over), PRODUCT)
        if sum(map(self.size, [*over, *under, *after])) <= self._slash_up_to:
            below = self.within(under[0], POWER) if len(under) == 1 else fenced(self.times(under))
            return Printed(f"{self.times([*over, *after]) or 1}/{below}", PRODUCT)
        with self._slashes(5):
            top, bottom = (self(side[0]) if len(side) == 1 else self.times(side) for side in (over, under))
        return Printed(self.times(after, rf"\frac{{{top or 1}}}{{{bottom}}}"), PRODUCT)

    def power(self, base: Expr, exponent: Expr) -> Printed:
        if exponent == S.Half:
            return Printed(rf"\sqrt{{{self.arguments([base])[0]}}}", POWER)
        below = self.within(base, ATOM)
        if _OPERATOR.match(below):
            below = fenced(below, "[", "]")  # ln(x)^a could be read as ln(x^a).
        return Printed(f"{below}^{{{self.script(exponent)}}}", POWER)

    def condition(self, condition: Boolean) -> str:
        return WORDING.both.join(clauses(condition, self.side, WORDING, self.order))

    def side(self, expr: Basic) -> str:
        with self._slashes(5):
            return self.standing_alone(expr)

    def inline(self, expr: Basic) -> str:
        return self.arguments([expr])[0]

    def other(self, expr: Basic) -> Printed:
        if expr in _CONSTANTS:
            return Printed(_CONSTANTS[expr])
        if isinstance(expr, sympy.exp):
            if self.size(expr) <= 7 and not expr.args[0].has(sympy.exp):
                return Printed(rf"\mathrm{{e}}^{{{self.script(expr.args[0])}}}", POWER)
            return self._call(r"\exp", expr.args)
        if type(expr) in _FENCES:
            return Printed(fenced(self.inline(expr.args[0]), *_FENCES[type(expr)]))
        if isinstance(expr, Integral | Sum):
            return self._with_limits(expr)
        if isinstance(expr, Piecewise):
            rows = (f"{self(value)} & {self.case(condition)}" for value, condition in expr.args)
            return Printed(r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}", SUM)
        if isinstance(expr, Root | IntegerRoot):
            return self._root(expr)
        if isinstance(expr, Tuple):
            return Printed(fenced(", ".join(self.arguments(expr))))
        return self._function(expr) if expr.args else Printed(sympy.latex(expr))

    def subject(self, call: Expr) -> str:
        """A measure of the loss, with its parameters below: TVaR_α(X)."""
        name = type(call).__name__
        head = symbol_latex(name) if "_" in name else rf"\operatorname{{{escaped(name)}}}"
        with self._slashes(1000):
            index = ", ".join(map(self.standing_alone, call.args))
        return f"{head}_{{{index}}}(X)" if index else f"{head}(X)"

    def case(self, condition: Boolean) -> str:
        if condition == S.true:
            return r"\text{otherwise}"
        return r"\text{if } " + r", \; ".join(clauses(condition, self.side, WORDING, self.order))

    def _with_limits(self, expr: Integral | Sum) -> Printed:
        text = self.within(expr.function, PRODUCT)
        for variable, *ends in expr.limits:
            low, high = [self.script(end) for end in ends] if len(ends) == 2 else ("", "")
            if isinstance(expr, Sum):
                text = rf"\sum_{{{self(variable)} = {low}}}^{{{high}}} {text}"
            else:
                text = rf"\int_{{{low}}}^{{{high}}} {text}\,\mathrm{{d}}{self(variable)}"
        return Printed(text, PRODUCT)

    def _root(self, root: Root | IntegerRoot) -> Printed:
        variable, low, high = self.arguments([root.variable, root.low, root.high])
        if isinstance(root, Root):
            return Printed(rf"\operatorname{{root}}_{{{low} < {variable} < {high}}}{fenced(self(root.body))}")
        return Printed(r"\min" + fenced(rf"{variable} \ge {low} : {self(root.body)} \le 0", r"\{", r"\}"))

    def _call(self, head: str, arguments: Sequence[Basic]) -> Printed:
        return _applied(head, ", ".join(self.arguments(arguments)))

    def _function(self, expr: Basic) -> Printed:
        name, arguments = type(expr).__name__, expr.args
        if isinstance(expr, Unknown):
            return self._call(expr.latex_name(symbol_latex(expr.owner.name)), arguments)
        if isinstance(expr, AppliedUndef):
            return self._call(self.symbol(name), arguments)
        if isinstance(expr, Opaque):
            return self._call(rf"\text{{{escaped(expr.name)}}}", expr.arguments)
        if isinstance(expr, sympy.factorial):
            return Printed(self.within(arguments[0], ATOM) + "!", POWER)
        if isinstance(expr, sympy.binomial):
            return Printed(r"\binom{{{}}}{{{}}}".format(*self.arguments(arguments)))
        if not record_of(expr).latex:
            return self._call(rf"\operatorname{{{escaped(name)}}}", arguments)
        listed = [
            ", ".join(self.arguments(part if isinstance(part, Tuple) else [part])) for part in arguments
        ]
        return _applied(*filled(record_of(expr).latex, expr, self.script, listed))


def _applied(head: str, inside: str) -> Printed:
    brackets = fenced(inside)
    # \left adds a thin space, which does not belong between a function and its argument.
    return Printed(head + (r"\!" if brackets.startswith(r"\left") else "") + brackets)
