"""The run store: a folder of CSV files, one per algorithm, from which nothing is ever lost."""

import contextlib
import json
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from ...core.errors import InputError
from ...core.wording import printable
from ...files.writing import replacing, write_text
from .rows import DamagedArrays, FinalPopulation, Loaded, Row, Setup, Trace, digest
from .run_file import RunFile

TIMINGS = "cpu_seconds.tsv"
_TRACES = "traces"
_POPULATIONS = "populations"
_HEADINGS = "headings.json"
_MOST_FAULTS = 3  # that are shown of one file
_LAST_BYTES = 1024  # by which a file that has grown is told from one that was saved anew


def shipped_folder() -> Path:
    """Return where our own runs are: inside an installed package, or in the checkout."""
    package = Path(__file__).resolve().parents[2]
    inside = package / "shipped" / "runs"
    return inside if inside.is_dir() else package.parent / "tables" / "runs"


class StoreWriteError(OSError):
    """A finished run could not be stored."""


class _Position(NamedTuple):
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
        self._positions: dict[Path, _Position] = {}
        self._reported: set[str] = set()
        for each in self._folders:
            self._read(each)

    @property
    def is_shipped(self) -> bool:
        """Whether the folder is part of the package's own store, which keeps no populations."""
        return self.folder.resolve().is_relative_to(shipped_folder())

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
        return self._arrays(row, _TRACES, Trace.load)

    def final(self, row: Row) -> FinalPopulation | None:
        """Return a run's final population, if it was kept."""
        return self._arrays(row, _POPULATIONS, FinalPopulation.load)

    def headings(self, kind: str) -> dict[str, Any]:
        """Return what the headings of earlier tables' "columns" or "rows" stand for."""
        return dict(self._headings().get(kind, {}))

    def note_headings(self, **kinds: Mapping[str, object]) -> None:
        """Keep what some headings stand for, so that they can be typed back."""
        with contextlib.suppress(OSError):  # the runs matter, and they are stored by now
            old = self._headings()
            new = {kind: {**old.get(kind, {}), **added} for kind, added in kinds.items() if added}
            if old | new != old:
                text = json.dumps({**old, "format": 1, **new}, indent=1)
                write_text(self.folder / _HEADINGS, text + "\n")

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
                        row.trace.save(self.folder / _TRACES / _arrays_name(row))
                    if row.final and not self.is_shipped:
                        row.final.save(self.folder / _POPULATIONS / _arrays_name(row))
                    if self._own.get((row.setup, row.seed)) != row:
                        name = re.sub(r"[^A-Za-z0-9_-]", "_", row.setup.algorithm)[:80]
                        files.setdefault(f"{name}.csv", []).append(row.without_arrays())
                for name, new in files.items():
                    path = self.folder / name
                    position = self._positions.get(path)
                    _write(path, new, position.excerpt if position and path.exists() else b"")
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

    def _arrays(self, row: Row, part: str, load: Callable[[Path], Loaded | None]) -> Loaded | None:
        for folder in reversed(self._folders):
            try:
                found = load(folder / part / _arrays_name(row))
            except DamagedArrays as error:
                self._warn(str(error))
                continue
            if found:
                return found
        return None

    def _headings(self) -> dict[str, Any]:
        path = self.folder / _HEADINGS
        try:
            return dict(json.loads(path.read_bytes()))
        except FileNotFoundError:
            return {}
        except (ValueError, TypeError):
            self._warn(f"Going on without the damaged {path}.")
            return {}

    def _read(self, folder: Path) -> None:
        # By their text, since Windows sorts paths without regard to case.
        for path in sorted(folder.glob("*.[cC][sS][vV]"), key=Path.as_posix):
            file = self._news(path) if path.is_file() else None
            if not file:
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
            status, position = os.fstat(stream.fileno()), self._positions.get(path)
            state = status.st_ino, status.st_size, status.st_mtime_ns
            if position and state == (position.inode, position.size, position.time):
                return None
            file = None
            if position and position.inode == status.st_ino and position.size < status.st_size:
                stream.seek(position.size - len(position.ending))
                data = stream.read()
                file = _continuation(path, position, data)
            if not file:
                stream.seek(0)
                data = stream.read()
                file = RunFile(path, data)
            size, ending = stream.tell(), data[-_LAST_BYTES:]
        # A remark may become a row within one tick of the file's clock.
        time = 0 if re.search(rb"\n#.*\n\Z", ending) else status.st_mtime_ns
        self._positions[path] = _Position(status.st_ino, size, time, ending, file.excerpt)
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
        more = len(file.faults) - len(faults)
        if more:
            faults.append(f"{file.path} has {more:,} more such lines.")
        for fault in faults:
            self._warn(fault)

    def _warn(self, fault: str) -> None:
        if fault not in self._reported:
            self._reported.add(fault)
            warnings.warn(printable(fault), stacklevel=3)


def _arrays_name(row: Row) -> str:
    return f"{digest([row.setup.identities()[-1], row.seed])}.npz"


def _continuation(path: Path, position: _Position, data: bytes) -> RunFile | None:
    """Read the rows that follow a position, unless they need the whole file to be understood."""
    if position.excerpt and data.startswith(position.ending):
        with contextlib.suppress(InputError):  # whose line numbers would be wrong
            file = RunFile(path, position.excerpt + data[len(position.ending) :])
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
        aside = path.with_name(f"{path.name}.torn")
        _append(aside, file.torn + b"\n")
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
