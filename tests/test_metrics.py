"""The metrics as public functions of arrays."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import masr_repro as mr


@pytest.mark.parametrize("function", [mr.igd, mr.igdx])
def test_the_distances_are_those_of_scipy(function):
    points, reference = np.split(np.random.RandomState(1).standard_normal((50, 7)), [20])
    assert function(points, reference) == pytest.approx(cdist(reference, points).min(1).mean())


def test_the_functions_give_a_runs_metrics():
    problem = mr.SMMOP(1, dim=20)
    result = mr.minimize(problem, "SparseEA", pop_size=20, max_evaluations=3000)
    heads, tails = problem.positions(), problem.blocks(1.0)
    samples = np.hstack([np.tile(heads, (4, 1)), tails.repeat(len(heads), axis=0)])
    assert mr.igdx(result.decs, samples) == pytest.approx(result.metrics["igdx"])
    assert mr.hv(result.objs, [1.1, 1.1]) / 1.21 == pytest.approx(result.metrics["hv"], rel=1e-5)


def test_the_hypervolume_is_plain():
    assert mr.hv([[-1, -1, -1], [0, 0, 0]], [1, 2, 3]) == 2 * 3 * 4
    assert mr.hv([[5, 0]], [3, 4]) == 0


@pytest.mark.parametrize(
    ("points", "reference", "cause"),
    [
        ([1, 2], [[1, 2]], "one a row"),
        ([[1, 2]], [[1, 2, 3]], "has 3 columns"),
        ([[1, np.nan]], [[1, 2]], "nan in row 0, column 1"),
        ([["a"]], [[1]], "array of numbers"),
    ],
)
def test_bad_points_are_refused(points, reference, cause):
    with pytest.raises(mr.InputError, match=cause):
        mr.igd(points, reference)


def test_the_hypervolume_takes_maximised_objectives():
    assert mr.hv([[1, 3], [2, 5]], [3, 0], maximize=[False, True]) == 8
    assert mr.hv([[1, 3], [2, 5]], [0, 0], maximize=True) == 10
    for wrong in ([True], [0, 1], "max"):
        with pytest.raises(mr.InputError, match="maximize"):
            mr.hv([[1, 3]], [3, 0], maximize=wrong)
