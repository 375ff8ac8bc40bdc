"""What each table costs, from the processor time that the shipped runs took."""

from collections import defaultdict
from statistics import mean

from masr_repro.experiments.store import TIMINGS, shipped_folder
from masr_repro.paper.published import MAIN, RUNS, printed_cells
from masr_repro.registry import ALGORITHMS

from .searches import Rows

_NEWEST = 3  # timings of a cell that count; older ones may be of slower code


def tables() -> Rows:
    """Add up 30 runs of each cell. Cells that have never been run are counted apart."""
    seconds = defaultdict(list)
    for line in (shipped_folder() / TIMINGS).read_text().splitlines():
        algorithm, problem, dim, sets, spent = line.split("\t")
        seconds[algorithm, problem, int(dim), int(sets)].append(float(spent))
    yield ["Table", "Core-hours", "Cells timed", "Cells not timed"]
    groups = {name: (name,) for name in MAIN} | {"1-5, sharing runs": MAIN[:5]}
    for label, names in groups.items():
        cells = {
            (cell.algorithm, cell.instance.problem, cell.instance.dim, cell.instance.sets)
            for cell in printed_cells(names)
            if cell.algorithm in ALGORITHMS
        }
        hours = [RUNS * mean(seconds[cell][-_NEWEST:]) / 3600 for cell in cells if cell in seconds]
        yield [label, f"{sum(hours):.1f}", str(len(hours)), str(len(cells) - len(hours))]
