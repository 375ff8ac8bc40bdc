"""Training on some samples and testing on others, for any subset of the features."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.blas import one_thread
from ...core.errors import InputError
from .estimators import Model
from .measures import Measure, Tested
from .significance import Estimate, p_unrelated
from .splits import Split


class Validation:
    """Fixed splits of a data set, and a measure of the error on them.

    `features` has one feature per row. `classes` are the labels that occur, or None for a quantity.
    `guess` serves where there is no feature, or only one label to learn.
    """

    def __init__(
        self,
        features: Floats,
        labels: Any,
        classes: Any,
        units: Ints,
        guess: Model,
        splits: list[Split],
        measure: Callable[[list[Any], Ints], Measure],
    ) -> None:
        self._features, self._labels, self._classes = features, labels, classes
        self._guess = guess
        self.splits, self._tested = splits, np.concatenate([test for _, test in splits])
        self._units = np.unique(units[self._tested], return_inverse=True)[1]
        self._varied = [len(np.unique(labels[train])) > 1 for train, _ in splits]
        self.measure = measure([labels[test] for _, test in splits], self._units)

    def error(self, columns: Sequence[int], model: Model) -> float:
        """Return the error of an estimator on some features."""
        with self._folds(columns, model) as folds:
            return self.measure.error(folds)

    def estimate(self, columns: Sequence[int], model: Model) -> Estimate:
        """Return that error with what a paired test needs."""
        with self._folds(columns, model) as folds:
            return self.measure.estimate(folds)

    def p_unrelated(self, columns: Sequence[int], model: Model, seed: int) -> float:
        """Return the p-value of the claim that the predictions have nothing to do with the labels.

        Where folds train on each other, each pair of samples may count twice.
        """
        with self._folds(columns, model) as folds:
            outputs = np.vstack([self._outputs(each) for each in folds])
        truth, inflation = self._as_columns(self._labels[self._tested]), min(2, len(self.splits))
        return p_unrelated(truth, outputs, self._units, inflation, seed)

    @contextmanager
    def _folds(self, columns: Sequence[int], model: Model) -> Iterator[Iterator[Tested]]:
        try:
            with one_thread():
                yield self._fitted(self._features[list(columns)], model)
        except InputError:
            raise
        except Exception as error:
            kind = "regressor" if self._classes is None else "classifier"
            raise InputError(
                f"The {kind} failed, or its score did, on {len(self.splits[0][0])} samples of "
                f"{len(columns)} features: {type(error).__name__}: {error}"
            ) from error

    def _fitted(self, features: Floats, model: Model) -> Iterator[Tested]:
        for (train, test), varied in zip(self.splits, self._varied, strict=True):
            estimator = model() if len(features) and varied else self._guess()
            estimator.fit(features.take(train, axis=1).T, self._labels[train])
            yield Tested(estimator, features.take(test, axis=1).T, self._labels[test])

    def _outputs(self, tested: Tested) -> Floats:
        """Return the predicted values, or each class's probability."""
        if self._classes is None or not hasattr(tested.fitted, "predict_proba"):
            return self._as_columns(np.ravel(tested.fitted.predict(tested.features)))
        known = self._as_columns(tested.fitted.classes_)
        return np.asarray(tested.fitted.predict_proba(tested.features) @ known)

    def _as_columns(self, labels: Any) -> Floats:
        column = labels[:, None]
        return np.asarray(column if self._classes is None else column == self._classes, np.float64)
