"""Checks on what a user's functions return, with messages that show the input at fault."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import InputError, is_interrupt
from ..problems.function import (
    ONE_SOLUTION,
    Function,
    Functions,
    describe,
    excess,
    read_returned,
    refuse_booleans,
)
from ..problems.labels import LabelledValues, Labels, read_values

ROLES = ("objective", "constraint", "equality")
_FEW_OBJECTIVES = 10


class BatchPart(NamedTuple):
    """Some rows of a batch, and their variables."""

    rows: Ints
    decs: Floats
    #: Whether the functions may yet prove to be written for one solution.
    doubted: bool = False
    #: Whether to test that, by calling them once more.
    probe: bool = False


class PartValues(NamedTuple):
    """The values of some rows of a batch, and the cause if any of them failed."""

    rows: Ints
    objs: Floats
    cons: Floats
    equalities: Floats
    cause: str = ""
    #: The labels of the columns of the three arrays, where they had any.
    labels: tuple[Labels | None, ...] = (None, None, None)

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats]:
        """The three arrays, in the order of `ROLES`."""
        return self.objs, self.cons, self.equalities

    @property
    def good(self) -> Bools:
        """Which of the rows have finite values only."""
        return np.asarray(np.isfinite(np.hstack(self.arrays)).all(axis=1))

    def all_cons(self, tolerance: float | tuple[float, ...]) -> Floats:
        """Return the constraints as users see them, with the equalities as the last ones."""
        return np.hstack([self.cons, excess(self.equalities, tolerance)])


class Columns:
    """The numbers and labels of a run's objectives, constraints and equalities.

    The first values fix them, and later ones are put in the same order.
    """

    def __init__(self, objective_labels: Labels | None) -> None:
        self.counts: tuple[int, ...] | None = None
        self._labels: tuple[Labels | None, ...] = (objective_labels, None, None)

    def in_order(self, values: PartValues) -> PartValues:
        """Match labelled values by their labels, or refuse them."""
        if not any(values.labels):
            return values
        arrays, labels = [], []
        for k, (array, given) in enumerate(zip(values.arrays, values.labels, strict=True)):
            numbered = tuple(f"{'fgh'[k]}{number + 1}" for number in range(array.shape[1]))
            wanted = self._labels[k] or (numbered if set(given or ()) == set(numbered) else given)
            arrays.append(LabelledValues(array, given).in_order(wanted, f"the {ROLES[k]} values"))
            labels.append(wanted if given else None)
        objs, cons, equalities = arrays
        return PartValues(values.rows, objs, cons, equalities, values.cause, tuple(labels))

    def note(self, values: PartValues) -> None:
        """Learn what is not yet known from values that are in order."""
        self.counts = self.counts or tuple(array.shape[1] for array in values.arrays)
        if any(values.labels):
            pairs = zip(self._labels, values.labels, strict=True)
            self._labels = tuple(known or given for known, given in pairs)


class _RaisedError(InputError):
    """A function raised an exception, as opposed to returning something of the wrong form."""


@dataclass(frozen=True)
class Guard:
    """A problem's functions, called on copies of their input. This is what a worker gets.

    With `penalise`, a solution that fails gets values that are not finite. Otherwise it is an
    error, and with `blame` the rows are tried again one by one, to name the one that raised.
    """

    functions: Functions
    penalise: bool = False
    blame: bool = True

    def __call__(self, part: BatchPart) -> list[PartValues]:
        """Evaluate a part of a batch."""
        rows, decs, doubted, probe = part
        given = self.functions
        functions = given.objectives, given.constraints, given.equalities
        roles = list(zip(ROLES, functions, strict=True))
        try:
            outcomes = [self._values(role, function, decs, doubted) for role, function in roles]
        except _RaisedError as error:
            if not self.penalise:
                raise InputError(*error.args) from error.__cause__
            if len(rows) == 1:
                nothing = np.empty((1, 0))
                return [PartValues(rows, np.full((1, 1), np.nan), nothing, nothing, str(error))]
            alone = (BatchPart(rows[[k]], decs[[k]], doubted) for k in range(len(rows)))
            return [values for each in alone for values in self(each)]
        objs, cons, equalities = arrays = [values.numbers for values, _ in outcomes]
        if probe:
            for (role, function), array in zip(roles, arrays, strict=True):
                _require_vectorized(role, function, decs, array)
        cause = next((cause for _, cause in outcomes if cause), "")
        labels = tuple(values.labels for values, _ in outcomes)
        return [PartValues(rows, objs, cons, equalities, cause, labels)]

    def _values(
        self, role: str, function: Function | None, decs: Floats, doubted: bool
    ) -> tuple[LabelledValues, str]:
        """Return one row per solution, and what is wrong if any value is not finite."""
        if function is None:
            return LabelledValues(np.empty((len(decs), 0))), ""
        name = f"The {role} function"
        try:
            returned = function(decs.copy())
        except InputError:
            raise
        except Exception as error:
            if is_interrupt(error):
                raise
            culprit = self._culprit(function, decs, error)
            text = f"{name} raised {type(error).__name__} for {culprit}: {error}".rstrip(".: ")
            raise _RaisedError(f"{text}.{_hint(error, doubted)}") from error
        read = read_returned(name, returned, decs[0])
        if role != "objective":
            refuse_booleans(read, f"{name} returned")
        values = read.numbers[:, None] if read.numbers.shape == (len(decs),) else read.numbers
        is_table = values.ndim == 2 and len(values) == len(decs)
        if not is_table or (role == "objective" and not values.size):
            raise InputError(
                f"{name} returned shape {read.numbers.shape} for an input of shape {decs.shape}, "
                f"which is not one row per solution. {ONE_SOLUTION}"
            )
        cause = ""
        if not np.isfinite(values).all():
            row, column = np.argwhere(~np.isfinite(values))[0]
            value = "NaN" if np.isnan(values[row, column]) else "infinity"
            cause = f"{name} returned {value} in column {column} for {describe(decs[row])}."
        if cause and not self.penalise:
            raise InputError(
                f'{cause} To rank such solutions last, pass on_failure="penalise" '
                "(--on-failure penalise)."
            )
        return LabelledValues(values, read.labels), cause

    def _culprit(self, function: Function, decs: Floats, error: Exception) -> str:
        """Describe the first row that fails alone, and in the same way."""
        if len(decs) == 1:
            return describe(decs[0])
        for row in decs if self.blame and not self.penalise else ():
            try:
                function(row[None].copy())
            except Exception as alone:
                if type(alone) is type(error):
                    return describe(row)
        return f"an input of shape {decs.shape}"


def _hint(error: Exception, doubted: bool) -> str:
    """Return a sentence on the likely cause of an exception, if there is one."""
    hint = ""
    if isinstance(error, IndexError | TypeError) and re.search("indices|an integer", str(error)):
        hint = " Integer variables come as floats: use int() or .astype(int) on them."
    if doubted and isinstance(error, IndexError | TypeError | ValueError):
        hint += f" {ONE_SOLUTION}"
    return hint


def _require_vectorized(role: str, function: Function | None, decs: Floats, values: Floats) -> None:
    """Try another number of rows, if a function of one solution could have given this shape.

    Such a function takes the rows for variables. It returns a row per variable, or a row per
    objective that holds one number or D of them.
    """
    count, dim = decs.shape
    by_chance = count == dim or (count <= _FEW_OBJECTIVES and values.shape[1] in (1, dim))
    if function is None or not values.size or not by_chance:
        return
    probe = decs[np.arange(3 if count == 2 else 2) % count]
    try:
        shape = read_values(function(probe), role).numbers.shape
    except Exception as error:
        outcome = f"raised {type(error).__name__}"
    else:
        if shape[:1] == (len(probe),):
            return
        outcome = f"returned shape {shape}"
    raise InputError(
        f"The {role} function took an input of shape {decs.shape}, but {outcome} for "
        f"{len(probe)} of its rows. {ONE_SOLUTION}"
    )
