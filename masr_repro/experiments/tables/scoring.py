"""What a comparison measures: a stored score, or one of the runs' fronts or final populations."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ... import registry
from ...core.arrays import Floats
from ...core.errors import InputError, fold
from ...core.population import Population
from ...core.wording import counted, pick_name
from ...files.user_code import error_with_place, user_definition
from ...problems.metrics.indicators import (
    common_point,
    igd,
    igd_plus,
    plain_hv,
    point_text,
    require_hv,
    true_front,
)
from ...problems.problem import Problem
from ...solve.result import Result
from ..instances import Instance
from ..own_problems import signs_of
from ..runs.fingerprints import fingerprint
from ..runs.jobs import Experiment, Job, this_machine
from ..store import Store
from ..store.rows import (
    COLUMNS,
    FinalPopulation,
    Row,
    Setup,
    hv_key,
    igd_key,
    metric_of,
    outside_metric,
)
from . import TableCell
from .columns import Column, earlier_revisions
from .comparison import TableRow

#: How a user names a metric: by a text, or as a function of a `Result` with "min" or "max".
MetricWish = str | tuple[Callable[[Result], float], str]

_OURS = (*registry.METRICS, *registry.FURTHER_METRICS)
_DIRECTED = re.compile(r"(.*\S)\s*[:(](min|max)\)?", re.IGNORECASE)
#: Our metrics, by the names under which other programs' scores are imported.
_ALIASES = {
    "psp": "psp",
    "rpsp": "rpsp",
    "1/psp": "rpsp",
    "igdplus": "igd_plus",
    "igd+": "igd_plus",
    "igdp": "igd_plus",
    "time": "time",
    "runtime": "time",
}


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
        experiment = column.experiment(instance) if self._counts else None
        return self._counts[experiment.setup] if experiment else 0


class RowScorer(NamedTuple):
    """How one row's runs are scored: by the stored `key`, or by measuring what the store keeps."""

    store: Store
    key: str
    of_front: Callable[[Floats], float] | None = None
    reference: str = ""
    note: str = ""
    #: Gives None for a run that cannot be measured, and NaN for one that has failed.
    of_run: Callable[[Row], float | None] | None = None
    #: The name of the scores in the runs' traces, if it is not `key`.
    traced_as: str = ""

    def cell(self, runs: Sequence[Row], beside: Sequence[Row] = ()) -> TableCell:
        """Score a cell's runs, and count those that failed. `beside` has the runs of its row."""
        scores = list(map(self._score, runs))
        values = [score for score in scores if score is not None and math.isfinite(score)]
        scoring_files = {run.setup.origin for run in beside if self.key in run.scores}
        failed = 0
        for run, score in zip(runs, scores, strict=True):
            if score is None:
                failed += self._has_failed(run, bool(values) or run.setup.origin in scoring_files)
            else:
                failed += not math.isfinite(score)
        absence = "no score" if runs else "no runs"
        return TableCell(values, failed, absence=absence, reference=self.reference)

    def curve(self, run: Row) -> tuple[list[int], list[float]]:
        """Return a run's evaluations and scores at its checkpoints, if it has any."""
        trace = self.store.trace(run)
        name = self.traced_as or self.key
        if trace and self.of_front:
            return trace.evaluations, list(map(self.of_front, trace.fronts))
        if trace and name in trace.scores:
            return trace.evaluations, trace.scores[name]
        return [], []

    def _score(self, run: Row) -> float | None:
        if self.of_run:
            return self.of_run(run)
        trace = self.store.trace(run) if self.of_front else None
        if trace and self.of_front:
            return self.of_front(trace.fronts[-1])
        return run.scores.get(self.key, run.scores.get(_reversed(self.key)))

    def _has_failed(self, run: Row, others_scored: bool) -> bool:
        """Tell a failed run from one of which this score was never taken."""
        if run.failed & {self.key, _reversed(self.key)}:
            return True
        trace = self.store.trace(run)
        if trace and not len(trace.fronts[-1]):
            return self.key != "time"
        if not run.setup.origin:
            return others_scored and self.key in COLUMNS
        if self.of_run:
            return False
        # Earlier releases did not store which of an imported run's scores were failures.
        if others_scored or not run.scores:
            return True
        same_file = (row for row in self.store if row.setup.origin == run.setup.origin)
        return _has_only_time(run) and any(self.key in row.scores for row in same_file)


class ScoredRow(NamedTuple):
    """A table's row, how it is scored, and its cells."""

    row: TableRow
    scorer: RowScorer
    cells: list[TableCell]


class Scoring:
    """The metric that the user asks for. `metric` is its key, once it is settled."""

    def __init__(
        self,
        store: Store,
        metric: MetricWish | None,
        point: tuple[float, ...] | None = None,
        front: Front | None = None,
        data_dir: Path | None = None,
    ) -> None:
        self.store = store
        self.point = point
        self.front = front
        self.metric: str | None = None
        self._data_dir = data_dir
        self._function: Callable[[Result], float] | None = None
        self._typed = ""
        self._is_directed = False
        self._times: dict[tuple[Setup, int], tuple[str, float]] = {}  # each run's machine too
        self._problems: dict[Instance, Problem] = {}
        if isinstance(metric, str) and not registry.is_file_reference(metric):
            self.metric = self._named(metric) if metric else None
        elif metric is not None:
            self._function, self.metric = _own_metric(metric)
        if point and self.metric not in (None, "hv"):
            raise InputError(f"--reference-point gives hv, not {self.metric}.")
        if point:
            self.metric = "hv"
        if front and self.metric not in (None, "igd", "igd_plus"):
            raise InputError(f"--reference-front gives igd or igd_plus, not {self.metric}.")
        if front:
            self.metric = self.metric or "igd"

    def jobs(self, experiments: Sequence[Experiment], runs: int, curves: bool) -> list[Job]:
        """Return the runs that the scores need, after checking that they can be scored."""
        if curves and not self.metric:
            self.metric = "igdx" if all(each.instance.sets for each in experiments) else "hv"
        if curves and self.metric == "time":
            raise InputError("Run time has no convergence plot. Choose another --metric.")
        jobs = []
        for experiment in experiments:
            is_own = bool(experiment.instance.source)
            by_front = bool(self.point or self.front or (is_own and self.metric == "hv"))
            if by_front or (is_own and not self.metric):
                self._require_fit(experiment.instance.objectives, experiment.instance.pop_size)
            else:
                self._require_reference(experiment.instance)
            measured = "" if by_front else self._measured
            job = Job(
                experiment,
                seed=0,
                traced=is_own or by_front or curves,
                metric=measured if curves else "",
                function=self._function if curves else None,
                final_metric="" if measured in COLUMNS else measured,  # every run has those
            )
            jobs += [job._replace(seed=seed) for seed in range(1, runs + 1)]
        return jobs

    def score(
        self, rows: Sequence[TableRow], columns: Sequence[Column], crashes: Crashes
    ) -> list[ScoredRow]:
        """Score each row's runs, and leave out the rows in which none has a score."""
        self._settle(rows)
        scored = []
        for row in rows:
            scorer = self._scorer(row, columns, rows)
            cells = []
            for column, (budget, runs) in zip(columns, row.cells, strict=True):
                cell = scorer.cell(runs, row.runs)
                cell.budget = budget
                cell.failed += crashes.of(column, row.problem.instance)
                cells.append(cell)
            scored.append(ScoredRow(row, scorer, cells))
        kept = [each for each in scored if any(cell.values for cell in each.cells)]
        if not kept:
            raise InputError(self._why_empty(scored, columns))
        return kept

    @cached_property
    def _measured(self) -> str:
        """The metric's name in a job, unless it is an imported one. A function's has its hash."""
        if self._function:
            hashed = fingerprint(self._function)
            return f"{self.metric} {fingerprint([hashed.digest, hashed.modules]).digest}"
        return self.metric if self.metric in _OURS else ""

    def _named(self, text: str) -> str:
        """Return the key of a metric that is given by its name or by a table's title."""
        stated = _DIRECTED.fullmatch(text)
        name = stated[1] if stated else text
        more = bool(stated and stated[2].lower() == "max")
        self._typed, self._is_directed = name, bool(stated)
        keys = {key for row in self.store for key in [*row.scores, *row.failed]} - {*_OURS}
        imported = {metric_of(key).name: key for key in sorted(keys, reverse=True)}
        titles = {fold(metric_of(key).title): key for key in _OURS}
        ours = _ALIASES.get(fold(name)) or (name not in imported and titles.get(fold(name)))
        is_imported = fold(name) in map(fold, imported)
        if stated and is_imported and ours not in registry.METRICS:
            name = pick_name("metric", name, [*imported, *registry.METRICS])
        else:
            name = ours or pick_name("metric", name, [*imported, *_OURS])
        if name in imported and (stated or name not in _OURS):
            return outside_metric(name, more) if stated else imported[name]
        if stated and more != metric_of(name).more_is_better:
            raise InputError(f"{name} is better {'low' if more else 'high'}. Name it alone.")
        return name

    def _settle(self, rows: Sequence[TableRow]) -> None:
        """Choose the key; by default the first that the most cells have, and ours first."""
        if self._function:
            return
        coverage = Counter(dict.fromkeys(registry.METRICS, 0))
        for row in rows:
            for _, runs in row.cells:
                keys = dict.fromkeys(key for run in runs for key in run.scores)
                if runs and row.problem.source:  # a user's problem is scored by its stored fronts
                    keys["hv"] = None
                coverage.update(list(keys))
        present = [key for key in coverage if coverage[key]]
        if not self.metric:
            ours = [key for key in present if key in registry.METRICS]
            others = [key for key in present if _alias_of(key) != "time"]
            self.metric = max(ours or others or present or ["hv"], key=coverage.__getitem__)
        prefix = {"hv": "HV at ", "igd": "IGD to "}.get(self.metric)
        imported = [key for key in present if prefix and key.startswith(prefix)]
        if len(imported) == 1 and not (coverage[self.metric] or self.point or self.front):
            self.metric = imported[0]
        aliases = [key for key in present if _alias_of(key) == self.metric]
        computed = (run for row in rows for run in row.runs if not run.setup.origin)
        if aliases and not self.front and not any(map(self.store.final, computed)):
            typed = [key for key in aliases if fold(metric_of(key).name) == fold(self._typed)]
            self.metric = (typed or aliases)[0]
        if not self._is_directed:
            self.metric = _with_known_direction(self.metric, present)

    def _scorer(
        self, row: TableRow, columns: Sequence[Column], rows: Sequence[TableRow]
    ) -> RowScorer:
        assert self.metric
        if self._function:
            return self._by_function(row, columns)
        if self.metric == "time":
            return self._by_time(rows)
        if self.front:
            return self._by_front(row, self.front)
        if self.metric in _OURS and self.metric not in COLUMNS:
            return self._by_population(row, self.metric)
        has_hv = not row.problem.source and any("hv" in run.scores for run in row.runs)
        if self.metric == "hv" and (self.point or not has_hv):
            return self._by_point(row)
        return RowScorer(self.store, self.metric)

    def _by_function(self, row: TableRow, columns: Sequence[Column]) -> RowScorer:
        function, key = self._function, self.metric
        assert function
        assert key
        algorithms: dict[Setup, object] = {}
        for column, (_, runs) in zip(columns, row.cells, strict=True):
            algorithms |= dict.fromkeys((run.setup for run in runs), column.algorithm)

        def measure(run: Row) -> float | None:
            final = self.store.final(run)
            if not final:
                return None
            problem = self._problem(row)
            result = _result_of(final, run, problem, algorithms[run.setup])
            try:
                value = function(result)
                return math.nan if value is None else float(value)
            except Exception as error:
                hint = "" if problem else " The problem is not at hand: name it with --problems."
                raise InputError(
                    f"The metric {metric_of(key).name} must take a Result and return one number. "
                    f"On {run.setup.algorithm}, {row}, seed {run.seed}, there was "
                    f"{error_with_place(error)}.{hint}"
                ) from error

        return RowScorer(self.store, key, of_run=measure, traced_as=self._measured)

    def _by_time(self, rows: Sequence[TableRow]) -> RowScorer:
        """Count only one machine's runs: this one's, or else those of the one that has the most."""
        if not self._times:
            finals = ((run, self.store.final(run)) for row in rows for run in row.runs)
            self._times = {
                (run.setup, run.seed): (final.machine, final.seconds)
                for run, final in finals
                if final and final.machine
            }
        machines = Counter(machine for machine, _ in self._times.values())
        chosen = this_machine()
        if machines and chosen not in machines:
            chosen = machines.most_common(1)[0][0]

        def measure(run: Row) -> float | None:
            machine, seconds = self._times.get((run.setup, run.seed), ("", 0.0))
            return seconds if machine == chosen else None

        processor = chosen.rpartition(" #")[0]
        note = f"Run time is the search's, by the clock and without compiling, on one {processor}."
        return RowScorer(self.store, "time", note=note, of_run=measure)

    def _by_population(self, row: TableRow, key: str) -> RowScorer:
        metric = registry.metric(key)

        def measure(run: Row) -> float | None:
            for name, score in run.scores.items():
                same = name == key or _alias_of(name) == key
                if same and metric_of(name).more_is_better == metric.more_is_better:
                    return score
            if any(_alias_of(name) == key for name in run.failed):
                return math.nan
            final = self.store.final(run)
            problem = self._problem(row) if final else None
            if not (final and problem):
                return None
            objs = problem.negate_maximised(final.objs)
            value = metric.measure(problem, Population(final.decs, objs, final.cons))
            if value is None and key == "igd_plus" and true_front(problem) is not None:
                return math.nan  # no solution is feasible
            return value

        return RowScorer(self.store, key, of_run=measure)

    def _by_front(self, row: TableRow, front: Front) -> RowScorer:
        assert self.metric
        self._require_fit(row.problem.place.objectives, 0)
        points = front.points * signs_of(row.problem.source)
        distance = igd_plus if self.metric == "igd_plus" else igd

        def measure(objs: Floats) -> float:
            return distance(objs, points) if len(objs) else math.nan

        note = (
            f"{metric_of(self.metric).title} is to the {len(points):,} points of {front.name}, in "
            "the objectives' own units."
        )
        key = igd_key(front.name) if self.metric == "igd" else ""
        return RowScorer(self.store, key, measure, front.name, note)

    def _by_point(self, row: TableRow) -> RowScorer:
        fronts = [trace.fronts[-1] for trace in map(self.store.trace, row.runs) if trace]
        point = self.point or common_point(fronts)
        if not point:
            return RowScorer(self.store, "")
        self._require_fit(row.problem.place.objectives, max(map(len, fronts), default=0))
        turned = tuple((signs_of(row.problem.source) * point + 0.0).tolist())
        minimised, shown = (turned, point) if self.point else (point, turned)
        note = f"HV is the plain hypervolume up to the reference point {point_text(shown)}"
        if not self.point:
            note = (
                f"On {row}, {note}: the worst values of all compared fronts, plus a tenth of their "
                "extent"
            )
        elif any(map(len, fronts)) and not any((f < minimised).all(1).any() for f in fronts):
            note += f". On {row} no solution is better than that point, so every HV is 0"
        return RowScorer(
            self.store,
            hv_key(shown),
            lambda front: plain_hv(front, minimised),
            point_text(shown),
            f"{note}.",
        )

    def _problem(self, row: TableRow) -> Problem | None:
        """Return a row's problem, unless it is known only by its stored runs."""
        instance = row.problem.instance
        if not instance or (instance.source and not instance.made):
            return None
        if instance not in self._problems:
            self._problems[instance] = instance.build(self._data_dir)
        return self._problems[instance]

    def _require_reference(self, instance: Instance) -> None:
        """Refuse a metric that measures against something which the problem lacks."""
        if self.metric in ("psp", "rpsp") and not instance.build(self._data_dir).pareto_sets():
            raise InputError(f"{self.metric} needs the Pareto sets, and {instance} has none known.")
        is_checked = self.metric == "igd_plus" or (self.metric == "igd" and instance.made)
        if is_checked and true_front(instance.build(self._data_dir)) is None:
            title = metric_of(self.metric or "").title
            raise InputError(f"On {instance.problem}, {title} needs --reference-front FILE.")

    def _require_fit(self, objectives: int, points: int) -> None:
        if not self.front:
            require_hv(self.point, objectives, points)
            return
        width = self.front.points.shape[1]
        if width != objectives:
            raise InputError(
                f"{self.front.name} has {counted(width, 'number')} per point, and the problem "
                f"has {objectives} objectives. Give one for each, or head those columns f1, f2 and "
                "so on."
            )

    def _why_empty(self, scored: Sequence[ScoredRow], columns: Sequence[Column]) -> str:
        assert self.metric
        runs = [run for each in scored for run in each.row.runs]
        if not runs:
            earlier = ", ".join(earlier_revisions(self.store, columns))
            hint = "Compute some with --runs R." + (f" The store has {earlier}." if earlier else "")
            return f"No stored run is of these algorithms, settings and problems. {hint}"
        traces = list(filter(None, map(self.store.trace, runs)))
        if traces and not any(len(trace.fronts[-1]) for trace in traces):
            return "No run has found a feasible solution. Raise --evals, or ease the constraints."
        if self.point or self.front:
            return "These runs were stored without their fronts. Compute them again with --runs R."
        name = metric_of(self.metric).name
        if scored[0].scorer.of_run:
            if any(cell.failed for each in scored for cell in each.cells):
                hint = " It is infinite where PSP is 0: use psp." if name == "rpsp" else ""
                return f"No run has a finite {name}.{hint}"
            if not any(map(self.store.final, runs)):
                return (
                    f"These runs were stored without their populations and times, which {name} "
                    "needs. Compute them again with --runs R."
                )
            if not any(self._problem(each.row) for each in scored):
                return f"{name} needs the problem itself. Name it with --problems."
        others = dict.fromkeys(metric_of(key).name for run in runs for key in run.scores)
        hint = f" They have {', '.join(others)}." if others else ""
        if self.metric in ("igd", "igd_plus") and traces:
            hint += f" {metric_of(self.metric).title} needs --reference-front FILE."
        return f"No stored run of these algorithms and problems has {name}.{hint}"


def _own_metric(wish: object) -> tuple[Callable[[Result], float], str]:
    """Return the user's function, and the key of its scores."""
    if isinstance(wish, str):
        stated = _DIRECTED.fullmatch(wish)
        if not stated:
            raise InputError(f"Say which is better, low or high: {wish}:min or {wish}:max.")
        wish = user_definition(stated[1]), stated[2].lower()
    match wish:
        case (function, "min" | "max" as direction) if callable(function):
            name = getattr(function, "__name__", "<lambda>").replace("<lambda>", "score")
            return function, outside_metric(name, direction == "max")
    raise InputError(
        f'A metric is a name, or a function with its direction, as in (spread, "max"), not '
        f"{wish!r:.60}."
    )


def _result_of(final: FinalPopulation, run: Row, problem: Any, algorithm: Any) -> Result:
    """Return a stored run as `minimize` gave it. What is not at hand is None."""
    return Result(
        decs=final.decs,
        objs=final.objs,
        cons=final.cons,
        evaluations=run.evaluations,
        seconds=final.seconds,
        stopped=None,
        problem=problem,
        algorithm=algorithm,
        _progress=final.progress,
    )


def _alias_of(key: str) -> str | None:
    """Return the metric of ours that an imported one stands for, if any."""
    return None if key in _OURS else _ALIASES.get(fold(metric_of(key).name))


def _has_only_time(run: Row) -> bool:
    return all(_alias_of(key) == "time" for key in run.scores)


def _reversed(key: str) -> str:
    """Return the key that an outside metric has with the other direction."""
    if not key or key in _OURS:
        return key
    return outside_metric(metric_of(key).name, not metric_of(key).more_is_better)


def _with_known_direction(key: str, present: Sequence[str]) -> str:
    """Return a metric's key as the compared runs have it, or refuse it if they have both."""
    if key in _OURS:
        return key
    name = metric_of(key).name
    found = [each for each in (key, _reversed(key)) if each in present]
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
