"""The error for bad input, and the checks that several layers need."""

import difflib
import numbers
import re
from collections.abc import Iterable
from typing import Any

#: Every objective and constraint of a solution whose evaluation failed, under
#: `on_failure="penalise"`. It is finite, and so is its square, so arithmetic on it stays safe.
FAILED = 2.0**400


class InputError(ValueError):
    """Something that the user supplied cannot be used. The message names the cause.

    Attributes
    ----------
    result
        If it stopped a run: a `Result` with the last whole population. None if there was none.

    Examples
    --------
    >>> import masr_repro as mr
    >>> try:
    ...     mr.SMMOP(9)
    ... except mr.InputError as error:
    ...     print(error)
    The SMMOP number must be at most 8, not 9.
    """

    result: Any = None


def is_interrupt(error: BaseException | None) -> bool:
    """Tell Ctrl-C, which arrives wrapped in a SystemError when it lands as a kernel returns."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


def whole_number(name: str, value: object, least: int, most: int = 2**53) -> int:
    """Return `value` as an int, or refuse it. Whole floats such as 2.5e5 pass."""
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number: int = int(value)  # type: ignore[call-overload]
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}.")
    if number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}.")
    return number


def fold(name: str) -> str:
    """Reduce a name to what tells it apart: letter case, `-`, `_` and spaces do not."""
    return re.sub(r"[-_\s]", "", name).lower()


def match_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Return the known spelling of `name`, or refuse it and suggest the nearest one."""
    spellings = {fold(each): each for each in known}
    if fold(name) in spellings:
        return spellings[fold(name)]
    nearest = difflib.get_close_matches(fold(name), spellings, n=1, cutoff=0.4)
    hint = f" Did you mean {spellings[nearest[0]]}?" if nearest else ""
    raise InputError(
        f"Unknown {kind} {name!r}.{hint} Known: {', '.join(spellings.values()) or 'none'}."
    )
