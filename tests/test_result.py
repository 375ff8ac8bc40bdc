"""A result in the user's own signs and names: as arrays, a DataFrame, a picture and text."""

import networkx as nx
import numpy as np
import pytest
from own_problems import EVERY_ALGORITHM, SMALL, name_of, problem_of, two

import masr_repro as mr

pytestmark = pytest.mark.filterwarnings("ignore:.*(pushes real values|ranked last|on its start)")

SIGNS = np.array([1, -1])


def gain(x):
    return two(x) * SIGNS


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM, ids=name_of)
def test_maximising_is_minimising_the_negative(algorithm):
    seen, problem = [], problem_of(gain, maximize=[False, True])
    plain = mr.minimize(problem_of(), algorithm, **SMALL)
    result = mr.minimize(problem, algorithm, callback=seen.append, **SMALL)
    assert np.array_equal(result.decs, plain.decs)
    assert np.array_equal(result.objs, problem.evaluate(result.decs))
    assert np.array_equal(result.objs, seen[-1].objs)
    for mine, other in zip(result.sets + result.group(), plain.sets + plain.group(), strict=True):
        assert np.array_equal(mine.objs, other.objs * SIGNS)
        assert np.array_equal(mine.front, other.front * SIGNS)


def test_a_failure_is_not_the_maximum():
    problem = problem_of(lambda x: np.where(x[:, 0] > 1, np.inf, x[:, 0]), maximize=True)
    result = mr.minimize(problem, "MP-MMEA", on_failure="penalise", **SMALL)
    assert result.failures
    assert 0.9 < result.objs.max() <= 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"maximize": [True]}, "`maximize` has length 1, and the number of objectives is 2"),
        ({"maximize": [1]}, "must be True, False"),
        ({"maximize": "f2"}, "must be True, False"),
        ({"objective_names": "cost"}, "`objective_names` has length 1"),
    ],
)
def test_bad_directions_and_names_are_refused(options, cause):
    with pytest.raises(mr.InputError, match=cause):
        mr.minimize(problem_of(**options), **SMALL)


def test_the_frame_and_the_picture_use_the_problems_names():
    names = {"variable_names": [*"abcd", "g1", "set"], "objective_names": ["cost $", "$yield_$"]}
    problem = problem_of(gain, maximize=[False, True], constraints=lambda x: -x[:, 0], **names)
    result = mr.minimize(problem, "MP-MMEA", **SMALL)
    frame = result.to_pandas()
    assert list(frame)[4:] == ["g1", "set", "cost $", "$yield_$", "g1_", "set_"]
    assert np.array_equal(frame.iloc[:, :-1], np.hstack([result.decs, result.objs, result.cons]))
    assert sorted(frame.index[frame["set_"] == 1]) == sorted(result.sets[0].rows)
    front = (figure := result.plot()).axes[0]
    assert (front.get_xlabel(), front.get_ylabel()) == ("cost $", "$yield_$ (maximised)")
    drawn = np.vstack([points.get_offsets() for points in front.collections])
    assert sorted(drawn.tolist()) == sorted(result.objs.tolist())
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_communities_are_those_that_were_scored():
    graph = nx.karate_club_graph()
    problem = mr.CommunityDetection(nx.to_numpy_array(graph))
    solutions = np.random.default_rng(1).random((20, 34)) < np.linspace(0, 1, 20)[:, None]
    for solution, (_, ratio_cut) in zip(solutions, problem.evaluate(solutions), strict=True):
        found = [set(map(int, names)) for names in problem.communities(solution)]
        cuts = sum(nx.cut_size(graph, nodes) / len(nodes) for nodes in found)
        assert cuts / (2 * graph.number_of_edges()) == pytest.approx(ratio_cut)
        expected = nx.community.modularity(graph, found, weight=None)
        assert problem.modularity(solution) == pytest.approx(expected, abs=1e-12)
