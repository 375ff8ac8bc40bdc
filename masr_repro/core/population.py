"""Populations as arrays: plain ones, and sparse ones in which a solution is reals times mask."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from .arrays import Floats, Ints, Words
from .bits import overlaps, unpack
from .jit import kernel
from .selection import Ranking
from .space import Space


class Solutions(Protocol):
    """What an algorithm reports each generation: one row a solution."""

    @property
    def decs(self) -> Floats: ...
    @property
    def objs(self) -> Floats: ...
    @property
    def cons(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Population:
    """Evaluated solutions, one in each row. `Run.evaluate` returns them, and `search` yields them.

    Parameters
    ----------
    decs
        The decision variables, of shape (n, D).
    objs
        The objectives, of shape (n, M). All are minimised.
    cons
        The constraints, of shape (n, C). A solution is feasible if none is above 0.

    Examples
    --------
    >>> population = Population(np.eye(3), np.ones((3, 2)), np.zeros((3, 0)))
    >>> len(population)
    3
    """

    decs: Floats
    objs: Floats
    cons: Floats

    def __len__(self) -> int:
        return len(self.objs)

    def take(self, rows: Ints) -> "Population":
        """Return some of the solutions.

        Parameters
        ----------
        rows
            Their indices, or one boolean for each solution.

        Examples
        --------
        >>> population = Population(np.eye(3), np.ones((3, 2)), np.zeros((3, 0)))
        >>> population.take([2]).decs
        array([[0., 0., 1.]])
        """
        return Population(self.decs[rows], self.objs[rows], self.cons[rows])

    def join(self, other: Solutions) -> "Population":
        """Return these solutions followed by others.

        Parameters
        ----------
        other
            A population of the same problem.

        Examples
        --------
        >>> population = Population(np.eye(3), np.ones((3, 2)), np.zeros((3, 0)))
        >>> len(population.join(population))
        6
        """
        return Population(
            np.concatenate([self.decs, other.decs]),
            np.concatenate([self.objs, other.objs]),
            np.concatenate([self.cons, other.cons]),
        )


class DeferredRows(Protocol):
    """Real vectors that are computed only for the solutions that survive."""

    def write(self, target: Floats, rows: Ints) -> None:
        """Put row `rows[k]` in `target[k]`, wherever there is such a row."""


class Batch(NamedTuple):
    """Sparse solutions that are evaluated and not yet ranked."""

    reals: Floats | DeferredRows
    masks: Words
    objs: Floats
    cons: Floats


class Ranked(NamedTuple):
    """Sparse solutions that came through a selection."""

    reals: Floats
    masks: Words
    objs: Floats
    cons: Floats
    fronts: Ints
    crowding: Floats

    @property
    def size(self) -> int:
        """The number of solutions."""
        return len(self.objs)

    def take(self, rows: Ints) -> "Ranked":
        """Return the given rows."""
        return Ranked._make(array[rows] for array in self)


class Merged:
    """Several sparse populations seen as one, without copying their real vectors.

    The sparse algorithms yield it, so it has the public members of a `Population`.
    """

    def __init__(self, space: Space, parts: Sequence[Batch | Ranked]) -> None:
        self._space, self._parts = space, tuple(parts)
        self.masks: Words = np.concatenate([part.masks for part in parts])
        self.objs: Floats = np.concatenate([part.objs for part in parts])
        self.cons: Floats = np.concatenate([part.cons for part in parts])

    def __len__(self) -> int:
        return len(self.objs)

    @property
    def reals(self) -> Floats:
        """The real vectors, with the values that the masks hide."""
        return self._reals(np.arange(len(self)))

    @cached_property
    def decs(self) -> Floats:
        """The solutions themselves."""
        return self._space.repair(self.reals * unpack(self.masks, self._space.dim))

    def take(self, rows: Ints) -> Population:
        """Return some of the solutions."""
        return Population(self.decs, self.objs, self.cons).take(rows)

    def join(self, other: Solutions) -> Population:
        """Return these solutions followed by others."""
        return Population(self.decs, self.objs, self.cons).join(other)

    def penalised(self, avoid: Words | None) -> Floats:
        """Return the objectives, and as one more the overlap with the mask `avoid`, if any."""
        if avoid is None:
            return self.objs
        return np.concatenate([self.objs, overlaps(self.masks, avoid)[:, None]], axis=1)

    def keep(self, ranking: Ranking) -> Ranked:
        """Return the survivors of a selection."""
        rows = ranking.rows
        masks, objs, cons = self.masks.take(rows, 0), self.objs.take(rows, 0), self.cons[rows]
        return Ranked(self._reals(rows), masks, objs, cons, ranking.fronts, ranking.crowding)

    def _reals(self, rows: Ints) -> Floats:
        reals = np.empty((len(rows), self._space.dim))
        for part in self._parts:
            if isinstance(part.reals, np.ndarray):
                _copy_rows(reals, rows, part.reals)
            else:
                part.reals.write(reals, rows)
            rows = rows - len(part.objs)
        return reals


@kernel
def _copy_rows(target: Floats, rows: Ints, source: Floats) -> None:
    for slot, row in enumerate(rows):
        if 0 <= row < len(source):
            to, origin = target[slot], source[row]
            for j in range(len(to)):
                to[j] = origin[j]
