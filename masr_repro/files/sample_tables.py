"""From a table's cells to samples: which column is what, and labels from a second file."""

import re
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from shlex import quote
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, fold
from ..core.wording import counted, mention
from .input_file import InputFile, shown
from .samples import (
    MOST_CATEGORIES,
    ONE_LABEL_ONLY,
    Needs,
    Samples,
    alphabetical,
    checked_weights,
    indicators,
)
from .tables import LABEL_NAMES, DataColumn, are_row_numbers, usual_width
from .text import Record, names_rows, number, read_lines, records, require_one_decimal_mark

_CALLED_GROUP = re.compile(r"(?i)subject|patient|participant|group|id$")
_TRANSPOSE = " If its samples are in columns, it needs transposing: pass --format transposed."
_FILE_NAME = re.compile(r"(?i).+\.(csv|tsv|txt|data?|labels?|xlsx|gz|bz2|xz)")


class _Roles(NamedTuple):
    """The columns that are used. There is at most one of `groups`, and one of `weights`."""

    label: DataColumn
    groups: list[DataColumn]
    weights: list[DataColumn]
    features: list[DataColumn]

    def within(self, rows: list[int]) -> "_Roles":
        return _Roles(
            self.label.within(rows),
            [column.within(rows) for column in self.groups],
            [column.within(rows) for column in self.weights],
            [column.within(rows) for column in self.features],
        )


def from_table(
    file: InputFile,
    needs: Needs,
    header: list[str] | None,
    rows: list[Record],
    nominal: Mapping[str, Sequence[str]] = {},
) -> Samples:
    """Make samples of some rows. `nominal` has any declared categories, by heading."""
    columns = _columns(file, header, rows, nominal)
    roles = _roles(file, needs, header, columns)
    heading = roles.label.heading if roles.label in columns else None
    keeps_gaps = needs.takes_missing and not file.options.get("drop_incomplete")
    needed = [roles.label, *roles.groups, *roles.weights]
    kept = _complete_rows(file, rows, needed, [] if keeps_gaps else roles.features)
    if len(kept) < len(rows):
        rows = [rows[i] for i in kept]
        roles = roles.within(kept)
    label, groups, weights, features = roles
    lines = [row.line for row in rows]
    numeric = [each for each in (*features, *weights) if not each.words]
    if heading and not label.words:
        numeric.append(label)
    cells = (cell for each in numeric for cell in zip(lines, each.cells, strict=True))
    require_one_decimal_mark(file.path, cells)
    for column in features:
        _require_categories(file, rows, column)
    values, names, origins = _feature_matrix(file, features, has_header=bool(header))
    task = needs.task or ("classification" if label.nominal else None)
    where = (
        f" in column {shown(heading)} of {file.path}" if heading else f" in {file.options['label']}"
    )
    samples = _labelled(file, values, names, label, task, where)
    samples = samples._replace(origins=origins, places=[i + 1 for i in kept], label=heading)
    if groups:
        samples = samples._replace(groups=np.array(groups[0].values(file)))
    if weights:
        where = f" in column {shown(weights[0].heading)} of {file.path}"
        samples = samples._replace(weights=checked_weights(weights[0].values(file), where))
    return samples


def _feature_matrix(
    file: InputFile, columns: list[DataColumn], has_header: bool
) -> tuple[Floats, list[str], list[tuple[int, str]]]:
    """Return the features' values, their names, and the column that each comes from."""
    width = sum(each.distinct if each.words else 1 for each in columns)
    file.require_memory(f"{width:,} features", 32.0 * len(columns[0].cells) * width)
    features: list[tuple[str, Floats]] = []
    origins: list[tuple[int, str]] = []
    for k, column in enumerate(columns):
        name = column.heading if has_header else f"column {column.heading}"
        encoded = _encoded(name, column, column.values(file))
        features += encoded
        origins += [(k, name)] * len(encoded)
    worded = [shown(column.heading) for column in columns if column.words]
    if worded:
        file.notes.append(f"Categories became features of 0 and 1: {mention('column', worded)}.")
    names, values = zip(*features, strict=True)
    return np.column_stack(values), list(names), origins


def _columns(
    file: InputFile,
    header: list[str] | None,
    rows: list[Record],
    nominal: Mapping[str, Sequence[str]],
) -> list[DataColumn]:
    width = len(header or ()) or usual_width(rows)
    drop = file.options.get("drop_incomplete")
    for line, cells in rows:
        if len(cells) > width or (len(cells) < width and not drop):
            advice = " Mend it, or pass --drop-incomplete." if len(cells) < width else ""
            raise file.error(f"{len(cells)} cells, where {width} are expected.{advice}", line)
        cells += [""] * (width - len(cells))
    table = zip(*(row.cells for row in rows), strict=True)
    headings = [(header and header[k]) or str(k + 1) for k in range(width)]
    return [
        DataColumn(h, cells, nominal.get(h, ())) for h, cells in zip(headings, table, strict=True)
    ]


def _encoded(name: str, column: DataColumn, values: Any) -> list[tuple[str, Floats]]:
    if not column.words:
        return [(name, values)]
    return indicators(name, values, sorted(set(values) - {None}, key=alphabetical))


def _labelled(
    file: InputFile,
    features: Floats,
    names: list[str],
    column: DataColumn,
    task: str | None,
    where: str,
) -> Samples:
    """Join the features with the `column` of labels, which is `where` messages say."""
    labels = column.values(file)
    grouped = not column.repeats and all(re.fullmatch(r"[-+\d\s.,']+", w) for w in column.words)
    stray = column.distinct > 10 * len(column.words)
    if task != "classification" and column.words and (grouped or stray):
        advice = "Mend it, or pass --task classification."
        if grouped:
            advice = "Use no thousands separators."
        raise InputError(f"There is {min(column.words)!r:.60} among the numbers{where}. {advice}")
    samples = Samples.of(features, labels, names, task, where)
    if column.words:  # whatever their letter case, the classes are in alphabetical order
        order = sorted(set(labels), key=alphabetical)
        numbers = np.array([order.index(each) for each in samples.class_names])
        samples = samples._replace(labels=numbers[samples.labels], class_names=np.array(order))
    lone = samples.class_names[np.bincount(samples.labels) == 1].tolist() if samples.classes else []
    if lone:
        file.notes.append(f"One sample alone has the {mention('label', map(repr, lone))}.")
    return samples


def _roles(
    file: InputFile, needs: Needs, header: list[str] | None, columns: list[DataColumn]
) -> _Roles:
    """Decide what each column is, and note those that are left out."""
    groups, weights, chosen, ignored = (
        [columns[k] for k in file.columns(option, header, len(columns))]
        for option in ("groups", "sample_weight", "columns", "ignore")
    )
    if len(groups) > 1 or len(weights) > 1:
        raise file.error("can have only one column of groups, and one of weights.")
    path = label_file(file.options.get("label"), header or ())
    key = None
    if path:
        label, key = matched_labels(file, path, len(columns[0].cells), columns)
    else:
        label = _label_column(file, needs, header, columns, {*ignored, *groups, *weights})
    taken = {label, key, *groups, *weights}
    used = set(chosen or columns) - taken - set(ignored)
    features = [each for each in chosen or columns if each in used]
    asked = [each for each in columns if each not in used and each not in taken]
    empty = [each for each in features if not each.distinct]
    numbering = [
        column
        for k, column in enumerate(columns)
        if column in used and not chosen and _numbers_rows(header, k, column, len(features))
    ]
    for tell, why, group in (
        (file.notes.append, "as asked", asked),
        (file.warn, "as empty", empty),
        (file.warn, "as the rows' numbers or names (--columns keeps any)", numbering),
    ):
        if group:
            tell(f"Left out {why}: {mention('column', (shown(c.heading) for c in group))}.")
    used -= {*empty, *numbering}
    features = [each for each in features if each in used]
    if not features:
        raise file.error("has no column of features beside the labels.")
    if needs.takes_groups and not groups:
        _warn_of_subjects(file, label, columns)
    return _Roles(label, groups, weights, features)


def _label_column(
    file: InputFile,
    needs: Needs,
    header: list[str] | None,
    columns: list[DataColumn],
    taken: set[DataColumn],
) -> DataColumn:
    """Return the column that --label names, or else the likely one that is not `taken`."""
    wanted = str(file.options.get("label", ""))
    headings = set(map(fold, header or ()))
    parts = [fold(part) for part in wanted.split(",")]
    several = len(parts) > 1 and fold(wanted) not in headings and headings.issuperset(parts)
    named = [] if several else file.columns("label", header, len(columns))
    if several or len(named) > 1:
        raise file.error(f"can have only one column of labels. {ONE_LABEL_ONLY}")
    if named:
        return columns[named[0]]
    free = [c for c in columns if c not in taken and (c.distinct or fold(c.heading) in LABEL_NAMES)]
    if not free:
        raise file.error("has no column left.")
    return _likely_label(file, needs.task, free)


def _warn_of_subjects(file: InputFile, label: DataColumn, columns: list[DataColumn]) -> None:
    """Point to a column whose many values each recur with one label, as subjects' names do."""
    for column in columns:
        named = column.words or _CALLED_GROUP.search(column.heading)
        if named and column.repeats and column.distinct >= max(8, label.distinct + 1):
            pairs = set(zip(column.cells, label.cells, strict=True))
            if len(pairs) == len(set(column.cells)):
                file.warn(
                    f"Rows that agree in column {shown(column.heading)} have one label. If they "
                    "are of one subject, the errors will be far too low without "
                    f"--groups {quote(column.heading)}."
                )


def _numbers_rows(header: list[str] | None, k: int, column: DataColumn, features: int) -> bool:
    """Tell whether the k-th column numbers or names the rows."""
    if header and names_rows(header[k]):
        return bool(column.distinct)
    if column.distinct < max(8, len(column.cells)) or features == 1:
        return False
    called_id = re.search(r"[_ .](id|Id|ID)$|[a-z](Id|ID)$", column.heading)
    return bool(called_id) or (k == 0 and are_row_numbers(list(column.cells)))


def _likely_label(file: InputFile, task: str | None, columns: list[DataColumn]) -> DataColumn:
    """Find the labels where the user named none, or refuse if they may be in two places."""
    called = {fold(column.heading): column for column in reversed(columns)}
    last, y = columns[-1], called.get("y")
    for name in LABEL_NAMES[:-1]:
        if name in called:
            return called[name]
    coordinate = y and not y.words and called.get("x") in columns[: columns.index(y)]
    if y and (y is last or (y.repeats and (not coordinate or last.measured))):
        return y
    worded = [column for column in columns if column.words and not column.measured]
    nominal = [column for column in columns if column.nominal]
    if task == "regression" and not last.words:
        file.notes.append("That is the last column; --label names another.")
        return last
    if len(nominal) == 1 and last.measured:
        file.notes.append("That is the only nominal attribute; --label names another.")
        return nominal[0]
    rivals, why = [], "is not the only one that may hold them"
    if last.measured:
        rivals = [column for column in columns if column.distinct > 1 and not column.measured]
        rivals = sorted(rivals, key=lambda column: column.distinct)[:3]
        why = f"has {last.distinct:,} different values in {len(last.cells):,} samples"
    elif y and y.repeats:
        rivals = [y]
    elif last.distinct > 2 and not (last.nominal or last.words):
        rivals = nominal or (worded if worded == columns[:1] else [])
    named_rows = columns[0].words and not columns[0].repeats
    if rivals or (last.measured and (task or last.words or named_rows)):
        others = mention("column", (shown(each.heading) for each in rivals))
        raise file.error(
            f"does not say where the labels are. Its last column, {shown(last.heading)}, {why}. "
            f"Name the right one with --label{f', and consider {others}' if rivals else ''}."
            + (_TRANSPOSE if named_rows and not rivals else "")
        )
    file.notes.append("That is the last column; --label names another.")
    return last


def _complete_rows(
    file: InputFile, rows: list[Record], needed: list[DataColumn], features: list[DataColumn]
) -> list[int]:
    """Return the rows that have a value in each of some columns."""
    gaps: dict[int, DataColumn] = {}
    for column in (each for each in reversed(needed + features) if each.missing):
        gaps |= {i: column for i, cell in enumerate(column.cells) if cell in column.missing}
    if gaps and not file.options.get("drop_incomplete"):
        first = min(gaps)
        column = gaps[first]
        raise file.error(
            f"{column.cells[first]!r} in column {shown(column.heading)} is a missing value. Pass "
            f"--drop-incomplete to leave out such rows ({len(gaps):,} of {len(rows):,})"
            + ("." if column in needed else ", or leave out columns with --ignore."),
            rows[first].line,
        )
    file.note_left_out("as incomplete", [rows[i] for i in sorted(gaps)])
    kept = [i for i in range(len(rows)) if i not in gaps]
    if gaps:
        worst = min(needed + features, key=lambda each: each.present)
        name, lost = shown(worst.heading), len(rows) - worst.present
        cost = f"Missing values in column {name} cost {lost:,} of {len(rows):,} rows"
        if lost < len(gaps):
            cost += f", and all columns' together {len(gaps):,}"
        advice = "" if worst in needed else f" Pass --ignore {quote(worst.heading)} to keep them."
        labels = needed[0].within(kept).distinct
        few = 2 * len(gaps) > len(rows) and len(kept) < 8
        if few or labels < min(2, needed[0].distinct):
            raise file.error(f"has too few complete rows. {cost}.{advice}")
        if 2 * len(gaps) > len(rows):
            file.warn(f"{cost}.{advice}")
    return kept


def _require_categories(file: InputFile, rows: list[Record], column: DataColumn) -> None:
    """Refuse a column that has words, unless it holds categories."""
    if not column.words:
        return
    # Numbers may be categories beside words, as in 2, 3, 4 and `more`, but a stray word is a flaw.
    worded = sum(cell in column.words for cell in column.cells)
    few = column.distinct <= min(10, column.present // 4) and 5 * worded >= column.present
    mixed = column.numeric and (not few or any(cell[0] in "#<>" for cell in column.words))
    if not column.nominal and (mixed or not column.repeats or column.distinct > MOST_CATEGORIES):
        first = next(i for i, cell in enumerate(column.cells) if cell in column.words)
        name = shown(column.heading)
        what = (
            ""
            if mixed
            else f", and the column's {column.distinct:,} values are too many for categories"
        )
        raise file.error(
            f"{column.cells[first]!r:.60} in column {name} is not a number{what}. Mend it, or "
            f"pass --ignore {name}, or --label {name} if that holds the labels.",
            rows[first].line,
        )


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
    labels, ids = _label_table(path, file.options.get("encoding"))
    if labels.missing and not file.options.get("drop_incomplete"):
        raise InputError(
            f"{path} lacks {counted(len(labels.cells) - labels.present, 'label')}. Pass "
            "--drop-incomplete to leave out those samples."
        )
    key = ids and _key_column(ids, columns)
    if ids and key:
        how = f"matched by column {shown(key.heading)}"
        file.notes.append(f"The labels are in {path}, {how}.")
        return labels.within(_label_rows(file, path, ids, key)), key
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


def _label_table(path: Path, encoding: str | None) -> _LabelTable:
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
    ids_come_last = bool(header[-1]) and names_rows(header[-1])
    unnamed = 0 if ids_come_last else width - 1
    place = named[-1] if named else unnamed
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


def _label_rows(file: InputFile, path: Path, ids: DataColumn, key: DataColumn) -> list[int]:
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
