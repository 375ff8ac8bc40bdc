"""From a search's subsets to findings: does anything beat guessing, and what is equivalent?"""

import math
from collections.abc import Iterable
from functools import cache

from .equivalence import Exploration, Subset
from .estimators import Model
from .findings import Findings, SubsetReport
from .scorer import SubsetScorer
from .significance import Estimate, fisher, p_worse
from .variables import FeatureBlocks


class Analysis:
    """The tests on what one search of so many `evaluations` found, at the level `alpha`."""

    def __init__(
        self, judge: SubsetScorer, variables: FeatureBlocks, alpha: float, evaluations: int
    ) -> None:
        self._judge, self._variables, self._alpha = judge, variables, alpha
        self._free = [k for k in range(len(variables.names)) if k not in variables.always]
        self._evaluations = evaluations
        self._model, self._cv = cache(self._model_for), cache(self._cv_estimate)
        self._queue = cache(self._queue_behind)
        self._near = Exploration(
            self._compared,
            lambda subset: judge.comparison.estimate(*self._model(subset | variables.always)),
            self._adds,
            self._free,
            variables.cap - len(variables.always),
            alpha,
            budget=2 * evaluations,
        )

    def findings(self, population: Iterable[Subset]) -> Findings:
        """Look around the subsets of a final population, and report on the equivalent ones."""
        near, always = self._near, self._variables.always
        found = [each - always for each in population if len(each | always) <= self._variables.cap]
        near.improve(found)
        candidates = [each for each in near.front() if each | always]
        p_guessing, subsets = self._p_guessing(candidates), []
        if p_guessing < self._alpha and any(self._beats_guessing(each) for each in candidates):
            subsets = near.minimal_subsets(found)
            subsets = [each for each in subsets if self._beats_guessing(each)]
        reports = [self._report(each | always, near.p_worse(each)) for each in subsets]
        return Findings(
            subsets=tuple(sorted(reports, key=lambda each: (each.cv_error, len(each.variables)))),
            best=self._report(near.best | always, 1.0 if subsets else None),
            guessing=self._report(Subset(), None),
            p_guessing=p_guessing,
            alpha=self._alpha,
            task=self._judge.task,
            error=self._judge.cv.measure.name,
            compared_by=self._judge.comparison.measure.name,
            complete=near.complete or not subsets,
        )

    def _p_guessing(self, candidates: list[Subset]) -> float:
        """Combine two independent tests: on the searched samples, and on the held-out ones.

        The first allows for every subset that any search could have tried, by Bonferroni's
        inequality, with a share of 1 / (k (k + 1)) of the level for the k-th size. The second is of
        one subset, which is chosen before the held-out samples are seen.
        """
        if not candidates:
            return 1.0
        judge, always = self._judge, self._variables.always

        def log_adjusted(subset: Subset) -> float:
            p = judge.cv.p_unrelated(*self._model(subset | always), judge.seed)
            k, ways = len(subset) + bool(always), math.comb(len(self._free), len(subset))
            return min(0.0, math.log(max(p, 1e-300)) + math.log(k * (k + 1) * ways))

        adjusted = {each: log_adjusted(each) for each in reversed(candidates)}  # the best first
        chosen = min(adjusted, key=lambda each: adjusted[each])
        held_out = judge.held_out.p_unrelated(*self._model(chosen | always), judge.seed)
        return fisher(math.exp(adjusted[chosen]), held_out)

    def _compared(self, subset: Subset) -> float:
        """Guessing has a test of its own, and so is ruled out here."""
        subset |= self._variables.always
        return self._judge.comparison.error(*self._model(subset)) if subset else math.inf

    def _beats_guessing(self, subset: Subset) -> bool:
        return p_worse(self._cv(Subset()), self._cv(subset | self._variables.always)) < self._alpha

    def _adds(self, subset: Subset, variable: int) -> bool:
        """Tell whether a subset is significantly better than it is without one of its variables.

        Among many variables some will seem to help by luck. So they queue by their likeness to a
        variable of the best subset, and the one in place k is tested at 1/k of the level.
        """
        rest = subset - {variable}
        estimate = self._near.estimate if rest | self._variables.always else self._cv
        place = min((self._queue(each)[variable] for each in self._near.best), default=1)
        return p_worse(estimate(rest), estimate(subset)) < self._alpha / max(1, place)

    def _queue_behind(self, variable: int) -> dict[int, int]:
        """Return each variable's place by its likeness to this one, whose own place is 0."""
        features = self._variables.features
        likeness = self._judge.likeness(features([variable]))
        order = sorted(self._free, key=lambda each: -likeness[features([each])].max())
        return {each: place for place, each in enumerate(order)}

    def _report(self, subset: Subset, p_value: float | None) -> SubsetReport:
        judge, variables = self._judge, tuple(sorted(subset))
        cv, held_out = self._cv(subset), judge.held_out.estimate(*self._model(subset))
        ways = math.comb(len(self._free), len(subset - self._variables.always))
        rivals = min(ways, self._evaluations + len(self._near.errors))
        return SubsetReport(
            variables,
            tuple(self._variables.names[each] for each in variables),
            cv.error,
            judge.cv.measure.interval(cv, self._alpha / rivals),
            held_out.error,
            judge.held_out.measure.interval(held_out, self._alpha),
            p_value,
        )

    def _model_for(self, subset: Subset) -> tuple[list[int], Model]:
        features = self._variables.features(subset)
        return features, self._judge.model_for(features)

    def _cv_estimate(self, subset: Subset) -> Estimate:
        return self._judge.cv.estimate(*self._model(subset))
