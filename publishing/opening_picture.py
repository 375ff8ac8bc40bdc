"""The README's first picture: different sparse choices that are equally good, from one run."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from masr_repro.algorithms.scout.algorithm import Scout
from masr_repro.core.arrays import Floats
from masr_repro.files.writing import write_figure
from masr_repro.problems.metrics.sets import SolutionSet
from masr_repro.problems.problem import Problem
from masr_repro.problems.suites.planted import Planted
from masr_repro.solve.minimize import minimize

_DIM, _SEED = 40, 1
_COLOURS = "#2166ac", "#d98e04", "#1b8a6b", "#b3264f"
_INK, _GREY, _PALE = "#1f2630", "#59616d", "#dfe3e9"
_HEADING: dict[str, Any] = {"loc": "left", "size": 20, "weight": "bold", "color": _INK, "pad": 18}
_LABEL: dict[str, Any] = {"size": 15, "color": _GREY}


def draw_opening_picture(path: Path) -> Path:
    """Run Scout on a planted problem, and draw the sets that it finds."""
    planted = Planted("Overlap", dim=_DIM, sets=len(_COLOURS))
    tried: list[Floats] = []

    def objectives(decs: Floats) -> Floats:
        tried.append(planted.evaluate(decs))
        return tried[-1]

    problem = Problem.from_function(objectives, lower=planted.lower, upper=planted.upper)
    result = minimize(problem, Scout(), pop_size=60, max_evaluations=20_000, seed=_SEED)
    sets = sorted(result.sets[: len(_COLOURS)], key=lambda found: found.variables)

    figure = Figure(figsize=(15, 5.2))
    _draw_choices(figure.add_axes((0.09, 0.17, 0.54, 0.69)), sets)
    _draw_fronts(figure.add_axes((0.71, 0.17, 0.27, 0.69)), sets, np.vstack(tried))
    origin = f"One run of Scout on the problem {planted.name}, with seed {_SEED}"
    figure.text(0.09, 0.03, origin, size=12, color=_GREY)
    return write_figure(path, figure)


def _draw_choices(axes: Axes, sets: list[SolutionSet]) -> None:
    """Give each set a row of boxes, one per variable, and fill those that it uses."""
    variables = np.arange(_DIM)
    for row, (found, colour) in enumerate(zip(sets, _COLOURS, strict=False)):
        fills = np.where(np.isin(variables, found.variables), colour, _PALE)
        axes.bar(variables, 0.6, 0.82, bottom=row - 0.3, color=fills)
        label = f"{len(found.variables)} of {_DIM}"
        axes.text(-1.2, row, label, ha="right", va="center", size=16, color=colour)
    axes.set(xlim=(-0.5, _DIM - 0.5), ylim=(len(sets) - 0.7, -0.3), xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    axes.set_title("Different choices of a few variables …", **_HEADING)
    key = "Each box is a variable: coloured if it is used, grey if it is zero."
    axes.set_xlabel(key, loc="left", labelpad=12, **_LABEL)


def _draw_fronts(axes: Axes, sets: list[SolutionSet], tried: Floats) -> None:
    """Draw the sets' objectives in front of those of all solutions that were tried."""
    for found, colour in zip(sets, _COLOURS, strict=False):
        axes.scatter(
            found.front[:, 0], found.front[:, 1], s=95, color=colour, edgecolors="white", zorder=2
        )
    axes.autoscale(False)
    axes.scatter(tried[:, 0], tried[:, 1], s=12, color=_PALE, linewidths=0, zorder=1)
    place = {"transform": axes.transAxes, **_LABEL}
    axes.text(0.04, 0.05, "↙ better", **place)
    axes.text(0.97, 0.88, "other solutions tried", ha="right", backgroundcolor="white", **place)
    axes.set(xticks=[], yticks=[])
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(_GREY)
    axes.set_title("… are equally good", **_HEADING)
    axes.set_xlabel("first objective", labelpad=12, **_LABEL)
    axes.set_ylabel("second objective", labelpad=12, **_LABEL)
