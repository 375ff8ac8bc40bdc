"""What the terminal and the page say about one cell."""

import shlex

from ...core.wording import capital, counted
from ...experiments.tables.document import figure
from ...registry import ALGORITHMS
from .causes import causes
from .evidence import Evidence
from .intervals import Summary, factor
from .records import why_not_run
from .verdicts import Judgement

_WEAKNESSES = {
    "few runs": "Weak, for want of runs.",
    "our scatter": "Weak, because our runs scatter widely.",
    "published scatter": "Weak, because the published runs scatter widely.",
}


def details(evidence: Evidence, cell: Judgement) -> dict[str, str]:
    """Return labelled lines on the published value, ours, the verdict and any cause."""
    printed = cell.printed
    lines = {"Published": _sample(cell.published)}
    if not cell.values:
        return lines | {"Verdict": f"Not run: {why_not_run(cell)}."}
    lines["Ours"] = _sample(cell.ours)
    if ratio := factor([(cell.ours, cell.published)]):
        lines["Ratio"] = ratio.times
    lines["Verdict"] = f"{cell.verdict.capitalize()}. {_WEAKNESSES.get(cell.weakness, '')}".strip()
    if cause := causes(evidence).get(printed):
        lines |= {"Cause": f"{capital(cause.name)}.", "Evidence": cause.evidence}
    if cell.sign:
        lines["Sign"] = f"published {printed.sign}, ours {cell.sign} ({cell.sign_verdict})"
    return lines


def command(cell: Judgement) -> str:
    """Return the command that computes a cell's runs anew, if we have its algorithm."""
    printed, row = cell.printed, cell.printed.instance
    if printed.algorithm not in ALGORITHMS:
        return ""
    words = ["masr-repro", "table", printed.table, "--algorithms", printed.algorithm]
    words += ["--problems", row.problem, *(["--dims", str(row.dim)] if row.sets else [])]
    return shlex.join([*words, "--runs", str(cell.ours.runs or cell.published.runs), "--fresh"])


def _sample(sample: Summary) -> str:
    deviation = f" ± {figure(sample.std)}" if sample.runs > 1 else ""
    return f"{sample.mean:.5g}{deviation}, {counted(sample.runs, 'run')}"
