"""The live sources of expected values: the MATLAB engine, `matlab -batch` and GNU Octave."""

import importlib.util
import os
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

from masr_repro.algorithms.platemo.algorithm import platemo_root
from masr_repro.algorithms.platemo.interpreter import REFERENCE, Session, program

from . import networks

LIVE = ("engine", "matlab", "octave")
_MULTI = "Multi-objective optimization"


def real_world_folder():
    """Return the folder of PlatEMO's real-world problems and their data, or None."""
    root = platemo_root()
    return root and root / "Problems" / _MULTI / "Real-world MOPs"


def why_missing(source):
    """Say why a live source cannot be used, or return None."""
    if source == "engine":
        found = importlib.util.find_spec("matlab")
        if not (
            found and found.submodule_search_locations and importlib.util.find_spec("matlab.engine")
        ):
            return "the matlabengine package is not installed"
    elif not program(source):
        return f"there is no `{source}` on the PATH" + " or in MATLAB_HOME" * (source == "matlab")
    if not platemo_root():
        return "PLATEMO_HOME does not name a PlatEMO folder"
    return None


def algorithm_folders(name):
    """Return the folders to put on the path for an algorithm, last first. None if it is absent."""
    if not name:
        return []
    if Path(name).is_absolute():
        return [Path(name)]
    if name == "LMMODE":
        home = os.environ.get("LMMODE_HOME")
        return (
            [path.parent for path in Path(home).resolve().rglob("LMMODE.m")] or None
            if home
            else None
        )
    algorithms = platemo_root() / "Algorithms" / _MULTI
    if name == "MASR-MMEA":
        return [algorithms / "MP-MMEA", REFERENCE / "matlab" / name]
    return [algorithms / name]


def ask(source, folders, requests, other_rounding=False):
    """Run requests in one interpreter. Return its name and version, and the replies.

    If any request brings a graph, PlatEMO's own networks are out of reach for all of them.
    """
    root = platemo_root()
    problems = root / "Problems"
    path = [
        root / "Algorithms",
        root / "Algorithms" / "Utility functions",
        root / "Metrics",
        problems,
    ]
    path += [problems / _MULTI / suite for suite in ("SMMOP", "SMOP", "MMF")]
    path += [real_world_folder(), *folders]
    path += [REFERENCE / "toolbox"] + ([REFERENCE / "octave"] if source == "octave" else [])
    path += [REFERENCE / "rounding"] * other_rounding
    with tempfile.TemporaryDirectory() as scratch:
        if any("adjacency" in each for each in requests):
            path.append(Path(scratch, "networks"))
            path[-1].mkdir()
            networks.stage(requests, real_world_folder(), path[-1])
        request, reply = Path(scratch, "request.mat"), Path(scratch, "reply.mat")
        existing = [str(folder) for folder in path if folder.is_dir()]
        savemat(request, {"folders": _cell(existing), "requests": _cell(map(_doubles, requests))})
        (_engine if source == "engine" else _batch)(source, request, reply)
        answer = loadmat(reply, mat_dtype=True)
    replies = [
        {name: cell[0, 0][name] for name in cell.dtype.names} for cell in answer["replies"][0]
    ]
    return str(answer["interpreter"][0]), replies


def _engine(_source, request, reply):
    import matlab.engine

    engine = matlab.engine.start_matlab()
    try:
        engine.addpath(str(REFERENCE / "drivers"), nargout=0)
        engine.parity_main(str(request), str(reply), nargout=0)
    finally:
        engine.quit()


def _batch(source, request, reply):
    command = (
        "addpath(getenv('PARITY_DRIVERS')); parity_main(getenv('PARITY_IN'), getenv('PARITY_OUT'))"
    )
    paths = {"PARITY_DRIVERS": REFERENCE / "drivers", "PARITY_IN": request, "PARITY_OUT": reply}
    with closing(Session(source, command, paths)) as session:
        list(session.questions())


def _cell(items):
    items = list(items)
    cell = np.empty(len(items), object)
    cell[:] = items
    return cell


def _doubles(request):
    return {k: v if isinstance(v, str) else np.asarray(v, np.float64) for k, v in request.items()}
