"""The audit in a terminal."""

import re
from collections.abc import Sequence

from markdown_it import MarkdownIt

from ...experiments.tables.document import Block, Finding, Picture, Table, figure, without_links
from ...experiments.tables.statistics import quartiles
from ...experiments.tables.tables import ResultTable
from ...experiments.tables.terminal import say, show_rows
from ..published import PaperTable
from .causes import causes
from .details import command, details
from .evidence import Evidence
from .findings import LEADING
from .intervals import Summary
from .tally import grouped, tally
from .verdicts import VERDICTS, Judgement, as_published, judge

#: Up to this many cells are shown in full.
_FEW_CELLS = 12


def show_summary(evidence: Evidence, findings: dict[str, Finding]) -> None:
    """Print the leading findings, the count of verdicts, and the names of all findings."""
    for number, name in enumerate((name for name in findings if name in LEADING), 1):
        say(findings[name].headline, lead=f"{number}. ")
        print()
    say("Verdicts on the cells of Tables 1-5 and 7", style="bold")
    _show(tally(evidence.cells))
    say("All findings; `masr-repro audit --finding NAME` shows one with its evidence", style="bold")
    show_rows(["Name", "Finding"], [[name, each.title] for name, each in findings.items()])


def show_against_paper(table: ResultTable, paper: PaperTable) -> None:
    """Count each column's cells by their verdict, with the control first."""
    judged = VERDICTS[:-1]
    same_control, rows = table.columns[-1] == paper.algorithms[-1], []
    for k, (name, signs) in enumerate(zip(table.columns, table.totals(), strict=True)):
        entries = table.column(k)
        ran = [(entry.printed, entry) for entry in entries if entry.printed and entry.values]
        verdicts = [
            judge(table.metric, as_published(printed), Summary.of(entry.values))
            for printed, entry in ran
        ]
        ratios = [entry.mean / printed.mean for printed, entry in ran if printed.mean]
        ratio = f"{quartiles(ratios)[1]:.2f}" if ratios else ""
        counts = [str(verdicts.count(each)) if ran else "" for each in judged]
        printed = [entry.printed.sign for entry in entries if entry.printed and same_control]
        theirs = "/".join(str(printed.count(sign)) for sign in "+-=") if any(printed) else ""
        rows.append([name, table.runs_of(k), *counts, ratio, signs, theirs])
    say(f"{table.title}, against the paper", style="bold")
    show_rows(["Algorithm", "runs", *judged, "ratio", "+/-/=", "paper"], rows[-1:] + rows[:-1])
    allowance, near = ("3% of 1 - HV", "0.02") if table.metric == "hv" else ("3%", "a factor of 2")
    say(
        "A cell is reproduced if our mean is within three standard errors of the paper's, or "
        f"within {allowance}, and close if within {near}. The ratio is the median of our means "
        "over the paper's. "
        f"+/-/= counts the cells that are better than, worse than or not told apart from "
        f"{table.columns[-1]}, here and in the paper.",
        style="dim",
    )


def show_finding(finding: Finding) -> None:
    """Print a finding with its evidence."""
    say(f"{finding.title} (rests on {finding.basis})", style="bold")
    say(finding.headline)
    for before, block in zip(["", *finding.blocks], finding.blocks, strict=False):
        if not isinstance(before, Table) and not isinstance(block, Table):  # it has its own margins
            print()
        _show(block)


def show_cells(evidence: Evidence, cells: Sequence[Judgement]) -> None:
    """Print a few cells in full, or many at a line each."""
    if len(cells) <= _FEW_CELLS:
        for cell in cells:
            _show_cell(evidence, cell)
        return
    columns = grouped(cells, lambda cell: (cell.printed.table, cell.printed.algorithm))
    for (table, name), column in columns.items():
        say(f"Table {table}, {name}: {column[0].printed.metric.upper()}", style="bold")
        header = ["Problem", "D", "np", "Paper", "Ours", "Runs", "Verdict", "Cause"]
        show_rows(header, [_line(evidence, cell) for cell in column], keys=3)
    say(f"* marks a weak verdict. Narrow to {_FEW_CELLS} cells for their evidence and commands.")


def _show_cell(evidence: Evidence, cell: Judgement) -> None:
    say(f"{cell}: {cell.printed.metric.upper()}", style="bold")
    for label, text in details(evidence, cell).items():
        say(text, indent=2, lead=f"{label + ':':<11}")
    if line := command(cell):  # broken so that a shell still reads it as one
        print("  Recompute:", re.sub(r" (?=--problems)", lambda _: " \\\n" + " " * 15, line))
    print()


def _line(evidence: Evidence, cell: Judgement) -> list[str]:
    row, cause = cell.printed.instance, causes(evidence).get(cell.printed)
    return [
        *(row.problem, str(row.dim), str(row.sets or "")),
        *(figure(cell.printed.mean), figure(cell.ours.mean), str(cell.ours.runs)),
        f"{cell.verdict}*" if cell.weakness else cell.verdict,
        cause.name if cause else "",
    ]


def _show(block: Block) -> None:
    match block:
        case Table(header, rows, keys):
            show_rows(header, [[str(cell) for cell in row] for row in rows], keys)
        case Picture(name, caption):
            say(f"[figures/{name}.png] {caption}")
        case list():
            for item in block:
                say(_plain(item), lead="- ")
        case str():
            say(_plain(block))


def _plain(markdown: str) -> str:
    line = MarkdownIt("commonmark", {"html": False}).parseInline(without_links(markdown))[0]
    return "".join(token.content for token in line.children or [])
