"""A term whose weight is 0 counts as 0, even where the rest of it diverges."""

from sympy import Expr, Integral, Mul, Sum, betainc, hyper, lowergamma, uppergamma

from symrisk.special import parameters_of

MAY_DIVERGE = (Integral, Sum, hyper, betainc, lowergamma, uppergamma)


def weights_of(product: Expr) -> list[Expr]:
    """The parameters that are factors of the product and appear nowhere else in it."""
    return [f for f in Mul.make_args(product) if parameters_of(f) == [f] and product.count(f) == 1]
