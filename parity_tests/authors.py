"""Comparing our MASR-MMEA with a checkout of the authors' code, which we have never seen.

We assume only a subclass of PlatEMO's ALGORITHM, with MASR in its name or alone of its kind.
"""

from pathlib import Path

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.platemo.algorithm import algorithm_classes
from masr_repro.experiments.tables.statistics import rank_sum_p
from masr_repro.registry import load_algorithm

from .departures import Record, best_reading, first_departure

#: D, N and the budget, on SMMOP1 with four sets.
SIZES = {"small": (40, 24, 1200), "paper": (100, 400, 250_000)}


def find_algorithm(home):
    """Return the file that defines the algorithm class."""
    classes = algorithm_classes(Path(home).expanduser().resolve())
    named = [path for path in classes if "masr" in path.stem.lower()]
    if not named and len(classes) != 1:
        found = ", ".join(path.stem for path in classes[:10]) or "none"
        raise LookupError(
            f"Cannot tell the algorithm class under {home} (subclasses of ALGORITHM: {found}). "
            "Point MASR_AUTHORS_HOME at the folder that holds it."
        )
    return min(named or classes, key=lambda path: len(path.stem))  # ablations have longer names


def load(home):
    """Return their class as an algorithm. Without PlatEMO or an interpreter, that is an error."""
    return load_algorithm(f"platemo:{find_algorithm(home)}")


def compare(theirs, size, runs):
    """Yield the lines of a report on the seeds from 1 to `runs`."""
    (dim, pop_size, budget), ours, scores = SIZES[size], mr.MASRMMEA(), []
    problem = mr.SMMOP(1, dim=dim, sets=4)
    yield (
        f"{theirs.name} under {vars(theirs).get('interpreter', 'Python')}, against revision "
        f"{ours.revision} of ours, on SMMOP1 with D = {dim}, N = {pop_size} and {budget:,} "
        "evaluations:"
    )
    for seed in range(1, runs + 1):
        record = Record(theirs, problem, pop_size, budget, seed)
        own = mr.minimize(problem, ours, pop_size=pop_size, max_evaluations=budget, seed=seed)
        scores.append([result.metrics["igdx"] for result in (record.result, own)])
        if departure := first_departure(record, ours):
            yield f"- seed {seed}: {departure}. {_reading(record, ours)}"
        else:
            exact = np.array_equal(own.decs, record.result.decs)
            yield f"- seed {seed}: the same run, {'bit for bit' if exact else 'within rounding'}."
    there, here = zip(*scores, strict=True)
    yield (
        f"Mean IGDX (n = {runs}): {np.mean(there):.3g} there and {np.mean(here):.3g} here; "
        f"rank-sum p = {rank_sum_p(there, here):.3g}."
    )


def _reading(record, ours):
    changes, departure = best_reading(record, ours)
    if not changes:
        return "None of our other readings agrees for longer."
    listed = " ".join(f"{name}={value}" for name, value in changes.items())
    return f"With {listed}, {departure or 'the whole run matches'}."
