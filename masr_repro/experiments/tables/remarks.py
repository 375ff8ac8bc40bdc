"""What the reader of any table has to be told about its columns and its metric."""

from collections.abc import Iterator, Sequence

from ...problems.suites.smmop import SMMOPS
from ...registry import NOT_REPRODUCED
from ..instances import STATED
from ..store.rows import Row
from .columns import Column
from .tables import ResultTable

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
        if about := " ".join(_about(column, rows)):
            table.about[column.label] = about
    if misses_the_optimum(table):
        table.notes.append(NOT_THE_OPTIMUM)
    if any(
        run.setup.algorithm.startswith("MASR-MMEA") and not run.setup.origin
        for rows in runs
        for run in rows
    ):
        table.notes.append(
            "MASR-MMEA is masr-repro's reading of the paper's text. The authors publish their "
            "code, but we had no access to it."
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
    if origins := sorted({row.setup.origin for row in rows} - {""}):
        more = f" and {len(origins) - 1} more" if len(origins) > 1 else ""
        yield f"The runs of {label} are imported, from {origins[0]}{more}."
    if interpreters := sorted({row.setup.changes.get("interpreter", "") for row in rows} - {""}):
        yield f"{label} is MATLAB-language code, run in PlatEMO under {' and '.join(interpreters)}."
