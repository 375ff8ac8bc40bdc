"""SparseEA."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.operators.sparse_steps import one_bit_offspring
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
    children = one_bit_offspring(run, s.ranked_of(case), np.arange(42), -case.guide)
    s.same(unpack(children.masks, case.D), oracle(case)["masks"])
    s.close(children.reals.whole(), oracle(case)["reals"])
    s.same_draws(run.stream, oracle(case))


EXTRA = [s.network("CN", 15, 500), s.network("CD", 9, 250), s.mixed(14, 17, 600)]


@cases(s.whole_runs(SUITE, "SparseEA", 10, seed=300, extra=EXTRA))
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.SparseEA())
