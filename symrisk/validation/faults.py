"""What to tell a user whose function is not a law."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Integral, Symbol

from symrisk.choquet.definition import Given
from symrisk.errors import SymriskError
from symrisk.parameters import spell
from symrisk.special.numbers import release

ASK_FOR_WHERE = "it may be valid for other values, so say which are meant with where="


class NotALaw(SymriskError):
    """The function fails throughout one case of its parameters."""


def shown(value: Expr) -> str:
    """A pinned value, as text."""
    return spell(release(value))


def when(point: Mapping[Symbol, Any]) -> str:
    """The words " when a = 2, b = 0.5" for a point, or nothing for an empty one."""
    values = ", ".join(f"{symbol} = {float(point[symbol]):.12g}" for symbol in sorted(point, key=str))
    return f" when {values}" if values else ""


@dataclass(frozen=True)
class Wording:
    """Complaints in the terms of the function that was typed, though the checks run on S or on Q(1 − u)."""

    subject: str
    fault: str
    remedy: str
    given: Given = "density"
    variable: str = "x"

    def at(self, point: Any) -> str:
        point = 1 - point if self.given == "quantile" else point
        return f"{self.variable} = {shown(point) if isinstance(point, Expr) else format(point, '.6g')}"

    def near(self, end: Expr, side: int) -> str:
        if end.is_infinite:
            return f"as x tends to {end}"
        above = (side == 1) != (self.given == "quantile")
        return f"just {'above' if above else 'below'} {self.at(end)}"

    def empty_support(self, low: Expr, high: Expr) -> str:
        return f"the support ({shown(low)}, {shown(high)}) is empty; give the lower end first"

    def wrong_way(self, place: str, remedy: str | None = None) -> str:
        return f"{self.subject} {self.fault} {place}; {remedy or self.remedy}"

    def not_real(self, place: str, remedy: str | None = None) -> str:
        check = "check its formula" + ("" if self.variable == "p" else " and its support")
        return f"{self.subject} is not a finite real number {place}; {remedy or check}"

    def wrong_jump(self, point: Expr, left: Expr, right: Expr) -> str:
        left, right = (right, left) if self.given == "quantile" else (self._typed(left), self._typed(right))
        return f"{self.subject} jumps from {shown(left)} to {shown(right)} at {self.at(point)}; {self.remedy}"

    def wrong_end(self, end: Expr, value: Expr, target: Expr) -> str:
        which = "lower" if target == 1 else "upper"
        place = f"as x tends to {end}" if end.is_infinite else f"at {self.at(end)}"
        remedy = "check the formula, or give the right ends with support="
        if not end.is_infinite and not (value.is_number and not (value.is_real and 0 < value < 1)):
            outside = f"x {'<' if target == 1 else '>='} {shown(end)}"
            remedy += (
                f" (for an atom there, write Piecewise(({self._typed(target)}, {outside}), (..., True)))"
            )
        return (
            f"{self.subject} is {shown(self._typed(value))}, not {self._typed(target)}, {place}, "
            f"the {which} end of the support; {remedy}"
        )

    def infinite_mass(self, place: str, remedy: str | None = None) -> str:
        remedy = remedy or "check the formula, or give the right ends with support="
        return f"the density integrates to infinity, not 1: it diverges {place}; {remedy}"

    def wrong_total(self, total: Expr, found: str) -> str:
        exact = "" if total.has(Integral) else shown(total)
        amount = found if not exact or exact == found else f"{exact} ({found})"
        return f"the density integrates to {amount}, not 1; divide by that, or check the support"

    def _typed(self, survival: Expr) -> Expr:
        return 1 - survival if self.given == "cdf" else survival


WORDINGS = {
    "quantile": Wording("the quantile function", "decreases", "it must rise with the level", "quantile", "p"),
    "survival": Wording(
        "the survival function", "rises", "it must fall from 1 to 0 (for P(X ≤ x), use from_cdf)", "survival"
    ),
    "cdf": Wording(
        "the cdf", "decreases", "it must rise from 0 to 1 (for P(X > x), use from_survival)", "cdf"
    ),
    "density": Wording("the density", "is negative", "check its formula and its support"),
}
