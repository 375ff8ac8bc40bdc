"""The pictures of a comparison: mean ranks with their critical difference, and convergence."""

import math
from collections.abc import Sequence
from textwrap import fill

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.names import printable
from ...solve.picture import NotebookFigure, set_colour
from ..store.rows import metric_of
from .comparison_table import Scored
from .statistics import LEVEL
from .tables import ResultTable

_STYLES = ("-", "--", ":", "-.")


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
    if not (ranking := table.ranking()):
        raise InputError("Ranks need two algorithms, and two problems on which all have runs.")
    count, difference = len(table.columns), ranking.critical_difference
    # Nemenyi's test follows only once Friedman's has found a difference.
    groups = alike_groups(ranking.ranks, difference if ranking.p < LEVEL else math.inf)
    half, top = (count + 1) // 2, 0.5 + 0.3 * len(groups)
    figure = NotebookFigure(figsize=(9, 1.6 + 0.36 * (top + half)), layout="constrained")
    axes = figure.subplots()
    axes.set(xlim=(1, count), ylim=(top + half, -1.9), xticks=range(1, count + 1), yticks=[])
    axes.xaxis.tick_top()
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
            parse_math=False,
        )
    for k, span in enumerate(groups):
        axes.plot(span, [0.35 + 0.3 * k] * 2, color="black", lw=4, clip_on=False)
    ruler = 1, min(1 + difference, count)
    axes.plot(ruler, [-1.15] * 2, "|-", color=set_colour(0), clip_on=False)
    axes.text(1, -1.4, f"critical difference {difference:.2f}", color=set_colour(0))
    title = f"Mean rank by {table.title} over {ranking.rows} problems; 1 is the best"
    figure.suptitle(printable(title), parse_math=False)
    figure.supxlabel(
        f"Friedman's p = {ranking.p:.2g}. A bar joins those that are not told apart at {LEVEL}.",
        size=10,
    )
    return figure


def band(curves: Sequence[tuple[list[int], list[float]]]) -> tuple[Floats, Floats] | None:
    """Return evaluations, and the runs' three quartiles there: NaN while one has no score."""
    if not curves:
        return None
    start, end = max(x[0] for x, _ in curves), max(x[-1] for x, _ in curves)
    grid = np.unique([each for x, _ in curves for each in x if start <= each <= end]).astype(float)
    values = [np.interp(grid, x, y) for x, y in curves]
    return grid, np.quantile(values, [0.25, 0.5, 0.75], axis=0)


def plot_convergence(table: ResultTable, rows: Scored) -> Figure:
    """Draw each column's median over its runs, with a band between the quartiles."""
    across = min(4, len(rows))
    down = math.ceil(len(rows) / across)
    figure = NotebookFigure(figsize=(max(7.5, 4 * across), 1.5 + 3.2 * down), layout="constrained")
    panels = figure.subplots(down, across, squeeze=False).ravel()
    handles, counts = {}, dict[str, set[int]]()
    for (line, measure, _), axes in zip(rows, panels, strict=False):
        for k, (name, (_, runs)) in enumerate(zip(table.columns, line.cells, strict=True)):
            curves = [curve for curve in map(measure.curve, runs) if len(curve[0]) > 1]
            if found := band(curves):
                x, (low, middle, high) = found
                colour = set_colour(k % 9)
                (handles[name],) = axes.plot(x, middle, _STYLES[k % len(_STYLES)], color=colour)
                axes.fill_between(x, low, high, color=colour, alpha=0.2, lw=0)
                counts.setdefault(name, set()).add(len(curves))
        if not metric_of(table.metric).more_is_better and 0 < axes.dataLim.y0 < math.inf:
            axes.set_yscale("log")
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.set_title(_label(str(line)), size=10, parse_math=False)
        axes.set_xlabel("evaluations")
        axes.set_ylabel(_label(table.title), parse_math=False)
    if not handles:
        raise InputError(
            "These runs were stored without checkpoints. Add --runs R to compute them."
        )
    for axes in panels[len(rows) :]:
        axes.remove()
    labels = [_label(f"{name} (n={'/'.join(map(str, sorted(counts[name])))})") for name in handles]
    legend = figure.legend(
        handles.values(), labels, loc="outside lower center", ncols=across + 1, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    figure.suptitle("The median of n runs, and the band between their quartiles")
    return figure


def _label(text: str) -> str:
    return fill(printable(text), 42)
