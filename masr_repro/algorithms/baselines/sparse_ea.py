"""SparseEA (Tian, Zhang, Wang and Jin, 2020), as PlatEMO runs it."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.population import Merged, Solutions
from ...core.run import Run
from ...core.space import Space
from ..operators.sparse_steps import SparseSteps, probe_rounds, probed_start, survive_by
from ..operators.steps import packed_steps


@dataclass(frozen=True, kw_only=True)
class SparseEA(SparseSteps):
    """NSGA-II on reals and masks, with each variable scored once by trying it alone.

    A subclass can replace any of the steps `select_parents`, `cross_masks`, `mutate_masks`,
    `vary_reals` and `select_survivors`. Their `guide` is minus each variable's score.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.SparseEA(), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape
    (20, 20)
    """

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        steps = packed_steps(self)
        size = run.pop_size
        start, scores = probed_start(run)
        guide = -scores
        population = survive_by(steps.select_survivors, run, start, size)
        while True:
            yield Merged(run.space, [population])
            pool = steps.select_parents(run, population.fronts, population.crowding, 2 * size)
            masks = steps.cross_masks(run, population, pool, guide)
            masks = steps.mutate_masks(run, masks, guide)
            reals = steps.vary_reals(run, population, pool)
            children = run.evaluate_sparse(reals, masks)
            population = survive_by(steps.select_survivors, run, [population, children], size)

    def start_cost(self, space: Space, pop_size: int) -> int:
        """Count the probes of each variable too."""
        return probe_rounds(space) * space.dim + pop_size

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return super().memory(dim, pop_size) + dim**2
