"""Random masks, and their crossover and mutation, as the sparse algorithms share them.

Where a tournament picks a variable, `merit` is high for variables that are worth having: the lower
merit goes off, the higher goes on.
"""

import math

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.bits import holds, list_ones, nth_one, ones, put
from ...core.jit import kernel
from ...core.selection import winner
from ...core.stream import draw, draw_sites


@kernel
def tournament_among(state: Words, candidates: Words, keys: Floats) -> int:
    """Hold one tournament among a mask's variables. With none, draw nothing and return -1."""
    count = 0
    for word in candidates:
        count += ones(word)
    if count == 0:
        return -1
    a = nth_one(candidates, int(draw(state) * count))
    b = nth_one(candidates, int(draw(state) * count))
    return winner(a, b, keys[a], keys[b])


@kernel
def random_masks(state: Words, count: int, keys: Floats, round_up: bool, spread: bool) -> Words:
    """Make masks from the winners of a random number of tournaments among all variables.

    With `spread`, each mask raises the keys of its variables by 1 for the masks after it.
    """
    dim = len(keys)
    keys = keys.copy()
    won = np.empty(dim)
    masks = np.zeros((count, (dim + 63) // 64), np.uint64)
    for i in range(len(masks)):
        mask = masks[i]
        won[:] = 0
        share = draw(state) * dim
        for _ in range(int(np.ceil(share) if round_up else share)):
            a, b = int(draw(state) * dim), int(draw(state) * dim)
            variable = winner(a, b, keys[a], keys[b])
            put(mask, variable, True)
            won[variable] = 1.0
        if spread:
            for variable in range(dim):
                keys[variable] += won[variable]
    return masks


@kernel
def guided_crossover(state: Words, masks: Words, pool: Ints, guide: Floats) -> Words:
    """MP-MMEA: where the parents differ, a variable is on with the sigmoid of its guide."""
    pairs, words = len(pool) // 2, masks.shape[1]
    children = np.empty((pairs, words), np.uint64)
    chances = np.full(len(guide), -1.0)
    only, variables = np.empty(words, np.uint64), np.empty(len(guide), np.int64)
    for i in range(pairs):
        first, second, child = masks[pool[i]], masks[pool[pairs + i]], children[i]
        for w in range(words):
            child[w] = first[w]
        for from_first in (True, False):
            for w in range(words):
                only[w] = first[w] & ~second[w] if from_first else second[w] & ~first[w]
            for k in range(list_ones(only, variables)):
                j = variables[k]
                if chances[j] < 0:
                    chances[j] = 1 / (1 + math.exp(-guide[j]))
                u = draw(state)
                put(child, j, chances[j] >= u if from_first else chances[j] > u)
    return children


@kernel
def one_bit_crossover(state: Words, masks: Words, pool: Ints, merit: Floats) -> Words:
    """SparseEA: the child is its first parent with one bit of the second."""
    pairs, words = len(pool) // 2, masks.shape[1]
    children = np.empty((pairs, words), np.uint64)
    candidates, demerit = np.empty(words, np.uint64), -merit
    for i in range(pairs):
        first, second, child = masks[pool[i]], masks[pool[pairs + i]], children[i]
        on = draw(state) >= 0.5
        for w in range(words):
            child[w] = first[w]
            candidates[w] = second[w] & ~first[w] if on else first[w] & ~second[w]
        variable = tournament_among(state, candidates, demerit if on else merit)
        if variable >= 0:
            put(child, variable, on)
    return children


@kernel
def one_bit_mutation(
    state: Words, masks: Words, merit: Floats, may_go_off: Words, may_go_on: Words, chance: float
) -> None:
    """Turn one bit of each mask off or on. A `chance` below 1 costs a draw a mask."""
    candidates, demerit = np.empty(masks.shape[1], np.uint64), -merit
    for i in range(len(masks)):
        mask = masks[i]
        if chance < 1 and draw(state) >= chance:
            continue
        on = draw(state) >= 0.5
        for w in range(len(mask)):
            candidates[w] = may_go_on[w] & ~mask[w] if on else may_go_off[w] & mask[w]
        variable = tournament_among(state, candidates, demerit if on else merit)
        if variable >= 0:
            put(mask, variable, on)


@kernel
def flip_by_rate(state: Words, mask: Words, variable: int, rates: Floats) -> None:
    """Turn a variable on with its rate, or off with the complement."""
    on = holds(mask, variable)
    flips = draw(state) < (1 - rates[variable] if on else rates[variable])
    put(mask, variable, on != flips)


@kernel
def rate_mutation(state: Words, masks: Words, rates: Floats) -> None:
    """HHC-MMEA and MSKEA: pick each variable with probability 1/D, and flip it by its rate."""
    size, dim = len(masks), len(rates)
    sites = draw_sites(state, size * dim, 1 / dim)
    # The sites come column by column, and are used row by row.
    first, following = np.full(size, -1), np.empty(len(sites), np.int64)
    for k in range(len(sites) - 1, -1, -1):
        following[k], first[sites[k] % size] = first[sites[k] % size], k
    for row in range(size):
        k = first[row]
        while k >= 0:
            flip_by_rate(state, masks[row], sites[k] // size, rates)
            k = following[k]
