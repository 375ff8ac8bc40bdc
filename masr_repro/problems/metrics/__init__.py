"""What a metric is, and what the metrics share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.population import Solutions
from ...core.sorting import front_numbers
from ..problem import Problem


class Metric(NamedTuple):
    """A score of a run's last population. `measure` returns None where it does not apply."""

    title: str
    measure: Callable[[Problem, Solutions], float | None]
    more_is_better: bool = False


def best_rows(objs: Floats, cons: Floats) -> Ints:
    """Return the rows that are feasible and not dominated by a feasible one."""
    feasible = np.flatnonzero((cons <= 0).all(axis=1))
    return np.compress(front_numbers(objs[feasible]) == 1, feasible)


def best_front(solutions: Solutions) -> Floats:
    """Return the objectives of the best rows."""
    return solutions.objs[best_rows(solutions.objs, solutions.cons)]


def as_points(name: str, given: ArrayLike, width: int | None = None) -> Floats:
    """Return a user's points, one a row, or refuse them."""
    try:
        points = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must be an array of numbers, not {given!r:.60}.") from None
    if points.ndim != 2 or not points.size:
        raise InputError(f"`{name}` must hold points, one a row, not shape {points.shape}.")
    if width not in (None, points.shape[1]):
        raise InputError(f"`{name}` has {points.shape[1]} columns, and the points have {width}.")
    if not np.isfinite(points).all():
        row, column = np.argwhere(~np.isfinite(points))[0]
        raise InputError(f"`{name}` has {points[row, column]} in row {row}, column {column}.")
    return points


#: The seconds of the search, which are taken while it runs and not from its solutions.
TIME = Metric("Run time in seconds", lambda problem, solutions: None)
