"""What symrisk returns: formulas and verdicts."""

from symrisk.results.formula import Formula
from symrisk.results.step import Step

__all__ = ["Formula", "Step"]
