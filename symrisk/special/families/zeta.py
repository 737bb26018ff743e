"""The zeta function, the polylogarithm and Lerch's function, which includes both."""

import sympy as sp
from flint import acb
from sympy import Expr, Ge, Integral, Ne, S, atan, cos, exp, gamma, log, oo, pi, polygamma, polylog, sin, zeta

from symrisk.special.arb.ball import INFINITY, Ball
from symrisk.special.arb.calls import by_arb
from symrisk.special.families.clausen import clausen
from symrisk.special.families.elementary import expm1
from symrisk.special.float64 import ROUNDING, TINY, Either, Routine, where_tested
from symrisk.special.lazy import sc
from symrisk.special.masks import POSITIVE
from symrisk.special.numbers import build
from symrisk.special.record import Fraction, NormalForm, Record, Series
from symrisk.special.series import Undecided, taylor, tends_to
from symrisk.special.spellings import Code, named
from symrisk.special.variables import bound_variable


def _even_and_odd_terms(order: Expr, y: Expr) -> tuple[Expr, Expr]:
    even = build(polylog, order, -(y**2)) / 2**order
    if order == 2:
        # The inverse tangent integral, which Arb finds far sooner this way than by Lerch's function.
        return even, atan(y) * log(abs(y)) + (clausen(2 * atan(y)) + clausen(pi - 2 * atan(y))) / 2
    return even, y * sp.lerchphi(-(y**2), order, S.Half) / 2**order


def _bose_integral(order: Expr, z: Expr) -> Expr:
    v = bound_variable("v", order, z)
    return (
        z
        * Integral(v ** (order - 1) * exp(-v) / (1 - z * exp(-v)), (v, 0, oo))
        / gamma(order, evaluate=False)
    )


_DILOGARITHM = Routine(
    lambda _, z: sc.spence(1 - z), lambda v, _, z: where_tested(abs(z) > 0.01, ROUNDING * (20 + 2 / abs(z)))
)


def _stable_bose_integral(order: Expr, z: Expr) -> Expr:
    t = bound_variable("t", order, z)
    # The inner Either keeps 1 − z together, which matters where z is near 1.
    denominator = Either(expm1(t) + Either(1 - z, -z * (1 - 1 / z)), exp(t) - z)
    return z / build(gamma, order) * Integral(t ** (order - 1) / denominator, (t, 0, oo))


def _zeta_slope_in_order(order: Expr, shift: Expr = S.One) -> Expr:
    """From Hermite's integral, which holds for every order but 1."""
    t = bound_variable("t", order, shift)
    angle, square = atan(t / shift), shift**2 + t**2
    body = (2 * angle * cos(order * angle) - log(square) * sin(order * angle)) / square ** (order / 2)
    ends = log(shift) * (1 / (2 * shift) + 1 / (order - 1)) + 1 / (order - 1) ** 2
    return Integral(body / (exp(2 * pi * t) - 1), (t, 0, oo)) - shift ** (1 - order) * ends


def _polylog_slope_in_order(order: Expr, x: Expr) -> Expr:
    t = bound_variable("t", order, x)
    return (
        x
        / gamma(order)
        * Integral(t ** (order - 1) * (log(t) - polygamma(0, order)) / (exp(t) - x), (t, 0, oo))
    )


def _polylog_series(z: Series, order: Expr) -> Series:
    limit, scale = z.limit(), z.scale
    if tends_to(z, 0):
        return limit.rest * limit.rest.into(lambda n: S(n + 1) ** -order)
    if limit.infinite < 0 and scale.sign(order) > 0:
        return ((-z).log() ** order * (-1 / gamma(order + 1))).leading_only()
    if tends_to(z, 1) and scale.sign(order - 1) > 0:
        return scale.tending_to(zeta(order), scale.unknown)
    if limit.infinite or scale.sign(1 - limit.value) <= 0:
        raise Undecided
    return taylor(lambda at: build(polylog, order, at), limit)


def _zeta_identity(form: NormalForm, order: Fraction, *shift: Fraction) -> Fraction:
    if shift and (n := order.integer()) in range(2, 10):
        return form((-1) ** n * polygamma(n - 1, shift[0].meaning()) / sp.factorial(n - 1))
    return form.generator(zeta, order, *shift)


_lerch = by_arb(lambda z, order, shift: acb(z).lerch_phi(order, shift), zeros=True)


def _ball_lerch(z: Ball, order: Ball, shift: Ball) -> Ball:
    """At z = 1 and order 1 its series is the harmonic one."""
    return INFINITY if z.whole == order.whole == 1 and shift.sign == 1 else _lerch(z, order, shift)


Record(
    zeta,
    latex=r"\zeta",
    code=Code("special.zeta({0}, {1})", omitted=1),
    float64=lambda *_: Routine(
        lambda s, a=None: sc.zeta(s, a),
        lambda v, s, a=1.0: where_tested((s > 1) & (s < 50) & (a > 0) & (v > TINY), ROUNDING * (30 + 8 * s)),
    ),
    expands=(0, 1),
    smooth=lambda facts, x: facts.positive(x - 1),
    domain=lambda facts, order, *shift: [Ne(order, 1)],
    bounds=lambda sign, order, *shift: (
        [(S.One, POSITIVE)] if not shift and sign(order - 1) == POSITIVE else []
    ),
    derivative=lambda facts, index, *arguments: None if index else _zeta_slope_in_order(*arguments),
    identity=_zeta_identity,
    examples=[(2.3,), (2.3, 0.7)],
    ball=by_arb(lambda order, shift=1: acb(order).zeta(shift), zeros=True),
)
Record(
    polylog,
    definition=_bose_integral,
    latex=r"\mathrm{Li}_{#1}(#2)",
    imaginary=_even_and_odd_terms,
    gloss=named("", r"\mathrm{Li}_{s}", "the polylogarithm", 11),
    float64=lambda order, z: _DILOGARITHM if order == 2 else None,
    stable_definition=_stable_bose_integral,
    expands=(0,),
    variable=1,
    domain=lambda facts, order, x: [Ge(1, x)] if facts.positive(order) else [],
    derivative=lambda facts, index, order, x: None if index else _polylog_slope_in_order(order, x),
    series=_polylog_series,
    examples=[(2.3, 0.7), (2, -4.5)],
    slow_to_build=lambda order, z: bool(z.free_symbols) and not (order.is_Number and order <= 0),
    ball=by_arb(lambda order, z: z.polylog(order), zeros=True),
)
# SymPy turns a polylogarithm at −1 into this function.
Record(
    sp.dirichlet_eta,
    definition=lambda order: -_bose_integral(order, S.NegativeOne),
    latex=r"\eta",
    gloss=named("", r"\eta", "Dirichlet's eta function", 11),
    derivative=lambda facts, index, order: -_polylog_slope_in_order(order, S.NegativeOne),
    tidy=lambda facts, order: (1 - 2 ** (1 - order)) * zeta(order) if facts.positive(order - 1) else None,
    examples=[(2.3,), (0.6,)],
    ball=by_arb(lambda order: acb(order).dirichlet_eta(), zeros=True),
    typed=False,
    aliases={"dirichlet_eta": lambda order: sp.dirichlet_eta(order)},
)
Record(
    sp.lerchphi,
    examples=[(0.3, 2.5, 1.4)],
    ball=_ball_lerch,
    # SymPy's own class takes any number of arguments.
    typed=False,
    aliases={"lerchphi": lambda z, order, shift: sp.lerchphi(z, order, shift)},
)
