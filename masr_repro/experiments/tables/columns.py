"""The columns of a comparison: algorithms that we can run, and others by their stored runs."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache
from itertools import product

from ... import registry
from ...core.algorithm import Algorithm
from ...core.errors import InputError, fold, match_name
from ...core.names import pick_name, split_list
from ..instances import Instance, for_instance, table_algorithm
from ..runs.jobs import PROBLEM_SOURCE, SOURCE, Experiment, stored_name
from ..store.rows import UNKNOWN, Setup
from ..store.store import Store

_NAME = re.compile(r"(.+?)(?:@(\d+))?(?: (\w+=.*))?")  # name, revision, settings
_ANY_INSTANCE = Instance("any", 0, 0, 0, 0)

#: How a user names a column: by a text, an algorithm, or a class of algorithms.
Wish = str | Algorithm | type[Algorithm]
Wishes = Sequence[Wish] | Mapping[str, Wish]


@dataclass(frozen=True, eq=False)
class Column:
    """A heading, and the `algorithm` that fills it, or else the stored `setups` that do."""

    label: str
    name: str
    algorithm: Algorithm | None = None
    setups: tuple[Setup, ...] = ()

    @classmethod
    def usual(cls, name: str) -> "Column":
        """Return the column of one of our algorithms."""
        return cls(name, name, table_algorithm(name))

    def experiment(self, instance: Instance | None) -> Experiment | None:
        """Return what fills the column on an instance, if we can run it."""
        if not (self.algorithm and instance):
            return None
        return Experiment(for_instance(self.algorithm, instance), instance)

    cell = experiment

    @property
    def is_usual(self) -> bool:
        """Whether it is one of our algorithms as it comes, which may have shipped runs."""
        return self.label in registry.ALGORITHMS


def choose_columns(
    store: Store, wishes: Wishes, control: Wish | None, settings: Mapping[str, Sequence[object]]
) -> list[Column]:
    """Return the columns that are asked for, or all of the user's folder. The control is last.

    Each algorithm that has some of the `settings` gets a column for each of their combinations.
    """
    known = [*sorted({setup.algorithm for setup in store.setups()}), *registry.ALGORITHMS]
    given = _given(store, wishes, known) or _in_folder(store)
    columns: dict[str, Column] = {}
    for column in (varied for each in given for varied in _varied(each, settings)):
        if _differ(columns.setdefault(column.label, column), column):
            raise InputError(
                f"Two different algorithms are called {column.label}. Give each its heading, as "
                'in {"old": first, "new": second}.'
            )
    offered = [f.name for c in given if c.algorithm for f in fields(c.algorithm)]
    for name in settings:
        match_name("setting", name, offered)
    if control:
        last = _control(store, control, list(columns.values()), known)
        columns.pop(last.label, None)
        columns[last.label] = last
    return list(columns.values())


def _given(store: Store, wishes: Wishes, known: list[str]) -> list[Column]:
    if isinstance(wishes, Mapping):
        headed = ((str(label), _named(store, wish, known)[-1]) for label, wish in wishes.items())
        return [replace(column, label=label) for label, column in headed]
    names: list[Wish] = []
    for wish in wishes:
        names += split_list(wish) if isinstance(wish, str) and wish not in known else [wish]
    named = [(name, column) for name in names for column in _named(store, name, known)]
    return [_apart(*each, named) for each in named]


def _control(store: Store, wish: Wish, columns: list[Column], known: list[str]) -> Column:
    """Find the control among the columns, or make one more."""
    labels = [*(c.label for c in columns), *(c.name for c in columns)]
    is_alike = isinstance(wish, str) and fold(wish) in map(fold, labels)
    if isinstance(wish, str) and is_alike and (wish in labels or wish not in known):
        name = pick_name("control", wish, labels)
        headed = [column for column in columns if column.label == name]
        return (headed or [column for column in columns if column.name == name])[-1]
    new = _named(store, wish, known)[-1]
    same = (c for c in columns if c.algorithm and new.algorithm and not _differ(c, new))
    return next(same, new)


def _differ(first: Column, second: Column) -> bool:
    """Tell whether two columns run different algorithms."""
    a, b = first.experiment(_ANY_INSTANCE), second.experiment(_ANY_INSTANCE)
    return bool(a and b and a.setup != b.setup)


def earlier_revisions(store: Store, columns: Iterable[Column]) -> list[str]:
    """Return the names of the folder's earlier revisions of these columns, if they are left out."""
    shown = {(s.algorithm, s.revision) for column in columns for s in column.setups}
    now = {column.name: column.algorithm.revision for column in columns if column.algorithm}
    stored = {(setup.algorithm, setup.revision) for setup in store.setups(own=True)} - shown
    return [f"{name}@{r}" for name, r in sorted(stored) if 0 < r < now.get(name, 0)]


def _in_folder(store: Store) -> list[Column]:
    own = set(store.setups(own=True))
    if not own:
        raise InputError(
            f"The store {store.folder} has no runs. Name some algorithms, or import runs."
        )
    names = sorted({setup.algorithm for setup in own})
    stored = (c for name in names for c in _stored(store, name) if own.intersection(c.setups))
    return [Column.usual(c.name) if c.is_usual else c for c in stored]


def _of_object(given: object) -> Column:
    """Head an algorithm by its name, and the settings that it was given."""
    algorithm = given() if isinstance(given, type) and issubclass(given, Algorithm) else given
    if not isinstance(algorithm, Algorithm):
        raise InputError(
            f"{given!r:.60} is not an algorithm. Name one, or subclass masr_repro.Algorithm."
        )
    name = stored_name(algorithm.name)
    for ours in (each for each in registry.ALGORITHMS if fold(each) == fold(name)):
        if type(algorithm) is not type(table_algorithm(ours)):
            raise InputError(f"Your algorithm is called {name}, which is taken. Set `name`.")
    changed = (
        f"{field.name}={value}"
        for field in fields(algorithm)
        if isinstance(value := getattr(algorithm, field.name), str | int | float)
        and (field.name in vars(algorithm)["_given"] or field.default not in (value, MISSING))
    )
    return Column(" ".join([name, *changed]), name, algorithm)


def _named(store: Store, text: Wish, known: list[str]) -> list[Column]:
    """Take an object, `file.py:name`, or another name with any `@revision` and settings."""
    if not isinstance(text, str):
        return [_of_object(text)]
    if text not in known and registry.is_file_reference(text):
        algorithm = registry.load_algorithm(text)
        ours = algorithm.name in registry.ALGORITHMS
        other = ours and algorithm != table_algorithm(algorithm.name)
        name = stored_name(algorithm.name)
        return [Column(text if other else name, name, algorithm)]
    parts = None if text in known else _NAME.fullmatch(text)
    given, revision, listed = parts.groups() if parts else (text, None, None)
    pairs = (item.partition("=") for item in (listed or "").split())
    settings = {key: value for key, _, value in pairs}
    if given.lower().startswith("platemo:") and not revision:
        try:
            outside = registry.load_algorithm(given)
        except InputError as error:
            if fold(given) not in map(fold, known):
                raise
            warnings.warn(f"Only the stored runs of {given} can be used. {error}", stacklevel=2)
        else:
            return [_with(Column(outside.name, outside.name, outside), settings)]
    name = pick_name("algorithm", given, known)
    if name in registry.ALGORITHMS and revision in (None, str(table_algorithm(name).revision)):
        return [_with(Column.usual(name), settings)]
    stored = _stored(store, name)
    wanted = int(revision) if revision else max(column.setups[0].revision for column in stored)
    found = [column for column in stored if column.setups[0].revision == wanted]
    exact = [c for c in found if c.label.removeprefix(name).partition(" ")[2] == (listed or "")]
    if not (chosen := exact if listed else exact or found):
        others = ", ".join(column.label for column in stored) or "none of it"
        raise InputError(f"The store has no runs of {text}. It has {others}.")
    return chosen


def _apart(text: Wish, column: Column, named: list[tuple[Wish, Column]]) -> Column:
    """Head a column of a user's file by the text that named it, if another has its name."""
    clashes = any(other.label == column.label and _differ(other, column) for _, other in named)
    if clashes and isinstance(text, str) and registry.is_file_reference(text):
        return replace(column, label=text)
    return column


def _varied(column: Column, settings: Mapping[str, Sequence[object]]) -> list[Column]:
    has = [fold(field.name) for field in fields(column.algorithm)] if column.algorithm else []
    own = {name: values for name, values in settings.items() if fold(name) in has}
    return [_with(column, dict(zip(own, each, strict=True))) for each in product(*own.values())]


def _with(column: Column, settings: Mapping[str, object]) -> Column:
    if not (settings and column.algorithm):
        return column
    label = " ".join([column.label, *(f"{name}={value}" for name, value in settings.items())])
    return Column(label, column.name, column.algorithm.with_settings(settings))


def _stored(store: Store, name: str) -> list[Column]:
    """Return a column for each revision and each choice of settings that has runs."""
    every = dict.fromkeys([*store.setups(), *store.setups(own=True)])
    setups = [setup for setup in every if setup.algorithm == name]
    if not setups:
        return []
    ours = name in registry.ALGORITHMS
    current = table_algorithm(name).revision if ours else max(s.revision for s in setups)
    shared = _shared(setups)
    groups: dict[tuple[int, str], list[Setup]] = {}
    for setup in setups:
        usual = _paper_setup(name, setup.problem, setup.sets) if ours else shared
        groups.setdefault((setup.revision, _departures(setup, usual)), []).append(setup)
    columns = []
    for (revision, how), each in sorted(groups.items()):
        label = name if revision == current else f"{name}@{revision}"
        columns.append(Column(f"{label} {how}".strip(), name, None, tuple(each)))
    return columns


def _shared(setups: list[Setup]) -> Setup:
    """Return a setup with just those settings that some setups all have."""
    common = set.intersection(*(set(setup.changes.items()) for setup in setups))
    return setups[0]._replace(settings=" ".join(map("=".join, common)))


@cache
def _paper_setup(name: str, problem: str, sets: int) -> Setup:
    return Experiment.of(name, Instance(problem, 0, sets, 0, 0)).setup


def _departures(setup: Setup, usual: Setup) -> str:
    """List the settings that are not the usual ones."""
    if setup.settings == UNKNOWN:  # with only the hash to go by
        return "" if setup.digest == usual.digest else f"digest={setup.digest}"
    before = usual.changes
    # Where the paper departs from our default, so does a run that keeps it.
    kept = before.keys() - setup.changes.keys()
    values = {n: str(getattr(table_algorithm(setup.algorithm), n)) for n in sorted(kept)}
    values |= setup.changes
    listed = (name for name in values if name not in (SOURCE, PROBLEM_SOURCE))
    return " ".join(f"{name}={values[name]}" for name in listed if values[name] != before.get(name))
