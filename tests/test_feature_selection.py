"""Feature selection: its errors, its folds and held-out samples, and its options."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn import model_selection as ms
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import f1_score, make_scorer
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import ExtraTreeClassifier

from masr_repro import InputError
from masr_repro.problems.feature_selection.problem import FeatureSelection

RANDOM = np.random.default_rng(0)
FEATURES = RANDOM.normal(size=(160, 8)) * 10.0 ** np.arange(8)
FEATURES[:, 5] = -3 * FEATURES[:, 0]  # a twin
LABELS = (FEATURES[:, 0] > 0) ^ (FEATURES[:, 1] > 0)
SUBSETS = RANDOM.random((6, 8)) < 0.5


def neighbours():
    return make_pipeline(StandardScaler(), KNeighborsClassifier(5))


def test_the_default_classifier_is_scikit_learns_nearest_neighbours():
    labels = np.arange(160) % 3
    ours = FeatureSelection(FEATURES, labels)
    theirs = FeatureSelection(FEATURES, labels, classifier=neighbours())
    assert ours.evaluate(SUBSETS).tolist() == theirs.evaluate(SUBSETS).tolist()
    assert ours.evaluate(SUBSETS)[:, 0].tolist() == SUBSETS.mean(axis=1).tolist()


def test_the_held_out_error_is_that_of_a_model_trained_on_the_rest():
    problem = FeatureSelection(FEATURES, LABELS)
    out = np.isin(np.arange(160), problem.held_out_rows)
    assert out.sum() == 40
    assert abs(LABELS[out].sum() - LABELS.sum() / 4) <= 1
    model = neighbours().fit(FEATURES[~out, :3], LABELS[~out])
    expected = 1 - model.score(FEATURES[out, :3], LABELS[out])
    assert problem.held_out_error([0, "x1", 2]) == pytest.approx(expected)
    assert expected > 0


@pytest.mark.parametrize("classifier", [None, ExtraTreeClassifier()])
def test_the_held_out_samples_do_not_reach_the_search(classifier):
    problem = FeatureSelection(FEATURES, LABELS, classifier=classifier)
    changed = FEATURES.copy()
    changed[problem.held_out_rows] = RANDOM.normal(size=(40, 8)) * 1e9
    other = pickle.loads(pickle.dumps(FeatureSelection(changed, LABELS, classifier=classifier)))
    assert other.evaluate(SUBSETS).tolist() == problem.evaluate(SUBSETS).tolist()
    assert other.held_out_error([0, 1]) > problem.held_out_error([0, 1])


def test_tied_neighbours_all_vote_and_no_feature_means_the_commonest_class():
    feature = np.arange(200) % 2
    labels = np.where(np.arange(200) % 10 == 0, 1, feature)
    errors = FeatureSelection(feature[:, None], labels).evaluate([[1], [0]])[:, 1]
    assert errors == pytest.approx([0.1, 0.4], abs=0.03)


def test_the_default_search_sees_a_thousand_samples_at_most():
    problem = FeatureSelection(np.ones((5000, 1)), np.arange(5000) % 2)
    assert len(problem.held_out_rows) == 4000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"classifier": LinearRegression()}, "not a classifier"),
        ({"classifier": KNeighborsClassifier}, "Pass an instance"),
        ({"classifier": KNeighborsClassifier(500)}, "classifier failed"),
        ({"held_out": 25}, "held_out must be a share"),
        ({"folds": 121}, "too few"),
        ({"ignore": 1}, "goes with a file"),
        ({"estimator": LinearRegression(), "task": "classification"}, "not an estimator for"),
        ({"task": "regresion"}, "Did you mean regression"),
        ({"scoring": "auc"}, "Unknown scoring"),
        ({"scoring": f1_score}, "make_scorer"),
        ({"cv": ms.GroupKFold()}, "cv cannot split.*groups"),
        ({"cv": ms.KFold(), "groups": np.arange(160) % 20}, "one group on both sides"),
        ({"groups": np.arange(160) % 4}, "4 groups are too few"),
        ({"groups": [1, 2]}, "one group per sample"),
        ({"always": ["x9"]}, "'x9' is no feature"),
        ({"always": [0, 1], "max_features": 1}, "at least 2"),
        ({"together": [[0, 1], [1, 2]]}, "'x1' twice"),
        ({"alpha": 5}, "alpha must be"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        FeatureSelection(FEATURES, LABELS, **arguments).evaluate(SUBSETS)


def searched(problem):
    return np.setdiff1d(np.arange(160), problem.held_out_rows)


@pytest.mark.parametrize(
    ("estimator", "scoring", "cv", "top"),
    [
        (GaussianNB(), "accuracy", 7, 1),
        (GaussianNB(), "balanced_accuracy", ms.ShuffleSplit(3, random_state=0), 1),
        (GaussianNB(), "roc_auc", ms.StratifiedGroupKFold(3), 1),
        (GaussianNB(), "neg_log_loss", ms.GroupKFold(4), 0),
        (GaussianNB(), make_scorer(f1_score, pos_label="a"), ms.TimeSeriesSplit(3), 1),
        (LinearRegression(), "r2", ms.RepeatedKFold(n_splits=2, n_repeats=2, random_state=0), 1),
        (LinearRegression(), "neg_mean_absolute_error", 3, 0),
    ],
)
def test_scoring_cv_and_groups_mean_what_they_do_in_scikit_learn(estimator, scoring, cv, top):
    x, y = FEATURES[:, :2], FEATURES[:, 0] + FEATURES[:, 2] / 100
    y = np.where(y > 0.8, "a", "b") if isinstance(estimator, GaussianNB) else y
    groups = np.arange(160) // 4 if "Group" in str(cv) else None
    problem = FeatureSelection(x, y, estimator=estimator, scoring=scoring, cv=cv, groups=groups)
    rows = searched(problem)
    groups = None if groups is None else groups[rows]
    scores = ms.cross_val_score(estimator, x[rows], y[rows], scoring=scoring, cv=cv, groups=groups)
    assert problem.evaluate([[1, 1]])[0, 1] == pytest.approx(top - scores.mean())
    if isinstance(cv, ms.TimeSeriesSplit):
        assert rows.tolist() == list(range(120))


def test_pairs_of_indices_count_all_samples():
    pairs = [(np.arange(100), np.arange(100, 160))]
    problem = FeatureSelection(FEATURES, LABELS, cv=iter(pairs))
    train, test = (np.intersect1d(each, searched(problem)) for each in pairs[0])
    model = neighbours().fit(FEATURES[train], LABELS[train])
    expected = 1 - model.score(FEATURES[test], LABELS[test])
    assert problem.evaluate(np.ones((1, 8)))[0, 1] == pytest.approx(expected)


def test_groups_stay_whole():
    groups = RANDOM.integers(25, size=160)
    problem = FeatureSelection(groups[:, None] / 2, groups % 2, groups=groups.astype(str))
    assert not set(groups[problem.held_out_rows]) & set(groups[searched(problem)])
    assert problem.evaluate([[1]])[0, 1] > 0.5  # and it would be 0 if a fold knew its groups


@pytest.mark.parametrize(
    ("values", "model"),
    [
        (FEATURES[:, 0] + FEATURES[:, 2] / 100, LinearRegression()),
        (FEATURES[:, 0] * FEATURES[:, 1], make_pipeline(StandardScaler(), KNeighborsRegressor())),
    ],
)
def test_regression_takes_the_better_of_least_squares_and_neighbours(values, model):
    problem = FeatureSelection(FEATURES, values)
    rows, out = searched(problem), problem.held_out_rows
    misses = model.fit(FEATURES[rows, :2], values[rows]).predict(FEATURES[out, :2]) - values[out]
    assert problem.held_out_error([0, 1]) == pytest.approx(np.mean(misses**2) / values[rows].var())


def test_the_task_is_assumed_aloud_and_can_be_named():
    grades = np.r_[np.arange(159) % 12, 12]
    with pytest.warns(UserWarning, match="taken for a quantity"):
        assert FeatureSelection(FEATURES, grades).task == "regression"
    assert FeatureSelection(FEATURES, grades, task="classification").task == "classification"
    assert FeatureSelection(FEATURES, grades % 12).task == "classification"
    assert FeatureSelection(FEATURES, grades % 3, scoring="r2").task == "regression"


def test_a_classifier_of_ones_own_allows_for_a_rare_class():
    rare = np.arange(160) < 16
    x = (rare + np.linspace(-1, 1, 160)[np.arange(160) * 67 % 160])[:, None]
    errors = FeatureSelection(x, rare, estimator=LogisticRegression(C=0.1)).evaluate([[0], [1]])
    assert errors[:, 1] == pytest.approx([0.5, 0.25], abs=0.1)


def test_features_that_are_always_in_and_the_cap():
    plain = FeatureSelection(FEATURES[:, :3], LABELS).evaluate([[0, 1, 0], [1, 1, 0], [0, 0, 0]])
    problem = FeatureSelection(FEATURES[:, :3], LABELS, always=["x1"], max_features=2)
    values = problem.evaluate([[0, 0, 0], [1, 0, 0], [1, 0, 1]])
    assert values.tolist() == [*plain[:2].tolist(), [1, plain[2, 1]]]


def test_features_that_are_chosen_together():
    frame = pd.DataFrame({"a": FEATURES[:, 0], "kind": list("pqrp" * 40), "b": FEATURES[:, 1]})
    apart = FeatureSelection(frame, LABELS)
    assert apart.variable_names == ("a", "kind=p", "kind=q", "kind=r", "b")
    whole = FeatureSelection(frame, LABELS, together="categories")
    assert whole.variable_names == ("a", "kind", "b")
    assert whole.evaluate([[1, 1, 0]])[0, 1] == apart.evaluate([[1, 1, 1, 1, 0]])[0, 1]
    joined = FeatureSelection(frame, LABELS, together=[["b", "a"], ["kind"]])
    assert joined.variable_names == ("a+b", "kind")
    assert joined.held_out_error(["a+b"]) == apart.held_out_error(["a", "b"])


def test_missing_values_need_an_estimator_that_takes_them(tmp_path):
    frame = pd.DataFrame({"a": FEATURES[:, 0], "kind": ["p", "q", None, "r"] * 40})
    frame.loc[::9, "a"] = np.nan
    frame.assign(label=LABELS).to_csv(tmp_path / "d.csv", index=False)
    imputing = make_pipeline(SimpleImputer(), GaussianNB())
    errors = []
    for data in (frame, LABELS), (tmp_path / "d.csv",):
        errors.append(FeatureSelection(*data, estimator=imputing).evaluate([[1, 1, 0, 1]]).tolist())
        for estimator in None, GaussianNB():
            with pytest.raises(InputError, match="missing value"):
                FeatureSelection(*data, estimator=estimator)
    assert errors[0] == errors[1]
