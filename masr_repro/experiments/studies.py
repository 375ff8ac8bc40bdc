"""The experiments behind the choice of reading, as data.

They use only the cells that were not held out, and seeds that the tables do not use.
"""

from dataclasses import dataclass

from ..problems.smmop import SMMOPS
from .jobs import Cell, Job
from .paper import Instance

FIRST_SEED = 1001
TUNING_SMMOPS = SMMOPS[::2]
TUNING_BINARY = ("CN1", "CD1", "IS1")
ABLATIONS = tuple(f"MASR-MMEA{suffix}" for suffix in ("", "-1", "-2", "-3"))
CHOSEN = "the chosen reading"

#: The settings that give MASR-MMEA's revision 2.
REVISION_2: dict[str, object] = {
    "gdv_steers": "values",
    "gdv_chance": "falling",
    "epochs": 20,
    "gradient": "mean",
    "excess": "any",
}
#: The nearest rivals of the chosen reading. The first two are also tried at D = 500.
ALTERNATIVES: tuple[dict[str, object], ...] = (
    {"gdv_steers": "guide"},
    {"gdv_chance": "falling"},
    {"gdv_steers": "values"},
    {"excess": "any"},
    {"epochs": 20, "gradient": "mean"},
    {"rate": 0.6},
    {"tournament": "prose"},
    {"normalise": "columns"},
)


@dataclass(frozen=True)
class Study:
    """Labelled variants, each on the same instances, and the runs that each cell should have."""

    variants: dict[str, list[Cell]]
    runs: int
    first_seed: int = FIRST_SEED

    def jobs(self) -> list[Job]:
        """Return the runs, seed by seed."""
        cells = [cell for row in self.variants.values() for cell in row]
        seeds = range(self.first_seed, self.first_seed + self.runs)
        return [Job(cell, seed) for seed in seeds for cell in cells]


def _masr(
    variants: dict[str, dict[str, object]], instances: list[Instance]
) -> dict[str, list[Cell]]:
    return {
        label: [Cell.of("MASR-MMEA", instance, **settings) for instance in instances]
        for label, settings in variants.items()
    }


def _labelled(alternatives: tuple[dict[str, object], ...]) -> dict[str, dict[str, object]]:
    named = {" ".join(f"{k}={v}" for k, v in each.items()): each for each in alternatives}
    return {CHOSEN: {}, **named}


def fitting_instances(dim: int = 100) -> list[Instance]:
    """Return the SMMOPs on which the reading was chosen."""
    return [Instance.of(problem, dim) for problem in TUNING_SMMOPS]


def reading_studies() -> dict[str, Study]:
    """Return the chosen reading beside its rivals and its ablations."""
    rivals = _labelled(ALTERNATIVES) | {"revision 2": REVISION_2}
    ablations = {name: [Cell.of(name, i) for i in fitting_instances()] for name in ABLATIONS}
    binary = [Instance.of(problem) for problem in TUNING_BINARY]
    return {
        "alternatives": Study(_masr(rivals, fitting_instances()), 3),
        "wide": Study(_masr(_labelled(ALTERNATIVES[:2]), fitting_instances(500)), 2),
        "ablations": Study(ablations, 3),
        "binary": Study(_masr(_labelled(({"binary_mutation": True},)), binary), 3),
    }
