"""Writes tests/reference/edge_values.json with mpmath alone: `python -m tests.numeric.fast.edge_values`.

Each law is a curve s ↦ (x, S(x), F(x), |dS/ds|) over the real line, and each value is ∫ x dg(S) along it.
A point at which that does not settle to 15 digits, as where the measure is infinite, is left out.
"""

import json
from pathlib import Path

from mpmath import mp
from mpmath.libmp import NoConvergence

from tests.numeric.fast.edges import edge_points
from tests.reference import load

POINTS_A_CELL = 4
# mpmath's incomplete gamma and beta functions take minutes beyond this.
LARGEST_SLOW_SHAPE = 3000
SLOW_LAWS = ("Gamma", "InverseGamma", "Beta", "GB2", "StudentT")


def expit(s):
    return 1 / (1 + mp.exp(-s))


def ln(p, rest):
    """ln p, where rest = 1 − p."""
    return mp.log(p) if p < 0.5 else mp.log1p(-rest)


def by_quantile(quantile):
    def law(s, **parameters):
        u, v = expit(-s), expit(s)
        return quantile(-ln(u, v), -ln(v, u), **parameters), u, v, u * v

    return law


def by_normal(amount):
    return lambda s, **parameters: (amount(s, **parameters), mp.ncdf(-s), mp.ncdf(s), mp.npdf(s))


def gamma_tails(shape, y):
    density = mp.exp(shape * mp.log(y) - y - mp.loggamma(shape))
    if y < shape + 1:
        lower = density / shape * mp.hyp1f1(1, shape + 1, y, maxterms=10**5)
        return 1 - lower, lower, density
    upper = mp.gammainc(shape, y, regularized=True)
    return upper, 1 - upper, density


def beta_tails(a, b, s):
    y, rest = expit(s), expit(-s)
    if y > (a + 1) / (a + b + 2):
        lower, upper, density = beta_tails(b, a, -s)
        return upper, lower, density
    density = mp.exp(a * ln(y, rest) + b * ln(rest, y) - mp.log(mp.beta(a, b)))
    lower = density / a * mp.hyp2f1(a + b, 1, a + 1, y)
    return 1 - lower, lower, density


def inverse_gamma(s, shape, scale):
    lower, upper, density = gamma_tails(shape, shape * mp.exp(-s))
    return scale / shape * mp.exp(s), upper, lower, density


def student(s, nu, mu, sigma):
    t = mp.sinh(s)
    tail = beta_tails(nu / 2, mp.mpf(0.5), mp.log(nu / t**2))[1] / 2 if t else mp.mpf(0.5)
    density = (1 + t * t / nu) ** (-(nu + 1) / 2) / mp.sqrt(nu) / mp.beta(nu / 2, 0.5) * mp.cosh(s)
    return mu + sigma * t, *((tail, 1 - tail) if t > 0 else (1 - tail, tail)), density


def inverse_gaussian(s, mean, shape):
    with mp.workdps(70):
        x = mean * mp.exp(s)
        root = mp.sqrt(shape / x)
        z, reflected = root * mp.expm1(s), mp.exp(2 * shape / mean) * mp.ncdf(-root * (x / mean + 1))
        return x, mp.ncdf(-z) - reflected, mp.ncdf(z) + reflected, root * mp.npdf(z)


# In a quantile, h = −ln S and k = −ln F.
LAWS = {
    "Uniform": by_quantile(lambda h, k, low, high: low + (high - low) * mp.exp(-k)),
    "Exponential": by_quantile(lambda h, k, scale: scale * h),
    "GPD": by_quantile(lambda h, k, xi, sigma, mu: mu + sigma * mp.expm1(xi * h) / xi),
    "GEV": by_quantile(lambda h, k, xi, sigma, mu: mu + sigma * mp.expm1(-xi * mp.log(k)) / xi),
    "ParetoI": by_quantile(lambda h, k, shape, scale: scale * mp.exp(h / shape)),
    "Lomax": by_quantile(lambda h, k, shape, scale: scale * mp.expm1(h / shape)),
    "Weibull": by_quantile(lambda h, k, shape, scale: scale * h ** (1 / shape)),
    "LogLogistic": by_quantile(lambda h, k, shape, scale: scale * mp.exp((h - k) / shape)),
    "Frechet": by_quantile(lambda h, k, shape, scale: scale * k ** (-1 / shape)),
    "Gompertz": by_quantile(lambda h, k, shape, scale: scale * mp.log1p(h / shape)),
    "Kumaraswamy": by_quantile(lambda h, k, a, b: (-mp.expm1(-h / b)) ** (1 / a)),
    "BurrXII": by_quantile(lambda h, k, a, c, scale: scale * mp.expm1(h / a) ** (1 / c)),
    "Dagum": by_quantile(lambda h, k, a, c, scale: scale * mp.expm1(k / a) ** (-1 / c)),
    "Gumbel": by_quantile(lambda h, k, mu, sigma: mu - sigma * mp.log(k)),
    "Logistic": by_quantile(lambda h, k, mu, sigma: mu + sigma * (h - k)),
    "Laplace": by_quantile(lambda h, k, mu, sigma: mu + sigma * (h - mp.ln2 if h > k else mp.ln2 - k)),
    "Normal": by_normal(lambda z, mu, sigma: mu + sigma * z),
    "Lognormal": by_normal(lambda z, mu, sigma: mp.exp(mu + sigma * z)),
    "JohnsonSU": by_normal(lambda z, a, b, mu, sigma: mu + sigma * mp.sinh((z - a) / b)),
    "Gamma": lambda s, shape, scale: (scale * shape * mp.exp(s), *gamma_tails(shape, shape * mp.exp(s))),
    "InverseGamma": inverse_gamma,
    "Beta": lambda s, a, b: (expit(s), *beta_tails(a, b, s)),
    "GB2": lambda s, a, b, c, scale: (scale * mp.exp(s / c), *beta_tails(a, b, s)),
    "StudentT": student,
    "InverseGaussian": inverse_gaussian,
}


def wang(u, v, lam):
    target = mp.log(min(u, v))
    z = -mp.sqrt(-2 * target - 1)
    for _ in range(40):
        reached = mp.ncdf(z)
        z -= (step := (mp.log(reached) - target) * reached / mp.npdf(z))
        if abs(step) < 1e-11:
            break
    return mp.exp(-lam * (z if u < v else -z) - lam**2 / 2)


SLOPES = {
    "Mean": lambda u, v: 1,
    "PH": lambda u, v, r: r * mp.exp((r - 1) * ln(u, v)),
    "DualPower": lambda u, v, m: m * mp.exp((m - 1) * ln(v, u)),
    "Gini": lambda u, v, a: 1 - a + 2 * a * v,
    "Lookback": lambda u, v, r: -r * r * ln(u, v) * mp.exp((r - 1) * ln(u, v)),
    "BetaDistortion": lambda u, v, a, b: mp.exp((a - 1) * ln(u, v) + (b - 1) * ln(v, u)) / mp.beta(a, b),
    "Wang": wang,
}


def along_the_line(f):
    """The trapezoid rule on sinh-spaced nodes around the largest value, halving the step until it settles."""
    centre, width, top = mp.zero, mp.one, abs(f(mp.zero))
    for _ in range(120):
        sides = [(abs(f(centre + side * width)), centre + side * width) for side in (-1, 1)]
        if max(sides)[0] > top:
            (top, centre), width = max(sides), 2 * width
        elif min(sides)[0] < top / 4:
            width /= 2
        else:
            break
        if abs(centre) > 1e5:
            raise NoConvergence

    def term(t):
        return f(centre + 2 * width * mp.sinh(t)) * 2 * width * mp.cosh(t)

    total, ends, step = term(mp.zero), [], mp.mpf(0.25)
    for side in (-1, 1):
        count, value = 0, top * width
        while abs(value) > 1e-22 * top * width or count < 6:
            count += 1
            total += (value := term(side * count * step))
            if count > 48:
                raise NoConvergence
        ends.append(side * count)
    for level in range(1, 6):
        before, step = total * step, step / 2
        total += mp.fsum(term(k * step) for k in range(ends[0] * 2**level + 1, ends[1] * 2**level, 2))
        if abs(total * step - before) < 1e-15 * abs(before):
            return total * step
    raise NoConvergence


def place_of(law, level):
    def gap(s):
        _, u, v, _ = law(s)
        return mp.log(v / u * (1 - level) / level)

    low, high = -mp.one / 8, mp.one / 8
    while gap(low) > 0:
        low, high = 2 * low, low
    while gap(high) < 0:
        low, high = high, 2 * high
    for _ in range(8):
        middle = (low + high) / 2
        low, high = (middle, high) if gap(middle) < 0 else (low, middle)
    return mp.findroot(gap, (low, high), solver="anderson", tol=1e-60, maxsteps=60)


def value(measure, at, law, corner=None):
    def integral(slope, low=-mp.inf, high=mp.inf):
        if corner is not None and low < corner < high:
            return integral(slope, low, corner) + integral(slope, corner, high)

        def f(y):
            if mp.isinf(low) and mp.isinf(high):
                s, pace = y, 1
            elif mp.isinf(low) or mp.isinf(high):
                pace, softplus = expit(y), mp.log1p(mp.exp(y))
                s = high - softplus if mp.isinf(low) else low + softplus
            else:
                s, pace = low + (high - low) * expit(y), (high - low) * expit(y) * expit(-y)
            x, u, v, density = law(s)
            return x * slope(u, v) * density * pace

        return along_the_line(f)

    if measure in SLOPES:
        return integral(lambda u, v: SLOPES[measure](u, v, **at))
    alpha, beta = at["alpha"], at.get("beta", at["alpha"])
    h1, h2 = {"VaR": (0, 0), "TVaR": (1, 1), "RVaR": (0, 1)}.get(measure) or (at["h1"], at["h2"])
    low, high = place_of(law, alpha), place_of(law, beta)
    beyond = h1 and h1 * integral(SLOPES["Mean"], high) / (1 - beta)
    within = h2 - h1 and (h2 - h1) * integral(SLOPES["Mean"], low, high) / (beta - alpha)
    return beyond + within + (1 - h2) * law(low)[0]


def cell(measure, law):
    catalogue, found = load("catalogue"), []
    names = catalogue["measures"][measure], catalogue["laws"][law]["at"]
    for measure_at, law_at in edge_points(measure, law, *names, 4 * POINTS_A_CELL):
        shapes = [x for name, x in law_at.items() if name in ("a", "b", "shape", "nu")]
        if len(found) == POINTS_A_CELL or (law in SLOW_LAWS and max(shapes) > LARGEST_SLOW_SHAPE):
            continue
        # A huge left tail can hide from the quadrature that the right one diverges.
        if law_at.get("nu", 2) <= 1 and measure not in ("VaR", "RVaR"):
            continue
        at, parameters = ({name: mp.mpf(x) for name, x in point.items()} for point in (measure_at, law_at))
        try:
            corner = mp.zero if law == "Laplace" else None
            result = value(measure, at, lambda s, parameters=parameters: LAWS[law](s, **parameters), corner)
        except (NoConvergence, ArithmeticError, ValueError):
            continue
        if isinstance(result, mp.mpf) and 1e-300 < abs(result) < 1e300:
            found.append([measure, law, measure_at, law_at, mp.nstr(result, 17)])
    return found


if __name__ == "__main__":
    mp.dps = 45
    rows = [row for law in LAWS for measure in load("catalogue")["measures"] for row in cell(measure, law)]
    text = "[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n"
    (Path(__file__).parents[2] / "reference" / "edge_values.json").write_text(text, encoding="utf-8")
