"""Feature selection as a selector of scikit-learn's."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ..problems.feature_selection.problem import FeatureSelection
from ..problems.feature_selection.variables import look_up
from .minimize import minimize


class EquivalentSubsets(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Find the minimal subsets of columns that are as good as the best, and keep the first.

    If nothing beats guessing, `fit` warns, and no column is kept.

    Parameters
    ----------
    estimator, task, scoring, cv, held_out, max_features, alpha
        As for `FeatureSelection`.
    always
        Columns that are in every subset, by name or by number from 0.
    together
        Lists of columns that are chosen together. A column of text is always chosen whole.
    algorithm, max_evaluations
        As for `minimize`.
    random_state
        Decides the held-out samples, the folds and the search.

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
        always: Any = None,
        max_features: int | None = None,
        together: Any = None,
        alpha: float = 0.05,
        algorithm: Any = "Scout",
        max_evaluations: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.estimator = estimator
        self.task = task
        self.scoring = scoring
        self.cv = cv
        self.held_out = held_out
        self.always = always
        self.max_features = max_features
        self.together = together
        self.alpha = alpha
        self.algorithm = algorithm
        self.max_evaluations = max_evaluations
        self.random_state = random_state

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Search and test. Samples of one of the `groups` stay together in every split."""
        frame, y = self._as_frame(X, y)
        names, seed = list(frame.columns), self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31)
        blocks = self._blocks(names)
        shared = "estimator", "task", "scoring", "cv", "held_out", "max_features", "alpha"
        problem = FeatureSelection(
            frame,
            y,
            groups=groups,
            split_seed=seed,
            always=[names[k] for k in _columns(self.always, names)],
            together=[[names[k] for k in block] for block in blocks],
            **{name: getattr(self, name) for name in shared},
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

    def _as_frame(self, features: Any, labels: Any) -> tuple[Any, Any]:
        import pandas as pd

        if isinstance(features, pd.DataFrame):  # which may have columns of text
            validate_data(self, features, labels, skip_check_array=True)
        else:
            finite = True if self.estimator is None else "allow-nan"
            features, labels = validate_data(
                self,
                features,
                labels,
                accept_sparse="csr",
                ensure_all_finite=finite,
                ensure_min_samples=2,
            )
            features = pd.DataFrame(
                features.toarray() if hasattr(features, "toarray") else features
            )
        unnamed = [f"x{k}" for k in range(self.n_features_in_)]
        return features.set_axis(getattr(self, "feature_names_in_", unnamed), axis=1), labels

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
