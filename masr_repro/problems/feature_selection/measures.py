"""How the error of predictions is measured, with its uncertainty and the tests on it.

A unit is a sample, or a group of samples where there are groups. Units are independent.
"""

import math
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from sklearn.metrics import get_scorer, get_scorer_names

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError, fold

_PERMUTATIONS = 999
_ROUNDING = 1e-9
_BLOCKS = 30  # of the jackknife


class Estimate(NamedTuple):
    """An error, and each unit's contribution to its departure from the expected error."""

    error: float
    parts: Floats


def p_worse(one: Estimate, other: Estimate) -> float:
    """Return the one-sided p-value of a paired t-test that `one` has the larger error."""
    gap, spread = one.error - other.error, _standard_error(one.parts - other.parts)
    if gap < 1e-7 * max(1e-3, abs(other.error)):  # no more than rounding
        return 1.0
    return float(special.stdtr(max(len(one.parts) - 1, 1), -gap / spread)) if spread else 0.0


def t_interval(estimate: Estimate, level: float, positive: bool) -> tuple[float, float]:
    """Return a t-interval; on a logarithmic scale if the error is a mean of `positive` losses."""
    t = -special.stdtrit(max(len(estimate.parts) - 1, 1), level / 2)
    error, half = estimate.error, float(t * _standard_error(estimate.parts))
    if positive and error > 0:
        factor = math.exp(min(half / error, 100))
        return error / factor, error * factor
    return error - half, error + half


def wilson_interval(share: float, count: float, level: float) -> tuple[float, float]:
    """Return Wilson's interval for a share of `count` trials. It has a width even at 0."""
    pull = float(special.ndtri(level / 2)) ** 2 / count
    half = math.sqrt(max(pull * share * (1 - share), 0) + pull**2 / 4)
    low, high = ((share + pull / 2 + sign * half) / (1 + pull) for sign in (-1, 1))
    return max(min(low, share), 0.0), min(max(high, share), 1.0)


def p_unrelated(truth: Floats, outputs: Floats, units: Ints, inflation: float, seed: int) -> float:
    """Test whether predictions covary with the truth. Both have a row per sample.

    They may do so between units or within them. The two tests share the level as the truth's
    variance does. Their statistics are taken to have `inflation` times the usual variance.
    """
    scale = 2.0 ** -np.frexp(np.abs(truth).max())[1]  # so that no moment overflows
    truth, outputs = scale * truth, scale * outputs
    sizes = np.bincount(units)
    true, predicted = (
        np.column_stack([np.bincount(units, column) / sizes for column in each.T])
        for each in (truth, outputs)
    )
    deviations = truth - true[units], outputs - predicted[units]
    total = truth.var(axis=0).sum()
    within = float(deviations[0].var(axis=0).sum() / total) if total else 0.0
    p = [1.0]
    if within < 1 - _ROUNDING:
        p.append(_p_between(true, predicted, inflation, seed) / (1 - within))
    if within > _ROUNDING:
        p.append(_p_within(np.einsum("ij,ij->i", *deviations), units, inflation) / within)
    return min(p)


def _p_between(truth: Floats, outputs: Floats, inflation: float, seed: int) -> float:
    """A permutation test. Beyond the last draw, Pearson's type III curve gives the tail."""
    from scipy.stats import pearson3

    true, predicted = (each - each.mean(axis=0) for each in (truth, outputs))
    random = np.random.default_rng(seed)
    orders = (random.permutation(len(true)) for _ in range(_PERMUTATIONS))
    draws = np.array([np.vdot(true[order], predicted) for order in orders])
    observed, spread = np.vdot(true, predicted) / math.sqrt(inflation), draws.std()
    if spread <= _ROUNDING * np.abs(true).max() * np.abs(predicted).max():
        return 1.0
    reached = np.count_nonzero(draws >= observed - _ROUNDING * spread)
    p = float(reached + 1) / (_PERMUTATIONS + 1)
    skew = max(0.0, float(np.mean((draws - draws.mean()) ** 3) / spread**3))
    return p if reached else min(p, float(pearson3.sf(observed / spread, skew)))


def _p_within(products: Floats, units: Ints, inflation: float) -> float:
    """A t-test of the units' covariances, which vary at least as much as their samples imply."""
    sizes = np.bincount(units)
    covariances, count = np.bincount(units, products) / sizes, len(sizes)
    if count < 2 or not products.any():
        return 1.0
    variance = max(covariances.var(ddof=1), np.mean(np.bincount(units, products**2) / sizes**2))
    t = covariances.mean() / math.sqrt(inflation * variance / count)
    return float(special.stdtr(count - 1, -t))


def fisher(first: float, second: float) -> float:
    """Combine two independent p-values by Fisher's method."""
    product = first * second
    return product * (1 - math.log(product)) if product else 0.0


def _standard_error(parts: Floats) -> float:
    return math.hypot(*parts.tolist()) * math.sqrt(len(parts) / max(len(parts) - 1, 1))


class Tested(NamedTuple):
    """A fitted estimator, and the samples that it is tested on."""

    fitted: Any
    features: Any
    truth: Any
    weights: Floats | None

    def only(self, chosen: Bools) -> "Tested":
        """Return the same with some of the samples."""
        weights = None if self.weights is None else self.weights[chosen]
        return Tested(self.fitted, self.features[chosen], self.truth[chosen], weights)


class Measure(ABC):
    """An error on fixed test samples.

    It is made from each fold's `truths` and `weights`, and from the `units` of all folds' samples.
    """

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

    def __init__(
        self, truths: list[Any], weights: list[Floats], units: Ints, by_fold: bool, balanced: bool
    ) -> None:
        self.units, self.balanced = units, balanced
        if by_fold:
            folds = map(self._weights, truths, weights)
            self.weights = np.concatenate([each / each.sum() for each in folds])
        else:
            self.weights = self._weights(np.concatenate(truths), np.concatenate(weights))

    def error(self, folds: Iterable[Tested]) -> float:
        return self._mean(self._losses(folds))

    def estimate(self, folds: Iterable[Tested]) -> Estimate:
        losses = self._losses(folds)
        error = self._mean(losses)
        parts = np.bincount(self.units, self.weights * (losses - error)) / self.weights.sum()
        return Estimate(error, parts)

    def interval(self, estimate: Estimate, level: float) -> tuple[float, float]:
        return t_interval(estimate, level, positive=True)

    def _weights(self, truth: Any, weights: Floats) -> Floats:
        if not self.balanced:
            return weights
        classes = np.unique(truth, return_inverse=True)[1]
        return np.asarray(weights / np.bincount(classes, weights)[classes])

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

    def __init__(
        self, truths: list[Any], weights: list[Floats], units: Ints, by_fold: bool, variance: float
    ) -> None:
        super().__init__(truths, weights, units, by_fold, balanced=False)
        self.variance = variance or 1.0

    def _loss(self, tested: Tested) -> Any:
        misses = np.ravel(tested.fitted.predict(tested.features)) - tested.truth
        return misses**2 / self.variance


class Scored(Measure):
    """The mean over the folds of a scorer's value: 1 minus a score, or a loss with its sign back.

    Such a value need not be a mean over samples, so a jackknife finds the contributions, for
    blocks of units. `positive` is the class that `f1` and the like are about, if it is not 1.
    """

    def __init__(
        self,
        truths: list[Any],
        weights: list[Floats],
        units: Ints,
        scoring: Any,
        seed: int,
        positive: Any = None,
    ) -> None:
        ends = np.cumsum([len(each) for each in truths])[:-1]
        random = np.random.default_rng(seed)
        shuffled = np.concatenate([random.permutation(each) for each in np.split(units, ends)])
        order = list(dict.fromkeys(shuffled))
        blocks = np.argsort(order) * min(_BLOCKS, len(order)) // len(order)
        self.units = blocks[units]
        self._blocks, self._scorer = np.split(self.units, ends), get_scorer(scoring)
        if positive is not None:
            self._scorer._kwargs["pos_label"] = positive  # of a copy, which get_scorer made
        self._top = 1.0 if getattr(self._scorer, "_sign", 1) > 0 else 0.0
        self._name = scoring if isinstance(scoring, str) else "score"

    @property
    def name(self) -> str:
        return f"1 - {self._name}" if self._top else f"-{self._name}".removeprefix("-neg_")

    def error(self, folds: Iterable[Tested]) -> float:
        return float(np.mean([self._error(each) for each in folds]))

    def estimate(self, folds: Iterable[Tested]) -> Estimate:
        folds = list(folds)
        errors = [self._error(each) for each in folds]
        parts = np.zeros(self.units.max() + 1)
        mean = float(np.mean(errors))
        for tested, blocks, error in zip(folds, self._blocks, errors, strict=True):
            for block in np.unique(blocks):
                rest = blocks != block
                change = error - self._error_of_rest(tested, rest, error)
                share = np.average(rest, weights=tested.weights)
                parts[block] += (1 - share) * (error - mean) + share * change
        return Estimate(mean, parts / len(folds))

    def interval(self, estimate: Estimate, level: float) -> tuple[float, float]:
        if self._top and not estimate.error:  # a perfect score has no spread to go by
            return wilson_interval(0.0, len(estimate.parts), level)
        low, high = t_interval(estimate, level, positive=not self._top)
        return (max(low, 0.0) if estimate.error >= 0 else low), high

    def _error(self, tested: Tested) -> float:
        fitted, features, truth, weights = tested
        weighted = {} if weights is None else {"sample_weight": weights}
        score = float(self._scorer(fitted, features, truth, **weighted))
        if not np.isfinite(score):
            raise InputError(
                f"The score is {score} on a fold of {len(truth)} samples. If a class is missing "
                "from it, use fewer folds or another score."
            )
        return self._top - score

    def _error_of_rest(self, tested: Tested, rest: Bools, otherwise: float) -> float:
        """What is left of a fold may be too little for a score, as with one class for ROC AUC."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return self._error(tested.only(rest))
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
