"""Operators on plain arrays, for writing an algorithm.

They run the code that the parity tests compare with PlatEMO, and draw the same random numbers.
Every array has one solution a row, objectives are minimised, and masks are booleans. Those that
take the `run` use its random stream and its bounds. None changes its arguments.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .algorithms.baselines.sparse_ea import SparseEA
from .algorithms.operators import masks as _masks
from .algorithms.operators import subpopulations as _subpopulations
from .algorithms.operators.steps import as_fronts, as_masks, as_numbers, as_pool
from .core import selection as _selection
from .core import variation as _variation
from .core.arrays import Bools, Floats, Ints
from .core.bits import unpack
from .core.errors import InputError, whole_number
from .core.run import Run
from .core.sorting import constrained_fronts
from .problems.problem import Problem
from .solve.driver import prepare

__all__ = [  # noqa: RUF022 (in the order of a generation)
    "make_run",
    "random_solutions",
    "non_dominated_sort",
    "crowding_distance",
    "tournament",
    "sbx",
    "polynomial_mutation",
    "select",
    "random_masks",
    "guiding_vector",
    "guided_crossover",
    "guided_mutation",
    "rank_subpopulations",
    "most_similar",
]


def make_run(
    problem: Problem, *, pop_size: int = 100, max_evaluations: int = 10_000, seed: int = 1
) -> Run:
    """Return a run like the one that `search` is given, to try an operator or a step on its own.

    Parameters
    ----------
    problem
        The problem whose bounds and objectives the run has.
    pop_size
        The value of `run.pop_size`.
    max_evaluations
        The value of `run.max_evaluations`.
    seed
        The seed of `run.stream`.

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> run.evaluate(np.zeros((3, 5))).objs.shape
    (3, 2)
    """
    if not isinstance(problem, Problem):
        raise InputError(f"make_run takes a Problem, such as SMMOP(1), not {problem!r:.60}.")
    return prepare(problem, SparseEA(), pop_size, max_evaluations, seed)


def random_solutions(run: Run, count: int) -> Floats:
    """Draw solutions uniformly within the bounds, as PlatEMO's `Initialization` does.

    Parameters
    ----------
    run
        The run that `search` was given.
    count
        How many solutions to draw.

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> operators.random_solutions(run, 10).shape
    (10, 5)
    """
    return run.space.random_solutions(run.stream, whole_number("count", count, 0))


def non_dominated_sort(objs: ArrayLike, cons: ArrayLike | None = None) -> Ints:
    """Return the number of each solution's non-dominated front, from 1, as `NDSort` does.

    Parameters
    ----------
    objs
        The objectives, of shape (n, M).
    cons
        The constraints, of shape (n, C). Infeasible solutions come last, by total violation.

    Examples
    --------
    >>> from masr_repro import operators
    >>> operators.non_dominated_sort([[1, 3], [2, 2], [3, 3]])
    array([1, 1, 2])
    """
    return constrained_fronts(*_objectives_and_constraints(objs, cons))


def crowding_distance(points: ArrayLike, fronts: ArrayLike | None = None) -> Floats:
    """Return each point's crowding distance within its front, as `CrowdingDistance` does.

    The ends of a front get infinity. As in PlatEMO, a column that is constant within a front
    gives its other members NaN.

    Parameters
    ----------
    points
        Objectives, or variables for crowding in the decision space: shape (n, M).
    fronts
        Each point's front number. By default all points are in one front.

    Examples
    --------
    >>> from masr_repro import operators
    >>> operators.crowding_distance([[0, 4], [1, 3], [2, 2], [4, 0]])
    array([inf, 1. , 1.5, inf])
    """
    points = as_numbers("points", points, (None, None), finite=False)
    if not len(points):
        return np.empty(0)
    fronts = as_fronts("fronts", np.ones(len(points)) if fronts is None else fronts, len(points))
    _, consecutive = np.unique(fronts, return_inverse=True)
    return _selection.crowding_distance(points, consecutive + 1, int(consecutive.max()) + 1)


def tournament(run: Run, fronts: ArrayLike, crowding: ArrayLike, count: int) -> Ints:
    """Return the rows of the winners of binary tournaments, as `TournamentSelection` does.

    Parameters
    ----------
    run
        The run that `search` was given.
    fronts
        Each solution's front number. The lower wins.
    crowding
        Each solution's crowding distance, or any other merit. Within a front, the larger wins.
    count
        How many tournaments to hold: two for each child.

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> operators.tournament(run, fronts=[2, 1, 1], crowding=[9.0, 0.5, 2.0], count=4).shape
    (4,)
    """
    fronts = as_fronts("fronts", fronts, None)
    crowding = as_numbers("crowding", crowding, (len(fronts),), finite=False)
    count = whole_number("count", count, 0)
    return _selection.mating_pool(run.stream.state, count, fronts, crowding)


def sbx(run: Run, parents: ArrayLike, pool: ArrayLike) -> Floats:
    """Return one child for each pair, by simulated binary crossover with distribution index 20.

    The children may leave the bounds. On real variables, this and then `polynomial_mutation` is
    PlatEMO's `OperatorGAhalf`.

    Parameters
    ----------
    run
        The run that `search` was given.
    parents
        Real vectors, of shape (n, D).
    pool
        Rows of `parents`. The first half mates with the second.

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> operators.sbx(run, operators.random_solutions(run, 10), pool=[0, 1, 2, 7, 8, 9]).shape
    (3, 5)
    """
    parents = as_numbers("parents", parents, (None, run.space.dim))
    return _variation.crossover(run.stream, parents, as_pool("pool", pool, len(parents)))


def polynomial_mutation(run: Run, reals: ArrayLike) -> Floats:
    """Clip real vectors to the bounds, and mutate each value with probability 1/D and index 20.

    Parameters
    ----------
    run
        The run that `search` was given.
    reals
        Real vectors, of shape (n, D).

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> children = operators.polynomial_mutation(run, np.full((10, 5), 99.0))
    >>> bool((children <= run.space.upper).all())
    True
    """
    reals = as_numbers("reals", reals, (None, run.space.dim))
    return _variation.mutate(run.stream, run.space, reals)


def select(
    objs: ArrayLike, size: int, cons: ArrayLike | None = None, *, distinct: bool = False
) -> tuple[Ints, Ints, Floats]:
    """Choose survivors by front and then by crowding distance, as NSGA-II does.

    Parameters
    ----------
    objs
        The candidates' objectives, of shape (n, M).
    size
        How many may survive.
    cons
        Their constraints, of shape (n, C). Infeasible candidates come last, by total violation.
    distinct
        Whether candidates with equal objectives count once, as in SparseEA and MP-MMEA.

    Returns
    -------
    tuple
        The survivors' rows, their front numbers and their crowding distances.

    Examples
    --------
    >>> from masr_repro import operators
    >>> rows, fronts, crowding = operators.select([[0, 4], [1, 3], [2, 2], [4, 0], [5, 5]], 3)
    >>> rows
    array([0, 2, 3])
    """
    objs, cons = _objectives_and_constraints(objs, cons)
    size = whole_number("size", size, 1)
    return _selection.select(objs, cons, size, distinct=bool(distinct))


def random_masks(run: Run, count: int, avoid: ArrayLike | None = None) -> Bools:
    """Draw masks of every density, as MP-MMEA does.

    Parameters
    ----------
    run
        The run that `search` was given.
    count
        How many masks to draw.
    avoid
        One number for each variable: the higher, the less it is used. For a new subpopulation,
        MP-MMEA gives the sum of the guiding vectors. By default each mask avoids the variables
        of those before it, as in MP-MMEA's first population.

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> masks = operators.random_masks(run, 10)
    >>> masks.shape, masks.dtype
    ((10, 5), dtype('bool'))
    """
    dim = run.space.dim
    first = avoid is None
    keys = np.ones(dim) if first else as_numbers("avoid", avoid, (dim,))
    count = whole_number("count", count, 0)
    return unpack(_masks.random_masks(run.stream.state, count, keys, first, first), dim)


def guiding_vector(masks: ArrayLike, fronts: ArrayLike, guide: ArrayLike | None = None) -> Floats:
    """Return MP-MMEA's guiding vector: how much a subpopulation's first front uses each variable.

    Parameters
    ----------
    masks
        The subpopulation's masks, of shape (n, D).
    fronts
        Their front numbers.
    guide
        The guiding vector so far, of which nine tenths are kept. A new subpopulation has none.

    Examples
    --------
    >>> from masr_repro import operators
    >>> operators.guiding_vector([[1, 0, 0], [1, 1, 0], [0, 0, 1]], fronts=[1, 1, 2])
    array([1. , 0.5, 0. ])
    """
    packed = as_masks("masks", masks, (None, None))
    dim = np.shape(masks)[1]
    guide = np.zeros(dim) if guide is None else as_numbers("guide", guide, (dim,))
    return _subpopulations.moved_guide(guide, packed, as_fronts("fronts", fronts, len(packed)))


def guided_crossover(run: Run, masks: ArrayLike, pool: ArrayLike, guide: ArrayLike) -> Bools:
    """Return one mask for each pair, by MP-MMEA's crossover.

    Parameters
    ----------
    run
        The run that `search` was given.
    masks
        The parents' masks, of shape (n, D).
    pool
        Rows of `masks`. The first half mates with the second.
    guide
        The guiding vector. Where two parents differ, a variable is on with the sigmoid of its
        entry.

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> parents = [[1, 1, 0, 0, 0], [1, 0, 1, 0, 0]]
    >>> operators.guided_crossover(run, parents, pool=[0, 1], guide=[0, 99, -99, 0, 0])
    array([[ True,  True, False, False, False]])
    """
    dim = run.space.dim
    packed = as_masks("masks", masks, (None, dim))
    pool = as_pool("pool", pool, len(packed))
    guide = as_numbers("guide", guide, (dim,))
    return unpack(_masks.guided_crossover(run.stream.state, packed, pool, guide), dim)


def guided_mutation(run: Run, masks: ArrayLike, guide: ArrayLike) -> Bools:
    """Turn one variable of each mask off or on, as MP-MMEA and SparseEA do.

    Parameters
    ----------
    run
        The run that `search` was given.
    masks
        The children's masks, of shape (n, D).
    guide
        One number for each variable. Of two random candidates, the lower goes off or the higher
        goes on.

    Examples
    --------
    >>> from masr_repro import SMMOP, operators
    >>> run = operators.make_run(SMMOP(1, dim=5))
    >>> masks = np.array([[True, True, False, False, False]])
    >>> int((operators.guided_mutation(run, masks, guide=np.zeros(5)) != masks).sum())
    1
    """
    dim, everything = run.space.dim, run.space.everything
    packed = as_masks("masks", masks, (None, dim))
    guide = as_numbers("guide", guide, (dim,))
    _masks.one_bit_mutation(run.stream.state, packed, guide, everything, everything, 1.0)
    return unpack(packed, dim)


def rank_subpopulations(objs: Sequence[ArrayLike]) -> tuple[Floats, Ints]:
    """Return each subpopulation's mean and best front number within the whole population.

    MP-MMEA evolves them in the order of the means, and adds one when every best is 1.

    Parameters
    ----------
    objs
        The objectives of each subpopulation: a list of arrays of shape (n, M).

    Examples
    --------
    >>> from masr_repro import operators
    >>> operators.rank_subpopulations([[[1, 1], [2, 2]], [[3, 3]]])
    (array([1.5, 3. ]), array([1, 3]))
    """
    if not len(objs):
        raise InputError("objs must hold at least one subpopulation.")
    columns = as_numbers("objs[0]", objs[0], (None, None)).shape[1]
    arrays = [as_numbers(f"objs[{k}]", each, (None, columns)) for k, each in enumerate(objs)]
    if not all(array.size for array in arrays):
        raise InputError("Each subpopulation in objs must have a solution and an objective.")
    return _subpopulations.mean_and_best_fronts(arrays)


def most_similar(masks: ArrayLike) -> tuple[int, int] | None:
    """Return the rows of the two most similar masks, or None if no two are similar.

    Two are similar if one holds more than half of the smaller one's variables. MP-MMEA merges
    two subpopulations when this holds for their solutions with the least mean objective.

    Parameters
    ----------
    masks
        One mask for each subpopulation, of shape (n, D).

    Examples
    --------
    >>> from masr_repro import operators
    >>> operators.most_similar([[1, 1, 0, 0], [0, 0, 0, 1], [1, 1, 1, 0]])
    (0, 2)
    """
    return _subpopulations.alike_pair(list(as_masks("masks", masks, (None, None))))


def _objectives_and_constraints(objs: ArrayLike, cons: ArrayLike | None) -> tuple[Floats, Floats]:
    objs = as_numbers("objs", objs, (None, None))
    if not objs.shape[1]:
        raise InputError("objs must have at least one column.")
    if cons is None:
        return objs, np.empty((len(objs), 0))
    return objs, as_numbers("cons", cons, (len(objs), None))
