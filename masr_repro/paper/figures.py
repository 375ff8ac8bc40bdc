"""The paper's Figures 5-8 and A1-A4, from each cell's run with the median IGDX.

The store holds scores and not populations, so that run is repeated from its seed.
"""

from contextlib import closing
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ..core.arrays import Floats, Ints
from ..experiments.instances import Instance
from ..experiments.runs.jobs import paper_experiment
from ..experiments.tables.samples import RunIndex
from ..files.writing import write_figure
from ..problems.metrics.indicators import distance_to_sets, fixed_squares
from ..problems.suites.smmop import SMMOP
from ..solve.minimize import minimize
from ..solve.picture import set_colour
from ..solve.progress import progress_bar
from ..solve.result import Generation
from ..solve.workers import Workers
from .document import span

_CHECKPOINTS = 40
_DENSE, _SPARSE = ("MO_Ring_PSO_SCD", "DN-NSGA-II"), ("SparseEA", "MSKEA")
_MULTIMODAL = ("MP-MMEA", "HHC-MMEA", "MASR-MMEA")
_ABLATIONS = ("MASR-MMEA-1", "MASR-MMEA-2", "MASR-MMEA-3", "MASR-MMEA")


class Panels(NamedTuple):
    """What a figure shows: convergence, or else final populations."""

    algorithms: tuple[str, ...]
    problems: tuple[int, ...]
    convergence: bool = False


# The captions of Figures A3 and A4 both name SMMOP5 and 6. We let A3 follow A1.
FIGURES = {
    "5": Panels(_DENSE + _SPARSE + _MULTIMODAL, (1, 2, 5, 6)),
    "6": Panels(_DENSE + _SPARSE + _MULTIMODAL, tuple(range(1, 9)), convergence=True),
    "7": Panels(_ABLATIONS, (3, 6, 8)),
    "8": Panels(_ABLATIONS, (3, 6, 8), convergence=True),
    "A1": Panels(_DENSE + _MULTIMODAL, (1, 2)),
    "A2": Panels(_DENSE + _MULTIMODAL, (5, 6)),
    "A3": Panels((*_SPARSE, "MASR-MMEA"), (1, 2)),
    "A4": Panels((*_SPARSE, "MASR-MMEA"), (5, 6)),
}


@dataclass(frozen=True)
class Replay:
    """A median run: its IGDX by evaluations, its final objectives and their nearest sets."""

    runs: int
    curve: Floats
    objs: Floats
    sets: Ints


Replays = dict[tuple[str, int], Replay]


def draw_figures(
    names: list[str], samples: RunIndex, folder: Path, workers: int | None
) -> list[Path]:
    """Repeat the median runs that the figures need, and draw them."""
    medians = {}
    for name in names:
        for algorithm, number in product(FIGURES[name].algorithms, FIGURES[name].problems):
            runs = samples.of(algorithm, Instance.of(f"SMMOP{number}"))
            runs = sorted(runs, key=lambda run: run.scores["igdx"])
            if runs:
                medians[algorithm, number] = runs[(len(runs) - 1) // 2].seed, len(runs)
    replays: Replays = {}
    with (
        closing(Workers(workers, len(medians))) as pool,
        progress_bar(f"Repeating {len(medians)} median runs", len(medians)) as advance_to,
    ):
        for key, replay in pool.each(lambda key: _replay(*key, *medians[key]), medians):
            replays[key] = replay
            advance_to(len(replays))
    paths = []
    for name in names:
        layout = FIGURES[name]
        figure = (_convergence if layout.convergence else _populations)(layout, replays)
        figure.suptitle(f"Figure {name}: our runs with the median IGDX, D = 100, np = 4")
        paths.append(write_figure(folder / f"figure{name}.png", figure))
    return paths


def _replay(algorithm: str, number: int, seed: int, runs: int) -> Replay:
    problem = SMMOP(number)
    curve: list[tuple[int, float]] = []

    def watch(generation: Generation) -> None:
        if generation.evaluations * _CHECKPOINTS >= len(curve) * generation.max_evaluations:
            igdx = distance_to_sets(generation.decs, problem.reference_sets())
            curve.append((generation.evaluations, igdx))

    experiment = paper_experiment(algorithm, Instance.of(problem.name))
    result = minimize(problem, experiment.algorithm, seed=seed, callback=watch)
    sets = np.argmin(
        [fixed_squares(result.decs, each) for each in problem.reference_sets()], axis=0
    )
    return Replay(runs, np.array(curve), result.objs, sets)


def _populations(layout: Panels, replays: Replays) -> Figure:
    shape = len(layout.problems), len(layout.algorithms)
    figure = Figure(figsize=(2.7 * shape[1], 2.6 * shape[0] + 0.6), layout="constrained")
    for number, row in zip(layout.problems, figure.subplots(*shape, squeeze=False), strict=True):
        front = SMMOP(number).optimum()[::101]
        for algorithm, axes in zip(layout.algorithms, row, strict=True):
            score = "no runs"
            replay = replays.get((algorithm, number))
            if replay:
                score = f"IGDX {replay.curve[-1, 1]:.3g}, n={replay.runs}"
                for k in range(4):
                    shift, colour = 0.05 * k, set_colour(k)
                    axes.plot(*(front + shift).T, color=colour, lw=0.6)
                    axes.scatter(*(replay.objs[replay.sets == k] + shift).T, s=5, color=colour)
            axes.set_title(f"{algorithm} on SMMOP{number}\n{score}", fontsize=9)
            axes.tick_params(labelsize=8)
    figure.supxlabel(
        "Objective 1. Each set, and its true front, is shifted by a further 0.05.", size=10
    )
    figure.supylabel("Objective 2", size=10)
    return figure


def _convergence(layout: Panels, replays: Replays) -> Figure:
    columns = min(4, len(layout.problems))
    rows = len(layout.problems) // columns
    figure = Figure(figsize=(3.8 * columns, 3.1 * rows + 1), layout="constrained")
    panels, lines = figure.subplots(rows, columns, squeeze=False).ravel(), {}
    for number, axes in zip(layout.problems, panels, strict=True):
        for k, algorithm in enumerate(layout.algorithms):
            replay = replays.get((algorithm, number))
            if replay:
                x, y = replay.curve.T
                label = _with_runs(algorithm, layout, replays)
                (lines[label],) = axes.plot(x / 1000, y, color=set_colour(k))
        floor = (np.pi / 3 - 1) * np.sqrt(SMMOP(number).block)
        lines["the true sets' own IGDX"] = axes.axhline(floor, color="black", ls=":", lw=1)
        axes.set(title=f"SMMOP{number}", yscale="log", xlabel="thousand evaluations", ylabel="IGDX")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _with_runs(algorithm: str, layout: Panels, replays: Replays) -> str:
    """Return an algorithm's one entry in the legend, whose panels may differ in their runs."""
    runs = [replays[algorithm, n].runs for n in layout.problems if (algorithm, n) in replays]
    return f"{algorithm} (n={span(runs)})"
