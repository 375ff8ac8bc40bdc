"""Matrices, adjacency lists and SIF, and how their shapes differ from an edge list's."""

import re
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from .edge_lists import NodesAndEdges, end_columns, in_natural_order, node_names
from .input_file import InputFile
from .tables import are_row_numbers
from .text import Record, content, number, records

_COLON = re.compile(r"\s*[^\s:,]+\s*:(\s|$)")


class _Matrix(NamedTuple):
    names: list[str] | None
    values: Floats
    titles: list[Record]
    #: Whether its rows and its columns have the same names.
    matched: bool


def table_rows(file: InputFile, kind: str | None) -> list[Record]:
    """Split a file into cells, without NetworkX's attributes and remarks at a line's end."""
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
    return in_natural_order(file, ends, (cells[0] for cells in lists))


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
    return in_natural_order(file, ends, alone)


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
    name_of = node_names({cell for row in rows for cell in row.cells if cell})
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
