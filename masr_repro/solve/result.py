"""What a run gives: its result, and what a callback sees on the way."""

import sys
import textwrap
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats, Ints
from ..core.population import Population, Solutions
from ..core.wording import counted, mention, printable, wrapped
from ..files.results import result_frame, save_result
from ..files.writing import use_installed_fonts
from ..problems.metrics import best_rows
from ..problems.metrics.products import as_products
from ..problems.metrics.sets import SolutionSet, active, equivalent_sets, listed_sets
from ..problems.problem import Problem
from ..registry import score

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..problems.feature_selection.findings import Findings

Stop = Literal["callback", "interrupt", "failure", "unfinished"] | None

TRY_SCOUT = (
    "This run used the default algorithm, MASR-MMEA-safe, which often misses equivalent answers. "
    'Scout finds far more of them: pass algorithm="Scout".'
)
_COMPLETENESS = {
    "still finding": "More answers may exist: the search was still finding new ones. Raise "
    "max_evaluations.",
    "stopped finding": "The search had stopped finding new answers. That is evidence, but no "
    "proof, that there are no more.",
    "cut by pop_size": "More answers were found than pop_size has room for. Raise pop_size.",
}
_MOST_LINES = 10
_MOST_NAMES = 60  # in an answer; products of longer ones are slow to find, and too long to read
LONGEST_ANSWER = 300  # characters of a line that are shown
# Objectives tie within these shares of the front's extent: with real variables, and without.
_TIE, _ROUNDING = 1e-3, 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The final population, one solution per row, in PlatEMO's order.

    Print it, or show it in a notebook, for its answers and for how complete they are.

    Attributes
    ----------
    decs
        The (n, D) variables.
    objs
        The (n, M) objectives, in the problem's own signs.
    cons
        The (n, C) constraints. The equalities come last, each as its distance from 0 less its
        tolerance, so a solution is feasible where none is above 0.
    evaluations
        How many were spent.
    seconds
        The time of the search, without compiling.
    stopped
        "callback", "interrupt" or "failure" if the run ended early, "unfinished" while an
        `Optimizer` is not done, and otherwise None.
    failures
        How many evaluations failed under `on_failure="penalise"`. No such solution is in `decs`.
    completeness
        Whether Scout was "still finding" new answers, had "stopped finding" them, or had its list
        "cut by pop_size". None for an algorithm that does not say.

    Examples
    --------
    >>> from masr_repro import minimize
    >>> either = Problem.from_function(lambda x: abs(x[:, 1] + x[:, 3] - 1), kinds="binary", dim=5)
    >>> result = minimize(either, "Scout", max_evaluations=200)
    >>> result.feasible, float(result.objs.min())
    (True, 0.0)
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
    completeness: str | None = None
    _by_default: bool = False  # whether the user named no algorithm

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("evaluations", "seconds", "stopped")}
        shown |= {"failures": self.failures, "feasible": self.feasible}
        shown |= {"completeness": self.completeness} if self.completeness else {}
        shown |= {"note": TRY_SCOUT} if points_to_scout(self) else {}
        return f"Result({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def __str__(self) -> str:
        answers = [wrapped(line, "  ", indent=4) for line in shown_answers(self)]
        return "\n".join([wrapped(self._title()), *answers, *map(wrapped, notes_on(self))])

    def _repr_html_(self) -> str:
        answers = "".join(f"<li>{escape(line)}</li>" for line in shown_answers(self))
        notes = "".join(f"<p>{escape(note)}</p>" for note in notes_on(self))
        return f"<p><b>{escape(self._title())}</b></p><ul>{answers}</ul>{notes}"

    def _title(self) -> str:
        stopped = f" (stopped: {self.stopped})" if self.stopped else ""
        return printable(
            f"{self.algorithm.name} on {self.problem.name}: {counted(len(self.sets), 'set')} "
            f"after {counted(self.evaluations, 'evaluation')}{stopped}"
        )

    @property
    def feasible(self) -> bool:
        """Whether any solution meets every constraint and equality."""
        return bool((self.cons <= 0).all(axis=1).any())

    @cached_property
    def answers(self) -> list[str]:
        """The variables that the `sets` use, in short: "x3 or x20, with x7 or x21".

        Every combination that a line allows was evaluated. Where the front is a few separate
        points, as of a count against an error, each has its own lines, after its objectives.
        """
        steps = _steps_of_front(self)
        if not steps:
            typical = [_as_evaluated(self.problem, each) for each in self.sets]
            return _as_lines([names_in_use(self.problem, each) for each in typical])
        names = self.problem.names_of_objectives(self.objs.shape[1])
        lines = []
        for rows in steps:
            values = zip(names, self.objs[rows[0]], strict=True)
            point = ", ".join(f"{name} = {value:.4g}" for name, value in values)
            alone = listed_sets(self.problem, self, self.decs[rows], self.objs[rows])
            products = _as_lines([names_in_use(self.problem, each) for each in alone])
            lines += [f"{point}: {line}" for line in products]
        return lines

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

        Examples
        --------
        >>> from masr_repro import SMMOP, minimize
        >>> result = minimize(SMMOP(1, dim=30), "MP-MMEA", pop_size=40, max_evaluations=2000)
        >>> len(result.group(similarity=1, tolerance=0.1)) >= len(result.sets)
        True
        """
        sets = equivalent_sets(self.problem, self.minimised, similarity, tolerance, self._progress)
        return self._in_own_signs(sets)

    def to_pandas(self) -> "pd.DataFrame":
        """Return one solution per row: its variables, objectives and constraints, by name.

        The last column, `set`, counts `sets` from 1, and is 0 for a solution that is in none.
        Feature subsets that are among `sets` and not in `decs` follow as further rows.

        Examples
        --------
        >>> from masr_repro import minimize
        >>> problem = Problem.from_function(abs, lower={"a": -1, "b": -1}, upper=1)
        >>> list(minimize(problem, "MP-MMEA", pop_size=20, max_evaluations=40).to_pandas())
        ['a', 'b', 'f1', 'f2', 'set']
        """
        problem = self.problem
        names = [problem.variable_name(j) for j in range(problem.dim)]
        objectives = problem.names_of_objectives(self.objs.shape[1])
        solutions, sets = _with_every_set(self)
        frame = result_frame(solutions, names, objectives, sets)
        return with_options(frame, problem, solutions.decs)

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the objectives and the variables in use, by set.

        Examples
        --------
        >>> from masr_repro import SMMOP, minimize
        >>> figure = minimize(SMMOP(1, dim=30), pop_size=20, max_evaluations=100).plot()
        >>> [axes.get_title() for axes in figure.axes]
        ['Objectives', 'Variables in use']
        """
        from .picture import draw_findings, draw_result

        title = f"{self.algorithm.name} on {self.problem.name}, {self.evaluations:,} evaluations"
        findings = findings_of(self)
        if findings:
            return use_installed_fonts(draw_findings(findings, title))
        return use_installed_fonts(draw_result(self.problem, self, self.sets, title))

    def _in_own_signs(self, sets: list[SolutionSet]) -> list[SolutionSet]:
        negate = self.problem.negate_maximised
        return [
            replace(each, objs=negate(each.objs), front=np.unique(negate(each.front), axis=0))
            for each in sets
        ]


def _as_lines(answers: list[tuple[str, ...]]) -> list[str]:
    distinct = list(dict.fromkeys(answers))
    if any(len(answer) > _MOST_NAMES for answer in distinct):
        return [", ".join(answer) or "no variable" for answer in distinct]
    return as_products(distinct)


def _as_evaluated(problem: Problem, found: SolutionSet) -> SolutionSet:
    """Give a set the variables of its most typical member, since no member need have the set's."""
    used = active(problem, found.decs)
    typical = np.isin(np.arange(problem.dim), found.variables)
    variables = tuple(np.flatnonzero(used[(used != typical).sum(axis=1).argmin()]).tolist())
    return replace(found, variables=variables, names=tuple(map(problem.variable_name, variables)))


def _steps_of_front(result: Result) -> list[Ints]:
    """Return the rows that tie at each point of a front of separate points, and none otherwise.

    That is the front of whole-number variables, or of two objectives of which one is a count.
    """
    problem, objs = result.problem, result.minimised.objs
    if objs.shape[1] < 2 or not result.feasible or findings_of(result):
        return []
    front = np.unique(objs[best_rows(objs, result.cons)], axis=0)
    has_count = objs.shape[1] == 2 and not (front % 1).any(axis=0).all()
    if len(front) < 2 or (len(problem.space.real) and not has_count):
        return []
    slack = (_TIE if len(problem.space.real) else _ROUNDING) * np.ptp(front, axis=0)
    untaken, steps = (result.cons <= 0).all(axis=1), []
    for point in front:
        ties = untaken & (np.abs(objs - point) <= slack).all(axis=1)
        untaken &= ~ties
        steps.append(np.flatnonzero(ties))
    return [rows for rows in steps if len(rows)]


def names_in_use(problem: Problem, found: SolutionSet) -> tuple[str, ...]:
    """Return the names of a set's variables. A listed one has its value, if the set has one."""
    names = dict(zip(found.variables, found.names, strict=True))
    for choice in problem.listed_values.choices:
        places = np.unique(choice.places(found.decs[:, choice.variable]))
        if choice.variable in names and len(places) == 1:
            names[choice.variable] += f"={choice.options[places[0]]}"
    return tuple(names.values())


def shown_answers(result: Result) -> list[str]:
    """Return the first lines of the answers, fit to be printed."""
    lines = [
        textwrap.shorten(printable(line), LONGEST_ANSWER, placeholder=" ...")
        for line in result.answers[:_MOST_LINES]
    ]
    more = len(result.answers) - len(lines)
    return [*lines, f"and {counted(more, 'more line')}"] if more else lines


def notes_on(result: Result) -> list[str]:
    """Return what a reader has to know before taking the sets for all the answers."""
    notes = [] if result.feasible else [why_infeasible(result)]
    if result.feasible and result.completeness in _COMPLETENESS:
        notes.append(_COMPLETENESS[result.completeness])
    return [*notes, TRY_SCOUT] if points_to_scout(result) else notes


def points_to_scout(result: Result) -> bool:
    """Tell whether the default algorithm ran on a problem that it was not made for."""
    return result._by_default and not result.problem.from_paper


def why_infeasible(result: Result) -> str:
    """Say that no solution is feasible, and which constraints the nearest one breaks."""
    if not len(result.cons):
        return "No solution is feasible: every one of the last population failed."
    nearest = result.cons[result.cons.clip(0).sum(axis=1).argmin()]
    broken = [f"g{k + 1} by {nearest[k]:.3g}" for k in np.flatnonzero(nearest > 0)]
    return (
        f"No solution is feasible after {counted(result.evaluations, 'evaluation')}. The nearest "
        f"breaks {mention('constraint', broken, 4)}. Raise the budget, or check that the "
        "constraints can be met."
    )


def with_options(frame: "pd.DataFrame", problem: Problem, decs: Floats) -> "pd.DataFrame":
    """Put listed values that are not numbers into the first columns, which hold `decs`."""
    for choice in problem.listed_values.choices:
        if not choice.is_numeric:
            options = np.fromiter(choice.options, object)
            frame[frame.columns[choice.variable]] = options[choice.places(decs[:, choice.variable])]
    return frame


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
    """What a callback sees.

    Attributes
    ----------
    number
        The generation, counted from 0.
    evaluations
        How many have been spent so far.
    max_evaluations
        The budget.

    Examples
    --------
    >>> from masr_repro import SMMOP, minimize
    >>> def stop_at_two(generation):
    ...     return generation.number == 2
    >>> minimize(SMMOP(1, dim=30), pop_size=20, callback=stop_at_two).stopped
    'callback'
    """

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
