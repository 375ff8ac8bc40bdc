"""What a campaign is made of: cells, and jobs that each run one seed of a cell."""

import dataclasses
import math
import re
import time
from dataclasses import dataclass
from functools import cache, cached_property
from numbers import Number
from pathlib import PurePath
from typing import NamedTuple

import cloudpickle

from ... import registry
from ...core.algorithm import Algorithm
from ...core.errors import InputError, is_interrupt
from ...core.names import printable
from ...core.population import Solutions
from ...files.own_modules import Modules
from ...files.user_code import LOADED
from ...problems.metrics.metric import best_front
from ...problems.problem import Problem
from ...solve.driver import prepare, search
from ...solve.result import Generation
from ..instances import Instance, for_instance, table_algorithm
from ..store.rows import Row, Setup, digest
from ..store.traces import Trace
from .fingerprints import fingerprint
from .sources import OtherCode, algorithm_source, other_package, require, source_of

#: The settings that stand for the code of a user's algorithm, and for a user's problem.
SOURCE, PROBLEM_SOURCE = "source", "problem_source"
_CHECKPOINTS = 25

# Rough relative costs, only for the order of runs and for the time left.
_ALGORITHM_WEIGHTS = {"MASR": 2.5, "Scout": 2.5, "LMMODE": 4.0, "DN-NSGA-II": 3.5, "MO_Ring": 9.0}
_PROBLEM_WEIGHTS = {"IS": 12.0, "CD": 4.0}


def stored_name(name: object) -> str:
    """Return the name of an algorithm or a problem as a store keeps it."""
    if not (cleaned := printable(str(name)).strip()):
        raise InputError(f"Runs cannot be stored under the blank name {name!r}. Give another.")
    return cleaned


@dataclass(frozen=True, eq=False)
class Experiment:
    """An algorithm, with its settings, on an instance."""

    algorithm: Algorithm
    instance: Instance

    @classmethod
    def of(cls, name: str, instance: Instance, **settings: object) -> "Experiment":
        """Return the cell as the paper sets it up, but for `settings`."""
        algorithm = for_instance(table_algorithm(name), instance)
        return cls(algorithm.with_settings(settings), instance)

    @cached_property
    def setup(self) -> Setup:
        """What a stored run has to match to be reused."""
        return self._setup(*self.sources)

    @cached_property
    def released_setup(self) -> Setup:
        """The setup as releases stored it before they looked at the user's own modules."""
        return self._setup(*(source.partition(".")[0] for source in self.sources))

    @cached_property
    def sources(self) -> tuple[str, str]:
        """The hashes of the user's code behind the algorithm and the problem, if there is any."""
        return algorithm_source(self.algorithm), self.instance.source

    @property
    def cost(self) -> float:
        """The rough time of one run, in arbitrary units."""
        instance, name = self.instance, self.algorithm.name
        weight = next((w for key, w in _ALGORITHM_WEIGHTS.items() if name.startswith(key)), 1.0)
        weight *= _PROBLEM_WEIGHTS.get(instance.problem[:2], 1.0)
        return weight * instance.max_evaluations * (instance.dim + 100)

    def _setup(self, *sources: str) -> Setup:
        algorithm, i = self.algorithm, self.instance
        from_file = type(algorithm).__module__ in LOADED
        public = {k: _told(v, from_file) for k, v in vars(algorithm).items() if k[0] != "_"}
        named = {k: v for k, v in zip((SOURCE, PROBLEM_SOURCE), sources, strict=True) if v}
        settings = {**public, "target": i.target, **named}
        # A default goes without saying if it changes only with the revision or with the class's
        # own hash. An imported class has none, and may be older than its module's file.
        known = algorithm.name in registry.ALGORITHMS or sources[0].partition(".")[0]
        defaults = {f.name: f.default for f in dataclasses.fields(algorithm) if known}
        defaults["target"] = math.pi / 3
        listed = " ".join(
            f"{name}={value}"
            for name, value in settings.items()
            if name not in defaults or repr(value) != repr(_told(defaults[name], from_file))
        )
        names = stored_name(algorithm.name), stored_name(i.problem)
        sizes = i.objectives, i.dim, i.sets, i.pop_size, i.max_evaluations
        listed = printable(listed).strip()
        return Setup(*names, *sizes, algorithm.revision, digest(settings), "", listed)


@cache
def paper_experiment(algorithm: str, instance: Instance) -> Experiment:
    """Return one of our algorithms on an instance, as the paper sets it up."""
    return Experiment.of(algorithm, instance)


def _told(value: object, from_file: bool) -> object:
    """Return a setting, or a hash of it where its text would not tell it from another."""
    if _is_plain(value) or (from_file and not re.search(r" at 0x|\.\.\.", repr(value))):
        return value
    return f"{getattr(value, '__name__', type(value).__name__)}#{source_of(*fingerprint(value))}"


def _is_plain(value: object) -> bool:
    if isinstance(value, tuple | list):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, str | Number | PurePath)


class Job(NamedTuple):
    """One run of a cell.

    If it is `traced`, a stored run counts only with its trace. If it names a `metric`, only with
    that score, which a traced run then has at every checkpoint.
    """

    experiment: Experiment
    seed: int
    traced: bool = False
    metric: str = ""

    @property
    def cell(self) -> Experiment:
        """The former name of `experiment`."""
        return self.experiment

    def __str__(self) -> str:
        return printable(
            f"{self.experiment.algorithm.name} on {self.experiment.instance}, seed {self.seed}"
        )

    def execute(self, problem: Problem) -> tuple[Row, float]:
        """Run and score it. Return its row, and the processor time of the search."""
        algorithm, instance = self.experiment.algorithm, self.experiment.instance
        run = prepare(problem, algorithm, instance.pop_size, instance.max_evaluations, self.seed)
        trace = Trace(scores={self.metric: []} if self.metric else {})

        def note(evaluations: int, solutions: Solutions) -> None:
            trace.evaluations.append(evaluations)
            trace.fronts.append(best_front(solutions))
            for name, values in trace.scores.items():
                value = registry.metric(name).measure(problem, solutions)
                values.append(math.nan if value is None else value)

        def watch(generation: Generation) -> None:
            due = len(trace.evaluations) * run.max_evaluations / _CHECKPOINTS
            if due <= generation.evaluations < run.max_evaluations:
                note(generation.evaluations, generation.minimised)

        wall, processor = time.perf_counter(), time.process_time()
        result = search(problem, algorithm, run, watch if self.traced else None)
        if result.stopped:
            raise KeyboardInterrupt
        busy = (time.process_time() - processor) / (time.perf_counter() - wall)
        row = Row(self.experiment.setup, self.seed, result.evaluations, result.metrics)
        if self.traced:
            note(result.evaluations, result.minimised)
            row = dataclasses.replace(row, trace=trace)
        return row, busy * result.seconds


def jobs_of(runs: dict[Experiment, int]) -> list[Job]:
    """Return each cell's runs, from seed 1."""
    return [Job(cell, seed) for cell, count in runs.items() for seed in range(1, count + 1)]


Outcome = tuple[Row, float] | str  # a row with its seconds, or why the run failed


def work(payload: bytes, modules: Modules, package: str | None) -> Outcome:
    """Run one pickled job and problem, if this process has the code that they were sent with."""
    require(modules, package)
    try:
        job, problem = cloudpickle.loads(payload)
        if job.experiment.algorithm.revision != job.experiment.setup.revision:
            raise other_package()
        outcome: Outcome = job.execute(problem)
    except OtherCode:
        raise
    except (Exception, SystemExit) as error:
        if is_interrupt(error):
            raise KeyboardInterrupt from None
        return printable(f"{type(error).__name__}: {error}")
    return outcome
