"""The problems of a comparison: names, objects, and those of the user's files."""

import contextlib
import hashlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import registry
from ..core.errors import InputError
from ..files.user_code import user_object
from ..problems.adapters import as_problem
from ..problems.problem import Problem
from .arguments import listed, several
from .instances import Instance
from .runs.own_problems import own_instance


def choose_problems(
    given: Any, stored: Collection[str], data_dir: Path | None
) -> tuple[list[str], dict[str, Instance]]:
    """Return the names that are asked for, and the user's own problems by a name for each."""
    if isinstance(given, Mapping):
        raise InputError("Give the problems as a list. A problem's `name` heads its row.")
    names, own = [], dict[str, Instance]()
    for each in several(given):
        whole = not isinstance(each, str) or each in stored
        for item in [each] if whole else listed(each, str) or []:
            if not isinstance(item, str):
                instance = item if isinstance(item, Instance) else _of_object(item, data_dir)
                if instance not in own.values():
                    alike = sum(other.problem == instance.problem for other in own.values())
                    own[instance.problem + (f" #{alike + 1}" if alike else "")] = instance
            elif registry.is_file_reference(item) and item not in stored:
                file, _, attribute = item.rpartition(":")
                own[item] = from_file(as_problem(user_object(item)), Path(file), [attribute])
            else:
                names.append(item)
    if given is not None and not (names or own):
        raise InputError("No problem is named. Name at least one, or leave the option out.")
    return names, own


def from_file(problem: Problem, path: Path, how: object) -> Instance:
    """Describe a problem that was made from a file, in the way that `how` tells."""
    content = hashlib.sha256(path.expanduser().read_bytes()).hexdigest()
    code = path if path.suffix.lower() == ".py" else None
    return own_instance(problem, [content, how], code)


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
