"""Proves the sign of an expression from what is known of its symbols.

A sum is read as a polynomial in its atoms: its symbols and function calls. Each in turn is eliminated between
its bounds, which leaves coefficients whose signs settle the question. Sample points cut off false goals.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, product
from typing import TYPE_CHECKING

from sympy import Add, Expr, Mul, Poly, Pow, S

from symrisk.budget import spend
from symrisk.signs import atoms, polynomials
from symrisk.signs.constants import constant_sign
from symrisk.signs.elimination import NO_UPPER_EDGE, Edge, as_poly, bernstein, from_poly, replaced
from symrisk.signs.polynomials import NOTHING, Polynomial, TooLarge, bases, polynomial, rank, variables
from symrisk.signs.unwrapping import is_tangled, unwrapped
from symrisk.special import masks, phi
from symrisk.special.masks import ANY, NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, is_strict, within

if TYPE_CHECKING:
    from symrisk.signs.knowledge import Knowledge

STEPS = 200
MAX_DEPTH = 14
MAX_UNWRAPPINGS = 3
UNWRAPPING_COST = 15
BLIND_COST = 8
MAX_FACTORED_BITS = 160
_TERMS_IN_A_STEP = 40


class Search:
    """One question's working memory. Nothing outlives it, so an answer never depends on earlier questions."""

    def __init__(self, known: Knowledge, steps: int = STEPS, shares_symbols: bool = True) -> None:
        self.known = known
        self.steps = steps
        self.shares_symbols = shares_symbols and known.is_built
        self.fell_short = False
        """Whether some goal that looked true was left unproved."""
        self.depth = 0
        self.unwrappings = 0
        self.signs: dict[object, int] = {}
        self.edges: dict[tuple[Expr, tuple[Expr, ...]], tuple[list[Edge], list[Edge]]] = {}

    def sign(self, expr: Expr) -> int:
        if expr.is_Number:
            if expr is S.NaN:
                return ANY
            return POSITIVE if expr.is_extended_positive else ZERO if expr.is_zero else NEGATIVE
        if expr.is_Symbol and self.shares_symbols and self.signs:
            return self.known.symbol_sign(expr)
        if expr not in self.signs:
            spend(6)
            self.signs[expr] = ANY
            try:
                self.signs[expr] = self._expression_sign(expr) or ANY
            except TooLarge:
                self.signs[expr] = self.known.stated.get(expr, ANY)
        return self.signs[expr]

    def _expression_sign(self, expr: Expr) -> int:
        mask = self.known.stated.get(expr, ANY)
        if is_strict(mask) or mask == ZERO:
            return mask
        if isinstance(expr, Mul):
            found = POSITIVE
            for factor in expr.args:
                found = masks.times(found, self.sign(factor))
        elif isinstance(expr, Pow):
            found = atoms.power_sign(expr.base, expr.exp, self.sign)
        elif isinstance(expr, Add):
            found = masks.total(map(self.sign, expr.args))
        else:
            found = atoms.assumed_sign(expr) if expr.is_Symbol else atoms.function_sign(expr, self.sign)
        mask &= found
        if is_strict(mask) or mask == ZERO:
            return mask
        if expr.has(S.Infinity, S.NegativeInfinity) and isinstance(expr, Add):
            infinite = [
                term for term in expr.args if {S.Infinity, S.NegativeInfinity} & {*Mul.make_args(term)}
            ]
            if infinite:
                return masks.total(map(self.sign, infinite)) if len(infinite) == 1 else ANY
        if not variables(expr) and polynomial(expr).number is None:
            return constant_sign(expr)
        if isinstance(expr, Mul | Pow) and not self.known.has_products:
            return mask
        return mask & self.of(self.polynomial(expr), frozenset())

    def polynomial(self, expr: Expr) -> Polynomial:
        expr = polynomials.with_shared_gammas(expr)
        if len(bases(expr)) > 1:
            fractions = (
                p
                for p in expr.atoms(Pow)
                if p.base.is_Add and any(q.exp.is_negative for q in p.base.atoms(Pow))
            )
            roots = {p: atoms.split_root(p.base, p.exp, self.sign) for p in sorted(fractions, key=rank)}
            expr = expr.xreplace({p: root for p, root in roots.items() if root is not None})
        return polynomial(expr, frozenset(base for base in bases(expr) if self.sign(base) == POSITIVE))

    def of(self, poly: Polynomial, gone: frozenset[Expr]) -> int:
        """The signs of a polynomial, found without bringing back the atoms that are `gone`."""
        number = poly.number
        if number is not None:
            return POSITIVE if number > 0 else NEGATIVE if number else ZERO
        poly, kept = poly.monic()
        key = (poly, gone)
        if key not in self.signs:
            self.signs[key] = self.known.table.get(poly, ANY)
            if (
                not is_strict(self.signs[key])
                and self.depth < MAX_DEPTH
                and len(poly.terms) <= polynomials.MAX_TERMS
            ):
                self.depth += 1
                try:
                    self.signs[key] = self.signs[key] & self._polynomial_sign(poly, gone) or ANY
                finally:
                    self.depth -= 1
        return self.signs[key] if kept else masks.flipped(self.signs[key])

    def cleared(self, poly: Polynomial, only_strict: bool = False) -> tuple[Polynomial, int]:
        """A polynomial with no denominator and no common atom, and the signs of what was taken out."""
        taken = POSITIVE
        for _ in range(4):
            before = poly
            for atom in poly.atoms():
                powers = poly.by_power(atom)
                lowest = min(powers, default=0)
                if lowest and only_strict and not is_strict(self.sign(atom)):
                    lowest = 0 if lowest > 0 else lowest - lowest % 2
                    poly *= Polynomial.atom(atom, -lowest)  # An even power of a denominator is positive.
                elif lowest:
                    taken = masks.times(taken, masks.power(self.sign(atom), lowest))
                    poly *= Polynomial.atom(atom, -lowest)
                if isinstance(atom, Add):
                    poly = replaced(poly, atom, 1, self.polynomial(atom))
                elif isinstance(atom, Pow) and atom.exp.is_Rational and atom.exp.p == 1:
                    poly = replaced(poly, atom, atom.exp.q, self.polynomial(atom.base))
            if poly == before:
                return poly, taken
        raise TooLarge

    def _polynomial_sign(self, poly: Polynomial, gone: frozenset[Expr]) -> int:
        if not any(map(variables, poly.atoms())):
            return constant_sign(poly.as_expr())
        mask = ANY
        if len(poly.terms) > 1 or poly != Polynomial.atom(poly.atoms()[0]):
            core, taken = self.cleared(poly)
            if core != poly:
                return masks.times(taken, self.of(core, gone))
            mask = masks.total(self._term_signs(poly))
            if is_strict(mask):
                return mask
        mask &= self.known.table.get(poly, ANY)
        if self.steps <= 0 or self._is_sharp(poly, mask):
            return mask
        seen = self._seen(poly)
        if seen & NONZERO == NONZERO:
            return self._by_factors(poly, gone) if self.known.has_exclusions and self.depth <= 2 else ANY
        # With no sample point to rule goals out, most of them are false.
        self.steps -= len(poly.terms) // 4 + (1 if seen else BLIND_COST)
        for direction in (POSITIVE, NEGATIVE):
            if not seen & masks.flipped(direction):
                for found in self._proofs(poly if direction == POSITIVE else -poly, gone):
                    mask &= masks.times(direction, found)
                    if mask in (POSITIVE, NEGATIVE, ZERO, 0) or (found != ANY and self._is_sharp(poly, mask)):
                        return mask
                    if self.steps <= 0:
                        break
        self.fell_short = True
        return mask

    def _seen(self, poly: Polynomial) -> int:
        if poly.number is not None:
            return self.of(poly, frozenset()) & NONZERO
        return self.known.samples.strict_signs(poly)

    def _is_sharp(self, poly: Polynomial, mask: int) -> bool:
        """Whether a weak sign is the most that is true."""
        if mask & NONZERO == NONZERO or not self._seen(poly):
            return False
        return self.known.samples.touches_zero(poly)

    def _term_signs(self, poly: Polynomial) -> Iterator[int]:
        of_atom = {atom: self.sign(atom) for atom in poly.atoms()}
        for monomial, value in poly.terms.items():
            mask = POSITIVE if value > 0 else NEGATIVE
            for atom, exponent in monomial:
                mask = masks.times(mask, masks.power(of_atom[atom], exponent))
            yield mask

    def _proofs(self, poly: Polynomial, gone: frozenset[Expr]) -> Iterator[int]:
        """What each method finds of a polynomial that seems never to be negative."""
        present = tuple(poly.atoms())
        remainders = list(self._remainders(poly, gone))
        if len(present) == 2 and poly.monic()[0] == Polynomial.atom(present[0]) - Polynomial.atom(present[1]):
            yield atoms.order(*(present if poly.monic()[1] else present[::-1]), self.sign)
        for rest, mask in sorted(remainders, key=lambda item: len(item[0].terms)):
            if rest.number is not None or (
                len(rest.terms) < len(poly.terms) and not self._seen(rest) & NEGATIVE
            ):
                yield masks.total((mask, self.of(rest, gone)))
        yield from self._by_unwrapping(poly, shallow=True)
        for atom in present:
            yield from self._by_elimination(poly, atom, present, gone)
        for atom in present:
            yield self._by_squares(poly, atom, gone)
        yield self._by_factors(poly, gone)
        yield from self._by_unwrapping(poly, shallow=False)

    def _remainders(self, poly: Polynomial, gone: frozenset[Expr]) -> Iterator[tuple[Polynomial, int]]:
        """What is left when a positive multiple of a known inequality cancels a term."""
        of_atoms = [item for atom in poly.atoms() for item in self._classical(atom, poly.atoms())]
        for inequality, mask in chain(self.known.inequalities, of_atoms):
            for monomial, value in inequality.terms.items():
                if (
                    monomial
                    and poly.terms.get(monomial, 0) * value > 0
                    and gone.isdisjoint(inequality.atoms())
                ):
                    yield poly - inequality.scaled(Fraction(poly.terms[monomial]) / value), mask
                    break

    def _by_unwrapping(self, poly: Polynomial, shallow: bool) -> Iterator[int]:
        # With one function in it, undoing that function is the natural first move; otherwise it is the last.
        functions = sum(1 for atom in poly.atoms() if atom.args and variables(atom))
        if not functions or shallow != (functions == 1) or self.unwrappings >= MAX_UNWRAPPINGS:
            return
        for form in unwrapped(poly, self.sign):
            self.steps -= UNWRAPPING_COST
            # Undoing a function that leaves its variable on both sides rarely leads anywhere twice.
            cost = MAX_UNWRAPPINGS if is_tangled(form) else 1
            self.unwrappings += cost
            found = self.sign(form)
            self.unwrappings -= cost
            yield found
            if self.steps <= 0:
                return

    def _by_elimination(
        self, poly: Polynomial, atom: Expr, present: tuple[Expr, ...], gone: frozenset[Expr]
    ) -> Iterator[int]:
        powers = poly.by_power(atom)
        if max(powers) > polynomials.MAX_DEGREE:
            return
        lower, upper = (
            [edge for edge in edges if gone.isdisjoint(edge[0].atoms() + edge[1].atoms())]
            for edges in self._edges(atom, present)
        )
        mirrored = {n: -part if n % 2 else part for n, part in powers.items()}
        attempts = chain(
            ((powers, edge, NO_UPPER_EDGE) for edge in lower),
            ((mirrored, (-a, b, strict), NO_UPPER_EDGE) for a, b, strict in upper),
            ((powers, below, above) for below, above in product(lower, upper)),
        )
        for coefficients, below, above in attempts:
            self.steps -= 1 + len(poly.terms) // 8
            yield self._between(coefficients, below, above, gone | {atom})

    def _between(self, powers: dict[int, Polynomial], below: Edge, above: Edge, gone: frozenset[Expr]) -> int:
        """A polynomial is positive between two bounds if its Bernstein coefficients there are."""
        length = max(len(part.terms) for part in (*below[:2], *above[:2]))
        self.steps -= sum(len(part.terms) * n * length**n for n, part in powers.items()) // _TERMS_IN_A_STEP
        try:
            weights = bernstein(powers, below, above)
        except TooLarge:
            return ANY
        if any(self._seen(weight) & NEGATIVE for weight in weights):
            return ANY
        signs = []
        for weight in weights:
            signs.append(self.of(weight, gone))
            if not within(signs[-1], NONNEGATIVE):
                return ANY
        at_low, at_high = signs[0] == POSITIVE, signs[-1] == POSITIVE
        if (at_low or below[2]) and (at_high or above[2]) and POSITIVE in signs:
            return POSITIVE
        return NONNEGATIVE

    def _edges(self, atom: Expr, present: tuple[Expr, ...]) -> tuple[list[Edge], list[Edge]]:
        key = (atom, tuple(other for other in present if _is_related(atom, other)))
        if key not in self.edges:
            lower: list[Edge] = []
            upper: list[Edge] = []
            self.edges[key] = (lower, upper)
            for inequality, mask in chain(
                self.known.inequalities, self._inherent(atom, key[1]), self._classical(atom, present)
            ):
                line = inequality.linear_in(atom)
                if line and is_strict(slope := self.of(line[0], frozenset([atom]))):
                    edges, edge = lower if slope == POSITIVE else upper, (*line, mask == POSITIVE)
                    if edge not in edges:
                        edges.append(edge)
        return self.edges[key]

    def _inherent(self, atom: Expr, others: tuple[Expr, ...]) -> Iterator[tuple[Polynomial, int]]:
        for value, mask in atoms.bounds(atom, others, self.sign):
            if mask & NONZERO != NONZERO:
                gap = Polynomial.atom(atom) - self.polynomial(value)
                if not mask & NEGATIVE:
                    yield gap, mask
                if not mask & POSITIVE:
                    yield -gap, masks.flipped(mask)

    def _classical(self, atom: Expr, present: Sequence[Expr]) -> list[tuple[Polynomial, int]]:
        if variables(atom).isdisjoint(present) and not isinstance(atom, phi):
            return []
        return [
            (self.polynomial(expr), mask)
            for expr, mask in atoms.inequalities(atom, self.sign)
            if mask != ZERO
        ]

    def _by_squares(self, poly: Polynomial, atom: Expr, gone: frozenset[Expr]) -> int:
        """Compare the squares around a square root, or take the discriminant of a quadratic."""
        powers = poly.by_power(atom)
        c, b, a = (powers.get(n, NOTHING) for n in range(3))
        if max(powers) == 2 and self.of(a, gone) == POSITIVE:
            room = self.of((a * c).scaled(4) - b * b, gone)
            return room | POSITIVE if within(room, NONNEGATIVE) else ANY
        if max(powers) == 1 and isinstance(atom, Pow) and atom.exp == S.Half:
            excess = self.of(b * b * self.polynomial(atom.base) - c * c, gone)
            larger = b if within(excess, NONNEGATIVE) else c if not excess & POSITIVE else None
            if larger is not None and within(self.of(larger, gone), NONNEGATIVE):
                return POSITIVE if is_strict(excess) else NONNEGATIVE
        return ANY

    def _by_factors(self, poly: Polynomial, gone: frozenset[Expr]) -> int:
        present = poly.atoms()
        degree = max(sum(n for _, n in monomial) for monomial in poly.terms)
        if not 2 <= degree <= 16 or len(poly.terms) > 60 or len(present) > 8:
            return ANY
        # To factor in several atoms, SymPy first seeks a prime beyond the coefficients.
        if len(present) > 1 and any(_bits(value) > MAX_FACTORED_BITS for value in poly.terms.values()):
            return ANY
        self.steps -= 5
        spend(15 * len(poly.terms) * (1 + len(present)))
        whole = as_poly(poly)
        scale, factors = whole.factor_list()
        if len(factors) == 1 and factors[0][1] == 1:
            return self._by_counting_roots(whole, present[0]) if len(present) == 1 else ANY
        mask = self.sign(scale)
        for factor, multiplicity in factors:
            part = from_poly(factor, present)
            mask = masks.times(mask, masks.power(self.of(part, gone), multiplicity))
        return mask

    def _by_counting_roots(self, poly: Poly, atom: Expr) -> int:
        """An irreducible polynomial in one atom has no root at the rational ends of the atom's range."""
        low, high = (
            [-S(b.number) / S(a.number) for a, b, _ in edges if a.number and b.number is not None]
            for edges in self._edges(atom, ())
        )
        start, end = max(low, default=None), min(high, default=None)
        if (low and high and max(low) > min(high)) or poly.count_roots(start, end):
            return ANY
        return self.sign(poly.eval(start if low else end if high else 0))


def _bits(value: Fraction | int) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _is_related(atom: Expr, other: Expr) -> bool:
    return bool(atom.args) and (type(other) is type(atom) or other in variables(atom))
