"""The estimators that judge a subset: ours, which are quick to fit, or the user's."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn import get_config
from sklearn.base import (
    BaseEstimator,
    ClassifierMixin,
    RegressorMixin,
    clone,
    is_classifier,
    is_regressor,
)
from sklearn.pipeline import Pipeline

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
    unseeded = _settings(model, "random_state", given=False)
    return partial(clone, model.set_params(**dict.fromkeys(unseeded, 0)))


def can_be_balanced(estimator: Any) -> bool:
    """Tell a classifier that has probabilities, and does not weigh the classes itself."""
    settings = "class_weight", "priors", "sampling_strategy", "scale_pos_weight"
    return hasattr(estimator, "predict_proba") and not _settings(estimator, settings, given=True)


def _settings(estimator: Any, endings: str | tuple[str, ...], given: bool) -> list[str]:
    """Return the settings whose names have these endings, and that are `given` or else None."""
    return [
        name
        for name, value in estimator.get_params().items()
        if name.endswith(endings) and (value is not None) == given
    ]


def may_read_names(part: Any) -> bool:
    """Tell whether an estimator could look at the columns' names.

    scikit-learn's own cannot, unless a setting holds a list, a function or the like. They are
    spared the data frames, which take longer to check than most of them take to fit.
    """
    if part is None or isinstance(part, str | int | float):
        return False
    if type(part) is Pipeline:
        return any(may_read_names(step) for _, step in part.steps)
    if isinstance(part, BaseEstimator) and type(part).__module__.startswith("sklearn."):
        return any(map(may_read_names, part.get_params(deep=False).values()))
    return True


def weight_argument(estimator: Any) -> str | None:
    """Return the name under which `fit` takes the samples' weights, if it takes them."""
    if isinstance(estimator, Pipeline) and not get_config()["enable_metadata_routing"]:
        step, last = estimator.steps[-1]
        argument = weight_argument(last)
        return argument and f"{step}__{argument}"
    parameters = inspect.signature(estimator.fit).parameters
    if "sample_weight" in parameters:
        return "sample_weight"
    if not any(each.kind == each.VAR_KEYWORD for each in parameters.values()):
        return None
    # A grid search and the like pass their arguments on.
    inner = getattr(estimator, "estimator", None)
    if inner is None or get_config()["enable_metadata_routing"]:
        return "sample_weight"
    return weight_argument(inner)


def fitted(estimator: Any, features: Any, labels: Any, weights: Floats | None) -> Any:
    """Fit an estimator, with the samples' weights if there are any and it takes them."""
    argument = None if weights is None else weight_argument(estimator)
    estimator.fit(features, labels, **({argument: weights} if argument else {}))
    return estimator


class Balanced(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A classifier with the probabilities that it would have if all classes were of one size."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def fit(self, features: Any, labels: Any, sample_weight: Floats | None = None) -> Self:
        self.fitted_ = fitted(self.model(), features, labels, sample_weight)
        if sample_weight is not None and not weight_argument(self.fitted_):
            sample_weight = None
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self.sizes_ = np.bincount(codes, sample_weight)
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

    def fit(self, features: Floats, labels: Any, sample_weight: Floats | None = None) -> Self:
        self.classes_, self.codes_ = np.unique(labels, return_inverse=True)
        self.features_, self.weights_ = features, sample_weight
        return self

    def predict_proba(self, features: Floats) -> Floats:
        votes = np.ones(len(self.codes_)) if self.weights_ is None else self.weights_
        shares = _of_neighbours(self.features_, self.codes_, votes, features, self.neighbours)
        return shares if self.weights_ is None else shares / shares.sum(axis=1, keepdims=True)

    def predict(self, features: Floats) -> Any:
        return self.classes_[self.predict_proba(features).argmax(axis=1)]


class NeighboursMean(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The mean value of the nearest neighbours."""

    def fit(self, features: Floats, values: Floats, sample_weight: Floats | None = None) -> Self:
        self.features_, self.values_, self.weights_ = features, values, sample_weight
        return self

    def predict(self, features: Floats) -> Floats:
        if self.weights_ is None:
            return self._mean_of(self.values_, features)
        total = self._mean_of(self.weights_ * self.values_, features)
        return total / self._mean_of(self.weights_, features)

    def _mean_of(self, values: Floats, features: Floats) -> Floats:
        columns = np.zeros(len(values), np.int64)
        return _of_neighbours(self.features_, columns, values, features, NEIGHBOURS)[:, 0]


class LeastSquares(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A linear fit. A trace of ridge penalty lets it take features that copy each other."""

    def fit(self, features: Floats, values: Floats, sample_weight: Floats | None = None) -> Self:
        self.centre_ = np.average(features, axis=0, weights=sample_weight)
        self.mean_ = np.average(values, weights=sample_weight)
        spread = np.where(np.ptp(features, axis=0) > 0, features.std(axis=0), np.inf)
        scaled, centred = (features - self.centre_) / spread, values - self.mean_
        if sample_weight is not None:
            roots = np.sqrt(sample_weight / sample_weight.mean())
            scaled, centred = roots[:, None] * scaled, roots * centred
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
                near[found] = i
                found += 1
                k = most - 1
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
            a, b = first[i] - x, second[i] - y
            distances[i] = distances[i] + a * a * u + b * b * v
