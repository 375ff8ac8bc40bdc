"""A labelled data set, and how arrays and data frames become one."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError

MOST_CATEGORIES = 100
ONE_LABEL_ONLY = (
    "Survival labels (a time and an event) and several outputs are not supported. Give one class "
    "or one number per sample."
)


class Needs(NamedTuple):
    """What a problem asks of a data set."""

    #: "classification", "regression", or None for whichever the labels suggest.
    task: str | None = "classification"
    #: Whether a feature's missing values may stay, as NaN.
    takes_missing: bool = False
    #: Whether it can keep groups of samples whole.
    takes_groups: bool = False


class Samples(NamedTuple):
    """A labelled data set, with one sample per row."""

    features: Floats
    #: Classes from 0, in the order of `class_names`; or the values of a quantity.
    labels: Any
    #: The labels as they were given, or None for a quantity.
    class_names: Any
    feature_names: list[str]
    #: The column that each feature comes from, by any number that tells columns apart, and by name.
    origins: list[tuple[int, str]]
    #: Each sample's place in its file, from 1, counting those that were left out.
    places: Sequence[int]
    #: The heading or the number of the labels' column.
    label: str | None = None
    groups: Any = None
    weights: Floats | None = None

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Pickle without `weights` if there are none: stored runs are found by this form's hash."""
        parts: Any = object.__reduce_ex__(self, protocol)
        make, arguments, *rest = parts
        return make, (arguments[:-1] if self.weights is None else arguments), *rest

    def subset(self, rows: Ints) -> "Samples":
        """Return some of the samples. Classes that none of them has are dropped."""
        labels, class_names = self.labels[rows], self.class_names
        if class_names is not None:
            present, labels = np.unique(labels, return_inverse=True)
            class_names = class_names[present]
        return self._replace(
            features=self.features[rows],
            labels=labels,
            class_names=class_names,
            places=[self.places[row] for row in rows],
            groups=None if self.groups is None else self.groups[rows],
            weights=None if self.weights is None else self.weights[rows],
        )

    @property
    def classes(self) -> int | None:
        """The number of classes, or None for a quantity."""
        return None if self.class_names is None else len(self.class_names)

    @classmethod
    def of(
        cls, features: Floats, labels: Any, names: list[str], task: str | None, where: str = ""
    ) -> "Samples":
        """Take the labels for classes or a quantity, and refuse labels that are neither."""
        try:
            values, numbers, counts = np.unique(labels, return_inverse=True, return_counts=True)
        except TypeError:
            raise InputError("The labels must be all numbers or all text.") from None
        values = np.array(values.tolist())  # numbers, even if they came as objects
        numeric = values.dtype.kind in "iufb"
        advice = "Name another column with --label." if where else "Are these the labels?"
        rest = names, list(enumerate(names)), range(1, len(features) + 1)
        if task == "regression" or (task is None and numeric and _is_quantity(values, counts)):
            if not numeric or len(values) < 2 or not np.isfinite(values).all():
                raise InputError(f"Regression needs finite numbers that vary{where}. {advice}")
            return cls(features, values[numbers].astype(np.float64), None, *rest)
        if not 2 <= len(values) <= max(2, len(features) // 2):
            raise InputError(
                f"The {len(features)} samples have {len(values)} distinct labels{where}. "
                f"Classification needs more than one class, of several samples each. {advice}"
            )
        return cls(features, numbers, values, *rest)


def _is_quantity(values: Any, counts: Any) -> bool:
    """Tell numbers that are too many, too finely graded or too rare to be the codes of classes."""
    if len(values) > max(2, counts.sum() // 2):
        return True
    if len(values) > 20 and counts.max() >= 10 * counts.min():
        return True
    return len(values) > 10 and bool(counts.min() == 1 or (values % 1).any())


def indicators(name: str, cells: Sequence[Any], categories: list[Any]) -> list[tuple[str, Floats]]:
    """Name and make a feature of 0 and 1 for each category, or one for two. None is missing."""
    values = np.array(cells, object)
    missing = np.array([cell is None for cell in cells])
    kept = categories[1:] if len(categories) == 2 else categories
    return [(f"{name}={each}", np.where(missing, np.nan, values == each)) for each in kept]


def from_arrays(
    data: Any, labels: Any, needs: Needs, groups: Any = None, weights: Any = None
) -> Samples:
    """Make samples of an array or a data frame. A frame's columns of text become categories.

    `groups` and `weights` have a value for each sample, or name a column of the frame.
    """
    require_single_labels(labels)
    data, groups = _split_off(data, groups, "group")
    data, weights = _split_off(data, weights, "weight")
    features, names, origins = _features(data)
    labels = _one_per_sample("label", labels, data, features.shape)
    faults = np.isinf(features) if needs.takes_missing else ~np.isfinite(features)
    if faults.any():
        row, column = np.argwhere(faults)[0]
        advice = " Leave such samples out, or use an estimator that takes missing values (NaN)."
        raise InputError(
            f"Feature {column} of sample {row} is {features[row, column]}."
            + (advice if np.isnan(features[row, column]) else "")
        )
    if groups is not None:
        groups = _one_per_sample("group", groups, data, features.shape)
    if weights is not None:
        weights = checked_weights(_one_per_sample("weight", weights, data, features.shape))
    samples = Samples.of(features, labels, names, needs.task)
    return samples._replace(origins=origins, groups=groups, weights=weights)


def require_single_labels(labels: Any) -> None:
    """Refuse labels that are records or have several columns, as survival labels do."""
    array = np.asarray(labels)
    is_table = array.ndim == 2 and min(array.shape) > 1
    of_pairs = array.dtype == object and array.size and isinstance(array.flat[0], tuple | list)
    if array.dtype.names or is_table or of_pairs:
        raise InputError(ONE_LABEL_ONLY)


def checked_weights(given: Any, where: str = "") -> Floats:
    """Return the samples' weights as numbers, or refuse them."""
    try:
        weights = np.array(given, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The weights{where} must be numbers.") from None
    faults = weights[~np.isfinite(weights) | (weights < 0)]
    if len(faults):
        raise InputError(f"The weights{where} must be finite and at least 0, not {faults[0]}.")
    if not weights.any():
        raise InputError(f"The weights{where} are all zero.")
    return weights


def _split_off(data: Any, given: Any, what: str) -> tuple[Any, Any]:
    """If `given` names a column, return the data without it, and the column."""
    if not isinstance(given, str):
        return data, given
    if given not in getattr(data, "columns", ()):
        raise InputError(f"The data have no column {given!r}. Give one {what} per sample.")
    return data[[each for each in data.columns if each != given]], data[given]


def _features(data: Any) -> tuple[Floats, list[str], list[tuple[int, str]]]:
    try:
        features = np.array(data.toarray() if hasattr(data, "toarray") else data, np.float64)
    except (TypeError, ValueError):
        if not hasattr(data, "iloc"):
            raise InputError(
                "The features must be a file's path, a pandas DataFrame or an array of numbers."
            ) from None
        return _features_of_frame(data)
    width = features.shape[1] if features.ndim == 2 else 0
    names = list(map(str, getattr(data, "columns", [f"x{k}" for k in range(width)])))
    return features, names, list(enumerate(names))


def _features_of_frame(frame: Any) -> tuple[Floats, list[str], list[tuple[int, str]]]:
    features, origins = [], []
    for k, (heading, column) in enumerate(frame.items()):
        encoded = _encoded(str(heading), column.astype(object).where(column.notna(), None).tolist())
        features += encoded
        origins += [(k, str(heading))] * len(encoded)
    names, values = zip(*features, strict=True)
    return np.column_stack(values), list(names), origins


def _encoded(name: str, cells: list[Any]) -> list[tuple[str, Floats]]:
    try:
        return [(name, np.array(cells, np.float64))]
    except (TypeError, ValueError):
        texts = [None if cell is None else str(cell) for cell in cells]
    categories = sorted({each for each in texts if each is not None}, key=alphabetical)
    if len(categories) > min(MOST_CATEGORIES, max(2, len(cells) // 2)):
        raise InputError(
            f"Column {name!r} does not hold numbers alone, and its {len(categories):,} values are "
            "too many for categories. Mend it, or leave it out."
        )
    return indicators(name, texts, categories)


def alphabetical(word: str) -> tuple[str, str]:
    """Return what words are sorted by."""
    return word.casefold(), word


def _in_order_of(data: Any, given: Any, what: str) -> Any:
    """Match a pandas Series with a data frame's rows, if they have one index in two orders."""
    if not (hasattr(data, "iloc") and hasattr(given, "iloc")) or data.index.equals(given.index):
        return given
    if not data.index.is_unique or len(data) != len(given) or set(data.index) != set(given.index):
        return given
    warnings.warn(
        f"The {what}s are in another order than the data, and are matched by their index. To "
        "match them by position, pass an array.",
        stacklevel=2,
    )
    return given.loc[data.index]


def _one_per_sample(what: str, given: Any, data: Any, shape: tuple[int, ...]) -> Any:
    """Return one value for each row of the `data`, whose features have the `shape`."""
    values = np.asarray(_in_order_of(data, given, what))
    values = values[:, 0] if values.shape[1:] == (1,) else values
    if len(shape) != 2 or 0 in shape or values.shape != shape[:1]:
        raise InputError(
            f"Features of shape {shape} and {what}s of shape {np.shape(given)} do not go "
            f"together. Give one row and one {what} per sample."
        )
    for row, value in enumerate(values):
        if value is None or str(value) in ("nan", "<NA>"):
            raise InputError(f"The {what} of sample {row} is missing.")
    return values
