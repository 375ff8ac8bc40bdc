"""Which samples are held out, and how the others are divided into folds."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import PredefinedSplit, TimeSeriesSplit, check_cv

from ...core.arrays import Ints
from ...core.errors import InputError, whole_number
from ...files.samples import Samples

#: The samples to train on, and those to test on.
Split = tuple[Ints, Ints]
_STRATA = 5  # of a quantity


def units_of(samples: Samples) -> Ints:
    """Number what is independent of each other: the groups, or else the samples."""
    if samples.groups is None:
        return np.arange(len(samples.labels))
    return np.unique(samples.groups.astype(str), return_inverse=True)[1]


def divide(
    samples: Samples, share: float, folds: int, cv: Any, seed: int
) -> tuple[list[Split], Split]:
    """Return the splits for cross-validation, and that into the searched and the held-out samples.

    Samples, or whole groups, are dealt in turn from the shuffled classes. scikit-learn's splitters
    refuse a class of one sample, which public data sets have.
    """
    if isinstance(share, bool) or not isinstance(share, int | float) or not 0 < share < 1:
        raise InputError(f"held_out must be a share above 0 and below 1, not {share!r}.")
    units, grouped = units_of(samples), samples.groups is not None
    if isinstance(cv, Integral):
        folds = whole_number("cv", cv, 2)
        cv = None if grouped else cv
    order = _shuffled_by_class(samples, units, seed)
    out = np.diff(np.floor(np.arange(len(order) + 1) * share + 0.5)) > 0
    if isinstance(cv, TimeSeriesSplit):  # the future is held out
        order, out = np.array(list(dict.fromkeys(units))), np.sort(out)
    if (~out).sum() < (folds if cv is None else 2) or not out.any():
        raise InputError(
            f"{len(order)} {'groups' if grouped else 'samples'} are too few to hold out "
            f"{share:.0%} and make {folds} folds."
        )
    members = np.split(np.argsort(units, kind="stable"), np.cumsum(np.bincount(units))[:-1])

    def rows(chosen: Ints) -> Ints:
        return np.concatenate([members[unit] for unit in chosen])

    held_out = np.sort(rows(order[out]))
    if cv is not None:
        searched = np.sort(rows(order[~out]))
        return _own_splits(samples, units, searched, cv), (searched, held_out)
    parts = [rows(order[~out][fold::folds]) for fold in range(folds)]
    splits = [(np.concatenate(parts[:k] + parts[k + 1 :]), parts[k]) for k in range(folds)]
    return splits, (np.concatenate(parts), held_out)


def _shuffled_by_class(samples: Samples, units: Ints, seed: int) -> Ints:
    """Order the units by their commonest class, or the size of their values, and else by chance."""
    strata = samples.labels
    if samples.classes is None:
        strata = np.searchsorted(np.quantile(strata, np.arange(1, _STRATA) / _STRATA), strata)
    counts = np.zeros((units.max() + 1, strata.max() + 1))
    np.add.at(counts, (units, strata), 1)
    order = np.random.RandomState(seed).permutation(len(counts))
    return order[np.argsort(counts.argmax(axis=1)[order], kind="stable")]


def _own_splits(samples: Samples, units: Ints, searched: Ints, cv: Any) -> list[Split]:
    """A splitter gets the searched samples. Splits that are fixed lose the held-out ones."""
    fixed = isinstance(cv, PredefinedSplit) or not (
        hasattr(cv, "split") or isinstance(cv, Integral)
    )
    rows = np.arange(len(units)) if fixed else searched
    groups = None if samples.groups is None else samples.groups[rows]
    try:
        splitter = check_cv(cv, samples.labels, classifier=samples.classes is not None)
        splits = [
            (rows[train], rows[test])
            for train, test in splitter.split(samples.features[rows], samples.labels[rows], groups)
        ]
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"cv cannot split the {len(rows):,} samples: {error}") from error
    splits = [(a[np.isin(a, searched)], b[np.isin(b, searched)]) for a, b in splits]
    splits = [(train, test) for train, test in splits if len(train) and len(test)]
    if not splits:
        raise InputError("cv gives no split that has samples to train and to test on.")
    if any(np.isin(units[test], units[train]).any() for train, test in splits):
        if groups is None:
            raise InputError("cv tests on samples that it also trains on.")
        raise InputError(
            "cv puts one group on both sides of a split. Use a number, or a splitter that heeds "
            "groups, such as GroupKFold."
        )
    return splits
