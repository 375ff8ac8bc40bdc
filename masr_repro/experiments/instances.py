"""The paper's experimental settings (sections 4.1 and 4.5), as data."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from ..algorithms.masr.variants import MASRMMEA
from ..core.algorithm import Algorithm
from ..core.errors import InputError
from ..problems.problem import Problem
from ..problems.suites.smmop import SMMOP, for_size
from ..registry import load_algorithm, suites

_ACC = {4: 0.4, 6: 0.7, 8: 0.8}  # by np
#: Settings that the paper states and that differ from PlatEMO's. The tables use PlatEMO's, which
#: give the printed column, and the audit studies these.
STATED = {"MO_Ring_PSO_SCD": {"w": 0.1, "c1": 0.5, "c2": 0.5}}


@dataclass(frozen=True, order=True)
class Instance:
    """A named problem at one size, with its population size and budget."""

    problem: str
    dim: int
    #: The number of Pareto sets; 0 where it is not known.
    sets: int
    pop_size: int
    max_evaluations: int
    #: SMMOP's optimal value, which the audit moves.
    target: float = math.pi / 3
    objectives: int = 2
    #: For a user's own problem: a hash of what it was made from, and the problem if it is at hand.
    source: str = ""
    made: Problem | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, problem: str, dim: int = 100, sets: int = 4) -> "Instance":
        """Return the problem's usual settings, which for the paper's problems are the paper's."""
        return cls(problem, **suites()[problem].sizes(problem, dim, sets)._asdict())

    def __str__(self) -> str:
        return f"{self.problem} (D = {self.dim}" + (f", np = {self.sets})" if self.sets else ")")

    def build(self, data_dir: Path | None = None) -> Problem:
        """Make the problem."""
        if self.made:
            return self.made
        if self.source:
            raise InputError(
                f"{self.problem} is known here only by its stored runs. Give the problem itself."
            )
        problem = suites()[self.problem].build(self.problem, self.dim, self.sets, data_dir)
        if isinstance(problem, SMMOP) and problem.target != self.target:
            return SMMOP(problem.number, dim=self.dim, sets=self.sets, target=self.target)
        return problem


def for_instance(algorithm: Algorithm, instance: Instance) -> Algorithm:
    """Give MASR-MMEA the paper's Acc and T for the instance, unless they were given."""
    if not isinstance(algorithm, MASRMMEA) or instance.problem not in suites():
        return algorithm
    period = 100 if instance.problem.startswith("CN") else 10
    return algorithm.with_defaults({"acc": for_size(_ACC, instance.sets), "period": period})


@lru_cache
def table_algorithm(name: str) -> Algorithm:
    """Return an algorithm as the tables run it, before `for_instance`."""
    return load_algorithm(name)


@dataclass(frozen=True)
class Printed:
    """One printed cell."""

    table: str
    metric: str
    instance: Instance
    algorithm: str
    mean: float
    std: float
    sign: str
