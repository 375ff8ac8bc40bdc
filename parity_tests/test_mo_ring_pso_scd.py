"""MO_Ring_PSO_SCD, with PlatEMO's parameters: its files do not take others."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.operators.special_crowding import select_by_special_crowding

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("mo_ring_pso_scd", "MO_Ring_PSO_SCD")


def selection(name, distinct, size, places, **options):
    data = s.sample(size, distinct, 7, **options)
    data["decs"][:, 3] = 0.25
    rows = np.random.RandomState(size).randint(distinct, size=size)
    inputs = {"rows": rows, "kept_decs": data["decs"], "kept_objs": data["objs"], "places": places}
    inputs |= {"decs": data["decs"][rows], "objs": data["objs"][rows]}
    return SUITE.step(
        name, "non_domination_scd_sort", "Population places", "decs fronts crowding", **inputs
    )


@cases(
    [
        selection("select", 40, 30, 15, density=1.0),
        selection("select-repeats", 7, 29, 15, density=1.0),
        selection("select-ties", 19, 27, 15, levels=4, density=0.5),
        selection("select-all-equal", 1, 6, 5),
        selection("select-M3", 9, 4, 5, objectives=3),
    ]
)
def test_selection(oracle, case):
    kept = case.kept_decs, case.kept_objs
    rows, fronts, crowding = select_by_special_crowding(*kept, case.rows, case.places)
    s.same(case.kept_decs[rows], oracle(case)["decs"])
    s.same(fronts, oracle(case)["fronts"])
    s.close(crowding, oracle(case)["crowding"])


@cases(s.whole_runs(SUITE, "MO_Ring_PSO_SCD", 10, seed=600, pops=(3, 12), generations=(8, 18)))
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.MORingPSOSCD())
