"""The best solutions of a run by the names of their objectives, and a graph's communities."""

from itertools import compress
from textwrap import fill
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..metrics.metric import best_rows
from ..metrics.sets import active
from ..names import printable
from ..optimize import Result
from ..problems.community_detection import CommunityDetection

_SHOWN = 10  # solutions
_COMMUNITIES = 20
_NAMES = 60  # within a community
_WIDTH = 80


def front_report(result: Result) -> dict[str, Any]:
    """Return the entries for `run --json`; none unless the problem names its objectives."""
    problem, objs = result.problem, result.objs
    rows = best_rows(result.minimised.objs, result.cons)
    if problem.objective_names is None or not len(rows):
        return {}
    rows = rows[np.unique(np.hstack([objs, result.decs])[rows], axis=0, return_index=True)[1]]
    variables = [problem.variable_name(j) for j in range(problem.dim)]
    front: list[dict[str, Any]] = [
        {"objs": values.tolist(), "names": list(compress(variables, used))}
        for values, used in zip(objs[rows], active(problem, result.decs[rows]), strict=True)
    ]
    report = {"objectives": problem.names_of_objectives(objs.shape[1]), "front": front}
    if not isinstance(problem, CommunityDetection):
        return report
    for entry, solution in zip(front, result.decs[rows], strict=True):
        entry["communities"] = problem.communities(solution)
        entry["modularity"] = problem.modularity(solution)
    return report


def front_lines(report: dict[str, Any]) -> list[str]:
    """Lay out the entries of `front_report`."""
    if "front" not in report:
        return []
    points = list({tuple(entry["objs"]): entry for entry in report["front"]}.values())
    shown = np.unique(np.linspace(0, len(points) - 1, _SHOWN).round().astype(int)).tolist()
    title = f"Points on the front: {len(points)}"
    if len(shown) < len(points):
        title += f"; {len(shown)} along it, and --json lists all"
    headings = [f"{printable(name):.36}" for name in report["objectives"]]
    if "communities" not in points[0]:
        rows = [[*points[k]["objs"], len(points[k]["names"])] for k in shown]
        return [title, *_table([*headings, "chosen"], rows, [points[k]["names"] for k in shown])]
    best = max(range(len(points)), key=lambda k: points[k]["modularity"])
    shown[np.abs(np.subtract(shown, best)).argmin()] = best
    entries = [points[k] for k in shown]
    rows = [[*each["objs"], len(each["communities"]), each["modularity"]] for each in entries]
    table = _table([*headings, "communities", "modularity"], rows, [[] for _ in shown])
    return [title, *table, *_communities(points[best])]


def _table(headings: list[str], rows: list[list[float]], names: list[list[str]]) -> list[str]:
    """After its numbers, a row has as many of its names as fit."""
    columns = list(map(_column, headings, np.transpose(rows)))
    widths = [max(map(len, column)) + 2 for column in columns]
    lines = ["".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True)]
    room = _WIDTH - sum(widths) - 2
    for k, listed in enumerate(names, 1):
        text = ", ".join(map(printable, listed))
        if len(text) > room:
            text = text[: max(0, text.rfind(", ", 0, max(0, room - 3)))]
            text = text and f"{text}, ..."
        lines[k] = f"{lines[k]}  {text}".rstrip()
    return lines


def _column(heading: str, values: Floats) -> list[str]:
    largest, whole = np.abs(values).max(), not (values % 1).any()
    form = ".0f" if whole and largest < 1e9 else ".4f" if 0.01 <= largest < 1e5 else ".4g"
    return [heading, *(format(value, form) for value in values)]


def _communities(entry: dict[str, Any]) -> list[str]:
    found = entry["communities"]
    title = f"Communities at the highest modularity, {entry['modularity']:.4g}: {len(found)}"
    lines = [f"{title}; the {_COMMUNITIES} largest" if len(found) > _COMMUNITIES else title]
    for members in found[:_COMMUNITIES]:
        text, start = ", ".join(map(printable, members[:_NAMES])), f"  {len(members):>4} with "
        if len(members) > _NAMES:
            text += f" and {len(members) - _NAMES} more"
        indents: dict[str, Any] = {"initial_indent": start, "subsequent_indent": " " * len(start)}
        lines.append(fill(text, _WIDTH, break_on_hyphens=False, **indents))
    return lines
