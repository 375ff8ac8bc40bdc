"""The runs that judge a reading. Those with the same first stage share it."""

import copy
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from typing import cast

from ... import registry
from ...algorithms.masr import algorithm1_framework as framework
from ...algorithms.masr.variants import MASRMMEA
from ...algorithms.operators.steps import packed_steps
from ...core.wording import counted
from ...experiments.instances import Instance
from ...experiments.runs.jobs import Experiment, Job
from ...experiments.runs.runner import Resources
from ...experiments.store import Store
from ...experiments.store.rows import Row, Setup
from ...problems.problem import Problem
from ...solve.driver import prepare
from ...solve.progress import progress_bar
from ...solve.workers import Cluster, Workers
from .choices import DEFAULTS, OF_AFFINITY, OF_DUAL_OPERATOR, OF_STAGE_TWO, Reading

#: The method and its ablations, each with the settings that do not act in it.
VARIANTS = {
    "MASR-MMEA": (),
    "MASR-MMEA-1": OF_DUAL_OPERATOR,
    "MASR-MMEA-2": OF_AFFINITY,
    "MASR-MMEA-3": OF_STAGE_TWO,
}


def experiment_of(variant: str, instance: Instance, reading: Reading) -> Experiment:
    """Return a variant under a reading. Readings that it cannot tell apart give one experiment."""
    idle = {name: DEFAULTS[name] for name in VARIANTS[variant]}
    return _experiment(variant, instance, frozenset((reading | idle).items()))


@cache
def _experiment(
    variant: str, instance: Instance, settings: frozenset[tuple[str, object]]
) -> Experiment:
    return Experiment.of(variant, instance, **dict(settings))


class Runner:
    """Computes the jobs that a store lacks. If it is `fresh`, it trusts only its own runs."""

    def __init__(self, store: Store, resources: Resources, fresh: bool = False) -> None:
        self._store, self._resources, self._fresh = store, resources, fresh
        self._workers: Workers | None = None
        self.computed: set[tuple[Setup, int]] = set()

    def __call__(self, jobs: Iterable[Job]) -> None:
        """Compute and store those of the jobs that are missing."""
        missing = {(job.experiment.setup, job.seed): job for job in jobs if self._lacks(job)}
        if not missing:
            return
        families: dict[object, list[Job]] = {}
        for job in missing.values():
            families.setdefault(_first_stage(job), []).append(job)
        instances = {job.experiment.instance for job in missing.values()}
        problems = {row: row.build(self._resources.data_dir) for row in instances}
        tasks = [(problems[each[0].experiment.instance], each) for each in families.values()]
        tasks.sort(key=lambda task: -task[1][0].experiment.cost)
        before = len(self.computed)
        with progress_bar(f"Computing {counted(len(missing), 'run')}", len(missing)) as show:
            for _, rows in self._pool().each(_run_family, tasks):
                self._store.extend(rows)
                self.computed.update((row.setup, row.seed) for row in rows)
                show(len(self.computed) - before)

    def close(self) -> None:
        """Stop the workers."""
        if self._workers:
            self._workers.close()

    def _lacks(self, job: Job) -> bool:
        if self._fresh:
            return (job.experiment.setup, job.seed) not in self.computed
        return job.seed not in self._store.runs(job.experiment.setup)

    def _pool(self) -> Workers:
        if self._workers is None:
            scheduler, count = self._resources.scheduler, self._resources.workers
            self._workers = Cluster(scheduler) if scheduler else Workers(count, sys.maxsize)
        return self._workers


def branched_runs(problem: Problem, jobs: Sequence[Job]) -> list[Row]:
    """Run the jobs' common first stage once, and each job's second stage from there.

    Each row is the one that the job gives alone.
    """
    instance, seed = jobs[0].experiment.instance, jobs[0].seed
    readings = [packed_steps(cast(MASRMMEA, job.experiment.algorithm)) for job in jobs]
    trunk = prepare(problem, readings[0], instance.pop_size, instance.max_evaluations, seed)
    state, population = framework.initialise(trunk, readings[0])
    while trunk.progress < 1 and framework.is_first_stage(trunk, state, readings[0]):
        population = framework.generation(trunk, state, readings[0])
    rows = []
    for job, reading in zip(jobs, readings, strict=True):
        run = copy.copy(trunk)
        run.stream, branch = copy.deepcopy((trunk.stream, state))
        last = population
        while run.progress < 1:
            last = framework.generation(run, branch, reading)
        rows.append(Row(job.experiment.setup, seed, run.evaluations, registry.score(problem, last)))
    return rows


def _run_family(task: tuple[Problem, list[Job]]) -> list[Row]:
    return branched_runs(*task)


def _first_stage(job: Job) -> object:
    """Return all that decides a job's first stage."""
    late = (*OF_STAGE_TWO, "mlp_stage", "_given")
    settings = {
        name: value for name, value in vars(job.experiment.algorithm).items() if name not in late
    }
    return job.experiment.instance, job.seed, tuple(settings.items())
