"""A checkpoint that one run has open. The file only ever grows, and no other run may have it."""

import json
import os
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .checkpoints import FORMAT, LONGEST_HEADER, MARK, BatchRecord, records_in, settings_in
from .writing import require_writable_file

_SECONDS_BETWEEN_SYNCS = 1
_LAST_RELEASE_OF_FORMAT_1 = "8dc666f"


def stored_settings(path: Path) -> dict[str, Any]:
    """Return the settings in a checkpoint, and none for any other path."""
    with suppress(OSError, InputError):
        if path.is_file():
            with path.open("rb") as file:
                return settings_in(file.readline(LONGEST_HEADER))
    return {}


class Journal:
    """The checkpoint of the run that `identity` describes. Any other file is left untouched."""

    def __init__(self, path: Path, identity: Mapping[str, object]) -> None:
        require_writable_file(path)
        self.path, self._synced = path, 0.0
        self._records: dict[int, list[BatchRecord]] = defaultdict(list)
        self._found: dict[str, Any] = {}
        new, self._empty = not path.exists(), False
        if not new and not path.is_file():
            raise self.refusal("it is not a checkpoint")
        self._file = path.open("ab", buffering=0)
        try:
            self._claim()
            self._empty = new and not path.stat().st_size
            self._write(self._read(identity))
        except BaseException:
            self.close()
            raise

    @property
    def batches_left(self) -> int:
        """The number of stored batches that have not been taken yet."""
        return len(self._records)

    def take(self, batch: int, inputs: str) -> list[BatchRecord]:
        """Return what is stored of a batch, and refuse it if it was for other solutions."""
        records = self._records.pop(batch, [])
        if any(record.inputs != inputs for record in records):
            raise self.refusal(
                f"its batch {batch} was of other solutions. The algorithm has changed, or takes "
                "random numbers from outside run.stream, or this platform rounds differently"
            )
        return records

    def add(self, record: BatchRecord) -> None:
        """Append a record."""
        self._empty = False
        self._write(record.line())

    def refusal(self, cause: str) -> InputError:
        """Return the error for a file that is not this run's checkpoint, with the ways on."""
        text = f"Cannot resume from {self.path}: {cause}. The file is unchanged; name another to "
        if not self._found:
            return InputError(f"{text}start afresh.")
        if self._found[MARK] == 1:
            return InputError(
                f"{text}start afresh. Release {_LAST_RELEASE_OF_FORMAT_1} of masr-repro resumes "
                "its run, and masr_repro.read_checkpoint reads its values."
            )
        return InputError(
            f"{text}start afresh, and pass this one as start (--start) to begin from its best "
            f"solutions. Release {self._found.get('release')!s:.20} of masr-repro resumes its run."
        )

    def close(self) -> None:
        """Close the file. A new one that holds no work is removed, so that settings may change."""
        with self._file, suppress(OSError):
            if self._empty and sys.platform != "win32":  # before another run can take it
                self.path.unlink(missing_ok=True)
            _lock(self._file.fileno(), False)  # a forked process would keep the lock
            os.fsync(self._file.fileno())
        if self._empty and sys.platform == "win32":  # which cannot remove an open file
            self.path.unlink(missing_ok=True)

    def _claim(self) -> None:
        try:
            _lock(self._file.fileno(), True)
            if os.path.samestat(os.fstat(self._file.fileno()), self.path.stat()):
                return
        except (BlockingIOError, PermissionError, FileNotFoundError):
            pass
        except OSError as error:
            warnings.warn(
                f"Cannot lock {self.path}: {error.strerror}. See that no other run uses it.",
                stacklevel=2,
            )
            return
        raise InputError(
            f"Another run is using the checkpoint {self.path}. Wait until it ends, close() it if "
            "it is an Optimizer, or name another file."
        )

    def _read(self, identity: Mapping[str, object]) -> bytes:
        """Load the sound lines. Return the rest of the header, if the file ends within it."""
        release = import_module("..", __package__).__version__
        with self.path.open("rb") as file:
            first = file.readline(LONGEST_HEADER)
            for version in FORMAT, 1:
                header = json.dumps({MARK: version, **identity, "release": release}).encode()
                if header.startswith(first):
                    return header[len(first) :]
            try:
                self._found = settings_in(first)
            except InputError as error:
                raise self.refusal(str(error)) from None
            self._compare(json.loads(json.dumps(identity)))
            for record in records_in(file):
                self._records[record.batch].append(record._replace(decs=""))
        return b""

    def _compare(self, wanted: dict[str, Any]) -> None:
        """A setting that is newer than the file is no mismatch. The replay shows if it matters."""
        found = self._found
        if (
            found.get("algorithm") == wanted["algorithm"]
            and found["revision"] != wanted["revision"]
        ):
            raise self.refusal(
                f"it is of revision {found['revision']} of {wanted['algorithm']}, and this is "
                f"revision {wanted['revision']}, which searches differently"
            )
        differing = [
            f"{name} is {found.get(name)!r:.60} there and {value!r:.60} here"
            for name, value in wanted.items()
            if found.get(name) != value and (name in found or not name.startswith("setting "))
        ]
        if differing:
            raise self.refusal(f"it is of another run, since {'; '.join(differing[:3])}")

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(f"Cannot write the checkpoint {self.path}: {error.strerror}.") from error


def _lock(descriptor: int, on: bool) -> None:
    """Lock the file itself, under whatever name, until its process ends at the latest.

    `filelock` would empty it, or else leave a second file beside it.
    """
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)  # a byte that readers hardly ever need
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if on else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if on else fcntl.LOCK_UN)
