"""Names that the literature gives to more than one law."""

from collections.abc import Mapping
from typing import Any, NoReturn

from symrisk.errors import SymriskError

_GENERALISED_PARETO = "GPD (extreme value theory) or BetaPrime (Loss Models and actuar)"

AMBIGUOUS: Mapping[str, str] = {
    name: f"{name} means two things; choose {choice}"
    for name, choice in {
        "Pareto": "ParetoI (losses above scale, as in SciPy) or Lomax (from 0, as in Loss Models and actuar)",
        "Burr": "BurrXII (as in Loss Models and actuar) or Dagum (Burr III, SciPy's burr)",
        "GeneralisedPareto": _GENERALISED_PARETO,
        "GeneralizedPareto": _GENERALISED_PARETO,
        "GenPareto": _GENERALISED_PARETO,
    }.items()
}
"""Each name, with the message that offers its meanings."""


def Pareto(*args: Any, **keywords: Any) -> NoReturn:
    """Raise an error that offers `ParetoI` and `Lomax`."""
    raise SymriskError(AMBIGUOUS["Pareto"])


def Burr(*args: Any, **keywords: Any) -> NoReturn:
    """Raise an error that offers `BurrXII` and `Dagum`."""
    raise SymriskError(AMBIGUOUS["Burr"])
