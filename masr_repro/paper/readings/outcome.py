"""The searches that we ran: among the text's readings, with slips allowed, and on known tables."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...experiments.instances import Instance, Printed
from ...experiments.runs.jobs import Job
from ...experiments.store import Store
from ..published import printed_cells
from . import choices
from .choices import TUNING_BINARY, Reading, fitting_instances
from .runs import VARIANTS, experiment_of
from .search import Compute, Race, Round, Search, Standing, stored_scores

#: Each round's runs of a cell by D, and how many challengers may enter it.
ROUNDS = (({100: 1}, None), ({100: 2, 200: 1}, 4), ({100: 3, 200: 1, 500: 1}, 3))
_BINARY_RUNS = 3
#: The runs behind each cell of a made-up table. Their seeds are not the search's.
KNOWN_RUNS = 10


class Outcome(NamedTuple):
    """The races of the search for the printed tables, in the order in which they ran."""

    on_smmop: list[Race]
    on_binary_problems: list[Race]
    with_slips: list[Race]

    @property
    def of_the_text(self) -> Reading:
        """The reading that fits best among those that the text allows."""
        return self.on_binary_problems[-1].winner.reading

    @property
    def slipped(self) -> Reading:
        """The program that fits best if slips are allowed."""
        return self.with_slips[-1].winner.reading

    def fitting(self) -> list[Reading]:
        """Return the text's readings that kept up with the holder in a race's second round."""
        readings = []
        for race in self.on_smmop:
            for each in (race.holder, *race.challengers):
                second = race.holder_by_round[1]
                kept_up = each.round > 1 or (each.round and not each.is_clearly_behind(second))
                if kept_up and each.reading not in readings:
                    readings.append(each.reading)
        return readings


class Recovery(NamedTuple):
    """How three readings fit tables that the first of them made."""

    known: Standing
    start: Standing
    found: Standing


def search_printed(
    store: Store, compute: Compute | None = None, runs: int | None = None
) -> Outcome:
    """Search for the program behind the printed tables. `runs` replaces every round's own."""
    search = Search(fitting_cells(), store, compute, is_headline)
    rounds = smmop_rounds(runs)
    binary = [Round({Instance.of(name): runs or _BINARY_RUNS for name in TUNING_BINARY})]
    on_smmop = search.answer(choices.REVISION_4, choices.OF_THE_TEXT, rounds)
    on_binary = search.answer(on_smmop[-1].winner.reading, [choices.ON_BINARY_PROBLEMS], binary)
    by_fit_alone = Search(fitting_cells(), store, compute)
    with_slips = by_fit_alone.answer(on_binary[-1].winner.reading, choices.WITH_SLIPS, rounds)
    return Outcome(on_smmop, on_binary, with_slips)


def search_known(store: Store, compute: Compute | None = None) -> list[Recovery]:
    """Test the search at D = 100, on tables that known readings made."""
    rounds = smmop_rounds(dims=(100,))
    recoveries = []
    for known, start in choices.KNOWN_READINGS:
        search = Search(_tables_made_by(known, store, compute), store, compute, is_headline)
        found = search.answer(start, choices.OF_THE_TEXT[:2], rounds)[-1].winner.reading
        recoveries.append(Recovery(*search.standings([known, start, found], rounds[-1].runs)))
    return recoveries


def smmop_rounds(runs: int | None = None, dims: tuple[int, ...] = (100, 200, 500)) -> list[Round]:
    """Return rounds of growing cost on the fitting SMMOPs."""
    rounds = []
    for counts, places in ROUNDS:
        rows = [row for dim in dims if dim in counts for row in fitting_instances(dim)]
        rounds.append(Round({row: runs or counts[row.dim] for row in rows}, places))
    return rounds


def fitting_cells() -> list[Printed]:
    """Return the cells of the method and its ablations. The rounds pick the fitting rows.

    At D = 500, only the ablation that shares the method's first stage is worth its time.
    """
    cells = [cell for cell in printed_cells(("1", "4", "5", "7")) if cell.algorithm in VARIANTS]
    costly = ("MASR-MMEA-1", "MASR-MMEA-2")
    return [cell for cell in cells if not (cell.algorithm in costly and cell.instance.dim == 500)]


def is_headline(cell: Printed) -> bool:
    """Tell the cells of Table 1 that have the method's lowest scores, and its widest lead."""
    return cell.table == "1" and cell.instance.problem in ("SMMOP1", "SMMOP5")


def _tables_made_by(reading: Reading, store: Store, compute: Compute | None) -> list[Printed]:
    """Return the fitting cells at D = 100, as a paper on this reading would print them."""
    cells = [cell for cell in fitting_cells() if cell.instance in fitting_instances(100)]
    experiments = [experiment_of(cell.algorithm, cell.instance, reading) for cell in cells]
    seeds = range(1, KNOWN_RUNS + 1)
    if compute:
        compute([Job(experiment, seed) for experiment in experiments for seed in seeds])
    made = []
    for cell in cells:
        scores = np.array(stored_scores(store, reading, cell, seeds))
        made.append(replace(cell, mean=float(scores.mean()), std=float(scores.std(ddof=1))))
    return made
