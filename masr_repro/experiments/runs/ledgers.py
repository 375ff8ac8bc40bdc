"""Which jobs need no run.

They are stored, or another command on the same store has taken them, or a release has stored them
under a hash that covered less of the user's code. One such run of an experiment is repeated. If it
ends alike, all are stored again as the present code's.
"""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from filelock import BaseFileLock, FileLock, Timeout

from ..store import Store, StoreWriteError
from ..store.rows import Row, digest
from .fingerprints import earlier_sources
from .jobs import PROBLEM_SOURCE, SOURCE, Experiment, Job, this_machine


class Ledger:
    """The record of a campaign that keeps nothing and shares nothing."""

    def claim(self, job: Job) -> bool:
        """Take a job, unless another command is at it."""
        return True

    def is_done(self, job: Job) -> bool:
        """Tell whether a job has been done, here or by another command."""
        return False

    def keep(self, job: Job, row: Row, seconds: float) -> None:
        """Record a job's result."""

    def release(self, job: Job) -> None:
        """Give up a claim."""

    def close(self) -> None:
        """Give up every claim."""


class StoreLedger(Ledger):
    """A job is done once its store has its run.

    A claim is a lock on a file, which the system lifts when its process ends, however it ends.
    """

    def __init__(self, stores: Mapping[Job, Store]) -> None:
        self._stores = stores
        self._claims: dict[Job, BaseFileLock] = {}

    def claim(self, job: Job) -> bool:
        """Take a job, unless another command is at it."""
        lock = FileLock(self._stores[job].folder / ".claims" / _name(job))
        try:
            lock.acquire(blocking=False)
        except Timeout:
            return False
        except OSError:  # too many open files, say: at worst the run is computed twice
            return True
        self._claims[job] = lock
        return True

    def is_done(self, job: Job) -> bool:
        """Tell whether the store has the run by now."""
        self._stores[job].refresh()
        return is_stored(job, self._stores[job])

    def keep(self, job: Job, row: Row, seconds: float) -> None:
        """Store a run."""
        self._stores[job].add(row)
        if not job.traced:  # or else its time is not the search's alone
            self._stores[job].note_time(row.setup, seconds)

    def release(self, job: Job) -> None:
        """Give up a claim, after its run is stored or has failed."""
        lock = self._claims.pop(job, None)
        if lock:
            lock.release()
            with contextlib.suppress(OSError):
                (self._stores[job].folder / ".claims" / _name(job)).unlink()

    def close(self) -> None:
        """Give up every claim."""
        for job in list(self._claims):
            self.release(job)


class FreshLedger(StoreLedger):
    """A job is done once the note of this very request lists it."""

    def __init__(self, store: Store, jobs: Sequence[Job]) -> None:
        super().__init__(dict.fromkeys(jobs, store))
        self._path = store.folder / f"unfinished-{digest(sorted(map(_name, jobs)))}.txt"
        # It stays open, so that it can be read after another command has ended and deleted it.
        self._note = self._path.open("a+b", buffering=0)

    def is_done(self, job: Job) -> bool:
        """Tell whether the note lists the job."""
        self._stores[job].refresh()
        self._note.seek(0)
        return _name(job).encode() in self._note.read().split()

    def keep(self, job: Job, row: Row, seconds: float) -> None:
        """Store a run, and note it."""
        super().keep(job, row, seconds)
        try:
            self._note.write(f"\n{_name(job)}".encode())
        except OSError as error:
            raise StoreWriteError(f"Cannot write {self._path}: {error.strerror}.") from error

    def close(self) -> None:
        """Give up every claim, and close the note."""
        super().close()
        self._note.close()

    def finish(self) -> None:
        """Delete the note, so that the same request starts anew."""
        with contextlib.suppress(OSError):
            self._path.unlink()


def is_stored(job: Job, store: Store) -> bool:
    """Tell whether a store has a job's run, with all that the job asks of it."""
    row = store.runs(job.experiment.setup).get(job.seed)
    if row is None:
        return False
    if job.traced:
        trace = store.trace(row)
        if trace is None or (job.metric and job.metric not in trace.scores):
            return False
    if not job.final_metric or job.final_metric in row.scores:
        return True
    final = store.final(row)
    return final is not None and (job.final_metric != "time" or final.machine == this_machine())


def _name(job: Job) -> str:
    *identity, _listed_settings = job.experiment.setup
    return digest([identity, job.seed])


def released_checks(experiments: Iterable[Experiment], store: Store) -> list[Job]:
    """Return a run to repeat for each experiment whose released runs may be any code's."""
    jobs = []
    for experiment in experiments:
        released = _released(experiment, store)
        if released:
            first = released[min(released)]
            if not any(_repeats(row, first, store) for row in store):
                jobs.append(Job(experiment, first.seed, traced=bool(store.trace(first))))
    return jobs


def adopt(experiment: Experiment, store: Store) -> bool:
    """Take over an experiment's released runs, if it has repeated the first. Tell whether so."""
    setup = experiment.setup
    released, runs = _released(experiment, store), store.runs(setup)
    first = min(released, default=None)
    if first not in runs or not _alike(released[first], runs[first], store):
        return False
    rest = [row for seed, row in released.items() if seed not in runs]
    if rest:
        store.extend(replace(row, setup=setup, trace=store.trace(row)) for row in rest)
    return True


def _released(experiment: Experiment, store: Store) -> dict[int, Row]:
    """Return the runs under an earlier hash. A run that has its population is not a release's."""
    for setup in experiment.released_setups:
        runs = {seed: row for seed, row in store.runs(setup).items() if not store.final(row)}
        if runs:
            return runs
    return {}


def _repeats(row: Row, released: Row, store: Store) -> bool:
    """Tell whether a row is a released run again, with more in its sources."""
    then, now = released.setup, row.setup
    same_request = now._replace(digest=then.digest, settings=then.settings) == then
    if row is released or row.seed != released.seed or not same_request:
        return False
    sources = [name for name in (SOURCE, PROBLEM_SOURCE) if name in now.changes]
    for forms in zip(*(earlier_sources(now.changes[name]) for name in sources), strict=True):
        earlier = now.changes | dict(zip(sources, forms, strict=True))
        if {name: value for name, value in earlier.items() if value} == then.changes:
            return _alike(row, released, store)
    return False


def _alike(one: Row, other: Row, store: Store) -> bool:
    """Compare all that both runs recorded, of which there must be something."""
    same = [one.scores[name] == other.scores[name] for name in one.scores.keys() & other.scores]
    a, b = store.trace(one), store.trace(other)
    if a and b:
        same.append(len(a.fronts) == len(b.fronts) and all(map(np.array_equal, a.fronts, b.fronts)))
    return one.evaluations == other.evaluations and bool(same) and all(same)
