"""The data of the paper's ten real-world instances: finding it, or downloading it once.

The data belongs to others and is not part of this package. `docs/data.md` credits it.
"""

import hashlib
import os
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import platformdirs

from ..core.errors import InputError
from .writing import replacing

_IN_PLATEMO = "Problems/Multi-objective optimization/Real-world MOPs"
_GITHUB = "https://raw.githubusercontent.com"
_PLATEMO = f"{_GITHUB}/BIMK/PlatEMO/d4daccc10fb2e2af12b844bbdeba1265392bc48e/PlatEMO/"
_PLATEMO += quote(_IN_PLATEMO)
_EMAIL = f"{_GITHUB}/GWSoftwareTools/VertexCover/68a29cb235f4e79cb58e133ce4ad47501b19528e/data"


class PinnedFile(NamedTuple):
    """A pinned file."""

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
    source = SOURCES[name]
    if data_dir is not None and not Path(data_dir).is_dir():
        raise InputError(f"The data folder {data_dir} does not exist.")
    folders = [Path(folder) for folder in (data_dir, os.environ.get("MASR_DATA_DIR")) if folder]
    if home := os.environ.get("PLATEMO_HOME"):
        folders += [Path(home, _IN_PLATEMO), Path(home, "PlatEMO", _IN_PLATEMO)]
    for path in (folder / name for folder in folders):
        if path.is_file():
            if not source.matches(path.read_bytes()):
                raise InputError(
                    f"{path} is not the file that the paper's problems use: its checksum differs. "
                    f"Remove it, or replace it with {source.folder_url}/{name}"
                )
            return path
    return _download(name, source)


def _download(name: str, source: PinnedFile) -> Path:
    """Fetch a file, unless the cache has it whole."""
    from http.client import HTTPException
    from urllib.request import urlopen

    cache = platformdirs.user_cache_path("masr-repro") / "data"
    if (path := cache / name).is_file() and source.matches(path.read_bytes()):
        return path
    url = f"{os.environ.get('MASR_DATA_MIRROR', source.folder_url).rstrip('/')}/{name}"
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with urlopen(url, timeout=20) as reply:
            data = reply.read()
        if source.matches(data):
            with replacing(path) as file:
                file.write(data)
            return path
        cause = "it arrived with the wrong checksum"
    except (OSError, ValueError, HTTPException) as error:
        cause = type(error).__name__
    raise InputError(
        f"{name} was not found and could not be downloaded ({cause}). Get it from "
        f"{source.folder_url}/{name} and put it in {cache}, or in a folder named by --data-dir."
    )


def stored_matrix(path: Path, key: str) -> Any:
    """Return one data set of a file of PlatEMO's."""
    from scipy.io import loadmat

    matrix = loadmat(path, simplify_cells=True)["Dataset"][key]
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix
