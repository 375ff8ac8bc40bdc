"""`masr-repro table` and `figures`: the paper's tables and figures."""

from typing import Annotated

from typer import Argument, Option

from ..core.errors import match_name
from ..experiments.arguments import listed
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
    fresh: Annotated[bool, Option("--fresh", help="Compute all anew. R is 30 by default.")] = False,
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
    from ..core.layout import is_taller_than_screen, say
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
    names = list(dict.fromkeys(path.stem for path in paths))
    is_one_table = len(names) <= 2  # and its twin against the true sets
    if is_one_table:
        own = ", ".join(str(path) for path in paths if path.stem == names[0])
        true = f", and {out / names[1]}.* against the true Pareto sets" if names[1:] else ""
        say(f"Wrote {own}{true}.")
    else:
        say(f"Wrote {len(paths)} files in {out}.")
    for line in made.account:
        say(line.lstrip(), indent=len(line) - len(line.lstrip()))
    if is_one_table and is_taller_than_screen(repr(made).count("\n") + 25):
        print()
        made.show(cells=False)  # again, since it has scrolled away
    o.exit_if_failed(made.tally)


def figures(
    only: Annotated[str | None, Option(metavar="5,A1", help="Only these figures.")] = None,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
    jobs: o.Jobs = None,
) -> None:
    """Draw Figures 5-8 and A1-A4, by repeating each cell's median run."""
    from ..experiments.tables.samples import RunIndex
    from ..files.writing import require_writable_folder
    from ..paper.figures import FIGURES, draw_figures

    names = listed(only, lambda name: match_name("figure", name, FIGURES)) or list(FIGURES)
    require_writable_folder(out / "figures")
    paths = draw_figures(names, RunIndex(o.open_store(store)), out / "figures", jobs)
    print(f"Wrote {', '.join(map(str, paths))}.")
