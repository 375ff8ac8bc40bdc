"""Racing readings against the printed tables, on the fitting cells alone."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...experiments.instances import Instance, Printed
from ...experiments.runs.jobs import Job
from ...experiments.store.store import Store
from ..campaign.studies import FIRST_SEED, TUNING_BINARY, fitting_instances
from .choices import Question, Reading
from .runs import experiment_of

# A cell's deviation counts as at least this share of its mean, so that tight cells do not rule.
_LEAST_DEVIATION = 0.1
_RUNS_FOR_A_DEVIATION = 3


class Round(NamedTuple):
    """The runs of each instance up to a round, and how many challengers may enter it."""

    runs: dict[Instance, int]
    places: int | None = None


def smmop_rounds(dims: Sequence[int] = (100, 200, 500)) -> list[Round]:
    """Return rounds of growing cost on the fitting SMMOPs."""
    plan = [({100: 1}, None), ({100: 1, 200: 1}, 6), ({100: 3, 200: 1, 500: 1}, 3)]
    return [
        Round({row: runs[d] for d in runs if d in dims for row in fitting_instances(d)}, places)
        for runs, places in plan
    ]


def binary_rounds() -> list[Round]:
    """Return one round on the fitting real-world problems."""
    return [Round({Instance.of(name): 3 for name in TUNING_BINARY})]


class Standing(NamedTuple):
    """The last round that a reading entered, from 0, and its misfit on each instance there."""

    reading: Reading
    round: int
    misfits: list[float]

    @property
    def misfit(self) -> float:
        """The typical gap to a printed cell, in printed deviations. 0 is a perfect fit."""
        return math.expm1(float(np.mean(self.misfits)))


class Race(NamedTuple):
    """A question, the reading that it began with and that won, and where every reading ended."""

    question: str
    holder: Standing
    winner: Standing
    challengers: list[Standing]


class MissingRuns(LookupError):
    """The store lacks runs that the search needs."""


def gap(printed: Printed, values: Sequence[float]) -> float:
    """Return how far our runs lie from a printed cell, in printed deviations.

    Both are taken as log-normal. The gap is the Wasserstein distance between their logarithms,
    which joins the difference of the means and that of the deviations. HV counts as 1 - HV.
    """
    mean, ours = printed.mean, np.asarray(values)
    if printed.metric == "hv":
        mean, ours = 1 - mean, 1 - ours
    sigma = math.sqrt(math.log1p((printed.std / mean) ** 2))
    mu = math.log(mean) - sigma**2 / 2
    logs = np.log(ours)
    scatter = logs.std(ddof=1) if len(logs) >= _RUNS_FOR_A_DEVIATION else sigma
    return math.hypot(logs.mean() - mu, scatter - sigma) / max(sigma, _LEAST_DEVIATION)


class Search:
    """A search for the reading whose runs in a store fit some printed cells.

    `compute` adds the runs that the store lacks. Without it, their absence raises `MissingRuns`.
    """

    def __init__(
        self,
        cells: Iterable[Printed],
        store: Store,
        compute: Callable[[list[Job]], object] | None = None,
    ) -> None:
        self._store, self._compute = store, compute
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
                    if each.round == race.holder.round and each.misfit < race.holder.misfit
                ]
                changes = [change for change in ahead if not change.keys() & taken.keys()]
                best = race.winner.reading
        return races

    def race(
        self, question: str, holder: Reading, others: Sequence[Reading], rounds: Sequence[Round]
    ) -> Race:
        """Run readings round by round. Only the best of those that lead the holder go on.

        The holder is replaced only by a lead of more than one standard error over the instances.
        """
        running = [reading for reading in others if reading != holder]
        dropped: list[Standing] = []
        leading: list[Standing] = []
        for number, (runs, places) in enumerate(rounds):
            if number:
                dropped += leading[places:]
                running = [each.reading for each in leading[:places]]
            held, *standings = self.standings([holder, *running], runs, number)
            leading = []
            for each in sorted(standings, key=lambda standing: standing.misfit):
                twin = any(each.misfits == other.misfits for other in leading)
                (leading if each.misfit < held.misfit and not twin else dropped).append(each)
        winner = next((each for each in leading if _clearly_ahead(each, held)), held)
        return Race(question, held, winner, leading + dropped)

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
        return [
            Standing(reading, number, [self._misfit(reading, *each) for each in runs.items()])
            for reading in readings
        ]

    def _misfit(self, reading: Reading, instance: Instance, runs: int) -> float:
        """Average log(1 + gap) over an instance's cells, so that one wild run decides little."""
        gaps = []
        for cell in self._cells[instance]:
            rows = self._store.runs(experiment_of(cell.algorithm, instance, reading).setup)
            seeds = range(FIRST_SEED, FIRST_SEED + runs)
            if any(seed not in rows for seed in seeds):
                raise MissingRuns(f"{cell.algorithm} on {instance}")
            gaps.append(gap(cell, [rows[seed].scores[cell.metric] for seed in seeds]))
        return float(np.log1p(gaps).mean())


def changed(before: Reading, after: Reading) -> Reading:
    """Return the settings in which one reading differs from another."""
    return {name: value for name, value in after.items() if value != before[name]}


def _clearly_ahead(challenger: Standing, holder: Standing) -> bool:
    leads = np.subtract(holder.misfits, challenger.misfits)
    return bool(leads.mean() > leads.std(ddof=1) / math.sqrt(len(leads)))
