"""The errors of subsets: in cross-validation for the search, and on samples that it never sees."""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.utils.parallel import Parallel, delayed

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.resources import one_thread
from ...core.wording import mention
from ...files.samples import Samples
from . import estimators
from .estimators import NEIGHBOURS, Balanced, Model, can_be_balanced, fitted
from .measures import (
    BrierScore,
    Estimate,
    Measure,
    Mistakes,
    Scored,
    SquaredError,
    Tested,
    p_unrelated,
)
from .splits import FEW_UNITS, Split, Warn, units_of

#: Classes count as imbalanced if the largest has more than this many times the smallest's samples.
_IMBALANCE = 2
#: Beyond this and its inverse, sums of squares are out of the range of floating-point numbers.
_LARGEST = 1e150
_OF_ONE_CLASS = "f1|precision|recall|jaccard|average_precision"
_ONLY_A_SUBSET = (
    "\nThe estimator gets only a subset's columns, so pick them by a rule, as "
    "make_column_selector does, and not by a fixed list."
)


class SubsetScorer:
    """The estimators and the measures that suit a data set.

    `names` are the user's own names of the features, if there are any. `by_fold` takes the mean of
    the folds' errors, as scikit-learn does, and not of the samples'.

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
        units: Ints,
        names: Sequence[str] | None,
        estimator: Any,
        scoring: Any,
        splits: tuple[list[Split], Split],
        by_fold: bool,
        seed: int,
        warn: Warn,
    ) -> None:
        _require_within_range(samples, has_own_estimator=estimator is not None)
        self._samples, self._estimator, self._scoring, self.seed = samples, estimator, scoring, seed
        self.task = "classification" if samples.classes else "regression"
        # Weights that even the classes out, or that favour one of equal classes, are not undone.
        imbalanced = _is_imbalanced(samples, None) and _is_imbalanced(samples, samples.weights)
        self._balanced = imbalanced if scoring is None else scoring == "balanced_accuracy"
        folds, last = splits
        searched = last[0]
        self._neighbours = NEIGHBOURS
        if _is_imbalanced(samples, None) and scoring != "accuracy":
            self._neighbours = _neighbours_for_rare_class(samples, searched)
        self._models = self._chosen_models(imbalanced)
        labels, names = self._accepted_form(names, searched, warn)
        measure = self._measure(labels, searched, by_fold)
        guess = DummyClassifier if samples.classes else DummyRegressor
        validation = partial(
            Validation,
            np.ascontiguousarray(samples.features.T),
            labels,
            np.unique(labels) if samples.classes else None,
            units,
            samples.weights,
            names,
            partial(Balanced, guess) if self._balanced else guess,
        )
        self.cv, self.held_out = validation(folds, measure), validation([last], measure)
        self.comparison = self.cv
        if scoring is None and hasattr(self._models[0](), "predict_proba"):
            brier = partial(BrierScore, by_fold=by_fold, balanced=self._balanced)
            self.comparison = validation(folds, brier)
        self._require_taking_missing()
        is_weighted = samples.weights is not None
        if is_weighted and estimator is not None and not estimators.weight_argument(estimator):
            warn(f"{type(estimator).__name__} takes no weights, so they count only in the errors.")

    def cv_error(self, columns: Sequence[int]) -> float:
        """Return the cross-validated error of some features, with the estimator that suits them."""
        return min(self.cv.error(columns, model) for model in self._models)

    def compared_error(self, columns: Sequence[int]) -> float:
        """Return what subsets are compared by. Guessing has a test of its own, and is ruled out."""
        if not columns:
            return math.inf
        return min(self.comparison.error(columns, model) for model in self._models)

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
        if samples.groups is not None and units_of(samples).max() < FEW_UNITS:
            notes.append("With so few groups, even a real effect may not be significant.")
        by = f"{self._neighbours} nearest neighbours"
        if self._estimator is not None:
            by = f"your {type(self._estimator).__name__}"
        elif not samples.classes:
            by = f"the better of least squares and {by}"
        ((searched, held_out),) = self.held_out.splits
        groups = ""
        if samples.groups is not None:
            groups = f" The {units_of(samples).max() + 1:,} groups stay whole."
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

    def _accepted_form(
        self, names: Sequence[str] | None, rows: Ints, warn: Warn
    ) -> tuple[Any, Sequence[str] | None]:
        """Return the labels and the columns' names that the estimator and the scorer are to get.

        A user's estimator gets the user's own. Some take only arrays, or only classes that are
        numbered from 0, so it is tried on the `rows` first.
        """
        samples, estimator, scoring = self._samples, self._estimator, self._scoring
        classes, numbered = samples.class_names, samples.labels
        own = numbered if classes is None else classes[numbered]
        if estimator is None:  # only a scorer can tell one label from another
            are_whole = classes is not None and _are_whole(classes)
            return own if callable(scoring) or (scoring and are_whole) else numbered, None
        is_own_scorer = callable(scoring) and not type(scoring).__module__.startswith("sklearn.")
        reads_names = is_own_scorer or estimators.may_read_names(estimator)
        namings = [names, None] if names and reads_names else [None]
        labellings = [own] if np.array_equal(own, numbered) else [own, numbered]
        forms = list(product(labellings, namings))
        accepted = (form for form in forms if len(forms) == 1 or self._runs(rows, *form))
        labels, names = next(accepted, forms[0])
        if labels is not own:
            order = mention("label", map(repr, classes.tolist()))
            warn(f"{type(estimator).__name__} fails on the {order}, so it gets 0, 1 and so on.")
        return labels, names

    def _runs(self, rows: Ints, labels: Any, names: Sequence[str] | None) -> bool:
        """Tell whether the user's estimator and scorer work on all features, in this form."""
        features = _table(self._samples.features[rows], names)
        try:
            with warnings.catch_warnings(action="ignore"), one_thread():
                estimator = fitted(self._models[0](), features, labels[rows], None)
                estimator.predict(features[:2])
                if callable(self._scoring):
                    self._scoring(estimator, features, labels[rows])
        except Exception:  # if it fails in every form, the search says why
            return False
        return True

    def _measure(self, labels: Any, searched: Ints, by_fold: bool) -> Callable[..., Measure]:
        samples, scoring = self._samples, self._scoring
        if not samples.classes and scoring is None:
            weights = None if samples.weights is None else samples.weights[searched]
            deviations = labels[searched] - np.average(labels[searched], weights=weights)
            variance = np.average(deviations**2, weights=weights)
            return partial(SquaredError, by_fold=by_fold, variance=variance)
        if samples.classes and scoring in (None, "accuracy", "balanced_accuracy"):
            return partial(Mistakes, by_fold=by_fold, balanced=self._balanced)
        two_words = samples.classes == 2 and labels.dtype.kind == "U"
        looks_for_1 = re.fullmatch(f"{_OF_ONE_CLASS}|neg_brier_score|d2_brier_score", str(scoring))
        positive = samples.class_names[1] if two_words and looks_for_1 else None
        return partial(Scored, scoring=scoring, seed=self.seed, positive=positive)

    def _require_taking_missing(self) -> None:
        """Try the estimator, since a pipeline does not declare whether it takes missing values."""
        gaps = np.flatnonzero(np.isnan(self._samples.features).any(axis=0)).tolist()
        if gaps:
            try:
                self.cv_error(gaps)
            except InputError as error:
                raise InputError(
                    f"{self._samples.feature_names[gaps[0]]!r} has missing values, and the "
                    "estimator failed on them. Put an imputer before it in a pipeline, or leave "
                    f"out such rows (--drop-incomplete). {str(error).splitlines()[0]}"
                ) from error


def _is_imbalanced(samples: Samples, weights: Floats | None) -> bool:
    if not samples.classes:
        return False
    sizes = np.bincount(samples.labels, weights)
    return bool(sizes.max() > _IMBALANCE * sizes.min())


def _neighbours_for_rare_class(samples: Samples, searched: Ints) -> int:
    """Return enough to include two of the rarest class by chance, unless it has too few."""
    sizes = np.bincount(samples.labels[searched], minlength=len(samples.class_names))
    rarest = max(1, sizes.min())
    return int(max(NEIGHBOURS, 2 * min(len(searched) / rarest, rarest)))


def _are_whole(names: Any) -> bool:
    return names.dtype.kind in "iufb" and not (names.astype(np.float64) % 1).any()


def _require_within_range(samples: Samples, has_own_estimator: bool) -> None:
    """Refuse numbers whose variance cannot be computed. A user's estimator may not need it."""
    names, columns = [], []
    if not has_own_estimator:
        names, columns = [repr(name) for name in samples.feature_names], [*samples.features.T]
    if not samples.classes:
        names, columns = [*names, "the labels"], [*columns, samples.labels]
    for name, column in zip(names, columns, strict=True):
        size = np.abs(column).max()
        if size > _LARGEST or 0 < size < 1 / _LARGEST:
            raise InputError(
                f"The values of {name} reach {size:.3g}, and their squares cannot be computed. "
                "Rescale them, or take their logarithms."
            )


class Validation:
    """Fixed splits of a data set, and a measure of the error on them.

    `features` has one feature per row. `classes` are the labels that occur, or None for a quantity.
    `guess` serves where there is no feature, or only one label to learn. With `names`, estimators
    get data frames.
    """

    # An instance has these only if they are given, since stored runs are found by its attributes.
    _weights: Floats | None = None
    _names: Sequence[str] | None = None

    def __init__(
        self,
        features: Floats,
        labels: Any,
        classes: Any,
        units: Ints,
        weights: Floats | None,
        names: Sequence[str] | None,
        guess: Model,
        splits: list[Split],
        measure: Callable[[list[Any], list[Floats], Ints], Measure],
    ) -> None:
        self._features, self._labels, self._classes = features, labels, classes
        self._guess = guess
        self.splits, self._tested = splits, np.concatenate([test for _, test in splits])
        self._units = np.unique(units[self._tested], return_inverse=True)[1]
        self._varied = [len(np.unique(labels[train])) > 1 for train, _ in splits]
        truths = [labels[test] for _, test in splits]
        shares = [np.ones(len(test)) if weights is None else weights[test] for _, test in splits]
        self.measure = measure(truths, shares, self._units)
        if weights is not None:
            self._weights = weights
        if names is not None:
            self._names = names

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
                yield self._fitted(columns, model)
        except InputError:
            raise
        except Exception as error:
            kind = "regressor" if self._classes is None else "classifier"
            advice = _ONLY_A_SUBSET if "column" in str(error) else ""
            raise InputError(
                f"The {kind} failed, or its score did, on {len(self.splits[0][0])} samples of "
                f"{len(columns)} features: {type(error).__name__}: {error}{advice}"
            ) from error

    def _fitted(self, columns: Sequence[int], model: Model) -> Iterator[Tested]:
        features = self._features[list(columns)]
        names = self._names and [self._names[k] for k in columns]

        def part(rows: Ints) -> tuple[Any, Any, Floats | None]:
            weights = None if self._weights is None else self._weights[rows]
            return _table(features.take(rows, axis=1).T, names), self._labels[rows], weights

        for (train, test), varied in zip(self.splits, self._varied, strict=True):
            estimator = model() if len(features) and varied else self._guess()
            yield Tested(fitted(estimator, *part(train)), *part(test))

    def _outputs(self, tested: Tested) -> Floats:
        """Return the predicted values, or each class's probability."""
        if self._classes is None or not hasattr(tested.fitted, "predict_proba"):
            return self._as_columns(np.ravel(tested.fitted.predict(tested.features)))
        known = self._as_columns(tested.fitted.classes_)
        return np.asarray(tested.fitted.predict_proba(tested.features) @ known)

    def _as_columns(self, labels: Any) -> Floats:
        column = labels[:, None]
        return np.asarray(column if self._classes is None else column == self._classes, np.float64)


def _table(features: Floats, names: Sequence[str] | None) -> Any:
    """Return a data frame if there are names, and otherwise the array."""
    if not names:
        return features
    import pandas as pd

    return pd.DataFrame(features, columns=names)


def in_parallel(
    error: Callable[[list[int]], float], subsets: list[list[int]], n_jobs: int | None
) -> list[float]:
    """Return the errors of some subsets of features. Each job gets the data once."""
    jobs = min(effective_n_jobs(n_jobs), len(subsets))
    if jobs < 2:
        return _errors(error, subsets)
    parts = Parallel(n_jobs)(delayed(_errors)(error, subsets[k::jobs]) for k in range(jobs))
    return [parts[k % jobs][k // jobs] for k in range(len(subsets))]


def _errors(error: Callable[[list[int]], float], subsets: list[list[int]]) -> list[float]:
    return [error(subset) for subset in subsets]
