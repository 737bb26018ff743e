"""Keeps awkward numbers away from SymPy's eager arithmetic.

SymPy expands uppergamma(10⁶, x) into a million terms and computes (1/100)^(10¹²) exactly. So a derivation
works on `Pinned` symbols, and a result keeps a number `Held` wherever releasing it would set that off.
"""

from __future__ import annotations

import copyreg
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Float, Lambda, Mul, Pow, Rational, S, Symbol, exp, log, oo, sympify
from sympy.concrete.expr_with_limits import ExprWithLimits

from symrisk.budget import spend
from symrisk.special.masks import MASK, oriented
from symrisk.special.record import RECORDS

_LARGEST_SIMPLE = 12
_LARGEST_POWER_BITS = 400
_LARGEST_DEGREE = 2_000
_LARGEST_BASE = 12
_FLOAT64_BITS = 53
_LARGEST_TERM, _LARGEST_DENOMINATOR = 20, 10_000


class Pinned(Symbol):
    """A positive symbol that stands for the rational `value`."""

    __slots__ = ("value",)

    def __new__(cls, value: Rational) -> Pinned:
        # Python refuses to write very long integers in decimal.
        name = str(value) if _bits(value) < 4000 else f"{value.p:#x}/{value.q:#x}"
        symbol = Symbol.__xnew__(
            cls, f"⟨{name}⟩", positive=True, **({"integer": True} if value.q == 1 else {})
        )
        symbol.value = value
        return symbol

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.value,), {}


class Held(sympy.AtomicExpr):
    """A positive rational `value` on which SymPy does no exact arithmetic. It prints as the number."""

    __slots__ = ("value",)

    is_commutative = True
    is_number = True
    is_positive = True

    def __new__(cls, value: Rational) -> Expr:
        if value.p <= 0:
            return -cls(-value) if value.p else S.Zero
        held = sympy.AtomicExpr.__new__(cls)
        held.value = value
        return held

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.value,)

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.value.p, self.value.q)

    def _eval_evalf(self, prec: int) -> Expr:
        return self.value._eval_evalf(prec)

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.value) if self.value.q == 1 else f"({printer._print(self.value)})"

    def _sympyrepr(self, printer: Any) -> str:
        return f"Held({printer._print(self.value)})"

    def _latex(self, printer: Any) -> str:
        return printer._print(self.value)

    _pretty = _latex
    _pythoncode = _numpycode = _mpmathcode = _lambdacode = _sympystr


def is_simple(number: Rational) -> bool:
    """Whether SymPy can be trusted with it: small integers and halves, and thirds and quarters under 2."""
    size = abs(number.p)
    return bool(
        size <= _LARGEST_SIMPLE * number.q if number.q <= 2 else number.q <= 4 and size < 2 * number.q
    )


def shortest_decimal(number: Float) -> Rational:
    """The decimal that a Float was written as: 0.995 is 199/200."""
    as_float = float(number)
    if number._prec <= _FLOAT64_BITS and 1e-307 < abs(as_float) < float("inf"):
        return Rational(repr(as_float))
    return Rational(str(number))


def pin(expr: Any) -> Any:
    """Replace every number that is not simple by a `Pinned` symbol, or by minus one."""
    expr = sympify(expr, strict=True)
    pins, atoms = {}, expr.atoms(Rational, Float, Held, sympy.Piecewise)
    for atom in (atom for atom in atoms if atom.is_Atom):
        value = atom.value if isinstance(atom, Held) else shortest_decimal(atom) if atom.is_Float else atom
        pinned = value if is_simple(value) else Pinned(value) if value.p > 0 else -Pinned(-value)
        if pinned is not atom:
            pins[atom] = pinned
    return expr.xreplace(pins) if all(atom.is_Atom for atom in atoms) else swapped(expr, pins)


def swapped(expr: Basic, atoms: Mapping[Any, Basic]) -> Any:
    """As `xreplace` of atoms, but SymPy does not get to multiply out the branches of an integrand."""
    done = dict(atoms)

    def visit(node: Basic) -> Basic:
        if node.args and node not in done:
            parts = [visit(part) for part in node.args]
            if all(new is old for new, old in zip(parts, node.args, strict=True)):
                done[node] = node
            elif isinstance(node, sympy.Integral) and _would_fold(node):
                done[node] = as_given(sympy.Integral, *parts)
            else:
                done[node] = node.func(*parts)
        return done.get(node, node)

    return visit(expr)


def release(expr: Any) -> Any:
    """Put the values of `Pinned` symbols back."""
    return substitute(expr, {symbol: symbol.value for symbol in sympify(expr, strict=True).atoms(Pinned)})


def parameters_of(expr: Basic) -> list[Symbol]:
    """The free symbols that stand for no number, sorted by name."""
    symbols = (symbol for symbol in expr.free_symbols if not isinstance(symbol, Pinned))
    return sorted(symbols, key=lambda symbol: (symbol.name, getattr(symbol, "dummy_index", 0)))


def substitute(expr: Any, mapping: Mapping[Any, Any]) -> Any:
    """Put values, all at once, in place of symbols or whole subexpressions.

    Bound variables are respected, and a `Piecewise` branch that does not apply is never built.
    """
    expr = sympify(expr, strict=True)
    if not mapping:
        return expr
    return _Substitution({old: sympify(new, strict=True) for old, new in mapping.items()})(expr)


@lru_cache(maxsize=8192)
def nodes(expr: Any) -> int:
    """The size of the whole tree, to which the time of SymPy's own routines is about proportional."""
    return 1 + sum(map(nodes, getattr(expr, "args", ())))


def build(function: Any, *arguments: Any) -> Any:
    """`function(*arguments)`, holding each number on which SymPy would work without end."""
    # SymPy questions the whole of an argument before it builds a function of it.
    spend(5 if function in (Add, Mul) else 3 + sum(map(nodes, arguments)) / 6)
    if function is Pow:
        return _power(*arguments)
    if function in MASK:
        return oriented(function(*arguments))
    if function is exp:
        return exp(Add(*map(_held_multiple_of_log, Add.make_args(arguments[0]))))
    if function is log and arguments == (S.Zero,):
        return -oo
    singular = RECORDS[function].singular if function in RECORDS else None
    if singular and singular(_may_be_positive, *map(sympify, arguments)):
        return S.ComplexInfinity
    if (known := _simple_value(function, arguments)) is not None:
        return known
    slow = RECORDS[function].slow_to_build if function in RECORDS else None
    if slow and slow(*map(sympify, arguments)):
        return function(*arguments, evaluate=False)
    at_fault = RECORDS[function].expands if function in RECORDS else ()
    return function(*(Held(a) if i in at_fault and _expands(a) else a for i, a in enumerate(arguments)))


def fits_a_condition(expr: Basic) -> bool:
    """In a row's condition, SymPy pulls any `Piecewise` out of the root that binds its variable."""
    return not any(binder.has(sympy.Piecewise) for binder in expr.atoms(Lambda, ExprWithLimits))


def as_given(kind: type, body: Expr, *limits: Iterable[Basic]) -> Expr:
    """An integral or a sum. SymPy's constructors would rearrange the body, folding its branches into one."""
    node = Expr.__new__(kind, body, *(sympy.Tuple(*limit) for limit in limits))
    node.is_commutative = True
    return node


def _would_fold(node: sympy.Integral) -> bool:
    return len(node.function.atoms(sympy.Piecewise)) > 1


def _pickled(node: sympy.Integral) -> Any:
    """As it stands. Opening it through SymPy's constructor could take minutes."""
    if _would_fold(node):
        return Basic.__new__, (sympy.Integral, *node.args), {"is_commutative": node.is_commutative}
    return sympy.Integral, node.args


copyreg.pickle(sympy.Integral, _pickled)


class _Substitution:
    def __init__(self, mapping: dict[Basic, Basic]) -> None:
        self.mapping = mapping
        self.done = dict(mapping)

    def __call__(self, node: Basic) -> Basic:
        if node not in self.done:
            spend(2)
            self.done[node] = self._rebuilt(node) if node.args else node
        return self.done[node]

    def _rebuilt(self, node: Basic) -> Basic:
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node)
        if isinstance(node, Lambda):
            inner = self._within(node, node.variables)
            body = inner(node.expr)
            return node if body is node.expr else Lambda(tuple(map(inner, node.variables)), body)
        if isinstance(node, ExprWithLimits):
            return self._with_limits(node)
        if isinstance(node, (sympy.Derivative, sympy.Subs)):
            return node.subs(self.mapping, simultaneous=True)
        if isinstance(node, (sympy.And, sympy.Or)):
            return self._connective(node)
        arguments = [self(argument) for argument in node.args]
        if all(new is old for new, old in zip(arguments, node.args, strict=True)):
            return node
        return S.NaN if _is_indeterminate(node, arguments) else build(node.func, *arguments)

    def _piecewise(self, node: sympy.Piecewise) -> Basic:
        branches = []
        for value, condition in node.args:
            condition = self(condition)
            if condition is not S.false:
                branches.append((self(value), condition))
            if condition is S.true:
                break
        if branches == [pair.args for pair in node.args]:
            return node
        return sympy.Piecewise(*branches) if branches else S.NaN

    def _connective(self, node: Basic) -> Basic:
        """One part may settle the whole where another, such as 1/xi > 1 at xi = 0, has no meaning."""
        parts, failure = [], None
        for argument in node.args:
            try:
                parts.append(self(argument))
            except TypeError as error:
                failure = error
        if failure is not None and node.zero not in parts:
            raise failure
        return node.func(*parts)

    def _with_limits(self, node: ExprWithLimits) -> Basic:
        scope, limits = self, list[tuple[Basic, ...]]()
        for variable, *ends in reversed(node.limits):
            ends = [scope(end) for end in ends]
            scope = scope._within(node, (variable,))
            limits.insert(0, (scope(variable), *ends))
        body = scope(node.function)
        if body is node.function and limits == [limit.args for limit in node.limits]:
            return node
        if (
            len(limits) == 1
            and isinstance(node, sympy.Integral)
            and (body == 0 or limits[0][1:2] == limits[0][2:] != ())
        ):
            return S.Zero
        return as_given(node.func, body, *limits)

    def _within(self, node: Basic, variables: tuple[Symbol, ...]) -> _Substitution:
        """The substitution under a binder, which renames a variable that an incoming value would meet."""
        mapping = {old: new for old, new in self.mapping.items() if old.free_symbols.isdisjoint(variables)}
        for variable in variables:
            if any(variable in new.free_symbols and node.has(old) for old, new in mapping.items()):
                mapping[variable] = sympy.Dummy(variable.name, **variable.assumptions0)
        return _Substitution(mapping)


def _is_indeterminate(node: Basic, arguments: list[Basic]) -> bool:
    """SymPy takes 0·f(nan) for 0 and nan⁰ for 1, where the limit may be anything."""
    if node.is_Mul or node.is_Pow:
        has_zero = arguments[1] is S.Zero if node.is_Pow else any(a is S.Zero for a in arguments)
        return has_zero and any(map(_is_unbounded, arguments))
    if isinstance(node, sympy.Min | sympy.Max):  # SymPy raises for what it cannot order.
        return any(argument is S.NaN or argument.is_extended_real is False for argument in arguments)
    return isinstance(node, sympy.Function) and any(argument is S.NaN for argument in arguments)


def _is_unbounded(node: Basic) -> bool:
    if node.is_Atom:
        return node in (S.NaN, S.ComplexInfinity, oo, -oo)
    is_open = node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, sympy.Function)
    has_ends = any(isinstance(argument, Lambda) for argument in node.args)
    return is_open and not has_ends and any(map(_is_unbounded, node.args))


def _simple_value(function: Any, arguments: tuple[Any, ...]) -> Rational | None:
    """A short fraction that SymPy does not see. In a condition, its `subs` would never settle a tie."""
    exact = RECORDS[function].exact if function in RECORDS else None
    if exact and all(isinstance(a, Rational) and max(abs(a.p), a.q) <= _LARGEST_TERM for a in arguments):
        value = exact(*arguments)
        if value is not None and value.is_Rational and value.q <= _LARGEST_DENOMINATOR:
            return value
    return None


def _may_be_positive(expr: Expr) -> bool:
    return not (expr.is_Number and expr <= 0)


def _bits(number: Rational) -> int:
    return max(int(number.p).bit_length(), int(number.q).bit_length())


def _expands(argument: Basic) -> bool:
    return bool(
        argument.is_Rational and argument.q <= 6 and abs(argument.p) > 2 * _LARGEST_SIMPLE * argument.q
    )


def _power(base: Expr, exponent: Expr) -> Expr:
    if base is S.Zero and exponent.is_extended_negative and not exponent.is_Integer:
        return oo
    if exponent.is_Rational and _explodes(base, exponent):
        if base.is_extended_negative and exponent.q == 1:
            return (-1) ** (exponent.p % 2) * Pow(-base, Held(exponent))
        return Pow(base, Held(exponent))
    if nodes(base) > _LARGEST_BASE and any(
        part.is_Pow and part.base.is_Add for part in Mul.make_args(exponent)
    ):
        # With a sum below the exponent's line, SymPy multiplies out the base for its imaginary part.
        simpler = base._eval_power(exponent)
        return Pow(base, exponent, evaluate=False) if simpler is None else simpler
    return Pow(base, exponent)


def _explodes(base: Expr, exponent: Rational) -> bool:
    """Whether SymPy would raise the rational factors of the base, or its real part, at great length."""
    if exponent.q == 1 and abs(exponent.p) > _LARGEST_DEGREE and not base.is_number:
        return True
    factors = [factor.as_base_exp() for factor in Mul.make_args(base)]
    bits = sum(_bits(b) for b, e in factors if b.is_Rational and e.is_Rational and abs(b) not in (0, 1))
    if not bits or abs(exponent) == 1:
        return False
    return bool(exponent.q > _LARGEST_SIMPLE or bits * abs(exponent.p) > _LARGEST_POWER_BITS)


def _held_multiple_of_log(term: Expr) -> Expr:
    """SymPy turns exp(c·log(b)) into b^c."""
    coefficient, rest = term.as_coeff_Mul()
    if coefficient.is_Rational and not is_simple(coefficient) and rest.is_number and rest.has(log):
        return Held(coefficient) * rest
    return term
