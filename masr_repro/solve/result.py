"""What a run gives: its result, and what a callback sees on the way."""

import sys
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats, Ints
from ..core.population import Population, Solutions
from ..files.results import result_frame, save_result
from ..problems.metrics.sets import SolutionSet, equivalent_sets, listed_sets
from ..problems.problem import Problem
from ..registry import score

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..problems.feature_selection.findings import Findings

Stop = Literal["callback", "interrupt", "failure", "unfinished"] | None


@dataclass(frozen=True, eq=False)
class Result:
    """The final population, one solution per row, in PlatEMO's order.

    Attributes
    ----------
    decs, objs, cons
        Variables, objectives in the problem's own signs, and constraint values.
    evaluations
        How many were spent.
    seconds
        The time of the search, without compiling.
    stopped
        "callback", "interrupt" or "failure" if the run ended early, "unfinished" while an
        `Optimizer` is not done, and otherwise None.
    failures
        How many evaluations failed under `on_failure="penalise"`. No such solution is in `decs`.
    """

    decs: Floats = field(repr=False)
    objs: Floats = field(repr=False)
    cons: Floats = field(repr=False)
    evaluations: int
    seconds: float
    stopped: Stop
    problem: Problem = field(repr=False)
    algorithm: Algorithm = field(repr=False)
    failures: int = 0
    _progress: Floats | None = field(default=None, repr=False)  # a scale for the sets

    @property
    def minimised(self) -> Solutions:
        """The solutions as algorithms and metrics see them: with maximised objectives negated."""
        return replace(self, objs=self.problem.negate_maximised(self.objs))

    @cached_property
    def sets(self) -> list[SolutionSet]:
        """The equivalent solution sets: the problem's own, or else those of `group()`."""
        own = self.problem.own_sets(self.decs, self.evaluations)
        if own is None:
            return self.group(similarity=self.problem.set_similarity)
        return self._in_own_signs(listed_sets(self.problem, self.minimised, *own))

    @cached_property
    def metrics(self) -> dict[str, float]:
        """Those of `igdx`, `igdx_true`, `igd`, `hv` and `sets_found` that apply to the problem."""
        return score(self.problem, self.minimised)

    def group(self, *, similarity: float = 0.6, tolerance: float = 0.02) -> list[SolutionSet]:
        """Group the good solutions by the Pareto set, or the optimum, that they lie on.

        `docs/sets.md` has the rule.

        Parameters
        ----------
        similarity
            The share of their variables (Jaccard similarity) that a group must have in common with
            a larger one to count as a worse variant of it. With 1, each distinct subset of
            variables is a group, whatever the values.
        tolerance
            How far from the best front a solution may lie, as a share of that front's extent. With
            one objective, a hundredth of the run's progress stands in for the extent.
        """
        sets = equivalent_sets(self.problem, self.minimised, similarity, tolerance, self._progress)
        return self._in_own_signs(sets)

    def to_pandas(self) -> "pd.DataFrame":
        """Return one solution per row: its variables, objectives and constraints, by name.

        The last column, `set`, counts `sets` from 1, and is 0 for a solution that is in none.
        Feature subsets that are among `sets` and not in `decs` follow as further rows.
        """
        problem = self.problem
        names = [problem.variable_name(j) for j in range(problem.dim)]
        objectives = problem.names_of_objectives(self.objs.shape[1])
        solutions, sets = _with_every_set(self)
        return result_frame(solutions, names, objectives, sets)

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the objectives and the variables in use, by set."""
        from .picture import draw_result

        title = f"{self.algorithm.name} on {self.problem.name}, {self.evaluations:,} evaluations"
        if findings := findings_of(self):
            from .subset_picture import draw_findings

            return draw_findings(findings, title)
        return draw_result(self.problem, self, self.sets, title)

    def _in_own_signs(self, sets: list[SolutionSet]) -> list[SolutionSet]:
        negate = self.problem.negate_maximised
        return [
            replace(each, objs=negate(each.objs), front=np.unique(negate(each.front), axis=0))
            for each in sets
        ]


def findings_of(result: Result) -> "Findings | None":
    """Return those of feature selection. Other problems do without scikit-learn's import."""
    module = sys.modules.get("masr_repro.problems.feature_selection.problem")
    if module is None or not isinstance(result.problem, module.FeatureSelection):
        return None
    findings: Findings = result.problem.findings(result)
    return findings


def write_result(path: Path, result: Result) -> None:
    """Write a result file, in the format that its name ends in."""
    problem, count = result.problem, result.objs.shape[1]
    solutions, sets = _with_every_set(result)
    save_result(
        path,
        solutions,
        names=[problem.variable_name(j) for j in range(problem.dim)],
        sets=sets,
        evaluations=result.evaluations,
        objective_names=problem.names_of_objectives(count),
        maximize=problem.objective_signs(count) < 0,
    )


def _with_every_set(result: Result) -> tuple[Population, list[Ints]]:
    """Return the solutions and the rows of each set, with a row added for a set that has none."""
    solutions, rows = Population(result.decs, result.objs, result.cons), []
    for each in result.sets:
        rows.append(each.rows if len(each.rows) else np.array([len(solutions)]))
        if not len(each.rows):
            cons = result.problem.constraints(each.decs)
            solutions = solutions.join(Population(each.decs, each.objs, cons))
    return solutions, rows


@dataclass(frozen=True)
class Generation:
    """What a callback sees: the generation's `number` from 0, and the `evaluations` so far."""

    number: int
    evaluations: int
    max_evaluations: int
    minimised: Solutions = field(repr=False)
    _problem: Problem = field(repr=False)

    @property
    def decs(self) -> Floats:
        """A copy of the population's variables."""
        return self.minimised.decs.copy()

    @property
    def objs(self) -> Floats:
        """A copy of the population's objectives, in the problem's own signs."""
        return self._problem.negate_maximised(self.minimised.objs)

    @property
    def cons(self) -> Floats:
        """A copy of the population's constraint values."""
        return self.minimised.cons.copy()
