"""The exact power of the log-ratio test, summed over both binomials."""

from typing import Any

import numpy as np
from scipy.stats import binom

from salmon_calc._sizing import critical_z
from salmon_calc.allocation._equations import Comparison

_TAIL = 1e-15

#: The sum takes every count of transported adults up to this many; beyond, evenly spaced ones.
#: That needs over 300 million fish, where neighbouring terms are all but equal.
_MOST_TERMS = 100_000


def _likely(released: int, rate: float) -> tuple[int, int]:
    """The fewest and most adults worth counting. A count of 0 never rejects."""
    fewest = max(1, int(binom.ppf(_TAIL, released, rate)))
    return fewest, max(fewest, int(binom.isf(_TAIL, released, rate)))


def exact_power(comparison: Comparison, transported: int, inriver: int) -> float:
    """The chance that the log ratio lies more than z estimated SEs from zero.

    For each count x of transported adults, the counts y of in-river adults that reject form two
    tails, whose ends bisection finds. The statistic can cross a critical value upwards only
    where y(1 − y/N) ≤ z²/4, so those few values of y are tested one by one.
    """
    z, rate = critical_z(comparison.alpha), comparison.sar_inriver
    fewest, most = _likely(transported, comparison.sar_transport)
    stride = 1 + (most - fewest) // _MOST_TERMS
    x = np.arange(fewest, most + 1, stride, dtype=float)

    def rejects(y: Any, side: int) -> Any:
        se = np.sqrt((1 / x - 1 / transported) + (1 / y - 1 / inriver))
        return side * np.log((x / transported) / (y / inriver)) > z * se

    chance = np.zeros_like(x)
    first, last = _likely(inriver, rate)
    while first <= last:
        edges = [y for y in (first, last) if y * (1 - y / inriver) <= z**2 / 4]
        if not edges:
            break
        chance += binom.pmf(edges[0], inriver, rate) * (
            rejects(edges[0], 1) | rejects(edges[0], -1)
        )
        first, last = (first + 1, last) if edges[0] == first else (first, last - 1)

    def tail_end(start: int, stop: int, side: int) -> Any:
        """Going from ``start`` towards ``stop``, the last y that rejects (else ``start``)."""
        inside, outside = np.full_like(x, start), np.full_like(x, stop)
        while np.any(open_ := abs(outside - inside) > 1):
            middle = np.clip((inside + outside) // 2, first, last)
            yes = rejects(middle, side)
            inside = np.where(open_ & yes, middle, inside)
            outside = np.where(open_ & ~yes, middle, outside)
        return inside

    if first <= last:
        below, above = tail_end(first - 1, last + 1, 1), tail_end(last + 1, first - 1, -1)
        chance += binom.cdf(below, inriver, rate) - binom.cdf(first - 1, inriver, rate)
        chance += binom.cdf(last, inriver, rate) - binom.cdf(above - 1, inriver, rate)
    return min(1.0, float(stride * binom.pmf(x, transported, comparison.sar_transport) @ chance))
