"""What each table costs, from the processor time that the shipped runs took."""

from collections import defaultdict
from pathlib import Path
from statistics import mean

from masr_repro.experiments.published import MAIN, RUNS, printed_cells
from masr_repro.experiments.store import TIMINGS, shipped_folder
from masr_repro.problems.smmop import SMMOPS
from masr_repro.registry import ALGORITHMS

from .searches import Gains, Rows

_NEWEST = 3  # timings of a cell that count; older ones may be of slower code


def tables(other: Path | None, gains: Gains) -> Rows:
    """Add up 30 runs of each cell. Cells that have never been run are counted apart.

    Beside another checkout, take its timings, and divide them by the gains measured over it.
    """
    folder, seconds = other / "tables" / "runs" if other else shipped_folder(), defaultdict(list)
    for line in (folder / TIMINGS).read_text().splitlines():
        algorithm, problem, dim, sets, spent = line.split("\t")
        seconds[algorithm, problem, int(dim), int(sets)].append(float(spent))
    costs = ["Core-hours there", "Here, estimated"] if other else ["Core-hours"]
    yield ["Table", *costs, "Cells timed", "Cells not timed"]
    groups = {name: (name,) for name in MAIN} | {"1-5, sharing runs": MAIN[:5]}
    for label, names in groups.items():
        cells = {
            (cell.algorithm, cell.instance.problem, cell.instance.dim, cell.instance.sets)
            for cell in printed_cells(names)
            if cell.algorithm in ALGORITHMS
        }
        hours = {c: RUNS * mean(seconds[c][-_NEWEST:]) / 3600 for c in cells if c in seconds}
        totals = [sum(hours.values())]
        if other:
            totals.append(sum(spent / _gain(gains, *cell[:3]) for cell, spent in hours.items()))
        yield [label, *(f"{t:.1f}" for t in totals), str(len(hours)), str(len(cells) - len(hours))]


def _gain(gains: Gains, algorithm: str, problem: str, dim: int) -> float:
    """Take the nearest size that was measured, an instance's least gain, and otherwise 1."""
    if problem not in SMMOPS:
        return min(gains.get(problem, {}).values(), default=1.0)
    by_size = gains.get(algorithm) or {dim: 1.0}
    return by_size[min(by_size, key=lambda size: abs(size - dim))]
