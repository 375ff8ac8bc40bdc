"""Simulated binary crossover and polynomial mutation, as PlatEMO's `OperatorGA` applies them.

Crossover always happens, a variable mutates with probability 1/D, and both distribution indices
are 20. AC-MMEA and MMEA-ARM mutate variables in groups instead.
"""

import numpy as np

from .arrays import Bools, Floats, Ints, Words
from .bits import holds, list_ones
from .jit import kernel
from .space import Space
from .stream import Stream, draw_at, draw_below, draw_many, draw_sites
from .vector_math import ROOT, roots

_POWER = 21.0  # distribution index + 1


class Offspring:
    """Children whose random numbers are drawn, and whose values are computed when asked for.

    A sparse algorithm needs a child's masked-off values only if the child survives, and each
    costs a root. The first half of `pool` mates with the second. Twins come only `whole`.
    """

    def __init__(
        self,
        stream: Stream,
        parents: Floats,
        pool: Ints,
        bounds: tuple[Floats, Floats],
        chance: float,
        twins: bool = False,
    ) -> None:
        pairs = len(pool) // 2
        self.size = 2 * pairs if twins else pairs
        self._dim = parents.shape[1]
        self._parents, self._pool, self._bounds = parents, pool, bounds
        self._crossover = _draw_crossover(stream, pairs, self._dim)
        self._mutation = _draw_mutation(stream, self.size * self._dim, chance)

    def masked(self, masks: Words) -> Floats:
        """Return every child, with zeros where its mask is off."""
        children = np.zeros((self.size, self._dim))
        self._compute(children, np.arange(self.size), masks)
        return children

    def write(self, target: Floats, rows: Ints) -> None:
        """Put child `rows[k]` in `target[k]`, wherever there is such a child."""
        self._compute(target, rows, _NO_MASKS)

    def whole(self) -> Floats:
        """Return every child."""
        children = np.empty((self.size, self._dim))
        self.write(children, np.arange(self.size))
        return children

    def _compute(self, target: Floats, rows: Ints, masks: Words) -> None:
        lower, upper = self._bounds
        parents, pool, draws = self._parents, self._pool, self._crossover
        slots = _cross(target, rows, masks, parents, pool, lower, upper, *draws, self.size)
        _mutate_sites(target, slots, masks, lower, upper, *self._mutation)


def _draw_crossover(stream: Stream, pairs: int, dim: int) -> tuple[Floats, Bools, Bools]:
    """Draw, for each pair and variable, a spread, its sign and whether it stays uncrossed."""
    spreads = draw_many(stream.state, pairs * dim)
    positive = draw_below(stream.state, pairs * dim, 0.5)
    uncrossed = draw_below(stream.state, pairs * dim, 0.5)
    stream.skip(pairs)  # whether each pair crosses at all, which it always does
    return spreads, positive, uncrossed


def _draw_mutation(stream: Stream, total: int, chance: float) -> tuple[Ints, Floats]:
    """Return which of `total` values mutate, and a random number for each of those."""
    [sites] = draw_below(stream.state, total, chance).nonzero()
    return sites, draw_at(stream.state, total, sites)


_NO_MASKS = np.empty((0, 0), np.uint64)


def breed(
    stream: Stream, space: Space, parents: Floats, pool: Ints, *, twins: bool = False
) -> Offspring | Floats:
    """Make one child a pair (`OperatorGAhalf`), or with `twins` two (`OperatorGA`)."""
    numeric = np.concatenate([space.real, space.integer])

    def chance(count: int) -> float:
        return count / space.dim / count if twins else 1 / count

    if space.all_real:
        bounds = space.lower, space.upper
        offspring = Offspring(stream, parents, pool, bounds, chance(space.dim), twins)
        return offspring.whole() if twins else offspring
    pairs = len(pool) // 2
    children = np.empty((2 * pairs if twins else pairs, space.dim))
    if len(numeric):
        bounds = space.lower[numeric], space.upper[numeric]
        part = parents.take(numeric, axis=1)
        offspring = Offspring(stream, part, pool, bounds, chance(len(numeric)), twins)
        children[:, numeric] = offspring.whole()
    count = len(space.binary)
    if count:
        part = parents.take(space.binary, axis=1)
        first, second = part[pool[:pairs]], part[pool[pairs : 2 * pairs]]
        swap = stream.below(0.5, pairs, count)
        stream.skip(pairs)
        mixed = np.where(swap, second, first)
        if twins:
            mixed = np.vstack([mixed, np.where(swap, first, second)])
        flip = stream.below(chance(count), len(mixed), count)
        children[:, space.binary] = np.where(flip, mixed == 0, mixed)
    return children


def computed(children: Offspring | Floats) -> Floats:
    """Return all values of what `breed` made."""
    return children.whole() if isinstance(children, Offspring) else children


def mutate(stream: Stream, space: Space, reals: Floats) -> Floats:
    """Clip to the bounds, and apply polynomial mutation alone."""
    reals = np.ascontiguousarray(np.clip(reals, space.lower, space.upper))
    sites, numbers = _draw_mutation(stream, reals.size, 1 / space.dim)
    slots = np.arange(len(reals))
    _mutate_sites(reals, slots, _NO_MASKS, space.lower, space.upper, sites, numbers)
    return reals


def crossover(stream: Stream, parents: Floats, pool: Ints) -> Floats:
    """Make one child a pair by crossover alone. The children may leave the bounds."""
    pairs, dim = len(pool) // 2, parents.shape[1]
    children = np.empty((pairs, dim))
    lower, upper = np.full(dim, -np.inf), np.full(dim, np.inf)
    draws = _draw_crossover(stream, pairs, dim)
    _cross(children, np.arange(pairs), _NO_MASKS, parents, pool, lower, upper, *draws, pairs)
    return children


@kernel
def _cross(
    target: Floats,
    rows: Ints,
    masks: Words,
    parents: Floats,
    pool: Ints,
    lower: Floats,
    upper: Floats,
    spreads: Floats,
    positive: Bools,
    uncrossed: Bools,
    size: int,
) -> Ints:
    """Put child `rows[k]` in `target[k]`. Return the k of each of the `size` children, or -1."""
    dim, pairs = parents.shape[1], len(pool) // 2
    slots = np.full(size, -1)
    for slot, child in enumerate(rows):
        if 0 <= child < size:
            slots[child] = slot
    wanted, crossed = np.arange(dim), np.empty(dim + 1, np.uint64)
    bases, powers, signs, betas = np.empty(dim), np.empty(dim), np.empty(dim), np.empty(dim)
    for pair in range(pairs):
        if slots[pair] < 0:
            continue
        a, b = parents[pool[pair]], parents[pool[pairs + pair]]
        listed = list_ones(masks[pair], wanted) if len(masks) else dim
        # Unsigned indices spare Numba its test for negative ones.
        first, step, count = np.uint64(pair), np.uint64(pairs), 0
        for k in range(listed):
            j = np.uint64(wanted[k])
            crossed[np.uint64(count)] = j
            count += (a[j] != b[j]) > uncrossed[first + j * step]
        for k in range(count):
            u = spreads[first + crossed[k] * step]
            bases[k], powers[k] = min(2 * u, 2 - 2 * u), np.copysign(ROOT, 0.5 - u)
            signs[k] = 2 * positive[first + crossed[k] * step] - 1
        roots(bases, powers, betas, count)
        for child in range(pair, size, pairs):  # twins lie on either side, and share the roots
            row, side = target[slots[child]], 1.0 if child == pair else -1.0
            if len(masks):
                for k in range(listed):
                    j = np.uint64(wanted[k])
                    row[j] = _blend(a[j], b[j], side, lower[j], upper[j])
            else:
                for k in range(dim):
                    row[k] = _blend(a[k], b[k], side, lower[k], upper[k])
            for k in range(count):
                j = crossed[k]
                row[j] = _blend(a[j], b[j], side * signs[k] * betas[k], lower[j], upper[j])
    return slots


@kernel
def _blend(a: float, b: float, beta: float, low: float, high: float) -> float:
    return min(max((a + b) / 2 + beta * (a - b) / 2, low), high)


@kernel
def _mutate_sites(
    target: Floats,
    slots: Ints,
    masks: Words,
    lower: Floats,
    upper: Floats,
    sites: Ints,
    numbers: Floats,
) -> None:
    for k, site in enumerate(sites):
        j, child = divmod(site, len(slots))
        width = upper[j] - lower[j]
        if slots[child] < 0 or width == 0 or (len(masks) and not holds(masks[child], j)):
            continue
        u, x = numbers[k], target[slots[child], j]
        root = _radicand(x, u, lower[j], upper[j], _POWER) ** (1 / _POWER)
        target[slots[child], j] = x + width * (root - 1 if u <= 0.5 else 1 - root)


@kernel
def mutate_by_tier(
    state: Words, children: Floats, lower: Floats, upper: Floats, tiers: Ints, chances: Floats
) -> None:
    """AC-MMEA: mutate the variables of tier t with probability `chances[t]` and index 0.5."""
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
    """MMEA-ARM: mutate a quarter of each child's variables, all by one random number.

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
            bases[k] = _radicand(child[j], u, lower[j], upper[j], _POWER)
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
