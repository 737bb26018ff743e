"""Special functions of a series: their expansions at the singular points, and Taylor's elsewhere.

Each takes the series of the argument that varies, then the constant parameters.
"""

from collections.abc import Callable

from sympy import (
    Dummy,
    EulerGamma,
    Expr,
    LambertW,
    Mul,
    S,
    atan,
    bernoulli,
    besseli,
    besselk,
    betainc,
    exp,
    factorial,
    gamma,
    hyper,
    log,
    lowergamma,
    pi,
    polylog,
    sqrt,
    uppergamma,
    zeta,
)

from symrisk.calculus.tails.constants import Undecided
from symrisk.calculus.tails.monomials import ONE
from symrisk.calculus.tails.series import Coefficients, Limit, Series
from symrisk.special import Phi, Phiinv, betainv, gammainv, tcdf, tinv

_AT = Dummy("at")


def taylor(function: Callable[[Expr], Expr], limit: Limit) -> Series:
    """A function that is smooth at the finite limit of its argument."""
    derivatives = [function(_AT)]

    def coefficients(n: int) -> Expr:
        while len(derivatives) <= n:
            derivatives.append(derivatives[-1].diff(_AT))
        return derivatives[n].xreplace({_AT: limit.value}) / factorial(n)

    return limit.rest.into(coefficients)


def _rising(value: Expr, n: int) -> Expr:
    return Mul(*(value + k for k in range(n)))


def _beta(a: Expr, b: Expr) -> Expr:
    return gamma(a) * gamma(b) / gamma(a + b)


def _ending(coefficients: Callable[[int], Expr]) -> Coefficients:
    """For series in which one zero coefficient makes all later ones zero."""
    return lambda n: value if (value := coefficients(n)) is not S.Zero else None


def _tends_to(z: Series, value: Expr | int) -> bool:
    limit = z.limit()
    return not limit.infinite and z.scale.vanishes(limit.value - value)


def _small(z: Series) -> Series:
    """A series that tends to zero, without the terms that vanish only by the facts."""
    return z.limit().rest


def _fixed_point(start: Series, improve: Callable[[Series], Series]) -> Series:
    """The solution of w = improve(w), whose leading term is that of `start`.

    Each term of improve(w) after the first must depend only on earlier terms of w.
    """
    coefficient, monomial, _ = start.nonzero()

    def rest() -> Series:
        return start.scale.rebased(improve(solution).nonzero(), monomial).rest

    solution = start.scale.starting(coefficient, monomial, rest)
    return solution


def _power_inverse(value: Series, power: Expr, coefficients: Coefficients) -> Series:
    """The small w with w^power · Σ c_n w^n = value, where c_0 = 1."""
    start = value ** (1 / power)
    return _fixed_point(start, lambda w: start * w.into(coefficients) ** (-1 / power))


def _gamma_head(a: Expr) -> Coefficients:
    return lambda n: S.NegativeOne**n * a / (factorial(n) * (a + n))


def _gamma_tail(a: Expr) -> Coefficients:
    return _ending(lambda n: S.NegativeOne**n * _rising(1 - a, n))


def _beta_head(a: Expr, b: Expr) -> Coefficients:
    return _ending(lambda n: _rising(1 - b, n) * a / (factorial(n) * (a + n)))


def upper_gamma(z: Series, a: Expr) -> Series:
    scale = z.scale
    if z.limit().infinite > 0:
        return z ** (a - 1) * (-z).exp() * (z**-1).into(_gamma_tail(a))
    if not _tends_to(z, 0):
        return taylor(lambda at: uppergamma(a, at), z.limit())
    z = _small(z)
    if scale.sign(a) > 0:
        return -lower_gamma(z, a) + gamma(a)
    if scale.sign(a) == 0:
        return z * z.into(lambda n: S.NegativeOne**n / ((n + 1) * factorial(n + 1))) - z.log() - EulerGamma
    return (z**a * (-1 / a)).leading_only()


def lower_gamma(z: Series, a: Expr) -> Series:
    if z.limit().infinite > 0:
        return z.scale.starting(gamma(a), ONE, lambda: -upper_gamma(z, a))
    if _tends_to(z, 0):
        return _small(z) ** a * _small(z).into(_gamma_head(a)) * (1 / a)
    return taylor(lambda at: lowergamma(a, at), z.limit())


def _upper_gamma_inverse(value: Series, a: Expr) -> Series:
    """The large w with Γ(a, w) = value."""
    level = -value.log()
    return _fixed_point(level, lambda w: level + w.log() * (a - 1) + (w**-1).into(_gamma_tail(a)).log())


def gamma_quantile(p: Series, a: Expr) -> Series:
    if _tends_to(p, 0):
        return _power_inverse(p * gamma(a + 1), a, _gamma_head(a))
    if _tends_to(p, 1):
        return _upper_gamma_inverse(-_small(p) * gamma(a), a)
    return taylor(lambda at: gammainv(at, a), p.limit())


def normal_cdf(z: Series) -> Series:
    limit = z.limit()
    if not limit.infinite:
        return taylor(Phi, limit)
    if limit.infinite > 0:
        return z.scale.starting(S.One, ONE, lambda: -normal_cdf(-z))
    mills = (z**-2 * 2).into(_gamma_tail(S.Half)) * (-z) ** -1
    return (z**2 * -S.Half).exp() * mills * (1 / sqrt(2 * pi))


def normal_quantile(p: Series) -> Series:
    if _tends_to(p, 0):
        return -((_upper_gamma_inverse(p * (2 * sqrt(pi)), S.Half) * 2) ** S.Half)
    if _tends_to(p, 1):
        return -normal_quantile(-_small(p))
    return taylor(Phiinv, p.limit())


def incomplete_beta(z: Series, a: Expr, b: Expr) -> Series:
    """∫_0^z t^(a−1) (1 − t)^(b−1) dt, for a > 0."""
    scale = z.scale
    if scale.sign(a) <= 0 or z.limit().infinite:
        raise Undecided
    if _tends_to(z, 0):
        return _small(z) ** a * _small(z).into(_beta_head(a, b)) * (1 / a)
    if not _tends_to(z, 1):
        return taylor(lambda at: betainc(a, b, 0, at), z.limit())
    gap = -_small(z)
    if scale.sign(b) > 0:
        return scale.starting(_beta(a, b), ONE, lambda: -incomplete_beta(gap, b, a))
    return (-gap.log() if scale.sign(b) == 0 else gap**b * (-1 / b)).leading_only()


def beta_cdf(z: Series, a: Expr, b: Expr) -> Series:
    return incomplete_beta(z, a, b) * (1 / _beta(a, b))


def beta_quantile(p: Series, a: Expr, b: Expr) -> Series:
    if _tends_to(p, 0):
        return _power_inverse(p * (a * _beta(a, b)), a, _beta_head(a, b))
    if _tends_to(p, 1):
        return p.scale.starting(S.One, ONE, lambda: -beta_quantile(-_small(p), b, a))
    return taylor(lambda at: betainv(at, a, b), p.limit())


def student_cdf(z: Series, nu: Expr) -> Series:
    limit = z.limit()
    if not limit.infinite:
        return taylor(lambda at: tcdf(at, nu), limit)
    tail = beta_cdf((z**2 + nu) ** -1 * nu, nu / 2, S.Half) * S.Half
    return tail if limit.infinite < 0 else z.scale.starting(S.One, ONE, lambda: -tail)


def student_quantile(p: Series, nu: Expr) -> Series:
    if _tends_to(p, 0):
        return -(((beta_quantile(p * 2, nu / 2, S.Half) ** -1 - 1) * nu) ** S.Half)
    if _tends_to(p, 1):
        return -student_quantile(-_small(p), nu)
    return taylor(lambda at: tinv(at, nu), p.limit())


def owen_remainder(h: Series, a: Expr) -> Series:
    """Φ(−h)/2 − T(h, a), as h → ∞ with a > 0."""
    return ((h**2 * (-(1 + a**2) / 2)).exp() * h**-2 * (1 / (2 * pi * a * (1 + a**2)))).leading_only()


def arctangent(z: Series) -> Series:
    limit = z.limit()
    if limit.infinite:
        return z.scale.starting(limit.infinite * pi / 2, ONE, lambda: -arctangent(z**-1))
    return taylor(atan, limit)


def wave(z: Series, function: Callable[[Expr], Expr]) -> Series:
    """A sine or a cosine."""
    limit = z.limit()
    return z.scale.bounded() if limit.infinite else taylor(function, limit)


def lambert(z: Series, branch: Expr = S.Zero) -> Series:
    limit, scale = z.limit(), z.scale
    if limit.infinite > 0 and branch == 0:
        return _fixed_point(z.log(), lambda w: z.log() - w.log())
    if limit.infinite or branch not in (0, -1):
        raise Undecided
    if _tends_to(z, 0):
        if branch == 0:
            return limit.rest * limit.rest.into(lambda n: S(-n - 1) ** n / factorial(n + 1))
        level = -(-z).log()
        return -_fixed_point(level, lambda w: level + w.log())

    def rest() -> Series:
        if _tends_to(z, -exp(-1)):
            return ((limit.rest * (2 * S.Exp1)) ** S.Half * (1 if branch == 0 else -1)).leading_only()
        return taylor(lambda at: LambertW(at, branch), limit).limit().rest

    return scale.starting(LambertW(limit.value, branch), ONE, rest)


def _hankel(nu: Expr, sign: int) -> Coefficients:
    return _ending(
        lambda n: _rising(S.Half - nu, n) * _rising(S.Half + nu, n) / (factorial(n) * S(-2 * sign) ** n)
    )


def bessel_k(z: Series, nu: Expr) -> Series:
    if z.limit().infinite > 0:
        return z**-S.Half * (-z).exp() * (z**-1).into(_hankel(nu, 1)) * sqrt(pi / 2)
    if not _tends_to(z, 0):
        return taylor(lambda at: besselk(nu, at), z.limit())
    order = nu * z.scale.sign(nu)
    return (-z.log() if order is S.Zero else (z * S.Half) ** -order * (gamma(order) / 2)).leading_only()


def bessel_i(z: Series, nu: Expr) -> Series:
    if z.limit().infinite > 0:
        # Never an ending series: the part that decays like exp(−z) lies beyond all its terms.
        hankel = _hankel(nu, -1)
        return z**-S.Half * z.exp() * (z**-1).into(lambda n: hankel(n) or S.Zero) * (1 / sqrt(2 * pi))
    if not _tends_to(z, 0):
        return taylor(lambda at: besseli(nu, at), z.limit())
    half = _small(z) * S.Half
    return half**nu * (half**2).into(lambda n: 1 / (factorial(n) * gamma(nu + n + 1)))


def log_gamma(z: Series) -> Series:
    limit = z.limit()
    if limit.infinite > 0:
        stirling = (z**-2).into(lambda n: bernoulli(2 * n + 2) / ((2 * n + 2) * (2 * n + 1))) * z**-1
        return (z - S.Half) * z.log() - z + log(2 * pi) / 2 + stirling
    if limit.infinite or z.scale.sign(limit.value) < 0:
        raise Undecided
    if _tends_to(z, 0):
        return log_gamma(z + 1) - z.log()
    return taylor(lambda at: log(gamma(at)), limit)


def exponential_integral(z: Series) -> Series:
    if z.sign() < 0:
        return -upper_gamma(-z, S.Zero)
    if z.limit().infinite:
        return z.exp() * z**-1 * (z**-1).into(factorial)
    if _tends_to(z, 0):
        return z.log() + EulerGamma + _small(z) * _small(z).into(lambda n: 1 / ((n + 1) * factorial(n + 1)))
    raise Undecided


def polylogarithm(z: Series, order: Expr) -> Series:
    limit, scale = z.limit(), z.scale
    if _tends_to(z, 0):
        return limit.rest * limit.rest.into(lambda n: S(n + 1) ** -order)
    if limit.infinite < 0 and scale.sign(order) > 0:
        return ((-z).log() ** order * (-1 / gamma(order + 1))).leading_only()
    if _tends_to(z, 1) and scale.sign(order - 1) > 0:
        return scale.starting(zeta(order), ONE, scale.unknown)
    if limit.infinite or scale.sign(1 - limit.value) <= 0:
        raise Undecided
    return taylor(lambda at: polylog(order, at), limit)


def hypergeometric(z: Series, upper: tuple[Expr, ...], lower: tuple[Expr, ...]) -> Series:
    limit, scale = z.limit(), z.scale
    if _tends_to(z, 0):
        return limit.rest.into(
            _ending(
                lambda n: Mul(*(_rising(a, n) for a in upper), *(1 / _rising(b, n) for b in (*lower, S.One)))
            )
        )
    if not limit.infinite and (len(upper) <= len(lower) or scale.sign(1 - limit.value) > 0):
        return taylor(lambda at: hyper(upper, lower, at), limit)
    if (len(upper), len(lower)) != (2, 1):
        raise Undecided
    (a, b), (c,) = upper, lower
    if limit.infinite < 0:
        # Pfaff's transformation moves the argument to 1.
        gap = -z + 1
        return gap**-a * hypergeometric(-(gap**-1) + 1, (a, c - b), (c,))
    if not _tends_to(z, 1):
        raise Undecided
    gap, excess = -limit.rest, c - a - b
    side = scale.sign(excess)
    # 1/Γ vanishes at its poles, and the leading term is then another.
    poles = (c - a, c - b) if side > 0 else (a, b)
    if any(scale.sign(value) <= 0 and value.is_integer is not False for value in poles):
        raise Undecided
    size = gamma(c) / (gamma(poles[0]) * gamma(poles[1]))
    if side > 0:
        return scale.starting(size * gamma(excess), ONE, scale.unknown)
    return (gap.log() * -size if side == 0 else gap**excess * (size * gamma(-excess))).leading_only()
