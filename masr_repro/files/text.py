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
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import InputError
from ..core.wording import mention
from .workbooks import is_workbook, sheet_text

SIZE_LIMIT = 100 * 2**20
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


def require_readable(path: str | PathLike[str], limit: int = SIZE_LIMIT) -> bytes:
    """Return a file's bytes, unpacked if it is compressed, or say why they cannot be had."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    packer = next((module for magic, module in _PACKERS.items() if re.match(magic, data)), None)
    if packer and len(data) <= limit:
        try:
            data = packer.open(io.BytesIO(data)).read(limit + 1)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"Cannot unpack {path}, which is damaged: {error}.") from None
    if len(data) > limit:
        unpacked = " when unpacked" if packer else ""
        raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB{unpacked}.")
    return data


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
    return re.split(r"\r*\n|\r", text)


def _decoded(path: str | PathLike[str], data: bytes, encoding: str | None) -> str:
    """Decode a file as it is marked, as `encoding`, or as UTF-8."""
    for start, what in _BINARY.items():
        if data.startswith(start) and b"\0" in data:
            raise InputError(f"{path} is {what}.")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(f"{path} is a tar archive. Unpack it, and name one of its files.")
    if not encoding and (declared := re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)):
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
        sample = kept if len(kept) > 1 else kept + [each for each in marked if _tight(each[1])]
        mark = delimiter or _delimiter([line for _, line in sample[:200]])
        rows = [Record(n, _split(line, mark)) for n, line in kept]
        verdicts = list(_judged(marked, rows, mark, is_header))
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as delimited text: {error}.") from None
    rows = sorted(rows + [row for verdict, row in verdicts if verdict != "comment"])
    if not rows:
        raise InputError(f"{path} holds no data.")
    for kind, text in (
        ("row", "Read as data, despite a comment mark"),
        ("comment", "Left out as a comment, though shaped like data"),
    ):
        if found := [row.line for verdict, row in verdicts if verdict == kind]:
            note = f"{text}: {mention('line', found)}."
            if tell:
                tell(note)
            else:
                warnings.warn(f"{path}: {note}", stacklevel=2)
    filled = {k for row in rows for k, cell in enumerate(row.cells) if cell}
    return [Record(n, [c for k, c in enumerate(cells) if k in filled]) for n, cells in rows]


def _rejoined(lines: list[str]) -> list[str]:
    """Join the lines of a quoted cell that holds line breaks. Each line keeps its number."""
    lines = lines.copy()
    for k, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_CELL.search(line) and not _COMMENT.match(line):
            ends = (j for j in range(k + 1, min(k + 50, len(lines))) if lines[j].count('"') % 2)
            if (end := next(ends, 0)) and _CLOSED_CELL.match(lines[end]):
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


def _tight(line: str) -> bool:
    """Tell whether a comment mark may be the start of a name, as in `#cedar`."""
    return bool(re.match(r'[ \t"]*[#%/]+\w', line))


def _judged(
    marked: list[tuple[int, str]],
    rows: list[Record],
    delimiter: str,
    is_header: Callable[[list[str]], object],
) -> Iterator[tuple[str, Record]]:
    """Find among lines with a comment mark each "row", "header", and row-like "comment"."""

    def shape(cells: list[str]) -> tuple[bool, ...]:
        return tuple(number(cell) is not None for cell in cells)

    tight = {n: _split(line, delimiter) for n, line in marked if _tight(line)}
    known = {cell for row in rows for cell in row.cells if cell} if marked else set()
    later = Counter(cell for cells in tight.values() for cell in cells[1:] if cell)
    shared = known | {cell for cell in later if later[cell] > 1}
    shared |= later.keys() & {cells[0] for cells in tight.values()}
    shapes = {shape(cells) for cells in [row.cells for row in rows[1:200]] or tight.values()}
    widths = set(map(len, shapes))
    top = max((n for n, _ in marked if rows and n < rows[0].line), default=0)
    for n, line in marked:
        cells, bare = tight.get(n), _split(_COMMENT_MARK.sub(r"\1", line), delimiter) or [""]
        fits = cells and shape(cells) in shapes and (any(shape(cells)) or shared & set(cells))
        if cells and (cells[0] in known or (fits and bare[0] not in known)):
            yield "row", Record(n, cells)
        elif n == top and len(bare) in widths and is_header(bare) and not is_header(rows[0].cells):
            yield "header", Record(n, bare)
        elif len(bare) in widths and (shape(bare) in shapes or known.intersection(bare)):
            yield "comment", Record(n, bare)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def number(text: str) -> float | None:
    """Read a finite number with a decimal point or comma, or return None."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def require_one_decimal_mark(path: str | PathLike[str], cells: Iterable[tuple[int, str]]) -> None:
    """Refuse numbers in which a comma or a point may just as well separate thousands."""
    marked = [(line, text) for line, text in cells if "," in text or "." in text]
    marked = [cell for cell in marked if number(cell[1]) is not None]
    commas, points = ([cell for cell in marked if mark in cell[1]] for mark in ",.")
    grouped = [cell for cell in commas if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell[1])]
    if commas and (points or len(grouped) == len(commas)):
        line, text = commas[0]
        beside = f", beside {points[0][1]!r} in line {points[0][0]}" if points else ""
        raise InputError(
            f"{path}, line {line}: {text!r} is ambiguous{beside}. Use one decimal mark throughout, "
            "and no thousands separators."
        )
