"""Studies: experiments beside the tables, with seeds of their own, and the fitting cells."""

from dataclasses import dataclass

from ...experiments.instances import Instance
from ...experiments.runs.jobs import Experiment, Job
from ...problems.suites.smmop import SMMOPS

FIRST_SEED = 1001
TUNING_SMMOPS = SMMOPS[::2]
TUNING_BINARY = ("CN1", "CD1", "IS1")
ABLATIONS = tuple(f"MASR-MMEA{suffix}" for suffix in ("", "-1", "-2", "-3"))
CHOSEN = "the chosen reading"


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
