"""Checking that this installation gives the stored runs, when it computes them again.

A run repeats to the last bit only where `sin`, `pow` and the like round as they did when it was
stored. Elsewhere it soon takes another course, and is then as good as a run with another seed.
"""

import math
import platform
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.errors import InputError
from ..core.stream import Stream
from ..core.wording import counted
from ..experiments.runs.jobs import Experiment, Job
from ..experiments.runs.runner import Resources, execute, longest_first
from ..experiments.store import Store, shipped_folder
from ..experiments.store.rows import Row
from ..experiments.tables import statistics
from ..experiments.tables.samples import values_of
from ..problems.metrics.indicators import distance_to_sets, igd
from ..problems.suites.smmop import SMMOP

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


def spot_check(experiments: Sequence[Experiment], store: Store, resources: Resources) -> list[str]:
    """Recompute one cheap stored run of each algorithm, and say how that went."""
    picks = _picks(experiments, store)
    jobs = longest_first(Job(each, min(store.runs(each.setup))) for each in picks)
    try:
        tally = execute(jobs, resources)
    except InputError as error:
        if resources.scheduler:
            raise
        return [f"Recomputed none as a check: {error}"]
    lines = [f"  {job} failed: {why}" for job, why in tally.failed.items()]
    again = {row.setup: row for row in tally.computed}
    matched = within = 0
    for job in jobs:
        new = again.get(job.experiment.setup)
        if new is None:
            continue
        stored = store.runs(job.experiment.setup)
        changed = _changed(new, stored[job.seed])
        if not changed:
            matched += 1
            lines.append(f"  {job}: matches")
            continue
        metric = changed[0]
        ours, theirs = new.scores[metric], stored[job.seed].scores[metric]
        is_expected, judged = _against_spread(ours, values_of(list(stored.values()), metric))
        within += is_expected
        lines.append(f"  {job}:")
        lines.append(
            f"    differs, with {metric} {ours:.6g} here and {theirs:.6g} stored, {judged}"
        )
    return [*_summary(len(jobs), matched, within, bool(resources.scheduler)), *lines]


def _against_spread(value: float, stored: Sequence[float]) -> tuple[bool, str]:
    """Tell whether a score is as a run with another seed would have it, and put that in words."""
    expected = expected_range(stored)
    if not expected:
        return False, "and the cell has too few runs to judge that"
    low, high = expected
    text = f"the {low:.3g} to {high:.3g} that the cell's {len(stored)} runs lead one to expect"
    if low <= value <= high:
        return True, f"within {text}"
    return False, f"OUTSIDE {text}; chance does that to about one run in 200"


def against_shipped(computed: Sequence[Row]) -> list[str]:
    """Say whether new runs equal the shipped ones that have their settings and seeds."""
    shipped = Store(shipped_folder())
    pairs = [(row, shipped.runs(row.setup).get(row.seed)) for row in computed]
    equal = [not _changed(new, old) for new, old in pairs if old]
    if not equal:
        return []
    text = (
        f"We ship {counted(len(equal), 'run')} with the same settings and seed. "
        f"Yours equal ours in {sum(equal):,} of {len(equal):,}, to {_DIGITS} digits."
    )
    if not all(equal):
        here = other_platform() or "another processor or BLAS"
        text += (
            f" Ours come from Linux with glibc on x86_64. With {here}, a last bit can differ, and "
            "a run then ends like one with another seed."
        )
    return [text]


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


def _picks(experiments: Sequence[Experiment], store: Store) -> Iterator[Experiment]:
    """Choose a cheap experiment of each algorithm, on a different problem each."""
    candidates: dict[str, list[Experiment]] = {}
    for each in sorted(experiments, key=lambda each: each.cost):
        if store.runs(each.setup) and not each.instance.problem.startswith("IS"):
            candidates.setdefault(each.algorithm.name, []).append(each)
    for turn, group in enumerate(candidates.values()):
        cheapest = [each for each in group if each.cost == group[0].cost]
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
    here = other_platform()
    if here and not remote:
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
    wrong = [f"SMMOP{k}" for k, pair in enumerate(sample, 1) if not _agree(*pair)]
    if wrong:
        yield f"  A fixed sample scores WRONGLY on {', '.join(wrong)}, which no platform explains."
    else:
        yield f"  Random numbers, problems and scores agree to {_DIGITS} digits on a fixed sample."
