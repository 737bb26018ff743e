"""Laws fitted to samples."""

from symrisk.samples.fitting.fitted import Fit
from symrisk.samples.fitting.methods import fit

__all__ = ["Fit", "fit"]
