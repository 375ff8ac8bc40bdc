"""The problem that a command line names, and the options that say how to read its data."""

import warnings
from itertools import groupby
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from .. import registry
from ..core.errors import InputError
from ..core.names import printable
from ..files.reading import Reading, ReadWarning
from .options import say

if TYPE_CHECKING:
    from ..problems.problem import Problem

_FROM_DATA = ("cn", "cd", "is", "fs")

Data = Annotated[
    Path | None, Option("--data", metavar="FILE", help="Your graph (CN, CD) or data set (IS, FS).")
]
Label = Annotated[
    str | None, Option("--label", metavar="COLUMN", help="Its labels: a heading, or from 1.")
]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="If it is not UTF-8 or UTF-16.")
]
Format = Annotated[
    str | None, Option("--format", metavar="NAME", help="Such as edges, adjacency, matrix or csv.")
]
Columns = Annotated[
    str | None, Option("--columns", metavar="A,B", help="An edge's two columns, or the features'.")
]
Header = Annotated[
    bool | None, Option("--header/--no-header", help="Whether its first row is a header.")
]
Ignore = Annotated[str | None, Option("--ignore", metavar="A,B", help="Columns to leave out.")]
DropIncomplete = Annotated[
    bool, Option("--drop-incomplete", help="Leave out rows with a missing value.")
]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="A workbook's sheet.")]
MatchCase = Annotated[
    bool | None, Option("--match-case/--ignore-case", help="Whether Aa and aa are two classes.")
]


class OwnData(NamedTuple):
    """The values of the options above."""

    data: Path | None = None
    label: str | None = None
    encoding: str | None = None
    format: str | None = None
    columns: str | None = None
    header: bool | None = None
    ignore: str | None = None
    drop_incomplete: bool = False
    sheet: str | None = None
    match_case: bool | None = None

    def given(self) -> dict[str, Any]:
        """Return the options that the user gave."""
        return {k: v for k, v in self._asdict().items() if v != self._field_defaults[k]}


def takes_data(name: str) -> bool:
    """Tell whether a name is CN, CD, IS or FS."""
    return registry.problem_key(name) in _FROM_DATA


def make_problem(
    name: str,
    own: OwnData,
    dim: int | None = None,
    sets: int | None = None,
    data_dir: Path | None = None,
) -> "Problem":
    """Make a registered problem, that of `file.py:name`, or one from data. Say what was read."""
    if takes_data(name):
        problem = _from_data(name, own)
    elif given := own.given():
        flag = next(iter(given)).replace("_", "-")
        raise InputError(f"--{flag} goes with CN, CD, IS or FS, not with {name}.")
    else:
        problem = _named(name, dim, sets, data_dir)
    if dim not in (None, problem.dim) or sets not in (None, len(problem.pareto_sets())):
        raise InputError(f"--dim and --sets are for SMMOP. {problem.name} has D = {problem.dim}.")
    if isinstance(problem.read, Reading):  # a user's class may have a `read` of its own
        say("\n".join(map(printable, str(problem.read).split("\n"))))
    return problem


def _named(name: str, dim: int | None, sets: int | None, data_dir: Path | None) -> "Problem":
    from ..experiments.paper import Instance
    from ..files.user_code import user_object
    from ..problems.adapters import as_problem

    if registry.is_file_reference(name):
        return as_problem(user_object(name))
    sizes = 100 if dim is None else dim, 4 if sets is None else sets
    return Instance.of(registry.problem_name(name), *sizes).build(data_dir)


def _from_data(name: str, own: OwnData) -> "Problem":
    from ..problems.community_detection import CommunityDetection
    from ..problems.critical_nodes import CriticalNodes
    from ..problems.feature_selection import FeatureSelection
    from ..problems.instance_selection import InstanceSelection

    kind, options = registry.problem_key(name), own.given()
    if own.data is None:
        papers = "" if kind == "fs" else f" The paper's instances are {name}1 and so on."
        raise InputError(f"{name} needs --data FILE.{papers}")
    classes = CriticalNodes, CommunityDetection, InstanceSelection, FeatureSelection
    with warnings.catch_warnings(action="ignore", category=ReadWarning):  # `read` says the same
        return classes[_FROM_DATA.index(kind)](options.pop("data"), **options)


def subsets_as_text(sets: list[dict[str, Any]], most: int = 5) -> list[str]:
    """Lay out feature subsets by size and then by error, with at most `most` of a size."""
    lines = [f"Feature subsets: {len(sets)}", "  features  CV error  held-out error  names"]
    ordered = sorted(sets, key=lambda each: (len(each["names"]), each["cv_error"]))
    for size, group in groupby(ordered, lambda each: len(each["names"])):
        alike = list(group)
        for each in alike[:most]:
            start = f"{size:>10}{each['cv_error']:>10.3f}{each['held_out_error']:>16.3f}  "
            names = ", ".join(map(printable, each["names"])) or "none"
            indents: dict[str, Any] = {
                "initial_indent": start,
                "subsequent_indent": " " * len(start),
            }
            lines.append(fill(names, 80, break_on_hyphens=False, **indents))
        if len(alike) > most:
            lines.append(f"{size:>10}  and {len(alike) - most} more; --json lists all")
    return lines
