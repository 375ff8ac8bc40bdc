"""Findings on the audit itself: how firm its verdicts are, and how often its rule errs."""

from collections import Counter

from ....core.wording import counted
from ...document import Basis, Block, Finding, Table, share, span
from ...published import RUNS, shortfall
from ..evidence import Evidence, grouped, scope_of
from ..verdicts import (
    VERDICTS,
    WEAKNESSES,
    Judgement,
    Summary,
    judge,
    standard_error,
    tolerance,
)

_SIZES = {"2 to 4": range(2, 5), "5 to 9": range(5, 10), "10 or more": range(10, 10**9)}
_SHIFT = 1.5
_HV_LOSSES = (0, 0.005, 0.01, 0.025)


def weak_verdicts(evidence: Evidence) -> Finding | None:
    """Count the weak verdicts by what makes them weak."""
    ran = [cell for cell in evidence.distinct if cell.values]
    if not ran:
        return None
    weak = [cell for cell in ran if cell.weakness]
    headline = f"We call {share((bool(cell.weakness) for cell in ran), 'verdicts')} weak."
    if weak:
        headline += (
            f" Of those, {sum(not cell.missed for cell in weak)} are passes, and "
            f"{sum(cell.weakness == 'few runs' for cell in weak)} would be firm with the paper's "
            f"{RUNS} runs."
        )
    narrow = sum(map(_passes_by_freedom_alone, ran))
    headline += (
        " A fixed limit of 3 standard errors, which ignores how few the runs are, would turn "
        f"{counted(narrow, 'verdict')} from a pass into a miss. {scope_of(ran)}"
    )
    rows = []
    for table, cells in grouped(ran, lambda cell: cell.printed.table).items():
        counts = Counter(cell.weakness for cell in cells)
        runs = span(cell.ours.runs for cell in cells)
        rows.append([table, len(cells), *(counts[each] for each in WEAKNESSES), runs])
    text = (
        f"*Few runs*: with {RUNS} runs of the same scatter, the verdict would not be weak. *Our "
        "scatter*: it still would. *Published scatter*: the paper's own deviation is so wide that "
        "no number of our runs would do. *Borderline*: the gap is near the limit."
    )
    header = ["Table", "Verdicts", *map(str.capitalize, WEAKNESSES), "Runs a cell"]
    return Finding("How firm the verdicts are", Basis.RUNS, headline, [text, Table(header, rows)])


def _passes_by_freedom_alone(cell: Judgement) -> bool:
    """Tell whether a cell passes only because Welch's t allows more than 3 standard errors."""
    error, _ = standard_error(cell.published, cell.ours)
    allowance = max(3 * error, tolerance(cell.printed.metric, cell.printed.mean))
    return not cell.missed and cell.gap > allowance


def self_test(evidence: Evidence) -> Finding | None:
    """Let every other run of a cell stand for the paper, and judge the rest against it."""
    cells = [cell for cell in evidence.distinct if len(cell.values) > 3]
    if not cells:
        return None
    halves = [
        (cell.printed.metric, Summary.of(cell.values[0::2]), Summary.of(cell.values[1::2]))
        for cell in cells
    ]
    rows = []
    for label, sizes in _SIZES.items():
        group = [(metric, paper, ours) for metric, paper, ours in halves if ours.runs in sizes]
        same = [judge(*each) for each in group]
        shifted = [judge(metric, paper, _worse(metric, ours)) for metric, paper, ours in group]
        if group:
            alarms = [share(each == wrong for each in same) for wrong in ("close", "deviates")]
            rows.append([label, *alarms, share(each == "reproduced" for each in shifted)])
    counts = Counter(judge(*each) for each in halves)
    close, deviates = counts["close"], counts["deviates"]
    unnoticed = share(judge(m, paper, _worse(m, ours)) == "reproduced" for m, paper, ours in halves)
    headline = (
        "Judging half of our own runs against the other half, the audit wrongly calls a true "
        f"match close in {close} of {len(halves)} cells ({close / len(halves):.1%}), and says "
        f"that it deviates in {deviates} ({deviates / len(halves):.1%}). With one half made "
        f"{_SHIFT - 1:.0%} worse, {unnoticed} still pass. {scope_of(cells)}"
    )
    passes = f"Off by {_SHIFT - 1:.0%}, but passes"
    blocks: list[Block] = [
        "Both halves come from one program, so every verdict but *reproduced* is a false alarm. "
        f"The last column shows the opposite error: one half is multiplied by {_SHIFT} (for HV, "
        "1 − HV is), and still passes.",
        Table(["Runs in a half", "Called close", "Said to deviate", passes], rows),
    ]
    volumes = [(paper, ours) for metric, paper, ours in halves if metric == "hv"]
    if volumes:
        blocks += [
            "HV varies little between algorithms, so its rule must notice small gaps. Here one "
            "half of each cell of Table 7 loses some HV. A cell whose runs scatter widely still "
            "passes, and a half has only half the runs.",
            Table(["HV lost", *map(str.capitalize, VERDICTS[:3])], _after_losses(volumes)),
        ]
    return Finding("Testing the auditor", Basis.RUNS, headline, blocks)


def _worse(metric: str, sample: Summary) -> Summary:
    mean = shortfall(metric, _SHIFT * shortfall(metric, sample.mean))
    return Summary(mean, _SHIFT * sample.std, sample.runs)


def _after_losses(halves: list[tuple[Summary, Summary]]) -> list[list[object]]:
    rows: list[list[object]] = []
    for loss in _HV_LOSSES:
        found = [judge("hv", paper, ours._replace(mean=ours.mean - loss)) for paper, ours in halves]
        rows.append([loss, *(share(each == verdict for each in found) for verdict in VERDICTS[:3])])
    return rows
