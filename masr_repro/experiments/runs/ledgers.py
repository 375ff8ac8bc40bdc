"""Which jobs are done and which are taken, so that commands on one store share the work."""

import contextlib
from collections.abc import Mapping, Sequence

from filelock import BaseFileLock, FileLock, Timeout

from ..store.rows import Row, digest
from ..store.store import Store, StoreWriteError
from .jobs import Job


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
        if lock := self._claims.pop(job, None):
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
    found = store.trace(row) if row and job.traced else row
    return found is not None and (not job.metric or job.metric in found.scores)


def _name(job: Job) -> str:
    return digest([job.experiment.setup[:10], job.seed])
