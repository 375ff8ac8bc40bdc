"""The finding on AC-MMEA and MMEA-ARM, from made-up runs whose standing is known."""

from types import SimpleNamespace

from masr_repro.paper.audit.findings.comparisons import over_left_out
from masr_repro.paper.published import Paper

PAPER = Paper.published()


def evidence(multiples, runs=(0.99, 1, 1.01)):
    """Give each algorithm and metric a multiple of the row's published MASR-MMEA figure."""

    def values(name, row, metric):
        printed = PAPER.tables["1"].cells[row, PAPER.method].mean
        multiple = multiples.get((name, metric))
        return [printed * multiple * each for each in runs] if multiple else []

    return SimpleNamespace(paper=PAPER, values=values)


MULTIPLES = {
    ("MASR-MMEA", "igdx"): 3,
    ("MASR-MMEA", "igdx_true"): 5,
    ("AC-MMEA", "igdx"): 4,
    ("AC-MMEA", "igdx_true"): 5,
    ("MMEA-ARM", "igdx"): 2,
    ("MMEA-ARM", "igdx_true"): 1,
}


def test_the_words_follow_the_numbers():
    found = over_left_out(evidence(MULTIPLES))
    assert found.headline.split(" (")[0].endswith(
        "as published MASR-MMEA leads AC-MMEA and MMEA-ARM; in our runs it leads AC-MMEA but "
        "trails MMEA-ARM; in our runs against the true Pareto sets it cannot be told from AC-MMEA "
        "but trails MMEA-ARM."
    )
    rows = found.blocks[1].rows
    assert [round(row[2].value, 6) for row in rows] == [0.25, 0.5, 0.75, 1.5, 1, 5]
    assert [row[3] for row in rows[2:4]] == ["24 of 24", "0 of 24"]


def test_only_what_has_runs_is_claimed():
    assert over_left_out(evidence(MULTIPLES, runs=[1])) is None
    found = over_left_out(evidence({("MMEA-ARM", "igdx"): 0.5}))
    assert "Table 1, as published MASR-MMEA trails MMEA-ARM. (SMMOP1-8" in found.headline
