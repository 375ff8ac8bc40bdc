"""Exchanges of binary, integer and listed variables."""

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.population import Population
from ...core.run import Run
from .answers import Answers
from .evaluation import Evaluator, changed
from .linear_model import LinearModel
from .real_moves import RealMoves
from .scaling import TIE


class WholeMoves:
    """Exchanges of binary, integer and listed variables."""

    def __init__(self, run: Run, evaluate: Evaluator, answers: Answers, reals: RealMoves) -> None:
        self._run, self._evaluate, self._answers, self._reals = run, evaluate, answers, reals
        self._variables = evaluate.aim.variables
        #: Which variables they are.
        self.variables: Bools = self._variables.whole & self._variables.movable
        self._linear: LinearModel | None = None

    def expand(self, answer: Population) -> None:
        """Try an answer's single changes and swaps, and what a linear model finds near it."""
        x, linear = answer.decs[0], self._linear_model()
        self._evaluated(self.plausible(np.vstack([self._steps(x, 0), self._swaps(x)])))
        if linear:
            self._found_by(linear, answer, better=False)

    def explore(self, start: Population) -> None:
        """Look for answers that no single exchange leads to."""
        linear, (lot, strictness) = self._linear_model(), self._variables.numbers(2)
        if linear and linear.holds.all() and lot < 0.95:
            is_single = self._evaluate.archive.front.count == 1
            self._found_by(linear, start, better=strictness < (0.4 if is_single else 0.7))
        elif linear and linear.has_equalities and lot < 0.7:

            def nearest_feasible(x: Floats, _direction: int) -> Population | None:
                return self._found_by(linear, self._evaluate(x[None]), better=False)

            self._answers.walk(start.decs[0], self.variables, nearest_feasible, 10)
        else:
            self._answers.walk(start.decs[0], self.variables, self._neighbours, 30)

    def plausible(self, decs: Floats) -> Floats:
        """Leave out the solutions that the linear model shows to be infeasible or worse."""
        if not self._linear or not len(decs):
            return decs
        predicted, holds = self._linear.predict(decs), self._linear.holds
        count = self._linear.objectives
        kept = ~(self._linear.breaks(predicted) & holds)[:, count:].any(axis=1)
        if holds[:count].all() and self._answers.current:
            kept &= self._answers.lags(predicted[:, :count]) <= TIE
        return np.asarray(decs[kept])

    def _linear_model(self) -> LinearModel | None:
        """Return the model of a problem of ordered whole variables, if it holds for any column."""
        variables = self._variables
        is_suited = not variables.real.any() and not variables.listed.any()
        if not self._linear and is_suited and variables.dim <= self._run.max_evaluations // 8:
            self._linear = LinearModel(self._evaluate)
        return self._linear if self._linear and self._linear.holds.any() else None

    def _found_by(
        self, linear: LinearModel, start: Population, *, better: bool
    ) -> Population | None:
        """Evaluate what the model finds as good as a solution, or `better`."""
        targets = start.objs[0] + (0 if self._answers.current else np.inf)
        if better:
            which, size, lot = self._variables.numbers(3)
            objective, gain = int(which * len(targets)), max(TIE ** (2 * size), 2 * TIE)
            target = targets[objective] - gain * self._evaluate.aim.scale.extent[objective]
            if lot < 0.5:  # at any loss in the other objectives
                targets[:] = np.inf
            targets[objective] = target
        return self._evaluated(linear.walk(start.decs[0], targets))

    def _neighbours(self, x: Floats, direction: int) -> Population | None:
        """Take one step of a walk: evaluate the single changes in a direction."""
        return self._evaluated(self._steps(x, direction))

    def _steps(self, x: Floats, direction: int) -> Floats:
        """Return the changes by one, away from off (1), towards it (-1) or both (0).

        A variable with listed values takes each of them.
        """
        variables, off = self._variables, self._variables.off
        ordered = np.flatnonzero(self.variables & ~variables.listed)
        changes = [(ordered, x[ordered] - 1), (ordered, x[ordered] + 1)]
        for j in np.flatnonzero(self.variables & variables.listed):
            listed = np.arange(variables.lower[j], variables.upper[j] + 1)
            changes.append((np.full(len(listed), j), listed))
        which, values = map(np.concatenate, zip(*changes, strict=True))
        growth = np.sign(np.abs(values - off[which]) - np.abs(x - off)[which])
        wanted = (growth == direction) | (direction == 0) | variables.listed[which]
        within = (variables.lower[which] <= values) & (values <= variables.upper[which])
        rows = variables.some(np.flatnonzero(wanted & within & (values != x[which])))
        return changed(x, which[rows], values[rows])

    def _swaps(self, x: Floats) -> Floats:
        """Return solutions in which one variable hands its value, or a unit of it, to another."""
        variables, sizes = self._variables, x - self._variables.off
        counting = self.variables & ~variables.binary & ~variables.listed
        givers = np.flatnonzero(self.variables & (sizes != 0))
        takers = np.flatnonzero(self.variables & ((sizes == 0) | counting))
        blocks = 3 if self._evaluate.archive.front.count == 1 else 1
        leaving, entering = variables.some_pairs(givers, takers, blocks * variables.block)
        by_unit = counting[leaving] & (np.abs(sizes[leaving]) > 1)
        amounts = np.r_[sizes[leaving], np.sign(sizes[leaving[by_unit]])]
        leaving, entering = np.r_[leaving, leaving[by_unit]], np.r_[entering, entering[by_unit]]
        decs = changed(x, leaving, x[leaving] - amounts)
        decs[np.arange(len(decs)), entering] += amounts
        return np.asarray(decs[leaving != entering].clip(variables.lower, variables.upper))

    def _evaluated(self, decs: Floats) -> Population | None:
        """Evaluate changes of whole variables, and let the real variables follow the best."""
        if not len(decs):
            return None
        run, variables, solutions = self._run, self._variables, self._evaluate(decs)
        if self._linear:
            self._linear.check(solutions)
        if not variables.real.any() or not self._evaluate.archive.pointwise:
            return solutions
        last = run.evaluations + run.max_evaluations // 8
        for row in self._answers.ranking(solutions, 0.1):
            whole_part = np.where(self.variables, solutions.decs[row], variables.off)
            if run.evaluations <= last and self._answers.is_first("refit", whole_part):
                solutions = solutions.join(self._reals.refit(solutions.take(np.array([row]))))
        self._reals.fit_best(solutions, 1)
        return solutions
