"""How many of the equivalent answers Scout returns, beside outside peers on the same budget.

Finished runs are kept in `answers.csv`, and only missing ones are computed.
"""

import csv
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import masr_repro as mr

from .applications import HELD_OUT, TUNING, Application, Support
from .peers import PEERS, run_peer

RECORD = Path(__file__).with_suffix(".csv")
HALVES = {"used for tuning": TUNING, "held out": HELD_OUT}

_SCOUT = f"Scout@{mr.Scout.revision}"
_SEEDS, _PEER_SEEDS = range(1, 6), range(1, 4)
_CUTS = 1, 4, 16  # what the budget is divided by, to test the verdicts on unfinished searches


class Outcome(NamedTuple):
    """What one run returned."""

    problem: str
    method: str
    budget: int
    seed: int
    answers: int
    found: int
    false: int
    completeness: str


@cache
def known(name: str) -> tuple[Application, set[Support]]:
    """Return an application and its answers."""
    application = (TUNING | HELD_OUT)[name]()
    return application, application.answers()


def returned(application: Application, result: mr.Result) -> set[Support]:
    """Return the supports that a result names: of its sets, or of the points on its front."""
    sets = result.group(similarity=1, tolerance=1e-4) if application.pointwise else result.sets
    return {each.variables for each in sets}


def measure(name: str, method: str, budget: int, seed: int) -> Outcome:
    """Run a method. A peer names no answers, so it gets credit for any support that it ended on."""
    application, answers = known(name)
    if method in PEERS:
        ends = run_peer(method, application, budget, seed)
        supports = answers & {tuple(np.flatnonzero(x).tolist()) for x in ends}
        completeness = ""
    else:
        result = mr.minimize(application.problem, "Scout", max_evaluations=budget, seed=seed)
        supports = returned(application, result)
        completeness = result.completeness
    counts = len(answers), len(supports & answers), len(supports - answers)
    return Outcome(name, method, budget, seed, *counts, completeness)


def outcomes(name: str, method: str, seeds: Iterable[int], cut: int = 1) -> list[Outcome]:
    """Return runs from the record, to which the missing ones are added."""
    budget = (TUNING | HELD_OUT)[name]().budget // cut
    recorded = {
        each.seed: each
        for each in _recorded()
        if (each.problem, each.method, each.budget) == (name, method, budget)
    }
    for seed in sorted(set(seeds) - recorded.keys()):
        recorded[seed] = measure(name, method, budget, seed)
        with RECORD.open("a", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(recorded[seed])
    return [recorded[seed] for seed in seeds]


def _recorded() -> list[Outcome]:
    with RECORD.open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    return [
        Outcome(name, method, *map(int, numbers), verdict)
        for name, method, *numbers, verdict in rows
    ]
