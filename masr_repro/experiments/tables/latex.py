r"""A table as LaTeX to `\input` in a manuscript. Whatever a name holds, it stays text."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product, zip_longest
from string import ascii_lowercase

from ...core.errors import InputError
from ...core.layout import Table
from ...core.wording import counted, printable
from ..store.rows import metric_of
from . import ResultTable, TableCell
from .render import further_lines
from .statistics import mean_and_std

# What a page holds in type that can be read. Further columns and lines go on further pages.
_MOST_COLUMNS, _MOST_LINES = 10, 52
_MOST_FLAT = 4  # columns that have room for a cell's two numbers side by side
_HEADING = 9  # characters in a line of a narrow column's heading
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "[": "{[}",
    "*": "{*}",
}
_FLOAT = r"""\begin{table*}[tp]
\centering
%(caption)s
\smallskip
\resizebox*{!}{\ifdim\totalheight>.87\textheight .87\textheight\else\totalheight\fi}{%%
\begin{minipage}{\linewidth}
\centering\footnotesize\setlength{\tabcolsep}{%(gap)s}\renewcommand{\arraystretch}{0.9}
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%%
\begin{tabular}{@{}%(columns)s@{}}
%(body)s
\end{tabular}}
\par\smallskip\raggedright\scriptsize
%(notes)s\par
\end{minipage}}
\end{table*}
"""


def latex(table: ResultTable | Table, caption: str | None = None, label: str | None = None) -> str:
    """Return a float that shrinks to the page if it has to; for a large table, several."""
    label = label or f"tab:{table.name}"
    if not re.fullmatch(r"[\w:./-]+", label, re.ASCII):
        raise InputError(f"A label has letters, digits and : . / - _ only, unlike {label!r}.")
    if isinstance(table, ResultTable):
        return _floats(_of_results(table, caption), label)
    return _floats(_escaped(table, caption), label)


def _floats(table: Table, label: str) -> str:
    """Set a table whose every text is LaTeX, with line feeds between the lines of a cell."""
    height = max(len(_lines(cell)) for row in table.rows for cell in row)
    blocks = _even_parts(range(table.keys, len(table.header)), _MOST_COLUMNS)
    pages = list(product(blocks, _even_parts(range(len(table.rows)), _MOST_LINES // height)))
    first = rf"\caption{{{table.title}}}\label{{{label}}}"
    floats = []
    for number, (block, rows) in enumerate(pages):
        parts = {
            "caption": rf"\tablename~\ref{{{label}}}, continued.\par" if number else first,
            "gap": "2pt" if len(block) > _MOST_COLUMNS // 2 else "4pt",
            "columns": "l" * (table.keys + len(block)),
            "body": "\n".join(_body(table, [*range(table.keys), *block], rows, height)),
            "notes": "\n".join(table.notes if number == len(pages) - 1 else ["{}"]),
        }
        floats.append(_FLOAT % parts)
    return "% \\input this file. It needs \\usepackage{booktabs,graphicx}.\n" + "".join(floats)


def latex_text(text: str) -> str:
    """Escape text for pdfLaTeX. A character that it cannot set appears as its code point."""

    def escaped(character: str) -> str:
        accented = "\xc0" <= character <= "\xff" and unicodedata.decomposition(character)
        if character.isascii() or accented:
            return _ESCAPES.get(character, character)
        return f"(U+{ord(character):04X})"

    return re.sub(r"-(?=-)", "-{}", "".join(map(escaped, printable(text))))


def _escaped(table: Table, caption: str | None) -> Table:
    title = caption or table.title.partition(": ")[2].capitalize()
    rows = [
        [f"{latex_text(cell.first)}\n{latex_text(cell.second)}".strip("\n") for cell in row]
        for row in table.body()
    ]
    return Table(
        header=list(map(latex_text, table.header)),
        rows=rows,
        keys=table.keys,
        title=f"{latex_text(title.rstrip('.'))}.",
        notes=list(map(latex_text, table.notes)),
    )


def _of_results(table: ResultTable, caption: str | None) -> Table:
    """Say once what all cells share, and leave out the columns that have no runs."""
    shown = [k for k in range(len(table.columns)) if any(cell.runs for cell in table.column(k))]
    flat = len(shown) <= _MOST_FLAT
    keys = table.keys()
    shared = [name for name in list(keys)[1:] if len(set(keys[name])) == 1]
    sizes = ", ".join(f"{name} = {keys.pop(name)[0]}" for name in shared)
    title = (caption or metric_of(table.metric).title).rstrip(".")
    if sizes:
        title += f" ({sizes})"
    runs, marks = _numbers_of_runs(table)
    rows = [
        [*map(latex_text, key), *(_cell(table, cells[k], marks, flat) for k in shown)]
        for key, cells in zip(zip(*keys.values(), strict=True), table.rows.values(), strict=True)
    ]
    header = [_heading(table.columns[k], 2 * _HEADING if flat else _HEADING) for k in shown]
    totals = [re.sub("^[-+=]", r"$\g<0>$", table.totals()[k]) for k in shown]
    contents = "One score for each" if table.is_paired else f"{table.statistic()} of {runs}"
    return Table(
        header=[*keys, *header],
        rows=rows,
        keys=len(keys),
        title=f"{latex_text(title)}. {contents}.",
        totals=[
            "Paired test" if table.is_paired else "$+$/$-$/$=$",
            *[""] * (len(keys) - 1),
            *totals,
        ]
        if any(totals)
        else (),
        notes=list(map(_note, [*table.legend(), *table.about.values(), *table.notes])),
    )


def _numbers_of_runs(table: ResultTable) -> tuple[str, dict[int, str]]:
    """Return the caption's words on the runs, and a mark for each number but the usual one."""
    counts = Counter(cell.runs for row in table.rows.values() for cell in row if cell.runs)
    usual, *others = [count for count, _ in counts.most_common()] or [0]
    marks = {count: f"$^{{\\mathrm{{{_letters(k)}}}}}$" for k, count in enumerate(sorted(others))}
    words = counted(usual, "run")
    if marks:
        words += ", or as marked: " + ", ".join(f"{mark}{count}" for count, mark in marks.items())
    return words, marks


def _cell(table: ResultTable, cell: TableCell, marks: dict[int, str], flat: bool) -> str:
    mark = marks.get(cell.runs, "")
    sign = rf"\,${cell.sign}$" if cell.sign else ""
    if not cell.values:
        return f"all failed{mark}{sign}" if cell.failed else cell.absence
    centre, spread = mean_and_std(*cell.summary(table.style)).split()
    if table.is_paired:
        centre, spread = f"{cell.mean:.6g}", ""
    centre = re.sub("^-", "$-$", centre)
    if cell.best:
        centre = rf"\textbf{{{centre}}}"
    lines = [f"{centre} {spread}{sign}{mark}"] if flat else [centre + mark, spread + sign]
    return "\n".join(lines + further_lines(cell, table.style))


def _lines(cell: object) -> list[str]:
    return str(cell).split("\n")


def _heading(name: str, width: int) -> str:
    """Break a heading after a hyphen, an underscore or a colon, or at a space."""
    lines = [""]
    for word in re.findall(r"[^-_: ]+[-_: ]*|[-_: ]+", printable(name)):
        if lines[-1] and len(lines[-1] + word.rstrip()) >= width:
            lines.append("")
        lines[-1] += word
    stack = r"\\".join(latex_text(line.strip()) for line in lines)
    return rf"\shortstack[l]{{{stack}}}" if len(lines) > 1 else stack


def _note(text: str) -> str:
    return latex_text(text).replace("pi/3", r"$\pi/3$").replace("+, - and =", "$+$, $-$ and $=$")


def _letters(index: int) -> str:
    return ascii_lowercase[index % 26] * (1 + index // 26)


def _even_parts(items: range, most: int) -> list[range]:
    size = math.ceil(len(items) / math.ceil(len(items) / most)) if items else 1
    return [items[start : start + size] for start in range(0, len(items) or 1, size)]


def _body(table: Table, columns: Sequence[int], rows: range, height: int) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells[k] for k in columns) + r" \\"

    yield from (r"\toprule", line(table.header), r"\midrule")
    for number in rows:
        if height > 1 and number > rows[0]:
            yield r"\addlinespace[2pt]"
        yield from map(line, zip_longest(*map(_lines, table.rows[number]), fillvalue=""))
    if table.totals and rows[-1] == len(table.rows) - 1:
        yield from (r"\midrule", line(table.totals))
    yield r"\bottomrule"
