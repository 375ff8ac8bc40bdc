"""What the audit says of each single cell: in words, and as a row of `audit.csv`."""

import csv
import shlex
from collections.abc import Iterable
from pathlib import Path

from ...core.wording import capital, counted
from ...experiments.instances import Printed
from ...experiments.store import shipped_folder
from ...files.writing import csv_line
from ...registry import ALGORITHMS, NOT_REPRODUCED
from ..document import figure
from ..published import HV_MARGIN
from .causes import causes
from .evidence import Evidence
from .verdicts import (
    CONFIDENCE,
    TOLERANCE,
    VERDICTS,
    Judgement,
    Summary,
    factor,
    noise,
    standard_error,
    t_quantile,
    tolerance,
)

FORMAT = 1
_KEY = ("table", "problem", "D", "np", "algorithm")
_WEAKNESSES = {
    "few runs": "Weak, for want of runs.",
    "our scatter": "Weak, because our runs scatter widely.",
    "published scatter": "Weak, because the published runs scatter widely.",
    "borderline": "Weak, because the gap is near the limit.",
}


def details(evidence: Evidence, cell: Judgement) -> dict[str, str]:
    """Return labelled lines on the published value, ours, the verdict, its rule and any cause."""
    printed = cell.printed
    lines = {"Published": _in_words(cell.published)}
    if not cell.values:
        return lines | {"Verdict": f"Not run: {_why_not_run(cell)}."}
    lines["Ours"] = _in_words(cell.ours)
    ratio = factor([(cell.ours, cell.published)])
    if ratio:
        lines["Ratio"] = ratio.times
    lines["Verdict"] = f"{capital(cell.verdict)}. {_WEAKNESSES.get(cell.weakness, '')}".strip()
    lines["Rule"] = _rule(cell)
    cause = causes(evidence).get(printed)
    if cause:
        lines["Cause"] = f"{capital(cause.name)}."
        lines["Evidence"] = cause.evidence
    if cell.sign:
        lines["Sign"] = f"published {printed.sign}, ours {cell.sign} ({cell.sign_verdict})"
    original = evidence.paper.repeats.get(printed)
    if original:
        lines["Repeats"] = f"Table {original.table} has the same experiment, which counts there."
    return lines


def _rule(cell: Judgement) -> str:
    """State the rule behind a verdict, with this cell's numbers."""
    metric = cell.printed.metric
    _, freedom = standard_error(cell.published, cell.ours)
    text = (
        f"The means differ by {figure(cell.gap)}. A cell is reproduced if that is within chance, "
        f"here {figure(noise(cell.published, cell.ours))} "
        f"({t_quantile(freedom, CONFIDENCE):.1f} standard errors, by Welch's t), or within "
        f"{TOLERANCE:.0%} of {'1 − HV' if metric == 'hv' else 'the published mean'}, here "
        f"{figure(tolerance(metric, cell.printed.mean))}."
    )
    if cell.missed:
        limit = HV_MARGIN if metric == "hv" else "a factor of 2"
        text += f" Otherwise it is close within {limit}, and deviates beyond."
    return text


def _in_words(sample: Summary) -> str:
    deviation = f" ± {figure(sample.std)}" if sample.runs > 1 else ""
    return f"{sample.mean:.5g}{deviation}, {counted(sample.runs, 'run')}"


def _why_not_run(cell: Judgement) -> str:
    return "" if cell.values else NOT_REPRODUCED.get(cell.printed.algorithm, "no runs stored")


def command(cell: Judgement) -> str:
    """Return the command that computes a cell's runs anew, if we have its algorithm."""
    printed, row = cell.printed, cell.printed.instance
    if printed.algorithm not in ALGORITHMS:
        return ""
    words = ["masr-repro", "table", printed.table]
    words += ["--algorithms", printed.algorithm, "--problems", row.problem]
    if row.sets:
        words += ["--dims", str(row.dim)]
    words += ["--runs", str(cell.ours.runs or cell.published.runs), "--fresh"]
    return shlex.join(words)


def as_csv(evidence: Evidence) -> str:
    """Return the text of `audit.csv`."""
    records = [_record(evidence, cell) for cell in evidence.cells]
    return csv_line(records[0]) + "".join(csv_line(each.values()) for each in records)


def _record(evidence: Evidence, cell: Judgement) -> dict[str, object]:
    printed, ours = cell.printed, cell.ours
    cause = causes(evidence).get(printed)
    original = evidence.paper.repeats.get(printed)
    low, high = cell.interval or (None, None)

    def rounded(number: float | None) -> float | str:
        return "" if number is None or not ours.runs else float(f"{number:.6g}")

    return {
        "format": FORMAT,
        **dict(zip(_KEY, _key(printed), strict=True)),
        "metric": printed.metric,
        "published_mean": printed.mean,
        "published_std": printed.std,
        "runs": ours.runs,
        "mean": rounded(ours.mean),
        "std": rounded(ours.std),
        "ratio": rounded(ours.mean / printed.mean),
        "interval_low": rounded(low),
        "interval_high": rounded(high),
        "verdict": cell.verdict,
        "weak": int(bool(cell.weakness)),
        "reason": _why_not_run(cell),
        "published_sign": printed.sign,
        "sign": cell.sign,
        "sign_verdict": cell.sign_verdict,
        "weakness": cell.weakness,
        "cause": cause.name if cause else "",
        "repeats_table": original.table if original else "",
    }


def _key(printed: Printed) -> tuple[str, ...]:
    row = printed.instance
    return printed.table, row.problem, str(row.dim), str(row.sets or ""), printed.algorithm


def shipped_verdicts() -> Path:
    """Return the `audit.csv` of our own runs."""
    return shipped_folder().parent / "csv" / "audit.csv"


def regressions(cells: Iterable[Judgement], earlier: Path) -> list[str]:
    """Describe the cells whose verdict is worse than in an earlier `audit.csv`."""
    with earlier.open(encoding="utf-8-sig", newline="") as file:
        before = {tuple(row[name] for name in _KEY): row["verdict"] for row in csv.DictReader(file)}
    worse = []
    for cell in cells:
        was = before.get(_key(cell.printed), "not run")
        if VERDICTS.index(cell.verdict) > VERDICTS.index(was):
            worse.append(f"{cell}: was '{was}', is '{cell.verdict}'")
    return worse
