"""A user's function, called on many solutions at once or on one at a time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .labels import LabelledValues, read_values, stacked

Function = Callable[[Floats], Any]

ONE_SOLUTION = "If it is written for one solution, pass vectorized=False to Problem.from_function."
EQUALITY_TOLERANCE = 1e-4  # as in pymoo, and in the CEC competitions


class Functions(NamedTuple):
    """What evaluates a problem. An equality holds where its value is within `tolerance` of 0."""

    objectives: Function
    constraints: Function | None = None
    equalities: Function | None = None
    tolerance: float | tuple[float, ...] = EQUALITY_TOLERANCE


@dataclass(frozen=True)
class UserFunction:
    """A function, and what messages call it."""

    function: Callable[[Any], Any]
    name: str
    vectorized: bool

    def __call__(self, decs: Floats) -> LabelledValues:
        """Return its values for (n, D) solutions."""
        function, name = self.function, self.name
        if self.vectorized:
            return read_returned(name, function(decs), decs[0], if_ragged=f" {ONE_SOLUTION}")
        rows = [read_returned(name, function(x.copy()), x, one_solution=True) for x in decs]
        for x, row in zip(decs, rows, strict=True):
            if row.numbers.ndim > 1 or row.numbers.size != rows[0].numbers.size:
                raise InputError(
                    f"{name} returned shape {np.atleast_1d(row.numbers).shape} for {describe(x)}. "
                    "With vectorized=False it must return a flat row, always of the same length."
                )
        return stacked(rows, f"what {name.lower()} returns")


def describe(x: Floats) -> str:
    """Show a sparse solution by its non-zero variables."""
    used = np.flatnonzero(x)
    if not len(used):
        return "the input with all variables 0"
    shown = ", ".join(f"x[{j}]={x[j]:.6g}" for j in used[:8])
    rest = f"{len(used) - 8} more non-zero" if len(used) > 8 else "the rest 0"
    return f"the input {shown}" + (f" ({rest})" if len(used) > 8 or len(used) < len(x) else "")


def read_returned(
    name: str, returned: Any, x: Floats, *, one_solution: bool = False, if_ragged: str = ""
) -> LabelledValues:
    """Return a copy of what a function returned for `x`, as numbers, or refuse it."""
    try:
        return read_values(returned, f"what {name.lower()} returns", one_solution=one_solution)
    except InputError:
        raise
    except (TypeError, ValueError):
        hint = if_ragged if isinstance(returned, list | tuple) else ""
    if isinstance(returned, tuple) and any(isinstance(each, Mapping) for each in returned):
        hint = (
            " Outputs that are not optimised are not supported: leave them out, and compute them "
            "from result.decs afterwards."
        )
    shown = " ".join(repr(returned).split())
    raise InputError(
        f"{name} returned {shown:.60} for {describe(x)}, which is not an array of real "
        f"numbers.{hint}"
    )


def refuse_booleans(values: LabelledValues, subject: str) -> LabelledValues:
    """Refuse constraints that are True or False. The `subject` begins the message."""
    if values.has_booleans:
        raise InputError(
            f"{subject} booleans, and True could mean either met or broken. Give numbers, which "
            "also tell how far off a solution is: 4 - x for the constraint x >= 4, and x - 4 for "
            "the equality x == 4."
        )
    return values


def read_tolerance(given: object) -> float | tuple[float, ...]:
    """Read `equality_tolerance`: one number, or one for each equality."""
    try:
        tolerance = read_values(given, "`equality_tolerance`", one_solution=True)
    except (TypeError, ValueError):
        tolerance = LabelledValues(np.array(np.nan))
    numbers = tolerance.numbers
    if tolerance.labels or numbers.ndim > 1 or not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise InputError(
            "`equality_tolerance` must be a number of at least 0, or a plain list with one for "
            f"each equality, not {given!r:.60}."
        )
    return tuple(numbers.tolist()) if numbers.ndim else float(numbers)


def excess(equalities: Floats, tolerance: float | tuple[float, ...]) -> Floats:
    """Turn the (n, K) values h of equalities into constraints: |h| - tolerance."""
    count = equalities.shape[1]
    if not count:
        return equalities
    if isinstance(tolerance, tuple) and len(tolerance) != count:
        raise InputError(
            f"`equality_tolerance` has length {len(tolerance)}, and the number of equalities is "
            f"{count}. Give one for each, or a single number."
        )
    return np.asarray(np.abs(equalities) - tolerance)
