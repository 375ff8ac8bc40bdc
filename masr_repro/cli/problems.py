"""The problem that a command line names, and the options that say how to read its data."""

import warnings
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from .. import registry
from ..core.errors import InputError
from ..files.reading import Reading, ReadWarning
from ..names import printable, split_list
from .options import say

if TYPE_CHECKING:
    from ..problems.problem import Problem

_FROM_DATA = {
    "cn": "CriticalNodes",
    "cd": "CommunityDetection",
    "is": "InstanceSelection",
    "fs": "FeatureSelection",
}
_WHOLE_WORDS: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}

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
    str | None, Option("--format", metavar="NAME", help="Such as edges, matrix or transposed.")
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
Task = Annotated[
    str | None,
    Option("--task", metavar="KIND", help="FS: classification or regression."),
]
Groups = Annotated[
    str | None,
    Option("--groups", metavar="COLUMN", help="FS: subjects, whose rows stay together."),
]
Scoring = Annotated[
    str | None,
    Option("--scoring", metavar="NAME", help="FS: a scorer, such as roc_auc."),
]
Cv = Annotated[
    str | None, Option("--cv", metavar="K", help="FS: folds, or a splitter as file.py:name.")
]
Estimator = Annotated[
    str | None,
    Option("--estimator", metavar="FILE:NAME", help="FS: scikit-learn's, as file.py:name."),
]
Always = Annotated[
    str | None, Option("--always", metavar="A,B", help="FS: features that are in every subset.")
]
MaxFeatures = Annotated[
    int | None, Option("--max-features", metavar="K", help="FS: the largest size of a subset.")
]
WholeCategories = Annotated[
    bool, Option("--whole-categories", help="FS: choose a column's categories as one.")
]
Alpha = Annotated[
    float | None, Option("--alpha", metavar="LEVEL", help="FS: the level of the tests [0.05].")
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
    # From here on, for FS alone.
    task: str | None = None
    groups: str | None = None
    scoring: str | None = None
    cv: str | None = None
    estimator: str | None = None
    always: str | None = None
    max_features: int | None = None
    whole_categories: bool = False
    alpha: float | None = None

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
    for option in OwnData._fields[OwnData._fields.index("task") :]:
        if option in own.given() and registry.problem_key(name) != "fs":
            raise InputError(f"--{option.replace('_', '-')} goes with FS, not with {name}.")
    if takes_data(name):
        problem = _from_data(name, own)
    elif given := own.given():
        flag = next(iter(given)).replace("_", "-")
        raise InputError(f"--{flag} goes with CN, CD, IS or FS, not with {name}.")
    else:
        problem = _named(name, dim, sets, data_dir)
    if dim not in (None, problem.dim) or sets not in (None, len(problem.pareto_sets())):
        raise InputError(
            f"{problem.name} does not come in that size; it has D = {problem.dim}. "
            "`masr-repro list` says which problems take --dim and --sets."
        )
    if isinstance(problem.read, Reading):  # a user's class may have a `read` of its own
        for line in str(problem.read).split("\n"):
            say(fill(printable(line), 80, subsequent_indent="    ", **_WHOLE_WORDS))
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
    import masr_repro

    from ..files.user_code import user_object

    kind, options = registry.problem_key(name), own.given()
    if own.data is None:
        papers = "" if kind == "fs" else f" The paper's instances are {name}1 and so on."
        raise InputError(f"{name} needs --data FILE.{papers}")
    for option in ("estimator", "scoring", "cv"):
        if registry.is_file_reference(options.get(option, "")):
            options[option] = user_object(options[option])
    if own.cv and own.cv.isdecimal():
        options["cv"] = int(own.cv)
    if own.always:
        options["always"] = split_list(own.always)
    if options.pop("whole_categories", False):
        options["together"] = "categories"
    with warnings.catch_warnings(action="ignore", category=ReadWarning):  # `read` says the same
        problem: Problem = getattr(masr_repro, _FROM_DATA[kind])(options.pop("data"), **options)
    return problem
