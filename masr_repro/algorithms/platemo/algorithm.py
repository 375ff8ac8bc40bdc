"""A PlatEMO class as an `Algorithm`: it searches there, and every evaluation is made here."""

import dataclasses
import difflib
import hashlib
import keyword
import math
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ...core.algorithm import Algorithm, setting
from ...core.arrays import Floats
from ...core.errors import InputError, fold
from ...core.population import Population
from ...core.run import Run
from ...core.stream import Stream
from . import interpreter
from .interpreter import text_of

_SET_UP, _EVALUATE, _GENERATION = range(3)  # what `bridge_ask.m` asks for
_CLASS = re.compile(r"^\s*classdef\b[^\n%]*<\s*ALGORITHM\b", re.MULTILINE)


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
                    self._require_same(interpreter.description(session, self.file))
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
    for given, default, about in listed:
        name = _setting_name(given)
        while name in fields:
            name = _setting_name(f"{name}2")
        fields[name] = setting(None, f"{about.rstrip('.')}. None is the code's own: {default}.")
    title = next((line for line in lines if line[:1].isalnum() and "---" not in line), file.stem)
    described = interpreter.describe(kind, file)
    members = {
        "__module__": __name__,
        "__doc__": f"{title}\n\nIt is {file}, under {described}.",
        "name": f"platemo:{file.stem}",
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


def platemo_root(near: Path | None = None) -> Path | None:
    """Return the folder that holds PlatEMO's `Algorithms`: about `near`, or in PLATEMO_HOME."""
    folders = [near / "PlatEMO", near, *near.parents] if near else []
    text = os.environ.get("PLATEMO_HOME")
    if text:
        home = Path(text).expanduser().resolve()
        folders += [home, home / "PlatEMO"]
    return next((f for f in folders if (f / "Algorithms" / "ALGORITHM.m").is_file()), None)


def algorithm_classes(folder: Path) -> list[Path]:
    """Return the files in or below a folder that define a subclass of ALGORITHM."""
    files = sorted(filter(Path.is_file, folder.rglob("*.m")), key=Path.as_posix)
    return [file for file in files if _CLASS.search(text_of(file))]


def locate(text: str) -> tuple[Path, Path]:
    """Return PlatEMO's folder and the class that NAME, FOLDER:NAME, FOLDER or FILE.m stands for."""
    given, _, name = text.rpartition(":")
    if not re.fullmatch(r"[\w&-]*", name):  # a path, in which a colon may follow a drive
        given, name = text, ""
    place = Path(given).expanduser().resolve() if given else None
    if place and not place.exists():
        raise InputError(f"There is no file or folder {given}.")
    root = platemo_root(place)
    if not root:
        home = os.environ.get("PLATEMO_HOME")
        state = f"{home} has no Algorithms/ALGORITHM.m" if home else "it is not set"
        raise InputError(
            f"platemo:{text} needs PLATEMO_HOME to name a checkout of BIMK/PlatEMO, and {state}."
        )
    if place and place.is_file():
        if place.suffix != ".m" or not _CLASS.search(text_of(place)):
            raise InputError(f"{given} does not define a subclass of PlatEMO's ALGORITHM.")
        return root, place
    return root, _pick(place or root / "Algorithms", name)


def _pick(folder: Path, name: str) -> Path:
    classes = algorithm_classes(folder)
    found = [file for file in classes if file.stem == name or not name] or [
        file for file in classes if fold(file.stem) == fold(name)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        some = ", ".join(file.stem for file in found[:5])
        raise InputError(
            f"{folder} has {len(found)} such algorithms, among them {some}. Name one, as in "
            "platemo:NAME, platemo:FOLDER:NAME or platemo:FILE.m."
        )
    spellings = {fold(file.stem): file.stem for file in classes}
    nearest = [spellings[each] for each in difflib.get_close_matches(fold(name), spellings)]
    hint = f" Did you mean {' or '.join(nearest)}?" if nearest else ""
    raise InputError(f"{folder} has no algorithm{f' called {name}' if name else ''}.{hint}")
