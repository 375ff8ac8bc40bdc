"""A known Pareto set, in a form that makes distances to it cheap."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class ParetoSet:
    """Samples of one set. Only the variables that change along it are listed for each."""

    #: The variables that change along the set, those that place a solution on the front first.
    varying: Ints
    #: How many of those place a solution on the front.
    positions: int
    #: Their values, one sample a row.
    samples: Floats
    #: One value for each of the D variables. Those of the varying ones are not used.
    fixed: Floats
    #: What counts as a distance of 1 in each of the D variables.
    units: Floats
    #: A solution nearer than this, its position aside, has found the set.
    reach: float

    @classmethod
    def through(cls, samples: Floats, reach: float) -> "ParetoSet":
        """Return a set along which every variable changes, from whole solutions on it."""
        dim = samples.shape[1]
        return cls(
            varying=np.arange(dim),
            positions=0,
            samples=samples,
            fixed=np.zeros(dim),
            units=np.ones(dim),
            reach=reach,
        )
