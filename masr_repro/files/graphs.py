"""Reading a graph: telling its file's format, and saying what was found."""

import re
from collections.abc import Callable
from os import PathLike
from typing import Any, Unpack

import numpy as np

from ..core.errors import InputError
from . import graph_formats as formats
from .edge_lists import Parts, edge_list, end_columns
from .graph import Graph
from .graph_tables import adjacency_list, has_colons, matrix, shape_of, sif, table_rows
from .reading import DataSummary, InputFile, Options, checked
from .text import Record, content

#: Formats that declare their nodes.
_DECLARED: dict[str, Callable[[InputFile], Parts]] = {
    "dimacs": formats.dimacs,
    "metis": formats.metis,
    "gml": formats.gml,
    "graphml": formats.graphml,
    "pajek": formats.pajek,
    "mtx": formats.matrix_market,
}
#: Formats that are bare rows of cells, and are told apart by their shape.
_TABLES: dict[str, Callable[[InputFile, list[Record]], Parts]] = {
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


def as_graph(source: Any, options: Options) -> tuple[Graph, DataSummary | None]:
    """Return the graph in a file or in an adjacency matrix, and what was read from a file."""
    if options.get("label") is not None:
        raise InputError("--label goes with IS or FS: a graph has no labels.")
    if isinstance(source, str | PathLike):
        return read_graph(source, **options)
    checked(options, has_file=False)
    return source if isinstance(source, Graph) else Graph.from_matrix(source), None


def read_graph(path: str | PathLike[str], **options: Unpack[Options]) -> tuple[Graph, DataSummary]:
    """Read a graph. Weights and directions are ignored."""
    source = InputFile(path, options)
    kind = source.named_format([*_TABLES, *_DECLARED]) or _recognised(source)
    if kind in _DECLARED:
        source.takes()
        names, edges = _DECLARED[kind](source)
    else:
        rows = table_rows(source, kind)
        if kind is None:
            first = rows[0].cells
            named = "columns" in source.options or (end_columns(first) and first[0])
            kind = "edges" if named else shape_of(source, rows)
        names, edges = _TABLES[kind](source, rows)
    pairs = np.array(edges, np.int64).reshape(-1, 2)
    loops = int((pairs[:, 0] == pairs[:, 1]).sum())
    if loops == len(pairs):
        raise source.error(f"has no edge between two different nodes, read as {kind}.")
    graph = Graph.from_edges(names, pairs)
    count = len(graph.neighbours) // 2
    if loops:
        source.notes.append(f"Edges from a node to itself, left out: {loops:,}.")
    if (repeats := len(pairs) - loops - count) and kind in ("edges", "sif", "dimacs", "pajek"):
        source.notes.append(f"Repeated or reversed edges, left out: {repeats:,}.")
    return graph, DataSummary(str(path), kind, graph.size, count, notes=tuple(source.notes))


def _recognised(source: InputFile) -> str | None:
    """Return the format that a file's content or ending declares, if it declares one."""
    if any(formats.BANNER.match(line) for line in source.lines[:20]):
        return "mtx"
    start = "\n".join(line[:2000].strip() for _, line in content(source.lines[:1000]))
    for kind, signature in _SIGNATURES.items():
        if re.search(signature, start, re.IGNORECASE | re.MULTILINE):
            return kind
    for name, signature in _FOREIGN.items():
        if re.match(signature, start, re.IGNORECASE):
            raise source.error(f"is {name}. Save the graph as GraphML, GML or an edge list.")
    if source.ending == ".mtx":
        raise source.error(
            "lacks the %%MatrixMarket line that its name promises. If it lists edges, pass "
            "--format edges."
        )
    if formats.is_metis(source):
        return "metis"
    if source.ending == ".sif" and any(len(line.split()) > 2 for line in source.lines):
        return "sif"
    return "adjacency" if source.ending == ".adjlist" or has_colons(source) else None
