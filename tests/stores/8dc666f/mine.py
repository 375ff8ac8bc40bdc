from dataclasses import dataclass

import numpy as np

import masr_repro as mr


@dataclass(frozen=True, kw_only=True)
class Sampler(mr.Algorithm):
    share: float = 0.2

    def search(self, run):
        shape = run.pop_size, run.space.dim
        while True:
            yield run.evaluate(run.stream.rand(*shape) * (run.stream.rand(*shape) < self.share))


def beam(x):
    g = 1 + np.abs(x[:, 1:] - np.eye(7)[3]).sum(axis=1)
    return np.c_[g * x[:, 0], g * (1 - x[:, 0])]


problem = mr.Problem.from_function(beam, lower=0, upper=1, dim=8)
