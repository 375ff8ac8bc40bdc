"""Simulated binary crossover and polynomial mutation, as PlatEMO's `OperatorGA` applies them.

Crossover always happens, a variable mutates with probability 1/D, and both distribution indices
are 20.
"""

import numpy as np

from .arrays import Bools, Floats, Ints, Words
from .bits import holds, list_ones
from .jit import kernel
from .roots import ROOT, roots
from .space import Space
from .stream import Stream, draw_at, draw_below, draw_many, draw_sites, skip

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
        draws = _draw(stream.state, pairs, self.size, parents.shape[1], chance)
        self._recipe = (parents, pool, *bounds, *draws, self.size)
        self._dim = parents.shape[1]

    def masked(self, masks: Words) -> Floats:
        """Return every child, with zeros where its mask is off."""
        children = np.zeros((self.size, self._dim))
        _breed(children, np.arange(self.size), masks, *self._recipe)
        return children

    def write(self, target: Floats, rows: Ints) -> None:
        """Put child `rows[k]` in `target[k]`, wherever there is such a child."""
        _breed(target, rows, _NO_MASKS, *self._recipe)

    def whole(self) -> Floats:
        """Return every child."""
        children = np.empty((self.size, self._dim))
        self.write(children, np.arange(self.size))
        return children


_NO_MASKS = np.empty((0, 0), np.uint64)


def breed(
    stream: Stream, space: Space, parents: Floats, pool: Ints, *, twins: bool = False
) -> Offspring | Floats:
    """Make one child a pair (`OperatorGAhalf`), or with `twins` two (`OperatorGA`)."""
    numeric = np.concatenate([space.real, space.integer])

    def chance(count: int) -> float:
        return count / space.dim / count if twins else 1 / count

    if space.all_real:
        brood = Offspring(
            stream, parents, pool, (space.lower, space.upper), chance(space.dim), twins
        )
        return brood.whole() if twins else brood
    pairs = len(pool) // 2
    children = np.empty((2 * pairs if twins else pairs, space.dim))
    if len(numeric):
        bounds = space.lower[numeric], space.upper[numeric]
        part = parents.take(numeric, axis=1)
        brood = Offspring(stream, part, pool, bounds, chance(len(numeric)), twins)
        children[:, numeric] = brood.whole()
    if count := len(space.binary):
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
    sites = draw_sites(stream.state, reals.size, 1 / space.dim)
    numbers = draw_at(stream.state, reals.size, sites)
    slots = np.arange(len(reals))
    _mutate_sites(reals, slots, _NO_MASKS, space.lower, space.upper, sites, numbers)
    return reals


def crossover(state: Words, parents: Floats, pool: Ints) -> Floats:
    """Make one child a pair by crossover alone. The children may leave the bounds."""
    pairs, dim = len(pool) // 2, parents.shape[1]
    children, unbounded = np.empty((pairs, dim)), (np.full(dim, -np.inf), np.full(dim, np.inf))
    draws, no_sites = _draw_crossover(state, pairs, dim), (np.empty(0, np.int64), np.empty(0))
    recipe = (parents, pool, *unbounded, *draws, *no_sites, pairs)
    _breed(children, np.arange(pairs), _NO_MASKS, *recipe)
    return children


@kernel
def _draw_crossover(state: Words, pairs: int, dim: int) -> tuple[Floats, Bools, Bools]:
    spreads = draw_many(state, pairs * dim)
    positive = draw_below(state, pairs * dim, 0.5)
    uncrossed = draw_below(state, pairs * dim, 0.5)
    skip(state, pairs)  # whether each pair crosses at all, which it always does
    return spreads, positive, uncrossed


@kernel
def _draw(
    state: Words, pairs: int, size: int, dim: int, chance: float
) -> tuple[Floats, Bools, Bools, Ints, Floats]:
    spreads, positive, uncrossed = _draw_crossover(state, pairs, dim)
    sites = draw_sites(state, size * dim, chance)
    return spreads, positive, uncrossed, sites, draw_at(state, size * dim, sites)


@kernel
def _breed(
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
    sites: Ints,
    numbers: Floats,
    size: int,
) -> None:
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
    _mutate_sites(target, slots, masks, lower, upper, sites, numbers)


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
        if u <= 0.5:
            room = (1 - (x - lower[j]) / width) ** _POWER
            step = (2 * u + (1 - 2 * u) * room) ** (1 / _POWER) - 1
        else:
            room = (1 - (upper[j] - x) / width) ** _POWER
            step = 1 - (2 * (1 - u) + 2 * (u - 0.5) * room) ** (1 / _POWER)
        target[slots[child], j] = x + width * step
