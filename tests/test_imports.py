"""Outside runs: PlatEMO's result files, and tables of scores."""

import csv
import re
import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

import masr_repro as mr
from masr_repro.experiments.imports.platemo import import_matio
from masr_repro.experiments.store import Store

INPUTS = Path(__file__).parent / "inputs"
SAMPLE = Path(__file__).parents[2] / "shared" / "samples" / "NSGAII_ZDT1_M2_D30_1.mat"
SCORES = "algorithm,problem,D,np,seed,igdx\n" + "".join(
    f"{name},SMMOP1,100,4,{seed},{level + seed / 1000}\n"
    for name, level in (("Good", 0.001), ("cmmoga-dlf", 2.5), ("MP-MMEA", 9))
    for seed in range(1, 9)
)


@pytest.fixture
def stored(tmp_path):
    def stored(*fields):
        rows = list(Store(tmp_path / "results" / "runs"))
        if not fields:
            return [row.scores for row in rows]
        return sorted(tuple(getattr(row.setup, name) for name in fields) for row in rows)

    return stored


@pytest.fixture
def platemo(tmp_path):
    """Save a run as PlatEMO does, or without `evaluations` as PlatEMO 1.x did."""
    if not find_spec("matio"):
        pytest.skip("needs the platemo extra")
    matio = import_matio()
    from matio.utils.matclass import MatlabOpaque, MatlabOpaqueArray

    def save(name, size=4, evaluations=400, **metrics):
        population = np.empty((1, size), object)
        for k, x in enumerate(np.linspace(0, 1, size)):
            arrays = {"dec": [[x, 0, 0]], "obj": [[x, 1 - x]], "con": [[0.0]]}
            population[0, k] = MatlabOpaque({n: np.array(a) for n, a in arrays.items()}, "SOLUTION")
        population = MatlabOpaqueArray(population, "SOLUTION")
        result = np.empty((1, 2), object)
        result[0, 0], result[0, 1] = np.array([[float(evaluations or 0)]]), population
        content = {"result": result} if evaluations else {"Population": population}
        metric = {name: np.array([[value]]) for name, value in {"runtime": 1.0, **metrics}.items()}
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        matio.save_to_mat(str(path), content | {"metric": metric}, version="v7")
        return path

    return save


def test_imported_scores_join_tables_and_comparisons(cli, refused, stored, tmp_path):
    (tmp_path / "a.csv").write_text(SCORES)
    (tmp_path / "b.csv").write_text(
        "Results\r\n" + SCORES.replace(",", ";").replace(".", ","), "utf-16"
    )
    assert "Imported 24 runs" in cli("import a.csv").out
    assert "Imported 0 runs" in cli("import b.csv").out
    (tmp_path / "c.csv").write_text(SCORES + "Good,SMMOP2,100,4,1,5\nGood,SMMOP1,100,4,1,5\n")
    assert "Nothing was imported" in refused("import c.csv")
    assert len(stored()) == 24

    out = cli("compare good MP-MMEA MP-MMEA-imported --control mp-mmea").out
    assert "imported, from CSV file a.csv" in " ".join(out.split())
    text = (tmp_path / "results" / "comparison.csv").read_text("utf-8")
    cells = list(csv.DictReader(text.splitlines()))
    signs = [(cell["algorithm"], cell["sign"]) for cell in cells]
    assert signs == [("Good", "+"), ("MP-MMEA-imported", "-"), ("MP-MMEA", "")]
    assert float(cells[0]["mean"]) == pytest.approx(0.0055)
    assert "2.5045e+0" in cli("table 1 --no-check --algorithms CMMOGA_DLF").out


def test_names_stay_as_given(cli, stored, tmp_path):
    names = ["#1", "DE(0.5,0.9)", "GA", "GA-", "SparseEA-", "a\x1b[2J"]
    rows = "".join(f'"{name}",myProb_{k % 2},0.{k}\n' for k, name in enumerate(names))
    (tmp_path / "a.csv").write_text("algorithm,problem,igd\n" + rows + "#GA,myProb_0,9\n")
    _, out, err = cli("import a.csv")
    names[-1] = r"a\x1b[2J"
    assert stored("algorithm", "problem") == [(n, f"myProb_{k % 2}") for k, n in enumerate(names)]
    assert "\x1b" not in out
    assert "shaped like data: line 8" in err


def test_a_slip_in_a_name_is_pointed_out(cli):
    Path("a.csv").write_text("algorithm,problem,igd\nGood,P,1\nGOOD.,P,2\nGood-,P,3\n")
    assert "alike: algorithms 'Good', 'GOOD.'." in cli("import a.csv").err


def test_a_wide_table(cli, refused, stored, tmp_path):
    assert "--metric" in refused("import", INPUTS / "wide_runs.csv")
    (tmp_path / "a.csv").write_text((INPUTS / "wide_runs.csv").read_text() + "P1,mean,0.12,0.22\n")
    assert "summary of other lines: line 7" in cli("import a.csv --metric igd").err
    assert stored("algorithm") == [("AlgA",)] * 5 + [("AlgB",)] * 5
    means = np.reshape([scores["igd"] for scores in stored()], (2, 5)).mean(axis=1)
    assert means == pytest.approx([0.12, 0.22])


def test_other_metrics_and_failed_runs_in_tables(cli, stored, tmp_path):
    (tmp_path / "a.csv").write_text("algorithm,problem,GD,profit,host\nA,P,NaN,,x\nA,P,0.5,-3,y\n")
    _, _, err = cli("import a.csv --metric profit:max")
    assert stored() == [{}, {"GD (min)": 0.5, "profit (max)": -3}]
    assert "lines 2 (GD is NaN), 2 (profit is empty)" in err
    assert "column 'host'" in err
    (tmp_path / "b.csv").write_text("algorithm,problem,run,metric,value\nA,P,2,HV,1\nA,P,2,IGD,2\n")
    cli("import b.csv")
    assert stored() == [{}, {"GD (min)": 0.5, "profit (max)": -3, "hv": 1, "igd": 2}]


def table_of(*headings):
    cells = csv.DictReader(Path("results/comparison.csv").read_text("utf-8").splitlines())
    return [tuple(cell[heading] for heading in headings) for cell in cells]


def test_jmetals_nhv_is_better_low_and_a_wrong_direction_is_mended(cli, stored):
    cli("import --metric NHV:max", INPUTS / "jmetal_nhv.csv")
    out = " ".join(cli("import", INPUTS / "jmetal_nhv.csv").out.split())
    assert "NHV (lower is better); metric HV (higher is better)" in out
    assert {tuple(sorted(scores)) for scores in stored()} == {("NHV (min)", "hv")}
    cli("compare --metric NHV")
    assert table_of("algorithm", "sign", "best") == [("Good", "+", "1"), ("Poor", "", "0")]


def test_failed_runs_are_named_and_earn_no_plus(cli, stored):
    assert "lines 10 (IGD is inf), 12 (IGD is NaN)" in cli("import", INPUTS / "lost_scores.csv").err
    assert len(stored()) == 12
    cli("compare Erratic Steady --metric igd")
    assert table_of("sign") == [("=",), ("",)]


@pytest.mark.usefixtures("platemo")
def test_an_infeasible_run_has_no_hypervolume(cli, refused):
    assert "--reference-point" in refused("import", INPUTS / "infeasible_run")
    err = cli("import --reference-point 2,2", INPUTS / "infeasible_run").err
    assert ("no solution is feasible" in err, "--reference-point" in err) == (True, False)
    cli("compare")
    assert table_of("runs", "mean") == [("3", "2.0")]


def test_a_gap_in_a_wide_table_is_a_failure_and_a_shorter_column_is_not(cli, stored):
    Path("a.csv").write_text(
        "problem,trial,A,B,note\nP,1,,1,ok\nP,2,2,failed,\nP,3,3,,\nTotal,6,5,1,"
    )
    assert "count as not run" in cli("import a.csv --metric igd").err
    assert stored() == [{}, {"igd": 2}, {"igd": 3}, {"igd": 1}, {}]


@pytest.mark.parametrize(
    "content",
    [
        "iteration,run1,run2,mean\n1,9,8,8.5\n10,0.5,,0.5\n2,7,0.25,3.6\n",
        "Curves\nFE;Run 1;Run 2\n100;9;8\n200;0,5;0,25\n",
        "algorithm,problem,seed_1,seed_2,mean,std\nA,P,0.5,0.25,0.4,0.1\n",
        "problem,run,step,value\nP,1,1,9\nP,1,2,0.5\nP,2,1,8\nP,2,2,0.25\n",
        "problem,run,gen,igd\nP,1,1,9\nP,1,2,0.5\nP,2,1,8\nP,2,2,0.25\n",
    ],
)
def test_runs_as_columns_and_their_iterations(cli, stored, content):
    Path("P.csv").write_text(content)
    assert cli("import P.csv --metric igd --as", "A\xa0").status == 0
    assert stored() == [{"igd": 0.5}, {"igd": 0.25}]
    assert stored("algorithm", "problem") == [("A", "P")] * 2
    assert "Imported 0 runs" in cli("import P.csv --metric igd --as", "A ").out


def test_scores_in_a_workbook(cli, refused, stored):
    book = Workbook()
    for title, score in (("runs", 0.125), ("means", "1.2e-1 (3.4e-2) +")):
        sheet = book.create_sheet(title)
        for row in (["algorithm", "problem", "seed", "IGD"], ["A", "P", 1, score]):
            sheet.append(row)
    book.save("a.xlsx")
    assert "--sheet" in refused("import a.xlsx")
    assert "summary table" in refused("import a.xlsx --sheet means")
    cli("import a.xlsx --sheet runs")
    assert (stored(), stored("origin")) == ([{"igd": 0.125}], [("workbook a.xlsx",)])


def test_sizes_and_budgets_in_tables_are_kept_apart(cli, stored, tmp_path):
    (tmp_path / "b.csv").write_text("problem,FE,igd\nP1,1000,0.4\nP1,1003,0.5\nP1,5010,0.1\n")
    cli("import", INPUTS / "two_pop_sizes.csv")
    cli("import b.csv --as A")
    efforts = [(0, 1000)] * 2 + [(0, 5000)] + [(50, 0)] * 4 + [(200, 0)] * 4
    assert stored("pop_size", "max_evaluations") == efforts


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("a,b\n", "", "needs a header"),
        ((INPUTS / "summary_table.txt").read_text(), "", "summary table.*Data folder"),
        ((INPUTS / "summary_table.txt").read_text(), "--metric igd", "summary table"),
        ("algorithm,problem,igd,std\nA,P1,0.1,0.2\n", "", "summary table"),
        ("algorithm,problem,igd\nA,P1,low\n", "", "line 2: igd is 'low'"),
        ("algorithm,problem,igd\nA,P,1\nB,P,2\n", "--as C", "--as would pool them"),
        ("algorithm,problem,igd\nA,P,1\n", "--column igd", "HEADING=ROLE"),
        ("algorithm,problem,igd\nA,P,1\n", "--column problme=run", "Did you mean problem"),
        ("algorithm,problem,x\nA,P,1\n", "--column x=cost", "cost:min or cost:max"),
        ("algorithm,problem,x\nA,P,1\n", "--column x=metric", "x=x:min or"),
        ("algorithm,problem,k,igd\nA,P,1,5\nA,P,2,6\nB,P,1,7\nB,P,2,8\n", "", "k=setting"),
        ("Case,A,B\nElm,1,2\nFir,3,4\n", "--metric igd", "Case=setting.*=problem"),
        ("algorithm,problem,x\nA,P1,1\n", "--metric x", "x:min or x:max"),
        ("algorithm,problem,hv,NHV\nA,P1,1,1\n", "", "NHV:min or NHV:max"),
        ("algorithm,problem,metric,value\nA,P1,Coverage,1\n", "", "Coverage:min or"),
        ("problem,run,A,B\nP1,1,2,3\n", "--metric nhv", "nhv:min or"),
        ("algorithm,problem,hv\nA,P1,1\n", "--metric hv:min", "hv is better high"),
        ("iteration,run1,run2\n1,2,3\n2,1,1\n", "--metric igd", "each run.*--as"),
        ("iteration,run1,run2\n1,2,3\n2,1,1\n", "--as A", "each run.*--metric"),
        ("run1,run2\n2,3\n1,1\n", "--metric igd --as A", "lines 2 and 3 .* same runs"),
        ("generation,A,B\n1,2,3\n2,1,1\n", "--metric igd", "iterations and none of runs"),
        ("algorithm,problem,iter,igd\nA,P,1,3\nA,P,2,1\n", "", "iterations and none of runs"),
        ("run,Iter1,Iter2\n1,2,3\n2,1,1\n", "--metric igd", "a column for each iteration"),
    ],
    ids=lambda _: "",
)
def test_tables_that_cannot_be_imported(refused, tmp_path, content, options, cause):
    (tmp_path / "a.txt").write_text(content)
    assert re.search(cause, refused(f"import a.txt {options}"))


@pytest.mark.parametrize(
    ("folder", "problem", "scores", "note"),
    [
        ("data_with_setting", "ZDT1", [{"igd": 0.1}, {"igd": 0.2}], "Setting.mat"),
        ("underscored_problem", "C2_DTLZ2", [{"igd": 0.1}], ""),
        ("one_nan_run", "MW1", [{"igd": 0.1}, {}, {"igd": 0.3}], "AlgA_MW1_M2_D3_2.mat"),
        ("other_metrics", "ZDT1", [{"GD (min)": 0.01, "IGDp (min)": 0.02}], ""),
    ],
)
@pytest.mark.usefixtures("platemo")
def test_platemos_folders(cli, stored, folder, problem, scores, note):
    status, _, err = cli("import", INPUTS / folder)
    assert (status, set(stored("algorithm", "problem"))) == (0, {("AlgA", problem)})
    assert stored() == [{"runtime (min)": 1, **each} for each in scores]
    assert note in err
    assert "Imported 0 runs" in cli("import", INPUTS / folder).out


def test_a_run_without_a_metric_is_scored_against_a_reference(cli, refused, platemo, stored):
    path = platemo("A_P_M2_D3_1.mat", size=3)
    assert "--reference-point" in refused("import", path)
    assert "does not suit 2 objectives" in refused("import --reference-point 2,2,2", path)
    Path("front.csv").write_text("0,1\n1,-1\n")
    cli("import --reference-point 2,2", path)
    cli("import --reference-front front.csv", path)
    assert stored() == [
        {"runtime (min)": 1, "HV at 2,2 (max)": 3.25, "IGD to front.csv (min)": 0.5}
    ]
    platemo("A_Q_M2_D3_1.mat")
    assert "both P and Q" in refused("import . --reference-front front.csv")


def test_sizes_and_budgets_of_result_files_are_kept_apart(cli, platemo, stored):
    runs = [("A", 10, 1000), ("A", 10, 1013), ("A", 20, 1000), ("A", 20, 5000)]
    runs += [("Archive", 7, 1000), ("Archive", 9, 1000)]
    for number, (name, size, evaluations) in enumerate(runs):
        platemo(f"{name}_P_M2_D3_{number}.mat", size, evaluations, IGD=0.1)
    assert "N is unknown" in cli("import .").err
    efforts = [(10, 1000), (10, 1000), (20, 1000), (20, 5000), (0, 1000), (0, 1000)]
    assert [each[1:] for each in stored("algorithm", "pop_size", "max_evaluations")] == efforts


def test_problems_with_underscores_are_never_pooled(cli, refused, platemo, stored):
    for number, problem in enumerate(("my_p", "your_p")):
        platemo(f"Data/A_{problem}_M2_D3_{number}.mat", IGD=0.1)
    assert "folder named as the algorithm" in refused("import Data --as B")
    Path("Data").rename("A")
    cli("import A --as B")
    assert stored("algorithm", "problem") == [("B", "my_p"), ("B", "your_p")]


def test_files_of_platemo_1(cli, refused, platemo, stored):
    assert "PlatEMO 1.x" in refused("import", platemo("A_P_M2_1.mat", evaluations=None))
    cli("import", platemo("A_P_M2_2.mat", evaluations=None, HV=3.0, IGD=0.5))
    assert stored() == [{"runtime (min)": 1, "HV 1.x (max)": 3, "igd": 0.5}]


def test_result_files_that_cannot_be_imported(refused, platemo):
    savemat("table.mat", {"IGD": np.ones((2, 2))})
    assert "no run of PlatEMO's" in refused("import table.mat")
    path = platemo("A_B_SMMOP1_M2_D3_1.mat")
    assert "--sets" in refused("import", path)
    assert "not those of SMMOP1" in refused("import --sets 1", path)
    assert "as PlatEMO does" in refused("import", shutil.copyfile(path, "copy.mat"))
    path.write_bytes(path.read_bytes()[:400])
    assert "not a whole result file" in refused("import", path)


@pytest.mark.skipif(not SAMPLE.exists(), reason="only MATLAB can make it, and it is not ours")
@pytest.mark.usefixtures("platemo")
def test_a_result_file_saved_under_matlab(cli, stored):
    run = mr.read_platemo(SAMPLE)
    assert (run.algorithm, run.problem, run.run, run.evaluations) == ("NSGAII", "ZDT1", 1, 190_000)
    assert run.decs.shape == (100, 30)
    assert (run.objs[:, 0] == run.decs[:, 0]).all()
    assert cli("import", SAMPLE).status == 0
    assert stored()[0]["hv"] == pytest.approx(0.71939143)


@pytest.mark.usefixtures("platemo")
def test_a_further_column_in_platemos_result(cli):
    assert "Imported 2 runs" in cli("import", INPUTS / "extra_result_column").out


@pytest.mark.parametrize(
    ("name", "options", "refusal", "problems", "runs"),
    [
        ("setting_called_m", "--column m=ignore", "--column m=setting or =ignore", ["ZDT3"], 5),
        ("function_column", "--metric error:min", None, ["F1", "F2"], 5),
        ("metric_name_and_value", "", None, ["ZDT1", "ZDT2"], 4),
        (
            "setting_column",
            "--column mutation_rate=setting",
            "--column mutation_rate=setting",
            ["ZDT1 mutation_rate=0.01", "ZDT1 mutation_rate=0.2"],
            5,
        ),
        (
            "other_headings",
            "--column solver_name=algorithm --column case_name=problem --column repetition=run "
            "--column hypervolume_final=hv",
            "--column HEADING=algorithm",
            ["DTLZ1", "DTLZ2"],
            4,
        ),
    ],
)
def test_options_say_what_a_column_is(cli, refused, name, options, refusal, problems, runs):
    if refusal:
        assert refusal in refused("import", INPUTS / f"{name}.csv")
    assert cli(f"import {options}", INPUTS / f"{name}.csv").status == 0
    cli("compare")
    assert table_of("problem", "runs") == [(p, str(runs)) for p in problems for _ in "AB"]
    if name == "setting_column":
        assert table_of("algorithm", "sign")[::2] == [("Quick", "+")] * 2


def test_an_algorithms_setting_makes_columns_that_can_be_swept(cli):
    cli("import --column mutation_rate=algorithm", INPUTS / "setting_column.csv")
    table = mr.compare()
    assert table.to_pandas()["algorithm"].tolist() == [
        f"{name} mutation_rate={rate}" for name in ("Quick", "Slow") for rate in (0.01, 0.2)
    ]
    assert [list(line.get_xdata()) for line in table.plot_sweep().axes[0].lines] == [
        [0.01, 0.2]
    ] * 2
    assert mr.compare("Slow mutation_rate=0.20").to_pandas()["runs"].tolist() == [5]


def test_files_that_differ_in_an_unknown_column_are_not_pooled(refused):
    for rate in (1, 2):
        Path(f"{rate}.csv").write_text("algorithm,problem,rate,igd\n" + f"A,P,{rate},0.5\n" * 2)
    assert "differ in the column 'rate'" in refused("import 1.csv 2.csv")


def test_every_metric_flag_counts_and_jmetals_need_none(cli, stored):
    Path("a.csv").write_text("algorithm,problem,a,b\nA,P,1,2\n")
    cli("import a.csv --metric a:min --metric b:max")
    assert stored() == [{"a (min)": 1, "b (max)": 2}]
    cli("import", INPUTS / "two_own_metrics.csv")
    assert set(stored()[-1]) == {"hv", "EP (min)", "Time (min)"}
    assert cli("compare Ant --metric time").status == 0
    assert set(table_of("metric")) == {("Time",)}


def test_one_score_for_each_data_set_gets_a_paired_test(cli):
    cli("import --metric accuracy:max", INPUTS / "one_score_per_dataset.csv")
    out = " ".join(cli("compare --control Baseline").out.split())
    assert "Other 3.00, Ours 1.00, Baseline 2.00" in out
    assert "Other 0/8/0, Ours 8/0/0" in out
    exact = str(2 / 2**8)
    assert table_of("paired_sign", "paired_p") == [("-", exact), ("+", exact), ("", "")] * 8


@pytest.mark.parametrize("split", ["as given", "by problem", "by an earlier release"])
def test_runs_that_all_failed_count_from_any_file(cli, split):
    header, *lines = (INPUTS / "all_failed" / "Risky.csv").read_text().splitlines(keepends=True)
    parts = [lines[:5], lines[5:10], lines[10:]] if split == "by problem" else [lines]
    for k, part in enumerate(parts):
        Path(f"{k}.csv").write_text("".join([header, *part]))
        assert cli(f"import {k}.csv").status == 0
    if split == "by an earlier release":
        path = Path("results/runs/Risky.csv")
        path.write_text(path.read_text().replace("failed_metrics", "other"))
    cli("import", INPUTS / "all_failed" / "Steady.csv")
    assert "1/2/0" in cli("compare Risky Steady --metric igd").out


@pytest.mark.usefixtures("platemo")
def test_reading_platemos_files_leaves_the_options_of_pandas_alone(start):
    program = (
        "import pandas as pd; from masr_repro.experiments.imports.platemo import import_matio;"
        "before = pd.Series(['a']).dtype; import_matio(); print(pd.Series(['a']).dtype == before)"
    )
    assert start("-c", program).communicate()[0] == "True\n"
