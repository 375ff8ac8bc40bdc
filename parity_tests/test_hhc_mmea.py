"""HHC-MMEA. Its k-means is compared with our stand-in, not with MATLAB's toolbox."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.baselines.hhc_mmea import guided_offspring, halves, high_cluster
from masr_repro.algorithms.operators.subpopulations import Subpopulation
from masr_repro.core.bits import unpack

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("hhc_mmea", "HHC-MMEA")


@cases(
    SUITE.step(f"kmeans-{name}", "kmeans", "values k", "labels", values=values[:, None], k=2)
    for name, values in [
        ("spread", 0.01 + np.random.RandomState(1).random_sample(71)),
        ("ties", np.array([0.25, 0.5, 0.75, 0.5, 0.25, 0.75, 1, 0.5])),
        ("constant", np.full(5, 0.3)),
    ]
)
def test_clusters(oracle, case):
    values, labels, stream = case.values.ravel(), oracle(case)["labels"].ravel(), case.stream()
    means = [values[labels == label].mean() for label in (1, 2)]
    variables, level = high_cluster(stream.state, values, True)
    s.same(variables, labels == (1 if means[0] > means[1] else 2))
    s.close(level, max(means))
    s.same_draws(stream, oracle(case))


def division(size, density):
    data = s.sample(size, size, 30, density=density)
    data["fronts"][1:3] = 2  # keep the empty and the full mask from leading
    name = f"division-n{size}-{density}"
    return SUITE.step(name, "DivisionFlag", "masks fronts", "first second flag", **data)


@cases([division(49, 0.3), division(50, 0.3), division(77, 0.2), division(61, 0.9)])
def test_division(oracle, case):
    expected, sides = oracle(case), halves(s.ranked_of(case))
    assert (sides is not None) == expected["flag"].item()
    for side, name in zip(sides or (), ("first", "second"), strict=False):
        s.same(side + 1, expected[name])


@cases(
    SUITE.step(
        f"operator-{spent}",
        "Operator2",
        "Problem reals masks guide spent",
        "reals masks",
        spent=spent / 1000,
        FE=spent,
        **s.sample(spent, 46, 13),
        **s.smmop(dim=13),
    )
    for spent in (0, 999)
)
def test_guided_operator(oracle, case):
    run = s.run_of(case)
    children = guided_offspring(run, Subpopulation(s.ranked_of(case), case.guide), np.arange(46))
    s.same(unpack(children.masks, case.D), oracle(case)["masks"])
    s.close(children.reals.whole(), oracle(case)["reals"])
    s.same_draws(run.stream, oracle(case))


@cases(
    s.whole_runs(
        SUITE,
        "HHCMMEA",
        11,
        seed=200,
        pops=(51, 135),
        generations=(25, 45),
        extra=[
            s.smmop(1, 21, 4, pop=211, budget=9000),
            s.smmop(2, 30, 4, pop=9, budget=500),
            s.network("CN", 53, 1700),
            s.mixed(13, 57, 1500),
        ],
    )
)
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.HHCMMEA())
