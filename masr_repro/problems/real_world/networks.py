"""The two problems on a graph, as PlatEMO's `Sparse_CN` and `Sparse_CD` define them."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ...core.jit import kernel
from ...core.resources import require_memory
from ...files.graphs import Graph, as_graph
from ...files.input_file import Options
from ..problem import BinaryProblem

Ranks = NDArray[np.int32]


class CriticalNodes(BinaryProblem):
    """Delete few nodes, and leave few pairs connected. Both objectives are shares.

    Parameters
    ----------
    graph
        A file in one of the usual formats, or an adjacency matrix.
    name
        What results and tables call the problem.
    **options
        How to read a file that leaves a doubt. The attribute `read` tells what was found.

        - `format`: such as "edges", "adjacency" or "matrix".
        - `header`: whether the first row is a header, or the graph's sizes.
        - `columns`: the two columns of an edge's ends, by heading or by number from 1.
        - `ignore`: columns to leave out.
        - `drop_incomplete`: whether to leave out the rows that lack a node.
        - `sheet`: a workbook's sheet.
        - `encoding`: the encoding, if it is neither UTF-8 nor UTF-16.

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


class CommunityDetection(BinaryProblem):
    """Choose the communities' centres. Every other node joins the nearest, by commute time.

    The objectives are kernel k-means and ratio cut, each scaled between its value for one
    community and for one community a node.

    Parameters
    ----------
    graph
        A file in one of the usual formats, or an adjacency matrix. It must be connected.
    name
        What results and tables call the problem.
    **options
        How to read a file that leaves a doubt. The attribute `read` tells what was found.

        - `format`: such as "edges", "adjacency" or "matrix".
        - `header`: whether the first row is a header, or the graph's sizes.
        - `columns`: the two columns of an edge's ends, by heading or by number from 1.
        - `ignore`: columns to leave out.
        - `drop_incomplete`: whether to leave out the rows that lack a node.
        - `sheet`: a workbook's sheet.
        - `encoding`: the encoding, if it is neither UTF-8 nor UTF-16.

    Examples
    --------
    Two triangles, joined by the edge from node 2 to node 3:

    >>> links = np.eye(6, k=1)
    >>> links[0, 2] = links[3, 5] = 1
    >>> CommunityDetection(links).communities([1, 0, 0, 0, 0, 1])
    [('0', '1', '2'), ('3', '4', '5')]
    """

    objective_names = "scaled kernel k-means", "scaled ratio cut"
    variable_noun = "centre"

    def __init__(self, graph: Any, *, name: str = "CD", **options: Unpack[Options]) -> None:
        self.graph, self.read = as_graph(graph, options)
        super().__init__(self.graph.size, name, self.graph.names)
        _require_connected(self.graph)
        advice = "It keeps the commute time of every pair of nodes, so use a smaller graph."
        require_memory(f"Community detection on {self.dim:,} nodes", 64.0 * self.dim**2, advice)
        self._rank_of, self._at_rank = _preferences(self.graph)
        extremes = self._costs(np.array([[False], [True]]).repeat(self.dim, axis=1))
        self._least, self._span = extremes.min(axis=0), np.ptp(extremes, axis=0)

    def evaluate(self, decs: Floats) -> Floats:
        """Return the scaled kernel k-means and ratio cut."""
        return np.asarray((self._costs(self._chosen(decs)) - self._least) / self._span)

    def communities(self, solution: ArrayLike) -> list[tuple[str, ...]]:
        """Return the names of the nodes in each community of one solution, largest first.

        Parameters
        ----------
        solution
            A 1 for each node that is a centre and a 0 for the others, such as a row of `decs`.

        Examples
        --------
        >>> path = CommunityDetection(np.eye(5, k=1))
        >>> path.communities([0, 1, 0, 1, 0])
        [('0', '1', '2'), ('3', '4')]
        """
        members: dict[int, list[str]] = {}
        for name, home in zip(self.graph.names, self._homes(solution), strict=True):
            members.setdefault(home, []).append(name)
        return sorted(map(tuple, members.values()), key=len, reverse=True)

    def modularity(self, solution: ArrayLike) -> float:
        """Return the modularity (Newman and Girvan, 2004) of one solution's communities.

        Parameters
        ----------
        solution
            A 1 for each node that is a centre and a 0 for the others, such as a row of `decs`.

        Examples
        --------
        >>> path = CommunityDetection(np.eye(5, k=1))
        >>> path.modularity([0, 1, 0, 1, 0])
        0.21875
        """
        homes = self._homes(solution)
        ends = homes.repeat(np.diff(self.graph.starts))
        expected = ((np.bincount(ends) / len(ends)) ** 2).sum()
        return float((ends == homes[self.graph.neighbours]).mean() - expected)

    def _homes(self, solution: ArrayLike) -> Ints:
        """Return the centre of each node. Fewer than two centres make one community."""
        ranks = self._rank_of[self._chosen(np.asarray(solution)[None])[0]]
        if len(ranks) < 2:
            return np.zeros(self.dim, np.int64)
        return np.array(self._at_rank[np.arange(self.dim), ranks.min(axis=0)], np.int64)

    def _costs(self, centres: Bools) -> Floats:
        graph = self.graph
        return _costs(centres, self._rank_of, self._at_rank, graph.starts, graph.neighbours)


def _require_connected(graph: Graph) -> None:
    from scipy.sparse.csgraph import connected_components

    count, part = connected_components(graph.matrix(), directed=False)
    if count > 1:
        raise InputError(
            f"The graph is disconnected: it has {count} components, and no path joins "
            f"{graph.names[0]!r} to {graph.names[int(np.argmax(part != part[0]))]!r}. Community "
            "detection needs commute times between all nodes, so pass one component."
        )


def _preferences(graph: Graph) -> tuple[Ranks, Ranks]:
    """Rank the centres (rows) for each node (columns) by commute time, and invert that ranking.

    Times that differ only by rounding tie, and the first centre wins. In PlatEMO the rounding of
    the matrix inverse decides.
    """
    adjacency = graph.matrix().toarray()
    inverse = np.linalg.inv(np.diag(adjacency.sum(axis=1)) - adjacency - 1 / graph.size)
    times = inverse.diagonal()[:, None] + inverse.diagonal() - inverse - inverse.T
    order = np.argsort(times, axis=1, kind="stable")
    ordered = np.take_along_axis(times, order, axis=1)
    tier = np.cumsum(np.diff(ordered, axis=1, prepend=0) > 1e-10 * ordered, axis=1)
    order = np.sort(tier * graph.size + order, axis=1) % graph.size
    return np.ascontiguousarray(order.argsort(axis=1).T, np.int32), order.astype(np.int32)


@kernel
def _costs(
    centres: Bools, rank_of: Ranks, at_rank: Ranks, starts: Ints, neighbours: Ints
) -> Floats:
    size = centres.shape[1]
    costs = np.empty((len(centres), 2))
    best, home = np.empty(size, np.int32), np.empty(size, np.int64)
    for i in range(len(centres)):
        best[:] = size - 1
        count = 0
        for centre in range(size):
            if centres[i, centre]:
                count += 1
                ranks = rank_of[centre]
                for node in range(size):
                    best[node] = min(best[node], ranks[node])
        for node in range(size):
            home[node] = at_rank[node, best[node]] if count > 1 else 0
        members, inside, outside = np.zeros(size), np.zeros(size), np.zeros(size)
        for node in range(size):
            links = 0
            for k in range(starts[node], starts[node + 1]):
                links += home[neighbours[k]] == home[node]
            members[home[node]] += 1
            inside[home[node]] += links
            outside[home[node]] += starts[node + 1] - starts[node] - links
        cohesion = cut = 0.0
        for centre in range(size):
            if members[centre]:
                cohesion += inside[centre] / members[centre]
                cut += outside[centre] / members[centre]
        costs[i, 0], costs[i, 1] = 2 * (size - max(count, 1)) - cohesion, cut
    return costs
