"""The errors of subsets: in cross-validation for the search, and on samples that it never sees."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from sklearn.dummy import DummyClassifier, DummyRegressor

from ...core.arrays import Floats
from ...core.errors import InputError
from ...files.samples import Samples
from . import estimators
from .estimators import NEIGHBOURS, Balanced, Model, can_be_balanced
from .measures import BrierScore, Mistakes, Scored, SquaredError
from .splits import Split, units_of
from .validation import Validation

#: Classes count as imbalanced if the largest has more than this many times the smallest's samples.
_IMBALANCE = 2
_FEW_GROUPS = 10
_OF_ONE_CLASS = "f1|precision|recall|jaccard|average_precision"


class SubsetScorer:
    """The estimators and the measures that suit a data set.

    `by_fold` takes the mean of the folds' errors, as scikit-learn does, and not of the samples'.

    Attributes
    ----------
    cv, held_out
        The error on the folds, and on the held-out samples.
    comparison
        What subsets are compared by: `cv`, or by default for classes the Brier score on its folds.
    """

    def __init__(
        self,
        samples: Samples,
        estimator: Any,
        scoring: Any,
        splits: tuple[list[Split], Split],
        by_fold: bool,
        seed: int,
    ) -> None:
        self._samples, self._estimator, self._scoring, self.seed = samples, estimator, scoring, seed
        self.task = "classification" if samples.classes else "regression"
        sizes = np.bincount(samples.labels) if samples.classes else np.ones(1)
        imbalanced = bool(sizes.max() > _IMBALANCE * sizes.min())
        self._balanced = imbalanced if scoring is None else scoring == "balanced_accuracy"
        folds, (searched, _) = splits
        labels = _labels_for(samples, scoring)
        measure: Any = partial(Scored, scoring=scoring, seed=seed)
        if not samples.classes and scoring is None:
            measure = partial(SquaredError, by_fold=by_fold, variance=labels[searched].var())
        elif samples.classes and scoring in (None, "accuracy", "balanced_accuracy"):
            measure = partial(Mistakes, by_fold=by_fold, balanced=self._balanced)
        self._neighbours = NEIGHBOURS
        if imbalanced and scoring != "accuracy":
            # Enough to include two of the rarest class by chance, unless it has too few for that.
            rarest = max(1, np.bincount(samples.labels[searched], minlength=len(sizes)).min())
            self._neighbours = int(max(NEIGHBOURS, 2 * min(len(searched) / rarest, rarest)))
        self._models = self._chosen_models(imbalanced)
        guess = DummyClassifier if samples.classes else DummyRegressor
        validation = partial(
            Validation,
            np.ascontiguousarray(samples.features.T),
            labels,
            np.unique(labels) if samples.classes else None,
            units_of(samples),
            partial(Balanced, guess) if self._balanced else guess,
        )
        self.cv, self.held_out = validation(folds, measure), validation([splits[1]], measure)
        self.comparison = self.cv
        if scoring is None and hasattr(self._models[0](), "predict_proba"):
            brier = partial(BrierScore, by_fold=by_fold, balanced=self._balanced)
            self.comparison = validation(folds, brier)
        self._require_taking_missing()

    def cv_error(self, columns: Sequence[int]) -> float:
        """Return the cross-validated error of some features, with the estimator that suits them."""
        return min(self.cv.error(columns, model) for model in self._models)

    def model_for(self, columns: Sequence[int]) -> Model:
        """Return the estimator with the lowest cross-validated error on some features."""
        if len(self._models) == 1:
            return self._models[0]
        return min(self._models, key=partial(self.cv.error, columns))

    def likeness(self, columns: Sequence[int]) -> Floats:
        """Return each feature's largest absolute correlation with any of some features."""
        ((searched, _),) = self.held_out.splits
        features = np.ma.masked_invalid(self._samples.features[searched])
        scaled = ((features - features.mean(axis=0)) / features.std(axis=0)).filled(0)
        return np.asarray(np.abs(scaled.T @ scaled[:, columns]).max(axis=1) / len(searched))

    def notes(self, assumed: bool) -> list[str]:
        """Say how subsets are judged, and what was assumed."""
        samples, notes = self._samples, []
        if assumed and not samples.classes:
            notes.append("Regression is assumed; --task classification makes them classes.")
        elif assumed and samples.classes != 2 and samples.class_names.dtype.kind != "U":
            notes.append("Classification is assumed; --task regression makes them a quantity.")
        if self._balanced and self._scoring is None:
            notes.append("The classes differ in size, so each counts alike in the error.")
        if samples.classes == 2 and re.fullmatch(_OF_ONE_CLASS, str(self._scoring)):
            positive = samples.class_names[1] if samples.class_names.dtype.kind == "U" else 1
            notes.append(f"The positive class is {positive}.")
        if samples.groups is not None and units_of(samples).max() < _FEW_GROUPS:
            notes.append("With so few groups, even a real effect may not be significant.")
        by = f"{self._neighbours} nearest neighbours"
        if self._estimator is not None:
            by = f"your {type(self._estimator).__name__}"
        elif not samples.classes:
            by = f"the better of least squares and {by}"
        ((searched, held_out),) = self.held_out.splits
        groups = (
            ""
            if samples.groups is None
            else f" The {units_of(samples).max() + 1:,} groups stay whole."
        )
        return [
            *notes,
            f"The search sees {len(searched):,} samples, in {len(self.cv.splits)} folds, with "
            f"{by}; {len(held_out):,} are held out.{groups}",
        ]

    def _chosen_models(self, imbalanced: bool) -> list[Model]:
        """With a user's estimator and scoring, the errors are what scikit-learn would give."""
        if self._estimator is not None:
            model = estimators.seeded(self._estimator)
            weigh = self._scoring is None and imbalanced and can_be_balanced(self._estimator)
        elif self._samples.classes:
            model = partial(estimators.NeighboursVote, self._neighbours)
            by_sample = re.match("accuracy|neg_|d2_", str(self._scoring))
            weigh = self._balanced or (imbalanced and not by_sample)
        else:
            return [estimators.LeastSquares, estimators.NeighboursMean]
        return [partial(Balanced, model) if weigh else model]

    def _require_taking_missing(self) -> None:
        """Try the estimator, since a pipeline does not declare whether it takes missing values."""
        if gaps := np.flatnonzero(np.isnan(self._samples.features).any(axis=0)).tolist():
            try:
                self.cv_error(gaps)
            except InputError as error:
                raise InputError(
                    f"{self._samples.feature_names[gaps[0]]!r} has missing values, and the "
                    "estimator failed on them. Put an imputer before it in a pipeline, or leave "
                    f"out such rows (--drop-incomplete). {str(error).splitlines()[0]}"
                ) from error


def _labels_for(samples: Samples, scoring: Any) -> Any:
    """A scorer may name a class. Words stay numbers for `f1` and the like, which look for a 1."""
    names = samples.class_names
    if names is not None and (callable(scoring) or (scoring and _are_whole(names))):
        return names[samples.labels]
    return samples.labels


def _are_whole(names: Any) -> bool:
    return names.dtype.kind != "U" and not (names.astype(np.float64) % 1).any()
