"""Building one of the paper's tables from stored runs, or Table 6 from the data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from .. import registry
from ..core.errors import InputError
from ..core.layout import Table, Text
from ..core.wording import listing
from ..experiments.instances import Instance
from ..experiments.store.rows import Row
from ..experiments.tables import Key, ResultTable, TableCell
from ..experiments.tables.columns import Column
from ..experiments.tables.remarks import add_remarks
from ..experiments.tables.render import FORMAT
from ..experiments.tables.samples import Budget, RunIndex, group_by_budget, place_of
from ..experiments.tables.scoring import Crashes, RowScorer
from ..problems.real_world.instance_selection import InstanceSelection
from ..problems.real_world.instances import DATA_SETS, paper_problem
from ..problems.real_world.networks import CommunityDetection, CriticalNodes
from .audit.causes import causes
from .audit.evidence import Evidence, problems_of
from .published import COLLAPSED_SHARE, DATA_SIZES, RUNS, PaperTable, without_collapsed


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
    scorer = RowScorer(samples.store, metric)
    control = columns[-1].label
    runs = [[samples.of(column, instance) for instance in instances] for column in columns]
    rows: dict[Key, list[TableCell]] = {}
    for k, instance in enumerate(instances):
        for column, of_column in zip(columns, runs, strict=True):
            cell = scorer.cell(of_column[k])
            cell.failed += crashes.of(column, instance)
            if metric == paper.metric and column.label == column.name:
                cell.printed = paper.cells.get((instance, column.name))
            if cell.printed and control not in paper.algorithms:
                cell.printed = replace(cell.printed, sign="")  # it is against another control
            if column.name in registry.NOT_REPRODUCED and not of_column[k]:
                cell.absence = "not run"
            rows.setdefault(place_of(instance), []).append(cell)
    suffix = "" if metric == paper.metric else f"_{metric.removeprefix('igdx_')}"
    title = f"Table {paper.name}: {registry.metric(metric).title}"
    labels = [column.label for column in columns]
    table = ResultTable(f"table{paper.name}{suffix}", title, metric, labels, rows)
    table.notes.append(
        f"The problems and settings are those of Table {paper.name} in Chen, Sun and Hua, "
        "Electronics 15(3), 616 (2026). The results are from new runs."
    )
    for column, of_column in zip(columns, runs, strict=True):
        if column.setups and not any(of_column):
            raise InputError(
                f"The stored runs of {column.label} are on none of these rows of Table "
                f"{paper.name}, such as {instances[0]}."
            )
        table.notes += _other_budgets(column, of_column, instances)
    add_remarks(table, columns, [[run for cell in each for run in cell] for each in runs])
    if metric == paper.metric == "hv":
        table.notes += _collapses(table, instances)
    if metric == paper.metric:
        other_control = control in paper.algorithms[:-1]
        against = f" Its sign is against {paper.algorithms[-1]}." if other_control else ""
        table.hints.append(f'"paper" is the published cell, of {RUNS} runs.{against}')
    return table


def paper_column(name: str) -> Column:
    """Return a column of the paper. One that we cannot run may have imported runs."""
    return Column.usual(name) if name in registry.ALGORITHMS else Column(name, name)


def _other_budgets(
    column: Column, runs: Sequence[list[Row]], instances: Sequence[Instance]
) -> Iterator[str]:
    """Point out stored runs whose population size or budget may not be the paper's."""
    if column.algorithm:
        return
    all_known = True
    for of_cell, instance in zip(runs, instances, strict=True):
        usual = Budget.of(instance)
        for budget in group_by_budget(of_cell):
            all_known &= all(budget)
            if not budget.fits(usual):
                yield f"{column.label} on {instance} has {budget}, and the others {usual}."
    if not all_known:
        yield f"The runs of {column.label} do not all state their population size and budget."


def _collapses(table: ResultTable, instances: Sequence[Instance]) -> Iterator[str]:
    """Name the cells in which collapsed runs sink the mean."""
    for k, name in enumerate(table.columns):
        places = []
        for cell, instance in zip(table.column(k), instances, strict=True):
            others = without_collapsed(cell.values)
            collapsed = len(cell.values) - len(others)
            if collapsed:
                places.append(
                    f"{instance.problem} ({collapsed} of {len(cell.values)} runs; "
                    f"{sum(others) / len(others):.3f} without them)"
                )
        if places:
            yield (
                f"Runs that collapse to under {COLLAPSED_SHARE:.0%} of their cell's median HV "
                f"sink the mean of {name} on {listing(places)}."
            )


def exchange_hints(table: ResultTable, evidence: Evidence) -> list[str]:
    """Say where the audit takes a table's published cells to be in each other's columns."""
    found = causes(evidence)
    shown = [cell.printed for row in table.rows.values() for cell in row if cell.printed]
    rows: dict[str, set[Instance]] = {}
    for printed in shown:
        cause = found.get(printed)
        if cause and cause.exchanged_with:
            pair = listing(sorted([printed.algorithm, cause.exchanged_with]))
            rows.setdefault(pair, set()).add(printed.instance)
    return [
        f"The published cells of {pair} appear to be exchanged on {problems_of(each)}. "
        "masr-repro audit has the evidence."
        for pair, each in rows.items()
    ]


def measure(name: str, data_dir: Path | None = None) -> tuple[int, ...]:
    """Return a graph's nodes and edges, or a data set's samples, features and classes."""
    problem = paper_problem(name, data_dir)
    if isinstance(problem, InstanceSelection):
        return (*problem.features.shape, len(set(problem.labels)))
    assert isinstance(problem, CriticalNodes | CommunityDetection)
    return problem.dim, len(problem.graph.neighbours) // 2


def data_table(data_dir: Path | None) -> Table:
    """Make Table 6, by measuring the data."""
    header = ["Problem", "Data set", "Nodes or samples", "Edges or features", "Classes"]
    names = "format problem data_set size edges_or_features classes published_size published_second"
    rows: list[list[object]] = []
    records: list[list[object]] = [[*names.split()]]
    for name, printed in DATA_SIZES.items():
        size, second, *more = measure(name, data_dir)
        classes = more[0] if more else ""
        pairs = zip((size, second), printed, strict=True)
        cells = [Text(str(ours), f"paper {theirs}") for ours, theirs in pairs]
        rows.append([name, DATA_SETS[name], *cells, classes])
        records.append([FORMAT, name, DATA_SETS[name], size, second, classes, *printed])
    notes = [
        "Every problem has one binary variable for each node or sample.",
        "For IS, our copy of the paper has one figure under its two headings, features and "
        "classes.",
    ]
    title = "Table 6: the real-world data"
    return Table(header, rows, keys=2, title=title, notes=notes, name="table6", records=records)
