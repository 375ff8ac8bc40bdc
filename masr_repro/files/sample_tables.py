"""From a table's cells to features and labels: which column is what."""

import re
from collections.abc import Mapping, Sequence
from shlex import quote
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import fold
from ..core.wording import mention
from .cells import DataColumn
from .headers import LABEL_NAMES, are_row_numbers, names_rows, usual_width
from .reading import InputFile, shown
from .samples import MOST_CATEGORIES, Needs, Samples, alphabetical, indicators
from .text import Record, require_one_decimal_mark

_CALLED_GROUP = re.compile(r"(?i)subject|patient|participant|group|id$")
_TRANSPOSE = " If its samples are in columns, it needs transposing: pass --format transposed."


def from_table(
    source: InputFile,
    needs: Needs,
    header: list[str] | None,
    rows: list[Record],
    nominal: Mapping[str, Sequence[str]] = {},
) -> Samples:
    """Make samples of some rows. `nominal` has any declared categories, by heading."""
    columns = _columns(source, header, rows, nominal)
    label, groups, features = _roles(source, needs, header, columns)
    whole = needs.takes_missing and not source.options.get("drop_incomplete")
    kept = _complete(source, rows, [label, *groups], [] if whole else features)
    if len(kept) < len(rows):
        rows, label = [rows[i] for i in kept], label.within(kept)
        groups, features = ([c.within(kept) for c in part] for part in (groups, features))
    lines = [row.line for row in rows]
    numeric = (each.cells for each in (*features, label) if not each.words)
    require_one_decimal_mark(source.path, (x for c in numeric for x in zip(lines, c, strict=True)))
    for column in features:
        _require_categories(source, rows, column)
    width = sum(len(each.counts) if each.words else 1 for each in features)
    source.require_memory(f"{width:,} features", 32.0 * len(kept) * width)
    encoded, origins = [], list[tuple[int, str]]()
    for k, column in enumerate(features):
        name = column.heading if header else f"column {column.heading}"
        encoded += _encoded(name, column, column.values(source, nominal.get(column.heading, ())))
        origins += [(k, name)] * (len(encoded) - len(origins))
    if words := [shown(column.heading) for column in features if column.words]:
        source.notes.append(f"Categories became features of 0 and 1: {mention('column', words)}.")
    names, values = zip(*encoded, strict=True)
    labels = label.values(source, nominal.get(label.heading, ()))
    task = needs.task or ("classification" if label.nominal else None)
    samples = _labelled(source, np.column_stack(values), list(names), label, labels, task)
    return samples._replace(
        origins=origins,
        places=[i + 1 for i in kept],
        groups=np.array(groups[0].values(source)) if groups else None,
    )


def _columns(
    source: InputFile, header: list[str] | None, rows: list[Record], nominal: Mapping[str, object]
) -> list[DataColumn]:
    width, drop = len(header or ()) or usual_width(rows), source.options.get("drop_incomplete")
    for line, cells in rows:
        if len(cells) > width or (len(cells) < width and not drop):
            advice = " Mend it, or pass --drop-incomplete." if len(cells) < width else ""
            raise source.error(f"{len(cells)} cells, where {width} are expected.{advice}", line)
    table = zip(*(cells + [""] * (width - len(cells)) for _, cells in rows), strict=True)
    headings = [(header and header[k]) or str(k + 1) for k in range(width)]
    return [DataColumn(h, cells, h in nominal) for h, cells in zip(headings, table, strict=True)]


def _encoded(name: str, column: DataColumn, values: list[Any]) -> list[tuple[str, Floats]]:
    if not column.words:
        return [(name, np.array(values, np.float64))]
    return indicators(name, values, sorted(set(values) - {None}, key=alphabetical))


def _labelled(
    source: InputFile,
    features: Floats,
    names: list[str],
    column: DataColumn,
    labels: list[Any],
    task: str | None,
) -> Samples:
    where = f" in column {shown(column.heading)} of {source.path}"
    grouped = not column.repeats and all(re.fullmatch(r"[-+\d\s.,']+", w) for w in column.words)
    stray = len(column.counts) > 10 * len(column.words)
    if task != "classification" and column.words and (grouped or stray):
        raise source.error(
            f"has {min(column.words)!r:.60} among the numbers in column {shown(column.heading)}. "
            + (
                "Use no thousands separators."
                if grouped
                else "Mend it, or pass --task classification."
            )
        )
    samples = Samples.of(features, labels, names, task, where)
    if column.words:  # whatever their letter case, the classes are in alphabetical order
        order = sorted(set(labels), key=alphabetical)
        numbers = np.array([order.index(each) for each in samples.class_names])
        samples = samples._replace(labels=numbers[samples.labels], class_names=np.array(order))
    if samples.classes and (lone := samples.class_names[np.bincount(samples.labels) == 1].tolist()):
        source.notes.append(f"One sample alone has the {mention('label', map(repr, lone))}.")
    return samples._replace(label=column.heading)


def _roles(
    source: InputFile, needs: Needs, header: list[str] | None, columns: list[DataColumn]
) -> tuple[DataColumn, list[DataColumn], list[DataColumn]]:
    """Return the column of the labels, any of groups and those of the features. Note the others."""
    named, groups, chosen, ignored = (
        [columns[k] for k in source.columns(option, header, len(columns))]
        for option in ("label", "groups", "columns", "ignore")
    )
    if len(named) > 1 or len(groups) > 1:
        raise source.error("can have only one column of labels, and one of groups.")
    ignored += groups
    free = [c for c in columns if c not in ignored and (c.counts or fold(c.heading) in LABEL_NAMES)]
    if not free:
        raise source.error("has no column left.")
    label = named[0] if named else _label(source, needs.task, free)
    used = set(chosen or columns) - {label, *ignored}
    features = [each for each in chosen or columns if each in used]
    asked = [each for each in columns if each not in used and each not in (label, *groups)]
    empty = [each for each in features if not each.counts]
    numbering = [
        column
        for k, column in enumerate(columns)
        if column in used and not chosen and _numbers_rows(header, k, column, len(features))
    ]
    for tell, why, group in (
        (source.notes.append, "as asked", asked),
        (source.warn, "as empty", empty),
        (source.warn, "as the rows' numbers or names (--columns keeps any)", numbering),
    ):
        if group:
            tell(f"Left out {why}: {mention('column', (shown(c.heading) for c in group))}.")
    used -= {*empty, *numbering}
    if not (features := [each for each in features if each in used]):
        raise source.error("has no column of features beside the labels.")
    if needs.takes_groups and not groups:
        _warn_of_subjects(source, label, columns)
    return label, groups, features


def _warn_of_subjects(source: InputFile, label: DataColumn, columns: list[DataColumn]) -> None:
    """Point to a column whose many values each recur with one label, as subjects' names do."""
    for column in columns:
        named = column.words or _CALLED_GROUP.search(column.heading)
        if named and column.repeats and len(column.counts) >= max(8, len(label.counts) + 1):
            pairs = set(zip(column.cells, label.cells, strict=True))
            if len(pairs) == len(set(column.cells)):
                source.warn(
                    f"Rows that agree in column {shown(column.heading)} have one label. If they "
                    "are of one subject, the errors will be far too low without "
                    f"--groups {quote(column.heading)}."
                )


def _numbers_rows(header: list[str] | None, k: int, column: DataColumn, features: int) -> bool:
    if header and names_rows(header[k]):
        return bool(column.counts)
    if len(column.counts) < max(8, len(column.cells)) or features == 1:
        return False
    called_id = re.search(r"[_ .](id|Id|ID)$|[a-z](Id|ID)$", column.heading)
    return bool(called_id) or (k == 0 and are_row_numbers(list(column.cells)))


def _label(source: InputFile, task: str | None, columns: list[DataColumn]) -> DataColumn:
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
        source.notes.append("That is the last column; --label names another.")
        return last
    if len(nominal) == 1 and last.measured:
        source.notes.append("That is the only nominal attribute; --label names another.")
        return nominal[0]
    rivals, why = [], "is not the only one that may hold them"
    if last.measured:
        rivals = [column for column in columns if len(column.counts) > 1 and not column.measured]
        rivals = sorted(rivals, key=lambda column: len(column.counts))[:3]
        why = f"has {len(last.counts):,} different values in {len(last.cells):,} samples"
    elif y and y.repeats:
        rivals = [y]
    elif len(last.counts) > 2 and not (last.nominal or last.words):
        rivals = nominal or (worded if worded == columns[:1] else [])
    named_rows = columns[0].words and not columns[0].repeats
    if rivals or (last.measured and (task or last.words or named_rows)):
        others = mention("column", (shown(each.heading) for each in rivals))
        raise source.error(
            f"does not say where the labels are. Its last column, {shown(last.heading)}, {why}. "
            f"Name the right one with --label{f', and consider {others}' if rivals else ''}."
            + (_TRANSPOSE if named_rows and not rivals else "")
        )
    source.notes.append("That is the last column; --label names another.")
    return last


def _complete(
    source: InputFile, rows: list[Record], needed: list[DataColumn], features: list[DataColumn]
) -> list[int]:
    """Return the rows that have a value in each of some columns."""
    gaps: dict[int, DataColumn] = {}
    for column in (each for each in reversed(needed + features) if each.missing):
        gaps |= {i: column for i, cell in enumerate(column.cells) if cell in column.missing}
    if gaps and not source.options.get("drop_incomplete"):
        column = gaps[first := min(gaps)]
        raise source.error(
            f"{column.cells[first]!r} in column {shown(column.heading)} is a missing value. Pass "
            f"--drop-incomplete to leave out such rows ({len(gaps):,} of {len(rows):,})"
            + ("." if column in needed else ", or leave out columns with --ignore."),
            rows[first].line,
        )
    source.left_out("as incomplete", [rows[i] for i in sorted(gaps)])
    kept = [i for i in range(len(rows)) if i not in gaps]
    if gaps:
        worst = min(needed + features, key=lambda each: each.counts.total())
        name, lost = shown(worst.heading), len(rows) - worst.counts.total()
        cost = f"Missing values in column {name} cost {lost:,} of {len(rows):,} rows"
        if lost < len(gaps):
            cost += f", and all columns' together {len(gaps):,}"
        advice = "" if worst in needed else f" Pass --ignore {quote(worst.heading)} to keep them."
        labels = len(needed[0].within(kept).counts)
        few = 2 * len(gaps) > len(rows) and len(kept) < 8
        if few or labels < min(2, len(needed[0].counts)):
            raise source.error(f"has too few complete rows. {cost}.{advice}")
        if 2 * len(gaps) > len(rows):
            source.warn(f"{cost}.{advice}")
    return kept


def _require_categories(source: InputFile, rows: list[Record], column: DataColumn) -> None:
    """Refuse a column that has words, unless it holds categories."""
    if not column.words:
        return
    counts, total = column.counts, column.counts.total()
    # Numbers may be categories beside words, as in 2, 3, 4 and `more`, but a stray word is a flaw.
    worded = sum(counts[key] for key in set(map(str.casefold, column.words)))
    few = len(counts) <= min(10, total // 4) and 5 * worded >= total
    mixed = column.numeric and (not few or any(cell[0] in "#<>" for cell in column.words))
    if not column.nominal and (mixed or not column.repeats or len(counts) > MOST_CATEGORIES):
        first = next(i for i, cell in enumerate(column.cells) if cell in column.words)
        name = shown(column.heading)
        what = (
            ""
            if mixed
            else f", and the column's {len(counts):,} values are too many for categories"
        )
        raise source.error(
            f"{column.cells[first]!r:.60} in column {name} is not a number{what}. Mend it, or "
            f"pass --ignore {name}, or --label {name} if that holds the labels.",
            rows[first].line,
        )
