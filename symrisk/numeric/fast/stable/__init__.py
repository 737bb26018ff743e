"""Rewrites an expression into an equal one that loses fewer digits in floating point."""

from symrisk.numeric.fast.stable.rewriting import stable_alternatives, stable_form

__all__ = ["stable_alternatives", "stable_form"]
