"""Declared parameters and their domains, shared by laws and measures."""

from symrisk.parameters.declaration import Alternative, Parameter
from symrisk.parameters.parametrised import Parametrised
from symrisk.parameters.ranges import Range, integer, level, nonnegative, positive, probability, real
from symrisk.parameters.spelling import spell

__all__ = [
    "Alternative",
    "Parameter",
    "Parametrised",
    "Range",
    "integer",
    "level",
    "nonnegative",
    "positive",
    "probability",
    "real",
    "spell",
]
