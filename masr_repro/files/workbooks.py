"""A sheet of an .xlsx workbook as text, so that every reader of tables takes it."""

import csv
import io
import re
import warnings
import zipfile
from collections import defaultdict
from itertools import islice
from os import PathLike
from typing import Any

from ..core.errors import InputError
from ..core.resources import require_memory
from ..core.wording import pick_name

#: The filled cells of a sheet, by their row and then by their column, both from 1.
_Cells = dict[int, dict[int, Any]]

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_ASKS_FOR_COMPUTING = re.compile(rb"fullCalcOnLoad=.(1|true)")
_RECOMPUTE = "Open the workbook in a spreadsheet, recalculate it, and save it."


def is_workbook(data: bytes) -> bool:
    """Tell an .xlsx file by its content."""
    return data.startswith(b"PK\x03\x04") and (b"xl/work" in data or b"[Content_Types]" in data)


def sheet_text(path: str | PathLike[str], data: bytes, name: str | None, limit: int) -> str:
    """Return the named sheet, or the only visible one with a table, with tabs between cells.

    A line's number is that of its row. `limit` is the most bytes that may be unpacked.
    """
    try:
        has_formulas, is_uncomputed = _inspect(path, data, limit)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            title, cells, has_others = _chosen_sheet(path, data, name)
            written = _filled_cells(_book(data, values=False)[title]) if has_formulas else {}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the library fails in many ways on a damaged file
        raise InputError(f"{path} is not a whole .xlsx workbook: {str(error)!r:.100}.") from None
    _require_computed(path, cells, written, is_uncomputed)
    if has_others:
        note = f"{path}: Read the sheet {title!r}, as the others hold no table."
        warnings.warn(note, stacklevel=2)
    return _as_text(path, cells, limit)


def _inspect(path: str | PathLike[str], data: bytes, limit: int) -> tuple[bool, bool]:
    """Check the size. Tell whether there are formulas, and whether they await computing."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > limit:
            raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB unpacked.")
        require_memory(f"The workbook {path}", 5.0 * size, "Use a part of it.")
        parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
    return any(map(_FORMULA.search, parts)), any(map(_ASKS_FOR_COMPUTING.search, parts))


def _book(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _filled_cells(sheet: Any) -> _Cells:
    """Keep no empty cell: one that is formatted makes a row up to 16,384 cells long."""
    sheet.reset_dimensions()  # some programs state a wrong size
    cells = {}
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        count = len(row) - row.count(None)
        if count:
            filled = ((k, value) for k, value in enumerate(row, 1) if value is not None)
            cells[line] = dict(islice(filled, count))
    return cells


def _chosen_sheet(
    path: str | PathLike[str], data: bytes, name: str | None
) -> tuple[str, _Cells, bool]:
    """Return a sheet's title and cells, and whether it was picked from several filled ones."""
    sheets = {sheet.title: sheet for sheet in _book(data, values=True).worksheets}
    if name is not None:
        title = pick_name("sheet", str(name), sheets)
        return title, _filled_cells(sheets[title]), False
    visible = {
        title: _filled_cells(sheet)
        for title, sheet in sheets.items()
        if sheet.sheet_state == "visible"
    }
    filled = [title for title, cells in visible.items() if _width(cells)]
    tables = [title for title in filled if _width(visible[title]) > 1] or filled
    if len(tables) > 1:
        raise InputError(
            f"{path} has the sheets {', '.join(map(repr, filled)):.200}. Name one with --sheet, or "
            "save it as a file of its own."
        )
    title = [*tables, *sheets][0]
    return title, visible.get(title, {}), len(filled) > 1


def _width(cells: _Cells) -> int:
    """Return the most cells of a row that hold more than an empty text."""
    return max((sum(value != "" for value in row.values()) for row in cells.values()), default=0)


def _require_computed(
    path: str | PathLike[str], values: _Cells, written: _Cells, is_uncomputed: bool
) -> None:
    """Refuse formulas without a value. Programs that cannot compute them save none, or 0."""
    from openpyxl.utils import get_column_letter

    results = defaultdict(list)  # of each column's formulas
    for line, row in written.items():
        for column, formula in row.items():
            value = values.get(line, {}).get(column)
            if value is None and '""' not in str(formula):
                fault = f"the formula {formula!r:.60} has no value yet"
                raise InputError(f"{path}, row {line}: {fault}. {_RECOMPUTE}")
            if value != formula:
                results[column].append(value)
    zeros = [k for k, each in results.items() if all(v == 0 and v is not False for v in each)]
    for column in zeros:
        text = f"{path}: every formula in column {get_column_letter(column)} has the value 0"
        if is_uncomputed:
            raise InputError(f"{text}, and is marked as not yet computed. {_RECOMPUTE}")
        if len(results[column]) > 1:
            warnings.warn(f"{text}. If that is wrong: {_RECOMPUTE}", stacklevel=2)


def _as_text(path: str | PathLike[str], cells: _Cells, limit: int) -> str:
    """Write the columns that have a filled cell."""
    columns = sorted({column for row in cells.values() for column in row})
    if len(columns) * len(cells) > limit or max(cells, default=0) > limit:
        raise InputError(
            f"{path} spans {max(cells):,} rows by {len(columns):,} columns, too many to read."
        )
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for line in range(1, max(cells, default=0) + 1):
        row = cells.get(line)
        writer.writerow([_on_one_line(row.get(column, "")) for column in columns] if row else [])
    return text.getvalue()


def _on_one_line(value: object) -> str:
    return " ".join(str(value).splitlines()).strip()
