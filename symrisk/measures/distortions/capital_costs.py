"""Distortions that charge for capital. Most have a minimum rate on line, which is a jump at u = 0."""

from collections.abc import Mapping

from sympy import Expr, Piecewise, exp, sqrt
from sympy.logic.boolalg import Boolean

from symrisk.measures.distortion import Distortion
from symrisk.parameters import Parameter, Range, nonnegative, positive, real


class ConstantCostOfCapital(Distortion):
    """g(u) = (r + u)/(1 + r) for u > 0: every layer's capital earns the return r."""

    aliases = ("CCoC",)
    r = Parameter(nonnegative)

    def g(self, u: Expr) -> Expr:
        return Piecewise((0, u <= 0), ((self.r + u) / (1 + self.r), True))


class CappedLinear(Distortion):
    """g(u) = min(1, r0 + slope·u) for u > 0."""

    r0 = Parameter(Range(0, 1, closed="low"), keyword_only=True)
    slope = Parameter(positive, keyword_only=True)

    def constraints(self) -> Mapping[str, Boolean]:
        return {"r0 + slope >= 1": self.r0 + self.slope >= 1}

    def g(self, u: Expr) -> Expr:
        return Piecewise((0, u <= 0), (self.r0 + self.slope * u, u < (1 - self.r0) / self.slope), (1, True))


class CappedLogLinear(Distortion):
    """g(u) = min(1, exp(r0)·u^slope)."""

    r0 = Parameter(nonnegative, keyword_only=True)
    slope = Parameter(positive, keyword_only=True)

    def g(self, u: Expr) -> Expr:
        return Piecewise((exp(self.r0) * u**self.slope, u < exp(-self.r0 / self.slope)), (1, True))


class LinearYield(Distortion):
    """g(u) = (r0 + (1 + r)·u)/(1 + r0 + r·u) for u > 0: a yield that is linear in u."""

    r0 = Parameter(nonnegative, keyword_only=True)
    r = Parameter(real, keyword_only=True)

    def constraints(self) -> Mapping[str, Boolean]:
        return {"r0 + r > -1": self.r0 + self.r > -1}

    def g(self, u: Expr) -> Expr:
        return Piecewise((0, u <= 0), ((self.r0 + (1 + self.r) * u) / (1 + self.r0 + self.r * u), True))


class LeverageEquivalent(Distortion):
    """g(u) = min(1, d + (1 − d)·u + (δ − d)·√(u(1 − u))) for u > 0; d = r0/(1 + r0), δ = r/(1 + r)."""

    r0 = Parameter(nonnegative, keyword_only=True)
    r = Parameter(nonnegative, keyword_only=True)

    def constraints(self) -> Mapping[str, Boolean]:
        return {"r0 <= r": self.r0 <= self.r}

    def g(self, u: Expr) -> Expr:
        spread = (self.r - self.r0) / (1 + self.r)
        price = (self.r0 + u + spread * sqrt(u) * sqrt(1 - u)) / (1 + self.r0)
        return Piecewise((0, u <= 0), (price, u < 1 / (1 + spread**2)), (1, True))
