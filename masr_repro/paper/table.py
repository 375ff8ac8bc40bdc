"""`table`: the paper's tables from stored runs, with any columns of your own."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import registry
from ..core.errors import InputError, match_name
from ..core.layout import Table, print_line, show_table
from ..core.wording import counted
from ..experiments import arguments as a
from ..experiments.results import Results
from ..experiments.runs.jobs import Experiment, Job
from ..experiments.runs.runner import Tally, complete, longest_first, recompute
from ..experiments.tables import ResultTable
from ..experiments.tables.columns import Column, Wish, Wishes, choose_columns
from ..experiments.tables.render import show, show_overall, text_table
from ..experiments.tables.samples import RunIndex
from ..experiments.tables.scoring import Crashes
from .audit.evidence import Evidence
from .audit.verdicts import TOLERANCE, Summary, as_published, judge
from .paper_table import data_table, exchange_hints, paper_column, paper_table
from .published import (
    APPENDIX,
    HV_MARGIN,
    MAIN,
    RUNS,
    Paper,
    PaperTable,
    TablePart,
    narrowed,
    paper_tables,
)
from .spot_check import against_shipped, spot_check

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
            if isinstance(table, Table):
                shown = table
            else:
                if table.name in self._papers:
                    show_table(_against_paper(table, self._papers[table.name]))
                    print_line()
                else:
                    show_overall(table)
                if not cells:
                    continue
                shown = text_table(table, control_first=True)
            show(shown)
            print_line()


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
    algorithms
        Keep only these of the paper's columns, such as "MP-MMEA" or a list of names.
    problems
        Keep only the rows of these problems, such as "SMMOP1" or a list of names.
    dims
        Keep only the rows with these numbers of variables.
    metric
        Another metric than the table's own, such as "igdx_true".
    fresh
        Compute every run anew, and say whether it equals the shipped one. `runs` is 30 unless
        given.
    check
        Compute one stored run of each algorithm again, unless others are computed anyway.
    store
        The folder that keeps your runs, which count beside the shipped ones.
    workers
        How many runs to compute at once. By default, one for each core.
    scheduler
        The address of a Dask scheduler to compute them on.
    data_dir
        The folder of the paper's data sets, for Table 6 and for new runs of Table 7.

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
    papers = [paper_tables()[each] for each in names if each != "6"]
    parts = narrowed(papers, algorithms, problems, dims) if papers else []
    runs = a.count("runs", runs, a.MOST_RUNS) or (RUNS if fresh else None)
    metric = metric and match_name("metric", metric, registry.METRICS)
    stored = a.open_store(store)
    resources = a.resources(workers, scheduler, data_dir)
    wishes = with_ if isinstance(with_, Mapping) else a.several(with_)
    added = choose_columns(stored, wishes, None, {}) if wishes else []
    if added and not parts:
        raise InputError("Table 6 describes the data, and has no column for an algorithm.")
    tables: list[ResultTable | Table] = [data_table(resources.data_dir)] if "6" in names else []

    computes = bool(runs or added)
    wanted = _experiments(parts, added, only_added=not runs)
    tally = Tally()
    if wanted:
        seeds = range(1, (runs or RUNS) + 1)
        jobs = longest_first(Job(experiment, seed) for experiment in wanted for seed in seeds)
        tally = (recompute if fresh else complete)(jobs, stored, resources)

    samples = RunIndex(stored, runs)
    crashes = Crashes(tally.failed)
    evidence = Evidence(
        Paper.published(), lambda part: a.open_store(store, part) if part else stored
    )
    true, beside = [], {}
    for paper, kept, rows in parts:
        columns = _columns(kept, added)
        ours = paper_table(paper, samples, metric, columns, rows, crashes)
        tables.append(ours)
        if metric or added:
            _require_scores(ours)
        if ours.metric == paper.metric and not added:
            beside[ours.name] = paper
            ours.hints += exchange_hints(ours, evidence)
        if ours.metric == paper.metric == "igdx":
            true.append(paper_table(paper, samples, "igdx_true", columns, rows, crashes))

    account = []
    every = _experiments(parts, added, only_added=False)
    if every:
        reused = sum(len(samples.of_experiment(each)) for each in every) - len(tally.computed)
        account.append(_account(reused, tally, stored.folder, computes, fresh))
    if fresh:
        account += against_shipped(tally.computed)
    if every and check and not computes:
        account += spot_check(every, stored, resources)
    return Reproduced(tables, tally, account, beside, true)


def _columns(kept: Sequence[str], added: Sequence[Column]) -> list[Column]:
    """Put the added columns last, in place of any of the paper's that have their headings."""
    headings = {column.label for column in added}
    return [*(paper_column(name) for name in kept if name not in headings), *added]


def _experiments(
    parts: Sequence[TablePart], added: Sequence[Column], only_added: bool
) -> list[Experiment]:
    """Return the experiments that we can run, each once."""
    experiments = (
        column.experiment(instance)
        for _, kept, rows in parts
        for instance in rows
        for column in _columns([] if only_added else kept, added)
    )
    return list({each.setup: each for each in experiments if each}.values())


def _against_paper(table: ResultTable, paper: PaperTable) -> Table:
    """Count each column's cells by their verdict, with the control first."""
    control = table.columns[-1]
    judged = ["reproduced", "close", "deviates"]
    rows = []
    for k, (name, signs) in enumerate(zip(table.columns, table.totals(), strict=True)):
        verdicts, ratios, printed_signs = [], [], []
        for cell in table.column(k):
            if cell.printed and cell.printed.sign and control == paper.algorithms[-1]:
                printed_signs.append(cell.printed.sign)
            if cell.printed and cell.values:
                ours = Summary.of(cell.values)
                verdicts.append(judge(table.metric, as_published(cell.printed), ours))
                ratios.append(ours.mean / cell.printed.mean)
        counts = [verdicts.count(each) if verdicts else "" for each in judged]
        ratio = f"{statistics.median(ratios):.2f}" if ratios else ""
        theirs = "/".join(str(printed_signs.count(sign)) for sign in "+-=") if printed_signs else ""
        rows.append([name, table.runs_of(k), *counts, ratio, signs, theirs])
    whole, near = (" of 1 - HV", HV_MARGIN) if table.metric == "hv" else ("", "a factor of 2")
    notes = [
        "A cell is reproduced if our mean is within chance of the paper's, by Welch's t, or within "
        f"{TOLERANCE:.0%}{whole}, and close if within {near}. The ratio is the median of our "
        "means over the paper's.",
        "+/-/= counts the cells that are better than, worse than or not told apart from "
        f"{control}, here and in the paper.",
    ]
    header = ["Algorithm", "runs", *judged, "ratio", "+/-/=", "paper"]
    title = f"{table.title}, against the paper"
    return Table(header, [rows[-1], *rows[:-1]], title=title, notes=notes)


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
