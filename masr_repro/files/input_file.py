"""A user's data file, the options that say how to read it, and a summary of what it holds."""

import re
import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from ..core.errors import InputError, fold, match_name
from ..core.resources import require_memory
from ..core.wording import mention
from .text import Record, read_lines

Columns = str | int | Sequence[str | int]

#: The options that each name one column.
SINGLE_COLUMNS = ("label", "groups", "sample_weight")
_OTHER_NAMES = {
    "edgelist": "edges",
    "adjlist": "adjacency",
    "adjacencylist": "adjacency",
    "adjacencymatrix": "matrix",
    "matrixmarket": "mtx",
    "svmlight": "libsvm",
    "tsv": "csv",
}


class Options(TypedDict, total=False):
    """What settles how a file is read. A column goes by its heading, or by its number from 1."""

    #: The file's encoding, if it is neither UTF-8 nor UTF-16.
    encoding: str | None
    #: A workbook's sheet, if several are filled.
    sheet: str | None
    #: The format, where the file's ending and content leave a doubt.
    format: str | None
    #: Whether the first row is a header.
    header: bool | None
    #: The column of the labels, or a file of them.
    label: str | int | PathLike[str] | None
    #: The two columns of an edge's ends, or those of the features.
    columns: Columns | None
    #: Columns to leave out.
    ignore: Columns | None
    #: Whether to leave out the rows that lack a value.
    drop_incomplete: bool
    #: Whether classes and categories that differ only in letter case are different.
    match_case: bool | None


class ReadWarning(UserWarning):
    """A reader left something out unasked. The problem's `read` says so too."""


@dataclass(frozen=True)
class DataSummary:
    """What was read: a graph's sizes or a data set's, and notes on all that was left out."""

    path: str
    format: str
    nodes: int | None = None
    edges: int | None = None
    samples: int | None = None
    features: int | None = None
    classes: int | None = None
    #: The heading of the labels' column, or else its number from 1.
    label: str | None = None
    notes: tuple[str, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        """Return what `run --json` prints. What does not apply is None."""
        return dict(vars(self))

    def __str__(self) -> str:
        kinds = "nodes", "edges", "samples", "features", "classes"
        sizes = {kind: getattr(self, kind) for kind in kinds if getattr(self, kind) is not None}
        counts = ", ".join(f"{n:,} {kind[:-1] if n == 1 else kind}" for kind, n in sizes.items())
        in_sheet = self.format == "csv" and self.path.lower().endswith(".xlsx")
        lines = [f"Read {self.path} as {'a table' if in_sheet else self.format}: {counts}."]
        if self.label is not None:
            lines.append(f"The labels are in column {shown(self.label)}.")
        return "\n  ".join([*lines, *self.notes])


def shown(heading: str) -> str:
    """Quote a column's heading for a message, unless it is a number."""
    return heading if heading.isdecimal() else f"{heading!r:.60}"


def given_options(options: Options, has_file: bool) -> dict[str, Any]:
    """Return the options that were given, and refuse those that mean nothing."""
    unknown = options.keys() - Options.__annotations__.keys()
    if unknown:
        raise TypeError(f"Unexpected keyword argument {min(unknown)!r}.")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    if not given.get("drop_incomplete"):
        given.pop("drop_incomplete", None)
    unused = given.keys() - {"encoding"}
    if unused and not has_file:
        raise InputError(f"`{min(unused)}` goes with a file, not with an array.")
    return given


class InputFile:
    """A file that is being read: its lines, the user's options, and the notes so far."""

    def __init__(self, path: str | PathLike[str], options: Options) -> None:
        self.path = path
        self.options = given_options(options, has_file=True)
        self.ending = Path(re.sub(r"\.(gz|bz2|xz)$", "", str(path).lower())).suffix
        self.notes: list[str] = []

    @cached_property
    def lines(self) -> list[str]:
        """The file's text."""
        return read_lines(self.path, self.options.get("encoding"), self.options.get("sheet"))

    def named_format(self, known: Iterable[str]) -> str | None:
        """Return the format that the user named, if any."""
        name = self.options.get("format")
        return name and match_name("format", _OTHER_NAMES.get(fold(str(name)), str(name)), known)

    def warn_of_options_but(self, *options: str) -> None:
        """Warn of each option that the user gave and that is not among this format's `options`."""
        for name in sorted(self.options.keys() - {"encoding", "sheet", "format", *options}):
            self.warn(f"--{name.replace('_', '-')} has no effect on a file of this format.")

    def error(self, text: str, line: int | None = None) -> InputError:
        """Return a refusal that names the file, and the line if one is at fault."""
        return InputError(f"{self.path}, line {line}: {text}" if line else f"{self.path} {text}")

    def require_memory(self, what: str, needed: float) -> None:
        """Refuse a file that would need more bytes than there are."""
        require_memory(f"{self.path}, with {what},", needed, "Use a part of it.")

    def warn(self, text: str) -> None:
        """Note what was left out unasked, so that Python's users hear of it too."""
        self.notes.append(text)
        warnings.warn(f"{self.path}: {text}", ReadWarning, stacklevel=2)

    def note_left_out(self, why: str, rows: Collection[Record]) -> None:
        """Note some rows that hold no data, or that the user asked to be dropped."""
        if rows:
            self.notes.append(f"Left out {why}: {mention('line', (r.line for r in rows), 20)}.")

    def listed(self, option: str) -> list[str]:
        """Return the columns that an option lists, as the user spelled them."""
        given = self.options.get(option, [])
        if isinstance(given, str) and option not in SINGLE_COLUMNS:
            return [name.strip() for name in given.split(",") if name.strip()]
        return list(map(str, [given] if isinstance(given, str | int | PathLike) else given))

    def columns(self, option: str, header: Sequence[str] | None, width: int) -> list[int]:
        """Find an option's columns: by heading, else by number from 1 or by a range like 2-5."""
        headings = list(header or [])
        found: list[int] = []
        given = self.options.get(option)
        is_heading = isinstance(given, str) and given in headings  # which may hold a comma
        for name in [str(given)] if is_heading else self.listed(option):
            span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", name)
            if name in headings:
                found.append(headings.index(name))
            elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= width:
                found += range(int(span[1]) - 1, int(span[2] or span[1]))
            elif span or not header:
                raise self.error(
                    f"has no column {name!r}. Give --{option.replace('_', '-')} a number "
                    f"from 1 to {width}" + ("." if header else ": the file has no header.")
                )
            else:
                found.append(headings.index(match_name("column", name, headings)))
        return list(dict.fromkeys(found))

    def kept_features(self, numbers: list[str]) -> list[int]:
        """Return the features that the options leave, in a format that only `numbers` them."""
        ignored = set(self.columns("ignore", numbers, len(numbers)))
        chosen = self.columns("columns", numbers, len(numbers)) or range(len(numbers))
        kept = [k for k in chosen if k not in ignored]
        if not kept:
            raise self.error("has no feature left.")
        left_out = [numbers[k] for k in sorted(set(range(len(numbers))) - set(kept))]
        if left_out:
            self.notes.append(f"Left out as asked: {mention('feature', left_out)}.")
        return kept
