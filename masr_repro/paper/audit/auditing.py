"""`audit_paper`, and what its result shows in a terminal or a notebook."""

import io
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markdown_it import MarkdownIt

from ...core.layout import Table, print_line, printed, say, show_table
from ...experiments import arguments as a
from ...experiments.tables import render
from ...files.writing import require_writable_folder, write_text
from ..document import Block, Finding, Picture, figure, without_links
from ..published import Paper, narrowed
from .causes import causes
from .cells import as_csv, command, details
from .claims import answers
from .evidence import Evidence, grouped, shares
from .findings import findings_of
from .pages import CLAIMS_HEADER, ON_OUR_READING, TITLE, as_html, as_markdown
from .pictures import pictures
from .verdicts import Judgement

if TYPE_CHECKING:
    from pandas import DataFrame

#: Up to this many cells are shown in full.
_FEW_CELLS = 12
_SHOWN = ["table", "problem", "D", "np", "algorithm", "published_mean", "mean", "runs", "verdict"]


@dataclass(repr=False, eq=False)
class Audited:
    """The verdicts on the claims and on some `cells` or all. It shows itself in a notebook."""

    evidence: Evidence
    cells: list[Judgement]
    _is_narrowed: bool

    @property
    def claims(self) -> dict[str, str]:
        """The verdict on each of the paper's claims. They rest on all cells."""
        return {claim.text: answer.verdict for claim, answer in answers(self.evidence).items()}

    @property
    def findings(self) -> dict[str, str]:
        """Each finding in a few sentences, by its name. They rest on all cells."""
        return {name: finding.headline for name, finding in self._findings.items()}

    def to_pandas(self) -> "DataFrame":
        """Return one row per published cell, with the columns of `audit.csv`."""
        import pandas

        text = io.StringIO(as_csv(self.evidence))
        every = pandas.read_csv(text, dtype={"table": str, "repeats_table": str})
        chosen = set(self.cells)
        rows = every[[cell in chosen for cell in self.evidence.cells]]
        return rows.drop(columns="format").reset_index(drop=True)

    def save(self, folder: a.Folder = "results") -> list[Path]:
        """Write the whole audit as HTML, Markdown and CSV, with its pictures. Return the three."""
        folder = Path(folder).expanduser()
        require_writable_folder(folder)
        texts = {
            "audit.html": as_html(self.evidence, self._findings),
            "audit.md": as_markdown(self.evidence, self._findings),
            "audit.csv": as_csv(self.evidence),
        }
        of_findings = [picture for each in self._findings.values() for picture in each.pictures]
        for picture in [*pictures(self.evidence), *of_findings]:
            picture.write(folder)
        return [write_text(folder / name, text) for name, text in texts.items()]

    def show(self) -> None:
        """Print the verdicts on the claims and the shares of cells; after a filter, its cells."""
        if not self._is_narrowed:
            self._show_claims()
        elif len(self.cells) <= _FEW_CELLS:
            for cell in self.cells:
                self._show_cell(cell)
        else:
            self._show_columns()

    def __repr__(self) -> str:
        return printed(self.show)

    def _repr_html_(self) -> str:
        if self._is_narrowed:
            shown = self.to_pandas()[[*_SHOWN, "weak", "cause"]]
            return str(shown.to_html(index=False, na_rep="", float_format="{:.4g}".format))
        rows = [
            [claim.text, *answer, "yes" if claim.rests_on_reading else "no"]
            for claim, answer in answers(self.evidence).items()
        ]
        verdicts = Table(CLAIMS_HEADER, rows, title=TITLE, notes=[ON_OUR_READING])
        return render.html(verdicts) + render.html(shares(self.evidence))

    @cached_property
    def _findings(self) -> dict[str, Finding]:
        return findings_of(self.evidence)

    def _show_claims(self) -> None:
        say("The paper's claims", style="bold")
        print_line()
        for claim, answer in answers(self.evidence).items():
            mark = "*" if claim.rests_on_reading else ""
            evidence = f" [{claim.finding}]" if claim.finding in self._findings else ""
            say(f"{claim.text}: {answer.figure}.{evidence}", lead=f"{answer.verdict + mark:<16}")
        print_line()
        say(f"This rests on our reading. {ON_OUR_READING}", lead="* ")
        show_table(shares(self.evidence))
        print_line()
        say(f"--finding NAME shows the evidence for any of: {', '.join(self._findings)}.")
        print_line()

    def _show_cell(self, cell: Judgement) -> None:
        say(f"{cell}: {cell.printed.metric.upper()}", style="bold")
        for label, text in details(self.evidence, cell).items():
            say(text, indent=2, lead=f"{label + ':':<11}")
        if command(cell):
            # The line is broken so that a shell still reads it as one.
            start, option, rest = command(cell).partition("--problems")
            print_line(f"  Recompute: {start}\\")
            print_line(f"{'':15}{option}{rest}")
        print_line()

    def _show_columns(self) -> None:
        """Print a line for each cell, column by column."""
        columns = grouped(self.cells, lambda cell: (cell.printed.table, cell.printed.algorithm))
        for (table, name), column in columns.items():
            first = column[0].printed
            keys = ["Problem", "D", "np"] if first.instance.sets else ["Problem"]
            header = [*keys, "Paper", "Ours", "Runs", "Verdict", "Cause"]
            title = f"Table {table}, {name}: {first.metric.upper()}"
            show_table(Table(header, list(map(self._line, column)), len(keys), title))
        say(f"* marks a weak verdict. Narrow to {_FEW_CELLS} cells for evidence and commands.")

    def _line(self, cell: Judgement) -> list[object]:
        row = cell.printed.instance
        cause = causes(self.evidence).get(cell.printed)
        verdict = f"{cell.verdict}*" if cell.weakness else cell.verdict
        means = figure(cell.printed.mean), figure(cell.ours.mean)
        sizes = [row.dim, row.sets] if row.sets else []
        return [row.problem, *sizes, *means, cell.ours.runs, verdict, cause.name if cause else ""]


def audit_paper(
    *,
    algorithms: Any = None,
    problems: Any = None,
    dims: a.Sizes = None,
    store: a.Folder = a.DEFAULT_STORE,
) -> Audited:
    """Judge the paper's claims and printed cells against the shipped runs and your store's.

    It computes no runs.

    Parameters
    ----------
    algorithms
        Keep only these of the paper's columns, such as "MP-MMEA" or a list of names.
    problems
        Keep only the rows of these problems, such as "SMMOP1" or a list of names.
    dims
        Keep only the rows with these numbers of variables.
    store
        The folder of your runs, which count beside the shipped ones.

    Returns
    -------
    Audited
        An audit that shows itself in a notebook, with `claims`, `findings`, `to_pandas` and `save`.

    Examples
    --------
    >>> audit = audit_paper(algorithms="MP-MMEA", problems="SMMOP1", dims=100)
    >>> audit.to_pandas()[["table", "metric", "verdict"]].values.tolist()
    [['1', 'igdx', 'reproduced'], ['2', 'igdx', 'reproduced'], ['4', 'igd', 'reproduced']]
    >>> audit.claims["IGDX measures the distance to the Pareto sets"]
    'does not hold'
    """
    paper = Paper.published()
    parts = narrowed(list(paper.tables.values()), algorithms, problems, dims)
    evidence = Evidence(paper, lambda part: a.open_store(store, part))
    cells = [
        evidence.judged[table.cells[row, name]]
        for table, columns, rows in parts
        for row in rows
        for name in columns
    ]
    is_narrowed = any(given is not None for given in (algorithms, problems, dims))
    return Audited(evidence, cells, is_narrowed)


def show_finding(finding: Finding) -> None:
    """Print a finding with its evidence."""
    say(f"{finding.title} (rests on {finding.basis})", style="bold")
    say(finding.headline)
    before: Block = ""
    for block in finding.blocks:
        if not isinstance(before, Table) and not isinstance(block, Table):  # it has its own margins
            print_line()
        _show_block(block)
        before = block


def _show_block(block: Block) -> None:
    match block:
        case Table():
            show_table(block)
        case Picture(name, caption):
            say(f"[figures/{name}.png] {caption}")
        case list():
            for item in block:
                say(_plain(item), lead="- ")
        case str():
            say(_plain(block))


def _plain(markdown: str) -> str:
    [line] = MarkdownIt("commonmark", {"html": False}).parseInline(without_links(markdown))
    return "".join(token.content for token in line.children or [])
