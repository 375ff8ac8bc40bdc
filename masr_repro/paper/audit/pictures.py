"""The audit's two pictures: the findings at a glance, and the map of verdicts."""

from functools import lru_cache
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from ...experiments.instances import Instance
from ..campaign.evidence import TARGETS
from ..document import Picture
from ..published import PaperTable
from .causes import exchanged_cells
from .evidence import Evidence, grouped
from .findings.reference_set import CONTROL, factors_by_optimum
from .verdicts import VERDICTS, Judgement

_BLUE, _AMBER, _RED, _GREY, _INK = "#2166ac", "#d98e04", "#b3262d", "#8a8f98", "#1f2630"
_STYLES = dict(zip(VERDICTS, [(_BLUE, "o"), (_AMBER, "^"), (_RED, "X"), (_GREY, "_")], strict=True))
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")
_SIDE = 4.0
_NOTE = {"ha": "right", "va": "bottom", "fontsize": 9, "color": "#59616d"}


class Pictures(NamedTuple):
    """The pictures that belong to no single finding."""

    overview: Picture
    verdicts: Picture


@lru_cache(maxsize=1)
def pictures(evidence: Evidence) -> Pictures:
    """Return both. Each is drawn once, when a format first needs it."""
    moved = len(factors_by_optimum(evidence, evidence.paper.method)) > 1
    caption = "Each point sets one printed benchmark result against ours."
    if moved:
        caption += " The last panel moves the optimum, at D = 100; its bars are 95% intervals."
    legend = "Every cell's verdict. A benchmark row is named by its SMMOP number and size."
    return Pictures(
        Picture("findings", caption, lambda: _overview(evidence, moved), panels=3 if moved else 2),
        Picture("audit", legend, lambda: _verdict_map(evidence)),
    )


def row_label(table: PaperTable, row: Instance) -> tuple[str, str]:
    """Return a row's problem, and the size that tells it from the problem's other rows."""
    if not row.sets:
        return row.problem, ""
    several = len({each.sets for each in table.instances}) > 1
    return row.problem, f"np = {row.sets}" if several else f"D = {row.dim}"


def _overview(evidence: Evidence, with_optimum: bool) -> Figure:
    """Draw our means against the published ones and, if asked, the effect of a moved optimum."""
    count = 3 if with_optimum else 2
    figure = Figure(figsize=(count * _SIDE, _SIDE))
    panels = [figure.add_axes(((k + 0.17) / count, 0.14, 0.79 / count, 0.73)) for k in range(count)]
    method = evidence.paper.method
    cells = [
        cell for cell in evidence.distinct if cell.printed.instance.sets and cell.ours.mean > 0
    ]
    means = [mean for cell in cells for mean in (cell.printed.mean, cell.ours.mean)] or [1]
    limits = min(means) / 2, max(means) * 2
    rivals = [cell for cell in cells if evidence.paper.is_rival(cell.printed.algorithm)]
    own = [cell for cell in cells if cell.printed.algorithm == method]
    _agreement(panels[0], evidence, rivals, limits)
    _agreement(panels[1], evidence, own, limits)
    if with_optimum:
        _moved(panels[2], evidence)
    titles = "The rival algorithms", f"Our version of {method}", "With the optimum moved"
    for axes, title in zip(panels, titles, strict=False):
        axes.set_title(title, loc="left", fontsize=12.5, fontweight="bold", color=_INK, y=1.04)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(_GREY)
        axes.tick_params(color=_GREY, labelsize=9)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_minor_locator(NullLocator())
            axis.label.set_fontsize(9.5)
    return figure


def _agreement(
    axes: Any, evidence: Evidence, cells: list[Judgement], limits: tuple[float, float]
) -> None:
    low, high = limits
    axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
    axes.set(xlabel="score in the paper (lower is better)", ylabel="our score")
    axes.fill_between(limits, (low / 2, high / 2), (low * 2, high * 2), color="#e9edf2", lw=0)
    axes.plot(limits, limits, color=_GREY, lw=0.6, zorder=1)
    axes.text(0.97, 0.03, "shaded: within\na factor of 2", transform=axes.transAxes, **_NOTE)

    def kind(cell: Judgement) -> str:
        return "in exchanged columns" if cell.printed in exchanged_cells(evidence) else cell.verdict

    groups = grouped(cells, kind)
    for label, (colour, marker) in {**_STYLES, "in exchanged columns": (_INK, "s")}.items():
        group = groups.get(label)
        if group:
            points = [c.printed.mean for c in group], [c.ours.mean for c in group]
            size = 13 if label == "reproduced" else 22
            axes.scatter(*points, s=size, c=colour, marker=marker, lw=0, alpha=0.75, label=label)
    if groups:
        axes.legend(loc="upper left", frameon=False, fontsize=9, handletextpad=0, borderpad=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_PLAIN)


def _moved(axes: Any, evidence: Evidence) -> None:
    method = evidence.paper.method
    factors = factors_by_optimum(evidence, method)
    reach = 1.9 * max(max(ratio.high, 1 / ratio.low) for ratio in factors.values())
    axes.set(yscale="log", xlim=(-0.5, len(factors) - 0.35))
    axes.set(xlabel="optimal value of the variables")
    axes.set(ylabel=f"distance to the optimum,\nas a multiple of {CONTROL}'s")
    axes.axhline(1, color=_GREY, lw=0.8)
    for x, ratio in enumerate(factors.values()):
        colour = {-1: _BLUE, 0: _GREY, 1: _RED}[ratio.side]
        axes.plot([x, x], [ratio.low, ratio.high], color=colour, lw=2)
        axes.plot(x, ratio.value, "o", color=colour, ms=7)
        label = axes.text(x + 0.1, ratio.value, f"{ratio.value:.2f}", color=colour, va="center")
        label.set(size=11, bbox={"color": "white", "pad": 1})  # it may lie on the line at 1
    usual = next(iter(TARGETS))
    axes.set_xticks(range(len(factors)), [f"{t} (usual)" if t == usual else t for t in factors])
    axes.set_yticks([0.1, 0.2, 0.5, 1, 2, 5, 10])
    axes.set_ylim(1 / reach, reach)
    axes.yaxis.set_major_formatter(_PLAIN)
    place = _NOTE | {"transform": axes.transAxes}
    axes.text(0.97, 0.03, f"↓ {method} is better", **place)
    axes.text(0.97, 0.93, f"↑ {CONTROL} is better", **place)


def _verdict_map(evidence: Evidence) -> Figure:
    """Draw every cell of the main tables with its verdict's shape and colour."""
    tables = list(evidence.paper.tables.values())
    figure = Figure(figsize=(12, 5.6))
    axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[])
    places, left = {}, 0.0
    for table in tables:
        labels = [", ".join(filter(None, row_label(table, row))) for row in table.instances]
        left += 1.3 + 0.2 * max(len(label.removeprefix("SMMOP")) for label in labels)
        for y, label in enumerate(labels):
            axes.text(left - 0.7, y, label.removeprefix("SMMOP"), ha="right", va="center", size=6.5)
        for x, name in enumerate(table.algorithms):
            axes.text(left + x, len(labels) - 0.2, name, rotation=90, ha="center", va="top", size=7)
            for y, row in enumerate(table.instances):
                places[table.cells[row, name]] = left + x, y
        left += len(table.algorithms)
        title = f"Table {table.name}: {table.metric.upper()}"
        axes.text(left - 0.6, -1.1, title, ha="right", size=9, weight="bold", color=_INK)
    kinds = grouped(evidence.cells, lambda cell: (cell.verdict, bool(cell.weakness)))
    for (verdict, weak), cells in kinds.items():
        colour, marker = _STYLES[verdict]
        points = zip(*(places[cell.printed] for cell in cells), strict=True)
        axes.plot(*points, marker, color=colour, mfc="white" if weak else colour, ms=7.5)
    axes.set(xlim=(0, left + 0.3), ylim=(max(len(t.instances) for t in tables) + 6, -4))
    keys = [
        Line2D([], [], ls="", marker=marker, color=colour, label=verdict)
        for verdict, (colour, marker) in _STYLES.items()
    ]
    keys.append(Line2D([], [], ls="", marker="o", color=_INK, mfc="white", label="hollow: weak"))
    axes.legend(handles=keys, loc="upper center", ncols=len(keys), frameon=False, handletextpad=0)
    return figure
