"""Masks packed 64 variables to a word. Variable j is bit j % 64 of word j // 64."""

from typing import Any

import numpy as np
from numba import types

from .arrays import Bools, Ints, Words
from .jit import compiled_as, kernel


def pack(masks: Bools) -> Words:
    """Pack the last axis of a boolean array."""
    dim = masks.shape[-1]
    octets = np.zeros((*masks.shape[:-1], 8 * ((dim + 63) // 64)), np.uint8)
    octets[..., : (dim + 7) // 8] = np.packbits(masks, axis=-1, bitorder="little")
    return octets.view(np.uint64)


def unpack(masks: Words, dim: int) -> Bools:
    """Undo `pack`."""
    return np.unpackbits(masks.view(np.uint8), axis=-1, count=dim, bitorder="little").view(np.bool_)


def _popcount(_context: Any, _word: Any) -> Any:
    return types.int64(types.uint64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@compiled_as(_popcount)
def ones(word: np.uint64) -> int:
    """Count the ones of a word."""
    return int(word).bit_count()


@kernel
def lowest(word: np.uint64) -> int:
    """Return the position of the lowest one of a word."""
    return ones(~word & (word - np.uint64(1)))


@kernel
def holds(mask: Words, variable: int) -> bool:
    """Tell whether a variable is on."""
    return bool((mask[variable >> 6] >> np.uint64(variable & 63)) & np.uint64(1))


@kernel
def put(mask: Words, variable: int, on: bool) -> None:
    """Turn a variable on or off."""
    shift = np.uint64(variable & 63)
    mask[variable >> 6] = mask[variable >> 6] & ~(np.uint64(1) << shift) | (np.uint64(on) << shift)


@kernel
def list_ones(mask: Words, variables: Ints) -> int:
    """Write the variables that are on, in order, into `variables`; return how many they are."""
    count = 0
    for w in range(len(mask)):
        word = mask[w]
        while word:
            variables[count] = 64 * w + lowest(word)
            count += 1
            word &= word - np.uint64(1)
    return count


@kernel
def list_true(flags: Bools, places: Ints) -> int:
    """Write the places of a few true flags into `places`, which has one to spare; count them."""
    size, count = len(flags), 0
    eights = flags[: size - size % 8].view(np.uint64)
    for block in range((size + 7) // 8):
        if block == len(eights) or eights[block]:
            for i in range(8 * block, min(8 * block + 8, size)):
                places[count] = i
                count += flags[i]
    return count


@kernel
def nth_one(mask: Words, n: int) -> int:
    """Return the n-th variable that is on, counting from 0."""
    w = 0
    while n >= ones(mask[w]):
        n -= ones(mask[w])
        w += 1
    word = mask[w]
    for _ in range(n):
        word &= word - np.uint64(1)
    return 64 * w + lowest(word)


def overlaps(masks: Words, other: Words) -> Ints:
    """Count, for each mask, the ones that it shares with `other`."""
    counts: Ints = np.bitwise_count(masks & other) @ np.ones(len(other), np.int64)
    return counts


@kernel
def differences(masks: Words, other: Words) -> Ints:
    """Count, for each mask, the variables in which it differs from `other`."""
    counts = np.zeros(len(masks), np.int64)
    for i in range(len(masks)):
        for w in range(len(other)):
            counts[i] += ones(masks[i, w] ^ other[w])
    return counts


@kernel
def usage(masks: Words, dim: int) -> Ints:
    """Count, for each variable, the masks that hold it."""
    counts = np.zeros(dim, np.int64)
    variables = np.empty(dim, np.int64)
    for i in range(len(masks)):
        for k in range(list_ones(masks[i], variables)):
            counts[variables[k]] += 1
    return counts
