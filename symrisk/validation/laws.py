"""Checks that a typed function is a law, and finds the parameter values for which it is.

What can be proved is proved. Conditions that the ends and the jumps impose narrow the domain. The rest is
tried on a grid, at parameter values from all over the domain. A failure there is confirmed at high precision,
and narrows the domain to the exact region if that can be found.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import And, Eq, Expr, Function, Integral, Or, Pow, Rational, S, exp, false, log, oo, true
from sympy.logic.boolalg import Boolean

from symrisk.budget import OutOfSteps, budget
from symrisk.calculus.differentiate import differentiate
from symrisk.calculus.ends import has_value, value_at
from symrisk.calculus.identity import is_identically_zero
from symrisk.calculus.pieces import SmoothPiece
from symrisk.calculus.smoothness import is_smooth
from symrisk.calculus.tails import eventual_sign, integrable, limit
from symrisk.choquet.definition import Definition, mass_above, same
from symrisk.errors import SymriskError
from symrisk.signs.cases import cases, where_value
from symrisk.signs.facts import Facts, Fork
from symrisk.signs.points import Point
from symrisk.signs.polynomials import is_rational
from symrisk.special.numbers import parameters_of, release
from symrisk.special.variables import X
from symrisk.validation.faults import ASK_FOR_WHERE, WORDINGS, NotALaw, Wording, shown, when
from symrisk.validation.hidden_poles import settled_off_target
from symrisk.validation.poles import cut_at_poles
from symrisk.validation.probing import Probe, is_costly, open_factors, value_off_target
from symrisk.validation.validity import Validity, Values, with_edges
from symrisk.validation.waving_mass import waving_mass

_STEPS_FOR_A_QUESTION = 20_000
_ROUNDING = 1e-14


@lru_cache(maxsize=256)
def validated(definition: Definition, domain: Boolean) -> Validity:
    """The part of `domain` on which the definition is a law. Raises if there is none, or it is not found."""
    wording = WORDINGS[definition.given]

    def validate(values: Values, within: Boolean) -> Validity:
        if values and not has_value(definition.expr, values, Facts(within)):
            raise NotALaw(wording.not_real("at an edge of its domain"))
        return _narrowed(_Inspection.as_law, definition.substituted(values), within, wording)

    return with_edges(validate, domain)


def without_rounding(definition: Definition, facts: Facts) -> Definition:
    """Stretch a function whose limits miss 0 and 1 by rounding, as when weights add up to 1 − 10⁻¹⁶."""
    ends = definition.interval
    if definition.given not in ("survival", "cdf") or not any(end.is_infinite for end in ends):
        return definition
    limits = [S.One, S.Zero]
    with suppress(Fork, SymriskError):
        stretches = definition.stretches(facts)
        for index, side in ((0, 1), (-1, -1)):
            if ends[index].is_infinite:
                value = _if_quick(limit, stretches[index].expr, X, ends[index], side, facts)
                miss = None if value is None else release(value - limits[index])
                if miss is not None and miss.is_Rational and 0 < abs(miss) < _ROUNDING:
                    limits[index] = value
    if limits == [1, 0]:
        return definition
    one, zero = limits if definition.given == "survival" else (1 - limits[1], 1 - limits[0])
    return replace(definition, expr=(definition.expr - zero) / (one - zero))


def nonnegative_domain(expr: Expr, domain: Boolean, wording: Wording) -> Boolean:
    """The part of `domain` on which a function of X is at least 0 throughout (0, 1)."""
    return _narrowed(
        _Inspection.as_weight, Definition("density", expr, (S.Zero, S.One)), domain, wording
    ).domain


def where_rising(expr: Expr, low: Expr, high: Expr, domain: Boolean, wording: Wording) -> Validity:
    """The part of `domain` on which a function of X is real and never falls on (low, high)."""
    definition, wording = Definition("cdf", expr, (low, high)), replace(wording, given="cdf")
    return _narrowed(_Inspection.as_monotone, definition, domain, wording, NotALaw)


@lru_cache(maxsize=256)
def _narrowed(
    inspect: Callable[[_Inspection], Boolean],
    definition: Definition,
    domain: Boolean,
    wording: Wording,
    refusal: type[SymriskError] = SymriskError,
) -> Validity:
    def work(facts: Facts) -> Validity | NotALaw:
        inspection = _Inspection(definition, facts, wording)
        try:
            return Validity(inspect(inspection), inspection.is_proved)
        except NotALaw as fault:
            return fault

    facts = Facts(domain)
    outcomes = cases(work, facts)
    faults = [case.value for case in outcomes if isinstance(case.value, NotALaw)]
    passed = [(case, case.value) for case in outcomes if isinstance(case.value, Validity)]
    valid = [And(case.condition, found.domain) for case, found in passed]
    if faults and all(isinstance(part, Eq) or part.has(Eq) for part in valid):
        raise refusal(str(faults[-1]))
    if faults or any(found.domain != true for _, found in passed):
        domain = release(Facts().reduce(And(domain, facts.reduce(Or(*valid)))))
    return Validity(domain, all(found.is_proved for _, found in passed))


def is_valid(definition: Definition) -> bool:
    """Whether a definition without symbols is a law."""
    try:
        validated(definition, true)
    except SymriskError:
        return False
    return True


def _if_quick(question: Callable[..., Any], *arguments: Any) -> Any:
    """The answer, or None if it takes too many steps. What it would have proved is then sampled."""
    with suppress(OutOfSteps), budget(_STEPS_FOR_A_QUESTION):
        return question(*arguments)
    return None


class _Inspection:
    """One case of the parameters, narrowed as the checks go."""

    def __init__(self, definition: Definition, facts: Facts, wording: Wording) -> None:
        self.definition = definition
        self.variable = definition.variable
        self.wording = wording
        self.facts = facts
        self.needed: list[Boolean] = []
        self.is_proved = True

    def stretches(self) -> list[SmoothPiece]:
        """The smooth pieces, cut at their poles, which the tests of tails and jumps then see."""
        pieces = self.definition.stretches(self.facts)
        return [part for piece in pieces for part in cut_at_poles(piece, self.variable, self.facts)]

    def as_weight(self) -> Boolean:
        for stretch in self.definition.stretches(self.facts):
            if not self.check_sign(stretch):
                self.check_inside(stretch, proved=False)
        return And(*self.needed)

    def as_monotone(self) -> Boolean:
        stretches = self.stretches()
        proved = [self.check_sign(stretch) for stretch in stretches]
        self.check_jumps(stretches)
        for stretch, known in zip(stretches, proved, strict=True):
            self.check_inside(stretch, known)
        return And(*self.needed)

    def as_law(self) -> Boolean:
        low, high = (self.facts.resolve(end) for end in self.definition.interval)
        unbounded = low == -oo != high or high == oo != low
        self.require(true if unbounded else low < high, lambda: self.wording.empty_support(low, high))
        stretches = self.stretches()
        proved = [self.check_sign(stretch) for stretch in stretches]
        if self.definition.given == "density":
            self.check_tails(stretches)
        else:
            self.check_jumps(stretches)
        if self.definition.given in ("survival", "cdf"):
            self.check_end(stretches[0].expr, low, 1, S.One)
            self.check_end(stretches[-1].expr, high, -1, S.Zero)
        for stretch, known in zip(stretches, proved, strict=True):
            self.check_inside(stretch, known)
        if self.definition.given == "density":
            self.check_total(stretches)
        return And(*self.needed)

    def require(self, condition: Boolean, complaint: Callable[[], str]) -> None:
        verdict = self.facts.holds(condition)
        if verdict:
            return
        condition = false if verdict is False else self.facts.reduce(condition)
        narrowed = self.facts.given(condition)
        if condition == false or isinstance(condition, Eq) or narrowed.empty() or not narrowed.points(1):
            raise NotALaw(complaint())
        self.facts = narrowed
        self.needed.append(condition)

    def weight(self, stretch: SmoothPiece) -> Expr:
        """What must not be negative."""
        is_density = self.definition.given == "density"
        return stretch.expr if is_density else -differentiate(stretch.expr, self.variable)

    def check_inside(self, stretch: SmoothPiece, proved: bool) -> None:
        """Require the right direction between the ends. Their conditions are necessary, but not enough."""
        self.is_proved &= is_smooth(stretch.expr, self.variable, self.inside(stretch))
        if proved:
            self.sample(stretch, proved)
            return
        fault: SymriskError | None = None
        try:
            self.sample(stretch, proved)
        except SymriskError as error:
            fault = error
        core = open_factors(self.weight(stretch), self.inside(stretch))
        if fault is not None and (is_costly(core) or not self.definition.symbols):
            raise fault
        # Samples can miss a thin set, so the exact search also runs wherever it is quick.
        if fault is None and not is_rational(core):
            self.is_proved = False
            return
        from symrisk.proofs.inequality import nonnegative_on

        found = nonnegative_on(self.weight(stretch), self.variable, stretch.low, stretch.high, self.facts)
        if fault is None and found.witness:
            values = {
                symbol: found.witness[symbol] for symbol in self.definition.symbols if symbol in found.witness
            }
            place = f"at {self.wording.at(found.witness[self.variable])}{when(values)}"
            fault = SymriskError(self.wording.wrong_way(place, ASK_FOR_WHERE))
        if fault is None:
            self.is_proved &= bool(found.proved)
            return
        if found.region is None or found.proved:
            raise fault
        self.require(found.region, partial(str, fault))
        # The region says nothing of poles, or of values that are not real.
        self.sample(stretch, proved)

    def sample(self, stretch: SmoothPiece, proved: bool) -> None:
        # A proof of the slope's sign holds only where the function has a value.
        proved = proved and is_smooth(stretch.expr, self.variable, self.inside(stretch))
        probe = Probe(self.definition, stretch, self.facts, self.wording)
        weight = None if proved else self.weight(stretch)
        probe.check_finely(weight)
        is_real = all(isinstance(call, exp | log) for call in stretch.expr.atoms(Function))
        if self.definition.symbols and not (proved and is_real):
            probe.check_widely(weight)

    def inside(self, stretch: SmoothPiece) -> Facts:
        return self.facts.between(self.variable, stretch.low, stretch.high)

    def check_real(self, stretch: SmoothPiece) -> None:
        """Require that what stands under a root or a logarithm is not negative near either end."""
        radicands = {power.base for power in stretch.expr.atoms(Pow) if not self.facts.integer(power.exp)}
        radicands |= {call.args[0] for call in stretch.expr.atoms(log)}
        known = stretch.expr.free_symbols
        for radicand in sorted((r for r in radicands if r.free_symbols <= known), key=sp.default_sort_key):
            if not self.inside(stretch).nonnegative(radicand):
                self.require_near_ends(radicand, stretch, self.wording.not_real)

    def require_near_ends(self, expr: Expr, stretch: SmoothPiece, complain: Callable[[str], str]) -> None:
        """Require that an expression is not negative near either end of a piece."""
        for end, side in ((stretch.low, 1), (stretch.high, -1)):
            sign = _if_quick(eventual_sign, expr, self.variable, end, side, self.facts)
            if sign is not None:
                allowed = where_value(sign, lambda value: value != -1)
                self.require(allowed, partial(complain, self.wording.near(end, side)))

    def check_sign(self, stretch: SmoothPiece) -> bool:
        """Require the right direction near both ends, and return whether it is proved in between."""
        self.check_real(stretch)
        weight = self.weight(stretch)
        if self.inside(stretch).nonnegative(weight):
            return True
        self.require_near_ends(weight, stretch, self.wording.wrong_way)
        return False

    def check_jumps(self, stretches: list[SmoothPiece]) -> None:
        for before, after in pairwise(stretches):
            left = value_at(before.expr, self.variable, before.high, -1, self.facts)
            right = value_at(after.expr, self.variable, after.low, 1, self.facts)
            left, right = self.facts.resolve(left), self.facts.resolve(right)
            complaint = partial(self.wording.wrong_jump, after.low, left, right)
            if left.is_infinite or right.is_infinite:
                raise NotALaw(self.wording.not_real(f"at {self.wording.at(after.low)}"))
            if not all(
                end.is_finite is not False and end.is_extended_real is not False for end in (left, right)
            ):
                raise NotALaw(complaint())
            if not same(left, right, self.facts):
                self.require(left >= right, complaint)

    def check_end(self, survival: Expr, end: Expr, side: int, target: Expr) -> None:
        value = _if_quick(limit, survival, X, end, side, self.facts)
        if value is None:
            self.is_proved = False
            for point in self.facts.points(3, self.definition.symbols) if self.definition.symbols else [{}]:
                if (found := settled_off_target(survival, X, point, end, side, target)) is not None:
                    raise NotALaw(self.wording.wrong_end(end, Rational(f"{found:.6g}"), target))
        else:
            # Any probability that is left at an infinite end would make every mean infinite.
            is_left = end.is_infinite and release(value).is_number and self.facts.nonzero(value - target)
            condition = where_value(value, lambda row: not is_left and self.off_target(row, target) is None)
            self.require(condition, lambda: self.wording.wrong_end(end, value, target))

    def check_tails(self, stretches: list[SmoothPiece]) -> None:
        for stretch in stretches:
            # Without its constant, (a − 1)·x^(−a) is not excused at a = 1 for being 0 there.
            shape = stretch.expr.as_independent(X, as_Add=False)[1]
            for end, side in ((stretch.low, 1), (stretch.high, -1)):
                condition = (
                    _if_quick(integrable, shape, X, end, side, self.facts) if stretch.expr != 0 else true
                )
                if condition is None:
                    self.is_proved = False
                else:
                    self.require(condition, partial(self.wording.infinite_mass, self.wording.near(end, side)))

    def check_total(self, stretches: list[SmoothPiece]) -> None:
        masses = (mass_above(s.expr, s.low, s.high, self.facts) for s in stretches if s.expr != 0)
        total = self.facts.resolve(sum(masses, S.Zero))

        def estimate(point: Point) -> float | None:
            self.is_proved = False
            return waving_mass(stretches, point)

        if (found := self.off_target(total, S.One, estimate)) is not None:
            raise NotALaw(self.wording.wrong_total(total, found))

    def off_target(
        self, value: Expr, target: Expr, estimate: Callable[[Point], float | None] = lambda _: None
    ) -> str | None:
        """None if the value is the target; otherwise what it is instead, at some parameter values."""
        if value.has(oo, -oo, S.NaN) and not value.free_symbols and not value.args:
            return shown(value)
        if value == target:
            return None
        found = value_off_target(value, target, self.facts, estimate)
        if found is None and self.is_proved and parameters_of(value):
            self.is_proved = not value.has(Integral) and is_identically_zero(value - target, self.facts)
        return found
