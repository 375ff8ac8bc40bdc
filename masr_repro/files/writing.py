"""Writing files whole or not at all, and checking beforehand that they can be written."""

import csv
import io
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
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
    draft = path.with_name(f".masr-repro-{uuid.uuid4().hex}.part")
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


def write_or_rescue(path: Path, write: Callable[[Path], object]) -> None:
    """Call `write(path)`. If that fails, write under a new name, and raise an error that gives it.

    The new file is beside `path`, or else in the current, the home or the temporary folder. On
    Windows, for one, a file that is open in Excel cannot be replaced.
    """
    try:
        write(path)
    except OSError as error:
        failure = f"Cannot write {path}: {error.strerror}." if error.strerror else str(error)
        for folder in (lambda: path.parent, Path.cwd, Path.home, tempfile.gettempdir):
            with suppress(OSError, RuntimeError):
                other = unused_name(Path(folder()), path)
                write(other)
                failure += f" It is saved as {other} instead."
                break
        raise OSError(failure) from error


def unused_name(folder: Path, path: Path) -> Path:
    """Return a free name in the folder, like that of `path` but with a number."""
    names = (folder / f"{path.stem}-{number}{path.suffix}" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def use_installed_fonts(figure: "Figure") -> "Figure":
    """Give a finished figure installed fonts for the characters that its own font lacks."""
    from matplotlib.text import Text

    for axes in figure.axes:  # tick labels get their text only when they are asked for
        axes.get_xticklabels()
        axes.get_yticklabels()
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    characters = {character for text in texts for character in text.get_text()}
    families = _families_for(frozenset(each for each in characters if not each.isascii()))
    for text in texts:
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    return figure


@cache
def _families_for(characters: frozenset[str]) -> tuple[str, ...]:
    """Return font families that have those of the characters that the default font lacks."""
    from matplotlib import font_manager

    def missing_in(file: str, codes: set[int]) -> set[int]:
        return codes - font_manager.get_font(file).get_charmap().keys()

    manager = font_manager.fontManager
    default = manager.findfont(font_manager.FontProperties())
    missing = missing_in(default, set(map(ord, characters)))
    if not missing:
        return ()
    listed = {font.fname for font in manager.ttflist}
    for file in set(font_manager.findSystemFonts()) - listed:  # newer than Matplotlib's list
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(file)
    families = []
    for font in sorted(manager.ttflist, key=lambda font: (font.name, font.fname)):
        is_placeholder = "lastresort" in font.name.lower().replace(" ", "")  # draws only boxes
        if not missing or is_placeholder or font.style != "normal" or font.weight == 700:
            continue
        with suppress(OSError, RuntimeError):
            still_missing = missing_in(font.fname, missing)
            if still_missing != missing:
                families.append(font.name)
            missing = still_missing
    return tuple(families)


def write_figure(path: Path, figure: "Figure") -> Path:
    """Write a figure in the format that its name ends in."""
    use_installed_fonts(figure)
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=max(100, figure.dpi))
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
