"""Options that several commands share."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer
from typer import Option

from .. import registry
from ..core.errors import InputError, match_name
from ..core.names import printable, split_list

if TYPE_CHECKING:
    from ..experiments.paper import Instance
    from ..experiments.runner import Resources, Tally
    from ..experiments.store import Store
    from ..experiments.studies import Study
    from ..report.published import PaperTable

    Part = tuple[PaperTable, list[str], list[Instance]]

Item = TypeVar("Item")

DEFAULT_OUT = Path("results")
DEFAULT_STORE = DEFAULT_OUT / "runs"
STUDIES = "studies"  # the part of a store that holds the studies' runs

Runs = Annotated[
    int | None,
    Option(min=1, max=10_000, metavar="R", help="Use seeds 1 to R, and compute those missing."),
]
Problems = Annotated[str | None, Option(metavar="P,Q", help="Only these problems.")]
Dims = Annotated[str | None, Option(metavar="D,E", help="Only these numbers of variables.")]
StoreFolder = Annotated[
    Path, Option("--store", metavar="DIR", help="Where your runs are kept. Ours are read too.")
]
OutFolder = Annotated[Path, Option("--out", metavar="DIR", help="Where the files are written.")]
Jobs = Annotated[int | None, Option(min=1, metavar="J", help="Workers. By default one a core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
DataFolder = Annotated[
    Path | None, Option("--data-dir", metavar="DIR", help="The paper's data sets.")
]
ReferencePoint = Annotated[
    str | None,
    Option("--reference-point", metavar="X,Y", help="Score by the plain hypervolume up to here."),
]
ReferenceFront = Annotated[
    Path | None, Option("--reference-front", metavar="FILE", help="Score by IGD to these points.")
]


def listed(text: str | None, read: Callable[[str], Item]) -> list[Item] | None:
    """Read a comma-separated option; None if it was not given."""
    if text is None:
        return None
    if not (items := [read(item) for item in split_list(text)]):
        raise InputError("A filter is empty. Name at least one item, or leave the option out.")
    return list(dict.fromkeys(items))


def size(text: str) -> int:
    """Read one item of a list of sizes."""
    if not text.isdecimal():
        raise InputError(f"{text!r} is not a whole number. Write a list such as 100,200.")
    return int(text)


def reference_point(text: str | None) -> tuple[float, ...] | None:
    """Read --reference-point; None if it was not given."""
    if text is None:
        return None
    try:
        point = tuple(map(float, text.strip("()[] ").split(",")))
    except ValueError:
        point = (math.nan,)
    if not all(map(math.isfinite, point)):
        raise InputError(f"--reference-point takes finite numbers, as in 3,4.5, not {text!r}.")
    return point


def narrowed(
    papers: "list[PaperTable]", algorithms: str | None, problems: str | None, dims: str | None
) -> "list[Part]":
    """Apply the filters, and refuse an item that the tables do not have."""
    instances = [instance for paper in papers for instance in paper.instances]
    columns = [algorithm for paper in papers for algorithm in paper.algorithms]
    chosen = listed(algorithms, lambda name: match_name("column", name, columns)) or columns
    names, sizes = listed(problems, registry.problem_name), listed(dims, size)
    filters = (names, [i.problem for i in instances]), (sizes, [i.dim for i in instances])
    for asked, present in filters:
        for item in (item for item in asked or [] if item not in present):
            known = ", ".join(map(str, dict.fromkeys(present)))
            raise InputError(f"There is no row with {item}. The rows have {known}.")
    parts = []
    for paper in papers:
        rows = [
            i
            for i in paper.instances
            if i.problem in (names or [i.problem]) and i.dim in (sizes or [i.dim])
        ]
        kept = [algorithm for algorithm in paper.algorithms if algorithm in chosen]
        parts += [(paper, kept, rows)] if rows and kept else []
    if not parts:
        raise InputError("No cell passes all the filters together. Drop one of them.")
    return parts


def open_store(folder: Path, part: str = "") -> "Store":
    """Open the user's store, or a part of it, over the shipped runs."""
    from ..experiments.store import Store, shipped_folder

    return Store(folder / part, beneath=[shipped_folder() / part])


def say(message: str) -> None:
    """Tell the user something, apart from the results on standard output."""
    print(*map(printable, message.split("\n")), sep="\n", file=sys.stderr)


@contextmanager
def resumable() -> Iterator[None]:
    """Turn Ctrl-C during a campaign into a note on how to carry on."""
    try:
        yield
    except KeyboardInterrupt:
        say("Interrupted. The finished runs are stored; repeat the command to carry on.")
        raise typer.Exit(130) from None


def exit_if_failed(tally: "Tally") -> None:
    """End with status 1 if any run failed."""
    for job, why in tally.failed.items():
        say(f"{len(tally.failed)} runs failed and are left out. The first is {job}: {why}")
        raise typer.Exit(1)


def run_studies(
    studies: "dict[str, Study]", fresh: bool, store: Path, resources: "Resources"
) -> "Tally":
    """Compute the runs of some studies that the store lacks, or all of them anew."""
    from ..experiments.runner import complete, longest_first, recompute

    jobs = {(job.cell.setup, job.seed): job for study in studies.values() for job in study.jobs()}
    with resumable():
        stored = open_store(store, STUDIES)
        return (recompute if fresh else complete)(longest_first(jobs.values()), stored, resources)
