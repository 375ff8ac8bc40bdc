"""Graph formats that declare their nodes. The nodes keep the file's order."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.errors import InputError
from .graph_tables import NodesAndEdges
from .input_file import InputFile
from .text import Record, content, number

BANNER = re.compile(r"\s*%+\s*MatrixMarket\s", re.IGNORECASE)
_BYTES_A_CHARACTER = 15.0  # the least that the parsers take


def gml(file: InputFile) -> NodesAndEdges:
    """Read GML. It is declared a multigraph, since published files repeat edges."""
    import networkx as nx

    text = "\n".join(line for line in file.lines if line.strip())
    text = re.sub(r'(?m)((?:^|")[ \t]*graph\s*\[)', r"\1 multigraph 1 ", text, count=1)
    text = re.sub(r"(?m)[ \t][-+]?(NaN|Inf)[ \t]*$", " 0", text)  # as igraph spells them
    return _nodes_and_edges(
        _parsed(file, "GML", lambda: nx.parse_gml(text.split("\n"), label=None))
    )


def graphml(file: InputFile) -> NodesAndEdges:
    """Read GraphML."""
    import networkx as nx

    text = "\n".join(file.lines).strip()
    graph = _parsed(file, "GraphML", lambda: nx.parse_graphml(text, force_multigraph=True))
    declared = len(re.findall(r"<node\s", re.sub(r"(?s)<!--.*?-->", "", text)))
    if declared > len(graph):
        raise file.error(
            f"declares {declared} nodes, of which its first graph has {len(graph)}. Save one "
            "graph, without nested ones."
        )
    return _nodes_and_edges(graph)


def matrix_market(file: InputFile) -> NodesAndEdges:
    """Read Matrix Market. Banners in the wild are often wrong, so the entries decide the field."""
    from scipy import sparse
    from scipy.io import mmread

    banner = next((line.lower().split() for line in file.lines if BANNER.match(line)), [])
    rows = _rows([line.replace(";", " ").replace(",", ".") for line in file.lines])
    dense = "array" in banner
    if not rows or len(rows[0].cells) != (2 if dense else 3):
        raise file.error(
            "lacks the line `rows columns entries`. If it lists edges, pass --format edges."
        )
    (line, sizes), *entries = rows
    if sizes[0] != sizes[1]:
        raise file.error(f"is {sizes[0]} by {sizes[1]}; an adjacency matrix is square.")
    names = _nodes(file, line, sizes[0])
    for row in entries:
        if None in map(number, row.cells) or len(row.cells) != len(entries[0].cells):
            raise file.error(f"{' '.join(row.cells)!r:.60} is not an entry.", row.line)
    if dense:
        file.require_memory(f"{len(names):,} nodes", 16.0 * len(names) ** 2)
        head = f"array real {banner[-1]}\n{len(names)} {len(names)}"
    else:
        _require_whole(file, _count(file, line, sizes[2], 0, 10**12), len(entries))
        values = len(entries[0].cells) - 2 if entries else 0
        field = {1: "real", 2: "complex"}.get(values, "pattern")
        head = f"coordinate {field} general\n{len(names)} {len(names)} {len(entries)}"
    body = [""] * max(len(file.lines), 2)  # each entry keeps its line, for SciPy's messages
    for row in entries:
        body[row.line - 1] = " ".join(f"{number(cell):.17g}" for cell in row.cells)
    text = "\n".join([f"%%MatrixMarket matrix {head}", *body[2:], ""])
    matrix = _parsed(file, "Matrix Market", lambda: mmread(io.BytesIO(text.encode())))
    return names, np.transpose(sparse.coo_array(matrix).nonzero())


def dimacs(file: InputFile) -> NodesAndEdges:
    """Read DIMACS: `p edge nodes edges`, then `e u v`, `a u v weight` or a bare `u v`."""
    rows = [row for row in _rows(file.lines) if not re.match(r"(?i)c\b", row.cells[0])]
    if not rows or rows[0].cells[0].lower() != "p" or len(rows[0].cells) < 4:
        raise file.error("lacks DIMACS's line `p edge nodes edges`.")
    (line, (_, kind, size, promised, *_)), *body = rows
    if kind.lower().endswith("cnf"):
        raise file.error("holds a formula, and no graph.")
    names = _nodes(file, line, size)
    count = _count(file, line, promised, 0, 10**12)
    described = [row for row in body if row.cells[0].lower() in ("n", "v", "d", "x")]
    file.note_left_out("as data on nodes", described)
    pairs = [
        (line, [*(cells[1:] if cells[0].lower() in ("e", "a") else cells), "", ""][:2])
        for line, cells in body
        if cells[0].lower() not in ("n", "v", "d", "x")
    ]
    first = 0 if any(number(cell) == 0 for _, ends in pairs for cell in ends) else 1
    if not first:
        names = ["0", *names[:-1]]
        file.notes.append("The nodes count from 0.")
    last = first + len(names) - 1
    edges = [[_count(file, n, end, first, last) - first for end in ends] for n, ends in pairs]
    if count != 2 * len(edges):  # some files count each edge at both ends
        _require_whole(file, count, len(edges))
    return names, edges


def metis(file: InputFile) -> NodesAndEdges:
    """Read METIS, as the 10th DIMACS challenge uses it: sizes, then each node's neighbours."""
    rows = _rows(file.lines)
    if not rows or not 2 <= len(rows[0].cells) <= 4:
        raise file.error("lacks METIS's first line, `nodes edges`.")
    (line, (size, promised, *more)), *body = rows
    count = _count(file, line, size, 1, len(file.lines))
    if len(body) != count:  # a blank line is a node without neighbours
        below = enumerate(file.lines[line:], line + 1)
        body = sorted(body + [Record(n, []) for n, text in below if not text.strip()])
    if len(body) < count or any(row.cells for row in body[count:]):
        raise file.error(f"promises {count} nodes, and has not one line for each.")
    has_size, has_weights, weighted = (flag == "1" for flag in [*more, "0"][0].zfill(3)[-3:])
    skip = has_size + has_weights * _count(file, line, [*more, "1", "1"][1], 0, 10**6)
    names = _nodes(file, line, size)
    edges = [
        (node, _node(file, row.line, cell, names))
        for node, row in enumerate(body[:count])
        for cell in row.cells[skip :: 1 + weighted]
    ]
    _require_whole(file, _count(file, line, promised, 0, 10**12), (len(edges) + 1) // 2)
    one_way = set(edges) - {(b, a) for a, b in edges}
    if one_way:
        node, other = min(one_way)
        raise file.error(f"node {other + 1} does not list node {node + 1} too.", body[node].line)
    return names, edges


def is_metis(file: InputFile) -> bool:
    """Tell METIS, which has no signature, by its name or by being right in every count."""
    rows = _rows(file.lines[:200])
    if not rows or not all(cell.isdecimal() for cell in rows[0].cells):
        return False
    if file.ending in (".graph", ".metis") and len({len(row.cells) for row in rows[1:]}) > 2:
        return True
    try:
        return len(metis(file)[1]) == 2 * float(rows[0].cells[1]) > 0
    except InputError:
        return False


def pajek(file: InputFile) -> NodesAndEdges:
    """Read the first network of a Pajek file.

    NetworkX's reader merges nodes that share a label, and misreads lists and unlisted vertices.
    """
    sections: list[tuple[str, Record, list[Record]]] = []
    for line, text in content(file.lines):
        row = Record(line, [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', text)] or [""])
        if row.cells[0].startswith("*"):
            sections.append((row.cells[0].lower(), row, []))
        elif sections:
            sections[-1][2].append(row)
    links = [kind.startswith(("*edge", "*arc", "*matrix")) for kind, *_ in sections] + [False]
    starts = [k for k, each in enumerate(sections) if each[0] == "*vertices" and links[k + 1]]
    if not starts:
        raise file.error("has no *Vertices with *Edges, *Arcs or *Matrix after them.")
    first, end = starts[0], links.index(False, starts[0] + 1)
    others = [head for kind, head, _ in sections[:first] + sections[end:] if kind == "*vertices"]
    file.note_left_out("as other networks, partitions or vectors", others)
    _, head, vertices = sections[first]
    names, edges = _nodes(file, head.line, [*head.cells, ""][1]), []
    for line, cells in vertices:
        node = _node(file, line, cells[0], names)
        names[node] = [*cells, ""][1] or names[node]
    for kind, _, rows in sections[first + 1 : end]:
        if kind == "*matrix":
            edges += _pajek_matrix(file, head, rows, len(names))
            continue
        for line, cells in rows:
            ends = cells if kind.endswith("list") else [*cells, ""][:2]
            node, *rest = (_node(file, line, cell, names) for cell in ends)
            edges += [(node, other) for other in rest]
    return names, edges


def _pajek_matrix(
    file: InputFile, head: Record, rows: list[Record], size: int
) -> list[tuple[int, int]]:
    """Return a matrix's edges. With two modes, one has the rows and one the columns."""
    two_mode = len(head.cells) > 2 and any(len(row.cells) != size for row in rows[:1])
    offset = _count(file, head.line, head.cells[2], 1, size) if two_mode else 0
    width, height = size - offset, offset or size
    for line, cells in rows:
        if len(cells) != width or len(rows) != height or None in map(number, cells):
            raise file.error(f"the matrix must have {height} rows of {width} numbers.", line)
    cells_of = (enumerate(row.cells, offset) for row in rows)
    return [(i, j) for i, cells in enumerate(cells_of) for j, cell in cells if number(cell)]


def _parsed(file: InputFile, name: str, parse: Callable[[], Any]) -> Any:
    """Run a library's parser, and refuse the file if it fails."""
    size = sum(map(len, file.lines))
    file.require_memory(f"{size:,} characters of {name}", _BYTES_A_CHARACTER * size)
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except MemoryError:
        raise
    except Exception as error:  # the libraries fail in many ways on a damaged file
        raise file.error(f"is not valid {name}: {str(error)!r:.200}.") from None


def _nodes_and_edges(graph: Any) -> NodesAndEdges:
    """Name a NetworkX graph's nodes by their labels if these tell them apart, or else by id."""
    place = {node: k for k, node in enumerate(graph)}
    labelled = [str(data.get("label") or data.get("name") or n) for n, data in graph.nodes.items()]
    names = labelled if len(set(labelled)) == len(graph) else list(map(str, graph))
    return names, [(place[a], place[b]) for a, b in graph.edges()]


def _rows(lines: list[str]) -> list[Record]:
    return [Record(line, text.split()) for line, text in content(lines) if text.split()]


def _count(file: InputFile, line: int, text: str, least: int, most: int) -> int:
    value = number(text)
    if value is None or not value.is_integer() or not least <= value <= most:
        raise file.error(f"{text!r:.60} is not a whole number from {least} to {most}.", line)
    return int(value)


def _node(file: InputFile, line: int, text: str, names: list[str]) -> int:
    return _count(file, line, text, 1, len(names)) - 1


def _nodes(file: InputFile, line: int, text: str) -> list[str]:
    size = _count(file, line, text, 1, 10**9)
    file.require_memory(f"{size:,} nodes", 2000.0 * size)
    return [str(node + 1) for node in range(size)]


def _require_whole(file: InputFile, promised: int, found: int) -> None:
    if found < promised:
        raise file.error(f"promises {promised} entries and has {found}: is it cut off?")
