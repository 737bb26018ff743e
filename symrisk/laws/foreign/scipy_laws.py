"""SciPy's distributions, in SciPy's own parameter conventions."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import stats
from sympy import Expr, S, log, sqrt

from symrisk import laws
from symrisk.errors import SymriskError
from symrisk.laws.foreign.numeric import numeric_law
from symrisk.laws.law import Law
from symrisk.syntax.expressions import as_expression


def _stable(alpha: Expr, beta: Expr, m: Expr, s: Expr) -> Law:
    """The stable laws that have a formula, where SciPy's two conventions agree on the location."""
    if alpha == 2:
        return laws.Normal(m, sqrt(2) * s)
    if (alpha, beta) == (1, 0):
        return laws.Cauchy(m, s)
    raise SymriskError("this stable law is known only by its numbers")


# Each takes the shapes in SciPy's order, then loc as m and scale as s.
_LOCATED: Mapping[str, Callable[..., Law]] = {
    "cauchy": laws.Cauchy,
    "genextreme": lambda c, m, s: laws.GEV(xi=-c, sigma=s, mu=m),
    "gennorm": laws.GeneralisedError,
    "genpareto": lambda c, m, s: laws.GPD(xi=c, sigma=s, mu=m),
    "gumbel_l": lambda m, s: -laws.Gumbel(-m, s),
    "gumbel_r": laws.Gumbel,
    "hypsecant": laws.HyperbolicSecant,
    "johnsonsb": laws.JohnsonSB,
    "johnsonsu": laws.JohnsonSU,
    "laplace": laws.Laplace,
    "laplace_asymmetric": lambda kappa, m, s: laws.AsymmetricLaplace(kappa=kappa, mu=m, sigma=s),
    "levy": laws.Levy,
    "levy_l": lambda m, s: -laws.Levy(-m, s),
    "levy_stable": _stable,
    "logistic": laws.Logistic,
    "norm": laws.Normal,
    "skewnorm": laws.SkewNormal,
    "t": lambda nu, m, s: laws.Normal(m, s) if nu.is_infinite else laws.StudentT(nu, m, s),
    "triang": lambda c, m, s: laws.Triangular(low=m, mode=m + c * s, high=m + s),
    "truncnorm": lambda a, b, m, s: laws.Normal(m, s).truncate(m + a * s, m + b * s),
    "tukeylambda": laws.TukeyLambda,
    "uniform": lambda m, s: laws.Uniform(m, m + s),
}

# These take the shapes and the scale; loc shifts the result.
_SCALED: Mapping[str, Callable[..., Law]] = {
    "arcsine": lambda s: _times(s, laws.Beta(S.Half, S.Half)),
    "beta": lambda a, b, s: _times(s, laws.Beta(a, b)),
    "betaprime": laws.BetaPrime,
    "burr": lambda c, d, s: laws.Dagum(a=d, c=c, scale=s),
    "burr12": lambda c, d, s: laws.BurrXII(a=d, c=c, scale=s),
    "chi": lambda nu, s: _times(s, laws.Chi(nu)),
    "chi2": lambda nu, s: _times(s, laws.ChiSquared(nu)),
    "erlang": lambda a, s: laws.Gamma(a, scale=s),
    "expon": lambda s: laws.Exponential(scale=s),
    "exponweib": lambda a, c, s: laws.ExponentiatedWeibull(a=a, c=c, scale=s),
    "f": lambda d1, d2, s: _times(s, laws.FisherF(d1, d2)),
    "fatiguelife": laws.BirnbaumSaunders,
    "fisk": laws.LogLogistic,
    "gamma": lambda a, s: laws.Gamma(a, scale=s),
    "gengamma": lambda a, c, s: (laws.TransformedGamma if c > 0 else laws.InverseTransformedGamma)(
        a=a, c=abs(c), scale=s
    ),
    "gibrat": lambda s: laws.Lognormal(log(s), 1),
    "gompertz": laws.Gompertz,
    "halfcauchy": lambda s: laws.Cauchy(0, s).truncate(0),
    "halflogistic": laws.HalfLogistic,
    "halfnorm": laws.HalfNormal,
    "invgamma": laws.InverseGamma,
    "invgauss": lambda mu, s: laws.InverseGaussian(mu * s, s),
    "invweibull": laws.Frechet,
    "kappa3": lambda a, s: laws.Dagum(a=1 / a, c=a, scale=s * a ** (1 / a)),
    "loglaplace": laws.LogLaplace,
    "lognorm": lambda sigma, s: laws.Lognormal(log(s), sigma),
    "loguniform": lambda a, b, s: laws.LogUniform(a * s, b * s),
    "lomax": laws.Lomax,
    "maxwell": lambda s: _times(s, laws.Chi(3)),
    "mielke": lambda k, c, s: laws.Dagum(a=k / c, c=c, scale=s),
    "nakagami": lambda nu, s: laws.Nakagami(nu, s**2),
    "pareto": laws.ParetoI,
    "powerlaw": laws.PowerFunction,
    "rayleigh": laws.Rayleigh,
    "reciprocal": lambda a, b, s: laws.LogUniform(a * s, b * s),
    "truncexpon": lambda b, s: laws.Exponential(scale=s).truncate(0, b * s),
    "truncpareto": lambda b, c, s: laws.BoundedPareto(b, s, c * s),
    "wald": lambda s: laws.InverseGaussian(s, s),
    "weibull_max": lambda c, s: -laws.Weibull(c, s),
    "weibull_min": laws.Weibull,
}

_COUNTS: Mapping[str, Callable[..., Law]] = {
    "bernoulli": lambda p: laws.Discrete([0, 1], [1 - p, p]),
    "binom": laws.Binomial,
    "geom": lambda p: laws.Geometric(p=p) + 1,
    "nbinom": lambda n, p: laws.NegativeBinomial(r=n, p=p),
    "poisson": laws.Poisson,
}


def from_scipy(frozen: Any) -> Law:
    """The symbolic family if there is one, and otherwise a law that is known by its numbers."""
    if isinstance(frozen, stats.rv_continuous | stats.rv_discrete):
        if frozen.numargs:
            raise SymriskError(f"scipy.stats.{frozen.name} is a family; freeze it by giving {frozen.shapes}")
        frozen = frozen()
    if not callable(getattr(frozen, "support", None)) or isinstance(frozen, type):
        raise SymriskError(
            f"from_scipy needs a frozen univariate SciPy law, such as scipy.stats.gamma(2), not {frozen!r}"
        )
    low, high = frozen.support()
    if np.ndim(low) or np.ndim(high):
        raise SymriskError("this SciPy object holds an array of laws; give it one value for each parameter")
    if np.isnan(low) or np.isnan(high):
        raise SymriskError("the parameters of this SciPy law are outside their range; see its documentation")
    return _symbolic(frozen) or numeric_law(frozen)


def _symbolic(frozen: Any) -> Law | None:
    if isinstance(frozen, stats.Normal):
        return laws.Normal(frozen.mu, frozen.sigma)
    if isinstance(frozen, stats.Uniform):
        return laws.Uniform(frozen.a, frozen.b)
    family = getattr(frozen, "dist", None)
    name = getattr(family, "name", "")
    if name not in {*_LOCATED, *_SCALED, *_COUNTS} or type(family) is not type(getattr(stats, name)):
        return None
    shapes, loc, scale = _arguments(frozen)
    try:
        if name in _LOCATED:
            return _LOCATED[name](*shapes, loc, scale)
        law = _COUNTS[name](*shapes) if name in _COUNTS else _SCALED[name](*shapes, scale)
    except SymriskError:
        # SciPy admits a few edge values that the family does not, such as binom(0, p).
        return None
    return law + loc if loc else law


def _arguments(frozen: Any) -> tuple[list[Expr], Expr, Expr]:
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = {
        "loc": 0,
        "scale": 1,
        **dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)),
        **frozen.kwds,
    }
    return (
        [as_expression(given[name]) for name in shapes],
        as_expression(given["loc"]),
        as_expression(given["scale"]),
    )


def _times(scale: Expr, law: Law) -> Law:
    return law if scale == 1 else scale * law
