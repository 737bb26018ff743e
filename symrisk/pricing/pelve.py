"""PELVE: by how much the tail must widen for TVaR to fall to VaR."""

from typing import Any

from sympy import S, Symbol, piecewise_fold

from symrisk.calculus.facts import Facts
from symrisk.calculus.tidy import tidy
from symrisk.engine.derive import derive
from symrisk.engine.text import as_law
from symrisk.engine.titles import label
from symrisk.measures import TVaR, VaR
from symrisk.results.formula import Formula
from symrisk.results.solving import NoSolution, StaysAtTarget, solve
from symrisk.results.step import Step
from symrisk.special.numbers import pin, release


def pelve(law: Any, tail: Any = "tail") -> Formula:
    """The probability-equivalent level of VaR and TVaR: c with TVaR(tail=c·tail) = VaR(tail=tail).

    It is the least such c ≥ 1, and exists where the mean is at most that VaR, as its domain states.
    """
    law = as_law(law)
    quantile = derive(VaR(tail=tail), law)
    probability = VaR(tail=tail).parameters["tail"]
    name = "level"
    while name in quantile.symbols:
        name += "_"
    wider = Symbol(name)
    title = f"PELVE of {label(law)}"
    try:
        solution = solve(derive(TVaR(tail=wider), law), wider, quantile, direction=-1)
    except NoSolution:
        raise NoSolution(
            f"there is no {title} at this tail: the mean, and so every TVaR, exceeds the VaR; "
            "it needs a finite mean and a smaller tail"
        ) from None
    except StaysAtTarget:
        # The VaR is the largest loss, so the TVaR equals it already.
        return Formula(S.One, quantile.domain, title=title, parameters=quantile.parameters)
    expr = release(tidy(pin(piecewise_fold(solution.expr / probability)), Facts(pin(solution.domain))))
    step = Step(
        "pelve", "Divide the tail at which TVaR equals the VaR by the tail of the VaR.", Symbol("c"), expr
    )
    return solution.replace(expr=expr, steps=(*solution.steps, step), title=title)
