"""A run's final population as .npz, .mat or .csv, and as a DataFrame."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Ints
from ..core.errors import InputError
from ..core.population import Population, Solutions
from . import text
from .fronts import numbers_in
from .writing import csv_line, replacing, write_text

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
SUFFIXES = (".npz", ".mat", ".csv")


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
        names = names + _numbered("f", result.objs.shape[1]) + _numbered("g", result.cons.shape[1])
        rows = np.hstack([result.decs, result.objs, result.cons]).tolist()
        write_text(path, "".join(map(csv_line, [names, *rows])))
        return
    arrays: dict[str, Any] = {"decs": result.decs, "objs": result.objs, "cons": result.cons}
    arrays |= {"sets": _owners(result, sets), "evaluations": evaluations, "format": FORMAT}
    arrays |= {key: np.array(value) for key, value in {"names": names, **more}.items()}
    with replacing(path) as file:
        if path.suffix.lower() == ".npz":
            np.savez_compressed(file, **arrays)
        else:
            from scipy.io import savemat

            texts = (key for key, value in arrays.items() if np.asarray(value).dtype.kind == "U")
            cells = {key: arrays[key].astype(object) for key in texts}
            savemat(file, arrays | cells, oned_as="column")


def result_frame(
    result: Solutions, names: list[str], objectives: Sequence[str], sets: list[Ints]
) -> "pd.DataFrame":
    """Return the solutions and their sets. A heading that is taken gets a `_` at its end."""
    import pandas as pd

    headings: dict[str, None] = {}
    for heading in [*names, *objectives, *_numbered("g", result.cons.shape[1]), "set"]:
        while heading in headings:
            heading += "_"
        headings[heading] = None
    *columns, last = headings
    frame = pd.DataFrame(np.hstack([result.decs, result.objs, result.cons]), columns=columns)
    frame[last] = _owners(result, sets)
    return frame


def read_result(path: Path, names: list[str]) -> Population:
    """Read a result file. A .csv needs only the columns of the variables that have these names."""
    if path.suffix.lower() == ".csv":
        return _read_csv(path, names)
    from scipy.io import loadmat

    data = io.BytesIO(text.require_readable(path, 2**31))
    try:
        arrays = np.load(data) if path.suffix.lower() == ".npz" else loadmat(data)
        decs, objs, cons = (np.array(arrays[key], np.float64) for key in ("decs", "objs", "cons"))
        (count, _), version = decs.shape, np.asarray(arrays.get("format", 1)).item()
        cons = cons if cons.size else np.empty((count, 0))
        np.hstack([decs, objs, cons])
    except Exception:  # the two libraries raise a dozen kinds
        raise InputError(f"{path} is not a result file with decs, objs and cons.") from None
    if version != FORMAT:
        raise InputError(f"{path} has format {version}, which needs a later masr-repro.")
    return Population(decs, objs, cons)


def _read_csv(path: Path, names: list[str]) -> Population:
    def plain(name: str) -> str:
        return " ".join(name.split()).lstrip("'")

    wanted = list(map(plain, names))
    header, *rows = text.records(path, text.read_lines(path, None))
    unused = dict(enumerate(map(plain, header.cells)))
    variables = []
    for name in wanted:
        column = next((k for k, heading in unused.items() if heading == name), None)
        if column is None:
            raise InputError(f"{path}, line {header.line}: no column is headed {name!r}.")
        variables.append(column)
        del unused[column]
    columns = {heading: k for k, heading in unused.items()}
    objs, cons = ([columns[h] for h in _numbered(c, len(columns)) if h in columns] for c in "fg")
    values = numbers_in(path, rows, len(header.cells), variables + objs + cons)
    return Population(*np.hsplit(values, [len(variables), len(variables + objs)]))


def _numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]


def _owners(result: Solutions, sets: list[Ints]) -> Ints:
    owners = np.zeros(len(result.objs), np.int64)
    for number, members in enumerate(sets, 1):
        owners[members] = number
    return owners
