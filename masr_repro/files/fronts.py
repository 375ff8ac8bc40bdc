"""A user's reference front: one point a line, or the objectives in a result's CSV file."""

import re
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .text import Record, number, read_lines, records, require_one_decimal_mark


def read_front(path: Path, encoding: str | None = None) -> Floats:
    """Return the points. Under a header that has f1, f2 and so on, only those columns count."""
    lines = records(path, read_lines(path, encoding))
    start = 0
    while start < len(lines) and all(number(cell) is None for cell in lines[start].cells):
        start += 1
    if start == len(lines):
        raise InputError(
            f"{path} holds no points. Write one per line, with a number per objective."
        )
    width = len(lines[start].cells)
    header = lines[start - 1].cells if start and len(lines[start - 1].cells) == width else []
    numbered = {k: c.rstrip("_") for k, c in enumerate(header) if re.fullmatch(r"[fF]\d+_*", c)}
    # In a result, variables that are also called f1, f2 and so on stand before the objectives.
    firsts = [k for k, heading in numbered.items() if heading == "f1"]
    named = {int(c[1:]): k for k, c in numbered.items() if len(firsts) < 2 or k >= firsts[-1]}
    headed = [k for k in range(width) if not header or header[k]]  # row numbers have no heading
    columns = [named[objective] for objective in sorted(named)] or headed
    return numbers_in(path, lines[start:], width, columns)


def numbers_in(path: Path, rows: list[Record], width: int, columns: list[int]) -> Floats:
    """Return some columns of numbers, from rows that must each have `width` cells."""
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, where {width} are expected."
            )
        words = [cells[k] for k in columns if number(cells[k]) is None]
        if words:
            raise InputError(f"{path}, line {line}: {words[0]!r:.60} is not a finite number.")
    chosen = [(line, cells[k]) for line, cells in rows for k in columns]
    require_one_decimal_mark(path, chosen)
    return np.array([number(cell) for _, cell in chosen], np.float64).reshape(-1, len(columns))
