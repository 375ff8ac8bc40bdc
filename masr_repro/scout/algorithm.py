"""Scout's driver: it evaluates what the search asks for, within the budget."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats
from ..core.errors import FAILED
from ..core.population import Population, Solutions
from ..core.run import Run
from ..core.space import Space
from .aims import Aim, Scale
from .census import Census
from .survey import Survey
from .terrain import Terrain

_SAMPLE = 24
_YOUNG = 50  # evaluations a variable, before which a run has hardly looked for further sets


@dataclass(frozen=True, kw_only=True)
class Scout(Algorithm):
    """Our own, not the paper's: it finds one set at a time, and then spreads along each.

    It has no settings. It never exceeds the budget, and ends early if it has nothing left to try.
    `pop_size` is the most solutions that it returns.
    """

    min_pop_size = 1

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start, and whenever the run has grown by a fiftieth."""
        terrain = Terrain(run)
        densities = np.r_[0, np.geomspace(1 / terrain.dim, 1, _SAMPLE - 1)]
        sample = _evaluated(run, terrain.scattered(densities))
        while len(sound := np.flatnonzero(sample.objs[:, 0] != FAILED)) < _SAMPLE // 4:
            sample = sample.take(sound if len(sound) else np.arange(1))
            yield sample.take(np.arange(1))
            sample = sample.join(_evaluated(run, terrain.scattered(np.sqrt(densities))))
        sample = sample.take(sound)
        method = Census if terrain.discrete else Survey
        search = method(run, Aim(terrain, Scale(sample)), sample)

        def population() -> Population:
            """A young run also shows where it set out from, which may be nearer to other sets."""
            best, origin = search.population(), sample.take(np.arange(1))
            room = len(best) < run.pop_size and not (best.decs == origin.decs).all(axis=1).any()
            return best.join(origin) if room and run.evaluations <= _YOUNG * terrain.dim else best

        task, due = search.search(), 0
        with suppress(StopIteration):
            decs = next(task)
            while run.evaluations < run.max_evaluations:
                if run.evaluations >= due:
                    due = run.evaluations + max(run.pop_size, run.evaluations // 50)
                    yield population()
                decs = task.send(_evaluated(run, decs))
        yield population()

    def start_cost(self, space: Space, pop_size: int) -> int:
        """Return the evaluations that are spent before the first generation."""
        return _SAMPLE


def _evaluated(run: Run, decs: Floats) -> Population:
    """Evaluate as many rows as the budget allows. Copies of the last one stand for the rest."""
    batch = run.evaluate(decs[: run.max_evaluations - run.evaluations])
    if len(batch) == len(decs):
        return batch
    return batch.take(np.minimum(np.arange(len(decs)), len(batch) - 1))
