"""`masr-repro figures`."""

from typing import Annotated

from typer import Option

from ..core.errors import match_name
from ..experiments import arguments
from . import options as o


def figures(
    only: Annotated[str | None, Option(metavar="5,A1", help="Only these figures.")] = None,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
    jobs: o.Jobs = None,
) -> None:
    """Draw Figures 5-8 and A1-A4, by repeating each cell's median run."""
    from ..experiments.tables.samples import RunIndex
    from ..files.writing import require_writable_folder
    from ..paper.tables.figures import FIGURES, draw_figures

    names = arguments.listed(only, lambda name: match_name("figure", name, FIGURES)) or list(
        FIGURES
    )
    require_writable_folder(out / "figures")
    paths = draw_figures(names, RunIndex(o.open_store(store)), out / "figures", jobs)
    print(f"Wrote {', '.join(map(str, paths))}.")
