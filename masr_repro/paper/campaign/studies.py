"""The experiments behind the choice of reading, as data.

They use only the cells that were not held out, and seeds that the tables do not use.
"""

from dataclasses import dataclass

from ...experiments.instances import Instance
from ...experiments.runs.jobs import Experiment, Job
from ...problems.suites.smmop import SMMOPS

FIRST_SEED = 1001
TUNING_SMMOPS = SMMOPS[::2]
TUNING_BINARY = ("CN1", "CD1", "IS1")
ABLATIONS = tuple(f"MASR-MMEA{suffix}" for suffix in ("", "-1", "-2", "-3"))
CHOSEN = "the chosen reading"

#: The nearest rivals of the chosen reading in stage one. The first is also tried at D = 500.
STAGE_ONE = (
    "share_of=population",
    "round_substages=down",
    "substages=ratio",
    "normalise=columns",
    "crossover=union",
)
STAGE_TWO = (
    "gdv_chance=falling",
    "scaled_network=false",
    "epochs=5",
    "epochs=5 scaled_network=false",
    "excess=any",
)
#: Changes that contradict the text, and so were not open to choice.
DEPARTURES_ONE = ("mutants=all", "tournament=guided", "acc_from=last")
DEPARTURES_TWO = ("epochs=0", "gdv_steers=masks")


@dataclass(frozen=True)
class Study:
    """Labelled variants, each on the same instances, and the runs that each cell should have."""

    variants: dict[str, list[Experiment]]
    runs: int
    first_seed: int = FIRST_SEED

    def jobs(self) -> list[Job]:
        """Return the runs, seed by seed."""
        cells = [cell for row in self.variants.values() for cell in row]
        seeds = range(self.first_seed, self.first_seed + self.runs)
        return [Job(cell, seed) for seed in seeds for cell in cells]


def fitting_instances(dim: int = 100) -> list[Instance]:
    """Return the SMMOPs on which the reading was chosen."""
    return [Instance.of(problem, dim) for problem in TUNING_SMMOPS]


def reading_studies() -> dict[str, Study]:
    """Return the chosen reading beside its rivals, each stage on the ablation that isolates it."""
    rows, binary = fitting_instances(), [Instance.of(problem) for problem in TUNING_BINARY]
    return {
        "stage one": _study("MASR-MMEA-3", STAGE_ONE + DEPARTURES_ONE, rows, 3),
        "wide": _study("MASR-MMEA-3", STAGE_ONE[:1], fitting_instances(500), 1),
        "stage two": _study("MASR-MMEA-1", STAGE_TWO + DEPARTURES_TWO, rows, 3),
        "whole": _study("MASR-MMEA", STAGE_ONE[:1] + STAGE_TWO[:2], rows, 3),
        "binary": _study("MASR-MMEA", ("binary_mutation=true",), binary, 3),
    }


def _study(name: str, changes: tuple[str, ...], rows: list[Instance], runs: int) -> Study:
    variants: dict[str, dict[str, str]] = {CHOSEN: {}} | {
        change: dict(each.split("=") for each in change.split()) for change in changes
    }
    cells = {
        label: [Experiment.of(name, row, **settings) for row in rows]
        for label, settings in variants.items()
    }
    return Study(cells, runs)
