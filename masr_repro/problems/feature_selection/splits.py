"""Which samples are used, which stay together, which are held out, and the folds of the rest."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import PredefinedSplit, TimeSeriesSplit, check_cv

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, whole_number
from ...core.wording import counted, mention
from ...files.samples import Samples

#: The samples to train on, and those to test on.
Split = tuple[Ints, Ints]
#: Tells the user what was done unasked.
Warn = Callable[[str], None]

#: Fewer units than this can hardly show an effect.
FEW_UNITS = 10
_STRATA = 5  # of a quantity
#: A class is too rare with fewer samples than this, and than this share of the largest class.
_LEAST_CLASS, _LEAST_SHARE = 5, 0.1
#: Equal rows are copies if they are this many times as common as chance would make them.
_BEYOND_CHANCE = 1.5
_SAMPLED_PAIRS, _MOST_FEATURES_OF_CHANCE = 20_000, 200


def usable_rows(samples: Samples, keeps_rare_classes: bool, warn: Warn) -> Ints:
    """Return the samples that have a weight, without those of classes that are too rare.

    Such a class, often a typing error, cannot be both learnt and tested. It would yet count like
    any other in a balanced error. The two largest classes always stay.
    """
    usable = np.ones(len(samples.labels), bool) if samples.weights is None else samples.weights > 0
    if samples.classes is None:
        return np.flatnonzero(usable)
    sizes = np.bincount(samples.labels[usable], minlength=samples.classes)
    second, largest = np.sort(sizes)[-2:]
    if not second:
        raise InputError("Only one class has samples with a weight above 0.")
    least = min(second, max(2, min(_LEAST_CLASS, _LEAST_SHARE * largest)))
    rare = np.flatnonzero((sizes > 0) & (sizes < least))
    if len(rare) and not keeps_rare_classes:
        usable &= ~np.isin(samples.labels, rare)
        warn(
            f"Left out, as too rare to learn and to test: {counted(sizes[rare].sum(), 'sample')} "
            f"with the {mention('label', map(repr, samples.class_names[rare].tolist()))}. Mend any "
            "that is misspelt. --scoring accuracy keeps them."
        )
    return np.flatnonzero(usable)


def among_rows(cv: Any, rows: Ints, count: int) -> Any:
    """Renumber splits that are fixed for `count` samples, of which only `rows` are used."""
    if cv is None or not _is_fixed(cv):
        return cv
    every = np.arange(count)
    try:
        pairs = [(every[train], every[test]) for train, test in check_cv(cv).split(every)]
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"cv cannot split the {count:,} samples: {error}") from error
    return [[np.searchsorted(rows, side[np.isin(side, rows)]) for side in pair] for pair in pairs]


def with_repeats_joined(samples: Samples, join: bool | None, warn: Warn) -> Ints:
    """Number the units, so that rows with equal features are in one if they seem to be copies.

    A copy in the training samples gives away the label of a tested one, even on pure noise. `join`
    overrides the guess.
    """
    units, patterns = units_of(samples), _patterns(samples.features)
    distinct = patterns.max() + 1
    if join is False or distinct == len(patterns):
        return units
    joined = _joined(units, patterns)
    if joined.max() == units.max():
        return units
    repeats = f"{len(patterns) - distinct:,} of {len(patterns):,} rows repeat another's features"
    if join is None:
        if not _are_copies(samples, patterns):
            return units
        if joined.max() + 1 < FEW_UNITS:
            warn(
                f"{repeats}, and count as independent. If they are copies, the errors are far too "
                "low. --no-group-repeats confirms that they are not."
            )
            return units
        warn(
            f"{repeats}. Equal rows stay on one side of every split, and count once in the tests. "
            "If they are equal by chance, pass --no-group-repeats."
        )
    return joined


def _patterns(features: Floats) -> Ints:
    """Give equal rows one number."""
    plain = np.where(np.isnan(features), np.inf, features + 0.0)  # which also makes -0.0 into 0.0
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in plain])


def _joined(units: Ints, patterns: Ints) -> Ints:
    """Merge the units that have a row's pattern in common."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(units)
    links = coo_array((np.ones(count), (units, count + patterns)), shape=(2 * count, 2 * count))
    parts = connected_components(links, directed=False)[1]
    return np.unique(parts[units], return_inverse=True)[1]


def _are_copies(samples: Samples, patterns: Ints) -> bool:
    """Tell copies from rows that are equal by chance, as with a few features of few values."""
    counts = np.bincount(patterns)
    with_label = np.unique(np.c_[patterns, samples.labels], axis=0, return_counts=True)[1]
    if len(counts) >= FEW_UNITS and np.gcd.reduce(with_label) > 1:
        return True
    if samples.features.shape[1] > _MOST_FEATURES_OF_CHANCE:
        return True
    equal_pairs = counts @ (counts - 1) / (len(patterns) * (len(patterns) - 1))
    return bool(equal_pairs > _BEYOND_CHANCE * _chance_of_equal_rows(samples.features, patterns))


def _chance_of_equal_rows(features: Floats, patterns: Ints) -> float:
    """Estimate how likely two independent rows are to agree in every feature.

    Features may be twins. So the chance to agree in one is taken given that the rows agree in the
    earlier feature that tells most about it, as seen in the pairs that cannot be copies.
    """
    random = np.random.default_rng(0)
    first = random.integers(len(features), size=_SAMPLED_PAIRS)
    second = (first + random.integers(1, len(features), size=_SAMPLED_PAIRS)) % len(features)
    one, other = features[first], features[second]
    agree = (one == other) | (np.isnan(one) & np.isnan(other))
    unequal = agree[patterns[first] != patterns[second]].astype(np.float64)
    in_both = unequal.T @ unequal
    given_earlier = np.triu(in_both / np.maximum(in_both.diagonal(), 1)[:, None], 1)
    return float(np.maximum(agree.mean(axis=0), given_earlier.max(axis=0)).prod())


def units_of(samples: Samples) -> Ints:
    """Number what is independent of each other: the groups, or else the samples."""
    if samples.groups is None:
        return np.arange(len(samples.labels))
    return np.unique(samples.groups.astype(str), return_inverse=True)[1]


def divide(
    samples: Samples, units: Ints, share: float, folds: int, cv: Any, seed: int
) -> tuple[list[Split], Split]:
    """Return the splits for cross-validation, and that into the searched and the held-out samples.

    Whole `units` are dealt in turn from the shuffled classes. scikit-learn's splitters refuse a
    class with fewer samples than folds, which public data sets have.
    """
    if isinstance(share, bool) or not isinstance(share, int | float) or not 0 < share < 1:
        raise InputError(f"held_out must be a share above 0 and below 1, not {share!r}.")
    grouped = samples.groups is not None or units.max() + 1 < len(units)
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
    """A splitter gets the searched samples. Splits that are fixed lose the held-out ones.

    No splitter knows of repeated rows, so those of tested samples are taken out of training.
    """
    rows = np.arange(len(units)) if _is_fixed(cv) else searched
    groups = None if samples.groups is None else samples.groups[rows]
    try:
        splitter = check_cv(cv, samples.labels, classifier=samples.classes is not None)
        pairs = splitter.split(samples.features[rows], samples.labels[rows], groups)
        splits = [(rows[train], rows[test]) for train, test in pairs]
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"cv cannot split the {len(rows):,} samples: {error}") from error
    splits = [(a[np.isin(a, searched)], b[np.isin(b, searched)]) for a, b in splits]
    given = units_of(samples)
    if any(np.isin(given[test], given[train]).any() for train, test in splits):
        if groups is None:
            raise InputError("cv tests on samples that it also trains on.")
        raise InputError(
            "cv puts one group on both sides of a split. Use a number, or a splitter that heeds "
            "groups, such as GroupKFold."
        )
    splits = [(train[~np.isin(units[train], units[test])], test) for train, test in splits]
    splits = [(train, test) for train, test in splits if len(train) and len(test)]
    if not splits:
        raise InputError("cv gives no split that has samples to train and to test on.")
    return splits


def _is_fixed(cv: Any) -> bool:
    """Tell splits that name their samples from a splitter, or a number of folds."""
    return isinstance(cv, PredefinedSplit) or not (hasattr(cv, "split") or isinstance(cv, Integral))
