"""The auditor itself: it finds planted faults and no others, and says only what it can show."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from masr_repro.experiments.instances import Instance, Printed
from masr_repro.experiments.store import Store, shipped_folder
from masr_repro.experiments.tables import statistics
from masr_repro.paper.audit import causes as rules
from masr_repro.paper.audit.causes import UNEXPLAINED, causes
from masr_repro.paper.audit.claims import answers
from masr_repro.paper.audit.evidence import Evidence, shares
from masr_repro.paper.audit.findings import findings_of
from masr_repro.paper.audit.inconsistencies import exchanges, inconsistencies
from masr_repro.paper.audit.pages import as_markdown
from masr_repro.paper.audit.verdicts import Judgement, Summary
from masr_repro.paper.campaign.evidence import stated_swarm, trials
from masr_repro.paper.published import Paper, PaperTable

LEVELS = {"Ant": 4.0, "Bee": 2.0, "Cat": 1.05, "Own": 1.0}
ROW = Instance.of("SMMOP2", 200, 6)


def made_up(paper, values, sample=lambda cell, metric: []):
    """Evidence whose runs come from two functions."""
    evidence = Evidence(paper, lambda part: Store(shipped_folder() / "absent"))
    evidence.values, evidence.sample = values, sample
    return evidence


def draws(name, row, who):
    random = np.random.default_rng([who, ord(name[0]), int(row.problem[-1]), row.dim, row.sets])
    return (LEVELS[name] * row.dim / 100 * row.sets**0.2 * random.lognormal(0, 0.1, 30)).tolist()


@cache
def true_cell(table, row, name):
    values = draws(name, row, 1)
    sign = "" if name == "Own" else statistics.sign("igdx", values, draws("Own", row, 1))
    return Printed(table, "igdx", row, name, *Summary.of(values)[:2], sign)


def audited(*faults):
    """Print two tables from honest runs, let faults change the cells, and run everything again."""
    tables = {}
    for table, sets in (("1", 4), ("2", 6)):
        rows = [Instance.of(f"SMMOP{n}", dim, sets) for dim in (100, 200) for n in (1, 2, 3, 4)]
        cells = {(row, name): true_cell(table, row, name) for row in rows for name in LEVELS}
        for fault in faults:
            cells = {place: fault(cell) for place, cell in cells.items()}
        tables[table] = PaperTable(table, "igdx", tuple(rows), tuple(LEVELS), cells)
    evidence = made_up(Paper(tables=tables), lambda name, row, metric: draws(name, row, 2))
    misses = {(p.instance, p.algorithm): cause.name for p, cause in causes(evidence).items()}
    signs = [
        (c.printed.instance, c.printed.algorithm)
        for c in evidence.cells
        if c.sign_verdict == "reversed"
    ]
    return misses, signs, inconsistencies(evidence.paper)


def exchange(where):
    def fault(cell):
        other = {"Ant": "Bee", "Bee": "Ant"}.get(cell.algorithm)
        if other and where(cell.instance):
            return replace(true_cell(cell.table, cell.instance, other), algorithm=cell.algorithm)
        return cell

    return fault


def change(row, name, **fields):
    return lambda c: replace(c, **fields) if (c.instance, c.algorithm) == (row, name) else c


def test_an_honest_paper_passes():
    assert audited() == ({}, [], {})


def test_planted_faults_are_found_and_no_others():
    shifted, signed = Instance.of("SMMOP3", 100, 4), Instance.of("SMMOP4", 100, 6)
    misses, signs, flaws = audited(
        exchange(lambda row: (row.dim, row.sets) == (200, 6)),
        change(shifted, "Cat", mean=1.3 * true_cell("1", shifted, "Cat").mean),
        change(signed, "Bee", sign="+"),
    )
    rows = [Instance.of(f"SMMOP{n}", 200, 6) for n in (1, 2, 3, 4)]
    exchanged = {(row, name): "exchanged columns" for row in rows for name in ("Ant", "Bee")}
    assert misses == exchanged | {(shifted, "Cat"): UNEXPLAINED}
    assert signs == [(signed, "Bee")]
    assert list(flaws) == ["exchanged columns", "signs that contradict their means"]
    [columns], [sign] = flaws.values()
    assert columns.startswith("Ant and Bee change places between Tables 1 and 2 at D = 200:")
    assert sign.startswith(f"Table 2 marks Bee on {signed} with +")


def test_one_exchanged_pair_is_found_by_the_runs_alone():
    expected = {(ROW, "Ant"): "two cells exchanged", (ROW, "Bee"): "two cells exchanged"}
    assert audited(exchange(ROW.__eq__)) == (expected, [], {})


def test_only_the_table_that_our_runs_contradict_has_the_exchange():
    row = Instance.of("SMMOP2", 200, 4)
    misses, _, _ = audited(
        exchange(lambda each: (each.dim, each.sets) == (200, 6)),
        change(row, "Ant", mean=3 * true_cell("1", row, "Ant").mean / 2),
        change(row, "Bee", mean=true_cell("1", row, "Ant").mean),
    )
    assert misses[ROW, "Ant"] == "exchanged columns"
    assert misses[row, "Ant"] == UNEXPLAINED  # although our runs fit the cell beside it


def test_a_cell_that_merely_resembles_its_neighbour_is_no_exchange():
    copied = change(ROW, "Ant", mean=true_cell("2", ROW, "Bee").mean)
    assert audited(copied)[0] == {(ROW, "Ant"): UNEXPLAINED}


def test_the_papers_inconsistencies_count_once_each():
    paper = Paper.published()
    assert [(*e.tables, e.dim) for e in exchanges(paper)] == [
        ("1", "2", 200),
        ("1", "2", 500),
        ("2", "3", 500),
    ]
    found = inconsistencies(paper)
    assert [len(cases) for cases in found.values()] == [1, 2, 1, 3, 2, 1, 5]
    cases = [case for each in found.values() for case in each]
    assert sum("DN-NSGA-II" in case for case in cases) == 1
    assert [case.split("'")[0] for case in cases if "footer" in case] == [
        "Table 5",
        "Table A7",
        "Table A8",
    ]
    for words in ("identical deviations", "SMMOP5 (D = 500, np = 8)", "on CN2", "CD3 11,055"):
        assert any(words in case for case in cases)


def around(mean, runs=6):
    return (mean * np.linspace(0.999, 1.001, runs)).tolist()


def faithful(changed=lambda printed: printed.mean, sample=lambda cell, metric: [], table=None):
    """Evidence in which our runs give the printed means, unless they are changed."""
    paper = Paper.published()
    if table:
        paper = Paper(tables={table: paper.tables[table]})
    printed = {(c.algorithm, c.instance, c.metric): c for c in reversed(paper.cells())}

    def values(name, row, metric):
        cell = printed.get((name, row, metric.removesuffix("_true")))
        return around(changed(cell), 4) if cell else []

    return made_up(paper, values, sample)


@pytest.mark.parametrize("trial", trials(), ids=lambda trial: trial.name)
def test_a_cause_goes_with_its_runs(trial):
    place, tried = next(iter(trial.experiments.items()))
    cell = next(c for c in Paper.published().cells() if (c.algorithm, c.instance) == place)

    def cause_with(runs):
        evidence = faithful(
            lambda printed: printed.mean * (0.3 if printed == cell else 1),
            lambda asked, metric: (
                runs if (asked.setup, metric) == (tried.setup, cell.metric) else []
            ),
            cell.table,
        )
        finding = findings_of(evidence, ("causes",))["causes"]
        return causes(evidence)[cell].name, trial.name in [row[0] for row in finding.blocks[1].rows]

    assert cause_with(around(cell.mean)) == (trial.name, True)
    for runs in ([], around(cell.mean * 1.5), [cell.mean / 100, cell.mean * 9]):
        assert cause_with(runs) == (UNEXPLAINED, False)


def test_few_runs_explain_only_a_gap_that_the_published_scatter_allows():
    cell = Paper.published().cells()[0]
    for deviations, expected in ((1, "too few runs to tell"), (3, UNEXPLAINED)):
        mean = cell.mean + deviations * cell.std
        evidence = faithful(lambda printed, mean=mean: mean if printed == cell else printed.mean)
        assert causes(evidence)[cell].name == expected


def test_a_miss_may_fit_another_tables_result_for_the_same_experiment():
    tables = Paper.published().tables
    first, fifth = (tables[name].cells[tables["1"].instances[0], "MASR-MMEA"] for name in "15")
    assert causes(faithful())[fifth].name == "tables that disagree"
    neither = faithful(lambda printed: printed.mean * (5 if printed == first else 1))
    assert {causes(neither)[cell].name for cell in (first, fifth)} == {UNEXPLAINED}


@pytest.mark.parametrize("cell_by_cell", [False, True])
def test_a_trial_that_spoils_a_neighbour_counts_only_cell_by_cell(monkeypatch, cell_by_cell):
    [trial] = [each for each in trials() if each.name == "a smaller budget"]
    monkeypatch.setattr(rules, "trials", lambda: [replace(trial, cell_by_cell=cell_by_cell)])
    table = Paper.published().tables["7"]
    cell, neighbour = (table.cells[row, "HHC-MMEA"] for row in table.instances[:2])
    runs = {
        trial.experiments[each.algorithm, each.instance].setup: around(each.mean * scale)
        for each, scale in ((cell, 1), (neighbour, 0.5))
    }
    evidence = faithful(
        lambda printed: printed.mean * (0.3 if printed == cell else 1),
        lambda asked, metric: runs.get(asked.setup, []),
    )
    assert causes(evidence)[cell].name == (trial.name if cell_by_cell else UNEXPLAINED)


def test_an_exchange_has_to_fit_both_columns():
    [trial] = [each for each in trials() if each.name.startswith("exchanged columns +")]
    row = trial.rows[0]
    cell, other = (Paper.published().tables["7"].cells[row, name] for name in trial.columns)

    def cause_with(others_mean):
        runs = {
            trial.experiments[cell.algorithm, row].setup: around(cell.mean),
            trial.experiments[other.algorithm, row].setup: around(others_mean),
        }
        evidence = faithful(
            lambda printed: printed.mean * (0.3 if printed == cell else 1),
            lambda asked, metric: runs.get(asked.setup, []),
        )
        return causes(evidence)[cell]

    assert cause_with(other.mean).exchanged_with == other.algorithm
    assert cause_with(other.mean / 2).name == UNEXPLAINED


def test_the_swarms_finding_needs_runs_with_both_parameters():
    cell = next(c for c in Paper.published().cells() if c.algorithm == "MO_Ring_PSO_SCD")

    def headline(platemo, stated):
        def sample(asked, metric):
            if (asked.instance, metric) != (cell.instance, cell.metric):
                return []
            return stated if asked.setup == stated_swarm(cell.instance).setup else platemo

        found = findings_of(faithful(sample=sample), ("swarm",))
        return found["swarm"].headline if found else None

    right, wrong = around(cell.mean), around(cell.mean / 2)
    assert headline(right, wrong).startswith("The paper prints 96 cells")
    assert "1 with PlatEMO's parameters, and none with those" in headline(right, wrong)
    assert "none with PlatEMO's parameters, and 1 with those" in headline(wrong, right)
    assert (headline(right, []), headline([], wrong)) == (None, None)


@pytest.mark.parametrize(
    ("usual", "moved", "claim"),
    [(0.5, 3, "lead depends on"), (0.5, 0.6, "lead survives"), (0.5, 1, None), (2, 3, None)],
)
def test_the_claim_on_the_optimum_follows_the_numbers(usual, moved, claim):
    def sample(cell, metric):
        own = usual if cell.instance.target == np.pi / 3 else moved
        return around(own if cell.algorithm.name == "MASR-MMEA" else 1)

    headline = findings_of(faithful(sample=sample), ("optimum",))["optimum"].headline
    assert claim in headline if claim else "lead" not in headline
    assert f"{usual:.4f} times (95% interval" in headline


def answer(words, level):
    """Return the answer to a claim, where each algorithm scores its level on every row."""
    evidence = made_up(
        Paper.published(),
        lambda name, row, metric: [level(name, row) * x for x in (0.98, 0.99, 1, 1.01, 1.02)],
    )
    [found] = [each for claim, each in answers(evidence).items() if words in claim.text]
    return found


@pytest.mark.parametrize(
    ("small", "large", "verdict", "figure"),
    [
        (1.5, 1.5, "holds", "IGDX is 50% worse without it"),
        (0.5, 4, "holds in part", "IGDX is 100% worse without it, but better at some sizes"),
        (1, 1, "does not hold", "IGDX is 0% worse without it, which is within chance"),
        (0.5, 0.5, "does not hold", "IGDX is 50% better without it"),
    ],
)
def test_the_claim_on_a_component_follows_the_numbers(small, large, verdict, figure):
    def level(name, row):
        return (small if row.dim == 100 else large) if name == "MASR-MMEA-3" else 1

    assert answer("MLP", level) == (verdict, figure)


@pytest.mark.parametrize(
    ("strongest", "others", "verdict", "figure"),
    [
        (2, 4, "holds", "50% better than MSKEA"),
        (0.8, 4, "holds in part", "25% worse than MSKEA"),
        (0.5, 0.8, "does not hold", "100% worse than MSKEA"),
    ],
)
def test_the_claim_on_the_rivals_follows_the_numbers(strongest, others, verdict, figure):
    levels = {"MASR-MMEA": 1, "MSKEA": strongest}
    found = answer("outperforms", lambda name, row: levels.get(name, others))
    assert (found.verdict, found.figure.split(",")[0]) == (verdict, figure)


@pytest.mark.parametrize(
    ("hhc", "mp", "verdict", "wins"),
    [
        (0.5, 0.5, "holds", "10"),
        (0.8, 0.5, "holds in part", "none"),
        (0.9, 0.9, "does not hold", "none"),
    ],
)
def test_the_claim_on_real_problems_follows_the_numbers(hhc, mp, verdict, wins):
    levels = {"HHC-MMEA": hhc, "MP-MMEA": mp}
    found = answer("real-world", lambda name, row: levels.get(name, 0.8))
    assert found.verdict == verdict
    assert found.figure.endswith(f"HHC-MMEA, its nearest rival, on {wins} of 10 problems")


def test_a_claim_rests_on_the_rows_that_have_runs():
    def values(name, row, metric):
        if name.startswith("MASR-MMEA"):
            is_run = name == "MASR-MMEA" and (row.dim, row.sets) == (100, 4)
            return around(1, 3) if is_run else []
        return around(2)

    evidence = made_up(Paper.published(), values)
    verdicts = {claim.finding: each.verdict for claim, each in answers(evidence).items()}
    assert verdicts["lead"] == "holds"
    assert verdicts["ablations"] == verdicts["real_world"] == "not tested"
    headline = findings_of(evidence, ["lead"])["lead"].headline
    assert headline.endswith("(SMMOP1-8 at D = 100 with np = 4; 3 to 6 runs a cell.)")
    assert "74 cells of MASR-MMEA," in shares(evidence).notes[0]


def test_the_shares_count_an_experiment_once_and_name_what_they_leave_out():
    evidence = faithful()
    values = evidence.values
    evidence.values = lambda name, *cell: [] if name == "CMMOGA_DLF" else values(name, *cell)
    table = shares(evidence)
    # Of the method's 120 benchmark cells, Table 3 repeats 16 and Table 5 repeats 24.
    assert [row[:3] for row in table.rows[1:]] == [
        ["Our MASR-MMEA", "80 of 80 (100%)", "10 of 10 (100%)"],
        ["Its ablations", "72 of 72 (100%)", "none printed"],
    ]
    assert "leave out 48 cells of CMMOGA_DLF" in table.notes[0]
    weak = [cell for cell in evidence.distinct if cell.values and cell.weakness and not cell.missed]
    assert sum(row[3] for row in table.rows) == len(weak)


def test_holms_correction_removes_signs_of_few_runs():
    headline = findings_of(faithful(), ("signs",))["signs"].headline
    assert re.search(r"; 0 of our [1-9]\d+ significant", headline)  # 4 against 4 gives p = 0.029


def test_false_alarms_are_counted():
    def headline(values):
        evidence = made_up(Paper.published(), lambda *cell: values)
        return findings_of(evidence, ("self_test",))["self_test"].headline

    assert headline([1.0] * 4).count("(0.0%)") == 2
    assert "deviates in 758 (100.0%)." in headline([1.0, 3.0] * 2)


def test_the_self_test_shows_that_the_rule_for_hv_discriminates():
    evidence = made_up(Paper.published(), lambda *cell: around(0.9, 10))
    hv = findings_of(evidence, ("self_test",))["self_test"].blocks[-1]
    assert [row[:4] for row in hv.rows] == [
        [0, "30 of 30 (100%)", "0 of 30 (0%)", "0 of 30 (0%)"],
        [0.005, "0 of 30 (0%)", "30 of 30 (100%)", "0 of 30 (0%)"],
        [0.01, "0 of 30 (0%)", "30 of 30 (100%)", "0 of 30 (0%)"],
        [0.025, "0 of 30 (0%)", "0 of 30 (0%)", "30 of 30 (100%)"],
    ]


def test_the_method_and_its_rivals_are_judged_by_one_rule():
    evidence = made_up(Paper.published(), lambda *cell: [])
    evidence.judged = {
        cell: Judgement(replace(cell, std=0), around(1.5 * cell.mean), [])
        for cell in evidence.paper.cells()
    }
    headline = findings_of(evidence, ("method",))["method"].headline
    assert "reproduces 0 of 120 benchmark cells" in headline
    assert "factor of 2 (for HV, 0.02) are 120 of 130" in headline


def test_a_dense_point_dominates_the_sparse_set_on_two_problems():
    table = findings_of(faithful(), ("dense_point",))["dense_point"].blocks[-1]
    expected = ["0.00125", "0.50000, 0.50000", "0.49972, 0.49972"]
    assert [row[:4] for row in table.rows] == [["SMMOP2", *expected], ["SMMOP3", *expected]]


def test_the_cells_that_beat_the_optimum():
    finding = findings_of(faithful(), ("reference_set",))["reference_set"]
    assert "14 experiments" in finding.headline
    assert "0.149 at D = 100, 0.211 at D = 200 and 0.334 at D = 500" in finding.headline


@pytest.mark.parametrize("runs", [0, 1, 2])
def test_scant_evidence_gives_fewer_findings_and_no_nonsense(runs):
    evidence = made_up(Paper.published(), lambda *_: around(1, runs), lambda *_: around(1, runs))
    findings = findings_of(evidence)
    assert not re.search(r"\b(nan|inf|None)\b", as_markdown(evidence, findings))
    for finding in findings.values():
        assert re.search(r"\(.*(D = .*runs? (a cell|needed)|no runs)\.\)$", finding.headline)
    if runs < 2:
        tested = [claim for claim, each in answers(evidence).items() if each[0] != "not tested"]
        assert [claim.rests_on_reading for claim in tested] == [False]
    if not runs:
        assert list(findings) == ["reference_set", "dense_point", "inconsistencies"]
