"""`masr-repro table`."""

from typing import Annotated

from typer import Argument, Option

from . import options as o


def table(
    number: Annotated[str, Argument(help="1 to 7, A1 to A8, `appendix` or `all`.")],
    added: Annotated[
        list[str] | None,
        Option(
            "--with", metavar="A", help="Add a column, such as file.py:name, and test against it."
        ),
    ] = None,
    runs: o.Runs = None,
    algorithms: Annotated[str | None, Option(metavar="A,B", help="Only these columns.")] = None,
    problems: o.Problems = None,
    dims: o.Dims = None,
    metric: Annotated[
        str | None, Option(metavar="NAME", help="Not the table's own metric.")
    ] = None,
    fresh: Annotated[bool, Option("--fresh", help="Reuse nothing. R is 30 unless given.")] = False,
    no_check: Annotated[bool, Option("--no-check", help="Do not recompute a few runs.")] = False,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    data_dir: o.DataFolder = None,
) -> None:
    """Make one of the paper's tables from stored runs, beside the published values.

    A column that --with adds runs 30 times with the paper's settings, unless --runs is given.
    Without --with, --runs or --fresh, only a few stored runs are computed again, as a check.
    """
    from ..experiments.tables.terminal import is_taller_than_screen, say
    from ..files.writing import require_writable_folder
    from ..paper import table as paper_tables

    require_writable_folder(out)
    with o.resumable():
        made = paper_tables.table(
            number,
            with_=added,
            runs=runs,
            algorithms=algorithms,
            problems=problems,
            dims=dims,
            metric=metric,
            fresh=fresh,
            check=not no_check,
            store=store,
            workers=jobs,
            scheduler=scheduler,
            data_dir=data_dir,
        )
    paths = made.save(out)
    made.show()
    stems = [f"{out / stem}.*" for stem in dict.fromkeys(path.stem for path in paths[3:])]
    if len(stems) > 1:
        say(f"Wrote {len(paths)} files in {out}.")
    else:
        true = "".join(f", and {stem} against the true Pareto sets" for stem in stems)
        say(f"Wrote {', '.join(map(str, paths[:3]))}{true}.")
    for line in made.account:
        say(line.lstrip(), indent=len(line) - len(line.lstrip()))
    if len(stems) <= 1 and is_taller_than_screen(repr(made).count("\n") + 25):
        print()
        made.show(cells=False)  # again, since it has scrolled away
    o.exit_if_failed(made.tally)
