"""Every evaluation passes through here: within the budget, once, and on to the archive."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.errors import FAILED
from ...core.jit import kernel
from ...core.population import Population
from ...core.run import Run
from ...core.sorting import constrained_fronts
from .archive import LAG, Archive
from .scaling import HUGE, TOLERANCE

_CACHED = 1 << 18  # solutions whose values are remembered; fewer with many constraints
_PROBES = 8  # slots of the cache in which a solution may be
_ROUNDING = 1e-6  # a relative difference between two evaluations that is not yet noise
_LINEAR = 30  # the weight in a credit of what was added itself, beside its fourth root
_TIDE = 4  # under noise, the evaluations between two reviews, for each member of the front
_ATTEMPTS = 20  # at drawing spares that are new, before random solutions serve
_FIRST_TEST = 100  # evaluations before the first one is repeated, to test for noise


class BudgetSpentError(Exception):
    """The budget did not cover a batch. What it did cover is in the archive."""


class Evaluator:
    """Evaluates what has not been seen. Under noise it repeats what seems best, and averages."""

    def __init__(self, run: Run, archive: Archive, sample: Population) -> None:
        self._run, self.aim, self.archive = run, archive.aim, archive
        self._objectives = sample.objs.shape[1]
        width = self._objectives + sample.cons.shape[1]
        size = max(_CACHED * 16 // max(width, 16), _CACHED // 16) + 4 * run.pop_size
        self._hashes, self._values = np.zeros(size, np.uint64), np.zeros((size, width))
        self._counts, self._ages = np.zeros((2, size), np.int64)
        self._next_test = _FIRST_TEST
        #: How many evaluations a solution needs before it may join the front.
        self.repeats = 1
        #: The batches and solutions asked for so far, and the credit that they have earned.
        self.batches, self.asked, self.credit = 0, 0, 0.0
        #: The credit of each row of the last batch. A root makes slight gains count too.
        self.credits: Floats = np.empty(0)
        #: Whether there has been a test for noise.
        self.is_tested = False
        #: An estimate of the time spent on models, from their sizes. Its reader resets it.
        self.milliseconds = 0.0
        #: The least value of each constraint so far.
        self.lowest: Floats = np.full(sample.cons.shape[1], np.inf)
        #: Gives a number of solutions that are worth trying, to fill a batch of a fixed size.
        self.spares: Callable[[int], Floats] | None = None
        self.take_in(sample)

    def take_in(self, evaluated: Population) -> None:
        """Remember solutions that are paid for, and offer them to the archive."""
        slots, new = self._look_up(evaluated.decs)
        self._note(slots, evaluated)
        self.archive.add(self._means(evaluated.decs, slots).take(new))

    def __call__(self, decs: Floats, repeats: int = 1) -> Population:
        """Return the values of solutions: the mean of at least `repeats` evaluations each."""
        run, decs = self._run, self._run.space.repair(decs)
        slots, new = self._look_up(decs)
        self.asked, self.credits = self.asked + len(decs), np.zeros(len(decs))
        paid = new[: run.max_evaluations - run.evaluations]
        self._sample(decs, slots, paid)
        if self.repeats > 1:
            self._sample(decs, slots, np.repeat(new, repeats - 1))
            front = self.archive.solutions(self.archive.front.rows)
            self._confirm(decs[new], slots[new], front)
        batch = self._means(decs, slots)
        if len(paid):
            added = self.archive.add(batch if len(paid) == len(decs) else batch.take(paid))
            self.credits[paid] = np.sqrt(np.sqrt(added)) + _LINEAR * added
            self.credit += self.credits.sum()
        if len(paid) < len(new):
            raise BudgetSpentError
        return batch

    def watch_noise(self, *, now: bool = False) -> None:
        """Test for noise each time that the run has doubled. Once there is some, review often."""
        run, scale, front = self._run, self.aim.scale, self.archive.front
        if run.evaluations < self._next_test and not now:
            return
        self._next_test, self.is_tested = 2 * run.evaluations, True
        if self.repeats == 1:
            then = self.archive.solutions(front.rows[front.count // 2][None])
            slots = self._look_up(then.decs)[0]
            self._sample(then.decs, slots, np.arange(1))
            change = np.abs(self._means(then.decs, slots).objs - then.objs)
            if (change <= _ROUNDING * (np.abs(then.objs) + 1e-3 * scale.extent)).all():
                self._values[slots], self._counts[slots] = np.c_[then.objs, then.cons], 1
                scale.noise[:] = 0
                return
        self.review(max(self.repeats, 3, int(np.sqrt(run.evaluations / 4) / front.count**0.75)))
        self._next_test = run.evaluations + _TIDE * max(front.count, 30)

    def review(self, repeats: int) -> None:
        """Raise the repeats, evaluate the front once more, and build the archive again.

        So a lucky value does not last, as in Fieldsend and Everson's rolling tide. Noise leaves no
        exact ties, so the archive keeps no answers from here on.
        """
        archive, self.repeats = self.archive, repeats
        rows = np.concatenate([archive.front.rows, archive.elite.rows])
        decs = archive.solutions(rows).decs
        decs, first = np.unique(decs, axis=0, return_index=True)
        slots, new = self._look_up(decs)
        doubtful = (rows[first, LAG] < TOLERANCE) & (self._counts[slots] == 1)
        self._sample(decs, slots, np.r_[new, np.flatnonzero(doubtful)])
        self._sample(decs, slots, np.flatnonzero(first < archive.front.count))
        self._confirm(decs, slots, archive.solutions(rows[:0]))
        archive.front.count = archive.elite.count = 0
        archive.answers.count = archive.answers.capacity = 0
        archive.add(self._means(decs, slots))

    def _confirm(self, decs: Floats, slots: Ints, front: Population) -> None:
        """Double the evaluations of what would join the front, until it has enough or would not."""
        while len(decs):
            both, counts = self._means(decs, slots).join(front), self._counts[slots]
            leads = constrained_fronts(both.objs, both.cons)[: len(decs)] == 1
            more = np.minimum(counts, self.repeats - counts).clip(0) * leads
            if not more.any():
                return
            self._sample(decs, slots, np.repeat(np.arange(len(decs)), more))

    def _sample(self, decs: Floats, slots: Ints, rows: Ints) -> None:
        """Evaluate some rows. A short batch is filled with spares or, under noise, with repeats."""
        run = self._run
        left = run.max_evaluations - run.evaluations
        paid = rows[:left]
        room = min(-len(paid) % (run.batch_size or 1), left - len(paid))
        if room and self.repeats == 1:
            spares, their_slots = self._new_spares(room)
            batch = run.evaluate(np.concatenate([decs[paid], spares]))
            self._note(np.concatenate([slots[paid], their_slots]), batch)
            self.archive.add(batch.take(np.arange(len(paid), len(batch))))
        elif len(paid):
            filled = np.resize(paid, len(paid) + room) if room else paid
            self._note(slots[filled], run.evaluate(decs[filled]))
        if len(paid) < len(rows):
            raise BudgetSpentError

    def _new_spares(self, count: int) -> tuple[Floats, Ints]:
        """Return spares that have not been evaluated, and their slots. They may be too few."""
        variables = self.aim.variables
        decs, slots = np.empty((0, variables.dim)), np.empty(0, np.int64)
        for attempt in range(2 * _ATTEMPTS):
            missing = count - len(decs)
            if not missing:
                break
            if self.spares and attempt < _ATTEMPTS:
                drawn = self.spares(missing)
            else:
                drawn = variables.sample(variables.numbers(missing))
            drawn = self._run.space.repair(drawn)
            their_slots, new = self._look_up(drawn)
            decs, slots = np.concatenate([decs, drawn[new]]), np.r_[slots, their_slots[new]]
        return decs, slots

    def _note(self, slots: Ints, batch: Population) -> None:
        values = np.concatenate([batch.objs, batch.cons], axis=1)
        _accumulate(self._values, self._counts, slots, values, self.aim.scale.noise)
        if batch.cons.size:
            self.lowest = np.minimum(self.lowest, batch.cons.min(axis=0))

    def _look_up(self, decs: Floats) -> tuple[Ints, Ints]:
        self.batches += 1
        bits = (decs + 0.0).view(np.uint64)  # the sum turns -0 into 0
        return _look_up(bits, self._hashes, self._ages, self._counts, self.batches)

    def _means(self, decs: Floats, slots: Ints) -> Population:
        means, m = self._values[slots], self._objectives
        return Population(decs, means[:, :m].copy(), means[:, m:].copy())


def columns_of(solutions: Population) -> Floats:
    """Return the objectives and then the constraints, cut off where an evaluation has failed."""
    return np.asarray(np.c_[solutions.objs, solutions.cons].clip(-HUGE, HUGE))


def single_changes(evaluate: Evaluator, x: Floats, which: Ints, values: Floats) -> Floats:
    """Return the rises in the objectives and constraints if each variable alone takes a value."""
    block = evaluate.aim.variables.block
    which, values = np.r_[0, which], np.r_[x[0], values]
    blocks = (slice(start, start + block) for start in range(0, len(which), block))
    batches = (evaluate(changed(x, which[each], values[each])) for each in blocks)
    seen = np.vstack([columns_of(batch) for batch in batches])
    return np.asarray(seen[1:] - seen[0])


@kernel
def changed(x: Floats, which: Ints, values: Floats) -> Floats:
    """Return one copy of `x` for each variable, with that variable at its new value."""
    decs = np.empty((len(which), len(x)))
    for i in range(len(which)):
        row = decs[i]
        for j in range(len(x)):
            row[j] = x[j]
        row[which[i]] = values[i]
    return decs


@kernel
def _look_up(bits: Words, hashes: Words, ages: Ints, counts: Ints, now: int) -> tuple[Ints, Ints]:
    """Return each row's slot, and the rows that are new. They take the least recently used."""
    slots, new, count = np.empty(len(bits), np.int64), np.empty(len(bits), np.int64), 0
    for i in range(len(bits)):
        code = np.uint64(1)
        for word in bits[i]:
            code = (code ^ word ^ (word >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
            code ^= code >> np.uint64(29)
        slot = oldest = np.int64(code % np.uint64(len(hashes)))
        probes = 1
        while hashes[slot] != code and (probes < _PROBES or ages[oldest] == now):
            slot, probes = (slot + 1) % len(hashes), probes + 1
            oldest = slot if ages[slot] < ages[oldest] else oldest
        if hashes[slot] != code:
            slot, new[count], count = oldest, i, count + 1
            hashes[slot], counts[slot] = code, 0
        slots[i], ages[slot] = slot, now
    return slots, new[:count]


@kernel
def _accumulate(means: Floats, counts: Ints, slots: Ints, values: Floats, noise: Floats) -> None:
    """Update the means, and the estimate of the noise. A repeat that failed changes neither."""
    for i, slot in enumerate(slots):
        counts[slot] += 1
        first = counts[slot] == 1 or means[slot, 0] == FAILED
        for m in range(values.shape[1] if first or values[i, 0] != FAILED else 0):
            change = values[i, m] - means[slot, m]
            means[slot, m] = values[i, m] if first else means[slot, m] + change / counts[slot]
            if m < len(noise) and not first:
                noise[m] += (abs(change) - noise[m]) * (0.05 if noise[m] else 1)
