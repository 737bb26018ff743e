"""The cost of a verdict on concavity beside that of a derivation, both with symbolic parameters.

Run `python -m tests.benchmarks.properties`.
"""

import symrisk as sr
from tests.benchmarks.verification import timed

DISTORTIONS = (
    "TVaR",
    "VaR",
    "RVaR",
    "GlueVaR",
    "PH",
    "DualPower",
    "Gini",
    "Lookback",
    "BetaDistortion",
    "Wang",
)


def main():
    # Imports are not part of either cost.
    sr.derive("ProportionalOdds", "Rayleigh")
    sr.ProportionalOdds().is_concave()
    print("| Distortion | `derive` on a Lomax | `is_concave` | Ratio | Status |\n" + "|---" * 5 + "|")
    for name in DISTORTIONS:
        distortion = getattr(sr, name)()
        _, derived = timed(sr.derive, distortion, "Lomax")
        verdict, decided = timed(distortion.is_concave)
        print(f"| {name} | {derived:.2f} s | {decided:.2f} s | {decided / derived:.1f} | {verdict.status} |")


if __name__ == "__main__":
    main()
