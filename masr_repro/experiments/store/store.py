"""The run store: a folder of CSV files, one per algorithm, from which nothing is ever lost."""

import contextlib
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from ...core.errors import InputError
from ...core.names import printable
from ...files.writing import replacing
from .rows import Row, Setup, digest
from .run_file import RunFile
from .traces import DamagedTrace, Trace

TIMINGS = "cpu_seconds.tsv"
_MOST_FAULTS = 3  # that are shown of one file
_LAST_BYTES = 1024  # by which a file that has grown is told from one that was saved anew


def shipped_folder() -> Path:
    """Return where our own runs are: inside an installed package, or in the checkout."""
    package = Path(__file__).resolve().parents[2]
    inside = package / "shipped" / "runs"
    return inside if inside.is_dir() else package.parent / "tables" / "runs"


class StoreWriteError(OSError):
    """A finished run could not be stored."""


class _Place(NamedTuple):
    """How far a file has been read: its state then, its last bytes and its `RunFile.excerpt`."""

    inode: int
    size: int
    time: int
    ending: bytes
    excerpt: bytes


class Store:
    """Runs in a folder, over those of read-only folders. Several processes may share it."""

    def __init__(self, folder: Path, beneath: Iterable[Path] = ()) -> None:
        self.folder = folder
        if folder.exists() and not folder.is_dir():
            raise InputError(f"The store {folder} is a file. Name a folder.")
        self._folders = [*(each for each in beneath if each.resolve() != folder.resolve()), folder]
        self._cells: list[dict[int, Row]] = []
        self._found_as: dict[Setup, dict[int, Row]] = {}
        self._own: dict[tuple[Setup, int], Row] = {}
        self._places: dict[Path, _Place] = {}
        self._reported: set[str] = set()
        for each in self._folders:
            self._read(each)

    def refresh(self) -> None:
        """Read what has been added to the folder since the last look."""
        self._read(self.folder)

    def runs(self, setup: Setup) -> dict[int, Row]:
        """Return the runs of one setup, by seed."""
        forms = setup.identities()
        return next((self._found_as[form] for form in forms if form in self._found_as), {})

    def __iter__(self) -> Iterator[Row]:
        return (row for runs in self._cells for row in runs.values())

    def setups(self, own: bool = False) -> list[Setup]:
        """Return the setups that have runs, oldest first; with `own`, only the folder's."""
        if own:
            return list(dict.fromkeys(setup for setup, _ in self._own))
        return [next(reversed(runs.values())).setup for runs in self._cells if runs]

    def trace(self, row: Row) -> Trace | None:
        """Return a run's trace, if it has one."""
        for folder in reversed(self._folders):
            try:
                if trace := Trace.load(_trace_path(folder, row)):
                    return trace
            except DamagedTrace as error:
                self._warn(str(error))
        return None

    def add(self, row: Row) -> bool:
        """Store a run at once, unless the folder has it. Of two that differ, the later counts."""
        return bool(self.extend([row]))

    def extend(self, rows: Iterable[Row]) -> int:
        """Store several runs as `add` does, and return how many were new."""
        files: dict[str, list[Row]] = {}
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock"):
                self.refresh()
                for row in rows:
                    if row.trace:
                        row.trace.save(_trace_path(self.folder, row))
                    if self._own.get((row.setup, row.seed)) != row:
                        name = re.sub(r"[^A-Za-z0-9_-]", "_", row.setup.algorithm)[:80]
                        files.setdefault(f"{name}.csv", []).append(replace(row, trace=None))
                for name, new in files.items():
                    place = self._places.get(path := self.folder / name)
                    _write(path, new, place.excerpt if place and path.exists() else b"")
                self.refresh()
        except OSError as error:
            raise StoreWriteError(
                f"Cannot write to the store {self.folder}: {error.strerror or error}. The runs "
                "stored so far are safe; mend that and repeat the command to carry on."
            ) from error
        return sum(map(len, files.values()))

    def note_time(self, setup: Setup, seconds: float) -> None:
        """Keep a run's processor time, apart from its row so that rows repeat exactly."""
        fields = setup.algorithm, setup.problem, setup.dim, setup.sets, f"{seconds:.2f}"
        path = self.folder / TIMINGS
        with contextlib.suppress(OSError), path.open("a", encoding="utf-8") as file:
            print(*fields, sep="\t", file=file)

    def _read(self, folder: Path) -> None:
        for path in sorted(folder.glob("*.[cC][sS][vV]")):
            if not (path.is_file() and (file := self._news(path))):
                continue
            self._report(file)
            cells = {s: self._cell(s) for s in dict.fromkeys(row.setup for row in file.rows)}
            for row in file.rows:
                cells[row.setup][row.seed] = row
                if folder == self.folder:
                    self._own[row.setup, row.seed] = row

    def _news(self, path: Path) -> RunFile | None:
        """Read what is new in a file: nothing, the rows at its end, or all of it."""
        with path.open("rb") as stream:
            status, place = os.fstat(stream.fileno()), self._places.get(path)
            if place and place[:3] == (status.st_ino, status.st_size, status.st_mtime_ns):
                return None
            file = None
            if place and place.inode == status.st_ino and place.size < status.st_size:
                stream.seek(place.size - len(place.ending))
                file = _continuation(path, place, data := stream.read())
            if not file:
                stream.seek(0)
                file = RunFile(path, data := stream.read())
            size, ending = stream.tell(), data[-_LAST_BYTES:]
        # A remark may become a row within one tick of the file's clock.
        time = 0 if re.search(rb"\n#.*\n\Z", ending) else status.st_mtime_ns
        self._places[path] = _Place(status.st_ino, size, time, ending, file.excerpt)
        return file

    def _cell(self, setup: Setup) -> dict[int, Row]:
        """Return where a setup's runs go, which may be with those of an equivalent one."""
        forms = setup.identities()
        if not any(form in self._found_as for form in forms):
            self._cells.append({})
            self._found_as[forms[0]] = self._cells[-1]
        cell = self.runs(setup)
        for form in forms:
            self._found_as.setdefault(form, cell)
        return cell

    def _report(self, file: RunFile) -> None:
        faults = file.faults[:_MOST_FAULTS]
        if more := len(file.faults) - len(faults):
            faults.append(f"{file.path} has {more:,} more such lines.")
        for fault in faults:
            self._warn(fault)

    def _warn(self, fault: str) -> None:
        if fault not in self._reported:
            self._reported.add(fault)
            warnings.warn(printable(fault), stacklevel=3)


def _trace_path(folder: Path, row: Row) -> Path:
    return folder / "traces" / f"{digest([row.setup.identities()[-1], row.seed])}.npz"


def _continuation(path: Path, place: _Place, data: bytes) -> RunFile | None:
    """Read the rows that follow a place, unless they need the whole file to be understood."""
    if place.excerpt and data.startswith(place.ending):
        with contextlib.suppress(InputError):  # whose line numbers would be wrong
            file = RunFile(path, place.excerpt + data[len(place.ending) :])
            return file if file.excerpt and not file.faults else None
    return None


def _write(path: Path, rows: list[Row], excerpt: bytes) -> None:
    """Append the rows. A file that needs more than that is replaced, whole or not at all."""
    if excerpt:
        data, shows_cuts = RunFile(path, excerpt).extended(rows)
        if data.startswith(excerpt):
            (_append if shows_cuts else _append_as_remarks)(path, data[len(excerpt) :])
            return
    file = RunFile(path, path.read_bytes() if path.exists() else b"")
    if file.foreign:
        raise OSError(f"{path.name} is there already and is not a file of runs")
    data, shows_cuts = file.extended(rows)
    if file.torn:
        _append(aside := path.with_name(f"{path.name}.torn"), file.torn + b"\n")
        warnings.warn(f"The end of {path} was cut off. It is kept in {aside}.", stacklevel=2)
    if shows_cuts and data.startswith(file.data):
        _append(path, data[len(file.data) :])
        return
    with replacing(path) as draft:
        draft.write(data)
        draft.flush()
        os.fsync(draft.fileno())


def _append_as_remarks(path: Path, lines: bytes) -> None:
    """Where a row cut short would pass for a whole one, it starts with # until it is on disk."""
    start = path.stat().st_size
    _append(path, re.sub(rb"(?m)^.", b"#", lines))
    with path.open("r+b") as file:
        file.seek(start)
        file.write(lines)
        file.flush()
        os.fsync(file.fileno())


def _append(path: Path, data: bytes) -> None:
    with path.open("ab") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
