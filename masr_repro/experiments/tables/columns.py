"""The columns of a comparison: algorithms that we can run, and others by their stored runs."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache, cached_property
from itertools import product

from ... import registry
from ...core.algorithm import Algorithm
from ...core.errors import InputError, fold, match_name
from ...core.wording import pick_name, split_list
from ..instances import Instance, for_instance, table_algorithm
from ..runs.fingerprints import algorithm_source
from ..runs.jobs import PROBLEM_SOURCE, SOURCE, Experiment, stored_name
from ..store import Store
from ..store.rows import UNKNOWN, Setup, digest, read_settings, settings_text

_HEADING = re.compile(r"(.+?)(?:@(\d+))?(?: (\w+=.*))?", re.DOTALL)  # name, revision, settings
_ANY_INSTANCE = Instance("any", 0, 0, 0, 0)

#: How a user names a column: by a text, an algorithm, or a class of algorithms, ours or pymoo's.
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
        return Experiment(for_instance(self.algorithm, instance), instance, self._source)

    def settings(self, instance: Instance | None) -> dict[str, str]:
        """Return the values of its settings on an instance, as far as they are known."""
        if self.algorithm:
            algorithm = for_instance(self.algorithm, instance) if instance else self.algorithm
            return {field.name: str(getattr(algorithm, field.name)) for field in fields(algorithm)}
        listed = _shared(self.setups).changes if self.setups else {}
        known = listed | _parts(self.label)[2]
        return {name: known[name] for name in known if name not in (SOURCE, PROBLEM_SOURCE)}

    @cached_property
    def _source(self) -> str | None:
        """It is taken once, so that a table finds the runs that it has just computed."""
        return algorithm_source(self.algorithm) if self.algorithm else None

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
        is_list = isinstance(wish, str) and wish not in [*known, *store.headings("columns")]
        names += split_list(str(wish)) if is_list else [wish]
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
    is_class = isinstance(given, type) and issubclass(given, Algorithm)
    algorithm = given() if is_class and callable(given) else registry.as_algorithm(given)
    if not isinstance(algorithm, Algorithm):
        raise InputError(
            f"{given!r:.60} is not an algorithm. Name one, or subclass masr_repro.Algorithm."
        )
    name = stored_name(algorithm.name)
    for ours in (each for each in registry.ALGORITHMS if fold(each) == fold(name)):
        if type(algorithm) is not type(table_algorithm(ours)):
            raise InputError(f"Your algorithm is called {name}, which is taken. Set `name`.")
    shown = {}
    for field in fields(algorithm):
        value = getattr(algorithm, field.name)
        if not isinstance(value, str | int | float):
            continue
        if field.name in vars(algorithm)["_given"] or field.default not in (value, MISSING):
            shown[field.name] = value
    return Column(f"{name} {settings_text(shown)}".strip(), name, algorithm)


def _parts(heading: str) -> tuple[str, str | None, dict[str, str]]:
    """Split a heading into its name, any revision after an @, and its settings."""
    parts = _HEADING.fullmatch(heading)
    return (parts[1], parts[2], read_settings(parts[3] or "")) if parts else (heading, None, {})


def _named(store: Store, wish: Wish, known: list[str]) -> list[Column]:
    """Return the columns of an object, of an earlier table's heading, or of a name."""
    if not isinstance(wish, str):
        return [_of_object(wish)]
    if wish not in known:
        earlier = _earlier_heading(store, wish)
        if earlier:
            return [earlier]
    name, revision, settings = (wish, None, {}) if wish in known else _parts(wish)
    try:
        runnable = _runnable(name, revision, known)
        if runnable:
            return [_with(runnable, settings)]
    except InputError as error:
        stored = [each for each in known if fold(each) == fold(name)]
        lacks_library = registry.library_of(name) and stored and not settings
        if not (lacks_library or any(c.label == wish for n in stored for c in _stored(store, n))):
            raise
        warnings.warn(f"Only the stored runs of {name} can be used. {error}", stacklevel=2)
    name = pick_name("algorithm", name, known)
    stored_columns = _stored(store, name)
    chosen = _matching(stored_columns, revision, settings)
    if not chosen:
        others = ", ".join(column.label for column in stored_columns) or "none of it"
        raise InputError(f"The store has no runs of {wish}. It has {others}.")
    if settings and _listed(chosen[0]) != _normalised(settings):
        return [replace(chosen[0], label=wish)]
    return chosen


def _runnable(name: str, revision: str | None, known: list[str]) -> Column | None:
    """Return the column of a user's file, of another library or of ours, if the name is one."""
    if name not in known and registry.is_file_reference(name):
        algorithm = registry.load_algorithm(name)
        ours = algorithm.name in registry.ALGORITHMS
        is_changed = ours and algorithm != table_algorithm(algorithm.name)
        own_name = stored_name(algorithm.name)
        return Column(name if is_changed else own_name, own_name, algorithm)
    if registry.library_of(name):
        if revision:
            return None
        algorithm = registry.load_algorithm(name)
        return Column(algorithm.name, algorithm.name, algorithm)
    name = pick_name("algorithm", name, known)
    if name in registry.ALGORITHMS and revision in (None, str(table_algorithm(name).revision)):
        return Column.usual(name)
    return None


def _matching(stored: list[Column], revision: str | None, settings: dict[str, str]) -> list[Column]:
    """Return the stored columns of a revision, by default the last, that have these settings."""
    last = max((column.setups[0].revision for column in stored), default=0)
    found = [column for column in stored if column.setups[0].revision == int(revision or last)]
    wanted = _normalised(settings)
    exact = [column for column in found if _listed(column) == wanted]
    if exact or not settings:
        return exact or found
    # A heading leaves out the settings that all stored runs share, and one may still type those.
    return [column for column in found if _normalised(column.settings(None)) == wanted]


def _listed(stored: Column) -> dict[str, object]:
    """Return the settings in a stored column's heading."""
    return _normalised(read_settings(stored.label.removeprefix(stored.name).partition(" ")[2]))


def _normalised(settings: Mapping[str, str]) -> dict[str, object]:
    """Let 3 equal 3.0, and false equal False."""
    words = {"true": 1.0, "false": 0.0, "none": None}
    values: dict[str, object] = {}
    for name, text in settings.items():
        try:
            values[fold(name)] = float(text)
        except ValueError:
            values[fold(name)] = words.get(text.lower(), text)
    return values


def column_headings(
    store: Store, columns: Sequence[Column], instances: Sequence[Instance]
) -> dict[str, object]:
    """Return the setups behind each heading that would not lead to its algorithm if typed back."""
    earlier = store.headings("columns")
    headings: dict[str, object] = {}
    for column in columns:
        anywhere = column.experiment(_ANY_INSTANCE)
        by_name = column.name in registry.ALGORITHMS or registry.library_of(column.name)
        name, _, settings = _parts(column.label)
        if not anywhere or registry.is_file_reference(name):
            continue
        if name == column.name and (by_name or not settings):
            continue
        identity = digest(anywhere.setup)
        before = earlier.get(column.label, {})
        setups = before["setups"] if before.get("algorithm") == identity else []
        for experiment in filter(None, map(column.experiment, instances)):
            if list(experiment.setup) not in setups:
                setups = [*setups, list(experiment.setup)]
        headings[column.label] = {"algorithm": identity, "setups": setups}
    return headings


def _earlier_heading(store: Store, heading: str) -> Column | None:
    listed = store.headings("columns").get(heading, {}).get("setups", [])
    rows = (row for fields in listed for row in store.runs(Setup(*fields)).values())
    setups = tuple(dict.fromkeys(row.setup for row in rows))
    return Column(heading, setups[0].algorithm, None, setups) if setups else None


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
    label = f"{column.label} {settings_text(settings)}"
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


def _shared(setups: Sequence[Setup]) -> Setup:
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
