r"""A table as LaTeX to `\input` in a manuscript. Whatever a name holds, it stays text."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product, zip_longest
from string import ascii_lowercase

from ...core.errors import InputError
from ...core.names import printable
from ...core.wording import counted
from ..store.rows import metric_of
from .render import Grid, further_lines
from .statistics import mean_and_std
from .tables import ResultTable, TableCell

Experiment = list[str]  # its lines, as LaTeX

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


@dataclass
class _Sheet:
    """A table whose every text is LaTeX. The first `keys` columns name the rows."""

    caption: str
    keys: int
    header: list[str]
    rows: list[list[Experiment]]
    totals: list[str]
    notes: list[str]


def latex(table: ResultTable | Grid, caption: str | None = None, label: str | None = None) -> str:
    """Return a float that shrinks to the page if it has to; for a large table, several."""
    label = label or f"tab:{table.name}"
    if not re.fullmatch(r"[\w:./-]+", label, re.ASCII):
        raise InputError(f"A label has letters, digits and : . / - _ only, unlike {label!r}.")
    sheet = (
        _of_results(table, caption) if isinstance(table, ResultTable) else _of_grid(table, caption)
    )
    height = max(len(cell) for row in sheet.rows for cell in row)
    blocks = _even_parts(range(sheet.keys, len(sheet.header)), _MOST_COLUMNS)
    pages = list(product(blocks, _even_parts(range(len(sheet.rows)), _MOST_LINES // height)))
    floats = []
    for number, (block, rows) in enumerate(pages):
        first = rf"\caption{{{sheet.caption}}}\label{{{label}}}"
        floats.append(
            _FLOAT
            % {
                "caption": rf"\tablename~\ref{{{label}}}, continued.\par" if number else first,
                "gap": "2pt" if len(block) > _MOST_COLUMNS // 2 else "4pt",
                "columns": "l" * (sheet.keys + len(block)),
                "body": "\n".join(_body(sheet, [*range(sheet.keys), *block], rows, height)),
                "notes": "\n".join(sheet.notes if number == len(pages) - 1 else ["{}"]),
            }
        )
    return "% \\input this file. It needs \\usepackage{booktabs,graphicx}.\n" + "".join(floats)


def latex_text(text: str) -> str:
    """Escape text for pdfLaTeX. A character that it cannot set appears as its code point."""

    def escaped(character: str) -> str:
        accented = "\xc0" <= character <= "\xff" and unicodedata.decomposition(character)
        if character.isascii() or accented:
            return _ESCAPES.get(character, character)
        return f"(U+{ord(character):04X})"

    return re.sub(r"-(?=-)", "-{}", "".join(map(escaped, printable(text))))


def _of_grid(grid: Grid, caption: str | None) -> _Sheet:
    rows = [[[latex_text(t) for t in cell[:2] if t] for cell in row] for row in grid.rows]
    title = caption or grid.title.partition(": ")[2].capitalize()
    header, notes = (list(map(latex_text, texts)) for texts in (grid.header, grid.notes))
    return _Sheet(f"{latex_text(title.rstrip('.'))}.", grid.keys, header, rows, [], notes)


def _of_results(table: ResultTable, caption: str | None) -> _Sheet:
    """Say once what all cells share, and leave out the columns that have no runs."""
    shown = [k for k in range(len(table.columns)) if any(e.runs for e in table.column(k))]
    flat, keys = len(shown) <= _MOST_FLAT, table.keys()
    shared = [name for name in list(keys)[1:] if len(set(keys[name])) == 1]
    sizes = ", ".join(f"{name} = {keys.pop(name)[0]}" for name in shared)
    counts = Counter(entry.runs for row in table.rows.values() for entry in row if entry.runs)
    usual, *others = [count for count, _ in counts.most_common()] or [0]
    marks = {count: f"$^{{\\mathrm{{{_letters(k)}}}}}$" for k, count in enumerate(sorted(others))}
    runs = counted(usual, "run")
    if marks:
        runs += f", or as marked: {', '.join(f'{m}{count}' for count, m in marks.items())}"
    title = (caption or metric_of(table.metric).title).rstrip(".")
    title += f" ({sizes})" if sizes else ""
    rows = [
        [[latex_text(text)] for text in key] + [_cell(table, row[k], marks, flat) for k in shown]
        for key, row in zip(zip(*keys.values(), strict=True), table.rows.values(), strict=True)
    ]
    header = [_heading(table.columns[k], 2 * _HEADING if flat else _HEADING) for k in shown]
    totals = [table.totals()[k] for k in shown]
    notes = [*table.legend(), *table.about.values(), *table.notes]
    return _Sheet(
        f"{latex_text(title)}. {table.statistic()} of {runs}.",
        len(keys),
        [*keys, *header],
        rows,
        ["$+$/$-$/$=$", *[""] * (len(keys) - 1), *totals] if any(totals) else [],
        list(map(_note, notes)),
    )


def _cell(table: ResultTable, entry: TableCell, marks: dict[int, str], flat: bool) -> Experiment:
    mark, sign = marks.get(entry.runs, ""), rf"\,${entry.sign}$" if entry.sign else ""
    if not entry.values:
        return [f"all failed{mark}{sign}" if entry.failed else entry.absence]
    centre, spread = mean_and_std(*entry.summary(table.style)).split()
    centre = re.sub("^-", "$-$", centre)
    centre = rf"\textbf{{{centre}}}" if entry.best else centre
    lines = [f"{centre} {spread}{sign}{mark}"] if flat else [centre + mark, spread + sign]
    return lines + further_lines(entry, table.style)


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


def _body(sheet: _Sheet, columns: Sequence[int], rows: range, height: int) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells[k] for k in columns) + r" \\"

    yield from (r"\toprule", line(sheet.header), r"\midrule")
    for number in rows:
        if height > 1 and number > rows[0]:
            yield r"\addlinespace[2pt]"
        yield from map(line, zip_longest(*sheet.rows[number], fillvalue=""))
    if sheet.totals and rows[-1] == len(sheet.rows) - 1:
        yield from (r"\midrule", line(sheet.totals))
    yield r"\bottomrule"
