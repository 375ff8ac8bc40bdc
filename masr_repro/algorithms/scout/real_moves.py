"""Exchanges of real variables, and the fit of their values."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.population import Population
from ...core.run import Run
from .answers import Answers
from .evaluation import Evaluator, changed
from .real_models import CuttingPlanes, Gradients, QuadraticModel, modelled, units_at
from .scaling import TIE

_WIDE, _NEAR = 0.3, 0.01  # the spread of a model that may hold everywhere, and of a local one
_LARGEST_MODEL, _LARGEST_REFIT = 100, 30  # numbers of variables
_MOST_SWAPS = 300  # that are solved on one model
_CLOSE = 1e-4  # a lag or a violation that a fit is likely to remove


class RealMoves:
    """Exchanges of real variables, and the fit of their values."""

    def __init__(self, run: Run, evaluate: Evaluator, answers: Answers) -> None:
        self._run, self._evaluate, self._answers = run, evaluate, answers
        self._archive, self._variables = evaluate.archive, evaluate.aim.variables
        self._most_pairs = run.max_evaluations // 5
        self._exact: QuadraticModel | None = None
        self._count = int(self._variables.real.sum())
        self._may_be_exact = self._count <= _LARGEST_MODEL
        self._has_thinned = False
        self._gradients: Gradients | None = None
        #: Whether a fit has met kinks, and whether cutting planes have had all variables since.
        self._has_kinks = self._has_cut_all = False
        #: The objectives of the answers from which the costly exchanges have found nothing.
        self._fruitless: list[Floats] = []

    def expand(self, answer: Population) -> Population:
        """Fit an answer and try its exchanges. Return the fitted answer."""
        if self._answers.is_first("fit", answer.decs[0]):
            answer = self.fit(answer)
        x = answer.decs[0]
        has_unused, pointwise = len(self._unused(x)) > 0, self._archive.pointwise
        exact = self._exact_model(x) if pointwise or has_unused else None
        if exact and not exact.holds_near(x):
            exact, self._exact, self._may_be_exact = None, None, False
        if exact:
            if not self._has_thinned:
                self.thinned(exact, np.ones(len(exact.which), np.bool_))
                self._has_thinned = True
            self.fit_best(self._neighbours(x), 0 if pointwise else 3)
        elif has_unused:
            self.try_out(self._substitutes(x), fits=1)
            if self._answers.choice(x) in self._answers.in_archive():
                self._try_costly_exchanges(answer)
        return answer

    def explore(self, x: Floats) -> None:
        """Look for answers that no single exchange leads to."""
        variables, answers = self._variables, self._answers
        exact = self._exact_model(x) if self._archive.pointwise else self._exact
        lot = variables.stream.number()
        if exact and lot < 0.6:  # thin out the model's minimum, with some variables held off
            used = (x != variables.off)[exact.which]
            held_off = variables.numbers(len(used)) < np.where(used, 0.3, 0.1)
            path = self.thinned(exact, ~held_off)
            neighbours = self._neighbours(path.decs[answers.ranking(path, 3)[0]])
            self.fit_best(neighbours, 0 if self._archive.pointwise else 1)
        elif not answers.current and answers.is_first("expand", x):  # nothing is feasible yet
            self.fit(self._evaluate(x[None]))
            self._neighbours(x)
        elif not exact and self._has_kinks and (lot < 0.5 or not self._has_cut_all):
            which = np.union1d(self._used(x), variables.some(self._unused(x), 5))
            if not self._has_cut_all and self._archive.pointwise:
                which = np.flatnonzero(variables.real)
            self._has_cut_all = True
            self._fit_kinks(self._evaluate(x[None]), which)
        else:
            answers.walk(x, variables.real, self._fitted_neighbours, 4 if exact else 2)

    def try_out(self, decs: Floats, fits: int) -> None:
        """Evaluate solutions, and fit the best of them."""
        if len(decs):
            self.fit_best(self._evaluate(decs), fits)

    def fit_best(self, solutions: Population, count: int) -> None:
        """Fit the best `count` that are not yet answers, and up to ten that are close to it."""
        if not self._variables.real.any():
            return
        answers, fitted = self._answers, 0
        known, lags = answers.in_archive(), answers.lags(solutions.objs)
        violations = self._evaluate.aim.scale.violations(solutions.cons)
        is_close = (np.maximum(lags, violations) < _CLOSE) & ((lags > TIE) | (violations > 0))
        for row in answers.ranking(solutions):
            x = solutions.decs[row]
            wanted = fitted < (10 if is_close[row] else count)
            if wanted and answers.choice(x) not in known and answers.is_first("fit", x):
                self.fit(solutions.take(np.array([row])))
                fitted += 1

    def fit(self, start: Population) -> Population:
        """Tune the real variables in use by sequential quadratic programming, while that works."""
        best, spread, radius, misses = start, _NEAR, 4.0, 0
        for _ in range(8):
            x = best.decs[0]
            used = self._used(x)
            if not 0 < len(used) <= _LARGEST_MODEL or len(used) ** 2 > self._most_pairs:
                break
            model = QuadraticModel(self._evaluate, x, used, spread, self._most_pairs)
            goal = model.minima(np.ones((1, len(used)), np.bool_), radius=radius)
            shorter = x + [[0.5], [0.1]] * (goal.decs - x)
            trials = best.join(self._evaluate_minima(np.vstack([goal.decs, shorter])))
            merits = self._merits(trials)
            best = trials.take(np.array([merits.argmin()]))
            gain = merits[0] - merits.min()
            promised = merits[0] - goal.values[0]
            if not goal.violations[0] and gain < promised / 4 - TIE:
                misses, radius = misses + 1, radius / 4
                if misses == 2 or model.exact:
                    return self._fit_kinks(best, used)
            else:
                has_converged = gain < TIE / 100 or (model.exact and abs(gain - promised) < TIE)
                if has_converged or self._shortfall(best) > 10 * gain + _CLOSE:
                    break
            spread /= 3
        return best

    def refit(self, start: Population) -> Population:
        """Let the real variables, in use or not, follow a change of the whole ones."""
        reals = np.flatnonzero(self._variables.real)
        if len(reals) > _LARGEST_REFIT:
            return self.fit(start)
        model = QuadraticModel(self._evaluate, start.decs[0], reals, _WIDE, 3 * len(reals))
        return self.thinned(model, np.ones(len(reals), np.bool_))

    def thinned(self, model: QuadraticModel, support: Bools) -> Population:
        """Evaluate a model's minimum on a support, and on ever fewer of its variables.

        Among equal minima the weak variables are pulled towards off, as in FOCUSS (Gorodnitsky and
        Rao, 1997). Random weights make each path another one.
        """
        pulls = 100 ** self._variables.numbers(len(support))
        weights = 2 ** self._variables.numbers(len(support))
        path = []
        while True:
            minimum = model.minima(support[None], pulls=pulls)
            path.append(minimum.decs[0])
            effects = model.effects(minimum.decs[0]) * weights
            count = np.count_nonzero(effects)
            if count <= 1 or (minimum.violations[0] and len(path) > 1):
                return self._evaluate_minima(np.array(path))
            pulls = (effects.max() / np.maximum(effects, effects.max() / 100)) ** 2
            support = effects > np.sort(effects)[-count + count // 6]

    def _used(self, x: Floats) -> Ints:
        """Return the real variables that are in use."""
        return np.flatnonzero(self._variables.real & (x != self._variables.off))

    def _unused(self, x: Floats) -> Ints:
        """Return the real variables that are off."""
        return np.flatnonzero(self._variables.real & (x == self._variables.off))

    def _exact_model(self, x: Floats) -> QuadraticModel | None:
        """Return a model of all real variables, if one holds for the whole variables of `x`."""
        if self._exact and (self._exact.x == x)[self._variables.whole].all():
            return self._exact
        if not self._may_be_exact:
            return None
        reals = np.flatnonzero(self._variables.real)
        most_pairs = (self._run.max_evaluations - self._run.evaluations) // 2
        if self._variables.whole.any() or not self._archive.pointwise:  # it settles less there
            most_pairs = self._most_pairs
        model = QuadraticModel(self._evaluate, x, reals, _WIDE, most_pairs, if_exact=True)
        if not model.exact:
            self._may_be_exact = self._exact is not None
            return None
        self._exact = model
        return model

    def _substitutes(self, x: Floats) -> Floats:
        """Return the exchanges that the gradients suggest, if the budget allows for those."""
        affordable = self._run.max_evaluations // (12 * self._count)
        if affordable < 2:
            return np.empty((0, len(x)))
        self._gradients = self._gradients or Gradients(self._evaluate, x)
        wanted = len(self._used(x)) + 2
        while self._gradients.points < (wanted if wanted <= min(affordable, 10) else 2):
            self._gradients.add_point()
        return self._variables.some(self._gradients.substitutes(x))

    def _try_costly_exchanges(self, answer: Population) -> None:
        """Try every swap, unless that has found nothing from two answers that tie with this one."""
        archive, x = self._archive, answer.decs[0]
        values = archive.values(np.vstack([answer.objs, *self._fruitless]))
        if np.count_nonzero(np.abs(values[1:] - values[0]).max(axis=1) <= 100 * TIE) >= 2:
            return
        arrivals = archive.arrivals
        self.try_out(self._variables.some(self._swaps(x)), fits=1)
        if archive.pointwise:
            self.fit_best(self._neighbours(x), 3)
        if archive.arrivals == arrivals:
            self._fruitless = [*self._fruitless[-100:], answer.objs]

    def _swaps(self, x: Floats) -> Floats:
        """Return solutions in which an unused variable takes over the value of one in use."""
        variables = self._variables
        leaving, entering = variables.some_pairs(self._used(x), self._unused(x), variables.block)
        decs = changed(x, leaving, variables.off[leaving])
        amounts = variables.shares(x)[leaving] * variables.width[entering]
        decs[np.arange(len(decs)), entering] += amounts
        return decs

    def _fitted_neighbours(self, x: Floats, _direction: int) -> Population:
        """Take one step of a walk: fit the solution if need be, and try its neighbours."""
        if not self._exact and self._answers.is_first("fit", x):
            x = self.fit(self._evaluate(x[None])).decs[0]
        return self._neighbours(x)

    def _neighbours(self, x: Floats) -> Population:
        """Evaluate the drops, additions and swaps that a model finds good.

        Without an exact model, each local one covers the variables in use and a few others.
        """
        exact = self._exact_model(x) if self._archive.pointwise or self._exact else None
        if exact:
            return self._neighbours_on(exact, x)
        used, neighbours = self._used(x), self._evaluate(x[None])
        group = max(len(used), 6)
        if len(used) + group > _LARGEST_MODEL or (len(used) + group) ** 2 > 2 * self._most_pairs:
            return neighbours
        affordable = self._most_pairs // (4 * group + 4) if self._archive.pointwise else 0
        unused = self._variables.some(self._unused(x), max(group, affordable))
        for start in range(0, len(unused), group):
            which = np.union1d(used, unused[start : start + group])
            model = QuadraticModel(self._evaluate, x, which, _NEAR, self._most_pairs)
            neighbours = neighbours.join(self._neighbours_on(model, x))
        return neighbours

    def _neighbours_on(self, model: QuadraticModel, x: Floats) -> Population:
        """Evaluate the best three of each kind, and those that the model finds as good as `x`."""
        some, used = self._variables.some, (x != self._variables.off)[model.which]
        eye = np.eye(len(used), dtype=np.bool_)
        drops = used & ~eye[used]
        additions = used | eye[~used]
        swaps = some((drops[:, None] | eye[~used]).reshape(-1, len(used)), _MOST_SWAPS)
        own = model.minima(used[None])
        decs = [own.decs]
        for supports in (drops, additions, swaps):
            if len(supports):
                minima = model.minima(supports)
                order = np.lexsort((minima.values, minima.violations))
                new = order[self._answers.differ(minima.decs[order], own.decs[0]).any(axis=1)]
                as_good = (minima.values <= own.values + TIE) & (minima.violations == 0)
                decs += [minima.decs[new[:3]], some(minima.decs[new[as_good[new]]], 50)]
        return self._evaluate_minima(np.vstack(decs))

    def _evaluate_minima(self, decs: Floats) -> Population:
        """Evaluate a model's minima. One that just misses a constraint is tried rounded too."""
        solutions = self._evaluate(decs)
        violations = self._evaluate.aim.scale.violations(solutions.cons)
        missed = solutions.decs[(violations > 0) & (violations < 1e-6)]
        if not len(missed):
            return solutions
        fractions, exponents = np.frexp(missed)
        rounded = np.ldexp(np.round(fractions * 2**20) / 2**20, exponents)
        return solutions.join(self._evaluate(np.where(self._variables.real, rounded, missed)))

    def _fit_kinks(self, start: Population, which: Ints) -> Population:
        """Tune some real variables by cutting planes, until that stalls or can gain little more."""
        self._has_kinks = True
        if not 0 < len(which) ** 2 <= self._most_pairs:
            return start
        best, x, spread, stalled = start, start.decs[0], _NEAR, 0
        bound = merit = np.inf  # of the last minimum: by the planes, and in truth
        # The planes include the price of the unused variables, so then their minimum is no bound.
        adds = len(which) > len(self._used(x))
        model = CuttingPlanes(self._evaluate, x, which)
        for _ in range(min(5 * len(which) + 5, 2 * self._most_pairs // len(which))):
            model.add_planes(x, spread)
            goal = model.minimum(best.decs[0], radius=4 if adds else 0.5)
            trials = best.join(self._evaluate(goal.decs))
            merits = self._merits(trials)
            best = trials.take(np.array([merits.argmin()]))
            is_still = (np.abs(goal.decs[0] - x) <= 1e-5 * units_at(x, self._variables)).all()
            is_stuck = goal.violations[0] and merits[0] <= merits[1]
            stalled = stalled + 1 if is_still or is_stuck else 0
            gap = np.inf if adds else merits.min() - goal.values[0]
            is_flat = not is_still and abs(goal.values[0] - bound) + abs(merits[1] - merit) < TIE
            bound, merit = goal.values[0], merits[1]
            if stalled > 2 or is_flat or gap < max(TIE, self._shortfall(best)) / 10:
                break
            x, spread = goal.decs[0], max(0.8 * spread, 1e-4)
        return best

    def _merits(self, solutions: Population) -> Floats:
        """Return the objective plus a penalty for violations. Less is better."""
        violations = self._evaluate.aim.scale.violations(solutions.cons)
        penalties = 100 * violations + TIE * (violations > 0)
        return np.asarray(modelled(self._evaluate, solutions)[:, 0] + penalties)

    def _shortfall(self, solution: Population) -> float:
        """Return how much a solution's merit has to gain for it to be an answer."""
        violation = self._evaluate.aim.scale.violations(solution.cons)[0]
        return float(max(self._answers.lags(solution.objs)[0], 0) + 100 * violation)
