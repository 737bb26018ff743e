"""Samples: reading, estimating, fitting and calibrating."""

from symrisk.samples.asymptotics import asymptotic_variance
from symrisk.samples.calibration import Calibration, calibrate_gluevar
from symrisk.samples.comparison import compare
from symrisk.samples.estimation import estimate
from symrisk.samples.fitting import Fit, fit
from symrisk.samples.heavy import tail_factor
from symrisk.samples.hill import TailIndex, hill
from symrisk.samples.indicators import choquet_integral, choquet_weights, indicators, orness
from symrisk.samples.reading import read_losses
from symrisk.samples.result import Estimate

__all__ = [
    "Calibration",
    "Estimate",
    "Fit",
    "TailIndex",
    "asymptotic_variance",
    "calibrate_gluevar",
    "choquet_integral",
    "choquet_weights",
    "compare",
    "estimate",
    "fit",
    "hill",
    "indicators",
    "orness",
    "read_losses",
    "tail_factor",
]
