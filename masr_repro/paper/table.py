"""`table`: the paper's tables from stored runs, with any columns of your own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import registry
from ..core.errors import InputError, match_name
from ..core.wording import counted
from ..experiments import arguments as a
from ..experiments.results import Results
from ..experiments.runs.jobs import Experiment, Job
from ..experiments.runs.runner import Tally, complete, longest_first, recompute
from ..experiments.tables.columns import Column, Wish, Wishes, choose_columns
from ..experiments.tables.render import Grid, grid_of, show, show_overall
from ..experiments.tables.samples import RunIndex
from ..experiments.tables.scoring import Crashes
from ..experiments.tables.tables import ResultTable
from . import published
from .audit.terminal import show_against_paper
from .filters import TablePart, narrowed
from .published import APPENDIX, MAIN, RUNS, PaperTable
from .tables.data_table import data_table
from .tables.paper_table import paper_column, paper_table
from .tables.spot_check import spot_check

_GROUPS = {"appendix": APPENDIX, "all": (*sorted([*MAIN, "6"]), *APPENDIX)}


@dataclass(repr=False, eq=False)
class Reproduced(Results):
    """Tables of the paper. `account` says which runs were reused, computed and checked."""

    account: list[str]
    #: The printed tables that ours stand beside, by the names of ours.
    _papers: Mapping[str, PaperTable]
    #: Those by IGDX again, against the true Pareto sets.
    _true: Sequence[ResultTable]

    def save(self, folder: a.Folder = "results") -> list[Path]:
        """Write it as Markdown, CSV and LaTeX; by IGDX, also against the true Pareto sets."""
        return super().save(folder) + Results(self._true, self.tally).save(folder)

    def show(self, cells: bool = True) -> None:
        """Print how each column did, and then the `cells`."""
        for table in self._tables:
            if isinstance(table, Grid):
                show(table)
                print()
            elif paper := self._papers.get(table.name):
                show_against_paper(table, paper)
                print()
            else:
                show_overall(table)
            if cells and isinstance(table, ResultTable):
                show(grid_of(table).control_first())
                print()


@a.naming_keywords
def table(
    number: int | str,
    *,
    with_: Wish | Wishes | None = None,
    runs: int | None = None,
    algorithms: Any = None,
    problems: Any = None,
    dims: a.Sizes = None,
    metric: str | None = None,
    fresh: bool = False,
    check: bool = False,
    store: a.Folder = a.DEFAULT_STORE,
    workers: int | None = None,
    scheduler: str | None = None,
    data_dir: a.Folder | None = None,
) -> Reproduced:
    """Make one of the paper's tables from stored runs, beside the published values.

    Parameters
    ----------
    number
        1 to 7, "A1" to "A8", "appendix" or "all".
    with_
        Columns to add, as `compare` takes them. They run with the paper's population sizes and
        budgets, 30 times unless `runs` is given. The last is the control of the tests.
    runs
        Use seeds 1 to `runs` in every column, and compute those that the store lacks.
    algorithms, problems, dims
        Keep only these of the paper's columns and rows.
    metric
        Another metric than the table's own, such as "igdx_true".
    fresh
        Reuse nothing. `runs` is 30 unless given.
    check
        Compute one stored run of each algorithm again, unless others are computed anyway.
    store, workers, scheduler, data_dir
        As for `compare`.

    Returns
    -------
    Reproduced
        A table that shows itself in a notebook, with `to_pandas`, `to_latex` and `save`.

    Examples
    --------
    >>> cells = table(1, algorithms="MP-MMEA", problems="SMMOP1", dims=100).to_pandas()
    >>> cells[["runs", "published_mean"]].values.tolist()
    [[30.0, 0.34262]]
    """
    name = match_name("table", str(number), [*_GROUPS["all"], *_GROUPS])
    names = _GROUPS.get(name, (name,))
    papers = [published.paper_tables()[each] for each in names if each != "6"]
    parts = narrowed(papers, algorithms, problems, dims) if papers else []
    runs = a.count("runs", runs, a.MOST_RUNS) or (RUNS if fresh else None)
    metric = metric and match_name("metric", metric, registry.METRICS)
    stored, resources = a.open_store(store), a.resources(workers, scheduler, data_dir)
    wishes = with_ if isinstance(with_, Mapping) else a.several(with_)
    added = choose_columns(stored, wishes, None, {}) if wishes else []
    if added and not parts:
        raise InputError("Table 6 describes the data, and has no column for an algorithm.")
    tables: list[ResultTable | Grid] = [data_table(resources.data_dir)] if "6" in names else []

    cells = _cells(parts, added, only_added=bool(added and not runs))
    tally, account = Tally(), []
    if cells and (runs or added):
        seeds = range(1, (runs or RUNS) + 1)
        jobs = longest_first(Job(cell, seed) for cell in cells for seed in seeds)
        tally = (recompute if fresh else complete)(jobs, stored, resources)
    samples, crashes = RunIndex(stored, runs), Crashes(tally.failed)
    true, beside = [], {}
    for paper, kept, rows in parts:
        columns = _columns(kept, added)
        tables.append(ours := paper_table(paper, samples, metric, columns, rows, crashes))
        if metric or added:
            _require_scores(ours)
        if ours.metric == paper.metric and not added:
            beside[ours.name] = paper
        if ours.metric == paper.metric == "igdx":
            true.append(paper_table(paper, samples, "igdx_true", columns, rows, crashes))

    if every := _cells(parts, added, only_added=False):
        reused = sum(len(samples.of_cell(cell)) for cell in every) - len(tally.computed)
        account = [_account(reused, tally, stored.folder, bool(runs or added), fresh)]
    if every and check and not (runs or added):
        account += spot_check(every, stored, resources)
    return Reproduced(tables, tally, account, beside, true)


def _columns(kept: Sequence[str], added: Sequence[Column]) -> list[Column]:
    """Put the added columns last, in place of any of the paper's that have their headings."""
    headings = {column.label for column in added}
    return [*(paper_column(name) for name in kept if name not in headings), *added]


def _cells(
    parts: Sequence[TablePart], added: Sequence[Column], only_added: bool
) -> list[Experiment]:
    """Return the cells that we can run, each once."""
    cells = (
        column.cell(instance)
        for _, kept, rows in parts
        for instance in rows
        for column in _columns([] if only_added else kept, added)
    )
    return list({cell.setup: cell for cell in cells if cell}.values())


def _require_scores(made: ResultTable) -> None:
    """Refuse a table whose control has stored runs, but none with its metric."""
    control = made.column(-1)
    if not any(e.runs for e in control) and any(e.absence == "no score" for e in control):
        raise InputError(f"The runs of {made.columns[-1]} on these rows have no {made.metric}.")


def _account(reused: int, tally: Tally, folder: Path, computes: bool, fresh: bool) -> str:
    reuse = f"Reused {counted(reused, 'stored run')}."
    if not computes:
        return f"{reuse} --runs R computes what is missing."
    if fresh:
        carried = f"Carried on after {counted(reused, 'run')} of this same command."
        reuse = carried if reused else "Reused nothing."
    return f"{reuse} Computed {len(tally.computed):,}, kept in {folder}."
