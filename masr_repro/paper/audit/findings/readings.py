"""Findings on our reading of MASR-MMEA: how it was chosen, and which claims depend on it."""

from typing import TYPE_CHECKING, NamedTuple

from ....core.wording import listing
from ....experiments.instances import Printed
from ....experiments.runs.jobs import Experiment
from ....experiments.tables.document import Basis, Block, Finding, Picture, Table, figure, span
from ....experiments.tables.statistics import LEVEL, geometric_mean
from ...campaign.readings import OPEN_POINTS, drawn_readings, drawn_studies
from ...campaign.studies import (
    ABLATIONS,
    CHOSEN,
    DEPARTURES_ONE,
    DEPARTURES_TWO,
    FIRST_SEED,
    TUNING_SMMOPS,
    Study,
    fitting_instances,
    reading_studies,
)
from ...published import RUNS
from ..claims import score_of_optimum
from ..evidence import Evidence, scope
from ..verdicts import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FULL, _RIVALS = ABLATIONS[0], ("MP-MMEA", "HHC-MMEA")
_COMPONENTS = ("the dual operator", "the affinity step", "the network's stage")
_FEWEST = 10  # readings from which a share says anything


class Outcome(NamedTuple):
    """What one reading gave. A claim holds where its ratio is below 1."""

    reading: dict[str, object]
    ratios: dict[str, float]
    misfit: float
    in_published_order: bool


def claims_under_readings(evidence: Evidence) -> Finding | None:
    """Count the readings under which each claim holds."""
    drawn = zip(drawn_readings(), drawn_studies().values(), strict=True)
    outcomes = [each for pair in drawn if (each := _outcome(evidence, *pair))]
    if len(outcomes) < _FEWEST:
        return None
    held = {claim: sum(o.ratios[claim] < 1 for o in outcomes) for claim in outcomes[0].ratios}
    total = len(outcomes)
    rows = [
        [claim, f"{count} of {total}", _percent(count, total), _decisive(outcomes, claim)]
        for claim, count in held.items()
    ]
    headline = (
        f"Of {total} readings of the paper's text drawn at random, {_FULL} beats "
        + listing(f"{rival} under {held[f'beats {rival}']}" for rival in _RIVALS)
        + "; measured against the true Pareto sets, under "
        + " and ".join(str(held[f"beats {rival}, true sets"]) for rival in _RIVALS)
        + f". {scope(fitting_instances(), [1])}"
    )
    method = (
        f"Each reading draws all {len(OPEN_POINTS)} [open points](../docs/method.md) "
        "independently, with equal chances. One choice, an untrained network, departs from the "
        "text. It runs once, with its own seed, on "
        f"{listing(TUNING_SMMOPS)} at D = 100, and so does each of its three ablations. Scores are "
        "geometric means of IGDX over those problems; a rival's is over its runs in Table 1. A "
        "component helps where the ablation without it scores worse. The last claim is tried on "
        "the problems for which Table 1 prints such a score. Single runs scatter, so a share near "
        "a half is what no effect at all would give. The last column names the open point that "
        "moves a claim's ratio most, where the Kruskal-Wallis test finds one after Bonferroni's "
        "correction."
    )
    header = ["Claim", "Holds under", "Share (95% interval)", "Depends most on"]
    caption = "Each dot is one reading. A claim holds to the left of the line."
    picture = Picture("readings", caption, lambda: _plot(outcomes))
    blocks = method, Table(header, rows), picture, _nearest(outcomes)
    return Finding("What depends on our reading", Basis.READING, headline, blocks)


def _outcome(evidence: Evidence, reading: dict[str, object], study: Study) -> Outcome | None:
    def runs(name: str, metric: str) -> list[float]:
        stored = (evidence.studies.runs(cell.setup) for cell in study.variants[name])
        return [
            each[study.first_seed].scores[metric] for each in stored if study.first_seed in each
        ]

    rows, tables = fitting_instances(), evidence.paper.tables
    if any(len(runs(name, "igdx")) < len(rows) for name in ABLATIONS):
        return None
    score = {name: geometric_mean(runs(name, "igdx")) for name in ABLATIONS}
    ratios = {}
    for metric, note in (("igdx", ""), ("igdx_true", ", true sets")):
        for rival in _RIVALS:
            theirs = [geometric_mean(evidence.values(rival, row, metric)) for row in rows]
            ratio = geometric_mean(runs(_FULL, metric)) / geometric_mean(theirs)
            ratios[f"beats {rival}{note}"] = ratio
    for component, ablation in zip(_COMPONENTS, ABLATIONS[1:], strict=True):
        ratios[f"{component} helps"] = score[_FULL] / score[ablation]
    ratios["IGDX below the true optimum's"] = geometric_mean(
        [
            ours / score_of_optimum(row)
            for row, ours in zip(rows, runs(_FULL, "igdx"), strict=True)
            if tables["1"].cells[row, _FULL].mean < score_of_optimum(row)
        ]
    )
    printed = {n: [tables["5"].cells[row, n].mean for row in rows] for n in ABLATIONS}
    pairs = [pair for n in ABLATIONS for pair in zip(runs(n, "igdx"), printed[n], strict=True)]
    misfit = geometric_mean([max(a / b, b / a) for a, b in pairs])
    order = sorted(ABLATIONS, key=lambda name: geometric_mean(printed[name]))
    return Outcome(reading, ratios, misfit, order == sorted(ABLATIONS, key=score.__getitem__))


def _percent(count: int, total: int) -> str:
    """Give a share with Wilson's interval."""
    from scipy.stats import binomtest

    low, high = binomtest(count, total).proportion_ci(method="wilson")
    return f"{count / total:.0%} ({low:.0%} to {high:.0%})"


def _decisive(outcomes: list[Outcome], claim: str) -> str:
    from scipy.stats import kruskal

    def by_value(point: str) -> dict[object, list[float]]:
        values = [v for v in OPEN_POINTS[point] if any(o.reading[point] == v for o in outcomes)]
        return {v: [o.ratios[claim] for o in outcomes if o.reading[point] == v] for v in values}

    groups = {point: each for point in OPEN_POINTS if len(each := by_value(point)) > 1}
    p, point = min((kruskal(*each.values()).pvalue, point) for point, each in groups.items())
    if not p * len(groups) < LEVEL:
        return "none clearly"
    return "; ".join(
        f"{point}={value}: {sum(ratio < 1 for ratio in each)} of {len(each)}"
        for value, each in groups[point].items()
    )


def _nearest(outcomes: list[Outcome]) -> str:
    ordered = [each for each in outcomes if each.in_published_order]
    text = (
        f"{len(ordered)} of the {len(outcomes)} readings rank the method and its ablations in the "
        "published order. Against the 16 cells of Table 5, the nearest reading of all has a "
        f"misfit of {figure(min(each.misfit for each in outcomes))}"
    )
    if ordered:
        text += f", and the nearest in that order one of {figure(min(o.misfit for o in ordered))}"
    return (
        f"{text}. Misfit is the geometric mean of the factor between a run and the published mean. "
        "These are single runs, without an interval, and took no part in our choice."
    )


def _plot(outcomes: list[Outcome]) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter

    drawing = Figure(figsize=(8, 4.6), layout="constrained")
    axes, claims, shares = drawing.subplots(), list(outcomes[0].ratios), []
    for line, claim in enumerate(claims):
        for holds, colour, marker in ((True, "#2166ac", "o"), (False, "#c0272d", "x")):
            shown = [(k, o.ratios[claim]) for k, o in enumerate(outcomes)]
            shown = [(k, ratio) for k, ratio in shown if (ratio < 1) == holds]
            heights = [line + 0.6 * (k / len(outcomes) - 0.5) for k, _ in shown]
            axes.scatter([r for _, r in shown], heights, 14, colour, marker=marker, alpha=0.75)
        shares.append(f"{sum(o.ratios[claim] < 1 for o in outcomes) / len(outcomes):.0%}")
    axes.axvline(1, color="#59616d", linewidth=1)
    axes.set(xscale="log", ylim=(len(claims) - 0.5, -0.5))
    axes.set_xlabel(f"{_FULL}'s score as a multiple of the other's (below 1 is better)")
    axes.set_yticks(range(len(claims)), claims)
    axes.secondary_yaxis("right").set_yticks(range(len(claims)), shares)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_title(f"The share of {len(outcomes)} readings under which each claim holds")
    return drawing


_SECTIONS = {
    "stage one": ("Stage one, on the ablation `-3`, which has no stage two of its own.", "5"),
    "wide": ("The same at D = 500.", "5"),
    "stage two": ("Stage two, on the ablation `-1`, which lacks Algorithms 2, 5 and 6.", "5"),
    "whole": ("The whole method, for which the paper also prints IGD.", "14"),
    "binary": ("The binary problems, by HV.", "7"),
}


def choice(evidence: Evidence) -> Finding | None:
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
