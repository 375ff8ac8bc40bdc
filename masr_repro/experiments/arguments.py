"""Reading what a caller gives: one item or several, as text or as objects."""

import functools
import math
import re
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from ..core.errors import InputError, whole_number
from ..core.wording import counted, split_list

if TYPE_CHECKING:
    from .runs.runner import Resources, Tally
    from .store import Store

Item = TypeVar("Item")
Arguments = ParamSpec("Arguments")
Folder = str | PathLike[str]
Sizes = int | str | Iterable[int] | None

DEFAULT_STORE = Path("results", "runs")
MOST_RUNS = 10_000
_FLAG = re.compile(
    r"(?<!\S)--(runs|metric|reference-point|reference-front|problems|store|fresh|with|evals|pop|"
    r"scheduler|data-dir|set)\b"
)
_KEYWORDS = {"evals": "max_evaluations", "pop": "pop_size", "with": "with_", "set": "settings"}


def several(given: Any) -> list[Any]:
    """Return one item or several as a list."""
    if given is None:
        return []
    alone = isinstance(given, str | type) or not isinstance(given, Iterable)
    return [given] if alone else list(given)


def listed(given: Any, read: Callable[[Any], Item]) -> list[Item] | None:
    """Read a filter, whose texts may be comma-separated; None if it was not given."""
    if given is None:
        return None
    parts = (split_list(each) if isinstance(each, str) else [each] for each in several(given))
    items = [read(item) for part in parts for item in part]
    if not items:
        raise InputError("A filter is empty. Name at least one item, or leave the option out.")
    return list(dict.fromkeys(items))


def size(given: object) -> int:
    """Read one item of a list of sizes."""
    if not isinstance(given, str):
        return whole_number("A size", given, 0)
    if not given.isdecimal():
        raise InputError(f"{given!r} is not a whole number. Write a list such as 100,200.")
    return int(given)


def count(name: str, given: object, most: int = 2**53) -> int | None:
    """Read a positive whole number; None if it was not given."""
    return None if given is None else whole_number(name, given, 1, most)


def name_of(given: object) -> str:
    """Return a name, or that of an algorithm or a problem."""
    name = getattr(given, "name", given)
    if not isinstance(name, str):
        raise InputError(f"{given!r:.60} is not a name, an algorithm or a problem.")
    return name


def reference_point(given: str | Iterable[float] | None) -> tuple[float, ...] | None:
    """Read a reference point; None if it was not given."""
    if given is None:
        return None
    try:
        parts = given.strip("()[] ").split(",") if isinstance(given, str) else several(given)
        point = tuple(map(float, parts))
    except (TypeError, ValueError):
        point = ()
    if not (point and all(map(math.isfinite, point))):
        raise InputError(f"--reference-point takes finite numbers, as in 3,4.5, not {given!r}.")
    return point


def open_store(folder: Folder, part: str = "") -> "Store":
    """Open the user's store, or a part of it, over the shipped runs."""
    from .store import Store, shipped_folder

    return Store(Path(folder).expanduser() / part, beneath=[shipped_folder() / part])


def resources(workers: int | None, scheduler: str | None, data_dir: Folder | None) -> "Resources":
    """Read what a campaign may use."""
    from .runs.runner import Resources

    return Resources(count("workers", workers), scheduler, Path(data_dir) if data_dir else None)


def failures(tally: "Tally") -> str:
    """Say that runs failed, and why the first did."""
    job, why = next(iter(tally.failed.items()))
    return f"{counted(len(tally.failed), 'run')} failed. The first is {job}: {why}"


def in_python(text: str) -> str:
    """Spell the command line's flags in a message as keywords.

    >>> in_python("Raise --evals, or give --reference-point.")
    'Raise max_evaluations=, or give reference_point=.'
    """
    return _FLAG.sub(lambda flag: _KEYWORDS.get(flag[1], flag[1].replace("-", "_")) + "=", text)


def naming_keywords(function: Callable[Arguments, Item]) -> Callable[Arguments, Item]:
    """Add the keywords to an error that names flags. A traceback shows them, and a command not."""

    @functools.wraps(function)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Item:
        try:
            return function(*arguments, **keywords)
        except InputError as error:
            for flag in dict.fromkeys(found[0] for found in _FLAG.finditer(str(error))):
                error.add_note(f"In Python, {flag} is {in_python(flag)}")
            raise

    return wrapper
