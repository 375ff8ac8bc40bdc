"""Feature selection: few features, and few errors in cross-validation."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError, match_name, whole_number
from ...files.input_file import Options
from ...files.labelled import as_labelled
from ...files.samples import Needs
from ..problem import BinaryProblem, RememberedErrors
from .analysis import Analysis
from .estimators import task_of
from .findings import Findings, NoFindingWarning
from .measures import checked_scoring, task_of_scoring
from .scorer import SubsetScorer
from .splits import divide
from .variables import FeatureBlocks

#: The default estimator's time grows with the square of the samples that the search sees.
_MOST_SEARCHED = 1000


class FeatureSelection(BinaryProblem):
    """Use a small share of the features, and make few errors in cross-validation.

    A result's `sets` are the minimal subsets that a paired test cannot tell from the best, or only
    the empty one if nothing beats guessing. `findings` has their errors and the tests.

    Parameters
    ----------
    data
        A data file, or an (n, features) array or data frame. Columns of text become categories.
    labels
        For an array, the n classes or values. For a file, their column's heading, or its number
        from 1: by default one called label, class, target or y, or else the last.
    task
        "classification" or "regression". By default the estimator, the scoring or the labels tell.
    estimator, classifier
        Two names for any classifier or regressor of scikit-learn's. It gets the features unscaled,
        with any missing values. By default 5 nearest neighbours on standardised features; for
        regression, those or least squares, whichever does better on the subset.
    scoring
        A scorer of scikit-learn's, or its name. The error is 1 minus the score, or a loss with its
        sign back. By default accuracy; balanced accuracy if one class has over twice the samples
        of another; for regression, the squared error as a share of the variance.
    cv
        As in scikit-learn: a number, a splitter or pairs of indices. It replaces `folds`.
    folds
        The number of shuffled folds. Each has the classes in much the same proportions.
    groups
        Each sample's group, or their column. Groups stay whole in the folds and the held-out part.
    held_out
        The share of each class that the search never sees. By default a quarter, and with the
        default estimator also as many more as leave 1,000 samples to the search.
    split_seed
        Decides the held-out samples and the folds, which are the same in every run.
    always
        Features that are in every subset, by name or by number from 0.
    max_features
        The most variables in a subset, counting those.
    together
        "categories" makes one variable of each column of categories. Lists of features make one
        variable of each list.
    alpha
        The level of the tests. Intervals cover 1 - alpha.
    feature_names
        What results call the features, if not by their headings.
    **options
        `encoding`, `sheet`, `format`, `header`, `columns`, `ignore`, `drop_incomplete` and
        `match_case` settle how a file is read. The attribute `read` tells what was found.

    Attributes
    ----------
    task
        "classification" or "regression", as given or assumed.
    held_out_rows
        The samples that the search never sees, counted from 0.

    Examples
    --------
    >>> x = np.column_stack([np.arange(40) % 2, np.arange(40) // 20])
    >>> problem = FeatureSelection(x, x[:, 1])
    >>> problem.evaluate(np.array([[0, 1]])), problem.held_out_error([1])
    (array([[0.5, 0. ]]), 0.0)
    """

    row_by_row = True
    set_similarity = 1.0
    objective_names = "share of features", "CV error"

    def __init__(
        self,
        data: Any,
        labels: Any = None,
        *,
        task: str | None = None,
        estimator: Any = None,
        classifier: Any = None,
        scoring: Any = None,
        cv: Any = None,
        folds: int = 5,
        groups: Any = None,
        held_out: float | None = None,
        split_seed: int = 0,
        always: Sequence[int | str] | None = None,
        max_features: int | None = None,
        together: str | Sequence[Sequence[int | str]] | None = None,
        alpha: float = 0.05,
        feature_names: Sequence[str] | None = None,
        name: str = "FS",
        **options: Unpack[Options],
    ) -> None:
        if isinstance(alpha, bool) or not isinstance(alpha, int | float) or not 0 < alpha <= 0.5:
            raise InputError(f"alpha must be above 0 and at most 0.5, not {alpha!r}.")
        scoring, estimator = checked_scoring(scoring), _one_estimator(estimator, classifier)
        needs = Needs(_task(task, estimator, scoring), estimator is not None, takes_groups=True)
        samples, self.read = as_labelled(data, labels, options, needs, groups)
        names = samples.feature_names if feature_names is None else list(feature_names)
        self._variables = FeatureBlocks(samples, names, together, always, max_features)
        super().__init__(len(self._variables.names), name, self._variables.names)
        if held_out is None:
            beyond = 1 - _MOST_SEARCHED / len(samples.labels)
            held_out = max(0.25, beyond) if estimator is None else 0.25
        seed = whole_number("split_seed", split_seed, 0, 2**32 - 1)
        splits = divide(samples, held_out, whole_number("folds", folds, 2), cv, seed)
        self._judge = SubsetScorer(samples, estimator, scoring, splits, cv is not None, seed)
        self.task, self.held_out_rows = self._judge.task, splits[1][1]
        self._alpha = alpha
        if self.read:
            notes = self._judge.notes(assumed=needs.task is None)
            self.read = replace(self.read, notes=(*self.read.notes, *notes))
        elif needs.task is None and not samples.classes and not (samples.labels % 1).any():
            warnings.warn(
                'The labels are taken for a quantity. Pass task="regression" to confirm that, or '
                'task="classification".',
                stacklevel=2,
            )

    def evaluate(self, decs: Floats) -> Floats:
        """Return the share of features used, and the error in cross-validation.

        Features that are always in count as used. A subset above the cap gets guessing's error.
        """
        chosen = self._chosen(decs)
        chosen[:, list(self._variables.always)] = True
        allowed = chosen & (chosen.sum(axis=1, keepdims=True) <= self._variables.cap)
        errors = self._errors.of(allowed, lambda new: list(map(self._cv_error, new)))
        return np.column_stack([chosen.mean(axis=1), errors])

    def held_out_error(self, features: Sequence[int | str]) -> float:
        """Train on all that the search saw, and return the error on the held-out samples.

        `features` are names, or numbers from 0, such as a set's `variables`.
        """
        columns = self._variables.features(self._variables.numbers(features))
        return self._judge.held_out.error(columns, self._judge.model_for(columns))

    def findings(self, result: Any) -> Findings:
        """Return the equivalent subsets of a result of `minimize`, with their errors and tests.

        It tries up to twice as many subsets as the run did, to find those that the run passed over.
        """
        return self._findings(result.decs, result.evaluations)

    def own_sets(self, decs: Floats, evaluations: int) -> tuple[Floats, Floats]:
        """Return the equivalent subsets and their objectives, or else the empty subset's."""
        findings = self._findings(decs, evaluations)
        if not findings.subsets:
            warnings.warn(findings.verdict, NoFindingWarning, stacklevel=4)
        subsets = findings.subsets or [findings.guessing]
        chosen = np.array([np.isin(range(self.dim), each.variables) for each in subsets], float)
        return chosen, np.column_stack([chosen.mean(axis=1), [each.cv_error for each in subsets]])

    def usual_effort(self) -> tuple[int, int]:
        """Return a budget that grows with D, since sparse algorithms first try each feature."""
        return 100, 5000 + 5 * self.dim

    def _findings(self, decs: Floats, evaluations: int) -> Findings:
        distinct = np.unique(self._chosen(decs), axis=0)
        population = [frozenset(np.flatnonzero(each).tolist()) for each in distinct]
        if (key := (evaluations, *population)) not in self._found:
            analysis = Analysis(self._judge, self._variables, self._alpha, evaluations)
            self._found[key] = analysis.findings(population)
        return self._found[key]

    @cached_property
    def _found(self) -> dict[object, Findings]:
        return {}

    @cached_property
    def _errors(self) -> RememberedErrors:
        return RememberedErrors()

    def _cv_error(self, used: Bools) -> float:
        return self._judge.cv_error(self._variables.features(np.flatnonzero(used)))


def _one_estimator(estimator: Any, classifier: Any) -> Any:
    if classifier is None:
        return estimator
    if estimator is not None:
        raise InputError("Pass estimator or classifier, not both.")
    if task_of(classifier) != "classification":
        raise InputError(f"{classifier!r:.60} is not a classifier. Pass it as `estimator`.")
    return classifier


def _task(task: str | None, estimator: Any, scoring: Any) -> str | None:
    """Return the task that the arguments settle, if they do."""
    if task is not None:
        task = match_name("task", str(task), ("classification", "regression"))
    if estimator is None:
        return task or task_of_scoring(scoring)
    if task not in (None, task_of(estimator)):
        raise InputError(f"{estimator!r:.60} is not an estimator for {task}.")
    return task_of(estimator)
