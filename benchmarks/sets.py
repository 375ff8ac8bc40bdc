"""How often `Result.sets` is right on problems whose sets are known, and what it costs."""

import time
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

import masr_repro as mr
from masr_repro.experiments.instances import Instance
from masr_repro.problems.metrics.indicators import fixed_squares
from masr_repro.problems.suites.planted import FAMILIES
from masr_repro.problems.suites.smmop import SMMOPS

from .searches import Rows

_SEED = 4  # the rule was chosen on seeds 1 to 3
_SPARSE, _DENSE = ("MP-MMEA", "HHC-MMEA"), ("DN-NSGA-II", "MO_Ring_PSO_SCD")
_GROUPS = {
    "SMMOP1-8": (SMMOPS, _SPARSE),
    "SMOP1-3, 7": (("SMOP1", "SMOP2", "SMOP3", "SMOP7"), ("MP-MMEA", "MSKEA")),
    "planted": (tuple(FAMILIES), ("MP-MMEA",)),
    "MMF1-4": (("MMF1", "MMF2", "MMF3", "MMF4"), _DENSE),
    "MMF5-8": (("MMF5", "MMF6", "MMF7", "MMF8"), _DENSE),
    "Omni-test": (("Omni-test",), _DENSE),
}


def sets() -> Rows:
    """Compare each run's sets with the true sets that are nearest to their members."""
    yield ["Problems", "Runs", "Right number of sets", "Sets shown / reached", "Members in place"]
    for label, (names, algorithms) in _GROUPS.items():
        problems = [Instance.of(name).build() for name in names]
        runs = [_judge(mr.minimize(p, each, seed=_SEED)) for p in problems for each in algorithms]
        shown, reached, placed = np.array(runs).T
        counts = str(len(runs)), str((shown == reached).sum())
        yield [label, *counts, f"{shown.sum():.0f} / {reached.sum():.0f}", f"{placed.mean():.0%}"]


def sets_time() -> Rows:
    """Time the sets of solutions that are scattered about the four sets of SMMOP1."""
    yield ["Solutions", "Processor seconds"]
    problem, random = mr.SMMOP(1), np.random.RandomState(_SEED)
    result = mr.minimize(problem, "MP-MMEA", max_evaluations=400)
    result.group()  # loads what it needs
    for size in (400, 4000, 40_000):
        tails = problem.blocks(np.pi / 3)[random.randint(4, size=size)]
        decs = np.c_[random.rand(size), tails * random.normal(1, 0.01, tails.shape)]
        many = replace(result, decs=decs, objs=problem.evaluate(decs), cons=np.empty((size, 0)))
        start = time.process_time()
        many.group()
        yield [f"{size:,}", f"{time.process_time() - start:.2f}"]


def _judge(result: mr.Result) -> tuple[int, int, float]:
    """Return the sets shown, the true sets reached, and the members in their set's majority."""
    squares = []
    for known in result.problem.pareto_sets():
        units = known.units[known.varying]
        along = cdist(result.decs[:, known.varying] / units, known.samples / units, "sqeuclidean")
        squares.append(fixed_squares(result.decs, known) + along.min(axis=1))
    nearest = np.argmin(squares, axis=0)
    members = [nearest[each.rows] for each in result.sets]
    placed = sum(np.bincount(each).max() for each in members) / sum(map(len, members))
    return len(members), len(np.unique(np.concatenate(members))), placed
