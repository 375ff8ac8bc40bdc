"""The paper's ten real-world instances (its Table 6), whose data is found or downloaded once.

The data belongs to others and is not part of this package. `docs/data.md` credits it.
"""

import hashlib
import os
import time
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import platformdirs

from ...core.errors import InputError, match_name
from ...core.wording import printable
from ...files.writing import replacing
from ..problem import BINARY_EFFORT, Problem
from ..suites import Sizes, Suite
from .instance_selection import InstanceSelection
from .networks import CommunityDetection, CriticalNodes

DATA_SETS = {
    "CN1": "Movies",
    "CN2": "GD99",
    "CN3": "GD01",
    "CN4": "GD97",
    "CD1": "Polbook",
    "CD2": "Football",
    "CD3": "Email",
    "IS1": "Fourclass",
    "IS2": "Abalone",
    "IS3": "Phishing",
}
#: The number of variables of each instance.
REAL_WORLD = dict(
    zip(DATA_SETS, (102, 234, 311, 452, 105, 115, 1133, 862, 4177, 11055), strict=True)
)
_IN_PLATEMO = "Problems/Multi-objective optimization/Real-world MOPs"
_GITHUB = "https://raw.githubusercontent.com"
_PLATEMO = f"{_GITHUB}/BIMK/PlatEMO/d4daccc10fb2e2af12b844bbdeba1265392bc48e/PlatEMO/"
_PLATEMO += quote(_IN_PLATEMO)
_EMAIL = f"{_GITHUB}/GWSoftwareTools/VertexCover/68a29cb235f4e79cb58e133ce4ad47501b19528e/data"

#: The seconds before each further try of a download, and the most that a server may ask for.
_PAUSES, _LONGEST_PAUSE = (0.5, 1.5), 30
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


def paper_problem(name: str, data_dir: str | os.PathLike[str] | None = None) -> Problem:
    """Return one of the paper's real-world instances: a graph or a data set of its Table 6.

    The data is looked for in `data_dir`, `MASR_DATA_DIR`, `PLATEMO_HOME` and the user's cache, and
    is otherwise downloaded into that cache.

    Parameters
    ----------
    name
        CN1 to CN4 for critical nodes, CD1 to CD3 for community detection, or IS1 to IS3 for
        instance selection.
    data_dir
        A folder that has the data's file.

    Examples
    --------
    >>> problem = paper_problem("CN1")
    >>> problem.dim, problem.objective_names
    (102, ('share of nodes deleted', 'share of pairs connected'))
    """
    name = match_name("real-world problem", name.upper().removeprefix("SPARSE_"), DATA_SETS)
    problem: Problem
    if name == "CD3":
        problem = CommunityDetection(data_file("out.arenas-email", data_dir), name=name)
    else:
        data = _stored_matrix(data_file(f"Dataset_{name[:2]}.mat", data_dir), DATA_SETS[name])
        if name.startswith("IS"):
            problem = InstanceSelection(data[:, :-1], data[:, -1], name=name)
        else:
            problem = (CriticalNodes if name[:2] == "CN" else CommunityDetection)(data, name=name)
    problem.from_paper = True
    return problem


class RealWorld(Suite):
    """The paper's critical nodes (CN), community detection (CD) and instance selection (IS)."""

    names = tuple(DATA_SETS)

    def sizes(self, name: str, dim: int, sets: int) -> Sizes:
        """Return an instance's own sizes, without loading its data."""
        return Sizes(REAL_WORLD[name], 0, 2, *BINARY_EFFORT)

    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Load an instance, once."""
        return _loaded(name, data_dir)


_loaded = lru_cache(maxsize=len(DATA_SETS))(paper_problem)


class PinnedFile(NamedTuple):
    """Where a file can be downloaded, and its checksum."""

    folder_url: str
    sha256: str

    def matches(self, data: bytes) -> bool:
        """Tell whether some bytes are the file's."""
        return hashlib.sha256(data).hexdigest() == self.sha256


SOURCES = {
    "Dataset_CN.mat": PinnedFile(
        _PLATEMO, "c894280342c1d7eaf251fd1f760ede6d9dcdac57b438045c32412b6336b2f538"
    ),
    "Dataset_CD.mat": PinnedFile(
        _PLATEMO, "1f3647783fc16c08e3061fddc75db7220c8f7099165944eb92c6e2984f924992"
    ),
    "Dataset_IS.mat": PinnedFile(
        _PLATEMO, "896f19ab5592634196c7496b8771050513669c7f78c57a24fd80d74098667798"
    ),
    "out.arenas-email": PinnedFile(
        _EMAIL, "06d42e7e67e70bf32d2f63b1d066738fa769097531fdae742eb32c71d8edfec5"
    ),
}


def data_file(name: str, data_dir: str | os.PathLike[str] | None = None) -> Path:
    """Return the path of a pinned file, whose checksum has been checked."""
    pinned = SOURCES[name]
    if data_dir is not None and not Path(data_dir).expanduser().is_dir():
        raise InputError(f"The data folder {data_dir} does not exist.")
    folders = [Path(folder) for folder in (data_dir, os.environ.get("MASR_DATA_DIR")) if folder]
    home = os.environ.get("PLATEMO_HOME")
    if home:
        folders += [Path(home, _IN_PLATEMO), Path(home, "PlatEMO", _IN_PLATEMO)]
    for folder in folders:
        path = folder.expanduser() / name
        if path.is_file():
            if not pinned.matches(path.read_bytes()):
                raise InputError(
                    f"{path} is not the file that the paper's problems use: its checksum differs. "
                    f"Remove it, or replace it with {pinned.folder_url}/{name}"
                )
            return path
    return _cached_or_downloaded(name, pinned)


def _cached_or_downloaded(name: str, pinned: PinnedFile) -> Path:
    from http.client import HTTPException

    cache = platformdirs.user_cache_path("masr-repro") / "data"
    path = cache / name
    if path.is_file() and pinned.matches(path.read_bytes()):
        return path
    url = f"{os.environ.get('MASR_DATA_MIRROR', pinned.folder_url).rstrip('/')}/{name}"
    try:
        cache.mkdir(parents=True, exist_ok=True)
        data = _download(url)
        if pinned.matches(data):
            with replacing(path) as file:
                file.write(data)
            return path
        cause = "it arrived with the wrong checksum"
    except (OSError, ValueError, HTTPException) as error:
        cause = _cause(error)
    raise InputError(
        f"{name} was not found and could not be downloaded ({cause}). Get it from "
        f"{pinned.folder_url}/{name} and put it in {cache}, or in a folder named by --data-dir."
    )


def _download(url: str) -> bytes:
    """Fetch an address. Try again if the server is busy, or the connection breaks off."""
    from http.client import IncompleteRead
    from urllib.error import HTTPError, URLError
    from urllib.request import urlopen

    def fetch() -> bytes:
        with urlopen(url, timeout=20) as reply:
            return bytes(reply.read())

    broken_off = IncompleteRead, ConnectionResetError, TimeoutError
    for pause in _PAUSES:
        try:
            return fetch()
        except HTTPError as error:
            if error.code not in _PASSING_STATUSES:
                raise
            asked = error.headers.get("Retry-After", "")
            time.sleep(min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else pause)
        except (URLError, *broken_off) as error:
            if not isinstance(getattr(error, "reason", error), broken_off):
                raise
            time.sleep(pause)
    return fetch()


def _cause(error: Exception) -> str:
    """Say why a download failed: by the server's status, or in the system's words."""
    from http.client import IncompleteRead
    from urllib.error import HTTPError

    if isinstance(error, HTTPError):
        return printable(f"HTTP {error.code} {error.reason:.60}")
    if isinstance(error, IncompleteRead):
        return "it was cut off"
    reason = getattr(error, "reason", error)
    return printable(f"{getattr(reason, 'strerror', None) or reason!s:.100}")


def _stored_matrix(path: Path, key: str) -> Any:
    """Return one data set of a file of PlatEMO's."""
    from scipy.io import loadmat

    matrix = loadmat(path, simplify_cells=True)["Dataset"][key]
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix
