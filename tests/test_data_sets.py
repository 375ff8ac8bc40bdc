"""Data sets whose classes, layout or format could be misread."""

from pathlib import Path

import numpy as np
import pytest
from readers import read_labelled
from scipy import sparse
from scipy.io import savemat

import masr_repro as mr
from masr_repro.files.labelled import as_labelled

pytestmark = pytest.mark.filterwarnings("ignore::masr_repro.files.input_file.ReadWarning")

INPUTS = Path(__file__).parent / "inputs"
X = np.arange(36.0).reshape(12, 3) % 7


@pytest.mark.parametrize(
    ("name", "options", "sizes"),
    [
        ("case_classes.csv", {}, (30, 3, 6)),
        ("case_classes.csv", {"match_case": False}, (30, 3, 3)),
        ("case_classes.arff", {}, (30, 3, 6)),
        ("case_categories.csv", {}, (24, 4, 2)),
        ("x_and_y.mat", {}, (24, 5, 2)),
        ("feat_and_label.mat", {}, (36, 5, 2)),
        ("feat_and_label.mat", {"label": "label"}, (36, 5, 2)),
        ("split_features.csv", {"labels": INPUTS / "split_labels.csv"}, (60, 4, 2)),
        ("workbook.xlsx", {}, (24, 5, 2)),
        ("genes_in_rows.csv", {}, (12, 30, 2)),
        ("mostly_missing.csv", {"ignore": "depth"}, (30, 3, 2)),
        ("numeric_target.csv", {}, (140, 5, None)),
        ("numeric_target.csv", {"task": "classification"}, (140, 5, 52)),
    ],
)
def test_what_is_read(name, options, sizes):
    read = mr.FeatureSelection(INPUTS / name, **options).read
    assert (read.samples, read.features, read.classes) == sizes


def table(tmp_path, labels, header="a,class"):
    rows = (f"{k * k % 11},{label}" for k, label in enumerate(labels))
    (tmp_path / "d.csv").write_text("\n".join([header, *rows]))
    return tmp_path / "d.csv"


@pytest.mark.parametrize(
    ("labels", "classes"),
    [("yes Yes no NO", 2), ("RR Rr rr", 3), ("AaBb AABB aabb", 3), ("red Red blue", 2)],
)
def test_letter_case_is_never_settled_in_silence(tmp_path, labels, classes):
    with pytest.warns(UserWarning, match="letter case"):
        assert read_labelled(table(tmp_path, labels.split() * 4))[1].classes == classes


@pytest.mark.parametrize("labels", ["A a B b", "Polish polish March march"])
def test_letter_case_in_doubt(tmp_path, labels):
    path = table(tmp_path, labels.split() * 4)
    with pytest.raises(mr.InputError, match="--match-case or --ignore-case"):
        read_labelled(path)
    assert [read_labelled(path, match_case=each)[1].classes for each in (True, False)] == [4, 2]


def test_a_quantity_with_a_flaw_is_not_taken_for_classes(tmp_path):
    with pytest.raises(mr.InputError, match="'<1' among the numbers"):
        mr.FeatureSelection(table(tmp_path, [*range(20)] * 3 + ["<1"], "a,target"))
    with pytest.raises(mr.InputError, match="thousands separators"):
        mr.FeatureSelection(table(tmp_path, [f"1 {k}0.5" for k in range(10, 40)], "a,target"))


def test_a_flawed_first_sample_is_not_taken_for_units(tmp_path):
    path = table(tmp_path, ["yes", "no"] * 6)
    path.write_text(path.read_text().replace("\n0,yes", "\n#DIV/0!,yes", 1))
    with pytest.raises(mr.InputError, match="line 2: '#DIV/0!'"):
        read_labelled(path)


def test_samples_in_columns(tmp_path):
    expected = read_labelled(INPUTS / "genes_in_rows.csv")[0]
    assert (expected.feature_names[0], expected.features[:2, 0].tolist()) == ("g1", [8.4, 7.7])
    text = (INPUTS / "genes_in_rows.csv").read_text()
    (tmp_path / "d.csv").write_text(f"Study 3{',' * 12}\n" + text.replace("class,", "status,"))
    with pytest.raises(mr.InputError, match="transposing: pass --format transposed"):
        mr.FeatureSelection(tmp_path / "d.csv")
    for options in {"label": "status"}, {"label": 2, "format": "transposed"}:
        samples = read_labelled(tmp_path / "d.csv", **options)[0]
        assert samples.features.tolist() == expected.features.tolist()


def test_a_column_that_is_mostly_missing_is_named(refused):
    message = refused("run Scout FS --drop-incomplete --data", INPUTS / "mostly_missing.csv")
    assert "column 'depth' cost 27 of 30 rows. Pass --ignore depth" in message


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"X": sparse.csc_array(X), "Y": np.arange(12) % 2}, {}),
        ({"x": X.T.astype(np.uint8), "y": np.array(["no", "yes"] * 6, object)}, {}),
        ({"X": X, "gnd": np.array(["no", "yes"] * 6)}, {"label": "gnd"}),
        ({"fea": X, "gnd": np.arange(12) % 2}, {}),
        ({"a": X, "b": X + 1, "c": np.arange(12) % 2}, {"columns": "a"}),
        ({"X": np.r_[X, [[np.nan] * 3]], "Y": np.arange(13) % 2}, {"drop_incomplete": True}),
    ],
)
def test_mat_files(tmp_path, variables, options):
    savemat(tmp_path / "d.mat", variables, do_compression=True)
    samples, _ = read_labelled(tmp_path / "d.mat", **options)
    assert (samples.features.tolist(), samples.labels.tolist()) == (X.tolist(), [0, 1] * 6)


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"X": X, "gnd": X[:, 0], "age": X[:, 1]}, "variables gnd, age has the labels.*--label"),
        ({"a": X, "b": X, "Y": X[:, 0]}, "has the features. Name that with --columns"),
        ({"X": X, "Y": np.arange(11) % 2}, "do not go together"),
        ({"X": {"a": 1}, "Y": np.arange(12) % 2}, "real numbers"),
    ],
)
def test_mat_files_that_are_refused(tmp_path, variables, cause):
    savemat(tmp_path / "d.mat", variables)
    with pytest.raises(mr.InputError, match=cause):
        read_labelled(tmp_path / "d.mat")


def test_a_mat_file_of_version_4(tmp_path):
    savemat(tmp_path / "d.mat", {"X": X, "Y": np.arange(12.0) % 2}, format="4")
    assert read_labelled(tmp_path / "d.mat")[0].features.tolist() == X.tolist()


@pytest.fixture
def with_labels(tmp_path):
    """Read six samples, s1 to s6, with the labels in a second file."""

    def read(text):
        (tmp_path / "x.csv").write_text(
            "id,a,b\n" + "".join(f"s{k},{k % 4},{k * k}\n" for k in range(1, 7))
        )
        (tmp_path / "y.txt").write_text(text)
        return read_labelled(tmp_path / "x.csv", label=str(tmp_path / "y.txt"))[0]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0\n0\n1\n0\n1\n1\n",
        "0 0 1 0 1 1",
        "outcome\nnot ill\nnot ill\nvery ill\nnot ill\nvery ill\nvery ill\n",
        "id,class\ns6,y\ns5,y\ns4,n\ns3,y\ns2,n\ns1,n\n",
        "outcome,id\ny,s6\ny,s5\nn,s4\ny,s3\nn,s2\nn,s1\n",
        "s3 1\ns5 1\ns6 1\ns1 0\ns2 0\ns4 0\n",
    ],
)
def test_labels_in_a_second_file(with_labels, text):
    samples = with_labels(text)
    assert (samples.feature_names, samples.labels.tolist()) == (["a", "b"], [0, 0, 1, 0, 1, 1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\n0\n1\n0\n1\n", "has 6 samples, and .*y.txt has 5 labels"),
        ("id,class\ns6,y\ns5,y\ns4,n\ns3,y\ns2,n\n", "'s1', for which .*y.txt has no label"),
        ("0\n0\n1\nNA\n1\n1\n", "y.txt lacks 1 label"),
        ("t1,0\nt2,0\nt3,1\nt4,0\nt5,1\nt6,1\n", "no column with the ids"),
    ],
)
def test_labels_that_do_not_match_the_samples(with_labels, text, cause):
    with pytest.raises(mr.InputError, match=cause):
        with_labels(text)


def test_a_column_of_weights_is_no_feature(tmp_path):
    rows = (f"{k * k % 11},{k % 2},{k + 1}" for k in range(12))
    (tmp_path / "d.csv").write_text("\n".join(["a,class,w", *rows]))
    samples, _ = as_labelled(tmp_path / "d.csv", None, {}, sample_weight="w")
    assert (samples.feature_names, samples.weights.tolist()) == (["a"], list(range(1, 13)))
    with pytest.raises(mr.InputError, match="Survival labels"):
        read_labelled(tmp_path / "d.csv", label="w,class")


@pytest.mark.parametrize("label", ["class", "outcome"])
@pytest.mark.parametrize("head", ["{}", "Study 3\n\n{}", "{}\n%,kg,", "Made in,,\n{}\n(g),(kg),"])
def test_a_heading_with_a_percent_sign_among_titles_and_units(tmp_path, head, label):
    rows = [f"{k * k % 11}.5,{k % 5},{'ny'[k % 2]}" for k in range(12)]
    (tmp_path / "d.csv").write_text("\n".join([head.format(f"% water,weight,{label}"), *rows]))
    samples, _ = read_labelled(tmp_path / "d.csv")
    assert (samples.feature_names, len(samples.labels)) == (["% water", "weight"], 12)


def test_a_remark_above_a_header_stays_a_remark(tmp_path):
    path = table(tmp_path, ["yes", "no"] * 6, "% made by us, in May\nsize,outcome")
    assert read_labelled(path)[0].feature_names == ["size"]


@pytest.mark.parametrize("stray", ["yes.", "\uff59es"])
def test_words_that_look_alike_are_pointed_out(tmp_path, stray):
    path = table(tmp_path, ["yes", "no"] * 6)
    path.write_text(f"{path.read_text()}\n3,{stray}", "utf-8")
    with pytest.warns(UserWarning, match="count as different values"):
        read_labelled(path)


@pytest.mark.parametrize(
    ("problem", "text"),
    [
        (mr.FeatureSelection, "a,class\n" + "1,0\n2,1\n" * 5000),
        (mr.FeatureSelection, "0 1:1\n1 99999999:1\n" * 3),
        (mr.CriticalNodes, "1 2\n2 3\n" * 5000),
        (mr.CriticalNodes, "p edge 99999999 1\ne 1 2\n"),
    ],
    ids=["table", "libsvm", "edges", "dimacs"],
)
def test_a_file_that_is_too_large_for_the_memory_is_refused_by_name(
    tmp_path, monkeypatch, problem, text
):
    (tmp_path / "large.txt").write_text(text)
    monkeypatch.setattr("masr_repro.core.resources.memory_limit", lambda: (2**21, "a test"))
    with pytest.raises(mr.InputError, match=r"large.txt, with .* needs about .* Use a part of it"):
        problem(tmp_path / "large.txt")
