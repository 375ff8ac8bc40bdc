"""Feature selection as a selector of scikit-learn's."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ..files.samples import require_single_labels
from ..problems.feature_selection.problem import FeatureSelection
from ..problems.feature_selection.variables import look_up
from .minimize import minimize


class EquivalentSubsets(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Find the minimal subsets of columns that are as good as the best, and keep the first.

    If nothing beats guessing, `fit` warns, and no column is kept.

    Parameters
    ----------
    estimator
        Any classifier or regressor of scikit-learn's. It gets your own labels, and a subset's
        columns under their names. By default 5 nearest neighbours on standardised columns; for
        regression, those or least squares, whichever does better on the subset.
    task
        "classification" or "regression". By default the estimator, the scoring or the labels tell.
    scoring
        A scorer of scikit-learn's, or its name. By default accuracy; balanced accuracy if one class
        has over twice the samples of another; for regression, the squared error.
    cv
        A number of folds, a splitter or pairs of indices. By default 5 shuffled, stratified folds.
    held_out
        The share of the samples that the search never sees. By default a quarter, and with the
        default estimator also as many more as leave 1,000 samples to the search.
    group_repeats
        Whether equal rows stay on one side of every split. By default they do if they are more
        common than chance explains.
    always
        Columns that are in every subset, by name or by number from 0.
    max_features
        The most columns in a subset, counting those.
    together
        Lists of columns that are chosen together. A column of text is always chosen whole.
    alpha
        The level of the tests. Intervals cover 1 - alpha.
    algorithm
        The `Algorithm` that searches, or its name.
    max_evaluations
        The most subsets that the search tries: by default 5,000, and 5 more for each column. The
        tests then try up to twice as many.
    random_state
        Decides the held-out samples, the folds and the search.
    n_jobs
        The number of subsets to try at once: -1 is one for each core. It changes no result.

    Attributes
    ----------
    subsets_
        The columns of each subset, counted from 0. The lowest cross-validated error comes first.
    findings_
        Their names, errors and intervals, and the tests. Print it for a table.
    result_
        The search's `Result`. Its `plot` shows which columns stand in for each other.

    Examples
    --------
    >>> x = np.random.RandomState(0).standard_normal((80, 4))
    >>> x[:, 3] = -x[:, 1]
    >>> selector = EquivalentSubsets().fit(x, x[:, 1] > 0)
    >>> selector.subsets_, selector.transform(x).shape
    ([(1,), (3,)], (80, 1))
    """

    def __init__(
        self,
        estimator: Any = None,
        *,
        task: str | None = None,
        scoring: Any = None,
        cv: Any = None,
        held_out: float | None = None,
        group_repeats: bool | None = None,
        always: Any = None,
        max_features: int | None = None,
        together: Any = None,
        alpha: float = 0.05,
        algorithm: Any = "Scout",
        max_evaluations: int | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.estimator = estimator
        self.task = task
        self.scoring = scoring
        self.cv = cv
        self.held_out = held_out
        self.group_repeats = group_repeats
        self.always = always
        self.max_features = max_features
        self.together = together
        self.alpha = alpha
        self.algorithm = algorithm
        self.max_evaluations = max_evaluations
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None, sample_weight: Any = None) -> Self:
        """Search for subsets of the columns, and test them.

        Parameters
        ----------
        X
            An (n, columns) array or data frame.
        y
            The n classes or values.
        groups
            Each sample's group, such as its subject. A group stays on one side of every split.
        sample_weight
            Each sample's weight in training and in the errors.
        """
        require_single_labels(y)
        features, y, names = self._validated(X, y)
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31)
        blocks = self._blocks(names)
        problem = FeatureSelection(
            features,
            y,
            groups=groups,
            sample_weight=sample_weight,
            split_seed=seed,
            always=[names[k] for k in _columns(self.always, names)],
            together=[[names[k] for k in block] for block in blocks],
            estimator=self.estimator,
            task=self.task,
            scoring=self.scoring,
            cv=self.cv,
            held_out=self.held_out,
            group_repeats=self.group_repeats,
            max_features=self.max_features,
            alpha=self.alpha,
            n_jobs=self.n_jobs,
        )
        size, budget = problem.usual_effort()
        if self.max_evaluations is None:  # a few columns have few subsets
            budget = min(budget, max(size, 2 ** (problem.dim + 1)))
        else:
            budget = self.max_evaluations
        self.result_ = minimize(problem, self.algorithm, max_evaluations=budget, seed=seed)
        self.findings_ = problem.findings(self.result_)
        self.subsets_ = [
            tuple(sorted(k for variable in each.variables for k in blocks[variable]))
            for each in self.result_.sets
            if each.variables
        ]
        return self

    def _validated(self, features: Any, labels: Any) -> tuple[Any, Any, list[str]]:
        """Return the features, as a data frame if they came as one, the labels and the names."""
        import pandas as pd

        is_frame = isinstance(features, pd.DataFrame)
        if is_frame:  # which may have columns of text
            validate_data(self, features, labels, skip_check_array=True)
        else:
            features, labels = validate_data(
                self,
                features,
                labels,
                accept_sparse="csr",
                ensure_all_finite=True if self.estimator is None else "allow-nan",
                ensure_min_samples=2,
            )
        unnamed = [f"x{k}" for k in range(self.n_features_in_)]
        names = list(getattr(self, "feature_names_in_", unnamed))
        if is_frame or hasattr(self, "feature_names_in_"):
            features = pd.DataFrame(features).set_axis(names, axis=1)
        return features, labels, names

    def _blocks(self, names: list[str]) -> list[list[int]]:
        """Return the columns of each of the problem's variables."""
        listed = self.together is not None and str(self.together) != "categories"
        blocks = [sorted(_columns(each, names)) for each in self.together] if listed else []
        alone = set(range(len(names))).difference(*blocks)
        return sorted([*filter(None, blocks), *([k] for k in alone)])

    def _get_support_mask(self) -> Any:
        check_is_fitted(self)
        return np.isin(range(self.n_features_in_), self.subsets_[0] if self.subsets_ else ())

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.estimator is not None
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _columns(given: Any, names: list[str]) -> list[int]:
    return look_up(given, {key: [k] for k, name in enumerate(names) for key in (k, name)})
