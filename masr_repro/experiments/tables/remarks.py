"""What the reader of any table has to be told about its columns, its metric and its runs."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ...algorithms.pymoo import PymooAlgorithm
from ...problems.suites.smmop import SMMOPS
from ...registry import NOT_REPRODUCED
from ..instances import STATED
from ..store.rows import Row
from . import ResultTable, statistics
from .columns import Column, earlier_revisions
from .samples import SAME_BUDGET
from .scoring import ScoredRow, Scoring

#: What each ablation leaves out (section 4.4 of the paper).
_LEFT_OUT = {
    "MASR-MMEA-1": "the dual-strategy genetic operator, and uses MP-MMEA's operators",
    "MASR-MMEA-2": "the affinity-based elite strategy, which uses the Mahalanobis distance",
    "MASR-MMEA-3": "the environmental selection that a neural network (MLP) guides, and uses "
    "MP-MMEA's selection and guiding vector",
}
NOT_THE_OPTIMUM = (
    "On SMMOP, IGDX is PlatEMO's, whose reference set is not the optimum: it has 1 where the "
    "optimal solutions have pi/3."
)


def misses_the_optimum(table: ResultTable) -> bool:
    """Tell whether a table ranks by the distance to a set that is not optimal."""
    return table.metric == "igdx" and any(str(key[0]).split()[0] in SMMOPS for key in table.rows)


def add_remarks(
    table: ResultTable, columns: Sequence[Column], runs: Sequence[Sequence[Row]]
) -> None:
    """Say what each column is, and where its `runs` come from."""
    for column, rows in zip(columns, runs, strict=True):
        about = " ".join(_about(column, rows))
        if about:
            table.about[column.label] = about
    if misses_the_optimum(table):
        table.notes.append(NOT_THE_OPTIMUM)
    if any(
        run.setup.algorithm.startswith("MASR-MMEA") and not run.setup.origin
        for rows in runs
        for run in rows
    ):
        table.notes.append(
            "MASR-MMEA is masr-repro's reading of the paper; we had no access to the authors' "
            "published code."
        )


def _about(column: Column, rows: Sequence[Row]) -> Iterator[str]:
    label, name = column.label, column.name
    if name in _LEFT_OUT:
        yield f"{label} leaves out {_LEFT_OUT[name]}."
    if label in STATED:
        stated = ", ".join(f"{key} = {value}" for key, value in STATED[label].items())
        yield (
            f"{label} runs with PlatEMO's parameters, which give the published column. The paper "
            f"states {stated}."
        )
    if not rows and name in NOT_REPRODUCED:
        yield f"{label} was not run: {NOT_REPRODUCED[name]}."
    elif not rows:
        yield f"{label} has no runs."
    origins = sorted({row.setup.origin for row in rows} - {""})
    if origins:
        more = f" and {len(origins) - 1} more" if len(origins) > 1 else ""
        yield f"The runs of {label} are imported, from {origins[0]}{more}."
    interpreters = sorted({row.setup.changes.get("interpreter", "") for row in rows} - {""})
    if interpreters:
        yield f"{label} is MATLAB-language code, run in PlatEMO under {' and '.join(interpreters)}."
    versions = sorted({row.setup.changes.get("pymoo", "") for row in rows} - {""})
    if versions:
        yield f"{label} ran in pymoo {' and '.join(versions)}."
    if isinstance(column.algorithm, PymooAlgorithm):
        size = getattr(column.algorithm.template, "pop_size", None)
        if size and any(row.setup.pop_size != size for row in rows):
            yield f"It keeps its own population size, which is {size:,}."


def add_comparison_remarks(
    table: ResultTable, rows: Sequence[ScoredRow], columns: Sequence[Column], scoring: Scoring
) -> None:
    """Say how a comparison's runs are scored, and where they are not alike."""
    notes = [each.scorer.note for each in rows if each.scorer.note]
    by_front = [bool(each.scorer.of_front) for each in rows]
    if any(by_front) and not all(by_front):
        notes.append("On the other problems, HV is PlatEMO's, which is scaled.")
    if scoring.metric in ("psp", "rpsp"):
        notes.append(
            "PSP is the cover rate over IGDX, both against the true Pareto sets. rPSP is 1/PSP, "
            "and a run whose PSP is 0 has none."
        )
    notes += _budgets(rows)
    notes += _doubts(rows, table)
    notes += _twins(rows, table.columns)
    table.notes += dict.fromkeys(notes)
    runs = [[run for each in rows for run in each.row.cells[k].runs] for k in range(len(columns))]
    add_remarks(table, columns, runs)
    if misses_the_optimum(table):
        table.hints.append("--metric igdx_true measures against the optimal solutions.")
    if scoring.metric == "hv" and not scoring.point and any(by_front):
        table.hints.append("The reference point moves with the runs. --reference-point fixes it.")
    earlier = earlier_revisions(scoring.store, columns)
    if earlier:
        table.hints.append(
            f"The store also has runs of {', '.join(earlier)}. Name them to see them."
        )


def _budgets(rows: Sequence[ScoredRow]) -> Iterator[str]:
    """Say what population size and budget the runs had, and where they are not alike."""
    budgets = {cell.budget for each in rows for cell in each.cells if cell.values}
    setups = [run.setup for each in rows for run in each.row.runs]
    if len(budgets) == 1 and all(setup.pop_size and setup.max_evaluations for setup in setups):
        yield f"Every run has {budgets.pop()} to spend."
    for row, _, cells in rows:
        sizes = {cell.budget.pop_size for cell in cells if cell.values} - {0}
        spent = {run.evaluations or run.setup.max_evaluations for run in row.runs} - {0}
        if len(sizes) > 1:
            yield f"The population sizes differ on {row}: from {min(sizes):,} to {max(sizes):,}."
        if spent and max(spent) > SAME_BUDGET * min(spent):
            yield f"The budgets differ on {row}: from {min(spent):,} to {max(spent):,} evaluations."


def _doubts(rows: Sequence[ScoredRow], table: ResultTable) -> Iterator[str]:
    for row, scorer, cells in rows:
        lack = "no such score"
        if scorer.of_front:
            lack = "no stored front"
        elif scorer.of_run:
            lack = "no time on that machine" if table.metric == "time" else "no stored population"
        for label, (_, runs), cell in zip(table.columns, row.cells, cells, strict=True):
            lost = len(runs) - cell.runs
            if lost > 0:
                yield f"{label} on {row}: {lost} of {len(runs)} runs have {lack}, and are left out."
            last_seed = max((run.seed for run in runs if not run.setup.origin), default=0)
            gaps = last_seed - max(len(runs), cell.runs)
            if gaps > 0:
                yield (
                    f"{label} on {row} lacks {gaps} of the seeds 1 to {last_seed}, whose runs may "
                    "have failed."
                )
            wins = cell.effect > 0.5
            if cell.sign == ("-" if wins else "+") and cell.p < statistics.LEVEL:
                yield (
                    f"Mean and ranks disagree for {label} on {row}: it wins {cell.effect:.0%} of "
                    f"the pairs of runs, and its {cell.sign} follows the mean, as in PlatEMO."
                )


def _twins(rows: Sequence[ScoredRow], labels: Sequence[str]) -> Iterator[str]:
    """Point out columns that are alike run for run, as when a setting has no effect."""
    values = [[each.cells[k].values for each in rows] for k in range(len(labels))]
    for a, b in combinations(range(len(labels)), 2):
        if values[a] == values[b] and any(len(set(cell)) > 1 for cell in values[a]):
            yield f"{labels[a]} and {labels[b]} have the same score in every run."
