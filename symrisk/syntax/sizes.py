"""Limits on the size of typed numbers, tested before the number is computed."""

import math
from fractions import Fraction

from sympy import Add, Basic, Expr, Integral, Mul, Rational, Sum, exp, log

from symrisk.errors import SymriskError
from symrisk.syntax.tokens import quoted

# Python refuses to print integers of more than 4,300 digits.
MAX_DIGITS = 4_000
MAX_TOTAL_DIGITS = 50_000


def too_large(text: str) -> SymriskError:
    return SymriskError(
        f"{quoted(text)} makes a number of more than {MAX_DIGITS:,} digits; rescale it, or use a symbol"
    )


def decimal_value(text: str) -> Rational:
    """The exact value of a numeral such as 12, 0.995, 1e-17 or 99.5%."""
    numeral = text.rstrip("% ").replace("_", "").lower()
    mantissa, _, exponent = numeral.partition("e")
    if len(exponent) > 9 or len(mantissa) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise too_large(text)
    return Rational(*(Fraction(numeral) / (100 if text.endswith("%") else 1)).as_integer_ratio())


def digits_in(value: Basic) -> float:
    """About how many digits the exact coefficients of a sum or product have."""
    if isinstance(value, Rational):
        return math.log10(max(abs(value.p), value.q))
    if isinstance(value, Add | Mul):
        return max(digits_in(part) for part in value.args)
    return 0.0


def digits_of_power(base: Expr, exponent: Expr) -> float:
    """About how many digits the numeric factor of a power would have, before or after the point."""
    factor = base.as_independent(*base.free_symbols, as_Add=False)[0] if base.free_symbols else base
    if not exponent.is_number or factor in (0, 1, -1) or not (factor.is_finite and exponent.is_finite):
        return 0.0
    return _size(_size_in_digits(factor) * _estimate(exponent))


def digits_of_call(function: object, arguments: list[Expr]) -> float:
    """Like `digits_of_power` for exp(n*log(b)), which SymPy turns into a power, and for huge arguments."""
    digits = [float(_size_in_digits(argument)) for argument in arguments if _estimate(argument) > 1]
    if function is exp and len(arguments) == 1:
        for term in Add.make_args(arguments[0]):
            digits += [digits_of_power(inner.args[0], term / inner) for inner in term.atoms(log)]
            if term.is_number and term.is_positive:
                digits.append(_size(_estimate(term)) / math.log(10))
    return max(digits, default=0.0)


def _estimate(value: Expr) -> Expr:
    """The absolute value of a finite number to a few digits, or 1 for anything else."""
    if not value.is_number or value.has(Integral, Sum):
        return Rational(1)
    estimate = abs(value.evalf(20))
    return estimate if estimate.is_Float else Rational(1)


def _size_in_digits(value: Expr) -> Expr:
    return abs(log(_estimate(value))) / math.log(10)


def _size(value: Expr) -> float:
    return float(min(value, 1e300))
