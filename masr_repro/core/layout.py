"""The one type for a table of text, and tables and paragraphs laid out for a terminal.

Everything fits the terminal's width, or 80 columns where there is none.
"""

import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import zip_longest
from textwrap import wrap
from typing import NamedTuple

from .wording import printable

_GAP = "  "
_NO_BREAK = "\xa0"  # which `wording.name_list` puts inside a name
_NAME_WIDTH = 24  # a longer heading or key is wrapped, if the table is too wide otherwise
_captured: ContextVar[list[str] | None] = ContextVar("captured", default=None)


class Text(NamedTuple):
    """What a cell shows: a first line that may be bold, and a smaller second line."""

    first: str
    second: str = ""
    bold: bool = False

    @classmethod
    def of(cls, cell: object) -> "Text":
        """Return a table's cell as a `Text`."""
        return cell if isinstance(cell, Text) else cls(str(cell))


@dataclass(frozen=True)
class Table:
    """A table for any format. A cell is a `Text`, or anything else, which is shown by `str`."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    #: How many columns name a row. They are repeated where the table has to be split.
    keys: int = 1
    title: str = ""
    #: A last row that sums the others up.
    totals: Sequence[str] = ()
    #: What a reader has to know.
    notes: Sequence[str] = ()
    #: What only the table's maker needs, and a manuscript leaves out.
    hints: Sequence[str] = ()
    #: For a table that is saved: its files' name, and the rows of its CSV file with their header.
    name: str = ""
    records: Sequence[Sequence[object]] = ()

    def body(self) -> list[list[Text]]:
        """Return the rows and any totals, with every cell as a `Text`."""
        rows = [*self.rows, self.totals] if self.totals else self.rows
        return [[Text.of(cell) for cell in row] for row in rows]


class _Span(NamedTuple):
    """Text on one line, with its style in Rich's notation."""

    text: str
    style: str = ""


_Cell = list[_Span]  # one for each line


def say(text: str = "", indent: int = 0, style: str = "", lead: str = "") -> None:
    """Print a paragraph, hanging from `lead`. A word, such as a number or a path, is never cut."""
    margin = " " * indent + lead
    room = max(1, shutil.get_terminal_size().columns - len(margin))
    for line in wrap(printable(text), room, break_long_words=False, break_on_hyphens=False):
        _print([_Span(margin), _Span(line, style)])
        margin = " " * len(margin)


def print_line(text: str = "") -> None:
    """Print a line as it is, or a blank one. Unlike `print`, it is seen by `printed`."""
    _print([_Span(text)])


def show_table(table: Table) -> None:
    """Print a table with its title and notes, in as many blocks of columns as are needed."""
    say(table.title, style="bold")
    print_line()
    for line in _layout(table, indent=0, right=(), rule=True):
        _print(line)
    print_line()
    for note in [*table.notes, *table.hints]:
        say(note.replace("is bold", "is marked *"), lead="- ")


def table_lines(table: Table, indent: int = 2, right: Sequence[int] = ()) -> list[str]:
    """Return a table's header and rows as plain lines. The columns in `right` are flush right.

    Text that is too long wraps within its column. With `keys` as all columns but the last, the
    table stays in one block.

    >>> table_lines(Table(["n", "name"], [[12, "dozen"]]), right=[0])
    ['   n  name', '  12  dozen']
    """
    return [_plain(line) for line in _layout(table, indent, right, rule=False)]


def printed(show: Callable[[], None]) -> str:
    """Return what a function prints through this module. Other threads are not affected."""
    lines: list[str] = []
    token = _captured.set(lines)
    try:
        show()
    finally:
        _captured.reset(token)
    return "\n".join(lines).rstrip()


def is_taller_than_screen(lines: int) -> bool:
    """Tell whether so many lines push their first off a terminal's screen."""
    return sys.stdout.isatty() and lines > shutil.get_terminal_size().lines


def _layout(table: Table, indent: int, right: Sequence[int], rule: bool) -> Iterator[list[_Span]]:
    """Yield a table's lines. Each block of columns repeats the keys."""
    keys = table.keys
    room = shutil.get_terminal_size().columns - indent
    header = [[_Span(_safe(name), "bold")] for name in table.header]
    rows = [[_cell(text) for text in row] for row in table.body()]
    widths = _widths(list(zip(header, *rows, strict=True)), keys, room)
    blocks = list(_blocks(widths, keys, room))
    margin = _Span(" " * indent)
    for number, block in enumerate(blocks):
        if number:
            yield []
        for row in [header, *rows]:
            is_empty = not any(span.text for k in block[keys:] for span in row[k])
            if is_empty and len(blocks) > 1 and row is not header:
                continue
            columns = [_padded(row[k], widths[k], k in right) for k in block]
            for spans in zip_longest(*columns):
                line = [margin]
                for k, span in zip(block, spans, strict=True):
                    line += [span or _Span(" " * widths[k]), _Span(_GAP)]
                yield line
            if rule and row is header:
                yield [margin, _Span("-" * _total([widths[k] for k in block]), "dim")]


def _safe(text: str) -> str:
    return _NO_BREAK.join(map(printable, text.split(_NO_BREAK)))


def _cell(text: Text) -> _Cell:
    first = _Span(f"{_safe(text.first)} *", "bold") if text.bold else _Span(_safe(text.first))
    return [first, _Span(_safe(text.second), "dim")] if text.second else [first]


def _width(text: str) -> int:
    """Return the columns that a text takes, of which a Chinese character takes two."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _widest(cells: Sequence[_Cell]) -> int:
    return max([1, *(_width(span.text) for cell in cells for span in cell)])


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _widths(columns: Sequence[Sequence[_Cell]], keys: int, room: int) -> list[int]:
    """Choose each column's width. Long headings and keys wrap first, and then the other cells."""
    widths = [_widest(column) for column in columns]
    if _total(widths) <= room:
        return widths
    widths = [min(width, _NAME_WIDTH) for width in widths]
    beside_keys = room - _total([*widths[:keys], 0])
    for k in range(keys, len(columns)):
        cells = columns[k][1:]
        words = [word for cell in cells for span in cell for word in span.text.split(" ")]
        wanted = min(max(widths[k], _widest(cells)), beside_keys)
        widths[k] = max([1, wanted, *map(_width, words)])
    return widths


def _blocks(widths: list[int], keys: int, room: int) -> Iterator[list[int]]:
    block = list(range(keys))
    for k in range(keys, len(widths)):
        if len(block) > keys and _total([widths[j] for j in [*block, k]]) > room:
            yield block
            block = list(range(keys))
        block.append(k)
    yield block


def _padded(cell: _Cell, width: int, flush_right: bool) -> _Cell:
    """Wrap a cell, and fill each of its lines up to the width."""
    from rich.cells import chop_cells

    lines = []
    for text, style in cell:
        for line in wrap(text, width, break_on_hyphens=False) or [""]:
            for piece in chop_cells(line, width) or [""]:
                fill = " " * (width - _width(piece))
                lines.append(_Span(fill + piece if flush_right else piece + fill, style))
    return lines


def _plain(line: list[_Span]) -> str:
    return "".join(span.text for span in line).replace(_NO_BREAK, " ").rstrip()


def _print(line: list[_Span]) -> None:
    captured = _captured.get()
    if captured is not None:
        captured.append(_plain(line))
    elif sys.stdout.isatty():
        from rich.console import Console
        from rich.text import Text as Styled

        styled = Styled.assemble(*line)
        styled.rstrip()
        Console().print(styled, soft_wrap=True)
    else:
        print(_plain(line))
