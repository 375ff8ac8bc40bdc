"""The cells of a notebook. `record.py` runs this text, so that its objects have no file."""

from dataclasses import dataclass

import numpy as np
from sklearn.naive_bayes import GaussianNB

import masr_repro as mr


@dataclass(frozen=True, kw_only=True)
class Sampler(mr.Algorithm):
    share: float = 0.2

    def search(self, run):
        shape = run.pop_size, run.space.dim
        while True:
            yield run.evaluate(run.stream.rand(*shape) * (run.stream.rand(*shape) < self.share))


class Renamed(mr.MPMMEA):
    name = "Renamed"


@dataclass(frozen=True, kw_only=True)
class Hasty(mr.MASRMMEASafe):
    name = "Hasty"
    epochs: int = 2


@dataclass(frozen=True, kw_only=True)
class Tuned(mr.MASRMMEA):
    name = "Tuned"
    acc: float = 0.2


@dataclass(frozen=True, kw_only=True)
class Wrapper(mr.Algorithm):
    inner: mr.Algorithm

    def search(self, run):
        yield from self.inner.search(run)


class Slope(mr.Problem):
    def __init__(self):
        super().__init__(np.zeros(6), np.ones(6), name="slope")

    def evaluate(self, decs):
        return beam(decs)


def beam(x):
    return np.c_[x[:, 0], 1 - x[:, 0]] * (1 + x[:, 1:].sum(axis=1, keepdims=True))


function = mr.Problem.from_function(beam, lower=0, upper=1, dim=6)
mixed = mr.Problem.from_function(
    lambda x: (x[0] + x[1] / 4, x[0] * x[0] + x[2]),
    lower=0,
    upper=[1, 4, 1],
    kinds=["real", "integer", "binary"],
    constraints=lambda x: [x[1] - 3],
    vectorized=False,
    name="mixed",
    variable_names=["a", "b", "c"],
    objective_names=["gain", "cost"],
)

labels = np.arange(40) % 2
samples = np.random.RandomState(1).randint(0, 1000, (40, 5)) / 1000 + np.outer(labels, np.eye(5)[2])
features = mr.FeatureSelection(samples, labels)
estimator = mr.FeatureSelection(samples, labels, classifier=GaussianNB(), folds=3, name="bayes")
regression = mr.FeatureSelection(samples, samples[:, 1] + labels, task="regression", name="fit")
instances = mr.InstanceSelection(samples, labels)
nodes = mr.CriticalNodes("edges.txt")
communities = mr.CommunityDetection("edges.txt")
benchmark = mr.SMMOP(1, dim=20, sets=2, theta=0.2)
