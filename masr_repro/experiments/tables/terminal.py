"""Text and tables that fit the terminal, or 80 columns where there is none."""

import shutil
import sys
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from textwrap import wrap
from typing import NamedTuple

from rich.cells import cell_len, chop_cells
from rich.console import Console

from ...core.names import printable

_GAP = "  "
_NAME_WIDTH = 24  # a longer heading or key is wrapped, if the table is too wide otherwise


class Text(NamedTuple):
    """What a cell shows: a first line that may be bold, and a smaller second line."""

    first: str
    second: str = ""
    bold: bool = False


_Line = tuple[str, str]  # text and style


def say(text: str, indent: int = 0, style: str = "", lead: str = "") -> None:
    """Print a paragraph, hanging from `lead`. A word, such as a number or a path, is never cut."""
    margin = " " * indent + lead
    room = max(1, shutil.get_terminal_size().columns - len(margin))
    for line in wrap(printable(text), room, break_long_words=False, break_on_hyphens=False):
        _print([(margin, ""), (line, style)])
        margin = " " * len(margin)


def show_rows(header: Sequence[str], rows: Sequence[Sequence[str | Text]], keys: int = 1) -> None:
    """Print a table, if need be in several blocks of columns that each repeat the first `keys`."""
    width = shutil.get_terminal_size().columns
    cells = [[[(printable(name), "bold")] for name in header]]
    cells += [[_lines(cell) for cell in row] for row in rows]
    columns = list(zip(*cells, strict=True))
    widths = [_widest(column) for column in columns]
    if _span(widths) > width:
        for k, column in enumerate(columns):
            numbers = _widest(column[1:]) if k >= keys else 0
            widths[k] = max(numbers, min(widths[k], _NAME_WIDTH))
        room = width - _span([*widths[:keys], 0])
        for k in range(keys, len(widths)):  # as a last resort, cells wrap between their words
            words = (word for cell in columns[k][1:] for text, _ in cell for word in text.split())
            widths[k] = max([1, min(widths[k], room), *map(cell_len, words)])
    blocks = list(_blocks(widths, keys, width))
    for block in blocks:
        print()
        for number, row in enumerate(cells):
            if number and blocks[1:] and not any(t for k in block[keys:] for t, _ in row[k]):
                continue
            _print_row([row[k] for k in block], [widths[k] for k in block])
            if number == 0:
                _print([("-" * _span([widths[k] for k in block]), "dim")])
    print()


def is_taller_than_screen(lines: int) -> bool:
    """Tell whether so many lines push their first off a terminal's screen."""
    return sys.stdout.isatty() and lines > shutil.get_terminal_size().lines


def _lines(cell: str | Text) -> list[_Line]:
    first, second, bold = Text(cell) if isinstance(cell, str) else cell
    line = (f"{printable(first)} *", "bold") if bold else (printable(first), "")
    return [line, (printable(second), "dim")] if second else [line]


def _widest(cells: Sequence[list[_Line]]) -> int:
    return max([1, *(cell_len(text) for cell in cells for text, _ in cell)])


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _blocks(widths: list[int], keys: int, width: int) -> Iterator[list[int]]:
    block = list(range(keys))
    for k in range(keys, len(widths)):
        if len(block) > keys and _span([widths[j] for j in [*block, k]]) > width:
            yield block
            block = list(range(keys))
        block.append(k)
    yield block


def _print_row(cells: list[list[_Line]], widths: list[int]) -> None:
    wrapped = [
        [
            (piece, style)
            for text, style in cell
            for line in wrap(text, width, break_on_hyphens=False) or [""]
            for piece in chop_cells(line, width) or [""]
        ]
        for cell, width in zip(cells, widths, strict=True)
    ]
    for line in zip_longest(*wrapped, fillvalue=("", "")):
        parts = []
        for (text, style), width in zip(line, widths, strict=True):
            parts += [(text, style), (" " * (width - cell_len(text)) + _GAP, "")]
        _print(parts)


def _print(parts: list[_Line]) -> None:
    while parts and not parts[-1][0].strip():
        parts.pop()
    if sys.stdout.isatty():
        from rich.text import Text as Styled

        Console().print(Styled.assemble(*parts), soft_wrap=True)
    else:
        print("".join(text for text, _ in parts))
