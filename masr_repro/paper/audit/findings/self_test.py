"""How often the verdict rule errs, measured on our own runs."""

from ....experiments.tables.document import Basis, Block, Finding, Table, share
from ..evidence import Evidence
from ..intervals import Summary
from ..verdicts import VERDICTS, judge, shortfall

_SIZES = {"2 to 4": range(2, 5), "5 to 9": range(5, 10), "10 or more": range(10, 10**9)}
_SHIFT = 1.5
_HV_LOSSES = (0, 0.005, 0.01, 0.025)


def finding(evidence: Evidence) -> Finding | None:
    """Let every other run of a cell play the paper, and judge the rest against it."""
    samples = {  # some experiments are printed in several tables
        (c.printed.metric, c.printed.algorithm, c.printed.instance): c.values
        for c in evidence.cells
    }
    halves = [
        (metric, Summary.of(values[0::2]), Summary.of(values[1::2]))
        for (metric, _, _), values in samples.items()
        if len(values) > 3
    ]
    if not halves:
        return None
    trials = [
        (ours.runs, judge(metric, paper, ours), judge(metric, paper, _worse(metric, ours)))
        for metric, paper, ours in halves
    ]
    rows = []
    for label, sizes in _SIZES.items():
        if group := [(same, shifted) for runs, same, shifted in trials if runs in sizes]:
            alarms = (share(same == v for same, _ in group) for v in ("close", "deviates"))
            rows.append([label, *alarms, share(shifted == "reproduced" for _, shifted in group)])
    close, deviates = (sum(same == v for _, same, _ in trials) for v in ("close", "deviates"))
    headline = (
        "Judging half of our own runs against the other half, the audit wrongly calls a true "
        f"match close in {close} of {len(trials)} cells ({close / len(trials):.1%}), and says "
        f"that it deviates in {deviates} ({deviates / len(trials):.1%})."
    )
    passes = f"Off by {_SHIFT - 1:.0%}, but passes"
    blocks: list[Block] = [
        "Both halves come from one program, so every verdict but *reproduced* is a false alarm. "
        f"The last column shows the opposite error: one half is multiplied by {_SHIFT} (for HV, "
        "1 − HV is), and still passes.",
        Table(["Runs in a half", "Called close", "Said to deviate", passes], rows),
    ]
    if volumes := [(paper, ours) for metric, paper, ours in halves if metric == "hv"]:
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
