"""The premium of equivalent utility."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sympy import And, Expr, Lambda, Piecewise, S, Symbol, false, nan, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.errors import SymriskError
from symrisk.measures.distortions.quantiles import MaxLoss
from symrisk.measures.measure import Measure
from symrisk.parameters import real, spell
from symrisk.parameters.compound import Compound, read_arguments
from symrisk.special.numbers import parameters_of, pin, release, substitute
from symrisk.special.variables import X

if TYPE_CHECKING:
    from symrisk.choquet.shapes import Loss
    from symrisk.results.formula import Formula

_PREMIUM = Symbol("Π")
_OPPOSITE = {oo: -oo, -oo: oo, nan: nan}


class UtilityPremium(Compound, Measure):
    """The least premium P with E[u(wealth + P − X)] ≥ u(wealth), for an increasing utility u.

    `utility` is an expression in x. A parameter that `where` does not mention is positive. A utility such as
    ln(x) forbids ruin, so its premium for an unbounded loss is infinite.
    """

    _utility: Expr
    _valid: Boolean
    wealth: Expr

    def __init__(
        self, utility: Any = None, wealth: Any = None, where: Any = None, *, var: Any = None
    ) -> None:
        from symrisk.calculus.facts import Facts
        from symrisk.measures.payoffs import floor_of
        from symrisk.parameters.typed.faults import Wording
        from symrisk.parameters.typed.reading import continued, read_formula, read_function
        from symrisk.parameters.typed.validation import rising_domain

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
        words = Wording(
            "the utility", "decreases", "it must increase with wealth (hold it level past a peak)"
        )
        domain = rising_domain(function, floor, oo, domain, words)
        self._hold(_utility=release(function), _valid=domain, **read_arguments(wealth=wealth))

    def _requirements(self) -> Boolean:
        real.require("wealth", self.wealth)
        solvent = true if self._floor == -oo else self.wealth > release(self._floor)
        if solvent == false:
            raise SymriskError(
                f"wealth = {spell(self.wealth)} is outside the utility's domain; "
                f"give more than {spell(release(self._floor))}"
            )
        return And(self._valid, solvent)

    @property
    def _floor(self) -> Expr:
        from symrisk.calculus.facts import Facts
        from symrisk.measures.payoffs import floor_of

        return floor_of(pin(self._utility), Facts(self._valid))

    def gain(self, premium: Expr) -> Expr:
        """The change in utility from insuring a loss X at this premium. Its mean is 0 at the fair one."""
        return self._at(self.wealth + premium - X) - self._at(self.wealth)

    def _at(self, wealth: Expr) -> Expr:
        return substitute(pin(self._utility), {X: pin(wealth)})

    def formula(self, loss: Loss) -> Formula:
        from symrisk.choquet.derivation import expectation
        from symrisk.measures.combining import function_of, where_not_finite

        text = "Solve for the premium at which the expected utility is that of the initial wealth."
        if self._floor == -oo:
            expected = expectation(self._at(self.wealth + _PREMIUM - X), loss, self.domain)
            otherwise = where_not_finite(expected, _OPPOSITE, oo)
            found = function_of(self._solver(-oo, expected.domain), [expected], otherwise, text)
            is_known = found.finite_if is not None and not found.finite_if.has(_PREMIUM)
            return found.replace(finite_if=found.finite_if if is_known else None, definition=None)
        largest = MaxLoss().formula(loss)
        if largest.finite_if == false:
            return largest.replace(domain=And(largest.domain, self.domain), definition=None)
        # The premium is counted from the one that just avoids ruin, so that the utility is real throughout.
        bounded = And(self.domain, true if largest.finite_if is None else largest.finite_if)
        at_worst = self._floor + largest.expr - X
        expected = expectation(self._at(at_worst + _PREMIUM), loss, And(bounded, _PREMIUM > 0))
        solve = self._solver(S.Zero, And(bounded, loss.domain), self._at_ruin(at_worst, loss, bounded))
        parts = [largest, expected.replace(domain=self.domain)]
        found = function_of(lambda top, mean: self._floor + top - self.wealth + solve(mean), parts, oo, text)
        return found.replace(definition=None)

    def _at_ruin(self, wealth: Expr, loss: Loss, domain: Boolean) -> Boolean:
        """Where the premium that just avoids ruin is already enough."""
        from symrisk.choquet.derivation import expectation

        expected = expectation(self._at(wealth), loss, domain)
        if expected.finite_if == false or expected.expr.has(-oo, oo, nan, S.ComplexInfinity):
            return false
        finite = true if expected.finite_if is None else expected.finite_if
        return And(finite, pin(expected.expr) >= self._at(self.wealth))

    def _solver(self, low: Expr, domain: Boolean, is_enough: Boolean = false) -> Callable[[Expr], Expr]:
        from symrisk.calculus.facts import BRANCHING, Facts
        from symrisk.calculus.inverse import inverse_or_root
        from symrisk.special import Root

        facts, target = Facts(domain), self._at(self.wealth)

        def solve(expected: Expr) -> Expr:
            if any(node.has(_PREMIUM) for node in expected.atoms(*BRANCHING)):
                root = Root(Lambda(_PREMIUM, expected - target), low, oo)
            else:
                root = inverse_or_root(expected, _PREMIUM, target, low, oo, facts)
            verdict = facts.holds(is_enough)
            return Piecewise((low, is_enough if verdict is None else verdict), (root, True))

        return solve

    @classmethod
    def usage(cls) -> str:
        return "UtilityPremium(utility, wealth, where=None)"

    def __repr__(self) -> str:
        from symrisk.parameters.typed.spelling import spell_function

        wealth = (
            ""
            if self.wealth in self._unnamed and self.wealth.name == "wealth"
            else f", wealth={spell(self.wealth)}"
        )
        return f"UtilityPremium({spell_function(self._utility, self._valid, 'x')}{wealth})"


def _variable_of(utility: Expr) -> str:
    """x; failing that w, as textbooks write wealth; failing that, the only symbol."""
    names = [symbol.name for symbol in parameters_of(utility)]
    return "x" if "x" in names else "w" if "w" in names else names[0] if len(names) == 1 else "x"
