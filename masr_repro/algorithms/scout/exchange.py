"""The search for equivalent answers, by exchanging the variables of those that are known.

A solution's *choice* is the values of its whole variables, and the signs of its real ones. This
search goes from choice to choice, and fits the real values to each.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.population import Population
from ...core.run import Run
from .archive import USED
from .evaluation import Evaluator
from .models import (
    CuttingPlanes,
    Gradients,
    LinearModel,
    QuadraticModel,
    changed,
    modelled,
    units_at,
)
from .restarts import Restarts
from .scaling import STEEPEST, TIE, TOLERANCE

# What this search may spend for each evaluation of the others: always, while some answer has not
# been tried, and right after it has found one. The second row is for a continuous front.
_SHARES = (0.03, 0.5, 3.0), (0.005, 0.3, 0.7)
_LEAST_CREDIT = 0.002  # an evaluation; other searches that earn less than this leave it its share
_QUIET_WALKS = 8  # that have to find nothing, before the search counts as having stopped finding

_MOST_REMEMBERED = 20_000  # choices, for each move
_MOST_SUBSTITUTIONS = 400
_NEAREST = 6  # answers from which a new one's differences are remembered

_WIDE, _NEAR = 0.3, 0.01  # the spread of a model that may hold everywhere, and of a local one
_LARGEST_MODEL, _LARGEST_REFIT = 100, 30  # numbers of variables
_MOST_SWAPS = 300  # that are solved on one model
_CLOSE = 1e-4  # a lag or a violation that a fit is likely to remove

#: Evaluates the neighbours of a solution: with more variables (1), fewer (-1), or either (0).
Neighbours = Callable[[Floats, int], Population | None]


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

    def turns(self, others_cost: float, others_rate: float, batch_cost: float) -> Iterator[None]:
        """Make moves for this search's share of what the other searches have just spent.

        Time counts as evaluations too: a batch, or a millisecond on a model, as `batch_cost`.
        """
        run, evaluate = self._run, self._evaluate
        if not self._archive.answers.capacity:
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
        self._answers.is_first("expand", answer.decs[0])
        if self._variables.real.any():
            answer = self._reals.expand(answer)
        if self._wholes.variables.any():
            self._wholes.expand(answer)

    def _try(self, decs: Floats) -> None:
        self._reals.try_out(self._wholes.plausible(decs), fits=2)


class Answers:
    """The archive's answers by their choices, and what has been tried from each choice."""

    def __init__(self, run: Run, evaluate: Evaluator, restarts: Restarts) -> None:
        self._run, self._restarts = run, restarts
        self._archive, self._variables = evaluate.archive, evaluate.aim.variables
        self.current: dict[bytes, Population] = {}
        #: The answers that `Substitutions` has not yet seen.
        self.new: dict[bytes, Population] = {}
        #: The evaluations when the last answer was found, and the walks since then.
        self.last_found, self.fruitless_walks = run.evaluations, 0
        #: The objectives of every choice that has been an answer.
        self.history: dict[bytes, Floats] = {}
        self._tried: dict[str, set[bytes]] = defaultdict(set)
        self._state, self._most_optima = (-1, 0), 0

    @property
    def is_outdated(self) -> bool:
        """Whether the archive's answers have changed since the last `update`."""
        return self._state != (self._archive.arrivals, self._archive.answers.count)

    def choice(self, x: Floats) -> bytes:
        """Return a solution's choice, as a key."""
        sizes = x - self._variables.off
        used = np.flatnonzero(sizes)
        values = np.where(self._variables.whole[used], sizes[used], np.sign(sizes[used]))
        return used.tobytes() + values.tobytes()

    def differ(self, decs: Floats, x: Floats) -> Bools:
        """Tell in which variables the choices of some solutions differ from that of another."""
        off = self._variables.off
        other_sign = np.sign(decs - off) != np.sign(x - off)
        return np.asarray(np.where(self._variables.whole, decs != x, other_sign))

    def in_archive(self) -> set[bytes]:
        """Return the choices of the answers as they are now, even between updates."""
        return set(map(self.choice, self._archive.solutions(self._archive.answers.rows).decs))

    def update(self) -> bool:
        """Take over the archive's answers, and tell whether any is new or clearly better."""
        archive, found = self._archive, False
        self._note_other_optima()
        if not self.is_outdated:
            return False
        self._state = archive.arrivals, archive.answers.count
        answers = archive.solutions(archive.answers.rows)
        self.current = {
            self.choice(x): answers.take(np.array([row])) for row, x in enumerate(answers.decs)
        }
        if len(self.history) > _MOST_REMEMBERED:
            self.history = {key: self.history[key] for key in self.current if key in self.history}
        for choice, answer in self.current.items():
            if choice in self.history:
                if not self._is_better(answer.objs, self.history[choice]):
                    continue
                for tried in self._tried.values():
                    tried.discard(choice)
            elif len(answers) > 1 and not archive.pointwise:
                self._restarts.adopt(answer)  # so that its set is followed along the front
            found, self.history[choice], self.new[choice] = True, answer.objs, answer
        self.new = {choice: each for choice, each in self.new.items() if choice in self.current}
        if found:
            self.last_found, self.fruitless_walks = self._run.evaluations, 0
        return found and (archive.pointwise or len(answers) > 1)

    def waiting(self) -> list[Population]:
        """Return the answers whose neighbours have not been tried."""
        tried = self._tried["expand"]
        return [answer for choice, answer in self.current.items() if choice not in tried]

    def any(self) -> Population:
        """Return a random answer or, while there is none, the least infeasible solution."""
        if not self.current:
            return self._archive.solutions(self._archive.front.rows[:1])
        answers = list(self.current.values())
        return answers[int(self._variables.stream.number() * len(answers))]

    def is_first(self, move: str, x: Floats) -> bool:
        """Note that a move is tried on a choice, and tell whether it is for the first time."""
        tried, choice = self._tried[move], self.choice(x)
        if choice in tried:
            return False
        if len(tried) > _MOST_REMEMBERED:
            tried.intersection_update(self.current)
        tried.add(choice)
        return True

    def lags(self, objs: Floats) -> Floats:
        """Return how far solutions lie behind the answers. It is negative beyond them."""
        archive = self._archive
        own = archive.values(objs)
        rows = archive.answers.rows if archive.answers.count else archive.front.rows
        best = archive.values(archive.objectives(rows[:1] if own.shape[1] == 1 else rows))
        gaps = own[:, None] - best
        return np.asarray((gaps.min(axis=2) + STEEPEST * gaps.sum(axis=2)).max(axis=1))

    def ranking(self, solutions: Population, weight: float = 1.0) -> Ints:
        """Order solutions by the rank of the lag, plus `weight` times that of the violation."""
        violations = self._archive.aim.scale.violations(solutions.cons)
        merits = _ranks(self.lags(solutions.objs)) + weight * _ranks(violations)
        return np.argsort(merits + 0.5 * self._variables.numbers(len(merits)), kind="stable")

    def walk(self, x: Floats, among: Bools, neighbours: Neighbours, steps: int) -> None:
        """Drop some variables of a solution, and go from neighbour to best new neighbour.

        The walk keeps returning to about the solution's size, and never takes a choice twice.
        """
        run, variables, off = self._run, self._variables, self._variables.off
        counted = among & ~variables.listed

        def sizes(decs: Floats) -> Floats:
            units = np.where(variables.whole, np.abs(decs - off), decs != off)
            return np.asarray(units[..., counted].sum(axis=-1))

        ruin, strictness, lot = variables.numbers(3)
        size = sizes(x) - (lot < 0.2) + (lot > 0.9)
        dropped = among & (variables.numbers(len(x)) < min(ruin**2, 8 / (2 + size)))
        x = np.where(dropped, np.where(variables.listed, variables.sample(np.ones(1))[0], off), x)
        last = run.evaluations + run.max_evaluations // 20
        for _ in range(steps):
            direction = int(np.sign(size - sizes(x)))
            found = neighbours(x, direction or (1 if variables.stream.number() < 0.3 else -1))
            if not found or run.evaluations > last:
                return
            order = self.ranking(found, 10 ** (2 * strictness - 0.5))
            order = order[np.argsort(np.abs(sizes(found.decs[order]) - size), kind="stable")]
            new = next((y for y in found.decs[order] if self.is_first("walk", y)), None)
            if new is None:
                return
            x = new

    def _is_better(self, objs: Floats, before: Floats) -> bool:
        if not self._archive.pointwise:
            return False
        now, then = self._archive.values(np.vstack([objs, before]))
        return bool((then - now).max() > 10 * TIE)

    def _note_other_optima(self) -> None:
        """Count a set that the restarts have found as a find, if the answers do not show it."""
        pointwise, sets = self._archive.pointwise, self._restarts.sets
        if len(sets) <= self._most_optima:
            return
        optima = [each.search.x for each in sets if each.lag <= (TIE if pointwise else TOLERANCE)]
        count = len(optima) - (len(set(map(self.choice, optima))) if pointwise else 0)
        if count > self._most_optima:
            self._most_optima, self.last_found = count, self._run.evaluations


class Substitutions:
    """What turns one answer into another that ties with it may work in any answer.

    So answers that form a product are found with one evaluation each.
    """

    def __init__(
        self, evaluate: Evaluator, answers: Answers, try_out: Callable[[Floats], None]
    ) -> None:
        self._archive, self._variables = evaluate.archive, evaluate.aim.variables
        self._answers, self._try_out = answers, try_out
        #: Each is a pair of answers, the old one and the new one.
        self._pairs: dict[tuple[bytes, bytes], tuple[Floats, Floats]] = {}
        self._failures = np.zeros(_MOST_SUBSTITUTIONS, np.int64)
        #: How many of the pairs have been tried in each answer.
        self._tried: dict[bytes, int] = {}

    def combine(self) -> bool:
        """Make some substitutions in the answers that they fit. Tell whether any was left."""
        answers = self._answers
        while answers.new and len(self._pairs) < _MOST_SUBSTITUTIONS:
            self._learn(answers.new.popitem()[1])
        self._tried = {choice: self._tried.get(choice, 0) for choice in answers.current}
        waiting = [choice for choice, count in self._tried.items() if count < len(self._pairs)]
        if not waiting:
            return False
        olds, news = map(np.array, zip(*self._pairs.values(), strict=True))
        differ = answers.differ(olds, news)
        is_hopeful = self._failures[: len(olds)] < 3
        proposed: dict[bytes, tuple[int, Floats]] = {}
        for choice in waiting:
            x = answers.current[choice].decs[0]
            fitting = np.flatnonzero(is_hopeful & ~(differ & answers.differ(olds, x)).any(axis=1))
            for pair in fitting[fitting >= self._tried[choice]]:
                y = self._substituted(x, olds[pair], news[pair], differ[pair])
                if answers.choice(y) not in answers.history and answers.is_first("combine", y):
                    proposed[answers.choice(y)] = pair, y
            self._tried[choice] = len(olds)
            if len(proposed) > 20:
                break
        if proposed:
            self._try_out(np.array([y for _, y in proposed.values()]))
            found = answers.in_archive()
            for choice, (pair, _) in proposed.items():
                self._failures[pair] += -5 if choice in found else 1
        return True

    def _learn(self, answer: Population) -> None:
        """Remember how an answer differs from the nearest that tie with it."""
        archive, answers, off = self._archive, self._answers, self._variables.off
        x, rows = answer.decs[0], archive.answers.rows
        gaps = archive.values(archive.objectives(rows)) - archive.values(answer.objs)
        tied = archive.solutions(rows[np.abs(gaps).max(axis=1) <= TIE]).decs
        nearest = np.argsort(answers.differ(tied, x).sum(axis=1), kind="stable")
        for other in tied[nearest[1 : 1 + _NEAREST]]:
            differ = answers.differ(other, x)
            ours, theirs = (answers.choice(np.where(differ, each, off)) for each in (x, other))
            if len(self._pairs) < _MOST_SUBSTITUTIONS:
                self._pairs.setdefault((ours, theirs), (x, other))
                self._pairs.setdefault((theirs, ours), (other, x))

    def _substituted(self, x: Floats, old: Floats, new: Floats, differ: Bools) -> Floats:
        """Change `x` as `old` changes into `new`, in proportion to a real variable that leaves."""
        variables, off = self._variables, self._variables.off
        leaving = np.flatnonzero(differ & variables.real & (old != off))[:1]
        factor = ((x - off)[leaving] / (old - off)[leaving]).prod()
        reals = np.where((x != off) | differ, x + factor * (new - old), x)
        reals = np.where(differ & (new == off), off, reals)
        return np.where(variables.whole, np.where(differ, new, x), reals)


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
        if exact and lot < 0.6:
            used = (x != variables.off)[exact.which]
            held_off = variables.numbers(len(used)) < np.where(used, 0.3, 0.1)
            path = self.thinned(exact, ~held_off)
            neighbours = self._neighbours(path.decs[answers.ranking(path, 3)[0]])
            self.fit_best(neighbours, 0 if self._archive.pointwise else 1)
        elif not answers.current and answers.is_first("expand", x):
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
            decs = np.vstack([goal.decs, x + [[0.5], [0.1]] * (goal.decs - x)])
            trials = best.join(self._evaluate_minima(decs))
            merits = self._merits(trials)
            best = trials.take(np.array([merits.argmin()]))
            gain, promised = merits[0] - merits.min(), merits[0] - goal.values[0]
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
        return np.flatnonzero(self._variables.real & (x != self._variables.off))

    def _unused(self, x: Floats) -> Ints:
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
        drops, additions = used & ~eye[used], used | eye[~used]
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
        """Tune some real variables by cutting planes."""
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
        violations = self._evaluate.aim.scale.violations(solutions.cons)
        penalties = 100 * violations + TIE * (violations > 0)
        return np.asarray(modelled(self._evaluate, solutions)[:, 0] + penalties)

    def _shortfall(self, solution: Population) -> float:
        """Return how much a solution's merit has to gain for it to be an answer."""
        violation = self._evaluate.aim.scale.violations(solution.cons)[0]
        return float(max(self._answers.lags(solution.objs)[0], 0) + 100 * violation)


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


def _ranks(values: Floats) -> Ints:
    rounded = values.round(12)
    return np.searchsorted(np.sort(rounded), rounded)
