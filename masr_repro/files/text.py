"""Reading text files as people save them. Every reader of a user's text file starts here."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import math
import re
import unicodedata
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ..core.errors import InputError, fold
from ..core.resources import memory_limit, require_memory
from ..core.wording import mention
from .workbooks import is_workbook, sheet_text

SIZE_LIMIT = 100 * 2**20
# The bytes that reading takes, as measured: for a line, for a table's row, for a cell, and for the
# text of a cell that is too long to be shared with others.
_LINE_BYTES, _ROW_BYTES, _CELL_BYTES, _TEXT_BYTES = 80, 400, 50, 70
_SHORT_CELL = 8
_MOST_SHARED = 200_000
_USE_A_PART = "Use a part of it."
# A spreadsheet's error value, such as #DIV/0!, is data and not a comment.
_COMMENT = re.compile(r'[ \t"]*(%|//|#(?!N/A|[A-Z/0]+[!?]))')
_COMMENT_MARK = re.compile(r'^([ \t"]*)(%+|//+|#+)[ \t]*')
_OPEN_CELL = re.compile(r'(^|[,;|\t])"([^"]|"")*$')
_CLOSED_CELL = re.compile(r'([^"]|"")*"([,;|\t]|$)')
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh[1-9]1AY": bz2, b"\xfd7zXZ": lzma}
_BINARY = {
    b"PK\x03\x04": "a zip archive, or a workbook other than .xlsx. Save its data as .xlsx or text",
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password. Save it as plain .xlsx or CSV",
    b"MATLAB ": "a .mat file. Save it as plain text",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Record(NamedTuple):
    """A line's number, from 1, and its cells."""

    line: int
    cells: list[str]


@contextmanager
def within_memory(path: str | PathLike[str]) -> Iterator[None]:
    """Refuse a file by its name if the memory runs out while it is read."""
    try:
        yield
    except MemoryError:
        cause = memory_limit()[1]
        raise InputError(f"{path} does not fit in memory ({cause}). {_USE_A_PART}") from None


def require_readable(path: str | PathLike[str], limit: int = SIZE_LIMIT) -> bytes:
    """Return a file's bytes, unpacked if it is compressed, or say why they cannot be had."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = _read_up_to(file, limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    packer = next((module for magic, module in _PACKERS.items() if re.match(magic, data)), None)
    if packer and len(data) <= limit:
        try:
            data = _read_up_to(packer.open(io.BytesIO(data)), limit + 1)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"Cannot unpack {path}, which is damaged: {error}.") from None
    if len(data) > limit:
        unpacked = " when unpacked" if packer else ""
        raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB{unpacked}.")
    return data


def _read_up_to(file: BinaryIO, size: int) -> bytes:
    """Read in blocks, since `read(size)` reserves all of `size` however small the file is."""
    data = io.BytesIO()
    while data.tell() < size and data.write(file.read(2**20)):
        pass
    return data.getvalue()


def read_lines(
    path: str | PathLike[str], encoding: str | None, sheet: str | None = None
) -> list[str]:
    """Return the lines of a text file, or the rows of a workbook's sheet as lines."""
    data = require_readable(path)
    if is_workbook(data):
        text = sheet_text(path, data, sheet, SIZE_LIMIT)
    elif sheet is not None:
        raise InputError(f"--sheet goes with an .xlsx workbook, which {path} is not.")
    else:
        text = _decoded(path, data, encoding)
    text = unicodedata.normalize("NFC", text.rstrip("\x1a\0"))
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    text = text.translate({0xFEFF: None, 0x200B: None, 0xA0: " ", 0x202F: " ", 0x2212: "-"})
    count = max(text.count("\n"), text.count("\r"))
    require_memory(f"{path}, with {count:,} lines,", _LINE_BYTES * count, _USE_A_PART)
    return re.split(r"\r*\n|\r", text)


def _decoded(path: str | PathLike[str], data: bytes, encoding: str | None) -> str:
    """Decode a file as it is marked, as `encoding`, or as UTF-8."""
    for start, what in _BINARY.items():
        if data.startswith(start) and b"\0" in data:
            raise InputError(f"{path} is {what}.")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(f"{path} is a tar archive. Unpack it, and name one of its files.")
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    if declared and not encoding:
        encoding = declared[1].decode()
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and not encoding and b"\0" in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try cp1252, for example.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: not {error.encoding} text. Save the file as UTF-8, or name its "
            "encoding, as in --encoding cp1252."
        ) from None
    except UnicodeError as error:
        raise InputError(f"{path} is not {encoding} text: {error}.") from None


def content(lines: Iterable[str]) -> list[tuple[int, str]]:
    """Number the lines, and leave out blank ones and comments."""
    numbered = enumerate(lines, 1)
    return [
        (number, line)
        for number, line in numbered
        if line.strip(' \t,;|"') and not _COMMENT.match(line)
    ]


def records(
    path: str | PathLike[str],
    lines: list[str],
    *,
    delimiter: str | None = None,
    tell: Callable[[str], None] | None = None,
    is_header: Callable[[list[str]], object] = lambda cells: False,
) -> list[Record]:
    """Split lines into trimmed cells at the delimiter that fits them best. Empty columns go.

    A line that starts like a comment is kept if it is a row after all, or if it stands above the
    rows and `is_header`. `tell`, or else a warning, hears of each that has the shape of a row.
    """
    lines = _rejoined(lines)
    kept = content(lines)
    if kept and re.fullmatch(r"sep=.", kept[0][1].strip('" '), re.IGNORECASE):
        kept = kept[1:]
    marked = [(n, line) for n, line in enumerate(lines, 1) if _COMMENT.match(line)]
    try:
        sample = kept
        if len(kept) < 2:
            sample = kept + [(n, line) for n, line in marked if _may_be_name(line)]
        delimiter = delimiter or _delimiter([line for _, line in sample[:200]])
        rows = _split_rows(path, kept, delimiter)
        header = _marked_header(path, marked, rows, delimiter, is_header)
        others = [(n, line) for n, line in marked if not header or n != header.line]
        despite_mark, comments = _marked_rows(others, rows, delimiter)
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as delimited text: {error}.") from None
    rows = sorted(rows + despite_mark + ([header] if header else []))
    if not rows:
        raise InputError(f"{path} holds no data.")
    for found, text in (
        (despite_mark, "Read as data, despite a comment mark"),
        (comments, "Left out as a comment, though shaped like data"),
    ):
        note = f"{text}: {mention('line', (row.line for row in found))}."
        if found and tell:
            tell(note)
        elif found:
            warnings.warn(f"{path}: {note}", stacklevel=2)
    _drop_empty_columns(rows)
    return rows


def _split_rows(
    path: str | PathLike[str], lines: list[tuple[int, str]], delimiter: str
) -> list[Record]:
    """Split numbered lines, if the memory allows. Equal cells share one string."""
    sample = [line for _, line in lines[:: len(lines) // 100 + 1]]
    sampled_cells = sum(len(_split(line, delimiter)) for line in sample)
    cell_length = max(1, sum(map(len, sample))) / max(1, sampled_cells)
    count = sum(len(line) for _, line in lines) / cell_length
    cell_bytes = _CELL_BYTES + (_TEXT_BYTES + cell_length if cell_length > _SHORT_CELL else 0)
    needed = _ROW_BYTES * len(lines) + cell_bytes * count
    require_memory(f"{path}, with {len(lines):,} rows,", needed, _USE_A_PART)
    shared: dict[str, str] = {}
    rows = []
    for n, line in lines:
        cells = _split(line, delimiter)
        share = shared.setdefault if len(shared) < _MOST_SHARED else shared.get
        rows.append(Record(n, list(map(share, cells, cells))))
    return rows


def _drop_empty_columns(rows: list[Record]) -> None:
    empty = set(range(max(len(row.cells) for row in rows)))
    for row in rows:
        empty -= {k for k, cell in enumerate(row.cells) if cell}
        if not empty:
            return
    for row in rows:
        row.cells[:] = [cell for k, cell in enumerate(row.cells) if k not in empty]


def _rejoined(lines: list[str]) -> list[str]:
    """Join the lines of a quoted cell that holds line breaks. Each line keeps its number."""
    lines = lines.copy()
    for k, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_CELL.search(line) and not _COMMENT.match(line):
            ends = (j for j in range(k + 1, min(k + 50, len(lines))) if lines[j].count('"') % 2)
            end = next(ends, 0)
            if end and _CLOSED_CELL.match(lines[end]):
                lines[k : end + 1] = [" ".join(lines[k : end + 1])] + [""] * (end - k)
    return lines


def _delimiter(lines: list[str]) -> str:
    def fit(delimiter: str) -> int:
        widths = Counter(len(_split(line, delimiter)) for line in lines)
        return max((count for width, count in widths.items() if width > 1), default=0)

    fits = {delimiter: fit(delimiter) for delimiter in "\t;|,"}
    # Commas may be decimal ones, so any other delimiter that fits most lines comes first.
    delimiter = next((d for d in fits if 2 * fits[d] > len(lines)), " ")
    if delimiter == " " and fit(" ") <= max(fits.values()):
        return max(fits, key=lambda d: fits[d])
    return delimiter


def _may_be_name(line: str) -> bool:
    """Tell whether a comment mark may be the start of a name, as in `#cedar`."""
    return bool(re.match(r'[ \t"]*[#%/]+\w', line))


def _shape(cells: list[str]) -> tuple[bool, ...]:
    """Tell which cells are numbers."""
    return tuple(number(cell) is not None for cell in cells)


def _unmarked(line: str, delimiter: str) -> list[str]:
    """Split a line without its comment mark."""
    return _split(_COMMENT_MARK.sub(r"\1", line), delimiter) or [""]


def _marked_header(
    path: str | PathLike[str],
    marked: list[tuple[int, str]],
    rows: list[Record],
    delimiter: str,
    is_header: Callable[[list[str]], object],
) -> Record | None:
    """Return the last line above the data that starts like a comment, if it is the header.

    The mark is part of the first heading in `% water`, and in a workbook's `# of rooms`.
    """
    if not marked or not rows:
        return None
    titles = _titles_and_units(rows)
    first = rows[len(titles)]
    above = [(n, line) for n, line in marked if n < first.line]
    if not above or any(is_header(row.cells) for row in (*titles, first)):
        return None
    n, line = above[-1]
    is_units = delimiter != " " and line.startswith(f"%{delimiter}") and len(above) > 1
    if is_units and not is_header(_unmarked(line, delimiter)):
        n, line = above[-2]
    cells, unmarked = _split(line, delimiter), _unmarked(line, delimiter)
    shapes = {_shape(row.cells) for row in rows[1:200]}
    in_workbook = str(path).lower().endswith(".xlsx")
    if len(unmarked) not in map(len, shapes):
        return None
    if _may_be_name(line) and any(cells[0] in row.cells for row in rows):
        return None
    mark_is_text = in_workbook or (delimiter != " " and re.match(r"%(?!%)", cells[0]))
    if mark_is_text and not names_rows(unmarked[0]):
        is_data = _shape(first.cells) in shapes and (in_workbook or any(_shape(first.cells)))
        words = ({cell for cell in row.cells if cell and number(cell) is None} for row in titles)
        has_header = len(cells) in map(len, words)
        are_names = all(cells) and not any(_shape(unmarked))
        if is_header(cells) or (
            is_data and are_names and not has_header and not is_header(unmarked)
        ):
            return Record(n, cells)
    return Record(n, unmarked) if is_header(unmarked) else None


def _titles_and_units(rows: list[Record]) -> list[Record]:
    """Return the rows above the first that has its numbers where the later rows have them."""
    usual = {_shape(row.cells) for row in rows[min(len(rows) // 2, 12) : 200]}
    return list(takewhile(lambda row: _shape(row.cells) not in usual, rows))


def _marked_rows(
    marked: list[tuple[int, str]], rows: list[Record], delimiter: str
) -> tuple[list[Record], list[Record]]:
    """Among lines with a comment mark, find the rows, and the comments that look like rows."""
    if not marked:
        return [], []
    candidates = {n: _split(line, delimiter) for n, line in marked if _may_be_name(line)}
    known = {cell for row in rows for cell in row.cells if cell}
    later = Counter(cell for cells in candidates.values() for cell in cells[1:] if cell)
    shared = known | {cell for cell in later if later[cell] > 1}
    shared |= later.keys() & {cells[0] for cells in candidates.values()}
    shapes = set(map(_shape, [row.cells for row in rows[1:200]] or candidates.values()))
    widths = set(map(len, shapes))
    data, comments = [], []
    for n, line in marked:
        cells, unmarked = candidates.get(n), _unmarked(line, delimiter)
        fits = cells and _shape(cells) in shapes and (any(_shape(cells)) or shared & set(cells))
        if cells and (cells[0] in known or (fits and unmarked[0] not in known)):
            data.append(Record(n, cells))
        elif len(unmarked) in widths and (_shape(unmarked) in shapes or known & set(unmarked)):
            comments.append(Record(n, unmarked))
    return data, comments


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def names_rows(heading: str) -> bool:
    """Tell the heading of a column that numbers the rows, as pandas and R write it."""
    return bool(re.fullmatch(r"|id|index|unnamed:[\d.]+|rownames?", fold(heading)))


def number(text: str) -> float | None:
    """Read a finite number with a decimal point or comma, or return None."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def require_one_decimal_mark(path: str | PathLike[str], cells: Iterable[tuple[int, str]]) -> None:
    """Refuse numbers in which a comma or a point may just as well separate thousands."""
    first_comma = first_point = None
    all_grouped = True  # every comma may separate thousands
    for line, text in cells:
        if "," in text and number(text) is not None:
            first_comma = first_comma or (line, text)
            all_grouped = all_grouped and bool(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text))
        elif not first_point and "." in text and number(text) is not None:
            first_point = line, text
    if first_comma and (first_point or all_grouped):
        line, text = first_comma
        beside = f", beside {first_point[1]!r} in line {first_point[0]}" if first_point else ""
        raise InputError(
            f"{path}, line {line}: {text!r} is ambiguous{beside}. Use one decimal mark throughout, "
            "and no thousands separators."
        )
