"""`compare`: its columns, rows, scores and pictures."""

import csv
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

import masr_repro as mr
from masr_repro import registry
from masr_repro.core import layout
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs import runner
from masr_repro.experiments.runs.jobs import Experiment
from masr_repro.experiments.store import Store
from masr_repro.experiments.store.rows import Row, Setup, digest, outside_metric
from masr_repro.files.user_code import user_object
from masr_repro.problems.suites import Suite

RELEASED = Path(__file__).parent / "stores" / "5bc21fa"
MINE = """
import numpy as np, masr_repro as mr

def objectives(x):
    g = 1 + np.loadtxt("weight.txt") * x[:, 1:].sum(axis=1)
    return np.c_[2 * g * x[:, 0], 3 * g * (1 - x[:, 0])]

def make(limit=0.3):
    feasible = lambda x: limit - x[:, :1]
    return mr.Problem.from_function(objectives, lower=0, upper=1, dim=6, constraints=feasible)

problem, impossible = make(), make(2)
"""
SMALL = "--pop 20 --evals 200 --jobs 1"
OWN = f"compare sampler.py:Sampler --problems mine.py:problem {SMALL}"


@pytest.fixture(autouse=True)
def files(tmp_path):
    shutil.copyfile(RELEASED / "mine.py", tmp_path / "sampler.py")
    (tmp_path / "mine.py").write_text(MINE.replace("weight.txt", (tmp_path / "w").as_posix()))
    (tmp_path / "w").write_text("0.5")


@pytest.fixture(autouse=True)
def quick(monkeypatch, request):
    """Run the pickled jobs in a thread, since a new process takes a second."""

    def workers(resources, jobs):
        pool = ThreadPoolExecutor(1)
        return SimpleNamespace(capacity=lambda: 1, submit=pool.submit, close=pool.shutdown)

    if "real_workers" not in request.node.name:
        monkeypatch.setattr(runner, "_workers", workers)


def cells(*names):
    records = csv.DictReader(Path("results/comparison.csv").read_text("utf-8").splitlines())
    return [tuple(record[name] for name in names) for record in records]


def means():
    return [float(mean) for (mean,) in cells("mean")]


def prose(text):
    return " ".join(text.split())


def imported(algorithm, values, problem="P1", pop=0, budget=0, metric="igd", spent=0):
    setup = Setup(algorithm, problem, 2, 0, 0, pop, budget, 0, digest("imported"), "a.csv")
    rows = (Row(setup, seed, spent, {metric: value}) for seed, value in enumerate(values, spent))
    Store(Path("results/runs")).extend(rows)


def feasible_objectives(seed):
    problem, algorithm = user_object("mine.py:problem"), user_object("sampler.py:Sampler")
    result = mr.minimize(problem, algorithm, pop_size=20, max_evaluations=200, seed=seed)
    assert (result.cons > 0).any()
    return result.objs[result.cons[:, 0] <= 0]


def test_an_own_problem_from_real_workers_is_scored_in_its_own_units(cli, tmp_path):
    fronts = [feasible_objectives(seed) for seed in (1, 2)]
    status, out, err = cli(f"{OWN} --runs 2")
    assert (status, "Computed 2 runs" in err) == (0, True)
    point = re.search(r"reference point (\S+):", prose(out))[1]
    corner = list(map(float, point.split(",")))
    assert means() == pytest.approx([np.mean([mr.hv(each, corner) for each in fronts])])
    assert "Computed 0 runs" in cli(f"{OWN} --runs 2 --metric hv --reference-point 3,4").err
    assert means() == pytest.approx(wanted := [np.mean([mr.hv(each, [3, 4]) for each in fronts])])
    assert cli("compare --reference-point 3,4").status == 0
    assert cells("reference") == [("3,4",)]
    assert means() == pytest.approx(wanted)
    (tmp_path / "front.csv").write_text("x0;f2;f1\n9;0;-1\n9;-1,5;0\n")
    assert cli(f"{OWN} --reference-front front.csv").status == 0
    assert means() == pytest.approx([np.mean([mr.igd(f, [[-1, 0], [0, -1.5]]) for f in fronts])])


def test_an_own_problem_is_run_again_when_its_file_or_data_changes(cli, tmp_path):
    cli(f"{OWN} --runs 1")
    for name, text in (("w", "0.25"), ("mine.py", (tmp_path / "mine.py").read_text() + "# more")):
        (tmp_path / name).write_text(text)
        assert "Computed 1 run," in cli(f"{OWN} --runs 1").err
    assert "3 stored problems are called objectives" in cli("compare").err
    assert cells("runs") == [("1",)]


def test_two_own_problems_of_one_name_and_runs_with_nothing_feasible(cli):
    both = OWN.replace("mine.py:problem", "mine.py:problem,mine.py:impossible")
    assert cli(f"{both} --runs 1 --reference-point 3,4").status == 0
    assert cells("problem") == [("mine.py:problem",), ("mine.py:impossible",)]
    assert means()[0] > means()[1] == 0
    assert "No run has found a feasible" in cli(OWN.replace(":problem", ":impossible")).err


def test_a_graph_is_known_by_its_content(cli, tmp_path):
    command = f"compare sampler.py:dense --problems CN --data g.csv --runs 1 {SMALL}"
    for nodes, computed in ((9, 1), (9, 0), (10, 1)):
        (tmp_path / "g.csv").write_text("".join(f"n{k},n{(k + 1) % nodes}\n" for k in range(nodes)))
        assert f"Computed {computed} run" in cli(command).err
        assert cells("D", "runs") == [(str(nodes), "1")]


def test_set_makes_a_column_for_each_value(cli):
    command = f"{OWN} --runs 1 --set share=0.9,0.2,0.5 --reference-point 9,9"
    cli(command, "--control", "Sampler share=0.2")
    labels = [(f"Sampler share={share}",) for share in (0.9, 0.5, 0.2)]
    assert (cells("algorithm"), len(set(by_value := means()))) == (labels, 3)
    assert "Computed 0" in cli(f"{OWN} --runs 1 --reference-point 9,9").err
    assert means() == by_value[-1:]
    cli("compare")
    assert cells("algorithm") == [("Sampler",), labels[1], labels[0]]


def test_two_objects_of_one_class_are_two_columns(cli):
    names = "sampler.py:Sampler", "sampler.py:dense"
    cli(f"{OWN} --runs 1 --control", *names)
    assert (cells("algorithm"), len(set(means()))) == ([names[1:], names[:1]], 2)


def test_stored_settings_are_told_from_the_papers_for_each_row(cli):
    cases = [(6, {}), (4, {}), (6, {"acc": 0.4})]
    made = [Experiment.of("MASR-MMEA", Instance.of("SMMOP1", 90, np_), **s) for np_, s in cases]
    Store(Path("results/runs")).extend(Row(cell.setup, 1, 0, {"igd": 1}) for cell in made)
    cli("compare")
    assert cells("np", "algorithm", "runs") == [
        *(("4", "MASR-MMEA", "1"), ("4", "MASR-MMEA acc=0.4", "0")),
        *(("6", "MASR-MMEA", "1"), ("6", "MASR-MMEA acc=0.4", "1")),
    ]


def test_all_that_the_release_stored_is_shown(cli, monkeypatch):
    shutil.copytree(RELEASED, "results/runs")
    monkeypatch.setattr(mr.MASRMMEASafe, "revision", 9)
    assert cli("compare").status == 0
    shown = {name: int(runs) for name, runs in cells("algorithm", "runs") if runs != "0"}
    assert sum(shown.values()) == 17
    assert {"MASR-MMEA-safe@2", "MASR-MMEA-safe@2 period=5 gamma=2.0", "MP-MMEA"} < shown.keys()
    assert cli("compare masr-mmea-safe@2 DE(0.5,0.9),Sampler --dims 30").status == 0
    assert cells("algorithm") == [("MASR-MMEA-safe@2",), ("DE(0.5,0.9)",), ("Sampler",)]
    assert "also has runs of MASR-MMEA-safe@2" in prose(cli("compare Sampler MASR-MMEA-safe").out)
    assert "It has MASR-MMEA-safe@2" in cli("compare MASR-MMEA-safe@1").err


def test_population_sizes_and_budgets_are_never_pooled(cli):
    imported("A", [0.5, 0.53], pop=50)
    imported("A", [0.1, 0.13], pop=200)
    imported("B", [0.3])
    imported("A", [1.0], "P2", pop=91, spent=10_010)
    imported("A", [2.0], "P2", pop=91, spent=50_050)
    imported("B", [3.0], "P2", pop=100, budget=10_000)
    out = cli("compare").out
    assert cells("algorithm", "N", "mean")[:4] == [
        *(("A", "50", "0.515"), ("B", "", "0.3")),
        *(("A", "200", "0.115"), ("B", "", "0.3")),
    ]
    assert cells("mean")[4:] == [("1.0",), ("3.0",), ("2.0",), ("",)]
    assert "The population sizes differ on P2" in out
    cli("compare A --pop 200 --problems p1")
    assert means() == [0.115]


def test_an_outlier_keeps_platemos_sign_with_a_note(cli):
    imported("A", [0.1 + k / 1000 for k in range(9)] + [9.0])
    imported("B", [0.2 + k / 1000 for k in range(10)])
    assert "Mean and ranks disagree for A on P1: it wins 90%" in cli("compare").out
    assert cells("sign", "best", "effect_size")[0] == ("-", "0", "0.9")
    out = cli("compare --statistic median --effect-size").out
    assert "1.0450e-1 (4.50e-3) + n=10 *" in out
    assert "A=0.90 p=0.0028" in out
    assert "disagree" not in out


def test_holm_corrects_for_all_the_tests_of_a_table(cli):
    for problem in ("P1", "P2"):
        imported("A", [1, 2, 3, 4], problem)
        imported("B", [5, 6, 7, 8], problem)
    for flag, sign in (("", "+"), ("--holm", "=")):
        cli(f"compare {flag}")
        assert cells("sign")[::2] == [(sign,)] * 2
    assert float(cells("holm_p")[0][0]) == pytest.approx(2 * 2 / 70)


def test_columns_that_are_alike_run_for_run_are_pointed_out(cli):
    for name, values in (("A", [1, 2]), ("B", [2, 1]), ("C", [1, 2])):
        imported(name, values)
    assert re.findall(r"(\w and \w) have the same score", cli("compare").out) == ["A and C"]


def test_an_outside_metric_has_its_direction(cli):
    for name, level in (("A", 1), ("B", 5)):
        imported(name, range(level, level + 4), metric=outside_metric("Coverage", True))
    for option in ("", "--metric coverage"):
        assert cli(f"compare {option}").out.startswith("Coverage")
        assert cells("metric", "sign", "best") == [("Coverage", "-", "0"), ("Coverage", "", "1")]


def test_a_direction_is_never_guessed(cli, refused):
    imported("Good", [0.02, 0.03], metric=outside_metric("NHV", True))  # as 8dc666f stored it
    imported("Poor", [0.3, 0.4], metric=outside_metric("NHV", True))
    _, out, err = cli("compare")
    assert ("Higher is better" in out, "--metric NHV:min or NHV:max" in err) == (True, True)
    imported("Fair", [0.1, 0.2], metric=outside_metric("NHV", False))
    assert "also as better high" in refused("compare")
    assert "also as better high" in refused("compare --metric nhv")
    _, out, err = cli("compare Good Fair Poor --metric NHV:min")
    assert ("Lower is better" in out, err) == (True, "")
    assert cells("runs", "best") == [("2", "1"), ("2", "0"), ("2", "0")]
    assert "igd is better low" in refused("compare --metric igd:max")


@pytest.mark.parametrize(("metric", "sense"), [("igd", 1), ("hv", -1)])
def test_failed_runs_rank_last(cli, metric, sense):
    for problem in ("P1", "P2"):
        imported("Steady", [sense * k for k in range(20, 26)], problem, metric=metric)
        for name, scored in (("Erratic", 4), ("Rare", 1), ("Never", 0)):
            setup = Setup(name, problem, 2, 0, 0, 0, 0, 0, digest("imported"), "a.csv")
            scores = [{metric: sense * k} for k in range(scored)] + [{"igdx": 1}] * 12
            runs = scores[: 6 if name == "Erratic" else 12]
            Store(Path("results/runs")).extend(Row(setup, k, 0, s) for k, s in enumerate(runs))
    out = prose(cli(f"compare Erratic Rare Never Steady --metric {metric}").out)
    assert cells("runs", "failed", "sign", "best")[:4] == [
        *(("4", "2", "=", "0"), ("1", "11", "-", "0")),
        *(("0", "12", "-", "0"), ("6", "0", "", "1")),
    ]
    assert "Erratic 2.00, Rare 3.00, Never 4.00, Steady 1.00" in out
    assert "2 failed" in out
    assert "2 failed" in Path("results/comparison.tex").read_text("utf-8")


def test_stored_runs_of_platemos_algorithms_need_no_platemo(cli, refused, monkeypatch):
    monkeypatch.delenv("PLATEMO_HOME", raising=False)
    setup = Setup("platemo:NSGAII", "P1", 2, 0, 0, 9, 90, 1, "", "", "interpreter=GNU Octave 7.3.0")
    Store(Path("results/runs")).add(Row(setup, 1, 90, {"igd": 1}))
    _, out, err = cli("compare platemo:nsgaii")
    assert "Only the stored runs of platemo:nsgaii can be used" in err
    assert "run in PlatEMO under GNU Octave 7.3.0" in prose(out)
    assert refused("compare platemo:MOEAD")


def test_ranking_by_platemos_igdx_comes_with_a_warning(cli):
    command = "compare MP-MMEA SparseEA --problems SMMOP1 --dims 100"
    _, out, err = cli(command)
    pages = (Path(f"results/comparison.{end}").read_text("utf-8") for end in ("md", "tex"))
    assert all("is not the optimum" in prose(text) for text in (out, err, *pages))
    assert "not the optimum" not in prose("".join(cli(f"{command} --metric igdx_true")[1:]))


def test_names_stay_as_given_and_as_text(cli, refused):
    names = ["GA", "GA-", "a,b", "$\\x$\x9b2J\u202e<i>" + "long" * 30]
    for k, name in enumerate(names):
        imported(name, [k + 1], "myProblem")
        imported(name, [k + 1], "p\x85\ufffe")
    out = cli("compare --ranks r.svg", *names).out
    assert cells("problem", "algorithm", "mean")[:4] == [
        ("myProblem", name, f"{k}.0") for k, name in enumerate(names, 1)
    ]
    drawn = Path("r.svg").read_text("utf-8")
    ElementTree.fromstring(drawn)
    assert not re.search("[\x7f-\x9f\u202e\ufffe]", out + drawn)
    assert max(len(line) for line in out.splitlines() if " " in line.strip()) <= 80
    assert "could be 'GA' or 'GA-'" in refused("compare G_A")


class Corners(Suite):
    """Three objectives."""

    names = ("Corner1",)

    def build(self, name, dim, sets, data_dir=None):
        return mr.SMMOP(1, dim=dim, sets=sets, objectives=3)


def test_a_new_suite_needs_only_its_line(cli, monkeypatch):
    monkeypatch.setattr(registry, "suites", lambda: {"Corner1": Corners()})
    monkeypatch.setattr("masr_repro.experiments.instances.suites", registry.suites)
    assert "Corner1 Three objectives." in prose(cli("list").out)
    command = f"compare sampler.py:Sampler --problems corner1 --dims 20 {SMALL}"
    assert cli(f"{command} --runs 1").status == cli("compare").status == 0
    assert cells("metric", "problem", "M", "D", "runs") == [("igdx", "Corner1", "3", "20", "1")]


def test_convergence_ends_at_the_stored_score(cli):
    command = f"compare sampler.py:Sampler --problems SMMOP1 --dims 20 {SMALL}"
    cli(f"{command} --runs 2")
    assert "without checkpoints. Add --runs" in cli(f"{command} --convergence c.png").err
    for computed in (2, 0):
        assert f"Computed {computed} run" in cli(f"{command} --runs 2 --convergence c.png").err
    store = Store(Path("results/runs"))
    assert [store.trace(row).scores["igdx"][-1] for row in store] == [
        row.scores["igdx"] for row in store
    ]
    assert [store.trace(row).evaluations for row in store] == [list(range(20, 201, 20))] * 2
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--reference-point 1,2,3", "has 3 numbers, and the problem has 2"),
        ("--reference-point 1,nan", "finite numbers"),
        ("--reference-point 1,2 --metric igd", "gives hv, not igd"),
        ("--reference-front w", "has 1 number per point"),
        ("--reference-front mine.py", "mine.py"),
        ("--metric igd", "IGD needs --reference-front"),
        ("--set shore=1", "Did you mean share"),
        ("--set share=0.1,x", "must be a finite number"),
        ("--set share", "NAME=X,Y"),
        ("--data w", "--data goes with --problems CN"),
        ("--statistic mode", "Unknown statistic"),
        ("--convergence c.gif", "End it in .png"),
    ],
)
def test_bad_requests_are_refused_before_any_run(refused, options, cause):
    assert cause in refused(f"{OWN} --runs 1 {options}")
    assert not list(Store(Path("results/runs")))


def test_two_threads_each_get_their_own_text():
    both_at_it = Barrier(2, timeout=30)

    def show(text):
        layout.say(text)
        both_at_it.wait()
        layout.say(text)

    with ThreadPoolExecutor(2) as pool:
        texts = pool.map(lambda text: layout.printed(lambda: show(text)), "ab")
    assert list(texts) == ["a\na", "b\nb"]
