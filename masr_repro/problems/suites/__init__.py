"""Families of problems that commands can name: the benchmarks whose Pareto sets are known."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar, NamedTuple

from ..problem import Problem


class Sizes(NamedTuple):
    """What a table's row and a stored run say of a problem. `sets` is 0 where it is no size."""

    dim: int
    sets: int
    objectives: int
    pop_size: int
    max_evaluations: int


class Suite(ABC):
    """Named problems. The first line of a subclass's docstring is what `list` shows."""

    names: ClassVar[tuple[str, ...]]
    #: Whether the number of sets is one of a problem's sizes, as SMMOP's np is. Where it is not,
    #: our runs share a table's row with those that are imported from PlatEMO.
    sized_by_sets: ClassVar[bool] = True

    @abstractmethod
    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Make a problem. `dim` and `sets` are wishes, which a problem of one size ignores."""

    def sizes(self, name: str, dim: int, sets: int) -> Sizes:
        """Return the sizes of what `build` makes. Override it where building is costly."""
        problem = self.build(name, dim, sets)
        objectives = problem.evaluate(problem.lower[None].copy()).shape[1]
        known = len(problem.pareto_sets()) if self.sized_by_sets else 0
        return Sizes(problem.dim, known, objectives, *problem.usual_effort())
