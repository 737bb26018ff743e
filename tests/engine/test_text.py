import pytest
from sympy import Symbol, oo

import symrisk as sr
from symrisk.engine.derive import paired
from symrisk.engine.entries import entries
from symrisk.engine.text import as_distortion, as_law, as_measure

LAWS = {
    "lomax": lambda: sr.Lomax(),
    "singh maddala(a=2, c=3, scale=1)": lambda: sr.BurrXII(a=2, c=3, scale=1),
    "gamma(gamma(3), rate=beta)": lambda: sr.Gamma(2, rate="beta"),
    "beta*lomax + gamma": lambda: Symbol("beta") * sr.Lomax() + Symbol("gamma"),
    "1 - Normal(0, 1)/2": lambda: 1 - sr.Normal(0, 1) / 2,
    "lomax(shape=a, scale=2000).layer(attachment=d, limit=L)": lambda: sr.Lomax("a", 2000).layer(
        attachment="d", limit="L"
    ),
    "Mixture([exponential, gamma], [w, 1 - w])": lambda: sr.Mixture(
        [sr.Exponential(), sr.Gamma()], ["w", "1 - w"]
    ),
    "Exponential.distort(ph(r=1/2))": lambda: sr.Exponential().distort(sr.PH(r=0.5)),
    "Discrete([0, 1], [70%, 0.3])": lambda: sr.Discrete([0, 1], [0.7, 0.3]),
    "Law.from_survival('exp(-x/s)')": lambda: sr.Law.from_survival("exp(-x/s)"),
    "S(x) = (s/x)^a, x > s, a > 1": lambda: sr.Law.from_survival("(s/x)^a", ("s", oo), "a > 1"),
    "F(x) = 1/(1 + exp(m - x)), x, m real": lambda: sr.Law.from_cdf(
        "1/(1 + exp(m - x))", (-oo, oo), "m real"
    ),
    "f(y) = 2*y, 0 < y < 1": lambda: sr.Law.from_density("2*y", (0, 1), var="y"),
    "Q(p) = p^2": lambda: sr.Law.from_quantile("p^2"),
}
MEASURES = {
    "tvar(99.5%)": lambda: sr.TVaR(0.995),
    "Expected Shortfall": lambda: sr.TVaR(),
    "VaR(tail=1e-17)": lambda: sr.VaR(tail=1e-17),
    "w*tvar(a) + (1 - w)*mean": lambda: Symbol("w") * sr.TVaR("a") + (1 - Symbol("w")) * sr.Mean(),
    "PH(r=r).compose(wang).dual()": lambda: sr.PH(r="r").compose(sr.Wang()).dual(),
    "TailDistortion(gini, 0.9)": lambda: sr.TailDistortion(sr.Gini(), 0.9),
    "sqrt(u)": lambda: sr.Distortion("sqrt(u)"),
    "g(t) = t^r, r < 1": lambda: sr.Distortion("u^r", "r < 1"),
}


@pytest.mark.parametrize(
    ("read", "text"), [*((as_law, t) for t in LAWS), *((as_measure, t) for t in MEASURES)]
)
def test_text_spells_what_python_does(read, text):
    expected = (LAWS | MEASURES)[text]()
    assert read(text) == expected
    assert repr(read(repr(expected))) == repr(expected)


@pytest.mark.parametrize(
    ("read", "given", "message"),
    [
        (as_law, "Lomx(3, 1)", "did you mean Lomax"),
        (as_law, "2*Weibul + 1", "did you mean Weibull"),
        (as_law, "pareto", "ParetoI.*Lomax"),
        (as_law, "TVaR(0.9)", "measure comes first"),
        (as_law, sr.TVaR(), "measure comes first"),
        (as_law, "exp(-x)", "S\\(x\\) ="),
        (as_law, "Lomax.layr(attachment=1)", "did you mean layer"),
        (as_law, "Lomax.layer(1, 2)", "attachment=…"),
        (as_law, "Lomax.__class__()", "has no method"),
        (as_law, "Lomax + Gamma", "two laws"),
        (as_law, "1/Lomax", "a\\*X \\+ b"),
        (as_law, "h(x) = x", "left side may be"),
        (as_law, "S(x) = exp(-x), x^2 > 1", "not a support"),
        (as_law, 3, "not a law"),
        (as_measure, "TVaR(99.5)", "did you mean 0.995"),
        (as_measure, "TVaR + 1", "distortion"),
        (as_distortion, "Variance", "needs a distortion"),
    ],
)
def test_mistakes_are_explained(read, given, message):
    with pytest.raises(sr.SymriskError, match=message):
        read(given)


@pytest.mark.parametrize(
    ("make", "shown"),
    [
        (lambda: sr.Lomax(3), r"S(x) = \frac{1}{(1 + x/\mathit{scale})^{3}}"),
        (lambda: sr.Lomax().layer(attachment="d"), r"d \ge 0"),
        (lambda: sr.PH(), "g(u) = u^{r}"),
        (lambda: sr.PH().is_concave(), r"\text{holds if and only if } r \le 1"),
        (lambda: sr.axioms(sr.VaR(0.9)), r"&& \text{refuted}"),
        (lambda: sr.derive("Mean", "Lomax"), r"\text{if } \mathit{shape} > 1"),
    ],
)
def test_jupyter_is_given_latex(make, shown):
    assert shown in make()._repr_latex_()


def test_an_omitted_parameter_of_the_measure_gives_way():
    formula = sr.derive(sr.TVaR, "ParetoI(shape=alpha, scale=1)")
    assert formula.evalf(alpha_g=0.75, alpha=2) == 4


def test_a_name_given_to_both_is_shared():
    measure, law = paired("TVaR(q)", sr.Uniform(0, Symbol("q", positive=True)))
    assert measure.symbols == law.symbols


def test_every_name_and_alias_finds_its_class():
    for entry in entries():
        read = as_law if entry.kind == "law" else as_measure
        for name in (entry.name.lower(), *entry.family.aliases) if entry.generic is not None else ():
            assert type(read(name)) is entry.family, name
