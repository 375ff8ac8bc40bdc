"""The runs that `masr-repro campaign` fills, and their order."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from math import sqrt

from ...experiments.instances import STATED, Instance
from ...experiments.runs.jobs import Experiment, Job, jobs_of, paper_experiment
from ...registry import ALGORITHMS
from ..published import RUNS, paper_tables, printed_cells
from ..readings.choices import FIRST_SEED
from .evidence import audit_studies, stated_swarm
from .scout import scout_jobs

#: The algorithms that run on Table 1's rows without a column in it.
_BESIDE_TABLE_1 = ("MASR-MMEA-safe", "AC-MMEA", "MMEA-ARM")
#: Every cell gets this many runs before any gets more, so that costly cells are not left behind.
_STAGES = (1, 10)


def planned_runs(instance: Instance) -> int:
    """Return the runs of a printed cell: the paper's in Tables 1, 4 and 5 and on the graphs."""
    if instance.sets == 4 or instance.problem.startswith(("CN", "CD")):
        return RUNS
    return 5 if instance.problem == "IS3" else 10


def campaign_parts() -> list[tuple[str, str, list[Job]]]:
    """Return what each group of runs is for, its part of the store, and its jobs."""
    studied = (job for study in audit_studies().values() for job in study.jobs())
    distinct = {(job.experiment.setup, job.seed): job for job in studied}
    return [
        ("the audit's experiments", "studies", list(distinct.values())),
        ("the paper's tables", "", planned_jobs()),
        *(("Scout's table", part, jobs) for part, jobs in scout_jobs().items()),
    ]


def planned_jobs() -> list[Job]:
    """Return the runs of the paper's tables, and those that stand beside them."""
    plan = {cell: planned_runs(cell.instance) for cell in _verdicts()}
    plan |= {stated_swarm(cell.instance): 3 for cell in plan if cell.algorithm.name in STATED}
    for name in _BESIDE_TABLE_1:
        plan |= {paper_experiment(name, row): 10 for row in paper_tables()["1"].instances}
    return jobs_of(plan)


def most_useful_first(jobs: Iterable[Job]) -> list[Job]:
    """Order the runs of each stage by how much they firm up the verdicts per second.

    A run is worth the fall of its cell's standard error, for each verdict that rests on the cell.
    So the order does not depend on any result, and a cell's seeds stay in order.
    """
    verdicts = _verdicts()

    def rank(job: Job) -> tuple[int, float]:
        run = job.seed if job.seed < FIRST_SEED else job.seed - FIRST_SEED + 1  # as in a study
        return bisect_left(_STAGES, run), -verdicts.get(job.experiment, 1) * _fall(
            run
        ) / job.experiment.cost

    return sorted(jobs, key=rank)


def _verdicts() -> Counter[Experiment]:
    """Return how often the paper prints each cell that we can run."""
    printed = (cell for cell in printed_cells() if cell.algorithm in ALGORITHMS)
    return Counter(paper_experiment(cell.algorithm, cell.instance) for cell in printed)


def _fall(run: int) -> float:
    """Return by how many standard deviations a run narrows the standard error."""
    return 1 / sqrt(run - 1) - 1 / sqrt(run) if run > 1 else 1
