"""Integrands that are recognised at sight.

A kernel takes a term without its constant and returns the integral, or None if its guard fails. Each is right
wherever it applies, so their order only chooses among equal answers.
"""

from collections.abc import Callable
from typing import NamedTuple

from sympy import Expr

from symrisk.calculus.integration.kernels import betas, gammas, gaussians, powers
from symrisk.calculus.integration.problem import Problem
from symrisk.calculus.integration.terms import Term


class Kernel(NamedTuple):
    name: str
    text: str
    rule: Callable[[Term, Problem], Expr | None]


KERNELS = (
    Kernel("power rule", "Integrate a power, with any logarithms of its base.", powers.power),
    Kernel("beta kernel", "This is a beta integral; a logarithm is a derivative in an exponent.", betas.beta),
    Kernel(
        "gamma kernel", "This is a gamma integral; a logarithm is a derivative in the exponent.", gammas.gamma
    ),
    Kernel(
        "Gaussian kernel", "Complete the square, and use the normal density's moments.", gaussians.gaussian
    ),
    Kernel(
        "normal product",
        "Integrate a normal density against a normal probability.",
        gaussians.with_probability,
    ),
    Kernel(
        "inverse Gaussian kernel",
        "The exponent is linear in the variable and its reciprocal.",
        gaussians.inverse,
    ),
    Kernel("quadratic power", "Complete the square in the power of a quadratic.", powers.quadratic),
    Kernel(
        "beta product", "Integrate a symmetric beta density against its probability.", betas.with_probability
    ),
    Kernel("dilogarithm", "This integral defines the dilogarithm.", betas.dilogarithm),
    Kernel("Euler integral", "This is Euler's integral for a hypergeometric function.", betas.hypergeometric),
    Kernel(
        "gamma product", "Integrate a gamma density against a gamma probability.", gammas.with_probability
    ),
    Kernel(
        "oscillation",
        "Integrate a sine or cosine against a polynomial and an exponential.",
        gammas.oscillating,
    ),
)
