"""Finding the runs of a table's cell in the stores. Every table and the audit go through here."""

import math
import warnings
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ...core.errors import fold
from ...registry import ALGORITHMS
from ..instances import Instance
from ..runs.jobs import PROBLEM_SOURCE, SOURCE, Experiment, paper_experiment
from ..store import Store
from ..store.rows import Row, Setup
from .columns import Column

SAME_BUDGET = 1.2  # the most by which runs of one budget differ in their evaluations


class Place(NamedTuple):
    """A problem's name and sizes, which identify a table's row."""

    problem: str
    objectives: int
    dim: int
    sets: int

    def folded(self) -> "Place":
        """Return it without regard to letter case."""
        return self._replace(problem=self.problem.casefold())


class Budget(NamedTuple):
    """A population size and a number of evaluations, each 0 where it is not known."""

    pop_size: int = 0
    max_evaluations: int = 0

    @classmethod
    def of(cls, where: Instance | Setup | None) -> "Budget":
        """Return the budget of an instance or of stored runs."""
        return cls(where.pop_size, where.max_evaluations) if where else cls()

    def fits(self, other: "Budget") -> bool:
        """Tell whether two budgets agree in all that is known of both."""
        return all(a == b or not (a and b) for a, b in zip(self, other, strict=True))

    def __str__(self) -> str:
        parts = f"N = {self.pop_size:,}", f"{self.max_evaluations:,} evaluations"
        return " and ".join(part for part, size in zip(parts, self, strict=True) if size)


def place_of(where: Instance | Setup) -> Place:
    """Return the table's row to which an instance or stored runs belong."""
    return Place(where.problem, where.objectives, where.dim, where.sets)


class RunIndex:
    """The runs of a store, and of any stores in `also`, in the order of their seeds.

    With `runs`, a cell has at most that many. Make it after the runs are computed.
    """

    def __init__(self, store: Store, runs: int | None = None, also: Sequence[Store] = ()) -> None:
        self.store = store
        self._stores = [store, *also]
        self._most = runs

    def of_experiment(self, experiment: Experiment) -> list[Row]:
        """Return the runs whose every setting, and revision, match."""
        runs = self._by_seed(experiment.setup)
        return [runs[seed] for seed in sorted(runs) if seed <= (self._most or seed)]

    def values(self, experiment: Experiment, metric: str) -> list[float]:
        """Return one metric of those of an experiment's runs that have it."""
        return values_of(self.of_experiment(experiment), metric)

    def of(self, column: Column | str, instance: Instance) -> list[Row]:
        """Return a column's runs on one of the paper's instances. A name is the paper's column.

        Of a column that we cannot run, they are those whose budget is nearest to the instance's.
        """
        if isinstance(column, str):
            if column in ALGORITHMS:
                return self.of_experiment(paper_experiment(column, instance))
            column = Column(column, column)
        experiment = column.experiment(instance)
        if experiment:
            return self.of_experiment(experiment)
        groups = self.by_budget(column, place_of(instance))
        if len(groups) > 1:
            warnings.warn(
                f"{column.name} has runs of several population sizes or budgets on {instance}; "
                "using those nearest to the paper's.",
                stacklevel=2,
            )

        def distance(budget: Budget) -> tuple[int, int]:
            evaluations = abs(budget.max_evaluations - instance.max_evaluations)
            return evaluations, abs(budget.pop_size - instance.pop_size)

        return groups[min(groups, key=distance)] if groups else []

    def by_budget(self, column: Column, place: Place, source: str = "") -> dict[Budget, list[Row]]:
        """Return all of a column's runs on a problem, or on the user's problem with that source."""
        here = [
            setup
            for setup in self._by_place.get(place.folded(), [])
            if setup.origin or problem_source(setup) == source
        ]
        if column.algorithm:
            instances = dict.fromkeys(instance_of(s) for s in here if s.algorithm == column.name)
            experiments = filter(None, map(column.experiment, instances))
            found = {Budget.of(each.instance): self.of_experiment(each) for each in experiments}
            return {budget: runs for budget, runs in found.items() if runs}
        if column.setups:
            setups = [setup for setup in here if setup in column.setups]
        else:
            setups = [setup for setup in here if fold(setup.algorithm) == fold(column.name)]
        latest = _last_version(column.label, setups)
        groups = group_by_budget([row for setup in latest for row in self._by_seed(setup).values()])
        return {budget: runs[: self._most] for budget, runs in groups.items()}

    def _by_seed(self, setup: Setup) -> dict[int, Row]:
        return {seed: row for store in self._stores for seed, row in store.runs(setup).items()}

    @cached_property
    def _by_place(self) -> dict[Place, list[Setup]]:
        places = defaultdict(list)
        for setup in dict.fromkeys(setup for store in self._stores for setup in store.setups()):
            places[place_of(setup).folded()].append(setup)
        return places


def problem_source(setup: Setup) -> str:
    """Return the hash of the user's problem that runs were made on; empty for a named one."""
    return setup.changes.get(PROBLEM_SOURCE, "")


def instance_of(setup: Setup) -> Instance:
    """Return the instance that runs were made on."""
    return Instance(
        setup.problem,
        setup.dim,
        setup.sets,
        setup.pop_size,
        setup.max_evaluations,
        objectives=setup.objectives,
        source=problem_source(setup),
    )


def _last_version(label: str, setups: Sequence[Setup]) -> list[Setup]:
    """Keep the setups of that version of a user's algorithm which was stored last."""
    versions = {setup.changes.get(SOURCE) for setup in setups}
    if len(versions) > 1:
        warnings.warn(
            f"{label} has runs of {len(versions)} versions of its code; using the one stored last.",
            stacklevel=2,
        )
    return [s for s in setups if s.changes.get(SOURCE) == setups[-1].changes.get(SOURCE)]


def group_by_budget(rows: Sequence[Row]) -> dict[Budget, list[Row]]:
    """Group runs by their population size and budget, each group in the order of its seeds.

    A run that does not state one of them gets the value of the others, if they all agree. Where
    it states no budget, the evaluations that it spent stand in, to two digits.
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
