"""The decision space, which is all that an algorithm knows of a problem."""

import numpy as np

from .arrays import Bools, Floats, Ints, Words
from .bits import pack
from .jit import kernel
from .stream import Stream


class Space:
    """Bounds, and which variables are real, integer and binary.

    `scalar_bounds` marks a problem whose bounds PlatEMO leaves as single numbers: its algorithms
    then draw one number for a whole row.
    """

    #: The integer variables that stand for a list of values, and so need not have an order.
    listed: Ints = np.empty(0, np.int64)

    def __init__(
        self, lower: Floats, upper: Floats, integer: Bools, binary: Bools, scalar_bounds: bool
    ) -> None:
        self.lower, self.upper, self.scalar_bounds = lower, upper, scalar_bounds
        self.dim = len(lower)
        self.real: Ints = np.flatnonzero(~integer & ~binary)
        self.integer: Ints = np.flatnonzero(integer)
        self.binary: Ints = np.flatnonzero(binary)
        self.all_real = len(self.real) == self.dim
        self.all_binary = len(self.binary) == self.dim
        self.everything: Words = pack(np.ones(self.dim, np.bool_))
        self._whole = integer | binary

    def repair(self, decs: Floats) -> Floats:
        """Clip to the bounds, and round integer and binary variables half away from zero."""
        return _repaired(np.ascontiguousarray(decs), self.lower, self.upper, self._whole)

    def stretch(self, numbers: Floats, columns: Ints | slice = slice(None)) -> Floats:
        """Map numbers in [0, 1) into the bounds, in the arithmetic of `unifrnd`."""
        low, high = self.lower[columns] / 2, self.upper[columns] / 2
        return np.ascontiguousarray((low + high) + (high - low) * (2 * numbers - 1))

    def random_reals(self, stream: Stream, count: int) -> Floats:
        """Draw real vectors as PlatEMO's sparse algorithms do."""
        return self.stretch(stream.rand(count, 1 if self.scalar_bounds else self.dim))

    def random_solutions(self, stream: Stream, count: int) -> Floats:
        """Draw solutions as PlatEMO's `Initialization` does: one kind of variable at a time."""
        decs = np.empty((count, self.dim))
        for columns in (self.real, self.integer):
            decs[:, columns] = self.stretch(stream.rand(count, len(columns)), columns)
        decs[:, self.binary] = ~stream.below(0.5, count, len(self.binary))
        return decs


@kernel
def _repaired(decs: Floats, lower: Floats, upper: Floats, whole: Bools) -> Floats:
    result = np.empty_like(decs)
    rounds = whole.any()
    for i in range(len(decs)):
        source, row = decs[i], result[i]
        for j in range(len(row)):
            row[j] = max(min(source[j], upper[j]), lower[j])
        for j in range(len(row) if rounds else 0):
            truncated = np.trunc(row[j])
            away = truncated + np.trunc(2 * (row[j] - truncated))
            row[j] = away if whole[j] else row[j]
    return result
