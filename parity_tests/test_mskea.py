"""MSKEA, and with it SPEA2's truncation."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.baselines.mskea import rate_crossover, survive_by_truncation
from masr_repro.algorithms.operators.masks import rate_mutation
from masr_repro.core.bits import pack, unpack

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("mskea", "MSKEA")


def selection(name, places, objs=None, **options):
    data = s.sample(places, 41, **options)
    data["objs"] = data["objs"] if objs is None else objs(data["objs"])
    signature = "Population reals masks places", "decs reals masks fronts crowding"
    return SUITE.step(name, "SPEA2_EnvironmentalSelection", *signature, places=places, **data)


@cases(
    [
        selection("select", 9),
        selection("select-M3", 11, objectives=3, levels=6),
        selection(
            "select-even-spacing", 13, lambda _: np.c_[np.arange(41.0), 64 - np.arange(41.0)]
        ),
        selection("select-first-front-of-one", 6, lambda objs: np.r_[[[0, 0]], objs[1:]]),
        selection("select-too-few", 40, levels=4),
    ]
)
def test_selection(oracle, case):
    survivors = survive_by_truncation(mr.SMMOP(1, dim=20).space, [s.batch_of(case)], case.places)
    s.same_survivors(survivors, oracle(case))


@cases(
    [
        SUITE.step(
            "rate-operator",
            "Operator_sv",
            "Problem reals masks guide",
            "reals masks",
            **s.sample(1, 58, 13),
            **s.smmop(dim=13),
        )
    ]
)
def test_rate_operator(oracle, case):
    state = case.stream().state
    masks = rate_crossover(state, pack(case.masks), np.arange(58), case.guide)
    rate_mutation(state, masks, case.guide)
    s.same(unpack(masks, case.D), oracle(case)["masks"])


EXTRA = [s.network("CN", 15, 700), s.mixed(14, 17, 800)]


@cases(s.whole_runs(SUITE, "MSKEA", 10, seed=400, generations=(30, 70), extra=EXTRA))
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.MSKEA())
