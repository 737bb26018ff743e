"""The functions that a stable form uses, beyond those of the formula."""

from __future__ import annotations

from sympy import Expr, Function, S, exp, gamma, log, loggamma, lowergamma, uppergamma

from symrisk.special import Phi, betainv, gammainv, owens_t


class StableFunction(Function):
    """A combination of ordinary functions that floating point must compute in one step."""

    def written_out(self) -> Expr:
        """The same value in ordinary functions."""
        raise NotImplementedError

    def _eval_evalf(self, prec: int) -> Expr:
        return self.written_out().evalf(prec // 3 + 2)


class log1p(StableFunction):
    """ln(1 + x)."""

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        return S.Zero if x is S.Zero else None

    def written_out(self) -> Expr:
        return log(1 + self.args[0])


class expm1(StableFunction):
    """exp(x) − 1."""

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        return S.Zero if x is S.Zero else None

    def written_out(self) -> Expr:
        return exp(self.args[0]) - 1


class log_Phi(StableFunction):
    """ln Φ(z)."""

    def written_out(self) -> Expr:
        return log(Phi(self.args[0]))


class owen_sum(StableFunction):
    """Φ(−z) + 2·T(z, a), with Owen's T."""

    def written_out(self) -> Expr:
        return Phi(-self.args[0]) + 2 * owens_t(*self.args)


class log_gamma_ratio(StableFunction):
    """ln Γ(a + d) − ln Γ(a), with a and a + d positive."""

    def written_out(self) -> Expr:
        a, d = self.args
        return loggamma(a + d, evaluate=False) - loggamma(a, evaluate=False)


class uppergamma_regularized(StableFunction):
    """Γ(a, x)/Γ(a), with a positive."""

    def written_out(self) -> Expr:
        return uppergamma(*self.args, evaluate=False) / gamma(self.args[0], evaluate=False)


class lowergamma_regularized(StableFunction):
    """γ(a, x)/Γ(a), with a positive."""

    def written_out(self) -> Expr:
        return lowergamma(*self.args, evaluate=False) / gamma(self.args[0], evaluate=False)


class gammainv_upper(StableFunction):
    """gammainv(1 − q, a)."""

    def written_out(self) -> Expr:
        return gammainv(1 - self.args[0], *self.args[1:])


class betainv_upper(StableFunction):
    """betainv(1 − q, a, b)."""

    def written_out(self) -> Expr:
        return betainv(1 - self.args[0], *self.args[1:])


class Either(StableFunction):
    """Two equal forms that are accurate in different places. The second serves where the first fails."""

    @classmethod
    def eval(cls, first: Expr, second: Expr) -> Expr | None:
        return first if first == second else None

    def written_out(self) -> Expr:
        return self.args[0]
