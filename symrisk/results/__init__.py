"""What symrisk returns: formulas and verdicts."""

from symrisk.results.formula import Formula
from symrisk.results.step import Step
from symrisk.results.verdict import Counterexample, Verdict, Verdicts

__all__ = ["Counterexample", "Formula", "Step", "Verdict", "Verdicts"]
