"""The paper's claims, each with a test that any runs can be put to."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...core.wording import capital, counted, listing
from ...experiments.instances import Instance
from ...experiments.tables import statistics
from ..published import Paper
from .evidence import Evidence
from .verdicts import Factor, Summary, factor

HOLDS = "holds"
IN_PART = "holds in part"
FAILS = "does not hold"
NOT_TESTED = "not tested"
#: How the tests below decide, in words.
RULE = (
    "On SMMOP, a claim holds if MASR-MMEA is clearly ahead of each opponent over all rows, and "
    "clearly behind at no size. *Clearly* means that the 95% interval of the ratio of their scores "
    "excludes 1. It holds in part if only some of the lead is there. On the real-world problems, "
    "it has to win the paper's rank-sum test against each rival on most problems, or in part more "
    "often than it loses."
)
#: Each ablation, and the component that it lacks.
COMPONENTS = {
    "MASR-MMEA-1": "the dual-strategy genetic operator",
    "MASR-MMEA-2": "the affinity-based elite strategy",
    "MASR-MMEA-3": "the MLP-guided environmental selection",
}

#: Gives an algorithm's scores on an instance, by a metric. `Evidence.values` is one.
Runs = Callable[[str, Instance, str], Sequence[float]]


class Answer(NamedTuple):
    """A verdict on a claim, and the figure behind it."""

    verdict: str
    figure: str


class Claim(NamedTuple):
    """What the paper claims, how that is tested, and the finding that has the evidence."""

    text: str
    test: Callable[[Paper, Runs], Answer]
    finding: str
    rests_on_reading: bool = True


_NO_RUNS = Answer(NOT_TESTED, "too few runs are stored")


class Lead(NamedTuple):
    """The method's score as a multiple of an opponent's. Below 1 the method is ahead."""

    overall: Factor
    by_size: dict[str, Factor]

    @property
    def behind_at(self) -> list[str]:
        """The sizes at which the method is clearly behind."""
        return [size for size, ratio in self.by_size.items() if ratio.side > 0]

    @property
    def verdict(self) -> str:
        """Whether the method is ahead."""
        if self.overall.side < 0:
            return IN_PART if self.behind_at else HOLDS
        ahead_somewhere = any(ratio.side < 0 for ratio in self.by_size.values())
        return IN_PART if self.overall.side == 0 and ahead_somewhere else FAILS


def lead_over(
    opponent: str, method: str, rows: Sequence[Instance], metric: str, runs: Runs
) -> Lead | None:
    """Compare the method with an opponent, on the rows in which both have two runs or more."""
    pairs: dict[str, list[tuple[Summary, Summary]]] = {}
    for row in sorted(rows, key=lambda row: (row.sets, row.dim)):
        pair = Summary.of(runs(method, row, metric)), Summary.of(runs(opponent, row, metric))
        pairs.setdefault(f"D = {row.dim}, np = {row.sets}", []).append(pair)
    overall = factor(pair for group in pairs.values() for pair in group)
    if overall is None:
        return None
    by_size = {size: factor(group) for size, group in pairs.items()}
    return Lead(overall, {size: ratio for size, ratio in by_size.items() if ratio})


def benchmark_rows(paper: Paper) -> dict[str, list[Instance]]:
    """Return each rival, with the rows on which the paper compares it by IGDX."""
    rows: dict[str, list[Instance]] = {}
    for cell in paper.cells():
        if cell.metric == "igdx" and paper.is_rival(cell.algorithm) and cell not in paper.repeats:
            rows.setdefault(cell.algorithm, []).append(cell.instance)
    return rows


def leads_over_rivals(paper: Paper, runs: Runs, metric: str) -> dict[str, Lead]:
    """Return the method's lead over each rival that has runs, the nearest rival first."""
    leads = {}
    for rival, rows in benchmark_rows(paper).items():
        lead = lead_over(rival, paper.method, rows, metric, runs)
        if lead:
            leads[rival] = lead
    return dict(sorted(leads.items(), key=lambda item: -item[1].overall.value))


def beats_rivals(paper: Paper, runs: Runs, metric: str = "igdx") -> Answer:
    """Test the method's lead on the rows of Tables 1-3."""
    leads = leads_over_rivals(paper, runs, metric)
    if not leads:
        return _NO_RUNS
    nearest, lead = next(iter(leads.items()))
    figure = (
        f"{_difference(lead.overall.value)} than {nearest}, the best of the {len(leads)} rivals run"
    )
    behind = [rival for rival, each in leads.items() if each.behind_at]
    if behind and lead.overall.value < 1:
        figure += f", but behind {'it' if behind == [nearest] else listing(behind)} at some sizes"
    return Answer(_together([each.verdict for each in leads.values()]), figure)


def component_helps(paper: Paper, runs: Runs, ablation: str) -> Answer:
    """Test the method's lead over one ablation, on the rows of Table 5."""
    lead = lead_over(ablation, paper.method, paper.tables["5"].instances, "igdx", runs)
    if lead is None:
        return _NO_RUNS
    figure = f"IGDX is {_difference(1 / lead.overall.value)} without it"
    if lead.overall.side == 0:
        figure += ", which is within chance"
    elif lead.verdict == IN_PART:
        figure += ", but better at some sizes"
    return Answer(lead.verdict, figure)


def real_world_signs(paper: Paper, runs: Runs) -> dict[str, dict[Instance, str]]:
    """Return each rival's rank-sum signs in Table 7. A "-" is a win for the method."""
    table = paper.tables["7"]
    signs: dict[str, dict[Instance, str]] = {}
    for rival in table.algorithms[:-1]:
        for row in table.instances:
            theirs = runs(rival, row, table.metric)
            ours = runs(paper.method, row, table.metric)
            if statistics.can_differ(len(theirs), len(ours)):
                signs.setdefault(rival, {})[row] = statistics.sign(table.metric, theirs, ours)
    return signs


def wins_real_problems(paper: Paper, runs: Runs) -> Answer:
    """Test the method's lead in Table 7, by ranks, since one collapsed run can sink a mean."""
    counts = {
        rival: Counter(signs.values()) for rival, signs in real_world_signs(paper, runs).items()
    }
    if not counts:
        return _NO_RUNS

    def verdict(signs: Counter[str]) -> str:
        if 2 * signs["-"] > signs.total():
            return HOLDS
        return IN_PART if signs["-"] > signs["+"] else FAILS

    nearest = min(counts, key=lambda rival: counts[rival]["-"] / counts[rival].total())
    wins = counts[nearest]["-"] or "none"
    figure = (
        f"significantly better than {nearest}, its nearest rival, on {wins} of "
        f"{counted(counts[nearest].total(), 'problem')}"
    )
    return Answer(_together([verdict(each) for each in counts.values()]), figure)


@cache
def score_of_optimum(instance: Instance) -> float:
    """Return the IGDX of the true Pareto sets, which run parallel to the reference sets."""
    problem = instance.build()
    pairs = zip(problem.pareto_sets(), problem.reference_sets(), strict=True)
    return float(np.mean([np.linalg.norm(true.fixed - used.fixed) for true, used in pairs]))


def score_measures_optimum(paper: Paper, runs: Runs) -> Answer:
    """Test whether the true Pareto sets have an IGDX of 0. It takes no runs."""
    row = paper.tables["1"].instances[0]
    score = score_of_optimum(row)
    if score == 0:
        return Answer(HOLDS, "the Pareto sets score 0")
    figure = f"in PlatEMO, the Pareto sets themselves score {score:.3f} at D = {row.dim}, not 0"
    return Answer(FAILS, figure)


def converges_faster(paper: Paper, runs: Runs) -> Answer:
    """Leave the speed of convergence open: a stored run has only its final scores."""
    return Answer(NOT_TESTED, "we store only the final scores")


CLAIMS = (
    Claim("MASR-MMEA outperforms its rivals on SMMOP, by IGDX", beats_rivals, "lead"),
    Claim(
        "IGDX measures the distance to the Pareto sets",
        score_measures_optimum,
        "reference_set",
        rests_on_reading=False,
    ),
    Claim(
        "MASR-MMEA comes nearest to the true Pareto sets",
        partial(beats_rivals, metric="igdx_true"),
        "true_sets",
    ),
    *(
        Claim(
            f"{capital(component)} helps", partial(component_helps, ablation=ablation), "ablations"
        )
        for ablation, component in COMPONENTS.items()
    ),
    Claim("MASR-MMEA wins on real-world problems, by HV", wins_real_problems, "real_world"),
    Claim("MASR-MMEA converges faster than its rivals", converges_faster, finding=""),
)


def answers(evidence: Evidence) -> dict[Claim, Answer]:
    """Put each claim to the runs of the tables."""
    return {claim: claim.test(evidence.paper, evidence.values) for claim in CLAIMS}


def _together(verdicts: Sequence[str]) -> str:
    """Return the verdict against several opponents."""
    return verdicts[0] if len(set(verdicts)) == 1 else IN_PART


def _difference(ratio: float) -> str:
    """Put a ratio of two distances in words.

    >>> _difference(0.52), _difference(1.46)
    ('48% better', '46% worse')
    """
    return f"{abs(ratio - 1):.0%} {'better' if ratio < 1 else 'worse'}"
