"""`compare`: any algorithms on any problems."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ..core.errors import InputError, match_name
from ..files.results import read_front
from ..problems.metrics import as_points
from . import arguments as a
from .own_problems import choose_problems, row_headings
from .results import Results
from .runs.runner import Tally, adopt_released, complete, longest_first
from .store.rows import metric_of
from .tables import ResultTable, Style
from .tables.columns import Column, Wish, Wishes, choose_columns, column_headings
from .tables.comparison import Comparison, Filters
from .tables.remarks import add_comparison_remarks, misses_the_optimum
from .tables.render import show, show_overall, text_table
from .tables.scoring import Crashes, Front, MetricWish, ScoredRow, Scoring

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RunsFailed(ChildProcessError):
    """So many runs raised an error that there is no table."""


@dataclass(repr=False, eq=False)
class Compared(Results):
    """A comparison's table, and its pictures. Each is a Matplotlib figure, with `savefig`."""

    _table: ResultTable
    _rows: list[ScoredRow]
    _columns: list[Column]

    def plot_ranks(self) -> "Figure":
        """Draw the mean ranks, with Nemenyi's critical difference."""
        from .tables.plots import plot_ranks

        return plot_ranks(self._table)

    def plot_convergence(self) -> "Figure":
        """Draw the metric over the evaluations. It needs `compare(..., convergence=True)`."""
        from .tables.plots import plot_convergence

        return plot_convergence(self._table, self._rows)

    def plot_sweep(self, setting: str | None = None) -> "Figure":
        """Draw the metric over the values of a setting. Other columns are level lines.

        Parameters
        ----------
        setting
            Its name. By default the one in which an algorithm's columns take the most values.
        """
        from .tables.plots import plot_sweep

        return plot_sweep(self._table, self._rows, self._columns, setting)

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
    metric: MetricWish | None = None,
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
        Names such as "MP-MMEA" or "pymoo:NSGA2", or objects or classes of `Algorithm` or of
        pymoo's; or a dict of those by their headings. By default, all that are in the store.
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
    dims
        The numbers of variables of the named problems.
    sets
        Their numbers of Pareto sets.
    pop_size
        The population size, in place of each problem's usual one.
    max_evaluations
        The budget of a run, in place of each problem's usual one.
    metric
        The name of one of ours, such as "igdx", "hv", "psp", "igd_plus" or "time", or of an
        imported one. Your own is a function of a `Result` with its direction, as in
        `(spread, "max")`. By default the first that the most cells have.
    reference_point
        Score by the plain hypervolume up to this point.
    reference_front
        Score by IGD, or with "igd_plus" by IGD+, to the points of this file or array.
    statistic
        "mean" with the standard deviation, or "median" with the interquartile range.
    holm
        Correct the signs for the number of the table's tests, by Holm's method.
    effect_size
        Show each test's p, and Vargha and Delaney's A.
    convergence
        Keep the metric along each run, for `plot_convergence`.
    store
        The folder of your runs. The shipped runs are read too.
    workers
        The number of processes. By default one for each core.
    scheduler
        The address of a Dask scheduler, to compute on its workers instead.
    data_dir
        Where the paper's data sets are.

    Returns
    -------
    Compared
        A table that shows itself in a notebook, with `to_pandas`, `to_latex`, `save`,
        `plot_ranks`, `plot_convergence` and `plot_sweep`.

    Examples
    --------
    >>> table = compare(["SparseEA", "MP-MMEA"], "SMMOP1", dims=100, sets=4, metric="igd")
    >>> table.to_pandas()[["algorithm", "runs"]].values.tolist()
    [['SparseEA', 30], ['MP-MMEA', 30]]
    """
    runs = a.count("runs", runs, a.MOST_RUNS)
    resources = a.resources(workers, scheduler, data_dir)
    median = match_name("statistic", statistic, ("mean", "median")) == "median"
    stored = a.open_store(store)
    point = a.reference_point(reference_point)
    scoring = Scoring(stored, metric, point, _front(reference_front), resources.data_dir)
    if scheduler and runs and scoring.metric == "time":
        raise InputError("Run times are compared on one machine. Leave out --scheduler.")

    wishes = algorithms if isinstance(algorithms, Mapping) else a.several(algorithms)
    values = {name: a.several(each) for name, each in (settings or {}).items()}
    columns = choose_columns(stored, wishes, control, values)
    names, own = choose_problems(problems, stored, resources.data_dir)
    filters = Filters(
        problems=names,
        dims=a.listed(dims, a.size),
        sets=a.listed(sets, a.size),
        pop_size=a.count("pop_size", pop_size),
        max_evaluations=a.count("max_evaluations", max_evaluations),
        own=own,
    )
    comparison = Comparison(stored, columns, filters, runs, whole_folder=not wishes)

    tally = Tally()
    if runs:
        jobs = scoring.jobs(comparison.experiments(), runs, curves=convergence)
        tally = complete(longest_first(jobs), stored, resources)
    else:
        adopt_released(comparison.experiments(), stored, resources)
    try:
        rows = scoring.score(comparison.rows(), columns, Crashes(tally.failed))
    except InputError:
        if tally.failed:
            raise RunsFailed(a.failures(tally)) from None
        raise
    if stored.setups(own=True) and not stored.is_shipped:
        instances = [each.instance for each in comparison.problems if each.instance]
        headings = column_headings(stored, columns, instances)
        stored.note_headings(columns=headings, rows=row_headings(stored, own))

    assert scoring.metric
    table = ResultTable(
        name="comparison",
        title=metric_of(scoring.metric).title,
        metric=scoring.metric,
        columns=[column.label for column in columns],
        rows={each.row.key: each.cells for each in rows},
        style=Style(median, holm, effect_size),
    )
    add_comparison_remarks(table, rows, columns, scoring)
    if misses_the_optimum(table):
        warnings.warn(
            "This ranks by PlatEMO's IGDX, whose reference set on SMMOP is not the optimum. The "
            "metric igdx_true measures against the optimal solutions.",
            stacklevel=3,
        )
    return Compared([table], tally, table, rows, columns)


def _front(given: a.Folder | ArrayLike | Front | None) -> Front | None:
    if given is None or isinstance(given, Front):
        return given
    if isinstance(given, str | PathLike):
        return Front(str(given), read_front(Path(given)))
    return Front("the given front", as_points("reference_front", given))
