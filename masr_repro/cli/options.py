"""Options that several commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ..core.wording import printable
from ..experiments.arguments import DEFAULT_STORE as DEFAULT_STORE
from ..experiments.arguments import MOST_RUNS as MOST_RUNS
from ..experiments.arguments import failures
from ..experiments.arguments import open_store as open_store

if TYPE_CHECKING:
    from ..experiments.runs.runner import Tally

DEFAULT_OUT = Path("results")

Runs = Annotated[
    int | None,
    Option(min=1, max=MOST_RUNS, metavar="R", help="Use seeds 1 to R, and compute those missing."),
]
Problems = Annotated[str | None, Option(metavar="P,Q", help="Only these problems.")]
Dims = Annotated[str | None, Option(metavar="D,E", help="Only these numbers of variables.")]
StoreFolder = Annotated[
    Path, Option("--store", metavar="DIR", help="Where your runs are kept. Ours are read too.")
]
OutFolder = Annotated[Path, Option("--out", metavar="DIR", help="Where the files are written.")]
Jobs = Annotated[int | None, Option(min=1, metavar="J", help="Workers. By default one per core.")]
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


def tell(message: str) -> None:
    """Tell the user something, apart from the results on standard output."""
    print(*map(printable, message.split("\n")), sep="\n", file=sys.stderr)


@contextmanager
def resumable() -> Iterator[None]:
    """Turn Ctrl-C during a campaign into a note on how to carry on."""
    try:
        with redirect_stdout(sys.stderr):  # what a user's code prints is not our result
            yield
    except KeyboardInterrupt:
        tell("Interrupted. The finished runs are stored; repeat the command to carry on.")
        raise typer.Exit(130) from None


def exit_if_failed(tally: "Tally") -> None:
    """End with status 1 if any run failed."""
    if tally.failed:
        tell(failures(tally))
        raise typer.Exit(1)
