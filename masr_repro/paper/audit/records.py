"""`audit.csv`: one row for each published cell."""

import csv
from collections.abc import Iterable
from pathlib import Path

from ...experiments.instances import Printed
from ...experiments.store.store import shipped_folder
from ...files.writing import csv_line
from ...registry import NOT_REPRODUCED
from .causes import Cause, causes
from .evidence import Evidence
from .verdicts import VERDICTS, Judgement

FORMAT = 1
_KEY = ("table", "problem", "D", "np", "algorithm")


def shipped_verdicts() -> Path:
    """Return the `audit.csv` of our own runs."""
    return shipped_folder().parent / "csv" / "audit.csv"


def why_not_run(cell: Judgement) -> str:
    """Say why a cell has no runs, if it has none."""
    return "" if cell.values else NOT_REPRODUCED.get(cell.printed.algorithm, "no runs stored")


def as_csv(evidence: Evidence) -> str:
    """Return the file's text."""
    records = [_record(cell, causes(evidence).get(cell.printed)) for cell in evidence.cells]
    return csv_line(records[0]) + "".join(csv_line(each.values()) for each in records)


def regressions(cells: Iterable[Judgement], earlier: Path) -> list[str]:
    """Describe the cells whose verdict is worse than in an earlier `audit.csv`."""
    with earlier.open(encoding="utf-8-sig", newline="") as file:
        before = {tuple(row[name] for name in _KEY): row["verdict"] for row in csv.DictReader(file)}
    return [
        f"{cell}: was '{was}', is '{cell.verdict}'"
        for cell in cells
        if VERDICTS.index(cell.verdict)
        > VERDICTS.index(was := before.get(_key(cell.printed), VERDICTS[-1]))
    ]


def _key(printed: Printed) -> tuple[str, ...]:
    row = printed.instance
    return printed.table, row.problem, str(row.dim), str(row.sets or ""), printed.algorithm


def _record(cell: Judgement, cause: Cause | None) -> dict[str, object]:
    printed, ours = cell.printed, cell.ours
    low, high = cell.interval or (None, None)
    numbers = {
        "mean": ours.mean,
        "std": ours.std,
        "ratio": ours.mean / printed.mean,
        "interval_low": low,
        "interval_high": high,
    }
    return {
        "format": FORMAT,
        **dict(zip(_KEY, _key(printed), strict=True)),
        "metric": printed.metric,
        "published_mean": printed.mean,
        "published_std": printed.std,
        "runs": ours.runs,
        **{n: "" if x is None or not ours.runs else float(f"{x:.6g}") for n, x in numbers.items()},
        "verdict": cell.verdict,
        "weak": int(bool(cell.weakness)),
        "reason": why_not_run(cell),
        "published_sign": printed.sign,
        "sign": cell.sign,
        "sign_verdict": cell.sign_verdict,
        "weakness": cell.weakness,
        "cause": cause.name if cause else "",
    }
