"""A user's own problem as an instance whose runs can be stored and found again."""

from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.stream import Stream
from ...files.user_code import modules_of
from ...problems.problem import Problem
from ...solve.evaluator import plain_scorer
from ..instances import Instance
from ..store.rows import digest
from .fingerprints import fingerprint
from .jobs import stored_name
from .sources import source_of

# Trying a problem out may fill its cache or advance its noise, and it is the same problem still.
_before_trial: dict[str, str] = {}


def own_instance(problem: Problem, made_from: object = None, file: Path | None = None) -> Instance:
    """Describe a problem. `made_from` is whatever defines it, or None for its own code and data.

    The user's modules that it uses count too, or those that its Python `file` imports. So do the
    values at one fixed point, unless they are noisy: they change with most data that it loads.
    """
    modules = modules_of(file) if file else {}
    if itself := made_from is None:
        found, modules = fingerprint(problem)
        made_from = _before_trial.get(found, found)
    objectives, values = _try_out(problem)
    if itself:
        _before_trial[fingerprint(problem).digest] = str(made_from)
    parts = [made_from, (problem.space.lower.tolist(), problem.space.upper.tolist()), values]
    senses = ""
    if problem.maximises_any:  # the source says which objectives, since stored fronts do not
        parts.append(signs := problem.objective_signs(objectives).tolist())
        senses = "/" + ",".join("max" if sign < 0 else "min" for sign in signs)
    return Instance(
        stored_name(problem.name),
        problem.dim,
        len(problem.pareto_sets()),
        *problem.usual_effort(),
        objectives=objectives,
        source=source_of(digest(parts), modules) + senses,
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
