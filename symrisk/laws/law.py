"""The base of every loss law.

The methods that build another kind of law import it when called, since each kind is a subclass of `Law`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from sympy import And, Expr, Function, Symbol, oo
from sympy.logic.boolalg import Boolean

from symrisk.budget import DERIVATION_STEPS, one_derivation
from symrisk.calculus.pieces import may_jump
from symrisk.choquet.definition import Definition, Given
from symrisk.choquet.shapes import Loss, Piece
from symrisk.errors import SymriskError
from symrisk.laws import functions
from symrisk.laws.declared import DEFINING, declared_definition, declared_pieces, declared_survival
from symrisk.laws.hints import refuse_foreign_member
from symrisk.parameters import Parametrised
from symrisk.parameters.compound import Unremembered, remembered
from symrisk.printing.text import plain
from symrisk.signs.facts import Facts
from symrisk.special.numbers import release, substitute
from symrisk.special.variables import U, X
from symrisk.syntax.expressions import as_expression

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

    from symrisk.results.formula import Formula

# The special values of a formula share its budget, and its reserve gives each enough for a simple problem.
_STEPS_FOR_A_VALUE = 15_000
_NEARLY_ALL = 0.9
_NOTATION = {"quantile": "Q", "survival": "S", "cdf": "F", "density": "f"}


class Elsewhere(NamedTuple):
    """What others call the same law, in terms of this family's parameters."""

    scipy: str | None = None
    actuar: str | None = None
    loss_models: str | None = None


class Law(Parametrised, Loss):
    """The law of a loss.

    A family is a subclass that declares its parameters, its `support`, and one of `quantile`, `survival`,
    `cdf` and `density` as it is inside the support. All four then work for any argument. For a law that
    is needed once, `Law.from_survival` and its siblings are shorter, and check what they are given.
    """

    elsewhere: ClassVar[Elsewhere] = Elsewhere()

    _declarations: ClassVar[Mapping[str, Any]] = {}

    # Makes `numpy.float64(2) * law` come to __rmul__.
    __array_ufunc__ = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.pieces is Law.pieces:
            own = {name: vars(cls)[name] for name in (*DEFINING, "support") if name in vars(cls)}
            cls._declarations = {**cls._declarations, **own}
            for name in own:
                delattr(cls, name)

    @property
    def definition(self) -> Definition | None:
        """The function that fixes the law, if it is not built from other laws."""
        return declared_definition(self)

    def statement(self) -> tuple[str, Expr] | None:
        """The two sides of the defining equation, such as "S(x)" and (1 + x/scale)**-shape."""
        definition = self.definition
        if definition is None:
            return None
        variable, expr = definition.stated()
        return f"{_NOTATION[definition.given]}({variable})", expr

    def _equation(self) -> tuple[Expr, Expr, Boolean] | None:
        stated, definition = self.statement(), self.definition
        if stated is None:
            return None
        letter, _, name = stated[0].removesuffix(")").partition("(")
        variable, bounds = Symbol(name), []
        if definition is not None and definition.support is not None and letter != "Q":
            low, high = map(release, definition.support)
            bounds = [
                end < variable if end is low else variable < end
                for end in (low, high)
                if not end.has(oo, -oo)
            ]
        return Function(letter)(variable), stated[1], And(*bounds)

    def pieces(self, facts: Facts) -> Sequence[Piece]:
        """The spans and atoms of the law, in rising order of amount. It may fork on the parameters."""
        return declared_pieces(self, facts)

    def survival_expression(self, x: Expr, closed: bool = False) -> Expr:
        if (definition := self.definition) is None:
            return super().survival_expression(x, closed)
        return substitute(declared_survival(definition, self.domain, closed), {X: x})

    @property
    def declared_quantile(self) -> Expr | None:
        definition = self.definition
        if definition is None or definition.given != "quantile" or may_jump(definition.expr, U):
            return None
        return definition.expr

    def measured_by(self, measure: Any) -> Formula:
        """The formula for a measure. A law that is valid only at some levels overrides this to check them."""
        return _formula(measure, self, measure.domain)

    @property
    def shares(self) -> Sequence[Expr]:
        """The weights of its parts. The domain keeps them positive, but a formula reaches 0 as well."""
        return ()

    @property
    def support(self) -> tuple[Expr, Expr]:
        """The least and the greatest amount."""
        return self.quantile(0), self.quantile(1)

    def quantile(self, p: Any) -> Any:
        """The lower quantile at level p. Levels 0 and 1 give the ends of the support.

        Like the next three, it gives an exact expression for one argument, and floats for an array.
        """
        return _evaluated(functions.quantile, self, p)

    def survival(self, x: Any) -> Any:
        """P(X > x)."""
        return _evaluated(functions.survival, self, x)

    def cdf(self, x: Any) -> Any:
        """P(X ≤ x)."""
        return _evaluated(functions.cdf, self, x)

    def density(self, x: Any) -> Any:
        """The density at x. Atoms are left out, so it integrates to less than 1 on a law that has some."""
        return _evaluated(functions.density, self, x)

    def pmf(self, k: Any) -> Formula:
        """P(X = k)."""
        from symrisk.results.formula import Formula

        return Formula(self._mass(as_expression(k)), self.domain)

    def _mass(self, k: Expr) -> Expr:
        return functions.mass(self, k)

    def lev(self, limit: Any) -> Formula:
        """The limited expected value, E[min(X, limit)]."""
        from symrisk.engine.derive import derive
        from symrisk.laws.composition.composed import is_never_negative

        limit = as_expression(limit)
        if limit == oo:
            return derive("Mean", self)
        is_layer = not limit.is_negative and is_never_negative(self.stand_in)
        return derive("Mean", self.layer(limit=limit) if is_layer else self.net(attachment=limit))

    def to_scipy(self) -> Any:
        """A frozen SciPy distribution: SciPy's own family if it has one."""
        from symrisk.laws.foreign.to_scipy import to_scipy

        return to_scipy(self)

    def sample(self, n: int, rng: Any = None) -> NDArray[float64]:
        """Draw n losses. `rng` is a NumPy generator or a seed."""
        from symrisk.laws.sampling import sample  # It loads NumPy.

        return sample(self, n, rng)

    @staticmethod
    def from_quantile(expr: Any, where: Any = None, *, var: Any = None) -> Law:
        """The law with this quantile function, in p. Parameters that `where` leaves out are positive."""
        return _typed("quantile", expr, None, where, var)

    @staticmethod
    def from_survival(expr: Any, support: Any = (0, oo), where: Any = None, *, var: Any = None) -> Law:
        """The law with this P(X > x). Parameters that `where` leaves out are positive."""
        return _typed("survival", expr, support, where, var)

    @staticmethod
    def from_cdf(expr: Any, support: Any = (0, oo), where: Any = None, *, var: Any = None) -> Law:
        """The law with this P(X ≤ x). Parameters that `where` leaves out are positive."""
        return _typed("cdf", expr, support, where, var)

    @staticmethod
    def from_density(expr: Any, support: Any = (0, oo), where: Any = None, *, var: Any = None) -> Law:
        """The law with this density, in x. Parameters that `where` leaves out are positive."""
        return _typed("density", expr, support, where, var)

    @staticmethod
    def from_scipy(frozen: Any) -> Law:
        """The law of a frozen SciPy distribution: a symbolic family if there is one, else a numeric law."""
        from symrisk.laws.foreign.scipy_laws import from_scipy

        return from_scipy(frozen)

    @staticmethod
    def from_sympy(random_variable: Any) -> Law:
        """The law of a `sympy.stats` random variable."""
        from symrisk.laws.foreign.sympy_laws import from_sympy

        return from_sympy(random_variable)

    def transform(self, expr: Any, where: Any = None, *, var: Any = None) -> Law:
        """The law of a monotone function of the loss, given in x."""
        from symrisk.laws.composition.transforms import Transformed

        return Transformed(self, expr, where, var)

    def layer(self, terms: str | None = None, *, attachment: Any = 0, limit: Any = oo) -> Law:
        """min(max(X − attachment, 0), limit): the payment per loss. `limit` is the layer's width.

        `terms` gives both at once, as in "400 xs 100".
        """
        from symrisk.laws.composition.layers import Layer, read_layer

        if terms is None:
            return Layer(self, attachment, limit)
        if not isinstance(terms, str) or attachment != 0 or limit != oo:
            raise SymriskError(
                'write layer(attachment=…, limit=…), with the keywords, or layer("400 xs 100") alone'
            )
        return Layer(self, *read_layer(terms))

    def net(self, *, attachment: Any, limit: Any = oo) -> Law:
        """X less that layer: what is kept after ceding it."""
        from symrisk.laws.composition.layers import Net

        return Net(self, attachment, limit)

    def excess(self, d: Any) -> Law:
        """X − d given X > d: the amount per payment."""
        from symrisk.laws.composition.conditioning import Excess

        return Excess(self, d)

    def truncate(self, low: Any = -oo, high: Any = oo) -> Law:
        """X given low < X ≤ high."""
        from symrisk.laws.composition.conditioning import Truncated

        return Truncated(self, low, high)

    def distort(self, g: Any) -> Law:
        """The law with survival function g(S)."""
        from symrisk.laws.composition.reweighing import Distorted

        if isinstance(g, str | Expr) or hasattr(g, "terms"):
            from symrisk.engine.text import as_distortion

            g = as_distortion(plain(g) if isinstance(g, Expr) else g)
        return Distorted(self, g)

    def maximum(self, frequency: Any) -> Law:
        """The year's largest claim under Poisson counts with this mean; 0 if there is none."""
        from symrisk.laws.composition.reweighing import Maximum

        return Maximum(self, frequency)

    def __mul__(self, scale: Any) -> Law:
        return _affine(self, _constant(scale), 0)

    def __add__(self, shift: Any) -> Law:
        return _affine(self, 1, _constant(shift))

    __rmul__ = __mul__
    __radd__ = __add__

    def __neg__(self) -> Law:
        return self * -1

    def __sub__(self, shift: Any) -> Law:
        return self + -_constant(shift)

    def __rsub__(self, shift: Any) -> Law:
        return _affine(self, -1, _constant(shift))

    def __truediv__(self, divisor: Any) -> Law:
        if _constant(divisor) == 0:
            raise SymriskError("a law cannot be divided by 0; give another divisor")
        return self * (1 / _constant(divisor))

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            refuse_foreign_member(name)
            return object.__getattribute__(self, name)


def _evaluated(function: Any, law: Law, argument: Any) -> Any:
    if isinstance(argument, list | tuple | range) or getattr(argument, "ndim", 0) > 0:
        from symrisk.laws.on_arrays import on_array  # It loads NumPy.

        return on_array(function, law, argument)
    return function(law, as_expression(argument))


def _constant(value: Any) -> Expr:
    if isinstance(value, Law):
        raise SymriskError(
            "two laws do not fix the law of their sum or product; say how they depend on each other, with "
            "IndependentSum(X, Y), ComonotoneSum(X, Y) or CountermonotoneSum(X, Y)"
        )
    return as_expression(value)


def _affine(law: Law, factor: Expr, shift: Expr) -> Law:
    from symrisk.laws.composition.maps import Affine

    return Affine(law, factor, shift)


def _typed(given: Given, expr: Any, support: Any, where: Any, var: Any) -> Law:
    from symrisk.laws.typed import typed_law

    return typed_law(given, expr, support, where, var)


@remembered
def _formula(measure: Any, law: Law, domain: Boolean) -> Formula:
    """The domain is in the key, since a measure equals itself on a part of its domain."""
    with one_derivation() as shared:
        had_all = shared.left >= _NEARLY_ALL * DERIVATION_STEPS
        if shared.left < _STEPS_FOR_A_VALUE:
            shared.left = shared.take(_STEPS_FOR_A_VALUE)
        formula = measure.formula(law)
    if min(shared.left, shared.reserve) <= 0 and not had_all:
        raise Unremembered(formula)  # With a budget of its own, it might do better.
    return formula
