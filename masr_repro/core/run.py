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
    """One seeded run. It gives no access to a problem's optimum or reference sets."""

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
        # Freeing one large block makes glibc keep smaller ones. Otherwise it hands each
        # generation's arrays back to the system, and every page faults again.
        np.empty(30 << 20, np.uint8)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.evaluations / self.max_evaluations

    def evaluate(self, decs: Floats) -> Population:
        """Repair and evaluate an (n, D) array of solutions, and count them against the budget."""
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
