"""Where PlatEMO, an algorithm's class, our own MATLAB-language files and scratch folders are."""

import difflib
import os
import re
import tempfile
from pathlib import Path

from ...core.errors import InputError, fold

_PACKAGE = Path(__file__).resolve().parents[2]
_SHIPPED = _PACKAGE / "shipped" / "reference"
REFERENCE = _SHIPPED if _SHIPPED.is_dir() else _PACKAGE.parent / "reference"
#: The variable in which a pool gives its workers the start of their scratch folders' names.
SCRATCH_PREFIX = "MASR_SCRATCH_PREFIX"
_CLASS = re.compile(r"^\s*classdef\b[^\n%]*<\s*ALGORITHM\b", re.MULTILINE)


def platemo_root(near: Path | None = None) -> Path | None:
    """Return the folder that holds PlatEMO's `Algorithms`: about `near`, or in PLATEMO_HOME."""
    folders = [near / "PlatEMO", near, *near.parents] if near else []
    if text := os.environ.get("PLATEMO_HOME"):
        home = Path(text).expanduser().resolve()
        folders += [home, home / "PlatEMO"]
    return next((f for f in folders if (f / "Algorithms" / "ALGORITHM.m").is_file()), None)


def scratch_folder() -> Path:
    """Make a temporary folder, which a pool can find again if it has to kill this process."""
    return Path(tempfile.mkdtemp(prefix=os.environ.get(SCRATCH_PREFIX, "masr-")))


def text_of(file: Path) -> str:
    """Read a MATLAB file, whose comments may be in any encoding."""
    return file.read_text("utf-8-sig", "replace")


def algorithm_classes(folder: Path) -> list[Path]:
    """Return the files in or below a folder that define a subclass of ALGORITHM."""
    files = (file for file in sorted(folder.rglob("*.m")) if file.is_file())
    return [file for file in files if _CLASS.search(text_of(file))]


def locate(text: str) -> tuple[Path, Path]:
    """Return PlatEMO's folder and the class that NAME, FOLDER:NAME, FOLDER or FILE.m stands for."""
    given, _, name = text.rpartition(":")
    if not re.fullmatch(r"[\w&-]*", name):  # a path, in which a colon may follow a drive
        given, name = text, ""
    place = Path(given).expanduser().resolve() if given else None
    if place and not place.exists():
        raise InputError(f"There is no file or folder {given}.")
    if not (root := platemo_root(place)):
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
