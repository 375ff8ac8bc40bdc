"""MATLAB or Octave as a process, and the exchange of matrices with `reference/bridge`.

They travel in files, which every platform and both interpreters have.
"""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError, match_name

_PACKAGE = Path(__file__).resolve().parents[2]
_SHIPPED = _PACKAGE / "shipped" / "reference"
REFERENCE = _SHIPPED if _SHIPPED.is_dir() else _PACKAGE.parent / "reference"
#: The variable in which a pool gives its workers the start of their scratch folders' names.
SCRATCH_PREFIX = "MASR_SCRATCH_PREFIX"
_FLAGS = {
    "matlab": ["-singleCompThread", "-batch"],  # or each of several would take every core
    "octave": ["--no-init-file", "--no-history", "--quiet", "--eval"],
}
# Paths and names travel in the environment, so none is ever read as a command.
_BRIDGE = "addpath(getenv('MASR_BRIDGE')); bridge_main"
_MISSING = re.compile(r"undefined-function|UndefinedFunction|UnlicensedFunction")
_ALL = re.compile(r"""\b(sum|any|all|min|max|median)\(.*['"]all['"]""")
_HINTS = {
    "mark_as_constructed": "Octave has no arrays of objects, so this algorithm needs MATLAB.",
    "BridgeProblem|unknown method or property": (
        "Of a problem, an algorithm gets only the sizes, the bounds and the evaluations here."
    ),
}


def scratch_folder() -> Path:
    """Make a temporary folder, which a pool can find again if it has to kill this process."""
    return Path(tempfile.mkdtemp(prefix=os.environ.get(SCRATCH_PREFIX, "masr-")))


def text_of(file: Path) -> str:
    """Read a MATLAB file, whose comments may be in any encoding."""
    return file.read_text("utf-8-sig", "replace")


def program(kind: str) -> str | None:
    """Return the program `matlab` or `octave`, or None if it is not installed."""
    if kind == "octave":
        return shutil.which("octave-cli") or shutil.which("octave")
    home = os.environ.get("MATLAB_HOME")
    return shutil.which("matlab", path=Path(home, "bin") if home else None)


def chosen() -> str:
    """Return the interpreter in MASR_INTERPRETER, or else `matlab` or else `octave`."""
    asked = os.environ.get("MASR_INTERPRETER")
    if asked:
        kinds = [match_name("MASR_INTERPRETER", asked, _FLAGS)]
    else:
        kinds = ["matlab"] if os.environ.get("MATLAB_HOME") else list(_FLAGS)
    found = [kind for kind in kinds if program(kind)]
    if not found:
        places = {
            "matlab": "`matlab` in MATLAB_HOME or on the PATH",
            "octave": "`octave` on the PATH",
        }
        raise InputError(
            "PlatEMO's algorithms need MATLAB or GNU Octave, and there is no "
            f"{', and no '.join(places[kind] for kind in kinds)}."
        )
    return found[0]


class Session:
    """An interpreter that runs one command in a scratch `folder`. `close` ends and removes both."""

    def __init__(self, kind: str, command: str, variables: Mapping[str, object]) -> None:
        self.kind, self.folder, self._turn = kind, scratch_folder(), 0
        keeper = [sys.executable, "-P", str(Path(__file__).with_name("keeper.py"))]
        variables = {"MASR_EXCHANGE": self.folder, **variables}
        # Ctrl-C is for this process alone, or the interpreter's death would look like a failure.
        self._keeper = subprocess.Popen(
            [*keeper, str(self.folder), program(kind) or kind, *_FLAGS[kind], command],
            env=os.environ | {name: str(value) for name, value in variables.items()},
            stdin=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def close(self) -> None:
        """End the interpreter, whatever it is doing."""
        self._keeper.communicate(b"\n")
        shutil.rmtree(self.folder, ignore_errors=True)

    def text(self, name: str) -> str:
        """Return a text that the interpreter has written, or nothing."""
        path = self.folder / name
        return path.read_text("utf-8", "replace") if path.exists() else ""

    def questions(self) -> Iterator[list[Floats]]:
        """Yield each question, which needs its `answer`, until the interpreter ends well."""
        pause = 0.0
        while not self.text("ended") and self._keeper.poll() is None:
            matrices = _read(self.folder / f"{self._turn + 1}.question")
            if matrices:
                for used in ("question", "answer"):
                    with contextlib.suppress(OSError):
                        (self.folder / f"{self._turn}.{used}").unlink()
                self._turn, pause = self._turn + 1, 0.0
                yield matrices
            pause = min(1.3 * pause + 1e-4, 0.02)
            time.sleep(pause)
        status = self.text("ended")
        if status != "0":
            raise ChildProcessError(
                f"`{self.kind}` ended with status {status or 'unknown'}. "
                f"{self.text('log')[-2000:]}".strip()
            )

    def answer(self, *matrices: ArrayLike) -> None:
        """Answer the latest question."""
        arrays = [np.atleast_2d(np.asarray(matrix, np.float64)) for matrix in matrices]
        parts = [part for array in arrays for part in (array.shape, array.ravel("F"))]
        draft = self.folder / "draft"
        np.concatenate([[float(sum(map(len, parts)))], *parts]).tofile(draft)
        _rename(draft, self.folder / f"{self._turn}.answer")


def _rename(draft: Path, target: Path) -> None:
    """Rename a new file, which on Windows a virus scanner may hold for a moment."""
    for pause in (0.01, 0.05, 0.2, 1.0, 3.0):
        try:
            draft.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(target)


def _read(path: Path) -> list[Floats]:
    """Return the matrices in a file, or none until it is whole."""
    try:
        data = path.read_bytes()
    except (FileNotFoundError, PermissionError):  # Windows may refuse a file that is being written
        return []
    numbers = np.frombuffer(data, np.float64, len(data) // 8)
    if not len(numbers) or numbers[0] != len(numbers) - 1:
        return []
    matrices = []
    at = 1
    while at < len(numbers):
        rows, columns = map(int, numbers[at : at + 2])
        values = numbers[at + 2 : at + 2 + rows * columns]
        matrices.append(values.reshape(columns, rows).T.copy())
        at += 2 + len(values)
    return matrices


def bridge(kind: str, root: Path | None = None, file: Path | None = None) -> Session:
    """Start `bridge_main` on the class in `file`, with the PlatEMO in `root`."""
    ours = [REFERENCE / "bridge", REFERENCE / "drivers"]
    variables = {"MASR_BRIDGE": os.pathsep.join(map(str, ours)), "MASR_ALGORITHM": ""}
    if root and file:
        own = (text_of(each) for each in file.parent.rglob("*.m"))
        variables |= {
            "MASR_PLATEMO": str(root),
            "MASR_FOLDER": str(file.parent),
            "MASR_ALGORITHM": file.stem,
            "MASR_USES_ALL": "yes" if any(map(_ALL.search, own)) else "",
        }
    return Session(kind, _BRIDGE, variables)


def description(session: Session, file: Path | None = None) -> str:
    """Return the name and version that a bridge gave at its start.

    For MATLAB, add which of our stand-ins serve the class in `file`. Octave always has them all.
    """
    return _described(session.text("interpreter"), file)


def describe(kind: str, file: Path) -> str:
    """Return the `description` that a run of the class in `file` would have."""
    return _described(probe(kind), file)


@cache
def probe(kind: str) -> str:
    """Start an interpreter, to learn that it works. Return what it says of itself."""
    with contextlib.closing(bridge(kind)) as session:
        list(session.questions())
        raise_failure(session, f"`{kind}`")
        return session.text("interpreter")


def _described(note: str, file: Path | None) -> str:
    name, _, rest = note.partition("\n")
    no_statistics, _, stand_ins = rest.partition("\n")
    if not name.startswith("MATLAB"):
        return name
    if no_statistics == "1":
        name += " without the Statistics Toolbox"
    own = {each.stem: text_of(each) for each in file.parent.rglob("*.m")} if file else {}
    used = [
        function
        for function in stand_ins.split()
        if function not in own and re.search(rf"\b{function}\s*\(", "\n".join(own.values()))
    ]
    return f"{name} with our {' and '.join(used)}" if used else name


def raise_failure(session: Session, subject: str) -> None:
    """Raise the error that stopped a bridge, if one did, with its text, file and line."""
    failure = session.text("failure")
    if not failure:
        return
    identifier, stack, message = failure.split("\n", 2)
    frames = re.findall(r"(-?\d+)\t([^\t]+)\t", stack)
    # The frames of a stand-in or of the interpreter's library are not where the fault lies.
    theirs = [(line, file) for line, file in frames if not _is_library(Path(file))]
    place = ""
    if frames:
        line, file = (theirs or frames)[0]
        place = f"\nIt is in {file}, line {line}."
    interpreter = description(session) or session.kind
    # MATLAB gives an argument of the wrong type the same identifier as a missing function.
    missing = session.text("missing").split()
    if _MISSING.search(identifier) and missing:
        raise InputError(
            f"{subject} needs `{missing[0]}`, which {interpreter} does not have here. If that is a "
            f"toolbox's function, use MATLAB with the toolbox.\nIt says: {message.strip()}{place}"
        )
    hints = "".join(f"\n{hint}" for sign, hint in _HINTS.items() if re.search(sign, message))
    raise ChildProcessError(
        f"{subject} stopped under {interpreter}: {message.strip()}{place}{hints}"
    )


def _is_library(file: Path) -> bool:
    ours = file.is_relative_to(REFERENCE) and not file.is_relative_to(REFERENCE / "matlab")
    return ours or bool(re.search(r"/octave/[\d.]+/m/|/toolbox/|/stand_ins/", file.as_posix()))
