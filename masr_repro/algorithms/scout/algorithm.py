"""Scout's driver: it shares the budget between the kinds of search, and reports the archive."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import Self, cast

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats
from ...core.errors import FAILED, InputError
from ...core.population import Population, Solutions
from ...core.run import Run
from ...core.space import Space
from .archive import GAP, LAG, REFINED, Archive
from .evaluation import BudgetSpentError, Evaluator, changed
from .exchange import Exchange
from .local_search import LocalSearch
from .restarts import Restarts
from .scaling import TOLERANCE, Aim, Scale, Variables
from .selection import Selection
from .variation import Variation

_SAMPLE = 24  # solutions at the start, from every variable off to every variable in use
_EARLIER_AT_ONCE = 1000  # earlier evaluations that are taken in before the scale follows them
#: The least share of the budget of each kind of search, and the share that goes by credit.
FLOORS = {"explore": 0.1, "polish": 0.05, "breed": 0.25, "refine": 0.06, "continue": 0.07}
_EARNED = 0.6
_HOPE = 0.0003  # the credit an evaluation that looking for something new is taken to earn
_BONUS = 0.7  # the unit of the further share for a kind of search that is needed now
_BEND = 0.005  # a move that shows a set to bend, as a share of a width
_TRACING = 0.2  # the share of continuations that trace a set beyond its end
_STRIDES = 0.02, 0.1  # the least and the most that one step of tracing moves, in widths
_EXHAUSTED = 0.003  # the recent share of new solutions at which the search ends


@dataclass(frozen=True, kw_only=True)
class Scout(Algorithm):
    """Our own algorithm, for finding every equivalent sparse answer. It is not the paper's.

    It has no settings. It never exceeds the budget, and ends early if it has nothing left to try.
    `pop_size` is the most solutions that it returns, and the result's `completeness` says whether
    more answers may exist.

    Examples
    --------
    >>> from masr_repro import Problem, Scout, minimize
    >>> def cost(x):  # either x1 or x4 has to be chosen
    ...     return x.sum(axis=1) + 2 * (x[:, 1] + x[:, 4] == 0)
    >>> problem = Problem.from_function(cost, kinds="binary", dim=6)
    >>> [each.names for each in minimize(problem, Scout(), max_evaluations=500).sets]
    [('x1',), ('x4',)]
    """

    revision = 3
    min_pop_size = 1
    two_sided_equalities = True
    takes_earlier_evaluations = True
    #: Switches off all that revision 3 added, so that a study of revision 2 can be replayed.
    _as_revision_2 = False

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the best so far after the start, and whenever the run has grown by a thirtieth."""
        variables = Variables(run, by_bounds=self._as_revision_2)
        sample = run.earlier if run.earlier else _first_batch(run, variables, retry=False)
        while (sample.objs[:, 0] == FAILED).all():
            yield sample.take(np.arange(1))
            sample = _first_batch(run, variables, retry=True)
        evaluate = self._evaluator(run, variables, sample)
        search = _Search(run, evaluate)

        def best() -> Selection:
            evaluate.archive.update_lags()
            return Selection(evaluate.archive, run.pop_size, still_finding=search.still_finding())

        due = 0
        try:
            for _ in search.steps():
                if due <= run.evaluations < run.max_evaluations:
                    due = run.evaluations + max(min(run.pop_size, 100), run.evaluations // 30)
                    yield best()
        except BudgetSpentError:
            pass
        except (KeyboardInterrupt, InputError):
            yield best()
            raise
        yield best()

    def _evaluator(self, run: Run, variables: Variables, sample: Population) -> Evaluator:
        """Return an evaluator that knows the sample. Its first rows give the first scale."""
        sound = sample.take(np.flatnonzero(sample.objs[:, 0] != FAILED))
        all_off = sound.objs[(sound.decs == variables.off).all(axis=1)]
        first = sound.take(np.arange(min(len(sound), _SAMPLE))) if run.earlier else sound
        scale = Scale(first, all_off[0] if len(all_off) and not self._as_revision_2 else None)
        aim = Aim(variables, scale)
        archive = Archive(aim, sample, run.pop_size, keeps_answers=not self._as_revision_2)
        if not run.earlier:
            return Evaluator(run, archive, sample)
        evaluate = Evaluator(run, archive, first)
        rest = np.arange(len(first), len(sound))
        for start in range(0, len(rest), _EARLIER_AT_ONCE):
            archive.refresh()
            evaluate.take_in(sound.take(rest[start : start + _EARLIER_AT_ONCE]))
        evaluate.take_in(sample.take(np.flatnonzero(sample.objs[:, 0] == FAILED)))
        return evaluate

    def at_revision(self, revision: int) -> Self | None:
        """Return a copy that searches as a revision did, if that is this one or revision 2."""
        if revision != 2 or self.revision != Scout.revision:
            return super().at_revision(revision)
        if type(self) is Scout:
            return cast(Self, _Revision2())
        earlier = copy(self)  # of a user's subclass
        vars(earlier).update(revision=2, _as_revision_2=True)
        return earlier

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs. The archive ends several times as large."""
        return 200.0 * (pop_size + 150) * dim + 32.0 * pop_size**2

    def start_cost(self, space: Space, pop_size: int) -> int:
        """Return the least budget: the first sample is cut to what there is."""
        return 1


class _Revision2(Scout):
    """It has no attributes of its own, so that its runs are those that were stored then."""

    name = "Scout"
    revision = 2
    _as_revision_2 = True


def _first_batch(run: Run, variables: Variables, *, retry: bool) -> Population:
    """Evaluate the user's starts and a sample, from every variable off to every variable in use."""
    densities = np.r_[0, np.geomspace(1 / variables.dim, 1, _SAMPLE - 1)]
    if retry:
        decs = variables.sample(np.sqrt(densities))
    else:
        decs = np.vstack([run.start, variables.sample(densities)])
    decs = _distinct(run.space.repair(decs))
    size = len(decs) + -len(decs) % (run.batch_size or 1)
    if size > len(decs):
        more = variables.sample(np.resize(densities[::-1], 10 * size))
        decs = _distinct(run.space.repair(np.vstack([decs, more])))[:size]
    return run.evaluate(decs[: run.max_evaluations - run.evaluations])


def _distinct(decs: Floats) -> Floats:
    return decs[np.sort(np.unique(decs, axis=0, return_index=True)[1])]


class _Search:
    """The kinds of search, which take turns."""

    def __init__(self, run: Run, evaluate: Evaluator) -> None:
        self._run, self._evaluate, self._archive = run, evaluate, evaluate.archive
        self._bending = 0.5  # how often, of late, going on along a set took more than a line
        self._exhausted = False  # whether hardly anything that it tries is new
        self._restarts = Restarts(evaluate, run.max_evaluations)
        self._variation = Variation(evaluate, min(max(run.max_evaluations // 200, 20), 200))
        self._exchange = Exchange(run, evaluate, self._restarts)
        evaluate.spares = self._variation.offspring

    def still_finding(self) -> bool:
        """Tell whether the search is likely to find more answers if it goes on."""
        return not self._exhausted and self._exchange.still_finding()

    def steps(self) -> Iterator[None]:
        """Search, and keep the last evaluations for the gaps or, under noise, for repeats."""
        run, evaluate = self._run, self._evaluate
        turns, last = self._turns(), min(run.max_evaluations // 10, 6 * run.pop_size)
        if run.evaluations >= run.max_evaluations:
            return
        if not run.earlier or len(run.earlier) < 2 * run.space.dim:
            self._try_each_alone()
        for _ in turns:
            yield
            if run.evaluations >= run.max_evaluations - last:
                break
        else:
            evaluate.watch_noise(now=True)
        while evaluate.repeats > 1 and evaluate.repeats < run.max_evaluations:
            evaluate.review(evaluate.repeats * 3 // 2)
            yield
        if self._archive.front.count > run.pop_size // 2 and not evaluate.aim.variables.whole.all():
            self._complete_ends()
            self._archive.elite.enlarge(last)
            while self._variation.fill():
                yield
        yield from turns

    def _try_each_alone(self) -> None:
        """Try each variable alone, far out on either side, if that costs little of the budget."""
        variables = self._evaluate.aim.variables
        which = np.tile(np.arange(variables.dim), 2)
        bounds, off = np.r_[variables.lower, variables.upper], variables.off[which]
        values = bounds + (off - bounds) * variables.numbers(len(which)) ** 2 / 2
        rows = np.flatnonzero(bounds != off)
        if len(rows) <= self._run.max_evaluations // 20:
            for start in range(0, len(rows), variables.block):
                block = rows[start : start + variables.block]
                self._evaluate(changed(variables.off, which[block], values[block]))

    def _turns(self) -> Iterator[None]:
        """Always do what has had the least of its share, until hardly anything new turns up."""
        run, evaluate, restarts = self._run, self._evaluate, self._restarts
        exploring = restarts.explore()
        kinds: dict[str, Callable[[], None]] = {
            "explore": lambda: next(exploring),
            "polish": restarts.polish,
            "breed": self._variation.generation,
            "refine": self._refine,
            "continue": self._continue,
        }
        names = list(FLOORS)
        clocks, credits, costs = np.zeros(len(names)), np.zeros(len(names)), np.ones(len(names))
        hopes = np.where(np.isin(names, ["explore", "polish", "breed"]), _HOPE, 0)
        # A large budget means cheap evaluations, beside which small batches waste time.
        batch_cost = min(max((run.max_evaluations / 20_000) ** 2, 5), 150)
        novelty, due, cost = 1.0, 0, float(_SAMPLE)
        while novelty > _EXHAUSTED:
            yield
            evaluate.watch_noise()
            if run.evaluations >= due:
                due = run.evaluations * 21 // 20
                if self._archive.refresh():  # the centre has moved with the scale
                    for optimum in restarts.sets:
                        optimum.stale = 0
            if evaluate.is_tested:  # under noise there are no ties to find
                yield from self._exchange.turns(cost, credits.sum() / costs.sum(), batch_cost)
            turn = int(clocks.argmin())
            before = run.evaluations, evaluate.asked, evaluate.batches, evaluate.credit
            kinds[names[turn]]()
            after = run.evaluations, evaluate.asked, evaluate.batches, evaluate.credit
            spent, asked, batches, credit = np.subtract(after, before)
            cost = max(spent, asked / 4, batch_cost * max(batches, 1))
            novelty += 0.05 * (min(spent / max(asked, 1), 1) - novelty)
            fading = 1 / (1 + cost / (100 + run.evaluations / 100))
            credits[turn], costs[turn] = (
                fading * credits[turn] + credit,
                fading * costs[turn] + cost,
            )
            rates = credits / costs + hopes
            share = FLOORS[names[turn]] + _EARNED * rates[turn] / rates.sum()
            share += self._bonus(names[turn])
            clocks[turn] += cost / share
        self._exhausted = True

    def _bonus(self, kind: str) -> float:
        """Return a further share for what is needed now, whatever its credit."""
        restarts = self._restarts
        if self._evaluate.repeats > 1:  # under noise, comparisons of single changes say little
            return 3 * _BONUS * (kind == "breed")
        if kind == "continue":
            return 2 * _BONUS * self._bending
        if kind == "explore":
            return float(_BONUS * 0.7 ** (restarts.failures / len(restarts.sets)))
        return _BONUS / 2 if kind == "polish" and restarts.unfinished else 0.0

    def _refine(self) -> None:
        """Improve a member in every objective, preferably a lone one that has not been refined."""
        evaluate, members = self._evaluate, self._archive.elite.rows
        needs = (members[:, GAP] + 1e-3) / (1 + 10 * members[:, REFINED]) ** 2
        row = evaluate.aim.variables.weighted(needs / (1 + members[:, LAG] / TOLERANCE), 1)
        self._settle(self._archive.solutions(members[row]))

    def _settle(self, start: Population) -> bool:
        """Descend in every objective, and tell whether that led far, to a new member."""
        search = self._search(start, 0.01)
        search.settle()
        joined = self._archive.note_refined(start.decs[0], search.x)
        return joined and self._stride(start.decs[0], search.x) > _BEND

    def _continue(self) -> None:
        """Go on along a set, and note whether that took more than a straight line."""
        tracing = self._evaluate.aim.variables.stream.number() < _TRACING
        self._bending += 0.15 * ((self._trace() if tracing else self._slide()) - self._bending)

    def _slide(self) -> bool:
        """Move a set's optimum or any member along the front, and bring it back onto its set."""
        variables, sets = self._evaluate.aim.variables, self._restarts.sets
        lot, which = variables.numbers(2)
        x = sets[int(which * len(sets))].search.x
        placing = variables.placing(x)
        if lot < 0.6 and placing.any():
            return self._settle(self._evaluate(np.where(placing, variables.sample(np.ones(1)), x)))
        return self._settle(self._variation.slid())

    def _trace(self) -> bool:
        """Follow a set beyond a loose end, by predictor and corrector, and tell whether it bent."""
        variables, bent = self._evaluate.aim.variables, False
        least, most = _STRIDES
        last, x = self._variation.loose_end()
        for _ in range(10):
            length = self._stride(last, x)
            if not length:
                break
            step = (x - last) * min(most, max(2 * length, least)) / length
            start = self._evaluate(np.where(x == variables.off, x, x + step)[None])
            search = self._search(start, 0.003)
            search.settle(3)
            joined = self._archive.note_refined(start.decs[0], search.x)
            if not joined or self._stride(x, search.x) < least / 2:
                break
            bent |= self._stride(start.decs[0], search.x) > _BEND
            last, x = x, search.x
        return bent

    def _stride(self, start: Floats, end: Floats) -> float:
        """Return the largest move of any variable, as a share of its width."""
        return float((np.abs(end - start) / self._evaluate.aim.variables.width).max())

    def _complete_ends(self) -> None:
        """Try each set at the ends of the front, where a poor solution is hard to dominate."""
        front = self._archive.solutions(self._archive.front.rows)
        optima = np.array([each.search.x for each in self._restarts.sets])
        for x in front.decs[front.objs.argmin(axis=0)]:
            self._evaluate(np.where(self._evaluate.aim.variables.trading, x, optima))

    def _search(self, start: Population, step: float) -> LocalSearch:
        search = LocalSearch(self._evaluate, self._evaluate.aim, start, step)
        search.newton.couplings = self._restarts.nearest(start.decs[0]).newton.couplings
        search.free = search.free & ~search.aim.variables.placing(search.x)
        return search
