"""SMMOP, critical nodes and community detection: the objectives."""

import numpy as np

import masr_repro as mr
from masr_repro.problems.real_world.instances import REAL_WORLD

from . import networks
from .oracle import Suite, cases
from .support import close, network, problem_of, real_world, same, sample, smmop

SUITE = Suite("problems")


def solutions(seed, dim, objectives, block):
    """Sparse, dense, empty, out of bounds, near each set, and halfway between two sets."""
    data = sample(seed, 14, dim)
    decs = np.vstack([data["decs"], 1.4 * data["reals"][:2], data["reals"][:2] / 30])
    for row in range(5, 9):
        start = objectives - 1 + (row % 2) * block
        decs[row, objectives - 1 :] *= 0.02 * (row > 6)
        decs[row, start : start + block * (1 + (row == 7))] += 1.04
    return decs


def case_of(number, dim, sets, objectives, theta):
    decs = solutions(number, dim, objectives, int(np.ceil(theta * (dim - objectives))))
    problem = smmop(number, dim, sets, objectives, theta)
    return SUITE.case(f"SMMOP{number}-M{objectives}", "problem", step="objs", decs=decs, **problem)


@cases(
    case_of(number, *sizes)
    for number in range(1, 9)
    for sizes in [(43, 4, 2, 0.1), (29, 3, 3, 0.3), (17, 2, 5, 0.2)]
)
def test_smmop(oracle, case):
    problem = problem_of(case)
    repaired = problem.space.repair(case.decs)
    same(repaired, oracle(case)["repaired"])
    close(problem.evaluate(repaired), oracle(case)["objs"])


def subsets(dim):
    shares = np.array([0, 0, 1, 0.02, 0.05, 0.1, 0.3, 0.6, 0.9])[:, None]
    decs = np.random.RandomState(3).random_sample((len(shares), dim)) < shares
    decs[1, 7] = True
    return decs


def commute_times(problem):
    """Return them up to a factor."""
    links = problem.graph.matrix().toarray()
    inverse = np.linalg.pinv(np.diag(links.sum(axis=1)) - links, rcond=1e-10)
    return inverse.diagonal()[:, None] + inverse.diagonal() - 2 * inverse


@cases(
    [
        SUITE.case(name, "problem", step="objs", decs=subsets(REAL_WORLD[name]), **real_world(name))
        for name in ("CN1", "CN2", "CN3", "CN4", "CD1", "CD2")
    ]
    + [
        SUITE.case(kind, "problem", step="objs", decs=subsets(37), **network(kind))
        for kind in ("CN", "CD")
    ]
)
def test_real_world(oracle, case, paper_problem):
    problem = problem_of(case, paper_problem)
    if case.problem == "Sparse_CD":
        # Between two nearest centres, the rounding of the original's matrix inverse would decide.
        for centres in case.decs[case.decs.sum(axis=1) > 1]:
            times = np.sort(commute_times(problem)[centres], axis=0)
            assert (times[1] - times[0]).min() > 1e-8
    close(problem.evaluate(case.decs), oracle(case)["objs"])


def test_the_generated_graph_has_no_ties_whichever_the_centres():
    times = np.sort(commute_times(mr.CommunityDetection(networks.generated())), axis=0)
    assert np.diff(times, axis=0).min() > 1e-8
