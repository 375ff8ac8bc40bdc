"""What a campaign is made of: experiments, and jobs that each run one seed of one."""

import contextlib
import dataclasses
import math
import os
import platform
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import cloudpickle

from ... import registry
from ...algorithms.platemo.algorithm import PlatEMOAlgorithm
from ...core.algorithm import Algorithm
from ...core.errors import InputError, is_interrupt
from ...core.jit import seconds_compiling
from ...core.stream import Stream
from ...core.wording import printable
from ...files.own_inputs import Variable, restore
from ...files.own_modules import Modules
from ...files.user_code import error_with_place
from ...problems.metrics import best_front
from ...problems.problem import Problem
from ...solve.driver import prepare, search
from ...solve.result import Generation, Result
from ..instances import Instance, for_instance, table_algorithm
from ..store.rows import FinalPopulation, Row, Setup, Trace, digest, settings_text
from .fingerprints import (
    OtherCode,
    algorithm_source,
    earlier_sources,
    fingerprint,
    goes_by_text,
    other_package,
    require,
    source_of,
)

#: What a store adds to the settings: for a user's algorithm, a user's problem and SMMOP's optimum.
SOURCE, PROBLEM_SOURCE, TARGET = _RESERVED = "source", "problem_source", "target"
_CHECKPOINTS = 25

# Rough relative costs, only for the order of runs and for the time left.
_ALGORITHM_WEIGHTS = {"MASR": 2.5, "Scout": 2.5, "LMMODE": 4.0, "DN-NSGA-II": 3.5, "MO_Ring": 9.0}
_PROBLEM_WEIGHTS = {"IS": 12.0, "CD": 4.0}


def stored_name(name: object) -> str:
    """Return the name of an algorithm or a problem as a store keeps it."""
    cleaned = printable(str(name)).strip()
    if not cleaned:
        raise InputError(f"Runs cannot be stored under the blank name {name!r}. Give another.")
    return cleaned


@dataclass(frozen=True, eq=False)
class Experiment:
    """An algorithm, with its settings, on an instance."""

    algorithm: Algorithm
    instance: Instance
    #: The algorithm's source, if it has been taken already.
    source: str | None = None

    @classmethod
    def of(cls, name: str, instance: Instance, **settings: object) -> "Experiment":
        """Return the experiment as the paper sets it up, but for `settings`."""
        algorithm = for_instance(table_algorithm(name), instance)
        return cls(algorithm.with_settings(settings), instance)

    @cached_property
    def setup(self) -> Setup:
        """What a stored run has to match to be reused."""
        return self._setup(*self._sources)

    @cached_property
    def released_setups(self) -> list[Setup]:
        """The other setups under which releases stored it, as they looked at less of the code."""
        forms = zip(*map(earlier_sources, self._sources), strict=True)
        return [self._setup(*sources) for sources in forms if sources != self._sources]

    @property
    def cost(self) -> float:
        """The rough time of one run, in arbitrary units."""
        instance, name = self.instance, self.algorithm.name
        weight = next((w for key, w in _ALGORITHM_WEIGHTS.items() if name.startswith(key)), 1.0)
        weight *= _PROBLEM_WEIGHTS.get(instance.problem[:2], 1.0)
        return weight * instance.max_evaluations * (instance.dim + 100)

    @cached_property
    def _sources(self) -> tuple[str, str]:
        """The hashes of the user's code behind the algorithm and the problem, if there is any."""
        source = algorithm_source(self.algorithm) if self.source is None else self.source
        return source, self.instance.source

    def _setup(self, source: str, problem_source: str) -> Setup:
        algorithm, instance = self.algorithm, self.instance
        settings = _stored_settings(algorithm) | {TARGET: instance.target}
        if source:
            settings[SOURCE] = source
        if problem_source:
            settings[PROBLEM_SOURCE] = problem_source
        # A default goes without saying if it changes only with the revision or with the class's
        # own hash. An imported class has none, and may be older than its module's file.
        defaults: dict[str, object] = {}
        if algorithm.name in registry.ALGORITHMS or earlier_sources(source)[-1]:
            for field in dataclasses.fields(algorithm):
                if field.name not in _RESERVED:
                    defaults[field.name] = _stored_value(field.default, algorithm)
        defaults[TARGET] = math.pi / 3
        listed = {
            name: value
            for name, value in settings.items()
            if name not in defaults or repr(value) != repr(defaults[name])
        }
        return Setup(
            algorithm=stored_name(algorithm.name),
            problem=stored_name(instance.problem),
            objectives=instance.objectives,
            dim=instance.dim,
            sets=instance.sets,
            pop_size=instance.pop_size,
            max_evaluations=instance.max_evaluations,
            revision=algorithm.revision,
            digest=digest(settings),
            settings=printable(settings_text(listed)).strip(),
        )


@cache
def paper_experiment(algorithm: str, instance: Instance) -> Experiment:
    """Return one of our algorithms on an instance, as the paper sets it up."""
    return Experiment.of(algorithm, instance)


def _stored_settings(algorithm: Algorithm) -> dict[str, object]:
    """Return an algorithm's settings. One that has a name of the store's own gets a `_` more."""
    settings = {}
    for name, value in vars(algorithm).items():
        if name.startswith("_"):
            continue
        stored = name
        if name in _RESERVED and not isinstance(algorithm, PlatEMOAlgorithm):
            while stored in vars(algorithm):
                stored += "_"
        settings[stored] = _stored_value(value, algorithm)
    return settings


def _stored_value(value: object, algorithm: Algorithm) -> object:
    """Return a setting, or a hash of it where its text would not tell it from another."""
    if goes_by_text(value, algorithm):
        return value
    return f"{getattr(value, '__name__', type(value).__name__)}#{source_of(*fingerprint(value))}"


@cache
def this_machine() -> str:
    """Name this machine's processor, and after a # add a hash that tells it from its like."""
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8"))
        processor = model[1] if model else processor
    return f"{processor} #{digest([platform.node(), os.cpu_count()])}"


class Job(NamedTuple):
    """One run of an experiment, and what a stored run must have to stand in for it."""

    experiment: Experiment
    seed: int
    #: Whether it needs a trace, and the metric that the trace must have at every checkpoint.
    traced: bool = False
    metric: str = ""
    #: The user's function, if that metric is not one of ours.
    function: Callable[[Result], float] | None = None
    #: A metric that it needs at its end: as a score, or to be measured from its final population.
    final_metric: str = ""

    def __str__(self) -> str:
        algorithm, instance = self.experiment.algorithm, self.experiment.instance
        return printable(f"{algorithm.name} on {instance}, seed {self.seed}")

    def execute(self, problem: Problem) -> tuple[Row, float]:
        """Run and score it. Return its row, and the processor time of the search."""
        algorithm, instance = self.experiment.algorithm, self.experiment.instance
        run = prepare(problem, algorithm, instance.pop_size, instance.max_evaluations, self.seed)
        # A process's first kernels also set Numba up, which is no part of a search's time.
        problem.space.repair(Stream(0).rand(1, problem.dim))
        wall, processor = time.perf_counter(), time.process_time()
        tracer = _Tracer(self, problem)
        result = search(problem, algorithm, run, tracer.watch if self.traced else None)
        if result.stopped:
            raise KeyboardInterrupt
        busy = (time.process_time() - processor) / (time.perf_counter() - wall)
        seconds = result.seconds - tracer.seconds
        final = FinalPopulation(
            result.decs, result.objs, result.cons, seconds, this_machine(), result._progress
        )
        trace = None
        if self.traced:
            tracer.note(result)
            trace = tracer.trace
        setup = self.experiment.setup
        row = Row(setup, self.seed, result.evaluations, result.metrics, trace, final)
        return row, busy * seconds


class _Tracer:
    """Keeps a run's trace, and the `seconds` that this takes, which are not the search's."""

    def __init__(self, job: Job, problem: Problem) -> None:
        self._job = job
        self._problem = problem
        self._began = _clock()
        self.trace = Trace(scores={job.metric: []} if job.metric else {})
        self.seconds = 0.0

    def watch(self, generation: Generation) -> None:
        due = len(self.trace.evaluations) * generation.max_evaluations / _CHECKPOINTS
        if due <= generation.evaluations < generation.max_evaluations:
            now = _clock()
            so_far = Result(
                decs=generation.decs,
                objs=generation.objs,
                cons=generation.cons,
                evaluations=generation.evaluations,
                seconds=now - self._began - self.seconds,
                stopped="unfinished",
                problem=self._problem,
                algorithm=self._job.experiment.algorithm,
            )
            self.note(so_far)
            self.seconds += _clock() - now

    def note(self, result: Result) -> None:
        solutions = result.minimised
        self.trace.evaluations.append(result.evaluations)
        self.trace.fronts.append(best_front(solutions))
        for name, values in self.trace.scores.items():
            if self._job.function:
                value: float | None = self._job.function(result)
            else:
                value = registry.metric(name).measure(self._problem, solutions)
            values.append(math.nan if value is None else float(value))


def _clock() -> float:
    """Return a time that stands still while kernels are compiled."""
    return time.perf_counter() - seconds_compiling()


def jobs_of(runs: dict[Experiment, int]) -> list[Job]:
    """Return each experiment's runs, from seed 1."""
    return [Job(each, seed) for each, count in runs.items() for seed in range(1, count + 1)]


Outcome = tuple[Row, float] | str  # a row with its seconds, or why the run failed


def work(
    payload: bytes, modules: Modules, package: str | None, state: Mapping[Variable, bytes] = {}
) -> Outcome:
    """Run one pickled job and problem, if this process has the code that they were sent with."""
    require(modules, package)
    try:
        restore(state)
        job, problem = cloudpickle.loads(payload)
        if job.experiment.algorithm.revision != job.experiment.setup.revision:
            raise other_package()
        outcome: Outcome = job.execute(problem)
    except OtherCode:
        raise
    except (Exception, SystemExit) as error:
        if is_interrupt(error):
            raise KeyboardInterrupt from None
        return printable(error_with_place(error))
    return outcome
