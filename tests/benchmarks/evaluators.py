"""Compiled evaluators, guards on, against the textbook formulas in plain NumPy and SciPy."""

import time
import tracemalloc
from functools import cache, partial

import numpy as np
from scipy import integrate, special, stats

import symrisk as sr

COUNT = 10**6
ROOT_TWO_PI = np.sqrt(2 * np.pi)


def normal(p, mu, sigma):
    z = special.ndtri(p)
    return (lambda: mu + sigma * z), mu + sigma * (np.exp(-z * z / 2) / ROOT_TWO_PI / (1 - p))


def lognormal(p, mu, sigma):
    z = special.ndtri(p)
    return (lambda: np.exp(mu + sigma * z)), np.exp(mu + sigma**2 / 2) * special.ndtr(sigma - z) / (1 - p)


def student(p, nu, mu, sigma):
    t = special.stdtrit(nu, p)
    peak = np.exp(special.gammaln((nu + 1) / 2) - special.gammaln(nu / 2)) / np.sqrt(np.pi * nu)
    density = peak * (1 + t * t / nu) ** (-(nu + 1) / 2)
    return (lambda: mu + sigma * t), mu + sigma * (density * (nu + t * t) / (nu - 1) / (1 - p))


def gpd(p, xi, sigma, mu):
    power = (1 - p) ** -xi
    return (lambda: mu + sigma * ((power - 1) / xi)), mu + sigma * ((power / (1 - xi) - 1) / xi)


def tvar(law, alpha, **parameters):
    return law(alpha, **parameters)[1]


def gluevar(law, alpha, beta, h1, h2, **parameters):
    var, lower = law(alpha, **parameters)
    slope = (h2 - h1) / (beta - alpha)
    return (
        (h1 - slope * (1 - beta)) * law(beta, **parameters)[1]
        + slope * (1 - alpha) * lower
        + (1 - h2) * var()
    )


LOCATION_SCALE = {"mu": (-1, 5), "sigma": (0.2, 2)}
LAWS = {
    "Normal": (normal, LOCATION_SCALE),
    "Lognormal": (lognormal, LOCATION_SCALE),
    "StudentT": (student, {"nu": (2, 30), **LOCATION_SCALE}),
    "GPD": (gpd, {"xi": (-0.3, 0.8), **LOCATION_SCALE}),
}
MEASURES = {
    "TVaR": (tvar, {"alpha": (0.9, 0.999)}),
    "GlueVaR": (gluevar, {"alpha": (0.9, 0.97), "beta": (0.98, 0.999), "h1": (0.05, 0.4), "h2": (0.5, 0.95)}),
}

derived = cache(sr.derive)


def draw(ranges, count):
    rng = np.random.default_rng(0)
    return {name: rng.uniform(low, high, count) for name, (low, high) in ranges.items()}


def best_times(*functions, budget=1.0, calls=1):
    """The least time of each, taken in turns so that all meet the same load."""
    best, end, rounds = np.full(len(functions), np.inf), time.perf_counter() + budget, 0
    while rounds < 2 or time.perf_counter() < end:
        rounds += 1
        for place, function in enumerate(functions):
            start = time.perf_counter()
            for _ in range(calls):
                function()
            best[place] = min(best[place], (time.perf_counter() - start) / calls)
    return best


def closed_forms():
    print("| Formula | Peer, ms | Two threads | One thread | Only sigma an array | Scalars, µs | Scalars |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for measure, (combine, levels) in MEASURES.items():
        for law, (textbook, parameters) in LAWS.items():
            formula, peer = derived(measure, law), partial(combine, textbook)
            two, one = formula.compile(threads=2), formula.compile(threads=1)
            arrays = draw(levels | parameters, COUNT)
            scalars = {name: float(values[0]) for name, values in arrays.items()}
            scale = scalars | {"sigma": arrays["sigma"]}
            np.testing.assert_allclose(two(**scale), peer(**scale), rtol=1e-9)
            full = best_times(*(partial(f, **arrays) for f in (peer, two, one)), budget=1.5)
            part = best_times(partial(peer, **scale), partial(two, **scale), budget=0.5)
            single = best_times(partial(peer, **scalars), partial(two, **scalars), budget=0.2, calls=500)
            print(
                f"| {measure} of {law} | {full[0] * 1e3:.0f} | {full[1] / full[0]:.2f} "
                f"| {full[2] / full[0]:.2f} "
                f"| {part[1] / part[0]:.2f} | {single[1] * 1e6:.1f} | {single[1] / single[0]:.1f} |",
                flush=True,
            )


def against_expect():
    print("\n| TVaR of | `expect`, ms a value | symrisk, ns a value | Times as fast |\n|---|--:|--:|--:|")
    frozen = {
        "Normal": stats.norm(2, 1),
        "Lognormal": stats.lognorm(1, scale=np.exp(2)),
        "StudentT": stats.t(8, 2, 1),
        "GPD": stats.genpareto(0.25, 2, 1),
    }
    for law, peer in frozen.items():
        arrays = draw(MEASURES["TVaR"][1] | LAWS[law][1], COUNT)
        slow, fast = best_times(
            partial(peer.expect, lb=peer.ppf(0.95), conditional=True),
            partial(derived("TVaR", law).compile(), **arrays),
            budget=0.3,
        )
        print(
            f"| {law} | {slow * 1e3:.1f} | {fast / COUNT * 1e9:.0f} | {slow / fast * COUNT:,.0f} |",
            flush=True,
        )


def wang_weibull(x, lam, shape, scale):
    return special.ndtr(special.ndtri(np.exp(-((x / scale) ** shape))) + lam)


def ph_lognormal(x, r, mu, sigma):
    return special.ndtr((mu - np.log(x)) / sigma) ** r


def integrals():
    print("\n| 10⁴ values of | `tanhsinh`, ms | symrisk, ms | Times as fast |\n|---|--:|--:|--:|")
    cases = {
        ("Wang", "Weibull"): (wang_weibull, {"lam": (0.1, 1), "shape": (0.5, 3), "scale": (0.5, 3)}),
        ("PH", "Lognormal"): (ph_lognormal, {"r": (0.5, 0.95), "mu": (-1, 1), "sigma": (0.2, 1.5)}),
    }
    for (measure, law), (integrand, ranges) in cases.items():
        arrays = draw(ranges, 10**4)
        peer = partial(integrate.tanhsinh, integrand, 0, np.inf, args=tuple(arrays.values()), rtol=1e-11)
        ours = partial(derived(measure, law).compile(), **arrays)
        assert np.median(np.abs(ours() / peer().integral - 1)) < 1e-11
        slow, fast = best_times(peer, ours, budget=2)
        print(f"| {measure} of {law} | {slow * 1e3:.0f} | {fast * 1e3:.1f} | {slow / fast:.1f} |", flush=True)


def scaling():
    print("\n| TVaR of GPD | Time, ms | Against the first row | Memory beyond inputs and output, MB |")
    print("|---|--:|--:|--:|")
    evaluator, ranges = derived("TVaR", "GPD").compile(), MEASURES["TVaR"][1] | LAWS["GPD"][1]
    cases = {
        "10⁶ values": draw(ranges, COUNT),
        "10⁷ values": draw(ranges, 10 * COUNT),
        "10⁶ values, all with xi within 1e-9 of 0": draw(ranges | {"xi": (-1e-9, 1e-9)}, COUNT),
    }
    times = best_times(*(partial(evaluator, **arrays) for arrays in cases.values()), budget=3)
    for (label, arrays), seconds in zip(cases.items(), times, strict=True):
        tracemalloc.start()
        output = evaluator(**arrays).nbytes
        extra = tracemalloc.get_traced_memory()[1] - output
        tracemalloc.stop()
        print(f"| {label} | {seconds * 1e3:.0f} | {seconds / times[0]:.1f} | {extra / 1e6:.0f} |")


if __name__ == "__main__":
    closed_forms()
    against_expect()
    integrals()
    scaling()
