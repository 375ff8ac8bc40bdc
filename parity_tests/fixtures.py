"""Stored replies of a live source: plain arrays, with what it takes to tell when they are stale."""

import hashlib
import json
import platform
import re

import numpy as np

from .interpreters import REFERENCE, platemo_root

FOLDER = REFERENCE / "fixtures"
FORMAT = 2
_RELEASES = {"66ef76441215": "4.15"}  # for a copy of PlatEMO that lacks its notes
_MEND = "Regenerate the fixtures with `nox -s fixtures`."


def own_files(suite):
    """Hash each of our MATLAB-language files that a suite can call.

    A fixture goes stale when one of these changes or goes. A file that is added later had no part
    in it.
    """
    folders = ["drivers", "octave", "statistics", "toolbox"]
    folders += ["matlab"] if suite.algorithm == "MASR-MMEA" else []
    folders += ["rounding"] if suite.other_rounding else []
    drivers = {case.driver for case in suite.cases}
    files = (path for folder in folders for path in (REFERENCE / folder).rglob("*.m"))
    used = (path for path in files if path.stem in drivers or not path.stem.startswith("drive_"))
    names = sorted(path.relative_to(REFERENCE).as_posix() for path in used)
    return {name: file_hash(name) for name in names}


def file_hash(name):
    """Hash a file in reference/, whatever its line ends. None if it is gone."""
    if not (path := REFERENCE / name).is_file():
        return None
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]


def request_hash(request):
    digest = hashlib.sha256()
    for name, value in sorted(request.items()):
        text = value if isinstance(value, str) else repr(np.asarray(value, float).tolist())
        digest.update(f"{name}={text};".encode())
    return digest.hexdigest()[:16]


def platemo_version():
    """Read the version from PlatEMO's release notes, and hash the files that the cases call."""
    root = platemo_root()
    notes = root.parent / "Doc" / "releasenote.md"
    found = (
        re.search(r"PlatEMO v?(\d+\.\d+)", notes.read_text("utf-8", "replace"))
        if notes.exists()
        else None
    )
    names = "ALGORITHM.m|PROBLEM.m|Utility functions/|"
    names += "/((MP|HHC|AC)-MMEA|MMEA-ARM|SparseEA|MSKEA|DN-NSGA-II|MO_Ring_PSO_SCD|SMMOP)/"
    digest = hashlib.sha256()
    for path in sorted(p for p in root.rglob("*.m") if re.search(names, p.as_posix())):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    short = digest.hexdigest()[:12]
    return f"{found[1] if found else _RELEASES.get(short, 'unknown')} ({short})"


def write(suite, interpreter, replies):
    """Store a suite's replies. A run's record of evaluations is large, and few suites need it."""
    about = {
        "format": FORMAT,
        "interpreter": interpreter,
        "platemo": platemo_version(),
        "platform": " ".join([platform.system(), platform.machine(), *platform.libc_ver()]),
        "own_files": own_files(suite),
        "requests": {case.name: request_hash(case.request) for case in suite.cases},
    }
    arrays = {
        f"{case.name}/{name}": value
        for case in suite.cases
        for name, value in replies[case].items()
        if suite.other_rounding or not name.startswith("record_")
    }
    np.savez_compressed(FOLDER / f"{suite.name}.npz", about=np.array(json.dumps(about)), **arrays)


def about(suite):
    with np.load(FOLDER / f"{suite}.npz", allow_pickle=False) as stored:
        return json.loads(str(stored["about"]))


def read(suite, cases):
    """Return the stored replies. Stale ones raise AssertionError."""
    assert (FOLDER / f"{suite}.npz").exists(), f"There are no fixtures for {suite}. {_MEND}"
    record = about(suite)
    assert record["format"] == FORMAT, f"Stale: {suite} has another format. {_MEND}"
    for name, digest in record["own_files"].items():
        assert file_hash(name) == digest, f"Stale: reference/{name} has changed. {_MEND}"
    for case in cases:
        same = record["requests"].get(case.name) == request_hash(case.request)
        assert same, f"Stale: the inputs of {case.name} have changed. {_MEND}"
    replies = {name: {} for name in record["requests"]}
    with np.load(FOLDER / f"{suite}.npz", allow_pickle=False) as stored:
        for key in set(stored.files) - {"about"}:
            case, _, name = key.rpartition("/")
            replies[case][name] = stored[key]
    return [replies[case.name] for case in cases]
