"""How the error of predictions is measured, and how each sample contributes to it."""

import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from sklearn.metrics import get_scorer, get_scorer_names

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, fold
from .significance import Estimate, t_interval, wilson_interval

_BLOCKS = 30  # of the jackknife


class Tested(NamedTuple):
    """A fitted estimator, and the samples that it is tested on."""

    fitted: Any
    features: Floats
    truth: Any


class Measure(ABC):
    """An error on fixed test samples, made from each fold's `truths` and the `units` of all."""

    @property
    @abstractmethod
    def name(self) -> str:
        """What reports call the error."""

    @abstractmethod
    def error(self, folds: Iterable[Tested]) -> float:
        """Return the error, which is the lower the better."""

    @abstractmethod
    def estimate(self, folds: Iterable[Tested]) -> Estimate:
        """Return the error with what a paired test needs."""

    @abstractmethod
    def interval(self, estimate: Estimate, level: float) -> tuple[float, float]:
        """Return an interval that misses the expected error with the probability `level`."""


class MeanLoss(Measure):
    """A weighted mean of the samples' losses.

    `by_fold` makes the folds count alike, as scikit-learn does, and `balanced` the classes.
    """

    def __init__(self, truths: list[Any], units: Ints, by_fold: bool, balanced: bool) -> None:
        self.units, self.balanced = units, balanced
        weights = [
            self._weights(each) for each in (truths if by_fold else [np.concatenate(truths)])
        ]
        self.weights = np.concatenate([each / each.sum() if by_fold else each for each in weights])

    def error(self, folds: Iterable[Tested]) -> float:
        return self._mean(self._losses(folds))

    def estimate(self, folds: Iterable[Tested]) -> Estimate:
        error = self._mean(losses := self._losses(folds))
        parts = np.bincount(self.units, self.weights * (losses - error)) / self.weights.sum()
        return Estimate(error, parts)

    def interval(self, estimate: Estimate, level: float) -> tuple[float, float]:
        return t_interval(estimate, level, positive=True)

    def _weights(self, truth: Any) -> Floats:
        _, classes, sizes = np.unique(truth, return_inverse=True, return_counts=True)
        return np.asarray(1 / sizes[classes]) if self.balanced else np.ones(len(truth))

    def _mean(self, losses: Floats) -> float:
        return float((self.weights * losses).sum() / self.weights.sum())

    def _losses(self, folds: Iterable[Tested]) -> Floats:
        return np.concatenate([self._loss(each) for each in folds], dtype=np.float64)

    @abstractmethod
    def _loss(self, tested: Tested) -> Any: ...


class Mistakes(MeanLoss):
    """The share of samples that get the wrong class."""

    @property
    def name(self) -> str:
        return "1 - balanced accuracy" if self.balanced else "share of mistakes"

    def _loss(self, tested: Tested) -> Any:
        return np.ravel(tested.fitted.predict(tested.features)) != tested.truth

    def interval(self, estimate: Estimate, level: float) -> tuple[float, float]:
        weights = np.bincount(self.units, self.weights)
        return wilson_interval(
            estimate.error, float(weights.sum() ** 2 / (weights @ weights)), level
        )


class BrierScore(MeanLoss):
    """The squared error of the classes' probabilities. It tells more than a count of mistakes."""

    name = "Brier score"

    def _loss(self, tested: Tested) -> Any:
        right = tested.truth[:, None] == tested.fitted.classes_
        squares = (tested.fitted.predict_proba(tested.features) - right) ** 2
        return squares.sum(axis=1) + ~right.any(axis=1)  # a class that training lacked


class SquaredError(MeanLoss):
    """The mean squared error, as a share of a variance."""

    name = "squared error / variance"

    def __init__(self, truths: list[Any], units: Ints, by_fold: bool, variance: float) -> None:
        super().__init__(truths, units, by_fold, balanced=False)
        self.variance = variance or 1.0

    def _loss(self, tested: Tested) -> Any:
        return (
            np.ravel(tested.fitted.predict(tested.features)) - tested.truth
        ) ** 2 / self.variance


class Scored(Measure):
    """The mean over the folds of a scorer's value: 1 minus a score, or a loss with its sign back.

    Such a value need not be a mean over samples, so a jackknife finds the contributions, for
    blocks of units.
    """

    def __init__(self, truths: list[Any], units: Ints, scoring: Any, seed: int) -> None:
        ends = np.cumsum([len(each) for each in truths])[:-1]
        random = np.random.default_rng(seed)
        order = list(
            dict.fromkeys(np.concatenate([*map(random.permutation, np.split(units, ends))]))
        )
        blocks = np.argsort(order) * min(_BLOCKS, len(order)) // len(order)
        self.units = blocks[units]
        self._blocks, self._scorer = np.split(self.units, ends), get_scorer(scoring)
        self._top = 1.0 if getattr(self._scorer, "_sign", 1) > 0 else 0.0
        self._name = scoring if isinstance(scoring, str) else "score"

    @property
    def name(self) -> str:
        return f"1 - {self._name}" if self._top else f"-{self._name}".removeprefix("-neg_")

    def error(self, folds: Iterable[Tested]) -> float:
        return float(np.mean([self._error(*each) for each in folds]))

    def estimate(self, folds: Iterable[Tested]) -> Estimate:
        folds = list(folds)
        errors, parts = [self._error(*each) for each in folds], np.zeros(self.units.max() + 1)
        mean = float(np.mean(errors))
        for tested, blocks, error in zip(folds, self._blocks, errors, strict=True):
            for block in np.unique(blocks):
                rest = blocks != block
                change = error - self._error_of_rest(tested, rest, error)
                parts[block] += (1 - rest.mean()) * (error - mean) + rest.mean() * change
        return Estimate(mean, parts / len(folds))

    def interval(self, estimate: Estimate, level: float) -> tuple[float, float]:
        if self._top and not estimate.error:  # a perfect score has no spread to go by
            return wilson_interval(0.0, len(estimate.parts), level)
        low, high = t_interval(estimate, level, positive=not self._top)
        return (max(low, 0.0) if estimate.error >= 0 else low), high

    def _error(self, fitted: Any, features: Floats, truth: Any) -> float:
        score = float(self._scorer(fitted, features, truth))
        if not np.isfinite(score):
            raise InputError(
                f"The score is {score} on a fold of {len(truth)} samples. If a class is missing "
                "from it, use fewer folds or another score."
            )
        return self._top - score

    def _error_of_rest(self, tested: Tested, rest: Any, otherwise: float) -> float:
        """What is left of a fold may be too little for a score, as with one class for ROC AUC."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return self._error(tested.fitted, tested.features[rest], tested.truth[rest])
        except (ValueError, ZeroDivisionError):
            return otherwise


def task_of_scoring(scoring: Any) -> str | None:
    """Tell the task by the name of a scorer."""
    if not isinstance(scoring, str):
        return None
    regression = re.search(r"r2|explained_variance|_error|_deviance", scoring)
    return "regression" if regression else "classification"


def checked_scoring(scoring: Any) -> Any:
    """Return a scorer, or its name as scikit-learn spells it."""
    if scoring is None or callable(scoring):
        if re.match(r"sklearn\.metrics\.(?!_scorer)", str(getattr(scoring, "__module__", ""))):
            raise InputError("scoring takes a scorer, not a metric. Wrap it with make_scorer.")
        return scoring
    for name in get_scorer_names():
        if fold(name) == fold(str(scoring)):
            return name
    raise InputError(
        f"Unknown scoring {scoring!r:.60}. Use one of sklearn.metrics.get_scorer_names(), such as "
        "balanced_accuracy, roc_auc, f1_macro, r2 or neg_mean_absolute_error."
    )
