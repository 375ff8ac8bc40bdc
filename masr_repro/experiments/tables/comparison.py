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
from ..runs.jobs import PROBLEM_SOURCE, Experiment
from ..store.rows import Row, Setup
from ..store.store import Store
from .columns import Column
from .samples import Budget, Place, by_effort, last_version, place_of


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


class Line(NamedTuple):
    """A table's row. `effort` is set where its site has several rows."""

    site: SizedProblem
    name: str
    effort: Budget
    cells: list[tuple[Budget, list[Row]]]

    @property
    def runs(self) -> list[Row]:
        """The runs of all its cells."""
        return [run for _, runs in self.cells for run in runs]

    def __str__(self) -> str:
        sizes = {"D": self.site.place[2], "np": self.site.place[3], "N": self.effort.pop_size}
        parts = [f"{name} = {size}" for name, size in sizes.items() if size]
        if self.effort.budget:
            parts.append(f"{self.effort.budget:,} evaluations")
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
        self.store, self.columns = store, columns
        self._filters, self._runs, self._whole_folder = filters, runs, whole_folder
        stored = [column for column in columns if not column.algorithm]
        own = stored or [column for column in columns if not column.is_usual]
        self._leaders = columns if whole_folder or not own else own
        self.sites = self._choose_sites(computes=bool(runs and not stored))

    def cells(self) -> list[Experiment]:
        """Return the cells that we can run."""
        cells = (column.cell(site.instance) for site in self.sites for column in self.columns)
        return list(filter(None, cells))

    def lines(self) -> list[Line]:
        """Return the rows, from what the store has by now."""
        setups = defaultdict(list)
        for setup in self.store.setups():
            setups[_folded(place_of(setup))].append(setup)
        names = [site.place for site in self.sites]
        texts = {instance.source: text for text, instance in self._filters.own.items()}
        lines: list[Line] = []
        for site in self.sites:
            here = [s for s in setups[_folded(site.place)] if s.origin or _source(s) == site.source]
            name = site.place[0]
            if site.source and names.count(site.place) > 1:
                name = texts.get(site.source, f"{name} (yours)")
            lines += self._split(site, name, [self._groups(c, site, here) for c in self.columns])
        return lines

    def _split(
        self, site: SizedProblem, name: str, groups: list[dict[Budget, list[Row]]]
    ) -> Iterator[Line]:
        """Make a row for each population size or budget, where one column has several."""
        leading = [g for c, g in zip(self.columns, groups, strict=True) if c in self._leaders]
        sizes_vary = any(len({effort.pop_size for effort in each}) > 1 for each in leading)
        budgets_vary = any(len({effort.budget for effort in each}) > 1 for each in leading)

        def row_of(effort: Budget) -> Budget:
            return Budget(
                effort.pop_size if sizes_vary else 0, effort.budget if budgets_vary else 0
            )

        efforts = [effort for each in leading for effort in each]
        keys = set(map(row_of, efforts))
        if not any(len(each) > 1 and Budget() in each for each in leading):
            keys.discard(Budget())
        liked = [*efforts, _effort(site.instance)]
        for key in sorted(keys) or [Budget()]:
            cells = []
            for each in groups:
                fitting = [effort for effort in each if effort.fits(key)]
                exact = [e for e in fitting if row_of(e) == key]
                order = [e for e in [*liked, *reversed(fitting)] if e in (exact or fitting)]
                cells.append((order[0], each[order[0]]) if order else (Budget(), []))
            yield Line(site, name, key, cells)

    def _groups(
        self, column: Column, site: SizedProblem, here: list[Setup]
    ) -> dict[Budget, list[Row]]:
        """Return a column's runs at a site, by population size and budget."""
        given = Budget(self._filters.pop_size or 0, self._filters.max_evaluations or 0)
        if not column.algorithm:
            groups = self._stored_groups(column, here)
            return {e: runs for e, runs in groups.items() if e.fits(given)} or groups
        groups = {}
        for instance in dict.fromkeys(_instance(s) for s in here if s.algorithm == column.name):
            runs = self.store.runs(cell.setup) if (cell := column.cell(instance)) else {}
            if seeds := sorted(seed for seed in runs if seed <= (self._runs or seed)):
                groups[_effort(instance)] = [runs[seed] for seed in seeds]
        asked = _effort(site.instance)
        settled = asked in groups and column in self._leaders and not self._whole_folder
        wanted = asked if site.instance and (self._runs or settled) else given
        groups = {effort: runs for effort, runs in groups.items() if effort.fits(wanted)}
        return {asked: groups[asked]} if any(given) and asked in groups else groups

    def _stored_groups(self, column: Column, here: list[Setup]) -> dict[Budget, list[Row]]:
        setups = last_version(column.label, [setup for setup in here if setup in column.setups])
        groups = by_effort([row for setup in setups for row in self.store.runs(setup).values()])
        return {effort: runs[: self._runs] for effort, runs in groups.items()}

    def _choose_sites(self, computes: bool) -> list[SizedProblem]:
        """Take the problems that the filters name, or those on which the leaders have runs."""
        filters = self._filters
        own = [SizedProblem(place_of(i), i.source, self._sized(i)) for i in filters.own.values()]
        if own and not filters.problems:
            return own
        if computes:
            problems = [registry.problem_name(name) for name in filters.problems or SMMOPS]
            sizes = product(problems, filters.dims or [100], filters.sets or [4])
            found = {(place_of(Instance.of(*each)), "") for each in sizes}
        else:
            found = self._stored_sites()
        if not found and not own:
            raise InputError(
                "No stored run passes the filters. Widen them, or compute with --runs R."
            )
        given = [SizedProblem(site.place, site.source) for site in own]
        ordered = sorted(found, key=lambda each: (_order(*each[0]), each[1]))
        return [
            SizedProblem(p, source, None if source else self._usual(p))
            for p, source in ordered
            if SizedProblem(p, source) not in given
        ] + own

    def _stored_sites(self) -> set[tuple[Place, str]]:
        filters = self._filters
        setups = [
            setup
            for setup in self.store.setups(own=self._whole_folder)
            if any(c.name == setup.algorithm and c.algorithm for c in self._leaders)
            or any(setup in column.setups for column in self._leaders)
            if setup.dim in (filters.dims or [setup.dim])
            and setup.sets in (filters.sets or [setup.sets])
        ]
        if filters.problems:
            present = {setup.problem for setup in setups}
            wanted = {each for name in filters.problems for each in _alike(name, present)}
            setups = [setup for setup in setups if setup.problem in wanted]
        by_place: dict[Place, list[Setup]] = defaultdict(list)
        for setup in setups:
            by_place[_folded(place_of(setup))].append(setup)
        found = set()
        for group in by_place.values():
            versions = {_source(setup): setup for setup in group if _source(setup)}
            plain = [s for s in group if not _source(s) and not (versions and s.origin)]
            found |= {(place_of(s), _source(s)) for s in [*plain[:1], *[*versions.values()][-1:]]}
            if len(versions) > 1:
                warnings.warn(
                    f"{len(versions)} stored problems are called {group[0].problem}; using the one "
                    "stored last. Name another with --problems.",
                    stacklevel=2,
                )
        return found

    def _usual(self, place: Place) -> Instance | None:
        problem, _, dim, sets = place
        usual = Instance.of(problem, dim, sets) if problem in registry.suites() else None
        return self._sized(usual) if usual and place_of(usual) == place else None

    def _sized(self, usual: Instance) -> Instance:
        size = self._filters.pop_size or usual.pop_size
        budget = self._filters.max_evaluations or usual.max_evaluations
        return replace(usual, pop_size=size, max_evaluations=budget)


def _alike(name: str, problems: set[str]) -> list[str]:
    same = [each for each in problems if each.casefold() == name.casefold()]
    return same or [p for p in problems if registry.problem_key(p) == registry.problem_key(name)]


def _order(problem: str, objectives: int, dim: int, sets: int) -> tuple[object, ...]:
    """Order rows as the paper does."""
    return not sets, sets, objectives, dim if sets else 0, problem, dim


def _folded(place: Place) -> Place:
    return place[0].casefold(), *place[1:]


def _source(setup: Setup) -> str:
    return setup.changes.get(PROBLEM_SOURCE, "")


def _instance(setup: Setup) -> Instance:
    sizes = setup.dim, setup.sets, setup.pop_size, setup.max_evaluations
    return Instance(setup.problem, *sizes, objectives=setup.objectives, source=_source(setup))


def _effort(instance: Instance | None) -> Budget:
    return Budget(instance.pop_size, instance.max_evaluations) if instance else Budget()
