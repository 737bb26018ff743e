"""Distribution functions and quadrature in Arb's ball arithmetic, which symrisk itself does not use."""

from itertools import count

from flint import arb, ctx
from scipy import special

ctx.prec = 256
HALF, PI, INFINITY = arb(0.5), arb.pi(), float("inf")


class Unsettled(ArithmeticError):
    """The value could not be found to 15 digits, as where it is infinite."""


def expit(s):
    return 1 / (1 + (-s).exp())


def ln(p, rest):
    """ln p, where rest = 1 − p."""
    return p.log() if p < HALF else (-rest).log1p()


def ncdf(z):
    return (-z / arb(2).sqrt()).erfc() / 2


def npdf(z):
    return (-z * z / 2).exp() / (2 * PI).sqrt()


def ln_beta(a, b):
    return a.lgamma() + b.lgamma() - (a + b).lgamma()


def continued_fraction(first, term):
    """first + a₁/(b₁ + a₂/(b₂ + …)), where term(n) = (aₙ, bₙ), by Lentz's method."""
    value, forward, backward = first, first, arb(0)
    for n in range(1, 5000):
        a, b = term(n)
        forward, backward = (b + a / forward).mid(), (1 / (b + a * backward)).mid()
        value *= (change := forward * backward)
        if not abs(change - 1) > 1e-32:
            return value
    raise Unsettled


def gamma_tails(shape, y):
    """The upper and lower tails at y, and the density of ln y."""
    density = (shape * y.log() - y - shape.lgamma()).exp()
    if y < shape + 6 + 2 * shape.sqrt():
        total = term = density / shape
        for n in count(1):
            total += (term := term * y / (shape + n))
            if not term > 1e-32 * total:
                return 1 - total, total, density
    upper = density / continued_fraction(y - shape + 1, lambda n: (n * (shape - n), y - shape + 2 * n + 1))
    return upper, 1 - upper, density


def beta_tails(a, b, s):
    """The upper and lower tails where the log-odds are s, and the density of s."""
    y, rest = expit(s), expit(-s)
    if y > (a + 1) / (a + b + 2):
        lower, upper, density = beta_tails(b, a, -s)
        return upper, lower, density

    def term(n):
        m = n // 2
        return y * (-(a + m) * (a + b + m) if n % 2 else m * (b - m)) / ((a + n - 1) * (a + n)), 1

    density = (a * ln(y, rest) + b * ln(rest, y) - ln_beta(a, b)).exp()
    lower = density / a / continued_fraction(arb(1), term)
    return 1 - lower, lower, density


def student_tails(nu, t):
    tail = HALF if t == 0 else beta_tails(nu / 2, HALF, (nu / (t * t)).log())[1] / 2
    density = (-(nu + 1) / 2 * (t * t / nu).log1p() - ln_beta(nu / 2, HALF)).exp() / nu.sqrt()
    return (tail, 1 - tail, density) if t > 0 else (1 - tail, tail, density)


def normal_quantile(p, rest):
    if p > rest:
        return -normal_quantile(rest, p)
    target = p.log()
    if not target.is_finite():
        return target
    z = arb(special.ndtri_exp(max(float(target), -1e300)))
    for _ in range(2):
        reached = ncdf(z)
        z = (z - (reached.log() - target) * reached / npdf(z)).mid()
    return z


def student_quantile(p, rest, nu):
    """By Newton's method on the logarithm of the tail, as a function of asinh t."""
    if p > rest:
        return -student_quantile(rest, p, nu)
    target, guess = p.log(), abs(special.stdtrit(float(nu), float(p)))
    s = arb(guess).asinh() if p > 1e-200 and guess < 1e100 else (1 - target / nu + nu.log() / 2).mid()
    for _ in range(60):
        tail, _, density = student_tails(nu, s.sinh())
        step = (tail.log() - target) * tail / (density * s.cosh())
        s = (s + step).mid()
        if abs(step) < 1e-13:
            return -s.sinh()
    return arb.nan()


def along_the_line(f):
    """The trapezoid rule on sinh-spaced nodes around the largest value, halving the step until it settles."""
    centre, width = _peak(f)

    def term(t):
        value = f((centre + 2 * width * t.sinh()).mid()) * 2 * width * t.cosh()
        if not value.is_finite():
            raise Unsettled
        return value

    ends, step = [], arb(0.25)
    total = term(arb(0))
    mass = abs(total)
    for side in (-1, 1):
        taken, negligible = 0, 0
        while negligible < 2:
            taken += 1
            total += (value := term(side * taken * step))
            mass += abs(value)
            negligible = negligible + 1 if taken > 5 and abs(value) < 1e-22 * mass else 0
            if taken > 56:
                raise Unsettled
        ends.append(side * (taken - 1))
    for level in range(1, 7):
        before, step = total * step, step / 2
        total += sum(term(k * step) for k in range(ends[0] * 2**level + 1, ends[1] * 2**level, 2))
        if abs(total * step - before) < 1e-15 * abs(before) + 1e-19 * mass:
            return (total * step).mid()
    raise Unsettled


def _peak(f):
    def height(s):
        value = abs(f(s))
        return value.mid() if value.is_finite() else arb(0)

    centre, width = arb(0), arb(1)
    top = height(centre)
    for _ in range(120):
        sides = sorted(((height(s), s) for s in (centre - width, centre + width)), key=lambda side: side[0])
        if sides[1][0] > top:
            (top, centre), width = sides[1], 2 * width
        elif sides[0][0] < top / 4 and width > 1e-9:
            width /= 2
        else:
            break
        if abs(centre) > 1e5:
            raise Unsettled
    return centre, width
