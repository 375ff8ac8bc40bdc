"""Tables as Markdown, CSV, HTML and terminal text. Whatever a name holds, it stays text."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from html import escape

from ...core.names import printable
from ..store.rows import metric_of
from .statistics import mean_and_std, quartiles
from .tables import ResultTable, Style, TableCell
from .terminal import Text, say, show_rows

FORMAT = 1
_FURTHER = " N max_evaluations reference q1 median q3 p holm_p effect_size"
_TOTALS = "+/-/="
_CELL = 'style="text-align:left;vertical-align:top;white-space:nowrap;max-width:none"'


@dataclass
class Grid:
    """A table as text. The first `keys` columns name the rows. `records` is its CSV form."""

    name: str
    title: str
    header: list[str]
    keys: int
    rows: list[list[Text]]
    notes: list[str]
    records: list[list[object]]
    hints: list[str] = field(default_factory=list)

    def control_first(self) -> "Grid":
        """Move the last column next to the keys, where a narrow screen still shows it."""
        order = [*range(self.keys), -1, *range(self.keys, len(self.header) - 1)]
        rows = [[row[k] for k in order] for row in self.rows]
        return replace(self, header=[self.header[k] for k in order], rows=rows)


def grid_of(table: ResultTable) -> Grid:
    """Lay out a table of results."""
    keys = table.keys()
    rows = [
        [*map(Text, key), *(_text_of(entry, table.style) for entry in entries)]
        for key, entries in zip(zip(*keys.values(), strict=True), table.rows.values(), strict=True)
    ]
    if any(table.totals()):
        rows.append([Text(text) for text in [_TOTALS, *[""] * (len(keys) - 1), *table.totals()]])
    first, *legend = table.legend()
    notes = [f"{table.statistic()} of n runs. {first}", *legend]
    notes += [*table.about.values(), *table.notes]
    header = [*keys, *table.columns]
    return Grid(
        table.name, table.title, header, len(keys), rows, notes, _records(table), table.hints
    )


def further_lines(entry: TableCell, style: Style | None) -> list[str]:
    """Return what a cell says below its numbers."""
    lines = [f"{entry.failed} failed"] if entry.failed and entry.values else []
    if style and style.effect and entry.sign:
        lines.append(f"A={entry.effect:.2f} p={entry.holm_p if style.holm else entry.p:.2g}")
    return lines


def _text_of(entry: TableCell, style: Style | None) -> Text:
    below = further_lines(entry, style)
    if printed := entry.printed:
        below.append(f"paper {mean_and_std(printed.mean, printed.std)} {printed.sign}".strip())
    if entry.values:
        first = f"{mean_and_std(*entry.summary(style))} {entry.sign}".strip()
        first += f" n={len(entry.values)}"
    else:
        first = f"all {entry.failed} failed {entry.sign}".strip() if entry.failed else entry.absence
    return Text(first, "; ".join(below), entry.best)


def _records(table: ResultTable) -> list[list[object]]:
    names = "format metric problem M D np algorithm runs mean std sign best"
    names += " published_mean published_std published_sign"
    names += _FURTHER if table.style else ""
    records: list[list[object]] = [[*names.split(), "failed", "note"]]
    metric = metric_of(table.metric).name
    for place, entries in table.rows.items():
        for column, entry in zip(table.columns, entries, strict=True):
            printed = entry.printed
            numbers = [entry.mean, entry.std] if entry.values else ["", ""]
            ours = [*numbers, entry.sign, int(entry.best) if entry.runs else ""]
            paper = [printed.mean, printed.std, printed.sign] if printed else [""] * 3
            where = [each or "" for each in place[:4]]
            further = _further(entry) if table.style else []
            further += [entry.failed, table.about.get(column, "")]
            records.append(
                [FORMAT, metric, *where, column, len(entry.values), *ours, *paper, *further]
            )
    return records


def _further(entry: TableCell) -> list[object]:
    spread = quartiles(entry.values) if entry.values else [math.nan] * 3
    numbers = *spread, entry.p, entry.holm_p, entry.effect
    sizes = (size or "" for size in entry.effort)
    return [*sizes, entry.reference, *("" if math.isnan(x) else x for x in numbers)]


def markdown_text(text: str) -> str:
    """Escape what Markdown or HTML would act on. An underscore within a word is harmless."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*|\[\]$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table of cells that are Markdown already."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def markdown(grid: Grid) -> str:
    """Return a Markdown page."""

    def cell(text: Text) -> str:
        first = f"**{markdown_text(text.first)}**" if text.bold else markdown_text(text.first)
        return first + (f"<br>{markdown_text(text.second)}" if text.second else "")

    body = markdown_table(
        [markdown_text(name) for name in grid.header], [list(map(cell, row)) for row in grid.rows]
    )
    notes = "\n".join(f"- {markdown_text(note)}" for note in [*grid.notes, *grid.hints])
    return f"# {markdown_text(grid.title)}\n\n{body}\n\n{notes}\n"


def html(grid: Grid) -> str:
    """Return what a notebook shows. The two classes keep MathJax from reading a name's dollars."""

    def plain(text: str) -> str:
        return escape(printable(text))

    def cell(text: Text) -> str:
        first = f"<b>{plain(text.first)}</b>" if text.bold else plain(text.first)
        second = f'<br><small style="opacity:0.7">{plain(text.second)}</small>'
        return f"<td {_CELL}>{first}{second if text.second else ''}</td>"

    head = "".join(f"<th {_CELL}>{plain(name)}</th>" for name in grid.header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in grid.rows)
    notes = "".join(f"<li>{plain(note)}</li>" for note in [*grid.notes, *grid.hints])
    return (
        f'<div class="mathjax_ignore tex2jax_ignore"><p><b>{plain(grid.title)}</b></p>'
        '<div style="overflow-x:auto"><table style="margin-left:0;table-layout:auto">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        f'<ul style="font-size:smaller">{notes}</ul></div>'
    )


def show(grid: Grid) -> None:
    """Print a table, in as many blocks of columns as the terminal needs."""
    header, keys, rows = grid.header, grid.keys, grid.rows
    say(grid.title, style="bold")
    if len([row for row in rows if row[0].first != _TOTALS]) == 1:  # it reads better downwards
        problem, *sizes = (cell.first for cell in rows[0][:keys])
        where = [f"{name} = {size}" for name, size in zip(header[1:keys], sizes, strict=True)]
        down = zip(header[keys:], rows[0][keys:], strict=True)
        show_rows(["Algorithm", ", ".join([problem, *where])], list(down))
    else:
        show_rows(header, rows, keys)
    for note in [*grid.notes, *grid.hints]:
        say(note.replace("is bold", "is marked *"), lead="- ")


def show_overall(table: ResultTable) -> None:
    """Show how each column of a comparison did over all its rows."""
    ranking, rows = table.ranking() if table.style else None, []
    for k, (name, signs) in enumerate(zip(table.columns, table.totals(), strict=True)):
        entries = table.column(k)
        best = f"{sum(e.best for e in entries)} of {sum(bool(e.runs) for e in entries)}"
        rank = [f"{ranking.ranks[k]:.2f}"] if ranking else []
        control = "control" if k == len(table.columns) - 1 else ""
        rows.append([name, table.runs_of(k), best, signs or control, *rank])
    say(f"{table.title}, over all problems", style="bold")
    header = ["Algorithm", "runs", "best in", _TOTALS]
    show_rows([*header, "mean rank"] if ranking else header, rows)
