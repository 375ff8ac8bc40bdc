"""What feature selection reports: equivalent subsets, the tests behind them, and the selector."""

import json
import shutil
import threading
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from scipy import stats
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import masr_repro as mr
from masr_repro.problems.feature_selection import measures
from masr_repro.problems.feature_selection.findings import NoFindingWarning
from masr_repro.solve.picture import draw_findings
from masr_repro.solve.scikit_learn import EquivalentSubsets

INPUTS = Path(__file__).parent / "inputs"
TWINS = pd.read_csv(INPUTS / "near_twins.csv")
X, Y = TWINS.drop(columns="class"), TWINS["class"]
PAIRS = {(a, b) for a in ("a1", "a2") for b in ("b1", "b2")}
SEEDS = range(1, 6)


def found(problem, algorithm="SparseEA", evaluations=200, seed=1):
    result = mr.minimize(problem, algorithm, pop_size=20, max_evaluations=evaluations, seed=seed)
    return {each.names for each in result.sets}


def usual(problem, algorithm="SparseEA", evaluations=200):
    return what_most_seeds_give(found(problem, algorithm, evaluations, seed) for seed in SEEDS)


def what_most_seeds_give(results):
    commonest, count = Counter(map(frozenset, results)).most_common(1)[0]
    assert count >= len(SEEDS) - 1
    return commonest


@pytest.fixture
def report(cli):
    def run(name, options=""):
        status, out, _ = cli(f"run Scout FS --evals 300 --json {options} --data", INPUTS / name)
        assert status == 0
        parsed = json.loads(out)
        return parsed | {"names": {tuple(each["names"]) for each in parsed["sets"]}}

    return run


@pytest.mark.parametrize(
    ("name", "options", "names", "classes"),
    [
        ("near_twins.csv", "", PAIRS, 2),
        ("near_twins.csv", "--always a1 --cv 4", {("a1", "b1"), ("a1", "b2")}, 2),
        ("shuffled_labels.csv", "", {()}, 2),
        ("numeric_target.csv", "", {("a", "b")}, None),
        ("imbalanced.csv", "", {("a", "b")}, 2),
        ("repeated_subjects.csv", "--groups subject", {()}, 2),
        ("repeated_subjects.csv", "--ignore subject --groups subject", {()}, 2),
        ("text_column.csv", "", {("colour=red",)}, 2),
        ("text_column.csv", "--whole-categories", {("colour",)}, 2),
        ("case_categories.csv", "", {("genotype=aa",)}, 2),
        ("repeated_rows.csv", "", {()}, 2),
        ("repeated_rows.csv", "--cv 4", {()}, 2),
        ("one_stray_label.csv", "", {("a", "b")}, 3),
        ("declared_na.arff", "", {("region=NA",)}, 2),
        ("split_features.csv", "--label labels.csv", {("1",)}, 2),
    ],
)
def test_the_subsets_of_a_file(report, name, options, names, classes):
    shutil.copy(INPUTS / "split_labels.csv", "labels.csv")
    runs = [report(name, f"{options} --seed {seed}") for seed in SEEDS]
    assert what_most_seeds_give(run["names"] for run in runs) == names
    run = next(run for run in runs if run["names"] == names)
    assert run["read"]["classes"] == classes
    assert (run["findings"]["p_guessing"] < 0.05) == (names != {()})
    for each in *run["sets"], run["findings"]["best"], run["findings"]["guessing"]:
        for kind in "cv", "held_out":
            low, high = each[f"{kind}_interval"]
            assert low <= each[f"{kind}_error"] < high


def test_what_run_prints(cli, refused):
    twins, noise, subjects = (
        cli("run Scout FS --evals 300 --data", INPUTS / name)
        for name in ("near_twins.csv", "shuffled_labels.csv", "repeated_subjects.csv")
    )
    lines = [" ".join(line.split()) for line in twins.out.splitlines()]
    assert "0.047 (0.016, 0.130) 0.080 (0.032, 0.188) a2, b1" in lines
    assert "0.487 (0.408, 0.566) 0.480 (0.348, 0.615) (guessing)" in lines
    assert {"a2 a1", "b1 b2"} <= set(lines)
    assert max(map(len, twins.out.splitlines())) <= 80
    assert "Nothing is better than guessing" in " ".join(noise.out.split())
    assert "--groups subject" in " ".join(subjects.err.split())
    assert "--groups goes with FS" in refused("run Scout IS --groups a --data x.csv")


def test_a_result_does_not_overwrite_the_labels(refused):
    shutil.copy(INPUTS / "split_labels.csv", "y.csv")
    message = refused(
        "run Scout FS --label y.csv --out y.csv --data", INPUTS / "split_features.csv"
    )
    assert "would overwrite the labels" in " ".join(message.split())


def test_an_estimator_and_a_cap_on_the_command_line(report, tmp_path):
    (tmp_path / "own.py").write_text("from sklearn.naive_bayes import GaussianNB")
    run = report("near_twins.csv", "--estimator own.py:GaussianNB --max-features 1")
    assert "your GaussianNB" in run["read"]["notes"][-1]
    assert run["names"]
    assert run["names"] <= {("a1",), ("a2",), ("b1",), ("b2",)}


def test_the_algorithm_and_its_seed_hardly_matter():
    problem = mr.FeatureSelection(X, TWINS[["class"]])
    runs = product(["MP-MMEA", "SparseEA", "DN-NSGA-II", None], range(3))
    successes = [found(problem, algorithm, seed=seed) == PAIRS for algorithm, seed in runs]
    assert np.mean(successes) > 0.9


def test_a_few_large_groups_can_show_a_signal():
    assert usual(mr.FeatureSelection(X, Y, groups=np.arange(200) // 20)) == PAIRS


def test_a_scorer_is_tested_too():
    problem = mr.FeatureSelection(X.iloc[:, :5], Y, scoring="neg_brier_score", cv=3)
    assert usual(problem, "MP-MMEA", 40) == PAIRS


def test_a_frame_with_text_is_read_like_its_file():
    frame = pd.read_csv(INPUTS / "text_column.csv")
    problem = mr.FeatureSelection(frame.drop(columns="class"), frame["class"])
    assert problem.variable_names == mr.FeatureSelection(INPUTS / "text_column.csv").variable_names
    assert usual(problem) == {("colour=red",)}


def test_two_features_may_stand_in_for_one():
    x = np.random.default_rng(0).normal(size=(120, 6))
    x[:, 2] = x[:, 0] + x[:, 1]
    problem = mr.FeatureSelection(x[:, :-1], x[:, 2] + 0.3 * x[:, -1])
    assert usual(problem) == {("x2",), ("x0", "x1")}


def test_python_warns_if_nothing_beats_guessing():
    with pytest.warns(NoFindingWarning, match="Nothing is better than guessing"):
        assert usual(mr.FeatureSelection(INPUTS / "shuffled_labels.csv")) == {()}


def test_the_picture_bands_the_stand_ins():
    problem = mr.FeatureSelection(X, Y)
    findings = problem.findings(mr.minimize(problem, "MP-MMEA", max_evaluations=200))
    assert findings.stand_ins == {"a1": ["a2"], "a2": ["a1"], "b1": ["b2"], "b2": ["b1"]}
    axes = draw_findings(findings, "").axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["a2", "a1", "b1", "b2"]
    assert len(axes.patches) == 2


def test_the_statistics_agree_with_scipy():
    a, b = np.random.default_rng(0).random((2, 30)) + np.array([[0.1], [0]])
    one, other = (measures.Estimate(x.mean(), (x - x.mean()) / 30) for x in (a, b))
    paired = stats.ttest_rel(a, b, alternative="greater")
    assert measures.p_worse(one, other) == pytest.approx(paired.pvalue)
    interval = stats.ttest_1samp(a, 0).confidence_interval()
    assert measures.t_interval(one, 0.05, positive=False) == pytest.approx(interval)
    interval = stats.binomtest(3, 40).proportion_ci(method="wilson")
    assert measures.wilson_interval(3 / 40, 40, 0.05) == pytest.approx(interval)
    assert measures.fisher(0.2, 0.03) == pytest.approx(stats.combine_pvalues([0.2, 0.03])[1])


def test_the_permutation_test_counts_groups_and_not_their_rows():
    truth, outputs = np.array([[1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0]], float)[:, :, None]
    rows = truth.repeat(8, axis=0), outputs.repeat(8, axis=0)
    by_group = measures.p_unrelated(*rows, np.arange(48) // 8, 1, seed=0)
    assert by_group == pytest.approx(1 / 20, abs=0.02)  # 6 choose 3 is 20
    within = measures.p_unrelated(*rows, np.arange(48) % 4, 1, seed=0)
    assert within == pytest.approx(stats.t.sf(48**0.5, 3))  # each of 4 groups has both classes
    assert measures.p_unrelated(*rows, np.arange(48), 1, seed=0) < 1e-9


@pytest.mark.filterwarnings("ignore")
def test_the_selector_passes_scikit_learns_checks():
    check_estimator(EquivalentSubsets(max_evaluations=100))


def test_the_selector_in_a_pipeline_and_a_grid_search():
    pipeline = make_pipeline(EquivalentSubsets(), GaussianNB())
    search = GridSearchCV(pipeline, {"equivalentsubsets__max_features": [1, None]}, cv=2).fit(X, Y)
    selector = search.best_estimator_[0]
    assert selector.max_features is None
    assert {tuple(X.columns[list(each)]) for each in selector.subsets_} == PAIRS
    assert tuple(selector.get_support(indices=True)) == selector.subsets_[0]
    assert selector.transform(X).tolist() == X[selector.get_feature_names_out()].values.tolist()


def test_the_selector_keeps_columns_whole():
    frame = pd.read_csv(INPUTS / "text_column.csv")
    x, y = frame[["noise1", "colour", "noise2"]], frame["class"]
    selector = EquivalentSubsets(always=["noise2"], cv=GroupKFold(3)).set_output(transform="pandas")
    kept = selector.fit_transform(x, y, groups=np.arange(40) // 2)
    assert kept.equals(x[["colour", "noise2"]])
    assert EquivalentSubsets(together=[[1, "noise1"]]).fit(x, y).subsets_ == [(0, 1)]


def test_the_selector_passes_on_the_columns_names():
    pick = make_column_transformer(
        ("passthrough", make_column_selector("^a")), remainder="passthrough"
    )
    selector = EquivalentSubsets(make_pipeline(pick, GaussianNB()), cv=2)
    selector.fit(X[["a1", "noise1"]], X["a1"] > X["a1"].median())
    assert selector.get_feature_names_out().tolist() == ["a1"]


def test_the_weights_decide_whose_signal_is_found():
    x = np.random.default_rng(0).normal(size=(200, 3))
    first = np.arange(200) < 100
    y = np.where(first, x[:, 0], x[:, 1]) > 0
    for heavy, column in (first, 0), (~first, 1):
        assert EquivalentSubsets().fit(x, y, sample_weight=1 + 99 * heavy).subsets_ == [(column,)]


def test_jobs_share_the_work_and_change_no_result():
    threads = set()

    def accuracy(estimator, x, y):
        threads.add(threading.get_ident())
        return np.mean(estimator.predict(x) == y)

    def findings(n_jobs):
        return (
            EquivalentSubsets(scoring=accuracy, cv=2, group_repeats=False, n_jobs=n_jobs)
            .fit(X.iloc[:, :4], Y)
            .findings_
        )

    alone = findings(None)
    assert len(threads) == 1
    with parallel_config("threading"):
        assert findings(2) == alone
    assert len(threads) > 2


@pytest.mark.parametrize(
    "labels",
    [
        np.array([(k % 4 > 0, k) for k in range(200)], "?,f8"),
        np.c_[Y, np.arange(200)],
        TWINS[["a1", "class"]],
    ],
    ids=["records", "array", "frame"],
)
def test_survival_labels_are_refused_by_name(labels):
    for fit in EquivalentSubsets().fit, mr.FeatureSelection:
        with pytest.raises(mr.InputError, match="Survival labels"):
            fit(X.to_numpy(), labels)
