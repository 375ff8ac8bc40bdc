"""Scout's own linear algebra, against SciPy's, and what it is for."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from masr_repro.algorithms.scout.algebra import nonnegative_minimum, product, solved
from masr_repro.algorithms.scout.local_search import Couplings

SIZES = [1, 2, 3, 7, 40]


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


@pytest.mark.parametrize("size", SIZES)
def test_products_and_solutions(size):
    tall, sides = normal(size + 2, size), normal(size, 3, seed=1)
    assert product(tall, sides) == pytest.approx(tall @ sides)
    assert product(tall, sides[:, 1]) == pytest.approx(tall @ sides[:, 1])
    assert solved(tall.T @ tall, sides) == pytest.approx(np.linalg.solve(tall.T @ tall, sides))


@pytest.mark.parametrize("size", SIZES)
def test_couplings_are_definite_whatever_was_measured(size):
    square = normal(size, size)
    for matrix in (square + square.T, np.ones((size, size)), np.zeros((size, size))):
        assert np.linalg.eigvalsh(Couplings.of(np.arange(size), matrix).matrix).min() > 0


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("rows", [2, 50])
def test_the_nonnegative_minimum_is_that_of_least_squares(size, rows):
    for seed in range(20):
        design, target = normal(rows, size, seed=seed), normal(rows, seed=100 + seed)
        x = nonnegative_minimum(design.T @ design + 1e-12 * np.eye(size), design.T @ target)
        assert x.min() >= 0
        misfit = np.linalg.norm(design @ x - target)
        least = lsq_linear(design, target, (0, np.inf), "bvls")  # SciPy 1.15.0's nnls is faulty
        assert misfit == pytest.approx(np.linalg.norm(least.fun), abs=1e-6)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names kernels for x86-64")
def test_a_run_is_the_same_with_the_blas_of_an_old_processor():
    script = (
        "import masr_repro as mr\n"
        "problem = mr.Planted('Twisted', dim=30)\n"
        "print(mr.minimize(problem, mr.Scout(), max_evaluations=6000, seed=1).objs.tolist())"
    )
    own, old = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | kernels)
        for kernels in ({}, {"OPENBLAS_CORETYPE": "Nehalem"})
    )
    assert own == old
