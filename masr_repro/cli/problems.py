"""The problem that a command line names, and the options that say how to read its data."""

import contextlib
import functools
import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from .. import registry
from ..core.errors import InputError
from ..core.wording import printable, split_list, wrapped
from ..files.input_file import DataSummary, ReadWarning
from .options import tell

if TYPE_CHECKING:
    from ..problems.problem import Problem

_FROM_DATA = {
    "cn": "CriticalNodes",
    "cd": "CommunityDetection",
    "is": "InstanceSelection",
    "fs": "FeatureSelection",
}

Encoding = Annotated[str | None, Option(metavar="NAME", help="If it is not UTF-8 or UTF-16.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet.")]


class DataOptions(NamedTuple):
    """The options of every command that makes a problem from a user's data."""

    data: Annotated[
        Path | None, Option(metavar="FILE", help="Your graph (CN, CD) or data set (IS, FS).")
    ] = None
    label: Annotated[
        str | None, Option(metavar="COLUMN", help="Its labels: a heading, from 1, or a file.")
    ] = None
    encoding: Encoding = None
    format: Annotated[
        str | None, Option(metavar="NAME", help="Such as edges, matrix or transposed.")
    ] = None
    columns: Annotated[
        str | None, Option(metavar="A,B", help="An edge's two columns, or the features'.")
    ] = None
    header: Annotated[bool | None, Option(help="Whether its first row is a header.")] = None
    ignore: Annotated[str | None, Option(metavar="A,B", help="Columns to leave out.")] = None
    drop_incomplete: Annotated[
        bool, Option("--drop-incomplete", help="Leave out rows with a missing value.")
    ] = False
    sheet: Sheet = None
    match_case: Annotated[
        bool | None, Option("--match-case/--ignore-case", help="Whether Aa and aa are two classes.")
    ] = None
    # From here on, for FS alone.
    task: Annotated[
        str | None, Option(metavar="KIND", help="FS: classification or regression.")
    ] = None
    groups: Annotated[
        str | None, Option(metavar="COLUMN", help="FS: subjects, whose rows stay together.")
    ] = None
    group_repeats: Annotated[bool | None, Option(help="FS: whether equal rows stay together.")] = (
        None
    )
    sample_weight: Annotated[
        str | None, Option(metavar="COLUMN", help="FS: the samples' weights.")
    ] = None
    scoring: Annotated[
        str | None, Option(metavar="NAME", help="FS: a scorer, such as roc_auc.")
    ] = None
    cv: Annotated[
        str | None, Option(metavar="K", help="FS: folds, or a splitter as file.py:name.")
    ] = None
    estimator: Annotated[
        str | None, Option(metavar="FILE:NAME", help="FS: scikit-learn's, as file.py:name.")
    ] = None
    always: Annotated[
        str | None, Option(metavar="A,B", help="FS: features that are in every subset.")
    ] = None
    max_features: Annotated[
        int | None, Option(metavar="K", help="FS: the largest size of a subset.")
    ] = None
    whole_categories: Annotated[
        bool, Option("--whole-categories", help="FS: choose a column's categories as one.")
    ] = False
    alpha: Annotated[
        float | None, Option(metavar="LEVEL", help="FS: the level of the tests [0.05].")
    ] = None

    def given(self) -> dict[str, Any]:
        """Return the options that the user gave."""
        return {k: v for k, v in self._asdict().items() if v != self._field_defaults[k]}

    def labels_file(self) -> Path | None:
        """Return the file that --label names, if there is one. It may name a column instead."""
        with contextlib.suppress(OSError):  # a heading may be too long for a file's name
            if self.label and Path(self.label).is_file():
                return Path(self.label)
        return None

    def code(self) -> dict[str, str]:
        """Return those that name an object of the user's, as file.py:name."""
        texts = {name: getattr(self, name) or "" for name in ("estimator", "scoring", "cv")}
        return {name: text for name, text in texts.items() if registry.is_file_reference(text)}


def with_data_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer a command's parameter `own` as the fields of `DataOptions`."""

    @functools.wraps(command)
    def gathering(**given: Any) -> None:
        own = DataOptions(*(given.pop(name) for name in DataOptions._fields))
        command(**given, own=own)

    fields = inspect.signature(DataOptions).parameters.values()
    parameters = [
        each.replace(kind=each.KEYWORD_ONLY)
        for parameter in inspect.signature(command).parameters.values()
        for each in (fields if parameter.name == "own" else [parameter])
    ]
    gathering.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return gathering


def takes_data(name: str) -> bool:
    """Tell whether a name is CN, CD, IS or FS."""
    return registry.problem_key(name) in _FROM_DATA


def make_problem(
    name: str,
    own: DataOptions,
    dim: int | None = None,
    sets: int | None = None,
    data_dir: Path | None = None,
) -> "Problem":
    """Make a registered problem, that of `file.py:name`, or one from data. Say what was read."""
    for option in DataOptions._fields[DataOptions._fields.index("task") :]:
        if option in own.given() and registry.problem_key(name) != "fs":
            raise InputError(f"--{option.replace('_', '-')} goes with FS, not with {name}.")
    if takes_data(name):
        problem = _from_data(name, own)
    elif own.given():
        flag = next(iter(own.given())).replace("_", "-")
        raise InputError(f"--{flag} goes with CN, CD, IS or FS, not with {name}.")
    else:
        problem = _named(name, dim, sets, data_dir)
    if dim not in (None, problem.dim) or sets not in (None, len(problem.pareto_sets())):
        raise InputError(
            f"{problem.name} does not come in that size; it has D = {problem.dim}. "
            "`masr-repro list` says which problems take --dim and --sets."
        )
    if isinstance(problem.read, DataSummary):  # a user's class may have a `read` of its own
        first, *notes = map(printable, str(problem.read).split("\n"))
        tell("\n".join([wrapped(first, indent=4), *(wrapped(n.strip(), "  ", 4) for n in notes)]))
    return problem


def _named(name: str, dim: int | None, sets: int | None, data_dir: Path | None) -> "Problem":
    from ..experiments.instances import Instance
    from ..files.user_code import user_object
    from ..problems.adapters import as_problem

    if registry.is_file_reference(name):
        return as_problem(user_object(name))
    sizes = 100 if dim is None else dim, 4 if sets is None else sets
    return Instance.of(registry.problem_name(name), *sizes).build(data_dir)


def _from_data(name: str, own: DataOptions) -> "Problem":
    import masr_repro

    from ..files.user_code import user_object

    kind, options = registry.problem_key(name), own.given()
    if own.data is None:
        papers = "" if kind == "fs" else f" The paper's instances are {name}1 and so on."
        raise InputError(f"{name} needs --data FILE.{papers}")
    options |= {option: user_object(text) for option, text in own.code().items()}
    if own.cv and own.cv.isdecimal():
        options["cv"] = int(own.cv)
    if own.always:
        options["always"] = split_list(own.always)
    if options.pop("whole_categories", False):
        options["together"] = "categories"
    with warnings.catch_warnings(action="ignore", category=ReadWarning):  # `read` says the same
        problem: Problem = getattr(masr_repro, _FROM_DATA[kind])(options.pop("data"), **options)
    return problem
