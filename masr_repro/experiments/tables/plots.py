"""The pictures of a comparison: mean ranks, convergence and sweeps, at a manuscript's sizes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, NullLocator

from ...core.arrays import Floats
from ...core.errors import InputError, match_name
from ...core.wording import counted, printable
from ...files.writing import use_installed_fonts
from ...solve.picture import NotebookFigure, set_colour
from ..store.rows import metric_of, settings_text
from . import ResultTable, TableCell
from .columns import Column
from .scoring import ScoredRow
from .statistics import LEVEL, quartiles

_COLUMN_WIDTH, _PAGE_WIDTH = 3.5, 7.0  # inches
_TYPE_SIZE = 9  # points
_DPI = 200
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv<>"


class _ManuscriptFigure(NotebookFigure):
    """Its PDF embeds TrueType fonts, since publishers refuse Matplotlib's usual Type 3."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        use_installed_fonts(self)
        with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)


def alike_groups(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """Return the longest spans of two or more ranks that lie within the critical difference."""
    ordered, spans, reached = sorted(ranks), [], 0
    for first, low in enumerate(ordered):
        last = max(k for k, rank in enumerate(ordered) if rank - low < difference)
        if last > max(first, reached):
            spans.append((low, ordered[last]))
            reached = last
    return spans


def plot_ranks(table: ResultTable) -> Figure:
    """Draw Demšar's critical-difference diagram."""
    ranking = table.ranking()
    if not ranking:
        raise InputError("Ranks need two algorithms, and two problems on which all have runs.")
    count, difference = len(table.columns), ranking.critical_difference
    # Nemenyi's test follows only once Friedman's has found a difference.
    groups = alike_groups(ranking.ranks, difference if ranking.p < LEVEL else math.inf)
    half, top = (count + 1) // 2, 0.5 + 0.3 * len(groups)
    size = _PAGE_WIDTH, 1.4 + 0.32 * (top + half)
    figure = _ManuscriptFigure(figsize=size, dpi=_DPI, layout="constrained")
    axes = figure.subplots()
    axes.set(xlim=(1, count), ylim=(top + half, -1.9), xticks=range(1, count + 1), yticks=[])
    axes.xaxis.tick_top()
    axes.tick_params(labelsize=_TYPE_SIZE)
    axes.spines["top"].set_position(("data", 0))
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    for k, (rank, name) in enumerate(sorted(zip(ranking.ranks, table.columns, strict=True))):
        left = k < half
        edge, y = (1, top + k + 0.3) if left else (count, top + count - k - 0.7)
        axes.plot([rank, rank, edge], [0, y, y], color="0.35", lw=1, clip_on=False)
        axes.annotate(
            _label(f"{name} ({rank:.2f})"),
            (edge, y),
            xytext=(-6 if left else 6, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            size=_TYPE_SIZE,
            parse_math=False,
        )
    for k, span in enumerate(groups):
        axes.plot(span, [0.35 + 0.3 * k] * 2, color="black", lw=4, clip_on=False)
    ruler = 1, min(1 + difference, count)
    axes.plot(ruler, [-1.15] * 2, "|-", color=set_colour(0), clip_on=False)
    axes.text(
        1, -1.4, f"critical difference {difference:.2f}", color=set_colour(0), size=_TYPE_SIZE
    )
    title = f"Mean rank by {table.title} over {ranking.rows} problems; 1 is the best"
    figure.suptitle(_label(title, 90), size=_TYPE_SIZE, parse_math=False)
    figure.supxlabel(
        f"Friedman's p = {ranking.p:.2g}. A bar joins those that are not told apart at {LEVEL}.",
        size=_TYPE_SIZE,
    )
    return figure


def band(curves: Sequence[tuple[list[int], list[float]]]) -> tuple[Floats, Floats] | None:
    """Return evaluations, and the runs' three quartiles there: NaN while one has no score."""
    if not curves:
        return None
    start, end = max(x[0] for x, _ in curves), max(x[-1] for x, _ in curves)
    grid = np.unique([each for x, _ in curves for each in x if start <= each <= end]).astype(float)
    values = [np.interp(grid, x, np.where(np.isfinite(y), y, np.nan)) for x, y in curves]
    return grid, np.quantile(values, [0.25, 0.5, 0.75], axis=0)


def plot_convergence(table: ResultTable, rows: Sequence[ScoredRow]) -> Figure:
    """Draw each column's median over its runs, with a band between the quartiles."""
    figure, panels = _panels(table, rows, "Evaluations")
    lines: dict[str, Artist] = {}
    counts = defaultdict(set)
    for (row, scorer, _), axes in zip(rows, panels, strict=True):
        for k, (name, (_, runs)) in enumerate(zip(table.columns, row.cells, strict=True)):
            curves = [curve for curve in map(scorer.curve, runs) if len(curve[0]) > 1]
            found = band(curves)
            if found:
                x, (low, middle, high) = found
                style = _style(k)
                (lines[name],) = axes.plot(x, middle, markevery=(k % 5 / 25, 0.2), **style)
                axes.fill_between(x, low, high, color=style["color"], alpha=0.15, lw=0)
                counts[name].add(len(curves))
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.xaxis.set_major_locator(MaxNLocator(4))
        _scale_values(axes, table)
    if not lines:
        raise InputError(
            "These runs were stored without checkpoints. Add --runs R to compute them."
        )
    runs_text = _runs_text(set().union(*counts.values()))
    _add_legend(figure, lines, f"Median and quartiles of {runs_text}")
    return figure


def plot_sweep(
    table: ResultTable, rows: Sequence[ScoredRow], columns: Sequence[Column], setting: str | None
) -> Figure:
    """Draw the table's numbers over the values of a setting, and other columns as level lines."""
    settings = [column.settings(rows[0].row.problem.instance) for column in columns]
    setting = _swept_setting(columns, settings, setting)
    series = _series(columns, settings, setting)
    swept = [k for members in series.values() if len(members) > 1 for k in members]
    figure, panels = _panels(table, rows, setting)
    lines: dict[str, Artist] = {}
    for (row, _, cells), axes in zip(rows, panels, strict=True):
        texts = {k: columns[k].settings(row.problem.instance)[setting] for k in swept}
        places = _place_values(axes, texts.values())
        for number, (name, members) in enumerate(series.items()):
            scored = [k for k in members if cells[k].values]
            style = _style(number)
            if scored and len(members) == 1:
                middle, low, high = _spread(cells[scored[0]], table)
                lines[name] = axes.axhline(middle, color=style["color"], ls=style["ls"], lw=1.2)
                axes.axhspan(low, high, color=style["color"], alpha=0.1, lw=0)
            elif scored:
                scored.sort(key=lambda k: places[texts[k]])
                x = [places[texts[k]] for k in scored]
                middles, lows, highs = np.array([_spread(cells[k], table) for k in scored]).T
                (lines[name],) = axes.plot(x, middles, **style)
                axes.vlines(x, lows, highs, color=style["color"], lw=0.8)
        _scale_values(axes, table)
    counts = {len(cell.values) for each in rows for cell in each.cells if cell.values}
    is_median = table.style and table.style.median
    statistic = "Median and quartiles" if is_median else "Mean and standard deviation"
    title = f"{statistic} of {_runs_text(counts)}"
    if any(cell.failed for each in rows for cell in each.cells):
        title += ", without those that failed"
    _add_legend(figure, lines, title)
    return figure


def _swept_setting(
    columns: Sequence[Column], settings: Sequence[dict[str, str]], given: str | None
) -> str:
    """Return the setting that is named, or the one that takes the most values in one algorithm."""
    values = defaultdict(set)
    for column, known in zip(columns, settings, strict=True):
        for name, value in known.items():
            values[column.name, name].add(value)
    by_count = sorted(values, key=lambda key: -len(values[key]))
    swept = [name for algorithm, name in by_count if len(values[algorithm, name]) > 1]
    if not swept:
        raise InputError(
            "No algorithm has columns that differ in a setting. Sweep one, as in --set acc=0.2,0.4."
        )
    return match_name("swept setting", given, swept) if given else swept[0]


def _series(
    columns: Sequence[Column], settings: Sequence[dict[str, str]], setting: str
) -> dict[str, list[int]]:
    """Group the columns that differ in nothing but the setting, and name each group."""
    groups = defaultdict(list)
    for k, column in enumerate(columns):
        others = tuple(sorted(item for item in settings[k].items() if item[0] != setting))
        groups[(column.name, others) if setting in settings[k] else k].append(k)
    series: dict[str, list[int]] = {}
    for members in groups.values():
        first = columns[members[0]]
        if len(members) == 1:
            series[first.label] = members
            continue
        alike = [known for c, known in zip(columns, settings, strict=True) if c.name == first.name]
        telling = {
            name: value
            for name, value in settings[members[0]].items()
            if name != setting and any(known.get(name) != value for known in alike)
        }
        series[f"{first.name} {settings_text(telling)}".strip()] = members
    return series


def _place_values(axes: Axes, texts: Iterable[str]) -> dict[str, float]:
    """Lay a setting's values along the axis: as numbers if they all are, and else side by side."""
    texts = list(dict.fromkeys(texts))
    try:
        places = {text: float(text) for text in texts}
    except ValueError:
        places = {text: float(k) for k, text in enumerate(texts)}
        axes.set_xticks(list(places.values()), list(map(printable, texts)), parse_math=False)
        axes.set_xlim(-0.5, len(texts) - 0.5)
        return places
    values = np.unique(list(places.values()))
    if len(values) > 2 and values[0] > 0 and _evenness(np.log(values)) > _evenness(values):
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    along = np.log(values) if axes.get_xscale() == "log" else values
    if len(values) > 1 and np.diff(along).min() >= np.ptp(along) / 8:
        axes.set_xticks(values, [f"{value:g}" for value in values])
    return places


def _evenness(values: Floats) -> float:
    steps = np.diff(values)
    return float(steps.min() / steps.max())


def _spread(cell: TableCell, table: ResultTable) -> tuple[float, float, float]:
    """Return a cell's middle, and the lower and the upper end of its bar."""
    if table.style and table.style.median:
        low, middle, high = quartiles(cell.values)
        return middle, low, high
    return cell.mean, cell.mean - cell.std, cell.mean + cell.std


def _panels(
    table: ResultTable, rows: Sequence[ScoredRow], x_label: str
) -> tuple[Figure, list[Axes]]:
    """Make a panel for each row: one for a page's column, or several for its whole width."""
    across = 2 if len(rows) == 4 else min(3, len(rows))
    down = math.ceil(len(rows) / across)
    width = _COLUMN_WIDTH if len(rows) == 1 else _PAGE_WIDTH
    figure = _ManuscriptFigure(figsize=(width, 2.4 * down), dpi=_DPI, layout="constrained")
    panels = [figure.add_subplot(down, across, k + 1) for k in range(len(rows))]
    for k, (each, axes) in enumerate(zip(rows, panels, strict=True)):
        axes.set_title(_label(str(each.row), 34), size=_TYPE_SIZE, parse_math=False)
        axes.tick_params(which="both", labelsize=_TYPE_SIZE - 1)
        axes.spines[["top", "right"]].set_visible(False)
        if k + across >= len(rows):
            axes.set_xlabel(printable(x_label), size=_TYPE_SIZE, parse_math=False)
        if k % across == 0:
            axes.set_ylabel(_label(table.title, 26), size=_TYPE_SIZE, parse_math=False)
    return figure, panels


def _scale_values(axes: Axes, table: ResultTable) -> None:
    """Give distances a logarithmic axis where they span more than a power of ten."""
    low, high = axes.dataLim.intervaly
    if not metric_of(table.metric).more_is_better and 0 < 10 * low < high < math.inf:
        axes.set_yscale("log")


def _style(index: int) -> dict[str, Any]:
    """Return a line's look, which tells it from the others in grey print too."""
    return {
        "color": set_colour(index % 9),
        "ls": _DASHES[index % len(_DASHES)],
        "lw": 1.2,
        "marker": _MARKERS[index % len(_MARKERS)],
        "ms": 3.5,
    }


def _add_legend(figure: Figure, lines: dict[str, Artist], title: str) -> None:
    """Put a legend below the panels, in as many columns as fit, and make the figure that taller."""
    width, height = figure.get_size_inches()
    labels = [_label(name, int(11 * width)) for name in lines]
    for count in range(min(len(lines), 6), 0, -1):
        legend = figure.legend(
            lines.values(),
            labels,
            loc="outside lower center",
            ncols=count,
            frameon=False,
            fontsize=_TYPE_SIZE - 1,
            title=fill(title, int(14 * width)),
            title_fontsize=_TYPE_SIZE - 1,
            columnspacing=1.2,
            handlelength=2.6,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
        extent = legend.get_window_extent()
        if count == 1 or extent.width / figure.dpi <= 0.96 * width:
            break
        legend.remove()
    figure.set_size_inches(width, height + extent.height / figure.dpi)


def _runs_text(counts: set[int]) -> str:
    return counted(max(counts), "run") if len(counts) == 1 else f"{min(counts)}-{max(counts)} runs"


def _label(text: str, width: int = 28) -> str:
    return fill(printable(text), width)
