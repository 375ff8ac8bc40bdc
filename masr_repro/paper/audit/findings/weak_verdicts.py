"""How many verdicts are weak, and whether more runs would help."""

from collections import Counter

from ....experiments.tables.document import Basis, Finding, Table, share, span
from ...published import RUNS
from ..evidence import Evidence
from ..tally import grouped

_CAUSES = ("few runs", "our scatter", "published scatter")


def finding(evidence: Evidence) -> Finding | None:
    """Count the weak verdicts by what makes them weak."""
    if not (ran := [cell for cell in evidence.cells if cell.values]):
        return None
    weak = Counter(cell.weakness for cell in ran if cell.weakness)
    headline = (
        f"With {span(c.ours.runs for c in ran)} runs a cell, "
        f"{share((bool(c.weakness) for c in ran), 'verdicts')} are weak"
    )
    if weak:
        headline += (
            f": {weak['few runs']} for want of runs, and {weak.total() - weak['few runs']} for "
            f"scatter so wide that they would be weak with the paper's {RUNS} runs too"
        )
    rows = []
    for table, cells in grouped(ran, lambda cell: cell.printed.table).items():
        counts, runs = Counter(c.weakness for c in cells), span(c.ours.runs for c in cells)
        rows.append([table, len(cells), *(counts[cause] for cause in _CAUSES), runs])
    text = (
        f"*Few runs*: with {RUNS} runs of the same scatter, the verdict would not be weak. *Our "
        "scatter*: it still would. *Published scatter*: the paper's own deviation is so wide that "
        "no number of our runs would do."
    )
    header = ["Table", "Verdicts", *map(str.capitalize, _CAUSES), "Runs a cell"]
    return Finding(
        "How firm the verdicts are", Basis.RUNS, f"{headline}.", [text, Table(header, rows)]
    )
