"""What `masr-repro run` prints: a result as JSON's data, and that as text."""

import shutil
from itertools import compress
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.wording import name_list, printable, wrapped
from ..files.input_file import DataSummary
from ..problems.metrics import best_front, best_rows
from ..problems.metrics.indicators import plain_hv, point_text
from ..problems.metrics.sets import SolutionSet, active
from ..problems.real_world.networks import CommunityDetection
from ..registry import METRICS
from .result import LONGEST_ANSWER, Result, findings_of, names_in_use, notes_on, shown_answers

_SHOWN = 10  # sets, and points of the front
_COMMUNITIES = 20
_NAMES_IN_A_SET, _NAMES_IN_A_COMMUNITY = 20, 60


def report_of(result: Result, seed: int, point: tuple[float, ...] | None) -> dict[str, Any]:
    """Return what `run --json` prints. With a `point`, `hv` is the plain volume up to it."""
    problem, findings = result.problem, findings_of(result)
    sets = list(map(_set_report, result.sets))
    report = {
        "algorithm": result.algorithm.name,
        "problem": problem.name,
        "D": problem.dim,
        "read": problem.read.as_dict() if isinstance(problem.read, DataSummary) else None,
        "seed": seed,
        "evaluations": result.evaluations,
        "failures": result.failures,
        "seconds": result.seconds,
        "stopped": result.stopped,
        "solutions": len(result.objs),
        "feasible": result.feasible,
        "completeness": result.completeness,
        "answers": result.answers,
        **result.metrics,
        **_front_report(result),
    }
    if findings:
        report["findings"] = findings.as_dict()
        for each, subset in zip(sets, findings.subsets or [findings.guessing], strict=True):
            each |= vars(subset)
    report["sets"] = sets
    if point:
        corner = problem.negate_maximised(point).tolist()
        report |= {"hv": plain_hv(best_front(result.minimised), corner), "reference_point": point}
    return report


def as_text(report: dict[str, Any], result: Result) -> str:
    """Lay out a result's report for a terminal."""
    title = "{algorithm} on {problem}, D = {D}, seed {seed}".format_map(report)
    lines = [wrapped(printable(title)), f"  evaluations  {report['evaluations']:,}"]
    if report["failures"]:
        lines.append(f"  failures     {report['failures']:,}")
    lines += [
        f"  {name:<12} {report[name]:.4g}" for name in ("seconds", *METRICS) if name in report
    ]
    if report.get("reference_point"):
        lines.append(
            wrapped(f"hv is the plain volume up to {point_text(report['reference_point'])}.")
        )
    findings = findings_of(result)
    if findings and report["sets"]:
        return "\n".join([*lines, "", str(findings)])
    if report["sets"]:
        lines += _set_lines(
            report["sets"], [names_in_use(result.problem, each) for each in result.sets]
        )
        is_short = max(map(len, result.answers)) <= LONGEST_ANSWER
        if is_short and any(" or " in line for line in result.answers):
            lines += ["In short:", *(wrapped(line, "  ", 4) for line in shown_answers(result))]
        lines += _front_lines(report)
    lines += map(wrapped, notes_on(result))
    return "\n".join(lines)


def _set_report(found: SolutionSet) -> dict[str, Any]:
    """The values are those of the member in the middle of the set's front."""
    middle = found.decs[found.objs[:, 0].argsort()[found.size // 2]]
    return {
        "size": found.size,
        "variables": found.variables,
        "names": found.names,
        "values": middle[list(found.variables)].tolist(),
    }


def _set_lines(sets: list[dict[str, Any]], in_use: list[tuple[str, ...]]) -> list[str]:
    """Sets that use the same variables are told apart by their values."""
    title = f"Solution sets: {len(sets)}"
    lines = [f"{title}; the {_SHOWN} largest" if len(sets) > _SHOWN else title]
    for each, names in zip(sets[:_SHOWN], in_use, strict=False):
        if in_use[:_SHOWN].count(names) > 1:
            described = zip(names, each["names"], each["values"], strict=True)
            names = tuple(
                f"{name} = {x:.3g}" if text == name else text for text, name, x in described
            )
        used = name_list(names, _NAMES_IN_A_SET) or "no variable"
        lines.append(wrapped(used, f"  {each['size']:>4} using "))
    return lines


def _front_report(result: Result) -> dict[str, Any]:
    """Return the best solutions, and a graph's communities, if the problem names its objectives."""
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


def _front_lines(report: dict[str, Any]) -> list[str]:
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
    room = shutil.get_terminal_size().columns - sum(widths) - 2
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
        lines.append(
            wrapped(name_list(members, _NAMES_IN_A_COMMUNITY), f"  {len(members):>4} with ")
        )
    return lines
