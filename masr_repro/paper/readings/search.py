"""Racing readings against the printed tables, on the fitting cells alone."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...experiments.instances import Instance, Printed
from ...experiments.runs.jobs import Job
from ...experiments.store import Store
from ..published import is_near, shortfall
from .choices import FIRST_SEED, Question, Reading
from .runs import experiment_of

#: Adds the runs of some jobs to the store, where it lacks them.
Compute = Callable[[list[Job]], object]

# A cell's deviation counts as at least this share of its mean, so that tight cells do not rule.
_LEAST_DEVIATION = 0.1
_RUNS_FOR_A_DEVIATION = 3
_CLEAR_GAIN = 2  # headline cells; one may be luck


class Round(NamedTuple):
    """The runs of each instance up to a round, and how many challengers may enter it."""

    runs: dict[Instance, int]
    places: int | None = None


class Standing(NamedTuple):
    """The last round that a reading entered, from 0, and how it fitted there."""

    reading: Reading
    round: int
    #: One for each instance, over the cells of the method and its ablations.
    misfits: list[float]
    #: For each headline cell, whether our mean is within a factor of 2.
    reached: list[bool]

    @property
    def misfit(self) -> float:
        """The typical gap to a printed cell, in printed deviations. 0 is a perfect fit."""
        return math.expm1(float(np.mean(self.misfits)))

    def is_clearly_behind(self, other: "Standing") -> bool:
        """Tell whether it fits worse, by over one standard error across the instances."""
        lags = np.subtract(self.misfits, other.misfits)
        return bool(lags.mean() > lags.std(ddof=1) / math.sqrt(len(lags)))

    def displaces(self, holder: "Standing") -> bool:
        """Tell whether it fits clearly better, or as well and reaches more of the headline."""
        gain = sum(self.reached) - sum(holder.reached)
        if holder.is_clearly_behind(self):
            return gain >= 0
        return gain >= _CLEAR_GAIN and not self.is_clearly_behind(holder)


class Race(NamedTuple):
    """A question, the reading that it began with and that won, and where every reading ended."""

    question: str
    holder_by_round: list[Standing]
    winner: Standing
    challengers: list[Standing]

    @property
    def holder(self) -> Standing:
        """The reading that it began with, in the last round."""
        return self.holder_by_round[-1]


class MissingRuns(LookupError):
    """The store lacks runs that the search needs."""


def gap(printed: Printed, values: Sequence[float]) -> float:
    """Return how far our runs lie from a printed cell, in printed deviations.

    Both are taken as log-normal. The gap is the Wasserstein distance between their logarithms,
    which joins the difference of the means and that of the deviations. HV counts as 1 - HV.
    """
    mean = shortfall(printed.metric, printed.mean)
    ours = [shortfall(printed.metric, value) for value in values]
    sigma = math.sqrt(math.log1p((printed.std / mean) ** 2))
    mu = math.log(mean) - sigma**2 / 2
    logs = np.log(ours)
    scatter = logs.std(ddof=1) if len(logs) >= _RUNS_FOR_A_DEVIATION else sigma
    return math.hypot(logs.mean() - mu, scatter - sigma) / max(sigma, _LEAST_DEVIATION)


class Search:
    """A search for the reading whose runs in a store fit some printed cells.

    `compute` adds the runs that the store lacks. Without it, their absence raises `MissingRuns`.
    Headline cells decide between readings that fit about equally well.
    """

    def __init__(
        self,
        cells: Iterable[Printed],
        store: Store,
        compute: Compute | None = None,
        is_headline: Callable[[Printed], bool] = lambda cell: False,
    ) -> None:
        self._store, self._compute, self._is_headline = store, compute, is_headline
        self._cells: dict[Instance, list[Printed]] = {}
        for cell in cells:
            self._cells.setdefault(cell.instance, []).append(cell)

    def answer(
        self, start: Reading, questions: Iterable[Question], rounds: Sequence[Round]
    ) -> list[Race]:
        """Settle the questions in turn. The last race's winner is the search's choice.

        Where several changes end ahead, the best is taken, and the others are tried on top of it.
        """
        races: list[Race] = []
        best = start
        for name, changes in questions:
            while changes:
                race = self.race(name, best, [best | change for change in changes], rounds)
                races.append(race)
                if race.winner is race.holder:
                    break
                taken = changed(best, race.winner.reading)
                ahead = [
                    changed(best, each.reading)
                    for each in race.challengers
                    if each.round == race.holder.round and each.displaces(race.holder)
                ]
                changes = [change for change in ahead if not change.keys() & taken.keys()]
                best = race.winner.reading
        return races

    def race(
        self, question: str, holder: Reading, others: Sequence[Reading], rounds: Sequence[Round]
    ) -> Race:
        """Run readings round by round, the holder in all of them.

        A challenger is dropped if it is clearly behind the holder, or gives the holder's very runs.
        Challengers that give the same runs share a place, since a larger D may tell them apart.
        """
        running = [reading for reading in others if reading != holder]
        dropped: list[Standing] = []
        leading: list[Standing] = []
        holder_by_round = []
        for number, (runs, places) in enumerate(rounds):
            if number:
                best = sorted({each.misfit for each in leading})[:places]
                dropped += [each for each in leading if each.misfit not in best]
                running = [each.reading for each in leading if each.misfit in best]
            held, *standings = self.standings([holder, *running], runs, number)
            holder_by_round.append(held)
            leading = []
            for each in sorted(standings, key=lambda standing: standing.misfit):
                out = each.misfits == held.misfits or each.is_clearly_behind(held)
                (dropped if out else leading).append(each)
        better = [each for each in leading if each.displaces(held)]
        winner = max(better, key=lambda standing: sum(standing.reached), default=held)
        return Race(question, holder_by_round, winner, leading + dropped)

    def standings(
        self, readings: Sequence[Reading], runs: dict[Instance, int], number: int = 0
    ) -> list[Standing]:
        """Measure each reading on these runs."""
        if self._compute:
            self._compute(
                [
                    Job(experiment_of(variant, instance, reading), FIRST_SEED + k)
                    for reading in readings
                    for instance, count in runs.items()
                    for variant in dict.fromkeys(c.algorithm for c in self._cells[instance])
                    for k in range(count)
                ]
            )
        return [self._standing(reading, runs, number) for reading in readings]

    def _standing(self, reading: Reading, runs: dict[Instance, int], number: int) -> Standing:
        """Average log(1 + gap) over each instance's cells, so that one wild run decides little."""
        misfits, reached = [], []
        for instance, count in runs.items():
            seeds = range(FIRST_SEED, FIRST_SEED + count)
            gaps = []
            for cell in self._cells[instance]:
                values = stored_scores(self._store, reading, cell, seeds)
                gaps.append(gap(cell, values))
                if self._is_headline(cell):
                    reached.append(is_near(cell.metric, cell.mean, float(np.mean(values))))
            misfits.append(float(np.log1p(gaps).mean()))
        return Standing(reading, number, misfits, reached)


def stored_scores(store: Store, reading: Reading, cell: Printed, seeds: range) -> list[float]:
    """Return the scores of a cell's runs under a reading, or raise `MissingRuns`."""
    rows = store.runs(experiment_of(cell.algorithm, cell.instance, reading).setup)
    if any(seed not in rows for seed in seeds):
        raise MissingRuns(f"{cell.algorithm} on {cell.instance}")
    return [rows[seed].scores[cell.metric] for seed in seeds]


def changed(before: Reading, after: Reading) -> Reading:
    """Return the settings in which one reading differs from another."""
    return {name: value for name, value in after.items() if value != before[name]}
