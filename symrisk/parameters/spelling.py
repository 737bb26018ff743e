"""Values as a user would type them."""

from decimal import Context

from sympy import Expr

from symrisk.printing.text import plain

_DIGITS = Context(prec=20)


def spell(value: Expr) -> str:
    """Return text that parses back to `value`, with 199/200 as 0.995."""
    if value.is_Rational and not value.is_Integer:
        decimal = _DIGITS.divide(value.p, value.q).normalize(_DIGITS)
        if decimal.as_integer_ratio() == (value.p, value.q):
            return f"{decimal:g}"
    return plain(value)
