"""The run store."""

import csv
import io
import shutil
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import masr_repro as mr
from masr_repro import registry
from masr_repro.experiments import store as store_module
from masr_repro.experiments.instances import STATED, Instance
from masr_repro.experiments.own_problems import own_instance
from masr_repro.experiments.runs.jobs import Experiment, Job
from masr_repro.experiments.runs.ledgers import is_stored
from masr_repro.experiments.store import Store, shipped_folder
from masr_repro.experiments.store.rows import COLUMNS, Row, Trace, outside_metric

STORES = Path(__file__).parent / "stores"
INSTANCE = Instance.of("SMMOP1")
SETUP = Experiment.of("MP-MMEA", INSTANCE).setup
ROWS = [
    Row(SETUP, seed, 250_202, {"igdx": 0.1 + seed / 3, "igd": seed / 7, "sets_found": 4})
    for seed in (1, 2, 3)
]


@pytest.fixture
def file(tmp_path):
    """A file with the first two rows."""
    Store(tmp_path).extend(ROWS[:2])
    return tmp_path / "MP-MMEA.csv"


def scores(store):
    return {seed: row.scores for seed, row in store.runs(SETUP).items()}


def resaved(change=lambda cells: cells, **dialect):
    """Return an edit that saves a file again, with each line's cells changed."""

    def edit(text):
        out = io.StringIO()
        csv.writer(out, **dialect).writerows(map(change, csv.reader(text.splitlines())))
        return out.getvalue()

    return edit


def without(*names):
    return resaved(lambda cells: [c for c, n in zip(cells, COLUMNS, strict=True) if n not in names])


def swapped(cells):
    cells[10], cells[12] = cells[12], cells[10]
    return cells


EDITS = {
    "CR": lambda text: text.replace("\n", "\r"),
    "CR LF": lambda text: text.replace("\n", "\r\n"),
    "one CR end": lambda text: text.replace("00\n", "00\r", 1),
    "stray CR": lambda text: text.replace(",250202", "\r,250202", 1),
    "pasted onto CR LF": lambda text: text.replace("\n", "\r,mine\n"),
    "zero bytes": lambda text: text + "\0" * 99,
    "no last end": str.rstrip,
    "extra last cell": lambda text: text.rstrip() + ",mine",
    "extra column": resaved(lambda cells: [*cells, "mine"]),
    "extra first column": resaved(lambda cells: ["mine", *cells]),
    "note of two lines": resaved(lambda c: [*c, "mine" if c[0] == "format" else 'mine\n"a", b']),
    "swapped": resaved(swapped),
    "reversed": resaved(lambda cells: cells[::-1]),
    "quoted": resaved(quoting=csv.QUOTE_ALL),
    "no optional columns": without("format", "evaluations", "hv", "origin", "settings"),
    "no digest": without("digest"),
    "digest as a number": lambda text: text.replace(SETUP.digest, "1.23457E+11"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "headings as words": lambda text: text.replace("_", " ").replace("igd", "IGD"),
    "tabs": resaved(delimiter="\t"),
    "as R writes": lambda text: text.replace("250000", "2.5e+05").replace(",,,", ",NA,NA,"),
    "title": lambda text: f"My runs\n\n{text},,,\n",
    "sorted": lambda text: "".join(sorted(text.splitlines(keepends=True))),
    "twice": lambda text: text + resaved(swapped)(text),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.filterwarnings("ignore:The end of", "error:Skipping")
def test_a_file_saved_again_reads_alike_and_loses_nothing(file, edit, encoding):
    text = EDITS[edit](file.read_text())
    file.write_bytes(text.encode(encoding))
    assert scores(Store(file.parent)) == {row.seed: row.scores for row in ROWS[:2]}
    wider = replace(ROWS[2], seed=4, scores={outside_metric("GD", False): 0.25, "hv": 0.5})
    for row in (ROWS[2], wider):
        Store(file.parent).add(row)
    assert scores(Store(file.parent)) == {row.seed: row.scores for row in [*ROWS, wider]}
    assert file.read_bytes().decode(encoding).count("mine") == text.count("mine")


@pytest.mark.filterwarnings("ignore:The end of", "error:Skipping")
def test_a_file_cut_at_any_byte_keeps_its_whole_rows_and_sets_the_rest_aside(file):
    whole, aside = file.read_bytes(), file.with_suffix(".csv.torn")
    ends = [k for k, byte in enumerate(whole) if byte == ord("\n")]
    for length in range(len(whole) + 1):
        file.write_bytes(whole[:length])
        aside.write_bytes(b"")
        kept = ROWS[: sum(end <= length for end in ends[1:])]
        store = Store(file.parent)
        assert list(store) == kept
        store.add(ROWS[2])
        assert list(store) == list(Store(file.parent)) == [*kept, ROWS[2]]
        torn = b"" if length in ends else whole[:length].rpartition(b"\n")[2]
        assert aside.read_bytes().strip() == torn


@pytest.mark.filterwarnings("error")
def test_a_write_cut_at_any_byte_makes_no_row_where_a_score_comes_last(file, monkeypatch):
    rows = [replace(row, scores={"GD (min)": 0.125}) for row in ROWS]
    Store(file.parent).extend(rows[:2])
    whole, append = file.read_bytes(), store_module._append
    for length in range(len(whole.splitlines()[-1]) + 2):

        def killed(path, data, length=length):
            append(path, data[:length])
            raise KeyboardInterrupt

        file.write_bytes(whole)
        with monkeypatch.context() as patch:
            patch.setattr(store_module, "_append", killed)
            with pytest.raises(KeyboardInterrupt):
                Store(file.parent).add(rows[2])
        store = Store(file.parent)
        assert list(store) == rows[:2]
        store.add(rows[2])
        assert list(store) == list(Store(file.parent)) == rows


@pytest.mark.parametrize("metric", ["igd", "GD (min)"])
def test_only_what_is_new_in_a_file_is_read(tmp_path, monkeypatch, metric):
    rows = [Row(SETUP, seed, 9, {metric: 0.5}) for seed in range(60)]
    Store(tmp_path).extend(rows[:50])
    one, other, sizes, read = Store(tmp_path), Store(tmp_path), [], store_module.RunFile
    monkeypatch.setattr(store_module, "RunFile", lambda p, d: sizes.append(len(d)) or read(p, d))
    for row in rows[50:]:
        (one if row.seed % 2 else other).add(row)
    assert list(one) == rows
    assert max(sizes) < 500
    path = tmp_path / "MP-MMEA.csv"
    path.write_text(path.read_text().replace("0.5", "0.25"))  # it grows, but not at its end
    one.refresh()
    assert {row.scores[metric] for row in one} == {0.25}


def test_two_writers_do_not_store_a_run_twice(tmp_path):
    a, b = Store(tmp_path), Store(tmp_path)
    assert [a.add(ROWS[0]), b.add(ROWS[0]), b.add(ROWS[1])] == [True, False, True]
    assert len((tmp_path / "MP-MMEA.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1,oops\n", "line 4 of .*MP-MMEA.csv: it has 2 cells under 19 headings"),
        ("my note", "line 4 of .*: it has 1 cells"),
        ("1,A,P,2,3,,4,250.000,1,,0.5,,,,,,,1,0123456789ab\n", "max_evaluations is '250.000'"),
        ("1,A,P,2,3,,4,9,1,,1.234.567,,,,,,,1,0123456789ab\n", "igdx is '1.234.567'"),
        ("1,A,P,2,3,,4,9,1,,0,5,,,,,,,1,0123456789ab\n", "20 cells under 19"),
        ("1,\xe9,P,2,3,,4,9,1,,0.5,,,,,,,1,0123456789ab\n", "not UTF-8"),
    ],
)
def test_a_damaged_line_is_named_and_kept(file, line, cause):
    file.write_bytes(before := file.read_bytes() + line.encode("cp1252"))
    with pytest.warns(UserWarning, match=cause):
        Store(file.parent).add(ROWS[2])
    assert file.read_bytes().startswith(before)
    with warnings.catch_warnings(action="ignore"):
        assert list(Store(file.parent)) == ROWS


def test_both_sides_of_a_merge_conflict_are_read(file):
    header, one, two = file.read_text().splitlines(keepends=True)
    file.write_text(f"<<<<<<< HEAD\n{header}{one}=======\n{header}{two}>>>>>>> theirs\n")
    with pytest.warns(UserWarning, match="MP-MMEA.csv has a merge conflict at line 1"):
        assert list(Store(file.parent)) == ROWS[:2]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text + "2,more,columns\n", "line 4: it has format 2, so upgrade"),
        (without("seed"), "line 1: the column seed is missing"),
        (without("N"), "line 2: the column N is missing"),
        (lambda text: text.replace("igdx_true", "igd"), "two columns are headed igd"),
        (lambda text: text.partition("\n")[2], "line 1: the header is missing"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused(file, edit, cause):
    file.write_text(edit(file.read_text()), newline="")
    with pytest.raises(mr.InputError, match=cause):
        Store(file.parent)


def test_other_files_are_left_alone(file):
    notes = file.with_name("notes.csv")
    notes.write_text("algorithm,problem,seed,igd\nA,P,1,0.5")
    store = Store(file.parent)
    assert list(store) == ROWS[:2]
    with pytest.raises(OSError, match="not a file of runs"):
        store.add(replace(ROWS[0], setup=SETUP._replace(algorithm="notes")))
    assert notes.read_text() == "algorithm,problem,seed,igd\nA,P,1,0.5"


def test_settings_stay_apart_when_their_column_is_lost_and_comes_back(tmp_path):
    setups = [Experiment.of("LMMODE", INSTANCE, cr=cr).setup for cr in (0.9, 0.5, 0.1)]
    Store(tmp_path).extend(Row(s, k, 0, {"igd": 1}) for k, s in enumerate(setups[:2]))
    file = tmp_path / "LMMODE.csv"
    file.write_text(without("settings")(file.read_text()), newline="")
    Store(tmp_path).add(Row(setups[2], 2, 0, {"igd": 1}))
    assert [list(Store(tmp_path).runs(setup)) for setup in setups] == [[0], [1], [2]]


def test_format_1_opens():
    """`stores/format1` must never change: it stands for what users have on disk."""
    ours, imported = Store(STORES / "format1")
    assert ours.setup == SETUP._replace(revision=1, digest="1f587d2b4b00")
    assert (ours.seed, ours.evaluations, ours.scores["igdx"]) == (1, 250_202, 0.28592090409164683)
    assert (imported.setup.algorithm, imported.setup.origin) == ("=mine", "CSV file a, b.csv")
    assert imported.scores == {"hv": 0.5}


def test_the_runs_that_release_5bc21fa_stored_are_reused():
    """That release wrote `stores/5bc21fa`, which must never change."""
    store, small = Store(STORES / "5bc21fa"), Instance("SMMOP1", 30, 4, 40, 1200)
    own = [f"{STORES / '5bc21fa' / 'mine.py'}:{name}" for name in ("Sampler", "dense", "safe")]
    cells = [Experiment.of(name, small) for name in (*own, "MASR-MMEA-safe", "MP-MMEA")]
    cells.append(Experiment.of("MO_Ring_PSO_SCD", small, **STATED["MO_Ring_PSO_SCD"]))
    found = [row for cell in cells for row in store.runs(cell.setup).values()]
    assert len({(row.setup, row.seed) for row in found}) == len(found) == 12
    assert len(list(store)) == 17
    assert not store.runs(Experiment.of("MO_Ring_PSO_SCD", small).setup)


@pytest.mark.filterwarnings("error")
def test_every_shipped_line_is_a_run():
    lines = sum(len(f.read_bytes().splitlines()) - 1 for f in shipped_folder().glob("*.csv"))
    assert len(list(Store(shipped_folder()))) == lines


def test_a_new_setting_leaves_stored_runs_usable(file, monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Later(mr.MPMMEA):
        __module__, __qualname__, name = mr.MPMMEA.__module__, "Later", "MP-MMEA"
        patience: int = 3

    monkeypatch.setattr(f"{Later.__module__}.Later", Later, raising=False)
    store = Store(file.parent)
    store.add(replace(ROWS[2], setup=Experiment(Later(), INSTANCE).setup))
    assert (
        list(store.runs(Experiment(Later(), INSTANCE).setup))
        == list(store.runs(SETUP))
        == [1, 2, 3]
    )
    assert not store.runs(Experiment(Later(patience=4), INSTANCE).setup)


def test_a_new_metric_leaves_stored_runs_usable(tmp_path, monkeypatch):
    shutil.copytree(STORES / "format1", tmp_path, dirs_exist_ok=True)
    before = list(Store(tmp_path))
    monkeypatch.setitem(registry.METRICS, "spacing", registry.METRICS["igd"])
    Store(tmp_path).add(row := replace(ROWS[1], scores={"igdx": 1.5, "spacing": 0.25}))
    assert list(Store(tmp_path)) == [before[0], row, before[1]]
    jobs = [
        Job(Experiment.of("MP-MMEA", INSTANCE), seed, final_metric="spacing") for seed in (1, 2)
    ]
    assert [is_stored(job, Store(tmp_path)) for job in jobs] == [False, True]
    lines = csv.reader((tmp_path / "MP-MMEA.csv").read_text().splitlines())
    assert [line[19:] for line in lines] == [["spacing"], [""], ["0.25"]]


def test_a_changed_default_in_other_code_is_another_setup(tmp_path):
    def cell(default):
        @dataclass(frozen=True, kw_only=True)
        class Elsewhere(mr.MPMMEA):
            step: float = default

        return Experiment(Elsewhere(), INSTANCE)

    store = Store(tmp_path)
    store.add(replace(ROWS[0], setup=cell(0.1).setup))
    assert [len(store.runs(cell(step).setup)) for step in (0.1, 0.2)] == [1, 0]


def test_every_setting_and_the_revision_decide_reuse(tmp_path, monkeypatch):
    changes = {"problem": "SMMOP2", "dim": 101, "sets": 5, "pop_size": 9, "max_evaluations": 7}
    changes |= {"target": 1.6, "objectives": 3, "source": "0123"}
    cells = [Experiment.of("MASR-MMEA", replace(INSTANCE, **{k: v})) for k, v in changes.items()]
    cells += [
        Experiment.of("MASR-MMEA", INSTANCE, **s)
        for s in ({"ridge": 2e-6}, {"pairing": "none"}, {})
    ]
    store = Store(tmp_path)
    store.extend(Row(cell.setup, seed, 0) for seed, cell in enumerate(cells))
    assert [list(store.runs(cell.setup)) for cell in cells] == [[k] for k in range(len(cells))]
    assert store.runs(Experiment.of("MASR-MMEA", INSTANCE, rate="0.8").setup)
    monkeypatch.setattr(mr.MASRMMEA, "revision", 99)
    assert not store.runs(Experiment.of("MASR-MMEA", INSTANCE).setup)


def test_a_trace_is_kept_beside_its_row_and_gains_metrics(tmp_path):
    fronts = [np.empty((0, 2)), np.array([[1.0, 2], [2, 1]])]
    for name in ("igd", "hv"):
        Store(tmp_path).add(replace(ROWS[0], trace=Trace([5, 9], fronts, {name: [2.0, 1.0]})))
    store = Store(tmp_path)
    trace = store.trace(ROWS[0])
    assert (trace.evaluations, trace.scores) == ([5, 9], {"igd": [2, 1], "hv": [2, 1]})
    assert [front.tolist() for front in trace.fronts] == [[], [[1, 2], [2, 1]]]
    assert store.trace(ROWS[1]) is None


@pytest.mark.filterwarnings("error")
def test_a_trace_damaged_anywhere_is_named_and_done_without(tmp_path):
    row = replace(ROWS[0], trace=Trace([5, 9], [np.ones((9, 2)), np.eye(2)], {"hv": [2.0, 1.0]}))
    Store(tmp_path).add(row)
    (path,) = (tmp_path / "traces").iterdir()
    whole, unfit, named = path.read_bytes(), io.BytesIO(), 0
    np.savez(unfit, format=1, evaluations=[5], sizes=[3], objs=np.eye(2))
    flipped = (whole[:k] + bytes([whole[k] ^ 85]) + whole[k + 1 :] for k in range(0, len(whole), 7))
    for data in (b"", b"text", unfit.getvalue(), *flipped, whole[:99]):
        path.write_bytes(data)
        with warnings.catch_warnings(record=True, action="always") as told:
            trace = Store(tmp_path).trace(row)
        assert trace.evaluations == [5, 9] if trace else path.name in str(told[0].message)
        named += trace is None
    assert named > 50
    Store(tmp_path).add(row)
    assert Store(tmp_path).trace(row).scores == {"hv": [2, 1]}


@given(st.text(" \t\n\xa0\u2003\u200b\ufeff'\"=#,;-é", max_size=4), st.sampled_from(["", "beam"]))
def test_a_run_is_found_under_any_name(tmp_path_factory, around, core):
    class Named(mr.MPMMEA):
        name = around + core + around

    problem = mr.Problem.from_function(abs, lower=0, upper=1, dim=2, name=Named.name or " ")
    if not Named.name.strip():
        with pytest.raises(mr.InputError, match="blank name"):
            own_instance(problem)
        return
    cell, folder = Experiment(Named(), own_instance(problem)), tmp_path_factory.mktemp("named")
    Store(folder).add(row := Row(cell.setup, 1, 9))
    assert Store(folder).runs(cell.setup) == {1: row}
    assert cell.instance.problem == cell.setup.problem


@pytest.mark.parametrize("metric", ["igd", "GD (min)"])
def test_a_block_of_zero_bytes_invents_no_run(tmp_path, metric):
    rows = [Row(SETUP, seed, 9, {metric: seed + 0.125}) for seed in range(11, 15)]
    Store(tmp_path).extend(rows)
    path = tmp_path / "MP-MMEA.csv"
    whole = path.read_bytes()
    header, line, *_ = map(len, whole.splitlines(keepends=True))
    for start in range(header, header + line):
        for length in (1, line, 2 * line - (start - header) - 1):
            path.write_bytes(whole[:start] + bytes(length) + whole[start + length :])
            with pytest.warns(UserWarning, match="zero bytes|damaged line"):
                found = list(Store(tmp_path))
            assert rows[-1] in found
            assert all(row in rows for row in found)
    path.write_bytes(bytes(header + 9) + whole[header + 9 :])
    with pytest.raises(mr.InputError, match="the header is missing"):
        Store(tmp_path)
