"""Binary tournaments."""

import numpy as np

from masr_repro.core.selection import mating_pool

from .oracle import Suite, cases
from .support import same, same_draws

SUITE = Suite("tournament")
NAN, INF = np.nan, np.inf


@cases(
    SUITE.case(name, "core", step="tournament", count=count, fronts=fronts, crowding=crowding)
    for name, count, fronts, crowding in [
        ("plain", 41, [1, 2, 1, 3, 2], [0.3, 0.9, 0.4, INF, 0.1]),
        ("ties", 61, [1, 1, 1, 2, 2], [INF, INF, 0.5, 0.2, 0.2]),
        ("NaN", 99, [1, 1, 1, 1, 2, 2], [NAN, 0.1, NAN, INF, NAN, NAN]),
        ("one-candidate", 3, [1], [INF]),
    ]
)
def test_mating_pool(oracle, case):
    stream = case.stream()
    pool = mating_pool(stream.state, case.count, np.array(case.fronts), np.array(case.crowding))
    same(pool + 1, oracle(case)["pool"])
    same_draws(stream, oracle(case))
