"""Values that come with labels, such as a DataFrame, a Series or a dict, put in order by them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.wording import name_list

Labels = tuple[str, ...]


@dataclass(slots=True)
class LabelledValues:
    """Numbers, the labels of their last axis if they had any, and whether any was a boolean."""

    numbers: Floats
    labels: Labels | None = None
    has_booleans: bool = False

    def in_order(self, wanted: Labels | None, what: str) -> Floats:
        """Return the numbers in the order of the labels `wanted`, if both sides have labels."""
        if self.labels is None or wanted is None:
            return self.numbers
        return np.ascontiguousarray(self.numbers[..., order_of(self.labels, wanted, what)])


def keys_of(given: Any) -> list[Any] | None:
    """Return a table's headings, a Series' index, a dict's keys or a named tuple's fields."""
    if isinstance(given, np.ndarray | list | float):
        return None
    if isinstance(given, Mapping):
        return list(given)
    if hasattr(given, "columns"):
        return list(given.columns)
    if is_series(given):
        return list(given.index)
    return list(given._fields) if hasattr(given, "_fields") else None


def labels_of(given: Any) -> Labels | None:
    """Return the keys as text. Whole numbers name nothing: pandas gives them unasked."""
    keys = keys_of(given)
    if keys is None or all(isinstance(key, Integral) for key in keys):
        return None
    return tuple(map(str, keys))


def is_series(given: object) -> bool:
    """Tell a Series, without importing pandas."""
    return hasattr(given, "iloc") and not hasattr(given, "columns")


def order_of(labels: Sequence[str], wanted: Sequence[str], what: str) -> list[int]:
    """Return the place among `labels` of each that is `wanted`, or refuse labels that differ."""
    if tuple(labels) == tuple(wanted):
        return list(range(len(wanted)))
    places, known = {label: k for k, label in enumerate(labels)}, set(wanted)
    faults = []
    unknown = [label for label in places if label not in known]
    missing = [label for label in wanted if label not in places]
    if unknown:
        faults.append(f"unknown: {_listed(unknown)}")
    if missing:
        faults.append(f"missing: {_listed(missing)}")
    if len(places) < len(labels) or len(known) < len(wanted):
        faults.append("one stands twice")
    if faults:
        raise InputError(
            f"The labels of {what} must be {_listed(wanted)}, in any order ({'; '.join(faults)}). "
            "Rename them, or give a plain array in that order."
        )
    return [places[label] for label in wanted]


def read_values(given: Any, what: str, *, one_solution: bool = False) -> LabelledValues:
    """Read the values of one solution, or of many. A masked or missing one becomes NaN.

    Anything but real numbers raises a `TypeError` or a `ValueError`.
    """
    if isinstance(given, LabelledValues):
        return given
    if _is_plain(given):
        return LabelledValues(np.array(given, dtype=np.float64, order="C"))
    labels = labels_of(given) if one_solution or not is_series(given) else None
    if labels and isinstance(given, Mapping | tuple):
        entries = given.values() if isinstance(given, Mapping) else given
        columns = [read_values(entry, what) for entry in entries]
        numbers = np.stack([column.numbers for column in columns], axis=-1)
        return LabelledValues(numbers, labels, any(column.has_booleans for column in columns))
    is_list = isinstance(given, list | tuple)
    if is_list and not one_solution and any(map(_is_more_than_numbers, given)):
        return stacked([read_values(row, what, one_solution=True) for row in given], what)
    if given is None or np.iscomplexobj(given):
        raise TypeError("not real numbers")
    cells = np.array(given, dtype=object) if is_list else np.asarray(given)
    has_booleans = cells.dtype == np.bool_
    if cells.dtype == object:
        has_booleans = any(isinstance(cell, bool | np.bool_) for cell in cells.flat)
    if hasattr(given, "isna"):
        given = np.where(given.isna(), np.nan, cells)
    numbers = np.array(given, dtype=np.float64, order="C")
    if isinstance(given, np.ma.MaskedArray):
        numbers[np.ma.getmaskarray(given)] = np.nan
    return LabelledValues(numbers, labels, has_booleans)


def stacked(rows: Sequence[LabelledValues], what: str) -> LabelledValues:
    """Join the values of single solutions, in the order of the first labels among them."""
    labels = next((row.labels for row in rows if row.labels), None)
    numbers = np.array([row.in_order(labels, what).ravel() for row in rows])
    return LabelledValues(numbers, labels, any(row.has_booleans for row in rows))


def _is_plain(given: object) -> bool:
    """Tell the usual case, which is read at once: floats without labels."""
    if type(given) is tuple or type(given) is list:
        return all(isinstance(each, float) for each in given)
    return isinstance(given, float) or (type(given) is np.ndarray and given.dtype == np.float64)


def _is_more_than_numbers(row: object) -> bool:
    return isinstance(row, np.ma.MaskedArray) or labels_of(row) is not None


def _listed(labels: Sequence[str]) -> str:
    return " ".join(name_list(map(repr, labels), 6).split())
