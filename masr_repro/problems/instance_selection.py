"""Instance selection, as PlatEMO's `Sparse_IS` defines it, with scikit-learn's SVM."""

from typing import Any, Unpack

import numpy as np

from ..core.arrays import Floats
from ..files.labelled import as_labelled
from ..files.reading import Options
from .problem import BinaryProblem
from .subset_errors import SubsetErrors


class InstanceSelection(BinaryProblem):
    """Train a linear SVM (C = 1) on few samples, and make few errors on the others.

    Parameters
    ----------
    data
        A data file, or an (n, features) array or data frame. Each feature is scaled to [0, 1].
    labels
        For an array, the n labels. For a file, their column's heading, or its number from 1: by
        default one called label, class, target or y, or else the last.
    **options
        `encoding`, `sheet`, `format`, `header`, `columns`, `ignore`, `drop_incomplete` and
        `match_case` settle how a file is read. The attribute `read` tells what was found.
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
        self._errors = SubsetErrors(self.features, self.labels)
        super().__init__(len(features), name, [f"sample {n}" for n in samples.places])

    def evaluate(self, decs: Floats) -> Floats:
        """Return the share of samples chosen, and the error on the others."""
        chosen = self._chosen(decs)
        return np.column_stack([chosen.sum(axis=1) / self.dim, self._errors(chosen)])
