"""`masr-repro import`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.errors import InputError
from ..core.wording import counted, mention, printable, wrapped
from ..experiments import arguments
from . import options as o
from .problems import Encoding, Sheet

_LISTED = {"setting": "settings", "population": "pop_size", "budget": "max_evaluations"}


def import_runs(
    paths: Annotated[
        list[Path],
        Argument(
            metavar="PATH...",
            help="PlatEMO's .mat files or folders, or CSV or .xlsx tables of scores.",
        ),
    ],
    name: Annotated[
        str | None, Option("--as", metavar="NAME", help="The algorithm's name.")
    ] = None,
    sets: Annotated[int | None, Option(min=1, metavar="NP", help="SMMOP's np.")] = None,
    metric: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A wide table's metric. One of your own is NAME:min or :max. It may be repeated.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="HEADING=ROLE",
            help="What a table's column is: algorithm, problem, run, setting, ignore, or a metric "
            "such as hv or cost:min. Also iteration, metric (their names), value, M, D, np, N, "
            "budget, evaluations. It may be repeated.",
        ),
    ] = None,
    pop: Annotated[int | None, Option(min=1, metavar="N", help="The runs' population.")] = None,
    evals: Annotated[int | None, Option(min=1, metavar="FE", help="The runs' budget.")] = None,
    reference_point: o.ReferencePoint = None,
    reference_front: o.ReferenceFront = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    store: o.StoreFolder = o.DEFAULT_STORE,
) -> None:
    """Bring outside runs into a store, marked with their origin. If one is refused, all are."""
    from ..experiments.imports import new_rows, read_runs
    from ..experiments.imports.outside import Hints, Notes
    from ..experiments.store import Store
    from ..experiments.store.rows import metric_of
    from ..files.writing import require_writable_folder

    hints = Hints(
        algorithm=name,
        sets=sets,
        encoding=encoding,
        metrics=tuple(arguments.listed(metric, str) or ()),
        pop_size=pop,
        max_evaluations=evals,
        reference_point=arguments.reference_point(reference_point),
        reference_front=reference_front,
        sheet=sheet,
        columns=dict(map(_role, column or [])),
    )
    notes, stored = Notes(), Store(store)
    rows = read_runs(paths, hints, notes)
    fresh = new_rows(rows, stored)
    require_writable_folder(store)
    stored.extend(fresh)
    for note in notes.lines():
        o.tell(printable(note))
    old = len({(row.setup, row.seed) for row in rows}) - len(fresh)
    print(f"Imported {counted(len(fresh), 'run')} into {store}; {old:,} were there already.")
    for algorithm, count in Counter(row.setup.algorithm for row in fresh).items():
        runs = [row for row in fresh if row.setup.algorithm == algorithm]
        parts = [mention("problem", dict.fromkeys(row.setup.problem for row in runs), 4)]
        found = dict.fromkeys(metric_of(key) for row in runs for key in row.scores)
        for word, more in (("lower", False), ("higher", True)):
            titles = [each.title for each in found if each.more_is_better == more]
            if titles:
                parts.append(f"{mention('metric', titles)} ({word} is better)")
        for kind, field in _LISTED.items():
            values = sorted(filter(None, {getattr(row.setup, field) for row in runs}))
            if values:
                parts.append(mention(kind, values, 4))
        text = printable(f"{algorithm}: {count:,}; {'; '.join(parts)}")
        print(wrapped(text, "  ", indent=6))


def _role(text: str) -> tuple[str, str]:
    heading, equals, role = text.rpartition("=")
    if not (equals and role.strip()):
        raise InputError(f"--column takes HEADING=ROLE, as in solver=algorithm, not {text!r}.")
    return heading.strip(), role.strip()
