"""The budget of work. It is counted in steps, not seconds, so that no answer depends on the machine.

The loops in which time goes call `spend`, weighted so that a step is about thirty microseconds. Work that is
found in a cache costs nothing.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace

DERIVATION_STEPS = 140_000
RESERVED_STEPS = 30_000
"""Kept from the rules, for what must follow them however long they took: the check, and special values."""
_SMALL_LOAN, _MOST_LENT = 4_000, 20_000


class OutOfSteps(Exception):
    """The budget is spent. It is no `SymriskError`, so that only the code that set the budget catches it."""


@dataclass
class Budget:
    left: float
    reserve: float = 0
    lent: float = 0

    def take(self, wanted: float) -> float:
        """Up to so many steps, from the reserve first. A few are lent when none are left, up to a limit."""
        reserved = min(wanted, self.reserve)
        others = min(wanted - reserved, max(self.left, 0))
        self.reserve, self.left = self.reserve - reserved, self.left - others
        loan = max(min(min(wanted, _SMALL_LOAN) - reserved - others, _MOST_LENT - self.lent), 0)
        self.lent += loan
        return reserved + others + loan


_CHARGED: ContextVar[Budget | None] = ContextVar("charged", default=None)
_DERIVATION: ContextVar[Budget | None] = ContextVar("derivation", default=None)


def spend(steps: float) -> None:
    """Charge the budget, if there is one."""
    if (current := _CHARGED.get()) is not None:
        current.left -= steps
        if current.left < 0:
            raise OutOfSteps
    elif (shared := _DERIVATION.get()) is not None:
        shared.left -= steps


def budget(steps: float) -> AbstractContextManager[None]:
    """Allow so many steps, apart from any budget outside."""
    return _set(_CHARGED, Budget(steps))


@contextmanager
def at_most(steps: float) -> Iterator[None]:
    """Hold back all but so many steps of the budget, so that one attempt cannot use it up."""
    current = _CHARGED.get() or Budget(0)
    kept = max(current.left - steps, 0)
    current.left -= kept
    try:
        yield
    finally:
        current.left += kept


@contextmanager
def optional(steps: float) -> Iterator[None]:
    """Give up work that only improves an answer, past so many steps, or sooner if the budget is spent."""
    outer = _CHARGED.get() or _DERIVATION.get() or Budget(steps)
    own = Budget(granted := min(steps, max(outer.left, _SMALL_LOAN)))
    with suppress(OutOfSteps), _set(_CHARGED, own):
        yield
    spend(granted - own.left)


@contextmanager
def one_derivation() -> Iterator[Budget]:
    """Open the budget that all the integrals, cases and tidying of a measure share, or join the open one.

    All work draws on it, but only that within `charged` is stopped: a plain answer must still be written.
    """
    shared = _shared()
    with _set(_DERIVATION, shared), _set(_CHARGED, None):
        yield shared


def charged() -> AbstractContextManager[None]:
    """Draw on the budget of the derivation. The caller must be ready for `OutOfSteps`."""
    return _set(_CHARGED, _shared())


@contextmanager
def reserved(steps: float) -> Iterator[None]:
    """Allow up to so many steps of the derivation's reserve, and then of whatever else it has left."""
    shared = _shared()
    own = Budget(granted := replace(shared).take(steps))
    try:
        with _set(_CHARGED, own):
            yield
    finally:
        shared.take(max(granted - own.left, 0))


def _shared() -> Budget:
    return _DERIVATION.get() or Budget(DERIVATION_STEPS, RESERVED_STEPS)


@contextmanager
def _set(variable: ContextVar[Budget | None], value: Budget | None) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
