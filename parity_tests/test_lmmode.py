"""LMMODE against its authors' public files at LMMODE_HOME, with our stand-in for fuzzy c-means."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.baselines.lmmode import fuzzy_clusters, select_by_fitness

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("lmmode", "LMMODE")


@cases(
    SUITE.step(
        f"select-{places}",
        "EnvironmentalSelection",
        "Population places unused unused",
        "decs fitness",
        places=places,
        unused=0,
        **s.sample(places, 51, **options),
    )
    for places, options in [(25, {}), (7, {}), (11, {"levels": 5}), (13, {"objectives": 3})]
)
def test_selection(oracle, case):
    population = mr.Population(case.decs, case.objs, np.empty((51, 0)))
    rows, fitness = select_by_fitness(population, case.places)
    s.same(case.decs[rows], oracle(case)["decs"])
    s.close(fitness, oracle(case)["fitness"])


POINTS = np.r_[[[0, 0, 0], [1, 1, 1]], np.random.RandomState(1).random_sample((29, 3))]


@cases([SUITE.step("clusters", "fcm", "points k", "centres shares", points=POINTS, k=3)])
def test_clusters(oracle, case):
    stream = case.stream()
    s.same(fuzzy_clusters(stream, POINTS, 3), oracle(case)["shares"].argmax(axis=0))
    s.same_draws(stream, oracle(case))


# Budgets under 0.4 N^2 reach the second stage.
SECOND_STAGE = [s.smmop(3, 13, 2, pop=40, budget=600), s.smmop(4, 5, 2, pop=50, budget=950)]


@cases(
    s.whole_runs(
        SUITE, "LMMODE", 10, seed=700, pops=(10, 30), generations=(9, 20), extra=SECOND_STAGE
    )
)
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.LMMODE())
