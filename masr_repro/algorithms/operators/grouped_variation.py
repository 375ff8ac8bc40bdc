"""Polynomial mutation that treats variables in groups.

AC-MMEA groups them by how many children use them, and MMEA-ARM by their values in each child.
"""

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.jit import kernel
from ...core.roots import ROOT, roots
from ...core.stream import draw_at, draw_many, draw_sites


@kernel
def mutate_by_tier(
    state: Words, children: Floats, lower: Floats, upper: Floats, tiers: Ints, chances: Floats
) -> None:
    """Mutate the variables of tier t with probability `chances[t]`, by distribution index 0.5."""
    for child in children:
        _clip(child, lower, upper)
    for tier, chance in enumerate(chances):
        sites = draw_sites(state, children.size, chance)
        numbers = draw_at(state, children.size, sites)
        for k, site in enumerate(sites):
            j, i = divmod(site, len(children))
            if tiers[j] == tier and upper[j] > lower[j]:
                x, u = children[i, j], numbers[k]
                root = _radicand(x, u, lower[j], upper[j], 1.5) ** (1 / 1.5)
                x += (upper[j] - lower[j]) * (root - 1 if u <= 0.5 else 1 - root)
                # The original clips before each tier, and not after the last.
                children[i, j] = x if tier == len(chances) - 1 else min(max(x, lower[j]), upper[j])


@kernel
def mutate_one_quarter(
    state: Words, children: Floats, ordered: Floats, lower: Floats, upper: Floats
) -> None:
    """Mutate a quarter of each child's variables, all by one random number.

    The quarters are cut from `ordered`, the child's sorted values. The last takes the remainder.
    """
    size, dim = children.shape
    quarters, numbers = draw_many(state, size), draw_many(state, size)
    chosen, bases, results = np.empty(dim + 1, np.int64), np.empty(dim), np.empty(dim)
    powers = np.full(dim, ROOT)
    for i, child in enumerate(children):
        quarter, u = int(4 * quarters[i]), numbers[i]
        start = quarter * (dim // 4)
        stop = dim if quarter == 3 else start + dim // 4
        _ranked_between(child, ordered[i], start, stop, chosen)
        _clip(child, lower, upper)
        for k in range(stop - start):
            j = chosen[k]
            bases[k] = _radicand(child[j], u, lower[j], upper[j], 21.0)
        roots(bases, powers, results, stop - start)
        for k in range(stop - start):
            j = chosen[k]
            if upper[j] > lower[j]:
                child[j] += (upper[j] - lower[j]) * (results[k] - 1 if u <= 0.5 else 1 - results[k])


@kernel
def _ranked_between(values: Floats, ordered: Floats, start: int, stop: int, found: Ints) -> None:
    """List the variables that a stable sort puts in the places from `start` up to `stop`."""
    if start == stop:
        return
    low, high = ordered[start], ordered[stop - 1]
    count = 0
    for j in range(len(values)):
        found[count] = j
        count += (values[j] >= low) & (values[j] <= high)
    # Values equal to `low` may lie before `start`, and values equal to `high` beyond `stop`.
    early, last = 0, 1
    while early < start and ordered[start - early - 1] == low:
        early += 1
    while last < stop - start and ordered[stop - last - 1] == high:
        last += 1
    kept = 0
    for k in range(count if count > stop - start else 0):
        value = values[found[k]]
        if value == low and early:
            early -= 1
        elif value < high or last:
            last -= value == high
            found[kept] = found[k]
            kept += 1


@kernel
def _radicand(x: float, u: float, low: float, high: float, power: float) -> float:
    """Return the number whose root gives polynomial mutation its step."""
    if u <= 0.5:
        return float(2 * u + (1 - 2 * u) * (1 - (x - low) / (high - low)) ** power)
    return float(2 * (1 - u) + 2 * (u - 0.5) * (1 - (high - x) / (high - low)) ** power)


@kernel
def _clip(values: Floats, lower: Floats, upper: Floats) -> None:
    for j in range(len(values)):
        values[j] = min(max(values[j], lower[j]), upper[j])
