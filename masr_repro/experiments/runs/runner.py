"""Running many jobs in parallel, and storing each as it ends."""

import sys
import time
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from pickle import PicklingError

import cloudpickle

from ...core.errors import InputError
from ...files.own_inputs import Inputs, Variable
from ...files.writing import require_writable_folder
from ...solve.driver import prepare
from ...solve.progress import progress_bar
from ...solve.workers import Cluster, Workers
from ..store import Store
from ..store.rows import Row
from .fingerprints import OtherCode, needs, other_package
from .jobs import Experiment, Job, Outcome, work
from .ledgers import FreshLedger, Ledger, StoreLedger, adopt, is_stored, released_checks

_SECONDS_BETWEEN_LOOKS = 0.2  # at the jobs that another command has taken


@dataclass(frozen=True)
class Resources:
    """What a campaign may use. `workers` is all cores by default."""

    workers: int | None = None
    scheduler: str | None = None
    data_dir: Path | None = None


@dataclass
class Tally:
    """What a campaign did."""

    computed: list[Row] = field(default_factory=list)
    failed: dict[Job, str] = field(default_factory=dict)


def longest_first(jobs: Iterable[Job]) -> list[Job]:
    """Order jobs so that no long one is left running alone at the end."""
    return sorted(jobs, key=lambda job: -job.experiment.cost)


def complete(jobs: Sequence[Job], store: Store, resources: Resources) -> Tally:
    """Compute, in the order given, the jobs that the store lacks and no other command is at."""
    tally = adopt_released(dict.fromkeys(job.experiment for job in jobs), store, resources)
    rest = compute_missing(dict.fromkeys(jobs, store), resources)
    return Tally(tally.computed + rest.computed, rest.failed)


def adopt_released(experiments: Iterable[Experiment], store: Store, resources: Resources) -> Tally:
    """Reuse the released runs of code with modules of its own, wherever one run repeats.

    The tally has the runs that ended otherwise.
    """
    experiments = list(experiments)
    checks = [job for job in released_checks(experiments, store) if not is_stored(job, store)]
    if checks:
        print(
            "Some stored runs predate the check of the modules and data that you use. Repeating "
            f"one of each cell ({len(checks):,} in all) to see whether they still hold.",
            file=sys.stderr,
        )
    tally = compute_missing(dict.fromkeys(checks, store), resources)
    adopted = {experiment.setup for experiment in experiments if adopt(experiment, store)}
    return Tally([row for row in tally.computed if row.setup not in adopted], tally.failed)


def compute_missing(stores: Mapping[Job, Store], resources: Resources) -> Tally:
    """Compute, in the order given, each job that its own store lacks."""
    missing = [job for job, store in stores.items() if not is_stored(job, store)]
    for folder in dict.fromkeys(stores[job].folder for job in missing):
        require_writable_folder(folder)
    with closing(StoreLedger(stores)) as ledger:
        return execute(missing, resources, ledger)


def recompute(jobs: Sequence[Job], store: Store, resources: Resources) -> Tally:
    """Compute every job anew. A note in the store lets the same command resume after a break."""
    if store.is_shipped:
        raise InputError("--fresh leaves the shipped runs alone. Name another --store.")
    require_writable_folder(store.folder)
    with closing(FreshLedger(store, jobs)) as ledger:
        tally = execute([job for job in jobs if not ledger.is_done(job)], resources, ledger)
    store.refresh()
    for job in tally.failed:  # an older run must not stand in for one that failed
        store.runs(job.experiment.setup).pop(job.seed, None)
    if not tally.failed:
        ledger.finish()
    return tally


def execute(jobs: Sequence[Job], resources: Resources, ledger: Ledger | None = None) -> Tally:
    """Run the jobs. One that fails is reported, and the rest go on."""
    if not jobs:
        return Tally()
    # Refuse bad requests before any work.
    for experiment in dict.fromkeys(job.experiment for job in jobs):
        instance = experiment.instance
        problem = instance.build(resources.data_dir)
        prepare(problem, experiment.algorithm, instance.pop_size, instance.max_evaluations, 1)
    total = sum(job.experiment.cost for job in jobs)
    with (
        closing(_workers(resources, len(jobs))) as workers,
        progress_bar(f"Computing {len(jobs):,} runs", total) as advance_to,
    ):
        campaign = _Campaign(jobs, workers, ledger or Ledger(), resources.data_dir)
        while campaign.step():
            # A worker's first run includes its compiling, so time the others if there are many.
            untimed = campaign.ended_a_first_run and campaign.done < total / 10
            advance_to(campaign.done, untimed, campaign.under_way())
    return campaign.tally


class _Campaign:
    """Jobs on their way from waiting to done."""

    def __init__(
        self, jobs: Sequence[Job], workers: Workers, ledger: Ledger, data_dir: Path | None
    ) -> None:
        self.tally, self.done = Tally(), 0.0
        self._workers, self._ledger, self._data_dir = workers, ledger, data_dir
        self._remote = isinstance(workers, Cluster)
        self._waiting = deque(jobs)
        # Another command has taken these. They come up again, in case it fails or dies.
        self._taken: list[Job] = []
        # A dying worker takes down the jobs beside it too. Each then runs once more, alone.
        self._suspects: deque[Job] = deque()
        self._running: dict[Future[Outcome], tuple[Job, bool]] = {}
        self._states: dict[Experiment, dict[Variable, bytes]] = {}
        self._said_why_idle = False
        self._first_runs = set(jobs[: workers.capacity()])
        self.ended_a_first_run = False  # in the last step

    def under_way(self) -> float:
        """Return the cost of the jobs that are running."""
        return sum(job.experiment.cost for job, _ in self._running.values())

    def step(self) -> bool:
        """Start what can be started, and wait for something to end. False once all is done."""
        if not (self._waiting or self._taken or self._suspects or self._running):
            return False
        self.ended_a_first_run = False
        self._fill()
        if self._running:
            for future in wait(self._running, timeout=5, return_when=FIRST_COMPLETED).done:
                self._collect(future)
        elif self._taken:
            if not self._said_why_idle:
                print("Waiting for runs that another command is computing.", file=sys.stderr)
            self._said_why_idle = True
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        return True

    def _fill(self) -> None:
        capacity = self._workers.capacity()
        if self._suspects and not self._running:
            self._start(self._suspects.popleft(), alone=True)
        if self._suspects or any(alone for _, alone in self._running.values()):
            return
        if not self._waiting:
            self._waiting, self._taken = deque(self._taken), []
        while self._waiting and len(self._running) < capacity:
            job = self._waiting.popleft()
            if not self._ledger.claim(job):
                self._taken.append(job)
            elif self._ledger.is_done(job):
                self._end(job)
            else:
                self._start(job, alone=False)

    def _start(self, job: Job, alone: bool) -> None:
        problem = job.experiment.instance.build(self._data_dir)
        modules, package = needs(job.experiment.setup, self._remote)
        if modules and job.experiment not in self._states:
            used = job.experiment.algorithm, problem
            self._states[job.experiment] = Inputs(used, modules).state
        try:
            payload = cloudpickle.dumps((job, problem))
        except (TypeError, PicklingError) as error:
            raise InputError(
                f"Cannot send {job} to a worker: {error}. Open files and connections within the "
                "function that uses them."
            ) from error
        state = self._states.get(job.experiment, {})
        self._running[self._workers.submit(work, payload, modules, package, state)] = job, alone

    def _collect(self, future: "Future[Outcome]") -> None:
        job, alone = self._running.pop(future)
        error = CancelledError() if future.cancelled() else future.exception()
        if isinstance(error, OtherCode):
            raise error
        if self._remote and isinstance(error, TypeError | ImportError):  # `work` was not called
            raise other_package() from error
        if error and not alone:
            self._suspects.append(job)
            return
        outcome = f"its worker died ({type(error).__name__})" if error else future.result()
        if isinstance(outcome, str):
            self.tally.failed[job] = outcome
            print(f"{job} failed: {outcome}", file=sys.stderr)
        else:
            self._ledger.keep(job, *outcome)
            self.tally.computed.append(outcome[0].without_arrays())
        self._end(job)

    def _end(self, job: Job) -> None:
        self._ledger.release(job)
        self.done += job.experiment.cost
        self.ended_a_first_run |= job in self._first_runs


def _workers(resources: Resources, jobs: int) -> Workers:
    if resources.scheduler:
        return Cluster(resources.scheduler)
    return Workers(resources.workers, jobs)
