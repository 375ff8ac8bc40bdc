"""The runs that compare Scout with the paper's algorithms, as data."""

import math
from dataclasses import replace
from statistics import median

from ...experiments.instances import Instance
from ...experiments.runs.jobs import Experiment, Job, jobs_of
from ...experiments.store import Store
from ...problems.real_world.instances import REAL_WORLD
from ...problems.suites.planted import FAMILIES
from ...problems.suites.smmop import SMMOPS
from .evidence import TARGETS

SCOUT = "Scout"
#: The subfolder of a store for the runs on anything but the paper's instances.
PART = "scout"
RUNS, _FEW_RUNS = 10, 3
#: The paper's algorithms for sparse multimodal problems, and then the others, with their runs.
MAIN_RIVALS = ("MASR-MMEA", "MP-MMEA", "HHC-MMEA")
RIVALS = dict.fromkeys((*MAIN_RIVALS, "MASR-MMEA-safe"), RUNS) | dict.fromkeys(
    ("SparseEA", "MSKEA", "DN-NSGA-II", "MO_Ring_PSO_SCD", "LMMODE"), _FEW_RUNS
)
#: D and np.
SIZES = ((100, 4), (100, 6), (500, 4), (500, 6), (500, 8))
MOVED_TARGETS = [value for value in TARGETS.values() if value != math.pi / 3]
MOVED_DIMS = (100, 500)
#: The real-world problems on which Scout's defaults were chosen, beside the odd SMMOPs.
TUNING_BINARY = ("CN1", "CD1")
#: Scout follows the front to its dense end, where one evaluation trains on thousands of samples.
_TOO_COSTLY = ("IS2", "IS3")
#: What the budget is divided by.
CUTS = (10, 50)
#: The outside problems, which `benchmarks/outside.py` defines and runs.
TUNING = (
    *("SMOP1", "SMOP3", "SMOP5", "SMOP7", "MMF1", "MMF3", "MMF5", "MMF7", "Omni-test"),
    *("ZDT3", "DTLZ2", "WFG4", "TNK", "Welded beam", "MW3", "Rosenbrock", "G7", "Pressure vessel"),
    *("Knapsack", "Sparse knapsacks", "Pattern mining", "Signal", "Noisy sphere", "Noisy SMOP1"),
    *("SMOP2", "SMOP4", "SMOP6", "SMOP8", "MMF2", "MMF4", "MMF6", "MMF8"),
    *("ZDT6", "DTLZ4", "WFG7", "OSY", "Car side", "CTP2", "Schwefel", "G9", "Mixed G1"),
    *("Clutch", "Two knapsacks", "Next release", "Portfolio", "Noisy Himmelblau", "Noisy DTLZ2"),
)
#: No choice in Scout's design may rest on these.
HELD_OUT = (
    *("ZDT2", "ZDT4", "DTLZ1", "DTLZ7", "WFG2", "WFG9", "Kursawe", "SYM-PART", "Rotated SYM-PART"),
    *("SRN", "Truss", "MW7", "CTP7", "G2", "G6", "G10", "Cantilever", "Mixed G4", "Mixed ZDT4"),
    *("ZDT5", "Three knapsacks", "Noisy ZDT1", "Noisy SMOP4", "Noisy Rosenbrock"),
)
#: The score of one objective: how far the value is above the least that is known.
GAP = "gap (min)"


def smmops(dim: int = 100, sets: int = 4) -> list[Instance]:
    """Return the eight as the paper sets them up."""
    return [Instance.of(name, dim, sets) for name in SMMOPS]


def moved(target: float, dim: int) -> list[Instance]:
    """Return the eight with another optimal value."""
    return [replace(each, target=target) for each in smmops(dim)]


def planted() -> list[Instance]:
    """Return our own suite."""
    return [Instance.of(name) for name in FAMILIES]


def real_world() -> list[Instance]:
    """Return the paper's binary problems."""
    return [Instance.of(name) for name in REAL_WORLD]


def cut(instances: list[Instance], divisor: int) -> list[Instance]:
    """Return instances with a part of their budget."""
    return [replace(each, max_evaluations=each.max_evaluations // divisor) for each in instances]


def outside_runs(store: Store, problem: str) -> tuple[str, dict[str, list[float]]]:
    """Return an outside problem's metric, and the scores of each algorithm's latest revision.

    A run that found nothing feasible has the worst score that there is.
    """
    stored = [setup for setup in store.setups() if setup.problem == problem]
    setups = {setup.algorithm: setup for setup in sorted(stored, key=lambda each: each.revision)}
    runs = {name: store.runs(setup).values() for name, setup in setups.items()}
    metric = next((key for rows in runs.values() for row in rows for key in row.scores), "")
    worst = 0.0 if metric == "hv" else math.inf
    return metric, {n: [row.scores.get(metric, worst) for row in rows] for n, rows in runs.items()}


def rivals_by_rank(store: Store, problem: str) -> list[str]:
    """Return Scout's rivals on an outside problem, the best median first."""
    metric, runs = outside_runs(store, problem)
    rivals = sorted(runs.keys() - {SCOUT})
    return sorted(rivals, key=lambda name: median(runs[name]), reverse=metric == "hv")


def scout_jobs() -> dict[str, list[Job]]:
    """Return the planned runs by the part of the store that keeps them; "" is the store itself."""
    papers = [each for size in SIZES for each in smmops(*size)]
    papers += [each for each in real_world() if each.problem not in _TOO_COSTLY]
    shifted = [each for value in MOVED_TARGETS for dim in MOVED_DIMS for each in moved(value, dim)]
    shared = planted() + [each for divisor in CUTS for each in cut(smmops() + planted(), divisor)]
    own = {Experiment.of(SCOUT, each): RUNS for each in shifted + shared}
    for name, runs in RIVALS.items():
        cells = (Experiment.of(name, each) for each in shared)
        own |= {cell: runs for cell in cells if _can_run(cell)}
    own |= {Experiment.of(name, each): _FEW_RUNS for name in MAIN_RIVALS for each in shifted}
    return {"": jobs_of({Experiment.of(SCOUT, each): RUNS for each in papers}), PART: jobs_of(own)}


def _can_run(cell: Experiment) -> bool:
    family = FAMILIES.get(cell.instance.problem)
    return cell.algorithm.takes_binary or family is None or family.kinds == "real"
