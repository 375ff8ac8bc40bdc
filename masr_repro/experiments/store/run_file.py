"""One CSV file of a store, as a spreadsheet, an editor, a merge or a crash may have left it.

Its text is kept as it is, so that rows can be added without losing what we do not understand.
"""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ...core.errors import InputError, fold
from ...files.writing import csv_line
from .rows import COLUMNS, DIGEST, FORMAT, SCORES, UNKNOWN, Row, is_metric

_HEADER = ",".join(COLUMNS)
_SPELLING = {fold(name): name for name in (*COLUMNS, *SCORES)}
_MARKS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CONFLICT = re.compile(r"([<=>|])\1{6}( |$)")
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_INVISIBLE = dict.fromkeys(map(ord, "\r\0\x1a\ufeff"))


@dataclass(frozen=True)
class _Header:
    delimiter: str
    names: tuple[str, ...]


@dataclass
class _Line:
    number: int
    text: str
    end: str


class RunFile:
    """A file's `rows`, its `faults` by line, and the bytes that a broken write left `torn`.

    `foreign` tells a file that is not one of runs.
    """

    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self.data = path, data
        self.rows: list[Row] = []
        self.faults: list[str] = []
        self._codec = next((c for c in _MARKS if data.startswith(codecs.encode("\ufeff", c))), "")
        try:
            text = data.decode(self._codec or "utf-8", "surrogateescape")
        except UnicodeDecodeError as error:
            raise InputError(f"Cannot read {path}: {error}. Save it as UTF-8.") from None
        whole = text.rstrip("\0\x1a")
        self._torn = text[len(whole) :]
        self._lines: list[_Line] = []
        self._section: list[_Line] = []  # the last header, and the rows that follow it
        header = None if _is_cut(whole) else _first_header(whole)
        self.foreign = header is None and not _HEADER.startswith(whole.strip("\ufeff\r\n "))
        self._header = header or _Header(",", COLUMNS)
        find_row = re.search if "\0" in whole else re.match
        if self.foreign and find_row(rf"(?m)^1,.*,{DIGEST.pattern}[,\s]", whole + "\n"):
            raise InputError(f"{path}, line 1: the header is missing. Put back: {_HEADER}")
        if header:
            self._read(whole)
        elif not self.foreign:
            self._torn = text

    @property
    def torn(self) -> bytes:
        """What `extended` leaves out."""
        return self._encoded(self._torn)

    @property
    def excerpt(self) -> bytes:
        """The last header and the last row, if further rows read and write the same below those.

        It is empty otherwise. A remark at the end may be a row that is still being written.
        """
        plain = self._section and not (self._codec or self._torn)
        if not (plain and self._lines[-1] is self._section[-1] and "\n" in self._lines[-1].end):
            return b""
        kept = [self._section[0], *self._section[1:][-1:]]
        return self._encoded("".join(line.text + line.end for line in kept))

    def extended(self, rows: Sequence[Row]) -> tuple[bytes, bool]:
        """Return the file with more rows, and whether a cut in those could be seen later."""
        if not self._lines:
            return RunFile(self.path, f"{_HEADER}\n".encode()).extended(rows)
        delimiter, names = self._header.delimiter, list(self._header.names)
        records = [row.cells() for row in rows]
        new = list(dict.fromkeys(name for each in records for name in each if name not in names))
        added = {}
        if new:
            widths = [len(_split(line.text, delimiter)) for line in self._section]
            names += [""] * (max(widths) - len(names))
            blank = [UNKNOWN if name == "settings" else "" for name in new]
            for k, (line, width) in enumerate(zip(self._section, widths, strict=True)):
                more = _joined(blank if k else new, delimiter)
                added[line.number] = delimiter * (len(names) - width + 1) + more
            names += new
        end = self._section[0].end or "\n"
        text = "".join(
            line.text + added.get(line.number, "") + (line.end or end) for line in self._lines
        )
        commas = delimiter != "," and re.search(rf"\d,\d+[{delimiter}]", text)
        for record in records:
            cells = [record.get(name, "") for name in names]
            text += _joined(cells, delimiter, "," if commas else ".") + end
        return self._encoded(text), names[-1] == "digest" and not self._codec

    def _encoded(self, text: str) -> bytes:
        return text.encode(self._codec or "utf-8", "surrogateescape")

    def _read(self, text: str) -> None:
        self._lines = _lines(text, self._header)
        for line in self._lines:
            try:
                self._take(line)
            except InputError as error:
                raise InputError(f"Cannot read {self.path}, line {line.number}: {error}.") from None
            except ValueError as error:
                self.faults.append(f"Skipping damaged line {line.number} of {self.path}: {error}.")

    def _take(self, line: _Line) -> None:
        header = _header(line.text)
        if "\0" in line.text:
            self._take_zeros(line)
        if header:
            _require_columns(header)
            self._header, self._section = header, [line]
        elif not line.end and _is_torn(line.text, self._header):
            self._torn = self._lines.pop().text + self._torn
        elif line.text.startswith("<" * 7):
            self.faults.append(
                f"{self.path} has a merge conflict at line {line.number}. Both sides are read, and "
                "the later of two rows for one run counts. Delete the marker lines."
            )
        elif _CONFLICT.match(line.text) or line.text.startswith("#"):
            pass
        elif self._section or line.text.count(self._header.delimiter) > 3:  # or else a title
            if self._section:
                self._section.append(line)
            _require_columns(self._header)
            row = _row(line.text, self._header)
            if row:
                self.rows.append(row)

    def _take_zeros(self, line: _Line) -> None:
        """A failing disk leaves a block of zeros, and its two sides must not pass for one row."""
        after = line.text.lstrip("\0")
        if "\0" in after or self._header.names[0] != "format":
            if self._section:
                self._section.append(line)
            raise ValueError("zero bytes stand in place of some text, which may be several rows")
        self.faults.append(
            f"Line {line.number} of {self.path} starts with zero bytes, which may have been runs. "
            "Delete those bytes."
        )


def _lines(text: str, header: _Header) -> list[_Line]:
    """Split at line ends, but neither within quotes nor at a stray CR within a row."""
    d = re.escape(header.delimiter)
    cell = rf'(?:"(?:[^"]|"")*+"(?=[{d}\r\n]|\Z)|[^{d}\r\n]*)'
    record = rf'[^"\r\n]*+(?!")|{cell}(?:{d}{cell})*'
    lines: list[_Line] = []
    number = 1
    for match in re.finditer(rf"(?!\Z)({record})(\r*\n|\r|\Z)", text):
        line, last = _Line(number, *match.groups()), lines[-1] if lines else None
        number += line.text.count("\n") + 1
        if last and last.end == "\r" and _continues(last.text, line.text, header):
            last.text, last.end, number = f"{last.text}\r{line.text}", line.end, number - 1
        else:
            lines.append(line)
    return lines


def _continues(first: str, second: str, header: _Header) -> bool:
    """Tell whether two pieces around a CR are one line."""
    one, two = (len(_split(piece, header.delimiter)) for piece in (first, second))
    if one >= len(header.names):  # a column that was pasted onto lines that ended in CR LF
        return two < one and second.startswith(header.delimiter)
    return one > 1 and one + two - 1 == len(header.names)


def _split(text: str, delimiter: str) -> list[str]:
    text = text.translate(_INVISIBLE)
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [text]
    return [cell.strip() for cell in cells]


def _joined(cells: Sequence[object], delimiter: str, decimal_mark: str = ".") -> str:
    guarded = next(csv.reader([csv_line(cells)]))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="").writerow(
        safe.replace(".", decimal_mark) if isinstance(cell, float) else safe
        for cell, safe in zip(cells, guarded, strict=True)
    )
    return text.getvalue() if any(guarded) else delimiter * (len(cells) - 1)


def _first_header(text: str) -> _Header | None:
    """Look past titles and conflict markers, and past rows that were sorted above the header."""
    return next(filter(None, (_header(line[0]) for line in re.finditer(r"[^\r\n]+", text))), None)


def _header(text: str) -> _Header | None:
    """Read a header. It takes two of the headings that only a file of runs has."""
    if "\0" in text.lstrip("\0"):
        return None
    if "algorithm" not in text.lower() and "digest" not in text.lower():
        return None
    delimiter = max(",;\t|", key=text.count)
    cells = (cell.removeprefix("'") for cell in _split(text, delimiter))
    names = tuple(_SPELLING.get(fold(cell), cell) for cell in cells)
    telling = {"format", "settings", "revision", "digest"}.intersection(names)
    return _Header(delimiter, names) if len(telling) > 1 else None


@lru_cache
def _require_columns(header: _Header) -> None:
    for name in header.names:
        if (name in COLUMNS or is_metric(name)) and header.names.count(name) > 1:
            raise InputError(f"two columns are headed {name}. Rename or delete one")
    for name in ("algorithm", "problem", "seed", "revision"):
        if name not in header.names:
            raise InputError(f"the column {name} is missing. Put it back")


def _is_cut(text: str) -> bool:
    return text != _HEADER and _HEADER.startswith(text)


def _needed(header: _Header) -> int:
    """Return how many cells a row has at least. It may lack those of later columns."""
    return max(k for k, name in enumerate(header.names, 1) if name in COLUMNS)


def _is_torn(text: str, header: _Header) -> bool:
    """Tell whether a last line without an end is the start of a row as we append them."""
    cells = _split(text, header.delimiter) or [""]
    if len(cells) > _needed(header) or (header.names[0] == "format" and cells[0] != str(FORMAT)):
        return False
    if len(cells) < _needed(header):
        return True
    return header.names[len(cells) - 1] == "digest" and bool(re.fullmatch(r"\w{0,11}", cells[-1]))


@lru_cache(maxsize=2**15)  # a file is read again whenever it has grown
def _row(text: str, header: _Header) -> Row | None:
    cells = [cell.removeprefix("'") for cell in _split(text, header.delimiter)]
    if not any(cells):
        return None
    named = dict(zip(header.names, cells, strict=False))
    version = named.get("format", "")
    if version.isdecimal() and int(version) > FORMAT:
        raise InputError(f"it has format {version}, so upgrade masr-repro to read it")
    shifted = any(cells[len(header.names) :]) and not DIGEST.fullmatch(named.get("digest", ""))
    if len(cells) < _needed(header) or shifted:
        raise ValueError(f"it has {len(cells)} cells under {len(header.names)} headings")
    if any(_NOT_UTF8.search(named.get(name, "")) for name in COLUMNS):
        raise ValueError("it is not UTF-8 text. Save the file as UTF-8")
    return Row.of(named)
