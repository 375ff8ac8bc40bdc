"""Files of solutions: a run's final population as .npz, .mat or .csv, and a reference front."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.population import Population, Solutions
from .text import Record, number, read_lines, records, require_one_decimal_mark, require_readable
from .writing import csv_line, replacing

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
SUFFIXES = (".npz", ".mat", ".csv")


@dataclass(frozen=True, eq=False)
class StoredResult(Population):
    """A result file's solutions, and the names of their variables if they are yet to be matched."""

    names: list[str] | None = None


def save_result(
    path: Path,
    result: Solutions,
    *,
    names: list[str],
    sets: list[Ints],
    evaluations: int,
    **more: Any,
) -> None:
    """Write the variables, objectives and constraints, in the format that the name ends in.

    The formats that have named arrays hold `more` as well.
    """
    if path.suffix.lower() == ".csv":
        values = _numbered("f", result.objs.shape[1]) + _numbered("g", result.cons.shape[1])
        rows = np.hstack([result.decs, result.objs, result.cons]).tolist()
        with _whole_file(path) as file:
            file.write("".join(map(csv_line, [_distinct(names + values), *rows])).encode())
        return
    arrays: dict[str, Any] = {"decs": result.decs, "objs": result.objs, "cons": result.cons}
    arrays |= {"sets": _owners(result, sets), "evaluations": evaluations, "format": FORMAT}
    arrays |= {key: np.array(value) for key, value in {"names": names, **more}.items()}
    with _whole_file(path) as file:
        if path.suffix.lower() == ".npz":
            np.savez_compressed(file, **arrays)
        else:
            from scipy.io import savemat

            texts = (key for key, value in arrays.items() if np.asarray(value).dtype.kind == "U")
            cells = {key: arrays[key].astype(object) for key in texts}
            savemat(file, arrays | cells, oned_as="column", do_compression=True)  # has checksums


@contextmanager
def _whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A disk may report that it is full only when the file is flushed."""
    with replacing(path) as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def _distinct(headings: Iterable[str]) -> list[str]:
    """A heading that is taken gets a `_` at its end."""
    taken: dict[str, None] = {}
    for heading in headings:
        while heading in taken:
            heading += "_"
        taken[heading] = None
    return list(taken)


def result_frame(
    result: Solutions, names: list[str], objectives: Sequence[str], sets: list[Ints]
) -> "pd.DataFrame":
    """Return the solutions and their sets."""
    import pandas as pd

    *columns, last = _distinct([*names, *objectives, *_numbered("g", result.cons.shape[1]), "set"])
    frame = pd.DataFrame(np.hstack([result.decs, result.objs, result.cons]), columns=columns)
    frame[last] = _owners(result, sets)
    return frame


def read_result(path: Path, *namings: list[str]) -> StoredResult:
    """Read a result file. A .csv needs only the variables' columns, under one of the `namings`."""
    if path.suffix.lower() == ".csv":
        return _read_csv(path, namings)
    from scipy.io import loadmat

    data = io.BytesIO(require_readable(path, 2**31))
    try:
        arrays = np.load(data) if path.suffix.lower() == ".npz" else loadmat(data)
        decs, objs, cons = (np.array(arrays[key], np.float64) for key in ("decs", "objs", "cons"))
        (count, _), version = decs.shape, np.asarray(arrays.get("format", 1)).item()
        cons = cons if cons.size else np.empty((count, 0))
        np.hstack([decs, objs, cons])
        names = ["".join(np.ravel(name)) for name in np.ravel(arrays.get("names", []))]
    except Exception:  # the two libraries raise a dozen kinds
        raise InputError(
            f"{path} is damaged, or is not a result file with decs, objs and cons."
        ) from None
    if version != FORMAT:
        raise InputError(f"{path} has format {version}, which needs a later masr-repro.")
    return StoredResult(decs, objs, cons, names if len(names) == decs.shape[1] else None)


def _read_csv(path: Path, namings: Sequence[list[str]]) -> StoredResult:
    def plain(name: str) -> str:
        return " ".join(name.split()).lstrip("'")

    header, *rows = records(path, read_lines(path, None))
    unused = dict(enumerate(map(plain, header.cells)))
    options = [list(map(plain, _distinct(names))) for names in namings]
    wanted = next((each for each in options if set(each) <= set(unused.values())), options[0])
    variables = []
    for name in wanted:
        column = next((k for k, heading in unused.items() if heading == name), None)
        if column is None:
            raise InputError(f"{path}, line {header.line}: no column is headed {name!r}.")
        variables.append(column)
        del unused[column]
    columns = {heading.rstrip("_"): k for k, heading in unused.items()}
    objs, cons = ([columns[h] for h in _numbered(c, len(columns)) if h in columns] for c in "fg")
    values = _numbers_in(path, rows, len(header.cells), variables + objs + cons)
    decs, objectives, constraints = np.hsplit(values, [len(variables), len(variables + objs)])
    return StoredResult(decs, objectives, constraints)


def _numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]


def _owners(result: Solutions, sets: list[Ints]) -> Ints:
    owners = np.zeros(len(result.objs), np.int64)
    for label, members in enumerate(sets, 1):
        owners[members] = label
    return owners


def read_front(path: Path, encoding: str | None = None) -> Floats:
    """Return the points. Under a header that has f1, f2 and so on, only those columns count."""
    lines = records(path, read_lines(path, encoding))
    start = 0
    while start < len(lines) and all(number(cell) is None for cell in lines[start].cells):
        start += 1
    if start == len(lines):
        raise InputError(
            f"{path} holds no points. Write one per line, with a number per objective."
        )
    width = len(lines[start].cells)
    header = lines[start - 1].cells if start and len(lines[start - 1].cells) == width else []
    numbered = {k: c.rstrip("_") for k, c in enumerate(header) if re.fullmatch(r"[fF]\d+_*", c)}
    # In a result, variables that are also called f1, f2 and so on stand before the objectives.
    firsts = [k for k, heading in numbered.items() if heading == "f1"]
    named = {int(c[1:]): k for k, c in numbered.items() if len(firsts) < 2 or k >= firsts[-1]}
    headed = [k for k in range(width) if not header or header[k]]  # row numbers have no heading
    columns = [named[objective] for objective in sorted(named)] or headed
    return _numbers_in(path, lines[start:], width, columns)


def _numbers_in(path: Path, rows: list[Record], width: int, columns: list[int]) -> Floats:
    """Return some columns of numbers, from rows that must each have `width` cells."""
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, where {width} are expected."
            )
        words = [cells[k] for k in columns if number(cells[k]) is None]
        if words:
            raise InputError(f"{path}, line {line}: {words[0]!r:.60} is not a finite number.")
    chosen = [(line, cells[k]) for line, cells in rows for k in columns]
    require_one_decimal_mark(path, chosen)
    return np.array([number(cell) for _, cell in chosen], np.float64).reshape(-1, len(columns))
