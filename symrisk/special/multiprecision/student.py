"""Student's t."""

from symrisk.special.multiprecision import beta
from symrisk.special.multiprecision.context import Context, NotReal, Real, size, working
from symrisk.special.multiprecision.expansions import GUARD, log_size


def density(ctx: Context, x: Real, nu: Real) -> Real:
    if not nu > 0:
        raise NotReal
    if ctx.isinf(x):
        return ctx.zero
    with working(ctx.prec + GUARD + size(nu) + log_size(ctx, 1 + x * x)):
        power = -(nu + 1) / 2 * ctx.ln(1 + x * x / nu)
        return ctx.exp(power - beta.log_beta(ctx, nu / 2, ctx.mpf(0.5))) / ctx.sqrt(nu)


def cdf(ctx: Context, x: Real, nu: Real) -> Real:
    if not nu > 0:
        raise NotReal
    if not x or ctx.isinf(x):
        return (1 + ctx.sign(x)) / 2
    with working(ctx.prec + size(nu)):
        total = nu + x * x
        tail = beta.tails(ctx, nu / 2, ctx.mpf(0.5), nu / total, x * x / total)[0] / 2
    return tail if x < 0 else 1 - tail


def quantile(ctx: Context, p: Real, nu: Real) -> Real:
    if not (0 <= p <= 1 and nu > 0):
        raise NotReal
    if p == 0.5:
        return ctx.zero
    # p may have more bits than the context, so that beside 1/2 only these differences are not 0.
    outside, inside = 2 * min(p, 1 - p), 2 * abs(p - 0.5)
    odds = beta.quantile_odds(ctx, outside, inside, nu / 2, ctx.mpf(0.5)) if outside else None
    distance = ctx.sqrt(nu / odds) if outside else ctx.inf
    return distance if p > 0.5 else -distance
