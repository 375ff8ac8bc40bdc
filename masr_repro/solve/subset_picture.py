"""The picture of feature selection: the subsets, their errors, and what stands in for what."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.wording import counted, printable
from ..problems.feature_selection.findings import Findings, SubsetReport
from .picture import NotebookFigure, set_colour

_MOST_SUBSETS, _MOST_FEATURES = 20, 40
_GREY = "0.55"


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
