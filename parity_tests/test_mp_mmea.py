"""MP-MMEA: each step, and whole runs with merges and divisions."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.operators import subpopulations as sub
from masr_repro.algorithms.operators.sparse_steps import survive
from masr_repro.algorithms.operators.steps import packed_steps
from masr_repro.core.bits import pack, unpack
from masr_repro.core.variation import computed

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("mp_mmea", "MP-MMEA")


def selection(name, size, places, penalty, **options):
    data = s.sample(size, size, **options)
    avoid = data["masks"][0] & (penalty == "some")
    inputs = "Population reals masks places" + (" overlap" if penalty else "")
    outputs = "decs reals masks fronts crowding"
    more = {"places": places, "avoid": avoid, "overlap": (data["masks"] & avoid).sum(1)[:, None]}
    return SUITE.step(name, "EnvironmentalSelection", inputs, outputs, **data, **more)


@cases(
    [
        selection("select", 41, 19, None),
        selection("select-duplicates", 41, 30, None, levels=5),
        selection("select-overlap", 47, 21, "some", levels=9),
        selection("select-NaN-crowding", 45, 7, "zero"),
        selection("select-M3", 39, 13, "some", objectives=3),
    ]
)
def test_selection(oracle, case):
    avoid = pack(case.avoid) if "overlap" in case.inputs else None
    space = mr.SMMOP(1, dim=20).space
    s.same_survivors(survive(space, [s.batch_of(case)], case.places, avoid), oracle(case))


def guide(name, size, dim, scale):
    data = s.sample(size, size, dim)
    data["guide"] *= scale
    return SUITE.step(name, "UpdateGV", "guide masks fronts", "guide", **data)


@cases([guide("guide-first", 9, 20, 0), guide("guide", 83, 70, 1), guide("guide-one", 1, 20, 1)])
def test_guiding_vector(oracle, case):
    group = sub.Subpopulation(s.ranked_of(case), case.guide)
    group.update_guide(case.fronts)
    s.close(group.guide, oracle(case)["guide"])


@cases(
    SUITE.step(
        f"operator-D{dim}",
        "Operator",
        "Problem reals masks guide",
        "reals masks",
        **s.sample(dim, size, dim, density=density),
        **s.smmop(dim=dim),
    )
    for size, dim, density in [(38, 20, 0.3), (14, 131, 0.5), (30, 9, 0.0), (30, 11, 1.0)]
)
def test_operator(oracle, case):
    expected, run = oracle(case), s.run_of(case)
    steps, parents, pool = packed_steps(mr.MPMMEA()), s.ranked_of(case), np.arange(len(case.reals))
    masks = steps.cross_masks(run, parents, pool, case.guide)
    masks = steps.mutate_masks(run, masks, case.guide)
    reals = steps.vary_reals(run, parents, pool)
    s.same(unpack(masks, case.D), expected["masks"])
    s.close(computed(reals), expected["reals"])
    s.same_draws(run.stream, expected)


def groups_of(case):
    parts = np.split(np.arange(len(case.objs)), np.cumsum(case.sizes)[:-1])
    return [sub.Subpopulation(s.ranked_of(case, rows), case.guide) for rows in parts]


@cases(
    SUITE.step(f"rank{sizes}", "SubPopRank", "Populations", "mean best", sizes=sizes, **data)
    for sizes, data in [([9, 1, 13], s.sample(1, 23)), ([11, 12], s.sample(2, 23, levels=4))]
)
def test_standings(oracle, case):
    mean, best = sub.standings(groups_of(case))
    s.close(mean, oracle(case)["mean"])
    s.same(best, oracle(case)["best"])


@cases(
    SUITE.step(
        f"similarity{seed}",
        "SubPopSimility",
        "Populations Masks",
        "share pair",
        sizes=[1, 1, 1, 6, 7, 7] if seed < 2 else [5, 9, 9],
        **s.sample(seed, 23, 8, levels=3, density=0.45),
    )
    for seed in range(12)
)
def test_similarity(oracle, case):
    expected = oracle(case)
    pair = sub.alike_pair([group.champion() for group in groups_of(case)])
    assert pair == (tuple(expected["pair"][0] - 1) if expected["share"] > 0.5 else None)


RUNS = s.whole_runs(
    SUITE,
    "MPMMEA",
    20,
    seed=100,
    generations=(55, 125),
    extra=[
        s.network("CD", 12, 400),
        s.mixed(13, 21, 1200),
        s.smmop(1, 13, 2, pop=24, budget=9000),
    ],
)


@cases(RUNS)
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.MPMMEA())


def test_the_whole_runs_include_merges_and_divisions(monkeypatch):
    changes, original = set(), sub.merge_or_divide

    def counting(run, groups, **options):
        before = len(groups)
        original(run, groups, **options)
        changes.add(len(groups) - before)

    monkeypatch.setattr(sub, "merge_or_divide", counting)
    for case in RUNS[:20]:
        s.traced_run(case, mr.MPMMEA(), s.problem_of(case))
    assert {-1, 1} <= changes
