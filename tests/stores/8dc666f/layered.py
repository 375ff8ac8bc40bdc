import layered_parts
import numpy as np

import masr_repro as mr


class Layered(mr.Algorithm):
    def search(self, run):
        shape = run.pop_size, run.space.dim
        while True:
            used = run.stream.rand(*shape) < layered_parts.SHARE
            yield run.evaluate(run.stream.rand(*shape) * used)


def ramp(x):
    return np.c_[x[:, 0], 1 - x[:, 0]] * layered_parts.height(x)[:, None]


problem = mr.Problem.from_function(ramp, lower=0, upper=1, dim=8)
