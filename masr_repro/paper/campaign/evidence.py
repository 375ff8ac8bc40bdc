"""The experiments that the audit draws its evidence from, as data."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ...experiments.instances import STATED, Instance
from ...experiments.runs.jobs import Experiment, Job, paper_experiment
from ..published import printed_cells
from ..readings.choices import CHOSEN_SLIPS, DEFAULTS, FIRST_SEED, SLIPS_IN_WORDS, TUNING_SMMOPS
from ..readings.runs import VARIANTS, experiment_of

#: The optimal values that SMMOP is given, its own first.
TARGETS = {"π/3": math.pi / 3, "1.6": 1.6, "−0.6": -0.6}
MOVED_ALGORITHMS = ("MP-MMEA", "HHC-MMEA", "MASR-MMEA-safe", "MASR-MMEA")
EXCHANGED_COLUMNS = "exchanged columns"
CHOSEN = "the chosen reading"
_COMPONENTS: dict[str, dict[str, object]] = {
    CHOSEN: {},
    "random pairing": {"pairing": "random"},
    "no pairing": {"pairing": "none"},
    "the original values kept": {"write_back": False},
    "an untrained network": {"epochs": 0},
    "a network that learns more": {"epochs": 5, "scaled_network": False},
}


@dataclass(frozen=True)
class Study:
    """Labelled variants, each on the same instances, and the runs that each should have there."""

    variants: dict[str, list[Experiment]]
    runs: int

    def jobs(self) -> list[Job]:
        """Return the runs, seed by seed."""
        experiments = [each for variant in self.variants.values() for each in variant]
        seeds = range(FIRST_SEED, FIRST_SEED + self.runs)
        return [Job(experiment, seed) for seed in seeds for experiment in experiments]


class Change(NamedTuple):
    """One way in which an experiment may have differed from the paper's description of it."""

    name: str
    #: What differs, in words that can follow "with".
    text: str
    apply: Callable[[Experiment], Experiment]


@dataclass(frozen=True)
class Trial:
    """A guess at how some printed cells were really run: the `changes`, applied in order.

    The `columns` and `rows` include cells that are reproduced already, on which it can fail.
    """

    changes: Sequence[Change]
    columns: Sequence[str]
    rows: Sequence[Instance]
    runs: int
    #: Whether it explains each cell that it fits. Otherwise it has to fit a whole column.
    cell_by_cell: bool = False

    @property
    def name(self) -> str:
        """The name under which it appears as a cause."""
        return " + ".join(change.name for change in self.changes)

    @property
    def text(self) -> str:
        """What differs, in words that can follow "with"."""
        return ", and with ".join(change.text for change in self.changes)

    def partner(self, column: str) -> str:
        """Return the other of its two columns if it exchanges them, and else nothing."""
        if all(change.name != EXCHANGED_COLUMNS for change in self.changes):
            return ""
        return next(other for other in self.columns if other != column)

    @cached_property
    def experiments(self) -> dict[tuple[str, Instance], Experiment]:
        """What is run in the place of each printed column and row."""
        experiments = {}
        for row in self.rows:
            for column in self.columns:
                experiment = paper_experiment(column, row)
                for change in self.changes:
                    experiment = change.apply(experiment)
                experiments[column, row] = experiment
        return experiments

    def study(self) -> Study:
        """Return the runs that it needs."""
        return _beyond_tables(Study({self.name: list(self.experiments.values())}, self.runs))


def other_settings(name: str, text: str, **settings: object) -> Change:
    """Return a change of the algorithm's settings."""

    def apply(experiment: Experiment) -> Experiment:
        return Experiment(experiment.algorithm.with_settings(settings), experiment.instance)

    return Change(name, text, apply)


def other_sizes(name: str, text: str, **sizes: Any) -> Change:
    """Return a change of the problem's size or budget."""

    def apply(experiment: Experiment) -> Experiment:
        return Experiment.of(experiment.algorithm.name, replace(experiment.instance, **sizes))

    return Change(name, text, apply)


def exchanged_columns(first: str, second: str) -> Change:
    """Return the change by which each of two columns holds the other's results."""

    def apply(experiment: Experiment) -> Experiment:
        other = second if experiment.algorithm.name == first else first
        return paper_experiment(other, experiment.instance)

    return Change(EXCHANGED_COLUMNS, f"{first} and {second} in each other's columns", apply)


def _with_binary_variables(experiment: Experiment) -> Experiment:
    if experiment.algorithm.name != "MP-MMEA":
        return experiment
    # Without its three components, MASR-MMEA is MP-MMEA with the real value 1 for binary variables.
    bare = {"dual_operator": False, "affinity": False, "mlp_stage": False, "period": 50}
    return Experiment.of("MASR-MMEA-safe", experiment.instance, **bare)


def _with_slips(experiment: Experiment) -> Experiment:
    if not experiment.instance.sets:  # they act on real values, which a binary problem lacks
        return experiment
    return experiment_of(experiment.algorithm.name, experiment.instance, DEFAULTS | CHOSEN_SLIPS)


SLIPPED = Change("a program with slips", SLIPS_IN_WORDS, _with_slips)


def trials() -> list[Trial]:
    """Return the guesses, in the order in which the audit tries them.

    Each was made after seeing the cells that it is meant to explain. A change of sizes starts
    again from the algorithm's usual settings, so it comes before any change of those.
    """
    fewer_sets = other_sizes(
        "fewer Pareto sets", "4 Pareto sets in place of 8, and the row's population of 800", sets=4
    )
    small_budget = other_sizes(
        "a smaller budget",
        "PlatEMO's default of 10,000 evaluations in place of the stated 50,000",
        max_evaluations=10_000,
    )
    binary = Change(
        "binary variables",
        "a real value of 1 behind each binary variable of MP-MMEA, where PlatEMO has a random one "
        "that may round to 0",
        _with_binary_variables,
    )
    _, *ablations = VARIANTS
    rivals = "HHC-MMEA", "MP-MMEA"
    table_3 = "MP-MMEA", "HHC-MMEA", "DN-NSGA-II", "SparseEA", "MSKEA", "MASR-MMEA"
    critical_nodes = _rows(["CN1", "CN2", "CN3", "CN4"])
    communities = _rows(["CD1", "CD2", "CD3"])
    selections = _rows(["IS1", "IS2", "IS3"])
    return [
        Trial([fewer_sets], table_3, [Instance.of("SMMOP5", 500, 8)], runs=3),
        Trial([small_budget], [*rivals, "MASR-MMEA"], critical_nodes, runs=10),
        Trial([binary], ["MP-MMEA"], critical_nodes + communities, runs=5),
        Trial([small_budget, binary], ["MP-MMEA"], critical_nodes, runs=10),
        Trial([exchanged_columns(*rivals), binary], rivals, communities + selections, runs=5),
        Trial([SLIPPED], ["MASR-MMEA"], _printed_rows("MASR-MMEA"), runs=10, cell_by_cell=True),
        Trial([SLIPPED], ablations, _printed_rows("MASR-MMEA-1"), runs=10, cell_by_cell=True),
    ]


def _rows(problems: Iterable[str]) -> list[Instance]:
    return [Instance.of(problem) for problem in problems]


def _printed_rows(column: str) -> list[Instance]:
    return sorted({cell.instance for cell in printed_cells() if cell.algorithm == column})


def components() -> Study:
    """Return MASR-MMEA with one of its steps changed at a time."""
    variants: dict[str, list[Experiment]] = {}
    for label, settings in _COMPONENTS.items():
        experiments = [Experiment.of("MASR-MMEA", row, **settings) for row in _rows(TUNING_SMMOPS)]
        if label == CHOSEN or experiments[0].setup != variants[CHOSEN][0].setup:
            variants[label] = experiments
    return Study(variants, runs=3)


def moved_optimum(target: float) -> Study:
    """Return some algorithms on SMMOP with another optimal value."""
    rows = [replace(row, target=target) for row in _rows(TUNING_SMMOPS)]
    variants = {name: [Experiment.of(name, row) for row in rows] for name in MOVED_ALGORITHMS}
    return Study(variants, runs=10)


def stated_swarm(instance: Instance) -> Experiment:
    """Return MO_Ring_PSO_SCD with the parameters that the paper states."""
    return Experiment.of("MO_Ring_PSO_SCD", instance, **STATED["MO_Ring_PSO_SCD"])


def audit_studies() -> dict[str, Study]:
    """Return what `masr-repro campaign` runs for the audit."""
    studies = {"components": components()}
    studies |= {f"optimum at {label}": moved_optimum(target) for label, target in TARGETS.items()}
    studies = {name: _beyond_tables(study) for name, study in studies.items()}
    return studies | {f"{trial.name}: {trial.columns[0]}": trial.study() for trial in trials()}


def _beyond_tables(study: Study) -> Study:
    """Leave out the experiments that the tables run anyway, and whose runs the audit then uses."""

    def is_new(experiment: Experiment) -> bool:
        row = experiment.instance
        usual = paper_experiment(
            experiment.algorithm.name, Instance.of(row.problem, row.dim, row.sets)
        )
        return experiment.setup != usual.setup

    variants = {label: list(filter(is_new, each)) for label, each in study.variants.items()}
    return replace(study, variants=variants)
