"""Problems that are hard for a local search: Scout beside two other algorithms."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import masr_repro as mr
from masr_repro.core.arrays import Floats
from masr_repro.problems.metrics import best_front

from .searches import Rows

_ALGORITHMS = ("Scout", "MASR-MMEA-safe", "SparseEA")
_SEEDS = range(1, 11)

#: A problem, its budget, what is scored, and the function that scores a run.
Case = tuple[mr.Problem, int, str, Callable[[mr.Result], float]]


def weak_spots() -> Rows:
    """Give the median, least and greatest score of ten runs with a population of 100."""
    cases = {
        "Rotated Rastrigin": _rotated(mr.Planted("Rugged").family.cost),
        "Rotated absolute values": _rotated(lambda gaps: np.abs(gaps).sum(axis=1)),
        "TNK": _from_pymoo("tnk"),
        "DTLZ4": _from_pymoo("dtlz4"),
        "Twin columns": _twin_columns(),
    }
    yield ["", "Evaluations", "Score", *_ALGORITHMS]
    for name, (problem, budget, scored, score) in cases.items():
        row = [name, f"{budget:,}", scored]
        for algorithm in _ALGORITHMS:
            scores = [
                score(mr.minimize(problem, algorithm, pop_size=100, max_evaluations=budget, seed=s))
                for s in _SEEDS
            ]
            row.append(f"{np.median(scores):.3g} ({min(scores):.3g} to {max(scores):.3g})")
        yield row


def _rotated(cost: Callable[[Floats], Floats]) -> Case:
    """Plant four sets among 100 variables, with a cost along the axes of a cosine transform."""
    from scipy.fft import dct

    problem = mr.Planted("Rugged")
    problem.family = replace(problem.family, cost=lambda gaps: cost(dct(gaps, norm="ortho")))
    return problem, 100_000, "sets found, of 4", lambda result: result.metrics["sets_found"]


def _from_pymoo(name: str) -> Case:
    from pymoo.problems import get_problem

    problem = get_problem(name)
    corner = [1.1] * problem.n_obj

    def volume(result: mr.Result) -> float:
        return mr.hv(best_front(result), corner)

    return problem, 10_000, "HV up to 1.1", volume


def _twin_columns() -> Case:
    """Take the README's regression, with the number of columns as a second objective."""
    columns = np.random.RandomState(0).standard_normal((60, 30))
    columns[:, [20, 21]] = columns[:, [3, 7]]
    signal = 2 * columns[:, 3] - columns[:, 7]

    def objectives(weights: Floats) -> Floats:
        errors = ((weights @ columns.T - signal) ** 2).mean(axis=1)
        return np.column_stack([errors, (weights != 0).sum(axis=1)])

    def fits(result: mr.Result) -> float:
        close = (result.objs[:, 0] < 1e-3) & (result.objs[:, 1] == 2)
        return len(np.unique(result.decs[close] != 0, axis=0))

    problem = mr.Problem.from_function(objectives, lower=-3, upper=3, dim=30)
    return problem, 20_000, "fits found, of 4", fits
