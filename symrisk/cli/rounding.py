"""Numbers as a table shows them."""

import math


def shown(value: float, digits: int = 5) -> str:
    """`digits` significant digits. Large amounts are written out and grouped, not as powers of ten."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "infinite" if value > 0 else "-infinite"
    if value == 0 or not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
