"""The picture of one result: its sets or, in feature selection, its subsets."""

import io
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..core.arrays import Bools, Floats
from ..core.population import Solutions
from ..core.wording import counted, printable
from ..problems.feature_selection.findings import Findings, SubsetReport
from ..problems.metrics.sets import SolutionSet, active
from ..problems.problem import Problem

_MOST_SETS = 9
_FEW_VARIABLES = 3  # up to these, their values say more than which are in use
_GREY = (0.6, 0.6, 0.6)

_MOST_SUBSETS, _MOST_FEATURES = 20, 40


class NotebookFigure(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        data = io.BytesIO()
        self.savefig(data, format="png")
        return data.getvalue()


class _Layer(NamedTuple):
    """Solutions that are drawn alike."""

    decs: Floats
    objs: Floats
    used: Bools
    label: str
    colour: tuple[float, float, float]
    size: float


def set_colour(index: int) -> tuple[float, float, float]:
    """Return a set's colour. The palette's grey is kept for the rest."""
    return to_rgb(colormaps["tab10"](index + (index >= 7)))


def draw_result(
    problem: Problem, solutions: Solutions, sets: list[SolutionSet], title: str
) -> Figure:
    """Draw the front and the variables, by set."""
    figure = NotebookFigure(figsize=(13, 5), layout="constrained")
    figure.suptitle(printable(title), parse_math=False)
    front, variables = figure.subplots(1, 2, width_ratios=[2, 3])
    layers = _layers(problem, solutions, sets[:_MOST_SETS])
    if layers:
        _draw_front(front, problem, layers)
        more = f"the first {_MOST_SETS} of {len(sets)} sets" if len(sets) > _MOST_SETS else None
        front.legend(fontsize=8, title=more)
        few = problem.dim <= _FEW_VARIABLES and not len(problem.space.binary)
        (_draw_values if few else _draw_variables)(variables, problem, layers)
    return figure


def _layers(problem: Problem, solutions: Solutions, sets: list[SolutionSet]) -> list[_Layer]:
    """Later sets get smaller markers, since equivalent sets lie on top of each other."""
    layers, rest = [], np.ones(len(solutions.objs), np.bool_)
    for k, each in enumerate(sets):
        counts = counted(len(each.variables), "variable"), counted(each.size, "solution")
        order, size = np.argsort(each.objs[:, 0]), 12 + 60 * (1 - k / len(sets)) ** 2
        used, label = active(problem, each.decs[order]), f"set {k + 1}: {', '.join(counts)}"
        layers.append(_Layer(each.decs[order], each.objs[order], used, label, set_colour(k), size))
        rest[each.rows] = False
    if rest.any():
        decs, objs = solutions.decs[rest], solutions.objs[rest]
        layers.append(_Layer(decs, objs, active(problem, decs), "other solutions", _GREY, 8))
    return layers


def _draw_front(axes: Axes, problem: Problem, layers: list[_Layer]) -> None:
    count = layers[0].objs.shape[1]
    for _, objs, used, label, colour, size in layers:
        height = 1 if colour == _GREY else 2
        if count > 2:
            lines = axes.plot(objs.T, color=colour, alpha=0.4, lw=0.8, zorder=height)
            lines[0].set_label(label)
        else:
            points = objs[:, 0] if count == 2 else used.sum(axis=1), objs[:, -1]
            axes.scatter(*points, size, "none", edgecolors=[colour], label=label, zorder=height)
    names = [
        f"{printable(name):.60} (maximised)" if sign < 0 else f"{printable(name):.60}"
        for name, sign in zip(
            problem.names_of_objectives(count), problem.objective_signs(count), strict=True
        )
    ]
    if count > 2:
        axes.set_xticks(range(count), names, rotation=30, ha="right", parse_math=False)
        names = ["objective", "value"]
    elif count == 1:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        names = ["variables in use", *names]
    axes.set_title("Objectives")
    axes.set_xlabel(names[0], parse_math=False)
    axes.set_ylabel(names[1], parse_math=False)


def _draw_values(axes: Axes, problem: Problem, layers: list[_Layer]) -> None:
    """Draw the first variable against the second, or against the first objective if it is alone."""
    for layer in reversed(layers):
        x, y = np.hstack([layer.decs, layer.objs]).T[:2]
        axes.scatter(x, y, s=8 if layer.colour == _GREY else 20, color=layer.colour)
    names = [problem.variable_name(j) for j in range(problem.dim)]
    names += problem.names_of_objectives(layers[0].objs.shape[1])
    axes.set_title("Variables" if problem.dim <= 2 else "The first two variables")
    axes.set_xlabel(printable(names[0]), parse_math=False)
    axes.set_ylabel(printable(names[1]), parse_math=False)


def _draw_variables(axes: Axes, problem: Problem, layers: list[_Layer]) -> None:
    image = np.concatenate([np.where(each.used[..., None], each.colour, 1.0) for each in layers])
    smoothing = "nearest" if problem.dim <= 700 else "antialiased"
    axes.imshow(image, aspect="auto", interpolation=smoothing)
    axes.set(title="Variables in use", xlabel=problem.variable_noun, ylabel="solution")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if problem.variable_names and problem.dim <= 40:
        names = [printable(name)[:24] for name in problem.variable_names]
        axes.set_xticks(range(len(names)), names, rotation=90, parse_math=False)


def draw_findings(findings: Findings, title: str) -> Figure:
    """Draw a row for each subset: its features on the left, and its errors on the right."""
    subsets = findings.leading(_MOST_SUBSETS)
    rows = {f"subset {findings.subsets.index(each) + 1}": each for each in subsets}
    if findings.best.names and findings.best not in subsets:
        rows[f"the best ({counted(len(findings.best.names), 'feature')})"] = findings.best
    rows["guessing"] = findings.guessing
    figure = NotebookFigure(figsize=(12, 3 + 0.3 * len(rows)), layout="constrained")
    figure.suptitle(f"{printable(title)}\n{findings.verdict}", parse_math=False, wrap=True)
    if subsets:
        features, errors = figure.subplots(1, 2, width_ratios=[3, 2], sharey=True)
        _draw_features(features, findings, subsets)
    else:
        errors = figure.subplots()
    _draw_errors(errors, findings, list(rows.values()))
    errors.set_yticks(range(len(rows)), list(rows))
    errors.set_ylim(len(rows) - 0.4, -0.6)
    return figure


def _draw_features(axes: Axes, findings: Findings, subsets: list[SubsetReport]) -> None:
    """Each feature of the first subset has a colour, which it shares with its stand-ins."""
    used = list(dict.fromkeys(name for each in subsets for name in each.names))[:_MOST_FEATURES]
    stand_ins, families = findings.stand_ins, list[list[str]]()
    left = [name for name in used if name not in subsets[0].names]
    for name in [*(each for each in used if each not in left), *left]:
        if not any(name in family for family in families):
            others = [each for each in left if each in stand_ins.get(name, ())]
            families.append([name, *others])
            left = [each for each in left if each not in families[-1]]
    names: list[str] = []
    for family in families:
        shared = sum(len(each) > 1 for each in families[: families.index(family)])
        colour = set_colour(shared % 9) if len(family) > 1 else _GREY
        if len(family) > 1:
            axes.axvspan(
                len(names) - 0.42, len(names) + len(family) - 0.58, color=colour, alpha=0.12
            )
        for name in family:
            rows = [k for k, each in enumerate(subsets) if name in each.names]
            axes.plot([len(names)] * len(rows), rows, "o", color=colour, markersize=8)
            names.append(name)
    for k, each in enumerate(subsets):
        axes.plot(
            np.flatnonzero(np.isin(names, each.names)),
            [k] * len({*names} & {*each.names}),
            color="0.8",
            zorder=1,
        )
    labels = [printable(name)[:28] for name in names]
    axes.set_xticks(
        range(len(names)), labels, rotation=45, ha="right", rotation_mode="anchor", parse_math=False
    )
    axes.set_xlim(-0.6, len(names) - 0.4)
    shown = f"{len(subsets)} of {len(findings.subsets):,} equivalent subsets"
    if len({name for each in subsets for name in each.names}) > len(names):
        axes.set_xlabel(f"the first {len(names)} features")
    axes.set_title(
        (shown if len(subsets) < len(findings.subsets) else "Equivalent subsets")
        + "\nIn a band, the others can stand in for the first",
        fontsize=10,
    )


def _draw_errors(axes: Axes, findings: Findings, rows: list[SubsetReport]) -> None:
    cv = [(each.cv_error, *each.cv_interval) for each in rows]
    held_out = [(each.held_out_error, *each.held_out_interval) for each in rows]
    for values, shift, colour, label in (
        (cv, -0.14, _GREY, "cross-validated"),
        (held_out, 0.14, "black", "held out"),
    ):
        errors, lows, highs = np.array(values).T
        heights = np.arange(len(rows)) + shift
        axes.hlines(heights, lows, highs, color=colour, linewidth=1.2)
        axes.plot(errors, heights, "o", color=colour, markersize=4, label=label)
    axes.axvline(findings.guessing.held_out_error, color="black", linestyle=":", linewidth=1)
    axes.set_xlabel(findings.error, parse_math=False)
    axes.set_title(f"Errors, with {100 * (1 - findings.alpha):g}% intervals\n", fontsize=10)
    axes.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        frameon=False,
        borderaxespad=0,
        borderpad=0.2,
    )
