"""Simulated binary crossover, polynomial mutation, and the operators for binary variables."""

import numpy as np

from masr_repro.core.bits import pack
from masr_repro.core.variation import Offspring, breed, computed

from .oracle import Suite, cases
from .support import close, mixed, problem_of, same_draws, sample, smmop

SUITE = Suite("variation")


def case_of(operator, size, problem):
    parents = sample(size, size, problem["D"])["reals"]
    parents[size // 2] = parents[0]  # equal parents
    parents[-2, 1:] = 2  # at a bound
    if problem["problem"] == "ParityMixed":
        parents[:, 2::3] = parents[:, 2::3] > 0.5
    name = f"{operator}-{problem['problem']}-n{size}"
    return SUITE.case(name, "core", step="variation", operator=operator, parents=parents, **problem)


@cases(
    case_of(operator, size, problem)
    for operator in ("OperatorGA", "OperatorGAhalf")
    for size, problem in [(2, smmop(dim=5)), (31, smmop(dim=67)), (40, mixed(dim=14))]
)
def test_children(oracle, case):
    expected, stream, pool = oracle(case), case.stream(), np.arange(len(case.parents))
    twins = case.operator == "OperatorGA"
    children = breed(stream, problem_of(case).space, case.parents, pool, twins=twins)
    close(computed(children), expected["children"])
    same_draws(stream, expected)
    if isinstance(children, Offspring):
        masks = sample(1, children.size, case.D)["masks"]
        close(children.masked(pack(masks)), expected["children"] * masks)
