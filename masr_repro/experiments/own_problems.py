"""The problems of a comparison. A user's own becomes an instance whose runs can be stored."""

import contextlib
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import registry
from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.stream import Stream
from ..files.own_inputs import Inputs, watching_files
from ..files.own_modules import Modules
from ..files.user_code import data_of, modules_of, user_object
from ..problems.adapters import as_problem
from ..problems.problem import Problem
from ..solve.evaluator import plain_scorer
from .arguments import listed, several
from .instances import Instance
from .runs.fingerprints import fingerprint, inputs_part, source_of, state_hash
from .runs.jobs import stored_name
from .store import Store
from .store.rows import digest

# Trying a problem out may fill its cache or advance its noise, and it is the same problem still.
# By its hashes after a trial, these are those before it, and the data files that it has read.
_before_trial: dict[str, tuple[object, str]] = {}
_data_read: dict[str, set[Path]] = defaultdict(set)


def choose_problems(
    given: Any, store: Store, data_dir: Path | None
) -> tuple[list[str], dict[str, Instance]]:
    """Return the names that are asked for, and the user's own problems by a heading for each."""
    if isinstance(given, Mapping):
        raise InputError("Give the problems as a list. A problem's `name` heads its row.")
    stored = {setup.problem for setup in store.setups()}
    headings = store.headings("rows")
    items = []
    for each in several(given):
        is_list = isinstance(each, str) and each not in stored and each not in headings
        items += (listed(each, str) or []) if is_list else [each]
    names = []
    own: dict[str, Instance] = {}
    for item in items:
        if not isinstance(item, str):
            instance = item if isinstance(item, Instance) else _of_object(item, data_dir)
            if instance not in own.values():
                alike = sum(other.problem == instance.problem for other in own.values())
                own[instance.problem + (f" #{alike + 1}" if alike else "")] = instance
        elif registry.is_file_reference(item) and item not in stored:
            file, _, attribute = item.rpartition(":")
            with watching_files() as files:
                problem = as_problem(user_object(item))
            own[item] = from_file(problem, Path(file), [attribute], files)
        elif item in headings:
            own[item] = Instance(**headings[item])
        else:
            names.append(item)
    if given is not None and not (names or own):
        raise InputError("No problem is named. Name at least one, or leave the option out.")
    return names, own


def row_headings(store: Store, own: Mapping[str, Instance]) -> dict[str, object]:
    """Return what the headings of objects stand for whose names alone do not tell them apart."""
    earlier = store.headings("rows")
    places = Counter((instance.problem, instance.dim) for instance in own.values())
    headings: dict[str, object] = {}
    for text, instance in own.items():
        heading = instance.problem if registry.is_file_reference(text) else text
        is_ambiguous = places[instance.problem, instance.dim] > 1 and heading == text
        is_free = instance.source and heading not in registry.suites()
        if is_free and (is_ambiguous or heading in earlier):
            headings[heading] = {k: v for k, v in vars(instance).items() if k != "made"}
    return headings


def from_file(problem: Problem, path: Path, how: object, data: Iterable[Path] = ()) -> Instance:
    """Describe a problem that was made from a file, and any `data`, in the way that `how` tells."""
    content = hashlib.sha256(path.expanduser().read_bytes()).hexdigest()
    if path.suffix.lower() != ".py":
        return own_instance(problem, [content, how], data=data)
    return own_instance(problem, [content, how], modules_of(path), {*data, *data_of(path)})


def _of_object(given: object, data_dir: Path | None) -> Instance:
    """Describe a problem. One that is just as its name makes it may have shipped runs."""
    is_class = isinstance(given, type) and issubclass(given, Problem)
    problem = as_problem(given() if is_class and callable(given) else given)
    if problem.name in registry.suites():
        with contextlib.suppress(InputError):  # the name does not come in this size
            usual = Instance.of(problem.name, problem.dim, len(problem.pareto_sets()))
            twin = usual.build(data_dir)
            if type(twin) is type(problem) and own_instance(twin, "") == own_instance(problem, ""):
                return replace(usual, made=problem)
    return own_instance(problem)


def own_instance(
    problem: Problem,
    made_from: object = None,
    modules: Modules | None = None,
    data: Iterable[Path] = (),
) -> Instance:
    """Describe a problem. `made_from` is whatever defines it, or None for its own code and data.

    The user's `modules` that it uses count too, with their state, and the `data` files that it was
    made from or reads. So do its values at one fixed point, unless they are noisy.
    """
    modules = fingerprint(problem).modules if made_from is None else modules or {}

    def hashes() -> tuple[object, str]:
        state = state_hash(Inputs(problem, modules)) if modules else ""
        return fingerprint(problem).digest if made_from is None else made_from, state

    before = hashes()
    definition, state = _before_trial.get(digest(before), before)
    with watching_files() as files:
        objectives, values = _try_out(problem)
    _before_trial[digest(hashes())] = definition, state
    read = _data_read[digest([definition, state])]
    read |= files
    parts = [definition, (problem.space.lower.tolist(), problem.space.upper.tolist()), values]
    senses = ""
    if problem.maximises_any:  # the source says which objectives, since stored fronts do not
        signs = problem.objective_signs(objectives).tolist()
        parts.append(signs)
        senses = "/" + ",".join("max" if sign < 0 else "min" for sign in signs)
    return Instance(
        stored_name(problem.name),
        problem.dim,
        len(problem.pareto_sets()),
        *problem.usual_effort(),
        objectives=objectives,
        source=source_of(digest(parts), modules) + inputs_part(state, [*data, *read]) + senses,
        made=problem,
    )


def signs_of(source: str) -> Floats:
    """Return the factors between a stored problem's own signs and those of its stored fronts."""
    return np.array([-1.0 if each == "max" else 1.0 for each in source.split("/")[-1].split(",")])


def _try_out(problem: Problem) -> tuple[int, list[str] | None]:
    """Return the number of objectives, and the values at the fixed point unless they are noisy."""
    space, score = problem.space, plain_scorer(problem)
    point = space.repair(space.lower + (space.upper - space.lower) * Stream(1).rand(1, space.dim))
    try:
        (objs, cons), again = score(point), score(point)
    except InputError as error:
        raise InputError(f"{problem.name} failed when it was tried out. {error}") from error
    first, second = ([f"{v:.6g}" for v in np.hstack(each)[0]] for each in ((objs, cons), again))
    return objs.shape[1], first if first == second else None
