"""What has to be measured on whole processes: start-up, memory and parallel throughput."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import psutil

import masr_repro as mr
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs.jobs import Experiment, Job
from masr_repro.experiments.runs.runner import Resources, execute

from .searches import Rows


class _Cost(NamedTuple):
    seconds: float
    processor: float
    mebibytes: float


def _timed(arguments: str, **env: str) -> _Cost:
    """Run `masr-repro`, and look at its processor time and its memory every 10 ms."""
    command = [sys.executable, "-m", "masr_repro", *arguments.split()]
    start, processor, peak = time.perf_counter(), 0.0, 0
    child = psutil.Popen(command, env=os.environ | env, stdout=subprocess.DEVNULL)
    while child.poll() is None:
        with contextlib.suppress(psutil.Error):  # it may have just ended
            family = [child, *child.children()]  # on Windows a launcher stands before Python
            processor = max(processor, sum(sum(each.cpu_times()[:2]) for each in family))
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.01)
    assert child.returncode == 0, arguments
    return _Cost(time.perf_counter() - start, processor, peak / 2**20)


def startup() -> Rows:
    """Time a run at the paper's budget with an empty cache, and again."""

    def row(name: str, cost: _Cost) -> list[str]:
        return [name, f"{cost.processor:.2f}", f"{cost.seconds:.2f}"]

    yield ["", "Processor seconds", "Wall seconds"]
    yield row("`--help`", _timed("--help"))
    for algorithm in ("MASR-MMEA", "Scout"):
        with tempfile.TemporaryDirectory() as scratch:
            for name in ("first run, compiling", "a later run"):
                cost = _timed(f"run {algorithm} SMMOP1 --seed 1", NUMBA_CACHE_DIR=scratch)
                yield row(f"{algorithm}: {name}", cost)


def wide() -> Rows:
    """Compare D = 5,000 with D = 500, in the processor time of 60,000 evaluations."""
    yield ["", "µs an evaluation, D = 500", "D = 5,000", "Ratio", "Peak MiB at D = 5,000"]
    for name in ("MP-MMEA", "MASR-MMEA"):
        mr.minimize(mr.SMMOP(1), name, pop_size=40, max_evaluations=20_000)  # warm up
        times = []
        for dim in (500, 5000):
            start = time.process_time()
            result = mr.minimize(mr.SMMOP(1, dim=dim), name, max_evaluations=60_000)
            times.append(1e6 * (time.process_time() - start) / result.evaluations)
        memory = _timed(f"run {name} SMMOP1 --dim 5000 --evals 10000").mebibytes
        yield [name, *(f"{t:.1f}" for t in times), f"{times[1] / times[0]:.1f}", f"{memory:.0f}"]


def workers() -> Rows:
    """Time 32 runs of MP-MMEA at D = 100 through the runner, the workers' start included."""
    jobs = [Job(Experiment.of("MP-MMEA", Instance.of("SMMOP1")), seed) for seed in range(1, 33)]
    yield ["Workers", "Seconds", "Throughput"]
    times = []
    for count in (1, 2):
        start = time.perf_counter()
        assert len(execute(jobs, Resources(workers=count)).computed) == len(jobs)
        times.append(time.perf_counter() - start)
        yield [str(count), f"{times[-1]:.1f}", f"{times[0] / times[-1]:.2f}"]
