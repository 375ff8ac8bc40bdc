"""Instance selection, as PlatEMO's `Sparse_IS` defines it, with scikit-learn's SVM."""

from functools import cached_property
from typing import Any, Unpack

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.resources import one_thread
from ...files.input_file import Options
from ...files.labelled import as_labelled
from ..problem import BinaryProblem, RememberedErrors
from .linear_svm import fit, squared_lengths


class InstanceSelection(BinaryProblem):
    """Train a linear SVM (C = 1) on few samples, and make few errors on the others.

    Parameters
    ----------
    data
        A data file, or an (n, features) array or data frame. Each feature is scaled to [0, 1].
    labels
        For an array, the n labels. For a file, their column's heading, or its number from 1: by
        default one called label, class, target or y, or else the last. It may also be the path of
        a second file, which has the labels.
    name
        What results and tables call the problem.
    **options
        How to read a file that leaves a doubt. The attribute `read` tells what was found.

        - `format`: "csv", "transposed", "arff", "libsvm" or "mat".
        - `header`: whether the first row is a header.
        - `columns`: the columns of the features, by heading or by number from 1.
        - `ignore`: columns to leave out.
        - `drop_incomplete`: whether to leave out the rows that lack a value.
        - `match_case`: whether `Aa` and `aa` are two classes or categories.
        - `sheet`: a workbook's sheet.
        - `encoding`: the encoding, if it is neither UTF-8 nor UTF-16.

    Examples
    --------
    The two outer samples of four are enough to classify the inner ones:

    >>> problem = InstanceSelection([[0], [1], [8], [9]], ["low", "low", "high", "high"])
    >>> problem.evaluate(np.array([[1, 0, 0, 1]]))
    array([[0.5, 0. ]])
    """

    row_by_row = True
    objective_names = "share of samples chosen", "error on the others"
    variable_noun = "chosen sample"

    def __init__(
        self, data: Any, labels: Any = None, *, name: str = "IS", **options: Unpack[Options]
    ) -> None:
        samples, self.read = as_labelled(data, labels, options)
        features, self.labels, self.classes = samples.features, samples.labels, samples.classes
        span = np.ptp(features, axis=0)
        self.features = (features - features.min(axis=0)) / np.where(span == 0, 1, span)
        super().__init__(len(features), name, [f"sample {n}" for n in samples.places])

    def evaluate(self, decs: Floats) -> Floats:
        """Return the share of samples chosen, and the error on the others."""
        chosen = self._chosen(decs)
        with one_thread():
            errors = self._errors.of(chosen, lambda new: list(map(self._error, new)))
        return np.column_stack([chosen.sum(axis=1) / self.dim, errors])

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
