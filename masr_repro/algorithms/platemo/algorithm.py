"""A PlatEMO class as an `Algorithm`: it searches there, and every evaluation is made here."""

import dataclasses
import hashlib
import keyword
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.population import Population
from ...core.run import Run
from ...core.settings import setting
from ...core.stream import Stream
from . import interpreter
from .folders import locate, text_of

_SET_UP, _EVALUATE, _GENERATION = range(3)  # what `bridge_ask.m` asks for


@dataclasses.dataclass(frozen=True, kw_only=True)
class PlatEMOAlgorithm(Algorithm):
    """The base of the classes that `load` makes, whose settings are PlatEMO's parameters."""

    root: ClassVar[Path]
    file: ClassVar[Path]
    kind: ClassVar[str]
    #: The interpreter, and a hash of the code. Stored runs are reused only if both are the same.
    identity: ClassVar[dict[str, str]]

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(self.identity)

    def search(self, run: Run) -> Iterator[Population]:
        """Yield the population each time that the class calls `NotTerminated`."""
        # PlatEMO has to know the number of objectives before it asks for any.
        probe = run.space.repair(run.space.random_solutions(Stream(0), 1))
        objectives, constraints = (values.shape[1] for values in run.score(probe))
        made, warned = 0, False
        with closing(interpreter.bridge(self.kind, self.root, self.file)) as session:
            for asked, *given in session.questions():
                if asked.item() == _SET_UP:
                    self._require_same(interpreter.description(session))
                    session.answer(*self._set_up(run, objectives))
                    continue
                run.evaluations = int(given[0].item())  # the budget is PlatEMO's count
                if asked.item() == _EVALUATE:
                    new = run.evaluate(given[1])
                    made += len(new)
                    cons = new.cons if constraints else np.zeros((len(new), 1))
                    session.answer(new.decs, new.objs, cons)
                    continue
                if made > run.evaluations and not warned:
                    warned = True
                    warnings.warn(
                        f"{self.name} has made {made - run.evaluations:,} evaluations that PlatEMO "
                        "does not count against the budget.",
                        stacklevel=2,
                    )
                decs, objs, cons = given[1:]
                yield Population(decs, objs, cons[:, :constraints].copy())
                session.answer()
            interpreter.raise_failure(session, self.name)

    def _set_up(self, run: Run, objectives: int) -> list[Any]:
        space, encoding = run.space, np.ones(run.space.dim)
        encoding[space.integer], encoding[space.binary] = 2, 4
        bounds: list[Floats] = [
            bound[:1] if space.scalar_bounds else bound for bound in (space.lower, space.upper)
        ]
        given = [math.nan if value is None else value for value in dataclasses.astuple(self)]
        return [[objectives, run.pop_size, run.max_evaluations, run.seed], encoding, *bounds, given]

    def _require_same(self, found: str) -> None:
        """A cluster's worker may have another interpreter than the one that its row would name."""
        if found != self.identity["interpreter"]:
            raise InputError(f"{self.name} needs {self.identity['interpreter']}, not {found}.")


def load(reference: str) -> Algorithm:
    """Return the algorithm that `platemo:...` names, with the parameters that its header lists."""
    root, file = locate(reference.partition(":")[2].strip())
    kind = interpreter.chosen()
    header = re.search(r"classdef.*\n((?:[ \t]*%.*\n)*)", text_of(file) + "\n")
    lines = [line.strip("% \t") for line in header[1].splitlines()] if header else []
    parts = [[part.strip() for part in line.split("---", 2)] for line in lines]
    listed = [each for each in parts if len(each) == 3 and re.search(r"\w", each[0])]
    fields: dict[str, Any] = {}
    for name, default, about in listed:
        while (name := _setting_name(name)) in fields:
            name += "2"
        fields[name] = setting(None, f"{about.rstrip('.')}. None is the code's own: {default}.")
    title = next((line for line in lines if line[:1].isalnum() and "---" not in line), file.stem)
    name, described = f"platemo:{file.stem}", interpreter.describe(kind)
    members = {
        "__module__": __name__,
        "__doc__": f"{title}\n\nIt is {file}, under {described}.",
        "name": name,
        "root": root,
        "file": file,
        "kind": kind,
        "identity": {"interpreter": described, "source": _digest(root, file)},
    }
    made = dataclasses.make_dataclass(
        file.stem,
        [(key, float | None, field) for key, field in fields.items()],
        bases=(PlatEMOAlgorithm,),
        namespace=members,
        frozen=True,
        kw_only=True,
    )
    algorithm: Algorithm = made()
    return algorithm


def _setting_name(text: str) -> str:
    """Make a parameter's name one that a field can have. `--set` ignores the added `_`."""
    name = re.sub(r"\W+", "_", text, flags=re.ASCII).strip("_")
    name = name if name[:1].isalpha() else f"p{name}"
    taken = {*dir(Algorithm), *PlatEMOAlgorithm.__annotations__, "name", "interpreter", "source"}
    return f"{name}_" if keyword.iskeyword(name) or name in taken | {"target"} else name


def _digest(root: Path, file: Path) -> str:
    """Hash the algorithm's folder, and the parts of PlatEMO that every algorithm uses."""
    shared = [root / "Algorithms" / "ALGORITHM.m", root / "Problems" / "PROBLEM.m"]
    folders = file.parent, root / "Algorithms" / "Utility functions"
    files = [each for folder in folders for each in sorted(folder.rglob("*.m"), key=Path.as_posix)]
    texts = (text_of(each) for each in [*files, *shared] if each.is_file())
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:12]
