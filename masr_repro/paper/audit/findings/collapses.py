"""Runs on the real-world problems that find nothing, and the printed deviations that they leave."""

from ....core.wording import listing
from ....experiments.tables.document import Basis, Finding, Table
from ..evidence import Evidence
from ..tally import grouped

_COLLAPSED = 0.1  # the empty subset alone has an HV of 1/11
_WIDE = 0.1  # a printed deviation of HV that takes a collapsed run


def finding(evidence: Evidence) -> Finding | None:
    """Set our collapsed runs beside the columns in which the paper has wide deviations."""
    cells = [cell for cell in evidence.cells if cell.printed.metric == "hv"]
    rows, ours, theirs = [], [], []
    for name, column in grouped(cells, lambda cell: cell.printed.algorithm).items():
        values = [value for cell in column for value in cell.values]
        collapsed = [c.printed.instance.problem for c in column if min([1, *c.values]) < _COLLAPSED]
        wide = [c.printed.instance.problem for c in column if c.printed.std > _WIDE]
        count = f"{sum(value < _COLLAPSED for value in values)} of {len(values)}"
        rows.append([name, count, listing(collapsed), listing(wide)])
        if collapsed:
            ours.append(name)
        if wide:
            theirs.append(f"{len(wide)} under {name}")
    if not (ours and theirs):
        return None
    headline = (
        f"On the real-world problems we saw runs of {listing(ours)} collapse, and of the printed "
        f"deviations that are wide enough to hold such a run, Table 7 has {listing(theirs)}."
    )
    text = (
        f"A run has *collapsed* when its HV is below {_COLLAPSED}, about that of choosing nothing. "
        f"One such run in 30 raises a cell's deviation above {_WIDE}, so the wide deviations hint "
        "at which algorithm a printed cell came from."
    )
    header = ["Algorithm", "Our collapsed runs", "On", f"Printed deviation above {_WIDE}"]
    return Finding("Collapsed runs in Table 7", Basis.RUNS, headline, [text, Table(header, rows)])
