"""Closed edges, poles and vanishing weights are problems of their own, and every route agrees on them."""

import math
import pickle

import pytest
from scipy import integrate, optimize, stats
from scipy.special import polygamma
from sympy import Eq, Interval, Or, Piecewise, Rational, S, Symbol, besselk, expint, oo, uppergamma

import symrisk as sr
from symrisk.calculus.ends import has_value
from symrisk.engine.derive import paired
from symrisk.signs.facts import Facts
from symrisk.signs.special_values import closed_edges
from tests.engine.cells import LAWS, MEASURES, derived

INF = math.inf
UNIT = sr.Uniform(0, 1)
TRIANGLE = "Piecewise(((x - a)^2/((b - a)*(c - a)), x < c), (1 - (b - x)^2/((b - a)*(b - c)), True))"


def tempered():
    return sr.Law.from_survival("exp(-a*x)*(1 + x)^(-b)", where="a >= 0")


def triangular():
    return sr.Law.from_cdf(TRIANGLE, ("a", "b"), where="a <= c, c <= b, a < b")


def by_every_route(formula, point):
    values = {formula.symbols[name]: value for name, value in point.items()}
    printed = Piecewise((formula.expr, formula.finite_if), (formula.otherwise, True))
    exported = {}
    exec(formula.code("python", name="value"), exported)  # noqa: S102
    return {
        "expr": float(printed.subs(values)),
        "at": float(formula.at(**point)),
        "evalf": float(formula.evalf(**point)),
        "compile": formula.compile()(**point),
        "python": float(exported["value"](**point)),
        "pickle": float(pickle.loads(pickle.dumps(formula)).at(**point)),
    }


@pytest.mark.parametrize(
    ("measure", "law", "point", "expected"),
    [
        ("Mean", lambda: UNIT.transform("1/(x + a)^2", where="a >= 0"), {"a": 0}, INF),
        ("Mean", lambda: UNIT.transform("1/(x + a^2)^2", where="a real"), {"a": 0}, INF),
        ("Mean", lambda: UNIT.transform("1/(x + a)", where="a real"), {"a": -1}, -INF),
        ("Mean", lambda: UNIT.transform("(x + a)^(-1/2)", where="a >= 0"), {"a": 0}, 2),
        ("Mean", lambda: UNIT.transform("1/(x + a + b)^2", where="a >= 0, b >= 0"), {"a": 0, "b": 0}, INF),
        ("Mean", lambda: "Mixture([Lomax(1, 1), Uniform(0, 1)], [v, w])", {"v": 0, "w": 1}, 0.5),
        ("Mean", lambda: UNIT.transform("1/(x + log(a)^2)^2"), {"a": 1}, INF),
        ("Mean", lambda: sr.Law.from_quantile("1/sqrt(1 + (a - b)^2 - p)"), {"a": 2, "b": 2}, 2),
        ("Variance", lambda: "Mixture([Lomax(1.5, 1), Uniform(0, 1)], [w, 1 - w])", {"w": 0}, 1 / 12),
        (
            "TVaR(q)",
            lambda: 'Binomial(3, b).transform("exp(-x)")',
            {"q": 0, "b": 0.25},
            (0.75 + 0.25 / math.e) ** 3,
        ),
        (
            "Mean",
            lambda: 'Discrete([0.5, a, 4], [0.25, 0.5, 0.25]).transform("Max(x, b)")',
            {"a": 2, "b": 2},
            2.5,
        ),
        ("Mean", tempered, {"a": 0, "b": 3}, 0.5),
        ("Mean", tempered, {"a": 0, "b": 1}, INF),
        ("TVaR", lambda: sr.Law.from_quantile("(1 - a*p)^(-1/2)", "0 < a <= 1"), {"a": 1, "alpha": 0.75}, 4),
        ("Mean", lambda: "Mixture([Lomax(a, 1), Exponential(scale=2)], [w, 1 - w])", {"a": 1, "w": 0}, 2),
        ("Mean", lambda: "Mixture([Lomax(a, 1), Exponential(scale=2)], [w, 1 - w])", {"a": 1, "w": 1}, INF),
        ("VaR(0.5)", lambda: "Mixture([Normal(1, 1), Normal(4, 1)], [w, 1 - w])", {"w": 0}, 4),
        ("Mean", lambda: "Spliced(Uniform(0, 1), ParetoI(1, 1), threshold=1, weight=w)", {"w": 1}, 0.5),
        ("Mean", lambda: "Lognormal(0, 1).layer(attachment=d)", {"d": 0}, math.exp(0.5)),
        ("VaR(0.75)", triangular, {"a": 0, "b": 2, "c": 0}, 1),
        ("VaR(0.25)", triangular, {"a": 0, "b": 2, "c": 2}, 1),
        # A factor of 0 hides the pole of an exponential integral.
        (
            "Moment(3)",
            lambda: (
                'Spliced(b*Law.from_survival("exp(-a*x)*(1 + x)^(-4)", where="a >= 0") + 2,'
                " Laplace(0, c), threshold=4, weight=0.25)"
            ),
            {"a": 0, "b": -1, "c": 1},
            107.75,
        ),
        # The general form is right along each edge, and is 0/0 at their corner.
        (
            "BiTVaR(c, 0.75, weight=0.1)",
            lambda: '2*Law.from_density("1 + a*(2*x - 1)", support=(0, 1), where="-1 <= a <= 1") + b',
            {"a": 1, "b": 0, "c": 0},
            1.3869231718195578,
        ),
        # The pole's own row is right, and only its finiteness differs.
        (
            "DualPower(3)",
            lambda: 'Law.from_quantile("(1 + a - p)^(-b)", where="a >= 0").distort(Mean()).excess(1)',
            {"a": 0.5, "b": 1},
            0.6355323334386874,
        ),
        # The argument of Ei vanishes inside the domain.
        (
            "ExponentialPremium(a)",
            lambda: (
                'Mixture([Law.from_survival("exp(-0.5*x)*(1 + x)^(-2)"), Kumaraswamy(1.5, 0.5)], [b, 1 - b])'
                ".truncate(-oo, c)"
            ),
            {"a": 0.5, "b": 0.25, "c": 1},
            0.6684624890232559,
        ),
    ],
)
@pytest.mark.slow
def test_every_route_gives_the_value_of_the_special_law(measure, law, point, expected):
    found = by_every_route(sr.derive(measure, law()), point)
    assert found == pytest.approx(dict.fromkeys(found, expected), rel=1e-9)


@pytest.mark.parametrize(
    "build",
    [
        lambda: sr.derive(sr.Distortion("u/(a*(1 - u) + u)", where="a >= 0"), "Lomax(3, 1)"),
        lambda: sr.derive(sr.Distortion("u/(u + a^2*(1 - u))", where="a real"), "Exponential(scale=1)"),
        lambda: sr.derive("Mean", sr.Law.from_survival("a^2/(a + x)^2", where="a >= 0")),
        lambda: sr.derive("VaR(0.5)", sr.Law.from_density("a/(a + x)^2", where="a >= 0")),
        lambda: sr.derive("Mean", sr.Discrete([0, 1], [0.5, 0.5]).transform("1/(x + a)", where="a >= 0")),
    ],
)
def test_a_value_at_which_the_function_degenerates_is_outside_the_domain(build):
    formula = build()
    assert math.isfinite(formula.evalf(a=0.5))
    with pytest.raises(sr.SymriskError, match="outside"):
        formula.evalf(a=0)


def test_a_pole_at_an_end_of_the_function_costs_no_closed_form_and_reaches_an_open_one():
    odds = sr.Distortion("u/(u + a^2*(1 - u))", where="a real")
    closed = sr.derive(odds, "Exponential(scale=1)")
    assert closed.closed
    assert closed.evalf(a=-0.5) == pytest.approx(math.log(4) / 0.75)
    with pytest.raises(sr.SymriskError, match="outside"):
        sr.derive(odds, "Weibull(3, 1)").evalf(a=0)


@pytest.mark.slow
def test_a_special_value_that_forces_another_is_derived_with_both():
    # With r = 0, r0 is 0 too. Left as a symbol, it weighs a term that diverges.
    formula = sr.derive("LeverageEquivalent", "TukeyLambda")
    assert formula.closed
    assert formula.checked
    assert formula.evalf(r=0, r0=0, lam=-0.7, mu=2, sigma=1) == pytest.approx(2)


def test_an_edge_on_which_the_general_form_is_right_gets_no_branch():
    law = sr.Law.from_density("Piecewise((2*x/c, x < c), (2*(1 - x)/(1 - c), True))", (0, 1), "0 <= c <= 1")
    formula, c = sr.derive("Mean", law), Symbol("c")
    assert formula.expr == (1 + c) / 3
    assert formula.domain.as_set() == Interval(0, 1)


@pytest.mark.slow
def test_a_pole_with_no_branch_is_derived_when_it_is_asked_for():
    formula = sr.derive("Moment(18)", "Lomax(a, 1).layer(attachment=0, limit=1)")
    a = next(n for n in range(1, 19) if not formula.expr.has(Eq(Symbol("a"), n)))
    expected = integrate.quad(lambda x: 18 * x**17 * (1 + x) ** -a, 0, 1, epsabs=0)[0]
    assert formula.at(a=a).closed
    for each in (formula, pickle.loads(pickle.dumps(formula)), formula + 0):
        assert [float(each.at(a=a)), each.evalf(a=a)] == pytest.approx([expected] * 2, rel=1e-9)


@pytest.mark.parametrize(
    ("law", "slope"),
    [("Lognormal(0, 1)", math.exp(0.5)), ("Gamma(2.5, scale=1)", 2.5), ("Weibull(2, 1)", math.gamma(1.5))],
)
def test_tvar_leaves_the_mean_at_the_rate_of_the_mean_less_the_least_loss(law, slope):
    derivative = sr.derive("TVaR(q)", law).diff("q")
    assert [float(derivative.at(q=0)), derivative.compile()(q=0)] == pytest.approx([slope] * 2)


def test_a_derivative_at_an_edge_is_taken_from_inside():
    assert sr.derive("TVaR(q)", "Normal(0, 1)").diff("q").evalf(q=0) == INF
    # The mean is 2/(1 + √(1 − a)), which has no value beyond a = 1.
    mean = sr.derive("Mean", sr.Law.from_quantile("(1 - a*p)^(-1/2)", "0 < a <= 1"))
    assert mean.diff("a").evalf(a=1) == INF
    assert sr.derive("Mean", tempered()).diff("b").evalf(a=0, b=3) == pytest.approx(-0.25)


def test_solve_reaches_an_edge_and_crosses_countless_pieces():
    assert sr.derive("Mean", UNIT.transform("(x + a)^(-1/2)", where="a >= 0")).solve("a", 2).evalf() == 0
    layer = sr.derive("Mean", "Poisson(3).layer(attachment=d, limit=2)")

    def gap(d):
        return sum(min(max(k - d, 0), 2) * stats.poisson.pmf(k, 3) for k in range(60)) - 0.5

    assert layer.solve("d", 0.5).evalf() == pytest.approx(optimize.brentq(gap, 0, 9), rel=1e-10)
    with pytest.raises(sr.SymriskError, match="a new piece at every whole d"):
        sr.derive("Mean", "Poisson(3).excess(d)").solve("d", 1.5)


@pytest.mark.slow
def test_an_explicit_quantile_between_two_distant_parts_reads_its_level_as_a_decimal():
    formula = sr.derive("VaR(q)", "Mixture([Logistic(0, 1), Logistic(200, 1)], [0.95, 0.05])")
    # There 0.95·exp(−x) = 0.05·exp(x − 200).
    assert formula.compile()(q=0.95) == pytest.approx(100 + math.log(19) / 2)


@pytest.mark.slow
def test_a_top_layer_may_be_unlimited_for_only_some_shapes():
    law = sr.GPD(mu=0, sigma=1, xi="xi")
    (row,) = sr.tower("Mean", law, sr.layers_at_levels(law, [0.9, 1]))
    for xi in (-0.5, 0, 0.5):
        start = stats.genpareto.ppf(0.9, xi)
        expected = integrate.quad(stats.genpareto(xi).sf, start, stats.genpareto.ppf(1, xi))[0]
        assert row.premium.evalf(xi=xi) == pytest.approx(expected, rel=1e-7)
    assert row.premium.evalf(xi=1) == oo
    assert math.isnan(row.rate_on_line.evalf(xi=0.5))


def test_a_condition_keeps_its_special_case_at_the_pole_of_another():
    x, y = Symbol("x"), Symbol("y")
    reduced = Facts().reduce(Or(Eq(x, 0) & (y > 1), (y / x > 1) & (y > 0)))
    assert any(Facts(Eq(x, 0) & (y > 1)).holds(part) for part in Or.make_args(reduced) if part.has(Eq))


def test_a_falling_transform_is_not_taken_to_rise_on_a_constant_law():
    law = sr.Uniform(0, 1) * Symbol("c")
    assert sr.derive("Mean", law.transform("exp(-x)")).evalf(c=2) == pytest.approx((1 - math.exp(-2)) / 2)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: sr.Law.from_density("2/(x - 1)^2", (-1, 3)), "infinity"),
        (lambda: sr.Law.from_density("3*s^3/(x^2 - 2*s*x + s^2)^2"), "infinity"),
        (
            lambda: sr.Law.from_density("1/(1 - cos(x - 1))", (0, 2)),
            "infinity, not 1: it diverges near x = 1",
        ),
        (lambda: sr.Law.from_density("exp(-x) + 1e-20*sin(x)^2"), "could not be computed"),
        (lambda: sr.Law.from_survival("1/(1 - x)"), "not a finite real number|rises"),
        (lambda: sr.Law.from_quantile("1/(1 - 2*p)"), "not a finite real number"),
    ],
)
def test_a_pole_inside_the_support_is_refused(build, words):
    with pytest.raises(sr.SymriskError, match=words):
        build()


@pytest.mark.slow
def test_a_density_with_endless_waves_is_judged_by_an_estimate_of_its_mass():
    line = ("-oo", "oo")
    assert "sampled" in sr.Law.from_density("sin(x)^2/(pi*x^2)", line).doubt
    with pytest.raises(sr.SymriskError, match=r"about 1\.0005"):
        sr.Law.from_density("sin(x)^2/(3.14*x^2)", line)
    with pytest.raises(sr.SymriskError, match="could not be computed"):
        sr.Law.from_density("sin(x)^2/(pi*x)")


@pytest.mark.slow
def test_a_curved_distortion_of_a_density_is_evaluated_within_the_budget():
    rice = sr.Law.from_density("x*exp(-(x^2 + 1)/2)*besseli(0, x)")
    expected = integrate.quad(lambda x: math.sqrt(stats.ncx2.sf(x**2, 2, 1)), 0, 30, epsabs=0, epsrel=1e-13)
    assert sr.derive("PH(r=0.5)", rice).evalf() == pytest.approx(expected[0], rel=1e-12)


def test_a_pole_narrows_the_domain_to_where_it_is_outside_the_support():
    assert sr.Law.from_quantile("p/(100*a - p)").domain.as_set() == Interval(Rational(1, 100), oo)
    assert sr.derive("VaR(0.5)", UNIT.transform("1/(x - 100*a)")).evalf(a=0.01) == -2


def test_a_removable_point_inside_the_support_is_no_pole():
    law = sr.Law.from_quantile("(exp(2*p - 1) - 1)/(2*p - 1)")
    assert sr.derive("VaR(0.75)", law).evalf() == pytest.approx(2 * math.expm1(0.5))


def test_the_formula_says_when_validity_was_only_sampled():
    sampled = sr.derive("VaR", sr.Law.from_quantile("p + sin(2*pi*p)/10 + sin(4*pi*p)/25"))
    assert "was sampled, not proved" in " ".join(str(2 * sampled.at(alpha=0.5)).split())
    assert "sampled" not in str(sr.derive("VaR", tempered()))


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_the_catalogues_edges_are_regular(law):
    """So they need not be derived again each time. The measure of the special problem is the judge."""
    compared = 0
    for name in MEASURES:
        measure, loss = paired(name, law)
        formula = derived(name, law)
        for edge in closed_edges(formula.domain):
            special = sr.derive(measure.substituted(edge.values), loss.substituted(edge.values))
            for point in Facts(special.domain).points(1, special.symbols.values()):
                whole = point | {symbol: value.subs(point) for symbol, value in edge.values.items()}
                found, expected = (
                    float(each.evalf(10, **{symbol.name: value for symbol, value in values.items()}))
                    for each, values in ((formula, whole), (special, point))
                )
                assert found == pytest.approx(expected, rel=1e-8, nan_ok=True), (name, edge.condition)
                compared += 1
    assert compared


@pytest.mark.slow
def test_a_huge_whole_power_is_not_multiplied_out():
    # As c grows, c·log X stays the logit of a Beta(a, b) loss, and X has the skewness of that.
    second, third = (polygamma(n, [0.5, 1.5]) for n in (1, 2))
    skewness = sr.derive("Skewness", "FellerPareto").at(a=0.5, b=1.5, c=3e7, scale=1, mu=0)
    assert float(skewness) == pytest.approx((third[0] - third[1]) / second.sum() ** 1.5, rel=1e-6)


@pytest.mark.slow
def test_the_search_for_an_explicit_evar_gives_way_to_a_root():
    def bound(t):
        # With a = 1 and b = 2, E exp(tX) = 1 + t·∫ exp(t·x)·S(x) dx.
        tail = integrate.quad(lambda x: math.exp((t - 1) * x) / (1 + x) ** 2, 0, INF, epsrel=1e-11)[0]
        return math.log(2 * (1 + t * tail)) / t

    expected = optimize.minimize_scalar(bound, bounds=(0.1, 1), method="bounded").fun
    formula = sr.derive("EVaR(0.5)", tempered())
    assert formula.evalf(a=1, b=2) == pytest.approx(expected, rel=1e-7)
    assert formula.evalf(a=0, b=2) == INF


@pytest.mark.slow
def test_a_symbolic_layer_of_a_numeric_law_may_start_at_0():
    loss = stats.exponnorm(1.5)
    formula = sr.derive("RVaR(alpha=0.5, beta=0.9)", sr.Law.from_scipy(loss).layer(attachment="d", limit="l"))
    for d in (0, 1):
        paid = integrate.quad(lambda p, d=d: min(loss.ppf(p) - d, 2), 0.5, 0.9, points=[loss.cdf(d + 2)])[0]
        assert formula.compile()(d=d, l=2) == pytest.approx(paid / 0.4, rel=1e-7)


def test_a_factor_of_0_does_not_hide_a_function_that_diverges_at_0():
    x, n = Symbol("x"), Symbol("n")
    for call in (expint(1, x), uppergamma(-n, x), besselk(n, x)):
        assert not has_value(x * call, {x: S.Zero})
        assert has_value(x * call, {x: S.One})
    assert has_value(x * uppergamma(n, x), {x: S.Zero}, Facts(n > 0))


class Tilted(sr.Law):
    a = sr.Parameter(sr.Range(0))
    support = (0, 1)

    def cdf(self, x):
        return (self.a**x - 1) / (self.a - 1)


class Tilt(sr.Distortion):
    a = sr.Parameter(sr.Range(0))

    def g(self, u):
        return (self.a**u - 1) / (self.a - 1)


def test_a_users_family_is_its_limit_where_it_divides_by_zero_and_that_branch_is_checked():
    for formula, expected in ((sr.derive("TVaR(0.5)", Tilted()), 0.75), (sr.derive(Tilt(), UNIT), 0.5)):
        assert formula.checked
        assert [formula.evalf(a=1), formula.compile()(a=1)] == pytest.approx([expected] * 2)
    assert sr.derive(Tilt(1), Tilted(1)).evalf() == 0.5


def test_a_users_family_is_refused_where_it_has_no_limit():
    class Scaled(sr.Law):
        a = sr.Parameter(sr.Range(0, closed="low"))

        def quantile(self, p):
            return p / self.a

    with pytest.raises(sr.SymriskError, match="divides by zero"):
        sr.derive("Mean", Scaled(0))
    with pytest.raises(sr.SymriskError, match="outside"):
        sr.derive("Mean", Scaled()).evalf(a=0)
