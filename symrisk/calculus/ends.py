"""The value that a smooth expression approaches at an end of its interval."""

from collections.abc import Mapping
from contextlib import suppress

from sympy import (
    AccumBounds,
    Add,
    And,
    Basic,
    Expr,
    Function,
    Integral,
    Lambda,
    Mul,
    Or,
    Piecewise,
    Pow,
    S,
    Sum,
    Symbol,
    expint,
    log,
    oo,
    uppergamma,
)
from sympy.core.relational import Relational

from symrisk.calculus.algebra import SEALED
from symrisk.errors import SymriskError
from symrisk.signs.atoms import split_root
from symrisk.signs.facts import Facts, Fork
from symrisk.special import IntegerRoot, Root, record_of
from symrisk.special.numbers import build, pin, release, substitute

_INFINITE = (oo, -oo)
_UNCLEAN = frozenset((*_INFINITE, S.ComplexInfinity, S.NaN, S.ImaginaryUnit))


class _Indeterminate(Exception):
    """Substitution meets 0·∞ or the like."""


def end_value(
    expr: Expr, var: Symbol, low: Expr, high: Expr, at_high: bool, facts: Facts, fork: bool = True
) -> Expr | None:
    """The limit from inside (low, high): by substitution where that settles it.

    Where it depends on the parameters, it raises `Fork`, or without `fork` gives None.
    """
    from symrisk.calculus.tails.questions import decided_limit, limit

    point = high if at_high else low
    try:
        return _substituted(expr, var, S(point), facts, facts.between(var, low, high))
    except _Indeterminate:
        pass
    try:
        return decided_limit(expr, var, point, -1 if at_high else 1, facts)
    except Fork:
        if not fork:
            return None
        # The first question is often not one that the limit turns on, so all the cases are merged first.
        found = limit(expr, var, point, -1 if at_high else 1, facts)
        return None if found is None else facts.resolve(found)


def value_at(expr: Expr, var: Symbol, point: Expr, side: int, facts: Facts) -> Expr:
    """`end_value` at a point neared from above (+1) or below (−1), for work that cannot go on without it."""
    found = end_value(expr, var, *((point, oo) if side > 0 else (-oo, point)), side < 0, facts)
    if found is None:
        raise SymriskError(
            f"could not find the limit of {release(expr).xreplace({var: Symbol(var.name)})} "
            f"at {release(point)}; narrow the parameters with where=, or give them values"
        )
    return found


def is_clean(value: Expr) -> bool:
    """Whether plain substitution gave an ordinary finite expression."""
    if isinstance(value, SEALED):
        return all(end in _INFINITE or is_clean(end) for end in _ends(value))
    if value in _UNCLEAN or (value.is_Pow and value.base == 0):
        return False
    return all(map(is_clean, value.args))


def _ends(node: Basic) -> list[Expr]:
    """The ends of the range of an integral, a sum or a root."""
    if isinstance(node, Integral | Sum):
        return [end for _, *ends in node.limits for end in ends]
    return [node.low, node.high] if isinstance(node, Root | IntegerRoot) else []


def has_value(expr: Basic, values: Mapping[Symbol, Expr], facts: Facts | None = None) -> bool:
    """Whether an expression or a condition can be worked out at these values without meeting a pole.

    SymPy passes through some, as in 1/tan(π/2), and other languages do not. `facts` are
    about the symbols that are left.
    """
    try:
        value = _Plain(values, facts or Facts())(expr)
    except _Indeterminate:
        return False
    branches = value.args if isinstance(value, Piecewise) else [(value, True)]
    return not isinstance(value, Expr) or all(each in _INFINITE or is_clean(each) for each, _ in branches)


class _Plain:
    """Substitution that stops at the first part with no value."""

    def __init__(self, values: Mapping[Symbol, Expr], facts: Facts) -> None:
        self.values, self.facts = values, facts
        self.done: dict[Basic, Basic] = dict(values)

    def __call__(self, node: Basic) -> Basic:
        if node not in self.done:
            self.done[node] = self._rebuilt(node) if node.args else self._checked(node)
        return self.done[node]

    def _rebuilt(self, node: Basic) -> Basic:
        if isinstance(node, Piecewise):
            return self._piecewise(node)
        if isinstance(node, And | Or):
            return self._connective(node)
        if not isinstance(node, Add | Mul | Pow | Function) and not node.is_Relational:
            try:
                return self._checked(substitute(node, self.values))
            except TypeError:  # A condition inside an integral or a root compares what has no value.
                raise _Indeterminate from None
        arguments = [self(argument) for argument in node.args]
        if all(new is old for new, old in zip(arguments, node.args, strict=True)):
            return node
        if isinstance(node, Pow | log) and arguments[0] == 0:
            if isinstance(node, log) or not self._is_positive(arguments[1]):
                raise _Indeterminate
            return S.Zero
        if (singular := record_of(node).singular) and singular(self._is_positive, *arguments):
            raise _Indeterminate
        if node.is_Relational and any(each.is_extended_real is False for each in arguments):
            raise _Indeterminate
        value = build(node.func, *arguments)
        if isinstance(value, Function) and self._diverges_at_zero(value):
            raise _Indeterminate
        return self._checked(value)

    def _piecewise(self, node: Piecewise) -> Basic:
        """A branch that cannot apply needs no value."""
        rows, facts = [], self.facts
        for value, condition in node.args:
            # SymPy's `subs` works out every comparison of a condition that it comes to.
            for test in condition.atoms(Relational):
                self(test)
            if (where := self(condition)) is S.false:
                continue
            try:
                rows.append((self(value), where))
            except _Indeterminate:
                if not (region := facts.given(pin(where))).empty():
                    rows.append((_Plain(self.values, region)(value), where))
            if where is S.true:
                break
            facts = facts.given(pin(~where))
        if not rows:
            raise _Indeterminate
        return rows[0][0] if rows[0][1] is S.true else Piecewise(*rows, evaluate=False)

    def _diverges_at_zero(self, call: Function) -> bool:
        """SymPy leaves such a call as it is, and a factor of 0 then hides it."""
        if call.args[record_of(call).variable] != 0:
            return False
        if isinstance(call, uppergamma):
            return not self._is_positive(call.args[0])
        # Other languages take Eₙ(x) as xⁿ⁻¹·Γ(1 − n, x), whatever its order.
        return isinstance(call, expint) or _is_outside_domain(call)

    def _is_positive(self, expr: Expr) -> bool:
        return self.facts.positive(pin(expr))

    def _connective(self, node: And | Or) -> Basic:
        """One part may settle the whole, where another has no meaning."""
        parts = []
        for argument in node.args:
            with suppress(_Indeterminate):
                parts.append(self(argument))
        if len(parts) < len(node.args) and node.zero not in parts:
            raise _Indeterminate
        return node.func(*parts)

    @staticmethod
    def _checked(value: Basic) -> Basic:
        if value.has(S.NaN, S.ComplexInfinity):
            raise _Indeterminate
        return value


def _substituted(expr: Expr, var: Symbol, point: Expr, facts: Facts, inside: Facts) -> Expr:
    if expr == var:
        return point
    if var not in expr.free_symbols:
        return expr
    if not isinstance(expr, Add | Mul | Pow | Function) or expr.has(Lambda, Integral, Sum):
        if point.is_Number:
            raise _Indeterminate
        return expr.subs(var, point)
    args = [_substituted(arg, var, point, facts, inside) for arg in expr.args]
    infinite = [arg for arg in args if arg in _INFINITE]
    if isinstance(expr, Add) and infinite:
        value = Add(*infinite)
    elif isinstance(expr, Mul) and infinite:
        value = Mul(*infinite) * _strict_sign(Mul(*(arg for arg in args if arg not in _INFINITE)), facts)
    elif isinstance(expr, Mul) and 0 in args and _may_meet_pole(expr, var, point, facts, inside):
        raise _Indeterminate
    elif isinstance(expr, Pow):
        value = _power(args[0], args[1], facts, inside.positive(expr.base))
    elif isinstance(expr, log) and facts.zero(args[0]):
        value = -oo
    elif isinstance(expr, Function) and _is_race(expr, args, var):
        raise _Indeterminate
    else:
        value = expr.func(*args)
        if isinstance(expr, Function) and value.func is expr.func and _is_outside_domain(value):
            raise _Indeterminate
    if isinstance(value, AccumBounds) or value.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
        raise _Indeterminate
    if infinite and value not in _INFINITE and value.has(*_INFINITE):
        raise _Indeterminate
    return S.Zero if isinstance(value, Add) and facts.zero(value) else value


def _may_meet_pole(expr: Expr, var: Symbol, point: Expr, facts: Facts, inside: Facts) -> bool:
    """A function of several arguments has its poles at 1, 0, −1, …, where SymPy mostly leaves a call."""
    calls = (call for call in expr.atoms(Function) if len(call.args) > 1)
    moving = (arg for call in calls for arg in call.args if var in arg.free_symbols)
    limits = (_substituted(arg, var, point, facts, inside) for arg in moving)
    return any(limit.is_Integer and limit <= 1 for limit in limits)


def _is_race(call: Expr, limits: list[Expr], var: Symbol) -> bool:
    """Where two arguments reach ends together, as in I(x; a, b) with a and x near 0, their speeds decide."""
    moving = (limit for arg, limit in zip(call.args, limits, strict=True) if var in arg.free_symbols)
    return sum(limit in (0, 1, *_INFINITE) for limit in moving) > 1


def _is_outside_domain(call: Expr) -> bool:
    domain = record_of(call).domain
    return domain is not None and S.false in domain(Facts(), *call.args)


def _power(base: Expr, exponent: Expr, facts: Facts, from_above: bool) -> Expr:
    if exponent in _INFINITE and base not in _INFINITE:
        if not from_above:
            raise _Indeterminate
        return oo if exponent * _strict_sign(base - 1, facts) == oo else S.Zero
    if base == oo:
        return oo if _strict_sign(exponent, facts) > 0 else S.Zero
    if base == 0:
        if _strict_sign(exponent, facts) > 0:
            return S.Zero
        if not from_above:
            raise _Indeterminate
        return oo
    if (root := split_root(base, exponent, facts.signs)) is not None:
        return root
    if isinstance(base, Pow) and facts.positive(base.base):
        return base.base ** (base.exp * exponent)
    return base**exponent


def _strict_sign(expr: Expr, facts: Facts) -> int:
    if facts.positive(expr):
        return 1
    if facts.negative(expr):
        return -1
    raise _Indeterminate
