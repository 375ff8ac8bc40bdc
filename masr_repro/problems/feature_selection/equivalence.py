"""From what a search found to the minimal subsets that are as good as the best.

A search keeps only the best subset of each size, and a near twin of that one is slightly worse.
So the twins are sought here, by exchanging features, whichever algorithm ran before.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache

from .significance import Estimate, p_worse

#: The variables that are chosen, apart from those that are always in.
Subset = frozenset[int]

#: The stand-ins that may fail the test, in order of error, before the rest are passed over.
_PATIENCE = 5
#: The best subset is the luckiest of many, so a p-value against it is multiplied by the number of
#: variables, and by at least this.
_LEAST_RIVALS = 20


class Exploration:
    """The subsets of `variables`, with at most `cap` of them, around those that a search found.

    A subset whose `error` is infinite is ruled out. `adds` tells whether a variable improves a
    subset. `budget` bounds the subsets that are tried in passing. Those that show that a reported
    subset is minimal are tried in any case.
    """

    def __init__(
        self,
        error: Callable[[Subset], float],
        estimate: Callable[[Subset], Estimate],
        adds: Callable[[Subset, int], bool],
        variables: list[int],
        cap: int,
        level: float,
        budget: int,
    ) -> None:
        self._error, self.estimate, self._adds = error, cache(estimate), adds
        self._variables, self._cap, self._level, self._budget = variables, cap, level, budget
        self.best = Subset()
        self.errors = {self.best: error(self.best)}
        #: Whether the budget sufficed.
        self.complete = True
        self._reference = self.best

    def error(self, subset: Subset) -> float:
        """Return a subset's error, and keep track of the best."""
        if subset not in self.errors:
            self.errors[subset] = self._error(subset)
            self.best = min(self.best, subset, key=self.rank)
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
        for subset in found:
            self.error(subset)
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
            elif (failures := failures + 1) == _PATIENCE:
                return

    def _grown(self, subset: Subset, banned: Subset, size: int) -> Subset:
        """Select forward without some variables, for which several others may have to stand in."""
        while len(subset) < size and (larger := self._additions(subset, banned)):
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
        for subset in subsets:
            if subset not in self.errors and self._has_budget(limit):
                self.error(subset)
        return [subset for subset in subsets if subset in self.errors]

    def _has_budget(self, limit: float = math.inf) -> bool:
        enough = len(self.errors) < min(limit, self._budget)
        self.complete &= enough
        return enough
