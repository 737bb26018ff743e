"""The special functions that SymPy lacks, each declared once with its form in every language."""

from __future__ import annotations

from importlib import import_module
from typing import Any, ClassVar

from sympy import (
    Expr,
    Float,
    Function,
    S,
    atan,
    beta,
    betainc_regularized,
    exp,
    gamma,
    log,
    oo,
    pi,
    polygamma,
    sqrt,
)
from sympy.core.function import ArgumentIndexError


class Special(Function):
    """A real function of real arguments. In each form, {0}, {1}, … stand for the arguments."""

    latex_name: ClassVar[str]
    """With the parameters, if any; the first argument follows it in brackets."""
    mpmath_form: ClassVar[str]
    """Its kernel, as module.function within `special.multiprecision`."""
    python_form: ClassVar[str]
    r_form: ClassVar[str | None]
    excel_form: ClassVar[str | None]

    @classmethod
    def kernel(cls) -> Any:
        """The function of an mpmath context and the arguments."""
        module, name = cls.mpmath_form.split(".")
        return getattr(import_module(f"symrisk.special.multiprecision.{module}"), name)

    def _eval_evalf(self, prec: int) -> Expr | None:
        from symrisk.special.multiprecision.context import NotReal, working

        if not all(argument.is_number for argument in self.args):
            return None
        # Spare bits keep a level such as 1 − 10⁻³⁰⁰ apart from 1.
        bits = prec + 30 + max((int(a.q).bit_length() for a in self.args if a.is_Rational), default=0)
        with working(bits) as ctx:
            try:
                arguments = [ctx.convert(argument._to_mpmath(bits)) for argument in self.args]
                if any(isinstance(argument, ctx.mpc) or ctx.isnan(argument) for argument in arguments):
                    return None
                value = self.kernel()(ctx, *arguments)
            except (NotReal, ValueError):
                return None
        return Float(value, precision=prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        arguments = [printer._print(argument) for argument in self.args]
        call = rf"{self.latex_name.format(*arguments)}\left({arguments[0]}\right)"
        return call if exp is None else f"{{{call}}}^{{{exp}}}"

    def _eval_is_extended_real(self) -> bool | None:
        return True if all(argument.is_extended_real for argument in self.args) else None


class _Positive(Special):
    """A density or a distribution function that is positive on the whole line."""

    def _eval_is_finite(self) -> bool | None:
        return self._eval_is_extended_real()

    def _eval_is_extended_positive(self) -> bool | None:
        return True if all(argument.is_real for argument in self.args) else None


class phi(_Positive):
    """The standard normal density."""

    nargs = 1
    latex_name = r"\varphi"
    mpmath_form = "normal.density"
    python_form = "(np.exp(-0.5 * np.square({0})) / np.sqrt(2 * np.pi))"
    r_form = "dnorm({0})"
    excel_form = "(EXP(-({0}^2)/2)/SQRT(2*PI()))"

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        if x in (oo, -oo):
            return S.Zero
        return 1 / sqrt(2 * pi) if x is S.Zero else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return -self.args[0] * self

    def _eval_rewrite_as_exp(self, x: Expr, **hints: Any) -> Expr:
        return exp(-(x**2) / 2) / sqrt(2 * pi)


class Phi(_Positive):
    """The standard normal distribution function."""

    nargs = 1
    latex_name = r"\Phi"
    mpmath_form = "normal.cdf"
    python_form = "special.ndtr({0})"
    r_form = "pnorm({0})"
    excel_form = "NORMSDIST({0})"

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        if isinstance(x, Phiinv):
            return x.args[0]
        if x.is_Mul and isinstance(-x, Phiinv):
            return 1 - (-x).args[0]
        return _symmetric_cdf_at(x)

    def fdiff(self, argindex: int = 1) -> Expr:
        return phi(self.args[0])


class Phiinv(Special):
    """The standard normal quantile."""

    nargs = 1
    latex_name = r"\Phi^{{-1}}"
    mpmath_form = "normal.quantile"
    python_form = "special.ndtri({0})"
    r_form = "qnorm({0})"
    excel_form = "NORMSINV({0})"

    @classmethod
    def eval(cls, p: Expr) -> Expr | None:
        if isinstance(p, Phi):
            return p.args[0]
        if p.is_Add and isinstance(1 - p, Phi):
            return -(1 - p).args[0]
        return _symmetric_quantile_at(p)

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / phi(self)


class tpdf(_Positive):
    """tpdf(x, nu): the density of Student's t."""

    nargs = 2
    latex_name = "f_{{{1}}}"
    mpmath_form = "student.density"
    python_form = "stats.t.pdf({0}, {1})"
    r_form = "dt({0}, {1})"
    # Excel's own T.DIST and T.INV truncate the degrees of freedom.
    excel_form = "(EXP(GAMMALN(({1}+1)/2)-GAMMALN({1}/2)-({1}+1)/2*LN(1+{0}^2/{1}))/SQRT({1}*PI()))"

    @classmethod
    def eval(cls, x: Expr, nu: Expr) -> Expr | None:
        return S.Zero if x in (oo, -oo) else None

    def fdiff(self, argindex: int = 1) -> Expr:
        x, nu = self.args
        if argindex == 1:
            return -(nu + 1) * x / (nu + x**2) * self
        digammas = polygamma(0, (nu + 1) / 2) - polygamma(0, nu / 2)
        return self * (digammas - log(1 + x**2 / nu) + (x**2 - 1) / (nu + x**2)) / 2

    def _eval_rewrite_as_gamma(self, x: Expr, nu: Expr, **hints: Any) -> Expr:
        return gamma((nu + 1) / 2) / (sqrt(nu * pi) * gamma(nu / 2)) * (1 + x**2 / nu) ** (-(nu + 1) / 2)


class tcdf(_Positive):
    """tcdf(x, nu): the distribution function of Student's t."""

    nargs = 2
    latex_name = "T_{{{1}}}"
    mpmath_form = "student.cdf"
    python_form = "special.stdtr({1}, {0})"
    r_form = "pt({0}, {1})"
    excel_form = "(IF({0}>0,1,0)-IF({0}>0,1,-1)*BETADIST({1}/({1}+{0}^2),{1}/2,0.5)/2)"

    @classmethod
    def eval(cls, x: Expr, nu: Expr) -> Expr | None:
        if isinstance(x, tinv) and x.args[1] == nu:
            return x.args[0]
        if x.is_Mul and isinstance(-x, tinv) and (-x).args[1] == nu:
            return 1 - (-x).args[0]
        return _symmetric_cdf_at(x)

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        return tpdf(*self.args)


class tinv(Special):
    """tinv(p, nu): the quantile of Student's t."""

    nargs = 2
    latex_name = "T^{{-1}}_{{{1}}}"
    mpmath_form = "student.quantile"
    python_form = "special.stdtrit({1}, {0})"
    r_form = "qt({0}, {1})"
    excel_form = "(SIGN({0}-0.5)*SQRT({1}*(1/BETAINV(2*MIN({0},1-{0}),{1}/2,0.5)-1)))"

    @classmethod
    def eval(cls, p: Expr, nu: Expr) -> Expr | None:
        if isinstance(p, tcdf) and p.args[1] == nu:
            return p.args[0]
        if p.is_Add and isinstance(1 - p, tcdf) and (1 - p).args[1] == nu:
            return -(1 - p).args[0]
        return _symmetric_quantile_at(p)

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        return 1 / tpdf(self, self.args[1])


class gammainv(Special):
    """gammainv(p, a): the quantile of the gamma law with shape a and scale 1."""

    nargs = 2
    latex_name = "G^{{-1}}_{{{1}}}"
    mpmath_form = "gamma.quantile"
    python_form = "special.gammaincinv({1}, {0})"
    r_form = "qgamma({0}, {1})"
    excel_form = "GAMMAINV({0},{1},1)"

    @classmethod
    def eval(cls, p: Expr, a: Expr) -> Expr | None:
        if p is S.Zero:
            return S.Zero
        if p is S.One:
            return oo
        return -log(1 - p) if a is S.One else None

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        a = self.args[1]
        return gamma(a) * exp(self) * self ** (1 - a)

    def _eval_is_extended_nonnegative(self) -> bool:
        return True


class betainv(Special):
    """betainv(p, a, b): the quantile of the beta law."""

    nargs = 3
    latex_name = "I^{{-1}}_{{{1}, {2}}}"
    mpmath_form = "beta.quantile"
    python_form = "special.betaincinv({1}, {2}, {0})"
    r_form = "qbeta({0}, {1}, {2})"
    excel_form = "BETAINV({0},{1},{2})"

    @classmethod
    def eval(cls, p: Expr, a: Expr, b: Expr) -> Expr | None:
        if p is S.Zero or p is S.One or (p is S.Half and a == b):
            return p
        if isinstance(p, betainc_regularized) and p.args[:3] == (a, b, 0):
            return p.args[3]
        return None

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        _, a, b = self.args
        return beta(a, b) * self ** (1 - a) * (1 - self) ** (1 - b)

    def _eval_is_extended_nonnegative(self) -> bool:
        return True


class owens_t(Special):
    """owens_t(h, a): Owen's T, the integral of exp(−h²(1 + t²)/2) / (2π(1 + t²)) over t from 0 to a."""

    nargs = 2
    latex_name = "T"
    mpmath_form = "normal.owens_t"
    python_form = "special.owens_t({0}, {1})"
    r_form = None
    excel_form = None

    @classmethod
    def eval(cls, h: Expr, a: Expr) -> Expr | None:
        if a is S.Zero or h in (oo, -oo):
            return S.Zero
        return atan(a) / (2 * pi) if h is S.Zero else None

    def fdiff(self, argindex: int = 1) -> Expr:
        h, a = self.args
        if argindex == 1:
            return -phi(h) * (Phi(a * h) - S.Half)
        return phi(h) * phi(a * h) / (1 + a**2)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        call = rf"{self.latex_name}\left({', '.join(map(printer._print, self.args))}\right)"
        return call if exp is None else f"{{{call}}}^{{{exp}}}"


FUNCTIONS = (phi, Phi, Phiinv, tpdf, tcdf, tinv, gammainv, betainv, owens_t)


def _symmetric_cdf_at(x: Expr) -> Expr | None:
    return {-oo: S.Zero, S.Zero: S.Half, oo: S.One}.get(x)


def _symmetric_quantile_at(p: Expr) -> Expr | None:
    return {S.Zero: -oo, S.Half: S.Zero, S.One: oo}.get(p)
