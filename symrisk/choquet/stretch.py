"""The integral of a payoff over the stretch where one span of a law meets one arc of a distortion."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Add, Dummy, Eq, Expr, Function, Integral, LambertW, Ne, Or, Piecewise, Pow, S, Symbol, oo

from symrisk.calculus.algebra import QUANTILES, derivative, integral, shortest, size
from symrisk.calculus.ends import end_value, is_clean
from symrisk.calculus.integration.changes import quantile_change
from symrisk.calculus.integration.parts import has_buried_primitive
from symrisk.calculus.integration.problem import Problem
from symrisk.calculus.integration.substitutions import changed_integral
from symrisk.calculus.integration.terms import linear
from symrisk.calculus.tails import eventual_sign, integrable, order
from symrisk.choquet.parts import End, Form
from symrisk.choquet.shapes import Span, with_values
from symrisk.signs.factoring import factored
from symrisk.signs.facts import Facts
from symrisk.special import SLOW_QUANTILES, Opaque, Root, U, X, substitute

_Z = Dummy("z", dummy_index=3, real=True)
_UNIT = (S.Zero, S.One)
_IMPLICIT = (Root, Integral, Opaque)


@dataclass(frozen=True)
class Stretch:
    """∫ payoff(Q(1 − u))·g′(u) du from `low` to `high`. The distortion there is `weight`·`g`."""

    weight: Expr
    span: Span
    g: Expr
    low: Expr
    high: Expr
    payoff: Expr
    """In X."""
    curve: Expr
    """The payoff of the quantile, in U."""
    is_alone: bool
    """Whether the span is the whole law."""
    is_cut: bool = False
    """Whether the payoff is another expression on the rest of the law."""

    @cached_property
    def slope(self) -> Expr:
        return derivative(self.g, U)

    @cached_property
    def distorted_density(self) -> Expr:
        density = -derivative(self.span.survival, X) if self.span.density is None else self.span.density
        return substitute(self.slope, {U: self.span.survival}) * density

    @cached_property
    def is_linear(self) -> bool:
        return not derivative(self.payoff, X).has(X)

    @property
    def is_defined(self) -> bool:
        return all(map(is_clean, (self.weight, self.curve, self.g, self.payoff, self.low, self.high)))

    def substituted(self, values: Mapping[Symbol, Expr]) -> Stretch:
        return with_values(self, values)

    def ends(self, facts: Facts) -> list[End]:
        ends = [self._end("upper tail", self.low, facts), self._end("lower tail", 1 - self.high, facts)]
        return [end for end in ends if end is not None]

    def routes(self, facts: Facts) -> Iterator[Form]:
        if (unnested := self._unnested(facts)) is not None:
            return iter([unnested])
        forms = (form(self, facts) for applies, form in _FORMS if applies(self))
        return (form for form in forms if form is not None)

    def exact(self, facts: Facts) -> Expr:
        if (unnested := self._unnested(facts)) is not None:
            return unnested.tidied(facts)
        if _holds(self.span.survival, X, (Integral,)) and not self.distorted_density.has(Integral, Root):
            # The survival function would put one integral inside another.
            return self._over_amounts(facts).tidied(facts)
        forms: list[Form | None] = []
        is_explicit = not _holds(self.span.quantile, U, (*_IMPLICIT, LambertW))
        if is_explicit:
            forms += self._standardised(facts)
        if _holds(self.span.survival, X, (Integral,)) and not self.distorted_density.has(*_IMPLICIT):
            forms.append(self._over_amounts(facts))  # one integral, where the survival function gives two
        elif not _holds(self.span.survival, X, (Root,)) and not (is_explicit and self.is_alone and forms):
            forms.append(self._over_survival(facts) or (None if forms else self._over_amounts(facts)))
        found = [self._centred(form, facts).tidied(facts) for form in forms if form is not None]
        if _holds(self.span.quantile, U, (Opaque,)) or not found:
            return self._over_levels().tidied(facts)
        return shortest(*found) if self.is_alone else found[-1]

    def definitions(self, facts: Facts) -> Iterator[Expr]:
        if (unnested := self._unnested(facts)) is not None:
            yield unnested.expr
        if (halves := self._from_both_ends(facts)) is not None:
            yield halves
        is_slow = _holds(self.span.quantile, U, (*_IMPLICIT, *SLOW_QUANTILES))
        if is_slow and not _holds(self.span.survival, X, (Root, Opaque)):
            yield self._over_amounts(facts).expr
        yield self._over_levels().expr

    def _from_both_ends(self, facts: Facts) -> Expr | None:
        """Where S is the integral of a density, floats lose 1 − S. So the lower half counts from below."""
        if self.high != 1 or not self.slope.has(U):
            return None
        if (survival := _counted_from_below(self.span)) == self.span.survival:
            return None
        middle = (self.low + 1) / 2
        lower = replace(self, span=replace(self.span, survival=survival), low=middle)._over_amounts(facts)
        return lower.expr + replace(self, high=middle)._over_amounts(facts).expr

    def _over_levels(self) -> Form:
        text = "Integrate the quantile against dg, over the probability of exceedance."
        return Form(text, self.curve * self.slope, U, self.low, self.high, _UNIT)

    def _unnested(self, facts: Facts) -> Form | None:
        """Where the curve holds an integral from U, changing the order leaves a single one."""
        for node in self.curve.atoms(Integral):
            (variable, *ends), *others = node.limits
            line = None if others or ends[:1] != [U] else linear(self.curve, node)
            if (
                line is None
                or line[0].has(Integral)
                or any(e.has(U) for e in (line[1], ends[1], node.function))
            ):
                continue
            at_low, at_high = (value_of(self.g, point, facts) for point in (self.low, self.high))
            if at_low is None or at_high is None:
                return None
            inner = line[1] * (self.g - at_low) * substitute(node.function, {variable: U})
            boundary = line[1] * (at_high - at_low) * substitute(node, {U: self.high})
            text = "Change the order of the two integrals."
            return Form(text, line[0] * self.slope + inner, U, self.low, self.high, _UNIT, boundary)
        return None

    def _over_amounts(self, facts: Facts) -> Form:
        text = "Integrate the amount against the distorted density."
        return Form(
            text, self.payoff * self.distorted_density, X, *self._amounts(facts), self._support(facts)
        )

    def _over_survival(self, facts: Facts) -> Form | None:
        """By parts, which needs a lowest amount and a payoff that is finite at both ends."""
        start, end = self._amounts(facts)
        slope = derivative(self.payoff, X)
        at_low, at_high = (value_of(self.g, point, facts) for point in (self.low, self.high))
        if start.is_infinite or at_low is None or at_high is None or (end.is_infinite and slope.has(X)):
            return None
        distorted = substitute(self.g, {U: self.span.survival})
        if end.is_infinite:
            distorted, boundary = distorted - at_low, substitute(self.payoff, {X: start}) * (at_high - at_low)
        else:
            boundary = (
                substitute(self.payoff, {X: start}) * at_high - substitute(self.payoff, {X: end}) * at_low
            )
        if not is_clean(boundary):
            return None
        text = "Integrate the distorted survival function over the amount."
        return Form(text, slope * distorted, X, start, end, self._support(facts), boundary)

    def _standardised(self, facts: Facts) -> list[Form | None]:
        """The integral over levels, in the standard variable of any quantile function that it holds."""
        form = self._over_levels()
        nodes = [q for q in form.integrand.atoms(*QUANTILES) if q.has(U)]
        if not nodes:
            return [form]
        node = max(nodes, key=lambda q: (isinstance(q, SLOW_QUANTILES), q.sort_key()))
        problem = Problem(U, form.low, form.high, _UNIT, facts, lambda *_: None)
        change = quantile_change(node, _Z, problem)
        changed = change and changed_integral(form.integrand, change, problem)
        if change is None or changed is None:
            return [] if isinstance(node, SLOW_QUANTILES) else [form]
        integrand, new = changed
        forms: list[Form | None] = [Form(form.text, integrand, _Z, new.start, new.end, change.hull)]
        if (self.low, self.high, self.curve) == (*_UNIT, node) and change.slope.could_extract_minus_sign():
            span = Span(new.start, new.end, S.One, S.Zero, substitute(change.back, {_Z: X}), node)
            forms.append(Stretch(S.One, span, self.g, *_UNIT, X, node, True)._over_survival(facts))
        return forms

    def _centred(self, form: Form, facts: Facts) -> Form:
        """An integral over amounts on the whole line is taken in (x − μ)/σ, where its mass lies near 0."""
        if form.variable != X or form.within != (-oo, oo):
            return form
        arguments = {argument for call in self.span.survival.atoms(Function) for argument in call.args}
        for argument in sorted(arguments, key=lambda argument: argument.sort_key()):
            line = linear(argument, X)
            if line is not None and line[0] != 0 and facts.positive(line[1]):
                location, scale = factored(-line[0] / line[1]), 1 / line[1]
                integrand = scale * substitute(form.integrand, {X: location + scale * _Z})
                if size(integrand) < size(form.integrand):
                    low, high = (
                        e if e.is_infinite else (e - location) / scale for e in (form.low, form.high)
                    )
                    return form._replace(integrand=integrand, variable=_Z, low=low, high=high)
        return form

    def _amounts(self, facts: Facts) -> tuple[Expr, Expr]:
        span = self.span
        start = (
            facts.resolve(span.low) if self.high == span.top else substitute(span.quantile, {U: self.high})
        )
        end = (
            facts.resolve(span.high) if self.low == span.bottom else substitute(span.quantile, {U: self.low})
        )
        return start, end

    def _support(self, facts: Facts) -> tuple[Expr, Expr]:
        return facts.resolve(self.span.low), facts.resolve(self.span.high)

    def _end(self, place: str, gap: Expr, facts: Facts) -> End | None:
        """`gap` is the probability between the stretch and that end of the law."""
        is_upper = place == "upper tail"
        amount = self.span.high if is_upper else self.span.low
        if (self.is_linear and not amount.has(oo, -oo)) or facts.positive(gap):
            return None
        edge = S.true if facts.zero(gap) else Eq(gap, 0)
        near = facts.given(edge)
        if near.empty():
            return None
        converges, sign = None, None
        for integrand, payoff, variable, point, side in self._tail_tests(is_upper, near):
            question = (substitute(integrand, near.equalities), variable, point, side, near)
            converges = integrable(*question)
            if converges is not None:
                if converges is not S.true and self.payoff == X:
                    sign = S(-side if variable == X else side)
                elif converges is not S.true:
                    sign = eventual_sign(payoff, variable, point, side, near)
                break
        if converges is not None and edge is not S.true:
            converges = Or(Ne(gap, 0), converges)
        return End(place, converges, sign, lambda: order(*question))

    def _tail_tests(self, is_upper: bool, facts: Facts) -> Iterator[tuple[Expr, Expr, Expr, Expr, int]]:
        """Integrands that converge together at this end, each with the payoff in the same variable."""
        side, level = (1, S.Zero) if is_upper else (-1, S.One)
        over_levels = (self.curve * self.slope, self.curve, U, level, side)
        is_explicit = not _holds(self.span.quantile, U, (*_IMPLICIT, *SLOW_QUANTILES, LambertW))
        if is_explicit:
            yield over_levels
        amount = self.span.high if is_upper else self.span.low
        if not amount.has(Piecewise):
            survival = self.span.survival if is_upper else _counted_from_below(self.span)
            limit_of_g = value_of(self.g, level, facts)
            if self.is_linear and limit_of_g is not None:
                yield substitute(self.g, {U: survival}) - limit_of_g, self.payoff, X, amount, -side
            weighted = substitute(self.distorted_density, {self.span.survival: survival})
            yield self.payoff * weighted, self.payoff, X, amount, -side
        if not is_explicit:
            yield over_levels


def _has_quantile(stretch: Stretch) -> bool:
    return not _holds(stretch.span.quantile, U, _IMPLICIT)


def _has_survival(stretch: Stretch) -> bool:
    return not _holds(stretch.span.survival, X, (Root, Opaque))


def _levels_lead(stretch: Stretch) -> bool:
    """The quantile is explicit, and either plain or all that there is."""
    quantile = stretch.span.quantile
    inner = [q.args[0] for q in quantile.atoms(*QUANTILES) if q.has(U)]
    is_plain = not quantile.has(LambertW) and (not inner or (stretch.is_alone and {*inner} <= {U, 1 - U}))
    return _has_quantile(stretch) and (is_plain or not _has_survival(stretch))


def _amounts_serve(stretch: Stretch) -> bool:
    """After the levels, only if inverting may have made a hard function of a simple one, as a surd does."""
    quantile = stretch.span.quantile
    is_fair = quantile.has(*QUANTILES) or (stretch.slope.has(U) and not _has_surd(quantile))
    if not _has_survival(stretch) or (is_fair and _levels_lead(stretch)):
        return False
    return not has_buried_primitive(substitute(stretch.slope, {U: stretch.span.survival}), X)


def _is_elementary(stretch: Stretch) -> bool:
    return not _holds(stretch.span.survival, X, _special_functions(stretch.span.survival))


# The ways to write the integral, each behind its guard, in the order in which the rules try them.
_FORMS: tuple[tuple[Callable[[Stretch], bool], Callable[[Stretch, Facts], Form | None]], ...] = (
    (_levels_lead, lambda s, _: s._over_levels()),
    (lambda s: _amounts_serve(s) and _is_elementary(s), Stretch._over_survival),
    (_amounts_serve, Stretch._over_amounts),
    (lambda s: _amounts_serve(s) and not _is_elementary(s), Stretch._over_survival),
    (lambda s: _has_quantile(s) and not _levels_lead(s), lambda s, _: s._over_levels()),
)


def value_of(g: Expr, point: Expr, facts: Facts) -> Expr | None:
    """An arc of a distortion at a point; at 0 or 1, its limit."""
    value = substitute(g, {U: point})
    if is_clean(value):
        return value
    if facts.zero(point) or facts.zero(point - 1):
        return end_value(g, U, S.Zero, S.One, not facts.zero(point), facts)
    return None


def _counted_from_below(span: Span) -> Expr:
    """The survival function with any integral taken from the lowest amount, where its total is then plain."""
    for node in span.survival.atoms(Integral):
        found = linear(span.survival, node)
        if found is not None and node.limits[0][1:] == (X, span.high) and not Add(*found).has(X):
            return span.top - found[1] * integral(node.function, node.variables[0], span.low, X)
    return span.survival


def _holds(expr: Expr, variable: Expr, kinds: tuple[type, ...]) -> bool:
    """Whether the variable is inside a node of one of these kinds."""
    return bool(kinds) and any(variable in node.free_symbols for node in expr.atoms(*kinds))


def _has_surd(quantile: Expr) -> bool:
    return any(p.base.is_Add and p.base.has(U) and p.exp in (S.Half, -S.Half) for p in quantile.atoms(Pow))


def _special_functions(expr: Expr) -> tuple[type, ...]:
    kinds = {type(call) for call in expr.atoms(Function, Integral)}
    return tuple(kind for kind in kinds if not kind.__module__.startswith("sympy.functions.elementary"))
