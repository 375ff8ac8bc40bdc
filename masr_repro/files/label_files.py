"""Labels that come in a file of their own, and how they are matched with the samples."""

import re
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ..core.errors import InputError, fold
from ..core.wording import counted
from .input_file import InputFile, shown
from .tables import LABEL_NAMES, DataColumn, are_row_numbers, usual_width
from .text import Record, names_rows, number, read_lines, records

_FILE_NAME = re.compile(r"(?i).+\.(csv|tsv|txt|data?|labels?|xlsx|gz|bz2|xz)")


class _LabelTable(NamedTuple):
    labels: DataColumn
    #: The column that says which sample each label is of, if there is one.
    ids: DataColumn | None


def label_file(label: object, headings: Iterable[str] = ()) -> Path | None:
    """Return the file that `label` names, or None if it names a column."""
    if isinstance(label, PathLike):
        return Path(label)
    if not isinstance(label, str) or label.isdecimal() or fold(label) in map(fold, headings):
        return None
    try:
        return Path(label) if _FILE_NAME.fullmatch(label) or Path(label).is_file() else None
    except OSError:  # too long for a file's name
        return None


def matched_labels(
    file: InputFile, path: Path, count: int, columns: Sequence[DataColumn] = ()
) -> tuple[DataColumn, DataColumn | None]:
    """Return the labels of the `count` samples of `file`, and the column that matched them.

    Labels with ids are matched by those, and labels without ids by their order.
    """
    labels, ids = _read(path, file.options.get("encoding"))
    key = ids and _key_column(ids, columns)
    if ids and key:
        how = f"matched by column {shown(key.heading)}"
        file.notes.append(f"The labels are in {path}, {how}.")
        return labels.within(_places(file, path, ids, key)), key
    if ids and not are_row_numbers(list(ids.cells)):
        raise file.error(
            f"has no column with the ids of {path}, such as {ids.cells[0]!r:.40}. Add one, or "
            "keep only the labels in that file, in the samples' order."
        )
    if len(labels.cells) != count:
        raise file.error(
            f"has {counted(count, 'sample')}, and {path} has {counted(len(labels.cells), 'label')}."
            " If its first line is a heading, write `label` there."
        )
    file.notes.append(f"The labels are in {path}, matched by their order.")
    return labels, None


def _read(path: Path, encoding: str | None) -> _LabelTable:
    lines = read_lines(path, encoding)
    rows = records(path, lines)
    if len(rows) == 1:  # all the labels on one line
        rows = [Record(rows[0].line, [cell]) for cell in rows[0].cells]
    elif not any(re.search(r"[,;|\t]", line) for line in lines) and not _starts_with_ids(rows):
        rows = records(path, lines, delimiter="\t")  # the spaces are within the labels
    width = usual_width(rows)
    start = next(k for k, row in enumerate(rows) if len(row.cells) == width)
    header = [""] * width
    if _is_header(rows[start].cells, rows[start + 1 :]):
        header = rows[start].cells
        start += 1
    if start == len(rows):
        raise InputError(f"{path} holds no labels.")
    for line, cells in rows[start:]:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, where {width} are expected."
            )
    table = list(zip(*(row.cells for row in rows[start:]), strict=True))
    named = [k for k, heading in enumerate(header) if fold(heading) in LABEL_NAMES]
    if width > 2 and len(named) != 1:
        raise InputError(f"{path} has {width} columns. Head that of the labels with `label`.")
    place = named[-1] if named else width - 1
    labels = DataColumn(header[place] or path.name, table[place])
    if width == 1:
        return _LabelTable(labels, None)
    other = 1 if place == 0 else 0
    if len(set(map(_id, table[other]))) < len(table[other]):
        raise InputError(
            f"{path} repeats values in column {other + 1}, which should have each sample's id "
            "once. Keep only the labels in that file, or ids and labels."
        )
    return _LabelTable(labels, DataColumn(header[other], table[other]))


def _starts_with_ids(rows: list[Record]) -> bool:
    return len({row.cells[0] for row in rows}) == len(rows)


def _is_header(cells: list[str], below: list[Record]) -> bool:
    """Tell a usual heading, or a word that no sample has for its label."""
    if any(fold(cell) in LABEL_NAMES[:-1] for cell in cells):
        return True
    if len(cells) > 1 and names_rows(cells[0]):
        return True
    return number(cells[-1]) is None and all(row.cells[-1:] != cells[-1:] for row in below)


def _id(cell: str) -> str:
    """Spell an id so that `7.0` is `7`. Long ids would lose digits as numbers."""
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell)


def _key_column(ids: DataColumn, columns: Sequence[DataColumn]) -> DataColumn | None:
    """Find the samples' ids: under the same heading, or in a first column that has such ids."""
    for column in columns:
        if ids.heading and fold(column.heading) == fold(ids.heading):
            return column
    if not columns:
        return None
    first = columns[0]
    own, known = set(map(_id, first.cells)), set(map(_id, ids.cells))
    is_key = len(own) == len(first.cells) and 2 * len(own & known) > len(own)
    return first if is_key else None


def _places(file: InputFile, path: Path, ids: DataColumn, key: DataColumn) -> list[int]:
    """Return the place of each sample's label."""
    place_of = {_id(cell): k for k, cell in enumerate(ids.cells)}
    for cell in key.cells:
        if _id(cell) not in place_of:
            raise file.error(f"has the sample {cell!r:.40}, for which {path} has no label.")
    places = [place_of[_id(cell)] for cell in key.cells]
    spare = len(place_of) - len(set(places))
    if spare:
        file.warn(f"Left out, as no sample has their id: {counted(spare, 'label')} of {path}.")
    return places
