"""Computing a few stored runs again, to see whether this installation gives them.

A run repeats to the last bit only where `sin`, `pow` and the like round as they did when it was
stored. Elsewhere it soon takes another course, and is then as good as a run with another seed.
"""

import math
import platform
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.errors import InputError
from ...core.stream import Stream
from ...experiments.runs.jobs import Experiment, Job
from ...experiments.runs.runner import Resources, execute, longest_first
from ...experiments.store.rows import Row
from ...experiments.store.store import Store
from ...experiments.tables import statistics
from ...problems.metrics.distances import distance_to_sets, igd
from ...problems.suites.smmop import SMMOP

_DIGITS = 9
_COVERAGE = 0.999  # of the interval in which a run with another seed is expected
#: What `fixed_sample` gives under glibc.
_FIXED_SAMPLE = (
    10.6520169288,
    10.8143560601,
    11.1713625946,
    9.29960649714,
    9.71163295967,
    9.54881176337,
    10.7458307532,
    10.876768022,
)


def spot_check(cells: Sequence[Experiment], store: Store, resources: Resources) -> list[str]:
    """Recompute one cheap stored run of each algorithm, and say how that went."""
    jobs = longest_first(Job(cell, min(store.runs(cell.setup))) for cell in _picks(cells, store))
    try:
        tally = execute(jobs, resources)
    except InputError as error:
        if resources.scheduler:
            raise
        return [f"Recomputed none as a check: {error}"]
    lines = [f"  {job} failed: {why}" for job, why in tally.failed.items()]
    again, matched, within = {row.setup: row for row in tally.computed}, 0, 0
    for job in (job for job in jobs if job.experiment.setup in again):
        new, stored = again[job.experiment.setup], store.runs(job.experiment.setup)
        if not (changed := _changed(new, stored[job.seed])):
            matched += 1
            lines.append(f"  {job}: matches")
            continue
        name, ours = changed[0], new.scores[changed[0]]
        others = [row.scores[name] for row in stored.values() if name in row.scores]
        if span := expected_range(others):
            within += (inside := span[0] <= ours <= span[1])
            judged = (
                f"{'within' if inside else 'OUTSIDE'} the {span[0]:.3g} to {span[1]:.3g} that the "
                f"cell's {len(others)} runs lead one to expect"
            )
            judged += "" if inside else "; chance does that to about one run in 200"
        else:
            judged = "and the cell has too few runs to judge that"
        theirs = stored[job.seed].scores[name]
        lines += [
            f"  {job}:",
            f"    differs, with {name} {ours:.6g} here and {theirs:.6g} stored, {judged}",
        ]
    return [*_summary(len(jobs), matched, within, bool(resources.scheduler)), *lines]


def other_platform() -> str:
    """Name this platform, unless it is that of the shipped runs."""
    library, machine = platform.libc_ver()[0], platform.machine()
    if (library, machine) == ("glibc", "x86_64"):
        return ""
    system = platform.system().replace("Darwin", "macOS")
    without = " without glibc" if system == "Linux" and library != "glibc" else ""
    return f"{system}{without} on {machine}"


def expected_range(values: Sequence[float]) -> tuple[float, float] | None:
    """Return Student's prediction interval for one more run, on the scale of logarithms."""
    from scipy.stats import t

    if len(values) < 3 or min(values) <= 0:
        return None
    logs, n = np.log(values).tolist(), len(values)
    half = t.ppf((1 + _COVERAGE) / 2, n - 1) * statistics.std(logs) * math.sqrt(1 + 1 / n)
    return math.exp(statistics.mean(logs) - half), math.exp(statistics.mean(logs) + half)


def fixed_sample() -> Iterator[float]:
    """Score seeded random solutions of SMMOP1-8. No search makes their last bits matter."""
    for number in range(1, 9):
        problem = SMMOP(number, dim=100, sets=4)
        decs, front = problem.space.stretch(Stream(number).rand(20, 100)), problem.optimum()
        yield igd(problem.evaluate(decs), front) + distance_to_sets(decs, problem.reference_sets())


def _picks(cells: Sequence[Experiment], store: Store) -> Iterator[Experiment]:
    """Choose a cheap cell of each algorithm, on a different problem each."""
    candidates: dict[str, list[Experiment]] = {}
    for cell in sorted(cells, key=lambda cell: cell.cost):
        if store.runs(cell.setup) and not cell.instance.problem.startswith("IS"):
            candidates.setdefault(cell.algorithm.name, []).append(cell)
    for turn, group in enumerate(candidates.values()):
        cheapest = [cell for cell in group if cell.cost == group[0].cost]
        yield cheapest[turn % len(cheapest)]


def _agree(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=10**-_DIGITS)


def _changed(new: Row, old: Row) -> list[str]:
    return [n for n, value in old.scores.items() if not _agree(new.scores.get(n, value), value)]


def _summary(total: int, matched: int, within: int, remote: bool) -> Iterator[str]:
    head = f"Recomputed {total} of them as a check"
    if matched == total:
        yield f"{head}; {matched} matched."
        return
    if (here := other_platform()) and not remote:
        yield (
            f"{head}; {matched + within} are as expected here. The shipped runs come from Linux "
            f"with glibc on x86_64, and this is {here}, where the last bit of a sine or a power "
            "can differ. A run then takes another course, so it is not expected to match, only to "
            f"end like a run with another seed. {matched} matched all the same, and {within} ended "
            "within the spread of the stored runs."
        )
    else:
        yield (
            f"{head}; {matched} matched. All are expected to match on the platform that stored "
            "them, which for the shipped runs is Linux with glibc on x86_64. Another processor or "
            "BLAS can change a last bit, and with it a run's course. Of the others, "
            f"{within} ended within the spread of the stored runs."
        )
    sample = zip(fixed_sample(), _FIXED_SAMPLE, strict=True)
    if wrong := [f"SMMOP{k}" for k, pair in enumerate(sample, 1) if not _agree(*pair)]:
        yield f"  A fixed sample scores WRONGLY on {', '.join(wrong)}, which no platform explains."
    else:
        yield f"  Random numbers, problems and scores agree to {_DIGITS} digits on a fixed sample."
