"""Released runs of code that imports the user's own modules, whose rows say nothing of those.

One such run of a cell is repeated. If it ends alike, all are stored again as the present code's.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..store.rows import Row
from ..store.store import Store
from .jobs import Experiment, Job


def checks(cells: Iterable[Experiment], store: Store) -> list[Job]:
    """Return a run to repeat for each cell whose released runs are not known to be any code's."""
    jobs = []
    for cell in cells:
        if released := _released(cell, store):
            first = released[min(released)]
            twins = (
                row
                for row in store
                if row.setup[:8] == first.setup[:8] and row.seed == first.seed and row is not first
            )
            if not any(_is_later(row, first) and _alike(row, first, store) for row in twins):
                jobs.append(Job(cell, first.seed, traced=bool(store.trace(first))))
    return jobs


def adopt(cell: Experiment, store: Store) -> bool:
    """Take over a cell's released runs, if it has repeated the first. Tell whether it has."""
    released, runs = _released(cell, store), store.runs(cell.setup)
    first = min(released, default=None)
    if first not in runs or not _alike(released[first], runs[first], store):
        return False
    if rest := [row for seed, row in released.items() if seed not in runs]:
        store.extend(replace(row, setup=cell.setup, trace=store.trace(row)) for row in rest)
    return True


def _released(cell: Experiment, store: Store) -> dict[int, Row]:
    return store.runs(cell.released_setup) if cell.released_setup != cell.setup else {}


def _is_later(row: Row, released: Row) -> bool:
    """Tell whether a row's settings are the released ones with more in their sources."""
    then, now = released.setup.changes, row.setup.changes
    sources = {name: now[name].partition(".")[0] for name in now if name.endswith("source")}
    return {name: value for name, value in (now | sources).items() if value} == then


def _alike(one: Row, other: Row, store: Store) -> bool:
    """Compare all that both runs recorded, of which there must be something."""
    same = [one.scores[name] == other.scores[name] for name in one.scores.keys() & other.scores]
    if (a := store.trace(one)) and (b := store.trace(other)):
        same.append(len(a.fronts) == len(b.fronts) and all(map(np.array_equal, a.fronts, b.fronts)))
    return one.evaluations == other.evaluations and bool(same) and all(same)
