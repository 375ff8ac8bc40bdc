"""SMOP and MMF: the objectives, the fronts, the Pareto sets and the metrics."""

import numpy as np

import masr_repro as mr
from masr_repro.registry import score

from .oracle import Suite, cases
from .support import close, same, sample

SUITE = Suite("suites")
STRIDE = 97  # every so many points of a reference front are compared


def case_of(name, problem, decs, objectives, metrics, parameters):
    sizes = {"M": objectives, "D": decs.shape[1], "N": 10, "maxFE": 1000}
    inputs = {"step": "metrics", "stride": STRIDE, "decs": decs, "metrics": metrics}
    return SUITE.case(
        name, "problem", problem=problem, problem_parameters=parameters, **sizes, **inputs
    )


def smop_case(number, dim, objectives, theta):
    """Sparse, dense, empty, out of bounds, nearly empty, and near the optimum."""
    data, heads = sample(number, 14, dim), objectives - 1
    decs = np.vstack([data["decs"], 1.4 * data["reals"][:2], data["reals"][:2] / 30])
    block = int(np.ceil(theta * (dim - heads)))
    for row in range(5, 9):
        decs[row, heads:] *= 0.02 * (row > 6)
        decs[row, heads:][: block + row % 2] += 1.04
        decs[row, :heads] = (row - 4) / 5
    if number == 8:  # whose optimal values each follow from the next
        decs[6, heads : heads + block] = (np.pi * np.arange(block, 0, -1)) % 2
    metrics = "IGD HV" if objectives < 4 else "IGD"  # from M = 4, PlatEMO's HV is an estimate
    name = f"SMOP{number}"
    return case_of(f"{name}-M{objectives}", name, decs, objectives, metrics, [theta])


def mmf_case(number):
    """Random solutions, and a grid through every value at which a problem changes its formula."""
    xs = [-1, 0, 0.25, 0.3, *np.arange(6, 19) / 6, *np.arange(13, 37, 2) / 12]
    ys = [-1, 0, 0.1, 0.5, 0.75, 1, 1.1, 4, 4.1]
    problem = mr.MMF(number)
    drawn = problem.space.stretch(np.random.RandomState(number).random_sample((40, 2)))
    grid = np.unique(problem.space.repair(np.array([[x, y] for x in xs for y in ys])), axis=0)
    decs = np.vstack([drawn, grid, [[-9, -9], [9, 10]]])
    return case_of(f"MMF{number}", f"MMF{number}", decs, 2, "IGD IGDX HV", [])


def check(problem, case, expected):
    decs = problem.space.repair(case.decs)
    same(decs, expected["repaired"])
    objs = problem.evaluate(decs)
    close(objs, expected["objs"])
    same(len(problem.optimum()), expected["optimum_size"])
    close(problem.optimum()[::STRIDE], expected["optimum"], 1e-9)
    scores = score(problem, mr.Population(decs, objs, np.empty((len(decs), 0))))
    for name in case.metrics.lower().split():
        assert expected[name].item() > 0
        close(scores[name], expected[name], 1e-10)


@cases(
    smop_case(number, *sizes)
    for number in range(1, 9)
    for sizes in [(43, 2, 0.1), (29, 3, 0.3), (17, 5, 0.2)]
)
def test_smop(oracle, case):
    (theta,) = case.problem_parameters
    problem = mr.SMOP(int(case.problem[-1]), dim=case.D, objectives=case.M, theta=theta)
    check(problem, case, oracle(case))


@cases(mmf_case(number) for number in range(1, 9))
def test_mmf(oracle, case):
    check(mr.MMF(int(case.problem[-1])), case, oracle(case))
