"""The special functions that SymPy lacks, named roots, and safe ways to put numbers into expressions."""

from symrisk.special.forms import standard_form
from symrisk.special.functions import (
    FUNCTIONS,
    Phi,
    Phiinv,
    Special,
    betainv,
    gammainv,
    owens_t,
    phi,
    tcdf,
    tinv,
    tpdf,
)
from symrisk.special.numbers import Held, Pinned, parameters_of, pin, release, substitute
from symrisk.special.opaque import Opaque
from symrisk.special.roots import IntegerRoot, Root
from symrisk.special.variables import U, X

__all__ = [
    "FUNCTIONS",
    "Held",
    "IntegerRoot",
    "Opaque",
    "Phi",
    "Phiinv",
    "Pinned",
    "Root",
    "Special",
    "U",
    "X",
    "betainv",
    "gammainv",
    "owens_t",
    "parameters_of",
    "phi",
    "pin",
    "release",
    "standard_form",
    "substitute",
    "tcdf",
    "tinv",
    "tpdf",
]
