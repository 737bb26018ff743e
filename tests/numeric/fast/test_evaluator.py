"""Guards, decisions, arguments and warnings."""

import inspect
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Eq, Lambda, Piecewise, Rational, exp, log, oo, symbols

import symrisk as sr
from symrisk import SymriskError, SymriskWarning
from symrisk.numeric.fast import Evaluator
from symrisk.special import IntegerRoot, Opaque

pytestmark = pytest.mark.filterwarnings("error")

a, b, k, s, x = symbols("a b k s x")


def pareto_tvar(**options):
    domain = (a >= 0) & (a < 1) & (k > 0) & (s > 0)
    return Evaluator(s * k / (k - 1) * (1 - a) ** (-1 / k), (a, k, s), domain, k > 1, **options)


def test_scalars_give_a_float_and_arrays_broadcast():
    f = pareto_tvar()
    assert type(f(a=0.75, k=2, s=np.float32(1))) is float
    assert f(a=Fraction(3, 4), k=sympy.Integer(2), s=np.array(1)) == pytest.approx(4)
    grid = f(a=[[0], [0.75]], k=2, s=np.array([1, 2, 3], dtype=np.int8))
    assert grid.dtype == np.float64
    np.testing.assert_allclose(grid, [[2, 4, 6], [4, 8, 12]])
    assert f(a=[], k=2, s=1).shape == (0,)


def test_a_symbol_that_cancelled_still_broadcasts_and_passes_on_nan():
    f = Evaluator(sympy.Integer(2), (a,))
    np.testing.assert_array_equal(f(a=[1, np.nan]), [2, np.nan])
    assert math.isnan(f(a=math.nan))


def test_infinite_and_undefined_values_are_where_the_condition_says():
    np.testing.assert_allclose(pareto_tvar()(a=0, k=[0.5, 1, 2, np.nan], s=1), [np.inf, np.inf, 2, np.nan])
    f = Evaluator(1 / a, (a,), finite_if=a > 1, otherwise=Piecewise((-oo, a > 0), (sympy.nan, True)))
    np.testing.assert_array_equal(f(a=[2, 0.5, -1]), [0.5, -np.inf, np.nan])


@pytest.mark.parametrize("threads", [1, 2])
def test_the_first_bad_index_is_named(threads):
    scale = np.ones((3, 100_000))
    scale[1, 70_000], scale[2, 5] = -2, -3
    with pytest.raises(
        SymriskError, match=r"s = -2 at index \(1, 70000\) is outside the domain, which needs s > 0"
    ):
        pareto_tvar(threads=threads)(a=0, k=2, s=scale)
    values = pareto_tvar(threads=threads, invalid="nan")(a=0, k=2, s=scale)
    np.testing.assert_array_equal(values, np.where(scale > 0, 2, np.nan))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"a": 99.5, "k": 2, "s": 1}, "did you mean 0.995"),
        ({"a": 0.5, "k": 2}, "no value for s"),
        ({"a": 0.5, "k": 2, "s": 1, "kk": 1}, "no symbol 'kk'; did you mean k"),
        ({"a": "0.5", "k": 2, "s": 1}, "a must be a real number"),
        ({"a": 0.5, "k": [2, None], "s": 1}, "k must be a real number"),
        ({"a": 0.5, "k": 2j, "s": 1}, "k must be a real number"),
        ({"a": [0.5, 0.6], "k": [2, 3, 4], "s": 1}, r"do not broadcast together: a \(2,\), k \(3,\)"),
    ],
)
def test_bad_arguments_say_what_to_do(values, message):
    with pytest.raises(SymriskError, match=message):
        pareto_tvar()(**values)


def test_an_infinite_argument_gives_the_limit_or_a_warning():
    assert Evaluator(1 - exp(-a), (a,))(a=math.inf) == 1
    with pytest.warns(SymriskWarning, match="could not be computed"):
        pareto_tvar()(a=0.5, k=math.inf, s=1)


def test_bad_calls_and_options_are_refused():
    for attempt in (
        lambda: pareto_tvar()(0.5, 2, 1),
        lambda: pareto_tvar(threads=0),
        lambda: pareto_tvar(invalid="skip"),
    ):
        with pytest.raises(SymriskError):
            attempt()


def test_decimals_decide_at_the_edge_of_finiteness():
    f = sr.derive("PH", "Lomax").compile()
    assert f(r=0.1, shape=10, scale=1) == math.inf
    np.testing.assert_allclose(f(r=[0.1, 0.2, 0.5], shape=[10, 5, 4], scale=1), [np.inf, np.inf, 1])


def test_a_value_that_only_the_decimals_make_finite_is_positive():
    f = Evaluator(1 / (a * k - 1), (a, k), finite_if=a * k > 1)
    pairs = [(n / 1000, 1000 / n) for n in range(1, 1000)]
    split = [
        (r, s) for r, s in pairs if Fraction(r) * Fraction(s) < 1 < Fraction(repr(r)) * Fraction(repr(s))
    ][:5]
    expected = [float(1 / (Fraction(repr(r)) * Fraction(repr(s)) - 1)) for r, s in split]
    assert len(expected) == 5
    np.testing.assert_allclose(f(a=[r for r, _ in split], k=[s for _, s in split]), expected, rtol=1e-13)


def test_decimals_decide_at_atoms():
    step = Evaluator(Piecewise((1, a + b >= Rational(4, 5)), (0, True)), (a, b))
    assert 0.7 + 0.1 < 0.8
    np.testing.assert_array_equal(step(a=[0.7, 0.6999999999999998], b=0.1), [1, 0])
    assert step(a=0.7, b=0.1) == 1
    assert Evaluator(sympy.ceiling(100 * a), (a,))(a=0.07) == 7
    least = Evaluator(IntegerRoot(Lambda(k, a - k / 100), 0, oo), (a,))
    np.testing.assert_array_equal(least(a=[0.07, 0.0701, 0.29, 123456.78]), [7, 8, 29, 12345678])
    strict = Evaluator(IntegerRoot(Lambda(k, Piecewise((-1, a - k / 100 < 0), (1, True))), 0, oo), (a,))
    np.testing.assert_array_equal(strict(a=[0.07, 0.29]), [8, 30])


def test_a_branch_runs_only_on_its_own_elements():
    f = Evaluator(Piecewise((log(a), a > 0), (0, Eq(a, 0)), (sympy.sqrt(-a), True)), (a,))
    np.testing.assert_allclose(f(a=[np.e, 0, -4]), [1, 0, 2])


def test_a_zero_weight_ignores_a_term_that_diverges():
    f = Evaluator(a * sympy.Integral(x**-k, (x, 0, 1)) + 1, (a, k))
    np.testing.assert_allclose(f(a=[0, 1], k=[2, 0.5]), [1, 3], rtol=1e-13)


def test_only_the_result_need_fit_in_float64():
    f = Evaluator(exp(a) * sympy.erfc(b) * s**3, (a, b, s))
    assert f(a=2000, b=30, s=1e-160) == pytest.approx(
        math.exp(1100 - 480 * math.log(10)) * 0.018795888861416751, rel=1e-11
    )


def test_overflow_warns_and_names_the_elements():
    with pytest.warns(SymriskWarning, match="at index 1 is finite but too large"):
        np.testing.assert_array_equal(Evaluator(-exp(a), (a,))(a=[0, 800, -800]), [-1, -np.inf, 0])
    with pytest.warns(SymriskWarning, match="too large"):
        assert pareto_tvar()(a=0.75, k=2, s=np.array([1, 1e308]))[1] == np.inf


def test_digits_that_nothing_can_recover_are_reported():
    with pytest.warns(SymriskWarning, match="at index 1 could not be computed"):
        f = Evaluator(Opaque(np.exp, a) - 1, (a,))
        assert f(a=[1, 1e-13])[0] == pytest.approx(math.e - 1)


def test_high_precision_is_the_last_resort():
    f = Evaluator(s * (sympy.sin(a) - a), (a, s))
    assert f(a=1e-9, s=6) == pytest.approx(-1e-27, rel=1e-13)
    np.testing.assert_allclose(f(a=1e-9, s=np.arange(1, 10**5)), -1e-27 / 6 * np.arange(1, 10**5), rtol=1e-13)


def test_a_line_in_one_array_keeps_its_digits_where_it_cancels():
    f = Evaluator(s / 3 - 1, (s,), s > 0)
    np.testing.assert_allclose(f(s=np.array([6, 3 + 2.0**-40])), [1, 2.0**-40 / 3], rtol=1e-13)


def test_threads_change_nothing():
    rng = np.random.default_rng(0)
    values = {"a": rng.uniform(size=200_000), "k": rng.uniform(0.5, 3, 200_000), "s": 2}
    expected, shared = pareto_tvar(threads=1)(**values), pareto_tvar(threads=3)
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(lambda _: shared(**values), range(3)):
            np.testing.assert_array_equal(result, expected)


def test_signature_documentation_and_pickling():
    f = sr.derive("TVaR", "Exponential(rate=lambda)").compile(invalid="nan")
    assert str(inspect.signature(f)) == "(*, alpha, lambda_)"
    assert "log(1 - alpha)" in f.__doc__
    copy = pickle.loads(pickle.dumps(f))
    assert copy(alpha=0, lambda_=4) == copy(**{"alpha": 0, "lambda": 4}) == 0.25
    assert math.isnan(copy(alpha=2, lambda_=4))
    with pytest.raises(AttributeError):
        f.threads = 1
