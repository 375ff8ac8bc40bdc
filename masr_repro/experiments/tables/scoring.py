"""What a comparison measures: a stored metric, or the runs' fronts against a point or a front."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ... import registry
from ...core.arrays import Floats
from ...core.errors import InputError, fold
from ...core.names import pick_name
from ...core.wording import counted
from ...problems.metrics.distances import igd
from ...problems.metrics.hypervolume import plain_hv, point_text
from ...problems.problem import Problem
from ..instances import Instance
from ..runs.jobs import Experiment, Job
from ..runs.own_problems import signs_of
from ..store.fronts import common_point, hv_key, igd_key, require_fit
from ..store.rows import COLUMNS, Row, metric_of, outside_metric
from ..store.store import Store
from .columns import Column
from .comparison import TableRow
from .tables import TableCell

_DIRECTED = re.compile(r"(.*\S)\s*[:(](min|max)\)?", re.IGNORECASE)


class Front(NamedTuple):
    """A reference front, with its file or what else it is called."""

    name: str
    points: Floats


class Crashes:
    """The runs that raised an error, of which a store keeps nothing."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._counts = Counter(job.experiment.setup for job in jobs)

    def of(self, column: Column, instance: Instance | None) -> int:
        """Count those of one cell."""
        cell = column.experiment(instance) if self._counts else None
        return self._counts[cell.setup] if cell else 0


class RowScorer(NamedTuple):
    """How one row's runs are scored: by the stored `key`, or by a function of their fronts."""

    store: Store
    key: str
    of_front: Callable[[Floats], float] | None = None
    reference: str = ""
    note: str = ""

    def cell(self, runs: Sequence[Row], beside: Sequence[Row] = ()) -> TableCell:
        """Score a cell's runs, and count those that failed. `beside` has the runs of its row."""
        scores = list(map(self.final, runs))
        values = list(filter(math.isfinite, scores))
        lost = (run for run, score in zip(runs, scores, strict=True) if not math.isfinite(score))
        scoring = {run.setup.origin for run in beside if self.key in run.scores}
        failed = sum(self._has_failed(r, bool(values) or r.setup.origin in scoring) for r in lost)
        absence = "no score" if runs else "no runs"
        return TableCell(values, failed, absence=absence, reference=self.reference)

    entry = cell

    def _has_failed(self, run: Row, others_scored: bool) -> bool:
        """Tell a failed run from one of which this score was never taken."""
        if (trace := self.store.trace(run)) and not len(trace.fronts[-1]):
            return True
        if run.setup.origin:
            return others_scored or not run.scores
        return others_scored and self.key in COLUMNS

    def final(self, run: Row) -> float:
        """Return a run's score; NaN if it has none."""
        if self.of_front and (trace := self.store.trace(run)):
            return self.of_front(trace.fronts[-1])
        return run.scores.get(self.key, run.scores.get(_reversed(self.key), math.nan))

    def curve(self, run: Row) -> tuple[list[int], list[float]]:
        """Return a run's evaluations and scores at its checkpoints, if it has any."""
        trace = self.store.trace(run)
        if trace and self.of_front:
            return trace.evaluations, list(map(self.of_front, trace.fronts))
        if trace and self.key in trace.scores:
            return trace.evaluations, trace.scores[self.key]
        return [], []


@dataclass
class Scoring:
    """The user's wishes. `metric` is a key of the runs' scores, once it is settled."""

    store: Store
    metric: str | None
    point: tuple[float, ...] | None = None
    front: Front | None = None

    def __post_init__(self) -> None:
        self._stored = {key for row in self.store for key in row.scores} - {*registry.METRICS}
        stated = _DIRECTED.fullmatch(self.metric or "")
        self._is_directed = bool(stated)
        if self.metric:
            names = [metric_of(key).name for key in sorted(self._stored)]
            name = stated[1] if stated else self.metric
            name = pick_name("metric", name, [*names, *registry.METRICS])
            more = bool(stated and stated[2].lower() == "max")
            if name not in registry.METRICS:
                stored = min(key for key in self._stored if metric_of(key).name == name)
                self.metric = outside_metric(name, more) if stated else stored
            elif stated and more != metric_of(name).more_is_better:
                raise InputError(f"{name} is better {'low' if more else 'high'}. Name it alone.")
            else:
                self.metric = name
        for flag, given, metric in (("point", self.point, "hv"), ("front", self.front, "igd")):
            if given and self.metric not in (None, metric):
                raise InputError(f"--reference-{flag} gives {metric}, not {self.metric}.")
            self.metric = metric if given else self.metric

    def jobs(self, cells: Sequence[Experiment], runs: int, curves: bool) -> list[Job]:
        """Return the runs that the scores need, after checking that they can be scored."""
        if curves and not self.metric:
            self.metric = "igdx" if all(cell.instance.sets for cell in cells) else "hv"
        jobs = []
        for cell in cells:
            own = bool(cell.instance.source)
            by_front = bool(self.point or self.front or (own and self.metric == "hv"))
            if by_front or (own and not self.metric):
                self._require_fit(cell.instance.objectives)
            elif self.metric == "igd" and (made := cell.instance.made) and not _has_front(made):
                raise InputError(f"On {made.name}, IGD needs --reference-front FILE.")
            lacking = curves or self.metric not in COLUMNS  # runs may be older than the metric
            asked = self.metric if lacking and self.metric in registry.METRICS else None
            needs = own or by_front or curves, "" if by_front else asked or ""
            jobs += [Job(cell, seed, *needs) for seed in range(1, runs + 1)]
        return jobs

    def settle(self, lines: Sequence[TableRow]) -> str:
        """Return the metric; by default the first that the most cells have, and ours first."""
        coverage = Counter(dict.fromkeys(registry.METRICS, 0))
        for line in lines:
            for _, runs in line.cells:
                keys = dict.fromkeys(key for run in runs for key in run.scores)
                if runs and line.problem.source:  # a user's problem is scored by its stored fronts
                    keys["hv"] = None
                coverage.update(list(keys))
        present = [key for key in coverage if coverage[key]]
        if not self.metric:
            ours = [key for key in present if key in registry.METRICS]
            others = [key for key in present if fold(metric_of(key).name) != "runtime"]
            self.metric = max(ours or others or present or ["hv"], key=coverage.__getitem__)
        prefix = {"hv": "HV at ", "igd": "IGD to "}.get(self.metric)
        imported = [key for key in present if prefix and key.startswith(prefix)]
        if len(imported) == 1 and not (coverage[self.metric] or self.point or self.front):
            self.metric = imported[0]
        if not self._is_directed:
            self.metric = _with_known_direction(self.metric, present)
        return self.metric

    def measure(self, line: TableRow) -> RowScorer:
        """Return how a row is scored."""
        assert self.metric
        signs = signs_of(line.problem.source)
        if self.front:
            self._require_fit(line.problem.place.objectives)
            path, points = self.front.name, self.front.points * signs
            key = igd_key(path)
            note = f"IGD is to the {len(points):,} points of {path}, in the objectives' own units."
            return RowScorer(
                self.store, key, lambda f: igd(f, points) if len(f) else math.nan, path, note
            )
        stored = not line.problem.source and any("hv" in run.scores for run in line.runs)
        if self.metric != "hv" or (stored and not self.point):
            return RowScorer(self.store, self.metric)
        traces = filter(None, map(self.store.trace, [] if self.point else line.runs))
        if not (point := self.point or common_point([trace.fronts[-1] for trace in traces])):
            return RowScorer(self.store, "")
        self._require_fit(line.problem.place.objectives)
        turned = tuple((signs * point + 0.0).tolist())
        minimised, point = (turned, point) if self.point else (point, turned)
        note = f"HV is the plain hypervolume up to the reference point {point_text(point)}."
        if not self.point:
            note = (
                f"On {line}, HV is the plain hypervolume up to the reference point "
                f"{point_text(point)}: the worst values of all compared fronts, plus a tenth of "
                "their extent."
            )
        key = hv_key(point)
        return RowScorer(
            self.store, key, lambda front: plain_hv(front, minimised), point_text(point), note
        )

    def _require_fit(self, objectives: int) -> None:
        if not self.front:
            require_fit(self.point, objectives)
        elif (width := self.front.points.shape[1]) != objectives:
            raise InputError(
                f"{self.front.name} has {counted(width, 'number')} per point, and the problem "
                f"has {objectives} objectives. Give one for each, or head those columns f1, f2 and "
                "so on."
            )


def _reversed(key: str) -> str:
    """Return the key that an outside metric has with the other direction."""
    if not key or key in registry.METRICS:
        return key
    return outside_metric(metric_of(key).name, not metric_of(key).more_is_better)


def _with_known_direction(key: str, present: Sequence[str]) -> str:
    """Return a metric's key as the compared runs have it, or refuse it if they have both."""
    if key in registry.METRICS:
        return key
    name, found = metric_of(key).name, [each for each in (key, _reversed(key)) if each in present]
    if len(found) > 1:
        raise InputError(
            f"{name} was imported as better low, and also as better high. Say which it is: "
            f"--metric {name}:min or {name}:max."
        )
    key = found[0] if found else key
    if fold(name) == "nhv" and metric_of(key).more_is_better:  # as earlier releases assumed
        warnings.warn(
            f"{name} was imported as better high, but jMetal's is better low. Say which this is: "
            f"--metric {name}:min or {name}:max.",
            stacklevel=2,
        )
    return key


def _has_front(problem: Problem) -> bool:
    optimum = problem.optimum()
    return optimum is not None and len(optimum) > 1
