"""What the terminal shows first: how each column of a table did."""

from collections.abc import Callable, Sequence

from ..experiments.published import PaperTable, Printed
from . import statistics
from .tables import Entry, Table
from .terminal import say, show_rows

_VERDICTS = ("reproduced", "close", "deviates")


def show_against_paper(
    table: Table, paper: PaperTable, verdict: Callable[[Printed, list[float]], str]
) -> None:
    """Count each column's cells by their verdict, with the control first."""
    same_control, rows = table.columns[-1] == paper.algorithms[-1], []
    for k, (name, signs) in enumerate(zip(table.columns, table.totals(), strict=True)):
        entries = table.column(k)
        ran = [(entry.printed, entry) for entry in entries if entry.printed and entry.values]
        verdicts = [verdict(printed, entry.values) for printed, entry in ran]
        ratios = [entry.mean / printed.mean for printed, entry in ran if printed.mean]
        ratio = f"{statistics.quartiles(ratios)[1]:.2f}" if ratios else ""
        counts = [str(verdicts.count(each)) if ran else "" for each in _VERDICTS]
        printed = [entry.printed.sign for entry in entries if entry.printed and same_control]
        theirs = "/".join(str(printed.count(sign)) for sign in "+-=") if any(printed) else ""
        rows.append([name, _runs(entries), *counts, ratio, signs, theirs])
    say(f"{table.title}, against the paper", style="bold")
    show_rows(["Algorithm", "runs", *_VERDICTS, "ratio", "+/-/=", "paper"], rows[-1:] + rows[:-1])
    allowance, near = ("3% of 1 - HV", "0.02") if table.metric == "hv" else ("3%", "a factor of 2")
    say(
        "A cell is reproduced if our mean is within three standard errors of the paper's, or "
        f"within {allowance}, and close if within {near}. The ratio is the median of our means "
        "over the paper's. "
        f"+/-/= counts the cells that are better than, worse than or not told apart from "
        f"{table.columns[-1]}, here and in the paper.",
        style="dim",
    )


def show_overall(table: Table) -> None:
    """Show how each column of a comparison did over all its rows."""
    ranking, rows = table.ranking() if table.style else None, []
    for k, (name, signs) in enumerate(zip(table.columns, table.totals(), strict=True)):
        entries = table.column(k)
        best = f"{sum(e.best for e in entries)} of {sum(bool(e.runs) for e in entries)}"
        rank = [f"{ranking.ranks[k]:.2f}"] if ranking else []
        control = "control" if k == len(table.columns) - 1 else ""
        rows.append([name, _runs(entries), best, signs or control, *rank])
    say(f"{table.title}, over all problems", style="bold")
    show_rows(["Algorithm", "runs", "best in", "+/-/=", *["mean rank"] * bool(ranking)], rows)


def _runs(entries: Sequence[Entry]) -> str:
    counts = [entry.runs for entry in entries if entry.runs] or [0]
    return str(min(counts)) + f"-{max(counts)}" * (max(counts) > min(counts))
