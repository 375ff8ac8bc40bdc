"""Writing files whole or not at all, and checking beforehand that they can be written."""

import csv
import io
import os
import re
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ..core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (".png", ".pdf", ".svg")


def require_writable_folder(folder: Path) -> None:
    """Make the folder if need be, and refuse it if no file can be made in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not `tempfile`, which on Windows retries without end in a folder that denies writing.
        probe = folder / f".masr-repro-{uuid.uuid4().hex}.part"
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write in {folder}: {cause}. Name another folder.") from None


def require_writable_file(path: Path, suffixes: Collection[str] = ()) -> None:
    """Refuse a path that cannot be written, or that ends in none of the `suffixes` given."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot tell the format of {path}. End it in {', '.join(suffixes)}.")
    try:
        if not path.parent.is_dir():
            raise InputError(
                f"Cannot write {path}: there is no folder {path.parent}. Make it first."
            )
        if path.is_dir() or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(
                f"Cannot write {path}: it is a folder, or read-only. Name another file."
            )
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Name another file.") from None
    require_writable_folder(path.parent)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of `path` once it is complete."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".masr-repro-{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
        with suppress(OSError):  # a new file, or a file system without modes
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> Path:
    """Write UTF-8 with line feeds, on every platform."""
    with replacing(path) as file:
        file.write(text.encode())
    return path


def write_figure(path: Path, figure: "Figure") -> Path:
    """Write a figure in the format that its name ends in."""
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=100)
    return path


def csv_line(cells: Iterable[object]) -> str:
    """Return one line of CSV, in which no text can pass for a spreadsheet formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(
        _as_text(cell) if isinstance(cell, str) else cell for cell in cells
    )
    return text.getvalue()


def _as_text(cell: str) -> str:
    cell = re.sub(r"[\x00-\x1f]", " ", cell)
    return f"'{cell}" if re.match(r"\s*[=+@-].|'", cell) else cell
