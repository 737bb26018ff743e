"""Writes tests/reference/edge_values.json, without symrisk: `python -m tests.numeric.fast.edges`.

It needs python-flint. A point at which the definition does not settle to 15 digits, as where the measure
is infinite, is left out.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from inspect import signature
from pathlib import Path

from flint import arb

from tests.numeric.fast.edges.balls import Unsettled
from tests.numeric.fast.edges.curves import CORNERS, COUNTS, CURVES
from tests.numeric.fast.edges.divergence import may_diverge_unseen
from tests.numeric.fast.edges.losses import loss_of
from tests.numeric.fast.edges.measures import MEASURES, SOLVED, SOLVED_LAWS, floor_of
from tests.numeric.fast.edges.points import edge_points
from tests.reference import load

DRAWS_A_CELL = 24
POINTS_A_CELL = 2
POINTS_A_CORE_CELL = 4
# Incomplete gamma and beta functions take too long with a shape beyond this.
LARGEST_SLOW_SHAPE = 3000
SLOW_SHAPES = ("a", "b", "shape", "nu", "m", "d1", "d2")
SLOW = (
    *("Beta", "BetaPrime", "Chi", "ChiSquared", "FellerPareto", "FisherF", "Gamma", "GB2", "GeneralisedBeta"),
    *("InverseGamma", "InverseTransformedGamma", "LogGamma", "Nakagami", "SkewedT", "StudentT"),
    *("TransformedGamma", "StudentWang", "TwoFactorWang"),
)
AT_A_QUANTILE = (
    *("BiTVaR", "CappedLinear", "CappedLogLinear", "CTE", "GlueVaR", "MeanExcess", "RVaR", "StopLossPremium"),
    *("TVaR", "VaR"),
)


def names_of(thing):
    if thing in COUNTS:
        return list(signature(COUNTS[thing]).parameters)
    return list(signature(CURVES.get(thing) or MEASURES[thing]).parameters)[1:]


def is_outside_domain(measure, law, measure_at, law_at):
    if measure == "Moment":
        may_be_negative = law != "Lognormal" and not {"mu", "low", "a1"}.isdisjoint(law_at)
        return may_be_negative and not measure_at["k"].is_integer()
    # The expansion must rise at the level of the cap, which is then 0.
    return (measure, law) == ("CappedLogLinear", "CornishFisher") and measure_at["r0"] == 0


def is_near_one(x):
    return 1 - 1e-7 < x < 1


def by_decimal(measure, law, measure_at, law_at):
    """The probabilities near 1 that choose an atom or a piece. The evaluator reads them as decimals."""
    levels = {name for name in ("alpha", "beta") if is_near_one(measure_at.get(name, 0))}
    if law in COUNTS and measure in AT_A_QUANTILE:
        return levels | ({"p"} if is_near_one(law_at.get("p", 0)) else set())
    corner = CORNERS[law](**{name: arb(x) for name, x in law_at.items()}) if law in CORNERS else None
    return levels if measure in AT_A_QUANTILE and corner is not None and corner > arb(1e7).log() else set()


def value_and_floor(measure, law, measure_at, law_at):
    decimals = by_decimal(measure, law, measure_at, law_at)
    at, parameters = (
        {name: arb(repr(x) if name in decimals else x) for name, x in point.items()}
        for point in (measure_at, law_at)
    )
    if any(test(measure, law, measure_at, law_at) for test in (is_outside_domain, may_diverge_unseen)):
        raise Unsettled
    loss = loss_of(law, parameters)
    value, floor = MEASURES[measure](loss, **at), floor_of(measure, at, loss)
    is_known = 1e-300 < abs(value) < 1e300 and value.rel_accuracy_bits() > 53
    if not (is_known or abs(value) < floor or measure == "MaxLoss"):
        raise Unsettled
    return float(value), float(f"{float(floor):.2g}")


def is_slow(thing, at):
    return thing in SLOW and any(x > LARGEST_SLOW_SHAPE for name, x in at.items() if name in SLOW_SHAPES)


def rows_of(law, measures=MEASURES):
    catalogue, rows = load("catalogue"), []
    if law == "MBBEFD":
        # A curve knows nothing of this law's atom, which these measures need not tell from a flat stretch.
        measures = {"Mean", "TVaR", "VaR"}
    for measure in sorted(m for m in measures if m not in SOLVED or law in SOLVED_LAWS):
        is_core = law in catalogue["laws"] and measure in catalogue["measures"]
        wanted = len(rows) + (POINTS_A_CORE_CELL if is_core else POINTS_A_CELL)
        for measure_at, law_at in edge_points(measure, law, names_of(measure), names_of(law), DRAWS_A_CELL):
            if len(rows) == wanted or is_slow(law, law_at) or is_slow(measure, measure_at):
                continue
            try:
                value, floor = value_and_floor(measure, law, measure_at, law_at)
            except Unsettled:
                continue
            rows.append([measure, law, [*measure_at.values()], [*law_at.values()], repr(value), floor])
    return rows


if __name__ == "__main__":
    laws = sorted([*CURVES, *COUNTS])
    with ProcessPoolExecutor() as pool:
        lines = [json.dumps(row, separators=",:") for rows in pool.map(rows_of, laws) for row in rows]
    names = json.dumps({thing: names_of(thing) for thing in [*sorted(MEASURES), *laws]}, separators=",:")
    text = f'{{"parameters":{names},\n"points":[\n' + ",\n".join(lines) + "\n]}\n"
    (Path(__file__).parents[3] / "reference" / "edge_values.json").write_text(text, encoding="utf-8")
