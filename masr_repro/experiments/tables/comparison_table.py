"""A comparison as a table in the paper's style, with all that its reader has to be told."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ...core.errors import InputError
from ..store.rows import metric_of
from . import statistics
from .columns import Column, earlier_revisions
from .comparison import TableRow
from .remarks import add_remarks, misses_the_optimum
from .samples import SAME_BUDGET
from .scoring import Crashes, RowScorer, Scoring
from .tables import Key, ResultTable, Style, TableCell

Scored = list[tuple[TableRow, RowScorer, list[TableCell]]]


def scored(
    lines: Sequence[TableRow], columns: Sequence[Column], scoring: Scoring, crashes: Crashes
) -> Scored:
    """Score each row's runs, and leave out the rows in which none has a score."""
    metric, rows = scoring.settle(lines), []
    for line in lines:
        measure, entries = scoring.measure(line), []
        for column, (effort, runs) in zip(columns, line.cells, strict=True):
            entries.append(entry := measure.entry(runs, line.runs))
            entry.budget = effort
            entry.failed += crashes.of(column, line.problem.instance)
        if any(entry.values for entry in entries):
            rows.append((line, measure, entries))
    if not rows:
        raise InputError(_why_empty(metric, lines, columns, scoring))
    return rows


def comparison_table(
    rows: Scored, columns: Sequence[Column], scoring: Scoring, style: Style
) -> ResultTable:
    """Make the table."""
    assert scoring.metric
    entries: dict[Key, list[TableCell]] = {
        (line.name, *line.problem.place[1:], *line.budget): each for line, _, each in rows
    }
    labels, title = [column.label for column in columns], metric_of(scoring.metric).title
    table = ResultTable("comparison", title, scoring.metric, labels, entries, style)
    notes = [measure.note for _, measure, _ in rows if measure.note]
    if notes and not all(measure.of_front for _, measure, _ in rows):
        notes.append("On the other problems, HV is PlatEMO's, which is scaled.")
    notes += _efforts(rows)
    notes += _doubts(rows, labels)
    notes += _twins(rows, labels)
    table.notes += dict.fromkeys(notes)
    cells = zip(*(line.cells for line, _, _ in rows), strict=True)
    add_remarks(table, columns, [[run for _, runs in each for run in runs] for each in cells])
    if misses_the_optimum(table):
        table.hints.append("--metric igdx_true measures against the optimal solutions.")
    if scoring.metric == "hv" and not scoring.point and any(m.of_front for _, m, _ in rows):
        table.hints.append("The reference point moves with the runs. --reference-point fixes it.")
    if earlier := earlier_revisions(scoring.store, columns):
        table.hints.append(
            f"The store also has runs of {', '.join(earlier)}. Name them to see them."
        )
    return table


def _why_empty(
    metric: str, lines: Sequence[TableRow], columns: Sequence[Column], scoring: Scoring
) -> str:
    runs = [run for line in lines for run in line.runs]
    traces = list(filter(None, map(scoring.store.trace, runs)))
    others = dict.fromkeys(metric_of(key).name for run in runs for key in run.scores)
    if not runs:
        earlier = ", ".join(earlier_revisions(scoring.store, columns))
        hint = "Compute some with --runs R."
        if earlier:
            hint += f" The store has {earlier}."
        return f"No stored run is of these algorithms, settings and problems. {hint}"
    if traces and not any(len(trace.fronts[-1]) for trace in traces):
        return "No run has found a feasible solution. Raise --evals, or ease the constraints."
    if scoring.point or scoring.front:
        return "These runs were stored without their fronts. Compute them again with --runs R."
    hint = f" They have {', '.join(others)}." if others else ""
    if metric == "igd" and traces:
        hint += " IGD needs --reference-front FILE."
    return f"No stored run of these algorithms and problems has {metric_of(metric).name}.{hint}"


def _efforts(rows: Scored) -> Iterator[str]:
    """Say what population size and budget the runs had, and where they are not alike."""
    efforts = {entry.budget for _, _, entries in rows for entry in entries if entry.values}
    stated = all(all(run.setup[5:7]) for line, _, _ in rows for run in line.runs)
    if stated and len(efforts) == 1:
        yield f"Every run has {efforts.pop()} to spend."
    for line, _, entries in rows:
        sizes = {entry.budget.pop_size for entry in entries if entry.values} - {0}
        spent = [run.evaluations or run.setup.max_evaluations for run in line.runs]
        if len(sizes) > 1:
            yield f"The population sizes differ on {line}: from {min(sizes):,} to {max(sizes):,}."
        if (spent := [each for each in spent if each]) and max(spent) > SAME_BUDGET * min(spent):
            yield (
                f"The budgets differ on {line}: from {min(spent):,} to {max(spent):,} evaluations."
            )


def _doubts(rows: Scored, labels: Sequence[str]) -> Iterator[str]:
    for line, measure, entries in rows:
        for label, (_, runs), entry in zip(labels, line.cells, entries, strict=True):
            if (lost := len(runs) - entry.runs) > 0:
                why = "no stored front" if measure.of_front else "no such score"
                yield f"{label} on {line}: {lost} of {len(runs)} runs have {why}, and are left out."
            seeds = [run.seed for run in runs if not run.setup.origin]
            if (gaps := max(seeds, default=0) - max(len(runs), entry.runs)) > 0:
                yield (
                    f"{label} on {line} lacks {gaps} of the seeds 1 to {max(seeds)}, whose runs "
                    "may have failed."
                )
            won = entry.effect > 0.5
            if entry.sign == ("-" if won else "+") and entry.p < statistics.LEVEL:
                yield (
                    f"Mean and ranks disagree for {label} on {line}: it wins {entry.effect:.0%} of "
                    f"the pairs of runs, and its {entry.sign} follows the mean, as in PlatEMO."
                )


def _twins(rows: Scored, labels: Sequence[str]) -> Iterator[str]:
    """Point out columns that are alike run for run, as when a setting has no effect."""
    values = [[entries[k].values for _, _, entries in rows] for k in range(len(labels))]
    for a, b in combinations(range(len(labels)), 2):
        if values[a] == values[b] and any(len(set(cell)) > 1 for cell in values[a]):
            yield f"{labels[a]} and {labels[b]} have the same score in every run."
