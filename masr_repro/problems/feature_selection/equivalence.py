"""From a search's subsets to findings: does anything beat guessing, and what is equivalent?

A search keeps only the best subset of each size, and a near twin of that one is slightly worse.
So the twins are sought here, by exchanging features, whichever algorithm ran before.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache

from .estimators import Model
from .findings import Findings, SubsetReport
from .measures import Estimate, fisher, p_worse
from .scorer import SubsetScorer, in_parallel
from .variables import FeatureBlocks

#: The variables that are chosen, apart from those that are always in.
Subset = frozenset[int]

#: The stand-ins that may fail the test, in order of error, before the rest are passed over.
_PATIENCE = 5
#: The best subset is the luckiest of many, so a p-value against it is multiplied by the number of
#: variables, and by at least this.
_LEAST_RIVALS = 20


class Analysis:
    """The tests on what one search of so many `evaluations` found, at the level `alpha`."""

    def __init__(
        self,
        scorer: SubsetScorer,
        variables: FeatureBlocks,
        alpha: float,
        evaluations: int,
        n_jobs: int | None,
    ) -> None:
        self._scorer, self._variables, self._alpha = scorer, variables, alpha
        self._free = [k for k in range(len(variables.names)) if k not in variables.always]
        self._evaluations, self._n_jobs = evaluations, n_jobs
        self._model, self._cv = cache(self._model_for), cache(self._cv_estimate)
        self._queue = cache(self._queue_behind)
        self._nearby = Exploration(
            self._compared,
            lambda subset: scorer.comparison.estimate(*self._model(subset | variables.always)),
            self._adds,
            self._free,
            variables.cap - len(variables.always),
            alpha,
            budget=2 * evaluations,
        )

    def findings(self, population: Iterable[Subset]) -> Findings:
        """Look around the subsets of a final population, and report on the equivalent ones."""
        nearby, always = self._nearby, self._variables.always
        found = [each - always for each in population if len(each | always) <= self._variables.cap]
        nearby.improve(found)
        candidates = [each for each in nearby.front() if each | always]
        p_guessing, subsets = self._p_guessing(candidates), []
        if p_guessing < self._alpha and any(self._beats_guessing(each) for each in candidates):
            subsets = nearby.minimal_subsets(found)
            subsets = [each for each in subsets if self._beats_guessing(each)]
        reports = [self._report(each | always, nearby.p_worse(each)) for each in subsets]
        return Findings(
            subsets=tuple(sorted(reports, key=lambda each: (each.cv_error, len(each.variables)))),
            best=self._report(nearby.best | always, 1.0 if subsets else None),
            guessing=self._report(Subset(), None),
            p_guessing=p_guessing,
            alpha=self._alpha,
            task=self._scorer.task,
            error=self._scorer.cv.measure.name,
            compared_by=self._scorer.comparison.measure.name,
            complete=nearby.complete or not subsets,
        )

    def _p_guessing(self, candidates: list[Subset]) -> float:
        """Combine two independent tests: on the searched samples, and on the held-out ones.

        The first allows for every subset that any search could have tried, by Bonferroni's
        inequality, with a share of 1 / (k (k + 1)) of the level for the k-th size. The second is of
        one subset, which is chosen before the held-out samples are seen.
        """
        if not candidates:
            return 1.0
        scorer, always = self._scorer, self._variables.always

        def log_adjusted(subset: Subset) -> float:
            p = scorer.cv.p_unrelated(*self._model(subset | always), scorer.seed)
            k, ways = len(subset) + bool(always), math.comb(len(self._free), len(subset))
            return min(0.0, math.log(max(p, 1e-300)) + math.log(k * (k + 1) * ways))

        adjusted = {each: log_adjusted(each) for each in reversed(candidates)}  # the best first
        chosen = min(adjusted, key=lambda each: adjusted[each])
        held_out = scorer.held_out.p_unrelated(*self._model(chosen | always), scorer.seed)
        return fisher(math.exp(adjusted[chosen]), held_out)

    def _compared(self, subsets: list[Subset]) -> list[float]:
        features = [self._variables.features(each | self._variables.always) for each in subsets]
        return in_parallel(self._scorer.compared_error, features, self._n_jobs)

    def _beats_guessing(self, subset: Subset) -> bool:
        return p_worse(self._cv(Subset()), self._cv(subset | self._variables.always)) < self._alpha

    def _adds(self, subset: Subset, variable: int) -> bool:
        """Tell whether a subset is significantly better than it is without one of its variables.

        Among many variables some will seem to help by luck. So they queue by their likeness to a
        variable of the best subset, and the one in place k is tested at 1/k of the level.
        """
        rest = subset - {variable}
        estimate = self._nearby.estimate if rest | self._variables.always else self._cv
        place = min((self._queue(each)[variable] for each in self._nearby.best), default=1)
        return p_worse(estimate(rest), estimate(subset)) < self._alpha / max(1, place)

    def _queue_behind(self, variable: int) -> dict[int, int]:
        """Return each variable's place by its likeness to this one, whose own place is 0."""
        features = self._variables.features
        likeness = self._scorer.likeness(features([variable]))
        order = sorted(self._free, key=lambda each: -likeness[features([each])].max())
        return {each: place for place, each in enumerate(order)}

    def _report(self, subset: Subset, p_value: float | None) -> SubsetReport:
        scorer, variables = self._scorer, tuple(sorted(subset))
        cv, held_out = self._cv(subset), scorer.held_out.estimate(*self._model(subset))
        ways = math.comb(len(self._free), len(subset - self._variables.always))
        rivals = min(ways, self._evaluations + len(self._nearby.errors))
        return SubsetReport(
            variables,
            tuple(self._variables.names[each] for each in variables),
            cv.error,
            scorer.cv.measure.interval(cv, self._alpha / rivals),
            held_out.error,
            scorer.held_out.measure.interval(held_out, self._alpha),
            p_value,
        )

    def _model_for(self, subset: Subset) -> tuple[list[int], Model]:
        features = self._variables.features(subset)
        return features, self._scorer.model_for(features)

    def _cv_estimate(self, subset: Subset) -> Estimate:
        return self._scorer.cv.estimate(*self._model(subset))


class Exploration:
    """The subsets of `variables`, with at most `cap` of them, around those that a search found.

    `errors_of` computes the errors of some subsets, and an infinite one rules a subset out. `adds`
    tells whether a variable improves a subset. `budget` bounds the subsets that are tried in
    passing. Those that show that a reported subset is minimal are tried in any case.
    """

    def __init__(
        self,
        errors_of: Callable[[list[Subset]], list[float]],
        estimate: Callable[[Subset], Estimate],
        adds: Callable[[Subset, int], bool],
        variables: list[int],
        cap: int,
        level: float,
        budget: int,
    ) -> None:
        self._errors_of, self.estimate, self._adds = errors_of, cache(estimate), adds
        self._variables, self._cap, self._level, self._budget = variables, cap, level, budget
        self.best = Subset()
        self.errors = {self.best: errors_of([self.best])[0]}
        #: Whether the budget sufficed.
        self.complete = True
        self._reference = self.best

    def error(self, subset: Subset) -> float:
        """Return a subset's error."""
        if subset not in self.errors:
            self._compute([subset])
        return self.errors[subset]

    def rank(self, subset: Subset) -> tuple[float, int, list[int]]:
        """Order subsets by error, then by size."""
        return round(self.error(subset), 12), len(subset), sorted(subset)

    def front(self) -> list[Subset]:
        """Return the subsets that beat all tried of their size or less, smallest first."""
        front = [Subset()]
        for subset in sorted(self.errors, key=lambda each: (len(each), self.rank(each))):
            if self.rank(subset) < self.rank(front[-1]):
                front.append(subset)
        return front

    def improve(self, found: Iterable[Subset]) -> None:
        """Select forward from nothing, and then add to or drop from the best while that helps."""
        self._compute([each for each in dict.fromkeys(found) if each not in self.errors])
        limit, subset = self._budget // 2, Subset()
        start = None
        while start != subset:
            start = subset
            subset = min([start, *self._additions(start, limit=limit)], key=self.rank)
        start = None
        while start != self.best:
            start = self.best
            self._tried([start - {variable} for variable in sorted(start)], limit)
            self._additions(start, limit=limit)

    def minimal_subsets(self, found: list[Subset]) -> list[Subset]:
        """Return the minimal equivalent subsets, best first."""
        self.complete = True
        while True:
            self._reference = self.best
            subsets = self._around([*self.front(), *sorted(found, key=self.rank)])
            if self._reference == self.best:  # or else a better one turned up on the way
                break
        subsets = [each for each in subsets if not any(other < each for other in subsets)]
        needed = [each for each in subsets if self._needs_all(each)]
        return sorted(needed, key=self.rank) or [min(subsets, key=self.rank)]

    def p_worse(self, subset: Subset) -> float:
        """Return the p-value of a subset against the best, allowing for the best's luck."""
        p = p_worse(self.estimate(subset), self.estimate(self._reference))
        return min(1.0, p * max(_LEAST_RIVALS, len(self._variables)))

    def _equivalent(self, subset: Subset) -> bool:
        return self.error(subset) < math.inf and self.p_worse(subset) >= self._level

    def _around(self, starts: list[Subset]) -> list[Subset]:
        """Prune some subsets, and follow every exchange of a variable that leads to another."""
        subsets: list[Subset] = []

        def admit(subset: Subset) -> None:
            new = not any(known <= subset for known in subsets)
            if new and (not subsets or self._has_budget()) and self._equivalent(subset):
                subsets.append(self._pruned(subset))

        for start in starts:
            admit(start)
        first = min(subsets, key=self.rank)
        for banned in [*(Subset({variable}) for variable in sorted(first)), first]:
            admit(self._grown(first - banned, banned, len(first) + 1))
        followed, cores = 0, set()
        while followed < len(subsets) and self._reference == self.best:
            subset, followed = subsets[followed], followed + 1
            if subset != first and not self._needs_all(subset):
                continue
            for core in [subset - {variable} for variable in sorted(subset)]:
                if core not in cores:
                    cores.add(core)
                    for exchanged in self._stand_ins(core):
                        admit(exchanged)
        return subsets

    def _stand_ins(self, core: Subset) -> Iterable[Subset]:
        failures = 0
        for subset in self._additions(core):
            if self._equivalent(subset):
                yield subset
            else:
                failures += 1
            if failures == _PATIENCE:
                return

    def _grown(self, subset: Subset, banned: Subset, size: int) -> Subset:
        """Select forward without some variables, for which several others may have to stand in."""
        while len(subset) < size:
            larger = self._additions(subset, banned)
            if not larger:
                break
            subset = larger[0]
            if self._equivalent(subset):
                break
        return subset

    def _pruned(self, subset: Subset) -> Subset:
        """Drop variables, the least useful first, for as long as the rest stay equivalent."""
        start = None
        while start != subset:
            start = subset
            for _, variable in sorted((self.rank(start - {each}), each) for each in start):
                if self._equivalent(subset - {variable}):
                    subset -= {variable}
        return subset

    def _needs_all(self, subset: Subset) -> bool:
        return all(self._adds(subset, variable) for variable in subset)

    def _additions(
        self, subset: Subset, banned: Subset = frozenset(), limit: float = math.inf
    ) -> list[Subset]:
        """Return the subsets with one more variable, best first, as far as the budget goes."""
        if len(subset) >= self._cap:
            return []
        others = (each for each in self._variables if each not in subset and each not in banned)
        return sorted(self._tried([subset | {each} for each in others], limit), key=self.rank)

    def _tried(self, subsets: list[Subset], limit: float) -> list[Subset]:
        """Try as many of some subsets as the budget allows, and return those with an error."""
        new = [subset for subset in subsets if subset not in self.errors]
        room = max(0, int(min(limit, self._budget)) - len(self.errors))
        self.complete &= len(new) <= room
        self._compute(new[:room])
        return [subset for subset in subsets if subset in self.errors]

    def _compute(self, subsets: list[Subset]) -> None:
        """Find the errors of new subsets, and keep track of the best."""
        self.errors.update(zip(subsets, self._errors_of(subsets), strict=True))
        self.best = min([self.best, *subsets], key=self.rank)

    def _has_budget(self) -> bool:
        enough = len(self.errors) < self._budget
        self.complete &= enough
        return enough
