"""Finds Φ and Owen's T in the combination that must be computed in one step."""

from __future__ import annotations

from itertools import permutations

from sympy import Add, Expr, Mul, expand

from symrisk.numeric.fast.stable.functions import owen_sum
from symrisk.special import Phi, owens_t


def with_owen_sum(total: Add) -> Expr:
    for first, second in permutations(total.args if total.has(owens_t) else (), 2):
        for normal in (factor for factor in Mul.make_args(first) if isinstance(factor, Phi)):
            weight, z = first / normal, -normal.args[0]
            twice, owen = (second / weight).as_coeff_Mul()
            # T is even in its first argument, and odd in its second.
            if abs(twice) == 2 and isinstance(owen, owens_t) and expand(owen.args[0] ** 2 - z**2) == 0:
                return total - first - second + weight * owen_sum(z, twice / 2 * owen.args[1])
    return total
