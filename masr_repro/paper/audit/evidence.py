"""Everything that a finding may draw on: the paper, the stored runs and the verdicts."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import TypeVar

from ...core.wording import capital, counted, listing
from ...experiments.instances import Instance, Printed
from ...experiments.runs.jobs import Experiment
from ...experiments.store import Store
from ...experiments.tables.samples import RunIndex, values_of
from ...problems.suites.smmop import SMMOPS
from ..document import Table, share, span
from ..published import DATA_SIZES, Paper
from ..readings.choices import TUNING_BINARY, TUNING_SMMOPS
from .verdicts import VERDICTS, Judgement

Key = TypeVar("Key", bound=Hashable)


class Evidence:
    """A paper and our runs. `part(name)` opens a subfolder of the store, and "" the store."""

    def __init__(self, paper: Paper, part: Callable[[str], Store]) -> None:
        self.paper = paper
        self.part = part
        self.store = part("")
        self.studies = part("studies")
        self._of_tables = RunIndex(self.store)
        self._of_all = RunIndex(self.store, also=[self.studies])

    def by_seed(self, algorithm: str, instance: Instance, metric: str) -> dict[int, float]:
        """Return one metric of the runs that the tables use, by their seeds."""
        runs = self._of_tables.of(algorithm, instance)
        scores = {run.seed: run.scores.get(metric, math.nan) for run in runs}
        return {seed: score for seed, score in scores.items() if math.isfinite(score)}

    def values(self, algorithm: str, instance: Instance, metric: str) -> list[float]:
        """Return one metric of the runs that the tables use."""
        return values_of(self._of_tables.of(algorithm, instance), metric)

    def sample(self, experiment: Experiment, metric: str) -> list[float]:
        """Return one metric of every run of an experiment, be it a table's or a study's."""
        return self._of_all.values(experiment, metric)

    @cached_property
    def judged(self) -> dict[Printed, Judgement]:
        """The verdict on each printed cell."""

        def judgement(cell: Printed) -> Judgement:
            control = self.paper.tables[cell.table].algorithms[-1]
            return Judgement(
                cell,
                values=self.values(cell.algorithm, cell.instance, cell.metric),
                control=self.values(control, cell.instance, cell.metric),
            )

        return {cell: judgement(cell) for cell in self.paper.cells()}

    @property
    def cells(self) -> list[Judgement]:
        """The verdicts, table by table and row by row."""
        return list(self.judged.values())

    @property
    def distinct(self) -> list[Judgement]:
        """The verdicts that are counted: each experiment once, where it is first printed."""
        return [cell for cell in self.cells if cell.printed not in self.paper.repeats]


def grouped(
    cells: Iterable[Judgement], key: Callable[[Judgement], Key]
) -> dict[Key, list[Judgement]]:
    """Group cells, in the order in which they come."""
    groups: dict[Key, list[Judgement]] = {}
    for cell in cells:
        groups.setdefault(key(cell), []).append(cell)
    return groups


def verdict_counts(cells: Iterable[Judgement]) -> Table:
    """Count each algorithm's verdicts."""
    rows = []
    for name, group in grouped(cells, lambda cell: cell.printed.algorithm).items():
        counts = Counter(cell.verdict for cell in group)
        weak = sum(bool(cell.weakness) for cell in group)
        runs = span(cell.ours.runs for cell in group)
        rows.append([name, *(counts[verdict] for verdict in VERDICTS), weak, runs])
    return Table(["Algorithm", *map(str.capitalize, VERDICTS), "Weak", "Runs a cell"], rows)


def shares(evidence: Evidence) -> Table:
    """Count the reproduced cells, with the benchmark and the real-world problems apart."""
    paper = evidence.paper

    def whose(cell: Judgement) -> str:
        name = cell.printed.algorithm
        if paper.is_rival(name):
            return "The rivals"
        return f"Our {name}" if name == paper.method else "Its ablations"

    rows = []
    for label, cells in grouped(evidence.distinct, whose).items():
        row = [label]
        for is_benchmark in (True, False):
            printed = [cell for cell in cells if bool(cell.printed.instance.sets) == is_benchmark]
            passes = [not cell.missed for cell in printed if cell.values]
            row.append(share(passes) if printed else "none printed")
        weak = sum(bool(cell.weakness) for cell in cells if cell.values and not cell.missed)
        rows.append([*row, weak, span(cell.ours.runs for cell in cells if cell.values)])
    note = (
        "A cell is one printed mean. An experiment that several tables print counts once. Few runs "
        "pass easily, and a weak pass could go the other way with more."
    )
    absent = Counter(cell.printed.algorithm for cell in evidence.distinct if not cell.values)
    if absent:
        left_out = listing(f"{counted(count, 'cell')} of {name}" for name, count in absent.items())
        note += f" The counts leave out {left_out}, which we did not run."
    header = ["Cells reproduced", "Benchmark", "Real-world", "Weak passes", "Our runs a cell"]
    return Table(header, rows, notes=[note])


def problems_of(instances: Iterable[Instance]) -> str:
    """Name the problems and sizes of some rows.

    >>> problems_of([Instance.of("SMMOP1"), Instance.of("SMMOP3", 500), Instance.of("CN1")])
    'SMMOP1 and SMMOP3 at D = 100 and 500 with np = 4; CN1 at D = 102'
    """
    rows = sorted(instances)
    benchmark = [row for row in rows if row.sets]
    real_world = [row for row in rows if not row.sets]
    parts = []
    if benchmark:
        names = {row.problem for row in benchmark}
        problems = "SMMOP1-8" if names == set(SMMOPS) else listing(sorted(names))
        dims = listing(sorted(row.dim for row in benchmark))
        sets = listing(sorted(row.sets for row in benchmark))
        parts.append(f"{problems} at D = {dims} with np = {sets}")
    if real_world:
        names = {row.problem for row in real_world}
        problems = "all real-world problems" if names == set(DATA_SIZES) else listing(sorted(names))
        parts.append(f"{problems} at D = {span(row.dim for row in real_world)}")
    return "; ".join(parts)


def scope(instances: Iterable[Instance], runs: Iterable[int] = ()) -> str:
    """State the problems, sizes and runs that a finding covers, to end its headline.

    >>> scope([Instance.of("SMMOP1")], [5, 0, 30])
    '(SMMOP1 at D = 100 with np = 4; 5 to 30 runs a cell.)'
    """
    counts = [count for count in runs if count]
    if not counts:
        return f"({problems_of(instances)}; no runs needed.)"
    noun = "runs" if max(counts) > 1 else "run"
    return f"({capital(problems_of(instances))}; {span(counts)} {noun} a cell.)"


def scope_of(cells: Iterable[Judgement]) -> str:
    """Return the `scope` of those cells that have runs."""
    ran = [cell for cell in cells if cell.values]
    return scope((cell.printed.instance for cell in ran), (cell.ours.runs for cell in ran))


def was_fitted(row: Instance) -> bool:
    """Tell whether a row was open to us when we chose our reading of MASR-MMEA."""
    return row.problem in TUNING_BINARY or (row.problem in TUNING_SMMOPS and row.sets == 4)
