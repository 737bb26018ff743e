"""Deriving and verifying, from objects or text."""

from symrisk.engine.derive import derive
from symrisk.engine.properties import axioms, convert, equivalent
from symrisk.engine.verification.verify import verify

__all__ = ["axioms", "convert", "derive", "equivalent", "verify"]
