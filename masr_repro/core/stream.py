"""MATLAB's `rng(seed, 'twister')` stream: MT19937, 53 bits a number.

The state is one array, so that kernels can draw from it. It holds a stretch of the untempered
sequence, two 32-bit words to an element, and last the position of the next number. A number is
tempered only when it is used, which makes skipping cheap.
"""

import numpy as np

from .arrays import Bools, Floats, Ints, Words
from .bits import list_true
from .errors import whole_number
from .jit import inlined_kernel, kernel

MAX_SEED = 2**32 - 1

_HISTORY = 312  # elements that the recurrence looks back
_FRESH = 2112  # elements made at a time; with the history they fit in the L1 cache
_STRETCH = 192  # words that can be made at once, since none needs any of the 226 before it
_END = _HISTORY + _FRESH
_NO_SITES = np.empty(0, np.int64)


class Stream:
    """The random numbers of one run. Matrices fill column by column, as in MATLAB."""

    def __init__(self, seed: int) -> None:
        word = whole_number("The seed", seed, 0, MAX_SEED) or 5489
        words = []
        for index in range(1, 2 * _HISTORY + 1):
            words.append(word)
            word = (1812433253 * (word ^ (word >> 30)) + index) & 0xFFFFFFFF
        self.state: Words = np.zeros(_END + 1, np.uint64)
        self.state[_FRESH:_END] = np.array(words, np.uint32).view(np.uint64)
        self.state[_END] = _END

    def number(self) -> float:
        """Draw one number from [0, 1), as `rand` does."""
        return draw(self.state)

    def rand(self, rows: int, columns: int) -> Floats:
        """Draw a matrix, as `rand(rows, columns)` does."""
        return draw_many(self.state, rows * columns).reshape(columns, rows).T

    def below(self, chance: float, rows: int, columns: int) -> Bools:
        """Draw `rand(rows, columns) < chance`."""
        return draw_below(self.state, rows * columns, chance).reshape(columns, rows).T

    def indices(self, size: int, rows: int, columns: int) -> Ints:
        """Draw `randi(size, rows, columns) - 1`."""
        return (self.rand(rows, columns) * size).astype(np.int64)

    def permutation(self, size: int) -> Ints:
        """Draw `randperm(size) - 1`."""
        return np.argsort(draw_many(self.state, size), kind="stable")

    def skip(self, count: int) -> None:
        """Pass over numbers that the original draws and never uses."""
        draw_at(self.state, count, _NO_SITES)


@kernel
def _refill(state: Words) -> None:
    for i in range(_HISTORY):
        state[i] = state[_FRESH + i]
    words, u32 = state.view(np.uint32), np.uint32  # 32-bit throughout, for the widest vectors
    for start in range(0, 2 * _FRESH, _STRETCH):
        old = words[start:]
        for i in range(_STRETCH):
            joined = u32((old[i] & u32(0x80000000)) | (old[i + 1] & u32(0x7FFFFFFF)))
            twist = u32(u32(-np.int32(joined & u32(1))) & u32(0x9908B0DF))
            old[i + 624] = old[i + 397] ^ u32(joined >> u32(1)) ^ twist
    state[_END] = _HISTORY


@kernel
def _take(state: Words, most: int) -> tuple[int, int]:
    """Claim up to `most` elements of the state; return where they start and how many they are."""
    if state[_END] == _END:
        _refill(state)
    start = int(np.int64(state[_END]))
    count = min(most, _END - start)
    state[_END] = start + count
    return start, count


@kernel
def _uniform(pair: np.uint64) -> float:
    """Temper both words of an element at once, and join 27 and 26 of their bits."""
    pair ^= (pair >> np.uint64(11)) & np.uint64(0x001FFFFF001FFFFF)
    pair ^= (pair << np.uint64(7)) & np.uint64(0x9D2C56809D2C5680)
    pair ^= (pair << np.uint64(15)) & np.uint64(0xEFC60000EFC60000)
    pair ^= (pair >> np.uint64(18)) & np.uint64(0x00003FFF00003FFF)
    bits = ((pair & np.uint64(0xFFFFFFE0)) << np.uint64(21)) | (pair >> np.uint64(38))
    return float(np.int64(bits)) * 2.0**-53


@kernel
def _leading_bits(pair: np.uint64) -> np.uint32:
    """Return the first 27 bits of an element's number, which take only its first word."""
    u32 = np.uint32
    word = u32(pair)
    word = u32(word ^ u32(word >> u32(11)))
    word = u32(word ^ u32(u32(word << u32(7)) & u32(0x9D2C5680)))
    word = u32(word ^ u32(u32(word << u32(15)) & u32(0xEFC60000)))
    return u32(u32(word ^ u32(word >> u32(18))) >> u32(5))


@inlined_kernel
def draw(state: Words) -> float:
    """Draw the next number."""
    if state[_END] == _END:
        _refill(state)
    position = state[_END]
    state[_END] = position + np.uint64(1)
    return _uniform(state[position])


@kernel
def draw_many(state: Words, total: int) -> Floats:
    """Draw the next `total` numbers."""
    numbers = np.empty(total)
    done = 0
    while done < total:
        start, count = _take(state, total - done)
        source, target = state[start:], numbers[done:]
        for i in range(count):
            target[i] = _uniform(source[i])
        done += count
    return numbers


@kernel
def draw_below(state: Words, total: int, chance: float) -> Bools:
    """Tell for each of the next `total` numbers whether it is below `chance`."""
    flags = np.empty(total, np.bool_)
    limit = np.uint32(min(max(chance, 0.0), 1.0) * 2.0**27)
    done = 0
    while done < total:
        start, count = _take(state, total - done)
        source, target = state[start:], flags[done:]
        undecided = False
        for i in range(count):
            leading = _leading_bits(source[i])
            target[i] = leading < limit
            undecided |= leading == limit
        for i in range(count if undecided else 0):
            target[i] = _uniform(source[i]) < chance
        done += count
    return flags


@kernel
def draw_sites(state: Words, total: int, chance: float) -> Ints:
    """Return the positions, among the next `total` numbers, of those below a small `chance`."""
    flags = draw_below(state, total, chance)
    count = 0
    for i in range(total):
        count += flags[i]
    sites = np.empty(count + 1, np.int64)
    return sites[: list_true(flags, sites)]


@kernel
def draw_at(state: Words, total: int, sites: Ints) -> Floats:
    """Pass over the next `total` numbers, and return only those at the ascending `sites`."""
    numbers = np.empty(len(sites))
    done = found = 0
    while done < total:
        start, count = _take(state, total - done)
        while found < len(sites) and sites[found] < done + count:
            numbers[found] = _uniform(state[start + sites[found] - done])
            found += 1
        done += count
    return numbers
