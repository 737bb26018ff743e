"""The private mpmath context, which leaves `mpmath.mp` alone."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any, TypeAlias

from mpmath import MPContext

Context: TypeAlias = Any
Real: TypeAlias = Any
"""A number of the context. Each context makes a class of its own, so no static type names it."""


class NotReal(ArithmeticError):
    """A function has no real value at these arguments."""


class Stalled(ArithmeticError):
    """An iteration used up its steps."""


_context = MPContext()
# mpmath updates its caches of constants without a lock, so a context for each thread would not be safe.
_lock = RLock()


def _renew_lock() -> None:
    global _lock
    _lock = RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def working(bits: int) -> Iterator[Context]:
    """The context at this precision, for one thread at a time. Uses may nest."""
    with _lock:
        before, _context.prec = _context.prec, bits
        try:
            yield _context
        finally:
            _context.prec = before


def size(number: Real) -> int:
    """The bits before the binary point: what is lost when the number is exponentiated."""
    _, mantissa, exponent, length = number._mpf_
    return max(exponent + length, 0) if mantissa else 0
