"""Everything that a finding may draw on: the paper, the stored runs and the verdicts."""

from collections.abc import Callable
from functools import cached_property

from ...experiments.instances import Instance, Printed
from ...experiments.runs.jobs import Experiment
from ...experiments.store.store import Store
from ...experiments.tables.samples import RunIndex, values_of
from .paper import Paper
from .verdicts import Judgement


class Evidence:
    """A paper and our runs. `part(name)` opens a subfolder of the store, and "" the store."""

    def __init__(self, paper: Paper, part: Callable[[str], Store]) -> None:
        self.paper, self.part = paper, part
        self.store, self.studies = part(""), part("studies")
        self.samples = RunIndex(self.store)

    def values(self, algorithm: str, instance: Instance, metric: str) -> list[float]:
        """Return one metric of the runs that the tables use."""
        return values_of(self.samples.of(algorithm, instance), metric)

    def sample(self, cell: Experiment, metric: str) -> list[float]:
        """Return one metric of every run of a cell, be it a table's or a study's."""
        runs = self.store.runs(cell.setup) | self.studies.runs(cell.setup)
        return values_of([runs[seed] for seed in sorted(runs)], metric)

    @cached_property
    def judged(self) -> dict[Printed, Judgement]:
        """The verdict on each printed cell."""

        def judgement(cell: Printed) -> Judgement:
            names = cell.algorithm, self.paper.tables[cell.table].algorithms[-1]
            return Judgement(cell, *(self.values(n, cell.instance, cell.metric) for n in names))

        return {cell: judgement(cell) for cell in self.paper.cells()}

    @property
    def cells(self) -> list[Judgement]:
        """The verdicts, table by table and row by row."""
        return list(self.judged.values())

    def column(self, table: str, algorithm: str) -> list[Judgement]:
        """Return the verdicts on one column."""
        printed = self.paper.tables[table]
        return [self.judged[printed.cells[row, algorithm]] for row in printed.instances]
