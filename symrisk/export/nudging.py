"""Shows exported code its own rounding error.

The formula is computed a second time with each rounded term of each sum off by a few hundred rounding
errors. Where terms cancel, the two results part by a few hundred times the error of the first.
"""

from itertools import cycle

from sympy import Abs, Add, Basic, Expr, Float, Mul, Sum, ceiling, floor, log

from symrisk.export.nodes import BOUND, Bound, Choice, Tail, inert
from symrisk.numeric.fast.stable.location import LOCATION_SHARE
from symrisk.special import IntegerRoot, Root

# Excel reads 15 digits. All lie below 1, so that a level stays one.
_FACTORS = [Float(f"0.{10**14 - steps}") for steps in (3, 11, 6, 16, 8, 20, 13)]
_PARTED = Float(1e-5)
"""So far apart, the first result has fewer than about eight digits."""
_WHOLE = (floor, ceiling, BOUND[IntegerRoot])


class Nudging:
    """Acts on a lowered expression. With `inputs`, the symbols move too, as their decimals do in float64."""

    def __init__(self, inputs: bool = False) -> None:
        self.inputs = inputs
        self.factors = cycle(_FACTORS)
        self.done: dict[Basic, Basic] = {}

    def __call__(self, expr: Basic) -> Basic:
        if expr not in self.done:
            self.done[expr] = self._nudged(expr)
        return self.done[expr]

    def value(self, expr: Basic) -> Basic:
        """For a whole formula. A polynomial cancels only where it crosses 0, and is left as it is."""
        if isinstance(expr, Choice):
            return Choice(expr.args[0], *map(self.value, expr.args[1:]))
        return expr if _is_polynomial(expr) else self(expr)

    def _nudged(self, expr: Basic) -> Basic:
        if expr.is_Symbol and self.inputs:
            return self._scaled(expr)
        if isinstance(expr, Tail):
            return self._scaled(expr) if self.inputs else expr
        if not expr.args or isinstance(expr, (*_WHOLE, BOUND[Sum])):
            return expr
        parts = list(expr.args)
        # A condition stays, and quadrature judges the rounding in its own integrand.
        kept = 2 if isinstance(expr, Bound) and expr.kind is not Root else isinstance(expr, Choice | Bound)
        moved = slice(kept, 4 if isinstance(expr, Bound) else None)
        parts[moved] = map(self, parts[moved])
        if isinstance(expr, Add | log):
            parts = [
                new if _is_plain(old) else self._scaled(new)
                for old, new in zip(expr.args, parts, strict=True)
            ]
        return inert(type(expr), *parts)

    def _scaled(self, term: Basic) -> Basic:
        return inert(Mul, *(term.args if isinstance(term, Mul) else [term]), next(self.factors))


def allowance(value: Expr, location: Expr | None) -> Basic:
    """How far the two results may part. A value with a location crosses 0, so that counts too."""
    size = inert(Abs, value)
    if location is not None:
        size = inert(Add, size, inert(Mul, Float(LOCATION_SHARE), inert(Abs, location)))
    return inert(Mul, _PARTED, size)


def _is_plain(term: Basic) -> bool:
    """Whether its error is no more than that of typing an input."""
    factors = [part for part in (term.args if isinstance(term, Mul) else [term]) if not part.is_Number]
    return len(factors) < 2 and all(not part.args or isinstance(part, (Tail, *_WHOLE)) for part in factors)


def _is_polynomial(expr: Basic) -> bool:
    if expr.is_Pow:
        return bool(expr.args[1].is_Integer and expr.args[1] > 0) and _is_polynomial(expr.args[0])
    return not expr.args or (isinstance(expr, Add | Mul) and all(map(_is_polynomial, expr.args)))
