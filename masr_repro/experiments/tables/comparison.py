"""The rows of a comparison, and which runs each cell has. Unlike runs are never pooled."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from ... import registry
from ...core.errors import InputError
from ...problems.suites.smmop import SMMOPS
from ..instances import Instance
from ..runs.jobs import Experiment
from ..store import Store
from ..store.rows import Row, Setup
from .columns import Column
from .samples import Budget, Place, RunIndex, place_of, problem_source

_YOURS = " (yours)"  # after the name of a user's problem, where a named problem has it too


@dataclass(frozen=True)
class Filters:
    """Which rows to show, and any population size and budget other than the usual ones.

    `own` holds the user's problems, by the text that named each.
    """

    problems: list[str] | None = None
    dims: list[int] | None = None
    sets: list[int] | None = None
    pop_size: int | None = None
    max_evaluations: int | None = None
    own: dict[str, Instance] = field(default_factory=dict)


class SizedProblem(NamedTuple):
    """A problem at one size; for a user's own, in one version. `instance` if we can run it."""

    place: Place
    source: str = ""
    instance: Instance | None = None


class CellRuns(NamedTuple):
    """The runs of one cell, and their budget."""

    budget: Budget
    runs: list[Row]


class TableRow(NamedTuple):
    """A row of a comparison. `budget` is set where its problem has several rows."""

    problem: SizedProblem
    name: str
    budget: Budget
    cells: list[CellRuns]

    @property
    def runs(self) -> list[Row]:
        """The runs of all its cells."""
        return [run for cell in self.cells for run in cell.runs]

    @property
    def key(self) -> tuple[str | int, ...]:
        """What names it in a table."""
        place = self.problem.place
        return self.name, place.objectives, place.dim, place.sets, *self.budget

    def __str__(self) -> str:
        place = self.problem.place
        sizes = {"D": place.dim, "np": place.sets, "N": self.budget.pop_size}
        parts = [f"{name} = {size}" for name, size in sizes.items() if size]
        if self.budget.max_evaluations:
            parts.append(f"{self.budget.max_evaluations:,} evaluations")
        return f"{self.name} ({', '.join(parts)})" if parts else self.name


class Comparison:
    """Some columns on the problems that the filters let through.

    The columns that are the user's own lead: they decide the rows, and the others follow their
    population size and budget where they can. With `whole_folder`, the user's folder decides.
    """

    def __init__(
        self,
        store: Store,
        columns: list[Column],
        filters: Filters,
        runs: int | None,
        whole_folder: bool,
    ) -> None:
        self.store = store
        self.columns = columns
        self._filters = filters
        self._runs = runs
        self._whole_folder = whole_folder
        stored = [column for column in columns if not column.algorithm]
        own = stored or [column for column in columns if not column.is_usual]
        self._leaders = columns if whole_folder or not own else own
        self.problems = self._choose_problems(computes=bool(runs and not stored))

    def experiments(self) -> list[Experiment]:
        """Return the cells that we can run."""
        pairs = product(self.problems, self.columns)
        experiments = [column.experiment(problem.instance) for problem, column in pairs]
        return list(filter(None, experiments))

    def rows(self) -> list[TableRow]:
        """Return the rows, from what the store has by now."""
        index = RunIndex(self.store, self._runs)
        places = [problem.place for problem in self.problems]
        texts = {instance.source: text for text, instance in self._filters.own.items()}
        rows: list[TableRow] = []
        for problem in self.problems:
            name = problem.place.problem
            is_typed_back = problem.instance and not problem.instance.made
            if problem.source and (is_typed_back or places.count(problem.place) > 1):
                name = texts.get(problem.source, name + _YOURS)
            groups = [self._wanted_runs(index, column, problem) for column in self.columns]
            rows += self._split(problem, name, groups)
        return rows

    def _split(
        self, problem: SizedProblem, name: str, groups: list[dict[Budget, list[Row]]]
    ) -> Iterator[TableRow]:
        """Make a row for each population size or budget, where one column has several."""
        leading = [g for c, g in zip(self.columns, groups, strict=True) if c in self._leaders]
        sizes_vary = any(len({b.pop_size for b in group}) > 1 for group in leading)
        evaluations_vary = any(len({b.max_evaluations for b in group}) > 1 for group in leading)

        def row_of(budget: Budget) -> Budget:
            size = budget.pop_size if sizes_vary else 0
            return Budget(size, budget.max_evaluations if evaluations_vary else 0)

        budgets = [budget for group in leading for budget in group]
        keys = set(map(row_of, budgets))
        if not any(len(group) > 1 and Budget() in group for group in leading):
            keys.discard(Budget())
        preferred = [*budgets, Budget.of(problem.instance)]
        for key in sorted(keys) or [Budget()]:
            cells = []
            for group in groups:
                fitting = [budget for budget in group if budget.fits(key)]
                exact = [budget for budget in fitting if row_of(budget) == key]
                ordered = (b for b in [*preferred, *reversed(fitting)] if b in (exact or fitting))
                chosen = next(ordered, None)
                cells.append(CellRuns(chosen, group[chosen]) if chosen else CellRuns(Budget(), []))
            yield TableRow(problem, name, key, cells)

    def _wanted_runs(
        self, index: RunIndex, column: Column, problem: SizedProblem
    ) -> dict[Budget, list[Row]]:
        """Return a column's runs on a problem, for the budgets that the request allows."""
        groups = index.by_budget(column, problem.place, problem.source)
        given = Budget(self._filters.pop_size or 0, self._filters.max_evaluations or 0)
        if not column.algorithm:
            return {budget: runs for budget, runs in groups.items() if budget.fits(given)} or groups
        asked = Budget.of(problem.instance)
        settled = asked in groups and column in self._leaders and not self._whole_folder
        wanted = asked if problem.instance and (self._runs or settled) else given
        groups = {budget: runs for budget, runs in groups.items() if budget.fits(wanted)}
        return {asked: groups[asked]} if any(given) and asked in groups else groups

    def _choose_problems(self, computes: bool) -> list[SizedProblem]:
        """Take the problems that the filters name, or those on which the leaders have runs."""
        filters = self._filters
        own = [SizedProblem(place_of(i), i.source, self._sized(i)) for i in filters.own.values()]
        if own and not filters.problems:
            return own
        if computes:
            names = [registry.problem_name(name) for name in filters.problems or SMMOPS]
            sizes = product(names, filters.dims or [100], filters.sets or [4])
            found = {SizedProblem(place_of(Instance.of(*each))) for each in sizes}
        else:
            found = self._stored_problems()
        if not found and not own:
            raise InputError(
                "No stored run passes the filters. Widen them, or compute with --runs R."
            )
        found -= {SizedProblem(problem.place, problem.source) for problem in own}
        others = [
            problem if problem.source else problem._replace(instance=self._usual(problem.place))
            for problem in sorted(found, key=_papers_order)
        ]
        return others + own

    def _stored_problems(self) -> set[SizedProblem]:
        by_place: dict[Place, list[Setup]] = defaultdict(list)
        for setup in self._leading_setups():
            by_place[place_of(setup).folded()].append(setup)
        found = set()
        for setups in by_place.values():
            versions = {problem_source(setup): setup for setup in setups if problem_source(setup)}
            # Imported runs have no source, and join the user's problem of their name.
            named = [s for s in setups if not problem_source(s) and not (versions and s.origin)]
            latest = list(versions.values())[-1:]
            found |= {SizedProblem(place_of(s), problem_source(s)) for s in named[:1] + latest}
            if len(versions) > 1:
                warnings.warn(
                    f"{len(versions)} stored problems are called {setups[0].problem}; using the "
                    "one stored last. Name another with --problems.",
                    stacklevel=2,
                )
        return found

    def _leading_setups(self) -> list[Setup]:
        """Return the stored setups of the leading columns that pass the filters."""
        filters = self._filters
        runnable = {column.name for column in self._leaders if column.algorithm}
        stored = {setup for column in self._leaders for setup in column.setups}
        setups = [
            setup
            for setup in self.store.setups(own=self._whole_folder)
            if setup.algorithm in runnable or setup in stored
            if setup.dim in (filters.dims or [setup.dim])
            if setup.sets in (filters.sets or [setup.sets])
        ]
        if not filters.problems:
            return setups
        present = {setup.problem for setup in setups}
        wanted = {each for name in filters.problems for each in _alike(name, present)}
        return [setup for setup in setups if setup.problem in wanted]

    def _usual(self, place: Place) -> Instance | None:
        if place.problem not in registry.suites():
            return None
        usual = Instance.of(place.problem, place.dim, place.sets)
        return self._sized(usual) if place_of(usual) == place else None

    def _sized(self, usual: Instance) -> Instance:
        size = self._filters.pop_size or usual.pop_size
        budget = self._filters.max_evaluations or usual.max_evaluations
        return replace(usual, pop_size=size, max_evaluations=budget)


def _alike(name: str, problems: set[str]) -> list[str]:
    """Return the stored problems that a name, or a row's heading, stands for."""
    same = [each for each in problems if each.casefold() == name.casefold()]
    key = registry.problem_key(name.removesuffix(_YOURS))
    return same or [each for each in problems if registry.problem_key(each) == key]


def _papers_order(problem: SizedProblem) -> tuple[object, ...]:
    """Order rows as the paper does."""
    name, objectives, dim, sets = problem.place
    return not sets, sets, objectives, dim if sets else 0, name, dim, problem.source
