"""An undirected, unweighted graph with named nodes, from a matrix or a file of any format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, Unpack

import numpy as np

from ..core.arrays import Ints
from ..core.errors import InputError
from . import graph_formats as formats
from .graph_tables import (
    NodesAndEdges,
    adjacency_list,
    edge_list,
    end_columns,
    has_colons,
    matrix,
    shape_of,
    sif,
    table_rows,
)
from .input_file import DataSummary, InputFile, Options, given_options
from .text import Record, content, within_memory

#: Formats that declare their nodes.
_DECLARED: dict[str, Callable[[InputFile], NodesAndEdges]] = {
    "dimacs": formats.dimacs,
    "metis": formats.metis,
    "gml": formats.gml,
    "graphml": formats.graphml,
    "pajek": formats.pajek,
    "mtx": formats.matrix_market,
}
#: Formats that are bare rows of cells, and are told apart by their shape.
_TABLES: dict[str, Callable[[InputFile, list[Record]], NodesAndEdges]] = {
    "edges": edge_list,
    "adjacency": adjacency_list,
    "matrix": matrix,
    "sif": sif,
}
_SIGNATURES = {
    "graphml": r"\A\s*<(?s:.*)<graphml\b|\A\s*<graphml\b",
    "gml": r"(^|\")\s*graph\s*\[",
    "pajek": r"^[ \t]*\*vertices",
    "dimacs": r"\A(c\b.*\n)*p[ \t]+\w+[ \t]+\d+[ \t]+\d+",
}
_FOREIGN = {
    "XML other than GraphML": r"<(\?xml|!doctype|gexf|graph\b|html)",
    "JSON": r"[\[{]\s*[\"\[{]",
    "DOT": r"(strict\s+)?(di)?graph\b[^\n,]*\s*\{",
    "UCINET's DL, and no edge list": r"dl[\s,]+n\w?\s*=(?!(?s:.*)edgelist1)",
    "ARFF": r"@relation\s",
}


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
    def from_matrix(cls, adjacency: Any) -> "Graph":
        """Make a graph from an adjacency matrix. Its nodes count from 0."""
        from scipy import sparse

        try:
            matrix = sparse.coo_array(
                adjacency if sparse.issparse(adjacency) else np.array(adjacency, float)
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


def as_graph(given: Any, options: Options) -> tuple[Graph, DataSummary | None]:
    """Return the graph in a file or in an adjacency matrix, and a summary of any file."""
    if options.get("label") is not None:
        raise InputError("--label goes with IS or FS: a graph has no labels.")
    if isinstance(given, str | PathLike):
        with within_memory(given):
            return read_graph(given, **options)
    given_options(options, has_file=False)
    graph = given if isinstance(given, Graph) else Graph.from_matrix(given)
    return graph, None


def read_graph(path: str | PathLike[str], **options: Unpack[Options]) -> tuple[Graph, DataSummary]:
    """Read a graph. Weights and directions are ignored."""
    file = InputFile(path, options)
    kind = file.named_format([*_TABLES, *_DECLARED]) or _recognised(file)
    if kind in _DECLARED:
        file.warn_of_options_but()
        names, edges = _DECLARED[kind](file)
    else:
        rows = table_rows(file, kind)
        if kind is None:
            first = rows[0].cells
            named = "columns" in file.options or (end_columns(first) and first[0])
            kind = "edges" if named else shape_of(file, rows)
        names, edges = _TABLES[kind](file, rows)
    pairs = np.array(edges, np.int64).reshape(-1, 2)
    loops = int((pairs[:, 0] == pairs[:, 1]).sum())
    if loops == len(pairs):
        raise file.error(f"has no edge between two different nodes, read as {kind}.")
    graph = Graph.from_edges(names, pairs)
    count = len(graph.neighbours) // 2
    if loops:
        file.notes.append(f"Edges from a node to itself, left out: {loops:,}.")
    repeats = len(pairs) - loops - count
    if repeats and kind in ("edges", "sif", "dimacs", "pajek"):
        file.notes.append(f"Repeated or reversed edges, left out: {repeats:,}.")
    return graph, DataSummary(str(path), kind, graph.size, count, notes=tuple(file.notes))


def _recognised(file: InputFile) -> str | None:
    """Return the format that a file's content or ending declares, if it declares one."""
    if any(formats.BANNER.match(line) for line in file.lines[:20]):
        return "mtx"
    start = "\n".join(line[:2000].strip() for _, line in content(file.lines[:1000]))
    for kind, signature in _SIGNATURES.items():
        if re.search(signature, start, re.IGNORECASE | re.MULTILINE):
            return kind
    for name, signature in _FOREIGN.items():
        if re.match(signature, start, re.IGNORECASE):
            raise file.error(f"is {name}. Save the graph as GraphML, GML or an edge list.")
    if file.ending == ".mtx":
        raise file.error(
            "lacks the %%MatrixMarket line that its name promises. If it lists edges, pass "
            "--format edges."
        )
    if formats.is_metis(file):
        return "metis"
    if file.ending == ".sif" and any(len(line.split()) > 2 for line in file.lines):
        return "sif"
    return "adjacency" if file.ending == ".adjlist" or has_colons(file) else None
