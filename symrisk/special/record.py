"""One record for each function, which holds all that the engine knows of it, and the registry of records.

Other packages ask here and name no function. The records themselves are in `families/`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from sympy import Basic, Expr

from symrisk.special.spellings import Code, Facts, Gloss, Template

if TYPE_CHECKING:
    from symrisk.special.arb.ball import Ball
    from symrisk.special.float64 import Routine

# What the higher layers hand to a record's rules.
Series = Any
NormalForm = Any
Fraction = Any

RECORDS: dict[Any, Record] = {}
"""By SymPy class."""
NAMED: dict[str, Record] = {}
"""By the name of that class."""


@dataclass(eq=False, repr=False)
class Record:
    """What is known of one real function. Making a record registers it, and every field may be left out."""

    kind: type
    """Its SymPy class."""
    _: KW_ONLY

    examples: Sequence[tuple[Any, ...]] = ((0.3,), (-0.7,))
    """Arguments at which the conformance test tries it. A float there varies, and an integer stays fixed."""

    # Its mathematics.

    definition: Callable[..., Expr | None] | None = None
    """From its arguments, the same value in simpler functions, or as an integral or a root, or None.

    Whatever cannot treat the function directly falls back on this.
    """
    standard: bool = True
    """If not, input is rewritten by the definition before any work, as erf is by Φ."""
    abbreviation: bool = False
    """Whether series and identities go by the definition, and so need no rules of their own."""
    variable: int = 0
    """The position of the main argument. The others are its parameters."""
    expands: tuple[int, ...] = ()
    """The positions at which a large whole number makes SymPy write out a sum or product of that length."""
    slow_to_build: Callable[..., bool] | None = None
    """From the arguments, whether SymPy would search them at length for a special value."""
    singular: Callable[..., bool] | None = None
    """From a test of positivity and the arguments, whether they lie on a pole that SymPy does not know."""
    domain: Callable[..., Iterable[Any]] | None = None
    """From the facts and the arguments, the conditions for a real value, where they are simple to state."""
    smooth: Callable[[Facts, Expr], bool] | None = None
    """Whether the facts keep the main argument clear of poles and kinks. Left out, there are none."""
    sign: Callable[..., int | None] | None = None
    """From a function that gives signs (see `masks`) and the arguments, the signs that it may have."""
    bounds: Callable[..., Iterable[tuple[Expr, int]]] | None = None
    """From the same, values, each with the signs that the function minus that value may have."""
    inequalities: Callable[..., Iterable[tuple[Expr, int]]] | None = None
    """From the same, other expressions in the function, with their signs."""
    monotone: Callable[..., Any] | None = None
    """From the arguments, the function as a `monotone.Layer` with its inverse, or None."""
    branches: Sequence[tuple[Expr | None, Expr | None, Callable[[Expr], Expr]]] = ()
    """For one that is monotone only in parts: the ends of each part (None if infinite), and its inverse."""
    symmetry: Literal["even", "cdf", "quantile"] | None = None
    """In the first argument: f(−x) = f(x), f(−x) = 1 − f(x), or f(1 − p) = −f(p)."""
    law: Callable[..., tuple[Expr, Expr, Expr]] | None = None
    """For a quantile: from x and the shapes, its law's distribution, survival and density functions."""
    slow: bool = False
    """Whether each value takes the solving of an equation."""
    other_tail: Callable[..., tuple[Expr | None, Expr]] | None = None
    """For a part of an area: from the arguments, the remaining part (or None) and the whole."""
    primitive: bool = False
    """Whether it is the integral of something simpler, so that integration by parts differentiates it."""
    derivative: Callable[..., Expr | None] | None = None
    """From the facts, a position and the arguments, the derivative there, or None if `fdiff` serves."""
    series: Callable[..., Series] | None = None
    """From the series of the main argument, and the parameters, its own. See `series.py`."""
    near: Callable[..., Expr] | None = None
    """From an `Expansion` and the arguments, the form of the call whose series loses nothing there."""
    identity: Callable[..., Fraction] | None = None
    """Its recurrences and reflections, for the prover of identities. See `identities.py`."""
    imaginary: Callable[..., tuple[Expr, Expr]] | None = None
    """From the arguments, its real and imaginary parts where the main one is multiplied by i."""
    exact: Callable[..., Expr | None] | None = None
    """From rational arguments, an elementary value that SymPy does not see, or None. It proves a tie."""
    tidy: Callable[..., Expr | None] | None = None
    """From the facts and the arguments, a simpler form that SymPy does not see, or None."""

    # How it is written.

    typed: bool = True
    """Whether text may call it by the name of its class. A `StableFunction` never is."""
    aliases: Mapping[str, Callable[..., Expr]] = field(default_factory=dict)
    """Further names that text may call, each with what it builds. "B(;,)" answers to B(x; a, b)."""
    explosive: bool = False
    """Whether it grows at least as fast as exp, so that a large typed argument must be refused."""
    text: Template = ""
    unicode: Template = ""
    latex: Template = ""
    """Each of these three is by default the name of its class. Text and Unicode must parse back."""
    also_latex: tuple[str, ...] = ()
    """Further whole calls, which are read but never printed. The first example fills what they leave out."""
    gloss: Gloss | Callable[..., Gloss] | None = None
    letters: tuple[str, ...] = ()
    """For a quantile, the letters that may name it, as z does in z_α: at the level α, and then at 1 − α."""
    code: Code = field(default_factory=Code)

    # Its values on balls.

    ball: Callable[..., Ball] | None = None
    """From balls, one that is sure to hold its value; see `by_arb`. With none, the definition serves."""
    ball_arguments: Callable[..., Sequence[Expr]] | None = None
    """From its arguments, those of `ball`, if they differ."""
    ball_regularized: tuple[Callable[..., Expr], Callable[..., Ball]] | None = None
    """For an incomplete function: the complete one from the same arguments, and their ratio on balls."""
    beyond_ball: Callable[..., Expr | None] | None = None
    """From its arguments, its value where Arb has none. Left out, SymPy's limits at 0, 1 and ∞ serve."""
    elementary: bool = False
    """Whether `ball` is cheap at any precision."""
    peaked: bool = False
    """Whether a term that holds it may be a narrow peak, which quadrature must look for."""
    recurrent: bool = False
    """Whether its main argument is a whole index, and each value is found from all those before it."""

    # Its values in float64.

    float64: Callable[..., Routine | None] | None = None
    """From its arguments, its routine. With none, and outside the routine's range, the definition serves."""
    rough: Callable[..., float] | None = None
    """Its value in floats, quickly and without NumPy. It steers searches, and need not be accurate."""
    stable_definition: Callable[..., Expr | None] | None = None
    """Takes the definition's place there, if the definition would lose digits."""
    complement: Callable[..., Expr | None] | None = None
    """For a value between 0 and 1: 1 less that value, as a single function."""
    mirrored: Callable[..., tuple[Expr, tuple[int, ...]]] | None = None
    """The same value from the complements of its probabilities, and which arguments those are."""
    logarithm: Callable[..., Expr] | None = None
    """Its logarithm as a single function."""
    in_sum: Callable[[Expr], Expr] | None = None
    """Rewrites a sum in which it cancels against other terms."""

    def __post_init__(self) -> None:
        if self.symmetry == "cdf":
            self.complement = lambda x, *shapes: self.kind(-x, *shapes)
        if self.symmetry == "quantile":
            self.mirrored = lambda p, *shapes: (-self.kind(1 - p, *shapes), (0,))
        if self.kind is not Basic:
            RECORDS[self.kind] = NAMED[self.kind.__name__] = self


_BLANK = Record(Basic)


def record_of(expr: Basic) -> Record:
    """The record of the outermost function. It is blank for a sum, a symbol or an unknown function."""
    return RECORDS.get(type(expr), _BLANK)


def defined(call: Expr) -> Expr | None:
    """A call of a function, written by its definition if it has one."""
    definition = record_of(call).definition
    return definition(*call.args) if definition else None
