"""How many of the results printed for other people's algorithms we reproduce."""

from collections import Counter

from ....core.wording import counted
from ....experiments.tables.document import Basis, Finding, share, span
from ....registry import NOT_REPRODUCED
from ..causes import UNDECIDED, UNEXPLAINED, causes, exchanged_cells
from ..evidence import Evidence
from ..tally import tally
from ..verdicts import TOLERANCE


def finding(evidence: Evidence) -> Finding | None:
    """Count the rivals' verdicts."""
    cells = [c for c in evidence.cells if evidence.paper.is_rival(c.printed.algorithm)]
    if not (ran := [cell for cell in cells if cell.values]):
        return None
    named, run = ({c.printed.algorithm for c in group} for group in (cells, ran))
    why = Counter(causes(evidence)[cell.printed].name for cell in ran if cell.missed)
    headline = (
        f"We ran {len(run)} of the paper's {len(named)} rival algorithms, "
        f"{span(cell.ours.runs for cell in ran)} times on each problem. A printed result counts "
        f"as reproduced if our mean is within chance of it, or within {TOLERANCE:.0%}. By that "
        f"rule we reproduce {share((not cell.missed for cell in ran), 'results')}"
    )
    if missed := why.total():
        explained = missed - why[UNEXPLAINED] - why[UNDECIDED]
        headline += f". For {explained or 'none'} of the other {missed} we have evidence of a cause"
    unexchanged = [not cell.missed for cell in ran if cell.printed not in exchanged_cells(evidence)]
    notes = ["[The parity tests](../docs/parity.md) say how each was checked against its original."]
    if aside := len(ran) - len(unexchanged):
        notes.append(
            f"Leaving aside {counted(aside, 'cell')} in exchanged columns, {share(unexchanged)} "
            "are reproduced."
        )
    notes += [
        f"{n} is not run: {reason}." for n, reason in NOT_REPRODUCED.items() if n in named - run
    ]
    return Finding(
        "The rival algorithms", Basis.RUNS, f"{headline}.", [tally(cells), " ".join(notes)]
    )
