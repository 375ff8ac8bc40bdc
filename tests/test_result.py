"""A result in the user's own signs and names: as arrays, a DataFrame, a picture and text."""

import json

import networkx as nx
import numpy as np
import pytest
from own_problems import EVERY_ALGORITHM, SMALL, Uneven, name_of, problem_of, two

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


def test_a_set_from_outside_the_population_gets_a_row():
    problem = problem_of(dim=2)
    problem.own_sets = lambda decs, _: (listed := np.array([[2, 2], decs[3]]), two(listed))
    result = mr.minimize(problem, Uneven(), pop_size=5, max_evaluations=5)
    frame = result.to_pandas()
    assert frame["set"].tolist() == [0, 0, 0, 2, 0, 1]
    assert frame.iloc[-1].tolist() == [2, 2, 8, 2, 1]


def test_two_variables_are_drawn_against_each_other():
    result = mr.minimize(problem_of(dim=2), "MP-MMEA", **SMALL)
    drawn = np.vstack([points.get_offsets() for points in result.plot().axes[1].collections])
    assert sorted(drawn.tolist()) == sorted(result.decs.tolist())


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


@pytest.fixture
def triangles(tmp_path):
    (tmp_path / "g.csv").write_text("a,b\nb,c\nc,a\nc,d\nd,e\ne,f\nf,d\n")
    return "--data g.csv --pop 30 --evals 600"


def test_run_prints_the_front_by_name(cli, triangles):
    lines = cli(f"run MP-MMEA CN {triangles}").out.splitlines()
    assert "  share of nodes deleted  share of pairs connected  chosen" in lines
    assert ["0.1667", "0.2667", "1"] in [line.split()[:3] for line in lines]
    assert max(map(len, lines)) <= 80


def test_run_prints_the_communities(cli, triangles):
    out = cli(f"run MP-MMEA CD {triangles}").out
    assert out.endswith("modularity, 0.3571: 2\n     3 with a, b, c\n     3 with d, e, f\n")
    report = json.loads(cli(f"run MP-MMEA CD {triangles} --json").out)
    assert report["objectives"] == ["scaled kernel k-means", "scaled ratio cut"]
    assert [[*"abc"], [*"def"]] in [entry["communities"] for entry in report["front"]]


MAXIMISED = """
import masr_repro as mr
problem = mr.Problem.from_function(
    lambda x: [x.sum(), 1 + x[0]], lower=0, upper=1, dim=3, vectorized=False,
    maximize=[False, True], objective_names=["cost", "gain"],
)
"""


def test_run_keeps_the_signs_in_its_files_and_its_hypervolume(cli, tmp_path):
    (tmp_path / "own.py").write_text(MAXIMISED)
    command = "run MP-MMEA own.py:problem --pop 20 --json --reference-point 3,0"
    report = json.loads(cli(f"{command} --evals 200 --out r.npz").out)
    saved = np.load("r.npz")
    assert np.array_equal(saved["objs"][:, 1], 1 + saved["decs"][:, 0])
    assert (*saved["objective_names"], *saved["maximize"]) == ("cost", "gain", False, True)
    assert 5 < report["hv"] == mr.hv(saved["objs"] * SIGNS, [3, 0])
    assert json.loads(cli(f"{command} --evals 20 --start r.npz").out)["hv"] >= report["hv"]


@pytest.mark.filterwarnings("error:Glyph")
def test_a_name_is_drawn_in_an_installed_font_that_has_its_characters(tmp_path, monkeypatch):
    from matplotlib import font_manager

    # Matplotlib's STIX has this character, and DejaVu Sans lacks it.
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    problem = problem_of(objective_names=["の", "b"])
    figure = mr.minimize(problem, "MP-MMEA", pop_size=20, max_evaluations=20).plot()
    figure.savefig(tmp_path / "result.png")
