"""What all imports share: the user's hints, notes on what is left out, names and metrics."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...core.errors import InputError, fold
from ...core.wording import mention, printable
from ...problems.real_world.instances import REAL_WORLD
from ...problems.suites.smmop import SMMOPS
from ...registry import ALGORITHMS, NOT_REPRODUCED, problem_key
from ..runs.jobs import stored_name
from ..store.rows import SCORES, Setup, digest, metric_of, outside_metric

UNKNOWN_DIRECTION = "Left out, unless --metric NAME:min or NAME:max is given"
FAILED = "Failed runs, which rank last"
RUNTIME = outside_metric("runtime", False)
# The directions that PlatEMO's metrics declare, and those of other common indicators.
_LESS = (
    "GD IGDp DeltaP Spacing Spread Min_value Mean_IGD Worst_IGD Task1_IGD Task2_IGD Coverage "
    "Task1_Min_value Task2_Min_value Upper_level_Min_value Lower_level_Min_value runtime "
    "IGD+ IGD_plus GD+ IGDF Epsilon rPSP"
)
_MORE = "PSP CPF DM PD Feasible_rate Mean_HV Worst_HV Task1_HV Task2_HV"
_METRICS = {
    **{fold(name): outside_metric(name, False) for name in _LESS.split()},
    **{fold(name): outside_metric(name, True) for name in _MORE.split()},
    **{fold(name): name for name in SCORES},
}
#: Names that the literature uses for scores of either direction.
_EITHER_WAY = ("nhv", "coverage")


@dataclass(frozen=True)
class Hints:
    """What the user says about files that do not say it themselves."""

    algorithm: str | None = None
    sets: int | None = None
    encoding: str | None = None
    #: Metrics by name, with `:min` or `:max` if we do not know them.
    metrics: tuple[str, ...] = ()
    pop_size: int | None = None
    max_evaluations: int | None = None
    reference_point: tuple[float, ...] | None = None
    reference_front: Path | None = None
    sheet: str | None = None
    #: What the columns of a table are, by their headings.
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in self.metrics:
            if not self.table_metric(name):
                raise _undirected(name)

    def metric(self, name: str) -> str | None:
        """Return the key under which a metric is stored, if its direction is known."""
        # A column that is just headed `time` may hold the time of day.
        is_run_time = fold(name) == "time" and "time" in map(fold, self.metrics)
        return self._stated(name) or (RUNTIME if is_run_time else _METRICS.get(fold(name)))

    def table_metric(self, name: str) -> str | None:
        """The same for a table from any program, which may mean another score than PlatEMO does."""
        if fold(name) in _EITHER_WAY and not self._stated(name):
            raise _undirected(name)
        return self.metric(name)

    def _stated(self, name: str) -> str | None:
        for text in (name, *self.metrics):
            found = re.fullmatch(r"(?i)(.*\S)\s*(?::(min|max)|\((min|max)\))", text.strip())
            if found and (text == name or fold(found[1]) == fold(name)):
                more = (found[2] or found[3]).lower() == "max"
                ours = _METRICS.get(fold(found[1]), "")
                if ours not in SCORES:
                    return outside_metric(found[1], more)
                if metric_of(ours).more_is_better != more:
                    raise InputError(
                        f"{ours} is better {'low' if more else 'high'}, so {text!r} is another "
                        "score. Give it another name."
                    )
                return ours
        return None


def _undirected(name: str) -> InputError:
    return InputError(
        f"Say whether {name!r} is better low or high: --metric {name}:min or {name}:max."
    )


@dataclass
class Notes:
    """What was left out or inferred, with the files or lines that each note is about."""

    _places: dict[tuple[str, str], list[object]] = field(default_factory=lambda: defaultdict(list))

    def add(self, text: str, kind: str = "", place: object = None) -> None:
        """Note something of one file, line or column, or of none."""
        self._places[text, kind].append(place)

    def lines(self) -> list[str]:
        """Return one sentence a note."""
        return [
            f"{text}: {mention(kind, dict.fromkeys(places))}." if kind else text
            for (text, kind), places in self._places.items()
        ]


def setup_of(
    algorithm: str, problem: str, sizes: dict[str, int], origin: str, settings: str = ""
) -> Setup:
    """Keep names as given, but for the paper's. Our algorithms get a suffix, so they never mix."""
    ours = {fold(name): f"{name}-imported" for name in ALGORITHMS}
    ours |= {fold(name): name for name in NOT_REPRODUCED}
    problems = {fold(name): name for name in (*SMMOPS, *REAL_WORLD)}
    problems |= {fold(name[:2]): name for name, d in REAL_WORLD.items() if d == sizes.get("D")}
    if algorithm == algorithm.strip("-_"):  # `SparseEA-` is a variant's name
        algorithm = ours.get(fold(algorithm), algorithm)
    if problem == problem.strip("-_"):
        problem = problems.get(problem_key(problem), problem)
    sets = 0 if problem in REAL_WORLD else sizes.get("np", 0)
    dim = sizes.get("D", REAL_WORLD.get(problem, 0))
    if problem in SMMOPS and not (dim and sets):
        raise InputError(f"{origin} does not give {problem}'s D and np. Pass np with --sets.")
    return Setup(
        algorithm=stored_name(algorithm),
        problem=stored_name(problem),
        objectives=sizes.get("M", 2),
        dim=dim,
        sets=sets,
        pop_size=sizes.get("N", 0),
        max_evaluations=sizes.get("max_evaluations", 0),
        revision=0,
        digest=digest(["imported", settings] if settings else "imported"),
        origin=stored_name(origin),
        settings=printable(settings),
    )


def is_time(key: str) -> bool:
    """Tell a run time, which a failed run has too."""
    return fold(metric_of(key).name) in ("runtime", "time")


def cell_of(setup: Setup) -> Setup:
    """Return what runs must share to be pooled, from whichever file they come."""
    return setup._replace(problem=setup.problem.casefold(), origin="")


def budget_behind(evaluations: int, pop_size: int) -> int:
    """Return the roundest number that a run can have overshot by its last two generations.

    >>> budget_behind(250_013, 400), budget_behind(10_010, 91), budget_behind(10_500, 100)
    (250000, 10000, 10500)
    """
    slack = min(2 * pop_size or evaluations // 50, evaluations // 10)
    steps = (int(10**digits) for digits in range(len(str(evaluations)), -1, -1))
    return next(evaluations - evaluations % step for step in steps if evaluations % step <= slack)
