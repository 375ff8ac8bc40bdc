"""The audit's verdicts and command, and that what is committed follows from the committed runs."""

import csv
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest

from masr_repro import audit_paper
from masr_repro.experiments.runs.jobs import paper_experiment
from masr_repro.experiments.store import Store, shipped_folder
from masr_repro.paper.audit.causes import UNDECIDED, UNEXPLAINED
from masr_repro.paper.audit.cells import regressions
from masr_repro.paper.audit.claims import CLAIMS
from masr_repro.paper.audit.verdicts import Judgement, Summary, factor, judge
from masr_repro.paper.published import paper_tables, printed_cells, without_collapsed
from masr_repro.paper.spot_check import against_shipped

TABLES = shipped_folder().parent
CELL = replace(printed_cells()[0], mean=1.0, std=0.01, sign="-")


@pytest.mark.parametrize(
    ("printed", "values", "verdict", "weakness"),
    [
        ({}, [1.029] * 5, "reproduced", ""),
        ({}, [1.031] * 5, "close", "borderline"),
        ({}, [1.04] * 5, "close", ""),
        ({}, [1.0, 1.1, 1.2, 1.1, 1.05], "reproduced", ""),
        ({}, [0.5], "close", "few runs"),
        ({}, [0.5, 0.5, 1, 1.5, 1.5], "reproduced", "few runs"),
        ({}, [0.1, 0.1, 0.1, 0.1, 9], "reproduced", "our scatter"),
        ({}, [8, 9, 10, 11, 12], "deviates", ""),
        ({"std": 1.0}, [3.0, 9.0] * 15, "deviates", ""),
        ({"std": 0.5}, [1.5, 1.501, 1.499] * 2, "close", "few runs"),
        ({}, [1.08, 1.1, 1.15, 1.2, 1.22], "reproduced", "borderline"),
        ({"std": 1.0}, [1.0] * 30, "reproduced", "published scatter"),
        ({}, [2.01] * 5, "deviates", ""),
        ({"metric": "hv"}, [0.9] * 5, "deviates", ""),
        ({"metric": "hv", "mean": 0.9, "std": 1e-4}, [0.9029] * 5, "reproduced", ""),
        ({"metric": "hv", "mean": 0.9, "std": 1e-4}, [0.9031] * 5, "close", ""),
        ({"metric": "hv", "mean": 0.9, "std": 1e-4}, [0.921] * 5, "deviates", ""),
        ({}, [], "not run", ""),
    ],
)
def test_verdicts(printed, values, verdict, weakness):
    cell = Judgement(replace(CELL, **printed), values, [])
    assert (cell.verdict, cell.weakness) == (verdict, weakness)


def test_a_true_match_is_missed_no_more_often_with_few_runs():
    """A limit of three standard errors would miss about 3% of these."""
    random = np.random.default_rng(1)

    def sample(deviation, runs):
        return Summary.of(random.normal(1, deviation, runs).tolist())

    verdicts = [judge("igdx", sample(0.1, 30), sample(0.2, 5)) for _ in range(2000)]
    assert verdicts.count("reproduced") >= 0.993 * len(verdicts)


def test_the_interval_and_the_sign():
    values = [1, 2, 3, 4]
    assert Judgement(CELL, values, []).interval == pytest.approx((0.4457, 4.5543), abs=1e-4)
    controls = [[0.1, 0.2, 0.3, 0.4], [5, 6, 7, 8], values, [0.1, 0.2]]
    verdicts = [Judgement(CELL, values, control).sign_verdict for control in controls]
    assert verdicts == ["holds", "reversed", "not shown", "too few runs"]


def test_a_factors_interval_holds_the_truth_19_times_in_20():
    random = np.random.default_rng(1)

    def sample(level, runs):
        return Summary.of((level * random.lognormal(0, 0.3, runs)).tolist())

    found = [factor((sample(2 * n, 3), sample(n, 10)) for n in (1, 2, 3, 4)) for _ in range(600)]
    assert 0.93 < np.mean([each.low < 2 < each.high for each in found]) < 0.98
    assert factor([(sample(1, 1), sample(1, 10))]) is None


def test_the_first_audit_csv_is_still_read(tmp_path):
    (tmp_path / "audit.csv").write_text(
        "format,table,problem,D,np,algorithm,metric,published_mean,published_std,runs,mean,std,"
        "ratio,interval_low,interval_high,verdict,weak,reason,published_sign,sign,sign_verdict\n"
        "1,1,SMMOP1,100,4,MP-MMEA,igdx,0.34262,0.228,30,0.31,0.09,0.9,0.27,0.34,close,0,,-,-,holds\n"
    )
    cells = [Judgement(CELL, [mean] * 5, []) for mean in (1.0, 1.5, 3.0)]
    assert len(regressions(cells, tmp_path / "audit.csv")) == 1
    first, now = (
        next(csv.reader((f / "audit.csv").read_text("utf-8").splitlines()))
        for f in (tmp_path, TABLES / "csv")
    )
    assert now[: len(first)] == first


def test_a_few_cells_come_with_their_cause_and_command(cli, tmp_path):
    status, out, _ = cli("audit --algorithms dn_nsga_ii --problems smmop1 --dims 200")
    assert (status, re.findall(r"^Table (\d)", out, re.MULTILINE)) == (0, ["1", "2", "4"])
    assert re.search(r"Published: 9.287 .* Ours: +5.3.* Verdict: +Close", out, re.S)
    assert re.search(r"Rule: +The means differ by 3.9.* Cause: +Exchanged", out, re.S)
    assert max(map(len, out.splitlines())) <= 80
    assert not list(tmp_path.iterdir())


def test_the_printed_command_recomputes_the_cell(cli, tmp_path, oracle):
    out = cli("audit --algorithms SparseEA --problems SMMOP1 --dims 100").out
    words = shlex.split(re.search(r"masr-repro (.*?--fresh)", out, re.S)[1].replace("\\\n", ""))
    words[words.index("--runs") + 1] = "1"
    status, out, _ = cli("", *words, "--jobs", 1)
    assert status == 0
    [row] = Store(tmp_path / "results" / "runs")
    assert row.setup == paper_experiment("SparseEA", paper_tables()["1"].instances[0]).setup
    assert "Yours equal ours in 0 of 1" in against_shipped([replace(row, scores={"igdx": 9})])[0]
    assert against_shipped([replace(row, seed=999)]) == []
    oracle.require_same_maths()
    assert "Yours equal ours in 1 of 1" in " ".join(out.split())


@pytest.mark.parametrize("options", ["--dims 500", "--finding rivals", "--finding causes"])
def test_the_terminal_fits_80_columns(cli, options):
    status, out, _ = cli(f"audit {options}")
    assert (status, "-----" in out) == (0, True)
    assert max(map(len, out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--algorithms MP-MEA", "Did you mean MP-MMEA?"),
        ("--dims 300", "300"),
        ("--algorithms LMMODE --problems CN1", "all the filters"),
        ("--finding rival", "Did you mean rivals?"),
        ("--finding rivals --dims 100", "covers all cells"),
    ],
)
def test_bad_filters_are_refused(refused, options, words):
    assert words in refused(f"audit {options}")


def test_check_fails_when_a_verdict_gets_worse(cli, tmp_path):
    assert cli("audit --check").status == 0
    setup = paper_experiment("MP-MMEA", paper_tables()["1"].instances[0]).setup
    store = Store(tmp_path / "s")
    for row in Store(shipped_folder()).runs(setup).values():
        store.add(replace(row, scores=row.scores | {"igdx": 50.0}))
    status, out, _ = cli("audit --check --store s")
    assert status == 1
    assert "Table 1, MP-MMEA on SMMOP1 (D = 100, np = 4): was 'reproduced', is 'deviates'" in out


def without_pictures(path):
    """A picture's bytes depend on Matplotlib's version."""
    return re.sub(rb'base64,[^"]*', b"", path.read_bytes())


@pytest.mark.parametrize(
    "command",
    [
        *(f"table {name} --no-check" for name in [*"1234567", "appendix"]),
        "audit",
        "readings --no-runs",
    ],
)
def test_committed_files_follow_from_the_committed_runs(cli, tmp_path, paper_problem, command):
    for name in ("CN1", "CD1", "CD3", "IS1") if "6" in command else ():
        paper_problem(name)
    assert cli(command).status == 0
    written = [path for path in (tmp_path / "results").iterdir() if path.is_file()]
    assert written
    committed = {
        p.name: p for p in TABLES.glob("**/*.*") if "runs" not in p.relative_to(TABLES).parts
    }
    stale = [p.name for p in written if without_pictures(p) != without_pictures(committed[p.name])]
    assert not stale, "run `nox -s publish`"
    assert not (tmp_path / "results" / "runs").exists()


def test_a_figure_repeats_the_median_run(cli, tmp_path, monkeypatch, oracle):
    from masr_repro.paper import figures

    oracle.require_same_maths()
    drawn, draw = [], figures._populations
    monkeypatch.setitem(figures.FIGURES, "5", figures.Panels(("MP-MMEA", "CMMOGA_DLF"), (1,)))
    monkeypatch.setitem(figures.FIGURES, "6", figures.FIGURES["5"]._replace(convergence=True))
    monkeypatch.setattr(
        figures, "_populations", lambda *given: drawn.append(given[1]) or draw(*given)
    )
    assert cli("figures --only 5,6 --jobs 1").status == 0
    setup = paper_experiment("MP-MMEA", paper_tables()["1"].instances[0]).setup
    scores = sorted(row.scores["igdx"] for row in Store(shipped_folder()).runs(setup).values())
    assert drawn[0]["MP-MMEA", 1].curve[-1, 1] == pytest.approx(scores[(len(scores) - 1) // 2])
    assert len(list((tmp_path / "results" / "figures").glob("*.png"))) == 2


def test_a_figures_legend_names_an_algorithm_once_whatever_its_runs():
    from masr_repro.paper import figures

    curve = np.array([[0, 2.0], [1000, 1.0]])
    runs = {("A", 1): 21, ("A", 2): 20, ("B", 1): 30, ("B", 2): 30}
    replays = {key: figures.Replay(count, curve, None, None) for key, count in runs.items()}
    (legend,) = figures._convergence(figures.Panels(("A", "B"), (1, 2)), replays).legends
    assert [text.get_text() for text in legend.texts][:-1] == ["A (n=20 to 21)", "B (n=30)"]


def test_the_readme_opens_with_the_audits_claims():
    readme = (TABLES.parent / "README.md").read_text("utf-8")
    claims = readme.split("<!-- claims -->")[1].split("<!-- end of claims -->")[0]
    article = (TABLES / "audit.md").read_text("utf-8")
    assert claims.replace("(tables/audit.md#", "(#").strip() in article.split("\n## ")[0]
    assert len(re.findall(r"^\|.*\(tables/audit.md#", claims, re.M)) == len(CLAIMS)


def test_the_article_is_short_and_its_links_arrive():
    article = (TABLES / "audit.md").read_text("utf-8")
    assert len(article.split()) < 5000
    headings = re.findall(r"^#+ (.*)", article, re.M)
    anchors = {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}
    assert set(re.findall(r"\]\(#(.*?)\)", article)) <= anchors


@pytest.mark.parametrize(
    ("hvs", "kept"),
    [
        ([0.09, 0.51, 0.96, 0.97, 0.97], [0.96, 0.97, 0.97]),
        ([0.09, 0.85], [0.85]),
        ([0.48, 0.52, 0.55], [0.48, 0.52, 0.55]),
        ([0.0, 0.0], [0.0, 0.0]),
        ([], []),
    ],
)
def test_a_run_has_collapsed_if_it_is_far_below_its_cell(hvs, kept):
    assert without_collapsed(hvs) == kept


def test_table_7_says_where_runs_collapse_and_columns_seem_exchanged(cli):
    out = " ".join(cli("table 7 --no-check").out.split())
    assert "sink the mean of HHC-MMEA on CN1 (2 of 30 runs; 0.925 without them), CN2 (3 of" in out
    assert "HHC-MMEA and MP-MMEA appear to be exchanged on CD1, CD2, CD3" in out
    out = cli("table 7 --no-check --problems CN1 --algorithms MP-MMEA").out
    assert ("collapse" in out, "exchanged" in out) == (False, False)


def test_at_most_three_of_the_rivals_real_world_cells_are_unexplained():
    cells = audit_paper(algorithms=["HHC-MMEA", "MP-MMEA"]).to_pandas().query("table == '7'")
    assert len(cells) == 20
    assert cells["cause"].isin([UNEXPLAINED, UNDECIDED]).sum() <= 3
