"""Tables of scores as rows of a store."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError, fold
from ...files.text import Record, number, read_lines, records, require_one_decimal_mark
from ..store.rows import SCORES, Row, Setup, metric_of
from .outside import FAILED, RUNTIME, UNKNOWN_DIRECTION, Hints, Notes, budget_behind, setup_of
from .score_layouts import ROLES, SIZES, STATISTICS, Layout, is_failure, layout_of, summary_refusal

_MEAN_AND_DEVIATION = re.compile(
    r"\d[.,]\d+(e[-+]?\d+)?\s*(\(|±|\+/?-|\$?\\pm\$?)\s*\d[.,]\d", re.I
)


class _Score(NamedTuple):
    """One cell of a table, and the run and the metric that it is of."""

    line: int
    setup: Setup
    seed: int
    evaluations: int
    key: str
    text: str


def table_rows(
    path: Path, hints: Hints, notes: Notes, unnumbered: Counter[tuple[object, ...]]
) -> list[Row]:
    """Read a table. Runs without a number are counted on in `unnumbered`."""
    lines = read_lines(path, hints.encoding, hints.sheet)
    try:
        table = records(
            path,
            lines,
            tell=lambda text: notes.add(f"{path}: {text}"),
            is_header=lambda cells: "problem" in (ROLES.get(fold(cell)) for cell in cells),
        )
        layout = layout_of(path, table, hints)
        header = table[layout.start].cells
        if "indicatorvalue" in map(fold, header):  # jMetal's, whose NHV is 1 - HV / the front's HV
            hints = replace(hints, metrics=(*hints.metrics, "NHV:min"))
        _note_columns(path, header, layout, notes)
        body = _at_the_end(path, _body(path, table, layout, notes), layout, notes)
        scores = list(_scores(path, body, layout, hints, notes, unnumbered))
        return _rows(path, _unpadded(path, scores, layout, notes), notes)
    except InputError:
        if any(map(_MEAN_AND_DEVIATION.search, (line[:1000] for line in lines[:200]))):
            raise summary_refusal(path) from None
        raise


def _note_columns(path: Path, header: list[str], layout: Layout, notes: Notes) -> None:
    if "problem" not in layout.roles:
        notes.add(f"{path} names no problem, so it is called {path.stem}.")
    for k, cell in enumerate(header):
        if cell and k not in layout.scores and k not in layout.roles.values():
            text = f"Left out of {path} (--metric NAME:min or NAME:max keeps a metric)"
            notes.add(text, "column", repr(cell))


def _body(path: Path, table: list[Record], layout: Layout, notes: Notes) -> list[Record]:
    """Return the lines of runs."""
    header, body = table[layout.start].cells, []
    for line, cells in table[layout.start + 1 :]:
        if len(cells) != len(header):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under {len(header)} headings."
            )
        if _sums_up(cells, layout.roles):
            notes.add(f"Skipped in {path}, as a summary of other lines", "line", line)
        elif cells != header:
            body.append(Record(line, cells))
    if not body:
        raise InputError(f"{path} has a header and no runs.")
    require_one_decimal_mark(path, ((n, cells[k]) for n, cells in body for k in layout.scores))
    return body


def _sums_up(cells: list[str], roles: dict[str, int]) -> bool:
    """Tell a line of means or totals. An algorithm or a problem may well be called SD."""
    counter = roles.get("seed", roles.get("iteration", None if roles else 0))
    label = "" if counter is None else cells[counter] or cells[0]
    return fold(label) in STATISTICS or fold(cells[0]) in ("total", "average")


def _at_the_end(path: Path, body: list[Record], layout: Layout, notes: Notes) -> list[Record]:
    """Of the lines that follow runs through their iterations, keep each run's last score."""
    axis, by_run = layout.roles.get("iteration"), any(c.run for c in layout.scores.values())
    if not by_run and (axis is None or len({row.cells[axis] for row in body}) == 1):
        return body
    if not by_run and "seed" not in layout.roles:
        raise InputError(
            f"{path} has a column of iterations and none of runs, and one run's iterations must "
            "not pass for runs. Add a column `run`, or rename this one if each line is a run."
        )
    moving = axis, *layout.scores, layout.roles.get("evaluations") if by_run else None
    curves = defaultdict(list)
    for row in body:
        curves[tuple(row.cells[k] for k in layout.roles.values() if k not in moving)].append(row)
    ends = []
    for rows in curves.values():
        if len(rows) > 1:
            steps = {
                line: 0 if axis is None else _whole(f"{path}, line {line}", "iteration", c[axis])
                for line, c in rows
            }
            if len(set(steps.values())) < len(rows):
                raise InputError(
                    f"{path}: lines {rows[0].line} and {rows[1].line} are of the same runs. Tell "
                    "them apart by a column headed iteration, problem or algorithm."
                )
            rows.sort(key=lambda row: steps[row.line])
            notes.add(
                f"{path} follows runs through their iterations. Each one's last score counts."
            )
        line, cells = rows[-1]
        last = {k: row.cells[k] for row in rows for k in layout.scores if row.cells[k]}
        ends.append(Record(line, [last.get(k, cell) for k, cell in enumerate(cells)]))
    return ends


def _scores(
    path: Path,
    body: list[Record],
    layout: Layout,
    hints: Hints,
    notes: Notes,
    counts: Counter[tuple[object, ...]],
) -> Iterator[_Score]:
    given = {"np": hints.sets, "N": hints.pop_size, "max_evaluations": hints.max_evaluations}
    origin = f"{'workbook' if path.suffix.lower() == '.xlsx' else 'CSV file'} {path.name}"
    for line, cells in body:
        where = f"{path}, line {line}"
        cell = {role: cells[k] for role, k in layout.roles.items() if cells[k]}
        sizes = {name: size for name, size in given.items() if size}
        sizes |= {name: _whole(where, name, cell[name]) for name in SIZES if name in cell}
        spent = sizes.get("evaluations", 0)
        sizes.setdefault("max_evaluations", budget_behind(spent, sizes.get("N", 0)))
        problem = cell.get("problem") if "problem" in layout.roles else path.stem
        runs: dict[str, tuple[Setup, int]] = {}
        for k, (key, algorithm, run) in layout.scores.items():
            if not (key := key or hints.table_metric(cell.get("metric", ""))):
                notes.add(UNKNOWN_DIRECTION, "metric", cell.get("metric"))
                continue
            if not (problem and (name := algorithm or hints.algorithm or cell.get("algorithm"))):
                raise InputError(f"{where}: the algorithm or the problem is missing.")
            if name not in runs:
                setup = setup_of(name, problem, sizes, origin)
                counts[place := (name, problem.casefold(), *setup[2:7], cell.get("metric"))] += 1
                runs[name] = setup, sizes.get("seed", counts[place])
            setup, seed = runs[name]
            yield _Score(line, setup, seed if run is None else run, spent, key, cells[k])


def _unpadded(path: Path, scores: list[_Score], layout: Layout, notes: Notes) -> list[_Score]:
    """Where runs stand side by side, empty cells after an algorithm's last only fill the table."""
    if all(column.algorithm is None and column.run is None for column in layout.scores.values()):
        return scores
    last = {(score.setup, score.key): k for k, score in enumerate(scores) if score.text}
    kept = []
    for k, score in enumerate(scores):
        if k <= last.get((score.setup, score.key), -1):
            kept.append(score)
        else:
            text = f"Empty last cells of {path} count as not run (write NaN for a failed run)"
            notes.add(text, "line", score.line)
    return kept


def _rows(path: Path, scores: list[_Score], notes: Notes) -> list[Row]:
    """A run without a score is kept, since leaving it out would flatter its algorithm."""
    rows: dict[tuple[int, Setup, int], Row] = {}
    for line, setup, seed, spent, key, text in scores:
        row = rows.setdefault((line, setup, seed), Row(setup, seed, spent))
        if not is_failure(text):
            row.scores[key] = _score(f"{path}, line {line}", key, text)
        elif key != RUNTIME:
            place = f"{line} ({metric_of(key).title} is {text or 'empty'})"
            notes.add(f"{FAILED}, in {path}", "line", place)
    return list(rows.values())


def _score(where: str, key: str, text: str) -> float:
    value = number(text)
    if value is None or (value < 0 and key in SCORES):
        kind = "a number from 0 up" if key in SCORES else "a number"
        raise InputError(f"{where}: {key} is {text!r:.60}, not {kind}.")
    return value


def _whole(where: str, name: str, text: str) -> int:
    value = number(text)
    if (
        value is None
        or not (value.is_integer() and 0 <= value < 2**63)
        or text[-4:] in (",000", ".000")
    ):
        raise InputError(f"{where}: {name} is {text!r:.60}. Write a whole number in digits alone.")
    return int(value)
