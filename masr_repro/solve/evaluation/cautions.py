"""Warnings about a single run, given before its time is spent."""

import warnings

import numpy as np

from ...algorithms.masr.variants import MASRMMEA
from ...core.algorithm import Algorithm
from ...core.run import Run
from ...problems.problem import Problem


def warn_of_bounds(problem: Problem, algorithm: Algorithm) -> None:
    """Warn of bounds that the algorithm, or the notion of an unused variable, does not suit."""
    unit = (problem.lower == 0).all() and (problem.upper == 1).all()
    confines = isinstance(algorithm, MASRMMEA) and algorithm.confines_values
    if confines and not unit and not problem.from_paper:
        warnings.warn(
            f"{algorithm.name} pushes real values into [0, 1], whatever the bounds. "
            "Use Scout or MASR-MMEA-safe on this problem.",
            stacklevel=3,
        )
    never_zero = np.flatnonzero((problem.lower > 0) | (problem.upper < 0))
    if len(never_zero) and not problem.is_trusted:
        warnings.warn(
            f"The bounds of {len(never_zero)} of the variables exclude zero (the first is variable "
            f"{never_zero[0]}). Such a variable is 'off' at its bound nearest to zero.",
            stacklevel=3,
        )


def warn_of_start(algorithm: Algorithm, run: Run) -> None:
    """Warn if a start that costs more than one population takes most of the budget."""
    cost, budget = algorithm.start_cost(run.space, run.pop_size), run.max_evaluations
    if cost > max(run.pop_size, budget / 2):
        effect = "it will run no generation" if cost >= budget else "little is left for the search"
        warnings.warn(
            f"{algorithm.name} spends {cost:,} evaluations on its start at D = {run.space.dim:,}, "
            f"and the budget is {budget:,}, so {effect}. Raise the budget or use another "
            "algorithm.",
            stacklevel=3,
        )
