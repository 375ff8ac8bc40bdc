import numpy as np
import walker_parts

import masr_repro as mr


class Walker(mr.Algorithm):
    def search(self, run):
        while True:
            yield run.evaluate(walker_parts.draw(run))


class Heir(mr.MPMMEA):
    name = "Heir"


def steps(x):
    return np.c_[x[:, 0] + x[:, 1:].sum(axis=1), x[:, 0] - x[:, 3]]


problem = mr.Problem.from_function(
    steps, **walker_parts.SPACE, maximize=[False, True], constraints=lambda x: x[:, 1:2] - 3
)
