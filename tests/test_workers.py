"""Workers give one run's result unchanged, and stop quietly whenever they are told to."""

import contextlib
import importlib
import os
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import closing

import numpy as np
import psutil
import pytest
from own_problems import EVERY_ALGORITHM, SMALL, assert_same, name_of, problem_of, two

import masr_repro as mr
from masr_repro.solve.workers import Workers

pytestmark = pytest.mark.filterwarnings("ignore:.*(pushes real values|ranked last|on its start)")
POSIX = pytest.mark.skipif(os.name != "posix", reason="signals a POSIX process group")

# The pool's manager is slowed, so that the second task still waits for it when the pool closes.
CLOSE_AT_ONCE = """
import time
from joblib.externals.loky.process_executor import _ExecutorManagerThread as Manager
from masr_repro.solve.workers import Workers

handle = Manager.process_result_item
Manager.process_result_item = lambda self, item: (handle(self, item), time.sleep(0.5))
workers = Workers(1, 2)
workers.submit(abs, -1).result()
workers.submit(time.sleep, 600)
workers.close()
"""
# The signal reaches the whole group while the worker is still starting.
EARLY_CTRL_C = """
import os, signal
from masr_repro.solve.workers import Workers

signal.signal(signal.SIGINT, lambda *_: None)
workers = Workers(1, 1)
future = workers.submit(abs, -1)
os.killpg(0, signal.SIGINT)
assert future.result() == 1
workers.close()
"""


@pytest.mark.parametrize(
    "script", [CLOSE_AT_ONCE, pytest.param(EARLY_CTRL_C, marks=POSIX)], ids=["close", "ctrl-c"]
)
def test_a_stop_at_the_worst_moment_prints_nothing(start, script):
    process = start("-c", script)
    assert process.communicate() == ("", "")
    assert process.returncode == 0


@pytest.mark.parametrize("count", [0, 7])
def test_each_key_comes_back_with_its_own_result(count):
    with closing(Workers(2, count)) as workers:
        results = sorted(workers.each(lambda key: key * key, range(count)))
    assert results == [(key, key * key) for key in range(count)]


ORPHAN = """
import os, time
from masr_repro.solve.workers import Workers

workers = Workers(1, 2)
worker = workers.submit(os.getpid).result()
workers.submit(time.sleep, 60)
print(worker, os.getpid(), flush=True)
time.sleep(60)
"""


def test_a_worker_does_not_outlive_its_parent(start):
    worker, parent = map(psutil.Process, map(int, start("-c", ORPHAN).stdout.readline().split()))
    parent.kill()
    deadline = time.monotonic() + 20
    with contextlib.suppress(psutil.NoSuchProcess):
        while worker.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                worker.kill()
                pytest.fail("The worker lives on.")
            time.sleep(0.05)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM, ids=name_of)
def test_every_algorithm_gives_the_same_result_through_an_executor(algorithm):
    lock, threads = threading.Lock(), set()

    def holed(x):
        with lock:  # which cannot be pickled
            threads.add(threading.get_ident())
        return np.where(x[:, :1] > 1.5, np.nan, two(x))

    problem = problem_of(holed, constraints=lambda x: x[:, 2] - 1)
    options = {"on_failure": "penalise", "pop_size": 20, "max_evaluations": 150}
    with ThreadPoolExecutor(3) as pool:
        result = mr.minimize(problem, algorithm, workers=pool, **options)
        assert pool.submit(abs, -1).result() == 1
    assert threading.get_ident() not in threads
    assert_same(result, mr.minimize(problem, algorithm, **options))


def test_processes_give_the_same_result_even_after_one_dies(tmp_path):
    parent, calls = os.getpid(), []

    def mortal(x):
        calls.append(0)
        assert os.getpid() != parent
        if len(calls) > 60:
            os._exit(1)
        return (x**2).sum(), ((x - 1) ** 2).sum()

    options, before = {"checkpoint": tmp_path / "c", **SMALL}, set(psutil.Process().children())
    with pytest.raises(mr.InputError, match="A worker was lost") as caught:
        mr.minimize(problem_of(mortal, vectorized=False), workers=2, **options)
    assert np.array_equal(caught.value.result.objs, two(caught.value.result.decs))
    result = mr.minimize(problem_of(), workers=2, **options)
    assert_same(result, mr.minimize(problem_of(), **SMALL))
    left = set(psutil.Process().children()) - before
    assert all("resource_tracker" in " ".join(each.cmdline()) for each in left)


class AtOnce(Executor):
    """Runs each task as it comes, and counts the bytes that it is sent."""

    sent = 0

    def submit(self, task, *arguments):
        self.sent += sum(len(each) for each in arguments if isinstance(each, bytes))
        future = Future()
        try:
            future.set_result(task(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


def test_a_global_that_was_set_after_import_travels_to_the_workers(tmp_path, monkeypatch):
    (tmp_path / "plant.py").write_text("PRICE = 1\ndef costs(x): return PRICE * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    plant = importlib.import_module("plant")
    plant.PRICE = 5

    class ImportsAnew(AtOnce):
        def submit(self, task, *arguments):
            if not self.sent:
                importlib.reload(plant)
            return super().submit(task, *arguments)

    problem = problem_of(lambda x: plant.costs(x), dim=2)
    result = mr.minimize(problem, "MP-MMEA", workers=ImportsAnew(), **SMALL)
    del sys.modules["plant"]
    assert np.array_equal(result.objs, 5 * result.decs)


def test_a_large_problem_is_not_sent_with_every_batch():
    data, pool = np.zeros(10**5), AtOnce()
    mr.minimize(problem_of(lambda x: two(x) + data[0]), workers=pool, **SMALL)
    assert data.nbytes < pool.sent < 21 * data.nbytes


@pytest.mark.parametrize("number", range(1, 9))
def test_our_own_problems_may_be_spread(number):
    problem, options = mr.SMMOP(number, dim=30), {"pop_size": 20, "max_evaluations": 60}
    assert_same(mr.minimize(problem, workers=AtOnce(), **options), mr.minimize(problem, **options))


def test_dask_gives_the_same_result():
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    options = {"problem": problem_of(), "pop_size": 10, "max_evaluations": 40}
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, **local) as client:
        assert_same(mr.minimize(workers=client.get_executor(), **options), mr.minimize(**options))
        with pytest.raises(mr.InputError, match="get_executor"):
            mr.minimize(workers=client, **options)


@pytest.mark.parametrize(
    ("function", "workers", "cause"),
    [
        (two, 0, "at least 1"),
        (two, 1.5, "whole number"),
        (two, 10**6, "at most"),
        (lambda x, lock=threading.Lock(): two(x), 2, "cannot be sent to workers"),  # noqa: B008
        (lambda x: 1 / 0, AtOnce(), "raised ZeroDivisionError for the input"),
        (lambda x: [np.sum(x)], AtOnce(), "vectorized=False"),
    ],
)
def test_what_cannot_be_spread_is_explained(function, workers, cause):
    with pytest.raises(mr.InputError, match=cause):
        mr.minimize(problem_of(function), "SparseEA", workers=workers, **SMALL)


def test_a_pool_that_a_dying_worker_broke_is_replaced():
    with closing(Workers(1, 2)) as workers:
        assert isinstance(workers.submit(os._exit, 1).exception(), BrokenExecutor)
        assert workers.submit(abs, -1).result() == 1
