"""Which of MASR-MMEA's steps its gain comes from."""

from ....core.wording import listing
from ....experiments.tables.document import Basis, Finding, Table, span
from ...campaign.evidence import components
from ...campaign.studies import CHOSEN, TUNING_SMMOPS
from ..evidence import Evidence
from ..intervals import Summary, factor


def finding(evidence: Evidence) -> Finding | None:
    """Compare each variant with the chosen reading."""
    variants = components().variants

    def samples(label: str, metric: str) -> list[Summary]:
        return [Summary.of(evidence.sample(cell, metric)) for cell in variants[label]]

    rows, changed, unclear = [], [], []
    for label in (label for label in variants if label != CHOSEN):
        igdx, *others = (
            factor(zip(samples(label, metric), samples(CHOSEN, metric), strict=True))
            for metric in ("igdx", "igdx_true", "igd")
        )
        if not igdx or igdx.cells < len(TUNING_SMMOPS):
            continue
        rows.append([label, igdx, *others, span(each.runs for each in samples(label, "igdx"))])
        if igdx.side:
            changed.append(f"{igdx.times} as large with {label}")
        else:
            unclear.append(label)
    if not rows:
        return None
    clauses = [f"is {listing(changed)}"] if changed else []
    if unclear:
        clauses.append(f"shows no clear change with {' or with '.join(unclear)}")
    headline = f"With one step changed, {evidence.paper.method}'s IGDX {', and '.join(clauses)}."
    text = (
        f"Each cell is a multiple of the chosen reading's score over {listing(TUNING_SMMOPS)} at "
        "D = 100, with its 95% interval; below 1 is better. Algorithm 3 normalises the real "
        "values, pairs solutions and writes the normalised values back. *Random pairing* and *no "
        "pairing* change the second step alone, and *the original values kept* the third. *A "
        "network that learns more* takes five steps in place of one, on unscaled values. A "
        "change is clear where its interval excludes 1."
    )
    table = Table(["With", "IGDX", "IGDX, true sets", "IGD", "Runs a cell"], rows)
    return Finding("Where the gain comes from", Basis.READING, headline, [text, table])
