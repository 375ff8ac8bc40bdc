"""The metrics as public functions of arrays."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import masr_repro as mr
from masr_repro import registry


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
    true = np.hstack([samples[:, :1], samples[:, 1:] * np.pi / 3])
    spread = mr.Population(np.random.RandomState(1).uniform(0, 1.2, (9, 20)), result.objs, None)
    for name, power in (("psp", 1), ("rpsp", -1)):
        wanted = mr.psp(spread.decs, true) ** power
        assert registry.metric(name).measure(problem, spread) == pytest.approx(wanted)
    assert mr.hv(result.objs, [1.1, 1.1]) / 1.21 == pytest.approx(result.metrics["hv"], rel=1e-5)


def test_the_hypervolume_is_plain():
    assert mr.hv([[-1, -1, -1], [0, 0, 0]], [1, 2, 3]) == 2 * 3 * 4
    with pytest.warns(UserWarning, match="belongs on the worse side"):
        assert mr.hv([[5, 0]], [3, 4]) == 0


def test_the_hypervolume_has_one_limit():
    assert mr.hv(1 - np.eye(12) / 2, np.full(12, 2)) == pytest.approx(1 + 12 / 2)
    with pytest.warns(UserWarning, match="practical for at most 60 solutions"):
        assert mr.hv(np.zeros((61, 10)), np.ones(10)) == 1
    with pytest.raises(mr.InputError, match="at most 31 objectives"):
        mr.hv(np.zeros((1, 32)), np.ones(32))


def test_igd_plus_is_that_of_pymoo():
    theirs = pytest.importorskip("pymoo.indicators.igd_plus", reason="needs the pymoo extra")
    points, reference = np.split(np.random.RandomState(1).random_sample((50, 3)), [20])
    assert mr.igd_plus(points, reference) == pytest.approx(theirs.IGDPlus(reference)(points))


#: By the size of the population: the MMF benchmark's `CR_calculation.m` over PlatEMO's `IGDX.m`,
#: under Octave, on the points of `wavy`.
PSP_UNDER_OCTAVE = {2: 0.10980228485603162, 5: 0.58393910364308066, 30: 2.2159336151430615}


def wavy(rows, phase):
    return np.sin(np.outer(np.arange(1, rows + 1), [0.3, 0.7, 1.1, 0]) + phase)


@pytest.mark.parametrize(("rows", "wanted"), PSP_UNDER_OCTAVE.items())
def test_psp_is_that_of_the_fields_matlab_code(rows, wanted):
    assert mr.psp(1.1 * wavy(rows, 0.2), wavy(50, 0)) == pytest.approx(wanted, rel=1e-12)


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
