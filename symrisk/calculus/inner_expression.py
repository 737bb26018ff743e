"""Finds a repeated inner expression: exp(2x) + exp(x) is y² + y with y = exp(x)."""

from collections.abc import Iterator

import sympy as sp
from sympy import Add, Expr, Mul, Poly, Pow, S, Symbol, exp, log

from symrisk.signs.atoms import Sign
from symrisk.signs.factoring import factored, with_common_factors
from symrisk.signs.polynomials import named, rank
from symrisk.signs.unwrapping import logarithm
from symrisk.special import Phi
from symrisk.special.masks import POSITIVE

_MAX_DEGREE = 8


def decompositions(expr: Expr, var: Symbol, name: Symbol, sign: Sign) -> Iterator[tuple[Expr, Expr]]:
    """Pairs (inner, outer), where `outer` is `expr` written in `name`, which stands for `inner`."""
    parts = set(_parts(expr, var))
    for part in sorted(parts - {expr, var}, key=lambda part: (-part.count_ops(), rank(part))):
        for inner, replacements in _readings(part, parts, var, name, sign):
            if _is_hidden(var, expr, replacements) and not (outer := expr.xreplace(replacements)).has(var):
                yield inner, outer
                return


def _is_hidden(var: Symbol, expr: Expr, replacements: dict) -> bool:
    """Whether they cover each place of the variable. Most do not, and SymPy is slow to rebuild."""
    return expr in replacements or (expr != var and all(_is_hidden(var, a, replacements) for a in expr.args))


def _parts(expr: Expr, var: Symbol) -> Iterator[Expr]:
    """The subexpressions that hold `var`, without going inside a root, a sum or an integral."""
    if isinstance(expr, Expr) and var in expr.free_symbols:
        yield expr
        for arg in expr.args if isinstance(expr, Add | Mul | Pow | sp.Function) else ():
            yield from _parts(arg, var)


def _readings(
    part: Expr, parts: set[Expr], var: Symbol, name: Symbol, sign: Sign
) -> Iterator[tuple[Expr, dict]]:
    yield part, {part: name, -part: -name} if part.is_Add else {part: name}
    base, exponent = part.as_base_exp()
    if not isinstance(part, Pow | exp) or (exponent.is_Integer and base != var) or sign(base) != POSITIVE:
        return
    # Powers of one base whose exponents are in rational proportion, up to constant factors.
    moving = (
        (lambda e: sp.expand_mul(e).as_independent(var, as_Add=True))
        if exponent.has(var)
        else lambda e: (0, e)
    )
    unit = moving(exponent)[1]
    family = {}
    for other in parts:
        if other.as_base_exp()[0] == base:
            shift, rest = moving(other.as_base_exp()[1])
            ratio = with_common_factors(rest) / with_common_factors(unit)
            if ratio.is_Rational:
                family[other] = (shift, ratio)
    for members in ({k: v for k, v in family.items() if k != base}, family):
        if len(members) > 1:
            step = sp.gcd_list([ratio for _, ratio in members.values()])
            if all(abs(ratio / step) <= _MAX_DEGREE for _, ratio in members.values()) and unit * step not in (
                1,
                -1,
            ):
                powers = {
                    other: base**shift * name ** (ratio / step) for other, (shift, ratio) in members.items()
                }
                yield base ** with_common_factors(unit * step), powers


def unified(expr: Expr, var: Symbol, sign: Sign) -> Expr:
    """`expr` with related functions of `var` written through the same one."""
    for mirrored in sorted(expr.atoms(Phi), key=rank):
        if expr.has(mirrored) and mirrored.has(var) and expr.has(Phi(-mirrored.args[0])):
            expr = expr.xreplace({mirrored: 1 - Phi(-mirrored.args[0])})
    hyperbolic = [f for f in expr.atoms(sp.sinh, sp.cosh, sp.tanh, sp.sech) if f.has(var)]
    expr = expr.xreplace({f: f.rewrite(exp, deep=False) for f in hyperbolic})
    spread = {}
    for power in expr.atoms(Pow):
        base, exponent = power.args
        if exponent.has(var) and not base.has(var) and sign(base) == POSITIVE:
            spread[power] = exp(exponent * log(base))
        elif (
            base.has(var)
            and isinstance(base, Mul)
            and all(sign(f.as_base_exp()[0]) == POSITIVE for f in base.args)
        ):
            spread[power] = Mul(*(f.as_base_exp()[0] ** (f.as_base_exp()[1] * exponent) for f in base.args))
    for function in expr.atoms(log):
        if (
            function.has(var)
            and isinstance(function.args[0], Mul | Pow | exp)
            and sign(function.args[0]) == POSITIVE
        ):
            spread[function] = logarithm(function.args[0], sign)
    expr = expr.xreplace(spread)
    return sp.powsimp(expr, combine="exp", deep=False) if isinstance(expr, Mul) else expr


def as_one_power(expr: Expr, var: Symbol, sign: Sign) -> tuple[Expr, Expr] | None:
    """x^a·(1 + x)^(−a) is the power a of x/(1 + x)."""
    factors = [factor.as_base_exp() for factor in Mul.make_args(expr)]
    if len(factors) < 2 or any(sign(base) != POSITIVE for base, _ in factors):
        return None
    if not any(e.has(var) for _, e in factors) and (joined := _with_common_weight(factors)):
        return joined
    # In x^(a·c)·(1 + x^c)^(−a) the sums alone fix the power, and the other factors take any root.
    sums = [(base, e) for base, e in factors if base.is_Add]
    joined = _with_common_weight(sums) if sums and not any(e.has(var) for _, e in sums) else None
    if joined is None or joined[1].is_Rational:
        return None
    rest = (base ** factored(e / joined[1]) for base, e in factors if not base.is_Add)
    return Mul(joined[0], *rest), joined[1]


def as_one_logarithm(expr: Expr, var: Symbol) -> tuple[Expr, Expr] | None:
    """a·log(x) − a·log(1 − x) is a times the logarithm of x/(1 − x)."""
    terms = [term.as_independent(var, as_Add=False) for term in Add.make_args(expr)]
    if len(terms) < 2 or not all(isinstance(function, log) for _, function in terms):
        return None
    return _with_common_weight([(function.args[0], weight) for weight, function in terms])


def _with_common_weight(factors: list[tuple[Expr, Expr]]) -> tuple[Expr, Expr] | None:
    unit = min((weight for _, weight in factors), key=lambda weight: (weight.count_ops(), rank(weight)))
    ratios = [with_common_factors(weight) / with_common_factors(unit) for _, weight in factors]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    step = sp.gcd_list(ratios)
    if any(abs(ratio / step) > _MAX_DEGREE for ratio in ratios):
        return None
    return Mul(
        *(base ** (ratio / step) for (base, _), ratio in zip(factors, ratios, strict=True))
    ), unit * step


def exponential(expr: Expr) -> Expr:
    """exp(expr), with each multiple of a logarithm in it turned into a power."""
    powers, rest = S.One, S.Zero
    for term in Add.make_args(expr):
        logarithms = [factor for factor in Mul.make_args(term) if isinstance(factor, log)]
        if len(logarithms) == 1:
            powers *= logarithms[0].args[0] ** (term / logarithms[0])
        else:
            rest += term
    return powers * exp(rest)


def has_high_power(expr: Expr) -> bool:
    return any(power.exp.is_Integer and abs(power.exp) > _MAX_DEGREE for power in expr.atoms(Pow))


def coefficients(expr: Expr, var: Symbol) -> list[Expr]:
    """Of a polynomial in `var`, from the highest power down. The insides of functions are left alone."""
    names: dict[Expr, Symbol] = {}
    skeleton = named(expr, names)
    back = {name: atom for atom, name in names.items()}
    if var not in names:
        return [expr]
    return [factored(term).xreplace(back) for term in Poly(skeleton, names[var]).all_coeffs()]
