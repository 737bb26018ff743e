"""The premium of equivalent utility."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import And, Expr, false, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.errors import SymriskError
from symrisk.measures.measure import Measure
from symrisk.parameters import real, spell
from symrisk.parameters.compound import Assembled, read_arguments
from symrisk.special.numbers import parameters_of, pin, release, substitute
from symrisk.special.variables import X
from symrisk.validation.faults import Wording
from symrisk.validation.validity import Typed, Validity

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.results.formula import Formula

_WORDS = Wording("the utility", "decreases", "it must increase with wealth (hold it level past a peak)")


class UtilityPremium(Assembled, Measure, Typed):
    """The least premium P with E[u(wealth + P − X)] ≥ u(wealth), for an increasing utility u.

    `utility` is an expression in x. A parameter that `where` does not mention is positive. A utility such as
    ln(x) forbids ruin, so its premium for an unbounded loss is infinite.
    """

    claim = "the utility rises"

    _utility: Expr
    _valid: Boolean
    wealth: Expr

    def __init__(
        self, utility: Any = None, wealth: Any = None, where: Any = None, *, var: Any = None
    ) -> None:
        from symrisk.measures.payoffs import floor_of
        from symrisk.signs.facts import Facts
        from symrisk.validation.laws import where_rising
        from symrisk.validation.reading import continued, read_formula, read_function

        if utility is None:
            raise SymriskError(
                'UtilityPremium needs a utility in x, as in UtilityPremium("log(x)", wealth=100)'
            )
        if var is None:
            var = _variable_of(read_formula(utility, {}, "the utility"))
        function, domain = read_function(utility, where, var, "x", (), "the utility")
        if not function.has(X):
            raise SymriskError(
                "the utility does not depend on x; write it in x, or name its variable with var="
            )
        floor = floor_of(function, Facts(domain))
        function, domain = continued(function, floor, oo, domain)
        domain = where_rising(function, floor, oo, domain, _WORDS).domain
        self._hold(_utility=release(function), _valid=domain, **read_arguments(wealth=wealth))

    @property
    def validity(self) -> Validity:
        from symrisk.validation.laws import where_rising

        return where_rising(*self.utility_above_ruin, oo, self._valid, _WORDS)

    def _requirements(self) -> Boolean:
        real.require("wealth", self.wealth)
        solvent = true if self._floor == -oo else self.wealth > release(self._floor)
        if solvent == false:
            raise SymriskError(
                f"wealth = {spell(self.wealth)} is outside the utility's domain; "
                f"give more than {spell(release(self._floor))}"
            )
        if (rising := self._rises_at_wealth()) == false:
            raise SymriskError(
                f"the utility does not increase at wealth = {spell(self.wealth)}; give one below its peak"
            )
        return And(self._valid, solvent, rising)

    def _rises_at_wealth(self) -> Boolean:
        """From a wealth at which the utility has stopped rising, no premium is the fair one."""
        from symrisk.calculus.pieces import smooth_pieces
        from symrisk.signs.cases import cases
        from symrisk.signs.facts import BRANCHING, Facts

        utility, floor = self.utility_above_ruin
        if not utility.has(*BRANCHING):
            return true
        wealth, off_flats = pin(self.wealth), []
        for case in cases(lambda facts: smooth_pieces(utility, X, floor, oo, facts), Facts(self._valid)):
            for flat in (piece for piece in case.value if not piece.expr.has(X)):
                below = false if flat.low == -oo else wealth < flat.low
                off_flats.append(
                    ~case.condition | below | (false if flat.high == oo else wealth >= flat.high)
                )
        return release(And(*off_flats))

    @property
    def _floor(self) -> Expr:
        from symrisk.measures.payoffs import floor_of
        from symrisk.signs.facts import Facts

        return floor_of(pin(self._utility), Facts(self._valid))

    @property
    def utility_above_ruin(self) -> tuple[Expr, Expr]:
        """The utility in X, pinned, and the wealth below which it is not defined."""
        return pin(self._utility), self._floor

    def gain(self, premium: Expr) -> Expr:
        """The change in utility from insuring a loss X at this premium. Its mean is 0 at the fair one."""
        return self._at(self.wealth + premium - X) - self._at(self.wealth)

    def _at(self, wealth: Expr) -> Expr:
        return substitute(pin(self._utility), {X: pin(wealth)})

    def formula(self, loss: Loss) -> Formula:
        from symrisk.measures.indifference import indifference_premium

        return indifference_premium(*self.utility_above_ruin, pin(self.wealth), loss, self.domain)

    @classmethod
    def usage(cls) -> str:
        return "UtilityPremium(utility, wealth, where=None)"

    def __repr__(self) -> str:
        from symrisk.validation.spelling import spell_function

        is_omitted = self.wealth in self._unnamed and self.wealth.name == "wealth"
        wealth = "" if is_omitted else f", wealth={spell(self.wealth)}"
        return f"UtilityPremium({spell_function(self._utility, self._valid, 'x')}{wealth})"


def _variable_of(utility: Expr) -> str:
    """x; failing that w, as textbooks write wealth; failing that, the only symbol."""
    names = [symbol.name for symbol in parameters_of(utility)]
    return "x" if "x" in names else "w" if "w" in names else names[0] if len(names) == 1 else "x"
