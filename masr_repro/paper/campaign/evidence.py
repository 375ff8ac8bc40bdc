"""The experiments that the audit draws its evidence from, as data."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from ...algorithms.masr.variants import REVISIONS
from ...experiments.instances import STATED, Instance
from ...experiments.runs.jobs import Experiment
from ...problems.suites.smmop import SMMOPS
from .studies import CHOSEN, TUNING_SMMOPS, Study

#: The optimal values that SMMOP is given, its own first.
TARGETS = {"π/3": math.pi / 3, "1.6": 1.6, "−0.6": -0.6}
MOVED_ALGORITHMS = ("MP-MMEA", "HHC-MMEA", "MASR-MMEA-safe", "MASR-MMEA")
_COMPONENTS: dict[str, dict[str, object]] = {
    CHOSEN: {},
    "random pairing": {"pairing": "random"},
    "no pairing": {"pairing": "none"},
    "the original values kept": {"write_back": False},
    "an untrained network": {"epochs": 0},
    "a network that learns more": {"epochs": 5, "scaled_network": False},
}


@dataclass(frozen=True)
class Trial:
    """A guess at how some published cells were really run.

    `cells` maps a printed column and row to what is run in its place. It includes neighbours
    that are reproduced already, on which the guess can fail.
    """

    name: str
    change: str
    cells: dict[tuple[str, Instance], Experiment]
    runs: int


def trials() -> list[Trial]:
    """Return the guesses. Each was made after seeing the cells that it is meant to explain."""

    def resized(
        names: str, rows: Iterable[Instance], **sizes: Any
    ) -> dict[tuple[str, Instance], Experiment]:
        return {
            (n, row): Experiment.of(n, replace(row, **sizes)) for row in rows for n in names.split()
        }

    # Without its three components, MASR-MMEA is MP-MMEA with the real value 1 for binary variables.
    bare = {"dual_operator": False, "affinity": False, "mlp_stage": False, "period": 50}
    networks = [Instance.of(f"CD{number}") for number in (1, 2, 3)]
    smmops = [Instance.of(name) for name in SMMOPS]

    def departed(name: str, **settings: object) -> dict[tuple[str, Instance], Experiment]:
        return {(name, row): Experiment.of(name, row, **settings) for row in smmops}

    return [
        Trial(
            "fewer Pareto sets",
            "4 Pareto sets in place of 8, and the row's population of 800",
            resized(
                "MP-MMEA HHC-MMEA DN-NSGA-II SparseEA MSKEA MASR-MMEA",
                [Instance.of("SMMOP5", 500, 8)],
                sets=4,
            ),
            3,
        ),
        Trial(
            "a smaller budget",
            "PlatEMO's default of 10,000 evaluations in place of the stated 50,000",
            resized(
                "HHC-MMEA MP-MMEA MASR-MMEA",
                [Instance.of(f"CN{number}") for number in (1, 2, 3, 4)],
                max_evaluations=10_000,
            ),
            10,
        ),
        Trial(
            "binary variables",
            "a real value of 1 behind each binary variable, where PlatEMO's MP-MMEA has a random "
            "one that may round to 0",
            {("MP-MMEA", row): Experiment.of("MASR-MMEA-safe", row, **bare) for row in networks},
            5,
        ),
        Trial(
            "a network that does not learn",
            "an untrained network, as the code of the paper's reference 51 has it",
            departed("MASR-MMEA-1", epochs=0),
            5,
        ),
        Trial(
            "neither learning nor pairing",
            "an untrained network, and real vectors that are normalised but stay with their masks",
            departed("MASR-MMEA-1", epochs=0, pairing="none"),
            5,
        ),
        Trial(
            "the network on the masks",
            "the settings of our revision 3, which depart from the text: above all, the network "
            "steers the masks and leaves the values alone",
            departed("MASR-MMEA", **REVISIONS[3]),
            5,
        ),
    ]


def components() -> Study:
    """Return MASR-MMEA with one of its steps changed at a time."""
    variants = {
        label: [
            Experiment.of("MASR-MMEA", Instance.of(problem), **settings)
            for problem in TUNING_SMMOPS
        ]
        for label, settings in _COMPONENTS.items()
    }
    return Study(variants, 5)


def moved_optimum(target: float) -> Study:
    """Return some algorithms on SMMOP with another optimal value."""
    instances = [replace(Instance.of(problem), target=target) for problem in TUNING_SMMOPS]
    return Study(
        {name: [Experiment.of(name, i) for i in instances] for name in MOVED_ALGORITHMS}, 3
    )


def stated_swarm(instance: Instance) -> Experiment:
    """Return MO_Ring_PSO_SCD with the parameters that the paper states."""
    return Experiment.of("MO_Ring_PSO_SCD", instance, **STATED["MO_Ring_PSO_SCD"])


def audit_studies() -> dict[str, Study]:
    """Return what `masr-repro campaign` runs for the audit."""
    return {
        "components": components(),
        **{f"optimum at {label}": moved_optimum(target) for label, target in TARGETS.items()},
        **{t.name: Study({t.name: list(t.cells.values())}, t.runs) for t in trials()},
    }
