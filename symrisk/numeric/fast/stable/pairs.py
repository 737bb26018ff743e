"""Rewrites two terms of a sum that may cancel as one term that does not."""

from __future__ import annotations

from itertools import permutations
from typing import TYPE_CHECKING

from sympy import Add, Eq, Expr, Heaviside, Integral, Mul, Or, Piecewise, Sum, log, loggamma

from symrisk.numeric.fast.stable.forms import complement, fraction, grows
from symrisk.special import expm1

if TYPE_CHECKING:
    from symrisk.numeric.fast.stable.rewriting import Rewriter

_LONGEST_SUM = 12


def summed(rewrite: Rewriter, terms: list[Expr]) -> Expr:
    joined, terms = [], _with_steps_turned(terms)
    if len(terms) <= _LONGEST_SUM:
        for rule in (_complementary, _logarithms, _exponentials, _fractions):
            for first, second in permutations(terms, 2):
                if first in terms and second in terms and (pair := rule(rewrite, first, second)) is not None:
                    terms.remove(first)
                    terms.remove(second)
                    joined.append(pair)
    return Add(*joined, *map(rewrite, terms))


def _with_steps_turned(terms: list[Expr]) -> list[Expr]:
    """c − c·H(y) as c·H(−y), since the other terms would be lost in c where the step is 1."""
    falling = [term for term in terms if term.is_Mul and isinstance(term.as_coeff_Mul()[1], Heaviside)]
    pairs = [term.as_coeff_Mul() for term in falling]
    constant = -Add(*(weight for weight, _ in pairs))
    if not falling or constant not in terms:
        return terms
    turned = [-w * Expr.__new__(Heaviside, -step.args[0], 1 - step.args[1]) for w, step in pairs]
    return [*turned, *(term for term in terms if term not in (constant, *falling))]


def _complementary(rewrite: Rewriter, first: Expr, second: Expr) -> Expr | None:
    """c − c·F as c·(1 − F), and c·F − c·G from whichever tail is the smaller."""
    for factor in Mul.make_args(second):
        if (other_tail := complement(factor)) is None:
            continue
        weight = -second / factor
        if first == weight:
            return rewrite(weight) * rewrite(other_tail)
        minuend = first / weight
        if minuend.func == factor.func and (tail := complement(minuend)) is not None:
            direct, image = rewrite(minuend) - rewrite(factor), rewrite(other_tail) - rewrite(tail)
            return rewrite(weight) * rewrite.either(direct, image)
    return None


def _logarithms(rewrite: Rewriter, first: Expr, second: Expr) -> Expr | None:
    """c·ln a − c·ln b as the logarithm of a ratio that may be near 1."""
    for factor in Mul.make_args(second):
        if isinstance(factor, (log, loggamma)):
            weight = -second / factor
            minuend = first / weight
            if minuend.func != factor.func:
                continue
            top, bottom = minuend.args[0], factor.args[0]
            if rewrite.positive(top) and rewrite.positive(bottom):
                if isinstance(factor, loggamma):
                    return rewrite(weight) * rewrite.log_gamma_ratio(bottom, top - bottom)
                return rewrite(weight) * rewrite.logarithm(top / bottom)
    return None


def _exponentials(rewrite: Rewriter, first: Expr, second: Expr) -> Expr | None:
    """A − B as B·expm1(ln(A/B)), where A/B holds a power that tends to 1 with its exponent."""
    if not grows(first) or (grows(second) and first.could_extract_minus_sign()):
        return None
    ratio = -first / second
    if not grows(ratio) or ratio.has(Integral, Sum) or not rewrite.positive(ratio):
        return None
    logarithm = rewrite.logarithm(ratio)
    # A factor with a plain logarithm does not tend to 1, so there is nothing to gain.
    if any(isinstance(term.as_coeff_Mul()[1], log) for term in Add.make_args(logarithm)):
        return None
    stable = -rewrite(second) * expm1(logarithm)
    if second.is_Number:
        return stable
    plain = rewrite(first) + rewrite(second)
    zeros = [Eq(factor, 0) for factor in rewrite.vanishing_inputs(second)]
    if zeros and not rewrite.alternatives:
        return Piecewise((plain, Or(*zeros)), (stable, True), evaluate=False)
    return rewrite.either(stable, plain)


def _fractions(rewrite: Rewriter, first: Expr, second: Expr) -> Expr | None:
    """n/d + c over one denominator, where terms then cancel exactly: 1 − 1/(1 + y) is y/(1 + y)."""
    numerator, denominator = fraction(first)
    if not second.is_Number or not (denominator.is_Add or denominator.is_Symbol):
        return None
    top = numerator + second * denominator
    shorter = len(Add.make_args(top)) < len(Add.make_args(numerator) + Add.make_args(denominator))
    # The difference of two given numbers is exact where their quotient less 1 is not.
    if not (shorter or (abs(second) == 1 and (-second * numerator).is_Symbol and denominator.is_Symbol)):
        return None
    return rewrite(top) / rewrite(denominator)
