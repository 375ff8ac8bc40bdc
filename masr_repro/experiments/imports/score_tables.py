"""Tables of scores as rows of a store."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError, fold
from ...files.text import (
    Record,
    number,
    read_lines,
    records,
    require_one_decimal_mark,
    within_memory,
)
from ..store.rows import SCORES, Row, Setup, metric_of, settings_text
from .outside import (
    FAILED,
    UNKNOWN_DIRECTION,
    Hints,
    Notes,
    budget_behind,
    cell_of,
    is_time,
    setup_of,
)
from .score_layouts import (
    SIZES,
    STATISTICS,
    Layout,
    column_option,
    is_failure,
    layout_of,
    summary_refusal,
    tells_runs_apart,
)

_JMETAL = ("NHV:min", "EP:min", "Time:min")  # its NHV is 1 - HV / the front's HV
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


class ScoreTables:
    """Reads the tables of one command, whose runs may go on from one file to the next."""

    def __init__(self, hints: Hints, notes: Notes) -> None:
        self._hints = hints
        self._notes = notes
        # By a cell and a metric: how many runs there are, which numbers those that have none.
        self._counts: Counter[tuple[Setup, str]] = Counter()
        # By the heading of a column that we do not understand, then by the same: its values.
        self._unknown: dict[str, dict[tuple[Setup, str], list[str]]] = defaultdict(dict)
        self._has_run_numbers = True

    def read(self, path: Path) -> list[Row]:
        """Return a table's runs."""
        hints, notes = self._hints, self._notes
        headings = {*map(fold, hints.columns), "problem", "instance"}
        with within_memory(path):
            lines = read_lines(path, hints.encoding, hints.sheet)
            try:
                table = records(
                    path,
                    lines,
                    tell=lambda text: notes.add(f"{path}: {text}"),
                    is_header=lambda cells: headings.intersection(map(fold, cells)),
                )
                return self._rows_of(path, table)
            except InputError:
                if any(_MEAN_AND_DEVIATION.search(line[:1000]) for line in lines[:200]):
                    raise summary_refusal(path) from None
                raise

    def require_nothing_pooled(self) -> None:
        """Refuse a column that we do not understand, if it sorts a cell's runs into kinds.

        One whose values are mostly each run's own, as those of a further score are, does not.
        Without a column of runs, even such values count as kinds if all cells have the same.
        """
        for heading, cells in self._unknown.items():
            varying = {cell: values for cell, values in cells.items() if len(set(values)) > 1}
            repeats = any(2 * len(set(values)) <= len(values) for values in varying.values())
            places = {setup for setup, _ in varying}
            recurs = len(places) > 1 and len(set(map(frozenset, varying.values()))) == 1
            if repeats or (recurs and not self._has_run_numbers):
                first, second, *_ = dict.fromkeys(next(iter(varying.values())))
                raise InputError(
                    f"Lines that would be pooled differ in the column {heading!r}, as "
                    f"{first!r:.30} and {second!r:.30}. Say what it is: "
                    f"{column_option(heading, 'setting')} (a row for each value), =algorithm (a "
                    "column for each), =problem, =run or =ignore."
                )

    def _rows_of(self, path: Path, table: list[Record]) -> list[Row]:
        hints, notes = self._hints, self._notes
        layout = layout_of(path, table, hints)
        if "indicatorvalue" in map(fold, layout.header):
            hints = replace(hints, metrics=(*hints.metrics, *_JMETAL))
        if "problem" not in layout.roles:
            notes.add(f"{path} names no problem, so it is called {path.stem}.")
        for heading in filter(None, layout.unused.values()):
            notes.add(f"Left out of {path} (--column says what it is)", "column", repr(heading))
        body = _at_the_end(path, _body(path, table, layout, notes), layout, notes)
        if hints.algorithm and "algorithm" in layout.roles:
            names = {row.cells[layout.roles["algorithm"]] for row in body} - {""}
            if len(names) > 1:
                raise InputError(
                    f"{path} has {len(names)} algorithms, and --as would pool them. Leave it out."
                )
        by_run = any(column.run is not None for column in layout.scores.values())
        self._has_run_numbers &= by_run or "seed" in layout.roles
        scores = [score for row in body for score in self._scores(path, row, layout, hints)]
        return _rows(path, _unpadded(path, scores, layout, notes), notes)

    def _scores(self, path: Path, row: Record, layout: Layout, hints: Hints) -> Iterator[_Score]:
        """Yield the scores of one line."""
        where = f"{path}, line {row.line}"
        said = {role: row.cells[k] for role, k in layout.roles.items() if row.cells[k]}
        sizes = _sizes(where, row, layout, hints)
        problem = said.get("problem") if "problem" in layout.roles else path.stem
        metric = said.get("metric", "")
        origin = f"{'workbook' if path.suffix.lower() == '.xlsx' else 'CSV file'} {path.name}"
        runs: dict[str, tuple[Setup, int]] = {}
        for k, column in layout.scores.items():
            key = column.key or hints.table_metric(metric)
            name = column.algorithm or hints.algorithm or said.get("algorithm")
            if not key:
                self._notes.add(UNKNOWN_DIRECTION, "metric", metric)
                continue
            if not (problem and name):
                raise InputError(f"{where}: the algorithm or the problem is missing.")
            if name not in runs:
                headed = f"{problem} {_settings(row, layout, layout.settings)}".strip()
                settings = _settings(row, layout, layout.algorithm_settings)
                setup = setup_of(name, headed, sizes, origin, settings)
                count = self._count(row, layout, (cell_of(setup), metric))
                runs[name] = setup, sizes.get("seed", count)
            setup, seed = runs[name]
            seed = seed if column.run is None else column.run
            yield _Score(row.line, setup, seed, sizes.get("evaluations", 0), key, row.cells[k])

    def _count(self, row: Record, layout: Layout, cell: tuple[Setup, str]) -> int:
        """Count a line among those of its cell, and note what its unknown columns hold."""
        self._counts[cell] += 1
        for k, heading in layout.unused.items():
            if row.cells[k] and not tells_runs_apart(heading):
                self._unknown[heading].setdefault(cell, []).append(row.cells[k])
        return self._counts[cell]


def _sizes(where: str, row: Record, layout: Layout, hints: Hints) -> dict[str, int]:
    given = {"np": hints.sets, "N": hints.pop_size, "max_evaluations": hints.max_evaluations}
    sizes = {name: size for name, size in given.items() if size}
    for name, k in layout.roles.items():
        if name in SIZES and row.cells[k]:
            sizes[name] = _whole(where, name, layout.header[k], row.cells[k])
    budget = budget_behind(sizes.get("evaluations", 0), sizes.get("N", 0))
    return {"max_evaluations": budget} | sizes


def _settings(row: Record, layout: Layout, columns: list[int]) -> str:
    """Write some of a line's cells as settings. 0,5 and 0.50 are one value."""
    settings = {}
    for k in columns:
        value = number(row.cells[k])
        if row.cells[k]:
            name = re.sub(r"\W+", "_", layout.header[k]).strip("_") or "setting"
            settings[name] = row.cells[k] if value is None else repr(value).removesuffix(".0")
    return settings_text(settings)


def _body(path: Path, table: list[Record], layout: Layout, notes: Notes) -> list[Record]:
    """Return the lines of runs."""
    header, body = layout.header, []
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
    axis = layout.roles.get("iteration")
    by_run = any(column.run for column in layout.scores.values())
    if not by_run and (axis is None or len({row.cells[axis] for row in body}) == 1):
        return body
    if not by_run and "seed" not in layout.roles:
        raise InputError(
            f"{path} has a column of iterations and none of runs, and one run's iterations must "
            "not pass for runs. Say which column has the runs, with --column HEADING=run."
        )

    def iteration(row: Record) -> int:
        if axis is None:
            return 0
        return _whole(f"{path}, line {row.line}", "iteration", layout.header[axis], row.cells[axis])

    moving = axis, layout.roles.get("evaluations") if by_run else None
    curves = defaultdict(list)
    for row in body:
        curves[tuple(row.cells[k] for k in layout.describing if k not in moving)].append(row)
    ends = []
    for rows in curves.values():
        if len(rows) > 1:
            if len(set(map(iteration, rows))) < len(rows):
                raise InputError(
                    f"{path}: lines {rows[0].line} and {rows[1].line} are of the same runs. Say "
                    "what tells them apart: --column HEADING=iteration, =problem, =algorithm or "
                    "=setting."
                )
            rows.sort(key=iteration)
            notes.add(
                f"{path} follows runs through their iterations. Each one's last score counts."
            )
        line, cells = rows[-1]
        last = {k: row.cells[k] for row in rows for k in layout.scores if row.cells[k]}
        ends.append(Record(line, [last.get(k, cell) for k, cell in enumerate(cells)]))
    return ends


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
    # A metric that is empty throughout was not taken, unless the table has no other.
    taken = {score.key for score in scores if score.text and not is_time(score.key)}
    rows: dict[tuple[int, Setup, int], Row] = {}
    for line, setup, seed, spent, key, text in scores:
        row = rows.setdefault((line, setup, seed), Row(setup, seed, spent))
        if not is_failure(text):
            row.scores[key] = _score(f"{path}, line {line}", key, text)
        elif not is_time(key) and (key in taken or not taken):
            rows[line, setup, seed] = replace(row, failed=row.failed | {key})
            place = f"{line} ({metric_of(key).title} is {text or 'empty'})"
            notes.add(f"{FAILED}, in {path}", "line", place)
    return list(rows.values())


def _score(where: str, key: str, text: str) -> float:
    value = number(text)
    if value is None or (value < 0 and key in SCORES):
        kind = "a number from 0 up" if key in SCORES else "a number"
        raise InputError(
            f"{where}: {key} is {text!r:.60}, not {kind}. If its column is something else, say "
            "so with --column."
        )
    return value


def _whole(where: str, role: str, heading: str, text: str) -> int:
    value = number(text)
    has_separator = text.endswith((",000", ".000"))
    if value is None or not (value.is_integer() and 0 <= value < 2**63) or has_separator:
        raise InputError(
            f"{where}: {role} is {text!r:.60}. Write a whole number in digits alone, or say that "
            f"the column is something else: {column_option(heading, 'setting')} or =ignore."
        )
    return int(value)
