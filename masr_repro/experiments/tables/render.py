"""Tables as Markdown, CSV, HTML and terminal text. Whatever a name holds, it stays text."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape

from ...core.layout import Table, Text, show_table
from ...core.wording import printable
from ..store.rows import metric_of
from . import ResultTable, Style, TableCell
from .statistics import mean_and_std, quartiles

FORMAT = 1
_CELL = 'style="text-align:left;vertical-align:top;white-space:nowrap;max-width:none"'


def text_table(results: ResultTable, control_first: bool = False) -> Table:
    """Lay out a table of results. With `control_first`, a narrow screen shows the control too."""
    keys = results.keys()
    order = list(range(len(results.columns)))
    if control_first:
        order.insert(0, order.pop())
    rows = []
    for key, cells in zip(zip(*keys.values(), strict=True), results.rows.values(), strict=True):
        rows.append([*key, *(_text_of(cells[k], results) for k in order)])
    signs = results.totals()
    totals = [totals_heading(results), *[""] * (len(keys) - 1), *(signs[k] for k in order)]
    first, *legend = results.legend()
    notes = [first if results.is_paired else f"{results.statistic()} of n runs. {first}", *legend]
    return Table(
        header=[*keys, *(results.columns[k] for k in order)],
        rows=rows,
        keys=len(keys),
        title=results.title,
        totals=totals if any(signs) else (),
        notes=[*notes, *results.about.values(), *results.notes],
        hints=results.hints,
        name=results.name,
        records=_records(results),
    )


def further_lines(cell: TableCell, style: Style | None) -> list[str]:
    """Return what a cell says below its numbers."""
    lines = [f"{cell.failed} failed"] if cell.failed and cell.values else []
    if style and style.effect and cell.sign:
        lines.append(f"A={cell.effect:.2f} p={cell.holm_p if style.holm else cell.p:.2g}")
    return lines


def totals_heading(results: ResultTable) -> str:
    """Name what `ResultTable.totals` holds."""
    return "paired test" if results.is_paired else "+/-/="


def _text_of(cell: TableCell, results: ResultTable) -> Text:
    if results.is_paired and cell.runs:
        return Text(f"{cell.mean:.6g}" if cell.values else "failed", bold=cell.best)
    style = results.style
    below = further_lines(cell, style)
    if cell.printed:
        numbers = mean_and_std(cell.printed.mean, cell.printed.std)
        below.append(f"paper {numbers} {cell.printed.sign}".strip())
    if cell.values:
        first = f"{mean_and_std(*cell.summary(style))} {cell.sign}".strip()
        first += f" n={len(cell.values)}"
    elif cell.failed:
        first = f"all {cell.failed} failed {cell.sign}".strip()
    else:
        first = cell.absence
    return Text(first, "; ".join(below), cell.best)


def _records(results: ResultTable) -> list[list[object]]:
    """Return the header and the rows of the CSV file, one row for each cell."""
    records = []
    for key, cells in results.rows.items():
        problem, objectives, dim, sets, *_ = (part or "" for part in key)
        for k, (column, cell) in enumerate(zip(results.columns, cells, strict=True)):
            record: dict[str, object] = {
                "format": FORMAT,
                "metric": metric_of(results.metric).name,
                "problem": problem,
                "M": objectives,
                "D": dim,
                "np": sets,
                "algorithm": column,
                "runs": len(cell.values),
                "mean": cell.mean if cell.values else "",
                "std": cell.std if cell.values else "",
                "sign": cell.sign,
                "best": int(cell.best) if cell.runs else "",
                "published_mean": cell.printed.mean if cell.printed else "",
                "published_std": cell.printed.std if cell.printed else "",
                "published_sign": cell.printed.sign if cell.printed else "",
            }
            if results.style:
                record |= _of_comparison(cell)
            record |= {"failed": cell.failed, "note": results.about.get(column, "")}
            if results.is_paired:
                test = results.paired_tests.get(k)
                record |= {
                    "paired_sign": test.sign if test else "",
                    "paired_p": test.p if test else "",
                }
            records.append(record)
    return [list(records[0]), *(list(record.values()) for record in records)]


def _of_comparison(cell: TableCell) -> dict[str, object]:
    """Return the columns that the paper's tables do without."""
    low, median, high = quartiles(cell.values) if cell.values else [math.nan] * 3
    numbers = {
        "q1": low,
        "median": median,
        "q3": high,
        "p": cell.p,
        "holm_p": cell.holm_p,
        "effect_size": cell.effect,
    }
    return {
        "N": cell.budget.pop_size or "",
        "max_evaluations": cell.budget.max_evaluations or "",
        "reference": cell.reference,
        **{name: "" if math.isnan(value) else value for name, value in numbers.items()},
    }


def markdown_text(text: str) -> str:
    """Escape what Markdown or HTML would act on. An underscore within a word is harmless."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*|\[\]$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table of cells that are Markdown already."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def markdown(table: Table) -> str:
    """Return a table as Markdown, with any title and notes."""

    def cell(text: Text) -> str:
        first = f"**{markdown_text(text.first)}**" if text.bold else markdown_text(text.first)
        return first + (f"<br>{markdown_text(text.second)}" if text.second else "")

    title = f"# {markdown_text(table.title)}" if table.title else ""
    header = [markdown_text(str(name)) for name in table.header]
    body = markdown_table(header, [list(map(cell, row)) for row in table.body()])
    notes = "\n".join(f"- {markdown_text(note)}" for note in [*table.notes, *table.hints])
    return "\n\n".join(filter(None, [title, body, notes]))


def html(table: Table) -> str:
    """Return what a notebook shows. The two classes keep MathJax from reading a name's dollars."""

    def plain(text: str) -> str:
        return escape(printable(text))

    def cell(text: Text) -> str:
        first = f"<b>{plain(text.first)}</b>" if text.bold else plain(text.first)
        second = f'<br><small style="opacity:0.7">{plain(text.second)}</small>'
        return f"<td {_CELL}>{first}{second if text.second else ''}</td>"

    head = "".join(f"<th {_CELL}>{plain(name)}</th>" for name in table.header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in table.body())
    notes = "".join(f"<li>{plain(note)}</li>" for note in [*table.notes, *table.hints])
    return (
        f'<div class="mathjax_ignore tex2jax_ignore"><p><b>{plain(table.title)}</b></p>'
        '<div style="overflow-x:auto"><table style="margin-left:0;table-layout:auto">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        f'<ul style="font-size:smaller">{notes}</ul></div>'
    )


def show(table: Table) -> None:
    """Print a table of results. One that has a single row reads better downwards."""
    if len(table.rows) == 1:
        keys = table.keys
        row = table.body()[0]
        sizes = [f"{table.header[k]} = {row[k].first}" for k in range(1, keys)]
        header = ["Algorithm", ", ".join([row[0].first, *sizes])]
        rows = list(zip(table.header[keys:], row[keys:], strict=True))
        table = replace(table, header=header, rows=rows, keys=1, totals=())
    show_table(table)


def show_overall(results: ResultTable) -> None:
    """Print how each column did over all rows."""
    ranking = results.ranking() if results.style else None
    header = [
        "Algorithm",
        "runs",
        "best in",
        totals_heading(results),
        *(["mean rank"] if ranking else []),
    ]
    rows = []
    for k, (name, signs) in enumerate(zip(results.columns, results.totals(), strict=True)):
        cells = results.column(k)
        best = f"{sum(cell.best for cell in cells)} of {sum(cell.runs > 0 for cell in cells)}"
        is_control = k == len(results.columns) - 1
        rank = [f"{ranking.ranks[k]:.2f}"] if ranking else []
        rows.append([name, results.runs_of(k), best, "control" if is_control else signs, *rank])
    show_table(Table(header, rows, title=f"{results.title}, over all problems"))
