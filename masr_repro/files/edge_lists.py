"""Edge lists: what stands above the edges, which columns hold their ends, and the nodes' order."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any
from unicodedata import normalize

from ..core.errors import fold
from ..core.wording import mention
from .input_file import InputFile, shown
from .tables import MISSING, are_row_numbers, usual_width
from .text import Record, names_rows, number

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
    return in_natural_order(file, ends, _declared_nodes(file, ends, sizes[0]) if sizes else ())


def in_natural_order(
    file: InputFile, ends: Sequence[Sequence[str]], alone: Iterable[str] = ()
) -> NodesAndEdges:
    """Number the nodes of some edges, and some without edges, in natural order."""
    name_of = node_names({cell for pair in ends for cell in pair}.union(alone))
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
    return names, [(place[name_of[a]], place[name_of[b]]) for a, b in ends]


def node_names(cells: set[str]) -> dict[str, str]:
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
