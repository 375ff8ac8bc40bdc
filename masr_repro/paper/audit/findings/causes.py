"""The causes of the cells that are not reproduced, and the trials behind them."""

from collections import Counter

from ....core.wording import counted, listing
from ....experiments.instances import Printed
from ....experiments.tables.document import Basis, Block, Finding, Table, figure
from ....experiments.tables.render import markdown_text
from ...campaign.evidence import Trial
from ..causes import UNEXPLAINED, causes, trial_runs
from ..evidence import Evidence
from ..intervals import Summary
from ..tally import grouped
from ..verdicts import Judgement, judge

_LISTED = 20


def finding(evidence: Evidence) -> Finding | None:
    """Group the misses by cause, and show each trial in full."""
    found = causes(evidence)
    missed = [evidence.judged[printed] for printed in found]
    if not missed:
        return None
    sides = grouped(missed, lambda cell: evidence.paper.is_rival(cell.printed.algorithm))
    headline = " ".join(
        _summary(whose, Counter(found[cell.printed].name for cell in sides[rival]))
        for rival, whose in ((True, "the rivals'"), (False, "the method's and its ablations'"))
        if rival in sides
    )
    left = [str(cell) for cell in sides.get(True, []) if found[cell.printed].name == UNEXPLAINED]
    groups = grouped(missed, lambda cell: found[cell.printed].name)
    rows = [
        [cause, algorithm, len(group), listing(cell.printed.table for cell in group)]
        for cause in sorted(groups, key=lambda name: (name == UNEXPLAINED, -len(groups[name])))
        for algorithm, group in grouped(groups[cause], lambda c: c.printed.algorithm).items()
    ]
    blocks: list[Block] = [
        "A cause is a second comparison in which the cell is reproduced. It shows what would "
        "account for the printed number, and does not prove what the authors did. The table "
        f"includes {evidence.paper.method}, whose misses may come from our reading. For a cell's "
        "own evidence, choose it in `audit.html`, or name it with the filters of "
        "`masr-repro audit`.",
        Table(["Cause", "Algorithm", "Cells", "Tables"], rows, keys=2),
    ]
    if 0 < len(left) <= _LISTED:
        blocks += ["These cells of the rivals are not explained:", [*map(markdown_text, left)]]
    for trial, samples in trial_runs(evidence):
        blocks += _trial(evidence, trial, samples)
    return Finding("Why cells are not reproduced", Basis.RUNS, headline, blocks)


def _summary(whose: str, counts: Counter[str]) -> str:
    total, left = counts.total(), counts.pop(UNEXPLAINED, 0)
    known = listing(f"{name} ({count})" for name, count in counts.most_common())
    return (
        f"Among {whose} {counted(total, 'cell')} that we do not reproduce, "
        + (f"the evidence points to {known}, and " if counts else "")
        + f"{left or 'none'} {'is' if left < 2 else 'are'} not explained."
    )


def _trial(evidence: Evidence, trial: Trial, samples: dict[Printed, Summary]) -> list[Block]:
    """Show every cell that was tried, whether or not the guess fits it."""
    rows = []
    for printed, sample in samples.items():
        cell = evidence.judged[printed]
        both = (_judged(cell, each) for each in (cell.ours, sample))
        place = printed.table, printed.instance.problem, printed.algorithm
        rows.append([*place, figure(printed.mean), *both])
    text = (
        f"**A trial: {trial.name}.** After seeing these cells, we ran them again with "
        f"{trial.change}. It counts as a cause in a column only if it fits all its cells there."
    )
    header = ["Table", "Problem", "Algorithm", "Published", "As stated", "In the trial"]
    return [text, Table(header, rows, keys=3)] if rows else []


def _judged(cell: Judgement, sample: Summary) -> str:
    verdict = judge(cell.printed.metric, cell.published, sample)
    return f"{figure(sample.mean)}, n={sample.runs}, {verdict}" if sample.runs else verdict
