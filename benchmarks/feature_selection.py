"""Feature selection with its defaults: what it finds, what it invents, and how others do."""

import time
import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from sklearn import datasets
from sklearn.feature_selection import RFECV, SequentialFeatureSelector
from sklearn.linear_model import LassoCV, LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from masr_repro.solve.scikit_learn import EquivalentSubsets

Rows = Iterator[list[str]]

_SEEDS = range(20)
#: Samples, features, hidden causes, the deviation of the noise, and whether labels are classes.
_PLANTED = {
    "classes": (200, 20, 2, 0.3, True),
    "classes, three causes": (400, 20, 3, 0.3, True),
    "classes, a weak signal": (200, 20, 2, 1.2, True),
}
_BUNDLED = {"iris": 5, "wine": 5, "breast_cancer": 3, "diabetes": 5}  # splits


def planted() -> Rows:
    """Each cause is measured by two features, and any one feature of each is a true subset."""
    yield ["Labels", "Samples", "True subsets", "Found", "Other subsets", "With a noise feature"]
    for name, design in _PLANTED.items():
        causes = design[2]
        true = set(product(*((2 * k, 2 * k + 1) for k in range(causes))))
        runs = [set(_fitted(*_twins(*design, seed), seed).subsets_) for seed in _SEEDS]
        total, found = len(true) * len(runs), sum(len(each & true) for each in runs)
        others = [subset for each in runs for subset in each - true]
        noisy = sum(max(subset) >= 2 * causes for subset in others)
        counts = design[0], total, f"{found} ({found / total:.0%})", len(others), noisy
        yield [name, *map(str, counts)]


def shuffled() -> Rows:
    """The first of these with their labels in random order, where any finding is false."""
    findings = 0
    for seed in _SEEDS:
        x, y = _twins(*_PLANTED["classes"], seed)
        findings += bool(_fitted(x, np.random.RandomState(seed).permutation(y), seed).subsets_)
    yield ["Shuffled data sets", "With a finding"]
    yield [str(len(_SEEDS)), str(findings)]


def repeated() -> Rows:
    """Pure noise in 8 features, whose 70 rows occur several times. Any finding is false."""
    yield ["Rows", "Data sets", "With a finding", "The same with `group_repeats=False`"]
    for name in "each three times", "210 drawn with replacement":
        findings = {None: 0, False: 0}
        for seed, group_repeats in product(_SEEDS, findings):
            random = np.random.default_rng(seed)
            x, y = random.normal(size=(70, 8)), random.integers(2, size=70)
            rows = random.integers(70, size=210) if "drawn" in name else np.arange(210) // 3
            selector = _fitted(x[rows], y[rows], seed, group_repeats=group_repeats)
            findings[group_repeats] += bool(selector.subsets_)
        yield [name, *map(str, (len(_SEEDS), *findings.values()))]


def bundled() -> Rows:
    """The mean error on a quarter of the samples that no selector sees, and the mean size."""
    yield ["Data", "Splits", "Ours", "Forward selection", "L1", "RFE", "All features"]
    for name, splits in _BUNDLED.items():
        x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
        runs = [list(_beside_others(x, y, name != "diabetes", seed)) for seed in range(splits)]
        cells = (f"{error:.3f} ({size:.1f})" for error, size in np.mean(runs, axis=0))
        yield [name.replace("_", " "), str(splits), *cells]


def seconds() -> Rows:
    """The processor time of `fit`, search and tests together, once the kernels are compiled."""
    yield ["Labels", "Samples", "Features", "Seconds"]
    _fitted(*_twins(40, 8, 1, 0.3, True, 0), 0)
    hard = datasets.make_classification(1000, 100, n_informative=10, n_redundant=10, random_state=0)
    for name, (x, y) in {
        "classes, three causes": _twins(1000, 100, 3, 0.3, True, 0),
        "classes, `make_classification` with 10 informative and 10 redundant": hard,
    }.items():
        start = time.process_time()
        _fitted(x, y, 0)
        yield [name, *(f"{size:,}" for size in x.shape), f"{time.process_time() - start:.0f}"]


def _twins(
    samples: int, features: int, causes: int, noise: float, classes: bool, seed: int
) -> tuple[Any, Any]:
    random = np.random.default_rng(seed)
    hidden, x = random.normal(size=(samples, causes)), random.normal(size=(samples, features))
    x[:, : 2 * causes] = hidden.repeat(2, axis=1) + 0.1 * x[:, : 2 * causes]
    y = hidden.sum(axis=1) + noise * random.normal(size=samples)
    return x, y > 0 if classes else y


def _fitted(x: Any, y: Any, seed: int, **options: Any) -> EquivalentSubsets:
    with warnings.catch_warnings(action="ignore"):
        return EquivalentSubsets(random_state=seed, **options).fit(x, y)


def _beside_others(x: Any, y: Any, classes: bool, seed: int) -> Iterator[tuple[float, int]]:
    """Each method predicts with the kind of estimator that it selects with."""
    x, x_test, y, y_test = train_test_split(
        x, y, stratify=y if classes else None, random_state=seed
    )
    scaler = StandardScaler().fit(x)
    x, x_test = scaler.transform(x), scaler.transform(x_test)
    near = KNeighborsClassifier() if classes else LinearRegression()
    linear = LogisticRegression(max_iter=1000) if classes else LinearRegression()

    def tested(model: Any, used: Any) -> tuple[float, int]:
        return 1 - model.fit(x[:, used], y).score(x_test[:, used], y_test), used.sum()

    yield tested(near, _fitted(x, y, seed).get_support())
    yield tested(near, SequentialFeatureSelector(near, tol=1e-3).fit(x, y).get_support())
    with warnings.catch_warnings(action="ignore"):  # of slow convergence at the weakest penalty
        sparse = LinearSVC(penalty="l1", tol=1e-2, random_state=0)
        l1 = GridSearchCV(sparse, {"C": np.logspace(-2, 0, 5)}) if classes else LassoCV()
        l1 = getattr(l1.fit(x, y), "best_estimator_", l1)
    yield 1 - l1.score(x_test, y_test), np.atleast_2d(l1.coef_).any(axis=0).sum()
    yield tested(linear, RFECV(linear).fit(x, y).get_support())
    yield tested(near, np.ones(x.shape[1], bool))
