"""The search for equivalent answers, by exchanging the variables of those that are known.

It goes from one choice of variables to the next, and fits the real values to each. This module
decides how much it may spend, and which move comes next.
"""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats
from ...core.population import Population
from ...core.run import Run
from .answers import Answers, Substitutions
from .archive import USED
from .evaluation import Evaluator
from .real_moves import RealMoves
from .restarts import Restarts
from .whole_moves import WholeMoves

# What this search may spend for each evaluation of the others: always, while some answer has not
# been tried, and right after it has found one. The second row is for a continuous front.
_SHARES = (0.03, 0.5, 3.0), (0.005, 0.3, 0.7)
_LEAST_CREDIT = 0.002  # an evaluation; other searches that earn less than this leave it its share
_QUIET_WALKS = 8  # that have to find nothing, before the search counts as having stopped finding


class Exchange:
    """Tries the neighbours of each answer, and spends a third of its time on walks further away."""

    def __init__(self, run: Run, evaluate: Evaluator, restarts: Restarts) -> None:
        self._run, self._evaluate = run, evaluate
        self._archive, self._variables = evaluate.archive, evaluate.aim.variables
        self._answers = Answers(run, evaluate, restarts)
        self._reals = RealMoves(run, evaluate, self._answers)
        self._wholes = WholeMoves(run, evaluate, self._answers, self._reals)
        self._substitutions = Substitutions(evaluate, self._answers, self._try)
        #: Costs in evaluations: what it may spend, what it has spent since it last found an
        #: answer, and what is owed to the walks.
        self._allowance, self._idle, self._owed = 0.0, 0.0, 0.0
        self._rate = 0.0  # the recent credit an evaluation
        self._has_waiting = True
        #: The evaluations before its first move. Any early front looks like single points, and
        #: fitting those can take the whole budget.
        self._start = 0
        if len(evaluate.aim.scale.low) > 1:
            self._start = min(run.max_evaluations // 10, 50 * run.space.dim)

    def turns(self, others_cost: float, others_rate: float, batch_cost: float) -> Iterator[None]:
        """Make moves for this search's share of what the other searches have just spent.

        Time counts as evaluations too: a batch, or a millisecond on a model, as `batch_cost`.
        """
        run, evaluate = self._run, self._evaluate
        if not self._archive.answers.capacity or run.evaluations < self._start:
            return
        self._allowance += others_cost * self._share(others_rate)
        while self._allowance > 0:
            spent, batches, credit = run.evaluations, evaluate.batches, evaluate.credit
            self._answers.update()
            walked = self._move()
            batches = 1 + evaluate.batches - batches
            cost = max(run.evaluations - spent, batch_cost * (batches + evaluate.milliseconds))
            evaluate.milliseconds = 0
            self._allowance -= cost
            self._owed = max(self._owed + (-cost if walked else cost / 2), -100)
            self._rate += ((evaluate.credit - credit) / cost - self._rate) * cost / (cost + 200)
            self._idle = 0 if self._answers.update() else self._idle + cost
            self._has_waiting = bool(self._answers.waiting())
            yield

    def still_finding(self) -> bool:
        """Tell whether more answers are likely. docs/scout.md has the rule and its record."""
        answers = self._answers
        answers.update()
        if not answers.current:
            return True
        is_recent = answers.last_found > self._run.evaluations / 2
        if not self._archive.pointwise:
            return is_recent
        return is_recent or bool(answers.waiting()) or answers.fruitless_walks < _QUIET_WALKS

    def _share(self, others_rate: float) -> float:
        """Return what this search may spend for each evaluation of the others."""
        archive, variables = self._archive, self._variables
        options = variables.dim - archive.front.rows[0, USED] + np.count_nonzero(variables.whole)
        always, if_waiting, if_finding = _SHARES[not archive.pointwise]
        patience = min(self._run.max_evaluations / 8, 100 * (1 + options))
        if not archive.pointwise:
            patience, if_waiting = patience / 12, if_waiting * (options > 0)
        is_waiting = self._has_waiting or self._answers.is_outdated
        share = if_waiting * is_waiting + if_finding * 0.5 ** (self._idle / patience)
        if archive.front.count > 1:  # the front comes first, while the others are better at it
            share *= min((self._rate + _LEAST_CREDIT) / (others_rate + _LEAST_CREDIT), 1)
            if archive.pointwise:  # or while it has more points than the budget can look around
                swaps = min(archive.front.rows[:, USED].mean() * options / 2, 3 * variables.block)
                needed = 2 * archive.front.count * (1 + options + swaps)
                share *= min(self._run.max_evaluations / needed, 1) ** 2
        return float(always + share)

    def _move(self) -> bool:
        """Make one move, and tell whether it was a walk."""
        if self._owed <= 0:
            if self._substitutions.combine():
                return False
            waiting = self._answers.waiting()
            if waiting:
                self._expand(waiting[int(self._variables.stream.number() * len(waiting))])
                return False
        self._answers.fruitless_walks += 1
        start = self._answers.any()
        has_wholes = self._wholes.variables.any()
        if self._variables.real.any() and (not has_wholes or self._variables.stream.number() < 0.3):
            self._reals.explore(start.decs[0])
        elif has_wholes:
            self._wholes.explore(start)
        return True

    def _expand(self, answer: Population) -> None:
        """Try every neighbour of an answer."""
        self._answers.is_first("expand", answer.decs[0])
        if self._variables.real.any():
            answer = self._reals.expand(answer)
        if self._wholes.variables.any():
            self._wholes.expand(answer)

    def _try(self, decs: Floats) -> None:
        """Evaluate the plausible ones of some solutions, and fit the best two."""
        self._reals.try_out(self._wholes.plausible(decs), fits=2)
