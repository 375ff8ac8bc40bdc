"""The error of a linear SVM that is trained on some samples and tested on the others."""

from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.blas import one_thread
from .linear_svm import fit, squared_lengths
from .remembered import RememberedErrors


class SubsetErrors:
    """The errors of subsets of one data set, whose features are from 0 to 1 and classes from 0."""

    def __init__(self, features: Floats, labels: Ints) -> None:
        self.features, self.labels, self.classes = features, labels, int(labels.max()) + 1

    def __call__(self, chosen: Bools) -> list[float]:
        """Return the error of each row's subset."""
        with one_thread():
            return [self._errors.of(subset, self._error) for subset in chosen]

    @cached_property
    def _errors(self) -> RememberedErrors:
        return RememberedErrors()

    @cached_property
    def _samples(self) -> Floats:
        return np.ascontiguousarray(self.features)

    @cached_property
    def _squares(self) -> Floats:
        return squared_lengths(self._samples)

    def _error(self, subset: Bools) -> float:
        rows = np.flatnonzero(subset)
        labels = self.labels[rows]
        if len(rows) == len(subset):
            return 0.0
        if not len(labels) or (labels == labels[0]).all():
            return 1.0
        guesses = self._guess_of_two(rows) if self.classes == 2 else self._guess_of_many(rows)
        return np.count_nonzero((guesses != self.labels) & ~subset) / (len(subset) - len(rows))

    def _guess_of_two(self, rows: Ints) -> Bools:
        second = self.labels[rows] == 1
        rows = np.concatenate([rows[~second], rows[second]])
        samples = self._samples[rows]
        weights, offset = fit(samples, self._squares[rows], int(np.count_nonzero(~second)))
        support = np.flatnonzero(weights)
        normal = weights[None, support] @ samples[support]
        return np.asarray(self.features @ normal[0] + offset <= 0)

    def _guess_of_many(self, rows: Ints) -> Ints:
        from sklearn import config_context
        from sklearn.svm import SVC

        with config_context(assume_finite=True, skip_parameter_validation=True):
            # The seed only keeps scikit-learn from NumPy's global stream: the fit draws nothing.
            model = SVC(kernel="linear", C=1.0, random_state=0)
            model.fit(self.features[rows], self.labels[rows])
            return np.asarray(model.predict(self.features))
