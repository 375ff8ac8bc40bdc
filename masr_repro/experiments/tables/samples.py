"""Finding a cell's runs in a store."""

import math
import warnings
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...core.errors import fold
from ...registry import ALGORITHMS
from ..instances import Instance
from ..runs.jobs import PROBLEM_SOURCE, SOURCE, Experiment, paper_experiment
from ..store.rows import Row, Setup
from ..store.store import Store

Place = tuple[str, int, int, int]  # problem, M, D, np
SAME_BUDGET = 1.2  # the most by which runs of one budget differ in their evaluations


class Budget(NamedTuple):
    """A population size and a budget of evaluations, each 0 where it is not known."""

    pop_size: int = 0
    budget: int = 0

    def fits(self, other: "Budget") -> bool:
        """Tell whether two efforts agree in all that is known of both."""
        return all(a == b or not (a and b) for a, b in zip(self, other, strict=True))

    def __str__(self) -> str:
        parts = f"N = {self.pop_size:,}", f"{self.budget:,} evaluations"
        return " and ".join(part for part, size in zip(parts, self, strict=True) if size)


def place_of(where: Instance | Setup) -> Place:
    """Return what identifies a table's row."""
    return where.problem, where.objectives, where.dim, where.sets


class RunIndex:
    """A store's runs by algorithm and row. With `runs`, at most that many of each cell."""

    def __init__(self, store: Store, runs: int | None = None) -> None:
        self.store, self._runs = store, runs
        self._by_name: dict[tuple[str, Place], list[Row]] = defaultdict(list)
        for row in store:
            self._by_name[fold(row.setup.algorithm), place_of(row.setup)].append(row)

    def of_cell(self, cell: Experiment) -> list[Row]:
        """Return the runs whose every setting, and revision, match."""
        runs = self.store.runs(cell.setup)
        return [runs[seed] for seed in sorted(runs) if self._runs is None or seed <= self._runs]

    def of(self, algorithm: str, instance: Instance) -> list[Row]:
        """Return the runs of a column of the paper: ours, or imported ones that we cannot run."""
        if algorithm in ALGORITHMS:
            return self.of_cell(paper_experiment(algorithm, instance))
        return self.nearest(algorithm, instance)

    def nearest(
        self, algorithm: str, instance: Instance, setups: Sequence[Setup] = ()
    ) -> list[Row]:
        """Return the stored runs, of any `setups`, whose effort is nearest to the instance's."""
        rows = self._by_name.get((fold(algorithm), place_of(instance)), [])
        wanted = last_version(algorithm, setups) or {row.setup for row in rows}
        groups = by_effort(
            [r for r in rows if r.setup in wanted and PROBLEM_SOURCE not in r.setup.changes]
        )
        if len(groups) > 1:
            warnings.warn(
                f"{algorithm} has runs of several population sizes or budgets on {instance}; "
                "using those nearest to the paper's.",
                stacklevel=2,
            )

        def distance(effort: Budget) -> tuple[int, int]:
            budget, size = instance.max_evaluations, instance.pop_size
            return abs(effort.budget - budget), abs(effort.pop_size - size)

        return groups[min(groups, key=distance)][: self._runs] if groups else []


def last_version(label: str, setups: Sequence[Setup]) -> list[Setup]:
    """Keep the setups of that version of a user's algorithm which was stored last."""
    if len(versions := {setup.changes.get(SOURCE) for setup in setups}) > 1:
        warnings.warn(
            f"{label} has runs of {len(versions)} versions of its code; using the one stored last.",
            stacklevel=2,
        )
    return [s for s in setups if s.changes.get(SOURCE) == setups[-1].changes.get(SOURCE)]


def by_effort(rows: Sequence[Row]) -> dict[Budget, list[Row]]:
    """Group runs, each group by seed. What a run does not state is the only value that others do.

    Where it states no budget, the evaluations that it spent stand in, to two digits.
    """
    sizes = list({row.setup.pop_size for row in rows} - {0})
    budgets = sorted({row.setup.max_evaluations for row in rows} - {0})
    for spent in sorted({row.evaluations for row in rows if not row.setup.max_evaluations} - {0}):
        if not _near(spent, budgets):
            budgets.append(int(float(f"{spent:.2g}")))
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.seed):
        size = row.setup.pop_size or _only(sizes)
        budget = row.setup.max_evaluations or _near(row.evaluations, budgets) or _only(budgets)
        groups[Budget(size, budget)].append(row)
    return dict(groups)


def _near(spent: int, budgets: list[int]) -> int:
    return next((b for b in budgets if b / SAME_BUDGET <= spent <= b * SAME_BUDGET), 0)


def _only(values: list[int]) -> int:
    return values[0] if len(values) == 1 else 0


def values_of(rows: list[Row], metric: str) -> list[float]:
    """Return one metric of the runs that have it."""
    return [row.scores[metric] for row in rows if math.isfinite(row.scores.get(metric, math.nan))]
