"""Critical node detection, as PlatEMO's `Sparse_CN` defines it."""

from typing import Any, Unpack

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.jit import kernel
from ...files.graphs import as_graph
from ...files.input_file import Options
from ..problem import BinaryProblem


class CriticalNodes(BinaryProblem):
    """Delete few nodes, and leave few pairs connected. Both objectives are shares.

    Parameters
    ----------
    graph
        A file in one of the usual formats, or an adjacency matrix.
    **options
        `encoding`, `format`, `header`, `columns`, `ignore` and `drop_incomplete` settle how a file
        is read. The attribute `read` tells what was found.

    Examples
    --------
    >>> path = CriticalNodes([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    >>> path.evaluate(np.array([[0, 1, 0]])).round(2)
    array([[0.33, 0.  ]])
    """

    scalar_bounds = True
    objective_names = "share of nodes deleted", "share of pairs connected"
    variable_noun = "deleted node"

    def __init__(self, graph: Any, *, name: str = "CN", **options: Unpack[Options]) -> None:
        self.graph, self.read = as_graph(graph, options)
        super().__init__(self.graph.size, name, self.graph.names)
        self._whole = self._pairs(np.zeros((1, self.dim), np.bool_))[0]

    def evaluate(self, decs: Floats) -> Floats:
        """Return the share of nodes deleted, and the share of connected pairs that remain."""
        deleted = self._chosen(decs)
        return np.column_stack([deleted.sum(axis=1) / self.dim, self._pairs(deleted) / self._whole])

    def _pairs(self, deleted: Bools) -> Ints:
        return _connected_pairs(deleted, self.graph.starts, self.graph.neighbours)


@kernel
def _connected_pairs(deleted: Bools, starts: Ints, neighbours: Ints) -> Ints:
    pairs, queue = np.zeros(len(deleted), np.int64), np.empty(len(starts), np.int64)
    for i in range(len(deleted)):
        closed = deleted[i].copy()
        for root in range(len(closed)):
            if closed[root]:
                continue
            queue[0], closed[root], visited, size = root, True, 0, 1
            while visited < size:
                for k in range(starts[queue[visited]], starts[queue[visited] + 1]):
                    queue[size] = neighbours[k]
                    size += not closed[neighbours[k]]
                    closed[neighbours[k]] = True
                visited += 1
            pairs[i] += size * (size - 1) // 2
    return pairs
