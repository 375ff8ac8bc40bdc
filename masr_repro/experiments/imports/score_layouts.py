"""What the columns of a table of scores hold."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError, fold
from ...files.tables import MISSING
from ...files.text import Record, names_rows, number
from ..store.rows import SCORES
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
    "metric": ("metric", "indicator", "indicatorname"),
    "value": ("value", "score", "indicatorvalue"),
    "iteration": ("iteration", "iter", "generation", "gen", "step", "epoch"),
}
ROLES = {spelling: role for role, spellings in _HEADINGS.items() for spelling in spellings}
STATISTICS = {"mean", "average", "median", "std", "sd", "total"}
_FAILURE = re.compile(r"-|[+-]?(inf(inity)?|nan|∞)|none|fail(ed)?|error|timeout|infeasible|#.*[!?]")
_RUN = r"(?:run|seed|trial|rep|repeat|repetition|replicate|execution)"
_NUMBERED_RUN = re.compile(rf"{_RUN}[#.=]?(\d+)")
_NUMBERED_ITERATION = re.compile(rf"(?:{'|'.join(_HEADINGS['iteration'])})[#.=]?\d+")
_NO_ALGORITHM = re.compile(rf"{_RUN}(s|id|no|number)?|{'|'.join(STATISTICS)}")


class ScoreColumn(NamedTuple):
    """What a column's heading says of its scores. Each line says the rest."""

    key: str | None
    algorithm: str | None = None
    run: int | None = None


class Layout(NamedTuple):
    """The header's place, the columns that describe a line, and those of the scores."""

    start: int
    roles: dict[str, int]
    scores: dict[int, ScoreColumn]


def layout_of(path: Path, table: list[Record], hints: Hints) -> Layout:
    """Find the header: the first row that names runs, or a problem and scores, or algorithms."""
    for start, (_, cells) in enumerate(table[:20]):
        roles = _roles(path, table[start])
        if layout := _of_runs(path, cells, start, roles, hints):
            return layout
        if "problem" in roles:
            if "seed" not in roles and STATISTICS & set(map(fold, cells)):
                raise summary_refusal(path)
            if layout := _long(path, table[start], start, roles, hints):
                return layout
            if "algorithm" not in roles and (layout := _wide(path, table, start, roles, hints)):
                return layout
    roles = _roles(path, table[0])
    bare = hints.metrics and not roles.keys() & {"algorithm", "problem"}
    if bare and (layout := _wide(path, table, 0, roles, hints)):
        return layout
    raise InputError(
        f"{path} needs a header with algorithm (or pass --as), problem and a metric, such as "
        f"{', '.join(SCORES)}. Name any other with --metric NAME:min or NAME:max."
    )


def is_failure(text: str) -> bool:
    """Tell what stands in place of the score of a failed run."""
    return text.lower() in MISSING or bool(_FAILURE.fullmatch(text.lower()))


def summary_refusal(path: Path) -> InputError:
    """Return the error for a table of means."""
    return InputError(
        f"{path} is a summary table, with no single runs, and the tests need those. Import "
        "PlatEMO's Data folder instead, or a table with the score of each run."
    )


def _roles(path: Path, header: Record) -> dict[str, int]:
    found = [(ROLES[fold(c)], k) for k, c in enumerate(header.cells) if fold(c) in ROLES]
    roles = dict(found)
    for role, k in found:
        may_repeat = role in ("seed", "metric", "value", "iteration")
        if roles[role] != k and not may_repeat and "problem" in roles:
            raise InputError(f"{path}, line {header.line}: two columns stand for {role}.")
    return roles


def _long(
    path: Path, header: Record, start: int, roles: dict[str, int], hints: Hints
) -> Layout | None:
    """A line is a run. Its metrics have a column each, or one column of values."""
    line, cells = header
    keys = {k: key for k, cell in enumerate(cells) if (key := hints.table_metric(cell))}
    if len(set(keys.values())) < len(keys):
        twice = Counter(keys.values()).most_common(1)[0][0]
        raise InputError(f"{path}, line {line}: two columns stand for {twice}.")
    scores = {k: ScoreColumn(key) for k, key in keys.items()}
    if not scores and "value" in roles and ("metric" in roles or len(hints.metrics) == 1):
        scores[roles["value"]] = ScoreColumn(
            None if "metric" in roles else hints.metric(*hints.metrics)
        )
    else:
        roles = {role: k for role, k in roles.items() if role not in ("metric", "value")}
    named = hints.algorithm or "algorithm" in roles
    return Layout(start, roles, scores) if scores and named else None


def _wide(
    path: Path, table: list[Record], start: int, roles: dict[str, int], hints: Hints
) -> Layout | None:
    """A line has one run of each algorithm, by one metric."""
    cells, body = table[start].cells, table[start + 1 :]
    names = {
        k: cell
        for k, cell in enumerate(cells)
        if not (k in roles.values() or names_rows(cell) or _NO_ALGORITHM.fullmatch(fold(cell)))
    }
    texts = {k: [cell for row in body for cell in row.cells[k : k + 1]] for k in names}
    names = {k: name for k, name in names.items() if not _are_remarks(texts[k])}
    if not (body and names) or any(
        hints.metric(n) or number(n) is not None for n in names.values()
    ):
        return None
    if sum(bool(_NUMBERED_ITERATION.fullmatch(fold(name))) for name in names.values()) > 1:
        raise InputError(
            f"{path} has a column for each iteration. Keep only the last, and head it with the "
            "metric's name."
        )
    places = [tuple(row.cells[k : k + 1] for k in roles.values()) for row in body]
    single = "problem" in roles and not roles.keys() & {"seed", "iteration"}
    if single and len(set(map(str, places))) == len(body):
        raise summary_refusal(path)
    key = _only_metric(path, "algorithm", roles, hints)
    if len(set(names.values())) < len(names) or (hints.algorithm and len(names) > 1):
        raise InputError(
            f"{path} needs one heading for each algorithm, and --as cannot name several."
        )
    return Layout(
        start, roles, {k: ScoreColumn(key, hints.algorithm or n) for k, n in names.items()}
    )


def _are_remarks(cells: list[str]) -> bool:
    return not any(re.search(r"\d", cell) for cell in cells) and not all(map(is_failure, cells))


def _of_runs(
    path: Path, cells: list[str], start: int, roles: dict[str, int], hints: Hints
) -> Layout | None:
    """A line has all the runs of one algorithm, under headings such as `run1`."""
    runs = {k: int(m[1]) for k, c in enumerate(cells) if (m := _NUMBERED_RUN.fullmatch(fold(c)))}
    if len(runs) < 2:
        return None
    if not (hints.algorithm or "algorithm" in roles):
        raise InputError(f"{path} has a column for each run. Name their algorithm with --as.")
    if len(set(runs.values())) < len(runs):
        raise InputError(f"{path} has two columns for one run. Give each algorithm its own lines.")
    key = _only_metric(path, "run", roles, hints)
    if "iteration" not in roles and "evaluations" in roles:
        roles = roles | {"iteration": roles["evaluations"]}
    return Layout(start, roles, {k: ScoreColumn(key, run=run) for k, run in runs.items()})


def _only_metric(path: Path, each: str, roles: dict[str, int], hints: Hints) -> str | None:
    """Return the metric of all the scores, unless each line names its own."""
    if "metric" in roles:
        return None
    if len(hints.metrics) != 1:
        raise InputError(
            f"{path} seems to have a column for each {each}. Say what its numbers are, as in "
            "--metric igd."
        )
    return hints.metric(*hints.metrics)
