"""Crowding distance."""

import numpy as np

from masr_repro.core.selection import crowding_distance, wide_crowding_distance

from .oracle import Suite, cases
from .support import close, sample

SUITE = Suite("crowding")


def case_of(name, size, columns, levels, constant=None):
    data = sample(size, size, objectives=columns, levels=levels)
    points, fronts = data["objs"], data["fronts"]
    fronts[-1] = 3  # a front of one
    if constant is not None:
        points[:, constant] = 0.5
    return SUITE.case(name, "core", step="crowding", points=points, fronts=fronts)


CASES = [
    case_of("plain", 21, 2, 0),
    case_of("ties", 35, 3, 5),
    case_of("NaN-last", 15, 3, 0, constant=2),
    case_of("NaN-first", 15, 3, 0, constant=0),
    case_of("wide", 301, 9, 11),
]


@cases(CASES)
def test_crowding(oracle, case):
    expected = oracle(case)["crowding"]
    assert np.isnan(expected).any() == case.name.startswith("NaN")
    close(crowding_distance(case.points, case.fronts, 3), expected)


@cases(CASES)
def test_wide_crowding(oracle, case):
    first = case.fronts == 1
    close(wide_crowding_distance(case.points[first]), oracle(case)["crowding"][:, first])
