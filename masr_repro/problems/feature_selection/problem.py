"""Feature selection: few features, and few errors in cross-validation."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import Any, Unpack

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError, match_name, whole_number
from ...files.input_file import Options, ReadWarning
from ...files.labelled import as_labelled
from ...files.samples import Needs
from ..problem import BinaryProblem, RememberedErrors
from .equivalence import Analysis
from .estimators import task_of
from .findings import Findings, NoFindingWarning
from .measures import checked_scoring, task_of_scoring
from .scorer import SubsetScorer, in_parallel
from .splits import among_rows, divide, usable_rows, with_repeats_joined
from .variables import FeatureBlocks

#: The default estimator's time grows with the square of the samples that the search sees.
_MOST_SEARCHED = 1000
_IN_PYTHON = {
    "--scoring accuracy": 'scoring="accuracy"',
    "--no-group-repeats": "group_repeats=False",
}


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
        from 1: by default one called label, class, target or y, or else the last. It may also be
        the path of a second file, which has the labels.
    task
        "classification" or "regression". By default the estimator, the scoring or the labels tell.
    estimator
        Any classifier or regressor of scikit-learn's. It gets your own labels, and a subset's
        features unscaled, with their names and any missing values. By default 5 nearest neighbours
        on standardised features; for regression, those or least squares, whichever does better on
        the subset.
    classifier
        Another name for `estimator`, if that is a classifier.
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
    group_repeats
        Whether rows with equal features stay together, as a group does. By default they do if they
        are more common than chance explains.
    sample_weight
        Each sample's weight in training and in the errors, or their column. Samples of weight 0
        are left out.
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
    name
        What results and tables call the problem.
    n_jobs
        The number of subsets to try at once, as in scikit-learn: -1 is one for each core. It pays
        with an estimator of yours, and changes no result.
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
        group_repeats: bool | None = None,
        sample_weight: Any = None,
        held_out: float | None = None,
        split_seed: int = 0,
        always: Sequence[int | str] | None = None,
        max_features: int | None = None,
        together: str | Sequence[Sequence[int | str]] | None = None,
        alpha: float = 0.05,
        feature_names: Sequence[str] | None = None,
        name: str = "FS",
        n_jobs: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        if isinstance(alpha, bool) or not isinstance(alpha, int | float) or not 0 < alpha <= 0.5:
            raise InputError(f"alpha must be above 0 and at most 0.5, not {alpha!r}.")
        if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
            raise InputError(f"n_jobs must be a whole number other than 0, not {n_jobs!r}.")
        if group_repeats not in (None, True, False):
            raise InputError(f"group_repeats must be True, False or None, not {group_repeats!r}.")
        scoring, estimator = checked_scoring(scoring), _one_estimator(estimator, classifier)
        needs = Needs(_task(task, estimator, scoring), estimator is not None, takes_groups=True)
        samples, self.read = as_labelled(data, labels, options, needs, groups, sample_weight)
        names = samples.feature_names if feature_names is None else list(feature_names)
        self._variables = FeatureBlocks(samples, names, together, always, max_features)
        super().__init__(len(self._variables.names), name, self._variables.names)
        self.n_jobs = n_jobs

        rows = usable_rows(samples, scoring == "accuracy", self._warn)
        if len(rows) < len(samples.labels):
            cv = among_rows(cv, rows, len(samples.labels))
            samples = samples.subset(rows)
        units = with_repeats_joined(samples, group_repeats, self._warn)
        if held_out is None:
            beyond = 1 - _MOST_SEARCHED / len(samples.labels)
            held_out = max(0.25, beyond) if estimator is None else 0.25
        seed = whole_number("split_seed", split_seed, 0, 2**32 - 1)
        splits = divide(samples, units, held_out, whole_number("folds", folds, 2), cv, seed)

        has_names = isinstance(data, str | PathLike) or hasattr(data, "columns")
        own_names = list(map(str, names)) if has_names or feature_names is not None else None
        # Stored runs are found by a hash that covers this attribute's name.
        self._judge = SubsetScorer(
            samples, units, own_names, estimator, scoring, splits, cv is not None, seed, self._warn
        )
        _, (_, unseen) = splits
        self.task, self.held_out_rows = self._judge.task, rows[unseen]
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

    @cached_property
    def n_jobs(self) -> int | None:
        """The number of subsets to try at once. It may be set later."""
        return None  # as a cached property, it is no part of what identifies a stored run

    def evaluate(self, decs: Floats) -> Floats:
        """Return the share of features used, and the error in cross-validation.

        Features that are always in count as used. A subset above the cap gets guessing's error.
        """
        chosen = self._chosen(decs)
        chosen[:, list(self._variables.always)] = True
        allowed = chosen & (chosen.sum(axis=1, keepdims=True) <= self._variables.cap)
        errors = self._errors.of(allowed, self._cv_errors)
        return np.column_stack([chosen.mean(axis=1), errors])

    def held_out_error(self, features: Sequence[int | str]) -> float:
        """Train on all that the search saw, and return the error on the held-out samples.

        Parameters
        ----------
        features
            Names, or numbers from 0, such as a set's `variables`.

        Examples
        --------
        >>> x = np.random.RandomState(0).standard_normal((80, 3))
        >>> problem = FeatureSelection(x, 2 * x[:, 1])
        >>> round(problem.held_out_error(["x1"]), 6)
        0.0
        """
        columns = self._variables.features(self._variables.numbers(features))
        return self._judge.held_out.error(columns, self._judge.model_for(columns))

    def findings(self, result: Any) -> Findings:
        """Return the equivalent subsets of a result of `minimize`, with their errors and tests.

        It tries up to twice as many subsets as the run did, to find those that the run passed over.

        Parameters
        ----------
        result
            A `Result` of a run on this problem.

        Examples
        --------
        >>> from masr_repro import minimize
        >>> x = np.random.RandomState(0).standard_normal((80, 3))
        >>> x[:, 2] = -x[:, 0]
        >>> problem = FeatureSelection(x, x[:, 0] > 0)
        >>> problem.findings(minimize(problem, "Scout", max_evaluations=100)).stand_ins
        {'x0': ['x2'], 'x2': ['x0']}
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
        key = evaluations, *population
        if key not in self._found:
            analysis = Analysis(self._judge, self._variables, self._alpha, evaluations, self.n_jobs)
            self._found[key] = analysis.findings(population)
        return self._found[key]

    @cached_property
    def _found(self) -> dict[object, Findings]:
        return {}

    @cached_property
    def _errors(self) -> RememberedErrors:
        return RememberedErrors()

    def _cv_errors(self, subsets: list[Bools]) -> list[float]:
        features = [self._variables.features(np.flatnonzero(used)) for used in subsets]
        return in_parallel(self._judge.cv_error, features, self.n_jobs)

    def _warn(self, text: str) -> None:
        """Tell what was done unasked. For a file, `read` says so too."""
        if self.read:
            self.read = replace(self.read, notes=(*self.read.notes, text))
        else:
            for flag, argument in _IN_PYTHON.items():
                text = text.replace(flag, argument)
        warnings.warn(text, ReadWarning, stacklevel=4)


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
