"""Warm runs on one core: each algorithm, and other software beside ours."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.operators.steps import built_in_steps
from masr_repro.core.jit import seconds_compiling
from masr_repro.registry import load_algorithm

Rows = Iterator[list[str]]


def _seconds(algorithm: mr.Algorithm, dim: int, seed: int = 1) -> float:
    """Return the processor time of a run on SMMOP1 with np = 4, at the paper's budget."""
    mr.minimize(mr.SMMOP(1, dim=20), algorithm, pop_size=40, max_evaluations=2000)  # warm up
    start = time.process_time() - seconds_compiling()  # a run may first need a kernel late
    mr.minimize(mr.SMMOP(1, dim=dim), algorithm, seed=seed)
    return time.process_time() - seconds_compiling() - start


def algorithms(names: Sequence[str]) -> Rows:
    """Time one run of each algorithm at each size."""
    yield ["", "D = 100: seconds", "D = 500: seconds"]
    for name in names:
        yield [name, *(f"{_seconds(load_algorithm(name), dim):.2f}" for dim in (100, 500))]


def steps() -> Rows:
    """Time a subclass whose step only calls the built-in one, in turns with the built-in class."""

    def passing_on(base: type, name: str) -> mr.Algorithm:
        def method(self, run, *arguments):
            return getattr(base, name)(self, run, *arguments)

        return type("Same", (base,), {name: method})()

    def seconds(algorithm: mr.Algorithm, dim: int) -> float:
        start = time.process_time()
        mr.minimize(mr.SMMOP(1, dim=dim), algorithm, max_evaluations=12_000)
        return time.process_time() - start

    yield ["", "Step", "Relative time, D = 100", "D = 500"]
    for base in (mr.SparseEA, mr.MPMMEA, mr.MASRMMEA):
        for name in built_in_steps(base):
            ratios = []
            for dim in (100, 500):
                both = passing_on(base, name), base()
                times = [[seconds(each, dim) for each in both] for _ in range(3)]
                replaced, built_in = np.min(times, axis=0)
                ratios.append(f"{replaced / built_in:.2f}")
            yield [base.name, f"`{name}`", *ratios]


def svm() -> Rows:
    """Time the error of random subsets of IS1-3 here, and by scikit-learn's `SVC`, in turns."""
    from sklearn.svm import SVC

    yield ["", "Samples chosen", "Milliseconds", "With `SVC`", "Times as fast"]
    random = np.random.RandomState(1)
    for name in ("IS1", "IS2", "IS3"):
        problem = mr.paper_problem(name)
        features, labels = problem.features, problem.labels
        problem.evaluate(random.rand(1, problem.dim) < 0.1)  # warm up
        for count in (problem.dim // 100, problem.dim // 10):
            ours = theirs = 0.0
            for _ in range(30):
                chosen = random.permutation(problem.dim) < count
                chosen[[labels.argmin(), labels.argmax()]] = True
                start = time.process_time()
                error = problem.evaluate(chosen[None])[0, 1]
                middle = time.process_time()
                model = SVC(kernel="linear").fit(features[chosen], labels[chosen])
                wrong = (features @ model.coef_[0] + model.intercept_[0] >= 0) != labels
                ours, theirs = ours + middle - start, theirs + time.process_time() - middle
                assert error == wrong[~chosen].mean()
            times = (f"{1000 * seconds / 30:.2f}" for seconds in (ours, theirs))
            yield [name, f"about {count:,}", *times, f"{theirs / ours:.1f}"]


def others() -> Rows:
    """Time SMMOP1 with D = 100 and N = 400 in pymoo and, if it is there, in PlatEMO."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize

    from parity_tests import interpreters, support

    def row(name: str, evaluations: int, seconds: float) -> list[str]:
        ratio = seconds / evaluations / (ours.seconds / ours.evaluations)
        return [name, f"{evaluations:,}", f"{seconds:.1f}", f"{ratio:.0f}"]

    for _ in range(2):  # the first run warms up
        ours = mr.minimize(mr.SMMOP(1), "MP-MMEA")
    yield ["", "Evaluations", "Seconds", "Time an evaluation, relative"]
    yield row("our MP-MMEA", ours.evaluations, ours.seconds)
    start = time.perf_counter()
    minimize(mr.to_pymoo(mr.SMMOP(1)), NSGA2(pop_size=400), ("n_eval", 250_000), seed=1)
    yield row("pymoo's NSGA-II", 250_000, time.perf_counter() - start)
    if source := next((s for s in interpreters.LIVE if not interpreters.why_missing(s)), None):
        request = {
            "driver": "drive_run",
            "seed": 1,
            "algorithm": "MPMMEA",
            "parameters": [],
            "timed": 1,
        }
        request |= support.smmop(1, 100, pop=400, budget=10_000)
        name, (reply,) = interpreters.ask(
            source, interpreters.algorithm_folders("MP-MMEA"), [request]
        )
        yield row(f"PlatEMO's MP-MMEA, {name}", int(reply["trace"][-1, 0]), reply["seconds"].item())
