"""The runs that `masr-repro campaign` fills, and their order."""

from collections import Counter
from math import sqrt

from ..registry import ALGORITHMS
from .evidence import audit_studies, stated_swarm
from .jobs import Cell, Job, paper_cell
from .paper import STATED, Instance
from .published import RUNS, paper_tables, printed_cells
from .scout import scout_jobs

#: The algorithms that run on Table 1's rows without a column in it.
_BESIDE_TABLE_1 = {"MASR-MMEA-safe": 5, "AC-MMEA": 10, "MMEA-ARM": 10}


def planned_runs(instance: Instance) -> int:
    """Return the runs of a printed cell: the paper's in Tables 1, 4 and 5, and fewer elsewhere."""
    return RUNS if instance.sets == 4 else 5 if instance.problem == "IS3" else 10


def campaign_parts() -> list[tuple[str, str, list[Job]]]:
    """Return, in order, what each group of runs is for, its part of the store, and its jobs."""
    studied = (job for study in audit_studies().values() for job in study.jobs())
    distinct = {(job.cell.setup, job.seed): job for job in studied}
    return [
        ("the audit's experiments", "studies", list(distinct.values())),
        ("the paper's tables", "", planned_jobs()),
        *(("Scout's table", part, jobs) for part, jobs in scout_jobs().items()),
    ]


def planned_jobs() -> list[Job]:
    """Return the plan, with the runs first that firm up the most verdicts per second.

    A run is worth the fall of its cell's standard error, for each verdict that rests on the cell.
    So the order does not depend on any result, and a cell's seeds stay in order.
    """
    printed = [cell for cell in printed_cells() if cell.algorithm in ALGORITHMS]
    plan: dict[Cell, tuple[int, int]] = {}  # each cell's runs and verdicts
    for (name, row), verdicts in Counter((c.algorithm, c.instance) for c in printed).items():
        plan[paper_cell(name, row)] = planned_runs(row), verdicts
        if name in STATED:
            plan[stated_swarm(row)] = 3, 1
    for name, runs in _BESIDE_TABLE_1.items():
        plan |= {paper_cell(name, row): (runs, 1) for row in paper_tables()["1"].instances}
    worth = {cell: verdicts / cell.cost for cell, (_, verdicts) in plan.items()}
    jobs = [Job(cell, seed) for cell, (runs, _) in plan.items() for seed in range(1, runs + 1)]
    return sorted(jobs, key=lambda job: (job.seed > 1, -worth[job.cell] * _fall(job.seed)))


def _fall(run: int) -> float:
    """Return by how many standard deviations a run narrows the standard error."""
    return 1 / sqrt(run - 1) - 1 / sqrt(run) if run > 1 else 1
