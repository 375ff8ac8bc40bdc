"""An undirected, unweighted graph with named nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Ints
from ..core.errors import InputError


@dataclass(frozen=True, eq=False)
class Graph:
    """Node i's neighbours are `neighbours[starts[i]:starts[i + 1]]`."""

    names: tuple[str, ...]
    starts: Ints
    neighbours: Ints

    @classmethod
    def from_edges(cls, names: Sequence[str], edges: Any) -> "Graph":
        """Make a graph from pairs of node numbers. Direction, repeats and loops are dropped."""
        pairs = np.array(edges, np.int64).reshape(-1, 2)
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        if not len(pairs):
            raise InputError("The graph has no edge between two different nodes.")
        pairs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0)
        starts = np.searchsorted(pairs[:, 0], np.arange(len(names) + 1))
        return cls(tuple(names), starts, np.ascontiguousarray(pairs[:, 1]))

    @classmethod
    def from_matrix(cls, source: Any) -> "Graph":
        """Make a graph from an adjacency matrix. Its nodes count from 0."""
        from scipy import sparse

        try:
            matrix = sparse.coo_array(
                source if sparse.issparse(source) else np.array(source, float)
            )
        except (TypeError, ValueError):
            raise InputError("A graph must be a file's path or an adjacency matrix.") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"An adjacency matrix must be square, not of shape {matrix.shape}.")
        names = [str(node) for node in range(matrix.shape[0])]
        return cls.from_edges(names, np.transpose(matrix.nonzero()))

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.names)

    def matrix(self) -> Any:
        """Return the sparse adjacency matrix."""
        from scipy import sparse

        parts = np.ones(len(self.neighbours)), self.neighbours, self.starts
        return sparse.csr_array(parts, shape=(self.size, self.size))
