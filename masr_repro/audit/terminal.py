"""The audit in a terminal."""

import re
from collections.abc import Sequence

from markdown_it import MarkdownIt

from ..report.document import Block, Finding, Picture, Table, figure, without_links
from ..report.terminal import say, show_rows
from .causes import causes
from .details import command, details
from .evidence import Evidence
from .findings import LEADING
from .tally import grouped, tally
from .verdicts import Judgement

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
        cell.verdict + "*" * bool(cell.weakness),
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
