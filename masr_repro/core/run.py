"""What an algorithm works with: the space, the budget, the random stream and evaluation."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Words
from .bits import unpack
from .population import Batch, Population
from .space import Space
from .stream import Stream
from .variation import Offspring


class Run:
    """One seeded run, as `Algorithm.search` gets it.

    It gives no access to a problem's optimum or reference sets. `minimize` makes it for you.

    Parameters
    ----------
    space
        The decision space: `dim`, the bounds `lower` and `upper`, and the indices of the `integer`
        and the `binary` variables.
    score
        Maps (n, D) solutions to their (n, M) objectives and (n, C) constraints.
    pop_size
        The number of solutions in a population.
    max_evaluations
        The budget: the number of solutions that the search may evaluate.
    seed
        The seed of `stream`.

    Attributes
    ----------
    evaluations
        How many solutions have been evaluated so far.
    stream
        The run's random numbers: `number()`, `rand(n, d)`, `indices(size, n, d)` and
        `permutation(n)`.

    Examples
    --------
    >>> from masr_repro import SMMOP, Algorithm, minimize
    >>> class Sampler(Algorithm):
    ...     def search(self, run):
    ...         while True:
    ...             yield run.evaluate(run.stream.rand(run.pop_size, run.space.dim))
    >>> minimize(SMMOP(1, dim=30), Sampler(), pop_size=10, max_evaluations=50).evaluations
    50
    """

    def __init__(
        self,
        space: Space,
        score: Callable[[Floats], tuple[Floats, Floats]],
        *,
        pop_size: int,
        max_evaluations: int,
        seed: int,
    ) -> None:
        self.space, self.score = space, score
        self.pop_size, self.max_evaluations = pop_size, max_evaluations
        self.seed, self.stream = seed, Stream(seed)
        self.evaluations = 0
        #: Known solutions to begin from. They take the first rows of the first population.
        self.start: Floats = np.empty((0, space.dim))
        #: Evaluations to go on from, which `evaluations` counts. Only an algorithm with
        #: `takes_earlier_evaluations` gets any.
        self.earlier: Population | None = None
        #: The number of solutions that the user evaluates at once, if that is fixed.
        self.batch_size: int | None = None
        #: The number of equality constraints, which is known once there is an evaluation. They are
        #: the last columns of `cons`: |h| - tolerance for each or, for an algorithm with
        #: `two_sided_equalities`, h - tolerance for each and then -h - tolerance for each.
        self.equalities = 0
        # Freeing one large block makes glibc keep smaller ones. Otherwise it hands each
        # generation's arrays back to the system, and every page faults again.
        np.empty(30 << 20, np.uint8)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.evaluations / self.max_evaluations

    def evaluate(self, decs: Floats) -> Population:
        """Evaluate solutions, and count them against the budget.

        Parameters
        ----------
        decs
            An (n, D) array with one solution per row. It is clipped to the bounds, and its integer
            and binary variables are rounded.

        Returns
        -------
        Population
            The solutions as they were evaluated, with their objectives and constraints.

        Examples
        --------
        >>> from masr_repro import Algorithm, Problem, minimize
        >>> class TooFar(Algorithm):
        ...     def search(self, run):
        ...         yield run.evaluate(np.array([[-5, 0.5], [5, 0.5]]))
        >>> problem = Problem.from_function(lambda x: x.sum(axis=1), lower=0, upper=1, dim=2)
        >>> minimize(problem, TooFar(), pop_size=2, max_evaluations=2).decs.tolist()
        [[0.0, 0.5], [1.0, 0.5]]
        """
        decs = np.asarray(decs, dtype=np.float64)
        if decs.ndim != 2 or decs.shape[1] != self.space.dim:
            raise ValueError(f"evaluate takes shape (n, {self.space.dim}), not {decs.shape}")
        decs = self.space.repair(decs)
        objs, cons = self.score(decs)
        self.evaluations += len(decs)
        return Population(decs, objs, cons)

    def evaluate_sparse(self, reals: Floats | Offspring, masks: Words) -> Batch:
        """Evaluate reals times masks."""
        if isinstance(reals, Offspring):
            evaluated = self.evaluate(reals.masked(masks))
        else:
            evaluated = self.evaluate(reals * unpack(masks, self.space.dim))
        return Batch(reals, masks, evaluated.objs, evaluated.cons)

    def residuals(self, cons: Floats) -> Floats:
        """Return the signed (n, K) residuals h of the equalities, from two-sided constraints."""
        first = cons.shape[1] - 2 * self.equalities
        above = cons[:, first : first + self.equalities]
        below = cons[:, first + self.equalities :]
        return (above - below) / 2
