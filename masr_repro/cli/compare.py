"""`masr-repro compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .. import registry
from ..core.errors import InputError
from ..core.wording import counted, split_list
from ..experiments import arguments
from . import options as o
from . import problems as p

if TYPE_CHECKING:
    from collections.abc import Callable

    from matplotlib.figure import Figure

    from ..experiments.compare import Compared
    from ..experiments.instances import Instance


@p.with_data_options
def compare(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="ALGORITHM...",
            help="Ours, stored ones, NAME@REVISION, file.py:name, platemo:NAME or pymoo:NAME.",
        ),
    ] = None,
    algorithms: Annotated[str | None, Option(metavar="A,B", help="The same, as a list.")] = None,
    control: Annotated[
        str | None, Option(metavar="A", help="Test against this [the last].")
    ] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=X,Y", help="A column for each value.")
    ] = None,
    runs: o.Runs = None,
    problems: Annotated[
        str | None, Option(metavar="P,Q", help="Names, file.py:name, or CN, CD, IS, FS (--data).")
    ] = None,
    dims: o.Dims = None,
    sets: Annotated[str | None, Option(metavar="NP,NQ", help="Only these numbers of sets.")] = None,
    pop: Annotated[int | None, Option(min=1, metavar="N", help="Not the paper's N.")] = None,
    evals: Annotated[
        int | None, Option(min=1, metavar="FE", help="Not the paper's budget.")
    ] = None,
    metric: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help=f"{', '.join(registry.METRICS | registry.FURTHER_METRICS)}; an imported one, as "
            "NAME or NAME:min; or your function, as file.py:name:min or :max.",
        ),
    ] = None,
    reference_point: o.ReferencePoint = None,
    reference_front: o.ReferenceFront = None,
    statistic: Annotated[
        str, Option(metavar="NAME", help="mean, or median with the interquartile range.")
    ] = "mean",
    holm: Annotated[bool, Option("--holm", help="Correct the signs by Holm's method.")] = False,
    effect_size: Annotated[
        bool, Option("--effect-size", help="Show p and Vargha and Delaney's A.")
    ] = False,
    ranks: Annotated[
        Path | None, Option(metavar="FILE", help="Draw Friedman's ranks: .png, .pdf or .svg.")
    ] = None,
    convergence: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the metric over the evaluations.")
    ] = None,
    sweep: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the metric over the values of --set.")
    ] = None,
    *,
    own: p.DataOptions,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    data_dir: o.DataFolder = None,
) -> None:
    """Compare any algorithms on any problems; by default, all that are in your store."""
    from ..experiments import compare as comparing
    from ..experiments.tables.scoring import Front
    from ..files.results import read_front
    from ..files.writing import PICTURES, require_writable_file, require_writable_folder

    require_writable_folder(out)
    for path in filter(None, (ranks, convergence, sweep)):
        require_writable_file(path, PICTURES)
    front = None
    if reference_front:
        front = Front(str(reference_front), read_front(reference_front, own.encoding))
    with o.resumable():
        compared = comparing.compare(
            [*(names or []), *filter(None, [algorithms])],
            _with_data(problems, own, store, has_front=bool(front)),
            runs=runs,
            control=control,
            settings=dict(map(_values, settings or [])),
            dims=dims,
            sets=sets,
            pop_size=pop,
            max_evaluations=evals,
            metric=metric,
            reference_point=reference_point,
            reference_front=front,
            statistic=statistic,
            holm=holm,
            effect_size=effect_size,
            convergence=bool(convergence),
            store=store,
            workers=jobs,
            scheduler=scheduler,
            data_dir=data_dir,
        )
    if runs:
        o.tell(f"Computed {counted(len(compared.tally.computed), 'run')}, kept in {store}.")
    pictures = [
        (convergence, compared.plot_convergence),
        (sweep, compared.plot_sweep),
        (ranks, compared.plot_ranks),
    ]
    _report(compared, out, {path: draw for path, draw in pictures if path})
    o.exit_if_failed(compared.tally)


def _values(text: str) -> tuple[str, list[str]]:
    name, _, values = text.partition("=")
    if not split_list(values):
        raise InputError(f"--set takes NAME=VALUE or NAME=X,Y, not {text!r}.")
    return name.strip(), split_list(values)


def _with_data(
    problems: str | None, own: p.DataOptions, store: Path, has_front: bool
) -> "str | list[str | Instance] | None":
    """Put the problems that are read from --data in the place of CN, CD, IS and FS."""
    from ..experiments.own_problems import from_file
    from ..files.user_code import version_of

    names, options = arguments.listed(problems, str) or [], own.given()
    wanted = set(filter(p.takes_data, names))
    if wanted and not own.data:
        wanted -= {setup.problem for setup in o.open_store(store).setups()}
    if not wanted:
        unused = [name for name in options if not (name == "encoding" and has_front)]
        if unused:
            flag = unused[0].replace("_", "-")
            raise InputError(f"--{flag} goes with --problems CN, CD, IS or FS.")
        return problems

    def read(name: str) -> "Instance":
        problem = p.make_problem(name, own)
        code = {option: version_of(text) for option, text in own.code().items()}
        how = [registry.problem_key(name), options | {"data": None} | code]
        labels = own.labels_file() if problem.read and problem.read.label is None else None
        return from_file(problem, Path(own.data or ""), how, [labels] if labels else [])

    return [read(name) if name in wanted else name for name in names]


def _report(compared: "Compared", out: Path, pictures: "dict[Path, Callable[[], Figure]]") -> None:
    """Write the files, and then show the table, even if a picture is refused."""
    from ..core.layout import say
    from ..files.writing import write_figure

    paths = compared.save(out)
    try:
        for path, draw in pictures.items():
            paths.append(write_figure(path, draw()))
    finally:
        compared.show()
        say(f"Wrote {', '.join(map(str, paths))}.")
