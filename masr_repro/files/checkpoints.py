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
from ..core.resources import require_memory

FORMAT = 2
MARK = "masr-repro checkpoint"
LONGEST_HEADER = 2**24
_ARRAYS = ("objs", "cons", "equalities")


class Search(NamedTuple):
    """A search that went on from all the evaluations before its first batch."""

    first_batch: int
    revision: int
    batch_size: int | None


class BatchRecord(NamedTuple):
    """The values of some rows of a batch or, without any, a note that rows were handed out."""

    batch: int
    #: The `digest` of the whole batch's variables.
    inputs: str
    rows: Ints
    objs: Floats
    #: The equalities are the last of these, as |h| - tolerance.
    cons: Floats
    #: The variables of `rows`, or else of `asked`, `packed`. Older files may lack them.
    decs: str = ""
    #: The equalities' signed values h.
    equalities: Floats | None = None
    #: The rows that were handed out. An older note has none, and means all.
    asked: list[int] | None = None
    #: The labels that the objectives, the constraints and the equalities came with.
    labels: list[list[str] | None] | None = None
    #: None for the search that the file's first line describes.
    search: Search | None = None
    #: Where it stands in the file, from 1.
    line_number: int = 0

    @property
    def is_note(self) -> bool:
        """Whether it has no values."""
        return not len(self.rows)

    def line(self) -> bytes:
        """Return the record as the file holds it."""
        fields = {name: value for name, value in self._asdict().items() if value is not None}
        del fields["line_number"]
        fields["rows"] = self.rows.tolist()
        fields |= {name: _listed(fields[name]) for name in _ARRAYS if name in fields}
        if self.search:
            fields["search"] = self.search._asdict()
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

    Parameters
    ----------
    path
        The file that `minimize` or an `Optimizer` was given as `checkpoint`.

    Returns
    -------
    Evaluations
        It has `decs`, `objs` and `cons`, one solution per row, and the run's `settings`. Lines
        that are damaged are left out.

    Examples
    --------
    >>> import tempfile
    >>> from masr_repro import SMMOP, minimize
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "run.checkpoint")
    ...     result = minimize(SMMOP(1, dim=30), pop_size=20, max_evaluations=20, checkpoint=path)
    ...     read_checkpoint(path).decs.shape
    (20, 30)
    """
    try:
        with Path(path).expanduser().open("rb") as file:
            settings = settings_in(file.readline(LONGEST_HEADER))
            records = list(records_in(file))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"Cannot read {path}: {error}.") from None
    count, dim = sum(len(record.rows) for record in records), settings["D"]
    require_memory(f"Reading {path}", 16.0 * count * dim, "Use a machine with more.")
    decs, objs, cons, _ = joined(records, dim)
    return Evaluations(decs, objs, cons, settings)


def joined(records: Iterable[BatchRecord], dim: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the variables, objectives, constraints and equalities, in the order of the search."""
    told = [record for record in records if not record.is_note]
    if not told:
        return np.empty((0, dim)), np.empty((0, 0)), np.empty((0, 0)), np.empty((0, 0))
    # After damage, one batch number may stand for several batches.
    versions: dict[str, int] = {}
    places = [
        (record.batch, versions.setdefault(record.inputs, len(versions)), row)
        for record in told
        for row in record.rows
    ]
    order = np.unique(places, axis=0, return_index=True)[1]
    decs = np.concatenate([unpacked(record.decs, len(record.rows), dim) for record in told])
    objs = np.concatenate([record.objs for record in told])
    cons = np.concatenate([record.cons for record in told])
    signed = [record.equalities for record in told if record.equalities is not None]
    equalities = np.concatenate(signed) if len(signed) == len(told) else np.empty((len(objs), 0))
    return decs[order], objs[order], cons[order], equalities[order]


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


def records_in(lines: Iterable[bytes], damaged: list[int] | None = None) -> Iterator[BatchRecord]:
    """Read the sound ones of the lines after the first, and add the others' numbers to a list."""
    for number, line in enumerate(lines, 2):
        checksum, _, text = line.strip(b" \t\r\n\0").partition(b" ")
        if text and checksum == b"%08x" % zlib.crc32(text):
            found = json.loads(text)
            fields = {name: found[name] for name in BatchRecord._fields if name in found}
            fields |= {name: np.array(found[name], np.float64) for name in _ARRAYS if name in found}
            fields["rows"] = np.array(found["rows"], np.int64)
            fields["search"] = Search(**found["search"]) if "search" in found else None
            yield BatchRecord(**fields, line_number=number)
        elif damaged is not None:
            damaged.append(number)


def digest(values: Floats) -> str:
    """Return a short hash of an array's values."""
    return hashlib.sha256(np.ascontiguousarray(values, "<f8").data).hexdigest()[:16]


def packed(decs: Floats) -> str:
    """Return variables as text: a bit each for whether it is not 0, and then those values."""
    used = decs != 0
    data = np.packbits(used).tobytes() + decs[used].astype("<f8").tobytes()
    return base64.b64encode(zlib.compress(data, 1)).decode()


def unpacked(text: str, count: int, dim: int) -> Floats:
    """Return the variables that were `packed`: NaN if there is no text."""
    if not text:
        return np.full((count, dim), np.nan)
    data, decs = zlib.decompress(base64.b64decode(text)), np.zeros(count * dim)
    used = np.unpackbits(np.frombuffer(data, np.uint8), count=len(decs)).view(np.bool_)
    decs[used] = np.frombuffer(data, "<f8", offset=(len(decs) + 7) // 8)
    return decs.reshape(count, dim)


def _listed(values: Floats) -> list[list[float | None]]:
    return [[v if abs(v) < np.inf else None for v in row] for row in values.tolist()]
