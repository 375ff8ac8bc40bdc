"""A checkpoint that one run has open. The file only ever grows, and no other run may have it."""

import json
import os
import sys
import time
import warnings
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from io import FileIO
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .checkpoints import FORMAT, LONGEST_HEADER, MARK, BatchRecord, records_in, settings_in
from .writing import replacing, require_writable_file, unused_name, write_or_rescue

#: Settings that may be renamed between runs, but not put in another order.
NAMES = ("variable_names", "objective_names")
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
    """The checkpoint of the run that `identity` describes. Any other file is left untouched.

    If it `is_study`, its values are told by hand, so each line goes to the disk at once, and a
    copy stays in memory. Its `records` have their variables only `with_decs`.
    """

    def __init__(
        self, path: Path, identity: Mapping[str, object], *, is_study: bool, with_decs: bool
    ) -> None:
        require_writable_file(path)
        self.path, self._is_study, self._synced = path, is_study, 0.0
        self._location = path.absolute()  # a user's function may change the current folder
        #: The sound lines that the file had, and the numbers of the others.
        self.records: list[BatchRecord] = []
        self.damaged: list[int] = []
        self._found: dict[str, Any] = {}
        self._unwritten, self._copy, self._size = bytearray(), bytearray(), 0
        new, self._empty = not path.exists(), False
        if not new and not path.is_file():
            raise self.refusal("it is not a checkpoint")
        self._file = FileIO(path, "a+")
        try:
            if not self._locks(self._file, self._location):
                raise InputError(
                    f"Another run is using the checkpoint {path}. Wait until it ends, close() it "
                    "if it is an Optimizer, or name another file."
                )
            self._size = path.stat().st_size
            self._empty = new and not self._size
            self._unwritten += self._read(identity, with_decs)
            self._copy += path.read_bytes() if is_study else b""
            self._flush()
        except BaseException:
            self._release()
            raise

    def add(self, record: BatchRecord) -> None:
        """Append a record. Values that cannot be written now are tried again with the next."""
        self._empty, line = False, record.line()
        self._unwritten += line
        try:
            self._flush()
        except OSError:
            if record.is_note:
                del self._unwritten[-len(line) :]
            raise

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
        """Close the file. If it lacks values that cannot be added, save a whole copy elsewhere."""
        try:
            if self._unwritten or self._location.exists():
                self._flush()
        except OSError:
            try:
                write_or_rescue(self._location, self._write_copy)
            except OSError as error:
                warnings.warn(f"The checkpoint lacks its last values. {error}", stacklevel=2)
        finally:
            self._release()

    def _write_copy(self, path: Path) -> None:
        if path == self._location:
            self._flush()
            return
        with replacing(path) as file:
            file.write(self._written() + self._unwritten)

    def _release(self) -> None:
        """A new file that holds no work is removed, so that settings may change."""
        with self._file, suppress(OSError):
            if self._empty and sys.platform != "win32":  # before another run can take it
                self._location.unlink(missing_ok=True)
            _lock(self._file.fileno(), False)  # a forked process would keep the lock
            os.fsync(self._file.fileno())
        if self._empty and sys.platform == "win32":  # which cannot remove an open file
            self._location.unlink(missing_ok=True)

    def _locks(self, file: FileIO, location: Path) -> bool:
        """Lock a file, and tell whether this run has it to itself."""
        try:
            _lock(file.fileno(), True)
            return _is_at(file, location)
        except (BlockingIOError, PermissionError):
            return False
        except OSError as error:
            warnings.warn(
                f"Cannot lock {self.path}: {error.strerror}. See that no other run uses it.",
                stacklevel=2,
            )
            return True

    def _read(self, identity: Mapping[str, object], with_decs: bool) -> bytes:
        """Load the sound lines. Return the rest of the header, if the file ends within it."""
        with self.path.open("rb") as file:
            first = file.readline(LONGEST_HEADER)
            for version in FORMAT, 1:
                header = _header(identity, version)
                if header.startswith(first):
                    return header[len(first) :]
            try:
                self._found = settings_in(first)
            except InputError as error:
                if "later masr-repro" in str(error) or not any(records_in(file)):
                    raise self.refusal(str(error)) from None
                plain = {name: value for name, value in identity.items() if name not in NAMES}
                raise InputError(
                    f"Cannot resume from {self.path}: line 1 is damaged, though later ones are "
                    "sound. If the file is of this run, replace that line in a text editor by: "
                    f"{_header(plain, FORMAT).decode()}"
                ) from None
            self._compare(json.loads(json.dumps(identity)))
            for record in records_in(file, self.damaged):
                self.records.append(record if with_decs else record._replace(decs=""))
            file.seek(-1, os.SEEK_END)
            if file.read() == b"\n":  # a record begins with its line break
                self.damaged.append(len(self.records) + len(self.damaged) + 2)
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
            if _differs(name, found, value)
        ]
        if differing:
            raise self.refusal(f"it is of another run, since {'; '.join(differing[:3])}")

    def _flush(self) -> None:
        """Write what is waiting, into the file that now has the checkpoint's name."""
        notice = ""
        try:
            descriptor = self._file.fileno()
            if not _is_at(self._file, self._location) or os.fstat(descriptor).st_size != self._size:
                notice = self._reopen()
            while self._unwritten:
                count = self._file.write(self._unwritten)
                self._size += count
                self._copy += self._unwritten[:count] if self._is_study else b""
                del self._unwritten[:count]
            if self._is_study or time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(f"Cannot write the checkpoint {self.path}: {error.strerror}.") from error
        finally:
            if notice:
                warnings.warn(notice, stacklevel=2)

    def _written(self) -> bytes:
        """Return all that this run knows to have been in the file."""
        if self._is_study:
            return bytes(self._copy)
        self._file.seek(0)
        return self._file.readall()

    def _reopen(self) -> str:
        """Go on after another program has changed, replaced or removed the file, and say how.

        An older copy is brought up to date. A file with anything else in it is left alone.
        """
        notice = f"Another program has changed {self.path} while it was open."
        written, is_same_file = self._written(), _is_at(self._file, self._location)
        if is_same_file and not self._is_study:
            self._size = len(written)
            return f"{notice} Whatever it has lost is evaluated again on resuming."
        file = self._file if is_same_file else FileIO(self._location, "a+")
        there = self._location.read_bytes()
        if written.startswith(there) and (is_same_file or self._locks(file, self._location)):
            notice += " It is whole again, and the run goes on with it."
        else:
            if not is_same_file:
                file.close()
            self.path = self._location = unused_name(self._location.parent, self._location)
            file, there = FileIO(self._location, "a+"), b""
            self._locks(file, self._location)
            notice += f" The run goes on in {self.path}: resume from that file."
        if file is not self._file:
            self._file.close()
        self._file, self._size = file, len(there)
        del self._copy[len(there) :]
        self._unwritten[:0] = written[len(there) :]
        return notice


def _header(identity: Mapping[str, object], version: int) -> bytes:
    release = import_module("..", __package__).__version__
    return json.dumps({MARK: version, **identity, "release": release}).encode()


def _differs(name: str, found: dict[str, Any], value: Any) -> bool:
    if found.get(name) == value or (name.startswith("setting ") and name not in found):
        return False
    return name not in NAMES or sorted(found.get(name) or ()) == sorted(value or ())


def _is_at(file: FileIO, location: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), location.stat())
    except FileNotFoundError:
        return False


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
