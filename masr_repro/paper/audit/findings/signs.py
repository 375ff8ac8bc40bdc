"""Whether the published significance tests hold."""

from collections import Counter

from ....experiments.tables import statistics
from ....experiments.tables.document import Basis, Finding, Table
from ..evidence import Evidence
from ..tally import grouped
from ..verdicts import SIGN_VERDICTS, Judgement


def finding(evidence: Evidence) -> Finding | None:
    """Compare the signs, and correct ours for the number of tests in each table."""
    signed = [cell for cell in evidence.cells if cell.printed.sign]
    if not (tested := Counter(cell.sign_verdict for cell in signed if cell.sign)):
        return None
    rows, significant, surviving = [], 0, 0
    for table, cells in grouped(signed, lambda cell: cell.printed.table).items():
        counts, (before, after) = Counter(c.sign_verdict for c in cells), _under_holm(cells)
        rows.append([table, *(counts[v] for v in SIGN_VERDICTS), f"{after} of {before}"])
        significant, surviving = significant + before, surviving + after
    headline = (
        f"Of the {tested.total()} published significance signs that we have the runs to test, "
        f"{tested['holds']} hold and {tested['reversed']} are reversed; {surviving} of our "
        f"{significant} significant differences survive Holm's correction for the number of tests "
        "in their table."
    )
    text = (
        f"Every sign compares a column with {evidence.paper.method}, by a rank-sum test at "
        f"{statistics.LEVEL}. *Not shown*: the paper has + or −, and we have =. *Now significant*: "
        "the other way round. The last column counts our own + and − signs. With few runs, even "
        "samples that do not overlap cannot pass the correction."
    )
    header = ["Table", *map(str.capitalize, SIGN_VERDICTS), "Survive Holm"]
    return Finding("The published signs", Basis.READING, headline, [text, Table(header, rows)])


def _under_holm(cells: list[Judgement]) -> tuple[int, int]:
    """Count our significant signs, before and after the correction."""
    tested = [cell for cell in cells if cell.sign]
    adjusted = statistics.holm([statistics.rank_sum_p(c.values, c.control) for c in tested])
    kept = [p < statistics.LEVEL for c, p in zip(tested, adjusted, strict=True) if c.sign != "="]
    return len(kept), sum(kept)
