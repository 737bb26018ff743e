"""A tower of 1,000 layers against `scipy.integrate.quad`, and sample densities against one sort."""

import math
import time
import timeit
import tracemalloc

import numpy as np
from scipy import integrate, special, stats

import symrisk as sr
from symrisk.engine.text import as_law, as_measure

LAYERS = np.column_stack([1000.0 * np.arange(1000), np.full(1000, 1000.0)])

# The measure, the law, g, S from scipy.stats, and g(S) written out in plain Python.
TOWERS = [
    (
        "PH(r=0.9)",
        "Lomax(1.2, 2000)",
        lambda u: u**0.9,
        stats.lomax(1.2, scale=2000).sf,
        lambda x: (1 + x / 2000) ** -1.08,
    ),
    (
        "Wang(lam=0.3)",
        "Lognormal(10, 2)",
        lambda u: special.ndtr(special.ndtri(u) + 0.3),
        stats.lognorm(2, scale=math.exp(10)).sf,
        lambda x: math.erfc(((math.log(x) - 10) / 2 - 0.3) / math.sqrt(2)) / 2,
    ),
    (
        "Wang(lam=0.3)",
        "Lomax(1.2, 2000)",
        lambda u: special.ndtr(special.ndtri(u) + 0.3),
        stats.lomax(1.2, scale=2000).sf,
        lambda x: special.ndtr(special.ndtri((1 + x / 2000) ** -1.2) + 0.3),
    ),
]


def best(work, repeat=5):
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeat))


def by_quad(integrand, layers=LAYERS):
    return [integrate.quad(integrand, d, d + width)[0] for d, width in layers]


def tower_row(measure, law, g, survival, written_out):
    measure, law = as_measure(measure), as_law(law)
    start = time.process_time()
    priced = sr.tower(measure, law, LAYERS)
    first = time.process_time() - start
    error = np.max(abs(priced.premium / by_quad(written_out) - 1))
    # A tower has two columns to compute, the expected loss and the premium. The peers compute one.
    ours = best(lambda: sr.tower(measure, law, LAYERS), 5)
    formula = sr.derive(measure, law.layer(attachment="d", limit="width")).compile()
    call = best(lambda: formula(d=LAYERS[:, 0], width=LAYERS[:, 1]), 5)
    # Every twentieth layer stands for twenty, or this one line would take most of a minute.
    library = 20 * best(lambda: by_quad(lambda x: g(survival(x)), LAYERS[10::20]), 1)
    plain = best(lambda: by_quad(written_out))
    return (
        f"| {measure!r} of {law!r} | {first:.1f} s | {1e3 * ours:.2f} ms | {library / ours:,.0f} | "
        f"{1e3 * call:.2f} ms | {library / call:,.0f} | {plain / call:,.0f} | {error:.0e} |"
    )


def density_row(losses, measure, window):
    sr.sample_densities(losses[:1000], measure)
    seconds = best(lambda: sr.sample_densities(losses, measure, window), 2)
    sort = best(lambda: np.sort(losses), 3)
    tracemalloc.start()
    sr.sample_densities(losses, measure, window)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    memory = peak / losses.nbytes
    return f"| {measure} | {window or 'none'} | {seconds:.2f} s | {seconds / sort:.1f} | {memory:.1f} |"


def main():
    print(
        "| 1,000 layers | First `tower` | Later `tower` | × `quad` | Evaluator | × `quad` "
        "| × `quad`, plain Python | Difference |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for case in TOWERS:
        print(tower_row(*case))
    losses = np.random.default_rng(0).lognormal(size=10**7)
    print("\n| Densities of 10⁷ losses | Window | Time | Sorts | Memory, in samples |\n|---|---|---|---|---|")
    for measure, window in (
        ("TVaR(0.75)", None),
        ("PH(r=0.8)", None),
        ("Wang(lam=0.3)", None),
        ("TVaR(0.75)", 50_000),
    ):
        print(density_row(losses, measure, window))


if __name__ == "__main__":
    main()
