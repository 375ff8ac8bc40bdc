"""Graphs that are bare rows of cells: edge lists, adjacency lists, matrices and SIF."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from ..core.arrays import Floats
from ..core.errors import fold
from ..core.wording import mention
from .input_file import InputFile, shown
from .tables import MISSING, are_row_numbers, usual_width
from .text import Record, content, names_rows, number, records

_BYTES_A_LINE = 800.0  # of an edge list, as measured
_COLON = re.compile(r"\s*[^\s:,]+\s*:(\s|$)")
#: The nodes' names, and the edges as pairs of places among them.
NodesAndEdges = tuple[list[str], Any]

_FIRST = (
    r"(source|src|from|start|head|origin|orig|init)(node)?(id)?|(node|vertex|id|v|n)(1|a|from)|u"
)
_SECOND = (
    r"(target|dst|dest|destination|to|end|tail|term)(node)?(id)?|(node|vertex|id|v|n)(2|b|to)|v"
)
_EDGE_ID = r"(edge|link|arc|interaction|relation(ship)?)(id|no|nr|number|name|key|index|#)?|eid"
_NO_NODE = MISSING | {"-"}  # among numbered nodes


class _Matrix(NamedTuple):
    names: list[str] | None
    values: Floats
    titles: list[Record]
    #: Whether its rows and its columns have the same names.
    matched: bool


def table_rows(file: InputFile, kind: str | None) -> list[Record]:
    """Split a file into cells, without NetworkX's attributes and remarks at a line's end."""
    file.require_memory(f"{len(file.lines):,} lines", _BYTES_A_LINE * len(file.lines))
    lines = [re.sub(r"[\s,;]\{('.*)?\}\s*$", "", line) for line in file.lines]
    delimiter = None
    if kind == "sif":
        delimiter = "\t" if any("\t" in line.strip() for _, line in content(lines)) else None
    elif kind == "adjacency" and has_colons(file):
        lines, delimiter = [re.sub(r"\s*:(\s|$)|[,;\[\]]", " ", line) for line in lines], " "
    rows = records(file.path, lines, delimiter=delimiter, tell=file.warn, is_header=end_columns)
    for _, cells in rows:
        remark = next((k for k, c in enumerate(cells) if k > 1 and c in ("#", "%", "//")), None)
        del cells[remark or len(cells) :]
    return rows


def has_colons(file: InputFile) -> bool:
    """Tell lines such as `1: 2 3`."""
    lines = content(file.lines[:200])
    return 2 * sum(bool(_COLON.match(line)) for _, line in lines) > len(lines)


def shape_of(file: InputFile, rows: list[Record]) -> str:
    """Tell which format some rows have, or refuse them if two are plausible."""

    def ambiguity(other: str, name: str) -> Exception:
        return file.error(
            f"may be {other}, or edges with more columns. Pass --format {name} or --format edges."
        )

    width = max(len(row.cells) for row in rows)
    lists = _lists(rows)
    lengths = set(map(len, lists))
    heads = {cells[0] for cells in lists}
    links = {(cells[0], other) for cells in lists for other in cells[1:]}
    distinct = len(heads) == len(lists) and all(len(set(cells)) == len(cells) for cells in lists)
    closed = distinct and all(other in heads for _, other in links)
    if width <= 2:
        blank = any("" in row.cells for row in rows)
        return "adjacency" if closed and 1 in lengths and not blank else "edges"
    if closed and (1 in lengths or all((b, a) in links for a, b in links)):
        return "adjacency"
    found = _matrix(file, rows)
    if found and _looks_like_links(found):
        return "matrix"
    if (found and len(found.values) > 4) or _is_binary(rows):
        raise ambiguity("an adjacency matrix", "matrix")
    if _has_relations(lists):
        if len({cells[1] for cells in lists if cells[1:]}) > 1 and number(lists[0][0]) is not None:
            raise ambiguity("SIF", "sif")
        return "sif"
    titles = next((k for k, cells in enumerate(lists[:10]) if number(cells[0]) is not None), 0)
    sized = lists[0][0] == str(len(lists) - 1) and len(lists[0]) <= 2
    framed = any(row.cells[:1] == [""] for row in rows[:10])  # a data frame's header
    if (_may_be_lists(lists[titles or sized :]) and not framed) or (closed and width > 3):
        raise ambiguity("an adjacency list", "adjacency")
    return "edges"


def adjacency_list(file: InputFile, rows: list[Record]) -> NodesAndEdges:
    """Read a node and its neighbours per row."""
    file.warn_of_options_but("header")
    declared, lists = file.options.get("header"), _lists(rows)
    first, counts = lists[0], len(lists[0]) <= 2 and lists[0][0] == str(len(rows) - 1)
    if declared is None and has_colons(file):
        declared = not _COLON.match(file.lines[rows[0].line - 1])
    elif declared is None and counts and len(first) == 1 and file.ending != ".adjlist":
        raise file.error(
            f"{first[0]!r} may be a node, or their number. Pass --header if it is the number, "
            "and otherwise --no-header.",
            rows[0].line,
        )
    if declared:
        file.note_left_out("as a header or title", rows[:1])
        lists = lists[1:]
    ends = [(cells[0], other) for cells in lists for other in cells[1:]]
    return _in_natural_order(file, ends, (cells[0] for cells in lists))


def sif(file: InputFile, rows: list[Record]) -> NodesAndEdges:
    """Read Cytoscape's `node relation node ...`."""
    file.warn_of_options_but("header")
    if file.options.get("header", end_columns(rows[0].cells) == [0, 2]):
        file.note_left_out("as a header", rows[:1])
        rows = rows[1:]
    ends, alone = [], []
    for line, (node, *rest) in rows:
        others = [cell for cell in rest[1:] if cell]
        if not node or (any(rest) and not others):
            raise file.error("expected `node relation node`, or a node alone.", line)
        ends += [(node, other) for other in others]
        alone.append(node)
    return _in_natural_order(file, ends, alone)


def matrix(file: InputFile, rows: list[Record]) -> NodesAndEdges:
    """Read a square matrix, whose rows or columns may have names."""
    file.warn_of_options_but("header")
    found = _matrix(file, rows)
    if not found:
        for line, cells in rows[1:]:
            odd = [cell for cell in cells[1:] if number(cell) is None]
            if odd:
                raise file.error(f"{odd[0]!r:.60} is not a number.", line)
        raise file.error(
            f"is not a square matrix of numbers: it has {len(rows)} rows, and "
            f"{len(rows[-1].cells)} cells in the last."
        )
    file.note_left_out("as a title", found.titles)
    if not found.names:
        file.notes.append("The nodes count from 0.")
    if not np.isin(found.values, (0, 1)).all():
        file.warn("Every entry but 0 is an edge; weights are ignored.")
    names = found.names or [str(node) for node in range(len(found.values))]
    return names, np.argwhere(found.values)


def _lists(rows: list[Record]) -> list[list[str]]:
    name_of = _node_names({cell for row in rows for cell in row.cells if cell})
    return [[name_of[cell] for cell in row.cells if cell] or [""] for row in rows]


def _matrix(file: InputFile, rows: list[Record]) -> _Matrix | None:
    """Find a square of numbers at the end of some rows, with or without names beside it."""
    width, declared = len(rows[-1].cells), file.options.get("header")
    for named in (1, 0):
        size = width - named
        above, square = rows[:-size], rows[-size:]
        if not 1 < size == len(square) or len(above) > 10:
            continue
        index = [row.cells[0] for row in square if named and row.cells]
        top = above[-1].cells if above and declared is not False else []
        corner, header = top[:-size], top[-size:]
        words = all(cell and number(cell) is None for cell in header)
        plain = all(number(cell) is None for cell in corner) and len(corner) <= named
        if not (len(set(header)) == size and (declared or plain)) or not (
            declared or words or are_row_numbers(header) or set(header) == set(index)
        ):
            header = []
        titles = above[:-1] if header else above
        blank = "0" if header and named else ""
        values = [[number(cell or blank) for cell in row.cells[named:]] for row in square]
        if (
            all(len(each) == size and None not in each for each in values)
            and len(set(index)) == len(index)
            and not any(sum(number(c) is not None for c in row.cells) > 2 for row in titles)
            and (size > 2 or not titles)
        ):
            matched = bool(header) and set(header) == set(index)
            order = [header.index(name) for name in index] if matched else list(range(size))
            return _Matrix(index or header or None, np.array(values)[:, order], titles, matched)
    return None


def _looks_like_links(found: _Matrix) -> bool:
    """Tell an adjacency matrix from a few weighted edges, which make a square of numbers too."""
    values, size = found.values, len(found.values)
    hollow, symmetric = not values.diagonal().any(), (values == values.T).all()
    if size == 2:
        return found.matched and hollow
    binary = np.isin(values, (0, 1)).all()
    return bool(hollow or binary or (size > 3 and (symmetric or found.matched)))


def _is_binary(rows: list[Record]) -> bool:
    """Tell rows that hold only 0 and 1, names aside: as edges, they would join two nodes."""
    width = len(rows[-1].cells)
    cells = (cell for row in rows[1:] for cell in row.cells[width > 3 :])
    return len(rows) > 2 and width > 2 and all(number(cell) in (0, 1) for cell in cells)


def _may_be_lists(lists: list[list[str]]) -> bool:
    """Tell rows of unequal length whose further cells may be nodes as well as weights."""
    nodes = {cell for cells in lists for cell in cells[:2]}
    further = {cell for cells in lists for cell in cells[2:]}
    if len(set(map(len, lists))) == 1 or not further & nodes:
        return False
    if all(number(cell) is None for cell in further):
        return True
    return all(map(str.isdecimal, further)) and len({cells[0] for cells in lists}) == len(lists)


def _has_relations(lists: list[list[str]]) -> bool:
    """Tell a second column that holds no nodes from the first, while the third does."""
    first, second = {cells[0] for cells in lists}, {c for cells in lists for c in cells[1:2]}
    rest = {cell for cells in lists for cell in cells[2:]}
    if second & (first | rest) or any(number(cell) is not None for cell in second):
        return False
    usual = {cell.lower() for cell in second} <= {"pp", "pd", "--", "->"}
    return all(len(cells) != 2 for cells in lists) and (usual or bool(first & rest))


def edge_list(file: InputFile, rows: list[Record]) -> NodesAndEdges:
    """Read one edge per row."""
    file.warn_of_options_but("header", "columns", "ignore", "drop_incomplete")
    start = _rows_above_edges(file, rows)
    above, rows = rows[:start], rows[start:]
    heading = next((row for row in above if end_columns(row.cells)), above[-1] if above else None)
    header = heading.cells if heading else None
    if header and not _possible_sizes(header):
        above += [row for row in rows if row.cells == header]
        rows = [row for row in rows if row.cells != header]
    file.note_left_out("as a header or title", above)
    if not rows:
        raise file.error("has a header and no edges.")
    named = heading and (end_columns(heading.cells) or '"' in file.lines[heading.line - 1])
    short = header and named and len(header) == usual_width(rows) - 1 > 1
    if header and short and are_row_numbers(_column(rows, 0)):
        header = ["", *header]  # R gives the rows' numbers no heading
    sizes = header and _possible_sizes(header)
    columns = _columns(file, None if sizes else header, rows)
    ends, incomplete = [], []
    numbered = _mostly_numbered(rows, columns)
    for row in rows:
        pair = [row.cells[k] if k < len(row.cells) else "" for k in columns]
        if all(pair) and not (numbered and _NO_NODE.intersection(map(str.casefold, pair))):
            ends.append(pair)
        elif file.options.get("drop_incomplete"):
            incomplete.append(row)
        else:
            raise file.error(
                f"{row.cells!r:.60} lacks a node. Mend it, or pass --drop-incomplete.", row.line
            )
    file.note_left_out("as incomplete", incomplete)
    return _in_natural_order(file, ends, _declared_nodes(file, ends, sizes[0]) if sizes else ())


def _in_natural_order(
    file: InputFile, ends: Sequence[Sequence[str]], alone: Iterable[str] = ()
) -> NodesAndEdges:
    """Number the nodes of some edges, and some without edges, in natural order."""
    name_of = _node_names({cell for pair in ends for cell in pair}.union(alone))
    names = sorted(set(name_of.values()), key=lambda name: (not name.isdecimal(), _natural(name)))
    spellings: dict[str, str] = {}
    for name in names if "format" not in file.options else ():
        key = re.sub(r"[.,]000$", "", normalize("NFKC", name).casefold())
        other = spellings.setdefault(key, name)
        if other != name:
            raise file.error(
                f"has the nodes {other!r} and {name!r}, which differ only in letter case, width "
                "or zeros. Spell them alike if they are one node, or name the --format if not."
            )
    place = {name: k for k, name in enumerate(names)}
    stray = next((name for name in names if name[-1:] in ".,;:" and name[:-1] in place), None)
    if stray:
        file.warn(f"{stray[:-1]!r:.60} and {stray!r:.60} are read as two nodes.")
    return names, [(place[name_of[a]], place[name_of[b]]) for a, b in ends]


def _node_names(cells: set[str]) -> dict[str, str]:
    """Spell whole numbers alike: programs turn 7 into 7.0 or 7E+00.

    `007` and `7.000`, which may be 7000, stay as they are, and so does `7E2` among names.
    """
    values = {cell: number(cell) for cell in cells}
    form = r"[.,](?!000$)|[eE]" if None not in values.values() else r"[.,]0{1,2}$|[eE][+-]"

    def name(cell: str, value: float | None) -> str:
        if value is None or not value.is_integer() or not re.search(form, cell):
            return cell
        return str(int(Decimal(cell.replace(",", "."))) if value else 0)

    return {cell: name(cell, value) for cell, value in values.items()}


def end_columns(cells: list[str]) -> list[int]:
    """Return the columns that a header such as `source,target` gives to the ends, if any."""
    first, second = (
        [k for k, cell in enumerate(cells) if re.fullmatch(pattern, fold(cell))]
        for pattern in (_FIRST, _SECOND)
    )
    return [first[0], second[0]] if first and second else []


def _paired_columns(cells: list[str], rows: list[Record]) -> list[int]:
    """Find headings such as `gene_a` and `gene_b`, unless the nodes have such names too."""
    names = [fold(cell) for cell in cells]
    for k, name in enumerate(names):
        stem, twin = name[:-1], name[:-1] + {"1": "2", "a": "b"}.get(name[-1:], "")
        if len(stem) > 2 and twin != stem and twin in names and not stem.isdecimal():
            taken = any(fold(cell).startswith(stem) for cell in _column(rows[:200], k))
            return [] if taken else [k, names.index(twin)]
    return []


def _rows_above_edges(file: InputFile, rows: list[Record]) -> int:
    """Return the number of rows above the edges."""
    declared, width = file.options.get("header"), usual_width(rows)
    if declared is False:
        return 0
    wanted = {fold(name) for name in file.listed("columns") if number(name) is None}
    for k, (_, cells) in enumerate(rows[:10]):
        if wanted and wanted <= set(map(fold, cells)):
            return k + 1
        if end_columns(cells) or _paired_columns(cells, rows[k + 1 :]):
            below = {cell for row in rows[k + 1 :] if row.cells != cells for cell in row.cells}
            if not any(below.intersection(row.cells) - {""} for row in rows[: k + 1]):
                return k + 1
    first, body = rows[0].cells, rows[1:]
    if declared:
        full = (k for k, row in enumerate(rows) if sum(map(bool, row.cells)) >= width - 1 > 0)
        return 1 if _possible_sizes(first) else 1 + next(full, 0)
    if not body:
        return 0
    if _are_sizes(_possible_sizes(first), body):
        if len(first) != usual_width(body):
            return 1
        raise file.error(
            f"{' '.join(first)!r} may be an edge, or the numbers of nodes and edges. Pass --header "
            "if it is the numbers, and otherwise --no-header.",
            rows[0].line,
        )
    frames = (k + 1 for k, row in enumerate(rows[:10]) if _heads_a_frame(row.cells, rows[k + 1 :]))
    return next(frames, 0) or _rows_of_titles(file, rows)


def _rows_of_titles(file: InputFile, rows: list[Record]) -> int:
    """Tell titles and headers of unknown wording from edges, by what the other rows are like."""
    width = max(len(row.cells) for row in rows)
    columns = [0, 1] if "columns" not in file.options else file.columns("columns", None, width)

    def ends(row: Record) -> list[str]:
        return [row.cells[k] for k in columns if k < len(row.cells)]

    numeric = [
        all(number(cell) is not None or cell.casefold() in _NO_NODE for cell in ends(row))
        for row in rows
    ]
    start = numeric.index(True) if True in numeric[:10] else 0
    body = {cell for row in rows[start:] for cell in ends(row)} - {""}
    if all(numeric[start:]) and not any(body.intersection(ends(row)) for row in rows[:start]):
        return start
    if 2 * sum(numeric) > len(rows):
        odd = rows[numeric.index(False, 0 if all(numeric[start:]) else start)]
        raise file.error(
            f"{ends(odd)!r:.60} stands among numbered nodes. Start the line with # if it is a "
            "remark, or pass --no-header if all lines are edges.",
            odd.line,
        )
    first = rows[0]
    recurs = {cell for row in rows[1:] for cell in ends(row)}.intersection(ends(first))
    if len(first.cells) != len(rows[-1].cells) and not (recurs and recurs == set(ends(first))):
        raise file.error(
            "this may be a title or an edge. Start it with #, or pass --no-header.", first.line
        )
    if recurs:
        return 0
    words = [k for k, cell in enumerate(first.cells) if cell and number(cell) is None]
    if any(None not in map(number, _column(rows[1:], k)) for k in words):
        return 1
    raise file.error(
        f"{ends(first)!r:.60} may be a header or an edge, since neither name occurs again. "
        "Pass --header or --no-header.",
        first.line,
    )


def _heads_a_frame(first: list[str], body: list[Record]) -> bool:
    """Tell a data frame's header: none for the rows' numbers, and then names or 0, 1 and so on."""
    numbered = first[1:] == [str(k) for k in range(len(first) - 1)]
    named = numbered or all(cell and number(cell) is None for cell in first[1:])
    if not (len(first) > 2 and names_rows(first[0]) and named):
        return False
    index = _column(body, 0)
    return len(set(index)) == len(index) and all(cell.isdecimal() for cell in index)


def _possible_sizes(cells: list[str]) -> list[int]:
    """Return the numbers of a row that may give the graph's sizes, or nothing."""
    cells = [cell for k, cell in enumerate(cells) if cell or not k]
    fits = len(cells) <= 3 and all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells)
    return list(map(int, cells)) if fits else []


def _are_sizes(counts: list[int], body: list[Record]) -> bool:
    """Tell `nodes`, `nodes edges` or `nodes nodes edges` by their being right."""
    if len(counts) < 2:
        return bool(counts) and usual_width(body) > 1
    size, edges = counts[0], counts[2] if counts[1:-1] == counts[:1] else counts[1]
    nodes = {cell for row in body for cell in row.cells[:2]}
    if size < len(nodes):
        return False
    holds = all((number(node) or 0) <= size for node in nodes)
    counted = len(body) in (edges, 2 * edges)
    return (holds and counted) or (size == len(nodes) and (counted or (holds and edges > size + 1)))


def _declared_nodes(file: InputFile, ends: list[list[str]], size: int) -> list[str]:
    """Return all nodes of a graph that gives their number, if it numbers them from 0 or 1."""
    nodes = [number(cell) for pair in ends for cell in pair]
    first = 0 if 0 in nodes else 1
    if not all(node is not None and first <= node < first + size for node in nodes):
        return []
    file.require_memory(f"{size:,} nodes", 2000.0 * size)
    return [str(node) for node in range(first, first + size)]


def _columns(file: InputFile, header: list[str] | None, rows: list[Record]) -> list[int]:
    """Return the two columns of the ends, and note any others."""
    width = max(2, *(len(row.cells) for row in rows))
    header = header if header and len(header) >= usual_width(rows) else None
    ignored = file.columns("ignore", header, width)
    free = [k for k in range(width) if k not in ignored]
    ids = [k for k, cell in enumerate(header or []) if re.fullmatch(_EDGE_ID, fold(cell))]
    places = [k for k in free if k not in ids]
    named = header and (end_columns(header) or _paired_columns(header, rows))
    if "columns" in file.options:
        columns = file.columns("columns", header, width)
    elif named and not set(named) & set(ignored):
        columns = named
    elif len(places) > 2 and not ignored and places[0] == 0 and _has_index(file, header, rows):
        columns = places[1:3]
    else:
        columns = places[:2]
    if len(columns) != 2:
        raise file.error("needs two columns for an edge's ends. Name them as in --columns 1,2.")
    if width > 2:
        names = [shown(header[k] if header and k < len(header) else f"{k + 1}") for k in columns]
        note = f"Only {mention('column', names)} are read, of {width}; weights are ignored."
        if "columns" in file.options or len(free) == 2:
            file.notes.append(note)
        else:
            file.warn(note)
    return columns


def _has_index(file: InputFile, header: list[str] | None, rows: list[Record]) -> bool:
    """Tell whether the first of three columns numbers or names the edges, or holds nodes."""
    index, second, third = (_column(rows, k) for k in range(3))
    if len(set(index)) < len(index):
        return False
    if header and names_rows(header[0]):
        return True
    counts, shared = are_row_numbers(index), set(second) & set(third)
    # Ends are found in both their columns more often than an id happens to be a node's number.
    if len(rows) < 4 or not shared or not (counts or len(shared) > len(set(second) & set(index))):
        return False
    if counts and all(number(cell) is None for cell in second + third):
        return True
    pairs = {frozenset(pair) for pair in zip(second, third, strict=True) if len(set(pair)) == 2}
    path = second[:-1] == index[1:]
    simple = len(pairs) == len(rows) or not set(index) & set(second + third)
    if simple and not path and len(set(third)) > 1:
        raise file.error(
            "may have the edges' numbers and their ends, or ends and weights. Pass --columns 2,3 "
            "or --columns 1,2."
        )
    return False


def _column(rows: list[Record], k: int) -> list[str]:
    return [row.cells[k] if k < len(row.cells) else "" for row in rows]


def _mostly_numbered(rows: list[Record], columns: list[int]) -> bool:
    cells = [cell for k in columns for cell in _column(rows[:200], k)]
    return 4 * sum(number(cell) is not None for cell in cells) >= 3 * len(cells)


def _natural(name: str) -> list[tuple[int, str]]:
    parts = re.split(r"(\d+)", name.casefold())
    return [
        (len(p.lstrip("0")), p.lstrip("0")) if k % 2 else (0, p) for k, p in enumerate(parts)
    ] + [(0, name)]
