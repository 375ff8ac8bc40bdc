"""The format of a checkpoint: the settings of a run, and then its evaluations, a record per line.

A line that is torn or damaged fails its checksum and is passed over. docs/formats.md has the
details.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.memory import require_memory

FORMAT = 2
MARK = "masr-repro checkpoint"
LONGEST_HEADER = 2**24


class BatchRecord(NamedTuple):
    """Some rows of a batch, with the digest of the whole batch's variables as `inputs`.

    `decs` is their variables, `packed`. Format 1 has none.
    """

    batch: int
    inputs: str
    rows: Ints
    objs: Floats
    cons: Floats
    decs: str = ""

    def line(self) -> bytes:
        """Return the record as the file holds it."""
        fields = self._asdict() | {"rows": self.rows.tolist()}
        fields |= {"objs": _listed(self.objs), "cons": _listed(self.cons)}
        text = json.dumps(fields, separators=(",", ":")).encode()
        return b"\n%08x %s" % (zlib.crc32(text), text)


@dataclass(frozen=True, eq=False)
class Evaluations:
    """What a checkpoint holds, one solution per row, in the order of the search.

    Attributes
    ----------
    decs
        The variables. They are NaN where a release that wrote format 1 did not keep them.
    objs, cons
        The values, in the function's own signs. They are NaN where an evaluation failed.
    settings
        The run's problem, algorithm, revision, seed and so on.
    """

    decs: Floats = field(repr=False)
    objs: Floats = field(repr=False)
    cons: Floats = field(repr=False)
    settings: dict[str, Any]


def read_checkpoint(path: str | PathLike[str]) -> Evaluations:
    """Return every evaluation in a checkpoint of any release. A run may be writing it.

    The result has `decs`, `objs` and `cons`, one solution per row, and the run's `settings`.
    """
    try:
        with Path(path).expanduser().open("rb") as file:
            settings = settings_in(file.readline(LONGEST_HEADER))
            records = [record for record in records_in(file) if len(record.rows)]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"Cannot read {path}: {error}.") from None
    dim = settings["D"]
    if not records:
        return Evaluations(np.empty((0, dim)), np.empty((0, 0)), np.empty((0, 0)), settings)
    places = np.array([(record.batch, row) for record in records for row in record.rows])
    require_memory(f"Reading {path}", 16.0 * len(places) * dim, "Use a machine with more.")
    order = np.unique(places, axis=0, return_index=True)[1]
    decs = np.concatenate([_unpacked(each.decs, len(each.rows), dim) for each in records])
    objs = np.concatenate([record.objs for record in records])
    cons = np.concatenate([record.cons for record in records])
    return Evaluations(decs[order], objs[order], cons[order], settings)


def settings_in(header: bytes) -> dict[str, Any]:
    """Read a file's first line, or raise the end of a sentence that says why not."""
    try:
        settings: dict[str, Any] = json.loads(header.rstrip(b"\0"))
        version = settings[MARK]
    except (ValueError, TypeError, KeyError):
        raise InputError("it does not start as a checkpoint does") from None
    if version not in (1, FORMAT):
        raise InputError(f"it has format {version!r:.20}, which needs a later masr-repro")
    if not all(isinstance(settings.get(name), int) for name in ("D", "revision")):
        raise InputError("its first line is damaged")
    return settings


def records_in(lines: Iterable[bytes]) -> Iterator[BatchRecord]:
    """Read the sound ones of the lines after the first."""
    for line in lines:
        checksum, _, text = line.strip(b" \t\r\n\0").partition(b" ")
        if text and checksum == b"%08x" % zlib.crc32(text):
            fields = json.loads(text)
            rows = np.array(fields["rows"], np.int64)
            objs, cons = (np.array(fields[key], np.float64) for key in ("objs", "cons"))
            yield BatchRecord(
                fields["batch"], fields["inputs"], rows, objs, cons, fields.get("decs", "")
            )


def digest(values: Floats) -> str:
    """Return a short hash of an array's values."""
    return hashlib.sha256(np.ascontiguousarray(values, "<f8").data).hexdigest()[:16]


def packed(decs: Floats) -> str:
    """Return variables as text: a bit each for whether it is not 0, and then those values."""
    used = decs != 0
    data = np.packbits(used).tobytes() + decs[used].astype("<f8").tobytes()
    return base64.b64encode(zlib.compress(data, 1)).decode()


def _unpacked(text: str, count: int, dim: int) -> Floats:
    if not text:
        return np.full((count, dim), np.nan)
    data, decs = zlib.decompress(base64.b64decode(text)), np.zeros(count * dim)
    used = np.unpackbits(np.frombuffer(data, np.uint8), count=len(decs)).view(np.bool_)
    decs[used] = np.frombuffer(data, "<f8", offset=(len(decs) + 7) // 8)
    return decs.reshape(count, dim)


def _listed(values: Floats) -> list[list[float | None]]:
    return [[v if abs(v) < np.inf else None for v in row] for row in values.tolist()]
