"""Checks on what a user's functions return, with messages that show the input at fault."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import InputError, is_interrupt
from ..problems.function import ONE_SOLUTION, Function, as_numbers, describe

_FEW_OBJECTIVES = 10


class BatchPart(NamedTuple):
    """Some rows of a batch, and their variables.

    `doubted` says that the functions may yet prove to be written for one solution, and `probe`
    asks for a test of that.
    """

    rows: Ints
    decs: Floats
    doubted: bool = False
    probe: bool = False


class Piece(NamedTuple):
    """The values of some rows of a batch, and the cause if any of them failed."""

    rows: Ints
    objs: Floats
    cons: Floats
    cause: str = ""

    @property
    def good(self) -> Bools:
        """Which of the rows have finite values only."""
        return np.asarray(np.isfinite(np.hstack([self.objs, self.cons])).all(axis=1))


class _RaisedError(InputError):
    """A function raised an exception, as opposed to returning something of the wrong form."""


@dataclass(frozen=True)
class Guard:
    """A problem's functions, called on copies of their input. This is what a worker gets.

    With `penalise`, a solution that fails gets values that are not finite. Otherwise it is an
    error, and with `blame` the rows are tried again one by one, to name the one that raised.
    """

    objectives: Function
    constraints: Function | None
    row_by_row: bool
    penalise: bool = False
    blame: bool = True

    def __call__(self, part: BatchPart) -> list[Piece]:
        """Evaluate a part of a batch."""
        rows, decs, doubted, probe = part
        try:
            objs, cause = self._values("objective", self.objectives, decs, doubted)
            cons, other_cause = self._values("constraint", self.constraints, decs, doubted)
        except _RaisedError as error:
            if not self.penalise:
                raise InputError(*error.args) from error.__cause__
            if len(rows) == 1:
                return [Piece(rows, np.full((1, 1), np.nan), np.empty((1, 0)), str(error))]
            alone = (BatchPart(rows[[k]], decs[[k]], doubted) for k in range(len(rows)))
            return [piece for each in alone for piece in self(each)]
        if probe:
            _require_vectorized("objective", self.objectives, decs, objs)
            _require_vectorized("constraint", self.constraints, decs, cons)
        return [Piece(rows, objs, cons, cause or other_cause)]

    def _values(
        self, role: str, function: Function | None, decs: Floats, doubted: bool
    ) -> tuple[Floats, str]:
        """Return one row per solution, and what is wrong if any value is not finite."""
        if function is None:
            return np.empty((len(decs), 0)), ""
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
            misfit = doubted and isinstance(error, IndexError | TypeError | ValueError)
            raise _RaisedError(f"{text}. {ONE_SOLUTION}" if misfit else f"{text}.") from error
        values = as_numbers(name, returned, decs[0])
        if values.shape == (len(decs),):
            values = values[:, None]
        if (
            values.ndim != 2
            or len(values) != len(decs)
            or (role == "objective" and not values.size)
        ):
            raise InputError(
                f"{name} returned shape {np.shape(returned)} for an input of shape {decs.shape}, "
                f"which is not one row per solution. {ONE_SOLUTION}"
            )
        if np.isfinite(values).all():
            return values, ""
        row, column = np.argwhere(~np.isfinite(values))[0]
        value = "NaN" if np.isnan(values[row, column]) else "infinity"
        cause = f"{name} returned {value} in column {column} for {describe(decs[row])}."
        if not self.penalise:
            raise InputError(
                f'{cause} To rank such solutions last, pass on_failure="penalise" '
                "(--on-failure penalise)."
            )
        return values, cause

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
        shape = np.shape(function(probe))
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
