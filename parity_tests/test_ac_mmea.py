"""AC-MMEA: each step, and whole runs with merges in both stages."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.baselines import ac_mmea
from masr_repro.core.bits import unpack

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("ac_mmea", "AC-MMEA")


def clustering(name, decs, bounds):
    inputs = {"decs": decs, "largest": 20, "bounds": bounds, "dim": decs.shape[1]}
    return SUITE.step(name, "Clustering", "decs largest bounds dim", "clusters", **inputs)


@cases(
    [
        clustering("cluster", s.sample(1, 75)["decs"], [0, -1]),
        clustering("cluster-ties", np.floor(s.sample(2, 67, 4)["decs"]), [0, 3]),
        clustering("cluster-short-reach", s.sample(3, 31)["decs"], [0, 0.55]),
    ]
)
def test_clusters(oracle, case):
    found = ac_mmea.clusters(case.decs, np.array(case.bounds))
    s.same(np.concatenate([[*rows, -1] for rows in found]) + 1, oracle(case)["clusters"])


def test_equal_lower_bounds_set_no_limit_to_the_clusters():
    decs = s.sample(1, 75)["reals"]
    assert ac_mmea.clusters(decs, np.zeros(2)) == ac_mmea.clusters(decs, np.array([0, 99]))


def selection(name, places, size=41, objs=None, **options):
    data = s.sample(places, size, **options)
    data["objs"] = data["objs"] if objs is None else objs
    signature = "Population reals masks places", "decs reals masks fronts fitness"
    return SUITE.step(name, "EnvironmentalSelectionS", *signature, places=places, **data)


@cases(
    [
        selection("select-truncation", 7),
        selection("select-dominated", 33),
        selection("select-M3", 17, objectives=3, levels=6),
        selection("select-even-spacing", 13, objs=np.c_[np.arange(41.0), 64 - np.arange(41.0)]),
        selection("select-too-few", 40, levels=4),
        selection("select-one", 1, size=1),
    ]
)
def test_selection(oracle, case):
    expected, space = oracle(case), mr.SMMOP(1, dim=20).space
    survivors = ac_mmea.survive_by_fitness(space, [s.batch_of(case)], case.places)
    s.same(survivors.reals, expected["reals"])
    s.close(-survivors.crowding, expected["fitness"])
    numbered = np.isfinite(expected["fronts"][0])
    s.same(survivors.fronts[numbered], expected["fronts"][0, numbered])
    assert set(survivors.fronts[~numbered]) <= {survivors.fronts[numbered].max() + 1}


def operator(dim, early, guides):
    data = s.sample(dim, 30, dim) | s.smmop(dim=dim, sets=1) | {"early": early}
    data["guide"] = np.array([s.sample(seed, 1, dim)["guide"] for seed in range(guides)])
    signature = "Problem reals masks guide early", "reals masks"
    return SUITE.step(f"operator-D{dim}", "Operator", *signature, **data)


@cases(
    operator(*sizes)
    for sizes in [(4, 1, 1), (7, 0, 1), (10, 0, 2), (14, 0, 1), (20, 1, 3), (73, 0, 1)]
)
def test_operator(oracle, case):
    expected, run = oracle(case), s.run_of(case)
    rates = ac_mmea.EARLY_RATES if case.early else ac_mmea.LATE_RATES
    children = ac_mmea.vary(run, s.ranked_of(case), np.arange(30), case.guide, rates)
    s.same(unpack(children.masks, case.D), expected["masks"])
    s.close(children.reals, expected["reals"])
    s.same_draws(run.stream, expected)


# With three objectives SMMOP's first two lower bounds are equal, and the original stops.
RUNS = s.whole_runs(
    SUITE,
    "ACMMEA",
    0,
    seed=900,
    extra=[
        s.smmop(1, 13, 2, pop=26, budget=4680),
        s.smmop(2, 20, 3, pop=41, budget=2250),
        s.smmop(3, 33, 4, pop=25, budget=1400),
        s.smmop(4, 103, 4, pop=90, budget=600),
        s.smmop(5, 8, 2, pop=22, budget=1200),
        s.smmop(6, 67, 5, pop=33, budget=700),
        s.smmop(7, 25, 3, pop=27, budget=600),
        s.smmop(8, 16, 2, pop=11, budget=650),
        s.mixed(13, 25, 1400, binary=False),
    ],
)


@cases(RUNS)
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, ac_mmea.ACMMEA())


def test_the_whole_runs_include_merges_in_both_stages(monkeypatch):
    stages, original = set(), ac_mmea.merged

    def noting(run, groups):
        fewer = original(run, groups)
        if len(fewer) < len(groups):
            stages.add((run.progress > 0.3, len(fewer) > 1))
        return fewer

    monkeypatch.setattr(ac_mmea, "merged", noting)
    for case in RUNS:
        s.traced_run(case, ac_mmea.ACMMEA(), s.problem_of(case))
    assert {(False, True), (True, True)} <= stages
