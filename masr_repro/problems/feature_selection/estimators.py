"""The estimators that judge a subset: ours, which are quick to fit, or the user's."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.base import (
    BaseEstimator,
    ClassifierMixin,
    RegressorMixin,
    clone,
    is_classifier,
    is_regressor,
)

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.jit import kernel

NEIGHBOURS = 5

#: Makes a new estimator, which is not yet fitted.
Model = Callable[[], Any]


def task_of(estimator: Any) -> str:
    """Return "classification" or "regression", and refuse what does neither."""
    try:
        if is_classifier(clone(estimator)):
            return "classification"
        if is_regressor(estimator):
            return "regression"
    except (TypeError, AttributeError, RuntimeError):
        pass
    raise InputError(
        f"{estimator!r:.60} is not a classifier or a regressor of scikit-learn's. Pass an "
        "instance, such as LogisticRegression()."
    )


def seeded(estimator: Any) -> Model:
    """One subset must have one error, so an estimator that draws gets a seed if it has none."""
    model = clone(estimator)
    unseeded = (
        k for k, v in model.get_params().items() if k.endswith("random_state") and v is None
    )
    return partial(clone, model.set_params(**dict.fromkeys(unseeded, 0)))


def can_be_balanced(estimator: Any) -> bool:
    """Tell a classifier that has probabilities, and does not weigh the classes itself."""
    settings = "class_weight", "priors", "sampling_strategy", "scale_pos_weight"
    weighs = any(k.endswith(settings) and v is not None for k, v in estimator.get_params().items())
    return hasattr(estimator, "predict_proba") and not weighs


class Balanced(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A classifier with the probabilities that it would have if all classes were of one size."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def fit(self, features: Floats, labels: Any) -> Self:
        self.classes_, self.sizes_ = np.unique(labels, return_counts=True)
        self.fitted_ = self.model().fit(features, labels)
        return self

    def predict_proba(self, features: Floats) -> Any:
        weighted = self.fitted_.predict_proba(features) / self.sizes_
        return weighted / weighted.sum(axis=1, keepdims=True)

    def predict(self, features: Floats) -> Any:
        return self.classes_[self.predict_proba(features).argmax(axis=1)]


class NeighboursVote(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """The commonest class among the nearest neighbours."""

    def __init__(self, neighbours: int = NEIGHBOURS) -> None:
        self.neighbours = neighbours

    def fit(self, features: Floats, labels: Any) -> Self:
        self.classes_, self.codes_ = np.unique(labels, return_inverse=True)
        self.features_ = features
        return self

    def predict_proba(self, features: Floats) -> Floats:
        votes = np.ones(len(self.codes_))
        return _of_neighbours(self.features_, self.codes_, votes, features, self.neighbours)

    def predict(self, features: Floats) -> Any:
        return self.classes_[self.predict_proba(features).argmax(axis=1)]


class NeighboursMean(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The mean value of the nearest neighbours."""

    def fit(self, features: Floats, values: Floats) -> Self:
        self.features_, self.values_ = features, values
        return self

    def predict(self, features: Floats) -> Floats:
        columns = np.zeros(len(self.values_), np.int64)
        return _of_neighbours(self.features_, columns, self.values_, features, NEIGHBOURS)[:, 0]


class LeastSquares(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A linear fit. A trace of ridge penalty lets it take features that copy each other."""

    def fit(self, features: Floats, values: Floats) -> Self:
        self.centre_, self.mean_ = features.mean(axis=0), values.mean()
        spread = np.where(np.ptp(features, axis=0) > 0, features.std(axis=0), np.inf)
        scaled, centred = (features - self.centre_) / spread, values - self.mean_
        ridge = 1e-8 * len(values) * np.eye(min(scaled.shape))
        if scaled.shape[1] <= len(values):
            self.slopes_ = np.linalg.solve(scaled.T @ scaled + ridge, scaled.T @ centred) / spread
        else:  # the same slopes, from the smaller system
            self.slopes_ = scaled.T @ np.linalg.solve(scaled @ scaled.T + ridge, centred) / spread
        return self

    def predict(self, features: Floats) -> Any:
        return (features - self.centre_) @ self.slopes_ + self.mean_


def _of_neighbours(
    seen: Floats, columns: Ints, values: Floats, unseen: Floats, most: int
) -> Floats:
    seen, unseen = np.ascontiguousarray(seen.T), np.ascontiguousarray(unseen.T)
    return _means(seen, columns, values, unseen, most)


@kernel
def _means(seen: Floats, columns: Ints, values: Floats, unseen: Floats, most: int) -> Floats:
    """Average the `most` nearest neighbours' values, each in its column, for each unseen sample.

    There is one feature per row, and it counts in units of its deviation. All that are as near as
    the last neighbour count too. With features of few values most distances tie, and the samples'
    order would otherwise decide.
    """
    width, count = seen.shape
    weights = np.zeros(width)
    for j in range(width):
        if seen[j].min() < seen[j].max():
            weights[j] = 1 / seen[j].var()
    means = np.zeros((unseen.shape[1], columns.max() + 1))
    distances, nearest, near = np.empty(count), np.empty(most), np.empty(count, np.int64)
    for sample in range(len(means)):
        _measure(distances, seen, unseen[:, sample], weights)
        nearest[:] = reach = np.inf
        found = neighbours = 0
        for i in range(count):
            if distances[i] <= reach:
                near[found], found, k = i, found + 1, most - 1
                while k and nearest[k - 1] > distances[i]:
                    nearest[k] = nearest[k - 1]
                    k -= 1
                nearest[k] = distances[i]
                reach = nearest[most - 1]
        for i in near[:found]:
            if distances[i] <= reach:
                means[sample, columns[i]] += values[i]
                neighbours += 1
        for column in range(means.shape[1]):
            means[sample, column] /= neighbours
    return means


@kernel
def _measure(distances: Floats, seen: Floats, point: Floats, weights: Floats) -> None:
    """Write the squared distances from a point. Two features a pass halve the loads and stores."""
    distances[:] = 0
    for j in range(0, len(seen), 2):
        k = min(j + 1, len(seen) - 1)
        first, x, u = seen[j], point[j], weights[j]
        second, y, v = seen[k], point[k], weights[k] if k > j else 0.0
        for i in range(len(distances)):
            distances[i] = distances[i] + (first[i] - x) ** 2 * u + (second[i] - y) ** 2 * v
