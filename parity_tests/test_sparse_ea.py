"""SparseEA."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.operators.steps import packed_steps
from masr_repro.core.bits import unpack

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("sparse_ea", "SparseEA")


@cases(
    SUITE.step(
        f"operator-D{dim}",
        "Operator",
        "Problem reals masks guide",
        "reals masks",
        **s.sample(dim, 42, dim, density=density),
        **s.smmop(dim=dim),
    )
    for dim, density in [(67, 0.3), (9, 0.0), (11, 1.0)]
)
def test_operator(oracle, case):
    run = s.run_of(case)
    steps, parents, pool = packed_steps(mr.SparseEA()), s.ranked_of(case), np.arange(42)
    masks = steps.cross_masks(run, parents, pool, -case.guide)
    masks = steps.mutate_masks(run, masks, -case.guide)
    s.same(unpack(masks, case.D), oracle(case)["masks"])
    s.close(steps.vary_reals(run, parents, pool).whole(), oracle(case)["reals"])
    s.same_draws(run.stream, oracle(case))


EXTRA = [s.network("CN", 15, 500), s.network("CD", 9, 250), s.mixed(14, 17, 600)]


@cases(s.whole_runs(SUITE, "SparseEA", 10, seed=300, extra=EXTRA))
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.SparseEA())
