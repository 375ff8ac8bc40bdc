"""Where MATLAB is, which release it is, and which `matlabengine` goes with it.

The noxfile reads this before anything is installed, so it uses the standard library alone.
"""

import os
import re
import shutil
import sys
from pathlib import Path

_RELEASE = r"R20(\d\d)([ab])"
#: The last Python 3 of each release's engine, from MathWorks' table. Later releases are tried.
_LAST_PYTHON = {"R2023a": 10, "R2024a": 11, "R2025b": 12}


def program():
    """Return the `matlab` in MATLAB_HOME or else on the PATH, or None."""
    home = os.environ.get("MATLAB_HOME")
    return shutil.which("matlab", path=Path(home, "bin") if home else None)


def release():
    """Return a name such as R2024a: MATLAB_RELEASE, or what the installation says. Or None."""
    named = os.environ.get("MATLAB_RELEASE")
    if named:
        found = re.fullmatch(f"R?{_RELEASE[1:]}", named.strip(), re.IGNORECASE)
        if not found:
            raise ValueError(f"MATLAB_RELEASE is {named!r}, not a release such as R2024a")
        return f"R20{found[1]}{found[2].lower()}"
    if not program():
        return None
    root = Path(program()).resolve().parents[1]
    notes = root / "VersionInfo.xml"
    found = re.search(
        _RELEASE, notes.read_text("utf-8", "replace") if notes.is_file() else root.name
    )
    return found and found[0]


def library_path():
    """Return the variable by which the engine's installer finds a MATLAB in an unusual folder."""
    name = {"linux": "LD_LIBRARY_PATH", "darwin": "DYLD_LIBRARY_PATH"}.get(sys.platform)
    if not (name and program()):  # on Windows it asks the registry
        return {}
    binaries = Path(program()).resolve().parent
    folders = [binaries / each for each in ("glnxa64", "maca64", "maci64")]
    entries = [os.environ.get(name), *(str(folder) for folder in folders if folder.is_dir())]
    return {name: os.pathsep.join(filter(None, entries))}


def engine_for(name, python):
    """Return the requirement for a release's engine under Python 3.`python`.

    Where there is none, raise LookupError with the reason.
    """
    if name is None:
        raise LookupError("MATLAB's release is not known: set MATLAB_HOME or MATLAB_RELEASE.")
    if python > next((last for upto, last in _LAST_PYTHON.items() if name <= upto), python):
        raise LookupError(f"MATLAB {name} has no engine for Python 3.{python}.")
    year, half = re.fullmatch(_RELEASE, name).groups()
    return f"matlabengine=={year}.{'ab'.index(half) + 1}.*"
