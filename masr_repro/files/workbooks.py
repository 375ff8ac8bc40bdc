"""A sheet of an .xlsx workbook as text, so that every reader of tables takes it."""

import csv
import io
import warnings
import zipfile
from os import PathLike
from typing import Any

from ..core.errors import InputError
from ..core.names import pick_name

_Rows = list[tuple[Any, ...]]


def is_workbook(data: bytes) -> bool:
    """Tell an .xlsx file by its content."""
    return data.startswith(b"PK\x03\x04") and (b"xl/work" in data or b"[Content_Types]" in data)


def sheet_text(path: str | PathLike[str], data: bytes, name: str | None, limit: int) -> str:
    """Return the named sheet, or the only visible one with a table, with tabs between cells.

    A line's number is that of its row. `limit` is the most bytes that may be unpacked.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB unpacked.")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            title, rows, others = _sheet(path, data, name)
            if any(None in row for row in rows):
                _require_computed(path, rows, _rows(_book(data, values=False)[title]))
    except InputError:
        raise
    except Exception as error:  # the library fails in many ways on a damaged file
        raise InputError(f"{path} is not a whole .xlsx workbook: {str(error)!r:.100}.") from None
    if others:
        note = f"{path}: Read the sheet {title!r}, as the others hold no table."
        warnings.warn(note, stacklevel=2)
    width = max(map(len, rows), default=0)
    if width * len(rows) > limit:
        raise InputError(f"{path} spans {len(rows):,} rows by {width:,} columns, too many to read.")
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [*map(_text, row), *[""] * (width - len(row))] for row in rows
    )
    return text.getvalue()


def _book(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _rows(sheet: Any) -> _Rows:
    sheet.reset_dimensions()  # some programs state a wrong size
    return list(sheet.iter_rows(values_only=True))


def _sheet(path: str | PathLike[str], data: bytes, name: str | None) -> tuple[str, _Rows, bool]:
    """Return a sheet's title and rows, and whether it was picked from several filled ones."""
    sheets = {sheet.title: sheet for sheet in _book(data, values=True).worksheets}
    if name is not None:
        title = pick_name("sheet", str(name), sheets)
        return title, _rows(sheets[title]), False
    shown = {title: _rows(each) for title, each in sheets.items() if each.sheet_state == "visible"}
    filled = [title for title, rows in shown.items() if _width(rows)]
    tables = [title for title in filled if _width(shown[title]) > 1] or filled
    if len(tables) > 1:
        raise InputError(
            f"{path} has the sheets {', '.join(map(repr, filled)):.200}. Name one with --sheet, or "
            "save it as a file of its own."
        )
    title = [*tables, *sheets][0]
    return title, shown.get(title, []), len(filled) > 1


def _width(rows: _Rows) -> int:
    """Return the most filled cells of a row."""
    return max((sum(cell not in (None, "") for cell in row) for row in rows), default=0)


def _require_computed(path: str | PathLike[str], values: _Rows, formulas: _Rows) -> None:
    """Programs other than spreadsheets write formulas without values, which would read as gaps."""
    for line, (row, written) in enumerate(zip(values, formulas, strict=True), 1):
        for value, formula in zip(row, written, strict=True):
            if value is None and formula is not None and '""' not in str(formula):
                raise InputError(
                    f"{path}, row {line}: the formula {formula!r:.60} has no value yet. Open the "
                    "workbook in a spreadsheet, and save it."
                )


def _text(value: object) -> str:
    return "" if value is None else " ".join(str(value).splitlines()).strip()
