"""The runs that judge a reading. Those with the same first stage share it."""

import copy
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import cast

from ... import registry
from ...algorithms.masr import algorithm1_framework as framework
from ...algorithms.masr.variants import MASRMMEA
from ...algorithms.operators.steps import packed_steps
from ...experiments.instances import Instance
from ...experiments.runs.jobs import Experiment, Job
from ...experiments.runs.runner import Resources
from ...experiments.store.rows import Row
from ...experiments.store.store import Store
from ...problems.problem import Problem
from ...solve.driver import prepare
from ...solve.progress import progress_bar
from ...solve.workers import Cluster, Workers
from .choices import OF_AFFINITY, OF_DUAL_OPERATOR, OF_STAGE_TWO, REVISION_4, Reading

METHOD = "MASR-MMEA"
#: The method and its ablations, each with the settings that do not act in it.
VARIANTS = {
    METHOD: (),
    "MASR-MMEA-1": OF_DUAL_OPERATOR,
    "MASR-MMEA-2": OF_AFFINITY,
    "MASR-MMEA-3": OF_STAGE_TWO,
}


def experiment_of(variant: str, instance: Instance, reading: Reading) -> Experiment:
    """Return a variant under a reading. Readings that it cannot tell apart give one experiment."""
    acting = {name: value for name, value in reading.items() if name not in VARIANTS[variant]}
    return Experiment.of(variant, instance, **(REVISION_4 | acting))


def compute(jobs: Iterable[Job], store: Store, resources: Resources) -> int:
    """Run the jobs that the store lacks, and return how many those were."""
    missing = {
        (job.experiment.setup, job.seed): job
        for job in jobs
        if job.seed not in store.runs(job.experiment.setup)
    }
    families: dict[object, list[Job]] = {}
    for job in missing.values():
        families.setdefault(_first_stage(job), []).append(job)
    if not families:
        return 0
    instances = {job.experiment.instance for job in missing.values()}
    problems = {instance: instance.build(resources.data_dir) for instance in instances}
    tasks = [(problems[each[0].experiment.instance], each) for each in families.values()]
    scheduler = resources.scheduler
    workers = Cluster(scheduler) if scheduler else Workers(resources.workers, len(tasks))
    done = 0
    with closing(workers), progress_bar(f"Computing {len(missing)} runs", len(missing)) as show:
        for _, rows in workers.each(_run_family, tasks):
            store.extend(rows)
            done += len(rows)
            show(done)
    return done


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
