"""Feature selection: its errors, its folds and held-out samples, and its options."""

import pickle
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from sklearn import model_selection as ms
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import f1_score, get_scorer, make_scorer
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.tree import ExtraTreeClassifier

from masr_repro import InputError, minimize
from masr_repro.experiments.runs.fingerprints import fingerprint
from masr_repro.problems.feature_selection import estimators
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
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"sample_weight": [1, 2]}, "one weight per sample"),
        ({"sample_weight": np.arange(160) - 1}, "at least 0, not -1"),
        ({"sample_weight": LABELS}, "Only one class"),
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


def error_of_all(problem):
    return problem.evaluate(np.ones((1, problem.dim)))[0, 1]


@pytest.mark.parametrize("classes", [(1, 2), ("yes", "no"), (-1.0, 1.0)])
@pytest.mark.parametrize("scoring", [None, "f1", "roc_auc", "neg_brier_score"])
def test_an_estimator_gets_the_users_labels(classes, scoring):
    x, first = FEATURES[:, :1], FEATURES[:, 0] + FEATURES[:, 1] / 10 > 0
    y = np.where(first, *classes)
    model = LogisticRegression(class_weight={classes[0]: 6})
    problem = FeatureSelection(x, y, estimator=model, scoring=scoring, cv=ms.KFold(2))
    if "yes" in classes:  # scikit-learn's scorers look for a 1
        y, model = first, LogisticRegression(class_weight={True: 6})
    rows = searched(problem)
    score = ms.cross_val_score(model, x[rows], y[rows], scoring=scoring, cv=ms.KFold(2)).mean()
    assert error_of_all(problem) == pytest.approx(-score if score < 0 else 1 - score)


def test_an_estimator_that_takes_only_arrays_or_numbered_classes_gets_them():
    frame, words = pd.DataFrame(FEATURES[:, :2], columns=["a", "b"]), np.where(LABELS, "y", "n")
    by_place = make_pipeline(FunctionTransformer(lambda x: x[:, ::-1]), GaussianNB())
    expected = error_of_all(FeatureSelection(frame, words, estimator=GaussianNB()))
    assert error_of_all(FeatureSelection(frame, words, estimator=by_place)) == expected
    by_number = LogisticRegression(class_weight={0: 1, 1: 3})
    with pytest.warns(UserWarning, match="fails on the labels 'n', 'y', so it gets 0, 1"):
        problem = FeatureSelection(frame, words, estimator=by_number)
    assert error_of_all(problem) == error_of_all(
        FeatureSelection(frame, LABELS, estimator=by_number)
    )


def test_an_estimator_gets_a_files_headings(tmp_path):
    pd.DataFrame({"a": FEATURES[:, 0], "b": FEATURES[:, 1], "y": LABELS}).to_csv(
        tmp_path / "d.csv", index=False
    )
    model = make_pipeline(make_column_transformer(("passthrough", ["b"])), GaussianNB())
    problem = FeatureSelection(tmp_path / "d.csv", estimator=model)
    assert problem.held_out_error(["a", "b"]) == problem.held_out_error(["b"])
    with pytest.raises(InputError, match="pick them by a rule"):
        problem.held_out_error(["a"])


WEIGHTS = 1.0 + np.arange(160) % 7


@pytest.mark.parametrize(
    ("estimator", "scoring"),
    [
        (GaussianNB(), "accuracy"),
        (GaussianNB(), "balanced_accuracy"),
        (GaussianNB(), "roc_auc"),
        (LinearRegression(), "r2"),
    ],
)
def test_weights_count_in_training_and_in_the_error(estimator, scoring):
    x, y = FEATURES[:, :2], FEATURES[:, 0] + FEATURES[:, 2] / 100
    y = y if scoring == "r2" else y > 0.5
    model = make_pipeline(FunctionTransformer(), estimator)
    problem = FeatureSelection(x, y, estimator=model, scoring=scoring, sample_weight=WEIGHTS)
    rows, out = searched(problem), problem.held_out_rows
    estimator.fit(x[rows], y[rows], sample_weight=WEIGHTS[rows])
    score = get_scorer(scoring)(estimator, x[out], y[out], sample_weight=WEIGHTS[out])
    assert problem.held_out_error([0, 1]) == pytest.approx(1 - score)


def test_the_default_estimators_weigh_the_samples():
    x, y, weights = FEATURES[:40, :1], FEATURES[:40, 0] + FEATURES[:40, 1] / 10, WEIGHTS[:40]
    new = FEATURES[40:50, :1]
    line = LinearRegression().fit(x, y, weights).predict(new)
    assert estimators.LeastSquares().fit(x, y, weights).predict(new) == pytest.approx(line)
    near = np.argsort(abs(new - x.T), axis=1)[:, :5]
    means = estimators.NeighboursMean().fit(x, y, weights).predict(new)
    assert means == pytest.approx(np.average(y[near], axis=1, weights=weights[near]))
    votes = estimators.NeighboursVote().fit(x, y > 0, weights).predict_proba(new)[:, 1]
    assert votes == pytest.approx(np.average(y[near] > 0, axis=1, weights=weights[near]))


def test_a_weight_of_zero_leaves_a_sample_out():
    kept = np.flatnonzero(np.arange(160) % 5)
    weighted = FeatureSelection(FEATURES, LABELS, sample_weight=np.arange(160) % 5 > 0)
    plain = FeatureSelection(FEATURES[kept], LABELS[kept])
    assert weighted.evaluate(SUBSETS) == pytest.approx(plain.evaluate(SUBSETS))
    assert weighted.held_out_rows.tolist() == kept[plain.held_out_rows].tolist()


def test_weights_that_an_estimator_cannot_take_are_named():
    with pytest.warns(UserWarning, match="takes no weights, so they count only in the errors"):
        FeatureSelection(FEATURES, LABELS, estimator=neighbours(), sample_weight=WEIGHTS)


def test_weights_make_another_problem_and_jobs_do_not():
    options = {}, {"n_jobs": 2}, {"sample_weight": WEIGHTS}, {"sample_weight": WEIGHTS[::-1]}
    plain, jobs, *weighted = (
        fingerprint(FeatureSelection(FEATURES, LABELS, **each)).digest for each in options
    )
    assert plain == jobs
    assert len({plain, *weighted}) == 3


@pytest.mark.parametrize("strays", [["yse"], ["yse", "yse", "yse"], ["No.", "yse", "yse"]])
def test_stray_labels_count_for_nothing(strays):
    count, words = len(strays), np.where(LABELS, "yes", "no").tolist()
    pairs = (
        [(np.arange(90), np.arange(90, 160))],
        [(np.arange(90 - count), np.arange(90, 160) - count)],
    )
    for cv, cv_without in (None, None), pairs:
        with pytest.warns(
            UserWarning, match=f"too rare to learn and to test: {count} sample.*'yse'"
        ):
            problem = FeatureSelection(FEATURES, strays + words[count:], cv=cv)
        without = FeatureSelection(FEATURES[count:], words[count:], cv=cv_without)
        assert problem.evaluate(SUBSETS).tolist() == without.evaluate(SUBSETS).tolist()
        assert problem.held_out_rows.tolist() == (without.held_out_rows + count).tolist()


def repeated_noise(kind):
    random = np.random.default_rng(1)
    x, y = random.normal(size=(100, 9)), random.integers(2, size=100)
    rows = random.integers(100, size=300) if "drawn" in kind else np.arange(300) // 3
    return (x > 0 if "binary" in kind else x)[rows], y[rows]


@pytest.mark.parametrize("kind", ["thrice", "drawn", "binary, thrice", "binary, drawn"])
@pytest.mark.parametrize(
    "options", [{}, {"cv": ms.KFold(shuffle=True, random_state=0)}, {"groups": np.arange(300)}]
)
def test_repeated_rows_stay_on_one_side_of_every_split(kind, options):
    x, y = repeated_noise(kind)
    options = options | {"estimator": KNeighborsClassifier(1)}  # which a copy tells the answer
    with pytest.warns(UserWarning, match="Equal rows stay on one side"):
        problem = FeatureSelection(x, y, **options)
    scorer = problem._judge
    for train, test in *scorer.cv.splits, *scorer.held_out.splits:
        assert not set(map(tuple, x[train])) & set(map(tuple, x[test]))
    apart = FeatureSelection(x, y, group_repeats=False, **options)
    assert error_of_all(apart) < 0.2
    assert error_of_all(problem) > 0.35


def test_rows_that_are_equal_by_chance_count_as_independent():
    random = np.random.default_rng(0)
    for width, levels in product([1, 2, 4, 6], [2, 3]):
        x = random.integers(levels, size=(400, width))
        near_twins = np.where(random.random(x.shape) < 0.05, (x + 1) % levels, x)
        for features in (x, np.c_[x, x], np.c_[x, near_twins])[: 1 if width < 4 else 3]:
            with warnings.catch_warnings(action="error"):
                FeatureSelection(features, x[:, 0] > 0)


def test_numbers_out_of_range():
    values = FEATURES[:, 0] + FEATURES[:, 2] / 100
    plain, large = (FeatureSelection(FEATURES[:, :2], scale * values) for scale in (1, 2.0**400))
    p, p_of_large = (
        each.findings(minimize(each, "Scout", max_evaluations=100)).p_guessing
        for each in (plain, large)
    )
    assert p == p_of_large < 0.001
    for x, y in (FEATURES, 1e160 * values), (1e160 * FEATURES, LABELS), (1e-170 * FEATURES, LABELS):
        with pytest.raises(InputError, match="Rescale them"):
            FeatureSelection(x, y)
