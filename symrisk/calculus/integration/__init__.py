"""Definite integrals in closed form, by a bounded search over kernels, substitutions and parts."""

from symrisk.calculus.integration.problem import Move, Solution
from symrisk.calculus.integration.search import integrate

__all__ = ["Move", "Solution", "integrate"]
