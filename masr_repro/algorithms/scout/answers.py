"""The answers that are known, and the moves that need no model: walks and substitutions.

A solution's *choice* is the values of its whole variables, and the signs of its real ones.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.population import Population
from ...core.run import Run
from .evaluation import Evaluator
from .restarts import Restarts
from .scaling import STEEPEST, TIE, TOLERANCE

_MOST_REMEMBERED = 20_000  # choices, for each move
_MOST_SUBSTITUTIONS = 400
_NEAREST = 6  # answers from which a new one's differences are remembered

#: Evaluates the neighbours of a solution: with more variables (1), fewer (-1), or either (0).
Neighbours = Callable[[Floats, int], Population | None]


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
        size = sizes(x) - (lot < 0.2) + (lot > 0.9)  # sometimes one variable fewer, or one more
        dropped = among & (variables.numbers(len(x)) < min(ruin**2, 8 / (2 + size)))
        blank = np.where(variables.listed, variables.sample(np.ones(1))[0], off)
        x = np.where(dropped, blank, x)
        weight_of_violation = 10 ** (2 * strictness - 0.5)
        last = run.evaluations + run.max_evaluations // 20
        for _ in range(steps):
            direction = int(np.sign(size - sizes(x)))
            found = neighbours(x, direction or (1 if variables.stream.number() < 0.3 else -1))
            if not found or run.evaluations > last:
                return
            order = self.ranking(found, weight_of_violation)
            order = order[np.argsort(np.abs(sizes(found.decs[order]) - size), kind="stable")]
            new = next((y for y in found.decs[order] if self.is_first("walk", y)), None)
            if new is None:
                return
            x = new

    def _is_better(self, objs: Floats, before: Floats) -> bool:
        """Tell whether some objective has gained clearly more than a tie."""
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
            clashes = (differ & answers.differ(olds, x)).any(axis=1)
            fitting = np.flatnonzero(is_hopeful & ~clashes)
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


def _ranks(values: Floats) -> Ints:
    """Return how many values are lower than each. Differences in rounding count for nothing."""
    rounded = values.round(12)
    return np.searchsorted(np.sort(rounded), rounded)
