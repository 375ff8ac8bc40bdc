"""`platemo:NAME` with a real interpreter and PlatEMO."""

import re

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.algorithms.platemo.algorithm import algorithm_classes, platemo_root
from masr_repro.algorithms.platemo.interpreter import text_of

from . import networks

#: The algorithms with the tag sparse or multimodal that stop under Octave, and what they say.
STOPS = {
    "AGSEA": "needs `lhsdesign`",
    "KLEA": "needs `lhsdesign`",
    "MMOEABH": "needs `normalize`",
    "LRMOEA": "needs MATLAB",
    "SparseEMT": "needs MATLAB",
    "EMOSKT": "only the sizes, the bounds and the evaluations",
    "NNDREAMO": "only the sizes, the bounds and the evaluations",
    "NNDREASO": "only the sizes, the bounds and the evaluations",
}
TAG = re.compile(r"^% *<.*<(sparse|multimodal)(/none)?>", re.MULTILINE)
CLASSES = algorithm_classes(platemo_root() / "Algorithms") if platemo_root() else []
TAGGED = [file.stem for file in CLASSES if TAG.search(text_of(file))]


def constrained():
    return mr.Problem.from_function(
        lambda x: np.c_[np.abs(x - 1).sum(axis=1), np.abs(x).sum(axis=1)],
        constraints=lambda x: 0.5 - x[:, :2],
        lower=-2,
        upper=3,
        kinds=["real", "integer", "binary"] * 4,
    )


@pytest.mark.parametrize(
    ("name", "problem", "seed"),
    [
        ("MP-MMEA", lambda: mr.SMMOP(1, dim=30), 1),
        ("MP-MMEA", constrained, 2**32 - 1),
        ("SparseEA", lambda: mr.CriticalNodes(networks.generated()), 0),
    ],
    ids=["SMMOP", "constrained", "CN"],
)
def test_it_equals_our_port_bit_for_bit(live, oracle, name, problem, seed):
    if live != "octave":
        pytest.skip("MATLAB rounds otherwise; the whole runs are checked there step by step")
    oracle.require_same_maths()
    theirs, ours = (
        mr.minimize(problem(), each, pop_size=20, max_evaluations=900, seed=seed)
        for each in (f"platemo:{name}", name)
    )
    assert theirs.evaluations == ours.evaluations
    for array in ("decs", "objs", "cons"):
        np.testing.assert_array_equal(getattr(theirs, array), getattr(ours, array))


@pytest.mark.filterwarnings("ignore:.*PlatEMO does not count")
@pytest.mark.parametrize("name", TAGGED or ["any"])
def test_each_sparse_or_multimodal_algorithm_runs_or_says_why_not(live, name):
    if name in STOPS and live != "octave":
        pytest.skip("what it does under MATLAB depends on the toolboxes")
    # MMEAPSL needs more nodes than variables, and MMEAARM enough solutions for ten subpopulations.
    problem = mr.SMMOP(1, dim=4 if name == "MMEAPSL" else 20, sets=2)
    sizes = {"pop_size": 50 if name == "MMEAARM" else 20, "max_evaluations": 400, "seed": 3}
    if name in STOPS:
        with pytest.raises((mr.InputError, ChildProcessError), match=STOPS[name]) as stop:
            mr.minimize(problem, f"platemo:{name}", **sizes)
        assert re.search(r"\.m, line \d+", str(stop.value))
    else:
        result = mr.minimize(problem, f"platemo:{name}", **sizes)
        assert result.evaluations >= 400
        np.testing.assert_array_equal(result.objs, problem.evaluate(result.decs))


def run_own(folder, body, seed=1):
    (folder / "Own.m").write_text(
        "classdef Own < ALGORITHM\nmethods\nfunction main(Algorithm, Problem)\n"
        f"{body}\nAlgorithm.NotTerminated(P);\nend\nend\nend\n",
        "utf-8",
    )
    problem = mr.Problem.from_function(lambda x: x[:, :2], lower=-9, upper=9, dim=3)
    return mr.minimize(problem, f"platemo:{folder}", pop_size=3, max_evaluations=3, seed=seed)


def test_an_error_has_its_file_and_line(live, tmp_path):
    with pytest.raises(ChildProcessError, match=r"(?s)On purpose.*Own\.m, line 5\."):
        run_own(tmp_path, "x = 1;\nassert(x == 2, 'On purpose');")


@pytest.mark.parametrize(
    ("message", "error", "said"),
    [
        (
            "未定义与 ''double'' 类型的输入参数相对应的函数 ''absent''。",
            mr.InputError,
            "needs `absent`",
        ),
        ("Undefined function ''abs'' for arguments of type ''cell''.", ChildProcessError, "'cell'"),
    ],
    ids=["missing", "mistyped"],
)
def test_only_a_missing_function_is_blamed_on_a_toolbox(live, tmp_path, message, error, said):
    """The messages imitate MATLAB's."""
    with pytest.raises(error, match=said):
        run_own(tmp_path, f"error('MATLAB:UndefinedFunction', '{message}');")


def test_another_algorithms_fcm_is_never_used(live, tmp_path):
    body = "assert(isempty(strfind(which('fcm'), 'ESB-CEO'))); P = Problem.Evaluation(eye(3));"
    assert len(run_own(tmp_path, body).decs) == 3


def test_the_seed_reaches_randn(live, tmp_path):
    runs = [run_own(tmp_path, "P = Problem.Evaluation(randn(3));", seed).decs for seed in (1, 1, 2)]
    assert (runs[0] == runs[1]).all()
    assert (runs[0] != runs[2]).all()


def test_the_stand_ins_behave_as_matlab_documents(live, tmp_path):
    """Under MATLAB the same assertions meet the real things."""
    checks = """
        P = Problem.Evaluation([1 3 0; 2 2 0; 3 3 0]);
        assert(numel(P) == 3 && isequal(size(P'), [3 1]) && isempty(P([])) && ~isempty(P));
        Q = P; Q([1 2]) = P([2 1]); Q(end) = []; Q(end + 1) = P(1);
        assert(isequal(Q.objs, [2 2; 1 3; 1 3]) && isequal(cat(1, P(1 : 2).obj), [1 3; 2 2]));
        Q(1).add = 7;
        assert(isequal(P.adds(ones(3, 1)), [1; 7; 1]) && Q(2).add == 1);
        R(3) = P(2);
        assert(length(R) == 3 && isequal(R.objs, [2 2]) && isequal(size([P; P]), [2 3]));
        assert(isequal(P.best.objs, [1 3; 2 2]) && isequal(arrayfun(@(s) s.obj(1), P), 1 : 3));
        assert(pdist2([0 0], [3 4], 'cityblock') == 7 && pdist2([0 0], [3 4], 'chebychev') == 4);
        assert(abs(pdist2([1 0], [3 4], 'cosine') - 0.4) < 1e-15);
        [labels, centres] = kmeans([0 0; 0 1; 900 0; 900 1; 0 900], 3);
        assert(isequal(centres(labels, :), [0 0.5; 0 0.5; 900 0.5; 900 0.5; 0 900]));
        assert(isequal(hist([1 1 3], 1 : 3), [2 0 1]) && hist([1; 1], 1) == 2);
        assert(isequal(histcounts([0 0.5 1 2], [0 0.5 1]), [1 2]) && prctile(1 : 4, 25) == 1.5);
        assert(sum(eye(2), 'all') == 2 && max([1 4; 2 3], [], 'all') == 4);
        assert(median([1 4; 2 9], 'all') == 3 && isequal(binornd([2 3], 1), [2 3]));
    """
    assert len(run_own(tmp_path, checks).decs) == 3
