"""The check for MATLAB, rehearsed: Octave answers with other last bits (`reference/rounding`).

No run then matches bit for bit. Each has to pass step by step, and a planted fault must not. These
fixtures keep their steps, so they also check whole runs on platforms that round otherwise.
"""

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.algorithms.baselines import ac_mmea, mmea_arm
from masr_repro.core.selection import mating_pool
from masr_repro.registry import load_algorithm

from . import support as s
from .oracle import MATHS, Suite, cases, differences_in_maths

SUITE = Suite("rounding", other_rounding=True)
PROBE = SUITE.case("library", "core", step="maths", count=MATHS.count)


def run(folder, algorithm, problem):
    inputs = {"folder": folder, "algorithm": algorithm, "parameters": [], "record": 1}
    return SUITE.case(folder, "run", **inputs, **problem)


RUNS = {
    case.name: case
    for case in [
        run("MP-MMEA", "MPMMEA", s.smmop(1, 14, 2, pop=16, budget=900)),
        run("HHC-MMEA", "HHCMMEA", s.smmop(2, 14, 2, pop=52, budget=900)),
        run("SparseEA", "SparseEA", s.smmop(3, 14, 2, pop=16, budget=600)),
        run("MSKEA", "MSKEA", s.smmop(4, 14, 2, pop=16, budget=900)),
        run("DN-NSGA-II", "DNNSGAII", s.smmop(5, 9, 2, pop=16, budget=300)),
        run("MO_Ring_PSO_SCD", "MO_Ring_PSO_SCD", s.smmop(6, 9, 2, pop=10, budget=200)),
        run("AC-MMEA", "ACMMEA", s.smmop(7, 14, 2, pop=22, budget=600)),
        run("MMEA-ARM", "MMEAARM", s.smmop(8, 30, 2, pop=50, budget=500)),
    ]
}


def test_the_probe_notices_each_function(oracle):
    assert {"exp", "sin", "cos", "sum"} <= set(differences_in_maths(PROBE, oracle(PROBE)))


@cases(RUNS.values())
def test_a_run_passes_only_step_by_step(oracle, case):
    algorithm = load_algorithm(case.folder)
    with pytest.raises(AssertionError, match="the first that differs"):
        s.compare_run(case, algorithm, s.problem_of(case), oracle(case), follow=False)
    s.check_whole_run(oracle, case, algorithm)


def without_crowding(state, count, fronts, crowding):
    return mating_pool(state, count, fronts, np.zeros_like(crowding))


@pytest.mark.parametrize(
    ("name", "module", "attribute", "fault"),
    [
        ("AC-MMEA", ac_mmea, "LATE_RATES", np.array([4.0, 2.0, 1.0])),
        ("AC-MMEA", ac_mmea, "_FIRST_STAGE", 0.35),
        ("MMEA-ARM", mmea_arm, "mating_pool", without_crowding),
    ],
    ids=["mutation", "stages", "mating"],
)
def test_a_planted_fault_fails(oracle, monkeypatch, name, module, attribute, fault):
    monkeypatch.setattr(module, attribute, fault)
    with pytest.raises(AssertionError, match="the first beyond rounding: decs"):
        s.check_whole_run(oracle, RUNS[name], load_algorithm(name))


def test_a_weight_that_is_off_by_a_millionth_fails(oracle):
    swarm = mr.MORingPSOSCD()
    with pytest.raises(AssertionError, match="the first beyond rounding: decs"):
        s.check_whole_run(oracle, RUNS[swarm.name], mr.MORingPSOSCD(w=swarm.w + 1e-6))


def test_an_optimum_that_is_off_by_a_millionth_fails(oracle):
    case, moved = RUNS["MP-MMEA"], mr.SMMOP(1, dim=14, sets=2, target=np.pi / 3 + 1e-6)
    with pytest.raises(AssertionError, match="the first beyond rounding: objs"):
        s.compare_run(case, mr.MPMMEA(), moved, oracle(case), follow=True)
