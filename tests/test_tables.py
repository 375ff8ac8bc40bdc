"""Statistics, tables, imports and comparisons."""

import csv
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import masr_repro as mr
from masr_repro.experiments.runs.runner import Tally
from masr_repro.experiments.store import Store, shipped_folder
from masr_repro.experiments.store.rows import Row
from masr_repro.paper import spot_check
from masr_repro.registry import ALGORITHMS

ONE_CELL = "table 1 --algorithms MP-MMEA --problems SMMOP1 --dims 100"


def table(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_table1_has_every_row_from_real_runs(cli, tmp_path):
    status, out, _ = cli("table 1 --no-check")
    cells = table(tmp_path / "results" / "table1.csv")
    assert (status, len(cells)) == (0, 24 * 9)
    assert all(int(c["runs"]) >= 3 for c in cells if c["algorithm"] in ("MP-MMEA", "HHC-MMEA"))
    assert sum(cell["best"] == "1" for cell in cells) == 24
    assert "CMMOGA_DLF was not run" in out
    assert "paper 3.4262e-1 (2.28e-1) -" in out


@pytest.mark.parametrize("width", [40, 80, 300])
def test_a_table_leads_with_the_answer_and_cuts_no_number(cli, tmp_path, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    lines = cli("table 1 --no-check --dims 100").out.splitlines()
    assert width * 0.8 < max(map(len, lines)) <= width
    assert lines[2].split()[:3] == ["Algorithm", "runs", "reproduced"]
    assert [lines[4].split()[0], *lines[5].split()[:3]] == ["MASR-MMEA", "MP-MMEA", "30", "8"]
    page = (tmp_path / "results" / "table1.md").read_text("utf-8")
    numbers = (sorted(re.findall(r"\d\.\d+e[+-]\d+", text)) for text in (page, "\n".join(lines)))
    assert next(numbers) == next(numbers) != []


def test_list_fits_and_explains_settings(cli):
    out = cli("list").out
    assert max(map(len, out.splitlines())) <= 80
    assert all(name in out for name in [*ALGORITHMS, "cr=0.9", "SMMOP8", "sets_found"])
    assert "cr=0.9  (from 0 to 1)\n      The crossover rate" in cli("list lmmode").out


def test_the_check_reports_a_match_and_a_drift(cli, tmp_path, oracle):
    oracle.require_same_maths()
    assert "Recomputed 1 of them as a check; 1 matched." in cli(ONE_CELL).out
    row = next(
        r
        for r in Store(shipped_folder())
        if r.setup[:4] == ("MP-MMEA", "SMMOP1", 2, 100) and (r.setup.sets, r.seed) == (4, 1)
    )
    Store(tmp_path / "s").add(replace(row, scores=row.scores | {"igdx": 7.0}))
    status, out, _ = cli(f"{ONE_CELL} --store s")
    assert status == 0
    assert "differs, with igdx 0.285921 here and 7 stored" in out


@pytest.mark.parametrize(
    ("score", "told"),
    [
        (0.3, ["1 are as expected here", "this is macOS on arm64", "within the 0.109 to 0.83"]),
        (3.0, ["0 are as expected here", "OUTSIDE the 0.109 to 0.83"]),
    ],
)
def test_the_check_away_from_glibc_judges_by_the_spread(cli, monkeypatch, score, told):
    def drifted(jobs, resources):
        return Tally([Row(job.experiment.setup, job.seed, 0, {"igdx": score}) for job in jobs])

    monkeypatch.setattr(spot_check, "execute", drifted)
    here = SimpleNamespace(
        libc_ver=lambda: ("", ""), machine=lambda: "arm64", system=lambda: "Darwin"
    )
    monkeypatch.setattr(spot_check, "platform", here)
    out = " ".join(cli(ONE_CELL).out.split())
    assert all(text in out for text in [*told, "agree to 9 digits on a fixed sample"])
    monkeypatch.setattr(spot_check, "igd", lambda *arrays: mr.igd(*arrays) * (1 + 1e-6))
    assert "scores WRONGLY on SMMOP1" in cli(ONE_CELL).out


def test_runs_reuses_and_fresh_does_not(cli, refused, tmp_path):
    before = {file: file.read_bytes() for file in shipped_folder().glob("MP-MMEA.csv")}
    assert "Reused 2 stored runs. Computed 0" in cli(f"{ONE_CELL} --runs 2").out
    assert "Reused nothing. Computed 1" in cli(f"{ONE_CELL} --runs 1 --fresh").out
    assert len(list(Store(tmp_path / "results" / "runs"))) == 1
    assert "leaves the shipped runs alone" in refused(
        f"{ONE_CELL} --fresh --store", shipped_folder()
    )
    assert all(file.read_bytes() == content for file, content in before.items())


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("table 9", "Unknown table"),
        ("table 1 --dims 300", "The rows have 100, 200, 500"),
        ("table 1 --problems CN1", "no row with CN1"),
        ("table 1 --algorithms MASR-MMEA-1", "Unknown column"),
        ("table 1 --with Nothing", "Unknown algorithm"),
        ("table 6 --with Scout", "has no column for an algorithm"),
        ("table 7 --algorithms MP-MMEA --metric igdx", "have no igdx"),
        ("table 1 --runs 0", "--runs"),
        ("table 1 --out file/below", "Cannot write in"),
        ("table 1 --store file", "is a file"),
        ("compare", "has no runs"),
        ("compare MP-MEA", "Did you mean MP-MMEA"),
        ("compare MP-MMEA --metric speed", "Unknown metric"),
        ("compare LMMODE --problems SMMOP1 --sets 11 --runs 1", "do not fit"),
    ],
)
def test_bad_requests_are_refused(refused, tmp_path, command, cause):
    (tmp_path / "file").write_text("a,b\n")
    assert cause in refused(command)


NASTY = "=1+1 <b>|_x_ \\input{f} & 5% #$^~ [red]é中"


@pytest.fixture
def nasty(cli, tmp_path):
    (tmp_path / "a.csv").write_text("problem,igd\n[x]*,0.5\n")
    cli("import a.csv --as", NASTY)
    assert NASTY in cli("compare").out
    return tmp_path / "results"


def test_names_stay_text(nasty):
    assert table(nasty / "comparison.csv")[0]["algorithm"] == f"'{NASTY}"
    assert r"&lt;b&gt;\|\_x\_ \\input" in (nasty / "comparison.md").read_text("utf-8")
    assert r"\textbackslash{}input\{f\} \& 5\%" in (nasty / "comparison.tex").read_text("utf-8")


def test_table5_says_in_every_format_what_is_left_out(cli, tmp_path):
    texts = [cli("table 5 --no-check --dims 100").out, mr.table(5, dims=100)._repr_html_()]
    texts += [path.read_text("utf-8") for path in (tmp_path / "results").glob("table5*")]
    assert len(texts) == 8
    for text in (" ".join(text.split()) for text in texts):
        assert "MASR-MMEA-1 leaves out the dual-strategy genetic operator" in text
        assert "MASR-MMEA-2 leaves out the affinity-based elite strategy" in text
        assert "MASR-MMEA-3 leaves out the environmental selection" in text


def test_the_latex_is_a_float_that_states_the_runs_once(cli):
    few = {"algorithms": "MP-MMEA,SparseEA", "problems": "SMMOP1"}
    text = mr.table(1, **few, dims=100, runs=5).to_latex("t.tex", caption="50% & more", label="t:1")
    assert text == Path("t.tex").read_text("utf-8")
    assert r"\caption{50\% \& more (D = 100, np = 4). Mean (standard deviation) of 5 runs.}" in text
    assert r"\label{t:1}" in text
    assert not re.search(r"n=\d|document|paper \d", text)
    Path("a.csv").write_text("problem,D,np,seed,igdx\nSMMOP1,100,4,1,7\nSMMOP1,100,4,2,9\n")
    cli("import a.csv --as Few")
    text = mr.table(1, **few, dims=100, with_="Few").to_latex()
    assert r"of 30 runs, or as marked: $^{\mathrm{a}}$2." in text
    assert r"8.0000e+0 (1.41e+0)$^{\mathrm{a}}$" in text
    with pytest.raises(mr.InputError, match="A label has"):
        mr.table(1, **few).to_latex(label="a}b")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("layout", ["onecolumn", "twocolumn"])
def test_the_latex_fits_a_manuscript(cli, nasty, layout):
    cli("table 1 --no-check")
    lines = (f"A{a},P{p},{a + p}\n" for a in range(12) for p in range(30))
    Path("wide.csv").write_text("algorithm,problem,igd\n" + "".join(lines))
    cli("import wide.csv --store wide")
    assert mr.compare(store="wide").to_latex(nasty / "wide.tex", label="w").count("table*") == 8
    (nasty / "paper.tex").write_text(
        rf"\documentclass[{layout}]{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}"
        r"Text.\input{comparison}\input{table1}\input{wide}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(
        command, cwd=nasty, capture_output=True, check=True, stdin=subprocess.DEVNULL
    )
    assert not re.search(b"Overfull|too large", done.stdout)
