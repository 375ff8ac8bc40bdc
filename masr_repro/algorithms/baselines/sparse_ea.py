"""SparseEA (Tian, Zhang, Wang and Jin, 2020), as PlatEMO runs it."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.algorithm import Algorithm
from ...core.population import Merged, Solutions
from ...core.run import Run
from ...core.space import Space
from ..operators.sparse_steps import mate, one_bit_offspring, probe_rounds, probed_start, survive


@dataclass(frozen=True, kw_only=True)
class SparseEA(Algorithm):
    """NSGA-II on reals and masks, with each variable scored once by trying it alone."""

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        start, scores = probed_start(run)
        population = survive(run.space, start, run.pop_size)
        while True:
            yield Merged(run.space, [population])
            pool = mate(run.stream, population, run.pop_size)
            children = one_bit_offspring(run, population, pool, -scores)
            population = survive(run.space, [population, children], run.pop_size)

    def start_cost(self, space: Space, pop_size: int) -> int:
        """Count the probes of each variable too."""
        return probe_rounds(space) * space.dim + pop_size

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return super().memory(dim, pop_size) + dim**2
