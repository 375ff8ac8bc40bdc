"""What the columns of a table of scores hold: as their headings say, or as the user does."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from shlex import quote
from typing import NamedTuple

from ...core.errors import InputError, fold
from ...core.wording import pick_name
from ...files.tables import MISSING
from ...files.text import Record, names_rows, number
from .outside import Hints

SIZES = {
    "M": ("m", "objectives"),
    "D": ("d", "dim", "dimension"),
    "np": ("np", "sets"),
    "N": ("n", "pop", "popsize", "population", "populationsize"),
    "max_evaluations": ("maxevaluations", "maxfe", "budget"),
    "seed": ("seed", "run", "executionid"),
    "evaluations": ("evaluations", "fe"),
}
_HEADINGS = SIZES | {
    "algorithm": ("algorithm", "algo", "method"),
    "problem": ("problem", "instance"),
    "metric": ("metric", "metricname", "indicator", "indicatorname"),
    "value": ("value", "score", "metricvalue", "indicatorvalue"),
    "iteration": ("iteration", "iter", "generation", "gen", "step", "epoch"),
}
ROLES = {spelling: role for role, spellings in _HEADINGS.items() for spelling in spellings}
_PROBLEM_TOO = ("dataset", "function", "benchmark")  # where no other column names the problem
_IGNORED = ("ignore", "nothing", "none")
STATISTICS = {"mean", "average", "median", "std", "sd", "total"}
_FAILURE = re.compile(r"-|[+-]?(inf(inity)?|nan|∞)|none|fail(ed)?|error|timeout|infeasible|#.*[!?]")
_RUN = r"(?:run|seed|trial|rep|repeat|repetition|replicate|execution)"
_NUMBERED_RUN = re.compile(rf"{_RUN}[#.=]?(\d+)")
_NUMBERED_ITERATION = re.compile(rf"(?:{'|'.join(_HEADINGS['iteration'])})[#.=]?\d+")
_COUNTER_OR_SUMMARY = re.compile(rf"{_RUN}(s|id|no|number)?|{'|'.join(STATISTICS)}")
_HEADER_LINES = 20  # within which the header is looked for


class ScoreColumn(NamedTuple):
    """What a column's heading says of its scores. Each line says the rest."""

    key: str | None
    algorithm: str | None = None
    run: int | None = None


@dataclass
class Layout:
    """What each column is, by its index. `start` is the header's index among the lines."""

    start: int
    header: list[str]
    roles: dict[str, int] = field(default_factory=dict)
    scores: dict[int, ScoreColumn] = field(default_factory=dict)
    #: The columns whose values make a table's rows, and those whose values make its columns.
    settings: list[int] = field(default_factory=list)
    algorithm_settings: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)

    @property
    def describing(self) -> list[int]:
        """The columns that say which run a line is of."""
        return [*self.roles.values(), *self.settings, *self.algorithm_settings]

    @property
    def unused(self) -> dict[int, str]:
        """The headings of the columns of which nothing is known."""
        used = {*self.describing, *self.scores, *self.ignored}
        return {k: heading for k, heading in enumerate(self.header) if k not in used}


def layout_of(path: Path, table: list[Record], hints: Hints) -> Layout:
    """Find the header: the first line that names runs, or a problem and scores, or algorithms."""
    starts = _possible_headers(path, table, hints)
    for start in starts:
        layout = _described(path, table, start, hints)
        if _has_run_columns(path, layout, hints):
            return layout
        if "problem" in layout.roles or hints.columns:
            if "seed" not in layout.roles and STATISTICS & set(map(fold, layout.unused.values())):
                raise summary_refusal(path)
            if _has_metric_columns(path, table, layout, hints):
                return layout
            if "algorithm" not in layout.roles and _has_algorithm_columns(
                path, table, layout, hints
            ):
                return layout
    layout = _described(path, table, starts[0], hints)
    is_bare = hints.metrics and not layout.roles.keys() & {"algorithm", "problem"}
    if is_bare and _has_algorithm_columns(path, table, layout, hints):
        return layout
    headings = ", ".join(f"{heading!r:.40}" for heading in layout.header[:12])
    raise InputError(
        f"{path} needs a header with an algorithm (or --as), a problem and a metric. It has "
        f"{headings}. Say what those are with --column HEADING=algorithm, =problem, =run, or a "
        "metric: =hv, or =NAME:min or =NAME:max for any other."
    )


def is_failure(text: str) -> bool:
    """Tell what stands in place of the score of a failed run."""
    return text.lower() in MISSING or bool(_FAILURE.fullmatch(text.lower()))


def tells_runs_apart(heading: str) -> bool:
    """Tell the heading of a column that numbers lines or runs, or sums them up."""
    return names_rows(heading) or bool(_COUNTER_OR_SUMMARY.fullmatch(fold(heading)))


def column_option(heading: str, role: str) -> str:
    """Return the option that gives a column its role, as a shell takes it."""
    return f"--column {quote(f'{heading}={role}')}"


def summary_refusal(path: Path) -> InputError:
    """Return the error for a table of means."""
    return InputError(
        f"{path} is a summary table, with no single runs, and the tests need those. Import "
        "PlatEMO's Data folder instead, or a table with the score of each run."
    )


def _possible_headers(path: Path, table: list[Record], hints: Hints) -> list[int]:
    """Return the first lines, or the one of them that has the most of the stated headings."""
    starts = list(range(min(_HEADER_LINES, len(table))))
    if not hints.columns:
        return starts
    stated = set(map(fold, hints.columns))
    matches = [len(stated.intersection(map(fold, table[k].cells))) for k in starts]
    if not max(matches):
        widest = max(table[:_HEADER_LINES], key=lambda record: len(record.cells))
        pick_name(f"column of {path}:", next(iter(hints.columns)), widest.cells)
    return [matches.index(max(matches))]


def _described(path: Path, table: list[Record], start: int, hints: Hints) -> Layout:
    """Give each column the role that the user states, or else the one that its heading names."""
    line, header = table[start]
    stated: dict[int, str] = {}
    for heading, role in hints.columns.items():
        found = pick_name(f"column of {path}:", heading, header)
        stated |= {k: role for k, cell in enumerate(header) if cell == found}
    layout = Layout(start, header)
    named = [(ROLES[fold(c)], k) for k, c in enumerate(header) if fold(c) in ROLES]
    named = [(role, k) for role, k in named if k not in stated]
    layout.roles = dict(named)
    for role, k in named:
        may_repeat = role in ("seed", "metric", "value", "iteration")
        if layout.roles[role] != k and not may_repeat and "problem" in layout.roles:
            raise InputError(
                f"{path}, line {line}: two columns stand for {role}. Say what one of them is, as "
                f"in {column_option(header[k], 'setting')}."
            )
    for k, role in stated.items():
        _assign(layout, k, role, _holds_numbers(table, start, k), hints)
    others = [k for k, heading in layout.unused.items() if fold(heading) in _PROBLEM_TOO]
    if others and "problem" not in layout.roles:
        layout.roles["problem"] = others[0]
    return layout


def _assign(layout: Layout, k: int, stated: str, has_numbers: bool, hints: Hints) -> None:
    """A further column for the algorithm or the problem adds to its name."""
    role = ROLES.get(fold(stated), fold(stated))
    heading = layout.header[k]
    if role in _IGNORED:
        layout.ignored.append(k)
    elif role == "setting" or (role == "problem" and role in layout.roles):
        layout.settings.append(k)
    elif role == "algorithm" and (role in layout.roles or hints.algorithm):
        layout.algorithm_settings.append(k)
    elif role == "metric" and has_numbers:
        key = hints.table_metric(heading)
        if not key and len(hints.metrics) != 1:
            options = (column_option(heading, f"{heading}:{way}") for way in ("min", "max"))
            raise InputError(
                f"Say whether {heading!r} is better low or high: {' or '.join(options)}."
            )
        layout.scores[k] = ScoreColumn(key or hints.metric(*hints.metrics))
    elif role in _HEADINGS:
        layout.roles[role] = k
    elif role == "time" or hints.table_metric(stated):
        layout.scores[k] = ScoreColumn(hints.table_metric("runtime" if role == "time" else stated))
    else:
        raise InputError(
            f"{heading!r} cannot be {stated!r}. A column is the algorithm, problem, run, "
            "iteration, metric, value, M, D, np, N, budget or evaluations; a setting; ignore; or a "
            f"metric: one such as hv, or {stated}:min or {stated}:max."
        )


def _holds_numbers(table: list[Record], start: int, k: int) -> bool:
    """Tell whether a column has any number, or nothing but failures."""
    cells = [row.cells[k] for row in table[start + 1 :] if k < len(row.cells)]
    return any(number(cell) is not None for cell in cells) or all(map(is_failure, cells))


def _has_metric_columns(path: Path, table: list[Record], layout: Layout, hints: Hints) -> bool:
    """Complete a layout in which a line is a run, with a column for each metric or for a value."""
    keys = {k: hints.table_metric(heading) for k, heading in layout.unused.items()}
    scores = layout.scores | {k: ScoreColumn(key) for k, key in keys.items() if key}
    for key, count in Counter(column.key for column in scores.values()).items():
        if count > 1:
            raise InputError(
                f"{path}, line {table[layout.start].line}: two columns stand for {key}. Leave one "
                "out with --column HEADING=ignore."
            )
    roles = {role: k for role, k in layout.roles.items() if role not in ("metric", "value")}
    if not scores and "value" in layout.roles:
        roles = dict(layout.roles)
        if "metric" in roles:
            scores[roles.pop("value")] = ScoreColumn(None)
        elif len(hints.metrics) == 1:
            scores[roles.pop("value")] = ScoreColumn(hints.metric(*hints.metrics))
    if not (scores and (hints.algorithm or "algorithm" in roles)):
        return False
    layout.roles, layout.scores = roles, scores
    return True


def _has_algorithm_columns(path: Path, table: list[Record], layout: Layout, hints: Hints) -> bool:
    """Complete a layout in which a line has one run of each algorithm, by one metric."""
    unused = {k: name for k, name in layout.unused.items() if not tells_runs_apart(name)}
    names = {k: name for k, name in unused.items() if _holds_numbers(table, layout.start, k)}
    if layout.scores or not (names and table[layout.start + 1 :]):
        return False
    if any(hints.metric(name) or number(name) is not None for name in names.values()):
        return False
    if sum(bool(_NUMBERED_ITERATION.fullmatch(fold(name))) for name in names.values()) > 1:
        raise InputError(
            f"{path} has a column for each iteration. Keep only the last, and head it with the "
            "metric's name."
        )
    key = _only_metric(path, "algorithm", layout, hints)
    if len(set(names.values())) < len(names) or (hints.algorithm and len(names) > 1):
        raise InputError(
            f"{path} needs one heading for each algorithm, and --as cannot name several. Say "
            "what another column is with --column."
        )
    layout.scores = {k: ScoreColumn(key, hints.algorithm or name) for k, name in names.items()}
    return True


def _has_run_columns(path: Path, layout: Layout, hints: Hints) -> bool:
    """Complete a layout in which a line has all runs of one algorithm, as `run1` and so on."""
    matches = {k: _NUMBERED_RUN.fullmatch(fold(name)) for k, name in layout.unused.items()}
    runs = {k: int(match[1]) for k, match in matches.items() if match}
    if len(runs) < 2:
        return False
    roles = layout.roles
    if not (hints.algorithm or "algorithm" in roles):
        raise InputError(
            f"{path} has a column for each run. Name their algorithm with --as, or its column "
            "with --column HEADING=algorithm."
        )
    if len(set(runs.values())) < len(runs):
        raise InputError(f"{path} has two columns for one run. Give each algorithm its own lines.")
    key = _only_metric(path, "run", layout, hints)
    if "iteration" not in roles and "evaluations" in roles:
        roles["iteration"] = roles["evaluations"]
    layout.scores = {k: ScoreColumn(key, run=run) for k, run in runs.items()}
    return True


def _only_metric(path: Path, each: str, layout: Layout, hints: Hints) -> str | None:
    """Return the metric of all the scores, unless each line names its own."""
    if "metric" in layout.roles:
        return None
    if len(hints.metrics) != 1:
        raise InputError(
            f"{path} seems to have a column for each {each}. Say what its numbers are, as in "
            "--metric igd, or what each column is, with --column."
        )
    return hints.metric(*hints.metrics)
