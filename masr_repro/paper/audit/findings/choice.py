"""The chosen reading of MASR-MMEA beside its nearest rivals, on the fitting cells."""

from ....experiments.instances import Printed
from ....experiments.runs.jobs import Experiment
from ....experiments.tables.document import Basis, Block, Finding, Table, figure, span
from ....experiments.tables.statistics import geometric_mean
from ...campaign.studies import (
    CHOSEN,
    DEPARTURES_ONE,
    DEPARTURES_TWO,
    FIRST_SEED,
    Study,
    reading_studies,
)
from ...published import RUNS
from ..evidence import Evidence
from ..intervals import Summary

_SECTIONS = {
    "stage one": ("Stage one, on the ablation `-3`, which has no stage two of its own.", "5"),
    "wide": ("The same at D = 500.", "5"),
    "stage two": ("Stage two, on the ablation `-1`, which lacks Algorithms 2, 5 and 6.", "5"),
    "whole": ("The whole method, for which the paper also prints IGD.", "14"),
    "binary": ("The binary problems, by HV.", "7"),
}


def finding(evidence: Evidence) -> Finding | None:
    """Set each variant's means against the published ones."""
    blocks: list[Block] = []
    for name, study in reading_studies().items():
        text, tables = _SECTIONS[name]
        if table := _against_paper(evidence, study, tables):
            blocks += [text, table]
    if not blocks:
        return None
    headline = (
        "Our reading was chosen on the odd-numbered SMMOPs with four Pareto sets, with seeds that "
        "the tables do not use."
    )
    text = (
        "Each row changes the chosen reading as it says; [the method](../docs/method.md) explains "
        "the settings. A row marked † contradicts the text or takes a given parameter's effect "
        f"away, and could not be chosen. Cells are mean IGDX over seeds from {FIRST_SEED}. "
        "*Misfit* is the geometric mean of the factor between our mean and the published one, so "
        "1 is a perfect fit. A mean of so few runs hangs on whether one of them misses a set."
    )
    return Finding("The chosen reading and its rivals", Basis.READING, headline, [text, *blocks])


def _ours(evidence: Evidence, cell: Experiment, metric: str) -> Summary:
    """Summarise the studies' runs alone: the tables' seeds take no part in a choice."""
    return Summary.of([row.scores[metric] for row in evidence.studies.runs(cell.setup).values()])


def _pairs(
    evidence: Evidence, cells: list[Experiment], table: str
) -> list[tuple[Summary, Printed]]:
    paper = evidence.paper.tables[table]
    return [
        (_ours(evidence, cell, paper.metric), paper.cells[cell.instance, cell.algorithm.name])
        for cell in cells
    ]


def _against_paper(evidence: Evidence, study: Study, tables: str) -> Table | None:
    """Show the means that the first of some tables prints, and the misfit against each."""
    rows: list[list[object]] = []
    for label, cells in study.variants.items():
        pairs = [_pairs(evidence, cells, table) for table in tables]
        if all(ours.runs for ours, _ in pairs[0]):
            misfits = [
                geometric_mean([max(a.mean / b.mean, b.mean / a.mean) for a, b in each])
                for each in pairs
            ]
            figures = map(figure, [*(ours.mean for ours, _ in pairs[0]), *misfits])
            mark = " †" if label in DEPARTURES_ONE + DEPARTURES_TWO else ""
            rows.append([label + mark, span(ours.runs for ours, _ in pairs[0]), *figures])
    if not rows:
        return None
    printed = [cell for _, cell in _pairs(evidence, study.variants[CHOSEN], tables[0])]
    published = ["published", RUNS, *(figure(cell.mean) for cell in printed), *("" for _ in tables)]
    header = ["Reading", "Runs", *(cell.instance.problem for cell in printed)]
    header += [f"{evidence.paper.tables[table].metric.upper()} misfit" for table in tables]
    return Table(header, [published, *rows])
