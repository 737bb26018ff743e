"""Deriving and verifying, from objects or text."""

from symrisk.engine.derive import derive

__all__ = ["derive"]
