"""`compare`: any algorithms on any problems."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ..core.errors import InputError, match_name
from ..files.fronts import read_front
from ..problems.metrics.metric import as_points
from . import arguments as a
from .chosen_problems import choose_problems
from .results import Results
from .runs.runner import Tally, adopt_released, complete, longest_first
from .tables.columns import Wish, Wishes, choose_columns
from .tables.comparison import Comparison, Filters
from .tables.comparison_table import Scored, comparison_table, scored
from .tables.remarks import misses_the_optimum
from .tables.render import show, show_overall, text_table
from .tables.scoring import Crashes, Front, Scoring
from .tables.tables import ResultTable, Style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RunsFailed(ChildProcessError):
    """So many runs raised an error that there is no table."""


@dataclass(repr=False, eq=False)
class Compared(Results):
    """A comparison's table, and its pictures."""

    _table: ResultTable
    _rows: Scored

    def plot_ranks(self) -> "Figure":
        """Draw the mean ranks, with Nemenyi's critical difference."""
        from .tables.comparison_plots import plot_ranks

        return plot_ranks(self._table)

    def plot_convergence(self) -> "Figure":
        """Draw the metric over the evaluations. It needs `compare(..., convergence=True)`."""
        from .tables.comparison_plots import plot_convergence

        return plot_convergence(self._table, self._rows)

    def show(self) -> None:
        """Print how each column did, and then the table."""
        if len(self._table.rows) > 1 and len(self._table.columns) > 1:
            show_overall(self._table)
        show(text_table(self._table))


@a.naming_keywords
def compare(
    algorithms: Wish | Wishes | None = None,
    problems: Any = None,
    *,
    runs: int | None = None,
    control: Wish | None = None,
    settings: Mapping[str, object] | None = None,
    dims: a.Sizes = None,
    sets: a.Sizes = None,
    pop_size: int | None = None,
    max_evaluations: int | None = None,
    metric: str | None = None,
    reference_point: str | Iterable[float] | None = None,
    reference_front: a.Folder | ArrayLike | Front | None = None,
    statistic: str = "mean",
    holm: bool = False,
    effect_size: bool = False,
    convergence: bool = False,
    store: a.Folder = a.DEFAULT_STORE,
    workers: int | None = None,
    scheduler: str | None = None,
    data_dir: a.Folder | None = None,
) -> Compared:
    """Make the paper's kind of table for any algorithms on any problems.

    Parameters
    ----------
    algorithms
        Names, `Algorithm` objects or classes; or a dict of those by their headings. By default,
        all that are in the store.
    problems
        Names, or problems as `minimize` takes them. By default those on which your own algorithms
        have runs, or with `runs` SMMOP1-8.
    runs
        Use seeds 1 to `runs`, and compute those that the store lacks. Without it, nothing is
        computed.
    control
        The column that the others are tested against. The last by default.
    settings
        Values by setting, as in `{"acc": [0.2, 0.4]}`. Each combination makes a column.
    dims, sets
        The numbers of variables and of Pareto sets of the named problems.
    pop_size, max_evaluations
        In place of each problem's usual ones.
    metric
        One of ours, or an imported one. By default the first that the most cells have.
    reference_point, reference_front
        Score by the plain hypervolume up to a point, or by IGD to a file or an array of points.
    statistic, holm, effect_size
        "mean" or "median"; Holm's correction of the signs; p and Vargha and Delaney's A.
    convergence
        Keep the metric along each run, for `plot_convergence`.
    store
        The folder of your runs. The shipped runs are read too.
    workers, scheduler
        The number of processes, by default one per core; or the address of a Dask scheduler.
    data_dir
        Where the paper's data sets are.

    Returns
    -------
    Compared
        A table that shows itself in a notebook, with `to_pandas`, `to_latex`, `save`, `plot_ranks`
        and `plot_convergence`.

    Examples
    --------
    >>> table = compare(["SparseEA", "MP-MMEA"], "SMMOP1", dims=100, sets=4, metric="igd")
    >>> table.to_pandas()[["algorithm", "runs"]].values.tolist()
    [['SparseEA', 30], ['MP-MMEA', 30]]
    """
    runs, resources = a.count("runs", runs, a.MOST_RUNS), a.resources(workers, scheduler, data_dir)
    median = match_name("statistic", statistic, ("mean", "median")) == "median"
    stored = a.open_store(store)
    scoring = Scoring(stored, metric, a.reference_point(reference_point), _front(reference_front))
    wishes = algorithms if isinstance(algorithms, Mapping) else a.several(algorithms)
    values = {name: a.several(each) for name, each in (settings or {}).items()}
    columns = choose_columns(stored, wishes, control, values)
    names, own = choose_problems(problems, {s.problem for s in stored.setups()}, resources.data_dir)
    effort = a.count("pop_size", pop_size), a.count("max_evaluations", max_evaluations)
    filters = Filters(names, a.listed(dims, a.size), a.listed(sets, a.size), *effort, own)
    comparison = Comparison(stored, columns, filters, runs, whole_folder=not wishes)
    tally = Tally()
    if runs:
        jobs = scoring.jobs(comparison.experiments(), runs, curves=convergence)
        tally = complete(longest_first(jobs), stored, resources)
    else:
        adopt_released(comparison.experiments(), stored, resources)
    try:
        rows = scored(comparison.rows(), columns, scoring, Crashes(tally.failed))
    except InputError:
        if tally.failed:
            raise RunsFailed(a.failures(tally)) from None
        raise
    table = comparison_table(rows, columns, scoring, Style(median, holm, effect_size))
    if misses_the_optimum(table):
        warnings.warn(
            "This ranks by PlatEMO's IGDX, whose reference set on SMMOP is not the optimum. The "
            "metric igdx_true measures against the optimal solutions.",
            stacklevel=3,
        )
    return Compared([table], tally, table, rows)


def _front(given: a.Folder | ArrayLike | Front | None) -> Front | None:
    if given is None or isinstance(given, Front):
        return given
    if isinstance(given, str | PathLike):
        return Front(str(given), read_front(Path(given)))
    return Front("the given front", as_points("reference_front", given))
