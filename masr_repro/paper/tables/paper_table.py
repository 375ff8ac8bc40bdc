"""One of the paper's tables from our runs, with any columns of the user's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ... import registry
from ...core.errors import InputError
from ...experiments.instances import Instance
from ...experiments.store.rows import Row
from ...experiments.tables.columns import Column
from ...experiments.tables.remarks import add_remarks
from ...experiments.tables.samples import Budget, RunIndex, by_effort, place_of
from ...experiments.tables.scoring import Crashes, RowScorer
from ...experiments.tables.tables import Key, ResultTable, TableCell
from ...registry import ALGORITHMS, NOT_REPRODUCED
from ..published import RUNS, PaperTable


def paper_table(
    paper: PaperTable,
    samples: RunIndex,
    metric: str | None,
    columns: Sequence[Column],
    instances: Sequence[Instance],
    crashes: Crashes,
) -> ResultTable:
    """Make the table, or a part of it. By another metric, it has no published cells."""
    metric = metric or paper.metric
    measure, rows = RowScorer(samples.store, metric), dict[Key, list[TableCell]]()
    runs = [[_runs(samples, column, instance) for instance in instances] for column in columns]
    for k, instance in enumerate(instances):
        entries = rows[place_of(instance)] = []
        for column, cells in zip(columns, runs, strict=True):
            entries.append(entry := measure.entry(cells[k]))
            entry.failed += crashes.of(column, instance)
            if metric == paper.metric and column.label == column.name:
                entry.printed = paper.cells.get((instance, column.name))
            if entry.printed and columns[-1].label not in paper.algorithms:
                entry.printed = replace(entry.printed, sign="")  # it is against another control
            if column.name in NOT_REPRODUCED and not cells[k]:
                entry.absence = "not run"
    suffix = "" if metric == paper.metric else f"_{metric.removeprefix('igdx_')}"
    title = f"Table {paper.name}: {registry.metric(metric).title}"
    table = ResultTable(
        f"table{paper.name}{suffix}", title, metric, [c.label for c in columns], rows
    )
    table.notes.append(
        f"The problems and settings are those of Table {paper.name} in Chen, Sun and Hua, "
        "Electronics 15(3), 616 (2026). The results are from new runs."
    )
    for column, cells in zip(columns, runs, strict=True):
        if column.setups and not any(cells):
            raise InputError(
                f"The stored runs of {column.label} are on none of these rows of Table "
                f"{paper.name}, such as {instances[0]}."
            )
        table.notes += _other_efforts(column, cells, instances)
    add_remarks(table, columns, [[run for cell in cells for run in cell] for cells in runs])
    if metric == paper.metric:
        other = columns[-1].label in paper.algorithms[:-1]
        against = f" Its sign is against {paper.algorithms[-1]}." if other else ""
        table.hints.append(f'"paper" is the published cell, of {RUNS} runs.{against}')
    return table


def paper_column(name: str) -> Column:
    """Return a column of the paper. One that we cannot run may have imported runs."""
    return Column.usual(name) if name in ALGORITHMS else Column(name, name)


def _runs(samples: RunIndex, column: Column, instance: Instance) -> list[Row]:
    if cell := column.cell(instance):
        return samples.of_cell(cell)
    return samples.nearest(column.name, instance, column.setups)


def _other_efforts(
    column: Column, cells: Sequence[list[Row]], instances: Sequence[Instance]
) -> Iterator[str]:
    """Point out stored runs whose population size or budget may not be the paper's."""
    if column.algorithm:
        return
    unknown = 0
    for runs, instance in zip(cells, instances, strict=True):
        papers = Budget(instance.pop_size, instance.max_evaluations)
        for effort in by_effort(runs):
            unknown += not all(effort)
            if not effort.fits(papers):
                yield f"{column.label} on {instance} has {effort}, and the others {papers}."
    if unknown:
        yield f"The runs of {column.label} do not all state their population size and budget."
