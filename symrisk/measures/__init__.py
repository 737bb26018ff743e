"""Risk measures, premium principles and their properties."""

from symrisk.measures.algebra import TailDistortion
from symrisk.measures.distortion import Distortion
from symrisk.measures.distortions.capital_costs import (
    CappedLinear,
    CappedLogLinear,
    ConstantCostOfCapital,
    LeverageEquivalent,
    LinearYield,
)
from symrisk.measures.distortions.listed import ConcaveEnvelope, WeightedTVaR
from symrisk.measures.distortions.quantiles import BiTVaR, GlueVaR, MaxLoss, Mean, RVaR, TVaR, VaR
from symrisk.measures.distortions.smooth import (
    PH,
    BetaDistortion,
    DualPower,
    ExponentialSpectral,
    Gini,
    Lookback,
    MaxMinVar,
    MinMaxVar,
    PowerDistortion,
    Prelec,
    ProportionalOdds,
    StudentWang,
    Tsallis,
    TwoFactorWang,
    Wang,
)
from symrisk.measures.measure import Measure

__all__ = [
    "PH",
    "BetaDistortion",
    "BiTVaR",
    "CappedLinear",
    "CappedLogLinear",
    "ConcaveEnvelope",
    "ConstantCostOfCapital",
    "Distortion",
    "DualPower",
    "ExponentialSpectral",
    "Gini",
    "GlueVaR",
    "LeverageEquivalent",
    "LinearYield",
    "Lookback",
    "MaxLoss",
    "MaxMinVar",
    "Mean",
    "Measure",
    "MinMaxVar",
    "PowerDistortion",
    "Prelec",
    "ProportionalOdds",
    "RVaR",
    "StudentWang",
    "TVaR",
    "TailDistortion",
    "Tsallis",
    "TwoFactorWang",
    "VaR",
    "Wang",
    "WeightedTVaR",
]
