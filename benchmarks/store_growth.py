"""What adding one run to an open store costs, as its file grows."""

import statistics
import tempfile
import time
from pathlib import Path

from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs.jobs import Experiment
from masr_repro.experiments.store import Store
from masr_repro.experiments.store.rows import Row

from .searches import Rows


def _milliseconds(size: int, metric: str) -> tuple[float, float]:
    """Return the median processor time and wall time of 50 additions."""
    setup = Experiment.of("MP-MMEA", Instance.of("SMMOP1")).setup
    rows = [Row(setup, seed, 250_000, {metric: 1 / (seed + 3)}) for seed in range(size + 50)]
    times = []
    with tempfile.TemporaryDirectory() as folder:
        (store := Store(Path(folder))).extend(rows[:size])
        for row in rows[size:]:
            start = time.process_time(), time.perf_counter()
            store.add(row)
            times.append((time.process_time() - start[0], time.perf_counter() - start[1]))
    processor, wall = (1000 * statistics.median(each) for each in zip(*times, strict=True))
    return processor, wall


def store_growth() -> Rows:
    """Time the addition of a run to 100 rows and to 100,000."""
    yield ["Columns", "Milliseconds", "100 rows", "100,000 rows", "Ratio"]
    for columns, metric in (("the usual", "igd"), ("with a further metric", "GD (min)")):
        times = _milliseconds(100, metric), _milliseconds(100_000, metric)
        for kind, small, large in zip(("processor", "wall"), *times, strict=True):
            yield [columns, kind, f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}"]
