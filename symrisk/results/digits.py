"""A formula's value to many digits, with a warning where it has fewer than were asked for."""

import warnings
from collections.abc import Mapping
from contextlib import suppress

import mpmath
from sympy import Expr, Integral, Symbol, false

from symrisk.balls import NotConverged
from symrisk.balls.evaluation import STEPS_FOR_A_VALUE, Reading, most_digits, reading
from symrisk.budget import OutOfSteps, budget, one_derivation
from symrisk.calculus.identity import is_identically_zero
from symrisk.errors import SymriskError, SymriskWarning
from symrisk.results.estimates import estimated, warn_beyond
from symrisk.results.restriction import Source
from symrisk.signs.facts import Facts
from symrisk.special import Approximate
from symrisk.special.numbers import parameters_of, pin, substitute

_STEPS_FOR_TAILS = 20_000
_FEW_DIGITS, _STEPS_FOR_FEW = 5, 150_000


def to_digits(
    value: Expr, definition: Expr | None, mapping: Mapping[Symbol, Expr], digits: int
) -> mpmath.mpf:
    """`definition` is an equal expression to fall back on."""
    if value.has(Approximate):
        estimate = estimated(value, mapping)
        warn_beyond(estimate, 10.0**-digits)
        return mpmath.mpf(estimate.value)
    found, reached = _in_budget(value, definition, mapping, digits)
    doubt = ""
    if found.zero_within and not _is_zero(value, mapping):
        doubt = (
            f"the terms cancel, so 0 of the {digits} digits are known: "
            f"the value is 0 to within {mpmath.nstr(found.zero_within, 1)}; more digits would look closer"
        )
    elif reached < digits:
        doubt = f"more would take too long, so {reached} of the {digits} digits are known"
    elif digits > (known := most_digits(value)):
        doubt = f"this law is known only in float64, so {known} of the {digits} digits are known"
    if doubt:
        warnings.warn(doubt, SymriskWarning, stacklevel=3)
    return found.value


def is_proved_not_finite(source: Source, mapping: Mapping[Symbol, Expr]) -> bool:
    """Tails that were undecided in symbols may take only a few steps with numbers."""
    with suppress(SymriskError), one_derivation() as shared:
        kept = max(shared.left - _STEPS_FOR_TAILS, 0)
        shared.left -= kept
        try:
            return bool(source(mapping).finite_if == false)
        finally:
            shared.left += kept
    return False


def _in_budget(
    value: Expr, definition: Expr | None, mapping: Mapping[Symbol, Expr], digits: int
) -> tuple[Reading, int]:
    """The value, and its digits: those asked for if the steps suffice, and else a few."""
    for wanted, steps in _attempts(digits):
        with suppress(OutOfSteps), budget(steps):
            return _read(value, definition, mapping, wanted), wanted
    raise NotConverged(
        "the value is undecided: it takes too many steps; ask for fewer digits, or use compile() for float64"
    )


def _attempts(digits: int) -> list[tuple[int, float]]:
    """The digits to try for, each with its steps."""
    if digits <= _FEW_DIGITS:
        return [(digits, STEPS_FOR_A_VALUE)]
    # Quadrature takes more points, and dearer ones, as the digits grow.
    steps = STEPS_FOR_A_VALUE - _STEPS_FOR_FEW if digits <= 17 else STEPS_FOR_A_VALUE * (digits / 17) ** 2
    return [(digits, steps), (_FEW_DIGITS, _STEPS_FOR_FEW)]


def _read(value: Expr, definition: Expr | None, mapping: Mapping[Symbol, Expr], digits: int) -> Reading:
    if definition in (None, value) or not mapping.keys() >= set(parameters_of(definition)):
        return reading(value, mapping, digits)
    try:
        found = reading(value, mapping, digits)
    except NotConverged:
        # A closed form may have poles that cancel, as at a whole shape, where its definition has none.
        return reading(definition, mapping, digits)
    if found.zero_within and (value.has(Integral) or not _is_zero(value, mapping)):
        # The definition may not cancel at all, and then it shows a tiny value.
        with suppress(NotConverged):
            return reading(definition, mapping, digits)
    return found


def _is_zero(value: Expr, mapping: Mapping[Symbol, Expr]) -> bool:
    return is_identically_zero(pin(substitute(value, mapping)), Facts())
