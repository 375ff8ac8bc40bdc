"""Restarts that the optima found so far cannot draw back, and the polishing of those optima."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.population import Population
from .evaluation import Evaluator
from .local_search import LocalSearch
from .scaling import TIE, TOLERANCE, Aim

_STARTS, _CORNERS = 3, 40  # random starts, of which the best is taken
_ALIKE = 0.6  # the share of a better optimum's variables from which another has to tie with it
_APART = 0.05  # the share of a width by which two optima differ in some variable
_HOPEFUL, _PATIENCE = 6, 12  # cycles without a gain, for an optimum well behind and for a set
_RUNNERS_UP, _MOST_SETS = 10, 64


class Plan(NamedTuple):
    """How a restart keeps away from the known solutions."""

    #: The share of their variables that is held at first: with 0 one of each, with None none.
    held: float | None
    #: Whether those are held far from their known values, or else off.
    repelled: bool
    #: The share of the other variables that start in use. With None they start as a known one.
    density: float | None
    #: Whether every variable starts at a bound. Only from there may a large set beat a small one.
    cornered: bool = False
    #: Whether the known solutions start together. A set may be made of parts of others.
    merged: bool = False


#: A plan is repeated while it finds sets, and then gives way to the next.
PLANS = (
    Plan(1, False, 0),
    Plan(1, True, 0.05),
    Plan(0.3, True, None),
    Plan(1, True, 0.4),
    Plan(0, False, None, merged=True),
    Plan(0.5, True, 0.05),
    Plan(1, True, 1, cornered=True),
    Plan(1, False, 1),
    Plan(0.5, False, None),
    Plan(0, True, None, merged=True),
    Plan(None, False, 1),
    Plan(0.5, False, 0.3),
    Plan(1, True, 1, cornered=True),
)


class Optimum:
    """A local search that is kept, since more leaps may yet take it further."""

    def __init__(self, search: LocalSearch) -> None:
        self.search, self.lag = search, 0.0
        #: The cycles in all, and those since the last gain that mattered.
        self.cycles, self.stale = 0, 0

    def polish(self, leaps: int = 1) -> bool:
        """Make a cycle, with more leaps the longer it is stuck. Tell if the support has changed."""
        used = self.search.used
        gain = self.search.cycle(max(leaps, 2 ** min(self.stale, 5)))
        changed = not np.array_equal(used, self.search.used)
        self.stale = 0 if changed or gain > 1e-7 + 0.01 * self.lag else self.stale + 1
        self.cycles += 1
        return changed

    def descend(self, leaps: int = 1) -> Iterator[None]:
        """Make cycles until one leaves the same variables in use."""
        for _ in range(10):
            if not self.polish(leaps):
                return
            yield


class Restarts:
    """The optima at the front's centre: those that are `sets`, and some runners-up."""

    def __init__(self, evaluate: Evaluator, budget: int) -> None:
        self._evaluate, aim = evaluate, evaluate.aim
        self._centre = aim._replace(centred=True)
        #: The greatest density of a start. Each variable in use costs evaluations to get rid of.
        self._densest = max(8, budget // 100) / aim.variables.dim
        start = self._centre.best(evaluate.archive.solutions(evaluate.archive.front.rows))
        self.sets = [Optimum(LocalSearch(evaluate, self._centre, start))]
        self.others: list[Optimum] = []
        #: The restarts in a row that have found no new set.
        self.failures = 0

    @property
    def unfinished(self) -> bool:
        """Whether some set is behind the best, and has not long been stuck."""
        return any(each.lag > TIE and each.stale < _PATIENCE for each in self.sets)

    def explore(self) -> Iterator[None]:
        """Restart without end, and pause after each cycle."""
        yield from self.sets[0].descend()
        turn = 0
        for count in itertools.count():
            yield
            before, leaps = len(self.sets), 1 + min(5, count // 16)
            # The best failure may be a trap that draws every search, so it is often avoided too.
            trap = turn > 2 and self._centre.variables.stream.number() < 0.5
            known = _points(self.sets + self.others[:trap]).decs
            optimum = Optimum(self._restart(known, PLANS[turn % len(PLANS)], leaps))
            yield
            yield from optimum.descend(leaps)
            self.others.append(optimum)
            self._rank()
            found = len(self.sets) > before
            self.failures, turn = (0, turn) if found else (self.failures + 1, turn + 1)

    def polish(self) -> None:
        """Give a cycle to the optimum that has been stuck the least, the sets first."""
        optima = self.sets + self.others
        waits = np.array([(1 + each.stale) ** 2 + each.cycles / 8 for each in optima])
        waits[: len(self.sets)] /= [10 if each.lag > TIE else 1 for each in self.sets]
        waits[len(self.sets) :] *= 2 + np.arange(len(self.others))
        optima[waits.argmin()].polish()
        self._rank()

    def adopt(self, solutions: Population) -> None:
        """Take in optima that were found in another way."""
        for row in range(len(solutions)):
            start = solutions.take(np.array([row]))
            self.others.append(Optimum(LocalSearch(self._evaluate, self._centre, start, 0.01)))
        self._rank()

    def nearest(self, x: Floats) -> LocalSearch:
        """Return the search of the set that is nearest to a solution."""
        gaps = np.abs(_points(self.sets).decs - x) / self._centre.variables.width
        return self.sets[int(gaps.sum(axis=1).argmin())].search

    def _restart(self, known: Floats, plan: Plan, leaps: int) -> LocalSearch:
        """Descend with some variables of the known solutions held, and return the freed search."""
        aim, variables = self._centre, self._centre.variables
        stream = variables.stream
        model = known[int(stream.number() * len(known))]
        placing = variables.placing(model)  # which every set needs
        used = (known != variables.off) & ~placing
        lots = np.where(used, variables.numbers(variables.dim), np.inf)
        chosen = (lots < (plan.held or 0)) | (lots == lots.min(axis=1, keepdims=True))
        held = (used & chosen).any(axis=0) & (plan.held is not None)

        starts = model[None].copy()
        for other in known if plan.merged else ():
            starts = np.where(starts == variables.off, other, starts)
        if plan.density is not None:
            count = _CORNERS if plan.cornered else _STARTS
            starts = variables.sample(np.full(count, min(plan.density, self._densest)))
            if plan.cornered:
                ends = np.where(stream.below(0.5, *starts.shape), variables.lower, variables.upper)
                starts = np.where(starts == variables.off, starts, ends)
            starts[:, placing] = model[placing]
        starts[:, held] = (_far(aim, known, plan) if plan.repelled else variables.off)[held]
        lenient = aim._replace(penalty=10 ** (3 * stream.number() - 1))
        search = LocalSearch(self._evaluate, lenient, lenient.best(self._evaluate(starts)))
        search.donors = variables.shares(model)[(model != variables.off) & ~variables.whole]
        search.free, before = variables.movable & ~held, search.used
        search.cycle(leaps)
        if plan.density != 0 or np.count_nonzero(search.used & ~before) < 2:
            search.cycle(leaps)
        search.aim, search.free = aim, variables.movable
        return search

    def _rank(self) -> None:
        """Set each optimum's lag, drop those found twice, and sort the rest into sets or not."""
        optima = self.sets + self.others
        points = _points(optima)
        values = self._centre.values(points)
        lags = values - values.min()
        shares = self._centre.variables.shares(points.decs)
        used = (shares != 0).astype(np.float64)
        both = used @ used.T
        alike = both >= _ALIKE * both.diagonal()
        kept, distinct = np.zeros((2, len(optima)), np.bool_)
        self.sets = []
        unlike: list[Optimum] = []  # any better one, but too far behind
        shadowed: list[Optimum] = []  # like a better one, so probably a local minimum near it
        # Of those that tie the earlier comes first, so that a set keeps its search.
        for row in np.argsort(np.where(lags < TIE / 100, 0, lags), kind="stable"):
            optimum = optima[row]
            optimum.lag, hope = float(lags[row]), 10 * TOLERANCE * (optimum.stale < _HOPEFUL)
            if (np.abs(shares[kept & alike[row]] - shares[row]).max(axis=1) < _APART).any():
                continue
            kept[row], distinct[row] = True, lags[row] <= TIE or not alike[row, distinct].any()
            good = lags[row] < TOLERANCE + hope and len(self.sets) < _MOST_SETS
            if not distinct[row]:
                shadowed.append(optimum)
            elif good:
                self.sets.append(optimum)
            else:
                unlike.append(optimum)
        self.others = unlike[: _RUNNERS_UP // 2] + shadowed[: _RUNNERS_UP // 2]


def _points(optima: list[Optimum]) -> Population:
    points = [each.search.point for each in optima]
    arrays = zip(*((each.decs, each.objs, each.cons) for each in points), strict=True)
    return Population(*map(np.concatenate, arrays))


def _far(aim: Aim, known: Floats, plan: Plan) -> Floats:
    """Return values far from the known ones, on the other side of off if there is room.

    Some are off instead. A solution's mirror image may cost little where variables interact.
    """
    lower, upper, off, _ = aim.variables.limits
    used = known != off
    mean = known.sum(axis=0, where=used) / np.maximum(used.sum(axis=0), 1)
    far = np.where(mean - lower > upper - mean, lower, upper)
    if plan.cornered:
        return far
    nearer, lots = aim.variables.stream.rand(2, len(off))
    mirrored = lots < 0.5 + 0.4 * aim.variables.stream.number()
    return np.where(mirrored, far + (off - far) * nearer / 2, off)
