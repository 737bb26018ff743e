"""Seeded parameter values, drawn toward the edges of each domain."""

import zlib

import numpy as np


def _level(rng):
    return rng.choice(
        [10 ** -rng.uniform(1, 15), 1 - 10 ** -rng.uniform(1, 15), rng.uniform()], p=[0.2, 0.5, 0.3]
    )


def _beside(rng, centres):
    return rng.choice(centres) + rng.choice([-1, 1]) * 10 ** -rng.uniform(2, 15)


def _shape(rng):
    choices = [
        10 ** rng.uniform(-1.5, 0),
        rng.uniform(1, 6),
        10 ** rng.uniform(1, 8),
        _beside(rng, [0.5, 1, 1, 2]),
    ]
    return rng.choice(choices, p=[0.15, 0.4, 0.25, 0.2])


def _value(rng, name, point):
    if name == "alpha":
        return _level(rng)
    if name == "beta":
        return point["alpha"] + (1 - point["alpha"]) * _level(rng) ** rng.choice([1, 3])
    if name == "h1":
        return rng.choice([0.0, 10 ** -rng.uniform(1, 12), rng.uniform()])
    if name == "h2":
        return rng.choice([1.0, point["h1"], rng.uniform(point["h1"], 1)])
    if name == "xi":
        return rng.choice([_beside(rng, [0, 0, 1]), rng.uniform(-3, 2), rng.uniform(-0.5, 0.5)])
    if name in ("mu", "low"):
        return rng.choice([0.0, rng.normal(0, 3)])
    if name == "high":
        return point["low"] + 10 ** rng.uniform(-8, 8)
    if name == "lam":
        return rng.choice([rng.uniform(-3, 3), _beside(rng, [0])])
    if name in ("scale", "mean"):
        return 10 ** rng.uniform(-8, 8)
    if name == "sigma":
        return 10 ** rng.uniform(-4, 1.2)
    if name in ("r", "gini"):
        return rng.choice([rng.uniform(0.05, 1), 1 - 10 ** -rng.uniform(1, 15)], p=[0.7, 0.3])
    return _shape(rng)


def edge_points(measure, law, measure_names, law_names, count):
    """Pairs of keywords for the measure and for the law. They depend on nothing but the arguments."""
    rng = np.random.default_rng(zlib.crc32(f"{measure} {law}".encode()))
    for _ in range(count):
        pair = {}, {}
        for point, names, owner in zip(pair, (measure_names, law_names), (measure, law), strict=True):
            for name in names:
                kind = {("Gini", "a"): "gini", ("JohnsonSU", "a"): "lam"}.get((owner, name), name)
                point[name] = float(_value(rng, kind, point))
        if pair[0].get("alpha", 0) < pair[0].get("beta", 0.9999999999999999) < 1:
            yield pair


def keywords(measure_at, law_at):
    """The evaluator's keywords: a measure's parameter gains _g if the law has one of that name."""
    return {f"{name}_g" if name in law_at else name: x for name, x in measure_at.items()} | law_at
