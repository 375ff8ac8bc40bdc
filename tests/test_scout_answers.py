"""Scout on the job that it is offered for: finding every equivalent answer, and saying so."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import masr_repro as mr
from masr_repro.algorithms.scout.algebra import minima_on

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SEEDS = 1, 2, 3


def count(x):
    return (x != 0).sum(axis=1)


def scout(problem, evaluations, seed=1, **more):
    return mr.minimize(problem, "Scout", max_evaluations=evaluations, seed=seed, **more)


def twins(loss=np.square, bound=3):
    random = np.random.RandomState(0)
    columns = random.randn(30, 12) + random.randn(30, 1)
    columns[:, [8, 9]] = columns[:, [3, 7]] * [0.8, -1.5]
    signal = columns[:, [3, 7]] @ [2, -1]

    def cost(x):
        return loss(x @ columns.T - signal).mean(axis=1) + 0.01 * count(x)

    problem = mr.Problem.from_function(cost, lower=-bound, upper=bound, dim=12)
    return problem, product((3, 8), (7, 9))


def blend(declared):
    contents = np.random.RandomState(1).rand(14, 8)
    contents[[10, 11]] = contents[[5, 9]]
    wanted = [0.5, 0.3, 0.2] @ contents[[5, 9, 2]]
    equality = {"equalities": lambda x: x.sum(axis=1) - 1}
    inequality = {"constraints": lambda x: abs(x.sum(axis=1) - 1) - 1e-6}

    def cost(x):
        return ((x @ contents - wanted) ** 2).sum(axis=1) + 0.001 * count(x)

    limit = equality if declared else inequality
    problem = mr.Problem.from_function(cost, lower=0, upper=1, dim=14, **limit)
    return problem, product((5, 10), (9, 11), (2,))


def assignment():
    times = np.random.RandomState(2).randint(1, 20, (4, 2))[:, [0, 0, 1, 1]].ravel()

    def clashes(x):
        grid = x.reshape(-1, 4, 4)
        return abs(np.c_[grid.sum(axis=1), grid.sum(axis=2)] - 1)

    plans = np.array([np.arange(0, 16, 4) + order for order in permutations(range(4))])
    totals = times[plans].sum(axis=1)
    space = {"dim": 16, "kinds": "binary", "constraints": clashes}
    return mr.Problem.from_function(lambda x: x @ times, **space), plans[totals == totals.min()]


def ties():
    worth = np.r_[np.ones(5), np.full(20, 0.997)]
    space = {"dim": 25, "kinds": "binary", "constraints": lambda x: x.sum(axis=1) - 3}
    return mr.Problem.from_function(lambda x: -x @ worth, **space), combinations(range(5), 3)


CASES = {
    "twins": twins,
    "twins under absolute errors": lambda: twins(np.abs),
    "twins within wide bounds": lambda: twins(bound=3000),
    "a declared equality": lambda: blend(True),
    "an equality as an inequality": lambda: blend(False),
    "assignment": assignment,
    "ties": ties,
}


@pytest.mark.parametrize("case", CASES)
def test_most_seeds_return_every_answer_and_no_other(case):
    problem, answers = CASES[case]()
    answers = {tuple(sorted(map(int, each))) for each in answers}
    returned = [{each.variables for each in scout(problem, 2000, seed).sets} for seed in SEEDS]
    assert sum(each == answers for each in returned) >= 2


def test_every_tie_that_was_evaluated_is_returned():
    problem, seen = ties()[0], []

    def recorded(x):
        seen.append(x.copy())
        return problem.evaluate(x)

    space = {"dim": 25, "kinds": "binary", "constraints": problem.constraints}
    result = scout(mr.Problem.from_function(recorded, **space), 600, pop_size=12)
    seen = np.vstack(seen)
    seen = seen[count(seen) <= 3]
    best = seen[problem.evaluate(seen).ravel() == result.objs.min()]
    assert len(best) > 1
    assert set(map(tuple, best)) <= set(map(tuple, result.decs))


def test_the_result_says_how_complete_it_is():
    problem = ties()[0]
    assert scout(problem, 60).completeness == "still finding"
    assert scout(problem, 2000).completeness == "stopped finding"
    cut = scout(problem, 2000, pop_size=4)
    assert (cut.completeness, cut.objs.ravel().tolist()) == ("cut by pop_size", [-3] * 4)


def test_listed_values_need_no_order():
    table = np.array([3, 0, 5, 1, 4, 0, 2])
    listed = {j: [10, 20, 30, 40, 50, 60, 70] for j in range(3)}
    problem = mr.Problem.from_function(
        lambda x: table[(x // 10 - 1).astype(int)].sum(axis=1), dim=3, choices=listed
    )
    assert set(map(tuple, scout(problem, 300).decs)) == set(product((20, 60), repeat=3))


@pytest.mark.parametrize("size", [7, 48])
def test_every_batch_is_full_and_new(size):
    problem, batches = twins()[0], []

    def score(decs):
        batches.append(decs.copy())
        return problem.evaluate(decs).reshape(-1, 1), decs[:, :0]

    run = mr.Run(problem.space, score, pop_size=20, max_evaluations=20 * size, seed=1)
    run.batch_size = size
    list(mr.Scout().search(run))
    assert [len(each) % size for each in batches] == [0] * len(batches)
    assert run.evaluations == 20 * size
    assert len(np.unique(np.vstack(batches), axis=0)) >= 20 * size - 4  # the tests for noise


def test_earlier_evaluations_are_used_and_not_paid_for_again():
    problem, asked = twins()[0], []
    decs = np.vstack([np.random.RandomState(1).randn(50, 12), np.eye(12)[[3, 7]].T @ [2, -1]])

    def score(decs):
        asked.extend(map(tuple, decs))
        return problem.evaluate(decs).reshape(-1, 1), decs[:, :0]

    run = mr.Run(problem.space, score, pop_size=20, max_evaluations=90, seed=1)
    run.earlier = mr.Population(decs, problem.evaluate(decs).reshape(-1, 1), decs[:, :0])
    run.evaluations = len(decs)
    *_, last = mr.Scout().search(run)
    assert len(asked) == 90 - len(decs)
    assert not set(asked) & set(map(tuple, decs))
    assert last.objs.min() <= run.earlier.objs[-1, 0]


@pytest.mark.parametrize("size", [1, 3, 12])
def test_the_quadratic_programme_solves_linear_ones_as_scipy_does(size):
    for seed in range(10):
        random = np.random.RandomState(seed)
        slopes, rows, limits = random.randn(size), random.randn(5, size), random.rand(5)
        box = np.array([[-1.0], [1], [-5], [1]]).repeat(size, axis=1)
        everything = np.ones((1, size), np.bool_)
        x = minima_on(everything, 1e-8 * np.eye(size), slopes, rows, limits, box)[0][0]
        assert (rows @ x <= limits + 1e-8).all()
        best = linprog(slopes, rows, limits, bounds=(-1, 1)).fun
        assert slopes @ x == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize(
    ("number", "worst"),
    [
        pytest.param(6, 0.01, id="fitting an early front must not take the whole budget"),
        pytest.param(4, 0.0046, id="free variables must not pad the end of the front"),
    ],
)
def test_looking_for_answers_spoils_no_continuous_front(number, worst):
    problem = mr.SMOP(number, dim=100)
    scores = [scout(problem, 20_000, seed, pop_size=100).metrics["igd"] for seed in range(1, 9)]
    assert sum(score < worst for score in scores) >= 7
