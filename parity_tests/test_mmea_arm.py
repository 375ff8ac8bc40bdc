"""MMEA-ARM: each step, and whole runs with merges and divisions."""

import numpy as np

from masr_repro.algorithms.baselines import mmea_arm
from masr_repro.core.bits import unpack
from masr_repro.core.sorting import front_numbers

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("mmea_arm", "MMEA-ARM")


def operator(dim, levels):
    """With few levels, equal parents give children with equal values, whose order then counts."""
    data = s.sample(dim, 30, dim) | s.smmop(dim=dim, sets=1)
    if levels:
        data["reals"] = np.floor(data["reals"][[0, 4] * 14 + [4, 4]] * levels) / levels
        data["reals"][15:] = data["reals"][:15]
    signature = "Problem reals masks guide", "reals masks"
    return SUITE.step(f"operator-D{dim}", "Operator", *signature, **data)


@cases(operator(*sizes) for sizes in [(3, 0), (20, 0), (71, 0), (13, 0.5), (23, 1), (40, 3)])
def test_operator(oracle, case):
    expected, run = oracle(case), s.run_of(case)
    children = mmea_arm.vary(run, s.ranked_of(case), np.arange(30), case.guide)
    s.same(unpack(children.masks, case.D), expected["masks"])
    s.close(children.reals, expected["reals"])
    s.same_draws(run.stream, expected)


def volume(objectives, shift):
    data = s.sample(objectives, 19, objectives=objectives)
    data["objs"] -= shift
    name, corner = f"volume-M{objectives}-{shift}", data["objs"].max(axis=0) + 0.1
    return SUITE.step(name, "HV", "Population corner", "volume", corner=corner, **data)


@cases([volume(2, 0), volume(2, 3), volume(3, 0.5)])
def test_volume(oracle, case):
    order = np.lexsort(case.objs.T[::-1])
    members = s.ranked_of(case, order)._replace(fronts=front_numbers(case.objs[order]))
    s.close(mmea_arm.volume(members, case.corner), oracle(case)["volume"])


@cases(
    SUITE.step(
        f"similarity{seed}",
        "SubPopSimility",
        "Populations Masks",
        "share pair",
        sizes=[1, 1, 7, 7, 7] if seed < 2 else [5, 9, 9],
        **s.sample(seed, 23, 14),
    )
    for seed in range(8)
)
def test_similarity(oracle, case):
    parts, expected = np.split(np.arange(23), np.cumsum(case.sizes)[:-1]), oracle(case)
    pair = mmea_arm.alike_pair([s.ranked_of(case, rows) for rows in parts])
    assert pair == (tuple(expected["pair"][0] - 1) if expected["share"] > 0.5 else None)


# The original never returns once all the parents of one subpopulation have empty masks, as happens
# in small ones. Before adding a case, see that the last test here passes with it.
RUNS = s.whole_runs(
    SUITE,
    "MMEAARM",
    0,
    seed=1000,
    extra=[
        s.smmop(1, 23, 3, pop=53, budget=1200),
        s.smmop(2, 110, 4, pop=56, budget=3528),
        s.smmop(4, 102, 4, pop=130, budget=700),
        s.smmop(5, 67, 5, pop=47, budget=1050),
        s.smmop(7, 30, 2, 3, pop=51, budget=1150),
        s.network("CN", 61, 400),
        s.network("CD", 55, 1200),
        s.mixed(31, 64, 1450),
    ],
)


@cases(RUNS)
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mmea_arm.MMEAARM())


def test_the_whole_runs_merge_and_divide_and_the_original_can_end_them(monkeypatch):
    changes, rearrange, vary = set(), mmea_arm._merge_or_divide, mmea_arm.vary

    def counting(run, groups, previous):
        before = len(groups)
        rearrange(run, groups, previous)
        changes.add(len(groups) - before)

    def guarded(run, parents, pool, guide):
        assert parents.masks[pool].any(), case.name
        return vary(run, parents, pool, guide)

    monkeypatch.setattr(mmea_arm, "_merge_or_divide", counting)
    monkeypatch.setattr(mmea_arm, "vary", guarded)
    for case in RUNS:
        s.traced_run(case, mmea_arm.MMEAARM(), s.problem_of(case))
    assert {-1, 1} <= changes
